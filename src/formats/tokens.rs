//! A rough cut of SPARQL and functional syntax into tokens, to bound a text before another crate's parser reads it.

use super::scanner::word_length;

/// Which strings a language has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quotes {
    Double,
    /// `"` and `'`, each alone or tripled.
    Turtle,
}

/// The strings, IRIs, words and signs of `text`, without its blanks and `#` comments.
/// A sign is one character, or `<<`, or `!=`, or a backslash with what it escapes.
pub fn tokens(text: &str, quotes: Quotes) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_ascii_start();
        while rest.starts_with('#') {
            rest = rest[rest.find(['\n', '\r'])?..].trim_ascii_start();
        }
        let length = match rest.as_bytes() {
            [] => return None,
            [b'\\', ..] | [b'<', b'<', ..] | [b'!', b'=', ..] => 2,
            [b'<', inside @ ..] => {
                let end = inside
                    .iter()
                    .position(|&byte| byte <= b' ' || matches!(byte, b'<' | b'>' | b'{' | b'"'));
                end.filter(|&end| inside[end] == b'>')
                    .map_or(1, |end| end + 2)
            }
            bytes @ [b'"', ..] => string_length(bytes, quotes),
            bytes @ [b'\'', ..] if quotes == Quotes::Turtle => string_length(bytes, quotes),
            _ => word_length(rest, |byte| byte == b'-').max(1),
        };
        let token;
        (token, rest) = rest.split_at(rest.ceil_char_boundary(length));
        Some(token)
    })
}

/// The length of the string that `bytes` start with. It is past their end if the string is never closed.
fn string_length(bytes: &[u8], quotes: Quotes) -> usize {
    let tripled = [bytes[0]; 3];
    let close = &tripled[..if quotes == Quotes::Turtle && bytes.starts_with(&tripled) {
        3
    } else {
        1
    }];
    let mut at = close.len();
    while at < bytes.len() && !bytes[at..].starts_with(close) {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    at + close.len()
}
