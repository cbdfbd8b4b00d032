//! Reports and handouts as LaTeX, for pdfLaTeX.

use unicode_width::UnicodeWidthStr;

use super::escape::{self, CODE_POINT};
use super::mathematics::formula;
use super::{Block, Handout, HandoutPart, Line, Style, listed};
use crate::error::Error;
use crate::logic::OrderedSet;

pub(super) const PACKAGES: &str =
    "\\usepackage[T1]{fontenc} \\usepackage{lmodern,array,booktabs,longtable,tikz}";
/// Characters that fit across a page. A wider table wraps its cells.
const PAGE_COLUMNS: usize = 72;
/// A table with more rows may break across pages.
const PAGE_ROWS: usize = 25;
/// Levels of a tree that are indented; deeper nodes state their depth.
const MAX_INDENT: usize = 16;

/// A warning, if some LaTeX of ours gives characters by their code points.
pub fn missing_glyphs(latex: &str) -> Option<Error> {
    let code =
        |after: &str| char::from_u32(u32::from_str_radix(after.split('{').next()?, 16).ok()?);
    let missing: OrderedSet<char> = latex.split(CODE_POINT).skip(1).filter_map(code).collect();
    let first = u32::from(*missing.first()?);
    let warning = Error::new(format!(
        "pdfLaTeX has no glyph for {}; each is written as its code point, as in [U+{first:04X}]",
        listed(&missing)
    ));
    Some(warning.hint("a handout in HTML and a picture in SVG show every script"))
}

/// Text of the session language: a formula as mathematics, and a command as it is typed.
fn logic(text: &str) -> String {
    formula(text).unwrap_or_else(|| format!("\\texttt{{{}}}", escape::latex(text)))
}

/// An aside. That of a derivation's step ends in a rule, after a colon.
fn aside(text: &str) -> String {
    let cited = text
        .split_once(": ")
        .filter(|(_, rule)| rule.contains(" -> "));
    let gap = if text.starts_with("  ") {
        "\\quad "
    } else {
        ""
    };
    match cited.and_then(|(lead, rule)| Some((lead, formula(rule)?))) {
        Some((lead, rule)) => format!("{gap}{}: {rule}", escape::latex(lead)),
        None => format!("{gap}{}", escape::latex(text)),
    }
}

pub(super) fn line(line: &Line) -> String {
    let piece = |(style, text): (Style, &str)| match style {
        Style::Plain => escape::latex(text).replace("\\textquotesingle{}s ", "'s "),
        Style::Faint => aside(text),
        Style::Logic | Style::Keyword | Style::Constant => logic(text),
        Style::Strong | Style::Good | Style::Bad | Style::Unsure => {
            format!("\\textbf{{{}}}", escape::latex(text))
        }
    };
    line.typeset().map(piece).collect()
}

/// Lines, each with its indent in halves of an em. One that is too long hangs.
fn indented(font: &str, lines: impl Iterator<Item = (usize, String)>) -> String {
    let row = |(indent, text): (usize, String)| {
        let indent = indent as f64 / 2.0;
        format!(
            "\\hangindent={}em \\hspace*{{{indent}em}}{text}\\par\n",
            indent + 2.0
        )
    };
    let rows: String = lines.map(row).collect();
    if rows.is_empty() {
        rows
    } else {
        format!(
            "\\begin{{flushleft}}\\small{font}\\frenchspacing\\parskip=0pt\n{rows}\\end{{flushleft}}\n"
        )
    }
}

fn listing<'a>(
    font: &str,
    lines: impl Iterator<Item = &'a str>,
    render: fn(&str) -> String,
) -> String {
    indented(
        font,
        lines.map(|line| {
            (
                (line.len() - line.trim_start().len()).min(40),
                render(line.trim_start()),
            )
        }),
    )
}

