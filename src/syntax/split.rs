//! Cutting a text into statements, without parsing them.

use nom::Parser;

use super::ast::{Term, TermKind};
use super::formula::AND;
use super::grammar::arguments;
use super::rules::{ARROW, IF};
use super::token::{
    blank, closing_quotes, consumed, identifier, iri, is_word_char, label, sign, string,
};
use crate::logic::Set;

/// The lexical classes, which also drive the prompt's colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lexeme {
    Space,
    Newline,
    Comment,
    Word,
    String,
    /// A string that is not closed on its line, or has a bad escape. It runs to the line's end.
    BrokenString,
    Iri,
    Label,
    Sign,
}

/// The lexemes of `text`; together they spell it.
pub fn lexemes(text: &str) -> Lexemes<'_> {
    Lexemes {
        text,
        unclosed: false,
    }
}

pub struct Lexemes<'a> {
    text: &'a str,
    /// A `<` or `[` that found no end is not tried again on its line, which would take quadratic time.
    unclosed: bool,
}

impl<'a> Lexemes<'a> {
    /// Passes over the text up to the next brace, string, IRI, label or comment. Inside a block nothing else matters.
    fn skip_plain(&mut self) -> &'a str {
        // A table is several times quicker than a `match`. Each curly quote starts with the byte 0xe2.
        const STOPS: [bool; 256] = {
            let (mut stops, mut bytes) = ([false; 256], b"{}\"<[#%\xe2".as_slice());
            while let [byte, rest @ ..] = bytes {
                (stops[*byte as usize], bytes) = (true, rest);
            }
            stops
        };
        let length = self
            .text
            .bytes()
            .position(|byte| STOPS[usize::from(byte)])
            .unwrap_or(self.text.len());
        let skipped;
        (skipped, self.text) = self.text.split_at(length);
        self.unclosed = self.unclosed && !skipped.contains('\n');
        skipped
    }
}

/// Whether `text` starts with the arrow `<-`, and not with a name such as `<-1>`.
fn is_left_arrow(text: &str) -> bool {
    let end = |rest: &str| {
        rest.chars()
            .find(|c| matches!(c, '>' | '<' | '(' | '{' | '}' | '\n'))
    };
    text.strip_prefix("<-")
        .is_some_and(|rest| end(rest) != Some('>'))
}

impl<'a> Iterator for Lexemes<'a> {
    type Item = (Lexeme, &'a str);

    fn next(&mut self) -> Option<Self::Item> {
        let text = self.text;
        let first = text.chars().next()?;
        let line_end = || &text[text.find('\n').unwrap_or(text.len())..];
        let sign = (Lexeme::Sign, &text[first.len_utf8()..]);
        let (lexeme, rest) = match first {
            '\n' => {
                self.unclosed = false;
                (Lexeme::Newline, sign.1)
            }
            '#' | '%' => (Lexeme::Comment, line_end()),
            '<' if is_left_arrow(text) => (Lexeme::Sign, &text[2..]),
            '<' | '[' if !self.unclosed => {
                let (lexeme, found) = if first == '<' {
                    (Lexeme::Iri, iri(text))
                } else {
                    (Lexeme::Label, label(text))
                };
                self.unclosed = matches!(found, Err(nom::Err::Failure(_)));
                found.map_or(sign, |(rest, _)| (lexeme, rest))
            }
            _ if closing_quotes(first).is_some() => string(text).map_or_else(
                |_| (Lexeme::BrokenString, line_end()),
                |(rest, _)| (Lexeme::String, rest),
            ),
            _ if first.is_whitespace() => (
                Lexeme::Space,
                text.trim_start_matches(|c: char| c.is_whitespace() && c != '\n'),
            ),
            _ if is_word_char(first) => (Lexeme::Word, text.trim_start_matches(is_word_char)),
            _ => [":-", "->", "=>"]
                .iter()
                .find_map(|two| text.strip_prefix(two))
                .map_or(sign, |rest| (Lexeme::Sign, rest)),
        };
        self.text = rest;
        Some((lexeme, consumed(text, rest)))
    }
}

/// The part of `text` before the bracket that closes one which was opened just before it.
pub fn enclosed<'a>(text: &'a str, [open, close]: [&str; 2]) -> &'a str {
    let mut depth = 1;
    let inside = lexemes(text).map_while(|(_, token)| {
        depth += i64::from(token == open) - i64::from(token == close);
        (depth > 0).then_some(token.len())
    });
    &text[..inside.sum()]
}

