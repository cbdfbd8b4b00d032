//! `expect` and `assume`: a command with the result that it must have.

use super::Command;
use crate::budget::Limited;
use crate::engine::Relation;
use crate::error::{Error, ErrorKind, Result};
use crate::logic::{OrderedMap, Term, Tuple};
use crate::report::{Finding, Line, Style, Verdict, listed};
use crate::session::Context;
use crate::session::trial::Ending;
use crate::syntax::Args;
use crate::syntax::token::consumed;

pub const COMMANDS: &[Command] = &[
    Command {
        name: "expect",
        usage: &[
            "expect yes|no|unknown COMMAND",
            "expect COUNT COMMAND",
            "expect { (a, b), (c, d) } eval OMQ DATABASE",
            "expect CLASS, not CLASS classify ONTOLOGY",
        ],
        summary: "run a command, and fail unless it has the stated result",
        details: "A count is that of the answers, of the CQs of a rewriting, or of the facts of a chase; for `show` it is that \
            of the tgds, facts, CQs or predicates. A Boolean `eval` has the verdict yes if it is true. \
        A result that a budget cut short meets only `expect unknown`. `omq run` exits with status 1 when an `expect` fails.",
        example: "expect yes contain Q u\nexpect {a, b} eval Q D\nexpect 2 rewrite Q\nexpect linear, not full classify O",
        run: |cx, args| compare(cx, args, Ending::Broken),
    },
    Command {
        name: "assume",
        usage: &["assume RESULT COMMAND"],
        summary: "state the premise of a conjecture",
        details: "It takes the forms of `expect`. In a `search`, a seed on which it fails is set aside; elsewhere it fails as \
        `expect` does.",
        example: "assume linear classify O",
        run: |cx, args| compare(cx, args, |_| Ending::SetAside),
    },
];

enum Expected<'a> {
    Verdict(Verdict),
    Count(usize),
    Answers(Vec<Tuple>),
    Classes(Vec<(&'a str, bool)>),
}

fn read<'a>(cx: &Context<'a>, args: &mut Args<'a>) -> Result<Expected<'a>> {
    if let Some(word) = args.choice(&["yes", "no", "unknown"]) {
        return Ok(Expected::Verdict(if word == "unknown" { Verdict::Unknown } else { (word == "yes").into() }));
    }
    if let Some(count) = args.optional_count() {
        return Ok(Expected::Count(count));
    }
    if args.sign("{") {
        let mut answers = Vec::new();
        while !args.sign("}") {
            answers.push(args.tuple()?.iter().map(|term| cx.checker.ground_term(term)).collect::<Result<_>>()?);
            args.sign(",");
        }
        return Ok(Expected::Answers(answers));
    }
    let (start, mut classes) = (args.clone(), Vec::new());
    while classes.is_empty() || args.sign(",") {
        let holds = !args.keyword("not");
        let first = args.rest();
        while args.peek_name() != Some("classify") && args.name("a class").is_ok() {
            args.sign("-");
        }
        classes.push((consumed(first, args.rest()).trim_end(), holds));
    }
    match args.peek_name() {
        Some("classify") => Ok(Expected::Classes(classes)),
        _ => Err(start.expected("yes, no, unknown, a count, answers in `{ }`, or classes before `classify`")),
    }
}

fn compare_answers(cx: &Context<'_>, expected: &[Tuple], found: &Relation) -> Limited<Option<String>> {
    let names = cx.names();
    let mut is_found: OrderedMap<&[Term], bool> = expected.iter().map(|row| (&row[..], false)).collect();
    let mut extra = Vec::new();
    for (at, row) in found.rows().enumerate() {
        cx.clock.tick()?;
        match is_found.get_mut(row) {
            Some(seen) => *seen = true,
            None => extra.push(at as u32),
        }
    }
    let missing = listed(is_found.iter().filter(|(_, seen)| !**seen).map(|(row, _)| names.tuple(row)));
    let extra = listed(extra.into_iter().map(|at| names.tuple(found.row(at as usize))));
    let parts = [("lack", missing), ("also have", extra)].into_iter().filter(|(_, rows)| !rows.is_empty());
    let parts: Vec<String> = parts.map(|(verb, rows)| format!("{verb} {rows}")).collect();
    Ok((!parts.is_empty()).then(|| format!("the answers {}", parts.join(", and "))))
}

/// How the finding differs from what was expected.
fn difference(cx: &Context<'_>, expected: &Expected<'_>, finding: &Finding) -> Result<Option<String>> {
    let unsettled = |what: &str| Some(format!("`{}` settled no {what}", cx.out.command));
    Ok(match expected {
        Expected::Verdict(verdict) => match finding.verdict {
            Some(found) => (found != *verdict).then(|| format!("the verdict is {found}")),
            None => unsettled("verdict"),
        },
        Expected::Count(count) => match finding.count {
            Some(found) => (found != *count).then(|| format!("the count is {found}")),
            None => unsettled("count"),
        },
        Expected::Answers(answers) => match &finding.answers {
            Some(found) => compare_answers(cx, answers, found)
                .unwrap_or_else(|stop| Some(format!("they were not all compared: {stop}"))),
            None => unsettled("answers"),
        },
        Expected::Classes(_) if finding.classes.is_empty() => unsettled("classes"),
        Expected::Classes(classes) => {
            let mut wrong = Vec::new();
            for &(class, holds) in classes {
                let known = finding.classes.iter().map(|&(name, _)| name);
                match finding.classes.iter().find(|(name, _)| *name == class.replace(['-', ' '], "_")) {
                    Some(&(_, found)) if found == holds => {}
                    Some(_) => wrong.push(format!("{}{class}", if holds { "not " } else { "" })),
                    None => return Err(cx.error(class, "`classify` settled no such class").suggest(class, known)),
                }
            }
            (!wrong.is_empty()).then(|| format!("the ontology is {}", wrong.join(", ")))
        }
    })
}

/// Whether the finding says anything on what was expected.
fn is_settled(expected: &Expected<'_>, finding: &Finding) -> bool {
    match expected {
        Expected::Verdict(_) => finding.verdict != Some(Verdict::Unknown),
        Expected::Count(_) => finding.count.is_some(),
        Expected::Answers(_) => finding.answers.is_some(),
        Expected::Classes(_) => !finding.classes.is_empty(),
    }
}

/// Runs the command and compares its result. In a search, a difference ends the trial as `ending` says.
fn compare<'a>(cx: &mut Context<'a>, args: &mut Args<'a>, ending: fn(Error) -> Ending) -> Result<()> {
    let start = args.rest();
    let expected = read(cx, args)?;
    let span = consumed(start, args.rest()).trim_end();
    if matches!(args.peek_name(), Some("expect" | "assume")) {
        return Err(args.expected("a command with a result"));
    }
    cx.run(args)?;
    let difference = difference(cx, &expected, &cx.out.finding)?;
    cx.out.field("as_expected", difference.is_none());
    let Some(difference) = difference else {
        cx.out.text(Line::styled(Style::Good, "✓").and(Line::faint(" as expected")));
        return Ok(());
    };
    let error = Error::new(format!("expected {}, but {difference}", crate::error::brief(span)));
    let error = error.of_kind(ErrorKind::Expectation).at(cx.source, span);
    let settled = is_settled(&expected, &cx.out.finding);
    if cx.frame.end_trial(if settled { ending(error.clone()) } else { Ending::Undecided }) {
        return Ok(());
    }
    cx.flush();
    Err(error)
}
