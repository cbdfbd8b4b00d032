//! The two versions in one direction, encoded for the searches and for checking what those find.

use std::rc::Rc;
use std::sync::Arc;

use super::stand_ins::StandIns;
use super::{Direction, Edit, Subject, reach};
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::engine::Proof;
use crate::logic::{
    Atom, Helpers, Omq, Ontology, OrderedMap, Pred, Program, Rule, Set, Ucq, all_full,
};
use crate::methods::claims::Comparison;
use crate::methods::guarded::Parts;
use crate::methods::guarded::table::{Ascent, Expansion, Lazy, Left, Loss, Sides};
use crate::methods::regular::{Encoding, encode};
use crate::reason::Reasoner;
use crate::reason::oracle::{Goal, Oracle};
use crate::reason::plan::Strategy;
use crate::reason::programs::is_large;
use crate::reason::witness::{Example, Witness};

pub struct Versions {
    stand_ins: StandIns,
    /// Each subject that is no query, by its predicate.
    pub subjects: OrderedMap<Pred, Subject>,
    /// The subjects that depend on a rule which the left side's encoding understates.
    pub unprovable: Set<Subject>,
    /// Of each pair, the version that has the answers in question comes first.
    omqs: [Omq; 2],
    encodings: [Encoding; 2],
    oracles: [Oracle; 2],
    left_rules: Vec<Rule>,
    helpers: Helpers,
}

impl Versions {
    pub fn new(
        reasoner: &Reasoner,
        edit: &Edit,
        direction: Direction,
        open: &[Subject],
        budget: &Budget,
    ) -> Limited<Versions> {
        let versions = edit.versions(direction);
        budget.spend(versions.iter().map(|it| 4 * it.rules().len()).sum())?;
        budget.poll()?;
        let query = Arc::new(Ucq::new(0, Vec::new()));
        let [mut from, mut to] = versions.map(|at| Omq {
            schema: edit.schema.clone(),
            ontology: at.clone(),
            query: query.clone(),
        });
        let mut helpers = reasoner.helpers([&from, &to]);
        let stand_ins = StandIns::new(open, versions, &mut helpers);
        if stand_ins.has_marks() {
            from = from.over(edit.schema.iter().copied().chain([stand_ins.mark]));
            to.schema = from.schema.clone();
        }
        let from_rules = stand_ins.rules(&from.ontology, open, std::iter::empty());
        let to_rules = stand_ins.rules(
            &to.ontology,
            open,
            from_rules
                .iter()
                .flat_map(|rule| rule.head())
                .map(|at| at.pred),
        );
        let (left, right) = (
            encode(&from_rules, &[], &helpers, budget)?,
            encode(&to_rules, &[], &helpers, budget)?,
        );
        let subjects = open
            .iter()
            .filter_map(|&at| Some((stand_ins.pred(at)?, at)))
            .collect();
        let mut unprovable = Set::default();
        if !left.fit.is_exact() {
            let understated = left
                .fit
                .irregular()
                .iter()
                .filter_map(|rule| from.ontology.rules().get(rule.number - 1));
            unprovable
                .extend(edit.within(&reach(&from.ontology, understated.collect()), direction));
        }
        let oracles = [
            reasoner
                .oracle_with(&from, from_rules.clone(), helpers.clone())
                .with_encoding(left.clone()),
            reasoner
                .oracle_with(&to, to_rules, helpers.clone())
                .with_encoding(right.clone()),
        ];
        let (omqs, encodings) = ([from, to], [left, right]);
        Ok(Versions {
            stand_ins,
            subjects,
            unprovable,
            omqs,
            encodings,
            oracles,
            left_rules: from_rules,
            helpers,
        })
    }

    pub fn pred(&self, subject: Subject) -> Option<Pred> {
        self.stand_ins
            .pred(subject)
            .filter(|pred| self.subjects.contains_key(pred))
    }

    /// The search by claims, for all subjects.
    pub fn comparison(&self, budget: &Budget) -> Limited<Option<Comparison>> {
        let (rules, preds) = (
            self.encodings.each_ref().map(|it| &it.rules),
            Vec::from_iter(self.subjects.keys().copied()),
        );
        Comparison::new(rules, self.omqs[0].schema.clone(), &preds, budget)
    }

