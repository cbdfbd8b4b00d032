//! The obligations of an absorption.
//!
//! Take a model of the next program, in which the body of an absorbed rule holds. Add fresh nulls, and the facts that the
//! rule's context gives. The obligations say that the result has the rule's head, and is again a model of the next
//! program. No clause gives an answer without a null. So any number of firings adds no answer.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::branch::{Branch, Mark};
use super::refusal::{Checked, Origin, require};
use crate::budget::{Budget, Limited, Stop};
use crate::proof::syntax::*;

/// One firing of a rule. Its variables are the first unknowns of each obligation, and the existential ones are nulls.
pub struct Firing<'a> {
    rule: &'a Rule,
    nulls: Range<u32>,
    /// The clauses of its context, by their predicate.
    clauses: &'a FxHashMap<Pred, Vec<Clause>>,
}

/// A way for the body of a rule to hold after a firing, in terms of the older facts.
pub struct Unfolding<'a> {
    pub fixed: u32,
    pub body: &'a [Atom],
    /// The same with its equations solved.
    pub branch: &'a Branch,
}

/// An unfolding in the making.
struct Partial {
    fixed: u32,
    uses_clause: bool,
    /// The state before the option that is tried, and the options that are left.
    mark: Mark,
    length: usize,
    options: std::iter::Enumerate<std::vec::IntoIter<Vec<Atom>>>,
}

