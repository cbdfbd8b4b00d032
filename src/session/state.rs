//! The objects of a session at one moment. A state is never changed once it is shared, so `undo` copies no facts.

use std::any::{Any, TypeId};
use std::sync::{Arc, OnceLock};

use super::entries::Entries;
use super::growing::GrowingDatabase;
use super::{Context, Saver, Selection, Settings};
use crate::engine::Instance;
use crate::error::Result;
use crate::logic::{Notes, Ontology, Pred, Schema, Set, Term, Theory, Ucq};
use crate::report::Report;
use crate::syntax::{Overloaded, Scope};

/// The symbols that an object uses.
#[derive(Default)]
pub struct Vocabulary<'a> {
    pub preds: Vec<Box<dyn Iterator<Item = Pred> + 'a>>,
    pub terms: Vec<Box<dyn Iterator<Item = Term> + 'a>>,
}

impl<'a> Vocabulary<'a> {
    pub fn new(
        preds: impl Iterator<Item = Pred> + 'a,
        terms: impl Iterator<Item = Term> + 'a,
    ) -> Self {
        Vocabulary {
            preds: vec![Box::new(preds)],
            terms: vec![Box::new(terms)],
        }
    }

    /// This vocabulary with that of some rules.
    pub fn and_rules(mut self, ontology: &'a Ontology) -> Self {
        self.preds.push(Box::new(ontology.preds().iter().copied()));
        self.terms.push(Box::new(ontology.constants()));
        self
    }

    /// This vocabulary with that of another object.
    pub fn and(mut self, other: &'a dyn Value) -> Self {
        let other = other.vocabulary();
        self.preds.extend(other.preds);
        self.terms.extend(other.terms);
        self
    }
}

/// Anything that can have a name in a session.
pub trait Value: Any + Send + Sync {
    /// The noun for this kind of object.
    fn kind(&self) -> &'static str;

    /// A few words on its size, for `list`.
    fn summary(&self) -> String;

    fn vocabulary(&self) -> Vocabulary<'_>;

    /// The heading under which it is shown.
    fn title(&self, name: &str) -> String {
        format!("{} {name}: {}", self.kind(), self.summary())
    }

    /// What `show NAME` reports.
    fn show<'a>(
        self: Arc<Self>,
        name: &str,
        cx: &mut Context<'a>,
        asked: &mut Selection<'_, 'a>,
    ) -> Result<Report>;

    /// The statements that rebuild the object.
    fn save(&self, name: &str, saver: &Saver) -> String;

    /// The facts that it stands for where a database is wanted.
    fn as_database(&self) -> Option<Instance> {
        None
    }

    /// The UCQ that it stands for where a query is wanted.
    fn as_query(&self) -> Option<Ucq> {
        None
    }
}

/// What a derived object was made from.
#[derive(Clone, Debug)]
pub struct Origin {
    /// The statement, as typed.
    pub text: String,
    /// The names that it read, each with the stamp that it had then.
    pub sources: Vec<(String, u64)>,
}

pub struct Entry {
    pub value: Arc<dyn Value>,
    pub origin: Option<Origin>,
    /// Differs between any two definitions in a state's history, and is never 0.
    pub stamp: u64,
    preds: OnceLock<Schema>,
    constants: OnceLock<Set<Term>>,
}

impl Entry {
    pub fn new(value: Arc<dyn Value>, origin: Option<Origin>, stamp: u64) -> Arc<Entry> {
        Arc::new(Entry {
            value,
            origin,
            stamp,
            preds: OnceLock::new(),
            constants: OnceLock::new(),
        })
    }

    pub fn downcast<T: Value>(&self) -> Option<Arc<T>> {
        let value: Arc<dyn Any + Send + Sync> = match self.peek::<GrowingDatabase>() {
            Some(growing) if TypeId::of::<T>() == TypeId::of::<Instance>() => {
                growing.whole().clone()
            }
            _ => self.value.clone(),
        };
        value.downcast().ok()
    }

    fn peek<T: Value>(&self) -> Option<&T> {
        (&*self.value as &dyn Any).downcast_ref()
    }

    pub fn preds(&self) -> &Schema {
        self.preds.get_or_init(|| {
            self.value
                .vocabulary()
                .preds
                .into_iter()
                .flatten()
                .collect()
        })
    }

    /// Whether `pred` is one of [`Entry::preds`]. An object that is still growing need not list them for that.
    fn mentions(&self, pred: Pred) -> bool {
        match (self.peek::<Theory>(), self.peek::<GrowingDatabase>()) {
            (Some(theory), _) => theory.mentions(pred),
            (_, Some(database)) => database.mentions(pred),
            _ => self.preds().contains(&pred),
        }
    }

