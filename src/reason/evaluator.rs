//! Checking and explaining single answers of one OMQ, on many small databases.

use super::{Reasoner, Strategy, all_full, all_guarded, take_turns};
use crate::budget::{Budget, Limited};
use crate::engine::{Fixpoint, Instance, Proof, RuleSet, find_answer};
use crate::logic::{Atom, Cq, Helpers, Omq, Pred, Rule, Set, Term, Tuple, Ucq};
use crate::methods::guarded::Parts;
use crate::methods::guarded::types::Types;
use crate::methods::regular::{Encoding, Fit, encode, replay};
use crate::methods::rewrite;

/// How many finite models are tried where each fact cannot have a question of its own.
const FEW_MODELS: usize = 3;

/// A match of the query in the chase, with the derivation of its facts.
#[derive(Clone, Debug)]
pub struct Explanation {
    pub disjunct: usize,
    /// The image of each variable of that disjunct.
    pub binding: Vec<Term>,
    /// Its roots are the images of the disjunct's atoms, in order.
    pub proof: Proof,
}

impl Explanation {
    /// The same, with the nulls from `first` on, which are the proof's own, numbered from `free`.
    pub(crate) fn with_nulls_from(mut self, first: usize, free: usize) -> Explanation {
        let is_own = |term: Term| term.is_null() && term.index() >= first;
        let apart = |term: Term| {
            if is_own(term) {
                Term::null(term.index() - first + free)
            } else {
                term
            }
        };
        self.binding
            .iter_mut()
            .for_each(|term| *term = apart(*term));
        self.proof
            .steps
            .iter_mut()
            .for_each(|step| step.fact = step.fact.map(apart));
        self
    }
}

/// The rewriting of one part of a disjunct, with the answer variables that it is for.
struct RewrittenPart {
    vars: Tuple,
    ucq: Ucq,
}

/// Exact if the rules are regular or rewritable, or the chase ends, or a finite model lacks the answer.
/// Otherwise a "no" may take the whole budget.
pub struct Evaluator {
    omq: Omq,
    rules: Vec<Rule>,
    helpers: Helpers,
    /// In the order of their turns. The one that last had the answer comes first.
    strategies: Vec<Strategy>,
    /// What each strategy keeps, once it has had a turn.
    encoding: Option<Encoding>,
    types: Option<Box<Types>>,
    indexed: Option<RuleSet>,
    rewriting: Option<Vec<Vec<RewrittenPart>>>,
}

/// A disjunct that gives `answer` in `instance`, with its match.
fn find(
    query: &Ucq,
    instance: &Instance,
    answer: &[Term],
    budget: &Budget,
) -> Limited<Option<(usize, Vec<Term>)>> {
    for (at, cq) in query.disjuncts().iter().enumerate() {
        if let Some(binding) = find_answer(cq, instance, answer, budget)? {
            return Ok(Some((at, binding)));
        }
    }
    Ok(None)
}

fn rewrite_parts(omq: &Omq, budget: &Budget) -> Limited<Vec<Vec<RewrittenPart>>> {
    let part = |(part, vars): (Cq, Tuple)| {
        Ok(RewrittenPart {
            vars,
            ucq: rewrite::rewrite_fully(&omq.with_query(part), budget)?,
        })
    };
    omq.query
        .disjuncts()
        .iter()
        .map(|cq| cq.parts().into_iter().map(part).collect())
        .collect()
}

/// Chases until the answer shows or the chase ends.
fn chase_for(
    run: &mut Fixpoint<'_>,
    query: &Ucq,
    answer: &[Term],
    budget: &Budget,
) -> Limited<Option<(usize, Vec<Term>)>> {
    let mut checked_size = 0;
    loop {
        let ended = run.round(budget)?;
        // Looking only after the instance has grown by a part keeps a long thin chase linear.
        let size = run.size();
        if ended || size >= checked_size + checked_size / 8 {
            checked_size = size;
            match find(query, run.instance(), answer, budget)? {
                None if !ended => {}
                found => return Ok(found),
            }
        }
    }
}

impl Evaluator {
    pub(crate) fn new(omq: &Omq, rules: Vec<Rule>, helpers: Helpers) -> Evaluator {
        use Strategy::{Chase, Models, Rewriting, Types};
        let strategies = if all_guarded(&rules) {
            vec![Types]
        } else if all_full(&rules) {
            vec![Chase, Types, Rewriting]
        } else {
            vec![Chase, Types, Rewriting, Models]
        };
        Evaluator {
            omq: omq.clone(),
            rules,
            helpers,
            strategies,
            encoding: None,
            types: None,
            indexed: None,
            rewriting: None,
        }
    }

