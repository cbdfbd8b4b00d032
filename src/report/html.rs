//! A handout as one page that needs no other file, and has no script.

use super::escape;
use super::{Block, Handout, HandoutPart, Line, Outcome, Style};

const STYLE: &str = include_str!("handout.css");
const FRAGMENT_STYLE: &str = include_str!("fragment.css");
/// Levels of a tree that are nested; deeper nodes state their depth.
const MAX_NESTING: usize = 24;

fn line(line: &Line) -> String {
    let piece = |(style, text): (Style, &str)| {
        let text = escape::html(text);
        match style {
            Style::Plain => text,
            Style::Strong => format!("<b>{text}</b>"),
            Style::Faint => format!("<span class=\"faint\">{text}</span>"),
            Style::Logic | Style::Keyword | Style::Constant => format!("<code>{text}</code>"),
            Style::Good => format!("<b class=\"good\">{text}</b>"),
            Style::Bad => format!("<b class=\"bad\">{text}</b>"),
            Style::Unsure => format!("<b class=\"unsure\">{text}</b>"),
        }
    };
    line.typeset().map(piece).collect()
}

fn listing<'a>(class: &str, lines: impl Iterator<Item = &'a str>) -> String {
    format!(
        "<pre class=\"{class}\">{}</pre>\n",
        lines.map(escape::html).collect::<Vec<_>>().join("\n")
    )
}

fn tree(nodes: &[(usize, Line)]) -> String {
    let (mut out, mut open) = (String::new(), 0);
    for (depth, node) in nodes {
        let level = depth.min(&MAX_NESTING) + 1;
        out += &if level > open {
            "<ul><li>".repeat(level - open)
        } else {
            "</li></ul>".repeat(open - level) + "</li>\n<li>"
        };
        if *depth > MAX_NESTING {
            out += &format!("[depth {depth}] ");
        }
        out += &line(node);
        open = level;
    }
    out + &"</li></ul>".repeat(open) + "\n"
}

fn block(block: &Block) -> String {
    match block {
        Block::Heading(text) => format!("<h2>{}</h2>\n", escape::html(text)),
        Block::Text(text) => format!("<p>{}</p>\n", line(text)),
        Block::Code(lines) => listing("code", lines.iter().map(String::as_str)),
        Block::Fields(entries) => {
            let entry = |(label, value): &(String, Line)| {
                format!("<dt>{}</dt><dd>{}</dd>\n", escape::html(label), line(value))
            };
            format!(
                "<dl>\n{}</dl>\n",
                entries.iter().map(entry).collect::<String>()
            )
        }
        Block::Table(table) => {
            let header: String = table
                .header
                .iter()
                .map(|title| format!("<th>{}</th>", escape::html(title)))
                .collect();
            let cells = |row: &[Line]| {
                row.iter()
                    .map(|cell| format!("<td>{}</td>", line(cell)))
                    .collect::<String>()
            };
            let rows: String = table
                .rows
                .iter()
                .map(|row| format!("<tr>{}</tr>\n", cells(row)))
                .collect();
            format!(
                "<table>\n<thead><tr>{header}</tr></thead>\n<tbody>\n{rows}</tbody>\n</table>\n"
            )
        }
        Block::Tree(nodes) => tree(nodes),
        Block::Picture { picture, .. } => format!("<figure>\n{}</figure>\n", picture.svg()),
    }
}

impl Line {
    pub fn html(&self) -> String {
        line(self)
    }
}

impl Block {
    pub fn html(&self) -> String {
        block(self)
    }
}

impl Outcome {
    /// The report as a piece of HTML with its own style, for a page that shows other things too.
    pub fn html(&self) -> String {
        let blocks: String = self.blocks().iter().map(block).collect();
        // The two classes keep MathJax from reading a `$` in a name as mathematics.
        format!(
            "<div class=\"omq tex2jax_ignore mathjax_ignore\">\n<style>\n{FRAGMENT_STYLE}</style>\n{blocks}</div>\n"
        )
    }
}

impl Handout {
    pub fn html(&self) -> String {
        let part = |part: &HandoutPart| match part {
            HandoutPart::Narration(text) => format!("<p>{}</p>\n", line(text)),
            HandoutPart::Typed(text) => listing("typed", text.lines()),
            HandoutPart::Report(blocks) => format!(
                "<section>\n{}</section>\n",
                blocks.iter().map(block).collect::<String>()
            ),
        };
        let (title, body) = (
            escape::html(&self.title),
            self.parts.iter().map(part).collect::<String>(),
        );
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
        )
    }
}
