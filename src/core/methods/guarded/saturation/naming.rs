//! Naming a condition that several rules share, so that what makes it true is worked out once.
//!
//! `R(x,y), A(y), B(x) -> C(x)` becomes `R(x,y), A(y) -> N(x)` and `N(x), B(x) -> C(x)`. With m existential rules
//! that meet the condition and n rules that use it, the saturation then has m + n rules where it had m · n.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::logic::{Atom, Cq, Helpers, Map, Pred, Rule, Set, SymbolTable, Term, Tgd, local_name};
use crate::methods::regular::Local;

/// A guarded rule's body, cut into the atoms that reach beyond its frontier, as a CQ on the frontier, and the rest.
fn split(rule: &Tgd) -> Option<(Cq, Vec<usize>, Vec<Atom>)> {
    let guard = rule.guard().filter(|_| rule.body().len() > 1)?;
    let frontier = rule.frontier();
    let beyond = |atom: &Atom| atom.vars().any(|var| !frontier.contains(&var));
    let sides = rule
        .body()
        .iter()
        .enumerate()
        .filter(|&(at, _)| at != guard)
        .map(|(_, atom)| atom.clone());
    let (inner, rest): (Vec<Atom>, Vec<Atom>) = sides.partition(beyond);
    if rest.is_empty() || !beyond(&rule.body()[guard]) {
        return None;
    }
    let atoms = [vec![rule.body()[guard].clone()], inner].concat();
    Some((
        Cq::named(
            frontier.iter().map(|&var| Term::var(var)),
            atoms,
            rule.names(),
        ),
        frontier,
        rest,
    ))
}

/// A name that depends on the condition alone, so that two versions of an ontology agree on it.
fn name(table: &SymbolTable, condition: &Cq) -> String {
    let spelled = |term: &Term| term.as_var().ok_or_else(|| table.text(*term));
    let atoms = condition.body().iter().map(|atom| {
        (
            table.name(atom.pred),
            atom.args.iter().map(spelled).collect::<Vec<_>>(),
        )
    });
    let digest = FxBuildHasher.hash_one((condition.head().len(), atoms.collect::<Vec<_>>()));
    let stem: Vec<&str> = condition
        .body()
        .iter()
        .take(2)
        .map(|atom| local_name(table.name(atom.pred)))
        .collect();
    format!("{}_{:010x}", stem.join("_"), digest >> 24)
}

/// The conditions that recur in an ontology, each with its helper predicate.
pub struct Naming(Map<Cq, Pred>);

impl Naming {
    pub fn of(rules: &[Rule], helpers: &Helpers) -> Naming {
        let mut uses = Map::<Cq, usize>::default();
        rules
            .iter()
            .filter_map(|rule| split(rule))
            .for_each(|(condition, ..)| *uses.entry(condition).or_default() += 1);
        uses.retain(|_, uses| *uses > 1);
        let mut taken = Set::default();
        let named = uses.into_keys().filter_map(|condition| {
            let name = name(&helpers.symbols().read(), &condition);
            let pred = helpers.named(&name, condition.head().len());
            taken.insert(pred).then_some((condition, pred))
        });
        Naming(named.collect())
    }

    /// The definition of a rule's recurring condition, and the rule that uses it.
    pub fn split(&self, rule: &Rule) -> Option<[Rule; 2]> {
        let (condition, frontier, rest) = if self.0.is_empty() { None } else { split(rule) }?;
        let pred = *self.0.get(&condition)?;
        let defined = Atom::new(pred, condition.head().iter().copied());
        let body = [
            vec![Atom::new(pred, frontier.into_iter().map(Term::var))],
            rest,
        ]
        .concat();
        Some([
            rule.derive(Tgd::named(
                condition.body().to_vec(),
                vec![defined],
                condition.names(),
            )),
            rule.derive(Tgd::named(body, rule.head().to_vec(), rule.names())),
        ])
    }

    pub fn apply(&self, rules: &Local) -> Local {
        rules.replacing(|rule| self.split(rule))
    }
}
