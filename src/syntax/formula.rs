//! The sides of a rule and the body of a query, with the quantifiers and brackets that books write.
//!
//! A side is read flat, with a stack of the open brackets, so nesting costs no recursion. Negation, inequality and
//! disjunction are read too, so that their refusal can say what to write instead.

use nom::Parser;
use nom::branch::alt;
use nom::character::complete::char;
use nom::combinator::{not, opt, peek};
use nom::sequence::{delimited, terminated};

use super::ast::{Atom, Equality, Term, TermKind};
use super::bindings::Bindings;
use super::grammar::{arguments, atom, equals, pred, term};
use super::token::{
    Parsed, advise, blank, consumed, identifier, keyword, mismatch, paced, refuse, required, sign,
};
use crate::budget::Budget;

pub const AND: &[&str] = &[",", "∧", "&&", "&", "/\\", "^"];
pub const OR: &[&str] = &["|", "∨", "\\/"];
const NOT: &[&str] = &["¬", "~", "\\+", "!"];
/// How deeply brackets may nest, here and in description logic.
pub const MAX_DEPTH: usize = 100;

#[derive(Clone, Copy, PartialEq)]
pub enum SideKind {
    BeforeArrow,
    AfterArrow,
    /// A disjunct of a query, which a bar ends.
    Query,
}

/// The brackets and the leading quantifiers of one rule, which may reach over its arrow.
#[derive(Default)]
pub struct QuantifierScope<'a> {
    /// The closing sign of each open bracket.
    open: Vec<&'static str>,
    /// How many of them have been open since before the first atom.
    outer: usize,
    pub forall: Vec<Term<'a>>,
    /// The depth of the last `forall`.
    forall_depth: usize,
    /// The existential variables before the first atom, each with its depth.
    leading: Vec<(Term<'a>, usize)>,
    pub bindings: Bindings<'a>,
}

#[derive(Default)]
pub struct Side<'a> {
    pub span: &'a str,
    pub exists: Vec<Term<'a>>,
    pub is_false: bool,
    pub atoms: Vec<Atom<'a>>,
    pub equalities: Vec<Equality<'a>>,
    /// Each with its sign.
    pub inequalities: Vec<(&'a str, Equality<'a>)>,
    /// Each sign of negation, with the number of atoms before it.
    pub negations: Vec<(&'a str, usize)>,
    /// Whether a negation stands before a quantifier or a bracket.
    pub is_denied: bool,
    /// Each sign of disjunction, with the number of atoms before it.
    pub bars: Vec<(&'a str, usize)>,
    /// Whether a bracket opens or closes between two of its atoms.
    pub is_grouped: bool,
}

/// A keyword where it is not a predicate, or one of its signs.
fn bare<'a>(
    word: &'static str,
    signs: &'static [&'static str],
) -> impl Fn(&'a str) -> Parsed<'a, &'a str> {
    move |input| {
        alt((
            terminated(keyword(word), not(sign(&["(", "/"]))),
            sign(signs),
        ))
        .parse(input)
    }
}

fn variable(input: &str) -> Parsed<'_, Term<'_>> {
    match term(input)? {
        found @ (
            _,
            Term {
                kind: TermKind::Bare | TermKind::Variable,
                ..
            },
        ) => Ok(found),
        _ => mismatch(input),
    }
}

/// `exists` or `forall` before a variable, or its sign.
fn quantifier_sign(input: &str) -> Parsed<'_, &str> {
    let word = terminated(
        alt((keyword("exists"), keyword("forall"))),
        peek(alt((identifier, sign(&["?"])))),
    );
    alt((sign(&["∃", "∀"]), word)).parse(input)
}

