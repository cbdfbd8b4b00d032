//! `contain`, `equiv` and `satisfiable`.

use std::sync::Arc;

use super::arguments;
use super::witness::{EXTRA, answer_phrase};
use crate::analysis::{Argument, Containment, Method, Standing, Undecided, Witness};
use crate::budget::Stop;
use crate::classify::{Classes, containment_complexity, witness_bound};
use crate::error::{Error, Result};
use crate::logic::{Omq, Ontology};
use crate::report::{Verdict, listed, thousands};
use crate::session::{Context, Resolved};
use crate::syntax::Args;

/// One side of a comparison, cut to the rules that its query depends on.
struct Side<'r> {
    query: &'r Resolved,
    cut: Omq,
    classes: Classes,
    /// "left" or "right".
    place: &'static str,
}

impl<'r> Side<'r> {
    fn new(query: &'r Resolved, place: &'static str) -> Self {
        let cut =
            Omq { ontology: Arc::new(Ontology::new(query.omq.relevant_rules(), Vec::new())), ..query.omq.clone() };
        Side { query, classes: Classes::of(cut.ontology.rules()), cut, place }
    }

    fn bound(&self) -> Option<String> {
        witness_bound(&self.cut, self.classes).map(|bound| bound.to_string())
    }

    fn rules(&self) -> String {
        format!(
            "{} of {} on the {}",
            thousands(self.cut.ontology.rules().len()),
            thousands(self.query.omq.ontology.rules().len()),
            self.place
        )
    }
}

/// Why an OMQ has no answer on any database.
fn emptiness(cx: &Context<'_>, omq: &Omq) -> String {
    let names = cx.names();
    match listed(omq.empty_preds().into_iter().map(|pred| names.pred(pred))) {
        _ if omq.query.disjuncts().is_empty() => "its query is `false`".to_owned(),
        preds if preds.is_empty() => "no database over the data schema gives it an answer".to_owned(),
        preds => format!("neither the data schema nor a rule that can fire gives {preds}"),
    }
}

fn undecided(Undecided { tried, standing }: &Undecided, stop: Option<Stop>) -> String {
    let standing = match standing {
        None | Some(Standing::Decidable) => "",
        Some(Standing::NoCompleteMethod) => "we have no complete method for this pair, and ",
        Some(Standing::Undecidable) => "containment is undecidable in general for such rules, and ",
    };
    let stop = stop.map_or("no method could confirm what it found".to_owned(), |stop| stop.to_string());
    format!("{standing}{stop}; tried {}", tried.iter().map(Method::to_string).collect::<Vec<_>>().join(", "))
}

/// The JSON field `methods`: those that gave the verdict.
fn record_methods(cx: &mut Context<'_>, methods: impl IntoIterator<Item = Method>) {
    let word = |method| match method {
        Method::Entailment => "entailment",
        Method::Disjuncts => "rewriting",
        Method::Table => "table",
        Method::Search => "search",
    };
    cx.out.field("methods", Vec::from_iter(methods.into_iter().map(word)));
}

fn report_method(cx: &mut Context<'_>, method: Option<Method>, left: &Side<'_>, right: &Side<'_>) {
    let complexity = containment_complexity(left.classes, right.classes);
    if let Some(method) = method {
        cx.out.entry("method", method.to_string());
    }
    cx.out.entry("relevant rules", format!("{}, {}", left.rules(), right.rules()));
    cx.out.entry("complexity", complexity.clone());
    cx.out.field("complexity", complexity);
}