/// Columns as wide as their text if that fits. If not, the narrow ones keep their width and the rest share the page.
fn columns(rows: &[&[Line]]) -> String {
    let width = |cell: &Line| cell.0.iter().map(|(_, text)| text.width()).sum::<usize>() + 2;
    let count = rows.iter().map(|row| row.len()).max().unwrap_or(0);
    let widest = |at: usize| {
        rows.iter()
            .filter_map(|row| row.get(at))
            .map(width)
            .max()
            .unwrap_or(1)
    };
    let widths: Vec<usize> = (0..count).map(widest).collect();
    let total = |cap: usize| widths.iter().map(|&width| width.min(cap)).sum::<usize>();
    if total(usize::MAX) <= PAGE_COLUMNS {
        return "l".repeat(count);
    }
    let cap = (1..PAGE_COLUMNS)
        .rev()
        .find(|&cap| total(cap) <= PAGE_COLUMNS)
        .unwrap_or(1);
    let column = |&width: &usize| {
        let share = width.min(cap) as f64 / total(cap) as f64;
        format!(
            ">{{\\raggedright\\arraybackslash}}p{{\\dimexpr{share:.3}\\linewidth-1.8\\tabcolsep}}"
        )
    };
    widths.iter().map(column).collect()
}

fn table(header: Option<Vec<Line>>, rows: &[Vec<Line>]) -> String {
    let row =
        |cells: &Vec<Line>| cells.iter().map(line).collect::<Vec<_>>().join(" & ") + " \\\\\n";
    let spec = columns(
        &header
            .iter()
            .chain(rows)
            .map(Vec::as_slice)
            .collect::<Vec<_>>(),
    );
    let (kind, repeat) = if rows.len() > PAGE_ROWS {
        ("longtable", "\\endhead\n")
    } else {
        ("tabular", "")
    };
    let (top, bottom) = match &header {
        Some(header) => (
            format!("\\toprule\n{}\\midrule\n{repeat}", row(header)),
            "\\bottomrule\n",
        ),
        None => (String::new(), ""),
    };
    let body: String = rows.iter().map(row).collect();
    format!(
        "{{\\small\\frenchspacing\\noindent\n\\begin{{{kind}}}{{@{{}}{spec}@{{}}}}\n{top}{body}{bottom}\\end{{{kind}}}\\par}}\\smallskip\n"
    )
}

pub(super) fn block(block: &Block) -> String {
    match block {
        Block::Heading(text) => format!(
            "\\medskip\\noindent\\textbf{{{}}}\\par\\nopagebreak\n",
            escape::latex(text)
        ),
        Block::Text(text) => format!("\\noindent{{\\small {}\\par}}\n", line(text)),
        Block::Code(lines) => listing("", lines.iter().map(String::as_str), logic),
        Block::Fields(entries) => table(
            None,
            &entries
                .iter()
                .map(|(label, value)| vec![Line::faint(label), value.clone()])
                .collect::<Vec<_>>(),
        ),
        Block::Table(it) => table(
            Some(
                it.header
                    .iter()
                    .map(|title| title.as_str().into())
                    .collect(),
            ),
            &it.rows,
        ),
        Block::Tree(nodes) => {
            let node = |(depth, node): &(usize, Line)| match *depth {
                0..=MAX_INDENT => (3 * depth, line(node)),
                _ => (3 * MAX_INDENT, format!("(depth {depth}) {}", line(node))),
            };
            indented("", nodes.iter().map(node))
        }
        Block::Picture { picture, .. } => picture.tikz(),
    }
}

/// Whether a block only says what to type next.
fn is_hint(block: &Block) -> bool {
    matches!(block, Block::Text(Line(pieces)) if matches!(&pieces[..], [(Style::Faint, text)] if text.contains('`')))
}

/// A report as a file to `\input`, without the hints that are meant for the prompt.
pub fn fragment(blocks: &[Block]) -> String {
    let blocks: String = blocks.iter().filter(|it| !is_hint(it)).map(block).collect();
    format!("% Needs {PACKAGES}\n{blocks}")
}

impl Handout {
    /// A whole document.
    pub fn latex(&self) -> String {
        let part = |part: &HandoutPart| match part {
            HandoutPart::Narration(text) => format!("\n\\medskip\\noindent {}\n\n", line(text)),
            HandoutPart::Typed(text) => {
                listing("\\ttfamily\\bfseries", text.lines(), escape::latex)
            }
            HandoutPart::Report(blocks) => blocks.iter().map(block).collect(),
        };
        format!(
            "\\documentclass[a4paper]{{article}}\n{PACKAGES}\n\\usepackage[margin=25mm]{{geometry}}\n\\sloppy\n\
             \\begin{{document}}\n\\section*{{{}}}\n{}\\end{{document}}\n",
            escape::latex(&self.title),
            self.parts.iter().map(part).collect::<String>()
        )
    }
}
