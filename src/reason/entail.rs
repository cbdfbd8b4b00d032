//! Whether a tgd follows from an ontology: the head must hold on the frozen body.

use std::sync::Arc;

use super::deriver::PATIENCE;
use super::unfolder::{Case, Unfolder};
use super::witness::Example;
use super::{Evaluator, Reasoner, Witness};
use crate::budget::{Budget, Limited, Stop};
use crate::engine::Instance;
use crate::logic::{Atom, Cq, Dependency, Omq, Ontology, OrderedSet, Pred, Set, Term, Tgd, Tuple};

/// The steps that each claim gets at first.
const FIRST_TURN: u64 = 1_000_000;

/// What is known of one claim.
#[derive(Clone, Debug)]
pub enum Finding {
    Follows,
    /// The body of this case is consistent with the premises, and its head is not entailed there.
    Fails(Case),
    /// The budget did not reach it.
    Unfinished,
    /// It asks for something to exist that meets a universal restriction, and no tgd can test for that.
    Untestable,
}

impl Finding {
    pub fn follows(&self) -> Option<bool> {
        match self {
            Finding::Follows => Some(true),
            Finding::Fails(_) => Some(false),
            Finding::Unfinished | Finding::Untestable => None,
        }
    }

    fn is_open(&self) -> bool {
        matches!(self, Finding::Unfinished)
    }

    /// Whether all of some claims follow, given whether each does.
    pub fn all(each: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
        let each: Set<Option<bool>> = each.into_iter().collect();
        if each.contains(&Some(false)) {
            Some(false)
        } else {
            (!each.contains(&None)).then_some(true)
        }
    }
}

/// A finding for each claim.
pub struct Entailment {
    pub findings: Vec<Finding>,
    /// See [`Derived::is_for_named`](super::deriver::Derived::is_for_named).
    pub is_for_named: bool,
    pub stop: Option<Stop>,
}

impl Entailment {
    /// Whether all claims follow.
    pub fn holds(&self) -> Option<bool> {
        Finding::all(self.findings.iter().map(Finding::follows))
    }
}

/// Rules, constraints and facts, ready to judge the claims of another ontology.
pub struct Judge {
    reasoner: Reasoner,
    /// With the other's definitions of helpers, which claim nothing.
    premises: Arc<Ontology>,
    facts: Arc<Instance>,
    unfolder: Unfolder,
    /// The premises, and the parts of the axioms that both ontologies have.
    evident: Set<Dependency>,
}

impl Judge {
    /// The claims take turns, so that one whose chase never ends hides no other.
    /// After a round in which one fails, only a `thorough` judge goes on.
    pub fn each(&self, claims: &[Dependency], thorough: bool, budget: &Budget) -> Entailment {
        budget.phase("checking tgds");
        let is_evident = |claim| self.evident.contains(claim) || self.is_stated(claim);
        let findings = claims.iter().map(|claim| {
            if is_evident(claim) {
                Finding::Follows
            } else {
                Finding::Unfinished
            }
        });
        let mut entailment = Entailment {
            findings: findings.collect(),
            is_for_named: false,
            stop: None,
        };
        let mut decide = || {
            if self.premises.notes.has_axioms() || !self.facts.is_empty() {
                self.together(claims, &mut entailment, budget)?;
            }
            self.in_turns(claims, thorough, &mut entailment, budget)
        };
        entailment.stop = decide().err();
        entailment
    }

    fn in_turns(
        &self,
        claims: &[Dependency],
        thorough: bool,
        so_far: &mut Entailment,
        budget: &Budget,
    ) -> Limited<()> {
        let mut steps = FIRST_TURN;
        while so_far.findings.iter().any(Finding::is_open)
            && (thorough || so_far.holds() != Some(false))
        {
            for (claim, known) in claims
                .iter()
                .zip(&mut so_far.findings)
                .filter(|(_, known)| known.is_open())
            {
                let judge = || {
                    self.verdict(self.unfolder.cases(claim, budget)?, |case| {
                        self.holds(case, budget).map(Some)
                    })
                };
                *known = budget.turn(steps, judge)?.unwrap_or(Finding::Unfinished);
            }
            steps = steps.saturating_mul(4);
        }
        Ok(())
    }

