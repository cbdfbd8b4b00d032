//! Things to touch under a result. Each is a statement, which the page writes into the worksheet.

use std::sync::Arc;

use serde::Serialize;

use super::parts::{Part, RowOffers, numbers, plain};
use crate::allowances;
use crate::budget::Budget;
use crate::commands::Statement;
use crate::engine::Instance;
use crate::error::{Remedy, Source, brief};
use crate::paper::structure::{bag_size, page_of_squids};
use crate::report::{Block, Line, Outcome, Table, joined};
use crate::session::exercise::Exercise;
use crate::session::state::Entry;
use crate::session::{Context, Frame, Session};
use crate::syntax::Reader;
use crate::syntax::ast::{OmqExpr, OmqKind};
use crate::syntax::forms::{OMQ, Operand};
use crate::syntax::split::{Lexeme, lexemes};

/// The facts of a witness that a statement spells out.
const MAX_SPELLED: usize = 40;

/// Where an offer's statement goes, seen from the one that made it.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Spot {
    After,
    Before,
    Instead,
}

#[derive(Serialize)]
pub struct Offer {
    label: String,
    /// `None` where it cannot be done now.
    statement: Option<String>,
    spot: Spot,
}

impl Offer {
    pub fn new(
        label: impl Into<String>,
        statement: impl Into<Option<String>>,
        spot: Spot,
    ) -> Offer {
        Offer {
            label: label.into(),
            statement: statement.into(),
            spot,
        }
    }
}

/// An exercise. An attempt is `lead`, and then something like `form`.
#[derive(Serialize)]
pub struct Question {
    name: String,
    lead: String,
    form: &'static str,
    /// As HTML.
    hints: Vec<String>,
}

/// A statement that has run.
pub struct Site<'a> {
    statement: &'a str,
    command: &'a str,
    before: &'a Session,
    after: &'a Session,
}

/// The words of `text` that are in no brackets.
fn outer_words(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0usize;
    lexemes(text).filter_map(move |(lexeme, token)| {
        depth = match token {
            "(" | "{" => depth + 1,
            ")" | "}" => depth.saturating_sub(1),
            _ => depth,
        };
        (lexeme == Lexeme::Word && depth == 0).then_some(token)
    })
}

/// What stands before and after `word`, a slice of `text`.
fn around<'t>(text: &'t str, word: &str) -> (&'t str, &'t str) {
    let start = word.as_ptr() as usize - text.as_ptr() as usize;
    (&text[..start], &text[start + word.len()..])
}

/// What `read` makes of each of the OMQs with which `text` starts, up to two.
fn omqs<T>(text: &str, read: impl Fn(OmqExpr<'_>) -> T) -> Vec<T> {
    let source = Source::new("", text);
    let mut reader = Reader::new(&source, &source.text, Budget::unlimited());
    std::iter::from_fn(|| OMQ::read(&mut reader).map(&read))
        .take(2)
        .collect()
}

/// The word after `option`.
fn option<'t>(options: &'t str, option: &str) -> Option<&'t str> {
    outer_words(options)
        .skip_while(|word| *word != option)
        .nth(1)
}

/// The word that picks one squid.
fn squid_number(options: &str) -> Option<&str> {
    outer_words(options)
        .next()
        .filter(|word| word.parse::<usize>().is_ok())
}

impl<'a> Site<'a> {
    pub fn new(
        statement: &'a str,
        command: &'a str,
        before: &'a Session,
        after: &'a Session,
    ) -> Self {
        Site {
            statement,
            command,
            before,
            after,
        }
    }

