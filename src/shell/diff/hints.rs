//! The prompt's hints as `omq diff` gives them: it has flags, and no statements.

use crate::report::{Block, Line, Style};

const FLAGS: [(&str, &str); 6] = [
    ("`set rows all`", "`--all`"),
    ("`set timeout SECONDS`", "`--timeout SECONDS`"),
    ("`set memory MIB`", "`--memory MIB`"),
    ("`ONTOLOGY without egds`", "`--without-egds`"),
    ("`with imports` reads", "without `--no-imports`, omq reads"),
    (
        "the search was kept short",
        "`--quick` keeps the search short",
    ),
];

/// `None` if the hint is of use only at the prompt.
pub fn flagged(hint: &str) -> Option<String> {
    let hint = FLAGS
        .iter()
        .fold(hint.to_owned(), |hint, (statement, flag)| {
            hint.replace(statement, flag)
        });
    (!hint.starts_with("`show ") && !hint.starts_with("`witness")).then_some(hint)
}

/// Rewords our own text, and leaves the user's. False if the line is of no use here.
fn reword(line: &mut Line) -> bool {
    let mut pieces = Vec::new();
    for (style, text) in &line.0 {
        match matches!(style, Style::Plain | Style::Faint).then(|| flagged(text)) {
            Some(None) => return false,
            Some(Some(hint)) if hint != *text => pieces.extend(Line::prose(&hint).0),
            _ => pieces.push((*style, text.clone())),
        }
    }
    line.0 = pieces;
    true
}

pub fn with_flags(mut blocks: Vec<Block>) -> Vec<Block> {
    blocks.retain_mut(|block| match block {
        Block::Text(line) => reword(line),
        Block::Tree(nodes) => nodes.iter_mut().all(|(_, line)| reword(line)),
        _ => true,
    });
    blocks
}
