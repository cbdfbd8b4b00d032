//! What a case keeps of the facts on a branch. The less it keeps, the sooner the cases run out.

use super::chase::{Chase, Reason, Rules};
use super::facts::{Binding, Facts, Join, Premises, unbound};
use super::renaming::Renaming;
use crate::budget::{Budget, Limited};
use crate::logic::{OrderedSet, Set};
use crate::proof::syntax::*;

/// The most sets of variables that are tried in one body.
const MOST_PARTS: usize = 600;

/// Each keeps the facts on the claim's own terms, and all but the first say that some other terms exist.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Facts,
    /// The parts of the right side's bodies that match.
    Parts,
    /// As `Parts`, with all facts on their terms.
    Neighbours,
    /// All that was assumed.
    Everything,
}

/// The atoms of a body that touch a connected set of its variables.
#[derive(PartialEq, Eq, Hash)]
struct Part {
    atoms: Vec<Atom>,
    /// Its other variables.
    boundary: Vec<u32>,
}

fn parts_of(rule: &Rule, parts: &mut OrderedSet<Part>, budget: &Budget) -> Limited<()> {
    let answer = rule.head.iter().filter(|_| rule.is_query());
    let answer: Set<u32> = answer.flat_map(Atom::vars).collect();
    let inner = (0..rule.fixed()).filter(|var| !answer.contains(var));
    let mut sets: OrderedSet<Vec<u32>> = inner.map(|var| vec![var]).collect();
    let mut next = 0;
    while let Some(set) = sets.get_index(next).filter(|_| next < MOST_PARTS).cloned() {
        budget.spend(4 * rule.body.len())?;
        next += 1;
        let touches = |atom: &&Atom| atom.vars().any(|var| set.contains(&var));
        let atoms: Vec<&Atom> = rule.body.iter().filter(touches).collect();
        let vars = atoms.iter().flat_map(|atom| atom.vars());
        let boundary: OrderedSet<u32> = vars.filter(|var| !set.contains(var)).collect();
        for &var in boundary.iter().filter(|var| !answer.contains(var)) {
            let mut larger = [&set[..], &[var]].concat();
            larger.sort_unstable();
            sets.insert(larger);
        }
        // A whole body has fired already.
        if atoms.len() < rule.body.len() {
            let boundary = Vec::from_iter(boundary.iter().map(|&var| Term::Var(var)));
            parts.insert(Part {
                atoms: Renaming::onto_places(&boundary).0.atoms(atoms),
                boundary: (0..boundary.len() as u32).collect(),
            });
        }
    }
    Ok(())
}

pub struct Summaries {
    detail: Detail,
    /// The longest come first.
    parts: Vec<Part>,
}

impl Summaries {
    pub fn new(detail: Detail, right: &Rules, budget: &Budget) -> Limited<Summaries> {
        let mut parts = OrderedSet::default();
        if matches!(detail, Detail::Parts | Detail::Neighbours) {
            (right.iter()).try_for_each(|rule| parts_of(rule, &mut parts, budget))?;
        }
        let mut parts = Vec::from_iter(parts);
        parts.sort_by_key(|part| std::cmp::Reverse(part.atoms.len()));
        Ok(Summaries { detail, parts })
    }

    /// A case that holds on this branch, for a claim whose universal variables are the first `fixed` unknowns.
    pub fn case(
        &self,
        chase: &Chase,
        fixed: u32,
        is_useful: &dyn Fn(Pred) -> bool,
        budget: &Budget,
    ) -> Limited<Vec<Atom>> {
        let own = Vec::from_iter(chase.values(fixed).into_iter().flatten());
        let is_own = |term: &Term| term.as_var().is_none() || own.contains(term);
        let useful = || chase.facts.current().filter(|(_, it)| is_useful(it.pred));
        budget.spend(chase.facts.len())?;
        let mut kept = Facts::default();
        for (id, fact) in useful() {
            let is_assumed = matches!(chase.reasons[chase.original(id)], Reason::Assumed);
            if fact.args.iter().all(is_own) || (self.detail == Detail::Everything && is_assumed) {
                kept.push(fact.clone());
            }
        }
        // Each part gets terms of its own, so that there are only finitely many cases.
        let mut fresh = chase.unknowns();
        for part in &self.parts {
            let mut found = Vec::new();
            let mut keep = |binding: &Binding, facts: &Premises| {
                let boundary = &binding[..part.boundary.len()];
                if boundary.iter().flatten().all(is_own) {
                    found.push((binding.clone(), facts.clone()));
                }
            };
            let width = bound(&part.atoms);
            let mut join = Join::new(&part.atoms, &part.boundary);
            (chase.facts).matches(&mut join, &unbound(width), budget, &mut keep)?;
            for (binding, _) in found {
                let boundary = Binding::from_slice(&binding[..part.boundary.len()]);
                if kept.satisfy(&part.atoms, &boundary, budget)?.is_some() {
                    continue;
                }
                let copy = |var: u32| match boundary.get(var as usize) {
                    Some(&Some(term)) => term,
                    _ => Term::Var(fresh + var),
                };
                if self.detail == Detail::Parts {
                    for atom in &part.atoms {
                        kept.push(atom.substitute(copy));
                    }
                } else {
                    let place = |term: Term| binding.iter().position(|&it| it == Some(term));
                    let near = |term: &Term| is_own(term) || place(*term).is_some();
                    budget.spend(chase.facts.len())?;
                    for (_, fact) in useful().filter(|(_, it)| it.args.iter().all(near)) {
                        kept.push(fact.map(|term| match place(term) {
                            Some(var) if !is_own(&term) => copy(var as u32),
                            _ => term,
                        }));
                    }
                }
                fresh += width;
            }
        }
        let (mut renaming, equations) = Renaming::onto_places(&own);
        let facts = renaming.atoms(kept.current().map(|(_, fact)| fact));
        Ok([equations, facts].concat())
    }
}
