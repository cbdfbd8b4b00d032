//! The parts of a query that can match below an existential rule, and the conditions under which they do.

use std::collections::VecDeque;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::Saturation;
use super::context::{Context, Outputs, labelled};
use super::label::{Label, Labels, has_null};
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Map, OrderedMap, Pred, Term, Tgd};
use crate::methods::guarded::Parts;
use crate::methods::guarded::parts::Piece;

/// Some atoms of a disjunct, matched on a context's facts, with the values of their boundary.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Growth {
    disjunct: usize,
    covered: FixedBitSet,
    binding: Vec<Term>,
}

/// Grows tentacles in one context: an atom with a variable on a null has to join.
struct Grower<'a> {
    parts: &'a Parts,
    growths: OrderedMap<Growth, Labels>,
    todo: VecDeque<(usize, Label)>,
    budget: &'a Budget,
}

impl Grower<'_> {
    fn attach(
        &mut self,
        from: &Growth,
        label: &Label,
        piece: Piece<'_>,
        (fact, labels): (&Atom, &Labels),
    ) -> Limited<()> {
        self.budget
            .spend(8 + labels.len() + from.binding.len() / 64)?;
        let (mut binding, mut label) = (from.binding.clone(), label.clone());
        if !label.bind(piece.pattern, fact, &mut binding) {
            return Ok(());
        }
        let goal = &self.parts.goals[from.disjunct];
        let Some(covered) = piece.extend(&from.covered) else {
            return Ok(());
        };
        if binding[..goal.cq.answer_vars()]
            .iter()
            .any(|term| term.is_null())
        {
            return Ok(());
        }
        goal.unbind_inner(piece.pattern, &covered, &mut binding);
        let entry = self.growths.entry(Growth {
            disjunct: from.disjunct,
            covered,
            binding,
        });
        let (at, known) = (entry.index(), entry.or_default());
        for label in labels.iter().map(|other| label.and(other)) {
            self.budget.spend(known.len())?;
            if known.insert(&label) {
                self.todo.push_back((at, label));
            }
        }
        Ok(())
    }

    /// The growths from `facts`, which all hold nulls, whose boundary is clear of nulls.
    fn grow(mut self, facts: &[(&Atom, &Labels)]) -> Limited<Vec<(Growth, Labels)>> {
        let mut by_pred = Map::<Pred, Vec<_>>::default();
        for &fact in facts {
            by_pred.entry(fact.0.pred).or_default().push(fact);
            for (disjunct, piece) in self.parts.starts(fact.0.pred) {
                let goal = &self.parts.goals[disjunct];
                let empty = Growth {
                    disjunct,
                    covered: goal.no_atoms(),
                    binding: vec![Term::UNBOUND; goal.cq.var_count()],
                };
                self.attach(&empty, &Label::default(), piece, fact)?;
            }
        }
        while let Some((at, label)) = self.todo.pop_front() {
            let Some((growth, _)) = self.growths.get_index(at) else {
                continue;
            };
            let (growth, goal) = (growth.clone(), &self.parts.goals[growth.disjunct]);
            let on_null = growth.binding.iter().position(|term| term.is_null());
            let Some(atom) = on_null.and_then(|var| goal.open_holder(var, &growth.covered)) else {
                continue;
            };
            for piece in self.parts.pieces(growth.disjunct, atom) {
                for &fact in by_pred.get(&piece.pattern.pred).into_iter().flatten() {
                    self.attach(&growth, &label, piece, fact)?;
                }
            }
        }
        Ok(self
            .growths
            .into_iter()
            .filter(|(growth, _)| !growth.binding.iter().any(|term| term.is_null()))
            .collect())
    }
}

/// The tentacles of one context, given those found so far for the targets of its links.
fn tentacles_of<'a>(
    context: &Context,
    below: impl Iterator<Item = Option<&'a Outputs>>,
    parts: &mut Parts,
    budget: &Budget,
) -> Limited<Vec<(Atom, Labels)>> {
    let mut inherited = Outputs::default();
    for (link, outputs) in context.links.iter().zip(below) {
        for (head, label) in outputs.into_iter().flat_map(labelled) {
            budget.spend(4)?;
            let Some(clause) = context.clause(link, label, head) else {
                continue;
            };
            for label in context
                .derive(&link.labels, &clause.label, &clause.needs, budget)?
                .iter()
            {
                inherited
                    .entry(clause.head.clone())
                    .or_default()
                    .insert(label);
            }
        }
    }
    let own = context
        .facts
        .iter()
        .zip(&context.labels)
        .filter(|(fact, _)| parts.uses(fact.pred));
    let facts: Vec<_> = own
        .chain(inherited.iter().filter(|(fact, _)| has_null(fact)))
        .collect();
    let grown = Grower {
        parts,
        growths: OrderedMap::default(),
        todo: VecDeque::new(),
        budget,
    }
    .grow(&facts)?;
    let grown = grown.into_iter().map(|(growth, labels)| {
        (
            parts.fact(growth.disjunct, growth.covered, &growth.binding),
            labels,
        )
    });
    Ok(grown
        .chain(inherited.into_iter().filter(|(fact, _)| !has_null(fact)))
        .collect())
}

/// The rules that derive tentacle facts, for each of the contexts at `places`.
pub fn find(
    saturation: &Saturation,
    places: &[usize],
    parts: &mut Parts,
    budget: &Budget,
) -> Limited<Map<usize, Vec<Arc<Tgd>>>> {
    let (parents, mut place) = (saturation.parents(), saturation.places());
    let mut found = Map::<usize, Outputs>::default();
    // Only the contexts at `places` are ever queued: the others count as queued from the start.
    let mut queued = vec![true; parents.len()];
    let mut agenda: VecDeque<usize> = places.iter().copied().collect();
    while let Some(at) = agenda.pop_front() {
        queued[at] = false;
        let Some(context) = &saturation.contexts[at] else {
            continue;
        };
        budget.spend(context.facts.len())?;
        let below = context
            .links
            .iter()
            .map(|link| found.get(&place(&link.target)));
        let mut grew = false;
        for (fact, labels) in tentacles_of(context, below, parts, budget)? {
            let known = found.entry(at).or_default().entry(fact).or_default();
            labels.iter().for_each(|label| grew |= known.insert(label));
        }
        if grew {
            agenda.extend(
                parents[at]
                    .iter()
                    .filter(|&&parent| !std::mem::replace(&mut queued[parent], true)),
            );
        }
    }
    let rules = |(at, outputs): (usize, Outputs)| {
        Some((at, saturation.contexts[at].as_ref()?.as_rules(&outputs)))
    };
    Ok(found.into_iter().filter_map(rules).collect())
}
