//! The one description of a command, which gives its parsing, usage, completion and entry in the reference.

use crate::error::Result;
use crate::report::Report;
use crate::session::Context;
use crate::syntax::Reader;

/// A form's function, with the operands that were read for it.
pub type Action<'a> = Box<dyn Fn(&mut Context<'a>) -> Result<Report> + 'a>;

/// One way to write a command.
pub struct Form {
    /// The parts of its usage line, after the command's name.
    pub parts: fn() -> Vec<String>,
    pub read: for<'a> fn(&mut Reader<'a>) -> Option<Action<'a>>,
}

pub struct Command {
    pub name: &'static str,
    /// The lines of its doc comment: a summary, paragraphs, and an indented example.
    pub doc: &'static [&'static str],
    pub forms: &'static [Form],
}

impl Command {
    /// Its forms. Capitals stand for operands, and brackets for what may be left out.
    pub fn usage(&self) -> impl Iterator<Item = String> {
        self.forms.iter().map(|form| {
            [vec![self.name.to_owned()], (form.parts)()]
                .concat()
                .join(" ")
                .replace(" []", "")
        })
    }

    /// One line, in lower case and without a full stop.
    pub fn summary(&self) -> &'static str {
        self.doc[0].trim()
    }

    pub fn paragraphs(&self) -> impl Iterator<Item = String> {
        let prose = self.doc[1..].split(|line| line.is_empty() || line.starts_with(INDENT));
        prose
            .filter(|lines| !lines.is_empty())
            .map(|lines| lines.concat().trim().to_owned())
    }

    /// Statements that run after `example first`; the tests run them.
    pub fn example(&self) -> impl Iterator<Item = &'static str> {
        self.doc.iter().filter_map(|line| line.strip_prefix(INDENT))
    }

    /// A hint on how to write it.
    pub fn hint(&self) -> String {
        match self.usage().count() {
            ..=3 => format!(
                "the form is `{}`",
                self.usage().collect::<Vec<_>>().join("` or `")
            ),
            _ => format!("`help {}` gives its forms", self.name),
        }
    }
}

/// What a line of an example starts with, after `///`.
const INDENT: &str = "     ";

/// Describes some commands, as the constant `COMMANDS`. Each form is written
///
/// ```text
/// Type "word" (field: OPERAND, "word" field: OPERAND) [flag, field: OPERAND, "word" field: OPERAND] => function;
/// ```
///
/// The operands in round brackets come in order, and then the options in square brackets in any order. `Type` is made
/// a struct with those fields, where a flag is a `bool` and any other option an `Option`. The function takes the
/// context and that struct.
///
/// A statement takes the first form that reads it and whose names are of the right kinds.
macro_rules! commands {
    ($($(#[doc = $doc:literal])+ $name:literal {$(
        $form:ident $($lead:literal)* ($($($word:literal)* $field:ident: $operand:ty),*)
        $([$($($key:literal)* $option:ident $(: $value:ty)?),*])? => $run:expr;
    )+})+) => {
        $($(
            pub struct $form<'a> {
                $(pub $field: <$operand as Operand>::Value<'a>,)*
                $($(pub $option: commands!(@field $($value)?),)*)?
                /// The text after the command's name.
                #[allow(dead_code)]
                pub span: &'a str,
            }

            impl $form<'_> {
                fn parts() -> Vec<String> {
                    vec![
                        $($lead.to_owned(),)*
                        $($($word.to_owned(),)* <$operand>::usage(),)*
                        $($({
                            let words: &[&str] = commands!(@words $option [$($key)*] $($value)?);
                            let usage = format!("{} {}", words.join(" "), <commands!(@operand $($value)?)>::usage());
                            format!("[{}]", usage.trim())
                        },)*)?
                    ]
                }

                fn read<'a>(reader: &mut Reader<'a>) -> Option<$crate::commands::command::Action<'a>> {
                    let run: fn(&mut Context<'a>, &$form<'a>) -> Result<Report> = $run;
                    let span = reader.rest();
                    $(reader.word($lead)?;)*
                    $($(reader.word($word)?;)* let $field = <$operand>::read(reader)?;)*
                    $($(let mut $option = None;)*)?
                    while reader.details() $($(|| $crate::syntax::forms::option::<commands!(@operand $($value)?)>(
                        reader,
                        commands!(@words $option [$($key)*] $($value)?),
                        &mut $option,
                    ))*)? {}
                    reader.end()?;
                    let operands = $form { $($field,)* $($($option: commands!(@value $option $($value)?),)*)? span };
                    Some(Box::new(move |cx| run(cx, &operands)))
                }
            }
        )+)+

        pub const COMMANDS: &[$crate::commands::command::Command] = &[$($crate::commands::command::Command {
            name: $name,
            doc: &[$($doc),+],
            forms: &[$($crate::commands::command::Form { parts: $form::parts, read: $form::read }),+],
        }),+];
    };
    (@field) => { bool };
    (@field $value:ty) => { Option<<$value as Operand>::Value<'a>> };
    (@operand) => { () };
    (@operand $value:ty) => { $value };
    (@words $flag:ident []) => { &[stringify!($flag)] };
    (@words $option:ident [$($key:literal)*] $($value:ty)?) => { &[$($key),*] };
    (@value $flag:ident) => { $flag.is_some() };
    (@value $option:ident $value:ty) => { $option.map(|given| given.value) };
}

pub(crate) use commands;
