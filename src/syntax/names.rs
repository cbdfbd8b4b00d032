//! Short names for IRIs: which local name stands for which predicate or constant.

use std::sync::{Arc, Mutex, PoisonError};

use crate::logic::{ConstKind, Map, Notes, Pred, Set, SymbolTable, Symbols, Term, local_name};

/// The symbols that a session's objects use at one moment.
pub trait Scope: Send + Sync {
    fn has_pred(&self, pred: Pred) -> bool;
    fn has_constant(&self, constant: Term) -> bool;
    /// The notes of the ontologies that have labels.
    fn labelled(&self) -> Vec<Arc<Notes>>;
    /// The attributes of a predicate, in the latest ontology that names them.
    fn attributes(&self, pred: Pred) -> Option<Arc<[Box<str>]>>;
    /// Each predicate whose attributes have names, with those.
    fn relations(&self) -> Vec<(Pred, Arc<[Box<str>]>)>;
}

/// Reads and prints names. Within a scope a local name stands for the plain symbol spelled like it, and
/// otherwise for the one IRI that ends in it; without a scope every name is exact.
#[derive(Clone)]
pub struct Names {
    /// What the first nulls are called, where they stand for variables.
    pub(super) nulls: Option<Arc<[String]>>,
    symbols: Symbols,
    scope: Option<Arc<dyn Scope>>,
    pub(super) overloaded: Overloaded,
    pub(super) nicknames: Option<Nicknames>,
}

/// The short names that helpers have got so far, for an audience that need not type them back.
#[derive(Clone, Default)]
pub struct Nicknames(Arc<Mutex<Given>>);

#[derive(Default)]
struct Given {
    names: Map<Pred, String>,
    /// How many predicates have each stem.
    uses: Map<String, usize>,
}

impl Nicknames {
    /// The helper's name without its `$` and its hash. It is numbered if that name is taken.
    pub(super) fn of(&self, helper: Pred, table: &SymbolTable) -> String {
        let Given { names, uses } = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let is_hash =
            |part: &&str| part.len() == 16 && part.bytes().all(|byte| byte.is_ascii_hexdigit());
        let nickname = names.entry(helper).or_insert_with(|| {
            let stem = Vec::from_iter(table.name(helper).split('_').filter(|part| !is_hash(part)))
                .join("_");
            let is_users = table.preds_named(&stem).any(|pred| !pred.is_helper());
            match *uses
                .entry(stem.clone())
                .and_modify(|count| *count += 1)
                .or_insert(1 + usize::from(is_users))
            {
                1 => stem,
                number => format!("{stem}'{number}"),
            }
        });
        nickname.clone()
    }
}

/// The predicates that share their name with one of another arity on purpose, and so are written with their arity.
pub type Overloaded = Arc<Set<Pred>>;

impl Names {
    pub fn exact(symbols: &Symbols) -> Names {
        Names {
            symbols: symbols.clone(),
            scope: None,
            overloaded: Arc::default(),
            nicknames: None,
            nulls: None,
        }
    }

    pub fn within(symbols: &Symbols, scope: Arc<dyn Scope>) -> Names {
        Names {
            symbols: symbols.clone(),
            scope: Some(scope),
            overloaded: Arc::default(),
            nicknames: None,
            nulls: None,
        }
    }

    pub fn calling_nulls(self, names: Arc<[String]>) -> Names {
        Names {
            nulls: Some(names),
            ..self
        }
    }

    pub fn overloading(self, overloaded: &Overloaded) -> Names {
        Names {
            overloaded: overloaded.clone(),
            ..self
        }
    }

    pub fn nicknaming(self, nicknames: Option<Nicknames>) -> Names {
        Names { nicknames, ..self }
    }

    pub(super) fn is_exact(&self) -> bool {
        self.scope.is_none()
    }

    pub(super) fn labelled(&self) -> Vec<Arc<Notes>> {
        self.scope
            .as_ref()
            .map(|scope| scope.labelled())
            .unwrap_or_default()
    }

    pub(super) fn attributes(&self, pred: Pred) -> Option<Arc<[Box<str>]>> {
        self.scope.as_ref()?.attributes(pred)
    }

    pub(super) fn relations(&self) -> Vec<(Pred, Arc<[Box<str>]>)> {
        self.scope
            .iter()
            .flat_map(|scope| scope.relations())
            .collect()
    }

    pub fn symbols(&self) -> &Symbols {
        &self.symbols
    }

    /// The predicates in scope, of any arity, that a local name could stand for.
    pub fn preds_called(&self, local: &str) -> Vec<Pred> {
        let Some(scope) = &self.scope else {
            return Vec::new();
        };
        let all: Vec<Pred> = self.symbols.read().preds_named(local).collect();
        all.into_iter()
            .filter(|&pred| scope.has_pred(pred))
            .collect()
    }

    /// The IRI predicates that a local name stands for at an arity. None means the plain name; several, a clash.
    pub(super) fn iri_preds(&self, local: &str, arity: usize) -> Vec<Pred> {
        let mut preds = self.preds_called(local);
        preds.retain(|pred| pred.arity() == arity);
        let table = self.symbols.read();
        if preds.iter().any(|&pred| table.name(pred) == local) {
            Vec::new()
        } else {
            preds
        }
    }

    /// As [`Names::iri_preds`], for constants. The whole text of an IRI, in quotes, stands for it too.
    pub(super) fn iri_constants(&self, text: &str) -> Vec<Term> {
        let Some(scope) = &self.scope else {
            return Vec::new();
        };
        let (mut iris, plain) = {
            let table = self.symbols.read();
            let iris: Vec<Term> = table
                .iris_named(text)
                .chain(table.find_constant(ConstKind::Iri, text))
                .collect();
            (iris, table.find_constant(ConstKind::Plain, text))
        };
        iris.retain(|&iri| scope.has_constant(iri));
        if !iris.is_empty() && plain.is_some_and(|plain| scope.has_constant(plain)) {
            Vec::new()
        } else {
            iris
        }
    }

    /// The name by which `pred` is shown. One that is only written inline is short only if it has no namesake at all.
    pub(super) fn shown_pred(&self, pred: Pred) -> String {
        let table = self.symbols.read();
        let name = table.name(pred);
        let local = local_name(name);
        let short = !pred.is_helper()
            && self.scope.as_ref().is_some_and(|scope| {
                table.preds_named(local).all(|other| {
                    other == pred
                        || other.arity() != pred.arity()
                        || (!scope.has_pred(other) && scope.has_pred(pred))
                })
            });
        if short { local } else { name }.to_owned()
    }

    /// The kind and text by which a constant is shown: an IRI may pass for its plain local name.
    pub(super) fn shown_constant<'t>(
        &self,
        table: &'t SymbolTable,
        constant: Term,
    ) -> (ConstKind, &'t str) {
        let (kind, text) = table.text(constant);
        if let (ConstKind::Iri, Some(scope)) = (kind, &self.scope) {
            let local = local_name(text);
            let mut namesakes = table
                .iris_named(local)
                .chain(table.find_constant(ConstKind::Plain, local));
            if namesakes.all(|other| {
                other == constant || (!scope.has_constant(other) && scope.has_constant(constant))
            }) {
                return (ConstKind::Plain, local);
            }
        }
        (kind, text)
    }
}
