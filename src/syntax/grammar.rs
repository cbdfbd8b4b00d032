//! The grammar of terms, atoms, rules, queries and `{ }` blocks. It has no recursion, so nesting costs no stack.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while1};
use nom::character::complete::{char, digit1};
use nom::combinator::{consumed as with_span, not, opt};
use nom::sequence::{preceded, terminated};

use super::ast::{Atom, Clause, Disjunct, Equality, Pred, Query, Rule, Term, TermKind};
use super::shorthand::shorthand;
use super::token::{
    Parsed, blank, consumed, identifier, iri, is_word_char, keyword, label, mismatch, number, paced, refuse, required,
    sign, string,
};
use crate::budget::Budget;
use crate::logic::{ConstKind, Note, local_name};

/// The most arguments that a typed atom may have.
pub const MAX_ARITY: usize = 10_000;
const AND: &[&str] = &[",", "∧", "&"];
const OR: &[&str] = &["|", "∨"];
const ARROW: &[&str] = &["->", "→", "⟶"];
const IF: &[&str] = &[":-", "←"];
const MISPLACED_EQUALITY: &str =
    "an equality stands only in the head of a rule: elsewhere, write one term for both sides";

pub fn term(input: &str) -> Parsed<'_, Term<'_>> {
    let null = (tag("_:"), take_while1(is_word_char)).map(|_| TermKind::Null);
    let variable = (char('?'), take_while1(is_word_char)).map(|_| TermKind::Variable);
    let number = number.map(|text| TermKind::Constant(ConstKind::Plain, text.into()));
    let iri = iri.map(|text| {
        TermKind::Constant(if local_name(&text) == text { ConstKind::Plain } else { ConstKind::Iri }, text)
    });
    let input = blank(input);
    let (rest, (span, kind)) =
        with_span(alt((null, identifier.map(|_| TermKind::Bare), variable, number, literal, iri))).parse(input)?;
    if rest.starts_with(is_word_char) {
        return refuse(input, "a constant that is neither a number nor an identifier needs double quotes");
    }
    Ok((rest, Term { span, kind }))
}

/// `"text"`, `"text"@language` or `"text"^^<datatype>`.
fn literal(input: &str) -> Parsed<'_, TermKind<'_>> {
    let (rest, text) = string(input)?;
    let language = preceded(char('@'), take_while1(|c: char| c.is_ascii_alphanumeric() || c == '-'));
    let (rest, suffix) = opt(alt((
        language.map(|language: &str| (ConstKind::Tagged, format!("{text}@{}", language.to_ascii_lowercase()))),
        preceded(tag("^^"), required("a datatype in `< >`", iri))
            .map(|iri| (ConstKind::Typed, format!("{text}^^{iri}"))),
    )))
    .parse(rest)?;
    Ok((
        rest,
        suffix.map_or(TermKind::Constant(ConstKind::Plain, text), |(kind, text)| TermKind::Constant(kind, text.into())),
    ))
}

pub fn pred(input: &str) -> Parsed<'_, Pred<'_>> {
    let name = alt((identifier.map(Into::into), iri));
    let (rest, (span, (helper, name))) = with_span((opt(char('$')), name)).parse(blank(input))?;
    let (rest, arity) =
        opt(preceded(sign(&["/"]), required("an arity", preceded(|i| Ok((blank(i), ())), digit1)))).parse(rest)?;
    let arity = arity.map(|digits: &str| digits.parse().unwrap_or(usize::MAX));
    Ok((rest, Pred { span, name, helper: helper.is_some(), arity }))
}

