//! Judging rules by what follows from them.

use std::sync::Arc;

use super::judge::{Fault, Judge, undecided, worst, wrong};
use crate::budget::Limited;
use crate::engine::Instance;
use crate::logic::{Cq, Omq, Ontology, Term, Tgd, Theory, Ucq, components};
use crate::reason::{Claim, Finding, Implication, Witness};
use crate::report::Verdict;

impl Judge<'_> {
    pub(super) fn implied(&self, rules: &Arc<Theory>, given: &Theory) -> Limited<Fault> {
        if let Some(fault) = self.consequences(given, rules, false) {
            return Ok(Some(fault));
        }
        let alone = Claim::all(rules).map(|claim| match claim {
            Claim::Dependency(rule) => Theory::of(Ontology::of_dependencies([rule])),
            Claim::Egd(egd) => Arc::new(Theory::default().with_egds(vec![egd])),
        });
        for premise in [Arc::default()].into_iter().chain(alone) {
            self.budget.tick()?;
            let reason = match (
                self.consequences(given, &premise, false),
                self.names.theory_lines(&premise).next(),
            ) {
                (Some(fault), _) if fault.verdict == Verdict::No => continue,
                (Some(doubt), _) => return Ok(Some(doubt)),
                (None, None) => "that holds on every database, whatever the rules".to_owned(),
                (None, Some(rule)) => format!("that follows from one rule alone: {rule}"),
            };
            return Ok(Some(wrong(reason, None)));
        }
        Ok(None)
    }

    /// A fault unless all that `from` says follows from `to`. That is `missing` from the attempt, or else too much.
    pub(super) fn consequences(&self, from: &Theory, to: &Arc<Theory>, missing: bool) -> Fault {
        let reason = match missing {
            true => "your ontology asks too little of this database",
            false => "your ontology asks of this database what does not follow",
        };
        let to = to.covering(from.preds().iter().copied());
        let has_helpers = from.without_egds().notes.has_axioms()
            && from.preds().iter().any(|pred| pred.is_helper());
        let refuted = match from.as_tgds().zip(to.as_tgds()) {
            Some((from, to)) if has_helpers => self.counterexample(from, to),
            Some((from, to)) => return self.consequences_of_tgds(from, to, missing),
            None if has_helpers => Err("nested axioms cannot be compared under egds".to_owned()),
            None => {
                let claims = Vec::from_iter(Claim::all(from));
                match self
                    .reasoner
                    .implication(&to, &Instance::default(), &claims, self.budget)
                {
                    Implication {
                        refuted: None,
                        stop: Some(stop),
                        ..
                    } => Err(stop.to_string()),
                    found => Ok(found.refuted.map(|(_, witness)| witness)),
                }
            }
        };
        refuted.map_or_else(
            |why| Some(undecided(why)),
            |found| Some(wrong(reason.to_owned(), Some(found?.database))),
        )
    }

    /// A database on which some axiom of `from` does not follow from `to`. The error says why that is not known.
    fn counterexample(
        &self,
        from: &Ontology,
        to: &Arc<Ontology>,
    ) -> Result<Option<Witness>, String> {
        let none = Arc::default();
        let judge = self.reasoner.judge(to, &none, from, &none);
        let found = judge.each(&Vec::from_iter(from.dependencies()), false, self.budget);
        let failed = found.findings.iter().find_map(|it| {
            if let Finding::Fails(case) = it {
                Some(case)
            } else {
                None
            }
        });
        let witness = failed
            .map(|case| judge.refute(case, self.budget))
            .transpose()
            .map_err(|stop| stop.to_string())?;
        match (witness.flatten(), found.holds()) {
            (None, None | Some(false)) => Err(found
                .stop
                .map_or("no method decides this attempt".into(), |it| it.to_string())),
            (witness, _) => Ok(witness),
        }
    }

    fn consequences_of_tgds(&self, from: &Ontology, to: &Arc<Ontology>, missing: bool) -> Fault {
        let sides = |body: &Cq, head: Ucq| {
            let left = Omq::new(
                body.body().iter().map(|atom| atom.pred).collect(),
                Ontology::default(),
                body.clone(),
            );
            (
                Omq {
                    ontology: to.clone(),
                    ..left.with_query(head)
                },
                left,
            )
        };
        let forbidden = |body: &Cq| {
            let (right, left) = sides(&Cq::new([], body.body().to_vec()), to.violation());
            let verb = if missing { "allows" } else { "forbids" };
            self.containment(&left, &right, |_| {
                format!("your ontology wrongly {verb} this database")
            })
        };
        // The pieces of a head follow or fail one by one, so a fault names no atom that is right.
        let pieces = from.rules().iter().flat_map(|rule| {
            let invented = |term: Term| {
                term.as_var()
                    .is_some_and(|var| rule.existentials().contains(&var))
            };
            let piece = |atoms: Vec<usize>| {
                atoms
                    .into_iter()
                    .map(|at| rule.head()[at].clone())
                    .collect()
            };
            components(rule.head(), invented)
                .into_iter()
                .map(move |atoms| Tgd::new(rule.body().to_vec(), piece(atoms)))
        });
        let rules = pieces.map(|rule| {
            let (body, head) = rule.sides();
            let (right, left) = sides(&body, head.clone().into());
            let fault = self.containment(&left, &right, |answer| {
                let mut vars: Vec<String> = (0..head.var_count())
                    .map(|var| format!("_:{}", (var + 1).saturating_sub(answer.len())))
                    .collect();
                vars.iter_mut()
                    .zip(answer)
                    .for_each(|(var, &term)| *var = self.names.term(term));
                let verb = if missing { "misses" } else { "wrongly gives" };
                format!(
                    "your ontology {verb} {} on this database",
                    self.names.atoms(head.body(), &vars)
                )
            });
            // Anything follows from a body that the constraints forbid.
            fault.and_then(|fault| match forbidden(&body)? {
                doubt if doubt.verdict == Verdict::Unknown => Some(doubt),
                _ => Some(fault),
            })
        });
        worst(
            rules.chain(
                from.constraints()
                    .iter()
                    .map(|constraint| forbidden(&constraint.body)),
            ),
        )
    }
}
