//! Imported names that read like those of the session.

use std::sync::Arc;

use crate::error::{Error, brief};
use crate::logic::{ConstKind, Pred, Set, Term, local_name};
use crate::report::listed;
use crate::session::{Context, Value};
use crate::syntax::Scope;

/// Warns where a plain name and an IRI with that local name are now both in use: the plain one wins when typed.
pub fn warn_of_shadows(cx: &mut Context<'_>, values: &[Arc<dyn Value>], remedy: Option<&str>) {
    let (mut preds, mut constants) = (Set::<Pred>::default(), Set::<Term>::default());
    let table = cx.symbols().read();
    if !table.has_shadows() {
        return;
    }
    for vocabulary in values.iter().map(|value| value.vocabulary()) {
        preds.extend(vocabulary.preds.into_iter().flatten().filter(|pred| !pred.is_helper()));
        constants.extend(vocabulary.terms.into_iter().flatten().filter(|term| term.is_const()));
    }
    let mut shadowed: Vec<&str> = Vec::new();
    for pred in preds {
        let (name, local) = (table.name(pred), local_name(table.name(pred)));
        let rivals = table.preds_named(local).filter(|other| other.arity() == pred.arity());
        let rivals = rivals.filter(|&other| (table.name(other) == local) != (name == local));
        let rivals = rivals.filter(|&other| cx.state().has_pred(other));
        shadowed.extend(rivals.map(|other| if name == local { table.name(other) } else { name }));
    }
    for constant in constants {
        let in_use = |other: &Term| cx.state().has_constant(*other);
        match table.text(constant) {
            (ConstKind::Plain, text) => shadowed.extend(table.iris_named(text).filter(in_use).map(|c| table.text(c).1)),
            (ConstKind::Iri, iri) => {
                shadowed.extend(table.find_constant(ConstKind::Plain, local_name(iri)).filter(in_use).map(|_| iri));
            }
            _ => {}
        }
    }
    shadowed.sort_unstable();
    shadowed.dedup();
    let Some(first) = shadowed.first() else { return };
    let names = listed(shadowed.iter().map(|iri| format!("`{}`", brief(local_name(iri)))));
    let warning = Error::new(format!("a plain name and an IRI are spelled alike, and are not the same: {names}"))
        .hint(format!("`{}` means the plain name; for the IRI write `<{}>`", brief(local_name(first)), brief(first)));
    drop(table);
    cx.warn(remedy.into_iter().fold(warning, Error::hint));
}
