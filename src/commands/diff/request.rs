//! What `diff` is asked, as values: the statement, `omq diff` and the library all ask it in this way.

use crate::commands::kit::*;
use crate::formats::owl::MISSING_IMPORT;
use crate::logic::{OrderedSet, Pred, Schema, Set, local_name};
use crate::reason::{Edit, Subject};
use crate::review::{Commit, Depth, Review};
use crate::session::versions;
use crate::syntax::quoted;

/// A kind of change that a job may fail on alone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gate {
    /// The ontology becomes inconsistent, or a class or a property unsatisfiable.
    Incoherence,
    /// Two classes become equivalent, and no one axiom says so.
    Equivalence,
}

impl Gate {
    pub const ALL: [Gate; 2] = [Gate::Incoherence, Gate::Equivalence];

    pub fn word(self) -> &'static str {
        ["incoherence", "equivalence"][self as usize]
    }
}

/// Of each pair, the first is the old version's.
pub struct Request {
    pub names: [String; 2],
    pub theories: [Arc<Theory>; 2],
    pub assertions: [Arc<Instance>; 2],
    /// Those to compare besides the atomic ones, each with its name.
    pub queries: Vec<(Arc<str>, Arc<Ucq>)>,
    /// The name of the one subject, with its predicates if it is no query.
    pub about: Option<(String, Vec<Pred>)>,
    /// The schema of the databases, with its name. It is that of the old version if there is none.
    pub schema: Option<(String, Arc<Schema>)>,
    pub depth: Depth,
    /// Unless this is empty, the verdict is only about these kinds of change.
    pub gates: Vec<Gate>,
    namespaces: Vec<String>,
    /// The predicates in those namespaces.
    focus: Option<Set<Pred>>,
}

/// An edit, with the names that its report uses.
pub struct Titled {
    pub edit: Edit,
    /// The old version's, and the new one's.
    pub versions: [String; 2],
    pub queries: Vec<Arc<str>>,
    /// The IRIs of the imports of either version that were wanted and not found.
    pub missing_imports: Vec<String>,
}

/// A review, for each of the views and fields that present it.
pub struct Reviewed {
    pub titled: Titled,
    pub review: Review,
}

impl Reviewed {
    /// Whether nothing changes. What an import that was not found says may have changed.
    pub fn is_same(&self) -> Option<bool> {
        self.review
            .is_same
            .filter(|&is_same| !is_same || self.titled.missing_imports.is_empty())
    }
}

impl Titled {
    /// The kind and the name of a subject.
    pub fn subject(&self, names: &Names, subject: Subject) -> (&'static str, String) {
        match subject {
            Subject::Predicate(pred) => ("predicate", names.pred(pred)),
            Subject::Query(at) => ("query", self.queries[at].to_string()),
            Subject::Violations => ("violations", String::new()),
        }
    }
}

impl Request {
    /// A full review of two ontologies with their assertions, and of the session's queries that share a name with them.
    pub fn new(
        cx: &Context<'_>,
        names: [String; 2],
        [old, new]: [(Arc<Theory>, Arc<Instance>); 2],
    ) -> Request {
        let is_used = |pred| old.0.preds().contains(&pred) || new.0.preds().contains(&pred);
        let mut queries = versions::queries(cx.session);
        queries.retain(|(_, query)| query.atoms().any(|atom| is_used(atom.pred)));
        Request {
            names,
            theories: [old.0, new.0],
            assertions: [old.1, new.1],
            queries,
            about: None,
            schema: None,
            depth: Depth::Full,
            gates: Vec::new(),
            namespaces: Vec::new(),
            focus: None,
        }
    }