    /// The same evaluator, with the encoding of its rules at hand and the first turn for it.
    pub(crate) fn with_encoding(mut self, encoding: Encoding) -> Evaluator {
        self.encoding = Some(encoding);
        self.prefer(Strategy::Types);
        self
    }

    fn prefer(&mut self, strategy: Strategy) {
        self.strategies.sort_by_key(|&other| other != strategy);
    }

    pub fn omq(&self) -> &Omq {
        &self.omq
    }

    /// The types of the encoded rules, and how well they stand for the rules.
    pub(crate) fn types(&mut self, budget: &Budget) -> Limited<(&mut Types, &Fit)> {
        let encoding = match &mut self.encoding {
            Some(known) => known,
            missing => missing.insert(encode(
                &self.rules,
                self.omq.query.disjuncts(),
                &self.helpers,
                budget,
            )?),
        };
        let types = || {
            Box::new(Types::new(
                &encoding.rules,
                Parts::new(&encoding.query, self.helpers.clone()),
            ))
        };
        Ok((self.types.get_or_insert_with(types), &encoding.fit))
    }

    /// Turns an evaluator for an atomic query or none to the atomic query of a simple predicate.
    pub(crate) fn retarget(&mut self, pred: Pred) {
        (self.omq, self.rewriting) = (self.omq.with_query(Cq::atomic(pred)), None);
        self.encoding
            .iter_mut()
            .for_each(|encoding| encoding.query = vec![Cq::atomic(pred)]);
        self.types
            .iter_mut()
            .for_each(|types| types.retarget(&[Cq::atomic(pred)]));
    }

    /// The facts of the `wanted` simple predicates that the types derive on the terms of a database and the constants
    /// of the rules. They are all that are entailed if the fit is exact.
    pub(crate) fn derived(
        &mut self,
        database: &Instance,
        wanted: impl Fn(Pred) -> bool,
        budget: &Budget,
    ) -> Limited<Vec<Atom>> {
        let types = self.types(budget)?.0;
        let root = types.chase(database, budget)?;
        Ok(types.facts(&root, wanted).collect())
    }

    /// Those of some facts of simple predicates, on the terms of the database, that are shown not to be entailed.
    /// Unless the fit is exact, that takes a finite model, and only a few are tried.
    pub(crate) fn not_entailed(
        &mut self,
        database: &Instance,
        mut facts: Vec<Atom>,
        budget: &Budget,
    ) -> Limited<Vec<Atom>> {
        let preds: Set<Pred> = facts.iter().map(|fact| fact.pred).collect();
        let derived: Set<Atom> = self
            .derived(database, |pred| preds.contains(&pred), budget)?
            .into_iter()
            .collect();
        facts.retain(|fact| !derived.contains(fact));
        if self.types(budget)?.1.is_exact() {
            return Ok(facts);
        }
        let (mut lacking, steps) = (Vec::new(), 1_000_000 + 1_000 * self.rules.len() as u64);
        for memory in 1..=FEW_MODELS {
            let mut model = self.start_chase(database).folded(memory);
            if facts.is_empty() || budget.turn(steps, || model.run(budget))?.is_none() {
                break;
            }
            lacking.extend(facts.extract_if(.., |fact| !model.instance().contains(fact)));
        }
        Ok(lacking)
    }