    /// Judges by one evaluator, which is what large premises need. Each head is a test of it, on marked terms.
    fn together(
        &self,
        claims: &[Dependency],
        so_far: &mut Entailment,
        budget: &Budget,
    ) -> Limited<()> {
        let open: Vec<usize> = (0..claims.len())
            .filter(|&at| so_far.findings[at].is_open())
            .collect();
        let cases = open
            .iter()
            .map(|&at| self.unfolder.cases(&claims[at], budget))
            .collect::<Limited<Vec<_>>>()?;
        let symbols = &self.reasoner.symbols;
        let marks = |terms: &[Term]| -> Vec<Atom> {
            terms
                .iter()
                .enumerate()
                .map(|(at, &term)| Atom::new(symbols.helper(&format!("frontier {at}"), 1), [term]))
                .collect()
        };
        let test = |head: Cq| [head.body(), &marks(head.head())].concat();
        let variants = cases
            .iter()
            .flatten()
            .flat_map(|case| [case.clone(), self.without_duties(case)]);
        let tests: OrderedSet<Vec<Atom>> = variants
            .filter(|it| !it.head.is_empty())
            .map(|it| test(it.sides().1))
            .collect();
        if open.is_empty() {
            return Ok(());
        }
        let given = cases
            .iter()
            .flatten()
            .flat_map(|case| [case.body.clone(), marks(case.sides().0.head())])
            .flatten();
        let schema = given
            .map(|atom| atom.pred)
            .chain(self.facts.preds())
            .collect();
        let mut deriver = self.reasoner.deriver(
            &self.premises,
            &schema,
            tests.iter().cloned().collect(),
            PATIENCE,
        );
        let goals: Set<Pred> = deriver.goals.iter().copied().collect();
        let mut on_the_facts = None;
        for (at, cases) in open.into_iter().zip(cases) {
            so_far.findings[at] = self.verdict(cases, |case| {
                let goal = tests
                    .get_index_of(&test(case.sides().1))
                    .map(|at| Atom::new(deriver.goals[at], []));
                let (mut database, frontier) = self.frozen(case);
                marks(&frontier)
                    .iter()
                    .for_each(|mark| _ = database.insert(mark));
                let own;
                let derived = match &mut on_the_facts {
                    Some(known) if case.body.is_empty() => known,
                    missing if case.body.is_empty() => missing.insert(deriver.derive(
                        &database,
                        |it| goals.contains(&it),
                        budget,
                    )?),
                    _ => {
                        own = deriver.derive(
                            &database,
                            |pred| goal.as_ref().is_some_and(|goal| goal.pred == pred),
                            budget,
                        )?;
                        &own
                    }
                };
                let holds = derived.is_inconsistent
                    || goal.is_some_and(|goal| derived.facts.contains(&goal));
                so_far.is_for_named |= !holds && derived.is_for_named;
                Ok((holds || derived.is_settled).then_some(holds))
            })?;
        }
        Ok(())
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
            body: case.body.clone(),
        }
    }

    /// The finding on a claim, given whether each of its cases `holds`.
    fn verdict(
        &self,
        cases: Vec<Case>,
        mut holds: impl FnMut(&Case) -> Limited<Option<bool>>,
    ) -> Limited<Finding> {
        let mut finding = Finding::Follows;
        for case in cases {
            let weaker = self.without_duties(&case);
            match holds(&case)? {
                Some(true) => {}
                None => finding = Finding::Unfinished,
                Some(false)
                    if weaker.head.len() == case.head.len() || holds(&weaker)? == Some(false) =>
                {
                    return Ok(Finding::Fails(weaker));
                }
                Some(false) => finding = Finding::Untestable,
            }
        }
        Ok(finding)
    }

    /// The facts with the frozen body of a case, and the values of its frontier.
    fn frozen(&self, case: &Case) -> (Instance, Tuple) {
        let (body, offset, mut database) = (
            case.sides().0,
            self.facts.next_null(),
            (*self.facts).clone(),
        );
        let frozen = |term: Term| term.shifted(offset).frozen();
        body.body()
            .iter()
            .for_each(|atom| _ = database.insert(&atom.map(frozen)));
        (
            database,
            body.head().iter().map(|&term| frozen(term)).collect(),
        )
    }

    fn is_stated(&self, claim: &Dependency) -> bool {
        matches!((claim.body(), claim.head()), ([], [fact]) if self.facts.contains(fact))
    }

    /// The head of a case, unless it is `false`, and the violation of a constraint, if there is one.
    fn ways_to_hold(&self, case: &Case) -> Vec<Omq> {
        let schema = Arc::new(
            case.body
                .iter()
                .map(|atom| atom.pred)
                .chain(self.facts.preds())
                .collect(),
        );
        let violation = Omq {
            schema,
            ontology: self.premises.clone(),
            query: Arc::new(self.premises.violation()),
        };
        let head = (!case.head.is_empty()).then(|| violation.with_query(case.sides().1));
        head.into_iter()
            .chain(Some(violation).filter(|omq| !omq.query.disjuncts().is_empty()))
            .collect()
    }

    fn holds(&self, case: &Case, budget: &Budget) -> Limited<bool> {
        let (database, answer) = self.frozen(case);
        for omq in self.ways_to_hold(case) {
            if self.reasoner.holds_on(&omq, &database, &answer, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// For a case that fails: its body on fresh constants, with the values of its frontier, and the given facts.
    pub fn refute(&self, case: &Case, budget: &Budget) -> Limited<Option<Witness>> {
        let (reasoner, body) = (&self.reasoner, case.sides().0);
        let example = Example::new(body.freeze());
        let giver = Omq::new(
            case.body.iter().map(|atom| atom.pred).collect(),
            Ontology::default(),
            body,
        );
        let mut others: Vec<Evaluator> = self
            .ways_to_hold(case)
            .iter()
            .map(|omq| reasoner.evaluator(omq))
            .collect();
        let witness = reasoner.witness(
            example,
            &mut reasoner.evaluator(&giver),
            &mut others,
            budget,
        )?;
        Ok(witness.map(|witness| Witness {
            database: witness.database.joined(&self.facts),
            ..witness
        }))
    }
}

impl Reasoner {
    /// A judge of what `claimant` says, and of facts over `asserted`.
    pub fn judge(
        &self,
        premises: &Arc<Ontology>,
        facts: &Arc<Instance>,
        claimant: &Ontology,
        asserted: &Instance,
    ) -> Judge {
        let mut premises = premises.clone();
        let texts: Set<&str> = premises
            .notes
            .axioms
            .iter()
            .map(|axiom| &*axiom.text)
            .collect();
        let shared = claimant
            .notes
            .axioms
            .iter()
            .filter(|axiom| texts.contains(&*axiom.text));
        let mut evident: Set<Dependency> = shared.flat_map(|axiom| &axiom.parts).cloned().collect();
        evident.extend(premises.dependencies());
        let missing: Vec<Dependency> = claimant
            .notes
            .definitions
            .iter()
            .filter(|&it| evident.insert(it.clone()))
            .cloned()
            .collect();
        if !missing.is_empty() {
            premises = Arc::new(premises.joined(&Ontology::of_dependencies(missing)));
        }
        let preds = claimant
            .preds()
            .iter()
            .copied()
            .chain(facts.preds())
            .chain(asserted.preds());
        let unfolder = Unfolder::new(claimant, &self.symbols.read());
        Judge {
            reasoner: self.clone(),
            premises: premises.covering(preds),
            facts: facts.clone(),
            unfolder,
            evident,
        }
    }

    fn holds_on(
        &self,
        omq: &Omq,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<bool> {
        let rules = omq.relevant_rules();
        budget.spend(8 * rules.len())?;
        // Finding that few rules can fire may have taken a pass over many.
        budget.poll()?;
        Evaluator::new(omq, rules, self.helpers([omq])).holds(database, answer, budget)
    }

    /// Whether the rules of `ontology` entail `tgd`. A helper counts as any other predicate.
    pub fn entails(&self, ontology: &Arc<Ontology>, tgd: &Tgd, budget: &Budget) -> Limited<bool> {
        if ontology.has(tgd) {
            return Ok(true);
        }
        let (body, head): (Cq, Cq) = tgd.sides();
        let schema = Arc::new(tgd.body().iter().map(|atom| atom.pred).collect());
        let omq = Omq {
            schema,
            ontology: ontology.clone(),
            query: Arc::new(head.into()),
        };
        let (facts, answer) = body.freeze();
        self.holds_on(&omq, &facts.into_iter().collect(), &answer, budget)
    }
}
