//! Databases from values. No value is read as text of the language.

use std::sync::Arc;

use super::objects::{Database, Fact, Term};
use crate::engine::Instance;
use crate::error::{Error, Result};
use crate::logic::{self, Atom};
use crate::session::{Context, Session};
use crate::syntax::{Names, ast};

impl From<&str> for Term {
    fn from(text: &str) -> Term {
        Term::Constant(text.to_owned())
    }
}

impl From<String> for Term {
    fn from(text: String) -> Term {
        Term::Constant(text)
    }
}

impl Fact {
    /// A fact. Its predicate is a name, or an IRI in angle brackets.
    pub fn new(
        predicate: impl Into<String>,
        terms: impl IntoIterator<Item = impl Into<Term>>,
    ) -> Fact {
        Fact {
            predicate: predicate.into(),
            terms: terms.into_iter().map(Into::into).collect(),
        }
    }

    pub(super) fn of(fact: &Atom, names: &Names) -> Fact {
        let term = |&term: &logic::Term| {
            if term.is_const() {
                Term::Constant(names.value(term))
            } else {
                Term::Null(term.index())
            }
        };
        Fact {
            predicate: names.pred(fact.pred),
            terms: fact.args.iter().map(term).collect(),
        }
    }
}

fn atom(cx: &mut Context<'_>, fact: &Fact) -> Result<Atom> {
    let name = fact
        .predicate
        .strip_prefix('<')
        .and_then(|rest| rest.strip_suffix('>'))
        .unwrap_or(&fact.predicate);
    if name.is_empty() || name.contains(|c: char| c.is_whitespace() || "<>".contains(c)) {
        return Err(Error::new(format!(
            "{:?} is not the name of a predicate",
            fact.predicate
        )));
    }
    let pred = ast::Pred {
        span: cx.statement,
        name: name.to_owned().into(),
        helper: false,
        arity: Some(fact.terms.len()),
    };
    let term = |term: &Term| match term {
        Term::Constant(text) => cx.checker.value(text),
        Term::Null(number) => cx.checker.null(*number),
    };
    let args = fact.terms.iter().map(term).collect::<Result<_>>()?;
    Ok(Atom {
        pred: cx.checker.pred(&pred, fact.terms.len())?,
        args,
    })
}

impl Session {
    /// A database of these facts. A local name stands for the imported IRI that has it, as it does when it is typed.
    ///
    /// ```
    /// use omq::{Fact, Session};
    ///
    /// let rows = [["ann", "Bonn"], ["bo", "New York"]];
    /// let homes = Session::new().facts(rows.map(|row| Fact::new("Lives", row)))?;
    /// assert_eq!(homes.facts().last(), Some(Fact::new("Lives", ["bo", "New York"])));
    /// # Ok::<(), omq::Error>(())
    /// ```
    pub fn facts(&self, facts: impl IntoIterator<Item = Fact>) -> Result<Database> {
        self.monitor.reset();
        self.aside("", self.state.settings, |cx| {
            let mut instance = Instance::default();
            for fact in facts {
                instance.insert(&atom(cx, &fact)?);
            }
            cx.check_arities(cx.statement, instance.preds())?;
            Ok(Database(Arc::new(instance), cx.names()))
        })
    }
}