    /// What had the last answer, as in "checked by ...".
    pub fn name(&self) -> &'static str {
        match self.strategies[0] {
            Strategy::Types | Strategy::Saturation => "the chase with one subtree per type",
            Strategy::Rewriting => "the rewriting",
            Strategy::Chase => "the chase",
            Strategy::Models => "a finite model",
        }
    }

    fn start_chase(&mut self, database: &Instance) -> Fixpoint<'_> {
        Fixpoint::new(
            self.indexed
                .get_or_insert_with(|| RuleSet::new(self.rules.clone())),
            database.clone(),
        )
    }

    fn holds_by_rewriting(
        &mut self,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<bool> {
        let rewriting = match &mut self.rewriting {
            Some(known) => known,
            missing => missing.insert(rewrite_parts(&self.omq, budget)?),
        };
        'disjuncts: for (cq, parts) in self.omq.query.disjuncts().iter().zip(rewriting) {
            let Some(binding) = cq.bind_head(answer) else {
                continue;
            };
            for RewrittenPart { vars, ucq } in parts {
                let values: Tuple = vars.iter().map(|var| var.under(&binding)).collect();
                if find(ucq, database, &values, budget)?.is_none() {
                    continue 'disjuncts;
                }
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// `None` if the strategy cannot tell.
    fn holds_by(
        &mut self,
        strategy: Strategy,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<Option<bool>> {
        let query = self.omq.query.clone();
        match strategy {
            Strategy::Types | Strategy::Saturation => {
                let (types, fit) = self.types(budget)?;
                Ok(Some(types.holds(database, answer, budget)?)
                    .filter(|&holds| holds || fit.is_exact()))
            }
            Strategy::Rewriting => self.holds_by_rewriting(database, answer, budget).map(Some),
            Strategy::Chase => Ok(Some(
                chase_for(&mut self.start_chase(database), &query, answer, budget)?.is_some(),
            )),
            Strategy::Models => {
                for memory in 1.. {
                    if chase_for(
                        &mut self.start_chase(database).folded(memory),
                        &query,
                        answer,
                        budget,
                    )?
                    .is_none()
                    {
                        break;
                    }
                }
                Ok(Some(false))
            }
        }
    }

    /// Whether `answer` is entailed. It may hold nulls of the database, which count as constants.
    pub fn holds(
        &mut self,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<bool> {
        // The chase may give a null of its own the number of one that the database lacks.
        let is_foreign =
            |term: &Term| term.is_null() && database.terms().all(|other| other != *term);
        if answer.iter().take(self.omq.query.arity()).any(is_foreign) {
            return Ok(false);
        }
        let steps = 20_000 + 100 * (database.len() + self.rules.len()) as u64;
        let strategies = self.strategies.clone();
        let result = take_turns(&strategies, steps, budget, |strategy, _| {
            self.holds_by(strategy, database, answer, budget)
        })?;
        Ok(result.is_some_and(|(strategy, holds)| {
            self.prefer(strategy);
            holds
        }))
    }

    fn explain_by_types(
        &mut self,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<Option<Explanation>> {
        let (types, fit) = self.types(budget)?;
        let is_encoded = !matches!(fit, Fit::Guarded);
        let Some((disjunct, proof)) = types.explain(database, answer, budget)? else {
            return Ok(None);
        };
        if is_encoded {
            let replayed = replay(
                &proof,
                &self.rules,
                self.omq.query.disjuncts(),
                answer,
                budget,
            )?;
            return Ok(replayed.map(|(disjunct, binding, proof)| Explanation {
                disjunct,
                binding,
                proof,
            }));
        }
        let matched = proof
            .roots
            .iter()
            .map(|&root| proof.steps[root].fact.clone())
            .collect();
        let cq = &self.omq.query.disjuncts()[disjunct];
        Ok(find_answer(cq, &matched, answer, budget)?.map(|binding| {
            let proof = proof.narrowed(cq.body().iter().map(|atom| atom.under(&binding)).collect());
            Explanation {
                disjunct,
                binding,
                proof,
            }
        }))
    }

    /// Why `answer` is entailed, in terms of the OMQ's own rules; `None` if it is not.
    pub fn explain(
        &mut self,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<Option<Explanation>> {
        if self.strategies.len() > 1 && !self.holds(database, answer, budget)? {
            return Ok(None);
        }
        if self.strategies[0] == Strategy::Types {
            return self.explain_by_types(database, answer, budget);
        }
        let query = self.omq.query.clone();
        let mut run = self.start_chase(database).with_proofs();
        Ok(
            chase_for(&mut run, &query, answer, budget)?.map(|(disjunct, binding)| {
                let proof = run.proof(
                    query.disjuncts()[disjunct]
                        .body()
                        .iter()
                        .map(|atom| atom.under(&binding)),
                );
                Explanation {
                    disjunct,
                    binding,
                    proof,
                }
            }),
        )
    }
}

impl Reasoner {
    /// An evaluator for databases over the OMQ's schema.
    pub fn evaluator(&self, omq: &Omq) -> Evaluator {
        Evaluator::new(omq, omq.relevant_rules(), self.helpers([omq]))
    }

    /// Whether `answer` is entailed. For many such questions keep an [`Evaluator`].
    pub fn holds(
        &self,
        omq: &Omq,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<bool> {
        self.evaluator(&omq.over(database.preds()))
            .holds(database, answer, budget)
    }
}
