//! A Datalog program in clingo's language. Its one model shows the certain answers as `answer(...)`.

use std::fmt::Write;

use super::spellings::{Spellings, comment, lower_word};
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Atom, ConstKind, OrderedSet, Pred, Program, Schema, SymbolTable, Term, local_name};

struct Writer<'a> {
    table: &'a SymbolTable,
    preds: Spellings<Pred>,
}

impl Writer<'_> {
    fn pred(&mut self, pred: Pred) -> &str {
        self.preds.get(pred, || lower_word(local_name(self.table.name(pred))))
    }

    fn term(&self, term: Term) -> String {
        if !term.is_const() {
            return if term.is_var() { format!("X{}", term.index() + 1) } else { format!("null({})", term.index()) };
        }
        let (kind, text) = self.table.text(term);
        let string = format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"));
        match kind {
            ConstKind::Plain => string,
            ConstKind::Iri => format!("iri({string})"),
            ConstKind::Tagged => format!("tagged({string})"),
            ConstKind::Typed => format!("typed({string})"),
        }
    }

    fn arguments(&self, terms: &[Term]) -> String {
        let terms: Vec<String> = terms.iter().map(|&term| self.term(term)).collect();
        if terms.is_empty() { String::new() } else { format!("({})", terms.join(",")) }
    }

    fn atoms(&mut self, atoms: &[Atom]) -> Vec<String> {
        atoms.iter().map(|atom| self.pred(atom.pred).to_owned() + &self.arguments(&atom.args)).collect()
    }
}

fn rule(head: &str, body: &[String]) -> String {
    if body.is_empty() { format!("{head}.\n") } else { format!("{head} :- {}.\n", body.join(", ")) }
}

/// The program of an OMQ over `schema`, followed by the facts of `database`.
pub fn write(
    title: &str,
    program: &Program,
    schema: &Schema,
    database: &Instance,
    table: &SymbolTable,
    budget: &Budget,
) -> Limited<String> {
    let mut writer = Writer { table, preds: Spellings::avoiding(["answer", "unknown", "not"]) };
    let mut out = format!("% The certain answers of {}.\n", comment(title));
    let read = program.rules.iter().flat_map(|rule| rule.body()).chain(program.goal.atoms());
    let read: OrderedSet<Pred> = read.map(|atom| atom.pred).collect();
    // The whole schema is named first, so that all OMQs over it read the same facts.
    for &pred in schema {
        let name = writer.pred(pred);
        if read.contains(&pred) {
            let _ = writeln!(out, "#defined {name}/{}. % data: {}", pred.arity(), comment(table.name(pred)));
        }
    }
    for derived in &program.rules {
        budget.spend(1 + derived.body().len() * derived.head().len())?;
        let body = writer.atoms(derived.body());
        out.extend(writer.atoms(derived.head()).iter().map(|head| rule(head, &body)));
    }
    let nulls: OrderedSet<Term> = database.terms().filter(|term| term.is_null()).collect();
    for cq in program.goal.disjuncts() {
        budget.spend(1 + cq.body().len())?;
        let mut body = writer.atoms(cq.body());
        body.extend((1..=cq.answer_vars()).filter(|_| !nulls.is_empty()).map(|var| format!("not unknown(X{var})")));
        out += &rule(&format!("answer{}", writer.arguments(cq.head())), &body);
    }
    let _ = writeln!(out, "#defined answer/{0}.\n#show answer/{0}.", program.goal.arity());
    for fact in database.facts() {
        budget.tick()?;
        out += &rule(&writer.atoms(&[fact])[0], &[]);
    }
    out.extend(nulls.into_iter().map(|null| format!("unknown({}).\n", writer.term(null))));
    Ok(out)
}
