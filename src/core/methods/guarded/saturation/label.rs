//! Conditions on a rule's frontier, under which something holds below it.

use smallvec::SmallVec;

use crate::logic::{Atom, OrderedSet, Term, Tgd, Unifier};

/// Something that only the database can settle. Its terms are frontier variables and constants.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Condition {
    Holds(Atom),
    Equal(Term, Term),
}

/// A conjunction of conditions, sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Label(Vec<Condition>);

pub fn has_null(atom: &Atom) -> bool {
    atom.args.iter().any(|term| term.is_null())
}

impl Label {
    pub fn conditions(&self) -> &[Condition] {
        &self.0
    }

    fn insert(&mut self, condition: Condition) {
        if let Err(place) = self.0.binary_search(&condition) {
            self.0.insert(place, condition);
        }
    }

    /// Asks for an atom without nulls, unless `owner`, the rule that fired, guarantees it.
    pub fn assume(&mut self, atom: Atom, owner: &Tgd) {
        if !owner.atoms().any(|known| *known == atom) {
            self.insert(Condition::Holds(atom));
        }
    }

    pub fn assumes(&self, atom: &Atom) -> bool {
        self.0
            .iter()
            .any(|condition| matches!(condition, Condition::Holds(assumed) if assumed == atom))
    }

    /// Asks for two terms to be equal; false if they never are. A null equals only itself.
    pub fn equate(&mut self, a: Term, b: Term) -> bool {
        let possible = a == b || (a.max(b).is_var() && !a.min(b).is_null());
        if possible && a != b {
            self.insert(Condition::Equal(a.min(b), a.max(b)));
        }
        possible
    }

    /// Extends `binding` to map `pattern` onto `fact`, asking for the equalities that this takes.
    pub fn bind(&mut self, pattern: &Atom, fact: &Atom, binding: &mut [Term]) -> bool {
        pattern
            .args
            .iter()
            .zip(&fact.args)
            .all(|(&term, &value)| match term.as_var() {
                Some(var) if binding[var] == Term::UNBOUND => {
                    binding[var] = value;
                    true
                }
                _ => self.equate(term.under(binding), value),
            })
    }

    pub fn and(&self, other: &Label) -> Label {
        let mut both = self.clone();
        other
            .0
            .iter()
            .for_each(|condition| both.insert(condition.clone()));
        both
    }

    fn is_within(&self, other: &Label) -> bool {
        self.0.len() <= other.0.len()
            && self
                .0
                .iter()
                .all(|condition| other.0.binary_search(condition).is_ok())
    }

    /// The full rule "`owner`'s body, these conditions -> `head`", unless it says nothing.
    pub fn rule(&self, owner: &Tgd, head: &Atom) -> Option<Tgd> {
        let mut unifier = Unifier::new(owner.var_count());
        let mut assumed = Vec::new();
        for condition in &self.0 {
            match condition {
                Condition::Holds(atom) => assumed.push(atom),
                &Condition::Equal(a, b) => unifier.unify(a, b).then_some(())?,
            }
        }
        let body: OrderedSet<Atom> = owner
            .body()
            .iter()
            .chain(assumed)
            .map(|atom| unifier.apply(atom, 0))
            .collect();
        let head = unifier.apply(head, 0);
        (!body.contains(&head))
            .then(|| Tgd::named(body.into_iter().collect(), vec![head], owner.names()))
    }
}

/// Alternative labels, none of which asks for more than another.
#[derive(Clone, Debug, Default)]
pub struct Labels(SmallVec<[Label; 1]>);

impl Labels {
    pub fn iter(&self) -> std::slice::Iter<'_, Label> {
        self.0.iter()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds an alternative; false if one that asks for no more is there.
    pub fn insert(&mut self, label: &Label) -> bool {
        let new = !self.0.iter().any(|other| other.is_within(label));
        if new {
            self.0.retain(|other| !label.is_within(other));
            self.0.push(label.clone());
        }
        new
    }
}
