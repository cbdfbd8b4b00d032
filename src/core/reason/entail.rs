//! Whether a rule follows from a theory: its head must hold on its frozen body, in every model that there is.

use std::sync::Arc;

use super::Reasoner;
use super::oracle::{Consequences, Goal, Oracle};
use super::turns::{equally, take_turns};
use super::unfolder::{Case, Unfolder, assertions};
use super::verdict::Verdict;
use super::witness::Witness;
use crate::allowances;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::{Instance, Proof, find_answer};
use crate::logic::{
    Atom, Cq, Dependency, Egd, Map, Ontology, OrderedSet, Pred, Rule, Set, Term, Theory, Tuple,
};
use crate::methods::chase::{Chase, Start, Variant};

/// With more cases than this, one oracle for them all is worth setting up.
const FEW_CASES: usize = 3;
/// With more asserted tuples than this, their relations are worked out once, and no tuple gets a test of its own.
const FEW_TUPLES: usize = 50;
/// The most steps of a chase that is shown as evidence.
const SHOWN_STEPS: usize = 200;

/// The fact of two or more constants that a case asserts, if that is all it does.
fn tuple_asked(case: &Case) -> Option<&Atom> {
    let is_tuple =
        |fact: &Atom| fact.args.len() > 1 && fact.args.iter().all(|term| term.is_const());
    match (&case.body[..], &case.head[..]) {
        ([], [fact]) if is_tuple(fact) => Some(fact),
        _ => None,
    }
}

/// A theory with some facts.
#[derive(Clone, Default)]
pub struct Knowledge {
    pub theory: Arc<Theory>,
    pub facts: Arc<Instance>,
}

impl From<Arc<Theory>> for Knowledge {
    fn from(theory: Arc<Theory>) -> Knowledge {
        Knowledge {
            theory,
            facts: Arc::default(),
        }
    }
}

/// Something that may follow. A fact is a tgd without a body.
#[derive(Clone, Debug)]
pub enum Claim {
    Dependency(Dependency),
    Egd(Egd),
}

impl From<&Rule> for Claim {
    fn from(rule: &Rule) -> Claim {
        Claim::Dependency(Dependency::Tgd(rule.tgd.clone()))
    }
}

impl Claim {
    /// Its body, with the terms that its head speaks of as the answer. They are the first of its variables.
    pub fn body(&self) -> Cq {
        match self {
            Claim::Dependency(Dependency::Tgd(tgd)) => tgd.sides().0,
            Claim::Dependency(Dependency::Constraint(body)) => body.clone(),
            Claim::Egd(egd) => egd.sides(),
        }
    }

    /// Every dependency of a theory: the tgds, the constraints, and the egds.
    pub fn all(theory: &Theory) -> impl Iterator<Item = Claim> + '_ {
        let egds = theory.egds().iter().cloned().map(Claim::Egd);
        theory
            .without_egds()
            .dependencies()
            .map(Claim::Dependency)
            .chain(egds)
    }
}

/// A "no" gives a case of the claim whose body has a model without its head. An unknown without a stop is a claim that
/// asks for something to exist that meets a universal restriction, which no tgd can test for.
pub type Finding = Verdict<(), Case>;

/// The first claim that does not follow.
pub struct Failure {
    /// Its place among the claims.
    pub claim: usize,
    pub case: Case,
    /// The premises' facts with the body of the case, and the values of its frontier.
    pub witness: Witness,
}

/// Whether each of some claims follows, and whether all do.
pub struct Entailment {
    pub claims: Vec<Claim>,
    pub follows: Vec<Option<bool>>,
    /// A "yes" to a single claim has the derivation of its head, if that was quickly found.
    pub verdict: Verdict<Option<Proof>, Box<Failure>>,
}

/// Premises, ready to judge the claims of another theory.
pub struct Judge {
    reasoner: Reasoner,
    /// With the other's definitions of helpers, which claim nothing.
    premises: Knowledge,
    unfolder: Unfolder,
    /// The premises, and the parts of the axioms that both theories have.
    evident: Set<Dependency>,
}

impl Judge {
    /// Cases that together say what a claim does. Two terms are equal if one term has the marks of both.
    fn cases(&self, claim: &Claim, budget: &Budget) -> Limited<Vec<Case>> {
        match claim {
            Claim::Dependency(dependency) => self.unfolder.cases(dependency, budget),
            Claim::Egd(egd) => Ok(vec![self.reasoner.case_of_egd(egd)]),
        }
    }

