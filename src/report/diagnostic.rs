//! Errors and warnings for a terminal, each with the line that it points into.

use std::ops::Range;

use codespan_reporting::diagnostic::{Diagnostic, Label};
use codespan_reporting::files::{Error as Missing, Files};
use codespan_reporting::term::{self, Chars, Config};
use unicode_width::UnicodeWidthStr;

use super::escape::visible;
use super::{Line, Style, Terminal};
use crate::error::{Error, Place};

/// A file of one line: the part of a place's line that is shown.
struct Excerpt<'p> {
    place: &'p Place,
    text: String,
}

impl<'a> Files<'a> for Excerpt<'_> {
    type FileId = ();
    type Name = String;
    type Source = &'a str;

    fn name(&self, (): ()) -> Result<String, Missing> {
        Ok(visible(&self.place.file))
    }

    fn source(&'a self, (): ()) -> Result<&'a str, Missing> {
        Ok(&self.text)
    }

    fn line_index(&self, (): (), _: usize) -> Result<usize, Missing> {
        Ok(0)
    }

    fn line_number(&self, (): (), _: usize) -> Result<usize, Missing> {
        Ok(self.place.line)
    }

    fn column_number(&self, (): (), _: usize, _: usize) -> Result<usize, Missing> {
        Ok(self.place.column)
    }

    fn line_range(&self, (): (), line: usize) -> Result<Range<usize>, Missing> {
        if line == 0 {
            Ok(0..self.text.len())
        } else {
            Err(Missing::LineTooLarge {
                given: line,
                max: 0,
            })
        }
    }
}

/// The text before, at and after a fault, cut to `room` columns so that the caret stays under the fault.
fn fitted([mut lead, mut marked, mut trail]: [String; 3], room: usize) -> [String; 3] {
    let shorten = |text: &mut String, room: usize| {
        if text.width() > room {
            while text.width() >= room && text.pop().is_some() {}
            text.push('…');
        }
    };
    if lead.width() + marked.width() + trail.width() > room {
        shorten(&mut marked, room / 2);
        lead = lead.chars().rev().collect();
        shorten(
            &mut lead,
            room - marked.width() - trail.width().min(room / 6),
        );
        lead = lead.chars().rev().collect();
        shorten(
            &mut trail,
            room.saturating_sub(lead.width() + marked.width()),
        );
    }
    [lead, marked, trail]
}

impl Terminal {
    pub fn error(&self, error: &Error) -> String {
        self.diagnostic(Style::Bad, "error", error)
    }

    pub fn warning(&self, warning: &Error) -> String {
        self.diagnostic(Style::Unsure, "warning", warning)
    }

    /// The headline and the hints are paragraphs, which codespan would not wrap.
    fn diagnostic(&self, style: Style, severity: &str, error: &Error) -> String {
        let headline = self.wrapped(
            &Line::styled(style, severity).and(format!(": {}", error.message())),
            2,
            "  ",
        );
        let hint = |hint| {
            format!(
                "  {}\n",
                self.wrapped(
                    &Line::strong("help").and(format!(": {hint}")),
                    8,
                    "        "
                )
            )
        };
        let excerpt = error
            .place()
            .map(|place| self.excerpt(place))
            .unwrap_or_default();
        format!(
            "{headline}\n{excerpt}{}",
            error.hints().iter().map(hint).collect::<String>()
        )
    }

    fn excerpt(&self, place: &Place) -> String {
        let room = self.width.map_or(usize::MAX, |width| {
            width
                .saturating_sub(place.line.to_string().len() + 4)
                .max(20)
        });
        let [lead, marked, trail] = fitted(
            [&place.lead, &place.marked, &place.trail].map(|text| visible(text)),
            room,
        );
        let label = Label::primary((), lead.len()..lead.len() + marked.len());
        let excerpt = Excerpt {
            place,
            text: lead + &marked + &trail,
        };
        let config = Config {
            chars: Chars::ascii(),
            ..Config::default()
        };
        let drawn =
            term::emit_into_string(&config, &excerpt, &Diagnostic::error().with_label(label))
                .unwrap_or_default();
        // Its own headline goes, and so do the rows that hold only the margin.
        drawn
            .lines()
            .skip(1)
            .filter(|row| !matches!(row.trim(), "" | "|"))
            .flat_map(|row| [row, "\n"])
            .collect()
    }
}
