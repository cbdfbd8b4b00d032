//! Witnesses against a containment, guessed as in Theorem 11 of the paper.

use std::sync::Arc;

use super::circuit::{Bound, Circuit, Lit, Role};
use super::derivation::{Derivation, Reach};
use super::growth::{Growth, Problem};
use super::model::{Axioms, Model};
use super::strata::Strata;
use super::table::Facts;
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Atom, Cq, Egd, Map, Omq, OmqWithEgds, OrderedSet, Pred, Term, Tuple, Ucq};

/// The fewest steps that a fact of the database adds to a grounding.
const STEPS_FOR_A_FACT: u64 = 64;

/// A database on which the left side has an answer that the right side lacks. Its nulls stand for fresh constants.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub facts: Vec<Atom>,
    pub answer: Tuple,
    /// Whether it is known that the left side needs every fact.
    pub is_minimal: bool,
}

/// A search for a witness.
pub struct Witnesses {
    question: Question,
    growth: Growth<Grounding>,
    /// The guess, while facts are dropped from it and afterwards.
    found: Option<Candidate>,
}

struct Question {
    /// The predicates of the data schema that the left side reads.
    schema: Vec<Pred>,
    constants: OrderedSet<Term>,
    /// Whether some rule reads [`Pred::NAMED`], which holds of every term of a database.
    has_names: bool,
    left: Strata,
    queries: [Arc<Ucq>; 2],
    /// What the database needs a model of: the right side, and then the left if it can fail.
    axioms: Vec<Axioms>,
    /// Whether the derivation has every answer of the left side.
    is_exact: bool,
}

struct Grounding {
    size: usize,
    parts: Option<Parts>,
    /// Each tuple that may be the answer, with the literal that picks it.
    picks: Option<Vec<(Tuple, Lit)>>,
}

struct Parts {
    database: Facts,
    derivation: Derivation,
    models: Vec<Model>,
}

/// What a model of `side` has to satisfy, as far as it bears on `goals` and on whether there is one.
fn axioms(side: &OmqWithEgds, goals: OrderedSet<Pred>, is_consistent: bool) -> Axioms {
    let ontology = side.theory.without_egds();
    let egds = side.theory.live_egds(&side.schema);
    let constraints = ontology.constraints().iter().filter(|_| is_consistent);
    let forbidden: Vec<Cq> = constraints.map(|it| it.body.clone()).collect();
    let bodies = egds
        .iter()
        .flat_map(Egd::body)
        .chain(forbidden.iter().flat_map(Cq::body));
    let rules = ontology.relevant(bodies.map(|atom| atom.pred).chain(goals));
    Axioms::new(&rules, egds, forbidden)
}

impl Witnesses {
    /// The database has a model under the egds of each side, and if it `is_consistent` under their constraints too.
    /// The answer is derived by `deriving`, which is the left side with tgds for its egds.
    pub fn new(deriving: &Omq, [left, right]: [&OmqWithEgds; 2], is_consistent: bool) -> Witnesses {
        let rules = deriving.relevant_rules();
        let atoms = rules
            .iter()
            .flat_map(|rule| rule.body())
            .chain(left.query.atoms());
        let mut read: OrderedSet<Pred> = atoms.map(|atom| atom.pred).collect();
        read.shift_remove(&Pred::NAMED);
        let mut all = vec![axioms(right, right.query.preds(), is_consistent)];
        let own = axioms(left, OrderedSet::default(), is_consistent);
        if own.can_fail() && !Arc::ptr_eq(&left.theory, &right.theory) {
            all.push(own);
        }
        let mut constants: OrderedSet<Term> = rules.iter().flat_map(|it| it.constants()).collect();
        constants.extend(left.query.constants());
        // A constant of an egd may be the only value that a fact can have.
        constants.extend(
            all.iter()
                .filter(|it| it.has_egds())
                .flat_map(Axioms::constants),
        );
        let strata = Strata::new(&rules);
        let question = Question {
            schema: read.intersection(&left.schema).copied().collect(),
            constants,
            has_names: left.schema.contains(&Pred::NAMED),
            is_exact: strata.strata.iter().all(|it| !it.is_recursive),
            left: strata,
            queries: [left.query.clone(), right.query.clone()],
            axioms: all,
        };
        Witnesses {
            question,
            growth: Growth::new(),
            found: None,
        }
    }

    /// A witness, and from then on the same one. It gives `None` when no domain within reach has one, which proves
    /// nothing.
    pub fn find(&mut self, budget: &Budget) -> Limited<Option<Candidate>> {
        if self.found.is_none() && !self.growth.solve(&self.question, budget)? {
            return Ok(None);
        }
        let attempt = self.growth.solved();
        let circuit = &mut attempt.circuit;
        let (Some(parts), Some(picks)) = (&attempt.grounding.parts, &attempt.grounding.picks)
        else {
            unreachable!("a solved attempt is grounded");
        };
        let found = self.found.get_or_insert_with(|| {
            let picked = picks.iter().find(|(_, pick)| circuit.holds(*pick));
            Candidate {
                facts: parts.database.chosen(circuit).facts().collect(),
                answer: picked.expect("a clause asks for a pick").0.clone(),
                is_minimal: self.question.is_exact,
            }
        });
        for (_, pick) in picks.iter().filter(|(answer, _)| *answer == found.answer) {
            circuit.require(&[], &[*pick], budget)?;
        }
        shrink(&mut found.facts, &parts.database, circuit, budget)?;
        Ok(Some(found.clone()))
    }
}

