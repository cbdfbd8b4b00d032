//! Reports and errors as text for a terminal or a pipe.

use std::fmt;

#[cfg(feature = "terminal")]
use colored::Colorize;
use comfy_table::{ContentArrangement, presets};
use textwrap::{Options, WordSplitter};
use unicode_width::UnicodeWidthStr;

use super::escape::visible;
use super::{Block, Line, Outcome, Style, counted, joined};

/// Cells or lines that are drawn at once. A larger table is drawn as several.
const MAX_RUN: usize = 10_000;
/// Columns of a table that are drawn.
const MAX_COLUMNS: usize = 100;
/// Levels of a tree that are drawn; deeper nodes state their depth.
const MAX_INDENT: usize = 24;

/// How to draw: the one place where colour and width are decided.
#[derive(Clone, Copy, Debug)]
pub struct Terminal {
    pub colour: bool,
    /// `None` for a pipe, where nothing is wrapped.
    pub width: Option<usize>,
}

/// For each node of a forest in preorder: whether each of its drawn levels, its own last, has a sibling still to come.
fn stems(nodes: &[(usize, Line)]) -> impl Iterator<Item = Vec<bool>> + use<> {
    let (mut open, mut stems) = (Vec::new(), Vec::new());
    for &(depth, _) in nodes.iter().rev() {
        open.resize(depth + 1, false);
        let levels = (1..depth.min(MAX_INDENT)).chain((depth > 0).then_some(depth));
        stems.push(levels.map(|level| open[level]).collect());
        open[depth] = true;
    }
    stems.into_iter().rev()
}

/// The report as plain text.
impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Terminal::PLAIN.outcome(self))
    }
}

impl Terminal {
    pub const PLAIN: Terminal = Terminal {
        colour: false,
        width: None,
    };

    /// `text`, made safe, in a style.
    pub fn paint(&self, style: Style, text: &str) -> String {
        self.coloured(style, visible(text))
    }

    #[cfg(not(feature = "terminal"))]
    fn coloured(&self, _: Style, text: String) -> String {
        text
    }

    #[cfg(feature = "terminal")]
    fn coloured(&self, style: Style, text: String) -> String {
        match style {
            _ if !self.colour || text.is_empty() => return text,
            Style::Plain => return text,
            Style::Strong => text.bold(),
            Style::Faint => text.dimmed(),
            Style::Logic => text.cyan(),
            Style::Keyword => text.magenta(),
            Style::Constant => text.yellow(),
            Style::Good => text.green().bold(),
            Style::Bad => text.red().bold(),
            Style::Unsure => text.yellow().bold(),
        }
        .to_string()
    }

    pub fn line(&self, line: &Line) -> String {
        line.0
            .iter()
            .map(|(style, text)| self.paint(*style, text))
            .collect()
    }

    /// A line broken at spaces to fit beside a margin of `indent` columns. `margin` starts each further row.
    pub fn wrapped(&self, line: &Line, indent: usize, margin: &str) -> String {
        let Some(width) = self.width else {
            return self.line(line);
        };
        // Each word has its own colour codes, so that none runs on into a margin.
        let words = |(style, text): &(Style, String)| {
            joined(
                visible(text)
                    .split(' ')
                    .map(|word| self.coloured(*style, word.to_owned())),
                " ",
            )
        };
        let options = Options::new(width.saturating_sub(indent).max(20))
            .break_words(false)
            .word_splitter(WordSplitter::NoHyphenation);
        textwrap::wrap(&line.0.iter().map(words).collect::<String>(), options)
            .join(&format!("\n{margin}"))
    }

    pub fn outcome(&self, outcome: &Outcome) -> String {
        let mut text = String::new();
        self.write(outcome, &mut |piece| text += piece);
        text
    }

    /// Hands a report to `emit` in runs of whole lines. After the cutoff each block keeps only its first run.
    pub fn write(&self, outcome: &Outcome, emit: &mut dyn FnMut(&str)) {
        let (blocks, cutoff) = (outcome.blocks(), outcome.cutoff());
        cutoff.running(|| {
            for (at, block) in blocks.iter().enumerate() {
                for (run, rows) in self.block(block, at == 0).enumerate() {
                    if let Some(stop) = cutoff.stop().filter(|_| run > 0) {
                        emit(
                            &(self.wrapped(&Line::faint(format!("… this goes on; {stop}")), 0, "")
                                + "\n"),
                        );
                        break;
                    }
                    emit(
                        &rows
                            .iter()
                            .flat_map(|row| [row.trim_end(), "\n"])
                            .collect::<String>(),
                    );
                }
            }
        });
    }

