//! The verdict on some claims, with a derivation, a witness or a chase that shows it.

use std::sync::Arc;

use super::claim::{Claim, Knowledge};
use super::judge::Judge;
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::engine::{Proof, find_answer};
use crate::logic::{Cq, Dependency, Map, OrderedSet, Pred, Term, Theory};
use crate::methods::chase::{Chase, Start, Variant};
use crate::reason::Reasoner;
use crate::reason::unfolder::{Case, assertions};
use crate::reason::verdict::Verdict;
use crate::reason::witness::Witness;

/// The most steps of a chase that is shown as evidence.
const SHOWN_STEPS: usize = 200;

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

impl Judge {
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
