//! What the page shows under a statement.

use serde::{Deserialize, Serialize};

use super::disk::Written;
use super::offers::{Offer, Question, Site};
use super::parts::{Fault, MAX_ROWS, Part, with_code};
use crate::budget::Budget;
use crate::error::{ErrorKind, Result, Source};
use crate::formats::{csv, sorted_rows};
use crate::report::{Block, Line, Outcome, Style, Verdict, counted};
use crate::session::{Event, Session};
use crate::syntax::Nicknames;

/// The reports and warnings of one statement, such as a `load`.
const MAX_EVENTS: usize = 200;

/// What is wanted of a statement.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Medium {
    Report,
    /// The lines of `omq run --json`.
    Json,
    /// Its answers, as a file.
    Csv,
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Shown {
    /// The state after the statement, if that is another.
    pub state: Option<u32>,
    pub ended: bool,
    pub files: Vec<Written>,
    stopped: bool,
    verdict: Option<Verdict>,
    parts: Vec<Part>,
    /// The parts as an audience sees them, where that differs: with short names for the helper predicates.
    on_slides: Option<Vec<Part>>,
    /// All that it has to say, if that fits beside the statement. Then it has no parts.
    brief: Option<String>,
    offers: Vec<Offer>,
    /// The chase or trace that it is about.
    subject: Option<String>,
    question: Option<Question>,
    /// The names that it has given or changed.
    defined: Vec<String>,
    /// Whether there is something for [`Medium::Csv`].
    has_answers: bool,
    /// For [`Medium::Json`].
    json: Vec<String>,
}

/// All the answers that an outcome has found, under the titles of its table.
fn answers(outcome: &Outcome, session: &Session) -> Option<Written> {
    let answers = outcome.report().finding.answers.as_ref()?;
    let header = outcome.blocks().into_iter().find_map(|block| match block {
        Block::Table(table) => Some(table.header),
        _ => None,
    });
    let rows = sorted_rows(&session.names(), answers, usize::MAX, || false);
    let style = csv::Style {
        raw: false,
        local: false,
    };
    let symbols = session.symbols.read();
    let (text, _) = csv::write(
        header.as_deref(),
        rows.into_iter(),
        style,
        &symbols,
        &Budget::unlimited(),
    )
    .ok()?;
    let name = "answers.csv".to_owned();
    Some(Written { name, text })
}

/// Takes out the line which says that an `expect` holds, since slides do not show it.
fn take_met(outcome: &Outcome, blocks: &mut Vec<Block>) -> Option<Part> {
    outcome
        .report()
        .summary
        .as_expected
        .filter(|&holds| holds)?;
    let (at, line) = blocks
        .iter()
        .enumerate()
        .rev()
        .find_map(|(at, block)| match block {
            Block::Text(line) if matches!(line.0[..], [(Style::Good, _), (Style::Faint, _)]) => {
                Some((at, line))
            }
            _ => None,
        })?;
    let html = line.html();
    blocks.remove(at);
    Some(Part::Met { html })
}

impl Shown {
    /// What `statement`, a slice of `source`, reported on its way from one session to the other.
    pub fn new(
        source: &Source,
        statement: &str,
        [before, after]: [&Session; 2],
        events: Vec<Event>,
        result: Result<()>,
        nicknames: &Nicknames,
        medium: Medium,
    ) -> Shown {
        let (mut shown, total) = (Shown::default(), events.len());
        for (at, event) in events.into_iter().enumerate() {
            let is_last = at + 1 == total;
            match event {
                Event::Outcome(outcome) if medium == Medium::Json => {
                    shown.json.extend(outcome.json())
                }
                Event::Outcome(outcome) if medium == Medium::Csv => {
                    shown.files.extend(answers(&outcome, after))
                }
                _ if at == MAX_EVENTS && !is_last => {
                    let note = format!("… {}", counted(total - 1 - MAX_EVENTS, "more report"));
                    shown.parts.push(Part::text(Line::faint(note)));
                }
                _ if at > MAX_EVENTS && !is_last => {}
                Event::Warning(warning) => shown
                    .parts
                    .push(Part::Fault(Fault::new(&warning, false, source, statement))),
                Event::Outcome(outcome) if is_last && result.is_ok() => {
                    let site = Site::new(statement, outcome.command(), before, after);
                    shown.conclude((*outcome).clone(), &site, (total == 1).then_some(nicknames));
                }
                Event::Outcome(outcome) => {
                    let mut blocks = outcome.blocks();
                    let met = take_met(&outcome, &mut blocks);
                    shown.parts.extend(Part::all(blocks, false, |_| None));
                    shown.parts.extend(met);
                }
            }
        }
        shown.defined = after
            .state
            .defined_since(&before.state)
            .map(String::from)
            .collect();
        shown.stopped = after.monitor.is_interrupted();
        if let Some(error) = result
            .err()
            .filter(|error| error.kind() != ErrorKind::Interrupted)
        {
            shown
                .parts
                .push(Part::Fault(Fault::new(&error, true, source, statement)));
            shown
                .offers
                .extend(Site::new(statement, "", before, after).on_table());
        }
        shown
    }

    /// Adds the statement's own outcome, which is the last. `nicknames` are given if it is also the only one.
    fn conclude(&mut self, mut outcome: Outcome, site: &Site<'_>, nicknames: Option<&Nicknames>) {
        // A hierarchy folds, so it need not be cut.
        let folds = outcome.command() == "hierarchy";
        if folds {
            outcome = outcome.with_rows(MAX_ROWS);
        }
        let page = outcome.page();
        let found = outcome.report().finding.answers.as_ref();
        self.has_answers = found.is_some_and(|it| it.arity() > 0 && !it.is_empty());
        self.verdict = outcome.verdict();
        self.subject = site.subject().map(String::from);
        self.offers = site.offers(&outcome, &page.remedies);
        self.question = site.question();
        let mut blocks = page.blocks;
        if let [Block::Text(line)] = &blocks[..]
            && matches!(line.0[..], [(Style::Faint, _)])
            && nicknames.is_some()
        {
            self.brief = Some(with_code(line.clone()).html());
            return;
        }
        let met = take_met(&outcome, &mut blocks);
        self.parts.extend(site.parts(blocks, folds));
        self.parts.extend(met);
        if let Some(nicknames) = nicknames
            && self.parts.iter().any(Part::may_have_helpers)
        {
            let outcome = outcome.nicknaming(nicknames);
            let mut blocks = outcome.blocks();
            take_met(&outcome, &mut blocks);
            self.on_slides = Some(Part::all(blocks, folds, |_| None));
        }
    }
}