impl<'a> Firing<'a> {
    pub fn new(rule: &'a Rule, clauses: &'a FxHashMap<Pred, Vec<Clause>>) -> Firing<'a> {
        Firing {
            rule,
            nulls: rule.fixed()..rule.width(),
            clauses,
        }
    }

    /// The ways for `atom` to hold: as an older fact, or by a clause. Their own variables come after `fixed`.
    pub fn options(&self, atom: &Atom, fixed: u32) -> Vec<Vec<Atom>> {
        let width = self.nulls.end;
        let by = |clause: &Clause| {
            let given = clause.atom.shifted(width, fixed - width);
            let conditions = clause.conditions.iter();
            let conditions = conditions.map(|it| it.shifted(width, fixed - width));
            atom.equate(&given).chain(conditions).collect()
        };
        let clauses = self.clauses.get(&atom.pred).into_iter().flatten();
        let fitting = clauses.filter(|clause| clause.atom.args.len() == atom.args.len());
        let older = vec![atom.clone()];
        [older].into_iter().chain(fitting.map(by)).collect()
    }

    /// Whether the nulls differ from each other, from the constants, and from the terms of the older facts.
    fn has_fresh_nulls(&self, branch: &Branch, budget: &Budget) -> Limited<bool> {
        let nulls = &self.nulls;
        budget.spend(nulls.len())?;
        // An unknown resolves to the least term that equals it, and only the body's terms are less than a null.
        if nulls
            .clone()
            .map(Term::Var)
            .any(|it| branch.resolve(it) != it)
        {
            return Ok(false);
        }
        for fact in branch.facts() {
            budget.tick()?;
            if fact.vars().any(|var| nulls.contains(&var)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Visits the possible unfoldings of the body of `under` that use a clause. Its variables follow those of the firing.
    pub fn unfoldings<E: From<Stop>>(
        &self,
        under: &Rule,
        budget: &Budget,
        visit: &mut dyn FnMut(Unfolding<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let width = self.nulls.end;
        let mut body = self.rule.body.clone();
        let mut branch = Branch::default();
        branch.assume(&body, budget)?;
        let mut stack: Vec<Partial> = Vec::new();
        let mut reached = Some((width + under.width(), false));
        loop {
            if let Some((fixed, uses_clause)) = reached.take() {
                match under.body.get(stack.len()) {
                    Some(atom) => stack.push(Partial {
                        fixed,
                        uses_clause,
                        mark: branch.mark(),
                        length: body.len(),
                        options: (self.options(&atom.shifted(0, width), fixed).into_iter())
                            .enumerate(),
                    }),
                    None if uses_clause => visit(Unfolding {
                        fixed,
                        body: &body,
                        branch: &branch,
                    })?,
                    None => {}
                }
            }
            let Some(partial) = stack.last_mut() else {
                return Ok(());
            };
            let Some((number, option)) = partial.options.next() else {
                stack.pop();
                continue;
            };
            branch.back_to(partial.mark);
            body.truncate(partial.length);
            if branch.assume(&option, budget)? && self.has_fresh_nulls(&branch, budget)? {
                let fixed = partial.fixed.max(bound(&option));
                if fixed > u32::MAX / 4 {
                    return Err(Stop::Memory.into());
                }
                reached = Some((fixed, partial.uses_clause || number > 0));
                body.extend(option);
            }
        }
    }
}

fn by_pred(context: &Context) -> FxHashMap<Pred, Vec<Clause>> {
    let mut clauses = FxHashMap::<Pred, Vec<Clause>>::default();
    for clause in context {
        let list = clauses.entry(clause.atom.pred).or_default();
        list.push(clause.clone());
    }
    clauses
}

/// The rules of `from` that `to` lacks, with their places.
pub fn absorbed<'p>(from: &'p Program, to: &Program) -> Vec<(usize, &'p Rule)> {
    let kept: FxHashSet<&Rule> = to.iter().map(|rule| &**rule).collect();
    let rules = from.iter().map(|rule| &**rule).enumerate();
    rules.filter(|(_, rule)| !kept.contains(rule)).collect()
}

pub(super) fn obligations(
    [from, to]: [&Program; 2],
    contexts: &[Context],
    budget: &Budget,
    visit: &mut dyn FnMut(Origin, Sequent) -> Checked<()>,
) -> Checked<()> {
    let absorbed = absorbed(from, to);
    require(
        absorbed.len() == contexts.len(),
        "there is not one context for each rule that the next program lacks",
    )?;
    let mut readers = FxHashMap::<Pred, Vec<usize>>::default();
    for (number, rule) in to.iter().enumerate() {
        for atom in &rule.body {
            readers.entry(atom.pred).or_default().push(number);
        }
    }
    for ((number, rule), context) in absorbed.into_iter().zip(contexts) {
        let clauses = &by_pred(context);
        let firing = Firing::new(rule, clauses);
        let nulls = &firing.nulls;
        let mut answers = clauses.get(&Pred::GOAL).into_iter().flatten();
        require(
            answers.all(|clause| clause.atom.vars().any(|var| nulls.contains(&var))),
            "a clause gives an answer without a null",
        )?;
        let width = nulls.end;
        for atom in &rule.head {
            let sequent = Sequent {
                fixed: width,
                body: rule.body.clone(),
                cases: firing.options(atom, width),
            };
            budget.spend(sequent.cases.len())?;
            visit(Origin::Head { rule: number }, sequent)?;
        }
        let reading = clauses.keys().filter_map(|pred| readers.get(pred));
        let mut touched: Vec<usize> = reading.flatten().copied().collect();
        touched.sort_unstable();
        touched.dedup();
        for under in touched {
            let origin = Origin::Closure {
                rule: number,
                under,
            };
            let under = &to[under];
            budget.spend(under.body.len() + under.head.len())?;
            firing.unfoldings(under, budget, &mut |Unfolding { fixed, body, .. }| {
                let reach = |cases| Sequent {
                    fixed,
                    body: body.to_vec(),
                    cases,
                };
                // A context has only the nulls of its own firing, so no existential rule may fire on them.
                if !under.is_full() {
                    return visit(origin, reach(Vec::new()));
                }
                under.head.iter().try_for_each(|atom| {
                    let cases = firing.options(&atom.shifted(0, width), fixed);
                    budget.spend(cases.len())?;
                    visit(origin, reach(cases))
                })
            })?;
        }
    }
    Ok(())
}