/// One statement's text.
#[derive(Clone, Copy, Debug)]
pub struct StatementText<'a> {
    pub text: &'a str,
    /// False if the input ended inside a bracket, or after a sign that asks for more.
    pub finished: bool,
    /// Whether the input ended inside braces, so that only a `}` can finish it.
    pub in_block: bool,
}

/// The statements of `text`. One ends at `;` or the line's end, unless a bracket is open, the line ends in a sign
/// that asks for more, or the next one starts with `|`, `{`, a string or a hint.
pub fn statements(text: &str) -> impl Iterator<Item = StatementText<'_>> {
    split(text, true)
}

/// The statements of `text` if its lines come one by one, as at a prompt: no line goes on with a finished statement.
pub fn typed_statements(text: &str) -> impl Iterator<Item = StatementText<'_>> {
    split(text, false)
}

fn split(mut text: &str, looks_ahead: bool) -> impl Iterator<Item = StatementText<'_>> {
    std::iter::from_fn(move || {
        text = blank(text);
        while let Some(rest) = text.strip_prefix(';') {
            text = blank(rest);
        }
        if text.is_empty() {
            return None;
        }
        let (statement, rest) = first_statement(text, looks_ahead);
        text = rest;
        Some(statement)
    })
}

/// The signs that no statement ends in.
const WANT_MORE: [&str; 15] = [
    ",", "|", ":-", "∧", "∨", "←", "=", "+", "->", "→", "<-", "=>", "⊑", "⊓", "≡",
];

/// Whether `text` starts with a fact and its dot. Such lines make one statement, and so one change to the database.
fn starts_with_fact(text: &str) -> bool {
    (identifier, arguments, sign(&["."])).parse(text).is_ok()
}

/// Whether a line that starts like `line` belongs to the statement before it.
fn goes_on(line: &str) -> bool {
    let text = line
        .strip_prefix("hint")
        .map_or(line, |rest| rest.trim_start_matches(' '));
    line.starts_with(['|', '∨', '{']) || text.starts_with(|c| closing_quotes(c).is_some())
}

/// How many atoms are looked through for the arrow after them.
const LOOK_AHEAD: usize = 32;

/// The terms of the atoms that `text` starts with, and what follows those. `;` may part them too.
fn leading_atoms(mut text: &str) -> Option<(Vec<Term<'_>>, &str)> {
    let mut terms = Vec::new();
    for _ in 0..LOOK_AHEAD {
        let after_name = identifier(text)
            .ok()
            .filter(|(rest, _)| rest.starts_with('('))?
            .0;
        let (rest, args) = arguments(after_name).ok()?;
        terms.extend(args);
        let parted = sign(AND)(rest).or_else(|_| sign(&[";"])(rest));
        match parted
            .ok()
            .filter(|(next, _)| (identifier, arguments).parse(next).is_ok())
        {
            Some((next, _)) => text = next,
            None => return Some((terms, rest)),
        }
    }
    Some((terms, text))
}

/// Whether the `;` between two texts may be meant as Prolog's "or". Then it ends no statement, and the parser refuses it.
///
/// That is so if atoms stand on both sides of it, with no dot, and only one side has an arrow.
fn may_mean_or(before: &str, arrow: Option<&str>, after: &str) -> bool {
    let is_arrow = |rest: &str| sign(ARROW)(rest).is_ok() || sign(IF)(rest).is_ok();
    let is_body_last = arrow.is_some_and(|arrow| !ARROW.contains(&arrow));
    if is_body_last && before.ends_with(is_word_char) {
        return !before.contains('(') && (identifier, sign(&[".", ",", ";"])).parse(after).is_ok();
    }
    if !before.ends_with(')') {
        return false;
    }
    let Some((terms, rest)) = leading_atoms(after) else {
        return is_body_last && blank(after).starts_with('(');
    };
    // `Cat(tom); Cat(x) -> Pet(x)` are two statements, since they share no variable.
    let shares_variable = || {
        let mut variables = terms
            .iter()
            .filter(|term| matches!(term.kind, TermKind::Bare | TermKind::Variable));
        let words = Set::from_iter(lexemes(before).map(|(_, token)| token));
        variables.any(|variable| words.contains(variable.name()))
    };
    match arrow {
        Some(_) => !is_arrow(rest) && (is_body_last || shares_variable()),
        None => is_arrow(rest) && leading_atoms(before).is_some() && shares_variable(),
    }
}