/// `exists y, z.` The commas and the dot are optional. In `∃y(R(x,y))` the bracket holds no arguments of `y`.
fn quantifier<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, (&'a str, Vec<Term<'a>>)> {
    let (rest, word) = quantifier_sign(input)?;
    let (mut rest, first) = required("a variable", variable)(rest)?;
    let mut variables = vec![first];
    loop {
        let (next, comma) = opt(sign(&[","])).parse(paced(rest, clock, 1)?.0)?;
        let is_atom = |after: &str| match sign(&["(", "/"])(after) {
            Ok((_, "(")) => arguments(after).is_ok() || (comma.is_none() && after.starts_with('(')),
            other => other.is_ok(),
        };
        match variable(next) {
            Ok((after, found)) if quantifier_sign(next).is_err() && !is_atom(after) => {
                variables.push(found);
                rest = after;
            }
            _ => return Ok((opt(sign(&[".", ":"])).parse(next)?.0, (word, variables))),
        }
    }
}

/// A sign of negation that some formula follows.
fn negation(input: &str) -> Parsed<'_, &str> {
    let (word, minus) = (
        terminated(keyword("not"), peek(pred)),
        terminated(sign(&["-"]), peek(pred)),
    );
    alt((terminated(sign(NOT), not(char('='))), word, minus)).parse(input)
}

impl<'a> QuantifierScope<'a> {
    /// Fails unless the arrow at `arrow` is the main connective, with every `forall` around it.
    pub fn cross(&mut self, arrow: &'a str) -> Parsed<'a, ()> {
        if self.open.len() > self.outer {
            refuse(
                arrow,
                "this arrow is inside a conjunction: write each implication as a rule of its own",
            )
        } else if self.forall_depth > self.outer {
            refuse(
                self.forall[0].span,
                "no tgd can test that something holds for all values",
            )
        } else {
            self.bindings.cross(self.outer);
            Ok((arrow, ()))
        }
    }

    /// The existential variables whose bracket holds the whole rule, as in `∀x ∃y (A(x) → R(x,y))`.
    pub fn prenex(&self) -> impl Iterator<Item = &Term<'a>> {
        self.leading
            .iter()
            .filter(|(_, depth)| *depth < self.outer)
            .map(|(variable, _)| variable)
    }

    /// Fails if a bracket is still open at `input`.
    pub fn close(&self, input: &'a str) -> Parsed<'a, ()> {
        match self.open.last() {
            None => Ok((input, ())),
            Some(&")") => required("`,` or `)`", mismatch)(input),
            Some(_) => required("`,` or `]`", mismatch)(input),
        }
    }

    /// Reads the quantifiers, opening brackets and negations before an atom.
    fn prefix(
        &mut self,
        mut rest: &'a str,
        side: &mut Side<'a>,
        is_first: bool,
        clock: &Budget,
    ) -> Parsed<'a, ()> {
        loop {
            rest = blank(rest);
            if rest.starts_with(|c: char| c.is_alphabetic() && !matches!(c, 'e' | 'f' | 'n')) {
                return Ok((rest, ()));
            }
            let quantified = |rest| quantifier(rest, clock);
            let bracketed = delimited(char('('), quantified, sign(&[")"]));
            if let (after, Some((word, mut variables))) =
                opt(alt((quantified, bracketed))).parse(rest)?
            {
                let depth = self.open.len();
                if matches!(word, "exists" | "∃") {
                    for variable in &mut variables {
                        self.bindings.start(variable, depth);
                    }
                    if consumed(rest, after).ends_with(['.', ':']) {
                        self.bindings.settle();
                    }
                    self.leading.extend(
                        variables
                            .iter()
                            .filter(|_| is_first)
                            .map(|it| (it.clone(), depth)),
                    );
                    side.exists.extend(variables);
                } else if is_first && self.leading.is_empty() && side.negations.is_empty() {
                    self.forall.extend(variables);
                    self.forall_depth = depth;
                } else {
                    let cause = "a universal quantifier stands only at the start of a rule";
                    let hint = "`A(x) → ∀y (R(x,y) → B(y))` is written `A(x), R(x,y) -> B(y).`";
                    return advise(word, cause, hint);
                }
                rest = after;
            } else if let Ok((after, open)) = sign(&["(", "["])(rest) {
                if self.open.len() == MAX_DEPTH {
                    return refuse(
                        open,
                        format!("brackets nest more than {MAX_DEPTH} deep, which is the limit"),
                    );
                }
                self.open.push(if open == "(" { ")" } else { "]" });
                self.bindings.enter(self.open.len());
                side.is_grouped |= !side.atoms.is_empty();
                rest = after;
            } else if let Ok((after, not)) = negation(rest) {
                side.negations.push((not, side.atoms.len()));
                side.is_denied |=
                    blank(after).starts_with(['(', '[']) || quantifier_sign(after).is_ok();
                rest = after;
            } else {
                return Ok((rest, ()));
            }
            paced(rest, clock, 1)?;
        }
    }