    /// The search by the table, for the rules that `preds` depend on.
    pub fn ascent(&self, reasoner: &Reasoner, preds: &[Pred], budget: &Budget) -> Limited<Ascent> {
        let ([from, to], [left, right]) = (&self.omqs, &self.encodings);
        let left = &Encoding {
            rules: left.rules.relevant(preds),
            query: Vec::new(),
            fit: left.fit.clone(),
        };
        let mut parts = Parts::new(&[], self.helpers.clone());
        if is_large(left) || !left.fit.is_exact() {
            let closing =
                reasoner.closing_rules(right, &to.ontology, Some(left), &mut parts, budget)?;
            return Ascent::lazy(
                Lazy::new(left, from, self.helpers.clone()),
                closing,
                parts,
                budget,
            );
        }
        let rules = match all_full(&self.left_rules) && !left.rules.is_guarded() {
            true => self.left_rules.clone(),
            false => reasoner
                .full_rules(left, &from.ontology, &mut parts, budget)?
                .0
                .all()
                .cloned()
                .collect(),
        };
        let program = Program {
            rules: Ontology::relevant_among(&rules, preds.iter().copied()),
            goal: (*from.query).clone(),
        };
        let prepared = Left::new(
            &program,
            from.schema.clone(),
            &mut self.helpers.clone(),
            budget,
        )?;
        let closing =
            reasoner.closing_rules(right, &to.ontology, Some(left), &mut parts, budget)?;
        Ok(Ascent::whole(Sides::new(prepared, closing, parts, budget)?))
    }

    /// The `open` subjects that the oracles find to be lost on a database.
    pub fn confirm(
        &self,
        expansion: &Rc<Expansion>,
        is_open: impl Fn(Subject) -> bool,
        budget: &Budget,
    ) -> Limited<Vec<(Subject, Loss)>> {
        let [from, to] = &self.oracles;
        let database = Arc::new(expansion.database());
        let is_wanted = |pred| {
            self.subjects
                .get(&pred)
                .is_some_and(|&subject| is_open(subject))
        };
        let before = from.ask_by(
            Some(Strategy::Types),
            &database,
            Goal::Facts(&is_wanted),
            budget,
        );
        let before = before.unwrap_or_else(|partial| partial.lower).found.facts;
        budget.poll()?;
        let goal = Goal::Facts(&|pred| before.count(pred) > 0);
        let steps = allowances::LOST_FACTS.of(to.rules().len() + database.len());
        let possible = budget.turn(steps, || {
            Ok(to
                .ask(&database, goal, budget)
                .map_or_else(|partial| partial.upper, |all| Some(all.found)))
        })?;
        budget.poll()?;
        let Some(possible) = possible.flatten() else {
            return Ok(Vec::new());
        };
        let loss = |fact: Atom| {
            (
                self.subjects[&fact.pred],
                Loss {
                    expansion: expansion.clone(),
                    fact,
                },
            )
        };
        Ok(before
            .facts()
            .filter(|fact| !possible.facts.contains(fact))
            .map(loss)
            .collect())
    }

    /// A least witness for a confirmed loss, and the derivation of its answer.
    pub fn witness(
        &mut self,
        reasoner: &Reasoner,
        loss: &Loss,
        budget: &Budget,
    ) -> Limited<Option<(Witness, Proof)>> {
        let [from, to] = &mut self.oracles;
        from.retarget(loss.fact.pred);
        to.retarget(loss.fact.pred);
        let example = Example::new((
            loss.expansion.database().facts().collect(),
            loss.fact.args.clone(),
        ));
        let Some(mut witness) = reasoner.witness(example, from, &[to], budget)? else {
            return Ok(None);
        };
        let Some(explanation) = from.explain(&witness.database, &witness.answer, budget)? else {
            return Ok(None);
        };
        let mut proof = explanation.proof;
        if self.subjects[&loss.fact.pred] != Subject::Predicate(loss.fact.pred) {
            let premises = proof.steps[proof.roots[0]]
                .premises
                .iter()
                .map(|&at| proof.steps[at].fact.clone());
            let facts: Vec<Atom> = premises
                .filter(|fact| fact.pred != self.stand_ins.mark)
                .collect();
            if loss.fact.pred != self.stand_ins.violated {
                witness.answer = facts[0].args.clone();
                witness.database = witness
                    .database
                    .restricted(|pred| pred != self.stand_ins.mark);
            }
            proof = proof.narrowed(facts);
        }
        Ok(Some((witness, proof)))
    }
}
