//! A query under some tgds, with what each strategy keeps from one database to the next.

use std::cell::{OnceCell, RefCell, RefMut};
use std::rc::Rc;
use std::sync::Arc;

use super::explanation::Explanation;
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::engine::{Instance, RuleSet};
use crate::logic::{Cq, Helpers, Omq, Ontology, Pred, Program, Rule, Term, Ucq};
use crate::methods::guarded::Parts;
use crate::methods::guarded::types::Types;
use crate::methods::regular::{Encoding, Fit, complex_predicates, encode, replay};
use crate::methods::rewrite;
use crate::reason::Reasoner;
use crate::reason::plan::{Extent, Reach, Strategy};
use crate::reason::turns::Share;

/// A program that derives some of what follows, or all of it.
pub struct Compiled {
    pub rules: RuleSet,
    pub goal: Ucq,
    pub is_exact: bool,
}

impl Compiled {
    fn new(program: Program, is_exact: bool) -> Rc<Compiled> {
        Rc::new(Compiled {
            rules: RuleSet::new(program.rules),
            goal: program.goal,
            is_exact,
        })
    }

    /// Whether it derives facts of more than two terms.
    pub fn is_wide(&self) -> bool {
        let mut heads = self.rules.rules().iter().flat_map(|rule| rule.head());
        heads.any(|atom| atom.pred.arity() > 2)
    }
}

pub struct Tgds {
    pub omq: Omq,
    /// Those that matter. A question may add some, whose numbers lie past the ontology's.
    pub rules: Vec<Rule>,
    helpers: Helpers,
    /// The plan for one answer on a small database. The strategy that last had the answer comes first.
    plan: RefCell<Vec<(Strategy, Share)>>,
    indexed: OnceCell<RuleSet>,
    complex: OnceCell<Vec<Pred>>,
    encoding: OnceCell<Encoding>,
    types: RefCell<Option<Box<Types>>>,
    rewritten: OnceCell<Rc<Compiled>>,
    union: OnceCell<Option<Ucq>>,
    saturated: OnceCell<Rc<Compiled>>,
}

