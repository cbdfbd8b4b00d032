//! What is checked when objects meet in one command: arities, and names that are likely slips.

use std::sync::Arc;

use super::{Context, Value};
use crate::engine::Instance;
use crate::error::{Error, Result, brief, closest};
use crate::logic::{
    Atom, ConstKind, Map, OrderedSet, Pred, Set, Term, Theory, Ucq, VarNames, local_name,
};
use crate::report::listed;
use crate::syntax::ast::{OmqExpr, OmqKind};
use crate::syntax::{Scope, quoted};

impl Context<'_> {
    /// Warns of a predicate of `query` that is not `known`, and is spelled almost like one that is.
    /// Under the schema `*` it would pass for a data predicate.
    pub fn warn_of_typos(
        &mut self,
        span: &str,
        query: &Ucq,
        known: impl Iterator<Item = Pred> + Clone,
    ) {
        let mut strangers = query.preds();
        known
            .clone()
            .for_each(|pred| _ = strangers.swap_remove(&pred));
        let table = self.symbols().read();
        let name = |pred: Pred| local_name(table.name(pred));
        // Short names, and those that are numbered, differ little by design.
        let is_word = |name: &&str| name.len() > 4 && !name.contains(|c: char| c.is_ascii_digit());
        let slip = strangers
            .iter()
            .map(|&pred| name(pred))
            .filter(is_word)
            .take(3)
            .find_map(|typed| {
                let meant = closest(typed, known.clone().map(name))?;
                (strsim::osa_distance(typed, meant) <= 1 + typed.len() / 9)
                    .then(|| (brief(typed), brief(meant)))
            });
        drop(table);
        if let Some((typed, meant)) = slip {
            let warning = self.error(
                span,
                format!("no rule or fact here has the predicate `{typed}`"),
            );
            self.warn(warning.hint(format!("did you mean `{meant}`?")));
        }
    }

    /// Warns if `query` was given alone, and so has no rules, though some ontology derives a predicate of it.
    pub fn warn_of_unused_rules(&mut self, written: &OmqExpr<'_>, query: &Ucq) {
        if !matches!(written.kind, OmqKind::Alone(_)) || self.names_omq(written.span) {
            return;
        }
        let preds = query.preds();
        let derives = |theory: &Theory, pred: Pred| {
            theory.mentions(pred) && theory.without_egds().rules_for(pred).next().is_some()
        };
        let mut theories = self.state().all::<Theory>().into_iter().rev();
        let unused = theories.find_map(|(name, theory)| {
            Some((name, *preds.iter().find(|&&pred| derives(&theory, pred))?))
        });
        if let Some((name, pred)) = unused {
            let message = format!(
                "this uses no rules, though {name} has some for `{}`",
                self.names().pred(pred)
            );
            let hint = format!(
                "`eval QUERY {name} DATABASE` uses them; `none` in that place says that none are wanted"
            );
            self.warn(self.error(written.span, message).hint(hint));
        }
    }

    /// Refuses one name at two arities, unless both were written or imported as such.
    pub fn check_arities(&self, span: &str, preds: impl Iterator<Item = Pred>) -> Result<()> {
        if self.frame.saved {
            return Ok(());
        }
        let table = self.symbols().read();
        let mut seen = Map::default();
        for pred in preds.filter(|&pred| !pred.is_helper() && table.has_homonyms(pred)) {
            let other = *seen.entry(table.name(pred)).or_insert(pred);
            if other != pred
                && !(self.checker.is_overloaded(pred) && self.checker.is_overloaded(other))
            {
                let (name, arities) = (
                    brief(local_name(table.name(pred))),
                    (other.arity(), pred.arity()),
                );
                let message = format!(
                    "`{name}` has arity {} in one of these objects and arity {} in another",
                    arities.0, arities.1
                );
                return Err(self.error(span, message));
            }
        }
        Ok(())
    }

    /// Warns of a variable that is spelled like a constant of the database.
    pub fn warn_of_constants(&mut self, theory: &Theory, query: &Ucq, database: &Instance) {
        let ontology = theory.without_egds();
        let queries = query.disjuncts().iter().chain(
            ontology
                .constraints()
                .iter()
                .map(|constraint| &constraint.body),
        );
        let rules = ontology
            .rules()
            .iter()
            .map(|rule| (rule.body(), rule.names()));
        let rules = rules.chain(theory.egds().iter().map(|egd| (egd.body(), egd.names())));
        // The variables of a shorthand are called after the attributes, and are no slips.
        let is_typed = |body: &[Atom]| {
            body.first()
                .is_none_or(|atom| !theory.headings().contains_key(&atom.pred))
        };
        let scopes = queries.map(|cq| cq.names()).chain(
            rules
                .filter(|(body, _)| is_typed(body))
                .map(|(_, names)| names),
        );
        let spellings: OrderedSet<&str> = scopes.flat_map(VarNames::iter).collect();
        let table = self.symbols().read();
        let namesakes = |name| {
            table
                .iris_named(name)
                .chain(table.find_constant(ConstKind::Plain, name))
        };
        let suspects: Map<_, _> = spellings
            .iter()
            .flat_map(|&name| namesakes(name).map(move |term| (term, name)))
            .collect();
        drop(table);
        let found = if suspects.is_empty() {
            None
        } else {
            database.terms().find_map(|term| suspects.get(&term))
        };
        if let Some(name) = found {
            self.checker.forget_cases();
            let warning = Error::new(format!(
                "`{name}` is a variable here, though the database has a constant `{name}`"
            ));
            self.warn(warning.hint(format!(
                "for the constant write {}; `?{name}` is a variable without this warning",
                quoted(name)
            )));
        }
    }

    /// Warns where a plain name and an IRI with that local name are now both in use: the plain one wins when typed.
    pub fn warn_of_shadows(&mut self, values: &[Arc<dyn Value>], remedy: Option<&str>) {
        let (mut preds, mut constants) = (Set::<Pred>::default(), Set::<Term>::default());
        let table = self.symbols().read();
        if !table.has_shadows() {
            return;
        }
        for vocabulary in values.iter().map(|value| value.vocabulary()) {
            preds.extend(
                vocabulary
                    .preds
                    .into_iter()
                    .flatten()
                    .filter(|pred| !pred.is_helper()),
            );
            constants.extend(
                vocabulary
                    .terms
                    .into_iter()
                    .flatten()
                    .filter(|term| term.is_const()),
            );
        }
        let mut shadowed: Vec<&str> = Vec::new();
        for pred in preds {
            let (name, local) = (table.name(pred), local_name(table.name(pred)));
            let rivals = table
                .preds_named(local)
                .filter(|other| other.arity() == pred.arity());
            let rivals = rivals.filter(|&other| (table.name(other) == local) != (name == local));
            let rivals = rivals.filter(|&other| self.state().has_pred(other));
            shadowed.extend(rivals.map(|other| {
                if name == local {
                    table.name(other)
                } else {
                    name
                }
            }));
        }
        for constant in constants {
            let in_use = |other: &Term| self.state().has_constant(*other);
            match table.text(constant) {
                (ConstKind::Plain, text) => shadowed.extend(
                    table
                        .iris_named(text)
                        .filter(in_use)
                        .map(|c| table.text(c).1),
                ),
                (ConstKind::Iri, iri) => {
                    shadowed.extend(
                        table
                            .find_constant(ConstKind::Plain, local_name(iri))
                            .filter(in_use)
                            .map(|_| iri),
                    );
                }
                _ => {}
            }
        }
        shadowed.sort_unstable();
        shadowed.dedup();
        let Some(first) = shadowed.first() else {
            return;
        };
        let names = listed(
            shadowed
                .iter()
                .map(|iri| format!("`{}`", brief(local_name(iri)))),
        );
        let warning = Error::new(format!(
            "a plain name and an IRI are spelled alike, and are not the same: {names}"
        ))
        .hint(format!(
            "`{}` means the plain name; for the IRI write `<{}>`",
            brief(local_name(first)),
            brief(first)
        ));
        drop(table);
        self.warn(remedy.into_iter().fold(warning, Error::hint));
    }
}
