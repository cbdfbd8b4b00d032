//! The chase and XRewrite as objects to step through, and the tools that go with them.

mod chase;
mod homomorphisms;
mod mapped;
mod mapping;
mod moving;
mod steps;
mod trace;
mod why;

pub(super) use chase::triggers;
pub(super) use homomorphisms::Homomorphisms;
pub(super) use steps::Worked;
pub(super) use trace::{NamedTrace, normal_tag};

use super::kit::*;
use crate::methods::chase::{Stride, Variant};

pub const GROUPS: &[&[crate::commands::command::Command]] =
    &[COMMANDS, why::COMMANDS, mapping::COMMANDS];

commands! {
    /// run a chase, or start one to be stepped through
    ///
    /// `chase O D` runs to the end, and shows the steps and the result; a chase that is known to be endless stops
    /// early. `chase C = (O, D)` takes no step until `step C`.
    ///
    /// The restricted chase, which is the default, fires a trigger only if its head does not hold yet. The oblivious
    /// one, which is the paper's, fires every trigger once. The Skolem one fires a rule once for each value of its
    /// frontier. The core chase is the restricted one, with a step after each round that keeps only the core.
    /// With `datalog first`, a rule invents nulls only when no rule without `exists` is active.
    ///
    /// An egd fires ahead of any tgd. It replaces a null by a constant or by another null, and the chase fails if it
    /// equates two constants.
    ///
    /// The chase goes in rounds: a round has the triggers on the facts that were there when it began. They are taken by
    /// rule number, then by the age of the matched facts. Nulls are `_:1`, `_:2`, ... in order of invention.
    ///
    /// `show C` lists the facts, `show C tableau` puts them in tables, and `show C steps` lists the steps so far. A
    /// chase can stand where a database is wanted.
    ///
    ///     chase C = (O, D)
    ///     step C 3
    ///     show C
    ///     chase O without back D
    "chase" {
        Begin(name: NEW, "=" input: KNOWLEDGE) [variant: VARIANT, "datalog" "first" datalog_first] => chase::start;
        RunChase(input: KNOWLEDGE) [variant: VARIANT, "datalog" "first" datalog_first, alias: ALIAS] => chase::run;
    }

    /// start the paper's algorithm XRewrite, to be stepped through
    ///
    /// A step rewrites or factorizes one set of atoms of one CQ with one rule. Each CQ is labelled r or f, for the step
    /// that made it, and e or u, for explored or unexplored. The result has the r CQs over the data schema; it need not
    /// be minimal, unlike that of `rewrite`.
    ///
    /// `show T` lists the CQs, `show T steps` the steps so far, and `show T rules` the rules in normal form. A trace
    /// can stand where a query is wanted.
    ///
    ///     xrewrite T = Q
    ///     step T all
    ///     show T
    "xrewrite" {
        StartTrace(name: NEW, "=" omq: OMQ) => trace::start;
    }

    /// take steps in a chase or an XRewrite trace
    ///
    /// One step of a chase is one firing; `round` and `2 rounds` go to the end of a round. If the budget ends first, the steps taken so far are kept.
    /// `all` stops early in a chase that is known to be endless, unless `set work` says how far to go.
    ///
    ///     chase C = (O, D) oblivious
    ///     step C
    ///     step C 2
    ///     step C round
    "step" {
        StepChase(name: CHASE, stride: STRIDE) => chase::step;
        StepTrace(name: TRACE, count: STEPS) => trace::step;
    }

    /// take steps back in a chase or an XRewrite trace
    ///
    /// Stepping on gives the same nulls as before.
    ///
    ///     chase C = (O, D)
    ///     step C 3
    ///     back C 2
    "back" {
        BackChase(name: CHASE, stride: STRIDE) => chase::back;
        BackTrace(name: TRACE, count: STEPS) => trace::back;
    }

    /// list the active triggers of a chase
    ///
    /// They are in the order in which `step` would come to them.
    ///
    ///     chase C = (O, D)
    ///     triggers C
    "triggers" {
        ListTriggers(name: CHASE) => chase::triggers;
    }

    /// fire a trigger of your choice
    ///
    /// The number is that in the list of `triggers`. The other triggers keep their turn.
    ///
    ///     chase C = (O, D)
    ///     triggers C
    ///     fire C 2
    "fire" {
        Fire(name: CHASE, number: NUMBER) => chase::fire;
    }
}

choices! {
    VARIANT -> Variant {
        "restricted" => Variant::Restricted,
        "oblivious" => Variant::Oblivious,
        "skolem" | "Skolem" => Variant::Skolem,
        "core" => Variant::Core,
    }
}

operands! {
    CHASE "CHASE" -> &'a str = |reader| reader.name("a chase", &["chase"]);
    TRACE "TRACE" -> &'a str = |reader| reader.name("a trace", &["trace"]);
    STRIDE "[N|all] [rounds]" -> Stride = |reader| {
        let count = STEPS::read(reader)?;
        Some(if reader.has("round") || reader.skip("rounds") { Stride::Rounds(count) } else { Stride::Steps(count) })
    };
    STEPS "[N|all]" -> usize = |reader| Some(if reader.has("all") { usize::MAX } else { NUMBER::read(reader).map_or(1, |count| *count) });
}

/// The line under a run of steps: the totals, and whether more can follow. `ending` says why none can.
fn status(totals: String, ending: Option<&str>, stop: Option<Stop>) -> Report {
    match ending {
        Some(ending) => {
            let complete = Line::styled(Style::Good, "complete").and(format!(": {ending}"));
            Report::default()
                .text(Line::from(totals + "; ").and(complete))
                .complete(true)
        }
        None => Report::default()
            .text(totals + " so far")
            .complete(false)
            .unless(stop),
    }
}