    fn is_evident(&self, claim: &Claim) -> bool {
        match claim {
            Claim::Egd(egd) => self
                .premises
                .theory
                .egds()
                .iter()
                .any(|other| other.meaning() == egd.meaning()),
            Claim::Dependency(dependency) => match (dependency.body(), dependency.head()) {
                ([], [fact]) if self.premises.facts.contains(fact) => true,
                _ => self.evident.contains(dependency),
            },
        }
    }

    /// The claims take turns, so that one whose chase never ends hides no other.
    /// After a round in which one fails, only a `thorough` judge goes on.
    pub fn each(&self, claims: &[Claim], thorough: bool, budget: &Budget) -> Vec<Finding> {
        budget.phase("checking rules");
        let mut findings = Vec::from_iter(
            claims
                .iter()
                .map(|claim| self.is_evident(claim).then_some(Verdict::Yes(()))),
        );
        let judged = self
            .together(claims, &mut findings, budget)
            .and_then(|()| self.in_turns(claims, thorough, &mut findings, budget));
        let stop = judged.err().unwrap_or(Stop::Steps);
        findings
            .into_iter()
            .map(|finding| finding.unwrap_or_else(|| stop.into()))
            .collect()
    }

    fn in_turns(
        &self,
        claims: &[Claim],
        thorough: bool,
        findings: &mut [Option<Finding>],
        budget: &Budget,
    ) -> Limited<()> {
        let first = allowances::CLAIM.of(self.premises.facts.len() + self.premises.theory.len());
        let open = Vec::from_iter((0..claims.len()).filter(|&at| findings[at].is_none()));
        let has_failed = findings
            .iter()
            .any(|finding| matches!(finding, Some(Verdict::No(_))));
        let mut last_turn = (has_failed && !thorough).then_some(first);
        let attempt = |at: usize, steps: u64| {
            let judge = || {
                self.finding(self.cases(&claims[at], budget)?, |case| {
                    Ok(self.ask(case, budget)?.holds())
                })
            };
            findings[at] = match last_turn {
                None => Some(judge()?),
                Some(last) if steps > last => None,
                Some(last) => budget.turn(last, judge)?,
            };
            if !thorough && matches!(findings[at], Some(Verdict::No(_))) {
                last_turn.get_or_insert(steps);
            }
            Ok(None::<()>)
        };
        take_turns(equally(open), first, budget, attempt).map(drop)
    }

    /// Judges by one oracle, which is what many claims need. Each head is a test of it, on marked terms.
    /// It leaves off at the first claim that takes long.
    fn together(
        &self,
        claims: &[Claim],
        findings: &mut [Option<Finding>],
        budget: &Budget,
    ) -> Limited<()> {
        let open: Vec<usize> = (0..claims.len())
            .filter(|&at| findings[at].is_none())
            .collect();
        let cases = open
            .iter()
            .map(|&at| self.cases(&claims[at], budget))
            .collect::<Limited<Vec<_>>>()?;
        if cases.iter().flatten().count() <= FEW_CASES {
            return Ok(());
        }
        let Knowledge { theory, facts } = &self.premises;
        let marks = |terms: &[Term]| self.reasoner.marks("frontier", terms);
        let relations = self.relations_asked(cases.iter().flatten(), budget)?;
        let in_relations = |case: &Case| Some(relations.as_ref()?.contains(tuple_asked(case)?));
        // The class of a constant needs no test: it is looked up among the facts.
        let is_lookup = |case: &Case| matches!(&case.head[..], [fact] if fact.pred.arity() == 1 && fact.args[0].is_const());
        let test = |case: &Case| {
            let head = case.sides().1;
            [head.body(), &marks(head.head())].concat()
        };
        let variants = cases
            .iter()
            .flatten()
            .flat_map(|case| [case.clone(), self.without_duties(case)]);
        let tests: OrderedSet<Vec<Atom>> = variants
            .filter(|case| {
                !case.head.is_empty() && !is_lookup(case) && in_relations(case).is_none()
            })
            .map(|case| test(&case))
            .collect();
        let given = cases
            .iter()
            .flatten()
            .flat_map(|case| [case.body.clone(), marks(case.sides().0.head())])
            .flatten();
        let schema = given.map(|atom| atom.pred).chain(facts.preds()).collect();
        let deriver = self
            .reasoner
            .deriver(theory, &schema, tests.iter().cloned().collect());
        let mut on_the_facts = None;
        let mut holds = |case: &Case| {
            let tested = || {
                Some(Atom::new(
                    deriver.goals[tests.get_index_of(&test(case))?],
                    [],
                ))
            };
            let goal = if is_lookup(case) {
                Some(case.head[0].clone())
            } else {
                tested()
            };
            let own;
            let derived = match &mut on_the_facts {
                Some(known) if case.body.is_empty() => known,
                missing if case.body.is_empty() => {
                    missing.insert(deriver.derive(facts, |pred| pred.arity() <= 1, budget)?)
                }
                _ => {
                    let (mut database, frontier) = self.frozen(case);
                    for mark in marks(&frontier) {
                        database.insert(&mark);
                    }
                    own = deriver.derive(
                        &database,
                        |pred| goal.as_ref().is_some_and(|goal| goal.pred == pred),
                        budget,
                    )?;
                    &own
                }
            };
            let is_derived = goal.is_some_and(|goal| derived.facts.contains(&goal));
            Ok(derived.is_inconsistent || in_relations(case).unwrap_or(is_derived))
        };
        let steps = allowances::SHARED_CLAIM.of(facts.len() + theory.len() + tests.len());
        for (at, cases) in open.into_iter().zip(cases) {
            findings[at] = budget.turn(steps, || self.finding(cases, &mut holds))?;
            if findings[at].is_none() {
                break;
            }
        }
        Ok(())
    }

