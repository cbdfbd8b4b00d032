//! Many claims before one oracle.

use super::claim::{Claim, Knowledge};
use super::judge::{Finding, Judge};
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Atom, OrderedSet, Term};
use crate::reason::unfolder::Case;

/// With more cases than this, one oracle for them all is worth setting up.
const FEW_CASES: usize = 3;
/// With more asserted tuples than this, their relations are worked out once, and no tuple gets a test of its own.
const FEW_TUPLES: usize = 50;

/// The fact of two or more constants that a case asserts, if that is all it does.
fn tuple_asked(case: &Case) -> Option<&Atom> {
    let is_tuple =
        |fact: &Atom| fact.args.len() > 1 && fact.args.iter().all(|term| term.is_const());
    match (&case.body[..], &case.head[..]) {
        ([], [fact]) if is_tuple(fact) => Some(fact),
        _ => None,
    }
}

impl Judge {
    /// Judges by one oracle, which is what many claims need. Each head is a test of it, on marked terms.
    /// It leaves off at the first claim that takes long.
    pub(super) fn together(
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
}
