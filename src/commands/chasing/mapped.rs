//! The picture of a homomorphism.

use crate::budget::Budget;
use crate::commands::atom_graph::add_atoms;
use crate::commands::kit::*;
use crate::logic::{OrderedMap, OrderedSet};
use crate::report::{Look, Sketch};

/// The atoms of a query or a database, with the names of its variables.
pub struct MappedAtoms {
    pub atoms: Instance,
    pub vars: Vec<String>,
}

impl MappedAtoms {
    pub fn of_query(cq: &Cq) -> MappedAtoms {
        MappedAtoms {
            atoms: cq.body().iter().cloned().collect(),
            vars: cq.names().spelled(cq.var_count()),
        }
    }

    pub fn of_database(database: &Instance) -> MappedAtoms {
        MappedAtoms {
            atoms: database.clone(),
            vars: Vec::new(),
        }
    }
}

/// A homomorphism, which only `draw` shows. A term without an image stays put.
pub struct Mapped {
    pub from: MappedAtoms,
    pub to: MappedAtoms,
    pub images: OrderedMap<Term, Term>,
}

impl Mapped {
    /// `images` has the image of each variable.
    pub fn of_query(from: &Cq, to: MappedAtoms, images: &[Term]) -> Mapped {
        Mapped {
            from: MappedAtoms::of_query(from),
            to,
            images: (0..).map(Term::var).zip(images.iter().copied()).collect(),
        }
    }
}

impl View for Mapped {
    fn view(&self, _: &mut Page, _: &Names) {}

    fn picture(&self, names: &Names, limit: usize) -> Option<Picture> {
        let (Mapped { from, to, images }, budget, mut sketch) =
            (self, Budget::unlimited(), Sketch::new(limit));
        let image = |term: Term| images.get(&term).copied().unwrap_or(term);
        let groups: OrderedSet<Term> = from.atoms.terms().map(image).collect();
        let look = |term: Term| {
            groups
                .get_index_of(&term)
                .map_or(Look::Plain, Look::Grouped)
        };
        let source = |term: Term| {
            (
                look(image(term)),
                format!(
                    "{} ↦ {}",
                    names.term_in(term, &from.vars),
                    names.term_in(image(term), &to.vars)
                ),
            )
        };
        add_atoms(
            &mut sketch,
            (0, || from.atoms.facts()),
            source,
            |_| false,
            names,
            &budget,
        )
        .ok()?;
        // The image goes first, so that a picture that is cut keeps it.
        let hit: OrderedSet<Atom> = from.atoms.facts().map(|atom| atom.map(image)).collect();
        let atoms = || {
            hit.iter()
                .cloned()
                .chain(to.atoms.facts().filter(|atom| !hit.contains(atom)))
        };
        let target = |term: Term| (look(term), names.term_in(term, &to.vars));
        add_atoms(
            &mut sketch,
            (1, atoms),
            target,
            |atom| hit.contains(atom),
            names,
            &budget,
        )
        .ok()?;
        let legend = "Each term of the first has the colour of its image. In the second, the image is thick.";
        Some(sketch.finish("A homomorphism".to_owned(), legend))
    }
}
