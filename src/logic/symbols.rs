//! The names behind predicates and constants.

use std::hash::BuildHasher;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Map, Pred, Set, Term};

/// Constants of different kinds differ, whatever their text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum ConstKind {
    /// An identifier, a number or a string.
    Plain,
    /// An IRI that has a namespace.
    Iri,
    /// A literal with a language, stored as `text@language`.
    Tagged,
    /// A literal with a datatype, stored as `text^^iri`.
    Typed,
}

/// What follows the last `#` or `/` of an IRI; all of it if that would be empty.
pub fn local_name(iri: &str) -> &str {
    match iri.bytes().rposition(|byte| byte == b'#' || byte == b'/') {
        Some(at) if at + 1 < iri.len() => &iri[at + 1..],
        _ => iri,
    }
}

fn hash(text: &str) -> u64 {
    FxBuildHasher.hash_one(text)
}

/// Strings stored end to end.
#[derive(Default)]
struct Texts {
    bytes: String,
    ends: Vec<usize>,
}

impl Texts {
    fn get(&self, id: u32) -> &str {
        let id = id as usize;
        &self.bytes[if id == 0 { 0 } else { self.ends[id - 1] }..self.ends[id]]
    }

    fn push(&mut self, text: &str) -> u32 {
        self.bytes.push_str(text);
        self.ends.push(self.bytes.len());
        (self.ends.len() - 1) as u32
    }
}

/// The ids whose local name has a given hash.
type Namesakes = Map<u64, SmallVec<[u32; 2]>>;

/// An append-only table of names. Having an entry says nothing about being in use.
#[derive(Default)]
pub struct SymbolTable {
    constant_texts: Texts,
    kinds: Vec<ConstKind>,
    /// Ids with half of their hash, so that growing the table reads no text.
    constant_ids: HashTable<(u32, u32)>,
    iri_constants: Namesakes,
    pred_names: Texts,
    preds: Vec<Pred>,
    pred_ids: HashTable<(u32, u32)>,
    local_preds: Namesakes,
    overloaded: Set<Pred>,
    /// The predicates whose name the table has at another arity too.
    homonyms: Set<Pred>,
}

fn widen(half: u32) -> u64 {
    u64::from(half) << 32 | u64::from(half)
}

impl SymbolTable {
    pub fn find_constant(&self, kind: ConstKind, text: &str) -> Option<Term> {
        let half = hash(text) as u32;
        let same = |&(id, other): &(u32, u32)| {
            other == half && self.kinds[id as usize] == kind && self.constant_texts.get(id) == text
        };
        self.constant_ids.find(widen(half), same).map(|&(id, _)| Term::constant(id as usize))
    }

    pub fn constant(&mut self, kind: ConstKind, text: &str) -> Term {
        if let Some(term) = self.find_constant(kind, text) {
            return term;
        }
        let (id, half) = (self.constant_texts.push(text), hash(text) as u32);
        self.kinds.push(kind);
        self.constant_ids.insert_unique(widen(half), (id, half), |&(_, half)| widen(half));
        if kind == ConstKind::Iri {
            self.iri_constants.entry(hash(local_name(text))).or_default().push(id);
        }
        Term::constant(id as usize)
    }

    /// The kind and text of a constant.
    pub fn text(&self, constant: Term) -> (ConstKind, &str) {
        debug_assert!(constant.is_const());
        (self.kinds[constant.index()], self.constant_texts.get(constant.index() as u32))
    }

    /// The IRI constants with this local name.
    pub fn iris_named<'a>(&'a self, local: &'a str) -> impl Iterator<Item = Term> + 'a {
        let ids = self.iri_constants.get(&hash(local)).into_iter().flatten();
        ids.filter(move |&&id| local_name(self.constant_texts.get(id)) == local).map(|&id| Term::constant(id as usize))
    }

