//! An ontology with its egds.
//!
//! An [`Ontology`] and an [`Omq`] have no egds, so a method that takes one cannot overlook any. What a user names is a
//! [`Theory`], and the only ways from there to an ontology are `as_tgds`, which checks that the egds cannot matter,
//! and `without_egds`, whose caller answers for them.

use std::sync::{Arc, OnceLock};

use super::{
    Atom, Egd, Notes, Omq, Ontology, OrderedMap, Pred, Schema, Set, Term, Ucq, productive,
};

/// The names of the attributes of some predicates.
pub type Headings = OrderedMap<Pred, Arc<[Box<str>]>>;

/// Some dependencies, which are numbered from 1.
#[derive(Debug, Default)]
struct Piece {
    ontology: Arc<Ontology>,
    egds: Vec<Egd>,
    headings: Headings,
    /// Unless they are just those of the ontology.
    preds: OnceLock<Schema>,
}

impl Piece {
    fn new(ontology: Arc<Ontology>, mut egds: Vec<Egd>, headings: Headings) -> Arc<Piece> {
        egds.iter_mut()
            .enumerate()
            .for_each(|(at, egd)| egd.number = at + 1);
        Arc::new(Piece {
            ontology,
            egds,
            headings,
            preds: OnceLock::new(),
        })
    }

    fn len(&self) -> usize {
        self.ontology.rules().len() + self.ontology.constraints().len() + self.egds.len()
    }

    fn preds(&self) -> &Schema {
        if self.egds.is_empty() && self.headings.is_empty() {
            return self.ontology.preds();
        }
        self.preds.get_or_init(|| {
            let read = self.egds.iter().flat_map(Egd::body).map(|atom| atom.pred);
            self.ontology
                .preds()
                .iter()
                .copied()
                .chain(read)
                .chain(self.headings.keys().copied())
                .collect()
        })
    }

    fn joined(&self, other: &Piece) -> Arc<Piece> {
        let headings = self
            .headings
            .iter()
            .chain(&other.headings)
            .map(|(&pred, names)| (pred, names.clone()));
        let egds = [&self.egds[..], &other.egds].concat();
        Piece::new(
            Arc::new(self.ontology.joined(&other.ontology)),
            egds,
            headings.collect(),
        )
    }
}

/// Tgds, negative constraints and egds, each numbered apart.
#[derive(Debug, Default)]
pub struct Theory {
    /// Each is over twice as long as the next, so that adding a rule at a time copies each rule only a few times.
    pieces: Vec<Arc<Piece>>,
    whole: OnceLock<Arc<Piece>>,
}

/// How many dependencies of each kind a theory has.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub rules: usize,
    pub constraints: usize,
    pub egds: usize,
}

impl Theory {
    /// Numbers the egds in the given order.
    pub fn new(ontology: impl Into<Arc<Ontology>>, egds: Vec<Egd>, headings: Headings) -> Theory {
        Theory {
            pieces: vec![Piece::new(ontology.into(), egds, headings)],
            whole: OnceLock::new(),
        }
    }

    /// A theory with no egds.
    pub fn of(ontology: impl Into<Arc<Ontology>>) -> Arc<Theory> {
        Arc::new(Theory::new(ontology, Vec::new(), Headings::default()))
    }

    fn whole(&self) -> &Arc<Piece> {
        let join = |later: Arc<Piece>, earlier: Arc<Piece>| earlier.joined(&later);
        self.whole.get_or_init(|| {
            self.pieces
                .iter()
                .rev()
                .cloned()
                .reduce(join)
                .unwrap_or_default()
        })
    }

    /// The dependencies of both, this one's first.
    pub fn joined(&self, other: &Theory) -> Theory {
        let (mut pieces, mut last) = (self.pieces.clone(), other.whole().clone());
        // `$Thing` needs rules for the predicates of both.
        let is_linked = self.mentions(Pred::THING) || other.mentions(Pred::THING);
        while let Some(earlier) =
            pieces.pop_if(|earlier| is_linked || earlier.len() <= 2 * last.len())
        {
            last = earlier.joined(&last);
        }
        pieces.push(last);
        Theory {
            pieces,
            whole: OnceLock::new(),
        }
    }

    /// The same egds and attributes, with other tgds and constraints.
    pub fn with_ontology(&self, ontology: impl Into<Arc<Ontology>>) -> Theory {
        Theory::new(ontology, self.egds().to_vec(), self.headings().clone())
    }

    /// The same with other egds.
    pub fn with_egds(&self, egds: Vec<Egd>) -> Theory {
        Theory::new(self.without_egds().clone(), egds, self.headings().clone())
    }

    /// As [`Ontology::covering`].
    pub fn covering(self: &Arc<Self>, preds: impl IntoIterator<Item = Pred>) -> Arc<Theory> {
        let covering = self.without_egds().with_individuals(preds);
        covering.map_or_else(
            || self.clone(),
            |ontology| Arc::new(self.with_ontology(ontology)),
        )
    }

