//! Keys and functional, multivalued, join and inclusion dependencies, over named attributes.
//!
//! ```text
//! relation R(A, B, C).   key R: A.   fd R: A, B -> C.   mvd R: A ->> B.   jd R: (A, B), (B, C).   ind R[A] <= S[B].
//! ```

use std::borrow::Cow;
use std::sync::Arc;

use nom::Parser;
use nom::combinator::{consumed as with_span, opt};

use super::Checker;
use super::ast::Pred;
use super::grammar::pred;
use super::token::{Parsed, blank, identifier, label, mismatch, paced, refuse, required, sign};
use crate::budget::Budget;
use crate::error::{Result, brief};
use crate::logic::{
    self, Egd, Heading, Headings, MAX_ARGUMENTS, OrderedMap, OrderedSet, Rule, Tgd, Theory,
};

/// The words that begin a shorthand.
pub const WORDS: [&str; 6] = ["relation", "key", "fd", "mvd", "jd", "ind"];
/// The most terms in the rule of a join dependency.
const MAX_TERMS: usize = 1_000_000;

/// The names of some attributes.
#[derive(Clone, Debug)]
pub struct Attributes<'a> {
    span: &'a str,
    names: Vec<&'a str>,
}

#[derive(Clone, Debug)]
enum ShorthandKind<'a> {
    Relation(Attributes<'a>),
    Key(Attributes<'a>),
    Functional([Attributes<'a>; 2]),
    Multivalued([Attributes<'a>; 2]),
    Join(Vec<Attributes<'a>>),
    Inclusion(Attributes<'a>, Pred<'a>, Attributes<'a>),
}

#[derive(Clone, Debug)]
pub struct Shorthand<'a> {
    label: Option<Cow<'a, str>>,
    relation: Pred<'a>,
    kind: ShorthandKind<'a>,
}

/// `A, B` or `A B`, perhaps in brackets of any shape.
fn attributes<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, Attributes<'a>> {
    let list = |input| {
        let (mut rest, open) = opt(sign(&["(", "[", "{"])).parse(input)?;
        let mut names = Vec::new();
        while let Ok((after, name)) = identifier(rest) {
            names.push(name);
            rest = paced(after, clock, 1)?.0;
            if let Ok((after, _)) = sign(&[","])(rest) {
                required("an attribute", identifier)(after)?;
                rest = after;
            }
        }
        let (rest, _) = match open {
            None => (rest, ""),
            Some("(") => required("an attribute or `)`", sign(&[")"]))(rest)?,
            Some("[") => required("an attribute or `]`", sign(&["]"]))(rest)?,
            Some(_) => required("an attribute or `}`", sign(&["}"]))(rest)?,
        };
        Ok((rest, names))
    };
    with_span(list)
        .map(|(span, names)| Attributes { span, names })
        .parse(blank(input))
}

/// As [`attributes`], but at least one.
fn some_attributes<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, Attributes<'a>> {
    match attributes(input, clock)? {
        (_, found) if found.names.is_empty() => required("an attribute", mismatch)(input),
        found => Ok(found),
    }
}

/// A shorthand, if one of its words comes next, and then a predicate.
pub fn shorthand<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, Shorthand<'a>> {
    let (rest, (label, word)) = (opt(label), identifier).parse(input)?;
    if !WORDS.contains(&word) || sign(&["<-", "<="])(rest).is_ok() {
        return mismatch(input);
    }
    let (rest, (relation, _)) = (pred, opt(sign(&[":"]))).parse(rest)?;
    let (any, some) = (
        |rest| attributes(rest, clock),
        |rest| some_attributes(rest, clock),
    );
    let (rest, kind) = match word {
        "relation" => some.map(ShorthandKind::Relation).parse(rest)?,
        "key" => some.map(ShorthandKind::Key).parse(rest)?,
        "fd" => {
            let (rest, from) = any(rest)?;
            if sign(&["->>", "↠"])(rest).is_ok() {
                return refuse(word, "a multivalued dependency begins with `mvd`");
            }
            let (rest, (_, to)) = (required("`->`", sign(&["->", "→"])), some).parse(rest)?;
            (rest, ShorthandKind::Functional([from, to]))
        }
        "mvd" => (any, required("`->>`", sign(&["->>", "↠", "→→"])), some)
            .map(|(from, _, to)| ShorthandKind::Multivalued([from, to]))
            .parse(rest)?,
        "jd" => {
            let (mut rest, mut parts) = (opt(sign(&["⋈", "*"])).parse(rest)?.0, Vec::new());
            loop {
                required(
                    "attributes in brackets, as in `(A, B), (B, C)`",
                    sign(&["(", "[", "{"]),
                )(rest)?;
                let (after, (part, more)) = (some, opt(sign(&[",", "⋈", "*"]))).parse(rest)?;
                parts.push(part);
                rest = after;
                if more.is_none() {
                    break (rest, ShorthandKind::Join(parts));
                }
            }
        }
        _ => (
            some,
            required("`<=` or `⊆`", sign(&["<=", "⊆"])),
            required("a relation", pred),
            some,
        )
            .map(|(from, _, other, to)| ShorthandKind::Inclusion(from, other, to))
            .parse(rest)?,
    };
    Ok((
        rest,
        Shorthand {
            label,
            relation,
            kind,
        },
    ))
}

fn listed<S: std::borrow::Borrow<str>>(items: impl Iterator<Item = S>) -> String {
    Vec::from_iter(items).join(", ")
}

/// What a shorthand stands for.
pub enum ShorthandRule {
    Rule(Rule),
    Egd(Egd),
}

/// A relation that has been looked up.
struct Declared {
    pred: logic::Pred,
    attributes: Arc<[Box<str>]>,
}

impl Declared {
    fn heading(&self) -> Heading<'_> {
        Heading {
            pred: self.pred,
            attributes: &self.attributes,
        }
    }

    fn spelled(&self, places: &[usize]) -> String {
        listed(places.iter().map(|&place| &*self.attributes[place]))
    }
}

impl<'a> Checker<'a> {
    /// Adds the attributes of a `relation` to `headings`.
    pub(super) fn declare(
        &mut self,
        written: &Shorthand<'a>,
        headings: &mut Headings,
    ) -> Result<()> {
        let ShorthandKind::Relation(Attributes { names, .. }) = &written.kind else {
            return Ok(());
        };
        let mut seen = OrderedSet::default();
        if let Some(name) = names.iter().find(|name| !seen.insert(**name)) {
            return Err(self.source.error(
                name,
                format!("the attribute `{}` is listed twice", brief(name)),
            ));
        }
        let pred = self.pred(&written.relation, names.len().min(MAX_ARGUMENTS + 1))?;
        let attributes: Arc<[Box<str>]> = names.iter().map(|&name| name.into()).collect();
        if *headings.entry(pred).or_insert_with(|| attributes.clone()) != attributes {
            let span = written.relation.span;
            return Err(self.source.error(
                span,
                format!("`{}` has other attributes above", brief(span)),
            ));
        }
        Ok(())
    }

    /// A relation of this block, or else of `earlier`, or else of the latest ontology that has it. It joins `headings`.
    fn declared(
        &mut self,
        written: &Pred<'a>,
        headings: &mut Headings,
        earlier: &Theory,
    ) -> Result<Declared> {
        let own = self.spelled_pred(written).and_then(|pred| {
            Some((
                pred,
                headings.get(&pred).or(earlier.attributes(pred))?.clone(),
            ))
        });
        let mut others = self.names.preds_called(&written.name).into_iter();
        let fits = |pred: &logic::Pred| written.arity.is_none_or(|arity| arity == pred.arity());
        let named = |pred: logic::Pred| {
            Some((
                pred,
                earlier
                    .attributes(pred)
                    .cloned()
                    .or_else(|| self.names.attributes(pred))?,
            ))
        };
        let Some((pred, attributes)) =
            own.or_else(|| others.by_ref().filter(fits).filter_map(named).last())
        else {
            let name = brief(written.span);
            let error = self.source.error(
                written.span,
                format!("the attributes of `{name}` have no names"),
            );
            return Err(error.hint(format!(
                "name them in the block, as in `relation {name}(A, B, C).`"
            )));
        };
        self.pred(written, pred.arity())?;
        headings.insert(pred, attributes.clone());
        Ok(Declared { pred, attributes })
    }

    /// The places of some attributes. `AB` is `A, B`, unless an attribute is called so.
    fn places(&self, relation: &Declared, written: &Attributes<'a>) -> Result<Vec<usize>> {
        self.pace(relation.attributes.len() + written.names.len())?;
        let known: OrderedMap<&str, usize> = relation
            .attributes
            .iter()
            .map(|name| &**name)
            .zip(0..)
            .collect();
        let mut places = Vec::new();
        for &name in &written.names {
            let letters = || {
                name.split_inclusive(|_| true)
                    .map(|letter| known.get(letter).copied())
                    .collect()
            };
            let found: Option<Vec<usize>> =
                known.get(name).map(|&place| vec![place]).or_else(letters);
            places.extend(found.ok_or_else(|| {
                let message = format!(
                    "`{}` has no attribute `{}`",
                    self.names.pred(relation.pred),
                    brief(name)
                );
                self.source
                    .error(name, message)
                    .hint(format!("it has {}", brief(&listed(known.keys().copied()))))
            })?);
        }
        Ok(places)
    }

    fn join(&self, relation: &Declared, written: &[Attributes<'a>]) -> Result<(Tgd, String)> {
        let span = written[0].span;
        if written.len() * relation.attributes.len() > MAX_TERMS {
            return Err(self.source.error(
                span,
                "this rule would have more than 1,000,000 terms, which is the limit",
            ));
        }
        let parts = written
            .iter()
            .map(|part| self.places(relation, part))
            .collect::<Result<Vec<_>>>()?;
        let missing = relation.heading().others(&parts.concat());
        if !missing.is_empty() {
            let error = self.source.error(
                span,
                format!("no part has {}", brief(&relation.spelled(&missing))),
            );
            return Err(error.hint("the parts of a join dependency cover all the attributes"));
        }
        let spelled = parts
            .iter()
            .map(|part| format!("({})", relation.spelled(part)));
        Ok((relation.heading().join(&parts), listed(spelled)))
    }

    /// The dependency that a shorthand stands for. Unless it has a label, it is labelled with the shorthand.
    pub(super) fn expand(
        &mut self,
        written: &Shorthand<'a>,
        headings: &mut Headings,
        earlier: &Theory,
    ) -> Result<Option<ShorthandRule>> {
        let relation = self.declared(&written.relation, headings, earlier)?;
        let (heading, name) = (relation.heading(), self.names.pred(relation.pred));
        let label = |text: String| Some(written.label.as_deref().unwrap_or(&text).into());
        let rule = |tgd, text| {
            ShorthandRule::Rule(Rule {
                label: label(text),
                ..Rule::new(tgd)
            })
        };
        let egd = |egd: Egd, text| ShorthandRule::Egd(egd.labelled(label(text)));
        let arrow = |from: &[usize], sign: &str, to: &[usize]| {
            format!(
                "{name}: {} {sign} {}",
                relation.spelled(from),
                relation.spelled(to)
            )
        };
        Ok(Some(match &written.kind {
            ShorthandKind::Relation(_) => return Ok(None),
            ShorthandKind::Key(key) => {
                let key = self.places(&relation, key)?;
                egd(
                    heading.key(&key),
                    format!("key {name}: {}", relation.spelled(&key)),
                )
            }
            ShorthandKind::Functional([from, to]) => {
                let (from, to) = (self.places(&relation, from)?, self.places(&relation, to)?);
                egd(heading.functional(&from, &to), arrow(&from, "->", &to))
            }
            ShorthandKind::Multivalued([from, to]) => {
                let (from, to) = (self.places(&relation, from)?, self.places(&relation, to)?);
                rule(heading.multivalued(&from, &to), arrow(&from, "->>", &to))
            }
            ShorthandKind::Join(parts) => {
                let (tgd, text) = self.join(&relation, parts)?;
                rule(tgd, format!("{name}: {text}"))
            }
            ShorthandKind::Inclusion(left, other, right) => {
                let other = self.declared(other, headings, earlier)?;
                let (from, to) = (self.places(&relation, left)?, self.places(&other, right)?);
                if from.len() != to.len() {
                    let message = format!(
                        "the left side has {} attributes, and this one {}",
                        from.len(),
                        to.len()
                    );
                    return Err(self.source.error(right.span, message));
                }
                if OrderedSet::from_iter(&to).len() < to.len() {
                    return Err(self
                        .source
                        .error(right.span, "an attribute is listed twice"));
                }
                let target = self.names.pred(other.pred);
                let text = format!(
                    "{name}({}) <= {target}({})",
                    relation.spelled(&from),
                    other.spelled(&to)
                );
                rule(heading.inclusion(&from, other.heading(), &to), text)
            }
        }))
    }
}
