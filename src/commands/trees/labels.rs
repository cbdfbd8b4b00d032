//! The paper's alphabet in the session language: its names and labels, read and printed.

use crate::commands::kit::*;
use crate::logic::OrderedSet;
use crate::paper::structure::{Alphabet, Label, Name};

/// The most core names of an alphabet.
const MAX_CORE: usize = 100_000_000;

/// An atom over names, and over variables that are called `vars`.
pub fn atom_text(names: &Names, atom: &Atom, vars: &[String]) -> String {
    let term = |term: &Term| {
        term.as_var()
            .map_or_else(|| Name::of(*term).to_string(), |var| vars[var].clone())
    };
    format!(
        "{}({})",
        names.pred(atom.pred),
        joined(atom.args.iter().map(term), ",")
    )
}

/// `(c1, t1) R(c1,t1).`
pub fn label_text(names: &Names, label: &Label) -> String {
    let usual = label
        .names
        .iter()
        .filter(|name| name.is_core())
        .eq(&label.marks);
    let marks = if usual {
        String::new()
    } else {
        format!(" | {}", joined(&label.marks, ", "))
    };
    let facts: String = label
        .facts
        .iter()
        .map(|fact| format!(" {}.", atom_text(names, fact, &[])))
        .collect();
    format!("({}{marks}){facts}", joined(&label.names, ", "))
}

/// `c1 to c3 and t1 to t4`.
pub fn names_of(alphabet: &Alphabet) -> String {
    let ranges = [("c", alphabet.core), ("t", 2 * alphabet.arity())]
        .into_iter()
        .filter(|&(_, count)| count > 0);
    let ranges = joined(
        ranges.map(|(c, count)| {
            if count == 1 {
                format!("{c}1")
            } else {
                format!("{c}1 to {c}{count}")
            }
        }),
        " and ",
    );
    if ranges.is_empty() {
        "none".to_owned()
    } else {
        ranges
    }
}

/// The name that `word` spells, if it is of that form.
pub fn name_spelled(word: &str) -> Option<Name> {
    let (letter, digits) = word
        .split_at_checked(1)
        .filter(|(_, digits)| !digits.starts_with('0'))?;
    let number = digits.parse::<usize>().ok()?.checked_sub(1)?;
    (letter == "c")
        .then_some(Name::Core(number))
        .or((letter == "t").then_some(Name::Tree(number)))
}

pub fn name_in(cx: &Context<'_>, span: &str, alphabet: &Alphabet) -> Result<Name> {
    let name = name_spelled(span).filter(|&name| alphabet.has(name));
    name.ok_or_else(|| {
        cx.error(
            span,
            format!(
                "the alphabet has no such name; it has {}",
                names_of(alphabet)
            ),
        )
    })
}

/// A set of names, in order.
pub fn names_in(cx: &Context<'_>, spans: &[&str], alphabet: &Alphabet) -> Result<Vec<Name>> {
    let names = spans.iter().map(|span| name_in(cx, span, alphabet));
    Ok(Vec::from_iter(
        names.collect::<Result<std::collections::BTreeSet<_>>>()?,
    ))
}

/// Reads names parted by commas, perhaps none.
pub fn read_names<'a>(reader: &mut Reader<'a>) -> Vec<&'a str> {
    Vec::from_iter(std::iter::from_fn(|| {
        NEW::read(reader).inspect(|_| _ = reader.skip(","))
    }))
}

/// Reads `(T, L)`, where L is the number of core names.
pub fn with_core<'a, T: Operand>(reader: &mut Reader<'a>) -> Option<(T::Value<'a>, usize)> {
    let first = reader.word("(").and_then(|()| T::read(reader))?;
    let core = reader.word(",").and_then(|()| NUMBER::read(reader))?;
    reader.require(
        *core <= MAX_CORE,
        core.span,
        format!(
            "an alphabet can have at most {}",
            counted(MAX_CORE, "core name")
        ),
    )?;
    reader.word(")").map(|()| (first, *core))
}

pub struct LabelExpr<'a> {
    names: Vec<&'a str>,
    /// `None` marks the core names among `names`.
    marks: Option<Vec<&'a str>>,
    facts: Vec<ast::Atom<'a>>,
}

impl<'a> LabelExpr<'a> {
    /// Reads `{ (NAMES) FACTS`, up to a child or the closing brace.
    pub fn read(reader: &mut Reader<'a>) -> Option<Self> {
        reader.word("{").and_then(|()| reader.word("("))?;
        let mut label = LabelExpr {
            names: read_names(reader),
            marks: reader.has("|").then(|| read_names(reader)),
            facts: Vec::new(),
        };
        reader.word(")")?;
        while !reader.rest().starts_with(['{', '}']) {
            label.facts.push(FACT::read(reader)?);
            let _ = reader.skip(".") || reader.skip(",");
        }
        Some(label)
    }

    pub fn over(&self, cx: &mut Context<'a>, alphabet: &Alphabet) -> Result<Label> {
        let (names, mut facts) = (names_in(cx, &self.names, alphabet)?, OrderedSet::default());
        let marks = match &self.marks {
            None => names
                .iter()
                .copied()
                .filter(|name| name.is_core())
                .collect(),
            Some(marks) => match marks
                .iter()
                .find(|mark| name_spelled(mark).is_some_and(|name| !name.is_core()))
            {
                Some(mark) => return Err(cx.error(mark, "only a core name can be marked")),
                None => names_in(cx, marks, alphabet)?,
            },
        };
        for atom in &self.facts {
            let pred = cx.checker.pred(&atom.pred, atom.args.len())?;
            if !alphabet.schema.contains(&pred) {
                return Err(cx.error(
                    atom.span,
                    format!(
                        "{} is not in the alphabet's schema",
                        cx.names().pred_with_arity(pred)
                    ),
                ));
            }
            let terms = atom
                .args
                .iter()
                .map(|term| name_in(cx, term.span, alphabet).map(Name::term));
            facts.insert(Atom {
                pred,
                args: terms.collect::<Result<_>>()?,
            });
        }
        Ok(Label {
            names,
            marks,
            facts: facts.into_iter().collect(),
        })
    }
}
