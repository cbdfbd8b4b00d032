//! The helper `$Thing`, which stands for `owl:Thing`: it holds of every individual, and there is at least one.
//!
//! An ontology that reads it needs a rule `P(x) -> $Thing(x)` for each place of each predicate that it may meet.

use std::sync::Arc;

use super::{Atom, Dependency, Entity, Notes, Ontology, OrderedSet, Pred, Rule, Term, Tgd};

fn thing(term: Term) -> Atom {
    Atom::new(Pred::THING, [term])
}

impl Ontology {
    /// This ontology, ready for facts over `preds` as well as its own predicates.
    pub fn covering(self: &Arc<Self>, preds: impl IntoIterator<Item = Pred>) -> Arc<Ontology> {
        self.with_individuals(preds)
            .map_or_else(|| self.clone(), Arc::new)
    }

    /// As [`Ontology::covering`]; `None` if no rule is missing.
    pub(super) fn with_individuals(
        &self,
        preds: impl IntoIterator<Item = Pred>,
    ) -> Option<Ontology> {
        if !self.preds().contains(&Pred::THING) {
            return None;
        }
        let places = |atom: &Atom| match self.notes.declared.get(&atom.pred) {
            _ if atom.pred.is_helper() => 0,
            Some(Entity::DataProperty) => 1,
            _ => atom.args.len(),
        };
        let mut wanted = OrderedSet::default();
        wanted.insert(Tgd::new(Vec::new(), vec![thing(Term::var(0))]));
        for atom in self.preds().iter().copied().chain(preds).map(Atom::generic) {
            let members = &atom.args[..places(&atom)];
            wanted.extend(
                members
                    .iter()
                    .map(|&member| Tgd::new(vec![atom.clone()], vec![thing(member)])),
            );
        }
        let in_rules = self.atoms().flat_map(|atom| &atom.args[..places(atom)]);
        let named = in_rules
            .chain(&self.notes.individuals)
            .filter(|term| term.is_const());
        wanted.extend(named.map(|&individual| Tgd::new(Vec::new(), vec![thing(individual)])));
        let missing: Vec<Rule> = wanted
            .into_iter()
            .filter(|tgd| !self.has(tgd))
            .map(Rule::new)
            .collect();
        if missing.is_empty() {
            return None;
        }
        let mut notes = Notes::clone(&self.notes);
        notes
            .definitions
            .extend(missing.iter().map(|rule| Dependency::Tgd(rule.tgd.clone())));
        Some(
            Ontology::new(
                [self.rules(), &missing].concat(),
                self.constraints().to_vec(),
            )
            .with_notes(notes),
        )
    }
}
