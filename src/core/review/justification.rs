//! Why a class is below another, or unsatisfiable: some statements of the ontology, of which none can be spared.

use std::sync::Arc;

use super::hierarchy::member_of;
use super::minimal::Explainer;
use super::searching::with_own_facts;
use super::statements::{Statement, Statements};
use crate::allowances;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::Instance;
use crate::logic::{Concept, Dependency, Ontology, OrderedSet, Pred, Schema, Theory};
use crate::methods::tableau::{Folded, Found, Sentence, Tableau};
use crate::reason::{Knowledge, Reasoner};

pub enum Justification {
    /// The statements, in the order in which they apply.
    Below(Vec<Statement>),
    /// A class without members is below every class.
    Unsatisfiable(Vec<Statement>),
    /// It is satisfiable, and not below the other. A model shows it, if the search applies.
    Neither(Option<Folded>),
}

/// That `sub` is below `sup`, or without one empty.
pub(super) fn inclusion(sub: Pred, sup: Option<Pred>) -> Sentence {
    Sentence::sub(
        Concept::Class(sub),
        sup.map_or(Concept::BOTTOM, Concept::Class),
    )
}

impl Reasoner {
    /// Some statements and facts that have no model together, of which none can be spared.
    pub fn conflict(&self, knowledge: &Knowledge, budget: &Budget) -> Limited<Vec<Statement>> {
        let claim = Sentence::sub(Concept::TOP, Concept::BOTTOM);
        Explainer {
            reasoner: self,
            knowledge,
            claim,
            budget,
        }
        .least(&Statements::of(knowledge.theory.without_egds()).all)
    }

    /// As [`Reasoner::justify`], by the search for models.
    fn justify_by_search(
        &self,
        knowledge: &Knowledge,
        sub: Pred,
        sup: Option<Pred>,
        budget: &Budget,
    ) -> Limited<Justification> {
        let claims = [inclusion(sub, None), inclusion(sub, sup)];
        let mut tableau =
            Tableau::new(&self.axioms(knowledge), &claims, &[], &self.symbols, budget)?;
        match tableau.counterexample(1, budget)? {
            Found::Model => return Ok(Justification::Neither(tableau.model(false))),
            Found::Unknown(doubt) => return Err(Stop::Doubt(doubt)),
            Found::NoModel => {}
        }
        let is_empty = tableau.counterexample(0, budget)? == Found::NoModel;
        let explainer = Explainer {
            reasoner: self,
            knowledge,
            claim: inclusion(sub, sup.filter(|_| !is_empty)),
            budget,
        };
        let statements = explainer.least(&Statements::of(knowledge.theory.without_egds()).all)?;
        Ok(if is_empty {
            Justification::Unsatisfiable(statements)
        } else {
            Justification::Below(statements)
        })
    }

    /// Whether `sub` is below `sup`, or without one unsatisfiable, and why. The egds are taken as given.
    pub fn justify(
        &self,
        theory: &Arc<Theory>,
        sub: Pred,
        sup: Option<Pred>,
        budget: &Budget,
    ) -> Limited<Justification> {
        let knowledge = with_own_facts(theory);
        if self.needs_search(&knowledge, budget) {
            return self.justify_by_search(&knowledge, sub, sup, budget);
        }
        let claims = [inclusion(sub, sup)];
        let model = budget.extra(allowances::EVIDENCE.of(theory.len()), || {
            let mut tableau = Tableau::new(
                &self.axioms(&knowledge),
                &claims,
                &[],
                &self.symbols,
                budget,
            )?;
            Ok(tableau
                .counterexample(0, budget)?
                .has_model()
                .and_then(|_| tableau.model(false)))
        });
        if let Some(model @ Some(_)) = model {
            return Ok(Justification::Neither(model));
        }
        let mut deriver = self.class_deriver(theory, &Schema::from_iter([sub]));
        let database = Instance::from_iter([member_of(sub)]);
        let derived = deriver.derive(&database, |pred| Some(pred) == sup, budget)?;
        let goal = sup
            .map(member_of)
            .filter(|goal| derived.facts.contains(goal));
        if goal.is_none() && !derived.is_inconsistent {
            return Ok(Justification::Neither(None));
        }
        let used = deriver
            .grounds(&database, goal.as_ref(), budget)?
            .unwrap_or_default();
        let statements = self.trimmed(
            theory,
            &Statements::of(theory.without_egds()),
            &used,
            sub,
            goal.as_ref().map(|goal| goal.pred),
            budget,
        )?;
        Ok(if goal.is_some() {
            Justification::Below(statements)
        } else {
            Justification::Unsatisfiable(statements)
        })
    }

    /// The statements behind `used`, without those that the others do not need to put `sub` below `sup`.
    pub(super) fn trimmed(
        &self,
        theory: &Theory,
        statements: &Statements,
        used: &[Dependency],
        sub: Pred,
        sup: Option<Pred>,
        budget: &Budget,
    ) -> Limited<Vec<Statement>> {
        let sources: OrderedSet<usize> = used
            .iter()
            .filter_map(|part| statements.source(part))
            .collect();
        let mut kept: Vec<&Statement> = sources.into_iter().map(|at| &statements.all[at]).collect();
        let definitions = used
            .iter()
            .filter(|part| statements.source(part).is_none())
            .cloned();
        let suffice = |some: &[&Statement]| -> Limited<bool> {
            let parts = some
                .iter()
                .flat_map(|statement| statement.parts.clone())
                .chain(definitions.clone());
            let fewer = Arc::new(theory.with_ontology(Ontology::of_dependencies(parts)));
            let deriver = self.deriver(&fewer, &Schema::from_iter([sub]), Vec::new());
            let derived = deriver.derive(
                &Instance::from_iter([member_of(sub)]),
                |pred| Some(pred) == sup,
                budget,
            )?;
            Ok(sup.map_or(derived.is_inconsistent, |sup| {
                derived.facts.contains(&member_of(sup))
            }))
        };
        budget.turn(allowances::TRIMMING, || {
            for at in (0..kept.len()).rev() {
                budget.spend(100 * kept.len())?;
                if suffice(&[&kept[..at], &kept[at + 1..]].concat())? {
                    kept.remove(at);
                }
            }
            Ok(())
        })?;
        Ok(kept.into_iter().cloned().collect())
    }
}
