//! The finding on each claim, by the oracle on its frozen body.

use std::sync::Arc;

use super::claim::{Claim, Knowledge};
use crate::allowances;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::Instance;
use crate::logic::{Atom, Dependency, Egd, Ontology, Set, Term, Theory, Tuple};
use crate::reason::Reasoner;
use crate::reason::oracle::{Consequences, Goal, Oracle};
use crate::reason::turns::{equally, take_turns};
use crate::reason::unfolder::{Case, Unfolder};
use crate::reason::verdict::Verdict;

/// A "no" gives a case of the claim whose body has a model without its head. An unknown without a stop is a claim that
/// asks for something to exist that meets a universal restriction, which no tgd can test for.
pub type Finding = Verdict<(), Case>;

/// Premises, ready to judge the claims of another theory.
pub struct Judge {
    pub(super) reasoner: Reasoner,
    /// With the other's definitions of helpers, which claim nothing.
    pub(super) premises: Knowledge,
    unfolder: Unfolder,
    /// The premises, and the parts of the axioms that both theories have.
    evident: Set<Dependency>,
}

impl Judge {
    /// Cases that together say what a claim does. Two terms are equal if one term has the marks of both.
    pub(super) fn cases(&self, claim: &Claim, budget: &Budget) -> Limited<Vec<Case>> {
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

    pub(super) fn without_duties(&self, case: &Case) -> Case {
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
    pub(super) fn finding(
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
    pub(super) fn instantiated(
        &self,
        case: &Case,
        value: impl Fn(Term) -> Term,
    ) -> (Instance, Tuple) {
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

    pub(super) fn frozen(&self, case: &Case) -> (Instance, Tuple) {
        let offset = self.premises.facts.next_null();
        self.instantiated(case, |term| term.shifted(offset).frozen())
    }

    pub(super) fn oracle(&self, case: &Case, database: &Instance) -> Oracle {
        self.reasoner
            .oracle_on(&self.premises.theory, &Arc::new(case.query()), database)
            .with_constraints()
    }

    pub(super) fn ask(&self, case: &Case, budget: &Budget) -> Limited<Consequences> {
        let (database, frontier) = self.frozen(case);
        let oracle = self.oracle(case, &database);
        budget.spend(oracle.set_up())?;
        oracle.decide(&Arc::new(database), Goal::Answer(&frontier), budget)
    }
}

impl Reasoner {
    /// A fact for each of `terms`, of a unary helper for its place.
    pub(super) fn marks(&self, stem: &str, terms: &[Term]) -> Vec<Atom> {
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
}
