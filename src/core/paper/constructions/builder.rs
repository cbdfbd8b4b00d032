//! What the constructions share: a limit on size, fresh predicates, and rules written from templates.

use crate::error::{Error, thousands};
use crate::logic::{
    Atom, Cq, Map, Omq, Ontology, OrderedSet, Pred, Schema, Set, Symbols, Term, Tgd, Ucq, VarNames,
    local_name,
};

/// The most symbols, predicates and terms together, that a construction may write.
pub const SIZE_LIMIT: usize = 5_000_000;

/// Why a construction was not carried out.
#[derive(Debug, PartialEq)]
pub enum Refusal {
    /// It would have about this many symbols.
    Size(f64),
    /// It would need a predicate of this arity.
    Arity(usize),
    /// Its input is not of the kind that it takes.
    Input(String),
}

pub type Made<T> = Result<T, Refusal>;

/// Refuses a construction before any of it is built.
pub(super) fn admit(size: f64, arity: usize) -> Made<()> {
    match () {
        () if size > SIZE_LIMIT as f64 => Err(Refusal::Size(size)),
        () if arity > Pred::MAX_ARITY => Err(Refusal::Arity(arity)),
        () => Ok(()),
    }
}

pub(super) fn size<'a>(atoms: impl IntoIterator<Item = &'a Atom>) -> f64 {
    atoms
        .into_iter()
        .map(|atom| 1 + atom.args.len())
        .sum::<usize>() as f64
}

/// The atoms of the rules and the query.
pub(super) fn atoms_of(omq: &Omq) -> impl Iterator<Item = &Atom> {
    omq.ontology
        .rules()
        .iter()
        .flat_map(|rule| rule.atoms())
        .chain(omq.query.atoms())
}

pub(super) fn preds_of(omq: &Omq) -> Schema {
    omq.schema
        .iter()
        .chain(omq.ontology.preds())
        .copied()
        .chain(omq.query.preds())
        .collect()
}

/// Makes predicates whose names the given OMQs do not use.
pub(super) struct Fresh<'a> {
    symbols: &'a Symbols,
    taken: Set<String>,
}

impl<'a> Fresh<'a> {
    pub fn new<'q>(symbols: &'a Symbols, omqs: impl IntoIterator<Item = &'q Omq>) -> Self {
        let taken = omqs
            .into_iter()
            .flat_map(preds_of)
            .map(|pred| local_name(&symbols.name(pred)).to_owned());
        Fresh {
            symbols,
            taken: taken.collect(),
        }
    }

    /// A predicate called `name`, with as many primes as it takes.
    pub fn pred(&mut self, name: &str, arity: usize) -> Pred {
        let mut name = name.to_owned();
        while !self.taken.insert(name.clone()) {
            name.push('\'');
        }
        self.symbols.pred(&name, arity)
    }

    /// A primed copy of each predicate of `omq`, with `more` places.
    pub fn copies(&mut self, omq: &Omq, more: usize) -> Map<Pred, Pred> {
        let symbols = self.symbols;
        preds_of(omq)
            .into_iter()
            .map(|pred| {
                (
                    pred,
                    self.pred(local_name(&symbols.name(pred)), pred.arity() + more),
                )
            })
            .collect()
    }
}

/// Collects rules that are written as `P(x,0), Q() -> R(x)`: a number is a constant, and any other term a variable.
pub(super) struct Templates<'a> {
    symbols: &'a Symbols,
    tgds: Vec<Tgd>,
}

impl<'a> Templates<'a> {
    pub fn new(symbols: &'a Symbols) -> Self {
        Templates {
            symbols,
            tgds: Vec::new(),
        }
    }

    fn atoms<'t>(&self, text: &'t str, vars: &mut OrderedSet<&'t str>) -> Vec<Atom> {
        let atoms = text.split(')').filter_map(|atom| atom.split_once('('));
        let atoms = atoms.map(|(name, args)| {
            let args = args
                .split(',')
                .map(str::trim)
                .filter(|arg| !arg.is_empty())
                .map(|arg| match arg.parse::<usize>() {
                    Ok(_) => self.symbols.constant(arg),
                    Err(_) => Term::var(vars.insert_full(arg).0),
                });
            let args: Vec<Term> = args.collect();
            Atom::new(
                self.symbols.pred(name.trim_matches([',', ' ']), args.len()),
                args,
            )
        });
        atoms.collect()
    }

    pub fn rule(&mut self, text: &str) {
        let (body, head) = text.split_once("->").unwrap_or(("", text));
        let mut vars = OrderedSet::default();
        let (body, head) = (self.atoms(body, &mut vars), self.atoms(head, &mut vars));
        self.tgds.push(Tgd::named(body, head, &VarNames::new(vars)));
    }

    /// The CQ whose answer is its first `arity` variables.
    pub fn cq(&self, arity: usize, text: &str) -> Cq {
        let mut vars = OrderedSet::default();
        let body = self.atoms(text, &mut vars);
        Cq::named((0..arity).map(Term::var), body, &VarNames::new(vars))
    }

    pub fn omq(&self, schema: &Schema, query: impl Into<Ucq>) -> Omq {
        Omq::new(
            schema.clone(),
            Ontology::of_tgds(self.tgds.iter().cloned()),
            query,
        )
    }
}

/// `f` of each item, with a comma after each.
pub(super) fn each<T>(items: impl IntoIterator<Item = T>, f: impl Fn(T) -> String) -> String {
    items.into_iter().map(|item| f(item) + ",").collect()
}

/// `x1,x2,x3,` for `x` and `1..=3`.
pub(super) fn run(letter: &str, numbers: impl IntoIterator<Item = usize>) -> String {
    each(numbers, |number| format!("{letter}{number}"))
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Error {
        let (need, limit) = match refusal {
            Refusal::Input(reason) => return Error::new(reason),
            Refusal::Size(size) if size < 1e15 => (
                format!("have about {} symbols", thousands(size as u64)),
                thousands(SIZE_LIMIT),
            ),
            Refusal::Size(size) => (
                format!("have about {size:.1e} symbols"),
                thousands(SIZE_LIMIT),
            ),
            Refusal::Arity(arity) => (
                format!("need a predicate of arity {}", thousands(arity)),
                thousands(Pred::MAX_ARITY),
            ),
        };
        Error::new(format!("the result would {need}, and the limit is {limit}"))
    }
}
