//! The table of commands, which feeds dispatch, help, completion and the reference page.

mod chasing;
mod classes;
mod comparing;
mod constructions;
mod define;
mod drawing;
mod expect;
mod files;
mod guarded;
pub mod help;
mod manage;
mod reasoning;
mod show;
mod teaching;
mod transfer;
mod trees;

use super::Context;
use crate::error::{Result, Source, brief};
use crate::syntax::Args;
use crate::syntax::token::identifier;

/// Reads a command's operands, and does its work.
pub type Handler = for<'a> fn(&mut Context<'a>, &mut Args<'a>) -> Result<()>;

pub struct Command {
    pub name: &'static str,
    /// Its forms. Capitals stand for operands, and brackets for what may be left out.
    pub usage: &'static [&'static str],
    /// One line, in lower case and without a full stop.
    pub summary: &'static str,
    /// Paragraphs, parted by blank lines.
    pub details: &'static str,
    /// Statements that run after `example first`; the tests run them.
    pub example: &'static str,
    pub run: Handler,
}

impl Command {
    /// A hint on how to write it.
    pub fn forms(&self) -> String {
        match self.usage.len() {
            ..=3 => format!("the form is `{}`", self.usage.join("` or `")),
            _ => format!("`help {}` gives its forms", self.name),
        }
    }
}

/// The commands by topic, in the order of the manual.
pub const TOPICS: &[(&str, &[&[Command]])] = &[
    ("Defining", &[define::COMMANDS]),
    ("The session", &[help::COMMANDS, manage::COMMANDS, expect::COMMANDS]),
    ("Files", &[files::COMMANDS, transfer::COMMANDS]),
    ("Classes", &[classes::COMMANDS]),
    ("The chase and XRewrite", &[chasing::COMMANDS]),
    ("Answers and rewritings", &[reasoning::COMMANDS]),
    ("Comparing", &[comparing::COMMANDS]),
    ("Guarded rules", &[guarded::COMMANDS]),
    ("Trees and automata", &[trees::COMMANDS]),
    ("Constructions", &[constructions::COMMANDS]),
    ("Teaching and research", &[teaching::COMMANDS, drawing::COMMANDS]),
    ("In saved files", &[files::WRITTEN_BY_SAVE]),
];

pub fn all() -> impl Iterator<Item = &'static Command> {
    TOPICS.iter().flat_map(|(_, groups)| groups.iter().copied().flatten())
}

/// Whether `statement` only names a schema, an ontology, a query, a database or an OMQ.
pub fn is_definition(statement: &str) -> bool {
    identifier(statement).is_ok_and(|(_, word)| define::COMMANDS.iter().any(|command| command.name == word))
}

/// The command called `name`, a span of `source`.
pub fn find(source: &Source, name: &str) -> Result<&'static Command> {
    let wanted = match name {
        "exit" => "quit",
        "minimise" => "minimize",
        _ => name,
    };
    all().find(|command| command.name == wanted).ok_or_else(|| {
        let error = source.error(name, format!("there is no command `{}`", brief(name)));
        if source.text[source.offset(name) + name.len()..].starts_with('(') {
            return error
                .hint("a rule goes in `ontology O { … }`, a fact in `database D { … }`, and a query after `query`");
        }
        if ["demo", "handout", "run"].contains(&name) {
            return error.hint(format!(
                "`omq {name}` is typed in a shell; here `lesson` and `load` bring in a lesson or a file"
            ));
        }
        error.suggest(name, all().map(|command| command.name)).hint("`help` lists the commands")
    })
}
