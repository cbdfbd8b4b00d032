//! The names behind predicates and constants.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Map, Pred, Set, Term};
use crate::ids::{BATCH, IdTable, Key};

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

fn key(text: &str) -> Key {
    Key::new(hash(text))
}

/// Strings stored end to end, each with a label, and found by their text.
struct Texts<L> {
    bytes: String,
    /// Where each ends. The label lies beside it, so that a lookup reads both at once.
    entries: Vec<(u64, L)>,
    ids: IdTable,
}

impl<L> Default for Texts<L> {
    fn default() -> Self {
        Texts {
            bytes: String::new(),
            entries: Vec::new(),
            ids: IdTable::default(),
        }
    }
}

impl<L: Copy> Texts<L> {
    #[inline]
    fn range(&self, id: usize) -> Range<usize> {
        id.checked_sub(1)
            .map_or(0, |before| self.entries[before].0 as usize)
            ..self.entries[id].0 as usize
    }

    #[inline]
    fn get(&self, id: usize) -> (L, &str) {
        (self.entries[id].1, &self.bytes[self.range(id)])
    }

    /// The entries with this text, whose key is given.
    #[inline]
    fn find<'a>(&'a self, text: &'a str, key: Key) -> impl Iterator<Item = (usize, L)> {
        let ids = self
            .ids
            .candidates(key)
            .filter(move |&id| self.bytes.as_bytes()[self.range(id)] == *text.as_bytes());
        ids.map(|id| (id, self.entries[id].1))
    }

    /// Brings what the lookups of `keys` will read into the cache, a level at a time.
    fn touch(&self, keys: &[Key]) {
        self.ids.touch(keys);
        let ids: SmallVec<[usize; BATCH]> = keys
            .iter()
            .filter_map(|&key| self.ids.candidates(key).next())
            .collect();
        self.touch_texts(ids.into_iter());
    }

    fn touch_texts(&self, ids: impl Iterator<Item = usize>) {
        let starts: SmallVec<[usize; 4 * BATCH]> = ids.map(|id| self.range(id).start).collect();
        std::hint::black_box(starts.iter().fold(0, |sum, &at| {
            sum ^ self.bytes.as_bytes().get(at).unwrap_or(&0)
        }));
    }

    fn push(&mut self, text: &str, key: Key, label: L) -> usize {
        let id = self.entries.len();
        if !self.ids.has_room(1) {
            self.ids = IdTable::default();
            self.ids = IdTable::new(id + 1, (0..id).map(|id| self::key(self.get(id).1)));
        }
        self.ids.push(key);
        self.bytes.push_str(text);
        self.entries.push((self.bytes.len() as u64, label));
        id
    }
}

/// The ids of the IRIs whose local name has a given hash.
type Namesakes = Map<u64, SmallVec<[u32; 2]>>;

/// An append-only table of names. Having an entry says nothing about being in use.
pub struct SymbolTable {
    constants: Texts<ConstKind>,
    iri_constants: Namesakes,
    preds: Texts<Pred>,
    iri_preds: Namesakes,
    /// The predicates whose name the table has at another arity too.
    homonyms: Set<Pred>,
}

impl Default for SymbolTable {
    fn default() -> Self {
        let (constants, iri_constants, preds, iri_preds, homonyms) = Default::default();
        let mut table = SymbolTable {
            constants,
            iri_constants,
            preds,
            iri_preds,
            homonyms,
        };
        table.preds.push("Thing", key("Thing"), Pred::THING);
        table.preds.push("Named", key("Named"), Pred::NAMED);
        table
    }
}

impl SymbolTable {
    pub fn find_constant(&self, kind: ConstKind, text: &str) -> Option<Term> {
        self.constants
            .find(text, key(text))
            .find(|&(_, other)| other == kind)
            .map(|(id, _)| Term::constant(id))
    }

    pub fn constant(&mut self, kind: ConstKind, text: &str) -> Term {
        self.keyed_constant(kind, text, key(text))
    }

    #[inline]
    fn keyed_constant(&mut self, kind: ConstKind, text: &str, key: Key) -> Term {
        if let Some((id, _)) = self
            .constants
            .find(text, key)
            .find(|&(_, other)| other == kind)
        {
            return Term::constant(id);
        }
        let id = self.constants.push(text, key, kind);
        if kind == ConstKind::Iri {
            self.iri_constants
                .entry(hash(local_name(text)))
                .or_default()
                .push(id as u32);
        }
        Term::constant(id)
    }

    /// Appends the constants with these kinds and texts to `out`, faster than one by one.
    pub fn constants<S: AsRef<str>>(&mut self, texts: &[(ConstKind, S)], out: &mut Vec<Term>) {
        for batch in texts.chunks(BATCH) {
            let keys: SmallVec<[Key; BATCH]> =
                batch.iter().map(|(_, text)| key(text.as_ref())).collect();
            self.constants.touch(&keys);
            out.extend(
                batch
                    .iter()
                    .zip(keys)
                    .map(|((kind, text), key)| self.keyed_constant(*kind, text.as_ref(), key)),
            );
        }
    }

