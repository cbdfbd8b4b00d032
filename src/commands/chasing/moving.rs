//! `hom` with options: constants that move, terms that are fixed, and isomorphisms.

use super::homomorphisms::{TermMap, shown};
use super::mapped::{Mapped, MappedAtoms};
use crate::commands::kit::*;
use crate::engine::homomorphism_moving;
use crate::logic::{OrderedMap, Set};
use crate::paper::structure::isomorphism;

pub struct HomOptions<'s, 'a> {
    pub moving: bool,
    pub fixed: &'s Option<TupleExpr<'a>>,
    pub iso: bool,
}

impl HomOptions<'_, '_> {
    pub fn are_given(&self) -> bool {
        self.moving || self.iso || self.fixed.is_some()
    }
}

/// One end of a homomorphism: its atoms, and what its variables are called.
pub struct End {
    atoms: Instance,
    vars: Vec<String>,
}

impl End {
    pub fn of_database(database: &Instance) -> End {
        End {
            atoms: database.clone(),
            vars: Vec::new(),
        }
    }

    /// With `has_head`, the head is one more atom, so that it goes to the other end's.
    pub fn of_query(cx: &Context<'_>, name: &str, query: &Ucq, has_head: bool) -> Result<End> {
        let [cq] = query.disjuncts() else {
            return Err(cx.error(
                name,
                format!(
                    "these options take a single CQ, and `{}` is none",
                    brief(name)
                ),
            ));
        };
        let head = Atom::new(
            cx.symbols()
                .helper(&format!("head{}", query.arity()), query.arity()),
            cq.head().iter().copied(),
        );
        let atoms = has_head
            .then_some(head)
            .into_iter()
            .chain(cq.body().iter().cloned());
        Ok(End {
            atoms: atoms.collect(),
            vars: cq.names().spelled(cq.var_count()),
        })
    }

    fn term(&self, names: &Names, term: Term) -> String {
        if self.vars.is_empty() {
            names.term(term)
        } else {
            names.term_in(term, &self.vars)
        }
    }
}

fn fixed<'a>(cx: &Context<'a>, from: &End, written: &Option<TupleExpr<'a>>) -> Result<Set<Term>> {
    let domain = from.atoms.domain();
    let check = |term: &ast::Term<'a>| match cx.checker.ground_term(term)? {
        found if domain.contains(&found) => Ok(found),
        _ => Err(cx.error(
            term.span,
            format!("the first has no constant or null `{}`", brief(term.span)),
        )),
    };
    written
        .iter()
        .flat_map(|tuple| tuple.iter())
        .map(check)
        .collect()
}

pub fn between<'a>(
    cx: &mut Context<'a>,
    [from, to]: [End; 2],
    options: &HomOptions<'_, 'a>,
) -> Result<Report> {
    let (fixed, names) = (fixed(cx, &from, options.fixed)?, cx.names());
    let moves = |term: Term| (options.moving || !term.is_const()) && !fixed.contains(&term);
    let images: Option<OrderedMap<Term, Term>> = match options.iso {
        true => isomorphism(&from.atoms, &to.atoms, moves, &cx.budget)?,
        false => homomorphism_moving(&from.atoms, &to.atoms, moves, &cx.budget)?,
    };
    let Some(images) = images else {
        let sizes = [&from, &to].map(|end| end.atoms.len());
        return Ok(match options.iso {
            true if sizes[0] != sizes[1] => {
                Report::verdict(false, "the two differ in size, so they are not isomorphic")
            }
            true => Report::verdict(false, "the two are not isomorphic"),
            false => Report::verdict(
                false,
                "there is no homomorphism from the first to the second",
            ),
        });
    };
    let pairs = images
        .iter()
        .map(|(&term, &image)| (from.term(&names, term), to.term(&names, image)));
    let reason = if options.iso {
        "the two are isomorphic"
    } else {
        "the first maps into the second"
    };
    let report = Report::verdict(true, reason).and(shown(TermMap::from_iter(pairs)));
    let [from, to] = [from, to].map(|End { atoms, vars }| MappedAtoms {
        atoms: atoms.restricted(|pred| !pred.is_helper()),
        vars,
    });
    Ok(report.showing(Mapped { from, to, images }))
}