fn report_no(
    cx: &mut Context<'_>,
    method: Method,
    witness: &Witness,
    [left, right]: [&Side<'_>; 2],
    alias: Option<&str>,
) -> Result<()> {
    let phrase = answer_phrase(&cx.names(), &witness.answer);
    cx.out.decide(Verdict::No, format!("on this database only the {} side {phrase}", left.place));
    cx.out.field("side", left.place);
    record_methods(cx, [method]);
    cx.report_witness(witness, alias)?;
    cx.report_derivation(&format!("The {} side derives it like this:", left.place), &left.query.omq, witness);
    cx.report_decomposition(witness);
    let constrained =
        [(format!("on the {}", left.place), &left.query.omq), (format!("on the {}", right.place), &right.query.omq)];
    cx.report_witness_facts(witness, left.bound(), &constrained.each_ref().map(|(place, omq)| (place.as_str(), *omq)));
    report_method(cx, Some(method), left, right);
    cx.note_witness(alias, "this database");
    Ok(())
}

fn is_vacuous(cx: &Context<'_>, left: &Omq, argument: &Argument) -> bool {
    match argument {
        Argument::Disjuncts(ucq) => ucq.disjuncts().is_empty(),
        _ => cx.budget.turn(EXTRA, || cx.reasoner().is_satisfiable(left, &cx.budget)) == Ok(Some(false)),
    }
}

fn report_argument(cx: &mut Context<'_>, method: Method, argument: &Argument, left: &Side<'_>, right: &Side<'_>) {
    arguments::report(cx, argument, left.query, right.query);
    if let Some(bound) = left.bound() {
        let largest = match argument {
            Argument::Disjuncts(ucq) => format!("; the largest disjunct has {}", ucq.size()),
            _ => String::new(),
        };
        cx.out.entry("bound", format!("no least witness has more facts than {bound}{largest}"));
    }
    report_method(cx, Some(method), left, right);
}

fn ask(cx: &Context<'_>, left: &Resolved, right: &Resolved, consistent: bool) -> Containment {
    match consistent {
        true => cx.reasoner().contain_consistent(&left.omq, &right.omq, &cx.budget),
        false => cx.reasoner().contain(&left.omq, &right.omq, &cx.budget),
    }
}

fn heading(cx: &mut Context<'_>, left: &Resolved, sign: &str, right: &Resolved, consistent: bool) {
    cx.out.heading(format!(
        "{} {sign} {}{}",
        left.title,
        right.title,
        if consistent { ", on consistent databases" } else { "" }
    ));
}

fn close(cx: &mut Context<'_>, left: &Resolved, right: &Resolved) {
    cx.out.field("left", left.title.clone());
    cx.out.field("right", right.title.clone());
    cx.note_left_out([&*left.omq.ontology, &*right.omq.ontology]);
}

pub fn contain<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (first, second) = (args.omq()?, args.omq()?);
    let mut flags = [false; 3];
    let alias = args.options_and_alias("`consistent`, `table`, `check` or `as NAME`", |args| {
        Ok(args.flag(["consistent", "table", "check"], &mut flags))
    })?;
    let [consistent, table, check] = flags;
    let (left, right) = cx.omq_pair(&first, &second)?;
    let result = match table || check {
        true => cx.reasoner().contain_by_table(&left.omq, &right.omq, consistent, &cx.budget).ok_or_else(|| {
            cx.error(first.span, "the table needs a left side whose rules are regular or full")
                .hint("`classify` shows which rules break each class")
        })?,
        false => ask(cx, &left, &right, consistent),
    };
    heading(cx, &left, "⊆", &right, consistent);
    let sides = [&Side::new(&left, "left"), &Side::new(&right, "right")];
    match &result {
        Containment::No(method, witness) => report_no(cx, *method, witness, sides, alias)?,
        Containment::Unknown(open, stop) => {
            cx.out.decide(Verdict::Unknown, undecided(open, *stop));
            report_method(cx, None, sides[0], sides[1]);
        }
        Containment::Yes(method, argument) => {
            record_methods(cx, [*method]);
            if is_vacuous(cx, &left.omq, argument) {
                cx.out.decide(
                    Verdict::Yes,
                    format!(
                        "it holds only vacuously, since the left side never has an answer: {}",
                        emptiness(cx, &left.omq)
                    ),
                );
                cx.out.field("vacuous", true);
                report_method(cx, Some(*method), sides[0], sides[1]);
            } else {
                cx.out.decide(Verdict::Yes, arguments::reason(argument, consistent));
                report_argument(cx, *method, argument, sides[0], sides[1]);
            }
            if let Argument::Table(certificate, _) = argument {
                if check && !arguments::report_check(cx, certificate) {
                    cx.flush();
                    return Err(Error::new(
                        "the checker rejects the table, so this \"yes\" is not to be trusted; this is a fault of omq",
                    ));
                }
                match (table, check) {
                    (true, _) => arguments::report_table(cx, certificate),
                    (false, false) => cx
                        .out
                        .note("With `table` after it the command prints the table, and with `check` it verifies it."),
                    (false, true) => {}
                }
            }
        }
    }
    close(cx, &left, &right);
    Ok(())
}

