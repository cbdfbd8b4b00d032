//! Where the facts of a chase came from. The firings, each with its premises and new facts, are the chase graph.

use std::ops::ControlFlow;

use super::{Chase, Trigger, Variant};
use crate::budget::{Budget, Limited};
use crate::engine::{Proof, each_match};
use crate::logic::{Atom, OrderedSet, Rule, Term};

impl Chase {
    /// The trigger that fired at `step`, counted from 0.
    pub fn firing(&self, step: usize) -> Trigger<'_> {
        let (rule, start) = self.log[step];
        let rule = &self.ontology.rules()[rule as usize];
        Trigger { rule, binding: &self.bindings[start..][..rule.var_count()] }
    }

    /// The facts that were new at `step`.
    pub fn added(&self, step: usize) -> OrderedSet<Atom> {
        let Trigger { rule, binding } = self.firing(step);
        rule.head().iter().map(|atom| atom.under(binding)).filter(|fact| self.birth(fact) == Some(step)).collect()
    }

    /// The step that added `fact`, if one did.
    pub fn birth(&self, fact: &Atom) -> Option<usize> {
        let row = self.instance.relation(fact.pred)?.position(&fact.args)?;
        Some(self.births.get(&fact.pred)?[row.checked_sub(self.database.count(fact.pred))?] as usize)
    }

    /// How some facts of the instance were first derived.
    pub fn proof(&self, facts: impl IntoIterator<Item = Atom>) -> Proof {
        Proof::trace(facts, |fact| {
            let firing = self.firing(self.birth(fact)?);
            Some((firing.rule.clone(), firing.premises()))
        })
    }

    /// Every rule with premises in the instance that give this very fact, nulls and all.
    pub fn derivations(&self, fact: &Atom, budget: &Budget) -> Limited<OrderedSet<(Rule, Vec<Atom>)>> {
        let first = self.birth(fact).map(|step| self.firing(step));
        let mut found: OrderedSet<_> = first.iter().map(|first| (first.rule.clone(), first.premises())).collect();
        for rule in self.ontology.rules_for(fact.pred) {
            for head in rule.head().iter().filter(|head| head.pred == fact.pred) {
                let mut binding = vec![Term::UNBOUND; rule.var_count()];
                if head.args.iter().any(|&term| rule.is_existential(term)) {
                    // Another firing makes other nulls, unless they are Skolem terms over the same frontier.
                    let same = |first: &Trigger<'_>| first.rule == rule && head.under(first.binding) == *fact;
                    let Some(first) = first.filter(same).filter(|_| self.variant == Variant::Skolem) else { continue };
                    rule.frontier().into_iter().for_each(|var| binding[var] = first.binding[var]);
                } else if !head.bind(&fact.args, &mut binding) {
                    continue;
                }
                each_match(rule.body(), &self.instance, binding, budget, |binding| {
                    found.insert((rule.clone(), Trigger { rule, binding }.premises()));
                    ControlFlow::Continue(())
                })?;
            }
        }
        Ok(found)
    }
}
