//! `expect` and `assume`: a command with the result that it must have.

use super::kit::*;
use crate::budget::Budget;
use crate::commands::Statement;
use crate::engine::Relation;
use crate::error::{ErrorKind, Source};
use crate::logic::{OrderedMap, Tuple};
use crate::report::Finding;
use crate::session::trial::TrialEnding;

commands! {
    /// run a command, and fail unless it has the stated result
    ///
    /// A RESULT is `yes`, `no`, `unknown`, a count, the answers of `eval` as in `{ (a, b), (c, d) }`, or the classes of
    /// `classify` as in `linear, not full`.
    ///
    /// A count is that of the answers, of the CQs of a rewriting, or of the facts of a chase; for `show` it is that of
    /// the tgds, facts, CQs or predicates. A Boolean `eval` has the verdict yes if it is true. A result that a budget
    /// cut short meets only `expect unknown`. `omq run` exits with status 1 when an `expect` fails.
    ///
    ///     expect yes contain Q u
    ///     expect {a, b} eval Q D
    ///     expect 2 rewrite Q
    ///     expect linear, not full classify O
    "expect" {
        Expect(result: RESULT, command: COMMAND) => |cx, it| compare(cx, &it.result, &it.command, TrialEnding::Broken);
    }

    /// state the premise of a conjecture
    ///
    /// It takes the forms of `expect`. In a `search`, a seed on which it fails is set aside; elsewhere it fails as
    /// `expect` does.
    ///
    ///     assume linear classify O
    "assume" {
        Assume(result: RESULT, command: COMMAND) => |cx, it| compare(cx, &it.result, &it.command, |_| TrialEnding::SetAside);
    }
}

pub enum Expected<'a> {
    Verdict(Verdict),
    Count(usize),
    Answers(Vec<TupleExpr<'a>>),
    /// Each class with whether it holds.
    Classes(Vec<(&'a str, bool)>),
}

choices! {
    VERDICT -> Verdict { "yes" => Verdict::Yes, "no" => Verdict::No, "unknown" => Verdict::Unknown }
}

operands! {
    RESULT "RESULT" -> Spanned<'a, Expected<'a>> = |reader| reader.spanned(expected);
    COMMAND "COMMAND" -> Statement<'a> = |reader| match reader.peek_name() {
        Some("expect" | "assume") => reader.miss("a command with a result", &[]),
        _ => Statement::read(reader),
    };
}

fn expected<'a>(reader: &mut Reader<'a>) -> Option<Expected<'a>> {
    let plain = VERDICT::read(reader)
        .map(Expected::Verdict)
        .or_else(|| Some(Expected::Count(*NUMBER::read(reader)?)));
    if plain.is_some() {
        return plain;
    }
    if reader.has("{") {
        return reader.until("}", TUPLE::read).map(Expected::Answers);
    }
    // A class may be several words, so only `classify` shows that these were classes.
    let words = |reader: &mut Reader<'a>| {
        while let Some(word) = reader.peek_name().filter(|&word| word != "classify") {
            reader.take(word.len());
            reader.skip("-");
        }
        Some(())
    };
    let classes = reader.attempt(|reader| {
        let mut classes = Vec::new();
        while classes.is_empty() || reader.skip(",") {
            let holds = !reader.skip("not");
            classes.push((reader.spanned(words)?.span, holds));
        }
        (reader.peek_name() == Some("classify")).then_some(Expected::Classes(classes))
    });
    classes.or_else(|| reader.miss("classes before `classify`", &[]))
}

/// The command that `statement`, a slice of `source`, runs after `expect RESULT` or `assume RESULT`.
pub fn inner<'a>(source: &'a Source, statement: &'a str) -> Option<&'a str> {
    let mut reader = Reader::new(source, statement, Budget::unlimited());
    (reader.skip("expect") || reader.skip("assume"))
        .then(|| expected(&mut reader))?
        .map(|_| reader.rest())
}

/// How the answers differ from the expected ones.
fn compare_answers(
    cx: &Context<'_>,
    expected: &[Tuple],
    found: &Relation,
) -> Limited<Option<String>> {
    let (names, mut extra) = (cx.names(), Vec::new());
    let mut is_found: OrderedMap<&[Term], bool> =
        expected.iter().map(|row| (&row[..], false)).collect();
    for row in found.rows() {
        cx.clock.tick()?;
        is_found
            .get_mut(row)
            .map_or_else(|| extra.push(row), |seen| *seen = true);
    }
    let missing = listed(
        is_found
            .iter()
            .filter(|(_, seen)| !**seen)
            .map(|(row, _)| names.tuple(row)),
    );
    let parts = [
        ("lack", missing),
        (
            "also have",
            listed(extra.into_iter().map(|row| names.tuple(row))),
        ),
    ];
    let parts = parts
        .iter()
        .filter(|(_, rows)| !rows.is_empty())
        .map(|(verb, rows)| format!("{verb} {rows}"));
    Ok(Some(joined(parts, ", and "))
        .filter(|parts| !parts.is_empty())
        .map(|parts| format!("the answers {parts}")))
}

