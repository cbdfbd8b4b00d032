//! Rules, queries and facts of the session language, set as LaTeX mathematics.

use super::escape::latex as escaped;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token<'a> {
    /// A predicate, a variable, a constant or a reserved word.
    Name(&'a str),
    /// A string, an IRI or a rule's label, with its quotes or brackets.
    Verbatim(&'a str),
    Null(&'a str),
    Sign(&'static str),
}

/// Each sign with its LaTeX. The longer ones come first.
const SIGNS: [(&str, &str); 15] = [
    ("->", " \\to "),
    (":-", " \\leftarrow "),
    (":=", " := "),
    ("↦", " \\mapsto "),
    ("|", " \\lor "),
    ("=", " = "),
    ("(", "("),
    (")", ")"),
    ("{", "\\{"),
    ("}", "\\}"),
    ("/", "/"),
    ("*", "{*}"),
    ("…", "\\dots"),
    (",", ",\\allowbreak "),
    (".", ".\\;\\allowbreak "),
];

fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '$' | '\'' | '?')
}

/// The length of a text that its first character opens and `close` ends.
fn enclosed(text: &str, close: char) -> Option<usize> {
    let mut is_escaped = false;
    let ends = |&(_, c): &(usize, char)| {
        let is_end = c == close && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        is_end
    };
    text.char_indices().skip(1).find(ends).map(|(at, _)| at + 1)
}

/// The first token of `text`, and its length.
fn token(text: &str) -> Option<(Token<'_>, usize)> {
    let name_length = |text: &str| text.find(|c| !is_name_part(c)).unwrap_or(text.len());
    if let Some(number) = text.strip_prefix("_:") {
        let length = name_length(number);
        return Some((Token::Null(&number[..length]), 2 + length));
    }
    let length = match text.chars().next()? {
        '"' => enclosed(text, '"')?,
        '<' => enclosed(text, '>')?,
        '[' => enclosed(text, ']')?,
        c if is_name_part(c) => {
            let length = name_length(text);
            return Some((Token::Name(&text[..length]), length));
        }
        _ => {
            let (sign, _) = SIGNS.iter().find(|(sign, _)| text.starts_with(sign))?;
            return Some((Token::Sign(sign), sign.len()));
        }
    };
    Some((Token::Verbatim(&text[..length]), length))
}

/// The tokens of a formula. A command is none: it has two words in a row, or a word before a tuple.
fn tokens(mut text: &str) -> Option<Vec<Token<'_>>> {
    let mut found = Vec::new();
    while !text.trim_start().is_empty() {
        let is_spaced = text.starts_with(' ');
        text = text.trim_start();
        let (next, length) = token(text)?;
        let follows_word = matches!(found.last(), Some(Token::Name(word)) if *word != "exists");
        let is_operand = !matches!(next, Token::Sign(sign) if sign != "(" && sign != "{");
        if is_spaced && follows_word && is_operand {
            return None;
        }
        found.push(next);
        text = &text[length..];
    }
    Some(found)
}

/// A name in italics, with the digits that end it as an index.
fn name(text: &str) -> String {
    let text = text
        .strip_prefix('?')
        .filter(|it| !it.is_empty())
        .unwrap_or(text);
    let stem = text.trim_end_matches(|c: char| c.is_ascii_digit());
    let index = &text[stem.len()..];
    if stem.is_empty() {
        return text.to_owned();
    }
    if !stem.chars().all(|c| c.is_ascii_alphabetic()) {
        return format!("\\mbox{{\\itshape {}\\/}}", escaped(text));
    }
    let stem = match stem.len() {
        1 => stem.to_owned(),
        _ => format!("\\mathit{{{stem}}}"),
    };
    if index.is_empty() {
        stem
    } else {
        format!("{stem}_{{{index}}}")
    }
}

/// `text` in math mode, with the dollars around it. `None` if it is no formula.
pub fn formula(text: &str) -> Option<String> {
    let tokens = tokens(text)?;
    let tokens = tokens.strip_suffix(&[Token::Sign(".")]).unwrap_or(&tokens);
    let mut out = String::new();
    // For each bracket that is open, whether it holds terms or a set, and not a formula.
    let mut open: Vec<bool> = Vec::new();
    for (at, &token) in tokens.iter().enumerate() {
        let is_applied = tokens.get(at + 1) == Some(&Token::Sign("("));
        let follows_atom = at > 0 && tokens[at - 1] == Token::Sign(")");
        let precedes_atom = tokens.get(at + 2) == Some(&Token::Sign("("));
        let precedes_equation = tokens.get(at + 2) == Some(&Token::Sign("="));
        let is_in_list = open.last() == Some(&true);
        let joins_atoms = !is_in_list && (follows_atom || precedes_atom || precedes_equation);
        let starts_formula =
            is_applied || precedes_atom || tokens.get(at + 1) == Some(&Token::Name("exists"));
        let follows_name = at > 0 && !matches!(tokens[at - 1], Token::Sign(_));
        match token {
            Token::Sign("(") => open.push(follows_name || !starts_formula),
            Token::Sign("{") => open.push(true),
            Token::Sign(")" | "}") => drop(open.pop()),
            _ => {}
        }
        let is_word = !is_in_list && !is_applied;
        out += &match token {
            Token::Name("exists") if is_word => "\\exists ".to_owned(),
            Token::Name("true") if is_word => "\\top ".to_owned(),
            Token::Name("false") if is_word => "\\bot ".to_owned(),
            Token::Name(text) => name(text),
            Token::Null(number) => format!("\\nu_{{\\mbox{{\\scriptsize {}}}}}", escaped(number)),
            Token::Verbatim(text) if text.starts_with('[') => {
                format!("\\mbox{{{}}}\\;\\;", escaped(text))
            }
            Token::Verbatim(text) => format!("\\mbox{{\\ttfamily {}}}", escaped(text)),
            Token::Sign(",") if joins_atoms => " \\land ".to_owned(),
            Token::Sign(",") if is_in_list && !precedes_atom && tokens[0] != Token::Sign("{") => {
                ",".to_owned()
            }
            Token::Sign(".") if follows_atom => ",\\quad\\allowbreak ".to_owned(),
            Token::Sign(sign) => SIGNS.iter().find(|it| it.0 == sign)?.1.to_owned(),
        };
    }
    (!out.is_empty()).then(|| format!("${out}$"))
}

#[cfg(test)]
mod tests {
    use super::formula;

    #[test]
    fn rules_and_queries_are_mathematics_and_commands_are_not() {
        let set = |text| formula(text).unwrap_or_default();
        assert_eq!(
            set("Has(x,y1), P(y1) -> exists z. R(x,z)."),
            r"$\mathit{Has}(x,y_{1}) \land P(y_{1}) \to \exists z.\;\allowbreak R(x,z)$"
        );
        assert_eq!(
            set("q() :- a_b(\"$\") | true"),
            r"$q() \leftarrow \mbox{\itshape a\_b\/}(\mbox{\ttfamily \textquotedbl{}\$\textquotedbl{}}) \lor \top $"
        );
        for text in [
            "why Q D (a)",
            "set rows all",
            "ontology O {",
            "A(x) \\input",
            "\"open",
            "",
        ] {
            assert_eq!(formula(text), None, "{text}");
        }
    }
}
