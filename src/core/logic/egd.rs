//! Equality-generating dependencies.

use std::sync::Arc;

use super::vars::Renumbering;
use super::{Atom, Cq, Term, VarNames};

/// `body -> s = t, ...`. Each side is a variable of the body or a constant, and there is at least one equality.
/// Variables are numbered by first occurrence.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Egd {
    /// Counted from 1, apart from the tgds.
    pub number: usize,
    pub label: Option<Arc<str>>,
    parts: Arc<Parts>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct Parts {
    body: Vec<Atom>,
    equalities: Vec<[Term; 2]>,
    var_count: usize,
    names: VarNames,
}

impl Egd {
    pub fn new(body: Vec<Atom>, equalities: Vec<[Term; 2]>) -> Egd {
        Egd::named(body, equalities, &VarNames::default())
    }

    pub fn named(mut body: Vec<Atom>, mut equalities: Vec<[Term; 2]>, names: &VarNames) -> Egd {
        let mut numbering = Renumbering::default();
        body.iter_mut()
            .for_each(|atom| numbering.apply(&mut atom.args));
        let var_count = numbering.count();
        numbering.apply(equalities.as_flattened_mut());
        debug_assert!(var_count == numbering.count() && !equalities.is_empty());
        let parts = Parts {
            body,
            equalities,
            var_count,
            names: numbering.carry(names),
        };
        Egd {
            number: 0,
            label: None,
            parts: Arc::new(parts),
        }
    }

    pub fn labelled(self, label: Option<Arc<str>>) -> Egd {
        Egd { label, ..self }
    }

    pub fn body(&self) -> &[Atom] {
        &self.parts.body
    }

    pub fn equalities(&self) -> &[[Term; 2]] {
        &self.parts.equalities
    }

    pub fn names(&self) -> &VarNames {
        &self.parts.names
    }

    pub fn var_count(&self) -> usize {
        self.parts.var_count
    }

    /// What it says, without its number and label.
    pub fn meaning(&self) -> (&[Atom], &[[Term; 2]]) {
        (self.body(), self.equalities())
    }

    /// Whether it only equates terms with themselves.
    pub fn is_trivial(&self) -> bool {
        self.equalities().iter().all(|[left, right]| left == right)
    }

    /// The pairs of different terms that a match of the body asks to be equal.
    pub fn unmet<'a>(&'a self, binding: &'a [Term]) -> impl Iterator<Item = [Term; 2]> + 'a {
        let pairs = self
            .equalities()
            .iter()
            .map(|sides| sides.map(|side| side.under(binding)));
        pairs.filter(|[left, right]| left != right)
    }

    /// The body as a CQ whose answers are the sides of the equalities, pair by pair.
    pub fn sides(&self) -> Cq {
        Cq::named(
            self.equalities().as_flattened().iter().copied(),
            self.body().to_vec(),
            self.names(),
        )
    }

    pub fn constants(&self) -> impl Iterator<Item = Term> + '_ {
        let terms = self
            .body()
            .iter()
            .flat_map(|atom| &atom.args)
            .chain(self.equalities().as_flattened());
        terms.copied().filter(|term| term.is_const())
    }
}
