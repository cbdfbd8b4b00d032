//! A session file as a story: its statements, with the comments before them as narration.

use super::split::statements;

/// A statement and what stands before it.
#[derive(Clone, Copy, Debug)]
pub struct Passage<'a> {
    /// The lines between the previous statement's and this one.
    lead: &'a str,
    /// `None` after the last statement.
    pub statement: Option<&'a str>,
    /// The statement with the comment that ends its line.
    pub shown: &'a str,
}

impl Passage<'_> {
    /// The paragraphs of the comment lines. An empty line or an empty comment parts two.
    pub fn narration(&self) -> Vec<String> {
        let comments = self
            .lead
            .lines()
            .map(|line| line.trim().trim_start_matches(['#', '%', ';']).trim());
        let comments: Vec<&str> = comments.collect();
        comments
            .split(|line| line.is_empty())
            .filter(|lines| !lines.is_empty())
            .map(|lines| lines.join(" "))
            .collect()
    }
}

pub fn passages(text: &str) -> impl Iterator<Item = Passage<'_>> {
    let mut spans = statements(text)
        .map(|statement| Some(statement.text))
        .chain([None]);
    let mut read = 0;
    std::iter::from_fn(move || {
        let Some(statement) = spans.next()? else {
            let last = Passage {
                lead: &text[read..],
                statement: None,
                shown: "",
            };
            return (!last.narration().is_empty()).then_some(last);
        };
        let start = statement.as_ptr() as usize - text.as_ptr() as usize;
        let lead = &text[read..start];
        read = start + statement.len();
        if text[read..]
            .trim_start_matches([' ', '\t', ';'])
            .starts_with(['#', '%'])
        {
            read += text[read..].find('\n').unwrap_or(text.len() - read);
        }
        Some(Passage {
            lead,
            statement: Some(statement),
            shown: text[start..read].trim_end(),
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comment_lines_narrate_and_a_comment_after_a_statement_stays_with_it() {
        let found: Vec<_> = passages("# One\r\n# two.\n#\n% Three.\na; b # aside\n\n# The end.")
            .map(|passage| (passage.narration().join("|"), passage.shown))
            .collect();
        assert_eq!(
            found,
            [
                ("One two.|Three.".into(), "a"),
                (String::new(), "b # aside"),
                ("The end.".into(), "")
            ]
        );
    }
}
