//! Whether a chase ends, on one database or on all. `docs/termination.md` explains the methods.
//!
//! | the rules that matter | Skolem and oblivious | restricted, in every fair order |
//! |---|---|---|
//! | linear, one atom in each existential head | exact, by types | exact, by branches |
//! | guarded | exact, by types | the Skolem chase ends, or as below |
//! | any other | a chase that ends, or a pump | the same, without the triggers that are never active |
//!
//! With Datalog first there are fewer orders. So a "yes" carries over, and a pump has to pass a second checker.

mod critical;
mod datalog_first;
mod derivation;
mod egds;
mod evidence;
mod explore;
mod linear;
mod orders;
mod pump;
mod tgds;

use std::sync::Arc;

pub use evidence::Evidence;
pub use orders::exhaust_full;
pub use pump::Pump;

use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Pred, Rule, Schema, Symbols, Tgd, Theory};
use crate::methods::classify::Termination;

/// The chases whose end is asked about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Restricted,
    /// The restricted chase, in the orders that fire an existential rule only when no full rule can fire.
    DatalogFirst,
    Skolem,
    Oblivious,
}

impl Kind {
    /// Whether a trigger fires only while its head does not hold, so that the order matters.
    pub fn is_restricted(self) -> bool {
        matches!(self, Kind::Restricted | Kind::DatalogFirst)
    }

    /// The variables whose values tell one firing of an existential rule from another.
    fn arguments(self, rule: &Rule) -> Vec<usize> {
        match self {
            Kind::Oblivious => rule.universals().collect(),
            Kind::Restricted | Kind::DatalogFirst | Kind::Skolem => rule.frontier(),
        }
    }

    /// Rules whose Skolem chase is this chase of `rules`, or includes it. The oblivious chase is the Skolem chase of
    /// rules that repeat their body in their head.
    fn as_skolem(self, rules: &[Rule]) -> Vec<Rule> {
        let widened = |rule: &Rule| match self == Kind::Oblivious && !rule.is_full() {
            true => rule.derive(Tgd::new(
                rule.body().to_vec(),
                [rule.head(), rule.body()].concat(),
            )),
            false => rule.clone(),
        };
        rules.iter().map(widened).collect()
    }
}

/// The databases that a question is about.
#[derive(Clone, Copy)]
pub enum Databases<'a> {
    One(&'a Instance),
    Over(&'a Schema),
}

#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub theory: &'a Arc<Theory>,
    pub kind: Kind,
    pub databases: Databases<'a>,
    pub symbols: &'a Symbols,
}

/// Why a chase ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// The rules that can fire meet a criterion of `classify`.
    Criterion(Termination),
    /// They are weakly acyclic even if every variable of a body counts as part of the frontier.
    RichlyAcyclic,
    /// In the guarded chase, which has so many types, no null comes to be inside one of its own type.
    Types(usize),
    /// No branch of the linear chase comes back to a state; there are so many.
    Branches(usize),
    /// A chase that includes all those in question ends.
    Chase,
    /// An egd equates two constants.
    Failure,
    /// Each order of steps was tried; the longest has so many.
    Orders(usize),
}

pub enum Ending {
    Ends(Reason),
    /// The pump has passed [`Pump::holds`].
    Endless(Pump),
    /// No method decides it, and more time would not help.
    Open(Obstacle),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// The Skolem chase is endless, and no pump was found for the restricted one.
    Order,
    /// The egds may change what the tgds do.
    Egds,
}

impl<'a> Question<'a> {
    /// The database, unless the question is about all over a schema.
    pub fn database(&self) -> Option<&'a Instance> {
        match self.databases {
            Databases::One(database) => Some(database),
            Databases::Over(_) => None,
        }
    }

    /// The predicates that a database may have.
    fn schema(&self) -> Schema {
        match self.databases {
            Databases::One(database) => database.preds().collect(),
            Databases::Over(schema) => schema.clone(),
        }
    }

    fn is_data(&self, pred: Pred) -> bool {
        match self.databases {
            Databases::One(database) => database.count(pred) > 0,
            Databases::Over(schema) => schema.contains(&pred),
        }
    }

    fn rules(&self) -> &[Rule] {
        self.theory.without_egds().rules()
    }

    pub fn decide(&self, budget: &Budget) -> Limited<Ending> {
        let egds = self.live_egds();
        if egds.is_empty() {
            self.under_tgds(budget)
        } else {
            self.under_egds(&egds, budget)
        }
    }

    /// Whether the chase that `pump` shows to be endless is so in every fair order, and not only in some.
    pub fn is_endless_in_every_order(&self, pump: &Pump, budget: &Budget) -> Limited<bool> {
        let own = pump.database.iter().cloned().collect();
        Ok(!self.kind.is_restricted()
            || pump.is_forced(self.rules(), self.database().unwrap_or(&own), budget)?)
    }

    /// The ending of another `kind` of chase, if a quick look finds it.
    pub fn quickly_for(&self, kind: Kind, budget: &Budget) -> Option<Ending> {
        let other = Question { kind, ..*self };
        budget
            .turn(allowances::OTHER_ENDING, || other.decide(budget))
            .unwrap_or(None)
    }
}

/// Whether a quick look shows that the chase of `database` goes on for ever, in whatever fair order its steps come.
pub fn is_endless(
    theory: &Arc<Theory>,
    database: &Instance,
    kind: Kind,
    symbols: &Symbols,
    budget: &Budget,
) -> bool {
    let question = Question {
        theory,
        kind,
        databases: Databases::One(database),
        symbols,
    };
    let look = || match question.decide(budget)? {
        Ending::Endless(pump) => question.is_endless_in_every_order(&pump, budget),
        _ => Ok(false),
    };
    budget.turn(allowances::OTHER_ENDING, look) == Ok(Some(true))
}