/// Drops each of `facts` that the derivation can do without. A model of them all is one of the rest.
fn shrink(
    facts: &mut Vec<Atom>,
    database: &Facts,
    circuit: &mut Circuit,
    budget: &Budget,
) -> Limited<()> {
    let chosen: Instance = facts.iter().cloned().collect();
    let mut open = Vec::new();
    for (fact, lit) in database.iter() {
        budget.tick()?;
        if chosen.contains(&fact) {
            open.push(lit);
        } else if !circuit.is_sure(!lit) {
            circuit.require(&[lit], &[], budget)?;
        }
    }
    while let Some(lit) = open.pop() {
        if circuit.is_sure(lit) || circuit.is_sure(!lit) {
            continue;
        }
        if !circuit.solve(&[!lit], budget)? {
            circuit.require(&[], &[lit], budget)?;
            continue;
        }
        let unused = Vec::from_iter(open.iter().copied().filter(|&it| !circuit.holds(it)));
        for lit in unused.into_iter().chain([lit]) {
            circuit.require(&[lit], &[], budget)?;
        }
    }
    facts.retain(|fact| database.get(fact).is_some_and(|lit| circuit.is_sure(lit)));
    Ok(())
}

impl Question {
    fn with_names(&self, mut facts: Facts, terms: &OrderedSet<Term>, circuit: &Circuit) -> Facts {
        for &term in terms.iter().filter(|_| self.has_names) {
            facts.set(&Atom::new(Pred::NAMED, [term]), circuit.truth());
        }
        facts
    }

    fn parts(&self, size: usize, circuit: &mut Circuit, budget: &Budget) -> Limited<Parts> {
        let mut domain = self.constants.clone();
        domain.extend((0..size).map(Term::null));
        let mut database = Facts::default();
        for &pred in &self.schema {
            for fact in Atom::all_over(pred, &domain) {
                database.admit(&fact, Role::Guessed, circuit, budget)?;
            }
        }
        let mut models = Vec::new();
        for axioms in &self.axioms {
            let mut facts = Facts::default();
            for (fact, given) in database.iter() {
                let lit = facts.admit(&fact, axioms.role(), circuit, budget)?;
                circuit.require(&[given], &[lit], budget)?;
            }
            let pool: OrderedSet<Term> = domain.iter().copied().chain(axioms.constants()).collect();
            let facts = self.with_names(facts, &pool, circuit);
            models.push(Model::new(axioms, facts, pool.into_iter().collect(), size));
        }
        let reach = Reach {
            rounds: 2 + domain.len(),
            depth: 1 + size / 2,
        };
        Ok(Parts {
            derivation: Derivation::new(
                self.with_names(database.clone(), &domain, circuit),
                reach,
                size,
            ),
            database,
            models,
        })
    }

    /// Asks for an answer that the left side derives, and that the model of the right lacks.
    fn picks(
        &self,
        size: usize,
        parts: &Parts,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Limited<Vec<(Tuple, Lit)>> {
        let [left, right] = &self.queries;
        let is_named = |tuple: &[Term]| tuple.iter().all(|it| it.is_const() || it.index() < size);
        let derived = parts
            .derivation
            .matcher(circuit, budget)
            .answers(left, is_named)?;
        let mut matcher = parts.models[0].matcher(Some(Bound::Upper), circuit, budget);
        let held: Map<_, _> = matcher.answers(right, is_named)?.into_iter().collect();
        let mut picks = Vec::new();
        for (answer, condition) in derived {
            let pick = circuit.variable(Role::Guessed, budget)?;
            for lit in condition {
                circuit.require(&[pick], &[lit], budget)?;
            }
            if let Some(condition) = held.get(&answer) {
                circuit.require(condition, &[!pick], budget)?;
            }
            picks.push((answer, pick));
        }
        let options = Vec::from_iter(picks.iter().map(|&(_, pick)| pick));
        circuit.require(&[], &options, budget)?;
        Ok(picks)
    }
}

impl Problem for Question {
    type Grounding = Grounding;

    fn begin(&self, size: usize) -> Option<Grounding> {
        let terms = (self.constants.len() + size) as u64;
        let rows = self
            .schema
            .iter()
            .map(|pred| terms.saturating_pow(pred.arity() as u32));
        let fits = rows.fold(0, u64::saturating_add) <= allowances::GROUNDING / STEPS_FOR_A_FACT;
        fits.then_some(Grounding {
            size,
            parts: None,
            picks: None,
        })
    }

    fn ground(&self, it: &mut Grounding, circuit: &mut Circuit, budget: &Budget) -> Limited<()> {
        let parts = match &mut it.parts {
            Some(parts) => parts,
            None => it.parts.insert(self.parts(it.size, circuit, budget)?),
        };
        parts.derivation.ground(&self.left, circuit, budget)?;
        for (model, axioms) in parts.models.iter_mut().zip(&self.axioms) {
            model.ground(axioms, circuit, budget)?;
        }
        if it.picks.is_none() {
            it.picks = Some(self.picks(it.size, parts, circuit, budget)?);
        }
        Ok(())
    }
}
