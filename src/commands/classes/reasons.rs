//! Whether some rules are in each class, with the reason as a sentence.

use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, OrderedSet, Rule, Term};
use crate::methods::classify::{
    Marking, Meeting, Positions, PredicateGraph, cyclic_term, dependency_cycle,
    is_frontier_guarded, is_lossless,
};
use crate::methods::regular::{Fit, is_chain};
use crate::report::{counted, joined, listed};
use crate::syntax::{Names, rule_tag};

/// A class, and whether the rules are in it; `None` if the budget ended first.
pub struct Row {
    pub key: &'static str,
    pub holds: Option<bool>,
    pub reason: String,
}

impl Row {
    /// The class as prose spells it.
    pub fn name(&self) -> String {
        let hyphens = usize::from(
            [
                "non_recursive",
                "frontier_guarded",
                "model_faithful_acyclic",
            ]
            .contains(&self.key),
        );
        self.key.replacen('_', "-", hyphens).replace('_', " ")
    }
}

/// The row of a class that holds unless there is a `fault`.
fn row(key: &'static str, fault: Option<String>, otherwise: &str) -> Row {
    Row {
        key,
        holds: Some(fault.is_none()),
        reason: fault.unwrap_or_else(|| otherwise.to_owned()),
    }
}

/// As [`row`], after a test that may have been given up.
fn bounded(key: &'static str, found: Option<Option<String>>, otherwise: &str) -> Row {
    match found {
        Some(fault) => row(key, fault, otherwise),
        None => Row {
            key,
            holds: None,
            reason: "the test takes too long".to_owned(),
        },
    }
}

pub fn spelled(rule: &Rule, vars: impl IntoIterator<Item = usize>) -> String {
    let names = rule.names().spelled(rule.var_count());
    listed(vars.into_iter().map(|var| names[var].clone()))
}

pub fn atom_text(names: &Names, rule: &Rule, atom: &Atom) -> String {
    names.atom(atom, &rule.names().spelled(rule.var_count()))
}

/// The items of a cycle joined by arrows, back to the first. A long one loses its middle.
fn around(mut items: Vec<String>) -> String {
    if items.len() > 7 {
        let skipped = items.len() - 6;
        items.splice(4..4 + skipped, [format!("({skipped} more)")]);
    }
    joined(items.iter().chain(items.first()), " → ")
}

pub struct Reasons<'a> {
    pub rules: &'a [Rule],
    pub names: Names,
    pub graph: PredicateGraph,
    pub marking: Marking<'a>,
    pub positions: Positions<'a>,
}

