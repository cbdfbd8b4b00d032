//! A chain of links as a reader meets it: which side is which, and what each rule is called.

use super::formulas::Formulas;
use crate::commands::kit::{Line, Names, listed};
use crate::logic::{Map, OrderedSet};
use crate::proof::syntax::{Argument, Link, Program, Rule, Term};
use crate::proof::{Case, Proved, Source};

/// One side of a comparison.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    /// "left" or "right".
    pub place: &'static str,
    pub query: &'a str,
    pub program: &'a Program,
    pub sources: &'a [Source],
}

/// What the rules of one side are called, and the rules that a proof makes of them.
pub struct Labels<'a> {
    pub side: Side<'a>,
    stated: Map<&'a Rule, usize>,
    made: OrderedSet<&'a Rule>,
}

impl<'a> Labels<'a> {
    pub fn new(side: Side<'a>, made: impl Iterator<Item = &'a Rule>) -> Labels<'a> {
        let places = side.program.iter().enumerate().rev();
        let stated: Map<&Rule, usize> = places.map(|(place, rule)| (&**rule, place)).collect();
        let made = made.filter(|rule| !stated.contains_key(rule)).collect();
        Labels { side, stated, made }
    }

    pub fn source(&self, rule: &Rule) -> Option<&'a Source> {
        Some(&self.side.sources[*self.stated.get(rule)?])
    }

    /// `2` for a rule of the user's, `A` for one that the proof made, and none for a disjunct of the query.
    pub fn tag(&self, rule: &Rule) -> Option<String> {
        match (self.source(rule), self.made.get_index_of(rule)) {
            (Some(Source::Rule(rule)), _) => Some(rule.number.to_string()),
            (None, Some(place)) => {
                let letter = char::from(b'A' + (place % 26) as u8);
                Some(match place / 26 {
                    0 => letter.to_string(),
                    round => format!("{letter}{round}"),
                })
            }
            _ => None,
        }
    }

    /// `rule 2`, or `query`.
    pub fn name(&self, rule: &Rule) -> String {
        let tag = self.tag(rule);
        tag.map_or("query".to_owned(), |tag| format!("rule {tag}"))
    }

    /// `rules 1, 2 and query`.
    pub fn names<'r>(&self, rules: impl IntoIterator<Item = &'r Rule>) -> String {
        let mut tags: OrderedSet<Option<String>> =
            rules.into_iter().map(|it| self.tag(it)).collect();
        let has_query = tags.shift_remove(&None);
        let noun = if tags.len() == 1 { "rule" } else { "rules" };
        let tags = Vec::from_iter(tags.into_iter().flatten());
        match (tags.is_empty(), has_query) {
            (true, _) => "query".to_owned(),
            (false, true) => format!("{noun} {} and query", listed(tags)),
            (false, false) => format!("{noun} {}", listed(tags)),
        }
    }
}

/// A link, and what is needed to tell it.
pub struct Telling<'a> {
    pub proved: &'a Proved,
    pub names: &'a Names,
    pub from: &'a Program,
    pub link: &'a Link,
    /// Those of an absorption are there only on request.
    pub cases: &'a [Case],
    pub own: &'a Labels<'a>,
    /// The other side, if the link leads there. Any other link stays on its own side.
    pub other: Option<&'a Labels<'a>>,
}

impl<'a> Telling<'a> {
    /// For the rules of the program that the link leads to.
    pub fn next(&self) -> &'a Labels<'a> {
        self.other.unwrap_or(self.own)
    }

    pub fn formulas(&self) -> Formulas<'a> {
        Formulas::new(self.names, self.proved.dictionary(), self.next().side.query)
    }

    pub fn rule(&self, labels: &Labels<'a>, rule: &Rule) -> Line {
        let mut formulas = Formulas::new(self.names, self.proved.dictionary(), labels.side.query);
        if let Some(source) = labels.source(rule) {
            formulas.adopt(source.names(), rule.width(), Term::Var);
        }
        formulas.rule(rule)
    }

    /// `Rule 2`, or `The left query`.
    pub fn subject(&self, rule: &Rule) -> String {
        match self.own.tag(rule) {
            Some(tag) => format!("Rule {tag}"),
            None => format!("The {} query", self.own.side.place),
        }
    }

    /// The axioms with these numbers: `claim (1) and the right's rules 2, 3`.
    pub fn axioms(&self, numbers: impl IntoIterator<Item = usize>) -> String {
        let to = &self.link.to;
        let mut numbers = Vec::from_iter(numbers);
        numbers.sort_unstable();
        numbers.dedup();
        let (rules, claims) = numbers.split_at(numbers.partition_point(|&it| it < to.len()));
        let mut parts = Vec::new();
        if !claims.is_empty() {
            let noun = if claims.len() == 1 { "claim" } else { "claims" };
            let claims = claims.iter().map(|it| format!("({})", it - to.len() + 1));
            parts.push(format!("{noun} {}", listed(claims)));
        }
        if !rules.is_empty() {
            let names = self.next().names(rules.iter().map(|&it| &*to[it]));
            parts.push(match self.other {
                Some(other) => format!("the {}'s {names}", other.side.place),
                None if names == "query" => "the query".to_owned(),
                None => names,
            });
        }
        parts.join(" and ")
    }

    pub fn is_absorption(&self) -> bool {
        matches!(self.link.argument, Argument::Absorption(_))
    }
}