/// The content of a cell, which `make` fills if it is empty.
fn kept<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Limited<T>) -> Limited<&T> {
    match cell.get() {
        Some(known) => Ok(known),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}

impl Tgds {
    pub fn new(omq: Omq, rules: Vec<Rule>, helpers: Helpers) -> Tgds {
        Tgds {
            omq,
            rules,
            helpers,
            plan: RefCell::default(),
            indexed: OnceCell::new(),
            complex: OnceCell::new(),
            encoding: OnceCell::new(),
            types: RefCell::default(),
            rewritten: OnceCell::new(),
            union: OnceCell::new(),
            saturated: OnceCell::new(),
        }
    }

    /// Hands it the encoding of its rules, and gives the types the first turn.
    pub fn set_encoding(&mut self, encoding: Encoding) {
        self.encoding = encoding.into();
        self.prefer(Strategy::Types);
    }

    /// Turns from an atomic query, or none, to the atomic query of a simple predicate. The types stay.
    pub fn retarget(&mut self, pred: Pred) {
        self.omq = self.omq.with_query(Cq::atomic(pred));
        self.rewritten.take();
        self.union.take();
        self.saturated.take();
        if let Some(encoding) = self.encoding.get_mut() {
            encoding.query = vec![Cq::atomic(pred)];
        }
        if let Some(types) = self.types.get_mut() {
            types.retarget(&[Cq::atomic(pred)]);
        }
    }

    fn reach(&self) -> Reach<'_> {
        Reach {
            rules: &self.rules,
            query: &self.omq.query,
            helpers: &self.helpers,
        }
    }

    fn kept_plan(&self) -> RefMut<'_, Vec<(Strategy, Share)>> {
        let mut plan = self.plan.borrow_mut();
        if plan.is_empty() {
            *plan = self.reach().for_one_answer();
        }
        plan
    }

    pub fn plan(
        &self,
        extent: Extent,
        database: &Instance,
        budget: &Budget,
    ) -> Limited<Vec<(Strategy, Share)>> {
        if Reach::is_one_small(extent, database.len()) {
            return Ok(self.kept_plan().clone());
        }
        self.reach().for_database(extent, database, budget)
    }

    /// Gives a strategy the first turn at the next single answer.
    pub fn prefer(&self, strategy: Strategy) {
        let mut plan = self.kept_plan();
        if let Some(at) = plan.iter().position(|&(other, _)| other == strategy) {
            plan[..=at].rotate_right(1);
            plan[0].1 = Share::WHOLE;
        }
    }

    pub fn indexed(&self) -> &RuleSet {
        self.indexed
            .get_or_init(|| RuleSet::new(self.rules.clone()))
    }

    /// The predicates that chains give. The types have only some of their facts.
    pub fn complex(&self) -> &[Pred] {
        self.complex
            .get_or_init(|| complex_predicates(&self.rules).into_iter().collect())
    }

    fn encoding(&self, budget: &Budget) -> Limited<&Encoding> {
        let query = self.omq.query.disjuncts();
        kept(&self.encoding, || {
            encode(&self.rules, query, &self.helpers, budget)
        })
    }

    /// The types of the encoded rules, and how well they stand for the rules.
    pub fn types(&self, budget: &Budget) -> Limited<(RefMut<'_, Types>, &Fit)> {
        let encoding = self.encoding(budget)?;
        let new = || {
            Box::new(Types::new(
                &encoding.rules,
                Parts::new(&encoding.query, self.helpers.clone()),
            ))
        };
        let types = RefMut::map(self.types.borrow_mut(), |types| {
            &mut **types.get_or_insert_with(new)
        });
        Ok((types, &encoding.fit))
    }

    /// The derivation that the types give, in terms of the OMQ's own rules.
    pub fn explain_by_types(
        &self,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<Option<Explanation>> {
        let (mut types, fit) = self.types(budget)?;
        let Some((_, proof)) = types.explain(database, answer, budget)? else {
            return Ok(None);
        };
        if matches!(fit, Fit::Guarded) {
            return Explanation::within(&self.omq.query, &proof, answer, budget);
        }
        let replayed = replay(
            &proof,
            &self.rules,
            self.omq.query.disjuncts(),
            answer,
            budget,
        )?;
        Ok(replayed.map(|(disjunct, binding, proof)| Explanation {
            disjunct,
            binding,
            proof,
        }))
    }

    fn under_rules(&self, query: Arc<Ucq>, budget: &Budget) -> Limited<Omq> {
        budget.spend(self.rules.len())?;
        Ok(Omq {
            schema: self.omq.schema.clone(),
            ontology: Arc::new(Ontology::new(self.rules.clone(), Vec::new())),
            query,
        })
    }

    /// The rewriting as a union, if that is quickly listed.
    pub fn small_union(&self, budget: &Budget) -> Limited<&Option<Ucq>> {
        kept(&self.union, || {
            let omq = self.under_rules(self.omq.query.clone(), budget)?;
            budget.turn(allowances::UNION_FOR_A_TUPLE, || {
                rewrite::rewrite_fully(&omq, budget)
            })
        })
    }

    /// The rewriting of `query` as a program.
    pub fn rewriting_of(&self, query: Arc<Ucq>, budget: &Budget) -> Limited<Rc<Compiled>> {
        let omq = self.under_rules(query, budget)?;
        let program = rewrite::program(&omq, &mut self.helpers.clone(), budget)?;
        Ok(Compiled::new(program, true))
    }

    pub fn rewriting(&self, budget: &Budget) -> Limited<Rc<Compiled>> {
        kept(&self.rewritten, || {
            self.rewriting_of(self.omq.query.clone(), budget)
        })
        .cloned()
    }

    pub fn saturation(&self, reasoner: &Reasoner, budget: &Budget) -> Limited<Rc<Compiled>> {
        let saturate = || {
            let encoding = self.encoding(budget)?;
            let saturated =
                reasoner.saturate_with(&self.omq, encoding, self.helpers.clone(), budget)?;
            Ok(Compiled::new(saturated.program, saturated.fit.is_exact()))
        };
        kept(&self.saturated, saturate).cloned()
    }
}