impl Reasons<'_> {
    /// What is wrong with the first rule that fails `test`, and how many more fail.
    fn offender(
        &self,
        test: impl Fn(&Rule) -> bool,
        fault: impl Fn(&Rule) -> String,
    ) -> Option<String> {
        let mut failing = self.rules.iter().filter(|rule| !test(rule));
        let first = failing.next()?;
        let more = match failing.count() {
            0 => String::new(),
            more => format!(" ({} too)", counted(more, "more rule")),
        };
        Some(format!("rule {} {}{more}", rule_tag(first), fault(first)))
    }

    fn join(&self, (rule, var): (usize, usize)) -> String {
        let rule = &self.rules[rule];
        let atoms = listed(
            rule.body()
                .iter()
                .filter(|atom| atom.has(Term::var(var)))
                .map(|atom| atom_text(&self.names, rule, atom)),
        );
        format!(
            "rule {} joins on the marked variable {} in {atoms}",
            rule_tag(rule),
            spelled(rule, [var])
        )
    }

    /// `y of rule 2`.
    fn variable(&self, (rule, var): (usize, usize)) -> String {
        format!("{} of rule {}", spelled(&self.rules[rule], [var]), rule + 1)
    }

    fn meeting(&self, Meeting { rule, vars, source }: Meeting) -> String {
        let (tag, source, is_join) = (
            rule_tag(&self.rules[rule]),
            self.variable(source),
            vars.len() == 1,
        );
        match spelled(&self.rules[rule], vars) {
            var if is_join => {
                format!("rule {tag} joins on {var}, which can be a null for {source}")
            }
            vars => format!(
                "rule {tag} passes on {vars} from two atoms, and both can be nulls for {source}"
            ),
        }
    }

    pub fn classes(&self, fit: &Fit, budget: &Budget) -> Limited<Vec<Row>> {
        budget.poll()?;
        let unheld = |rule: &Rule, vars: Vec<usize>| {
            format!("has no body atom with all of {}", spelled(rule, vars))
        };
        let linear = self.offender(
            |rule| rule.is_linear(),
            |rule| format!("has {} body atoms", rule.body().len()),
        );
        let guarded = self.offender(
            |rule| rule.is_guarded(),
            |rule| unheld(rule, rule.universals().collect()),
        );
        let cycle = self.graph.cycle().map(|cycle| {
            let rules = listed(cycle.iter().map(|&(_, rule)| (rule + 1).to_string()));
            let preds = around(
                cycle
                    .iter()
                    .map(|&(pred, _)| self.names.pred(pred))
                    .collect(),
            );
            format!(
                "{preds}, by rule{} {rules}",
                if cycle.len() > 1 { "s" } else { "" }
            )
        });
        let full = self.offender(
            |rule| rule.is_full(),
            |rule| format!("invents {}", spelled(rule, rule.existentials())),
        );
        let lossless = self.offender(
            |rule| is_lossless(rule),
            |rule| {
                let lost = rule
                    .universals()
                    .filter(|&var| rule.head().iter().any(|atom| !atom.has(Term::var(var))));
                format!("has a head atom without {}", spelled(rule, lost.take(1)))
            },
        );
        let frontier = self.offender(
            |rule| is_frontier_guarded(rule),
            |rule| unheld(rule, rule.frontier()),
        );
        let weakly_guarded = self
            .positions
            .weakly_unguarded(budget)?
            .map(|(rule, vars)| {
                format!(
                    "rule {} {}, which can be nulls",
                    rule_tag(&self.rules[rule]),
                    unheld(&self.rules[rule], vars)
                )
            });
        let weakly_sticky = self.positions.first_unbounded(self.marking.marked_joins());
        let weakly_sticky = weakly_sticky.map(|join| {
            format!(
                "{}, and each of its places may get infinitely many nulls",
                self.join(join)
            )
        });
        let warded = self.positions.unwarded(budget)?.map(|(rule, vars)| {
            let (rule, vars) = (rule_tag(&self.rules[rule]), spelled(&self.rules[rule], vars));
            format!("rule {rule} can pass on nulls in {vars}, but not from one atom that joins on no null")
        });
        let shy = criterion(
            budget,
            || self.positions.meeting(budget),
            |it| self.meeting(it),
        )?;
        let irregular = fit.irregular().first().map(|first| {
            let all: OrderedSet<String> = fit.irregular().iter().map(rule_tag).collect();
            let more = if all.len() > 1 {
                format!("; without rules {} the rest is regular", listed(all))
            } else {
                String::new()
            };
            match is_chain(first) {
                true => format!("rule {} is a chain whose recursion has no regular shape{more}", rule_tag(first)),
                false => format!(
                    "rule {} is no chain, and has no body atom with all of {} whose predicate no chain derives{more}",
                    rule_tag(first),
                    spelled(first, first.frontier())
                ),
            }
        });
        Ok(vec![
            row("linear", linear, "no rule has two body atoms"),
            row(
                "guarded",
                guarded,
                "in each rule, one body atom has all the body's variables",
            ),
            row("non_recursive", cycle, "no predicate depends on itself"),
            row(
                "sticky",
                self.marking
                    .marked_joins()
                    .next()
                    .map(|join| self.join(join)),
                "no marked variable occurs twice in a body",
            ),
            row("full", full, "no rule invents a null"),
            row(
                "lossless",
                lossless,
                "each head atom has all the body's variables",
            ),
            row(
                "frontier_guarded",
                frontier,
                "in each rule, one body atom has all the variables that reach the head",
            ),
            row(
                "regular",
                irregular,
                "each rule is frontier-guarded, or a chain whose paths form a regular language",
            ),
            row(
                "weakly_guarded",
                weakly_guarded,
                "in each rule, one body atom has all the variables that can be nulls",
            ),
            row(
                "weakly_sticky",
                weakly_sticky,
                "each marked join variable has a place with only finitely many values",
            ),
            row(
                "warded",
                warded,
                "each rule passes on nulls from one body atom at most, which joins on no null",
            ),
            bounded(
                "shy",
                shy,
                "no rule joins on a null, or passes on like nulls from two body atoms",
            ),
        ])
    }

    pub fn termination(&self, budget: &Budget) -> Limited<Vec<Row>> {
        budget.poll()?;
        let position = |at| super::dependencies::position_text(&self.names, at);
        let variable = |var| self.variable(var);
        let weak = self.positions.special_cycle().map(|cycle| {
            let path = around(cycle.iter().map(|flow| position(flow.from)).collect());
            format!(
                "{path}, where rule {} puts a new null at {}",
                cycle[0].rule + 1,
                position(cycle[0].to)
            )
        });
        let joint = criterion(
            budget,
            || self.positions.joint_cycle(budget),
            |cycle| {
                format!(
                    "each null can lead to the next: {}",
                    around(cycle.into_iter().map(variable).collect())
                )
            },
        )?;
        let dependencies = criterion(
            budget,
            || dependency_cycle(self.rules, budget),
            |cycle| {
                format!(
                    "each rule can trigger the next: {}",
                    around(cycle.iter().map(|rule| (rule + 1).to_string()).collect())
                )
            },
        )?;
        let faithful = match joint {
            Some(None) => row(
                "model_faithful_acyclic",
                None,
                "jointly acyclic rules always are",
            ),
            _ => {
                let nested = |var| {
                    format!(
                        "on the critical instance, a null for {} leads to another",
                        variable(var)
                    )
                };
                let found = criterion(budget, || cyclic_term(self.rules, budget), nested)?;
                bounded(
                    "model_faithful_acyclic",
                    found,
                    "the Skolem chase of the critical instance nests no function in itself",
                )
            }
        };
        Ok(vec![
            row(
                "weakly_acyclic",
                weak,
                "no cycle of positions passes through a new null",
            ),
            bounded(
                "jointly_acyclic",
                joint,
                "no null can lead to another for the same variable",
            ),
            bounded(
                "acyclic_dependencies",
                dependencies,
                "no rule can trigger itself, even through others",
            ),
            faithful,
        ])
    }
}

/// What a criterion finds against some rules, in `words`. The outer `None` says that it took too long.
fn criterion<T>(
    budget: &Budget,
    find: impl FnOnce() -> Limited<Option<T>>,
    words: impl FnOnce(T) -> String,
) -> Limited<Option<Option<String>>> {
    budget.turn(allowances::SHOWN_CRITERION, || Ok(find()?.map(words)))
}