    /// The entailed facts of the predicates whose tuples the cases ask for. `None` if those are few, or this takes long.
    fn relations_asked<'c>(
        &self,
        cases: impl Iterator<Item = &'c Case>,
        budget: &Budget,
    ) -> Limited<Option<Instance>> {
        let asked = Vec::from_iter(cases.filter_map(tuple_asked));
        if asked.len() <= FEW_TUPLES {
            return Ok(None);
        }
        let preds = Vec::from_iter(OrderedSet::from_iter(asked.iter().map(|fact| fact.pred)));
        let Knowledge { theory, facts } = &self.premises;
        let steps = allowances::ASKED_RELATIONS.of(facts.len() + theory.len());
        budget.turn(steps, || {
            self.reasoner.entailed_facts(theory, &preds, facts, budget)
        })
    }

    fn without_duties(&self, case: &Case) -> Case {
        let head = case
            .head
            .iter()
            .filter(|atom| !self.unfolder.is_duty(atom))
            .cloned()
            .collect();
        Case {
            head,
            ..case.clone()
        }
    }

    /// The finding on a claim, given whether each of its cases `holds`.
    fn finding(
        &self,
        cases: Vec<Case>,
        mut holds: impl FnMut(&Case) -> Limited<bool>,
    ) -> Limited<Finding> {
        let mut finding = Verdict::Yes(());
        for case in cases {
            if holds(&case)? {
                continue;
            }
            let weaker = self.without_duties(&case);
            if weaker.head.len() == case.head.len() || !holds(&weaker)? {
                return Ok(Verdict::No(weaker));
            }
            finding = Verdict::unknown(None);
        }
        Ok(finding)
    }

    /// The facts with the body of a case, in which `value` stands for each variable, and the values of its frontier.
    fn instantiated(&self, case: &Case, value: impl Fn(Term) -> Term) -> (Instance, Tuple) {
        let body = case.sides().0;
        let mut database = (*self.premises.facts).clone();
        for atom in body.body() {
            database.insert(&atom.map(&value));
        }
        (
            database,
            body.head().iter().map(|&term| value(term)).collect(),
        )
    }

    fn frozen(&self, case: &Case) -> (Instance, Tuple) {
        let offset = self.premises.facts.next_null();
        self.instantiated(case, |term| term.shifted(offset).frozen())
    }

    fn oracle(&self, case: &Case, database: &Instance) -> Oracle {
        self.reasoner
            .oracle_on(&self.premises.theory, &Arc::new(case.query()), database)
            .with_constraints()
    }

    fn ask(&self, case: &Case, budget: &Budget) -> Limited<Consequences> {
        let (database, frontier) = self.frozen(case);
        let oracle = self.oracle(case, &database);
        budget.spend(oracle.set_up())?;
        oracle.decide(&Arc::new(database), Goal::Answer(&frontier), budget)
    }

    /// For a case that fails: its body, as the egds leave it, on fresh constants.
    /// It keeps its nulls if a rule for named individuals would give the head on constants.
    pub fn refute(&self, case: &Case, budget: &Budget) -> Limited<Witness> {
        let Knowledge { theory, facts } = &self.premises;
        let known = self.ask(case, budget)?;
        let offset = facts.next_null();
        let merged = |term: Term| known.image(term.shifted(offset).frozen());
        let terms = case
            .body
            .iter()
            .chain(&case.head)
            .flat_map(|atom| atom.args.iter().copied());
        let taken = theory
            .constants()
            .chain(facts.terms())
            .chain(terms)
            .filter(|term| term.is_const());
        let nulls: OrderedSet<Term> = case
            .sides()
            .0
            .terms()
            .map(merged)
            .filter(|term| term.is_null() && term.index() >= offset)
            .collect();
        let names: Map<Term, Term> = nulls
            .into_iter()
            .zip(self.reasoner.symbols.fresh_constants(Vec::from_iter(taken)))
            .collect();
        let (mut database, mut answer) = self.instantiated(case, |term| {
            names.get(&merged(term)).copied().unwrap_or(merged(term))
        });
        if self
            .oracle(case, &database)
            .holds(&database, &answer, budget)?
        {
            (database, answer) = self.instantiated(case, merged);
        }
        let marks = Vec::from_iter(
            case.head
                .iter()
                .filter(|_| case.is_of_egd)
                .map(|atom| atom.pred),
        );
        answer.extend(
            marks
                .iter()
                .filter_map(|&mark| Some(database.relation(mark)?.row(0)[0])),
        );
        let database = database.restricted(|pred| !marks.contains(&pred) && pred != Pred::NAMED);
        Ok(Witness {
            database,
            answer,
            minimal: false,
            expansion: None,
            checked_by: known.strategy,
        })
    }

    /// How the head of a claim with one case is derived. Each variable is a constant of its own name.
    fn derivation(&self, claim: &Claim, budget: &Budget) -> Limited<Option<Proof>> {
        let (Claim::Dependency(_), [case]) = (claim, &self.cases(claim, budget)?[..]) else {
            return Ok(None);
        };
        let (database, frontier) = self.frozen(case);
        let Some(found) = self
            .oracle(case, &database)
            .explain(&database, &frontier, budget)?
        else {
            return Ok(None);
        };
        let body = claim.body();
        let offset = self.premises.facts.next_null();
        let names = body.names().spelled(body.var_count());
        let is_own = case.sides().0 == body;
        let name = |term: Term| {
            let var = term
                .index()
                .checked_sub(offset)
                .filter(|_| term.is_null() && is_own);
            var.and_then(|var| names.get(var)).map_or(term, |name| {
                self.reasoner.symbols.constant(name.trim_start_matches('?'))
            })
        };
        Ok(Some(found.renamed(name).proof))
    }

    /// Whether all of `claims` follow.
    pub fn entailment(&self, claims: Vec<Claim>, budget: &Budget) -> Entailment {
        let findings = self.each(&claims, false, budget);
        let follows = Vec::from_iter(findings.iter().map(Verdict::holds));
        let verdict = match (Verdict::of_all(findings), &claims[..]) {
            (Verdict::No((claim, case)), _) => match self.refute(&case, &budget.or_grace()) {
                Ok(witness) => Verdict::No(Box::new(Failure {
                    claim,
                    case,
                    witness,
                })),
                Err(stop) => stop.into(),
            },
            (Verdict::Unknown(unknown), _) => Verdict::Unknown(unknown),
            (_, [only]) => {
                let derivation = || self.derivation(only, budget);
                Verdict::Yes(
                    budget
                        .extra(allowances::EVIDENCE.of(0), derivation)
                        .flatten(),
                )
            }
            _ => Verdict::Yes(None),
        };
        Entailment {
            claims,
            follows,
            verdict,
        }
    }
}

