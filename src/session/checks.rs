//! What is checked when objects meet in one command: arities, and names that are likely slips.

use std::sync::Arc;

use super::scratch::{FACTS, RULES};
use super::{Context, Value};
use crate::engine::Instance;
use crate::error::{Error, Result, brief, closest};
use crate::logic::{
    Atom, ConstKind, Map, OrderedSet, Pred, Set, Term, Theory, Ucq, VarNames, local_name,
};
use crate::report::listed;
use crate::syntax::ast::{OmqExpr, OmqKind};
use crate::syntax::{Scope, is_word, quoted};

/// How the variables of a theory are spelled. Those of a shorthand are called after the attributes, and are left out.
fn variables(theory: &Theory) -> impl Iterator<Item = &str> {
    let ontology = theory.without_egds();
    let rules = ontology
        .rules()
        .iter()
        .map(|rule| (rule.body(), rule.names()));
    let egds = theory.egds().iter().map(|egd| (egd.body(), egd.names()));
    let is_typed = |body: &[Atom]| {
        body.first()
            .is_none_or(|atom| !theory.headings().contains_key(&atom.pred))
    };
    let typed = rules.chain(egds).filter(move |(body, _)| is_typed(body));
    let constraints = ontology.constraints().iter().map(|it| it.body.names());
    constraints
        .chain(typed.map(|(_, names)| names))
        .flat_map(VarNames::iter)
}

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
        let is_long = |name: &&str| name.len() > 4 && !name.contains(|c: char| c.is_ascii_digit());
        let slip = strangers
            .iter()
            .map(|&pred| name(pred))
            .filter(is_long)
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

    /// One of the `spellings` that some constant of the database has too.
    fn constant_among<'s>(
        &self,
        spellings: impl Iterator<Item = &'s str>,
        database: &Instance,
    ) -> Option<&'s str> {
        let spellings: OrderedSet<&str> = spellings.collect();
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
        if suspects.is_empty() {
            return None;
        }
        database
            .terms()
            .find_map(|term| suspects.get(&term).copied())
    }

    /// Refuses a variable of this statement that may be meant as a constant of the database.
    /// Those of named objects were settled when they were defined, and get a warning.
    pub fn check_constants(
        &mut self,
        theory: &Theory,
        query: &Ucq,
        database: &Instance,
    ) -> Result<()> {
        if self.frame.saved {
            return Ok(());
        }
        let cause = |name| {
            format!(
                "`{0}` is a variable here, though the database has a constant `{0}`",
                brief(name)
            )
        };
        if let Some(name) = self.constant_among(self.checker.unsure(), database) {
            return Err(self.checker.ambiguous(name, cause(name)));
        }
        let in_query = query.disjuncts().iter().flat_map(|cq| cq.names().iter());
        if let Some(name) = self.constant_among(in_query.chain(variables(theory)), database) {
            self.warn(Error::new(cause(name)).hint(format!(
                "for the constant write {}; `?{name}` is a variable without this warning",
                quoted(name)
            )));
        }
        Ok(())
    }

    /// Refuses a word that is a variable in the rules that were typed alone, and a constant in the facts.
    pub fn check_scratch_rules(&self, rules: &Theory, facts: &Instance) -> Result<()> {
        let words = variables(rules).filter(|name| is_word(name));
        let Some(name) = self.constant_among(words, facts).map(brief) else {
            return Ok(());
        };
        let cause = format!("`{name}` is a variable in `{RULES}`, but a constant in `{FACTS}`");
        Err(Error::new(cause)
            .hint(format!("type that rule again, with {} for the constant or `?{name}` for a variable", quoted(&name)))
            .hint(format!("`{RULES}` shows its number, and `ontology {RULES} = {RULES} without NUMBER` drops it")))
    }

    /// Refuses a plain name among `used` that `others` have only as an IRI, or the other way round.
    /// They are two predicates, so nothing that is said of one would hold of the other.
    pub fn check_namesakes(
        &self,
        span: &str,
        used: impl Iterator<Item = Pred>,
        others: impl Fn(Pred) -> bool,
    ) -> Result<()> {
        let table = self.symbols().read();
        if self.frame.saved || !table.has_iri_preds() {
            return Ok(());
        }
        for pred in used.filter(|&pred| !pred.is_helper() && !others(pred)) {
            let local = local_name(table.name(pred));
            let is_plain = |pred| table.name(pred) == local;
            let is_rival = |&other: &Pred| {
                other.arity() == pred.arity() && is_plain(other) != is_plain(pred) && others(other)
            };
            if let Some(rival) = table.preds_named(local).find(is_rival) {
                let iri = brief(table.name(if is_plain(pred) { rival } else { pred }));
                let cause = format!(
                    "`{}` is a plain name in one of these objects, and `<{iri}>` in another",
                    brief(local)
                );
                let hint = format!(
                    "they are two predicates: define the former again, with `<{iri}>` in its place"
                );
                return Err(self.error(span, cause).hint(hint));
            }
        }
        Ok(())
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
