//! `squid`: the list, one in detail, and the one that a match uses.

mod matched;
mod print;

use print::{COVER, Printer, Shape, Single};

use crate::allowances;
use crate::commands::kit::*;
use crate::logic::OrderedMap;
use crate::paper::structure::{Squid, bag_size, page_of_squids};

commands! {
    /// list the squid decompositions of a query, or show the one that a match uses
    ///
    /// A squid identifies some variables, and puts a set V of them on the core of a C-tree. The atoms within V are its
    /// head. The rest fall into tentacles, each a join tree whose root holds the tentacle's variables in V. Answer
    /// variables are in V.
    ///
    /// The list is up to isomorphism. It adds a cover atom, written `_(x,y,z)`, only where a tentacle needs a guard,
    /// and leaves out the squids that need one of more than the OMQ's arity; `arity N` sets another. A long list is
    /// counted only so far, unless you ask for `count`. A NUMBER shows that squid, each tentacle as a strictly guarded
    /// formula.
    ///
    /// With a database it finds a match in the chase, and shows which atoms land on the database's terms and which in
    /// which tree, with their derivation.
    ///
    ///     squid q
    ///     squid q 2
    ///     squid Q D (a)
    "squid" {
        Matched(omq: OMQ, database: DATABASE, answer: Maybe<TUPLE>) => matched::run;
        Enumerate(omq: OMQ) [number: NUMBER, "arity" arity: NUMBER, "page" page: NUMBER, count] => enumerate;
    }
}

#[derive(Serialize)]
struct Listed {
    identifies: OrderedMap<String, String>,
    on_head: Vec<String>,
    #[serde(flatten)]
    shape: Shape,
}

/// A page of squids, each with the place of its disjunct.
#[derive(Serialize)]
struct Squids {
    squids: List<(usize, Squid), Listed>,
    /// The query, and how many squids come before the page.
    #[serde(skip)]
    of: (Resolved, usize),
}

impl View for Squids {
    fn view(&self, page: &mut Page, names: &Names) {
        let ((query, skipped), mut shown) = (&self.of, 0);
        for group in self.squids.chunk_by(|one, other| one.0 == other.0) {
            if page.cutoff.stop().is_some() {
                return page.cut(self.squids.len(), shown, "more squid");
            }
            let cq = &query.omq.query.disjuncts()[group[0].0];
            let printer = Printer::new(names, cq);
            page.text(Line::logic(names.cq(&query.query_name, cq)));
            page.table_of(
                &["#", "identifies", "V", "head", "tentacles"],
                group,
                |(_, squid)| {
                    shown += 1;
                    let tentacles = joined(
                        squid
                            .tentacles
                            .iter()
                            .map(|tentacle| printer.join_tree(tentacle)),
                        "; ",
                    );
                    let cells = [
                        printer.identification(squid),
                        printer.variables(&squid.on_head),
                        printer.head(squid),
                        tentacles,
                    ];
                    [(skipped + shown).into()]
                        .into_iter()
                        .chain(cells.map(Line::logic))
                        .collect()
                },
            );
        }
    }
}

fn enumerate<'a>(cx: &mut Context<'a>, it: &Enumerate<'a>) -> Result<Report> {
    let query = cx.omq(&it.omq)?;
    let (arity, page) = (
        it.arity.map_or(bag_size(&query.omq), |arity| *arity),
        it.page.map_or(1, |page| *page),
    );
    if let Some(zero) = it
        .number
        .into_iter()
        .chain(it.page)
        .find(|number| **number == 0)
    {
        return Err(cx.error(zero.span, "squids and pages are counted from 1"));
    }
    let (wanted, counting) = match it.number {
        Some(number) => (*number - 1..*number, None),
        None => (
            (page - 1).saturating_mul(cx.rows)..page.saturating_mul(cx.rows),
            Some(if it.count {
                u64::MAX
            } else {
                allowances::SQUID_COUNT
            }),
        ),
    };
    let mut found = page_of_squids(
        &query.omq.query,
        arity,
        wanted.clone(),
        counting,
        &cx.budget,
    );
    if let Some(asked) = it
        .number
        .or(it.page)
        .filter(|_| found.squids.is_empty() && (wanted.start > 0 || counting.is_none()))
    {
        found.counted_all?;
        return Err(cx.error(
            asked.span,
            format!(
                "the list ends before that: there are {}",
                counted(found.count, "squid")
            ),
        ));
    }
    if found.squids.iter().any(|(_, squid)| squid.has_cover()) {
        cx.remark(COVER);
    }
    if let Some((at, squid)) = found.squids.pop_if(|_| it.number.is_some()) {
        let cq = &query.omq.query.disjuncts()[at];
        let title = format!(
            "Squid {} of {}",
            thousands(wanted.end),
            cx.names().cq(&query.query_name, cq)
        );
        return Ok(
            Report::of(Single::new(&cx.names(), title.clone(), cq, squid, None))
                .titled(title)
                .about(&query),
        );
    }
    let total = counted(found.count, "squid decomposition");
    let total = match found.counted_all {
        Ok(true) => format!(
            "{total}, up to isomorphism, with bags of at most {}",
            counted(arity, "term")
        ),
        Ok(false) => format!("at least {total}; `count` at the end of the command counts on"),
        Err(_) => format!("at least {total}"),
    };
    let more = if found.count > wanted.end {
        format!(", and `page {}` the next ones", page + 1)
    } else {
        String::new()
    };
    let ucq = query.omq.query.clone();
    let squids = cx.list(found.squids, move |_, (at, squid)| {
        let vars = ucq.disjuncts()[*at].names().spelled(squid.image.len());
        let identifies = squid
            .moved()
            .map(|(var, image)| (vars[var].clone(), vars[image].clone()))
            .collect();
        Listed {
            identifies,
            on_head: squid
                .on_head
                .iter()
                .map(|var| vars[var.index()].clone())
                .collect(),
            shape: Shape::of(squid),
        }
    });
    let report = Report::of(Squids {
        squids,
        of: (query.clone(), wanted.start),
    })
    .text(Line::prose(&total));
    let report = report.note(format!("A number after the query shows that squid{more}."));
    Ok(report
        .counting(found.count, found.counted_all == Ok(true))
        .unless(found.counted_all.err())
        .about(&query))
}
