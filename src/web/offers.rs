//! Things to touch under a result. Each is a statement, which the page writes into the worksheet.

use std::sync::Arc;

use serde::Serialize;

use super::shown::{Part, plain};
use crate::budget::Budget;
use crate::commands::Statement;
use crate::error::{Source, brief};
use crate::report::{Block, Line, Table, joined};
use crate::session::Session;
use crate::syntax::Reader;
use crate::syntax::ast::{OmqExpr, OmqKind};
use crate::syntax::forms::{OMQ, Operand};
use crate::syntax::split::{Lexeme, lexemes};

/// The work for finding out whether there is a next squid.
const LOOK_AHEAD: u64 = 1_000_000;
const MAX_HINTS: usize = 20;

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

/// An offer for each row of a table: its statement is `lead`, and then the row's key.
#[derive(Serialize)]
pub struct RowOffers {
    pub label: &'static str,
    pub lead: String,
    pub keys: Vec<String>,
}

/// An exercise. An attempt is `lead`, and then something like `form`.
#[derive(Serialize)]
pub struct Question {
    name: String,
    lead: String,
    form: String,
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

/// The paragraphs of a report.
fn paragraphs(blocks: &[Block]) -> impl Iterator<Item = String> {
    blocks.iter().filter_map(|block| {
        if let Block::Text(line) = block {
            Some(plain(line))
        } else {
            None
        }
    })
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

    pub fn question(&self, blocks: &[Block]) -> Option<Question> {
        let name = outer_words(self.operands("exercise")?)
            .next()
            .filter(|name| self.kind(name) == Some("exercise"))?;
        let lead = format!("answer {name} ");
        let forms = paragraphs(blocks)
            .filter_map(|text| Some(text.split_once(&lead)?.1.split('`').next()?.to_owned()));
        let hints = (1..=MAX_HINTS).map_while(|number| {
            let hint = self
                .after
                .clone()
                .internal(format!("{lead}hint {number}"), &mut drop)
                .ok()??;
            Some(hint.blocks().first()?.html())
        });
        let (form, hints) = (forms.last().unwrap_or_default(), hints.collect());
        Some(Question {
            name: name.to_owned(),
            lead,
            form,
            hints,
        })
    }

    pub fn offers(&self, blocks: &[Block]) -> Vec<Offer> {
        let mut offers = self.on_witness();
        offers.extend(self.on_squids(blocks).into_iter().flatten());
        if paragraphs(blocks).any(|text| text.starts_with('…') && text.contains("`set rows all`"))
        {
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
                format!("chase {name} = ({rules}, witness)"),
                Spot::After,
            )
        });
        [Offer::new(
            "Draw the witness",
            "draw witness".to_owned(),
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

    /// Back and forth through single squids, or through the pages of their list.
    fn on_squids(&self, blocks: &[Block]) -> Option<[Offer; 2]> {
        let options = self.squid_operands()?.1;
        let number = outer_words(options)
            .next()
            .filter(|word| word.parse::<usize>().is_ok());
        let page = outer_words(options)
            .skip_while(|word| *word != "page")
            .nth(1);
        let (noun, (lead, rest), now) = match number.or(page) {
            Some(word) => (
                if number.is_some() { "squid" } else { "page" },
                around(self.statement, word),
                word.parse().ok()?,
            ),
            None if paragraphs(blocks).any(|text| text.contains("`page 2`")) => {
                ("page", (self.statement, ""), 1usize)
            }
            None => return None,
        };
        let word = if number.or(page).is_some() {
            ""
        } else {
            " page "
        };
        let going_to = |number: usize| format!("{lead}{word}{number}{rest}");
        let mut trial = self.before.clone();
        trial.settings_mut().work = Some(LOOK_AHEAD);
        let next = Some(going_to(now.saturating_add(1)))
            .filter(|next| trial.internal(next.clone(), &mut drop).is_ok());
        Some([
            Offer::new(
                format!("Previous {noun}"),
                (now > 1).then(|| going_to(now - 1)),
                Spot::Instead,
            ),
            Offer::new(format!("Next {noun}"), next, Spot::Instead),
        ])
    }

    /// The report, with offers on the rows of its tables.
    pub fn parts(&self, blocks: Vec<Block>) -> Vec<Part> {
        let mut tables = 0..;
        Part::all(blocks, |table| {
            self.on_rows(table, tables.next() == Some(0))
        })
    }

    fn on_rows(&self, table: &Table, is_first: bool) -> Option<RowOffers> {
        let titled = |titles: &[&str]| table.header.iter().take(titles.len()).eq(titles);
        let number = |row: &[Line]| row.first().map(plain).unwrap_or_default();
        let keyed =
            |key: &dyn Fn(&[Line]) -> String| Vec::from_iter(table.rows.iter().map(|row| key(row)));
        let (label, lead, keys) = match self.command {
            "triggers" if titled(&["#"]) => {
                ("Fire", format!("fire {} ", self.subject()?), keyed(&number))
            }
            "show" | "xrewrite" if titled(&["#", "labels"]) => {
                ("Why", format!("why {} ", self.subject()?), keyed(&number))
            }
            "squid" if titled(&["#"]) => {
                let (omq, options) = self.squid_operands()?;
                let arity = outer_words(options)
                    .skip_while(|word| *word != "arity")
                    .nth(1);
                let arity = arity
                    .map(|arity| format!(" arity {arity}"))
                    .unwrap_or_default();
                (
                    "Draw",
                    format!("draw squid {} ", omq.trim_end()),
                    keyed(&|row| number(row) + &arity),
                )
            }
            "eval" if is_first => {
                let operands = self.operands("eval")?;
                let option = outer_words(operands).skip(1).find(|word| *word == "by");
                let operands = option
                    .map_or(operands, |word| around(operands, word).0)
                    .trim_end();
                (
                    "Why",
                    format!("why {operands} "),
                    keyed(&|row| format!("({})", joined(row.iter().map(plain), ", "))),
                )
            }
            _ => return None,
        };
        self.fits(&format!("{lead}{}", keys.first()?))
            .then_some(RowOffers { label, lead, keys })
    }
}
