//! The grammar of terms, atoms and `{ }` blocks.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while1};
use nom::character::complete::{char, digit1};
use nom::combinator::{consumed as with_span, not, opt};
use nom::sequence::{preceded, terminated};

use super::ast::{Atom, Clause, Pred, Term, TermKind};
use super::description::axiom;
use super::formula::AND;
use super::rules::rule;
use super::shorthand::shorthand;
use super::token::{
    Parsed, advise, blank, consumed, identifier, iri, is_word_char, keyword, number, paced, refuse,
    required, sign, string,
};
use crate::budget::Budget;
use crate::logic::{ConstKind, MAX_ARGUMENTS, Note, local_name};

pub const MISPLACED_EQUALITY: &str =
    "an equality stands only in the head of a rule: elsewhere, write one term for both sides";

pub fn term(input: &str) -> Parsed<'_, Term<'_>> {
    let null = (tag("_:"), take_while1(is_word_char)).map(|_| TermKind::Null);
    let variable = (char('?'), take_while1(is_word_char)).map(|_| TermKind::Variable);
    let number = number.map(|text| TermKind::Constant(ConstKind::Plain, text.into()));
    let iri = iri.map(|text| {
        TermKind::Constant(
            if local_name(&text) == text {
                ConstKind::Plain
            } else {
                ConstKind::Iri
            },
            text,
        )
    });
    let input = blank(input);
    if let Some((rest, span)) = input
        .strip_prefix('!')
        .and_then(|name| take_while1::<_, _, ()>(is_word_char)(name).ok())
    {
        return Ok((
            rest,
            Term {
                span,
                kind: TermKind::Existential,
            },
        ));
    }
    let (rest, (span, kind)) = with_span(alt((
        null,
        identifier.map(|_| TermKind::Bare),
        variable,
        number,
        literal,
        iri,
    )))
    .parse(input)?;
    if rest.starts_with(is_word_char) {
        return refuse(
            input,
            "a constant that is neither a number nor an identifier needs double quotes",
        );
    }
    Ok((rest, Term { span, kind }))
}

/// `"text"`, `"text"@language` or `"text"^^<datatype>`.
fn literal(input: &str) -> Parsed<'_, TermKind<'_>> {
    let (rest, text) = string(input)?;
    let language = preceded(
        char('@'),
        take_while1(|c: char| c.is_ascii_alphanumeric() || c == '-'),
    );
    let (rest, suffix) = opt(alt((
        language.map(|language: &str| {
            (
                ConstKind::Tagged,
                format!("{text}@{}", language.to_ascii_lowercase()),
            )
        }),
        preceded(tag("^^"), required("a datatype in `< >`", iri))
            .map(|iri| (ConstKind::Typed, format!("{text}^^{iri}"))),
    )))
    .parse(rest)?;
    Ok((
        rest,
        suffix.map_or(
            TermKind::Constant(ConstKind::Plain, text),
            |(kind, text)| TermKind::Constant(kind, text.into()),
        ),
    ))
}

pub fn pred(input: &str) -> Parsed<'_, Pred<'_>> {
    let name = alt((identifier.map(Into::into), iri));
    let (rest, (span, (helper, name))) = with_span((opt(char('$')), name)).parse(blank(input))?;
    let (rest, arity) = opt(preceded(
        (sign(&["/"]), not(char('\\'))),
        required("an arity", preceded(|i| Ok((blank(i), ())), digit1)),
    ))
    .parse(rest)?;
    let arity = arity.map(|digits: &str| digits.parse().unwrap_or(usize::MAX));
    Ok((
        rest,
        Pred {
            span,
            name,
            helper: helper.is_some(),
            arity,
        },
    ))
}

/// `(t, ..., t)`.
pub fn arguments(input: &str) -> Parsed<'_, Vec<Term<'_>>> {
    let (mut rest, open) = sign(&["("])(input)?;
    if let Ok((rest, _)) = sign(&[")"])(rest) {
        return Ok((rest, Vec::new()));
    }
    let mut terms = Vec::with_capacity(2);
    loop {
        if terms.len() == MAX_ARGUMENTS {
            return refuse(
                open,
                format!("there are more than {MAX_ARGUMENTS} arguments here, which is the limit"),
            );
        }
        let (after, found) = required("a variable or a constant", term)(rest)?;
        terms.push(found);
        let comma;
        (rest, comma) = opt(sign(&[","])).parse(after)?;
        if comma.is_none() {
            break;
        }
    }
    if blank(rest).starts_with('(') {
        let hint = "`A(x) -> R(x,f(x))` is written `A(x) -> exists y. R(x,y).`";
        return advise(
            blank(rest),
            "function terms are not supported: use an existential variable",
            hint,
        );
    }
    let (rest, _) = required("`,` or `)`", sign(&[")"]))(rest)?;
    Ok((rest, terms))
}

