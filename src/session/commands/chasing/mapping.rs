//! `hom` and `core`, on queries and on instances.

use std::sync::Arc;

use crate::engine::{self, Instance};
use crate::error::Result;
use crate::logic::{Cq, Term, Ucq};
use crate::report::{Line, Verdict, counted};
use crate::session::Context;
use crate::syntax::Args;

enum Structure<'a> {
    Query(&'a str, Arc<Ucq>),
    Facts(Arc<Instance>),
}

fn structure<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<Structure<'a>> {
    let is_query = match args.peek_name() {
        _ if args.at_query() => true,
        Some(name) => {
            let entry = cx.entry(name, "query or database")?;
            let is_query = entry.downcast::<Ucq>().is_some() || entry.value.as_query().is_some();
            if !is_query && entry.downcast::<Instance>().is_none() && entry.value.as_database().is_none() {
                return Err(cx.wrong_kind(name, &entry, "query or a database"));
            }
            is_query
        }
        None if args.at_end() => return Err(args.expected("a query or a database")),
        None => false,
    };
    if is_query {
        let (name, query) = cx.query(&args.query()?)?;
        return Ok(Structure::Query(name, query));
    }
    Ok(Structure::Facts(cx.database(&args.database()?)?))
}

/// `x↦a, y↦b`.
fn mapping_text(pairs: &[(String, String)]) -> Line {
    match pairs {
        [] => Line::faint("nothing has to move"),
        _ => Line::logic(pairs.iter().map(|(from, to)| format!("{from}↦{to}")).collect::<Vec<_>>().join(", ")),
    }
}

fn mapping_json(pairs: &[(String, String)]) -> serde_json::Value {
    pairs.iter().cloned().collect()
}

fn variable_images(cq: &Cq, images: &[Term], show: impl Fn(Term) -> String) -> Vec<(String, String)> {
    cq.names().spelled(cq.var_count()).into_iter().zip(images.iter().map(|&image| show(image))).collect()
}

pub fn hom<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let from = structure(cx, args)?;
    let (span, to) = (args.rest(), structure(cx, args)?);
    args.end()?;
    let names = cx.names();
    let found = match (from, to) {
        (Structure::Query(_, from), Structure::Query(_, to)) if from.arity() != to.arity() => {
            return Err(cx.error(span, format!("the heads have arities {} and {}", from.arity(), to.arity())));
        }
        (Structure::Query(from_name, from), Structure::Query(to_name, to)) => {
            return between_queries(cx, (from_name, &from), (to_name, &to));
        }
        (Structure::Facts(_), Structure::Query(..)) => {
            return Err(cx.error(span, "a database maps to a database, but this is a query"));
        }
        (Structure::Query(_, from), Structure::Facts(to)) => {
            let mut matches = from.disjuncts().iter().map(|cq| {
                let found = engine::find_match(cq.body(), &to, vec![Term::UNBOUND; cq.var_count()], &cx.budget)?;
                Ok(found.map(|images| variable_images(cq, &images, |term| names.term(term))))
            });
            matches.find_map(crate::budget::Limited::transpose).transpose()?
        }
        (Structure::Facts(from), Structure::Facts(to)) => {
            if let Some(fact) = from.facts().find(|fact| fact.args.iter().all(|t| t.is_const()) && !to.contains(fact)) {
                cx.out.decide(Verdict::No, format!("the second lacks {}, and constants stay put", names.fact(&fact)));
                return Ok(());
            }
            let images = engine::instance_homomorphism(&from, &to, &cx.budget)?;
            images.map(|images| images.into_iter().map(|(null, image)| (names.term(null), names.term(image))).collect())
        }
    };
    match found {
        None => cx.out.decide(Verdict::No, "there is no homomorphism from the first to the second"),
        Some(pairs) => {
            cx.out.decide(Verdict::Yes, "the first maps into the second");
            let rows = pairs.iter().map(|(from, to)| vec![Line::logic(from), Line::logic(to)]);
            cx.out.table(&["term", "image"], pairs.len(), rows);
            cx.out.field("mappings", [mapping_json(&pairs)]);
        }
    }
    Ok(())
}

fn between_queries(cx: &mut Context<'_>, (from_name, from): (&str, &Ucq), (to_name, to): (&str, &Ucq)) -> Result<()> {
    let (names, mut found) = (cx.names(), Vec::new());
    for target in to.disjuncts() {
        let vars = target.names().spelled(target.var_count());
        let mut attempts = from
            .disjuncts()
            .iter()
            .map(|cq| Ok(engine::homomorphism(cq, target, &cx.budget)?.map(|images| (cq, images))));
        let Some((cq, images)) = attempts.find_map(crate::budget::Limited::transpose).transpose()? else {
            cx.out.decide(
                Verdict::No,
                format!("there is no homomorphism from {from_name} to {}", names.cq(to_name, target)),
            );
            return Ok(());
        };
        found.push((cq, target, variable_images(cq, &images, |term| names.term_in(term, &vars))));
    }
    cx.out.decide(Verdict::Yes, "the first maps into the second, so it has every answer of the second");
    let rows = found.iter().map(|(cq, target, pairs)| {
        vec![Line::logic(names.cq(from_name, cq)), Line::logic(names.cq(to_name, target)), mapping_text(pairs)]
    });
    cx.out.table(&["from", "to", "homomorphism"], found.len(), rows);
    cx.out.field("mappings", found.iter().map(|(_, _, pairs)| mapping_json(pairs)).collect::<Vec<_>>());
    Ok(())
}

pub fn core<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let (structure, alias) = (structure(cx, args)?, args.alias()?);
    args.end()?;
    let report = |cx: &mut Context<'_>, kept: usize, all: usize, noun: &str| match kept == all {
        true => cx.out.text("It is its own core:"),
        false => cx.out.text(format!("The core keeps {kept} of {}:", counted(all, noun))),
    };
    match structure {
        Structure::Query(name, query) => {
            let mut kept: Vec<Cq> = Vec::new();
            for cq in query.disjuncts() {
                let cq = engine::core(cq.clone(), &cx.budget)?;
                let compare =
                    |other| Ok((engine::subsumes(other, &cq, &cx.budget)?, engine::subsumes(&cq, other, &cx.budget)?));
                let relations = kept.iter().map(compare).collect::<Result<Vec<_>>>()?;
                if !relations.iter().any(|&(covered, _)| covered) {
                    let others = kept.into_iter().zip(relations).filter(|(_, (_, covers))| !covers);
                    kept = others.map(|(other, _)| other).chain([cq]).collect();
                }
            }
            let core = Ucq::new(query.arity(), kept);
            report(cx, core.atoms().count(), query.atoms().count(), "atom");
            cx.report_ucq(alias.unwrap_or(name), &core, true);
            alias.map_or(Ok(()), |alias| cx.define(alias, Arc::new(core)))
        }
        Structure::Facts(facts) => {
            let core = Arc::new(engine::core_of_instance(&facts, &cx.budget)?);
            report(cx, core.len(), facts.len(), "fact");
            cx.report_facts(&core);
            cx.out.count(core.len(), true);
            cx.list_instance(&core);
            alias.map_or(Ok(()), |alias| cx.define(alias, core))
        }
    }
}
