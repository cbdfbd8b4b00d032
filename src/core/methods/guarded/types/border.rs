//! Carrying facts between a node and its children. A child calls the terms that it shares variables 0, 1, ...

use crate::ids::define_id;
use crate::logic::{Map, OrderedSet, Term, Tuple};
use crate::methods::guarded::ground::{Fact, Ground, TriggerId};

define_id! {
    /// The number of a list of shared terms, in the parent's names.
    pub BorderId
}

#[derive(Default)]
pub struct Borders {
    terms: OrderedSet<Tuple>,
    /// By the number of the trigger.
    of_trigger: Vec<Option<BorderId>>,
    ups: Map<(BorderId, Fact), Fact>,
    downs: Map<(BorderId, Fact), Fact>,
}

impl Borders {
    /// The terms of a trigger's frontier, but for the constants, which keep their names.
    pub fn of(&mut self, trigger: TriggerId, ground: &Ground) -> BorderId {
        if trigger.index() >= self.of_trigger.len() {
            self.of_trigger.resize(trigger.index() + 1, None);
        }
        *self.of_trigger[trigger.index()].get_or_insert_with(|| {
            let terms: OrderedSet<Term> = ground
                .trigger(trigger)
                .1
                .iter()
                .copied()
                .filter(|t| !t.is_const())
                .collect();
            BorderId::new(self.terms.insert_full(terms.into_iter().collect()).0)
        })
    }

    /// The border of a trigger that [`Borders::of`] has seen.
    pub fn known(&self, trigger: TriggerId) -> BorderId {
        self.of_trigger[trigger.index()].expect("a child has its border before it has a type")
    }

    pub fn terms(&self, border: BorderId) -> &[Term] {
        &self.terms[border.index()]
    }

    /// A term of the parent in the child's names, if the child has it.
    pub fn term_down(&self, border: BorderId, term: Term) -> Option<Term> {
        if term.is_const() {
            Some(term)
        } else {
            self.terms(border)
                .iter()
                .position(|&at| at == term)
                .map(Term::var)
        }
    }

    /// A fact on the frontier, from the child's names to the parent's.
    #[inline]
    pub fn up(&mut self, border: BorderId, fact: Fact, ground: &mut Ground) -> Fact {
        let terms = &self.terms;
        *self
            .ups
            .entry((border, fact))
            .or_insert_with(|| ground.number(ground.atom(fact).under(&terms[border.index()])))
    }

    /// A fact of the parent in the child's names, if it lies on the border.
    #[inline]
    pub fn down(&mut self, border: BorderId, fact: Fact, ground: &mut Ground) -> Option<Fact> {
        if let Some(&known) = self.downs.get(&(border, fact)) {
            return Some(known);
        }
        let mut atom = ground.atom(fact).clone();
        atom.args = atom
            .args
            .iter()
            .map(|&term| self.term_down(border, term))
            .collect::<Option<_>>()?;
        Some(
            *self
                .downs
                .entry((border, fact))
                .or_insert(ground.number(atom)),
        )
    }
}
