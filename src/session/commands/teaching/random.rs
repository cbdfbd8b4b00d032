//! `random`: seeded objects of a chosen class and size.

use std::sync::Arc;

use super::Command;
use crate::error::Result;
use crate::generate::{Class, Drawn, Generator};
use crate::ids::stable_hash;
use crate::logic::Schema;
use crate::session::{Context, Value};
use crate::syntax::Args;

pub const RANDOM: Command = Command {
    name: "random",
    usage: &[
        "random ontology NAME [CLASS] [rules N] [over SCHEMA] [seed N]",
        "random query NAME [arity N] [atoms N] [over SCHEMA] [seed N]",
        "random database NAME [facts N] [constants N] [over SCHEMA] [seed N]",
        "random schema NAME [over SCHEMA] [seed N]",
    ],
    summary: "draw an object at random, the same for the same seed",
    details: "A CLASS is `linear`, `guarded`, `non_recursive`, `sticky` or `full`. The sizes are upper bounds: 4 rules, a CQ \
        of arity 1 with 3 atoms, and 6 facts on 3 constants unless stated. The predicates are those of the schema, or \
        `A/1, B/1, C/1, E/2, R/2`; a random schema has some of them.\n\n\
        The draw depends on the seed and on the name. Without `seed` the seed is 1, or in a `search` the one being tried.",
    example: "random ontology G guarded rules 3 seed 7\nrandom database Some over S facts 4",
    run: random,
};

const SIGNATURE: [(&str, usize); 5] = [("A", 1), ("B", 1), ("C", 1), ("E", 2), ("R", 2)];

/// Each size: the kind that has it, its keyword, its default and its range.
const SIZES: [(&str, &str, usize, std::ops::RangeInclusive<usize>); 5] = [
    ("ontology", "rules", 4, 0..=10_000),
    ("query", "arity", 1, 0..=100),
    ("query", "atoms", 3, 1..=1000),
    ("database", "facts", 6, 0..=1_000_000),
    ("database", "constants", 3, 1..=1_000_000),
];

pub fn value(drawn: &Drawn) -> Arc<dyn Value> {
    match drawn {
        Drawn::Schema(schema) => schema.clone(),
        Drawn::Ontology(ontology, _) => ontology.clone(),
        Drawn::Query(query) => query.clone(),
        Drawn::Database(database) => database.clone(),
    }
}

/// Lists the statement that defines a drawn object.
pub fn report(cx: &mut Context<'_>, name: &str, drawn: &Drawn) {
    let names = cx.names();
    let (total, lines): (usize, Box<dyn Iterator<Item = String>>) = match drawn {
        Drawn::Schema(schema) => return cx.out.code(1, [format!("schema {name} {}", names.schema(schema))]),
        Drawn::Query(query) => return cx.out.code(1, [format!("query {}.", names.ucq(name, query))]),
        Drawn::Ontology(ontology, _) => (ontology.rules().len(), Box::new(names.rule_lines(ontology))),
        Drawn::Database(database) => (database.len(), Box::new(names.fact_lines(database))),
    };
    let open = format!("{} {name} {{", value(drawn).kind());
    cx.out.code(total + 2, [open].into_iter().chain(lines.map(|line| format!("  {line}"))).chain(["}".to_owned()]));
}

fn random<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let kind = args.choice(&["ontology", "query", "database", "schema"]);
    let kind = kind.ok_or_else(|| args.expected("`ontology`, `query`, `database` or `schema`"))?;
    let name = args.name("a name")?;
    let (mut class, mut sizes) = (Class::Any, SIZES.map(|(_, _, default, _)| default));
    let mut seed = cx.frame.trial.as_ref().map_or(1, |trial| trial.seed);
    let mut over: Arc<Schema> =
        Arc::new(SIGNATURE.iter().map(|&(name, arity)| cx.symbols().pred(name, arity)).collect());
    while !args.at_end() {
        let start = args.clone();
        let word =
            args.option(&[&["seed"], &["over"], &["rules"], &["arity"], &["atoms"], &["facts"], &["constants"]])?;
        if word == Some("seed") {
            seed = args.count("a seed")? as u64;
        } else if word == Some("over") {
            over = cx.schema(&args.schema()?)?;
        } else if let Some(at) = SIZES.iter().position(|size| size.0 == kind && word == Some(size.1)) {
            let (span, (_, size, _, range)) = (args.rest(), &SIZES[at]);
            sizes[at] = args.count("a number")?;
            if !range.contains(&sizes[at]) {
                return Err(cx.error(span, format!("`{size}` takes {} to {}", range.start(), range.end())));
            }
        } else if kind == "ontology"
            && word.is_none()
            && class == Class::Any
            && let Some(named) = super::class(args)
        {
            class = named;
        } else {
            let form = RANDOM.usage.iter().find(|form| form.contains(kind)).unwrap_or(&"");
            return Err(start.expected("an option").hint(format!("the form is `{form}`")));
        }
    }
    let [rules, arity, atoms, facts, constants] = sizes;
    let place = cx.source.offset(cx.statement);
    let drawn = match cx.frame.trial.as_ref().and_then(|trial| trial.drawn.get(&place)) {
        Some((_, drawn)) => drawn.clone(),
        None if over.is_empty() => return Err(cx.error(cx.statement, "the schema has no predicate to draw from")),
        None => {
            let mut generator =
                Generator::over(cx.symbols(), stable_hash(name.bytes().chain(seed.to_le_bytes())), &over);
            match kind {
                "ontology" => Drawn::Ontology(Arc::new(generator.ontology_within(class, rules, &cx.clock)?), class),
                "query" if arity > 0 && over.iter().all(|pred| pred.arity() == 0) => {
                    return Err(cx.error(cx.statement, "no predicate of the schema has a place for an answer"));
                }
                "query" => Drawn::Query(Arc::new(generator.cq(arity, atoms).into())),
                "database" => {
                    cx.clock.spend(facts)?;
                    Drawn::Database(Arc::new(generator.database(&over, facts, constants)))
                }
                _ => {
                    let kept = generator.schema();
                    Drawn::Schema(Arc::new(over.intersection(&kept).copied().collect()))
                }
            }
        }
    };
    cx.bind(name, value(&drawn))?;
    match &mut cx.frame.trial {
        Some(trial) => drop(trial.drawn.insert(place, (name.to_owned(), drawn))),
        None => report(cx, name, &drawn),
    }
    Ok(())
}
