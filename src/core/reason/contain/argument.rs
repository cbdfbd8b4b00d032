//! The evidence of a containment's verdict.

use crate::logic::{Cq, Pred, Rule, Term, Ucq};
use crate::methods::guarded::table::{Effort, FinalTable};
use crate::reason::plan::Method;
use crate::reason::verdict::Verdict;
use crate::reason::witness::Witness;

/// A "yes" has the method that gave it, and its argument.
pub type Containment = Verdict<(Method, Argument), Box<Refutation>>;

pub struct Refutation {
    pub method: Method,
    pub witness: Witness,
}

/// A homomorphism from a disjunct of the right query to one of the left.
pub struct Mapping {
    pub from: Cq,
    pub to: Cq,
    /// The image of each variable.
    pub images: Vec<Term>,
}

/// Why containment holds. Under egds, all but the first three are about the tgds that stand for them.
pub enum Argument {
    Entailment {
        /// The left's rules that the right side lacks, but entails.
        extra: Vec<Rule>,
        /// The left's private predicates that are read as others of the right.
        renamed: Vec<(Pred, Pred)>,
    },
    /// A rewriting of the left side, on each disjunct of which the right side answers or there is no model.
    Disjuncts(Ucq),
    /// One for each disjunct of the left side that is over the data schema.
    Homomorphisms(Vec<Mapping>),
    Table(Box<FinalTable>, Effort),
    /// Every claim that the query's answers rest on has been checked against every rule of the left.
    Claims,
    /// The left side has no answer even on the database that has every fact.
    Critical,
}
