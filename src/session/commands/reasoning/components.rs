//! `components` and `distributes`.

use crate::analysis::{Distribution, database_components};
use crate::engine::Instance;
use crate::error::Result;
use crate::logic::{Atom, Ucq};
use crate::report::{Line, Verdict, counted, listed};
use crate::session::Context;
use crate::session::commands::comparing::{answer_phrase, witness_json};
use crate::syntax::Args;

fn report_database(cx: &mut Context<'_>, database: &Instance) -> usize {
    let (names, components) = (cx.names(), database_components(database));
    let row = |(at, component): (usize, &Instance)| {
        vec![
            (at + 1).into(),
            component.len().into(),
            Line::logic(listed(component.facts().map(|fact| names.fact(&fact)))),
        ]
    };
    cx.out.table(&["component", "size", "facts"], components.len(), components.iter().enumerate().map(row));
    components.len()
}

fn report_query(cx: &mut Context<'_>, query: &Ucq) -> usize {
    let (names, mut rows) = (cx.names(), Vec::new());
    for (at, cq) in query.disjuncts().iter().enumerate() {
        let vars = cq.names().spelled(cq.var_count());
        for group in crate::logic::components(cq.body(), |_| true) {
            let atoms: Vec<&Atom> = group.into_iter().map(|at| &cq.body()[at]).collect();
            let held = crate::logic::variables(atoms.iter().copied());
            let answer = listed((0..cq.answer_vars()).filter(|var| held.contains(var)).map(|var| vars[var].clone()));
            rows.push(vec![(at + 1).into(), Line::logic(names.atoms(atoms, &vars)), Line::logic(answer)]);
        }
    }
    let count = rows.len();
    cx.out.table(&["disjunct", "component", "answer variables"], count, rows);
    count
}

pub fn components<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let span = args.rest();
    let is_query = match args.peek_name() {
        _ if args.at_query() => true,
        Some(name) => cx
            .state()
            .get(name)
            .is_some_and(|entry| entry.downcast::<Instance>().is_none() && entry.value.as_database().is_none()),
        None => args.clone().omq().is_ok(),
    };
    cx.out.heading(format!("Components of {}", cx.operand_label(span)));
    let count = if is_query {
        let query = cx.omq(&args.omq()?)?;
        report_query(cx, &query.omq.query)
    } else {
        let database = cx.database(&args.database()?)?;
        report_database(cx, &database)
    };
    cx.out.text(counted(count, "component"));
    cx.out.count(count, true);
    Ok(())
}

pub fn distributes<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (omq, alias) = (args.omq()?, args.alias()?);
    args.end()?;
    let query = cx.omq(&omq)?;
    let names = cx.names();
    cx.out.heading(format!("Does {} distribute over components?", query.title));
    match cx.reasoner().distributes(&query.omq, &cx.budget) {
        Distribution::ByConnection => {
            cx.out
                .decide(Verdict::Yes, "the query and each rule's body are connected, and no rule joins two components");
        }
        Distribution::ByRewriting(count) => {
            cx.out.decide(
                Verdict::Yes,
                format!("it rewrites to {}, and on each a single component gives the answer", counted(count, "CQ")),
            );
        }
        Distribution::ByComponents(components) => {
            cx.out.decide(
                Verdict::Yes,
                "each disjunct that can have an answer has a component that is contained in the OMQ",
            );
            let row = |(cq, component): (_, &Option<_>)| {
                let component = component
                    .as_ref()
                    .map_or(Line::faint("it has no answers"), |cq| Line::logic(names.cq(&query.query_name, cq)));
                vec![Line::logic(names.cq(&query.query_name, cq)), component]
            };
            cx.out.table(
                &["disjunct", "component"],
                components.len(),
                query.omq.query.disjuncts().iter().zip(&components).map(row),
            );
        }
        Distribution::No(witness) => {
            let answer = answer_phrase(&names, &witness.answer);
            let database = if witness.database.is_empty() {
                "the empty database, which has no components"
            } else {
                "this database, but on no component alone"
            };
            cx.out.decide(Verdict::No, format!("it {answer} on {database}"));
            report_database(cx, &witness.database);
            cx.out.field("witness", witness_json(&names, &witness));
            cx.name_witness(&witness, alias)?;
            cx.report_derivation("The answer is derived like this:", &query.omq, &witness);
            cx.note_witness(alias, "this database");
        }
        Distribution::Unknown(true, stop) => cx.out.decide(Verdict::Unknown, stop.to_string()),
        Distribution::Unknown(false, stop) => {
            let cause =
                "the test on components needs regular rules with connected bodies, and no constants or 0-ary atoms";
            cx.out.decide(
                Verdict::Unknown,
                format!("{cause}, and neither a rewriting nor a counterexample turned up: {stop}"),
            );
        }
    }
    cx.report_subject(&query);
    Ok(())
}
