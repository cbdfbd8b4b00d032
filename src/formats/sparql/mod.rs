//! SPARQL `SELECT` and `ASK` over basic graph patterns and `UNION`, as UCQs.
//! `?x a C` is the atom `C(x)`, and `?x p ?y` is `p(x,y)`, as in an imported OWL ontology.

mod bounds;

use spargebra::algebra::GraphPattern;
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};
use spargebra::{Query, SparqlParser};

use super::owl::vocabulary::{RDF_TYPE, builtin};
use super::scanner::{from_position, is_word_char};
use super::{terms, worker};
use crate::budget::Budget;
use crate::error::{Error, Result, Source, brief};
use crate::logic::{Atom, ConstKind, Cq, OrderedSet, Pred, Term, Ucq, VarNames, local_name};

const MAX_DISJUNCTS: usize = 100_000;
/// The base of a query that declares none. What follows it is a name in the session.
const SESSION: &str = "omq://session/";

/// Gives names the meaning that they have when typed.
pub trait Resolver {
    fn pred(&mut self, name: &str, arity: usize) -> Result<Pred>;
    fn constant(&mut self, kind: ConstKind, text: &str) -> Result<Term>;
}

/// A query with its unions multiplied out.
struct Flat {
    answers: Vec<String>,
    triples: Vec<TriplePattern>,
    /// The positions of each disjunct's triples.
    disjuncts: Vec<Vec<u32>>,
}

fn refuse(what: &str) -> Error {
    Error::new(format!("SPARQL's {what} is not supported"))
        .hint("a query is SELECT or ASK over triple patterns and UNION")
}

pub fn read(source: &Source, resolver: &mut dyn Resolver, budget: &Budget) -> Result<Ucq> {
    bounds::check(source)?;
    let copy = Source::new(&source.name, &source.text);
    let flat = worker::supervise(budget, move |budget| flatten(parse(&copy)?, budget))?;
    let mut variables: OrderedSet<String> = flat.answers.iter().cloned().collect();
    let atoms = flat.triples.iter().map(|triple| {
        budget.tick()?;
        atom(triple, &mut variables, resolver)
    });
    let atoms = atoms.collect::<Result<Vec<_>>>()?;
    // A blank node's name is random, and not every variable's can be typed.
    let mut spare = (1..).map(|number| format!("?v{number}")).filter(|name| !variables.contains(name));
    let names = VarNames::new(variables.iter().map(|name| match name.strip_prefix('?') {
        Some(word) if word.chars().all(is_word_char) => name.clone(),
        _ => spare.next().unwrap_or_default(),
    }));
    let mut disjuncts = Vec::new();
    for triples in &flat.disjuncts {
        budget.spend(1 + triples.len() + variables.len())?;
        let body: Vec<Atom> = triples.iter().map(|&at| atoms[at as usize].clone()).collect();
        let bound = crate::logic::variables(&body);
        if let Some(var) = (0..flat.answers.len()).find(|var| !bound.contains(var)) {
            let place = if flat.disjuncts.len() > 1 { "every branch of the UNION" } else { "a triple pattern" };
            return Err(Error::new(format!("the answer variable `{}` must occur in {place}", brief(&variables[var]))));
        }
        disjuncts.push(Cq::named((0..flat.answers.len()).map(Term::var), body, &names));
    }
    Ok(Ucq::new(flat.answers.len(), disjuncts))
}

fn parse(source: &Source) -> Result<Query> {
    let parser = || SparqlParser::new().with_base_iri(SESSION).and_then(|parser| parser.with_prefix("", SESSION));
    let parser = || parser().expect("the base is an IRI");
    parser().parse_query(&source.text).map_err(|error| {
        if parser().parse_update(&source.text).is_ok_and(|update| !update.operations.is_empty()) {
            return refuse("update language (INSERT, DELETE, LOAD)");
        }
        // The parser gives its position only in its message: `error at LINE:COLUMN: expected ...`.
        let text = error.to_string();
        let mut numbers = text.trim_start_matches("error at ").split(':').map(|part| part.parse::<usize>().ok());
        let [line, column] = [(); 2].map(|()| numbers.next().flatten().unwrap_or(1).saturating_sub(1));
        let span = from_position(&source.text, line, column);
        match text.contains("Prefix not found") {
            true => source.error(span, "the prefix before this point is not declared").hint("add `PREFIX ex: <IRI>`"),
            false => source.error(span, "the SPARQL query has a syntax error at or before this point"),
        }
    })
}

fn flatten(query: Query, budget: &Budget) -> Result<Flat> {
    let (mut pattern, is_select) = match query {
        Query::Select { dataset: Some(_), .. } | Query::Ask { dataset: Some(_), .. } => return Err(refuse("FROM")),
        Query::Select { pattern, .. } => (pattern, true),
        Query::Ask { pattern, .. } => (pattern, false),
        Query::Construct { .. } => return Err(refuse("CONSTRUCT")),
        Query::Describe { .. } => return Err(refuse("DESCRIBE")),
    };
    if let GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } = pattern {
        pattern = *inner;
    }
    let mut answers = Vec::new();
    if let GraphPattern::Project { inner, variables } = pattern {
        answers.extend(variables.iter().filter(|_| is_select).map(ToString::to_string));
        pattern = *inner;
    }
    let mut triples = Vec::new();
    let disjuncts = multiply_out(pattern, &mut triples, budget)?;
    Ok(Flat { answers, triples, disjuncts })
}

