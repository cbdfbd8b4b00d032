//! The commands that show the paper's definitions: classes, the chase, XRewrite, trees, automata and constructions.

mod classes;
mod errors;
mod large;
mod objects;
mod paper;
mod planner;

use omq::Session;
use serde_json::Value;

/// A session with the paper's first example.
fn first() -> Session {
    let mut session = Session::new();
    session.run("example first").unwrap();
    session
}

/// What the statements of `text` print. They must succeed.
fn report(session: &mut Session, text: &str) -> String {
    session
        .run(text)
        .unwrap_or_else(|error| panic!("{error}\nin: {text}"))
        .iter()
        .map(ToString::to_string)
        .collect()
}

/// The JSON of the last statement of `text`.
fn json(session: &mut Session, text: &str) -> Value {
    let outcomes = session
        .run(text)
        .unwrap_or_else(|error| panic!("{error}\nin: {text}"));
    serde_json::from_str(&outcomes.last().unwrap().json().unwrap()).unwrap()
}
