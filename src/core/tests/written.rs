//! Rules and queries as one would type them, so that a failure can be pasted at the prompt.

use omq_core::logic::{Atom, Cq, OmqWithEgds, Ontology, Pred, Rule, Symbols, Term, Theory};

fn term(symbols: &Symbols, term: Term) -> String {
    match term.as_var() {
        Some(number) => format!("x{number}"),
        None => format!("{:?}", symbols.read().text(term).1),
    }
}

fn applied(symbols: &Symbols, name: &str, terms: &[Term]) -> String {
    let terms = Vec::from_iter(terms.iter().map(|&it| term(symbols, it)));
    format!("{name}({})", terms.join(","))
}

fn atoms(symbols: &Symbols, atoms: &[Atom]) -> String {
    let atom = |atom: &Atom| applied(symbols, &symbols.name(atom.pred), &atom.args);
    Vec::from_iter(atoms.iter().map(atom)).join(", ")
}

pub fn theory(symbols: &Symbols, theory: &Theory) -> String {
    let mut text = ontology(symbols, theory.without_egds());
    for egd in theory.egds() {
        let equality = |pair: &[Term; 2]| pair.map(|it| term(symbols, it)).join(" = ");
        let head = Vec::from_iter(egd.equalities().iter().map(equality)).join(", ");
        text += &format!("{} -> {head}. ", atoms(symbols, egd.body()));
    }
    text
}

fn ontology(symbols: &Symbols, ontology: &Ontology) -> String {
    let rule = |rule: &Rule| {
        let (body, head) = (atoms(symbols, rule.body()), atoms(symbols, rule.head()));
        let exists = String::from_iter(rule.existentials().map(|it| format!("exists x{it}. ")));
        format!("{body} -> {exists}{head}. ")
    };
    ontology.rules().iter().map(rule).collect()
}

pub fn omq(symbols: &Symbols, omq: &OmqWithEgds) -> String {
    let pred = |&pred: &Pred| format!("{}/{}", symbols.name(pred), pred.arity());
    let schema = Vec::from_iter(omq.schema.iter().map(pred)).join(", ");
    let disjunct = |cq: &Cq| {
        format!(
            "{} :- {}. ",
            applied(symbols, "q", cq.head()),
            atoms(symbols, cq.body())
        )
    };
    let query = String::from_iter(omq.query.disjuncts().iter().map(disjunct));
    format!(
        "({{ {schema} }}, {{ {}}}, {{ {query}}})",
        theory(symbols, &omq.theory)
    )
}