fn multiply_out(pattern: GraphPattern, triples: &mut Vec<TriplePattern>, budget: &Budget) -> Result<Vec<Vec<u32>>> {
    enum Task {
        Read(GraphPattern),
        Join,
        Union,
    }
    let (mut tasks, mut results) = (vec![Task::Read(pattern)], Vec::<Vec<Vec<u32>>>::new());
    while let Some(task) = tasks.pop() {
        match task {
            Task::Read(GraphPattern::Bgp { patterns }) => {
                results.push(vec![(triples.len() as u32..).take(patterns.len()).collect()]);
                triples.extend(patterns);
            }
            Task::Read(GraphPattern::Join { left, right }) => {
                tasks.extend([Task::Join, Task::Read(*right), Task::Read(*left)]);
            }
            Task::Read(GraphPattern::Union { left, right }) => {
                tasks.extend([Task::Union, Task::Read(*right), Task::Read(*left)]);
            }
            Task::Read(other) => return Err(refuse(feature(&other))),
            Task::Join | Task::Union => {
                let (right, mut left) = (results.pop().unwrap_or_default(), results.pop().unwrap_or_default());
                let is_union = matches!(task, Task::Union);
                let count = if is_union { left.len() + right.len() } else { left.len().saturating_mul(right.len()) };
                if count > MAX_DISJUNCTS {
                    return Err(Error::new(format!(
                        "the unions make more than {MAX_DISJUNCTS} CQs, which is the limit"
                    )));
                } else if is_union {
                    left.extend(right);
                } else if let [only] = &right[..] {
                    left.iter_mut().try_for_each(|cq| budget.spend(1 + only.len()).map(|()| cq.extend(only)))?;
                } else {
                    let pairs = left.iter().flat_map(|left| right.iter().map(move |right| [&left[..], right].concat()));
                    left = pairs.map(|cq| budget.spend(1 + cq.len()).map(|()| cq)).collect::<Result<_, _>>()?;
                }
                results.push(left);
            }
        }
    }
    Ok(results.pop().unwrap_or_default())
}

/// The keyword behind a pattern that is no UCQ.
fn feature(mut pattern: &GraphPattern) -> &'static str {
    let outer = match pattern {
        GraphPattern::Path { .. } => "property path with `*`, `+`, `?`, `|` or `!`",
        GraphPattern::LeftJoin { .. } => "OPTIONAL",
        GraphPattern::Filter { .. } => "FILTER",
        GraphPattern::Graph { .. } => "GRAPH",
        GraphPattern::Extend { .. } => "BIND (or AS)",
        GraphPattern::Minus { .. } => "MINUS",
        GraphPattern::Values { .. } => "VALUES",
        GraphPattern::OrderBy { .. } => "ORDER BY",
        GraphPattern::Slice { .. } => "LIMIT (or OFFSET)",
        GraphPattern::Service { .. } => "SERVICE",
        _ => "subquery",
    };
    while let GraphPattern::Extend { inner, .. } | GraphPattern::Filter { inner, .. } = pattern {
        pattern = inner;
    }
    if matches!(pattern, GraphPattern::Group { .. }) { "aggregation (GROUP BY, HAVING, COUNT)" } else { outer }
}

fn atom(triple: &TriplePattern, variables: &mut OrderedSet<String>, resolver: &mut dyn Resolver) -> Result<Atom> {
    let (name, terms) = match (&triple.predicate, &triple.object) {
        (NamedNodePattern::Variable(_), _) => return Err(refuse("variable predicate")),
        (NamedNodePattern::NamedNode(property), object) if property.as_str() != RDF_TYPE => {
            (property.as_str(), vec![&triple.subject, object])
        }
        (_, TermPattern::NamedNode(class)) => (class.as_str(), vec![&triple.subject]),
        _ => return Err(refuse("variable class, as in `?x a ?c`,")),
    };
    if builtin(name).is_some() {
        let message = format!("`{}` is a part of OWL or RDF itself, and a query asks about the data", local_name(name));
        return Err(Error::new(message));
    }
    let pred = resolver.pred(name.trim_start_matches(SESSION), terms.len())?;
    let args = terms.into_iter().map(|term| match term {
        TermPattern::NamedNode(iri) => {
            let iri = iri.as_str().trim_start_matches(SESSION);
            resolver.constant(terms::iri_kind(iri), iri)
        }
        TermPattern::Literal(literal) => {
            let (kind, text) = terms::literal(literal.value(), literal.language(), literal.datatype().as_str());
            resolver.constant(kind, &text)
        }
        variable => Ok(Term::var(variables.insert_full(variable.to_string()).0)),
    });
    Ok(Atom { pred, args: args.collect::<Result<_>>()? })
}
