//! The paper's constructions as commands.

mod construct;
mod tiling;

use super::Command;
use crate::constructions::{Refusal, SIZE_LIMIT};
use crate::error::Error;
use crate::logic::Pred;
use crate::report::thousands;

pub const COMMANDS: &[Command] = &[
    Command {
        name: "construct",
        usage: &[
            "construct NAME = containment|noncontainment OMQ DATABASE [(a, b)]",
            "construct NAME = cq|lossless OMQ",
            "construct NAME = boolean|guarded OMQ [OMQ]",
            "construct NAME = doubling|sticky N",
            "construct NAME = exponential TILING",
            "construct NAME = extended TILING TILING LENGTH",
        ],
        summary: "carry out one of the paper's constructions",
        details: "The result is the OMQ NAME, or the pair NAME_left and NAME_right. The parts of an OMQ `X` are \
            `X_schema`, `X_rules` and `X_query`. The report gives the command that tests the construction's statement.\n\n\
            `containment` and `noncontainment` reduce the question whether a tuple is an answer. `cq` turns a union into \
            one CQ, and keeps the class. `lossless` turns full rules over 0 and 1 into sticky ones. `boolean` drops the \
            answer variables, and `guarded` guards a Datalog program; both keep containment.\n\n\
            `doubling` and `sticky` are the families whose witnesses are exponential. `exponential` and `extended` are the \
            reductions from tiling problems.\n\n\
            A result of more than 5,000,000 symbols is refused.",
        example: "construct One = cq (S, none, u)\nexpect yes equiv One (S, none, u)\nconstruct E = containment Q D (a)",
        run: construct::run,
    },
    Command {
        name: "measure",
        usage: &["measure doubling|sticky N"],
        summary: "measure the witnesses of a lower-bound family",
        details: "For each n up to N it decides containment for the family's pair, and sets the size of the witness \
            between the paper's lower bound and its small-witness bound.",
        example: "measure doubling 3",
        run: construct::measure,
    },
    Command {
        name: "tiling",
        usage: &["tiling NAME { exponent N. tiles M. horizontal (1,2), (2,1). vertical (1,2). [start 1, 2.] }"],
        summary: "name a tiling system",
        details: "The grid has 2^N cells a side, and the tiles are 1 to M. `horizontal` lists the pairs that may stand \
            side by side, and `vertical` those that may stand in successive rows. `start` fixes how the first row begins.",
        example: "tiling Chess { exponent 1. tiles 2. horizontal (1,2), (2,1). vertical (1,2), (2,1). start 2. }\nshow Chess",
        run: tiling::define,
    },
    Command {
        name: "tile",
        usage: &["tile TILING", "tile TILING TILING LENGTH"],
        summary: "solve a tiling problem by brute force",
        details: "With two systems it answers the extended problem: does the second have a solution with every start \
            of that length with which the first has one?",
        example: "tiling Chess { exponent 1. tiles 2. horizontal (1,2), (2,1). vertical (1,2), (2,1). }\ntile Chess\n\
            construct R = exponential Chess\nexpect no contain R_left R_right",
        run: tiling::tile,
    },
];

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Error {
        Error::new(match refusal {
            Refusal::Size(size) => {
                let size = if size < 1e15 { thousands(size as u64) } else { format!("{size:.1e}") };
                format!("the result would have about {size} symbols, and the limit is {}", thousands(SIZE_LIMIT))
            }
            Refusal::Arity(arity) => {
                format!(
                    "the result would need a predicate of arity {}, and the limit is {}",
                    thousands(arity),
                    thousands(Pred::MAX_ARITY)
                )
            }
            Refusal::Input(reason) => reason,
        })
    }
}
