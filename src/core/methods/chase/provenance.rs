//! Where the facts of a chase came from. The firings, each with its premises and new facts, are the chase graph.

use std::ops::ControlFlow;

use super::merging::Rewrite;
use super::{Chase, Equation, Trigger, Variant};
use crate::budget::{Budget, Limited};
use crate::engine::{Cause, Instance, Merge, Proof, each_match};
use crate::logic::{Atom, Map, OrderedSet, Pred, Rule, Term};

/// What a step did.
#[derive(Clone, Copy)]
pub enum Step<'a> {
    Fired(Trigger<'a>),
    Merged(Equation<'a>),
    /// It equated these two constants.
    Failed(Equation<'a>, [Term; 2]),
    /// It kept only the core.
    Core,
}

/// The records of one step, among those of all in order.
fn of_step<T>(records: &[T], step: usize, step_of: impl Fn(&T) -> u32) -> &[T] {
    let [start, end] =
        [step, step + 1].map(|bound| records.partition_point(|it| (step_of(it) as usize) < bound));
    &records[start..end]
}

/// Steps are counted from 0.
impl Chase {
    pub fn step_at(&self, step: usize) -> Step<'_> {
        let (entry, rules) = (self.log[step], self.rules.rules());
        let (cause, values) = (entry.cause as usize, &self.bindings[entry.binding..]);
        if let Some(rule) = rules.get(cause) {
            return Step::Fired(Trigger {
                rule,
                binding: &values[..rule.var_count()],
            });
        }
        let Some(egd) = self.start.theory.egds().get(cause - rules.len()) else {
            return Step::Core;
        };
        let equation = Equation {
            egd,
            binding: &values[..egd.var_count()],
        };
        match self.clash.filter(|_| step + 1 == self.steps()) {
            Some(constants) => Step::Failed(equation, constants),
            None => Step::Merged(equation),
        }
    }

    /// The trigger that fired at `step`, if that was a tgd's.
    pub fn firing(&self, step: usize) -> Option<Trigger<'_>> {
        if let Step::Fired(trigger) = self.step_at(step) {
            Some(trigger)
        } else {
            None
        }
    }

    /// The nulls that `step` replaced, each with the term that took its place.
    pub fn replaced(&self, step: usize) -> Vec<[Term; 2]> {
        let all = self
            .merging
            .as_ref()
            .map_or(&[][..], |merging| &merging.replacements);
        of_step(all, step, |it| it.step)
            .iter()
            .map(|it| [it.null, self.image_after(it.by, step + 1)])
            .collect()
    }

    fn rewrites(&self, step: usize) -> &[Rewrite] {
        of_step(
            self.merging
                .as_ref()
                .map_or(&[][..], |merging| &merging.rewrites),
            step,
            |it| it.step,
        )
    }

    /// The facts that `step` took away, each with its image.
    pub fn rewritten(&self, step: usize) -> impl ExactSizeIterator<Item = [Atom; 2]> + '_ {
        self.rewrites(step)
            .iter()
            .map(|it| [it.from, it.to].map(|row| self.record.fact(it.pred, row as usize)))
    }

    /// The facts that were new at `step`.
    pub fn added(&self, step: usize) -> OrderedSet<Atom> {
        let head = self
            .firing(step)
            .into_iter()
            .flat_map(|it| it.rule.head().iter().map(|atom| atom.under(it.binding)));
        let images = self.rewritten(step).map(|[_, image]| image);
        head.chain(images)
            .filter(|fact| self.birth(fact) == Some(step))
            .collect()
    }

    /// The step that added `fact`, if one did.
    pub fn birth(&self, fact: &Atom) -> Option<usize> {
        self.record.birth(fact.pred, self.record.row_of(fact)?)
    }

    /// Whether `fact` was there at some time in the first `steps` steps.
    pub fn has_had(&self, fact: &Atom, steps: usize) -> bool {
        self.record
            .row_of(fact)
            .is_some_and(|row| row < self.record.rows_before(fact.pred, steps))
    }

    /// As [`Chase::instance_after`], with each image in the place of the first fact that it came from, as in a tableau.
    pub fn tableau_after(&self, steps: usize) -> Instance {
        let mut places = Map::<(Pred, usize), usize>::default();
        for it in (0..steps).flat_map(|step| self.rewrites(step)) {
            let [from, to] = [it.from, it.to].map(|row| {
                places
                    .get(&(it.pred, row as usize))
                    .map_or(row as usize, |&at| at)
            });
            places.insert((it.pred, it.to as usize), from.min(to));
        }
        let mut tableau = Instance::default();
        for (pred, relation) in self.record.instance.relations() {
            let mut rows = Vec::from_iter(0..self.record.rows_before(pred, steps));
            rows.retain(|&row| !self.is_gone_before(relation.row(row), steps));
            rows.sort_by_key(|&row| places.get(&(pred, row)).map_or(row, |&at| at));
            rows.into_iter()
                .for_each(|row| tableau.relation_mut(pred).push_new(relation.row(row)));
        }
        tableau
    }

    /// What first gave a fact on record, and from which facts.
    pub fn origin(&self, fact: &Atom) -> Option<(Cause, Vec<Atom>)> {
        let step = self.birth(fact)?;
        match self.step_at(step) {
            Step::Fired(trigger) => Some((Cause::Rule(trigger.rule.clone()), trigger.premises())),
            Step::Merged(equation) => {
                let row = self.record.row_of(fact)?;
                let rewrite = self
                    .rewrites(step)
                    .iter()
                    .find(|it| (it.pred, it.to as usize) == (fact.pred, row))?;
                let before = self.record.fact(fact.pred, rewrite.from as usize);
                let pairs = self
                    .replaced(step)
                    .into_iter()
                    .filter(|&[null, _]| before.has(null))
                    .collect();
                let premises: OrderedSet<Atom> =
                    [before].into_iter().chain(equation.premises()).collect();
                Some((
                    Cause::Merge(Box::new(Merge {
                        egd: equation.egd.clone(),
                        pairs,
                    })),
                    premises.into_iter().collect(),
                ))
            }
            Step::Failed(..) | Step::Core => None,
        }
    }

    /// How some facts on record were first derived.
    pub fn proof(&self, facts: impl IntoIterator<Item = Atom>) -> Proof {
        Proof::trace_causes(facts, |fact| self.origin(fact))
    }

    /// Every rule with premises in `instance`, a state of this chase, that give this very fact, nulls and all.
    pub fn derivations(
        &self,
        fact: &Atom,
        instance: &Instance,
        budget: &Budget,
    ) -> Limited<OrderedSet<(Rule, Vec<Atom>)>> {
        let first = self.birth(fact).and_then(|step| self.firing(step));
        let mut found: OrderedSet<_> = first
            .iter()
            .map(|first| (first.rule.clone(), first.premises()))
            .collect();
        for rule in self.start.theory.without_egds().rules_for(fact.pred) {
            for head in rule.head().iter().filter(|head| head.pred == fact.pred) {
                let mut binding = vec![Term::UNBOUND; rule.var_count()];
                if head.args.iter().any(|&term| rule.is_existential(term)) {
                    // Another firing makes other nulls, unless they are Skolem terms over the same frontier.
                    let same = |first: &Trigger<'_>| {
                        first.rule == rule && head.under(first.binding) == *fact
                    };
                    let Some(first) = first
                        .filter(same)
                        .filter(|_| self.start.variant == Variant::Skolem)
                    else {
                        continue;
                    };
                    rule.frontier()
                        .into_iter()
                        .for_each(|var| binding[var] = first.binding[var]);
                } else if !head.bind(&fact.args, &mut binding) {
                    continue;
                }
                each_match(rule.body(), instance, binding, budget, |binding| {
                    found.insert((rule.clone(), Trigger { rule, binding }.premises()));
                    ControlFlow::Continue(())
                })?;
            }
        }
        Ok(found)
    }
}