impl Reasoner {
    /// A fact for each of `terms`, of a unary helper for its place.
    fn marks(&self, stem: &str, terms: &[Term]) -> Vec<Atom> {
        let mark = |(at, &term)| Atom::new(self.symbols.helper(&format!("{stem} {at}"), 1), [term]);
        terms.iter().enumerate().map(mark).collect()
    }

    fn case_of_egd(&self, egd: &Egd) -> Case {
        let sides = egd.equalities().as_flattened();
        let meeting =
            Vec::from_iter((0..sides.len()).map(|at| Term::var(egd.var_count() + at / 2)));
        Case {
            body: [egd.body(), &self.marks("side", sides)].concat(),
            head: self.marks("side", &meeting),
            is_of_egd: true,
        }
    }

    /// A judge of what `claimant` says.
    pub fn judge(&self, premises: &Knowledge, claimant: &Knowledge) -> Judge {
        let (own, other) = (
            premises.theory.without_egds(),
            claimant.theory.without_egds(),
        );
        let texts: Set<&str> = own.notes.axioms.iter().map(|axiom| &*axiom.text).collect();
        let shared = other
            .notes
            .axioms
            .iter()
            .filter(|axiom| texts.contains(&*axiom.text));
        let mut evident: Set<Dependency> = shared.flat_map(|axiom| &axiom.parts).cloned().collect();
        evident.extend(own.dependencies());
        let missing = Vec::from_iter(
            other
                .notes
                .definitions
                .iter()
                .filter(|&it| evident.insert(it.clone()))
                .cloned(),
        );
        let mut theory = premises.theory.clone();
        if !missing.is_empty() {
            theory =
                Arc::new(theory.with_ontology(own.joined(&Ontology::of_dependencies(missing))));
        }
        let preds = claimant
            .theory
            .preds()
            .iter()
            .copied()
            .chain(premises.facts.preds())
            .chain(claimant.facts.preds());
        Judge {
            reasoner: self.clone(),
            premises: Knowledge {
                theory: theory.covering(preds),
                facts: premises.facts.clone(),
            },
            unfolder: Unfolder::new(other, &self.symbols.read()),
            evident,
        }
    }

