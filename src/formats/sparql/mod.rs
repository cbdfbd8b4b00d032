//! SPARQL `SELECT` and `ASK` over basic graph patterns, `UNION` and equalities with constants, as UCQs.
//! `?x a C` is the atom `C(x)`, and `?x p ?y` is `p(x,y)`, as in an imported OWL ontology.

mod algebra;
mod bounds;

use algebra::{Condition, Flat, flatten, refuse};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};
use spargebra::{Query, SparqlParser};

use super::owl::vocabulary::{RDF_TYPE, STANDARD_PREFIXES, builtin};
use super::scanner::{from_position, is_word_char};
use super::tokens::{Quotes, tokens};
use super::{file, terms};
use crate::budget::Budget;
use crate::error::{Error, Result, Source, brief};
use crate::logic::{Atom, ConstKind, Cq, Map, OrderedSet, Pred, Term, Ucq, VarNames, local_name};

/// The base of a query that declares none. What follows it is a name in the session.
const SESSION: &str = "omq://session/";

/// Gives names the meaning that they have when typed.
pub trait Resolver {
    fn pred(&mut self, name: &str, arity: usize) -> Result<Pred>;
    fn constant(&mut self, kind: ConstKind, text: &str) -> Result<Term>;
}

/// A condition over our own terms.
enum Read {
    Atom(Atom),
    Equal(Term, Term),
}

/// The query, and a warning if a part of it is ignored.
pub fn read(
    source: &Source,
    resolver: &mut dyn Resolver,
    budget: &Budget,
) -> Result<(Ucq, Option<Error>)> {
    bounds::check(source)?;
    let flat = flat(source, budget)?;
    let mut variables: OrderedSet<String> = flat.answers.iter().cloned().collect();
    let mut conditions = Vec::new();
    for condition in &flat.conditions {
        budget.tick()?;
        conditions.push(match condition {
            Condition::Triple(triple) => Read::Atom(atom(triple, &mut variables, resolver)?),
            Condition::Equal(variable, value) => {
                let variable = term(&variable.clone().into(), &mut variables, resolver)?;
                Read::Equal(variable, term(value, &mut variables, resolver)?)
            }
        });
    }
    // A blank node's name is random, and not every variable's can be typed.
    let mut spare = (1..)
        .map(|number| format!("?v{number}"))
        .filter(|name| !variables.contains(name));
    let names = VarNames::new(variables.iter().map(|name| match name.strip_prefix('?') {
        Some(word) if word.chars().all(is_word_char) => name.clone(),
        _ => spare.next().unwrap_or_default(),
    }));
    let mut disjuncts = Vec::new();
    for places in &flat.disjuncts {
        budget.spend(1 + places.len() + variables.len())?;
        let (mut body, mut values, mut is_possible) = (Vec::new(), Map::default(), true);
        for &at in places {
            match &conditions[at as usize] {
                Read::Atom(atom) => body.push(atom.clone()),
                Read::Equal(variable, value) => {
                    is_possible &= values.entry(*variable).or_insert(*value) == value
                }
            }
        }
        let bound = crate::logic::variables(&body);
        if let Some(var) = (0..flat.answers.len()).find(|var| !bound.contains(var)) {
            let place = if flat.disjuncts.len() > 1 {
                "every branch of the UNION"
            } else {
                "a triple pattern"
            };
            return Err(Error::new(format!(
                "the answer variable `{}` must occur in {place}",
                brief(&variables[var])
            )));
        }
        let value = |term: Term| values.get(&term).copied().unwrap_or(term);
        let (head, body) = (
            (0..flat.answers.len()).map(Term::var),
            body.iter().map(|atom| atom.map(value)),
        );
        disjuncts.extend(is_possible.then(|| Cq::named(head.map(value), body.collect(), &names)));
    }
    let warning = flat
        .is_ordered
        .then(|| Error::new("the query's ORDER BY is ignored: its answers are a set"));
    Ok((Ucq::new(flat.answers.len(), disjuncts), warning))
}

/// The parser recurses, so it runs on a deep stack. It cannot be stopped, and within the bounds it soon ends.
fn flat(source: &Source, budget: &Budget) -> Result<Flat> {
    let (copy, own) = (Source::new(&source.name, &source.text), budget.clone());
    let (sender, receiver) = std::sync::mpsc::channel();
    let job = move || drop(sender.send(parse(&copy).and_then(|query| flatten(query, &own))));
    let started = budget.host().detach(Box::new(job));
    started
        .map_err(|error| Error::new(format!("cannot start a thread: {}", file::cause(&error))))?;
    receiver
        .recv()
        .unwrap_or_else(|_| Err(Error::new("the parser failed on this input")))
}

