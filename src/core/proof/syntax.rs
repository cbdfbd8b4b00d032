//! What a proof is made of. These types are the checker's own, so that it trusts none of the reasoner's.

use std::sync::Arc;

use indexmap::IndexSet;
use smallvec::SmallVec;

/// A variable, or a constant by its place in the [`Vocabulary`]. Constants sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Term {
    Const(u32),
    Var(u32),
}

impl Term {
    pub fn as_var(self) -> Option<u32> {
        match self {
            Term::Var(var) => Some(var),
            Term::Const(_) => None,
        }
    }
}

/// A predicate. Each has a twin, which an invariant uses for what the left side derives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pred(u32);

impl Pred {
    /// Holds the answers of the query.
    pub const GOAL: Pred = Pred(0);
    pub const EQUALS: Pred = Pred(2);

    pub fn named(place: usize) -> Pred {
        Pred(2 * place as u32 + 4)
    }

    /// Its place in the [`Vocabulary`], unless it is the goal or equality.
    pub fn place(self) -> Option<usize> {
        (self.0 as usize / 2).checked_sub(2)
    }

    /// A small number that no other predicate or twin has.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn left(self) -> Pred {
        Pred(self.0 | 1)
    }

    pub fn is_left(self) -> bool {
        self.0 & 1 == 1
    }

    /// The predicate that this one is, or is the twin of.
    pub fn plain(self) -> Pred {
        Pred(self.0 & !1)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom {
    pub pred: Pred,
    pub args: SmallVec<[Term; 3]>,
}

impl Atom {
    pub fn new(pred: Pred, args: impl IntoIterator<Item = Term>) -> Atom {
        Atom {
            pred,
            args: args.into_iter().collect(),
        }
    }

    pub fn equation(one: Term, other: Term) -> Atom {
        Atom::new(Pred::EQUALS, [one, other])
    }

    pub fn is_equation(&self) -> bool {
        self.pred == Pred::EQUALS
    }

    /// The equations that make the terms of two atoms agree.
    pub fn equate<'a>(&'a self, other: &'a Atom) -> impl Iterator<Item = Atom> + 'a {
        let pairs = self.args.iter().zip(&other.args);
        pairs.map(|(&one, &other)| Atom::equation(one, other))
    }

    pub fn left(&self) -> Atom {
        Atom::new(self.pred.left(), self.args.iter().copied())
    }

    pub fn map(&self, f: impl FnMut(Term) -> Term) -> Atom {
        Atom::new(self.pred, self.args.iter().copied().map(f))
    }

    pub fn substitute(&self, mut f: impl FnMut(u32) -> Term) -> Atom {
        self.map(|term| term.as_var().map_or(term, &mut f))
    }

    /// With `offset` added to each variable that is not below `from`.
    pub fn shifted(&self, from: u32, offset: u32) -> Atom {
        self.substitute(|var| Term::Var(if var < from { var } else { var + offset }))
    }

    pub fn vars(&self) -> impl Iterator<Item = u32> + '_ {
        self.args.iter().filter_map(|term| term.as_var())
    }
}

/// The least number above all variables of `atoms`.
pub fn bound<'a>(atoms: impl IntoIterator<Item = &'a Atom>) -> u32 {
    let vars = atoms.into_iter().flat_map(Atom::vars);
    vars.max().map_or(0, |var| var + 1)
}

/// A tgd. Its existential variables are numbered after those of its body.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    pub body: Vec<Atom>,
    pub head: Vec<Atom>,
}

impl Rule {
    /// The variables below this number are universal.
    pub fn fixed(&self) -> u32 {
        bound(&self.body)
    }

    /// The least number above all its variables.
    pub fn width(&self) -> u32 {
        bound(self.atoms())
    }

    pub fn is_full(&self) -> bool {
        bound(&self.head) <= self.fixed()
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.body.iter().chain(&self.head)
    }

    /// Whether it is a disjunct of a query.
    pub fn is_query(&self) -> bool {
        self.head.iter().any(|atom| atom.pred == Pred::GOAL)
    }

