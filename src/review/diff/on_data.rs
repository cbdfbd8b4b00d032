//! The difference on one database: the rows that an edit takes and gives.

use std::sync::Arc;

use super::{Change, Direction, Edit, Subject, reach, rules_only_in};
use crate::budget::{Budget, Limited};
use crate::engine::{Fixpoint, Instance, Relation, RuleSet};
use crate::logic::{Cq, Omq, Ontology, Pred, Set, Theory, Ucq};
use crate::methods::regular::Fit;
use crate::reason::{Reasoner, all_full};

/// Steps for one program that derives all the predicates, before each is evaluated by itself.
const PROGRAM_TURN: u64 = 50_000_000;

/// The rows that one subject has under one version only.
pub struct DataDifference {
    pub subject: Subject,
    /// By direction.
    pub only: [Relation; 2],
}

impl DataDifference {
    fn new(
        subject: Subject,
        arity: usize,
        sides: [Option<&Relation>; 2],
        budget: &Budget,
    ) -> Limited<DataDifference> {
        let mut only = [Relation::new(arity), Relation::new(arity)];
        for at in [0, 1] {
            for row in sides[at].into_iter().flat_map(Relation::rows) {
                budget.tick()?;
                if row.iter().all(|term| term.is_const())
                    && !sides[1 - at].is_some_and(|other| other.contains(row))
                {
                    only[at].insert(row);
                }
            }
        }
        Ok(DataDifference { subject, only })
    }

    pub fn change(&self) -> Change {
        Change {
            loses: Some(!self.only[0].is_empty()),
            gains: Some(!self.only[1].is_empty()),
        }
    }
}

impl Reasoner {
    /// An instance with the entailed facts of constants over `preds`, and perhaps with others.
    pub fn entailed_facts(
        &self,
        ontology: &Arc<Ontology>,
        preds: &[Pred],
        database: &Arc<Instance>,
        budget: &Budget,
    ) -> Limited<Instance> {
        let query = Arc::new(Ucq::new(0, Vec::new()));
        let omq = Omq {
            schema: Arc::new(database.preds().collect()),
            ontology: ontology.clone(),
            query,
        };
        let rules = ontology.relevant(preds.iter().copied());
        let program = match Fit::of(&rules, budget)? {
            _ if all_full(&rules) => Some(rules),
            Fit::Guarded => Some(self.facts_program(&omq, &rules, preds, budget)?.0),
            fit if fit.is_exact() => budget.turn(PROGRAM_TURN, || {
                Ok(self.facts_program(&omq, &rules, preds, budget)?.0)
            })?,
            _ => None,
        };
        if let Some(rules) = program.map(RuleSet::new) {
            let mut run = Fixpoint::new(&rules, (**database).clone());
            run.run(budget)?;
            return Ok(run.into_instance());
        }
        let mut facts = Instance::default();
        for &pred in preds {
            let evaluation = self.evaluate(&omq.with_query(Cq::atomic(pred)), database, budget);
            evaluation.stop.map_or(Ok(()), Err)?;
            facts.set_relation(pred, evaluation.answers);
        }
        Ok(facts)
    }

    /// The rows that differ, for the predicates that can change, then for each query, and last for the violations.
    pub fn difference_on(
        &self,
        edit: &Edit,
        database: &Arc<Instance>,
        budget: &Budget,
    ) -> Limited<Vec<DataDifference>> {
        let reached = Direction::BOTH.into_iter().flat_map(|direction| {
            let [from, to] = edit.versions(direction);
            reach(from, rules_only_in(from, to))
        });
        let reached: Set<Pred> = reached.collect();
        let preds: Vec<Pred> = edit
            .preds
            .iter()
            .copied()
            .filter(|pred| reached.contains(pred))
            .collect();
        self.difference_between(
            edit,
            preds,
            [(&edit.old, database), (&edit.new, database)],
            budget,
        )
    }

    /// As [`Reasoner::difference_on`], for versions with egds, and which of them leave the database no model.
    /// If one does, only the violations are compared.
    pub fn difference_with_egds(
        &self,
        edit: &Edit,
        [old, new]: &[Arc<Theory>; 2],
        database: &Arc<Instance>,
        budget: &Budget,
    ) -> Limited<(Vec<DataDifference>, [bool; 2])> {
        if old.egds().is_empty() && new.egds().is_empty() {
            return Ok((self.difference_on(edit, database, budget)?, [false; 2]));
        }
        let solved = [
            self.solve(old, database, budget)?.ok(),
            self.solve(new, database, budget)?.ok(),
        ];
        if let [Some(old), Some(new)] = &solved {
            let sides = [old, new].map(|it| (&it.ontology, &it.facts));
            return Ok((
                self.difference_between(edit, edit.preds.clone(), sides, budget)?,
                [false; 2],
            ));
        }
        let mut violations = [Relation::new(0), Relation::new(0)];
        for (solution, violations) in solved.iter().zip(&mut violations) {
            let violated = solution
                .as_ref()
                .map(|it| self.violated(&it.ontology, &it.facts, budget))
                .transpose()?;
            if violated.is_none_or(|places| !places.is_empty()) {
                violations.insert(&[]);
            }
        }
        let difference = DataDifference::new(
            Subject::Violations,
            0,
            violations.each_ref().map(Some),
            budget,
        )?;
        Ok((vec![difference], solved.map(|solution| solution.is_none())))
    }

    fn difference_between(
        &self,
        edit: &Edit,
        preds: Vec<Pred>,
        sides: [(&Arc<Ontology>, &Arc<Instance>); 2],
        budget: &Budget,
    ) -> Limited<Vec<DataDifference>> {
        let old = self.entailed_facts(sides[0].0, &preds, sides[0].1, budget)?;
        let new = self.entailed_facts(sides[1].0, &preds, sides[1].1, budget)?;
        let mut all = Vec::new();
        for pred in preds {
            all.push(DataDifference::new(
                Subject::Predicate(pred),
                pred.arity(),
                [old.relation(pred), new.relation(pred)],
                budget,
            )?);
        }
        for subject in (0..edit.queries.len())
            .map(Subject::Query)
            .chain([Subject::Violations])
        {
            let [old, new] = sides.map(|(ontology, database)| {
                self.evaluate(&edit.omq(subject, ontology), database, budget)
            });
            old.stop.or(new.stop).map_or(Ok(()), Err)?;
            all.push(DataDifference::new(
                subject,
                old.answers.arity(),
                [Some(&old.answers), Some(&new.answers)],
                budget,
            )?);
        }
        Ok(all)
    }
}