    fn has_constant(&self, constant: Term) -> bool {
        match self.peek::<GrowingDatabase>() {
            Some(database) => database.has_constant(constant),
            None => self.constants().contains(&constant),
        }
    }

    pub fn constants(&self) -> &Set<Term> {
        self.constants.get_or_init(|| {
            self.value
                .vocabulary()
                .terms
                .into_iter()
                .flatten()
                .filter(|t| t.is_const())
                .collect()
        })
    }
}

#[derive(Clone, Default)]
pub struct State {
    pub entries: Entries,
    /// The latest counterexample, which `witness` names unless the user has taken that name.
    pub witness: Option<Arc<Entry>>,
    /// The latest chase that was run without a name, for `why`. It is not saved.
    pub unnamed_chase: Option<Arc<Entry>>,
    pub settings: Settings,
    pub overloaded: Overloaded,
    /// The digests of the saved sessions that were loaded as `save` wrote them. This state goes on from each.
    pub loaded: rpds::HashTrieSetSync<u64>,
    stamps: u64,
}

impl State {
    pub fn get(&self, name: &str) -> Option<&Arc<Entry>> {
        self.entries
            .get(name)
            .or(self.witness.as_ref().filter(|_| name == "witness"))
    }

    /// The objects of one kind, each with its name.
    pub fn all<T: Value>(&self) -> Vec<(Arc<str>, Arc<T>)> {
        self.entries
            .iter()
            .filter_map(|(name, entry)| Some((name.clone(), entry.downcast()?)))
            .collect()
    }

    pub fn stamp(&self, name: &str) -> Option<u64> {
        self.entries.get(name).map(|entry| entry.stamp)
    }

    pub fn next_stamp(&mut self) -> u64 {
        self.stamps += 1;
        self.stamps
    }

    /// Names an object, as the latest definition.
    pub fn insert(&mut self, name: Arc<str>, value: Arc<dyn Value>, origin: Option<Origin>) {
        let entry = Entry::new(value, origin, self.next_stamp());
        self.entries.push(name, entry);
    }

    /// The names that were defined or changed after `earlier`.
    pub fn defined_since<'s>(&'s self, earlier: &State) -> impl Iterator<Item = &'s str> + use<'s> {
        let stamps = earlier.stamps;
        self.entries
            .iter()
            .filter(move |(_, entry)| entry.stamp > stamps)
            .map(|(name, _)| &**name)
    }

    /// What `undo` makes of this state. A witness is a result, not a change: the latest one stays.
    pub fn back_to(&self, earlier: &State) -> State {
        let witness = self.witness.clone().or_else(|| earlier.witness.clone());
        let mut overloaded = earlier.overloaded.clone();
        let kept = self
            .overloaded
            .iter()
            .filter(|pred| witness.iter().any(|entry| entry.preds().contains(*pred)));
        kept.for_each(|&pred| _ = Arc::make_mut(&mut overloaded).insert(pred));
        State {
            witness,
            overloaded,
            stamps: self.stamps,
            ..earlier.clone()
        }
    }

    /// The sources of an object that have been redefined or dropped since it was made.
    pub fn changed_sources<'e>(&self, entry: &'e Entry) -> Vec<&'e str> {
        let sources = entry.origin.iter().flat_map(|origin| &origin.sources);
        let changed =
            sources.filter(|(name, stamp)| self.get(name).is_none_or(|now| now.stamp != *stamp));
        changed.map(|(name, _)| name.as_str()).collect()
    }

    /// Whether there is nothing for `undo` to take back between this state and a later one.
    pub fn same_as(&self, other: &State) -> bool {
        self.settings == other.settings
            && (self.witness.is_none() || other.witness.is_some())
            && self.entries.same_as(&other.entries)
    }
}

impl Scope for State {
    fn has_pred(&self, pred: Pred) -> bool {
        self.entries.values().any(|entry| entry.mentions(pred))
    }

    fn labelled(&self) -> Vec<Arc<Notes>> {
        let theories = self.all::<Theory>();
        let notes = theories.iter().flat_map(|(_, theory)| theory.notes());
        notes
            .filter(|notes| !notes.labels.is_empty())
            .cloned()
            .collect()
    }

    fn attributes(&self, pred: Pred) -> Option<Arc<[Box<str>]>> {
        self.all::<Theory>()
            .iter()
            .rev()
            .find_map(|(_, theory)| theory.attributes(pred).cloned())
    }

    fn relations(&self) -> Vec<(Pred, Arc<[Box<str>]>)> {
        let theories = self.all::<Theory>();
        theories
            .iter()
            .flat_map(|(_, theory)| theory.relations())
            .collect()
    }

    fn has_constant(&self, constant: Term) -> bool {
        self.entries
            .values()
            .any(|entry| entry.has_constant(constant))
    }
}
