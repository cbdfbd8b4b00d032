//! One search for the losses of all predicates and of the violations.
//!
//! The search knows only predicates, so the other subjects get one. The violations become a fact without terms. A
//! complex predicate `R` becomes "`R` leads from here to a marked term", where the mark is a new data predicate: that
//! is lost just when `R` is, and its encoding is guarded.

use std::rc::Rc;
use std::sync::Arc;

use super::{Direction, Edit, Subject, reach};
use crate::analysis::table::is_large;
use crate::analysis::witness::Example;
use crate::analysis::{Evaluator, Reasoner, Witness, all_full};
use crate::budget::{Budget, Limited};
use crate::engine::Proof;
use crate::guarded::Parts;
use crate::guarded::table::{Ascent, Lazy, Left, Loss, Sides};
use crate::logic::{Atom, Helpers, Map, Omq, Ontology, Pred, Program, Rule, Set, Term, Tgd, Ucq};
use crate::regular::{complex_predicates, encode};

/// The predicates that stand for subjects.
struct StandIns {
    mark: Pred,
    violated: Pred,
    /// For each complex predicate, the one for reaching a mark.
    reaches: Map<Pred, Pred>,
}

impl StandIns {
    fn new(open: &[Subject], versions: [&Arc<Ontology>; 2], helpers: &mut Helpers) -> StandIns {
        let complex: Set<Pred> = versions.iter().flat_map(|ontology| complex_predicates(ontology.rules())).collect();
        let reaches = open.iter().filter_map(|subject| match subject {
            Subject::Predicate(pred) if complex.contains(pred) => Some((*pred, helpers.fresh("reaches", 1))),
            _ => None,
        });
        StandIns { reaches: reaches.collect(), mark: helpers.fresh("mark", 1), violated: helpers.fresh("violated", 0) }
    }

    fn pred(&self, subject: Subject) -> Option<Pred> {
        match subject {
            Subject::Predicate(pred) => Some(self.reaches.get(&pred).copied().unwrap_or(pred)),
            Subject::Violations => Some(self.violated),
            Subject::Query(_) => None,
        }
    }

    /// The rules of `ontology` that the subjects and `more` depend on, and then the rules for the stand-ins.
    fn rules(&self, ontology: &Ontology, open: &[Subject], more: impl Iterator<Item = Pred>) -> Vec<Rule> {
        let (x, y) = (Term::var(0), Term::var(1));
        let (mut tgds, mut goals) = (Vec::new(), Vec::from_iter(more));
        for subject in open {
            match subject {
                Subject::Predicate(pred) => {
                    goals.push(*pred);
                    let body = || vec![Atom::new(*pred, [x, y]), Atom::new(self.mark, [y])];
                    tgds.extend(self.reaches.get(pred).map(|&head| Tgd::new(body(), vec![Atom::new(head, [x])])));
                }
                Subject::Violations => {
                    let bodies = ontology.constraints().iter().map(|constraint| constraint.body.body().to_vec());
                    tgds.extend(bodies.map(|body| Tgd::new(body, vec![Atom::new(self.violated, [])])));
                }
                Subject::Query(_) => {}
            }
        }
        goals.extend(tgds.iter().flat_map(|tgd| tgd.body()).map(|atom| atom.pred));
        let numbered = (ontology.rules().len() + 1..).zip(tgds).map(|(number, tgd)| Rule { number, ..Rule::new(tgd) });
        ontology.relevant(goals).into_iter().chain(numbered).collect()
    }
}

pub struct Climb {
    ascent: Ascent,
    stand_ins: StandIns,
    subjects: Map<Pred, Subject>,
    /// The subjects that depend on a rule which the left side's encoding understates.
    unprovable: Set<Subject>,
    evaluators: [Evaluator; 2],
    /// How many of the search's losses have been checked.
    checked: usize,
}

impl Climb {
    pub fn new(
        reasoner: &Reasoner,
        edit: &Edit,
        direction: Direction,
        open: &[Subject],
        budget: &Budget,
    ) -> Limited<Climb> {
        budget.poll()?;
        let versions = edit.versions(direction);
        let query = Arc::new(Ucq::new(0, Vec::new()));
        let [mut from, mut to] =
            versions.map(|at| Omq { schema: edit.schema.clone(), ontology: at.clone(), query: query.clone() });
        let mut helpers = reasoner.helpers([&from, &to]);
        let stand_ins = StandIns::new(open, versions, &mut helpers);
        if !stand_ins.reaches.is_empty() {
            from = from.over(edit.schema.iter().copied().chain([stand_ins.mark]));
            to.schema = from.schema.clone();
        }
        let from_rules = stand_ins.rules(&from.ontology, open, std::iter::empty());
        let to_rules =
            stand_ins.rules(&to.ontology, open, from_rules.iter().flat_map(|rule| rule.head()).map(|at| at.pred));
        let (left, right) = (encode(&from_rules, &[], &helpers, budget)?, encode(&to_rules, &[], &helpers, budget)?);
        let subjects: Map<Pred, Subject> = open.iter().filter_map(|&at| Some((stand_ins.pred(at)?, at))).collect();
        let mut parts = Parts::new(&[], helpers.clone());
        let ascent = if is_large(&left) || !left.fit.is_exact() {
            let closing = reasoner.closing_rules(&right, &to.ontology, Some(&left), &mut parts, budget)?;
            Ascent::lazy(Lazy::new(&left, &from, helpers.clone()), closing, parts, budget)?
        } else {
            let rules = match all_full(&from_rules) && !left.rules.is_guarded() {
                true => from_rules.clone(),
                false => reasoner.full_rules(&left, &from.ontology, &mut parts, budget)?.0.all().cloned().collect(),
            };
            let program =
                Program { rules: Ontology::relevant_among(&rules, subjects.keys().copied()), goal: (*query).clone() };
            let prepared = Left::new(&program, from.schema.clone(), &mut helpers.clone(), budget)?;
            let closing = reasoner.closing_rules(&right, &to.ontology, Some(&left), &mut parts, budget)?;
            Ascent::whole(Sides::new(prepared, closing, parts, budget)?)
        };
        let mut unprovable = Set::default();
        if !left.fit.is_exact() {
            let understated = left.fit.irregular().iter().filter_map(|rule| from.ontology.rules().get(rule.number - 1));
            unprovable.extend(edit.within(&reach(&from.ontology, understated.collect()), direction));
        }
        let evaluators = [
            Evaluator::new(&from, from_rules, helpers.clone()).with_encoding(left),
            Evaluator::new(&to, to_rules, helpers).with_encoding(right),
        ];
        Ok(Climb { ascent, stand_ins, subjects, unprovable, evaluators, checked: 0 })
    }