    /// The text after `word`, which is the command or one that it runs.
    fn operands(&self, word: &str) -> Option<&'a str> {
        Some(
            around(
                self.statement,
                outer_words(self.statement).find(|it| *it == word)?,
            )
            .1
            .trim_start(),
        )
    }

    fn kind(&self, name: &str) -> Option<&'static str> {
        Some(self.after.state.get(name)?.value.kind())
    }

    /// Whether `statement` parses, with names of the right kinds.
    fn fits(&self, statement: &str) -> bool {
        let source = Source::new("", statement);
        Statement::parse(&source, &source.text, Budget::unlimited())
            .is_ok_and(|it| it.reading(self.after).is_ok())
    }

    /// The chase or trace that is its first operand.
    pub fn subject(&self) -> Option<&'a str> {
        let first = outer_words(self.operands(self.command)?).next()?;
        matches!(self.kind(first)?, "chase" | "trace").then_some(first)
    }

    pub fn question(&self) -> Option<Question> {
        let name = outer_words(self.operands("exercise")?).next()?;
        let exercise = self.after.state.get(name)?.downcast::<Exercise>()?;
        let count = exercise.hints.len();
        let hint = |(number, hint): (usize, &String)| {
            let line = Line::strong(format!("hint {number} of {count}: ")).and(Line::prose(hint));
            Block::Text(line).html()
        };
        Some(Question {
            name: name.to_owned(),
            lead: format!("answer {name} "),
            form: exercise.task.form(),
            hints: (1..).zip(&exercise.hints).map(hint).collect(),
        })
    }

    pub fn offers(&self, outcome: &Outcome, remedies: &[Remedy]) -> Vec<Offer> {
        let mut offers = self.on_witness();
        offers.extend(self.on_squids(outcome).into_iter().flatten());
        if remedies.contains(&Remedy::AllRows) {
            offers.push(Offer::new(
                "Show all rows",
                "set rows all".to_owned(),
                Spot::Before,
            ));
        }
        offers.extend(self.on_table());
        offers.retain(|offer| {
            offer
                .statement
                .as_ref()
                .is_none_or(|statement| self.fits(statement))
        });
        offers
    }

    /// For the import of a table, which may have failed for want of it.
    pub fn on_table(&self) -> Option<Offer> {
        let statement = format!("{} header", self.statement);
        let lacks =
            self.operands("import")?.starts_with("csv") && self.operands("header").is_none();
        (lacks && self.fits(&statement))
            .then(|| Offer::new("It has a header row", statement, Spot::Instead))
    }

    /// The operand for a new witness. That of an attempt goes when the attempt is mended, so it is spelled out.
    fn operand_for(&self, witness: &Entry) -> Option<String> {
        if self.command != "answer" {
            return Some("witness".to_owned());
        }
        let facts = witness
            .downcast::<Instance>()
            .filter(|it| it.len() <= MAX_SPELLED)?;
        Some(format!(
            "{{ {} }}",
            joined(self.after.names().fact_lines(&facts), " ")
        ))
    }

    fn on_witness(&self) -> Vec<Offer> {
        let (earlier, state) = (self.before.state.witness.as_ref(), &self.after.state);
        let is_new =
            |witness: &&Arc<_>| earlier.is_none_or(|earlier| !Arc::ptr_eq(earlier, witness));
        let Some(witness) = state
            .witness
            .as_ref()
            .filter(is_new)
            .filter(|_| !state.entries.contains_key("witness"))
        else {
            return Vec::new();
        };
        let Some(facts) = self.operand_for(witness) else {
            return Vec::new();
        };
        let has_rules = |name: &str| matches!(self.kind(name), Some("omq" | "ontology"));
        let sides = omqs(self.operands(self.command).unwrap_or(""), |omq| {
            match omq.kind {
                OmqKind::Triple(triple) => Some(triple.ontology.span.trim().to_owned()),
                _ => {
                    (self.kind(omq.span.trim()) == Some("omq")).then(|| omq.span.trim().to_owned())
                }
            }
        });
        let mut rules = Vec::from_iter(sides.into_iter().flatten());
        if rules.is_empty() {
            let sources = witness.origin.iter().flat_map(|origin| &origin.sources);
            rules.extend(
                sources
                    .map(|(name, _)| name.clone())
                    .filter(|name| has_rules(name))
                    .take(2),
            );
        }
        rules.dedup();
        let mut names = (1..)
            .map(|number| format!("W{number}"))
            .filter(|name| state.get(name).is_none());
        let chases = rules.iter().zip(&mut names).map(|(rules, name)| {
            let label = format!(
                "Chase it with {}",
                if rules.len() > 40 {
                    "its rules".to_owned()
                } else {
                    brief(rules)
                }
            );
            Offer::new(
                label,
                format!("chase {name} = ({rules}, {facts})"),
                Spot::After,
            )
        });
        [Offer::new(
            "Draw the witness",
            format!("draw {facts}"),
            Spot::After,
        )]
        .into_iter()
        .chain(chases)
        .collect()
    }

    /// The OMQ of a `squid`, and the text after it.
    fn squid_operands(&self) -> Option<(&'a str, &'a str)> {
        let operands = self
            .operands("squid")
            .filter(|_| ["squid", "draw"].contains(&self.command))?;
        Some(operands.split_at(*omqs(operands, |omq| omq.span.len()).first()?))
    }

    /// Whether some work finds a squid with this number.
    fn has_squid(&self, number: usize) -> Option<bool> {
        let (omq, options) = self.squid_operands()?;
        let source = Source::new("", omq);
        let mut session = self.before.clone();
        session.settings_mut().work = Some(allowances::NEXT_SQUID);
        let mut frame = Frame::default();
        let mut sink = drop;
        let mut cx = Context::new(&mut session, &source, &source.text, &mut frame, &mut sink);
        let written = OMQ::read(&mut Reader::new(&source, &source.text, Budget::unlimited()))?;
        let omq = cx.omq(&written).ok()?.omq;
        let arity = option(options, "arity").and_then(|word| word.parse().ok());
        let arity = arity.unwrap_or_else(|| bag_size(&omq));
        let found = page_of_squids(&omq.query, arity, number - 1..number, None, &cx.budget);
        Some(!found.squids.is_empty())
    }

    /// Back and forth through single squids, or through the pages of their list.
    fn on_squids(&self, outcome: &Outcome) -> Option<[Offer; 2]> {
        let options = self.squid_operands()?.1;
        let number = squid_number(options);
        let word = number.or(option(options, "page"));
        let now: usize = word.map_or(Some(1), |word| word.parse().ok())?;
        let next = now.checked_add(1)?;
        let has_next = match number {
            Some(_) => self.has_squid(next)?,
            None => {
                let rows = self.before.state.settings.rows.unwrap_or(usize::MAX);
                outcome.report().summary.count? > now.saturating_mul(rows)
            }
        };
        if word.is_none() && !has_next {
            return None;
        }
        let going_to = |number: usize| match word.map(|word| around(self.statement, word)) {
            Some((lead, rest)) => format!("{lead}{number}{rest}"),
            None => format!("{} page {number}", self.statement),
        };
        let noun = if number.is_some() { "squid" } else { "page" };
        let previous = (now > 1).then(|| going_to(now - 1));
        Some([
            Offer::new(format!("Previous {noun}"), previous, Spot::Instead),
            Offer::new(
                format!("Next {noun}"),
                has_next.then(|| going_to(next)),
                Spot::Instead,
            ),
        ])
    }

    /// The report, with offers on the rows of its tables.
    pub fn parts(&self, blocks: Vec<Block>, folds: bool) -> Vec<Part> {
        let count = blocks
            .iter()
            .filter(|it| matches!(it, Block::Table(_)))
            .count();
        let mut number = 0;
        Part::all(blocks, folds, |table| {
            number += 1;
            let offers = self.on_rows(table, number == 1, number == count)?;
            self.fits(&offers.first()?).then_some(offers)
        })
    }

    fn on_rows(&self, table: &Table, is_first: bool, is_last: bool) -> Option<RowOffers> {
        let operands = self.operands(self.command)?;
        match self.command {
            "triggers" => Some(RowOffers::firing(self.subject()?, table)),
            "xrewrite" if is_last => Some(RowOffers::explaining(self.subject()?, table)),
            "show" if is_first && self.kind(operands) == Some("trace") => {
                Some(RowOffers::explaining(operands, table))
            }
            "squid" => {
                let (omq, options) = self.squid_operands()?;
                let first = outer_words(options).next();
                let is_list =
                    options.trim().is_empty() || matches!(first?, "arity" | "page" | "count");
                let arity = option(options, "arity").map(|arity| format!(" arity {arity}"));
                let arity = arity.unwrap_or_default();
                let keys = numbers(table).map(|number| number + &arity).collect();
                is_list.then(|| {
                    RowOffers::new("Draw", format!("draw squid {} ", omq.trim_end()), keys)
                })
            }
            "eval" if is_first => {
                let option = outer_words(operands).skip(1).find(|word| *word == "by");
                let operands = option.map_or(operands, |word| around(operands, word).0);
                let tuple = |row: &Vec<Line>| format!("({})", joined(row.iter().map(plain), ", "));
                let lead = format!("why {} ", operands.trim_end());
                Some(RowOffers::new(
                    "Why",
                    lead,
                    table.rows.iter().map(tuple).collect(),
                ))
            }
            _ => None,
        }
    }
}
