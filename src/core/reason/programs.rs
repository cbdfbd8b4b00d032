//! OMQs as Datalog programs.

use std::sync::Arc;

use super::Reasoner;
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Cq, Helpers, Omq, Ontology, Pred, Program, Rule, Set, Tgd, Ucq};
use crate::methods::classify::Classes;
use crate::methods::guarded::types::{ForestNode, Types};
use crate::methods::guarded::{Parts, saturation};
use crate::methods::regular::{Encoding, Fit, Local, complex_predicates, encode};
use crate::methods::rewrite;

/// With more existential rules than this, an encoded left side is saturated only as far as its losses need.
const FEW_EXISTENTIAL: usize = 40;

/// Whether the whole saturation of an encoding is best avoided.
pub(super) fn is_large(encoding: &Encoding) -> bool {
    !matches!(encoding.fit, Fit::Guarded)
        && encoding.rules.all().filter(|rule| !rule.is_full()).count() > FEW_EXISTENTIAL
}

/// A saturated OMQ.
pub struct Saturated {
    /// It has the OMQ's answers if the fit is exact, and else some of them.
    pub program: Program,
    pub fit: Fit,
    /// The rules of the saturation, without those that put the goal together.
    pub full: Local,
    pub parts: Parts,
    /// The existential rules that were saturated anew, not taken from an earlier command.
    pub redone: usize,
}

/// Full rules that derive the facts of some predicates.
pub struct FactsProgram {
    pub rules: Vec<Rule>,
    /// Whether they derive all that are entailed.
    pub is_exact: bool,
    /// The existential rules that were saturated anew.
    pub redone: usize,
}

impl Reasoner {
    /// The full rules that stand for the encoding of some rules of `ontology`, and how many rules were saturated anew.
    pub(super) fn full_rules(
        &self,
        encoding: &Encoding,
        ontology: &Ontology,
        parts: &mut Parts,
        budget: &Budget,
    ) -> Limited<(Local, usize)> {
        budget.poll()?;
        let whole = if matches!(encoding.fit, Fit::Guarded) {
            ontology.rules()
        } else {
            encoding.rules.rules()
        };
        let naming = saturation::Naming::of(whole, &parts.helpers);
        let mut allowed = Set::with_capacity_and_hasher(whole.len(), Default::default());
        for rule in whole {
            match naming.split(rule) {
                Some(named) => allowed.extend(named.map(|rule| rule.tgd)),
                None => drop(allowed.insert(rule.tgd.clone())),
            }
        }
        let rules = naming.apply(&encoding.rules);
        // A question may add rules of its own, whose numbers lie past the ontology's.
        allowed.extend(
            rules
                .rules()
                .iter()
                .filter(|rule| rule.number > whole.len())
                .map(|rule| rule.tgd.clone()),
        );
        let (saturation, redone) =
            self.cache
                .saturation(&rules, &allowed, &self.unfinished, budget)?;
        Ok((
            saturation.full_rules(&rules, |_| true, parts, budget)?,
            redone,
        ))
    }

    pub(super) fn saturate_with(
        &self,
        omq: &Omq,
        encoding: &Encoding,
        helpers: Helpers,
        budget: &Budget,
    ) -> Limited<Saturated> {
        let mut parts = Parts::new(&encoding.query, helpers);
        let (full, redone) = self.full_rules(encoding, &omq.ontology, &mut parts, budget)?;
        let program = saturation::goals(&full, &parts, omq.query.arity(), budget)?.trimmed();
        Ok(Saturated {
            program,
            fit: encoding.fit.clone(),
            full,
            parts,
            redone,
        })
    }