/// `(t, ..., t)`.
pub fn arguments(input: &str) -> Parsed<'_, Vec<Term<'_>>> {
    let (mut rest, open) = sign(&["("])(input)?;
    if let Ok((rest, _)) = sign(&[")"])(rest) {
        return Ok((rest, Vec::new()));
    }
    let mut terms = Vec::with_capacity(2);
    loop {
        if terms.len() == MAX_ARITY {
            return refuse(open, format!("there are more than {MAX_ARITY} arguments here, which is the limit"));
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
        return refuse(blank(rest), "function terms are not supported: use an existential variable");
    }
    let (rest, _) = required("`,` or `)`", sign(&[")"]))(rest)?;
    Ok((rest, terms))
}

pub fn atom(input: &str) -> Parsed<'_, Atom<'_>> {
    let input = blank(input);
    let plain = (pred, opt(arguments)).parse(input);
    if let Ok((rest, (pred, Some(args)))) = plain {
        return Ok((rest, Atom { span: consumed(input, rest), pred, args }));
    }
    let negated = input.starts_with(['¬', '~', '!']) || input.starts_with("\\+");
    if negated || (keyword("not"), pred).parse(input).is_ok() || (char('-'), pred).parse(input).is_ok() {
        return refuse(input, "negation is not supported: to forbid something, write `body -> false.`");
    }
    if let Ok((rest, _)) = term(input) {
        if sign(&["!=", "≠", "<>"])(rest).is_ok() {
            return refuse(blank(rest), "inequality is not supported: two constants always differ");
        }
        if equals(rest).is_ok() {
            return refuse(blank(rest), MISPLACED_EQUALITY);
        }
    }
    plain.map(|(rest, (pred, _))| (rest, Atom { span: consumed(input, rest), pred, args: Vec::new() }))
}

fn equals(input: &str) -> Parsed<'_, &str> {
    terminated(sign(&["=", "≈"]), not(char('>'))).parse(input)
}

/// `s = t`.
fn equality(input: &str) -> Parsed<'_, Equality<'_>> {
    (term, equals, required("a variable or a constant", term)).map(|(left, _, right)| [left, right]).parse(input)
}

/// A keyword where it is not a predicate.
fn bare<'a>(word: &'static str, signs: &'static [&'static str]) -> impl Fn(&'a str) -> Parsed<'a, &'a str> {
    move |input| alt((terminated(keyword(word), not(sign(&["(", "/"]))), sign(signs))).parse(input)
}

/// Atoms joined by commas. `true` adds none; `None` is `false`. Equalities are an error, unless they have a list to go to.
fn conjunction<'a>(
    mut input: &'a str,
    clock: &Budget,
    mut equalities: Option<&mut Vec<Equality<'a>>>,
) -> Parsed<'a, Option<Vec<Atom<'a>>>> {
    if let Ok((rest, _)) = bare("false", &["⊥"])(input) {
        return Ok((rest, None));
    }
    let mut atoms = Vec::with_capacity(1);
    loop {
        let (rest, found) = match (equalities.as_mut(), opt(equality).parse(input)?) {
            (Some(equalities), (rest, Some(found))) => {
                equalities.push(found);
                (rest, None)
            }
            _ => required("an atom", alt((bare("true", &["⊤"]).map(|_| None), atom.map(Some))))(input)?,
        };
        paced(rest, clock, input.len() - rest.len())?;
        atoms.extend(found);
        let Ok((rest, _)) = sign(AND)(rest) else { return Ok((rest, Some(atoms))) };
        input = rest;
    }
}

/// `exists y, z.` The commas and the dot are optional.
fn quantifier<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, Vec<Term<'a>>> {
    let (mut rest, _) = (bare("exists", &["∃"]), not(sign(&[".", ",", "->", "}"]))).parse(input)?;
    let mut variables = Vec::new();
    let mut variable =
        terminated(alt((preceded(sign(&["?"]), take_while1(is_word_char)), identifier)), not(sign(&["("])));
    while let Ok((after, _)) = variable.parse(rest) {
        variables.push(term(paced(rest, clock, 1)?.0)?.1);
        rest = opt(alt((sign(&[","]), bare("exists", &["∃"])))).parse(after)?.0;
    }
    if variables.is_empty() {
        return required("an existential variable", mismatch)(rest);
    }
    Ok((opt(sign(&[".", ":"])).parse(rest)?.0, variables))
}

/// One side of a rule.
struct Side<'a> {
    exists: Option<Vec<Term<'a>>>,
    /// `None` for `false`.
    atoms: Option<Vec<Atom<'a>>>,
    equalities: Vec<Equality<'a>>,
}

