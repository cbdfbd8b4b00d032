//! What is checked when objects meet in one command: arities, and names that are likely slips.

use super::Context;
use crate::engine::Instance;
use crate::error::{Error, Result, brief, closest};
use crate::logic::{Map, Ontology, OrderedSet, Pred, Ucq, VarNames, local_name};
use crate::syntax::quoted;

impl Context<'_> {
    /// Warns of a predicate of `query` that is not `known`, and is spelled almost like one that is.
    /// Under the schema `*` it would pass for a data predicate.
    pub fn warn_of_typos(&mut self, span: &str, query: &Ucq, known: impl Iterator<Item = Pred> + Clone) {
        let mut strangers = query.preds();
        known.clone().for_each(|pred| _ = strangers.swap_remove(&pred));
        let table = self.symbols().read();
        let name = |pred: Pred| local_name(table.name(pred));
        // Short names, and those that are numbered, differ little by design.
        let is_word = |name: &&str| name.len() > 4 && !name.contains(|c: char| c.is_ascii_digit());
        let slip = strangers.iter().map(|&pred| name(pred)).filter(is_word).take(3).find_map(|typed| {
            let meant = closest(typed, known.clone().map(name))?;
            (strsim::osa_distance(typed, meant) <= 1 + typed.len() / 9).then(|| (brief(typed), brief(meant)))
        });
        drop(table);
        if let Some((typed, meant)) = slip {
            let warning = self.error(span, format!("no rule or fact here has the predicate `{typed}`"));
            self.warn(warning.hint(format!("did you mean `{meant}`?")));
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
            if other != pred && !(table.is_overloaded(pred) && table.is_overloaded(other)) {
                let (name, arities) = (brief(local_name(table.name(pred))), (other.arity(), pred.arity()));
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
    pub fn warn_of_constants(&mut self, ontology: &Ontology, query: &Ucq, database: &Instance) {
        let queries = query.disjuncts().iter().chain(ontology.constraints().iter().map(|constraint| &constraint.body));
        let scopes = queries.map(|cq| cq.names()).chain(ontology.rules().iter().map(|rule| rule.names()));
        let spellings: OrderedSet<&str> = scopes.flat_map(VarNames::iter).collect();
        let table = self.symbols().read();
        let namesakes = |name| table.iris_named(name).chain(table.find_constant(crate::logic::ConstKind::Plain, name));
        let suspects: Map<_, _> =
            spellings.iter().flat_map(|&name| namesakes(name).map(move |term| (term, name))).collect();
        drop(table);
        let found = if suspects.is_empty() { None } else { database.terms().find_map(|term| suspects.get(&term)) };
        if let Some(name) = found {
            let warning =
                Error::new(format!("`{name}` is a variable here, though the database has a constant `{name}`"));
            self.warn(warning.hint(format!(
                "for the constant write {}; `?{name}` is a variable without this warning",
                quoted(name)
            )));
        }
    }
}
