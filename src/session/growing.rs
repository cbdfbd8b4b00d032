//! A database that grows by a few facts at a time, while `undo` keeps its earlier stages.

use std::sync::{Arc, OnceLock};

use super::{Context, Saver, Selection, Value, Vocabulary};
use crate::engine::Instance;
use crate::error::Result;
use crate::logic::{Pred, Set, Term};
use crate::report::{Report, counted};

struct Piece {
    facts: Arc<Instance>,
    len: usize,
    constants: OnceLock<Set<Term>>,
    next_null: OnceLock<usize>,
}

impl Piece {
    fn new(facts: Arc<Instance>) -> Arc<Piece> {
        Arc::new(Piece {
            len: facts.len(),
            facts,
            constants: OnceLock::new(),
            next_null: OnceLock::new(),
        })
    }
}

fn union(earlier: &Instance, later: &Instance) -> Arc<Instance> {
    let mut union = earlier.clone();
    later.facts().for_each(|fact| _ = union.insert(&fact));
    Arc::new(union)
}

/// It stands for an [`Instance`], which is put together when a command first asks for it.
#[derive(Default)]
pub struct GrowingDatabase {
    /// They are disjoint, and each is over twice as large as the next. So a fact is copied only a few times.
    pieces: Vec<Arc<Piece>>,
    whole: OnceLock<Arc<Instance>>,
}

impl GrowingDatabase {
    pub fn of(facts: Arc<Instance>) -> GrowingDatabase {
        GrowingDatabase {
            pieces: vec![Piece::new(facts)],
            whole: OnceLock::new(),
        }
    }

    /// This database with more facts.
    pub fn with(&self, more: &Instance) -> GrowingDatabase {
        let is_new = |fact: &_| self.pieces.iter().all(|piece| !piece.facts.contains(fact));
        let mut last = Piece::new(Arc::new(more.facts().filter(is_new).collect()));
        let mut pieces = self.pieces.clone();
        while let Some(earlier) = pieces.pop_if(|earlier| earlier.len <= 2 * last.len) {
            last = Piece::new(union(&earlier.facts, &last.facts));
        }
        pieces.push(last);
        GrowingDatabase {
            pieces,
            whole: OnceLock::new(),
        }
    }

    pub fn whole(&self) -> &Arc<Instance> {
        self.whole.get_or_init(|| {
            let pieces = self.pieces.iter().rev().map(|piece| piece.facts.clone());
            pieces
                .reduce(|later, earlier| union(&earlier, &later))
                .unwrap_or_default()
        })
    }

    pub fn mentions(&self, pred: Pred) -> bool {
        self.pieces.iter().any(|piece| piece.facts.count(pred) > 0)
    }

    pub fn has_constant(&self, constant: Term) -> bool {
        self.pieces.iter().any(|piece| {
            let constants = piece
                .constants
                .get_or_init(|| piece.facts.terms().collect());
            constants.contains(&constant)
        })
    }

    /// As [`Instance::next_null`].
    pub fn next_null(&self) -> usize {
        let next = |piece: &Arc<Piece>| *piece.next_null.get_or_init(|| piece.facts.next_null());
        self.pieces.iter().map(next).max().unwrap_or(1)
    }
}

impl Value for GrowingDatabase {
    fn kind(&self) -> &'static str {
        "database"
    }

    fn summary(&self) -> String {
        counted(self.pieces.iter().map(|piece| piece.len).sum(), "fact")
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        self.whole().vocabulary()
    }

    fn show<'a>(
        self: Arc<Self>,
        name: &str,
        cx: &mut Context<'a>,
        asked: &mut Selection<'_, 'a>,
    ) -> Result<Report> {
        self.whole().clone().show(name, cx, asked)
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        self.whole().save(name, saver)
    }
}