    pub fn sequent(&self) -> Sequent {
        Sequent {
            fixed: self.fixed(),
            body: self.body.clone(),
            cases: vec![self.head.clone()],
        }
    }
}

/// The rules of an OMQ, and then one rule for the goal for each disjunct of its query.
pub type Program = Vec<Arc<Rule>>;

/// `body -> case or ... or case`. The variables below `fixed` are universal, and the others existential in their case.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sequent {
    pub fixed: u32,
    pub body: Vec<Atom>,
    pub cases: Vec<Vec<Atom>>,
}

/// "Wherever the left side derives `atom` and the right side has `given`, the right side has one of the cases."
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Claim {
    pub atom: Atom,
    pub given: Vec<Atom>,
    pub cases: Vec<Vec<Atom>>,
}

impl Claim {
    /// The variables below this number are universal.
    pub fn fixed(&self) -> u32 {
        bound(self.given.iter().chain([&self.atom]))
    }

    pub fn sequent(&self) -> Sequent {
        Sequent {
            fixed: self.fixed(),
            body: [&[self.atom.left()], &self.given[..]].concat(),
            cases: self.cases.clone(),
        }
    }
}

/// An induction on the derivations of the left side.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Invariant {
    /// The predicates of which only the claims speak. The right side has every other fact that the left derives.
    pub apart: Vec<Pred>,
    /// The predicates that are treated as those of the data schema are.
    pub data: Vec<Pred>,
    pub claims: Vec<Claim>,
}

/// "If older facts meet the conditions, a firing brings `atom`." The rule that fires shares its variables with it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Clause {
    pub conditions: Vec<Atom>,
    pub atom: Atom,
}

/// All that one firing of a rule adds to a model.
pub type Context = Vec<Clause>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Argument {
    Invariant(Invariant),
    /// A context for each rule that the next program lacks, in order.
    Absorption(Vec<Context>),
}

/// What a step of a derivation does with the facts that it names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// Applies the rule or claim with this number.
    Apply(usize),
    /// Ends a branch with this case of the sequent to be shown.
    Close(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub action: Move,
    /// For each atom that must hold, the place of its fact on the branch.
    pub facts: Vec<usize>,
}

/// The steps of a tree of cases, depth first.
pub type Derivation = Vec<Step>;

/// A proof that the program before it is contained in `to`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    pub to: Program,
    pub argument: Argument,
    /// One for each obligation of the argument, in order.
    pub derivations: Vec<Derivation>,
}

/// A database on which only the left side has an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counterexample {
    pub database: Vec<Atom>,
    /// A fact of the goal.
    pub answer: Atom,
    /// Of the answer from the database, by the left side.
    pub derivation: Derivation,
    /// From the right side to a program that has a finite model without the answer.
    pub links: Vec<Link>,
    /// That model's further facts. A variable stands for an element that is no constant.
    pub model: Vec<Atom>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Evidence {
    Contained(Vec<Link>),
    /// The links from left to right, and those back.
    Equivalent(Vec<Link>, Vec<Link>),
    NotContained(Counterexample),
}

/// The names of the predicates, with their arities, and of the constants.
#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    pub preds: IndexSet<(String, usize)>,
    pub constants: IndexSet<String>,
}

impl Vocabulary {
    pub fn pred(&mut self, name: String, arity: usize) -> Pred {
        Pred::named(self.preds.insert_full((name, arity)).0)
    }

    pub fn constant(&mut self, name: String) -> Term {
        Term::Const(self.constants.insert_full(name).0 as u32)
    }

    pub fn pred_name(&self, pred: Pred) -> &str {
        match pred.place() {
            Some(place) => &self.preds[place].0,
            None if pred == Pred::EQUALS => "=",
            None => "?",
        }
    }
}

/// Whether on each database over the schema, each answer of `left` is one of `right`.
#[derive(Clone, Debug)]
pub struct Problem {
    pub vocabulary: Vocabulary,
    pub schema: Vec<Pred>,
    pub left: Program,
    pub right: Program,
}

/// A question with the evidence for its verdict. Only the checker says whether that holds.
#[derive(Clone, Debug)]
pub struct Proof {
    pub problem: Problem,
    pub evidence: Evidence,
}