    /// The predicate with this name, arity and helper flag. The arity is at most [`Pred::MAX_ARITY`].
    pub fn pred(&mut self, name: &str, arity: usize, helper: bool) -> Pred {
        let arity = u16::try_from(arity).expect("readers and constructions refuse larger arities");
        let half = hash(name) as u32;
        let same = |&(id, other): &(u32, u32)| {
            let pred = || self.preds[id as usize];
            other == half && pred().arity == arity && pred().helper == helper && self.pred_names.get(id) == name
        };
        if let Some(&(id, _)) = self.pred_ids.find(widen(half), same) {
            return self.preds[id as usize];
        }
        let homonym = self.pred_ids.find(widen(half), |&(id, other)| other == half && self.pred_names.get(id) == name);
        let homonym = homonym.map(|&(id, _)| self.preds[id as usize]);
        let id = self.pred_names.push(name);
        self.preds.push(Pred { id, arity, helper });
        self.homonyms.extend(homonym.into_iter().flat_map(|other| [other, Pred { id, arity, helper }]));
        self.pred_ids.insert_unique(widen(half), (id, half), |&(_, half)| widen(half));
        if !helper {
            self.local_preds.entry(hash(local_name(name))).or_default().push(id);
        }
        self.preds[id as usize]
    }

    pub fn name(&self, pred: Pred) -> &str {
        self.pred_names.get(pred.id)
    }

    /// The predicates, helpers aside, with this local name.
    pub fn preds_named<'a>(&'a self, local: &'a str) -> impl Iterator<Item = Pred> + 'a {
        let ids = self.local_preds.get(&hash(local)).into_iter().flatten();
        ids.filter(move |&&id| local_name(self.pred_names.get(id)) == local).map(|&id| self.preds[id as usize])
    }

    /// Whether the table may have a plain name and an IRI with that local name, both predicates or both constants.
    pub fn has_shadows(&self) -> bool {
        let plain = |id: &u32| local_name(self.pred_names.get(*id)).len() == self.pred_names.get(*id).len();
        let mut iris = self.iri_constants.values().map(|ids| local_name(self.constant_texts.get(ids[0])));
        self.local_preds.values().any(|ids| ids.len() > 1 && ids.iter().any(plain) && !ids.iter().all(plain))
            || iris.any(|local| self.find_constant(ConstKind::Plain, local).is_some())
    }

    /// Whether the table has another predicate of this name, in use or not.
    pub fn has_homonyms(&self, pred: Pred) -> bool {
        self.homonyms.contains(&pred)
    }

    /// Records that this predicate shares its name with one of another arity on purpose.
    pub fn overload(&mut self, pred: Pred) {
        self.overloaded.insert(pred);
    }

    pub fn is_overloaded(&self, pred: Pred) -> bool {
        self.overloaded.contains(&pred)
    }
}

/// A shared handle on one session's [`SymbolTable`]. Ids depend on history, so no output is ordered by them.
#[derive(Clone, Default)]
pub struct Symbols(Arc<RwLock<SymbolTable>>);

impl Symbols {
    /// Locks the table for reading. Intern nothing while the guard lives.
    pub fn read(&self) -> RwLockReadGuard<'_, SymbolTable> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Locks the table for interning in bulk. Use no other handle while the guard lives.
    pub fn write(&self) -> RwLockWriteGuard<'_, SymbolTable> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn constant(&self, text: &str) -> Term {
        self.write().constant(ConstKind::Plain, text)
    }

    pub fn pred(&self, name: &str, arity: usize) -> Pred {
        self.write().pred(name, arity, false)
    }

    pub fn helper(&self, name: &str, arity: usize) -> Pred {
        self.write().pred(name, arity, true)
    }

    pub fn name(&self, pred: Pred) -> String {
        self.read().name(pred).to_owned()
    }

    /// The constants `a`, `b`, ..., `z`, `a1`, ... but for those that would read like one of `taken`.
    pub fn fresh_constants(&self, taken: impl IntoIterator<Item = Term>) -> impl Iterator<Item = Term> + '_ {
        let table = self.read();
        let taken: Set<String> = taken.into_iter().map(|term| local_name(table.text(term).1).to_owned()).collect();
        (0usize..)
            .map(|n| {
                let letter = char::from(b'a' + (n % 26) as u8);
                if n < 26 { letter.to_string() } else { format!("{letter}{}", n / 26) }
            })
            .filter(move |name| !taken.contains(name))
            .map(|name| self.constant(&name))
    }
}