    /// The rules that close the table's bags. Guarded ones are saturated, since that is kept between commands. Others
    /// are left to the types, with the conditions named as on the left.
    pub(super) fn closing_rules(
        &self,
        right: &Encoding,
        ontology: &Ontology,
        left: Option<&Encoding>,
        parts: &mut Parts,
        budget: &Budget,
    ) -> Limited<Local> {
        Ok(match left {
            _ if matches!(right.fit, Fit::Guarded) && !left.is_some_and(is_large) => {
                self.full_rules(right, ontology, parts, budget)?.0
            }
            Some(left) => {
                saturation::Naming::of(left.rules.rules(), &parts.helpers).apply(&right.rules)
            }
            None => right.rules.clone(),
        })
    }

    /// The program of an OMQ, given its relevant rules.
    pub fn saturate(&self, omq: &Omq, rules: &[Rule], budget: &Budget) -> Limited<Saturated> {
        let helpers = self.helpers([omq]);
        self.saturate_with(
            omq,
            &encode(rules, omq.query.disjuncts(), &helpers, budget)?,
            helpers,
            budget,
        )
    }

    /// The program for the facts of `preds` under `rules`, which are among those of the OMQ.
    pub(super) fn facts_program(
        &self,
        omq: &Omq,
        rules: &[Rule],
        preds: &[Pred],
        budget: &Budget,
    ) -> Limited<FactsProgram> {
        let (complex, helpers) = (complex_predicates(rules), self.helpers([omq]));
        let asked: Vec<Cq> = preds
            .iter()
            .copied()
            .filter(|pred| complex.contains(pred))
            .map(Cq::atomic)
            .collect();
        let encoding = encode(rules, &asked, &helpers, budget)?;
        let (full, redone) = self.full_rules(
            &encoding,
            &omq.ontology,
            &mut Parts::new(&[], helpers),
            budget,
        )?;
        let ways = asked
            .iter()
            .zip(&encoding.query)
            .filter(|(atom, way)| atom != way);
        let closing =
            ways.map(|(atom, way)| Rule::new(Tgd::new(way.body().to_vec(), atom.body().to_vec())));
        Ok(FactsProgram {
            rules: full.all().cloned().chain(closing).collect(),
            is_exact: encoding.fit.is_exact(),
            redone,
        })
    }

    /// The full rules for a whole ontology whose fit is exact, and how many of its rules were saturated anew.
    pub fn saturate_rules(
        &self,
        ontology: &Arc<Ontology>,
        budget: &Budget,
    ) -> Limited<(Vec<Rule>, usize)> {
        let omq = Omq {
            schema: Arc::default(),
            ontology: ontology.clone(),
            query: Arc::new(Ucq::new(0, Vec::new())),
        };
        let preds = Vec::from_iter(ontology.preds().iter().copied());
        let program = self.facts_program(&omq, ontology.rules(), &preds, budget)?;
        Ok((program.rules, program.redone))
    }

    /// The guarded chase forest of a database.
    pub fn forest(
        &self,
        rules: &Local,
        database: &Instance,
        budget: &Budget,
    ) -> Limited<Vec<ForestNode>> {
        Types::new(rules, Parts::new(&[], self.helpers([]))).forest(database, budget)
    }

    /// A program of an OMQ, non-recursive if the rules are linear, non-recursive or sticky.
    /// `None` if they are none of those, nor full, and have no exact encoding.
    pub fn program(&self, omq: &Omq, budget: &Budget) -> Limited<Option<Program>> {
        Ok(self
            .program_with_names(omq, budget)?
            .map(Program::without_names))
    }

    fn program_with_names(&self, omq: &Omq, budget: &Budget) -> Limited<Option<Program>> {
        let rules = omq.relevant_rules();
        match Classes::of(&rules) {
            classes if classes.full && (classes.non_recursive || !classes.rewritable()) => {
                let goal = (*omq.query).clone();
                Ok(Some(Program { rules, goal }))
            }
            classes if classes.rewritable() => {
                rewrite::program(omq, &mut self.helpers([omq]), budget).map(Some)
            }
            _ if Fit::of(&rules, budget)?.is_exact() => {
                Ok(Some(self.saturate(omq, &rules, budget)?.program))
            }
            _ => Ok(None),
        }
    }
}
