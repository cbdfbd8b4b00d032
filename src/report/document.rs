//! The parts of a report, apart from any medium. All text is raw: each renderer escapes it.

use std::sync::Arc;

use super::Picture;

/// What a piece of text means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain,
    Strong,
    /// An aside.
    Faint,
    /// A rule, query, fact or command, as it would be typed.
    Logic,
    /// A reserved word or a connective.
    Keyword,
    Constant,
    Good,
    Bad,
    Unsure,
}

/// A paragraph, or a cell of a table.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Line(pub Vec<(Style, String)>);

impl Line {
    pub fn styled(style: Style, text: impl Into<String>) -> Line {
        Line(vec![(style, text.into())])
    }

    pub fn logic(text: impl Into<String>) -> Line {
        Line::styled(Style::Logic, text)
    }

    /// `text` as it would be typed, or `otherwise` if it is empty.
    pub fn logic_or(text: String, otherwise: &str) -> Line {
        if text.is_empty() {
            Line::faint(otherwise)
        } else {
            Line::logic(text)
        }
    }

    pub fn strong(text: impl Into<String>) -> Line {
        Line::styled(Style::Strong, text)
    }

    pub fn faint(text: impl Into<String>) -> Line {
        Line::styled(Style::Faint, text)
    }

    /// Running text, in which backticks mark what would be typed.
    pub fn prose(text: &str) -> Line {
        let piece = |(at, text): (usize, &str)| match at % 2 {
            0 => (Style::Plain, text.to_owned()),
            _ => (Style::Logic, format!("`{text}`")),
        };
        if text.matches('`').count() % 2 == 1 {
            text.into()
        } else {
            Line(text.split('`').enumerate().map(piece).collect())
        }
    }

    /// `yes` or `no`.
    pub fn flag(holds: bool) -> Line {
        if holds {
            Line::styled(Style::Good, "yes")
        } else {
            Line::styled(Style::Bad, "no")
        }
    }

    /// The pieces for a medium with fonts, which needs no backticks to mark what would be typed.
    pub(super) fn typeset(&self) -> impl Iterator<Item = (Style, &str)> {
        self.0
            .iter()
            .filter(|(_, text)| !text.is_empty())
            .map(|(style, text)| {
                let bare = text
                    .strip_prefix('`')
                    .and_then(|text| text.strip_suffix('`'));
                (
                    *style,
                    bare.filter(|_| *style == Style::Logic).unwrap_or(text),
                )
            })
    }

    /// This line followed by another.
    pub fn and(mut self, more: impl Into<Line>) -> Line {
        self.0.extend(more.into().0);
        self
    }
}

impl From<String> for Line {
    fn from(text: String) -> Line {
        Line::styled(Style::Plain, text)
    }
}

impl From<&str> for Line {
    fn from(text: &str) -> Line {
        Line::styled(Style::Plain, text)
    }
}

impl From<usize> for Line {
    fn from(number: usize) -> Line {
        number.to_string().into()
    }
}

#[derive(Clone, Debug)]
pub struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<Line>>,
}

#[derive(Clone, Debug)]
pub enum Block {
    Heading(String),
    Text(Line),
    /// Lines of the session language.
    Code(Vec<String>),
    /// Labelled values, one under another.
    Fields(Vec<(String, Line)>),
    Table(Table),
    /// A forest in preorder: each node with its depth.
    Tree(Vec<(usize, Line)>),
    /// A picture, and the file that it was written to.
    Picture {
        picture: Arc<Picture>,
        file: Option<String>,
    },
}

impl Block {
    /// One labelled value.
    pub fn entry(label: &str, value: impl Into<Line>) -> Block {
        Block::Fields(vec![(label.to_owned(), value.into())])
    }

    /// The bytes of its text.
    pub fn size(&self) -> usize {
        let size = |line: &Line| line.0.iter().map(|(_, text)| text.len()).sum::<usize>();
        match self {
            Block::Heading(text) => text.len(),
            Block::Text(line) => size(line),
            Block::Code(lines) => lines.iter().map(String::len).sum(),
            Block::Fields(entries) => entries.iter().map(|(_, line)| size(line)).sum(),
            Block::Table(table) => table.rows.iter().flatten().map(size).sum(),
            Block::Tree(nodes) => nodes.iter().map(|(_, line)| size(line)).sum(),
            Block::Picture { .. } => 0,
        }
    }
}