    /// The tgds and constraints. The caller answers for the egds.
    pub fn without_egds(&self) -> &Arc<Ontology> {
        &self.whole().ontology
    }

    /// The tgds and constraints, if no egd says anything.
    pub fn as_tgds(&self) -> Option<&Arc<Ontology>> {
        self.egds()
            .iter()
            .all(Egd::is_trivial)
            .then(|| self.without_egds())
    }

    pub fn egds(&self) -> &[Egd] {
        &self.whole().egds
    }

    /// The egds that can fire on some database over `schema`, judged by predicates alone.
    pub fn live_egds(&self, schema: &Schema) -> Vec<Egd> {
        if self.egds().is_empty() {
            return Vec::new();
        }
        let rules = self.without_egds().rules();
        let heads = productive(rules, schema)
            .into_iter()
            .flat_map(|at| rules[at].head());
        let derived: Set<Pred> = heads.map(|atom| atom.pred).collect();
        let may_hold = |atom: &Atom| schema.contains(&atom.pred) || derived.contains(&atom.pred);
        self.egds()
            .iter()
            .filter(|egd| !egd.is_trivial() && egd.body().iter().all(may_hold))
            .cloned()
            .collect()
    }

    pub fn headings(&self) -> &Headings {
        &self.whole().headings
    }

    pub fn preds(&self) -> &Schema {
        self.whole().preds()
    }

    pub fn constants(&self) -> impl Iterator<Item = Term> + '_ {
        self.without_egds()
            .constants()
            .chain(self.egds().iter().flat_map(Egd::constants))
    }
}

/// What can be told without joining the pieces.
impl Theory {
    /// Each predicate whose attributes have names, with those.
    pub fn relations(&self) -> impl Iterator<Item = (Pred, Arc<[Box<str>]>)> + '_ {
        let headings = self.pieces.iter().flat_map(|piece| &piece.headings);
        headings.map(|(&pred, attributes)| (pred, attributes.clone()))
    }

    pub fn counts(&self) -> Counts {
        self.pieces
            .iter()
            .fold(Counts::default(), |sum, piece| Counts {
                rules: sum.rules + piece.ontology.rules().len(),
                constraints: sum.constraints + piece.ontology.constraints().len(),
                egds: sum.egds + piece.egds.len(),
            })
    }

    pub fn len(&self) -> usize {
        self.pieces.iter().map(|piece| piece.len()).sum()
    }

    pub fn mentions(&self, pred: Pred) -> bool {
        self.pieces
            .iter()
            .any(|piece| piece.preds().contains(&pred))
    }

    pub fn attributes(&self, pred: Pred) -> Option<&Arc<[Box<str>]>> {
        self.pieces
            .iter()
            .rev()
            .find_map(|piece| piece.headings.get(&pred))
    }

    pub fn notes(&self) -> impl Iterator<Item = &Arc<Notes>> {
        self.pieces.iter().map(|piece| &piece.ontology.notes)
    }
}

/// An OMQ whose ontology may have egds.
#[derive(Clone, Debug)]
pub struct OmqWithEgds {
    pub schema: Arc<Schema>,
    pub theory: Arc<Theory>,
    pub query: Arc<Ucq>,
}

impl OmqWithEgds {
    /// The OMQ of the tgds. The caller answers for the egds.
    pub fn without_egds(&self) -> Omq {
        Omq {
            schema: self.schema.clone(),
            ontology: self.theory.without_egds().clone(),
            query: self.query.clone(),
        }
    }

    /// The egds that can fire on a database over the schema.
    pub fn live_egds(&self) -> Vec<Egd> {
        self.theory.live_egds(&self.schema)
    }

    /// The same with [`Pred::NAMED`] in its schema, if a rule reads that. It holds of every term of a database.
    pub fn with_names(mut self) -> OmqWithEgds {
        if self.theory.mentions(Pred::NAMED) && !self.schema.contains(&Pred::NAMED) {
            Arc::make_mut(&mut self.schema).insert(Pred::NAMED);
        }
        self
    }

    pub fn with_query(&self, query: impl Into<Ucq>) -> OmqWithEgds {
        OmqWithEgds {
            query: Arc::new(query.into()),
            ..self.clone()
        }
    }

    pub fn with_theory(&self, theory: Theory) -> OmqWithEgds {
        OmqWithEgds {
            theory: Arc::new(theory),
            ..self.clone()
        }
    }
}

impl From<Omq> for OmqWithEgds {
    fn from(
        Omq {
            schema,
            ontology,
            query,
        }: Omq,
    ) -> OmqWithEgds {
        OmqWithEgds {
            schema,
            theory: Theory::of(ontology),
            query,
        }
    }
}

impl From<&Omq> for OmqWithEgds {
    fn from(omq: &Omq) -> OmqWithEgds {
        omq.clone().into()
    }
}

impl From<&OmqWithEgds> for OmqWithEgds {
    fn from(omq: &OmqWithEgds) -> OmqWithEgds {
        omq.clone()
    }
}
