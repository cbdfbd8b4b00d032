//! `search`: a block of statements over a range of seeds, until one breaks an `expect`.

use std::ops::RangeInclusive;

use super::hunt::{Counterexample, Hunt};
use super::random::Definition;
use crate::commands::Statement;
use crate::commands::kit::*;
use crate::syntax::split::{enclosed, statements};

commands! {
    /// hunt for a counterexample among random objects
    ///
    /// The block runs once for each seed, on every core, each time on a copy of the session. Its `random` statements
    /// draw with that seed, an `assume` that fails sets the seed aside, and an `expect` that fails is a counterexample.
    ///
    /// "No" gives the least such seed. Its objects are shrunk until no rule, atom or fact can go, and are left in the
    /// session. "Yes" is about these seeds only. Each command in the block has 200,000 units of work, or those of `set
    /// work`; a seed that needs more is counted as undecided. The timeout is for the whole search.
    ///
    ///     search 1..500 {
    ///       random ontology G guarded
    ///       expect sticky classify G
    ///     }
    "search" {
        Search(seeds: SEEDS, block: BLOCK) => search;
    }
}

const NESTED: &str = "one search cannot stand in another";

operands! {
    SEEDS "FIRST..LAST" -> RangeInclusive<u64> = |reader| {
        let (first, last) = (NUMBER::read(reader)?, reader.word("..").and_then(|()| NUMBER::read(reader))?);
        let seeds = *first as u64..=*last as u64;
        reader.require(!seeds.is_empty() && *seeds.end() <= 10u64.pow(18), last.span, "the last seed lies from the first one to 10^18")?;
        Some(seeds)
    };
    /// The text between the braces, whose statements all parse.
    BLOCK "{ STATEMENTS }" -> &'a str = block;
}

fn block<'a>(reader: &mut Reader<'a>) -> Option<&'a str> {
    let open = reader.spanned(|reader| reader.word("{"))?.span;
    reader.require(
        reader
            .commands
            .iter()
            .filter(|&&command| command == "search")
            .count()
            == 1,
        open,
        NESTED,
    )?;
    let (block, mut has_expect) = (
        reader.take(enclosed(reader.rest(), ["{", "}"]).len()),
        false,
    );
    let is_closed = reader.skip("}");
    reader.require(is_closed, open, "this `{` is never closed")?;
    for statement in statements(block) {
        has_expect |= reader
            .aside(statement.text, Statement::read)?
            .0
            .command
            .name
            == "expect";
    }
    reader
        .require(
            has_expect,
            open,
            "this block has no `expect`, so no seed could break it",
        )
        .map(|()| block)
}

/// How many seeds ended each way.
#[derive(Serialize)]
struct Tally {
    held: u64,
    set_aside: u64,
    undecided: u64,
}

impl View for Tally {
    fn view(&self, page: &mut Page, _: &Names) {
        for (label, count) in [
            ("held", self.held),
            ("set aside", self.set_aside),
            ("undecided", self.undecided),
        ] {
            page.entry(label, thousands(count));
        }
    }
}

#[derive(Serialize)]
struct Shrunk {
    seed: u64,
    minimal: bool,
    /// How many parts it had, and the objects that are left.
    #[serde(skip)]
    objects: (usize, Vec<Definition>),
}

impl View for Shrunk {
    fn view(&self, page: &mut Page, names: &Names) {
        let ((before, objects), cut) = (
            &self.objects,
            if self.minimal {
                ""
            } else {
                ", until the time ran out"
            },
        );
        let after: usize = objects.iter().map(|object| object.1.parts()).sum();
        page.heading(format!(
            "The counterexample, shrunk from {} to {after}{cut}",
            counted(*before, "part")
        ));
        objects.iter().for_each(|object| object.view(page, names));
        page.note("These objects are in the session, to ask about or to `save`.");
    }
}

fn search<'a>(cx: &mut Context<'a>, it: &Search<'a>) -> Result<Report> {
    if cx.frame.searching {
        return Err(Error::new(NESTED));
    }
    let hunt = Hunt::new(cx, it.block);
    let sweep = hunt.sweep(it.seeds.clone(), &cx.clock)?;
    if let Some(seed) = sweep.decisive {
        let Some(Counterexample {
            broken,
            parts,
            minimal,
            drawn,
            state,
        }) = hunt.examine(seed, &cx.clock)?
        else {
            return Ok(Report::verdict(
                Verdict::Unknown,
                format!("seed {seed} broke an `expect`, but ran out of budget when run again"),
            ));
        };
        cx.take_on(state);
        let objects = (
            parts,
            drawn
                .into_iter()
                .map(|(name, drawn)| Definition(name, drawn))
                .collect(),
        );
        return Ok(
            Report::verdict(false, format!("at seed {seed}, {}", broken.message())).and(Shrunk {
                seed,
                minimal,
                objects,
            }),
        );
    }
    let [held, set_aside, undecided] = sweep.tally;
    let found = format!(
        "no counterexample in {}",
        counted((held + set_aside + undecided) as usize, "seed")
    );
    let report = match sweep.stop {
        Some(stop) => Report::verdict(Verdict::Unknown, format!("{found}, and {stop}")),
        None if undecided > 0 => Report::verdict(
            Verdict::Unknown,
            format!("{found}, but some were not decided"),
        ),
        None if held == 0 => Report::verdict(Verdict::Unknown, "no seed met the assumptions"),
        None => Report::verdict(true, format!("{found}, which is evidence and no proof")),
    };
    Ok(report.and(Tally {
        held,
        set_aside,
        undecided,
    }))
}