fn side<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, Side<'a>> {
    let mut equalities = Vec::new();
    let mut conjunction = |rest| conjunction(rest, clock, Some(&mut equalities));
    let (rest, exists) = opt(|rest| quantifier(rest, clock)).parse(input)?;
    let (rest, atoms) = match sign(&["("])(rest) {
        Ok((inside, _)) => terminated(conjunction, required("`,` or `)`", sign(&[")"]))).parse(inside)?,
        Err(_) => conjunction(rest)?,
    };
    if sign(OR)(rest).is_ok() {
        return refuse(blank(rest), "a disjunctive head or body is not supported: each side of a tgd is a conjunction");
    }
    Ok((rest, Side { exists, atoms, equalities }))
}

fn rule<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, Rule<'a>> {
    let (start, label) = opt(label).parse(input)?;
    let start = blank(start);
    let (rest, left) = side(start, clock)?;
    let (rest, arrow) = required("`,`, `->` or `:-`", alt((sign(ARROW), sign(IF))))(rest)?;
    let (rest, right) = side(rest, clock)?;
    let (body, Side { exists, atoms: head, equalities }) =
        if ARROW.contains(&arrow) { (left, right) } else { (right, left) };
    if let Some([side, _]) = body.equalities.first() {
        return refuse(side.span, MISPLACED_EQUALITY);
    }
    match body.atoms {
        _ if body.exists.is_some() => refuse(start, "`exists` belongs in the head of a rule"),
        None => refuse(start, "the body of a rule cannot be `false`"),
        _ if head.as_ref().is_some_and(Vec::is_empty) && equalities.is_empty() => {
            refuse(start, "a rule with the head `true` says nothing")
        }
        Some(body) => Ok((rest, Rule { label, body, exists, head, equalities })),
    }
}

/// `q(x) :-`.
pub fn query_head(input: &str) -> Parsed<'_, (&str, Vec<Term<'_>>)> {
    (identifier, opt(arguments), sign(IF)).map(|(name, head, _)| (name, head.unwrap_or_default())).parse(input)
}

/// `q(x) :- A(x) | B(x) | q("k") :- C(y).` A disjunct without a head takes the first one.
pub fn query<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, Query<'a>> {
    let (rest, (name, head)) = (required("a name", identifier), opt(arguments)).parse(input)?;
    let (mut rest, _) = required("`:-`", sign(IF))(rest)?;
    rest = opt(sign(OR)).parse(rest)?.0;
    let (first, mut own) = (head.unwrap_or_default(), None);
    let mut disjuncts = Vec::new();
    loop {
        let (after, (span, (_, body))) =
            with_span((opt(|rest| quantifier(rest, clock)), |rest| conjunction(rest, clock, None)))
                .parse(blank(rest))?;
        paced(after, clock, 1 + first.len())?;
        disjuncts.push(Disjunct { head: own.unwrap_or_else(|| first.clone()), span, body });
        let after = opt(sign(&["."])).parse(after)?.0;
        let Ok((after, _)) = sign(OR)(after) else { return Ok((after, Query { name, disjuncts })) };
        (rest, own) = match query_head(after) {
            Ok((after, (_, head))) => (after, Some(head)),
            Err(_) => (after, None),
        };
    }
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

pub fn rules<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, Vec<Clause<'a>>> {
    let clause = |rest| match (identifier, string).parse(rest) {
        Ok((rest, (span, key))) if Note::WORDS.contains(&span) => {
            required("a string", string).map(|text| Clause::Note { span, key: key.clone(), text }).parse(rest)
        }
        _ => alt((
            (|rest| shorthand(rest, clock)).map(|found| Clause::Shorthand(Box::new(found))),
            (|rest| rule(rest, clock)).map(Clause::Rule),
        ))
        .parse(rest),
    };
    block(input, clock, clause, &["."], "`,` or the `.` that ends the rule")
}

pub fn facts<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, Vec<Atom<'a>>> {
    block(input, clock, required("a fact", atom), &[".", ",", "∧"], "the `.` that ends the fact")
}

pub fn preds<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, Vec<Pred<'a>>> {
    block(input, clock, required("a predicate with its arity, as in `R/2`", pred), &[",", "."], "`,` or `}`")
}