    /// Whether the search can show that a subject loses nothing.
    pub fn can_prove(&self, subject: Subject) -> bool {
        self.stand_ins.pred(subject).is_some() && !self.unprovable.contains(&subject)
    }

    /// Those of `open` that are known to lose nothing. Before the search has `ended` that is seldom any.
    pub fn kept(&self, open: impl Iterator<Item = Subject>, ended: bool) -> Vec<Subject> {
        let cone = self.ascent.cone().filter(|_| !ended);
        let is_kept = |pred: Pred| match ended {
            true => !self.ascent.losses.contains_key(&pred) && !self.ascent.doubted.contains(&pred),
            false => cone.as_ref().is_some_and(|cone| !cone.contains(&pred)),
        };
        open.filter(|&subject| self.can_prove(subject) && self.stand_ins.pred(subject).is_some_and(is_kept)).collect()
    }

    /// Works for about `steps`, only looking for losses unless it `proves`. True once that is finished.
    pub fn run(&mut self, proves: bool, steps: u64, budget: &Budget) -> Limited<bool> {
        if proves { self.ascent.run(steps, budget) } else { self.ascent.probe(steps, budget) }
    }

    /// Has the evaluators confirm the losses that are new, and shows `found` those that they do.
    pub fn confirm(&mut self, budget: &Budget, mut found: impl FnMut(Subject, &Loss)) -> Limited<()> {
        let fresh: Vec<&Loss> = self.ascent.losses.values().skip(self.checked).collect();
        for group in fresh.chunk_by(|one, other| Rc::ptr_eq(&one.expansion, &other.expansion)) {
            let asked: Set<Pred> =
                group.iter().map(|loss| loss.fact.pred).filter(|pred| self.subjects.contains_key(pred)).collect();
            if !asked.is_empty() {
                let (database, [from, to]) = (group[0].expansion.database(), &mut self.evaluators);
                let before: Set<Atom> =
                    from.derived(&database, |pred| asked.contains(&pred), budget)?.into_iter().collect();
                let suspects = group.iter().map(|loss| &loss.fact).filter(|fact| before.contains(fact));
                let lacking: Set<Atom> =
                    to.not_entailed(&database, suspects.cloned().collect(), budget)?.into_iter().collect();
                group
                    .iter()
                    .filter(|loss| lacking.contains(&loss.fact))
                    .for_each(|loss| found(self.subjects[&loss.fact.pred], loss));
            }
            self.checked += group.len();
        }
        Ok(())
    }

    /// A least witness for a confirmed loss, and the derivation of its answer.
    pub fn witness(&mut self, reasoner: &Reasoner, loss: &Loss, budget: &Budget) -> Limited<Option<(Witness, Proof)>> {
        let [from, to] = &mut self.evaluators;
        from.retarget(loss.fact.pred);
        to.retarget(loss.fact.pred);
        let example = Example::new((loss.expansion.database().facts().collect(), loss.fact.args.clone()));
        let Some(mut witness) = reasoner.witness(example, from, std::slice::from_mut(to), budget)? else {
            return Ok(None);
        };
        let Some(explanation) = from.explain(&witness.database, &witness.answer, budget)? else { return Ok(None) };
        let mut proof = explanation.proof;
        if self.subjects[&loss.fact.pred] != Subject::Predicate(loss.fact.pred) {
            let premises = proof.steps[proof.roots[0]].premises.iter().map(|&at| proof.steps[at].fact.clone());
            let facts: Vec<Atom> = premises.filter(|fact| fact.pred != self.stand_ins.mark).collect();
            if loss.fact.pred != self.stand_ins.violated {
                witness.answer = facts[0].args.clone();
                witness.database = witness.database.restricted(|pred| pred != self.stand_ins.mark);
            }
            proof = proof.narrowed(facts);
        }
        Ok(Some((witness, proof)))
    }
}
