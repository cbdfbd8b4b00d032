//! `random`: seeded objects of a chosen class and size.

use std::ops::RangeInclusive;

use super::CLASS;
use crate::commands::kit::*;
use crate::generate::{Class, Drawn, Generator};
use crate::ids::stable_hash;
use crate::logic::Schema;

commands! {
    /// draw an object at random, the same for the same seed
    ///
    /// A CLASS is any that `classify` knows, such as `guarded`, `shy` or `weakly_acyclic`. `egds` adds some egds, mostly
    /// functional dependencies, to the same rules. The sizes are upper bounds: 4 rules, a CQ of arity 1 with 3 atoms,
    /// and 6 facts on 3 constants unless stated. The predicates are those of the schema, or `A/1, B/1, C/1, E/2, R/2`;
    /// a random schema has some of them.
    ///
    /// The draw depends on the seed and on the name. Without `seed` the seed is 1, or in a `search` the one being
    /// tried.
    ///
    ///     random ontology G guarded rules 3 seed 7
    ///     random ontology K weakly_acyclic egds 1
    ///     random database Some over S facts 4
    "random" {
        Rules "ontology" (name: NEW)
            [class: CLASS, "rules" rules: NUMBER, "egds" egds: NUMBER, "over" over: SCHEMA, "seed" seed: NUMBER] => rules;
        Query "query" (name: NEW) ["arity" arity: NUMBER, "atoms" atoms: NUMBER, "over" over: SCHEMA, "seed" seed: NUMBER] => query;
        Data "database" (name: NEW)
            ["facts" facts: NUMBER, "constants" constants: NUMBER, "over" over: SCHEMA, "seed" seed: NUMBER] => database;
        Preds "schema" (name: NEW) ["over" over: SCHEMA, "seed" seed: NUMBER] => schema;
    }
}

const SIGNATURE: [(&str, usize); 5] = [("A", 1), ("B", 1), ("C", 1), ("E", 2), ("R", 2)];

fn value(drawn: &Drawn) -> Arc<dyn Value> {
    match drawn {
        Drawn::Schema(schema) => schema.clone(),
        Drawn::Ontology(ontology, _) => ontology.clone(),
        Drawn::Query(query) => query.clone(),
        Drawn::Database(database) => database.clone(),
    }
}

/// A drawn object, shown as the statement that defines it.
pub struct Definition(pub String, pub Drawn);

impl View for Definition {
    fn view(&self, page: &mut Page, names: &Names) {
        let Definition(name, drawn) = self;
        let (total, lines): (usize, Box<dyn Iterator<Item = String>>) = match drawn {
            Drawn::Schema(schema) => {
                return page.code(1, [format!("schema {name} {}", names.schema(schema))]);
            }
            Drawn::Query(query) => {
                return page.code(1, [format!("query {}.", names.ucq(name, query))]);
            }
            Drawn::Ontology(ontology, _) => {
                (ontology.len(), Box::new(names.theory_lines(ontology)))
            }
            Drawn::Database(database) => (database.len(), Box::new(names.fact_lines(database))),
        };
        let open = format!("{} {name} {{", value(drawn).kind());
        page.code(
            total + 2,
            [open]
                .into_iter()
                .chain(lines.map(|line| format!("  {line}")))
                .chain(["}".to_owned()]),
        );
    }
}

fn size(
    cx: &Context<'_>,
    option: &str,
    given: Option<Number<'_>>,
    usual: usize,
    range: RangeInclusive<usize>,
) -> Result<usize> {
    match given {
        Some(size) if !range.contains(&size) => Err(cx.error(
            size.span,
            format!("`{option}` takes {} to {}", range.start(), range.end()),
        )),
        _ => Ok(given.map_or(usual, |size| *size)),
    }
}

/// Names what `make` draws. In a search that is shrinking, the object that the trial already has stands for it.
fn draw<'a>(
    cx: &mut Context<'a>,
    (name, over, seed): (&str, &Option<ast::SchemaExpr<'a>>, Option<Number<'_>>),
    make: impl FnOnce(&Context<'a>, &mut Generator, &Schema) -> Result<Drawn>,
) -> Result<Report> {
    let over = match over {
        Some(schema) => cx.schema(schema)?,
        None => Arc::new(
            SIGNATURE
                .iter()
                .map(|&(name, arity)| cx.symbols().pred(name, arity))
                .collect(),
        ),
    };
    let (place, trial) = (cx.source.offset(cx.statement), cx.frame.trial.as_ref());
    let seed = seed
        .map(|seed| *seed as u64)
        .or(trial.map(|trial| trial.seed))
        .unwrap_or(1);
    let drawn = match trial.and_then(|trial| trial.drawn.get(&place)) {
        Some((_, drawn)) => drawn.clone(),
        None if over.is_empty() => {
            return Err(Error::new("the schema has no predicate to draw from"));
        }
        None => make(
            cx,
            &mut Generator::over(
                cx.symbols(),
                stable_hash(name.bytes().chain(seed.to_le_bytes())),
                &over,
            ),
            &over,
        )?,
    };
    cx.bind(name, value(&drawn))?;
    if let Some(trial) = &mut cx.frame.trial {
        trial.drawn.insert(place, (name.to_owned(), drawn.clone()));
    }
    Ok(Report::shown(Definition(name.to_owned(), drawn)))
}

fn rules<'a>(cx: &mut Context<'a>, it: &Rules<'a>) -> Result<Report> {
    let (class, rules) = (
        it.class.unwrap_or(Class::Any),
        size(cx, "rules", it.rules, 4, 0..=10_000)?,
    );
    let egds = size(cx, "egds", it.egds, 0, 0..=10_000)?;
    draw(cx, (it.name, &it.over, it.seed), |cx, generator, _| {
        let ontology = generator.ontology_within(class, rules, &cx.clock)?;
        Ok(Drawn::Ontology(
            Arc::new(Theory::new(
                ontology,
                generator.egds(egds),
                Default::default(),
            )),
            class,
        ))
    })
}

fn query<'a>(cx: &mut Context<'a>, it: &Query<'a>) -> Result<Report> {
    let (arity, atoms) = (
        size(cx, "arity", it.arity, 1, 0..=100)?,
        size(cx, "atoms", it.atoms, 3, 1..=1000)?,
    );
    draw(
        cx,
        (it.name, &it.over, it.seed),
        |_, generator, over| match arity > 0 && over.iter().all(|pred| pred.arity() == 0) {
            true => Err(Error::new(
                "no predicate of the schema has a place for an answer",
            )),
            false => Ok(Drawn::Query(Arc::new(generator.cq(arity, atoms).into()))),
        },
    )
}

fn database<'a>(cx: &mut Context<'a>, it: &Data<'a>) -> Result<Report> {
    let (facts, constants) = (
        size(cx, "facts", it.facts, 6, 0..=1_000_000)?,
        size(cx, "constants", it.constants, 3, 1..=1_000_000)?,
    );
    cx.clock.spend(facts)?;
    draw(cx, (it.name, &it.over, it.seed), |_, generator, over| {
        Ok(Drawn::Database(Arc::new(
            generator.database(over, facts, constants),
        )))
    })
}

fn schema<'a>(cx: &mut Context<'a>, it: &Preds<'a>) -> Result<Report> {
    draw(cx, (it.name, &it.over, it.seed), |_, generator, over| {
        Ok(Drawn::Schema(Arc::new(
            over.intersection(&generator.schema()).copied().collect(),
        )))
    })
}
