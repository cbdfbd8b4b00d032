//! Reading the private predicates of one OMQ as those of another.
//!
//! A predicate outside the data schema may be read as any other of its arity: that can only add answers. So an OMQ is
//! contained in another if, under some such reading, the other entails its rules and its query. A reading is proposed
//! by matching the rules that look the same but for their private predicates.

use crate::budget::{Budget, Limited};
use crate::engine::{Instance, find_match};
use crate::logic::{
    Atom, Cq, Map, Omq, OrderedMap, OrderedSet, Pred, Rule, Schema, Term, Tuple, Ucq,
};
use crate::reason::Reasoner;

pub struct Renaming(OrderedMap<Pred, Pred>);

impl Renaming {
    fn atom(&self, atom: &Atom) -> Atom {
        Atom {
            pred: self.0.get(&atom.pred).copied().unwrap_or(atom.pred),
            args: atom.args.clone(),
        }
    }

    pub fn rules(&self, rules: &[Rule]) -> Vec<Rule> {
        rules
            .iter()
            .map(|rule| rule.derive(rule.map(|atom| self.atom(atom))))
            .collect()
    }

    pub fn query(&self, query: &Ucq) -> Ucq {
        let renamed =
            |cq: &Cq| cq.with_body(cq.body().iter().map(|atom| self.atom(atom)).collect());
        Ucq::new(
            query.arity(),
            query.disjuncts().iter().map(renamed).collect(),
        )
    }

    pub fn pairs(self) -> Vec<(Pred, Pred)> {
        self.0.into_iter().collect()
    }
}

/// The atoms of a rule or a disjunct, with `None` for each private predicate, and the number that are its body.
type Look = (Vec<(Option<Pred>, Tuple)>, Option<usize>);

/// The look of each rule and disjunct that has a private predicate, with those predicates.
fn looks(rules: &[Rule], query: &Ucq, schema: &Schema) -> Vec<(Look, Vec<Pred>)> {
    let look = |atoms: Vec<&Atom>, body: Option<usize>| {
        let public = |atom: &&Atom| {
            (
                schema.contains(&atom.pred).then_some(atom.pred),
                atom.args.clone(),
            )
        };
        let private: Vec<Pred> = atoms
            .iter()
            .map(|atom| atom.pred)
            .filter(|pred| !schema.contains(pred))
            .collect();
        (!private.is_empty() && private.len() <= Pred::MAX_ARITY)
            .then(|| ((atoms.iter().map(public).collect(), body), private))
    };
    let of_rules = rules
        .iter()
        .filter_map(|rule| look(rule.atoms().collect(), Some(rule.body().len())));
    query
        .disjuncts()
        .iter()
        .filter_map(|cq| look(cq.body().iter().collect(), None))
        .chain(of_rules)
        .collect()
}

/// A reading of the private predicates of `left`, whose relevant `rules` are given, unless they are best left alone.
pub fn find(
    left: &Omq,
    rules: &[Rule],
    right: &Omq,
    reasoner: &Reasoner,
    budget: &Budget,
) -> Limited<Option<Renaming>> {
    if left.query == right.query && rules.iter().all(|rule| right.ontology.has(rule)) {
        return Ok(None);
    }
    let own = looks(rules, &left.query, &left.schema);
    if own.is_empty() {
        return Ok(None);
    }
    budget.spend(16 * (rules.len() + right.ontology.rules().len()))?;
    // Each look is a relation, with a row for each rule of the right that has it. The left's rules are a query on those.
    let (mut relations, mut helpers) = (Map::<Look, Pred>::default(), reasoner.helpers([]));
    let (mut rows, mut targets) = (Instance::default(), OrderedSet::default());
    for (look, private) in looks(right.ontology.rules(), &right.query, &left.schema) {
        let pred = *relations
            .entry(look)
            .or_insert_with(|| helpers.fresh("look", private.len()));
        rows.insert(&Atom::new(
            pred,
            private
                .into_iter()
                .map(|pred| Term::null(targets.insert_full(pred).0)),
        ));
    }
    let (mut atoms, mut sources) = (Vec::new(), OrderedSet::default());
    for (look, private) in own {
        if let Some(&pred) = relations.get(&look) {
            atoms.push(Atom::new(
                pred,
                private
                    .into_iter()
                    .map(|pred| Term::var(sources.insert_full(pred).0)),
            ));
        }
    }
    let Some(images) = find_match(&atoms, &rows, vec![Term::UNBOUND; sources.len()], budget)?
    else {
        return Ok(None);
    };
    let pairs = sources
        .into_iter()
        .zip(images.iter().map(|image| targets[image.index()]));
    let pairs: OrderedMap<Pred, Pred> = pairs.filter(|(from, to)| from != to).collect();
    Ok((!pairs.is_empty()).then_some(Renaming(pairs)))
}
