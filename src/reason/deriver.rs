//! The classes that one ontology derives on many small databases, by one evaluator whose types they all share.

use std::sync::Arc;

use super::{Evaluator, Reasoner};
use crate::budget::{Budget, Limited};
use crate::engine::{Fixpoint, Instance, Proof, RuleSet};
use crate::logic::{
    Atom, Dependency, Omq, Ontology, OrderedSet, Pred, Rule, Schema, Tgd, Ucq, productive,
};

/// The steps that may go to rules outside the regular class, where other questions wait or another reading will do.
pub const PATIENCE: u64 = 3_000_000;

/// The steps that starting a finite model counts for each rule.
const MODEL_SETUP: usize = 8;

/// What is entailed on one database.
pub struct Derived {
    pub facts: OrderedSet<Atom>,
    pub is_inconsistent: bool,
    /// Whether nothing else follows.
    pub is_settled: bool,
    /// Whether it is settled only for the reading in which the rules outside the regular class fire on named
    /// individuals alone. OWL reasoners read SWRL rules so, and an import falls back on that.
    pub is_for_named: bool,
}

/// The patience for a question that stands alone.
pub fn patience(ontology: &Ontology) -> u64 {
    if ontology.notes.has_axioms() {
        PATIENCE
    } else {
        u64::MAX
    }
}

pub struct Deriver {
    ontology: Arc<Ontology>,
    /// The ontology's rules under their own numbers, then a rule for each constraint, and then one for each test.
    rules: Vec<Rule>,
    evaluator: Evaluator,
    /// The heads of the constraints' rules, and of the tests'.
    falsum: Pred,
    pub goals: Vec<Pred>,
    /// For finite models, if the rules are outside the regular class.
    indexed: Option<RuleSet>,
    patience: u64,
}

impl Reasoner {
    /// A deriver for databases over `schema`. The fewer rules those can fire, the sooner it is set up.
    /// Each of `tests` gets a goal: a predicate without places that holds where the test has a match.
    /// Rules outside the regular class get `patience` steps in all.
    pub(crate) fn deriver(
        &self,
        ontology: &Arc<Ontology>,
        schema: &Schema,
        tests: Vec<Vec<Atom>>,
        patience: u64,
    ) -> Deriver {
        let query = Arc::new(Ucq::new(0, Vec::new()));
        let omq = Omq {
            schema: Arc::default(),
            ontology: ontology.clone(),
            query,
        };
        let mut helpers = self.helpers([&omq]);
        let falsum = helpers.fresh("false", 0);
        let goals: Vec<Pred> = tests.iter().map(|_| helpers.fresh("goal", 0)).collect();
        let violations = ontology
            .constraints()
            .iter()
            .map(|constraint| (constraint.body.body().to_vec(), falsum));
        let more = violations.chain(tests.into_iter().zip(goals.iter().copied()));
        let more = more.map(|(body, head)| Rule::new(Tgd::new(body, vec![Atom::new(head, [])])));
        let whole = Arc::new(Ontology::new(
            ontology.rules().iter().cloned().chain(more).collect(),
            Vec::new(),
        ));
        let mut live = productive(whole.rules(), schema);
        live.sort_unstable();
        let live = Vec::from_iter(live.into_iter().map(|at| whole.rules()[at].clone()));
        let rules = Ontology::relevant_among(
            &live,
            whole
                .preds()
                .iter()
                .copied()
                .filter(|pred| pred.arity() <= 1),
        );
        let omq = Omq {
            ontology: whole,
            ..omq
        };
        let evaluator = Evaluator::new(&omq, rules.clone(), self.helpers([&omq]));
        Deriver {
            ontology: ontology.clone(),
            rules,
            evaluator,
            falsum,
            goals,
            indexed: None,
            patience,
        }
    }
}

