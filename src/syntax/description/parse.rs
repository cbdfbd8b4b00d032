//! The grammar of axioms. `⊓` binds more tightly than `⊔`, and `∃`, `∀` and `¬` more tightly still.

use nom::Parser;
use nom::combinator::opt;

use super::{Axiom, Concept, Role, Written};
use crate::budget::Budget;
use crate::syntax::ast::Pred;
use crate::syntax::formula::MAX_DEPTH;
use crate::syntax::grammar::{pred, term};
use crate::syntax::token::{
    Parsed, advise, blank, consumed, is_word_char, keyword, label, mismatch, paced, refuse,
    required, sign,
};

const RELATIONS: &[&str] = &["⊑", "⊒", "≡", "≐"];
const CHAIN: &[&str] = &["∘", "◦", "○"];

/// One or more items, parted by one of `signs`.
fn parted<'a, T>(
    input: &'a str,
    signs: &'static [&'static str],
    mut item: impl FnMut(&'a str) -> Parsed<'a, T>,
) -> Parsed<'a, Vec<T>> {
    let (mut rest, first) = item(input)?;
    let mut items = vec![first];
    while let Ok((after, _)) = sign(signs)(rest) {
        let (after, next) = item(after)?;
        items.push(next);
        rest = after;
    }
    Ok((rest, items))
}

fn role(input: &str) -> Parsed<'_, Role<Pred<'_>>> {
    let (rest, name) = pred(input)?;
    let mark = ["⁻¹", "⁻", "^{-}", "^-", "−", "-"]
        .into_iter()
        .find_map(|mark| rest.strip_prefix(mark));
    let after = mark.filter(|after| !after.starts_with('>'));
    Ok((
        after.unwrap_or(rest),
        Role {
            name,
            inverse: after.is_some(),
        },
    ))
}

/// Whether the text after the dot of `∃R.` is its filler. The dot may also end the axiom, as in `A ⊑ ∃R. B ⊑ C.`
fn is_filler(after: &str) -> bool {
    /// The bytes that are looked at.
    const AHEAD: usize = 300;
    let line = after.trim_start_matches([' ', '\t']);
    if line.is_empty() || line.starts_with(['\n', '\r', '#', '%', '}', '[']) {
        return false;
    }
    let near = &line[..line.floor_char_boundary(AHEAD)];
    let piece = near
        .split(['\n', '#', '%', '}'])
        .next()
        .and_then(|text| text.split(". ").next())
        .unwrap_or(near);
    let has_atom = || {
        piece
            .match_indices('(')
            .any(|(at, _)| piece[..at].ends_with(is_word_char))
    };
    line.len() == after.len() || !(has_atom() || RELATIONS.iter().any(|sign| piece.contains(sign)))
}

#[derive(Clone, Copy)]
struct Nesting<'c> {
    depth: usize,
    /// Whether a dot here could end the axiom.
    may_end: bool,
    clock: &'c Budget,
}

