//! `squid`: the list, one in detail, and the one that a match uses.

mod matched;
mod print;

use print::{COVER, Printer, has_cover, numbers, report_squid, tentacle_numbers};
use serde_json::json;

use crate::error::Result;
use crate::report::{Line, counted, thousands};
use crate::session::{Context, Resolved};
use crate::structure::{Squid, Squids, bag_size};
use crate::syntax::Args;

/// The steps that go to counting beyond the page, unless the user asks for the count.
const COUNTING: u64 = 10_000_000;

pub fn run<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let expr = args.omq()?;
    let is_option = |word| ["arity", "page", "count"].contains(&word) && cx.state().get(word).is_none();
    if args.rest().starts_with('{') || args.peek_name().is_some_and(|word| !is_option(word)) {
        let (resolved, database) = cx.omq_on(&expr, &args.database()?)?;
        let answer = cx.answer(args, &resolved.omq)?;
        args.end()?;
        matched::run(cx, &resolved, &database, answer)?;
        cx.report_subject(&resolved);
        return Ok(());
    }
    let resolved = cx.omq(&expr)?;
    let (span, mut arity, mut number, mut page, mut count_all) = (args.rest(), bag_size(&resolved.omq), None, 1, false);
    args.options("a database, a number, `arity`, `page` or `count`", |args| {
        match args.option(&[&["arity"], &["page"], &["count"]])? {
            Some("arity") => arity = args.count("an arity")?,
            Some("page") => page = args.count("the number of a page")?,
            Some(_) => count_all = true,
            None => return Ok(args.optional_count().map(|found| number = Some(found)).is_some()),
        }
        Ok(true)
    })?;
    if number == Some(0) || page == 0 {
        return Err(cx.error(span, "squids and pages are counted from 1"));
    }
    let wanted = match number {
        Some(number) => number - 1..number,
        None => (page - 1).saturating_mul(cx.out.rows)..page.saturating_mul(cx.out.rows),
    };

    cx.budget.phase("listing squids");
    let mut lists = resolved.omq.query.disjuncts().iter().map(|cq| Squids::new(cq, arity)).enumerate().peekable();
    let (mut kept, mut count) = (Vec::new(), 0);
    let mut count_to = |end: usize| {
        while count < end
            && let Some((at, squids)) = lists.peek_mut()
        {
            let Some(squid) = squids.next(&cx.budget)? else {
                lists.next();
                continue;
            };
            kept.extend(wanted.contains(&count).then_some((*at, squid)));
            count += 1;
        }
        Ok(())
    };
    let run = count_to(wanted.end).and_then(|()| match number {
        Some(_) => Ok(None),
        None => cx.budget.turn(if count_all { u64::MAX } else { COUNTING }, || count_to(usize::MAX)),
    });
    if kept.is_empty() && (wanted.start > 0 || number.is_some()) {
        run?;
        return Err(cx.error(span, format!("the list ends before that: there are {}", counted(count, "squid"))));
    }
    let names = cx.names();
    let covered = kept.iter().any(|(_, squid)| has_cover(squid));
    if let (Some(number), [(at, squid)]) = (number, &kept[..]) {
        let cq = &resolved.omq.query.disjuncts()[*at];
        let title = format!("Squid {} of {}", thousands(number), names.cq(&resolved.query_name, cq));
        let printer = Printer::new(&names, cq);
        cx.out.heading(&title);
        cx.out.picture(|limit| printer.picture(title, squid, None, limit));
        report_squid(cx, &printer, squid);
        for (number, tentacle) in (1..).zip(&squid.tentacles) {
            cx.out.text(format!("The join tree of tentacle {number}:"));
            cx.out.tree(
                tentacle
                    .tree
                    .preorder()
                    .map(|(depth, node)| (depth, Line::logic(printer.guard(&tentacle.nodes[node])))),
            );
        }
    } else {
        report_list(cx, &resolved, kept, wanted.start);
        let total = counted(count, "squid decomposition");
        cx.out.text(Line::prose(&match run {
            Ok(Some(())) => format!("{total}, up to isomorphism, with bags of at most {}", counted(arity, "term")),
            Ok(None) => format!("at least {total}; `count` at the end of the command counts on"),
            Err(_) => format!("at least {total}"),
        }));
        let more = if count > wanted.end { format!(", and `page {}` the next ones", page + 1) } else { String::new() };
        cx.out.note(format!("A number after the query shows that squid{more}."));
        cx.out.count(count, run == Ok(Some(())));
        if let Err(stop) = run {
            cx.out.incomplete("", stop);
        }
    }
    if covered {
        cx.out.note(COVER);
    }
    cx.report_subject(&resolved);
    Ok(())
}

fn report_list(cx: &mut Context<'_>, resolved: &Resolved, squids: Vec<(usize, Squid)>, skipped: usize) {
    let (names, query, mut number) = (cx.names(), resolved.omq.query.clone(), skipped);
    for group in squids.chunk_by(|a, b| a.0 == b.0) {
        if cx.out.cutoff.stop().is_some() {
            cx.out.cut(squids.len(), number - skipped, "more squid");
            break;
        }
        let cq = &query.disjuncts()[group[0].0];
        let printer = Printer::new(&names, cq);
        cx.out.text(Line::logic(names.cq(&resolved.query_name, cq)));
        let rows = group.iter().map(|(_, squid)| {
            number += 1;
            let tentacles: Vec<String> = squid.tentacles.iter().map(|tentacle| printer.join_tree(tentacle)).collect();
            let cells = [
                printer.identification(squid),
                printer.variables(&squid.on_head),
                printer.head(squid),
                tentacles.join("; "),
            ];
            [number.into()].into_iter().chain(cells.map(Line::logic)).collect()
        });
        cx.out.table(&["#", "identifies", "V", "head", "tentacles"], group.len(), rows);
    }
    cx.out.list("squids", squids.len(), move |items| {
    let record = |(at, squid): &(usize, Squid)| {
        let vars = query.disjuncts()[*at].names().spelled(squid.image.len());
        let moved: serde_json::Value = squid.moved().map(|(var, image)| (&*vars[var], &*vars[image])).collect();
        let on_head: Vec<&String> = squid.on_head.iter().map(|var| &vars[var.index()]).collect();
        json!({"identifies": moved, "on_head": on_head, "head": numbers(&squid.head), "tentacles": tentacle_numbers(squid)})
    };
    items.extend(squids.iter().map(record));
});
}
