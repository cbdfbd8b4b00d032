//! What may come next in a command, as far as its usage lines tell.

use crate::generate::Class;
use crate::session::commands::Command;
use crate::syntax::token::is_word_char;

/// The kinds of object that each operand of a usage line takes. A triple has its parts inside.
const OPERANDS: [(&str, &[&str]); 12] = [
    ("OMQ", &["omq", "query", "trace", "schema", "ontology"]),
    ("SCHEMA", &["schema"]),
    ("ONTOLOGY", &["ontology"]),
    ("QUERY", &["query", "trace"]),
    ("DATABASE", &["database", "chase"]),
    ("CHASE", &["chase"]),
    ("TRACE", &["trace"]),
    ("TREE", &["tree"]),
    ("AUTOMATON", &["automaton"]),
    ("TILING", &["tiling"]),
    ("EXERCISE", &["exercise"]),
    ("OPERANDS", &["any"]),
];

#[derive(Default)]
pub struct Fitting {
    pub keywords: Vec<&'static str>,
    /// Kinds of object, or `any`.
    pub kinds: Vec<&'static str>,
    pub predicates: bool,
}

/// The words of a part of a usage line, such as `[union|factored]`. A quoted part has none.
fn words(part: &'static str) -> impl Iterator<Item = &'static str> {
    part.split(|c| !is_word_char(c)).filter(move |word| word.len() > 1 && !part.starts_with('"'))
}

fn is_keyword(word: &str) -> bool {
    word.chars().all(|c| c.is_ascii_lowercase() || c == '_')
}

/// The parts of `form` that are still open once `typed` has followed the command's name; `None` if it is another form.
fn open_parts(form: &'static str, typed: &[&str]) -> Option<Vec<&'static str>> {
    let parts: Vec<&str> = form.split(' ').skip(1).collect();
    let start = if parts.get(1) == Some(&"=") { 2 } else { 0 };
    let (mut parts, mut typed) = (&parts[start..], typed.get(start / 2..)?);
    // The keywords before the first operand tell the forms apart.
    while let [part, rest @ ..] = parts
        && part.chars().all(|c| c.is_ascii_lowercase() || c == '|')
    {
        let [word, more @ ..] = typed else { return Some(vec![part]) };
        words(part).find(|keyword| keyword == word)?;
        (parts, typed) = (rest, more);
    }
    let introduces = |part: &'static str| {
        let opens = (part.starts_with('[') && !part.ends_with(']')) || is_keyword(part);
        opens && typed.last().is_some_and(|&last| words(part).next() == Some(last))
    };
    Some(match parts.windows(2).find(|pair| introduces(pair[0])) {
        Some(pair) => vec![pair[1]],
        None if typed.is_empty() => parts.iter().copied().take(1).collect(),
        // The second part of `[by chase]` fits only after the first.
        None => parts.iter().copied().filter(|part| part.starts_with('[') || !part.ends_with(']')).collect(),
    })
}

impl Fitting {
    /// What fits after the words `typed`, which follow the name of `command`.
    pub fn after(command: &Command, typed: &[&str]) -> Fitting {
        let mut fitting = Fitting::default();
        if typed.last() == Some(&"of") {
            return Fitting { kinds: vec!["any"], ..fitting };
        }
        for word in command.usage.iter().filter_map(|form| open_parts(form, typed)).flatten().flat_map(words) {
            match OPERANDS.iter().find(|(operand, _)| *operand == word) {
                Some((_, kinds)) => fitting.kinds.extend(*kinds),
                None if word == "NAME"
                    && (typed.is_empty() || command.usage.iter().any(|form| form.contains("NAME, "))) =>
                {
                    fitting.kinds.push("any")
                }
                None if word == "PREDICATE" => fitting.predicates = true,
                None if word == "CLASS" => fitting.keywords.extend(Class::NAMED.map(Class::name)),
                None if is_keyword(word) && !typed.contains(&word) => fitting.keywords.push(word),
                None => {}
            }
        }
        fitting
    }
}
