//! The commands. Each is a description, a function from its operands to typed results, and a view of those.

mod atom_graph;
mod chasing;
mod classes;
pub mod command;
mod comparing;
mod constructions;
mod define;
mod definitions;
pub mod diff;
mod drawing;
pub mod editing;
mod evidence;
pub mod expect;
mod files;
mod folded;
mod guarded;
mod help;
mod hierarchy;
mod kit;
mod manage;
pub mod play;
mod proving;
mod reasoning;
mod running;
pub mod scratch;
mod show;
mod statement;
pub mod stepped;
mod teaching;
pub mod transfer;
mod trees;
mod witness;

use std::sync::LazyLock;

pub use proving::{Comparison, verify};
pub use statement::{Statement, syntax_errors};
pub use teaching::{lessons, mark};
pub use transfer::versions;

use crate::error::{Error, Source, brief};
use crate::syntax::token::{blank, identifier};

type Topic = (&'static str, Vec<&'static [command::Command]>);

/// The commands by topic, in the order of the manual.
static TOPICS: LazyLock<Vec<Topic>> = LazyLock::new(|| {
    vec![
        ("Defining", vec![define::COMMANDS]),
        (
            "The session",
            vec![
                help::COMMANDS,
                show::COMMANDS,
                manage::COMMANDS,
                expect::COMMANDS,
            ],
        ),
        ("Files", [&[files::COMMANDS], transfer::GROUPS].concat()),
        (
            "Classes",
            [classes::GROUPS, &[hierarchy::COMMANDS]].concat(),
        ),
        ("The chase and XRewrite", chasing::GROUPS.to_vec()),
        ("Answers and rewritings", reasoning::GROUPS.to_vec()),
        ("Comparing", [comparing::GROUPS, &[diff::COMMANDS]].concat()),
        ("Guarded rules", vec![guarded::COMMANDS]),
        ("Trees and automata", trees::GROUPS.to_vec()),
        ("Constructions", constructions::GROUPS.to_vec()),
        ("Teaching and research", teaching::GROUPS.to_vec()),
        ("Pictures and LaTeX", vec![drawing::COMMANDS]),
        ("In saved files", vec![files::saved::COMMANDS]),
    ]
});

pub fn all() -> impl Iterator<Item = &'static command::Command> {
    TOPICS
        .iter()
        .flat_map(|(_, groups)| groups.iter().copied().flatten())
}

/// Whether a command is for people to type. The others stand only in saved files.
fn is_offered(command: &command::Command) -> bool {
    files::saved::COMMANDS
        .iter()
        .all(|saved| saved.name != command.name)
}

/// Those that `help` lists, and that completion and suggestions offer.
pub fn offered() -> impl Iterator<Item = &'static command::Command> {
    all().filter(|command| is_offered(command))
}

pub fn find(word: &str) -> Option<&'static command::Command> {
    let name = match word {
        "exit" => "quit",
        "minimise" => "minimize",
        _ => word,
    };
    all().find(|command| command.name == name)
}

/// The command that `statement` starts with, or amounts to.
pub fn command_of(statement: &str) -> Option<&'static command::Command> {
    identifier(statement)
        .ok()
        .and_then(|(_, word)| find(word))
        .or_else(|| scratch::BareKind::of(statement)?.command())
}

/// Whether `statement` only makes a schema, an ontology, a query, a database or an OMQ.
pub fn is_definition(statement: &str) -> bool {
    command_of(statement).is_some_and(|found| {
        define::COMMANDS
            .iter()
            .any(|command| command.name == found.name)
    })
}

/// The error for `word`, a span of `source`.
pub fn no_such_command(source: &Source, word: &str) -> Error {
    let error = source.error(word, format!("there is no command `{}`", brief(word)));
    if blank(&source.text[source.offset(word) + word.len()..]).starts_with(['=', '{']) {
        error.hint(
            "a definition starts with its kind: `ontology`, `database`, `query`, `schema` or `omq`",
        )
    } else if ["demo", "handout", "run"].contains(&word) {
        error.hint(format!(
            "`omq {word}` is typed in a shell; here `lesson` and `load` bring in a lesson or a file"
        ))
    } else {
        error
            .suggest(word, offered().map(|command| command.name))
            .hint("`help` lists the commands")
    }
}
