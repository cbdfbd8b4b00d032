//! The paper's tables of complexity.

use serde_json::json;

use crate::classify::{Class, Classes, containment_complexity, witness_bound};
use crate::error::Result;
use crate::report::{Line, Style};
use crate::session::Context;
use crate::syntax::Args;

pub fn run<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let pair = if args.at_end() { None } else { Some((args.omq()?, args.omq()?)) };
    args.end()?;
    let pair = pair.map(|(left, right)| cx.omq_pair(&left, &right)).transpose()?;
    let classes = pair.as_ref().map(|(left, right)| [left, right].map(|side| Classes::of(side.omq.ontology.rules())));
    let marked = classes.and_then(|[left, right]| Class::pair(left, right));
    let row = |left: Class, right: Class, title: String| {
        let [any, bounded] = left.containment(right).map(String::from);
        match marked == Some((left, right)) {
            true => [format!("▶ {title}"), any, bounded].map(|cell| Line::styled(Style::Strong, cell)).to_vec(),
            false => [title, any, bounded].map(Line::from).to_vec(),
        }
    };
    cx.out.heading("Containment within a class (Table 1)");
    let rows = Class::ALL.into_iter().flat_map(|class| {
        let [any, bounded] = class.evaluation();
        [row(class, class, class.to_string()), ["(evaluation)", any, bounded].map(Line::faint).to_vec()]
    });
    cx.out.table(&["class", "any arity", "bounded arity"], 8, rows);
    cx.out.heading("Containment across classes (section 6)");
    let cells = || Class::ALL.into_iter().flat_map(|left| Class::ALL.map(|right| (left, right)));
    let rows = cells()
        .filter(|(left, right)| left != right)
        .map(|(left, right)| row(left, right, format!("{left} in {right}")));
    cx.out.table(&["pair", "any arity", "bounded arity"], 12, rows);
    cx.out.note("Where a cell says only \"decidable\", the paper leaves the exact bound to the reader.");
    let cell = |(left, right): (Class, Class)| {
        let [any, bounded] = left.containment(right);
        json!({"pair": ([left, right].map(|class| class.to_string().replace('-', "_"))), "any_arity": any, "bounded_arity": bounded})
    };
    cx.out.field("results", cells().map(cell).collect::<Vec<_>>());
    if let Some(((left, right), [left_classes, right_classes])) = pair.zip(classes) {
        let statement = containment_complexity(left_classes, right_classes);
        cx.out.entry("left", Line::logic(&left.title).and(format!(": {}", super::classify::members(left_classes))));
        cx.out.entry("right", Line::logic(&right.title).and(format!(": {}", super::classify::members(right_classes))));
        cx.out.entry("containment", statement.clone());
        cx.out.field("complexity", statement);
        if let Some(bound) = witness_bound(&left.omq, left_classes) {
            cx.out.entry("witness bound", bound.to_string());
        }
    }
    Ok(())
}
