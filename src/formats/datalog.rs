//! A Datalog program in clingo's language. Its one model shows the certain answers as `answer(...)`.

use std::fmt::Write;

use super::charge::charged;
use super::spellings::{Spellings, comment, lower_word};
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::error::{Error, Result};
use crate::logic::{
    Atom, ConstKind, OrderedSet, Pred, Program, Schema, SymbolTable, Term, local_name,
};

struct Writer<'a> {
    table: &'a SymbolTable,
    budget: &'a Budget,
    preds: Spellings<Pred>,
}

impl Writer<'_> {
    fn pred(&mut self, pred: Pred) -> &str {
        self.preds
            .get(pred, || lower_word(local_name(self.table.name(pred))))
    }

    fn term(&self, term: Term) -> String {
        if !term.is_const() {
            return if term.is_var() {
                format!("X{}", term.index() + 1)
            } else {
                format!("null({})", term.index())
            };
        }
        let (kind, text) = self.table.text(term);
        let string = format!(
            "\"{}\"",
            text.replace('\\', "\\\\")
                .replace('"', "\\\"")
                .replace('\n', "\\n")
        );
        match kind {
            ConstKind::Plain => string,
            ConstKind::Iri => format!("iri({string})"),
            ConstKind::Tagged => format!("tagged({string})"),
            ConstKind::Typed => format!("typed({string})"),
        }
    }

    fn arguments(&self, terms: &[Term]) -> Limited<String> {
        let terms = terms
            .iter()
            .map(|&term| charged(self.budget, self.term(term)))
            .collect::<Limited<Vec<_>>>()?;
        Ok(if terms.is_empty() {
            String::new()
        } else {
            format!("({})", terms.join(","))
        })
    }

    fn atoms(&mut self, atoms: &[Atom]) -> Limited<Vec<String>> {
        atoms
            .iter()
            .map(|atom| Ok(self.pred(atom.pred).to_owned() + &self.arguments(&atom.args)?))
            .collect()
    }

    fn rule(&self, head: &str, body: &[String]) -> Limited<String> {
        charged(
            self.budget,
            if body.is_empty() {
                format!("{head}.\n")
            } else {
                format!("{head} :- {}.\n", body.join(", "))
            },
        )
    }
}

/// The program of an OMQ over `schema`, followed by the facts of `database`.
pub fn write(
    title: &str,
    program: &Program,
    schema: &Schema,
    database: &Instance,
    table: &SymbolTable,
    budget: &Budget,
) -> Result<String> {
    let mut writer = Writer {
        table,
        budget,
        preds: Spellings::avoiding(["answer", "unknown", "not"]),
    };
    let mut out = format!("% The certain answers of {}.\n", comment(title));
    let read = program
        .rules
        .iter()
        .flat_map(|rule| rule.body())
        .chain(program.goal.atoms());
    let read: OrderedSet<Pred> = read.map(|atom| atom.pred).collect();
    // The whole schema is named first, so that all OMQs over it read the same facts.
    for &pred in schema {
        let name = charged(budget, writer.pred(pred))?;
        if read.contains(&pred) {
            let _ = writeln!(
                out,
                "#defined {name}/{}. % data: {}",
                pred.arity(),
                comment(table.name(pred))
            );
        }
    }
    for derived in &program.rules {
        let body = writer.atoms(derived.body())?;
        for head in writer.atoms(derived.head())? {
            out += &writer.rule(&head, &body)?;
        }
    }
    let nulls = database
        .terms()
        .filter(|term| term.is_null())
        .map(|null| budget.tick().map(|()| null));
    let nulls = nulls.collect::<Limited<OrderedSet<Term>>>()?;
    for cq in program.goal.disjuncts() {
        let mut body = writer.atoms(cq.body())?;
        body.extend(
            (1..=cq.answer_vars())
                .filter(|_| !nulls.is_empty())
                .map(|var| format!("not unknown(X{var})")),
        );
        out += &writer.rule(&format!("answer{}", writer.arguments(cq.head())?), &body)?;
    }
    let _ = writeln!(
        out,
        "#defined answer/{0}.\n#show answer/{0}.",
        program.goal.arity()
    );
    for fact in database.facts() {
        let atoms = writer.atoms(&[fact])?;
        out += &writer.rule(&atoms[0], &[])?;
    }
    for null in nulls {
        out += &writer.rule(&format!("unknown({})", writer.term(null)), &[])?;
    }
    if out.contains('\0') {
        return Err(Error::new(
            "a constant holds the character U+0000, which a string of clingo cannot",
        ));
    }
    Ok(out)
}
