//! `decompose`, `ctree` and `unravel`.

use std::sync::Arc;

use serde_json::json;

use crate::engine::Instance;
use crate::error::{Error, Result};
use crate::logic::{Map, Set, Term, local_name};
use crate::report::{Line, Verdict, counted, listed, thousands};
use crate::session::Context;
use crate::session::commands::drawing;
use crate::session::views::term_json;
use crate::structure::{self, Bag, Decomposition, FactIndex};
use crate::syntax::Args;

const MAX_BAGS: usize = 100_000;

/// Shows each bag with the facts that first fit in it.
pub fn report_bags(
    cx: &mut Context<'_>,
    instance: &Instance,
    decomposition: Decomposition,
    root_is_core: bool,
) -> Result<()> {
    let (names, index, mut shown) = (cx.names(), FactIndex::new(instance, &cx.clock)?, Set::default());
    cx.out.tree(decomposition.tree.preorder().map(|(depth, node)| {
        let bag = &decomposition.bags[node];
        let terms: Vec<String> = bag.iter().map(|&term| names.term(term)).collect();
        let facts = index.induced(bag, node == 0).into_iter().filter(|&fact| shown.insert(fact));
        let title = format!("{}{{{}}}  ", if root_is_core && node == 0 { "core " } else { "" }, terms.join(", "));
        (depth, Line::from(title).and(Line::logic(names.facts(facts))))
    }));
    cx.out.picture(|limit| drawing::bags(&names, &index, &decomposition, root_is_core, limit));
    cx.out.field("width", decomposition.width());
    let Decomposition { tree, bags } = decomposition;
    cx.out.list("bags", bags.len(), move |items| {
        let terms = |bag: &Bag| bag.iter().map(|&term| term_json(&names, term)).collect::<Vec<_>>();
        items.extend(
            bags.iter().enumerate().map(|(node, bag)| json!({"parent": tree.parent(node), "terms": terms(bag)})),
        );
    });
    Ok(())
}

/// Reads `core (a, b)` if it is next. The terms must be the instance's.
pub fn read_core_terms<'a>(cx: &Context<'a>, args: &mut Args<'a>, instance: &Instance) -> Result<Option<Bag>> {
    if args.option(&[&["core"]])?.is_none() {
        return Ok(None);
    }
    let domain = instance.domain();
    let terms = args.tuple()?.into_iter().map(|written| match cx.checker.ground_term(&written)? {
        term if domain.contains(&term) => Ok(term),
        _ => Err(cx.error(written.span, "the database has no such term")),
    });
    terms.collect::<Result<_>>().map(Some)
}

/// The decomposition of a C-tree with the given core or its cyclic part, or why there is none.
pub fn c_tree(cx: &Context<'_>, instance: &Instance, core: Option<Bag>) -> Result<Result<Decomposition, String>> {
    let core = core.map_or_else(|| structure::cyclic_part(instance, &cx.budget), Ok)?;
    Ok(structure::c_tree(instance, &core, &cx.budget)?.map_err(|cyclic| {
        let names = cx.names();
        let outside = listed(cyclic.into_iter().filter(|term| !core.contains(term)).map(|term| names.term(term)));
        format!(
            "it is no C-tree with this core: a cycle that no fact guards leaves the core (on or between such cycles: {outside})"
        )
    }))
}

pub fn decompose<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let instance = cx.database(&args.database()?)?;
    args.end()?;
    let found = structure::decompose(instance.facts().map(|fact| fact.args), &cx.budget)?;
    let (width, exact) = (found.decomposition.width(), found.at_least == found.decomposition.width());
    report_bags(cx, &instance, found.decomposition, false)?;
    cx.out.entry(
        "width",
        if exact {
            format!("{width}, which is the treewidth")
        } else {
            format!("{width}; the treewidth is at least {}", found.at_least)
        },
    );
    let reason = if found.guarded {
        ": each bag lies within a fact"
    } else {
        ", and no decomposition is: the database has a cycle"
    };
    cx.out.entry("guarded", Line::flag(found.guarded).and(reason));
    cx.out.field("guarded", found.guarded);
    cx.out.field("treewidth_at_least", found.at_least);
    cx.out.finding.count = exact.then_some(width);
    Ok(())
}

pub fn ctree<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let instance = cx.database(&args.database()?)?;
    let core = read_core_terms(cx, args, &instance)?;
    args.end()?;
    match c_tree(cx, &instance, core)? {
        Err(reason) => cx.out.decide(Verdict::No, reason),
        Ok(tree) => {
            cx.out.decide(
                Verdict::Yes,
                format!("it is a C-tree with {} in its core", counted(tree.bags[0].len(), "term")),
            );
            report_bags(cx, &instance, tree, true)?;
        }
    }
    Ok(())
}

pub fn unravel<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let instance = cx.database(&args.database()?)?;
    let (mut core, mut depth) = (Bag::new(), None);
    let alias =
        args.options_and_alias("`core`, `depth` or `as NAME`", |args| match args.option(&[&["depth"]])?.is_some() {
            true => args.count("a depth").map(|found| depth = Some(found)).map(|()| true),
            false => Ok(read_core_terms(cx, args, &instance)?.map(|terms| core = terms).is_some()),
        })?;
    let depth = depth.ok_or_else(|| args.expected("`depth N`"))?;
    let (symbols, names) = (cx.symbols().clone(), cx.names());
    let spelled = instance.terms().map(|term| cx.budget.tick().map(|()| names.value(term)));
    let mut taken: Set<String> = spelled.collect::<Result<_, _>>()?;
    let (mut copies, mut nulls) = (Map::<Term, usize>::default(), instance.next_null()..);
    let copy = |term: Term| {
        if term.is_null() {
            return Term::null(nulls.next().unwrap_or_default());
        }
        let (stem, count) = (names.value(term), copies.entry(term).or_default());
        loop {
            *count += 1;
            let name = format!("{}_{count}", local_name(&stem));
            if taken.insert(name.clone()) {
                return symbols.constant(&name);
            }
        }
    };
    let made = structure::unravel(&instance, &core, depth, MAX_BAGS, copy, &cx.budget)?.map_err(|(depth, bags)| {
        let (bags, limit) = (thousands(bags), thousands(MAX_BAGS));
        Error::new(format!(
            "at depth {} the unravelling has at least {bags} bags, and the limit is {limit}",
            thousands(depth)
        ))
    })?;
    let bags = counted(made.decomposition.bags.len(), "bag");
    report_bags(cx, &made.instance, made.decomposition, true)?;
    let rest = if made.complete { "more depth adds nothing" } else { "it goes on below" };
    cx.out.text(format!("{bags}, {}; {rest}", counted(made.instance.len(), "fact")));
    cx.out.count(made.instance.len(), true);
    cx.list_instance(&made.instance);
    let originals = made.originals;
    cx.out.list("originals", originals.len(), move |items| {
        items.extend(originals.iter().map(|(&copy, &term)| [copy, term].map(|term| term_json(&names, term))));
    });
    alias.map_or(Ok(()), |alias| cx.define(alias, Arc::new(made.instance)))
}