    /// Keeps to the names that start with this prefix or an earlier one, in full or by their local names.
    pub fn add_namespace(&mut self, cx: &Context<'_>, prefix: &str) -> Result<()> {
        let table = cx.symbols().read();
        let starts = |&pred: &Pred| {
            let name = table.name(pred);
            name.starts_with(prefix) || local_name(name).starts_with(prefix)
        };
        let all = self.theories.iter().flat_map(|theory| theory.preds());
        let found = Vec::from_iter(all.copied().filter(starts));
        let shown = brief(&quoted(prefix));
        if found.is_empty() {
            return Err(Error::new(format!(
                "no name of either version starts with {shown}"
            )));
        }
        self.namespaces.push(shown);
        self.focus.get_or_insert_default().extend(found);
        Ok(())
    }

    pub fn titled(&self, cx: &Context<'_>) -> Result<Titled> {
        let own = self.theories[0].preds().iter().copied();
        let own = Vec::from_iter(own.filter(|pred| !pred.is_helper()));
        let schema = match &self.schema {
            Some((_, schema)) => schema.clone(),
            None => Arc::new(own.iter().copied().collect()),
        };
        for theory in &self.theories {
            cx.check_arities(cx.statement, schema.iter().chain(theory.preds()).copied())?;
        }
        let mut preds = self.about.as_ref().map_or(own, |(_, preds)| preds.clone());
        preds.retain(|pred| self.focus.as_ref().is_none_or(|it| it.contains(pred)));
        let [old, new] = [0, 1].map(|at| {
            let used = schema.iter().copied().chain(self.assertions[at].preds());
            self.theories[at].without_egds().covering(used)
        });
        let left_out = old.notes.left_out.iter().chain(&new.notes.left_out);
        let missing = left_out.filter(|(kind, _)| kind == MISSING_IMPORT);
        let missing = OrderedSet::from_iter(missing.map(|(_, iri)| iri.clone()));
        let (names, queries) = self.queries.iter().cloned().unzip();
        Ok(Titled {
            edit: Edit {
                old,
                new,
                egds: self
                    .theories
                    .each_ref()
                    .map(|theory| theory.egds().to_vec()),
                schema,
                preds,
                queries,
            },
            versions: self.names.clone(),
            queries: names,
            missing_imports: missing.into_iter().collect(),
        })
    }

    /// Whether the verdict is about some answers alone.
    pub fn is_narrow(&self) -> bool {
        self.about.is_some() || self.schema.is_some()
    }

    /// Compares the versions on all databases.
    pub fn review(&self, cx: &Context<'_>) -> Result<Reviewed> {
        let titled = self.titled(cx)?;
        let commit = Commit {
            edit: titled.edit.clone(),
            facts: self.assertions.clone(),
            focus: self.focus.clone(),
            is_narrow: self.is_narrow(),
            depth: if self.gates.is_empty() {
                self.depth
            } else {
                Depth::Classes
            },
            witnesses: cx.rows,
            effort: 1,
        };
        let review = cx.reasoner().review(&commit, &cx.budget)?;
        Ok(Reviewed { titled, review })
    }

    /// What the verdict is about. `database` names the only one that is looked at.
    pub fn scope(&self, database: Option<String>) -> String {
        let old = &self.names[0];
        if database.is_none() && !self.is_narrow() {
            let within = if self.namespaces.is_empty() {
                String::new()
            } else {
                format!(" within {}", listed(&self.namespaces))
            };
            return format!("This compares all that follows over the names of {old}{within}.");
        }
        let compared = match &self.about {
            Some((name, preds)) if preds.is_empty() => format!("the query {name}"),
            Some((name, _)) => format!("the atomic query of {name}"),
            None if self.namespaces.is_empty() => {
                format!("the atomic query of each predicate of {old}, and the named queries")
            }
            None => format!(
                "the atomic query of each predicate of {old} within {}, and the named queries",
                listed(&self.namespaces)
            ),
        };
        let databases = database.unwrap_or_else(|| match &self.schema {
            Some((name, _)) => format!("databases over {name}"),
            None => format!("databases over the predicates of {old}"),
        });
        format!("This compares {compared}, on {databases}.")
    }
}