pub fn equiv<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (first, second) = (args.omq()?, args.omq()?);
    let mut flags = [false];
    let alias =
        args.options_and_alias("`consistent` or `as NAME`", |args| Ok(args.flag(["consistent"], &mut flags)))?;
    let [consistent] = flags;
    let (left, right) = cx.omq_pair(&first, &second)?;
    let results = cx.reasoner().equivalent(&left.omq, &right.omq, consistent, &cx.budget);
    heading(cx, &left, "≡", &right, consistent);
    let (one, other) = (Side::new(&left, "left"), Side::new(&right, "right"));
    let directions = [[&one, &other], [&other, &one]];
    let mut known = directions.into_iter().zip(&results).filter_map(|(sides, result)| Some((sides, result.as_ref()?)));
    let refuted = known.clone().find(|(_, result)| result.holds() == Some(false));
    match refuted.or_else(|| known.find(|(_, result)| result.holds().is_none())) {
        Some((sides, Containment::No(method, witness))) => report_no(cx, *method, witness, sides, alias)?,
        Some(([from, to], Containment::Unknown(open, stop))) => {
            cx.out.decide(
                Verdict::Unknown,
                format!("whether the {} is in the {} is open: {}", from.place, to.place, undecided(open, *stop)),
            );
        }
        _ => {
            let proofs = directions.into_iter().zip(&results).filter_map(|(sides, result)| match result {
                Some(Containment::Yes(method, argument)) => Some((sides, *method, argument)),
                _ => None,
            });
            record_methods(cx, proofs.clone().map(|(_, method, _)| method));
            if proofs.clone().all(|([from, _], _, argument)| is_vacuous(cx, &from.query.omq, argument)) {
                cx.out.decide(
                    Verdict::Yes,
                    format!(
                        "it holds only vacuously, since neither side ever has an answer: {}",
                        emptiness(cx, &left.omq)
                    ),
                );
                cx.out.field("vacuous", true);
            } else {
                cx.out.decide(Verdict::Yes, "each side is contained in the other");
                for ([from, to], method, argument) in proofs {
                    heading(cx, from.query, "⊆", to.query, consistent);
                    cx.out.text(format!("Here {}.", arguments::reason(argument, consistent)));
                    report_argument(
                        cx,
                        method,
                        argument,
                        &Side::new(from.query, "left"),
                        &Side::new(to.query, "right"),
                    );
                }
            }
        }
    }
    close(cx, &left, &right);
    Ok(())
}

pub fn satisfiable<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (omq, alias) = (args.omq()?, args.alias()?);
    args.end()?;
    let query = cx.omq(&omq)?;
    let found = cx.reasoner().satisfy(&query.omq, &cx.budget)?;
    cx.out.heading(query.title.clone());
    match found {
        None => cx.out.decide(Verdict::No, format!("it never has an answer: {}", emptiness(cx, &query.omq))),
        Some(witness) => {
            cx.out.decide(Verdict::Yes, format!("on this database it {}", answer_phrase(&cx.names(), &witness.answer)));
            cx.report_witness(&witness, alias)?;
            cx.report_derivation("It is derived like this:", &query.omq, &witness);
            cx.report_witness_facts(&witness, Side::new(&query, "left").bound(), &[("of its ontology", &query.omq)]);
            cx.note_witness(alias, "this database");
        }
    }
    cx.report_subject(&query);
    Ok(())
}
