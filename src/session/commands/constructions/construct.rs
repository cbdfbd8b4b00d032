//! `construct` and `measure`.

use serde_json::json;

use crate::analysis::Containment;
use crate::classify::{Classes, witness_bound};
use crate::constructions::{self, Family, Tiling};
use crate::error::{Error, Result};
use crate::logic::Omq;
use crate::report::{Line, Style, counted, thousands};
use crate::session::Context;
use crate::session::commands::classes::members;
use crate::syntax::Args;

const KINDS: [&str; 10] = [
    "containment",
    "noncontainment",
    "cq",
    "lossless",
    "boolean",
    "guarded",
    "doubling",
    "sticky",
    "exponential",
    "extended",
];

fn family(kind: &str) -> Family {
    if kind == "doubling" { Family::Doubling } else { Family::Bits }
}

/// `8`, or `2^40`.
fn power_of_two(exponent: usize) -> String {
    if exponent < 17 { thousands(1 << exponent) } else { format!("2^{exponent}") }
}

/// One OMQ, or two under comparison, with how they were written.
fn one_or_two<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<(Vec<Omq>, String)> {
    let first = args.omq()?;
    if args.at_end() {
        let only = cx.omq(&first)?;
        return Ok((vec![only.omq], only.title));
    }
    let (left, right) = cx.omq_pair(&first, &args.omq()?)?;
    args.end()?;
    Ok((vec![left.omq, right.omq], format!("{} is contained in {}", left.title, right.title)))
}

/// The made OMQs, and what the paper says of them.
fn make<'a>(cx: &mut Context<'a>, args: &mut Args<'a>, kind: &str, name: &str) -> Result<(Vec<Omq>, String)> {
    let symbols = cx.symbols().clone();
    let contain = format!("`contain {name}_left {name}_right`");
    Ok(match kind {
        "containment" | "noncontainment" => {
            let (resolved, database) = cx.omq_on(&args.omq()?, &args.database()?)?;
            let (omq, answer) = (&resolved.omq, cx.required_answer(args, &resolved.omq)?);
            let (pair, verdict) = match kind {
                "containment" => (constructions::evaluation_to_containment(omq, &database, &answer, &symbols)?, "yes"),
                _ => (constructions::evaluation_to_non_containment(omq, &database, &answer, &symbols)?, "no"),
            };
            let answer = cx.names().tuple(&answer);
            (
                pair.into(),
                format!(
                    "{contain} says {verdict} just if {answer} is an answer of {} on that database.",
                    resolved.title
                ),
            )
        }
        "cq" => {
            let given = cx.omq(&args.omq()?)?;
            let made = constructions::single_cq(&given.omq, &symbols)?;
            (vec![made], format!("{name} has one CQ, and is equivalent to {}; `equiv` checks that.", given.title))
        }
        "lossless" => {
            let given = cx.omq(&args.omq()?)?;
            let made = constructions::lossless(&given.omq, &symbols)?;
            let claim = format!("{name} answers as {} does on the facts over 0 and 1.", given.title);
            (vec![made], claim + " If no other facts matter to that OMQ, the two are equivalent.")
        }
        "boolean" | "guarded" => {
            let (given, title) = one_or_two(cx, args)?;
            let made =
                if kind == "boolean" { constructions::boolean } else { constructions::guarded }(&given, &symbols)?;
            let claim = match (given.len(), kind) {
                (2, _) => format!("{contain} says yes just if {title}."),
                (_, "boolean") => {
                    format!("{name} holds just if {title} has an answer that the new `Answer` facts mark.")
                }
                _ => format!(
                    "{name} answers as {title} does where the new `Guard` facts hold of all tuples, and never has more answers."
                ),
            };
            (made, claim)
        }
        "doubling" | "sticky" => {
            let (family, n) = (family(kind), args.count("a number")?);
            let pair = family.pair(n, &symbols)?;
            (
                pair.into(),
                format!(
                    "{contain} says no, and the paper's lower bound on the facts of a witness is {}.",
                    power_of_two(family.exponent(n))
                ),
            )
        }
        "exponential" => {
            let system = args.name("a tiling system")?;
            let pair = constructions::exponential(&*cx.get::<Tiling>(system, "tiling")?, &symbols)?;
            let sticky =
                format!("`construct NAME = lossless {name}_left` gives the paper's lossless form of the left side.");
            (
                pair.into(),
                format!("{contain} says no just if `tile {system}` says yes; a witness is a solution. {sticky}"),
            )
        }
        _ => {
            let (first, second) = (args.name("a tiling system")?, args.name("a second tiling system")?);
            let (one, other) = (cx.get::<Tiling>(first, "tiling")?, cx.get::<Tiling>(second, "tiling")?);
            let length = args.count("the length of the start")?;
            let pair = constructions::extended(&one, &other, length, &symbols)?;
            (pair.into(), format!("{contain} says what `tile {first} {second} {length}` says."))
        }
    })
}

