//! The rules of a program that can matter, judged by their predicates alone.

use crate::logic::{Map, OrderedSet, Set};
use crate::proof::syntax::*;

/// For each predicate, the rules with it in the head, each with the place of that atom.
pub fn producers(program: &Program) -> Map<Pred, Vec<(usize, usize)>> {
    let mut producers = Map::<Pred, Vec<_>>::default();
    for (number, rule) in program.iter().enumerate() {
        for (place, atom) in rule.head.iter().enumerate() {
            producers
                .entry(atom.pred)
                .or_default()
                .push((number, place));
        }
    }
    producers
}

/// The goal, and the predicates that it depends on, nearest first.
pub fn relevant_preds(program: &Program) -> OrderedSet<Pred> {
    let producers = producers(program);
    let mut preds = OrderedSet::from_iter([Pred::GOAL]);
    let mut next = 0;
    while let Some(pred) = preds.get_index(next) {
        next += 1;
        for &(rule, _) in producers.get(pred).into_iter().flatten() {
            preds.extend(program[rule].body.iter().map(|atom| atom.pred));
        }
    }
    preds
}

pub fn relevant_rules(program: &Program) -> Program {
    let preds = relevant_preds(program);
    let mut rules = program.clone();
    rules.retain(|rule| rule.head.iter().any(|atom| preds.contains(&atom.pred)));
    rules
}

/// The predicates that can have a fact on some database over `schema`.
pub fn live_preds(program: &Program, schema: &[Pred]) -> Set<Pred> {
    let mut readers = Map::<Pred, Vec<usize>>::default();
    let mut missing = Vec::new();
    let mut pending = schema.to_vec();
    for (number, rule) in program.iter().enumerate() {
        missing.push(rule.body.len());
        for atom in &rule.body {
            readers.entry(atom.pred).or_default().push(number);
        }
        if rule.body.is_empty() {
            pending.extend(rule.head.iter().map(|atom| atom.pred));
        }
    }
    let mut live = Set::default();
    while let Some(pred) = pending.pop() {
        if !live.insert(pred) {
            continue;
        }
        for &rule in readers.get(&pred).into_iter().flatten() {
            missing[rule] -= 1;
            if missing[rule] == 0 {
                pending.extend(program[rule].head.iter().map(|atom| atom.pred));
            }
        }
    }
    live
}
