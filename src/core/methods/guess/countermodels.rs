//! Finite models of a theory and a database.

use std::sync::Arc;

use super::circuit::{Bound, Circuit, Lit};
use super::growth::{Growth, Problem};
use super::model::{Axioms, Model};
use super::table::Facts;
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Atom, Cq, Egd, Map, OrderedSet, Rule, Term, Tuple, Ucq};

/// With no egds, new terms can do all that a database's can. So only a database with at most this many lends its own.
const FEW_TERMS: usize = 32;

/// A search for finite models in which a query has ever fewer answers.
pub struct Countermodels {
    question: Question,
    growth: Growth<Grounding>,
}

/// What a model has to lack one of.
pub enum Doubts {
    /// Any model will do.
    None,
    Answers(Vec<Tuple>),
    Facts(Vec<Atom>),
}

struct Question {
    axioms: Axioms,
    database: Arc<Instance>,
    query: Arc<Ucq>,
    /// The terms of the database and the constants.
    named: OrderedSet<Term>,
    doubts: Doubts,
}

struct Grounding {
    size: usize,
    model: Option<Model>,
    /// When each tuple is an answer.
    answers: Option<Map<Tuple, Lit>>,
    /// How many doubts the last clause about them had.
    doubted: Option<usize>,
}

impl Countermodels {
    /// The models satisfy `rules` and `egds`, and no `forbidden` query holds in them. They keep all terms of the
    /// database apart, so the caller first merges the nulls that the egds equate.
    pub fn new(
        rules: &[Rule],
        egds: Vec<Egd>,
        forbidden: Vec<Cq>,
        database: Arc<Instance>,
        query: Arc<Ucq>,
    ) -> Countermodels {
        let axioms = Axioms::new(rules, egds, forbidden);
        let named = database.terms().chain(axioms.constants()).collect();
        let question = Question {
            axioms,
            database,
            query,
            named,
            doubts: Doubts::None,
        };
        Countermodels {
            question,
            growth: Growth::new(),
        }
    }

    /// A model that lacks one of the things in doubt. From call to call those may only get fewer. It gives `None` when
    /// no domain within reach has one, which proves nothing.
    pub fn find(&mut self, doubts: Doubts, budget: &Budget) -> Limited<Option<Instance>> {
        self.question.doubts = doubts;
        if !self.growth.solve(&self.question, budget)? {
            return Ok(None);
        }
        let attempt = self.growth.solved();
        let model = attempt.grounding.model.as_ref();
        Ok(model.map(|model| model.facts.chosen(&attempt.circuit)))
    }
}

impl Question {
    /// A literal for each of `tuples` that may be an answer.
    fn answers(
        &self,
        model: &Model,
        tuples: &[Tuple],
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Limited<Map<Tuple, Lit>> {
        let wanted: OrderedSet<&[Term]> = tuples.iter().map(|tuple| &tuple[..]).collect();
        let mut matcher = model.matcher(Some(Bound::Upper), circuit, budget);
        let mut answers = Map::default();
        for (tuple, condition) in matcher.answers(&self.query, |tuple| wanted.contains(tuple))? {
            answers.insert(tuple, circuit.all(&condition, Bound::Upper, budget)?);
        }
        Ok(answers)
    }

    fn model(&self, size: usize, circuit: &Circuit, budget: &Budget) -> Limited<Model> {
        let mut facts = Facts::default();
        for fact in self.database.facts() {
            budget.spend(8)?;
            facts.set(&fact, circuit.truth());
        }
        let first = self.database.next_null();
        let mut pool = Vec::new();
        if self.axioms.has_egds() || self.named.len() <= FEW_TERMS {
            pool.extend(&self.named);
        }
        pool.extend((first..first + size).map(Term::null));
        Ok(Model::new(&self.axioms, facts, pool, first + size))
    }
}

impl Problem for Question {
    type Grounding = Grounding;

    fn begin(&self, size: usize) -> Option<Grounding> {
        (size == 0 || self.axioms.has_choices()).then_some(Grounding {
            size,
            model: None,
            answers: None,
            doubted: None,
        })
    }

    fn ground(&self, it: &mut Grounding, circuit: &mut Circuit, budget: &Budget) -> Limited<()> {
        let model = match &mut it.model {
            Some(model) => model,
            None => it.model.insert(self.model(it.size, circuit, budget)?),
        };
        model.ground(&self.axioms, circuit, budget)?;
        let count = match &self.doubts {
            Doubts::None => return Ok(()),
            Doubts::Answers(tuples) => tuples.len(),
            Doubts::Facts(facts) => facts.len(),
        };
        if it.doubted == Some(count) {
            return Ok(());
        }
        let mut holding = Vec::new();
        if let Doubts::Facts(facts) = &self.doubts {
            holding.extend(facts.iter().map(|fact| model.facts.get(fact)));
        }
        if let Doubts::Answers(tuples) = &self.doubts {
            let answers = match &it.answers {
                Some(answers) => answers,
                None => it
                    .answers
                    .insert(self.answers(model, tuples, circuit, budget)?),
            };
            holding.extend(tuples.iter().map(|tuple| answers.get(tuple).copied()));
        }
        // What has no literal is lacking in every model.
        if let Some(holding) = holding.into_iter().collect::<Option<Vec<Lit>>>() {
            circuit.require(&holding, &[], budget)?;
        }
        it.doubted = Some(count);
        Ok(())
    }
}