impl Nesting<'_> {
    fn concept(self, input: &str) -> Parsed<'_, Written<'_>> {
        let one_or = |mut parts: Vec<_>, join: fn(_) -> _| {
            if parts.len() == 1 {
                parts.remove(0)
            } else {
                join(parts)
            }
        };
        let conjunction = |rest| parted(rest, &["⊓"], |rest| self.operand(rest));
        let (rest, disjuncts) = parted(input, &["⊔"], conjunction)?;
        Ok((
            rest,
            one_or(
                disjuncts
                    .into_iter()
                    .map(|parts| one_or(parts, Concept::And))
                    .collect(),
                Concept::Or,
            ),
        ))
    }

    fn operand(self, input: &str) -> Parsed<'_, Written<'_>> {
        let (input, ()) = paced(blank(input), self.clock, 1)?;
        if self.depth == MAX_DEPTH {
            return refuse(
                input,
                format!("brackets nest more than {MAX_DEPTH} deep, which is the limit"),
            );
        }
        let inner = Nesting {
            depth: self.depth + 1,
            ..self
        };
        let Ok((rest, first)) =
            sign(&["⊤", "⊥", "¬", "∃", "∀", "(", "{", "≤", "≥", "⩽", "⩾"])(input)
        else {
            return required("a class", role).map(Concept::Name).parse(input);
        };
        match first {
            "⊤" => Ok((rest, Concept::Top)),
            "⊥" => Ok((rest, Concept::Bottom)),
            "¬" => inner
                .operand(rest)
                .map(|(rest, concept)| (rest, Concept::Not(concept.into()))),
            "∃" | "∀" => inner.restriction(rest, first == "∃"),
            "(" => {
                let (rest, concept) = Nesting {
                    may_end: false,
                    ..inner
                }
                .concept(rest)?;
                Ok((required("`⊓` or `)`", sign(&[")"]))(rest)?.0, concept))
            }
            "{" => {
                let (rest, members) = parted(rest, &[","], required("a constant", term))?;
                Ok((
                    required("`,` or `}`", sign(&["}"]))(rest)?.0,
                    Concept::OneOf(members),
                ))
            }
            _ => inner.counting(rest, matches!(first, "≥" | "⩾")),
        }
    }

    /// What follows `≥` or `≤`. `≥2 R` alone is `≥2 R.⊤`.
    fn counting(self, input: &str, is_lower: bool) -> Parsed<'_, Written<'_>> {
        let (rest, count) = required("a number", nom::character::complete::u32)(blank(input))?;
        let (rest, restriction) = self.restriction(blank(rest), true)?;
        let Concept::Some(role, filler) = restriction else {
            return refuse(input, "`Self` cannot be counted");
        };
        let bound = if is_lower {
            Concept::AtLeast
        } else {
            Concept::AtMost
        };
        Ok((rest, bound(count.into(), role, filler)))
    }

    /// What follows `∃` or `∀`. `∃R` alone is `∃R.⊤`.
    fn restriction(self, input: &str, is_existential: bool) -> Parsed<'_, Written<'_>> {
        let (rest, role) = required("a role", role)(input)?;
        let after = match sign(&["."])(rest) {
            Ok((after, _)) if !is_existential || !self.may_end || is_filler(after) => after,
            _ if is_existential => return Ok((rest, Concept::Some(role, Concept::Top.into()))),
            _ => return required("`.` and a class", mismatch)(rest),
        };
        if let (Ok((rest, _)), true) = (keyword("Self")(after), is_existential) {
            return Ok((rest, Concept::Loop(role)));
        }
        let (rest, filler) = self.operand(after)?;
        Ok((
            rest,
            if is_existential {
                Concept::Some
            } else {
                Concept::Only
            }(role, filler.into()),
        ))
    }
}

/// An axiom. Before its relation every fault is mild, since the text may be a rule.
pub fn axiom<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, Axiom<'a>> {
    let (start, label) = opt(label).parse(input)?;
    let (start, nesting) = (
        blank(start),
        Nesting {
            depth: 0,
            may_end: false,
            clock,
        },
    );
    let chain = |rest| parted(rest, CHAIN, |rest| nesting.concept(rest));
    let (rest, (left, relation)) = (chain, required("`⊑` or `≡`", sign(RELATIONS)))
        .parse(start)
        .map_err(|fault| match fault {
            nom::Err::Failure(fault) => nom::Err::Error(fault),
            mild => mild,
        })?;
    let last = Nesting {
        may_end: true,
        ..nesting
    };
    let (rest, right) = parted(rest, CHAIN, |rest| last.concept(rest))?;
    let (left, mut right) = if relation == "⊒" {
        (right, left)
    } else {
        (left, right)
    };
    let is_equivalence = !matches!(relation, "⊑" | "⊒");
    if right.len() > 1 || (left.len() > 1 && is_equivalence) {
        let hint = "`R ⊑ S ∘ T` is written `R(x,z) -> exists y. S(x,y), T(y,z).`";
        return advise(
            relation,
            "a chain of roles stands only on the left of `⊑`",
            hint,
        );
    }
    Ok((
        rest,
        Axiom {
            span: consumed(start, rest),
            label,
            left,
            right: right.remove(0),
            is_equivalence,
        },
    ))
}