    /// Whether all that `claimant` says follows: its tgds, constraints and egds, and then its facts.
    pub fn entailment(
        &self,
        premises: &Knowledge,
        claimant: &Knowledge,
        budget: &Budget,
    ) -> Entailment {
        let facts = assertions(&claimant.facts)
            .into_iter()
            .map(Claim::Dependency);
        self.judge(premises, claimant)
            .entailment(Claim::all(&claimant.theory).chain(facts).collect(), budget)
    }

    /// Whether one claim follows from the tgds and egds, or with `constraints` from those too.
    /// A helper counts as any other predicate.
    pub fn follows(
        &self,
        theory: &Arc<Theory>,
        claim: &Claim,
        constraints: bool,
        budget: &Budget,
    ) -> Limited<bool> {
        let case = match claim {
            Claim::Dependency(Dependency::Tgd(tgd)) if theory.without_egds().has(tgd) => {
                return Ok(true);
            }
            Claim::Dependency(dependency) => Case::of(dependency),
            Claim::Egd(egd) => self.case_of_egd(egd),
        };
        let (facts, frontier) = case.sides().0.freeze();
        let database = facts.into_iter().collect();
        let oracle = self.oracle_on(theory, &Arc::new(case.query()), &database);
        let oracle = if constraints {
            oracle.with_constraints()
        } else {
            oracle
        };
        budget.spend(oracle.set_up())?;
        oracle.holds(&database, &frontier, budget)
    }

    /// The chase of a claim's frozen body until it shows the claim or ends, if it does so soon.
    /// The null with the number of a variable of [`Claim::body`] stands for it.
    pub fn chase_of_claim(
        &self,
        premises: &Arc<Theory>,
        claim: &Claim,
        budget: &Budget,
    ) -> Option<Chase> {
        let (facts, frontier) = claim.body().freeze();
        let mut chase = Chase::from(Start::new(
            premises.clone(),
            Arc::new(facts.into_iter().collect()),
            Variant::Restricted,
        ));
        let violation = premises.without_egds().violation();
        let is_shown = |chase: &Chase| -> Limited<bool> {
            let frontier = Vec::from_iter(frontier.iter().map(|&term| chase.image(term)));
            let has =
                |cq: &Cq| Ok(find_answer(cq, &chase.instance(), &frontier, budget)?.is_some());
            for body in violation.disjuncts() {
                if has(body)? {
                    return Ok(true);
                }
            }
            match claim {
                Claim::Dependency(Dependency::Tgd(tgd)) => has(&tgd.sides().1),
                Claim::Dependency(Dependency::Constraint(_)) => Ok(false),
                Claim::Egd(_) => Ok(frontier.chunks(2).all(|sides| sides[0] == sides[1])),
            }
        };
        let run = || {
            for _ in 0..SHOWN_STEPS {
                if is_shown(&chase)? || !chase.step(budget)? {
                    return Ok(true);
                }
            }
            Ok(false)
        };
        budget.extra(allowances::SHOWN_CHASE, run)?.then_some(chase)
    }
}