fn compare_classes(
    cx: &Context<'_>,
    expected: &[(&str, bool)],
    found: &[(&str, bool)],
) -> Result<Option<String>> {
    let mut wrong = Vec::new();
    for &(class, holds) in expected {
        let Some(&(_, is_in)) = found
            .iter()
            .find(|(name, _)| *name == class.replace(['-', ' '], "_"))
        else {
            return Err(cx
                .error(class, "`classify` settled no such class")
                .suggest(class, found.iter().map(|it| it.0)));
        };
        wrong.extend(
            (is_in != holds).then(|| format!("{}{class}", if holds { "not " } else { "" })),
        );
    }
    Ok((!wrong.is_empty()).then(|| format!("the ontology is {}", wrong.join(", "))))
}

/// How a finding differs from what was expected, and whether that is so however large the budget.
fn difference<'a>(
    cx: &Context<'a>,
    expected: &Expected<'a>,
    found: &Finding,
) -> Result<(Option<String>, bool)> {
    let unsettled = |what: &str| Some(format!("`{}` settled no {what}", cx.command));
    Ok(match (expected, found) {
        (
            Expected::Verdict(wanted),
            &Finding {
                verdict: Some(found),
                ..
            },
        ) => (
            (found != *wanted).then(|| format!("the verdict is {found}")),
            found != Verdict::Unknown,
        ),
        (
            Expected::Count(wanted),
            &Finding {
                count: Some(found), ..
            },
        ) => (
            (found != *wanted).then(|| format!("the count is {found}")),
            true,
        ),
        (
            Expected::Answers(wanted),
            Finding {
                answers: Some(found),
                ..
            },
        ) => {
            let tuple = |tuple: &TupleExpr<'a>| {
                tuple
                    .iter()
                    .map(|term| cx.checker.ground_term(term))
                    .collect()
            };
            let compared = compare_answers(
                cx,
                &wanted.iter().map(tuple).collect::<Result<Vec<_>>>()?,
                found,
            );
            (
                compared.unwrap_or_else(|stop| Some(format!("they were not all compared: {stop}"))),
                true,
            )
        }
        (Expected::Classes(wanted), _) if !found.classes.is_empty() => {
            (compare_classes(cx, wanted, &found.classes)?, true)
        }
        (Expected::Verdict(_), _) => (unsettled("verdict"), true),
        (Expected::Count(_), _) => (unsettled("count"), false),
        (Expected::Answers(_), _) => (unsettled("answers"), false),
        (Expected::Classes(_), _) => (unsettled("classes"), false),
    })
}

/// The kind of result that is expected, if the command gives none of that kind however large its budget.
fn lacking(
    expected: &Expected<'_>,
    Report {
        finding, summary, ..
    }: &Report,
) -> Option<&'static str> {
    let is_whole = summary.complete != Some(false);
    match expected {
        Expected::Verdict(Verdict::Yes | Verdict::No) if finding.verdict.is_none() => {
            Some("verdict")
        }
        Expected::Count(_) if is_whole && finding.count.is_none() => Some("count"),
        Expected::Answers(_) if is_whole && finding.answers.is_none() => Some("answers"),
        Expected::Classes(_) if is_whole && finding.classes.is_empty() => Some("classes"),
        _ => None,
    }
}

/// A hint on what `expect` can test instead.
fn offered(finding: &Finding) -> Option<&'static str> {
    match finding {
        Finding {
            verdict: Some(_), ..
        } => Some("it has a verdict, for `expect yes` or `expect no`"),
        Finding { count: Some(_), .. } => Some("it has a count, for `expect NUMBER`"),
        _ => (!finding.classes.is_empty())
            .then_some("it has classes, as in `expect linear, not full`"),
    }
}

/// Runs the command and compares its result. In a search, a difference ends the trial as `ending` says.
fn compare<'a>(
    cx: &mut Context<'a>,
    expected: &Spanned<'a, Expected<'a>>,
    command: &Statement<'a>,
    ending: fn(Error) -> TrialEnding,
) -> Result<Report> {
    let mut report = cx.run(command)?;
    if let Some(lack) = lacking(expected, &report).filter(|_| cx.frame.searching) {
        let error = cx.error(
            expected.span,
            format!(
                "`{}` gives no {lack} here, so this tests nothing",
                cx.command
            ),
        );
        return Err(offered(&report.finding)
            .into_iter()
            .fold(error, Error::hint));
    }
    let (difference, settled) = difference(cx, expected, &report.finding)?;
    report.summary.as_expected = Some(difference.is_none());
    let Some(difference) = difference else {
        if cx.frame.audience.is_some() {
            return Ok(report);
        }
        return Ok(report.text(Line::styled(Style::Good, "✓").and(Line::faint(" as expected"))));
    };
    let error = cx.error(
        expected.span,
        format!("expected {}, but {difference}", brief(expected.span)),
    );
    let error = error.of_kind(ErrorKind::Expectation);
    if cx.frame.end_trial(if settled {
        ending(error.clone())
    } else {
        TrialEnding::Undecided
    }) {
        return Ok(report);
    }
    cx.emit(report);
    Err(error)
}