pub fn atom(input: &str) -> Parsed<'_, Atom<'_>> {
    let input = blank(input);
    let plain = (pred, opt(arguments)).parse(input);
    if let Ok((rest, (pred, Some(args)))) = plain {
        return Ok((
            rest,
            Atom {
                span: consumed(input, rest),
                pred,
                args,
            },
        ));
    }
    let negated = input.starts_with(['¬', '~', '!']) || input.starts_with("\\+");
    if negated
        || (keyword("not"), pred).parse(input).is_ok()
        || (char('-'), pred).parse(input).is_ok()
    {
        return refuse(
            input,
            "negation is not supported: to forbid something, write `body -> false.`",
        );
    }
    if let Ok((rest, _)) = term(input) {
        if sign(&["!=", "≠", "<>"])(rest).is_ok() {
            return refuse(
                blank(rest),
                "inequality is not supported: two constants always differ",
            );
        }
        if equals(rest).is_ok() {
            return refuse(blank(rest), MISPLACED_EQUALITY);
        }
    }
    plain.map(|(rest, (pred, _))| {
        (
            rest,
            Atom {
                span: consumed(input, rest),
                pred,
                args: Vec::new(),
            },
        )
    })
}

pub fn equals(input: &str) -> Parsed<'_, &str> {
    terminated(sign(&["=", "≈"]), not(char('>'))).parse(input)
}

/// `{ item. item. }`. The last separator is optional.
fn block<'a, T>(
    input: &'a str,
    clock: &Budget,
    mut item: impl FnMut(&'a str) -> Parsed<'a, T>,
    separators: &'static [&'static str],
    expected: &'static str,
) -> Parsed<'a, Vec<T>> {
    let (mut rest, open) = sign(&["{"])(input)?;
    let mut items = Vec::new();
    loop {
        if let Ok((rest, _)) = sign(&["}"])(rest) {
            return Ok((rest, items));
        }
        if blank(rest).is_empty() {
            return refuse(open, "this `{` is never closed");
        }
        let (after, found) = item(rest)?;
        paced(after, clock, rest.len() - after.len())?;
        items.push(found);
        rest = match blank(after).chars().next() {
            None | Some('}') => after,
            _ => required(expected, sign(separators))(after)?.0,
        };
    }
}

/// An item of an ontology's block, without its dot.
fn clause<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, Clause<'a>> {
    if let Ok((rest, (span, key))) = (identifier, string).parse(input)
        && Note::WORDS.contains(&span)
    {
        return required("a string", string)
            .map(|text| Clause::Note {
                span,
                key: key.clone(),
                text,
            })
            .parse(rest);
    }
    if let (rest, Some(found)) = opt(|rest| shorthand(rest, clock)).parse(input)? {
        return Ok((rest, Clause::Shorthand(Box::new(found))));
    }
    let as_rule = match rule(input, clock) {
        Ok((rest, rule)) => return Ok((rest, Clause::Rule(rule))),
        Err(fault) => fault,
    };
    let as_axiom = axiom(input, clock).map(|(rest, axiom)| (rest, Clause::Axiom(Box::new(axiom))));
    as_axiom.map_err(|as_axiom| match (as_axiom, &as_rule) {
        (nom::Err::Error(mild), nom::Err::Failure(other)) if mild.beats(other) => {
            nom::Err::Failure(mild)
        }
        (nom::Err::Error(_), _) => as_rule,
        (sure, _) => sure,
    })
}

const RULE_END: &str = "`,` or the `.` that ends the rule";

pub fn rules<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, Vec<Clause<'a>>> {
    block(input, clock, |rest| clause(rest, clock), &["."], RULE_END)
}

/// Facts up to a dot or the end, if they are what comes next.
fn sentence(mut input: &str) -> Option<(&str, Vec<Atom<'_>>)> {
    let mut facts = Vec::new();
    loop {
        let (rest, (fact, more)) = (atom, opt(sign(AND))).parse(input).ok()?;
        facts.push(fact);
        input = blank(rest);
        if more.is_none() {
            return (input.is_empty() || input.starts_with('.')).then_some((input, facts));
        }
    }
}

/// Rules and facts outside any block, up to the end of the statement.
pub fn loose<'a>(
    mut input: &'a str,
    clock: &Budget,
) -> Parsed<'a, (Vec<Clause<'a>>, Vec<Atom<'a>>)> {
    let (mut clauses, mut facts) = (Vec::new(), Vec::new());
    loop {
        let rest = if let Some((rest, found)) = sentence(input) {
            facts.extend(found);
            rest
        } else {
            let (rest, found) = clause(input, clock)?;
            clauses.push(found);
            rest
        };
        paced(rest, clock, input.len() - rest.len())?;
        input = if blank(rest).is_empty() {
            rest
        } else {
            required(RULE_END, sign(&["."]))(rest)?.0
        };
        if blank(input).is_empty() {
            return Ok((input, (clauses, facts)));
        }
    }
}

pub fn facts<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, Vec<Atom<'a>>> {
    block(
        input,
        clock,
        required("a fact", atom),
        &[".", ",", "∧"],
        "the `.` that ends the fact",
    )
}

pub fn preds<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, Vec<Pred<'a>>> {
    block(
        input,
        clock,
        required("a predicate with its arity, as in `R/2`", pred),
        &[",", "."],
        "`,` or `}`",
    )
}
