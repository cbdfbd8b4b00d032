//! Whether a tgd follows from an ontology: the head must hold on the frozen body.

use std::sync::Arc;

use super::claims::{Case, Unfolder};
use super::witness::Example;
use super::{Evaluator, Reasoner, Witness};
use crate::budget::{Budget, Limited, Stop};
use crate::engine::Instance;
use crate::logic::{Cq, Dependency, Omq, Ontology, Set, Term, Tgd, Tuple};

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
}

/// A finding for each claim.
pub struct Entailment {
    pub findings: Vec<Finding>,
    pub stop: Option<Stop>,
}

impl Entailment {
    /// Whether all claims follow.
    pub fn holds(&self) -> Option<bool> {
        let any = |follows| self.findings.iter().any(|finding| finding.follows() == follows);
        if any(Some(false)) { Some(false) } else { (!any(None)).then_some(true) }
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
    pub fn each(&mut self, claims: &[Dependency], thorough: bool, budget: &Budget) -> Entailment {
        budget.phase("checking tgds");
        let (mut entailment, mut steps) =
            (Entailment { findings: vec![Finding::Unfinished; claims.len()], stop: None }, FIRST_TURN);
        let is_open = |finding: &Finding| matches!(finding, Finding::Unfinished);
        while entailment.findings.iter().any(is_open) && (thorough || entailment.holds() != Some(false)) {
            for (claim, known) in claims.iter().zip(&mut entailment.findings).filter(|(_, known)| is_open(known)) {
                match budget.turn(steps, || self.judge(claim, budget)) {
                    Ok(finding) => *known = finding.unwrap_or(Finding::Unfinished),
                    Err(stop) => return Entailment { stop: Some(stop), ..entailment },
                }
            }
            steps = steps.saturating_mul(4);
        }
        entailment
    }

    fn judge(&mut self, claim: &Dependency, budget: &Budget) -> Limited<Finding> {
        let mut finding = Finding::Follows;
        if self.evident.contains(claim) || self.is_stated(claim) {
            return Ok(finding);
        }
        for mut case in self.unfolder.cases(claim, budget)? {
            if self.holds(&case, budget)? {
                continue;
            }
            let whole = case.head.len();
            case.head.retain(|atom| !self.unfolder.is_duty(atom));
            if case.head.len() == whole || !self.holds(&case, budget)? {
                return Ok(Finding::Fails(case));
            }
            finding = Finding::Untestable;
        }
        Ok(finding)
    }

    fn is_stated(&self, claim: &Dependency) -> bool {
        matches!((claim.body(), claim.head()), ([], [fact]) if self.facts.contains(fact))
    }

    /// The head of a case, unless it is `false`, and the violation of a constraint, if there is one.
    fn ways_to_hold(&self, case: &Case) -> Vec<Omq> {
        let schema = Arc::new(case.body.iter().map(|atom| atom.pred).chain(self.facts.preds()).collect());
        let violation = Omq { schema, ontology: self.premises.clone(), query: Arc::new(self.premises.violation()) };
        let head = (!case.head.is_empty()).then(|| violation.with_query(case.sides().1));
        head.into_iter().chain(Some(violation).filter(|omq| !omq.query.disjuncts().is_empty())).collect()
    }

    fn holds(&mut self, case: &Case, budget: &Budget) -> Limited<bool> {
        let (body, offset) = (case.sides().0, self.facts.next_null());
        let frozen = |term: Term| term.shifted(offset).frozen();
        let (mut database, answer) = ((*self.facts).clone(), Tuple::from_iter(body.head().iter().map(|&t| frozen(t))));
        body.body().iter().for_each(|atom| _ = database.insert(&atom.map(frozen)));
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
        let giver = Omq::new(case.body.iter().map(|atom| atom.pred).collect(), Ontology::default(), body);
        let mut others: Vec<Evaluator> = self.ways_to_hold(case).iter().map(|omq| reasoner.evaluator(omq)).collect();
        let witness = reasoner.witness(example, &mut reasoner.evaluator(&giver), &mut others, budget)?;
        Ok(witness.map(|witness| Witness { database: witness.database.joined(&self.facts), ..witness }))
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
        let texts: Set<&str> = premises.notes.axioms.iter().map(|axiom| &*axiom.text).collect();
        let shared = claimant.notes.axioms.iter().filter(|axiom| texts.contains(&*axiom.text));
        let mut evident: Set<Dependency> = shared.flat_map(|axiom| &axiom.parts).cloned().collect();
        evident.extend(premises.dependencies());
        let missing: Vec<Dependency> =
            claimant.notes.definitions.iter().filter(|&it| evident.insert(it.clone())).cloned().collect();
        if !missing.is_empty() {
            premises = Arc::new(premises.joined(&Ontology::of_dependencies(missing)));
        }
        let preds = claimant.preds().iter().copied().chain(facts.preds()).chain(asserted.preds());
        let unfolder = Unfolder::new(claimant, &self.symbols.read());
        Judge { reasoner: self.clone(), premises: premises.covering(preds), facts: facts.clone(), unfolder, evident }
    }

    fn holds_on(&self, omq: &Omq, database: &Instance, answer: &[Term], budget: &Budget) -> Limited<bool> {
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
        let omq = Omq { schema, ontology: ontology.clone(), query: Arc::new(head.into()) };
        let (facts, answer) = body.freeze();
        self.holds_on(&omq, &facts.into_iter().collect(), &answer, budget)
    }
}