/// The text with a backslash before each dot inside a local name. The parser refuses a name with several bare ones.
fn with_escaped_dots(source: &Source) -> String {
    let (mut text, mut copied, mut end, mut is_local) = (String::new(), 0, 0, false);
    for token in tokens(&source.text, Quotes::Turtle) {
        let start = source.offset(token);
        let goes_on = || {
            source.text[start..]
                .trim_start_matches('.')
                .starts_with(|c| is_word_char(c) || c == '-')
        };
        is_local &= start == end
            && (token.starts_with(|c| is_word_char(c) || "-%\\".contains(c))
                || token == "." && goes_on());
        if is_local && token == "." {
            text.extend([&source.text[copied..start], "\\"]);
            copied = start;
        }
        is_local |= token == ":"
            && !source.text[..start].ends_with('_')
            && !source.text[start..].starts_with(":.");
        end = start + token.len();
    }
    text + &source.text[copied..]
}

fn parse(source: &Source) -> Result<Query> {
    let parser = || {
        let mut prefixes = STANDARD_PREFIXES.into_iter().chain([("", SESSION)]);
        let based = SparqlParser::new().with_base_iri(SESSION);
        let parser = based
            .and_then(|it| prefixes.try_fold(it, |it, (prefix, iri)| it.with_prefix(prefix, iri)));
        parser.expect("the namespaces are IRIs")
    };
    parser()
        .parse_query(&with_escaped_dots(source))
        .map_err(|error| {
            if parser()
                .parse_update(&source.text)
                .is_ok_and(|update| !update.operations.is_empty())
            {
                return refuse("update language (INSERT, DELETE, LOAD)");
            }
            // The parser gives its position only in its message: `error at LINE:COLUMN: expected ...`.
            let text = error.to_string();
            let mut numbers = text
                .trim_start_matches("error at ")
                .split(':')
                .map(|part| part.parse::<usize>().ok());
            let [line, column] =
                [(); 2].map(|()| numbers.next().flatten().unwrap_or(1).saturating_sub(1));
            let span = from_position(&source.text, line, column);
            match text.contains("Prefix not found") {
                true => source
                    .error(span, "the prefix before this point is not declared")
                    .hint("add `PREFIX ex: <IRI>`"),
                false => source.error(
                    span,
                    "the SPARQL query has a syntax error at or before this point",
                ),
            }
        })
}

fn atom(
    triple: &TriplePattern,
    variables: &mut OrderedSet<String>,
    resolver: &mut dyn Resolver,
) -> Result<Atom> {
    let (name, terms) = match (&triple.predicate, &triple.object) {
        (NamedNodePattern::Variable(_), _) => return Err(refuse("variable predicate")),
        (NamedNodePattern::NamedNode(property), object) if property.as_str() != RDF_TYPE => {
            (property.as_str(), vec![&triple.subject, object])
        }
        (_, TermPattern::NamedNode(class)) => (class.as_str(), vec![&triple.subject]),
        _ => return Err(refuse("variable class, as in `?x a ?c`,")),
    };
    if builtin(name).is_some() {
        let message = format!(
            "`{}` is a part of OWL or RDF itself, and a query asks about the data",
            local_name(name)
        );
        return Err(Error::new(message));
    }
    let pred = resolver.pred(name.trim_start_matches(SESSION), terms.len())?;
    let args = terms
        .into_iter()
        .map(|pattern| term(pattern, variables, resolver));
    Ok(Atom {
        pred,
        args: args.collect::<Result<_>>()?,
    })
}

fn term(
    pattern: &TermPattern,
    variables: &mut OrderedSet<String>,
    resolver: &mut dyn Resolver,
) -> Result<Term> {
    match pattern {
        TermPattern::NamedNode(iri) => {
            let iri = iri.as_str().trim_start_matches(SESSION);
            resolver.constant(terms::iri_kind(iri), iri)
        }
        TermPattern::Literal(literal) => {
            let (kind, text) = terms::owl_value(
                literal.value(),
                literal.language(),
                literal.datatype().as_str(),
            );
            resolver.constant(kind, &text)
        }
        variable => Ok(Term::var(variables.insert_full(variable.to_string()).0)),
    }
}
