//! `construct` and `measure`.

use super::TILING;
use crate::commands::classes::members;
use crate::commands::kit::*;
use crate::methods::classify::{Classes, witness_bound};
use crate::paper::constructions::{self, Family, Tiling};
use crate::reason::{Containment, Unknown};

commands! {
    /// carry out one of the paper's constructions
    ///
    /// The result is the OMQ NAME, or the pair NAME_left and NAME_right. The parts of an OMQ `X` are `X_schema`,
    /// `X_rules` and `X_query`. The report gives the command that tests the construction's statement.
    ///
    /// `containment` and `noncontainment` reduce the question whether a tuple is an answer. `cq` turns a union into one
    /// CQ, and keeps the class. `lossless` turns full rules over 0 and 1 into sticky ones. `boolean` drops the answer
    /// variables, and `guarded` guards a Datalog program; both keep containment.
    ///
    /// `doubling` and `sticky` are the families whose witnesses are exponential. `exponential` and `extended` are the
    /// reductions from tiling problems.
    ///
    /// A result of more than 5,000,000 symbols is refused.
    ///
    ///     construct One = cq (S, none, u)
    ///     expect yes equiv One (S, none, u)
    ///     construct E = containment Q D (a)
    "construct" {
        FromAnswer(name: NEW, "=" contained: REDUCTION, omq: OMQ, database: DATABASE, answer: Maybe<TUPLE>) => from_answer;
        SingleCq(name: NEW, "=" "cq" omq: OMQ) => single_cq;
        Lossless(name: NEW, "=" "lossless" omq: OMQ) => lossless;
        Translate(name: NEW, "=" boolean: TRANSLATION, first: OMQ, second: Maybe<OMQ>) => translate;
        Member(name: NEW, "=" family: FAMILY, n: NUMBER) => member;
        Exponential(name: NEW, "=" "exponential" system: TILING) => exponential;
        Extended(name: NEW, "=" "extended" first: TILING, second: TILING, length: NUMBER) => extended;
    }

    /// measure the witnesses of a lower-bound family
    ///
    /// For each n up to N it decides containment for the family's pair, and sets the size of the witness between the
    /// paper's lower bound and its small-witness bound.
    ///
    ///     measure doubling 3
    "measure" {
        Measure(family: FAMILY, last: NUMBER) => measure;
    }
}

choices! {
    REDUCTION -> bool { "containment" => true, "noncontainment" => false }
    TRANSLATION -> bool { "boolean" => true, "guarded" => false }
    FAMILY -> Family { "doubling" => Family::Doubling, "sticky" => Family::Bits }
}

/// `8`, or `2^40`.
fn power_of_two(exponent: usize) -> String {
    if exponent < 17 {
        thousands(1 << exponent)
    } else {
        format!("2^{exponent}")
    }
}

#[derive(Serialize)]
struct Made {
    omqs: Vec<String>,
    /// The number of rules of each, and their classes.
    #[serde(skip)]
    sizes: Vec<(usize, Classes)>,
}

impl View for Made {
    fn view(&self, page: &mut Page, _: &Names) {
        page.table_of(
            &["OMQ", "size", "classes"],
            self.omqs.iter().zip(&self.sizes),
            |(name, &(rules, classes))| {
                row![Line::strong(name), counted(rules, "rule"), members(classes)]
            },
        );
    }
}

/// Names one OMQ or a pair. The `claim` of the paper is about that OMQ, or about `contain` on the pair.
fn made(cx: &mut Context<'_>, name: &str, omqs: &[Omq], claim: String) -> Result<Report> {
    cx.budget.poll()?;
    let names = if omqs.len() == 1 {
        vec![name.to_owned()]
    } else {
        vec![format!("{name}_left"), format!("{name}_right")]
    };
    names
        .iter()
        .zip(omqs)
        .try_for_each(|(name, omq)| cx.define_omq(name, omq))?;
    let sizes = omqs
        .iter()
        .map(|omq| {
            (
                omq.ontology.rules().len(),
                Classes::of(omq.ontology.rules()),
            )
        })
        .collect();
    let subject = if omqs.len() == 1 {
        name.to_owned()
    } else {
        format!("`contain {}`", names.join(" "))
    };
    Ok(Report::of(Made { omqs: names, sizes }).text(Line::prose(&format!("{subject} {claim}."))))
}

fn from_answer<'a>(cx: &mut Context<'a>, it: &FromAnswer<'a>) -> Result<Report> {
    let (Resolved { omq, title, .. }, database) = cx.omq_on(&it.omq, &it.database)?;
    let answer = cx.answer(&it.answer, &omq)?;
    let reduce = if it.contained {
        constructions::evaluation_to_containment
    } else {
        constructions::evaluation_to_non_containment
    };
    let (verdict, tuple) = (Verdict::from(it.contained), cx.names().tuple(&answer));
    let claim = format!("says {verdict} just if {tuple} is an answer of {title} on that database");
    made(
        cx,
        it.name,
        &reduce(&omq, &database, &answer, cx.symbols())?,
        claim,
    )
}

fn single_cq<'a>(cx: &mut Context<'a>, it: &SingleCq<'a>) -> Result<Report> {
    let given = cx.omq(&it.omq)?;
    let claim = format!(
        "has one CQ, and is equivalent to {}; `equiv` checks that",
        given.title
    );
    made(
        cx,
        it.name,
        &[constructions::single_cq(&given.omq, cx.symbols())?],
        claim,
    )
}

