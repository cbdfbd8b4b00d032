//! Judging rules by what follows from them.

use std::sync::Arc;

use super::judge::{Fault, Judge, unjudged, wrong};
use crate::budget::Limited;
use crate::logic::{Dependency, Ontology, Term, Tgd, Theory, components};
use crate::reason::{self, Claim, Failure, Knowledge};
use crate::report::Verdict;

/// The pieces of a head follow or fail one by one, so that a fault names no atom that is right.
fn pieces(claim: Claim) -> Vec<Claim> {
    let Claim::Dependency(Dependency::Tgd(rule)) = &claim else {
        return vec![claim];
    };
    if rule.atoms().any(|atom| atom.pred.is_helper()) {
        return vec![claim];
    }
    let piece = |places: Vec<usize>| {
        let head = places
            .into_iter()
            .map(|at| rule.head()[at].clone())
            .collect();
        Claim::Dependency(Dependency::Tgd(Tgd::new(rule.body().to_vec(), head).into()))
    };
    components(rule.head(), |term: Term| rule.is_existential(term))
        .into_iter()
        .map(piece)
        .collect()
}

impl Judge<'_> {
    pub(super) fn implied(&self, rules: &Arc<Theory>, given: &Arc<Theory>) -> Limited<Fault> {
        if let Some(fault) = self.consequences(given, rules, false) {
            return Ok(Some(fault));
        }
        let alone = Claim::all(rules).map(|claim| match claim {
            Claim::Dependency(rule) => Theory::of(Ontology::of_dependencies([rule])),
            Claim::Egd(egd) => Arc::new(Theory::default().with_egds(vec![egd])),
        });
        for premise in [Arc::default()].into_iter().chain(alone) {
            self.budget.tick()?;
            let reason = match (
                self.consequences(given, &premise, false),
                self.names.theory_lines(&premise).next(),
            ) {
                (Some(fault), _) if fault.verdict == Verdict::No => continue,
                (Some(doubt), _) => return Ok(Some(doubt)),
                (None, None) => "that holds on every database, whatever the rules".to_owned(),
                (None, Some(rule)) => format!("that follows from one rule alone: {rule}"),
            };
            return Ok(Some(wrong(reason, None)));
        }
        Ok(None)
    }

    /// A fault unless all that `from` says follows from `to`. That is `missing` from the attempt, or else too much.
    pub(super) fn consequences(
        &self,
        from: &Arc<Theory>,
        to: &Arc<Theory>,
        missing: bool,
    ) -> Fault {
        let judge = self
            .reasoner
            .judge(&Knowledge::from(to.clone()), &Knowledge::from(from.clone()));
        match judge
            .entailment(Claim::all(from).flat_map(pieces).collect(), self.budget)
            .verdict
        {
            reason::Verdict::Yes(_) => None,
            reason::Verdict::No(failure) => Some(wrong(
                self.fault(&failure, missing),
                Some(failure.witness.database),
            )),
            reason::Verdict::Unknown(unknown) => Some(unjudged(&unknown)),
        }
    }

    fn fault(&self, Failure { case, witness, .. }: &Failure, missing: bool) -> String {
        if case.head.is_empty() {
            let verb = if missing { "allows" } else { "forbids" };
            return format!("your ontology wrongly {verb} this database");
        } else if case.is_about_helpers() {
            let fault = if missing {
                "too little of this database"
            } else {
                "of this database what does not follow"
            };
            return format!("your ontology asks {fault}");
        }
        let head = case.sides().1;
        let known = witness.answer.iter().map(|&term| self.names.term(term));
        let vars =
            Vec::from_iter(known.chain((1..=head.var_count()).map(|number| format!("_:{number}"))));
        let verb = if missing { "misses" } else { "wrongly gives" };
        format!(
            "your ontology {verb} {} on this database",
            self.names.atoms(head.body(), &vars)
        )
    }
}
