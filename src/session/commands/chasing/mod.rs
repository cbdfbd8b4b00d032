//! The chase and XRewrite as objects to step through, and the tools that go with them.

mod chase;
mod mapping;
mod trace;

use std::sync::Arc;

pub(super) use trace::{NamedTrace, normal_tag};

use super::Command;
use crate::budget::Limited;
use crate::chase::Chase;
use crate::error::Result;
use crate::report::{Line, Style};
use crate::session::Context;
use crate::syntax::Args;

pub const COMMANDS: &[Command] = &[
    Command {
        name: "chase",
        usage: &["chase NAME = (ONTOLOGY, DATABASE) [restricted|oblivious|skolem]"],
        summary: "start a chase, to be stepped through",
        details: "The restricted chase, which is the default, fires a trigger only if its head does not hold yet. The \
            oblivious one, which is the paper's, fires every trigger once. The Skolem one fires a rule once for each \
            value of its frontier.\n\n\
            The chase goes in rounds: a round has the triggers on the facts that were there when it began. They are taken \
            by rule number, then by the age of the matched facts. Nulls are `_:1`, `_:2`, ... in order of invention.\n\n\
            `show C` lists the facts, and `show C steps` the steps so far. A chase can stand where a database is wanted.",
        example: "chase C = (O, D)\nstep C 3\nshow C",
        run: chase::define,
    },
    Command {
        name: "xrewrite",
        usage: &["xrewrite NAME = OMQ"],
        summary: "start the paper's algorithm XRewrite, to be stepped through",
        details: "A step rewrites or factorizes one set of atoms of one CQ with one rule. Each CQ is labelled r or f, for \
            the step that made it, and e or u, for explored or unexplored. The result has the r CQs over the data schema; \
            it need not be minimal, unlike that of `rewrite`.\n\n\
            `show T` lists the CQs, `show T steps` the steps so far, and `show T rules` the rules in normal form. A trace \
            can stand where a query is wanted.",
        example: "xrewrite T = Q\nstep T all\nshow T",
        run: trace::define,
    },
    Command {
        name: "step",
        usage: &["step CHASE|TRACE [COUNT|all]"],
        summary: "take steps in a chase or an XRewrite trace",
        details: "One step of a chase is one firing. If the budget ends first, the steps taken so far are kept.",
        example: "chase C = (O, D) oblivious\nstep C\nstep C 2",
        run: step,
    },
    Command {
        name: "back",
        usage: &["back CHASE|TRACE [COUNT|all]"],
        summary: "take steps back in a chase or an XRewrite trace",
        details: "Stepping on gives the same nulls as before.",
        example: "chase C = (O, D)\nstep C 3\nback C 2",
        run: back,
    },
    Command {
        name: "triggers",
        usage: &["triggers CHASE"],
        summary: "list the active triggers of a chase",
        details: "They are in the order in which `step` would come to them.",
        example: "chase C = (O, D)\ntriggers C",
        run: chase::triggers,
    },
    Command {
        name: "fire",
        usage: &["fire CHASE NUMBER"],
        summary: "fire a trigger of your choice",
        details: "The number is that in the list of `triggers`. The other triggers keep their turn.",
        example: "chase C = (O, D)\ntriggers C\nfire C 2",
        run: chase::fire,
    },
    Command {
        name: "why",
        usage: &["why CHASE FACT [all]", "why OMQ DATABASE [(a, b)]", "why TRACE NUMBER [rule NUMBER]"],
        summary: "explain a fact of a chase, a certain answer, or a CQ of XRewrite",
        details: "For a fact or an answer it shows a derivation tree down to the database. `all` adds the other ways in \
            which the facts of the chase give that fact.\n\n\
            For a CQ of a trace it shows the steps that led to it, and for each rule why it is or is not applicable.",
        example: "chase C = (O, D)\nstep C 4\nwhy C R(a, _:2)\nwhy Q D (a)\nxrewrite T = Q\nwhy T 1",
        run: why,
    },
    Command {
        name: "hom",
        usage: &["hom QUERY QUERY", "hom QUERY DATABASE", "hom DATABASE DATABASE"],
        summary: "find a homomorphism from the first to the second",
        details: "Constants stay put; variables and nulls may move. Between queries, head goes to head, so there is one \
            just if the second is contained in the first. For unions, each disjunct of the second needs one from some \
            disjunct of the first.",
        example: "hom { p(x) :- R(x,y) } q\nhom { T(_:1). } D",
        run: mapping::hom,
    },
    Command {
        name: "core",
        usage: &["core QUERY [as NAME]", "core DATABASE [as NAME]"],
        summary: "find the least part of a query or a database that the whole maps into",
        details: "Of a union it also drops each disjunct that is contained in another.",
        example: "core { p(x) :- R(x,y), R(x,z) }\ncore { R(a,b). R(a,_:1). } as Small",
        run: mapping::core,
    },
];

enum Stepped {
    Chase(Arc<Chase>),
    Trace(Arc<NamedTrace>),
}

/// Reads `NAME [COUNT|all]`, to the end of the statement.
fn stepped<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<(&'a str, Stepped, usize)> {
    let name = args.name("a chase or a trace")?;
    let entry = cx.entry(name, "chase or trace")?;
    let found = entry.downcast().map(Stepped::Chase).or_else(|| entry.downcast().map(Stepped::Trace));
    let found = found.ok_or_else(|| cx.wrong_kind(name, &entry, "chase or a trace"))?;
    let count = match args.keyword("all") {
        true => usize::MAX,
        false if args.at_end() => 1,
        false => args.count("a number of steps, or `all`")?,
    };
    args.end()?;
    Ok((name, found, count))
}

fn step<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    match stepped(cx, args)? {
        (name, Stepped::Chase(chase), count) => chase::step(cx, name, (*chase).clone(), count),
        (name, Stepped::Trace(trace), count) => trace::step(cx, name, (*trace).clone(), count),
    }
    Ok(())
}

fn back<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    match stepped(cx, args)? {
        (name, Stepped::Chase(chase), count) => chase::back(cx, name, &chase, count),
        (name, Stepped::Trace(trace), count) => trace::back(cx, name, &trace, count),
    }
}

fn why<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let entry = args.peek_name().and_then(|name| cx.state().get(name));
    match entry.map(|entry| (entry.downcast::<Chase>().is_some(), entry.downcast::<NamedTrace>().is_some())) {
        Some((true, _)) => chase::why(cx, args),
        Some((_, true)) => trace::why(cx, args),
        _ => super::reasoning::why_answer(cx, args),
    }
}

/// The line under a run of steps: the totals, and whether more can follow.
fn report_status(cx: &mut Context<'_>, totals: String, complete: bool, ending: &str, run: Limited<()>) {
    let totals = Line::from(totals);
    match run {
        _ if complete => {
            cx.out.text(totals.and("; ").and(Line::styled(Style::Good, "complete")).and(format!(": {ending}")))
        }
        Ok(()) => cx.out.text(totals.and(" so far")),
        Err(stop) => cx.out.incomplete(totals.and("; "), stop),
    }
}