    /// The kind and text of a constant.
    #[inline]
    pub fn text(&self, constant: Term) -> (ConstKind, &str) {
        debug_assert!(constant.is_const());
        self.constants.get(constant.index())
    }

    /// Brings the texts of some terms into the cache together, which is faster than one by one.
    pub fn touch_texts<'t>(&self, terms: impl Iterator<Item = &'t Term>) {
        self.constants.touch_texts(
            terms
                .filter(|term| term.is_const())
                .map(|term| term.index()),
        );
    }

    pub fn has_iri_constants(&self) -> bool {
        !self.iri_constants.is_empty()
    }

    /// The IRI constants with this local name.
    pub fn iris_named<'a>(&'a self, local: &'a str) -> impl Iterator<Item = Term> + 'a {
        let iris = self
            .iri_constants
            .get(&hash(local))
            .into_iter()
            .flatten()
            .map(|&id| Term::constant(id as usize));
        iris.filter(move |&iri| local_name(self.text(iri).1) == local)
    }

    /// The predicate with this name, arity and helper flag. The arity is at most [`Pred::MAX_ARITY`].
    pub fn pred(&mut self, name: &str, arity: usize, helper: bool) -> Pred {
        let arity = u16::try_from(arity).expect("readers and constructions refuse larger arities");
        let (key, mut homonym) = (key(name), None);
        for (_, pred) in self.preds.find(name, key) {
            if pred.arity == arity && pred.helper == helper {
                return pred;
            }
            homonym = Some(pred);
        }
        let pred = Pred {
            id: self.preds.entries.len() as u32,
            arity,
            helper,
        };
        self.preds.push(name, key, pred);
        self.homonyms
            .extend(homonym.into_iter().flat_map(|other| [other, pred]));
        let local = local_name(name);
        if !helper && local.len() < name.len() {
            self.iri_preds.entry(hash(local)).or_default().push(pred.id);
        }
        pred
    }

    /// The predicate with this name and arity that is no helper, if the table has it.
    pub fn find_pred(&self, name: &str, arity: usize) -> Option<Pred> {
        let mut preds = self.preds.find(name, key(name)).map(|(_, pred)| pred);
        preds.find(|pred| pred.arity() == arity && !pred.helper)
    }

    pub fn name(&self, pred: Pred) -> &str {
        self.preds.get(pred.index()).1
    }

    fn plain_preds<'a>(&'a self, name: &'a str) -> impl Iterator<Item = Pred> {
        let is_plain = local_name(name).len() == name.len();
        self.preds
            .find(name, key(name))
            .map(|(_, pred)| pred)
            .filter(move |pred| is_plain && !pred.helper)
    }

    /// The predicates, helpers aside, with this local name, oldest first.
    pub fn preds_named<'a>(&'a self, local: &'a str) -> impl Iterator<Item = Pred> + 'a {
        let iris = self
            .iri_preds
            .get(&hash(local))
            .into_iter()
            .flatten()
            .map(|&id| self.preds.get(id as usize));
        let iris = iris
            .filter(|&(_, iri)| local_name(iri) == local)
            .map(|(pred, _)| pred);
        let mut preds: SmallVec<[Pred; 2]> = self.plain_preds(local).chain(iris).collect();
        preds.sort_unstable();
        preds.into_iter()
    }

    pub fn has_iri_preds(&self) -> bool {
        !self.iri_preds.is_empty()
    }

    /// Whether the table may have a plain name and an IRI with that local name, both predicates or both constants.
    pub fn has_shadows(&self) -> bool {
        let mut preds = self
            .iri_preds
            .values()
            .map(|ids| local_name(self.preds.get(ids[0] as usize).1));
        let mut constants = self
            .iri_constants
            .values()
            .map(|ids| local_name(self.constants.get(ids[0] as usize).1));
        preds.any(|local| self.plain_preds(local).next().is_some())
            || constants.any(|local| self.find_constant(ConstKind::Plain, local).is_some())
    }

    /// Whether the table has another predicate of this name, in use or not.
    pub fn has_homonyms(&self, pred: Pred) -> bool {
        self.homonyms.contains(&pred)
    }
}

/// A shared handle on one session's [`SymbolTable`]. Ids depend on history, so no output is ordered by them.
#[derive(Clone, Default)]
pub struct Symbols(Arc<RwLock<SymbolTable>>);

impl Symbols {
    /// Whether both are handles on one table.
    pub fn is_same(&self, other: &Symbols) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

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
    pub fn fresh_constants(
        &self,
        taken: impl IntoIterator<Item = Term>,
    ) -> impl Iterator<Item = Term> + '_ {
        let table = self.read();
        let taken: Set<String> = taken
            .into_iter()
            .map(|term| local_name(table.text(term).1).to_owned())
            .collect();
        (0usize..)
            .map(|n| {
                let letter = char::from(b'a' + (n % 26) as u8);
                if n < 26 {
                    letter.to_string()
                } else {
                    format!("{letter}{}", n / 26)
                }
            })
            .filter(move |name| !taken.contains(name))
            .map(|name| self.constant(&name))
    }
}
