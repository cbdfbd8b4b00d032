//! A result as a theorem with its proof, in LaTeX.

use super::latex::{PACKAGES, block, line};
use super::{Block, Line};

pub struct Theorem {
    pub statement: Vec<Block>,
    pub proof: Vec<Block>,
}

/// Levels of cases that are indented.
const MAX_INDENT: usize = 12;

fn items(entries: &[(String, Line)]) -> String {
    let item = |(label, text): &(String, Line)| {
        format!(
            "\\item[{{{}}}] {}\n",
            line(&label.as_str().into()),
            line(text)
        )
    };
    let items: String = entries.iter().map(item).collect();
    format!(
        "\\begin{{list}}{{}}{{\\leftmargin=5em \\labelwidth=4em \\labelsep=1em \\itemsep=0pt \\parsep=1pt \\topsep=3pt \\raggedright}}\n\
         {items}\\end{{list}}\n"
    )
}

/// Each root is a paragraph, which its first steps continue. A case of a split starts a line of its own.
fn cases(nodes: &[(usize, Line)]) -> String {
    let mut out = String::new();
    for (at, (depth, node)) in nodes.iter().enumerate() {
        let is_parent = nodes.get(at + 1).is_some_and(|next| next.0 > *depth);
        let follows_parent = at > 0 && nodes[at - 1].0 < *depth;
        let indent = 0.75 * (*depth).min(MAX_INDENT) as f64;
        out += &match depth {
            0 => format!(
                "\\par\\smallskip\\noindent\\hangindent=0pt {}.\n",
                line(node)
            ),
            _ if depth % 2 == 0 && is_parent => {
                format!(
                    "\\par\\noindent\\hangindent={indent}em \\hangafter=0 {}\n",
                    line(node)
                )
            }
            _ if follows_parent || nodes[at - 1].0 == *depth => format!("{}\n", line(node)),
            _ => format!("\\par\\noindent\\hangindent=0pt {}\n", line(node)),
        };
    }
    out
}

/// Running text, in which a list does not end the paragraph.
fn prose(blocks: &[Block]) -> String {
    let mut out = String::new();
    for (at, it) in blocks.iter().enumerate() {
        out += &match it {
            Block::Text(text) if at > 0 && matches!(blocks[at - 1], Block::Tree(_)) => {
                format!(
                    "\\par\\smallskip\\noindent\\hangindent=0pt {}\n",
                    line(text)
                )
            }
            Block::Text(text) => line(text) + "\n",
            Block::Fields(entries) => items(entries),
            Block::Tree(nodes) => cases(nodes),
            other => block(other),
        };
    }
    out
}

/// Some theorems as a file to `\input`.
pub fn theorems(all: &[Theorem]) -> String {
    let theorem = |Theorem { statement, proof }: &Theorem| {
        let ends_in_list = matches!(proof.last(), Some(Block::Fields(_)));
        let mut proof = prose(proof);
        if let Some(open) = proof.strip_suffix("\\end{list}\n").filter(|_| ends_in_list) {
            proof = format!("{open}\\qedhere\n\\end{{list}}\n");
        }
        format!(
            "\\begin{{theorem}}\n{}\\end{{theorem}}\n\\begin{{proof}}\\sloppy\n{proof}\\end{{proof}}\n",
            prose(statement)
        )
    };
    let all: String = all.iter().map(theorem).collect();
    format!("% Needs {PACKAGES} \\usepackage{{amsthm}} \\newtheorem{{theorem}}{{Theorem}}\n{all}")
}