impl Deriver {
    /// The facts on the terms of `database`, for the `wanted` predicates. None of those has two places or more.
    pub fn derive(
        &mut self,
        database: &Instance,
        wanted: impl Fn(Pred) -> bool,
        budget: &Budget,
    ) -> Limited<Derived> {
        let falsum = self.falsum;
        let wanted = |pred| pred == falsum || wanted(pred);
        let (types, fit) = self.evaluator.types(budget)?;
        let (root, mut is_exact) = (types.chase(database, budget)?, fit.is_exact());
        let mut facts: OrderedSet<Atom> = types.facts(&root, wanted).collect();
        if !is_exact && self.patience > 0 {
            let start = budget.spent();
            is_exact = budget
                .turn(self.patience, || {
                    self.complete(database, wanted, &mut facts, budget)
                })?
                .is_some();
            self.patience = self.patience.saturating_sub(budget.spent() - start);
        }
        let is_inconsistent = facts.shift_remove(&Atom::new(falsum, []));
        let is_for_named = !is_exact && !is_inconsistent && self.ontology.notes.has_axioms();
        Ok(Derived {
            facts,
            is_inconsistent,
            is_settled: is_exact || is_inconsistent || is_for_named,
            is_for_named,
        })
    }

    /// Tells it how many databases will come. If its patience cannot last for them, it spends none on the first few.
    pub fn expect(&mut self, databases: usize) {
        if self.patience < (MODEL_SETUP * self.rules.len()) as u64 * databases as u64 {
            self.patience = 0;
        }
    }

    /// Adds what the types miss. A finite model has all of that, and each of its facts is put to the test.
    fn complete(
        &mut self,
        database: &Instance,
        wanted: impl Fn(Pred) -> bool,
        facts: &mut OrderedSet<Atom>,
        budget: &Budget,
    ) -> Limited<()> {
        budget.spend(MODEL_SETUP * self.rules.len())?;
        let rules = self
            .indexed
            .get_or_insert_with(|| RuleSet::new(self.rules.clone()));
        let mut model = Fixpoint::new(rules, database.clone()).folded(1);
        model.run(budget)?;
        let terms = database.domain();
        let is_open = |fact: &Atom| {
            !facts.contains(fact) && fact.args.iter().all(|term| terms.contains(term))
        };
        for fact in Vec::from_iter(model.instance().restricted(wanted).facts().filter(is_open)) {
            self.evaluator.retarget(fact.pred);
            if self.evaluator.holds(database, &fact.args, budget)? {
                facts.insert(fact);
            }
        }
        Ok(())
    }

    /// The rules and constraints that one derivation uses, in the order in which they fire.
    /// It derives `fact`, or without one a violation. `None` if there is no such derivation.
    pub fn grounds(
        &mut self,
        database: &Instance,
        fact: Option<&Atom>,
        budget: &Budget,
    ) -> Limited<Option<Vec<Dependency>>> {
        let goal = fact.cloned().unwrap_or(Atom::new(self.falsum, []));
        self.evaluator.retarget(goal.pred);
        let explanation = self.evaluator.explain(database, &goal.args, budget)?;
        Ok(explanation.map(|explanation| used(&explanation.proof, &self.ontology)))
    }
}

/// The dependencies of `ontology` that a proof uses, each after those that its premises need.
/// A rule whose number is past the last stands for a constraint.
pub fn used(proof: &Proof, ontology: &Ontology) -> Vec<Dependency> {
    let (mut order, mut is_met) = (OrderedSet::default(), vec![false; proof.steps.len()]);
    let mut stack = Vec::from_iter(proof.roots.iter().map(|&root| (root, false)));
    while let Some((at, is_ready)) = stack.pop() {
        if is_ready {
            order.extend(
                proof.steps[at]
                    .rule
                    .as_ref()
                    .and_then(|rule| rule.number.checked_sub(1)),
            );
        } else if !std::mem::replace(&mut is_met[at], true) {
            stack.push((at, true));
            stack.extend(
                proof.steps[at]
                    .premises
                    .iter()
                    .rev()
                    .map(|&premise| (premise, false)),
            );
        }
    }
    let dependency = |at: usize| match at.checked_sub(ontology.rules().len()) {
        None => Some(Dependency::Tgd(ontology.rules()[at].tgd.clone())),
        Some(at) => ontology
            .constraints()
            .get(at)
            .map(|constraint| Dependency::Constraint(constraint.body.clone())),
    };
    order.into_iter().filter_map(dependency).collect()
}