fn lossless<'a>(cx: &mut Context<'a>, it: &Lossless<'a>) -> Result<Report> {
    let Resolved { omq, title, .. } = cx.omq(&it.omq)?;
    let claim = format!(
        "answers as {title} does on the facts over 0 and 1. If no other facts matter to that OMQ, the two are equivalent"
    );
    made(
        cx,
        it.name,
        &[constructions::lossless(&omq, cx.symbols())?],
        claim,
    )
}

fn translate<'a>(cx: &mut Context<'a>, it: &Translate<'a>) -> Result<Report> {
    let (given, claim) = if let Some(second) = &it.second {
        let (left, right) = cx.omq_pair(&it.first, second)?;
        (
            vec![left.omq, right.omq],
            format!(
                "says yes just if {} is contained in {}",
                left.title, right.title
            ),
        )
    } else {
        let Resolved { omq, title, .. } = cx.omq(&it.first)?;
        let claim = match it.boolean {
            true => format!("holds just if {title} has an answer that the new `Answer` facts mark"),
            false => format!(
                "answers as {title} does where the new `Guard` facts hold of all tuples, and never has more answers"
            ),
        };
        (vec![omq], claim)
    };
    let translate = if it.boolean {
        constructions::boolean
    } else {
        constructions::guarded
    };
    made(cx, it.name, &translate(&given, cx.symbols())?, claim)
}

fn member(
    cx: &mut Context<'_>,
    &Member {
        name, family, n, ..
    }: &Member<'_>,
) -> Result<Report> {
    let (pair, bound) = (
        family.pair(*n, cx.symbols())?,
        power_of_two(family.exponent(*n)),
    );
    made(
        cx,
        name,
        &pair,
        format!("says no, and the paper's lower bound on the facts of a witness is {bound}"),
    )
}

fn exponential(
    cx: &mut Context<'_>,
    &Exponential { name, system, .. }: &Exponential<'_>,
) -> Result<Report> {
    let pair = constructions::exponential(&*cx.get::<Tiling>(system, "tiling")?, cx.symbols())?;
    let lossless = format!(
        "`construct NAME = lossless {name}_left` gives the paper's lossless form of the left side"
    );
    made(
        cx,
        name,
        &pair,
        format!("says no just if `tile {system}` says yes; a witness is a solution. {lossless}"),
    )
}

fn extended(
    cx: &mut Context<'_>,
    &Extended {
        name,
        first,
        second,
        length,
        ..
    }: &Extended<'_>,
) -> Result<Report> {
    let (one, other) = (
        cx.get::<Tiling>(first, "tiling")?,
        cx.get::<Tiling>(second, "tiling")?,
    );
    let pair = constructions::extended(&one, &other, *length, cx.symbols())?;
    made(
        cx,
        name,
        &pair,
        format!("says what `tile {first} {second} {}` says", *length),
    )
}

#[derive(Serialize)]
struct Size {
    n: usize,
    facts: usize,
    /// The paper's lower bound, and its small-witness bound.
    #[serde(skip)]
    bounds: [String; 2],
}

#[derive(Serialize)]
struct Sizes {
    sizes: Vec<Size>,
}

impl View for Sizes {
    fn view(&self, page: &mut Page, _: &Names) {
        let header = [
            "n",
            "lower bound",
            "facts in the witness",
            "small-witness bound",
        ];
        page.table_of(&header, &self.sizes, |size| {
            row![
                size.n,
                &*size.bounds[0],
                thousands(size.facts),
                &*size.bounds[1]
            ]
        });
    }
}

fn measure(cx: &mut Context<'_>, &Measure { family, last, .. }: &Measure<'_>) -> Result<Report> {
    family.pair(*last, cx.symbols())?;
    // The sticky family is non-recursive too, but it is the sticky bound that it shows to be tight.
    let sticky = family == Family::Bits;
    let class = Classes {
        linear: false,
        guarded: false,
        non_recursive: !sticky,
        sticky,
        full: false,
    };
    let (mut sizes, mut stopped) = (Vec::new(), None);
    for n in family.first()..=*last {
        let [left, right] = family.pair(n, cx.symbols())?;
        let upper = witness_bound(&left, class)
            .map(|bound| bound.to_string())
            .unwrap_or_default();
        stopped = Some(match cx.reasoner().contain(&left, &right, &cx.budget) {
            Containment::No(refutation) if refutation.witness.minimal => {
                sizes.push(Size {
                    n,
                    facts: refutation.witness.database.len(),
                    bounds: [power_of_two(family.exponent(n)), upper],
                });
                continue;
            }
            Containment::Yes(..) => {
                return Err(Error::new(format!(
                    "containment found no witness for n = {n}"
                )));
            }
            Containment::Unknown(Unknown {
                stop: Some(stop), ..
            }) => format!("n = {n} is undecided: {stop}"),
            _ => format!("n = {n} gave no minimal witness within the budget"),
        });
        break;
    }
    Ok(Report::default()
        .counting(sizes.len(), true)
        .and(Sizes { sizes })
        .unless(stopped))
}
