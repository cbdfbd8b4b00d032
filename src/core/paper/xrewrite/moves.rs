//! Applicability and factorizability, and the CQs that the two steps give.

use super::NormalRule;
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Cq, OrderedMap, OrderedSet, Term, Unifier, VarNames};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Rewriting,
    Factorization,
}

/// Why a rule is not applicable to an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// The atom and the head do not unify.
    Clash,
    /// The rule puts a new null where the atom has this constant or shared variable.
    NoNull(Term),
}

/// A step worked out: the CQ's variables come first, then the rule's.
pub struct Resolution {
    pub unifier: Unifier,
    pub vars: Vec<String>,
    pub cq: Cq,
}

/// What keeps `rule` from being applicable to the atom at `at` alone, if anything.
pub fn obstacle(cq: &Cq, at: usize, rule: &NormalRule) -> Option<Obstacle> {
    if unifier(cq, &[at], rule, Kind::Rewriting).is_none() {
        return Some(Obstacle::Clash);
    }
    let term = cq.body()[at].args[rule.null_place()?];
    (!term.is_var() || cq.terms().filter(|&other| other == term).count() > 1)
        .then_some(Obstacle::NoNull(term))
}

/// The most general unifier of some atoms, and for a rewriting also of the rule's head.
fn unifier(cq: &Cq, atoms: &[usize], rule: &NormalRule, kind: Kind) -> Option<Unifier> {
    let (partner, offset, more) = match kind {
        Kind::Rewriting => (rule.head(), cq.var_count(), rule.rule.var_count()),
        Kind::Factorization => (&cq.body()[atoms[0]], 0, 0),
    };
    let mut unifier = Unifier::new(cq.var_count() + more);
    atoms
        .iter()
        .all(|&at| unifier.unify_atoms(&cq.body()[at], partner, offset))
        .then_some(unifier)
}

/// The set that follows `set`, in lexicographic order, among those that `rule` is applicable to.
pub fn next_applicable(
    cq: &Cq,
    rule: &NormalRule,
    set: &[usize],
    budget: &Budget,
) -> Limited<Option<Vec<usize>>> {
    let mut set = set.to_vec();
    let mut next = set.last().map_or(0, |last| last + 1);
    loop {
        budget.spend(1 + set.len())?;
        if next == cq.body().len() {
            let Some(last) = set.pop() else {
                return Ok(None);
            };
            next = last + 1;
            continue;
        }
        set.push(next);
        if cq.body()[next].pred == rule.head().pred {
            budget.spend((cq.body().len() + rule.rule.body().len()) / 64)?;
            if obstacle(cq, next, rule).is_none()
                && unifier(cq, &set, rule, Kind::Rewriting).is_some()
            {
                return Ok(Some(set));
            }
        }
        set.pop();
        next += 1;
    }
}

/// The sets that are factorizable with respect to `rule`, in lexicographic order.
pub fn factorizable(cq: &Cq, rule: &NormalRule) -> Vec<Vec<usize>> {
    let Some(place) = rule.null_place() else {
        return Vec::new();
    };
    let body = cq.body();
    let candidates = body
        .iter()
        .filter(|atom| atom.pred == rule.head().pred)
        .map(|atom| atom.args[place]);
    let mut holders: OrderedMap<Term, Vec<usize>> = candidates
        .filter(|term| term.is_var())
        .map(|var| (var, Vec::new()))
        .collect();
    for (at, atom) in body.iter().enumerate() {
        atom.args.iter().for_each(|term| {
            holders
                .get_mut(term)
                .into_iter()
                .for_each(|set| set.push(at))
        });
    }
    let only_there = |var: Term, atom: &Atom| {
        atom.args
            .iter()
            .enumerate()
            .all(|(at, &term)| (term == var) == (at == place))
    };
    // Taken apart from the query, a set costs no unifier over all the query's variables.
    let unifies = |set: &[usize]| {
        let alone = Cq::new([], set.iter().map(|&at| body[at].clone()).collect());
        unifier(
            &alone,
            &Vec::from_iter(0..set.len()),
            rule,
            Kind::Factorization,
        )
        .is_some()
    };
    holders.retain(|&var, set| {
        set.len() > 1 && set.iter().all(|&at| only_there(var, &body[at])) && unifies(set)
    });
    holders.into_values().collect()
}

/// Carries out a step on a set that allows it. The rule's variables get the step's `number` as a suffix.
pub fn resolve(
    cq: &Cq,
    atoms: &[usize],
    rule: &NormalRule,
    kind: Kind,
    number: usize,
) -> Resolution {
    let unifier = unifier(cq, atoms, rule, kind).expect("the set unifies");
    let mut vars = cq.names().spelled(cq.var_count());
    let mut body = OrderedSet::<Atom>::default();
    for (at, atom) in cq.body().iter().enumerate() {
        if kind == Kind::Factorization || !atoms.contains(&at) {
            body.insert(unifier.apply(atom, 0));
        } else if at == atoms[0] {
            body.extend(
                rule.rule
                    .body()
                    .iter()
                    .map(|atom| unifier.apply(atom, cq.var_count())),
            );
            vars.extend(
                rule.rule
                    .names()
                    .spelled(rule.rule.var_count())
                    .iter()
                    .map(|var| format!("{var}_{number}")),
            );
        }
    }
    let head = cq.head().iter().map(|&term| unifier.find(term));
    let cq = Cq::named(head, body.into_iter().collect(), &VarNames::new(&vars));
    Resolution { unifier, vars, cq }
}