pub fn run<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.definition()?;
    let kind = args.name("a construction")?;
    if !KINDS.contains(&kind) {
        return Err(cx
            .error(kind, format!("there is no such construction; there are {}", KINDS.join(", ")))
            .suggest(kind, KINDS));
    }
    let (omqs, claim) = make(cx, args, kind, name)?;
    args.end()?;
    cx.budget.poll()?;
    let names =
        if omqs.len() == 1 { vec![name.to_owned()] } else { vec![format!("{name}_left"), format!("{name}_right")] };
    let row = |(name, omq): (&String, &Omq)| {
        let rules = omq.ontology.rules();
        vec![Line::styled(Style::Strong, name), counted(rules.len(), "rule").into(), members(Classes::of(rules)).into()]
    };
    cx.out.table(&["OMQ", "size", "classes"], omqs.len(), names.iter().zip(&omqs).map(row));
    names.iter().zip(&omqs).try_for_each(|(name, omq)| cx.define_omq(name, omq))?;
    cx.out.text(Line::prose(&claim));
    cx.out.field("omqs", names);
    Ok(())
}

pub fn measure<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let family = family(args.choice(&["doubling", "sticky"]).ok_or_else(|| args.expected("`doubling` or `sticky`"))?);
    let last = args.count("the largest n")?;
    args.end()?;
    family.pair(last, cx.symbols())?;
    // The sticky family is non-recursive too, but it is the sticky bound that it shows to be tight.
    let sticky = family == Family::Bits;
    let class = Classes { linear: false, guarded: false, non_recursive: !sticky, sticky, full: false };
    let (mut rows, mut records, mut stopped) = (Vec::new(), Vec::new(), None);
    for n in family.first()..=last {
        let [left, right] = family.pair(n, cx.symbols())?;
        let size = match cx.reasoner().contain(&left, &right, &cx.budget) {
            Containment::No(_, witness) if witness.minimal => witness.database.len(),
            Containment::Yes(..) => return Err(Error::new(format!("containment found no witness for n = {n}"))),
            Containment::Unknown(_, Some(stop)) => {
                stopped = Some(format!("n = {n} is undecided: {stop}"));
                break;
            }
            _ => {
                stopped = Some(format!("n = {n} gave no minimal witness within the budget"));
                break;
            }
        };
        let bound = witness_bound(&left, class).map(|bound| bound.to_string());
        records.push(json!({"n": n, "facts": size}));
        rows.push(vec![
            n.into(),
            power_of_two(family.exponent(n)).into(),
            thousands(size).into(),
            bound.unwrap_or_default().into(),
        ]);
    }
    cx.out.count(rows.len(), stopped.is_none());
    cx.out.field("sizes", records);
    cx.out.table(&["n", "lower bound", "facts in the witness", "small-witness bound"], rows.len(), rows);
    if let Some(stopped) = stopped {
        cx.out.incomplete("", stopped);
    }
    Ok(())
}
