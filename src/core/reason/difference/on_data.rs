//! The difference on one database: the rows that an edit takes and gives.

use std::sync::Arc;

use super::{Change, Direction, Edit, Subject, reach, rules_only_in};
use crate::budget::{Budget, Limited};
use crate::engine::{Instance, Relation};
use crate::logic::{OmqWithEgds, Ontology, Pred, Set, Theory, Ucq, productive};
use crate::reason::Reasoner;
use crate::reason::evaluate::Inconsistency;
use crate::reason::oracle::Goal;

/// The rows that one subject has under one version only.
pub struct Rows {
    pub subject: Subject,
    /// By direction.
    pub only: [Relation; 2],
}

pub struct DataDifference {
    /// For the predicates that can change, then for each query, and last for the violations.
    pub rows: Vec<Rows>,
    /// By version: whether an egd equates two constants. If one does, only the violations are compared.
    pub has_clash: [bool; 2],
}

impl Rows {
    fn new(
        subject: Subject,
        arity: usize,
        sides: [Option<&Relation>; 2],
        budget: &Budget,
    ) -> Limited<Rows> {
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
        Ok(Rows { subject, only })
    }

    pub fn change(&self) -> Change {
        Change {
            loses: Some(!self.only[0].is_empty()),
            gains: Some(!self.only[1].is_empty()),
        }
    }
}

impl Reasoner {
    /// The entailed facts of `preds` on the terms of a database, unless an egd leaves it no model.
    pub fn entailed_facts(
        &self,
        theory: &Arc<Theory>,
        preds: &[Pred],
        database: &Arc<Instance>,
        budget: &Budget,
    ) -> Limited<Instance> {
        let schema = Arc::new(database.preds().collect());
        let omq = OmqWithEgds {
            schema,
            theory: theory.clone(),
            query: Arc::new(Ucq::new(0, Vec::new())),
        }
        .with_names();
        let rules = theory.without_egds().relevant(preds.iter().copied());
        let mut live = productive(&rules, &omq.schema);
        live.sort_unstable();
        let live = Vec::from_iter(live.into_iter().map(|at| rules[at].clone()));
        let rules = Ontology::relevant_among(&live, preds.iter().copied());
        let oracle = self
            .oracle_with(&omq, rules, self.helpers([&omq.without_egds()]))
            .with_unnamed_nulls();
        let wanted: Set<Pred> = preds.iter().copied().collect();
        Ok(oracle
            .decide(
                database,
                Goal::Facts(&|pred| wanted.contains(&pred)),
                budget,
            )?
            .found
            .facts)
    }

    pub fn difference_on(
        &self,
        edit: &Edit,
        database: &Arc<Instance>,
        budget: &Budget,
    ) -> Limited<DataDifference> {
        let theories = edit.theories(Direction::Loses);
        let mut has_clash = [false; 2];
        let mut violations = [Relation::new(0), Relation::new(0)];
        for at in [0, 1] {
            if let Some(cause) = self
                .consistency(&theories[at], database, budget)
                .refutation()?
            {
                has_clash[at] = matches!(cause, Inconsistency::Clash(_));
                violations[at].insert(&[]);
            }
        }
        let mut rows = if has_clash.contains(&true) {
            Vec::new()
        } else {
            self.rows_on(edit, database, budget)?
        };
        rows.push(Rows::new(
            Subject::Violations,
            0,
            violations.each_ref().map(Some),
            budget,
        )?);
        Ok(DataDifference { rows, has_clash })
    }

    fn rows_on(
        &self,
        edit: &Edit,
        database: &Arc<Instance>,
        budget: &Budget,
    ) -> Limited<Vec<Rows>> {
        let theories = edit.theories(Direction::Loses);
        let reached = Direction::BOTH.into_iter().flat_map(|direction| {
            let [from, to] = edit.versions(direction);
            reach(from, rules_only_in(from, to))
        });
        let reached: Set<Pred> = reached.collect();
        // A merge can change any fact.
        let preds = Vec::from_iter(
            edit.preds
                .iter()
                .copied()
                .filter(|pred| edit.has_egds() || reached.contains(pred)),
        );
        let old = self.entailed_facts(&theories[0], &preds, database, budget)?;
        let new = self.entailed_facts(&theories[1], &preds, database, budget)?;
        let mut rows = Vec::new();
        for pred in preds {
            rows.push(Rows::new(
                Subject::Predicate(pred),
                pred.arity(),
                [old.relation(pred), new.relation(pred)],
                budget,
            )?);
        }
        for (at, query) in edit.queries.iter().enumerate() {
            let answers = |theory| {
                self.oracle_on(theory, query, database).unchecked().decide(
                    database,
                    Goal::Answers,
                    budget,
                )
            };
            let (old, new) = (
                answers(&theories[0])?.found.answers,
                answers(&theories[1])?.found.answers,
            );
            rows.push(Rows::new(
                Subject::Query(at),
                query.arity(),
                [Some(&old), Some(&new)],
                budget,
            )?);
        }
        Ok(rows)
    }
}