    fn block<'o>(
        &'o self,
        block: &'o Block,
        first: bool,
    ) -> Box<dyn Iterator<Item = Vec<String>> + 'o> {
        let rows = match block {
            Block::Heading(text) => {
                let heading = self.wrapped(&Line::styled(Style::Strong, text), 0, "");
                if first {
                    vec![heading]
                } else {
                    vec![String::new(), heading]
                }
            }
            Block::Text(line) => vec![self.wrapped(line, 0, "")],
            Block::Code(lines) => {
                let row = |line: &String| format!("  {}", self.paint(Style::Logic, line));
                return Box::new(
                    lines
                        .chunks(MAX_RUN)
                        .map(move |lines| lines.iter().map(row).collect()),
                );
            }
            Block::Fields(entries) => self.fields(entries),
            Block::Table(table) => {
                let run = MAX_RUN / table.header.len().clamp(1, MAX_COLUMNS);
                return Box::new(
                    table
                        .rows
                        .chunks(run)
                        .map(|rows| self.table(&table.header, rows)),
                );
            }
            Block::Tree(nodes) => {
                let mut rows = nodes
                    .iter()
                    .zip(stems(nodes))
                    .map(|((depth, line), stem)| self.node(*depth, line, &stem));
                return Box::new(std::iter::from_fn(move || {
                    Some(Vec::from_iter(rows.by_ref().take(MAX_RUN))).filter(|run| !run.is_empty())
                }));
            }
            Block::Picture { picture, file } => {
                let place = match file {
                    Some(file) => format!("; drawn to {file}"),
                    None => " (a picture; `to \"FILE.svg\"` saves it)".to_owned(),
                };
                let cut = picture
                    .cut
                    .iter()
                    .map(|cut| format!("{cut} `limit N` shows more."));
                let lines = [format!("{}{place}", picture.title)].into_iter().chain(cut);
                lines
                    .map(|line| self.wrapped(&Line::faint(line), 0, ""))
                    .collect()
            }
        };
        Box::new(std::iter::once(rows))
    }

    fn fields(&self, entries: &[(String, Line)]) -> Vec<String> {
        let indent = entries
            .iter()
            .map(|(label, _)| label.width())
            .max()
            .unwrap_or(0)
            + 4;
        let row = |(label, value): &(String, Line)| {
            let (padding, margin) = (" ".repeat(indent - 2 - label.width()), " ".repeat(indent));
            format!(
                "  {}{padding}{}",
                self.paint(Style::Faint, label),
                self.wrapped(value, indent, &margin)
            )
        };
        entries.iter().map(row).collect()
    }

    fn table(&self, header: &[String], rows: &[Vec<Line>]) -> Vec<String> {
        let mut drawn = comfy_table::Table::new();
        drawn.load_style(presets::UTF8_FULL_CONDENSED);
        #[cfg(feature = "terminal")]
        drawn.force_no_tty();
        if let Some(width) = self.width {
            drawn
                .set_content_arrangement(ContentArrangement::Dynamic)
                .set_width(width.min(u16::MAX.into()) as u16);
        }
        let more = (header.len() > MAX_COLUMNS)
            .then(|| format!("… {}", counted(header.len() - MAX_COLUMNS, "more column")));
        drawn.set_header(
            header
                .iter()
                .take(MAX_COLUMNS)
                .chain(&more)
                .map(|title| self.paint(Style::Strong, title)),
        );
        for row in rows {
            drawn.add_row(row.iter().take(MAX_COLUMNS).map(|cell| self.line(cell)));
        }
        drawn.lines().collect()
    }

    /// A node of a tree, after the bars that `stems` gives it.
    fn node(&self, depth: usize, line: &Line, open: &[bool]) -> String {
        let bar = |&open: &bool| if open { "│  " } else { "   " };
        let (stem, branch, under) = match open.split_last() {
            None => (String::new(), "", ""),
            Some((own, above)) => (
                above.iter().map(bar).collect(),
                if *own { "├─ " } else { "└─ " },
                bar(own),
            ),
        };
        let line = if depth > MAX_INDENT {
            Line::faint(format!("[depth {depth}] ")).and(line.clone())
        } else {
            line.clone()
        };
        let margin = self.paint(Style::Faint, &format!("  {stem}{under}  "));
        let text = self.wrapped(&line, 4 + stem.width() + branch.width(), &margin);
        format!(
            "  {}{text}",
            self.paint(Style::Faint, &format!("{stem}{branch}"))
        )
    }
}
