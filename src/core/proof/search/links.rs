//! Makes links: an argument gets a derivation for each obligation that the checker will ask for.

use super::absorb::Absorption;
use super::chase::{Chase, Rules};
use super::derive::{Deriver, Lemmas};
use super::relevance::{live_preds, relevant_rules};
use super::trim::{Setting, trim};
use crate::budget::{Budget, Limited};
use crate::logic::OrderedSet;
use crate::proof::check::{Refusal, obligations};
use crate::proof::syntax::*;

/// `None` if an obligation finds no derivation.
pub fn link(setting: &Setting<'_>, argument: Argument, budget: &Budget) -> Limited<Option<Link>> {
    let lemmas = match &argument {
        Argument::Invariant(invariant) => Lemmas::new(setting.to, &invariant.claims),
        Argument::Absorption(_) => Lemmas::default(),
    };
    let mut deriver = Deriver {
        rules: setting.rules,
        lemmas: &lemmas,
        chase: &mut Chase::new(setting.depth),
        budget,
    };
    let mut derivations = Vec::new();
    let mut derive = |origin, goal: Sequent| {
        let derived = deriver.derive(&goal)?;
        let derived = derived.ok_or_else(|| Refusal::Flaw(format!("{origin}")))?;
        derivations.push(derived.steps);
        Ok(())
    };
    let programs = [setting.from, setting.to];
    match obligations(setting.schema, programs, &argument, budget, &mut derive) {
        Err(Refusal::Stopped(stop)) => Err(stop),
        Err(Refusal::Flaw(_)) => Ok(None),
        Ok(()) => Ok(Some(Link {
            to: setting.to.clone(),
            argument,
            derivations,
        })),
    }
}

pub fn absorbing(from: &Program, found: &Absorption, budget: &Budget) -> Limited<Option<Link>> {
    let setting = Setting {
        schema: &[],
        from,
        to: &found.to,
        rules: &Rules::of(&found.to, |rule| rule.is_full()),
        depth: 0,
    };
    link(
        &setting,
        Argument::Absorption(found.contexts.clone()),
        budget,
    )
}

/// The rules that can fire on some database over `schema`, and that the goal then depends on.
pub fn pruned(schema: &[Pred], program: &Program) -> Program {
    let live = live_preds(program, schema);
    let mut rules = program.clone();
    rules.retain(|rule| rule.body.iter().all(|atom| live.contains(&atom.pred)));
    relevant_rules(&rules)
}

/// The link from a program to [`pruned`]. It claims that the other predicates have no facts.
pub fn pruning(schema: &[Pred], from: &Program, budget: &Budget) -> Limited<Option<Link>> {
    let live = live_preds(from, schema);
    let atoms = from.iter().flat_map(|rule| rule.atoms());
    let dead = atoms.filter(|atom| atom.pred != Pred::GOAL && !live.contains(&atom.pred));
    let dead: OrderedSet<(Pred, usize)> = dead.map(|it| (it.pred, it.args.len())).collect();
    let never = |&(pred, arity): &(Pred, usize)| Claim {
        atom: Atom::new(pred, (0..arity as u32).map(Term::Var)),
        given: Vec::new(),
        cases: Vec::new(),
    };
    let invariant = Invariant {
        apart: dead.iter().map(|&(pred, _)| pred).collect(),
        data: Vec::new(),
        claims: dead.iter().map(never).collect(),
    };
    let to = &pruned(schema, from);
    let setting = Setting {
        schema,
        from,
        to,
        rules: &Rules::of(to, |_| false),
        depth: 0,
    };
    match trim(&setting, &invariant, budget)? {
        Some(trimmed) => link(&setting, Argument::Invariant(trimmed), budget),
        None => Ok(None),
    }
}
