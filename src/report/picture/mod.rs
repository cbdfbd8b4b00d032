//! Pictures: what they show, apart from any medium. All text is raw: each renderer escapes it.

mod arrange;
mod dot;
mod graph;
mod layers;
mod layout;
mod ring;
mod scene;
mod sketch;
mod svg;
#[cfg(test)]
mod tests;
mod tikz;

pub use sketch::Sketch;

use super::escape::visible;

/// Columns of a line in a node or on an edge.
const COLUMNS: usize = 40;
/// Lines of a node or of an edge's label.
const LINES: usize = 12;

/// How a node is told from the others without colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Look {
    Plain,
    /// What was given, or what matters most.
    Shaded,
    /// What was invented, or stands for something else.
    Dashed,
    /// One of a group, which its text names too. Each group has a colour.
    Grouped(usize),
}

/// Red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Colour(u8, u8, u8);

impl Colour {
    const WHITE: Colour = Colour(255, 255, 255);
    /// What is marked is also drawn thick, so that it stands out in grey.
    const MARKED: Colour = Colour(178, 34, 34);

    fn grey(percent: u8) -> Colour {
        let level = (usize::from(percent) * 255 / 100) as u8;
        Colour(level, level, level)
    }

    fn hex(self) -> String {
        format!("#{:02x}{:02x}{:02x}", self.0, self.1, self.2)
    }
}

impl Look {
    /// Each colour but white is a light grey in print.
    fn fill(self) -> Colour {
        const TINTS: [Colour; 6] = [
            Colour(200, 220, 245),
            Colour(250, 215, 170),
            Colour(195, 230, 190),
            Colour(230, 205, 240),
            Colour(240, 230, 150),
            Colour(245, 200, 205),
        ];
        match self {
            Look::Plain | Look::Dashed => Colour::WHITE,
            Look::Shaded => TINTS[0],
            Look::Grouped(group) => TINTS[group % TINTS.len()],
        }
    }
}

#[derive(Clone, Debug)]
pub struct Node {
    lines: Vec<String>,
    look: Look,
    /// A term or a predicate is round, and a set of atoms is square.
    round: bool,
    is_marked: bool,
}

impl Node {
    pub fn square(look: Look, lines: impl IntoIterator<Item = String>) -> Node {
        Node {
            lines: fitted(lines),
            look,
            round: false,
            is_marked: false,
        }
    }

    pub fn round(look: Look, lines: impl IntoIterator<Item = String>) -> Node {
        Node {
            round: true,
            ..Node::square(look, lines)
        }
    }

    /// With a thick border, if `is_marked`.
    pub fn marked(self, is_marked: bool) -> Node {
        Node { is_marked, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stroke {
    Arrow,
    DashedArrow,
    Line,
}

#[derive(Clone, Debug)]
struct Edge {
    from: usize,
    to: usize,
    stroke: Stroke,
    label: Vec<String>,
    is_marked: bool,
}

#[derive(Clone, Debug)]
enum Figure {
    Graph(Vec<Node>, Vec<Edge>),
    /// Rows of tiles, which are numbered from 1.
    Grid(Vec<Vec<usize>>),
}

#[derive(Clone, Debug)]
pub struct Picture {
    pub title: String,
    /// How to read it.
    legend: String,
    /// What was left out, if anything.
    pub cut: Option<String>,
    figure: Figure,
}

impl Picture {
    /// The top left corner of a square grid, of at most `limit` cells a side.
    pub fn grid(title: String, rows: &[Vec<usize>], limit: usize) -> Picture {
        let side = rows.len();
        let cut = (side > limit)
            .then(|| format!("Cut to the top left {limit} × {limit} of {side} × {side} cells."));
        let corner = rows
            .iter()
            .take(limit)
            .map(|row| row.iter().take(limit).copied().collect())
            .collect();
        Picture {
            title,
            legend: "The first row is on top.".into(),
            cut,
            figure: Figure::Grid(corner),
        }
    }

    /// The sentences under the picture.
    fn caption(&self) -> impl Iterator<Item = &str> {
        [self.title.as_str(), &self.legend]
            .into_iter()
            .chain(self.cut.as_deref())
            .filter(|text| !text.is_empty())
    }
}

/// The grey of a tile, in percent of white. Successive tiles differ clearly, and black text is legible on all.
fn shade(tile: usize) -> u8 {
    [60, 100, 78, 90, 68][tile % 5]
}

/// `text` in lines of at most `columns`, broken at spaces where it has any.
fn wrap(text: &str, columns: usize) -> Vec<String> {
    let options =
        textwrap::Options::new(columns).word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::wrap(&visible(text), options)
        .into_iter()
        .map(String::from)
        .collect()
}

/// Texts as the lines of a node. The last line says so if some are left out.
fn fitted(texts: impl IntoIterator<Item = String>) -> Vec<String> {
    let texts = texts.into_iter().filter(|text| !text.is_empty());
    let mut lines: Vec<String> = texts
        .flat_map(|text| wrap(&text, COLUMNS))
        .take(LINES + 1)
        .collect();
    if lines.len() > LINES {
        lines.truncate(LINES - 1);
        lines.push("… (cut)".into());
    }
    lines
}
