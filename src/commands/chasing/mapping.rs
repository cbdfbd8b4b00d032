//! `hom` and `core`, on queries and on instances.

use super::homomorphisms::{Homomorphisms, TermMap, mapping, shown};
use super::mapped::{Mapped, MappedAtoms};
use super::moving::{self, End, HomOptions};
use crate::commands::kit::*;
use crate::engine::{core_of_instance, find_match, instance_homomorphism};
use crate::engine::{core_of_union, disjunct_into};
use crate::reason;

commands! {
    /// find a homomorphism from the first to the second
    ///
    /// Constants stay put; variables and nulls may move. Between queries, head goes to head, so there is one just if
    /// the second is contained in the first. For unions, each disjunct of the second needs one from some disjunct of
    /// the first.
    ///
    /// `moving` lets constants move too, and `fixing (a, _:1)` keeps those terms in place. `iso` asks for an isomorphism:
    /// a one-to-one renaming that makes the first the second.
    ///
    ///     hom { p(x) :- R(x,y) } q
    ///     hom { T(_:1). } D
    ///     hom { R(a,b). } { R(c,d). } moving iso
    "hom" {
        BetweenQueries(from: QUERY, to: QUERY) [moving, "fixing" fixed: TUPLE, iso] => between_queries;
        IntoDatabase(from: QUERY, to: DATABASE) [moving, "fixing" fixed: TUPLE, iso] => into_database;
        BetweenDatabases(from: DATABASE, to: DATABASE) [moving, "fixing" fixed: TUPLE, iso] => between_databases;
    }

    /// find the least part of a query or a database that the whole maps into
    ///
    /// Of a union it also drops each disjunct that is contained in another.
    ///
    ///     core { p(x) :- R(x,y), R(x,z) }
    ///     core { R(a,b). R(a,_:1). } as Small
    "core" {
        OfQuery(query: QUERY) [alias: ALIAS] => of_query;
        OfDatabase(database: DATABASE) [alias: ALIAS] => of_database;
    }
}

fn found(mapping: Option<TermMap>) -> Report {
    let Some(mapping) = mapping else {
        return Report::verdict(
            false,
            "there is no homomorphism from the first to the second",
        );
    };
    Report::verdict(true, "the first maps into the second").and(shown(mapping))
}

fn between_queries<'a>(cx: &mut Context<'a>, it: &BetweenQueries<'a>) -> Result<Report> {
    let ((from_name, from), (to_name, to)) = (cx.query(&it.from)?, cx.query(&it.to)?);
    if from.arity() != to.arity() {
        return Err(cx.error(
            to_name,
            format!("the heads have arities {} and {}", from.arity(), to.arity()),
        ));
    }
    let options = HomOptions {
        moving: it.moving,
        fixed: &it.fixed,
        iso: it.iso,
    };
    if options.are_given() {
        let ends = [
            End::of_query(cx, from_name, &from, true)?,
            End::of_query(cx, to_name, &to, true)?,
        ];
        return moving::between(cx, ends, &options);
    }
    let (names, mut found) = (cx.names(), Vec::new());
    for target in to.disjuncts() {
        let Some((cq, images)) = disjunct_into(&from, target, &cx.budget)? else {
            let shown = names.cq(to_name, target);
            return Ok(Report::verdict(
                false,
                format!("there is no homomorphism from {from_name} to {shown}"),
            ));
        };
        found.push(reason::Mapping {
            from: cq.clone(),
            to: target.clone(),
            images,
        });
    }
    let all = Homomorphisms::between(&names, &found, [from_name, to_name]);
    let report = Report::verdict(
        true,
        "the first maps into the second, so it has every answer of the second",
    )
    .and(all);
    Ok(found.first().map_or(report.clone(), |it| {
        report.showing(Mapped::of_query(
            &it.from,
            MappedAtoms::of_query(&it.to),
            &it.images,
        ))
    }))
}

fn into_database<'a>(cx: &mut Context<'a>, it: &IntoDatabase<'a>) -> Result<Report> {
    let ((name, from), to, names) = (cx.query(&it.from)?, cx.database(&it.to)?, cx.names());
    let options = HomOptions {
        moving: it.moving,
        fixed: &it.fixed,
        iso: it.iso,
    };
    if options.are_given() {
        let ends = [
            End::of_query(cx, name, &from, false)?,
            End::of_database(&to),
        ];
        return moving::between(cx, ends, &options);
    }
    for cq in from.disjuncts() {
        if let Some(images) = find_match(
            cq.body(),
            &to,
            vec![Term::UNBOUND; cq.var_count()],
            &cx.budget,
        )? {
            let report = found(Some(mapping(cq, &images, |term| names.term(term))));
            return Ok(report.showing(Mapped::of_query(
                cq,
                MappedAtoms::of_database(&to),
                &images,
            )));
        }
    }
    Ok(found(None))
}

fn between_databases<'a>(cx: &mut Context<'a>, it: &BetweenDatabases<'a>) -> Result<Report> {
    let (from, to, names) = (cx.database(&it.from)?, cx.database(&it.to)?, cx.names());
    let options = HomOptions {
        moving: it.moving,
        fixed: &it.fixed,
        iso: it.iso,
    };
    if options.are_given() {
        return moving::between(
            cx,
            [&from, &to].map(|facts| End::of_database(facts)),
            &options,
        );
    }
    if let Some(fact) = from
        .facts()
        .find(|fact| fact.args.iter().all(|term| term.is_const()) && !to.contains(fact))
    {
        let reason = format!(
            "the second lacks {}, and constants stay put",
            names.fact(&fact)
        );
        return Ok(
            Report::verdict(false, reason).note("With `moving` after it, constants may move.")
        );
    }
    let Some(images) = instance_homomorphism(&from, &to, &cx.budget)? else {
        return Ok(found(None));
    };
    let report = found(Some(
        images
            .iter()
            .map(|(&null, &image)| (names.term(null), names.term(image)))
            .collect(),
    ));
    Ok(report.showing(Mapped {
        from: MappedAtoms::of_database(&from),
        to: MappedAtoms::of_database(&to),
        images,
    }))
}

fn keeping(kept: usize, all: usize, noun: &str) -> Report {
    Report::default().text(if kept == all {
        "It is its own core:".into()
    } else {
        format!("The core keeps {kept} of {}:", counted(all, noun))
    })
}

fn of_query<'a>(cx: &mut Context<'a>, it: &OfQuery<'a>) -> Result<Report> {
    let (name, query) = cx.query(&it.query)?;
    let core = Arc::new(core_of_union(&query, &cx.budget)?);
    cx.define_as(it.alias, core.clone())?;
    Ok(
        keeping(core.atoms().count(), query.atoms().count(), "atom").then(cx.union(
            it.alias.unwrap_or(name),
            &core,
            true,
        )),
    )
}

fn of_database<'a>(cx: &mut Context<'a>, it: &OfDatabase<'a>) -> Result<Report> {
    let facts = cx.database(&it.database)?;
    let core = Arc::new(core_of_instance(&facts, &cx.budget)?);
    cx.define_as(it.alias, core.clone())?;
    Ok(keeping(core.len(), facts.len(), "fact")
        .and(cx.facts(&core))
        .counting(core.len(), true))
}