fn first_statement(text: &str, looks_ahead: bool) -> (StatementText<'_>, &str) {
    let mut open = Vec::new();
    let (mut at, mut end, mut wants_more, mut broken) = (0, 0, false, false);
    let (mut tokens, is_facts) = (lexemes(text), starts_with_fact(text));
    // The last arrow outside all brackets, and whether a `;` has been taken into the statement.
    let mut arrow = text.starts_with('?').then_some("?-");
    let mut has_or = false;
    loop {
        if open.last() == Some(&"}") && !broken {
            let skipped = tokens.skip_plain();
            end = if skipped.trim_end().is_empty() {
                end
            } else {
                at + skipped.trim_end().len()
            };
            at += skipped.len();
        }
        let Some((lexeme, token)) = tokens.next() else {
            break;
        };
        at += token.len();
        let ends = match lexeme {
            Lexeme::Space | Lexeme::Comment => continue,
            Lexeme::Newline if broken => true,
            Lexeme::Newline if !open.is_empty() || wants_more => continue,
            Lexeme::Newline if !looks_ahead => true,
            Lexeme::Newline => {
                let line = blank(&text[at..]);
                let is_or = |after| has_or || may_mean_or(&text[..end], arrow, after);
                wants_more = goes_on(line) || line.strip_prefix(';').is_some_and(is_or);
                let next = text[at..].trim_start_matches([' ', '\t']);
                if wants_more
                    || (is_facts
                        && text[..end].ends_with('.')
                        && next.starts_with(is_word_char)
                        && starts_with_fact(next))
                {
                    continue;
                }
                true
            }
            _ if token == ";" && open.is_empty() => {
                let is_line_end = text[at..]
                    .trim_start_matches([' ', '\t'])
                    .starts_with(['\r', '\n', '#', '%']);
                let sees_more = looks_ahead || !is_line_end;
                has_or = sees_more && (has_or || may_mean_or(&text[..end], arrow, &text[at..]));
                !has_or || text[..end].ends_with('.') || blank(&text[at..]).is_empty()
            }
            _ => false,
        };
        if ends {
            return (
                StatementText {
                    text: &text[..end],
                    finished: true,
                    in_block: false,
                },
                &text[at..],
            );
        }
        end = at;
        wants_more = WANT_MORE.contains(&token) || (has_or && token == ";");
        if lexeme == Lexeme::Sign
            && open.is_empty()
            && (ARROW.contains(&token) || IF.contains(&token))
        {
            arrow = Some(token);
        }
        match token {
            "(" => open.push(")"),
            "{" => open.push("}"),
            ")" if open.last() == Some(&")") => drop(open.pop()),
            // A block's end also ends the parentheses left open inside it.
            "}" => open.truncate(open.iter().rposition(|&closer| closer == "}").unwrap_or(0)),
            _ => {
                broken |= lexeme == Lexeme::BrokenString
                    && (open.first() != Some(&"}") || token.contains('}'))
            }
        }
    }
    (
        StatementText {
            text: &text[..end],
            finished: broken || (open.is_empty() && !wants_more),
            in_block: !broken && open.contains(&"}"),
        },
        &text[at..],
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(text: &str) -> Vec<&str> {
        statements(text).map(|statement| statement.text).collect()
    }

    #[test]
    fn a_statement_ends_at_a_semicolon_or_a_finished_line() {
        assert_eq!(
            texts("a; b # c\r\n\nd(\n) e,\n f\n | g\nh"),
            ["a", "b", "d(\n) e,\n f\n | g", "h"]
        );
    }

    #[test]
    fn signs_inside_strings_iris_and_labels_are_text() {
        assert_eq!(
            texts("a \"(;#\" <x#(> [it's ( %]\nb"),
            ["a \"(;#\" <x#(> [it's ( %]", "b"]
        );
    }

    #[test]
    fn a_malformed_line_is_not_taken_as_unfinished() {
        for line in [
            "database D { A(\"x). }",
            "ontology O { A(x -> B(x). }",
            "eval Q D)",
        ] {
            assert!(
                statements(line).all(|statement| statement.finished),
                "{line}"
            );
        }
    }
}