    /// Reads one side, and the brackets that close after it.
    pub fn side(
        &mut self,
        input: &'a str,
        place: SideKind,
        clock: &Budget,
    ) -> Parsed<'a, Side<'a>> {
        let (start, mut side) = (blank(input), Side::default());
        let (mut rest, mut is_first) = (start, true);
        loop {
            let (before, ()) = self.prefix(
                rest,
                &mut side,
                is_first && place == SideKind::BeforeArrow,
                clock,
            )?;
            if is_first && place == SideKind::BeforeArrow {
                self.outer = self.open.len();
            }
            (rest, ()) = side.literal(before, is_first, &mut self.bindings)?;
            self.bindings.settle();
            paced(rest, clock, before.len() - rest.len())?;
            let depth = self.open.len();
            while let Some(after) = self
                .open
                .last()
                .and_then(|close| blank(rest).strip_prefix(close))
            {
                self.open.pop();
                rest = after;
            }
            self.bindings.leave(self.open.len());
            if let Ok((_, semicolon)) = sign(&[";"])(rest) {
                return advise(
                    semicolon,
                    "`;` parts statements: it does not mean \"or\", and does not end a rule",
                    "for \"or\" write a rule for each alternative, or `|` in a query; a rule or a fact ends in `.`",
                );
            }
            let is_over =
                side.is_false || (place == SideKind::AfterArrow && self.open.len() < self.outer);
            if place == SideKind::BeforeArrow {
                self.outer = self.outer.min(self.open.len());
            }
            side.span = consumed(start, rest);
            rest = match (sign(AND)(rest), sign(OR)(rest)) {
                _ if is_over => return Ok((rest, side)),
                (Ok((after, _)), _) => after,
                (_, Ok((after, bar))) if place != SideKind::Query || !self.open.is_empty() => {
                    side.bars.push((bar, side.atoms.len()));
                    after
                }
                _ => return Ok((rest, side)),
            };
            side.is_grouped |= self.open.len() < depth;
            is_first = false;
        }
    }
}

impl<'a> Side<'a> {
    /// Reads an atom, a comparison, `true`, or as the first `false`.
    fn literal(
        &mut self,
        input: &'a str,
        is_first: bool,
        bindings: &mut Bindings<'a>,
    ) -> Parsed<'a, ()> {
        let mut bound = |mut atom: Atom<'a>| {
            atom.args.iter_mut().for_each(|term| bindings.bind(term));
            atom
        };
        if identifier(input).is_ok_and(|(rest, _)| rest.starts_with('(')) {
            return atom(input).map(|(rest, found)| (rest, self.atoms.push(bound(found))));
        }
        if let Ok((rest, _)) = bare("false", &["⊥"])(input)
            && is_first
        {
            self.is_false = true;
            return Ok((rest, ()));
        }
        let comparison = alt((sign(&["!=", "≠", "<>", "\\="]), equals));
        if let (rest, Some((left, relation))) = opt((term, comparison)).parse(input)? {
            let (rest, right) = required("a variable or a constant", term)(rest)?;
            let mut sides = [left, right];
            sides.iter_mut().for_each(|term| bindings.bind(term));
            match relation {
                "=" | "≈" => self.equalities.push(sides),
                _ => self.inequalities.push((relation, sides)),
            }
            return Ok((rest, ()));
        }
        let (rest, found) = required(
            "an atom",
            alt((bare("true", &["⊤"]).map(|_| None), atom.map(Some))),
        )(input)?;
        self.atoms.extend(found.map(bound));
        Ok((rest, ()))
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term<'a>> {
        self.atoms
            .iter()
            .flat_map(|atom| &atom.args)
            .chain(self.equalities.as_flattened())
    }
}
