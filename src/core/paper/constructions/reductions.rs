//! Reductions to containment, and between cases of it.

use std::sync::Arc;

use super::builder::{Fresh, Made, Refusal, admit, atoms_of, size};
use crate::engine::Instance;
use crate::logic::{
    Atom, Cq, Omq, Ontology, OrderedSet, Rule, Schema, Set, Symbols, Term, Tgd, Ucq, VarNames,
    components,
};

fn database_size(database: &Instance) -> f64 {
    database
        .relations()
        .map(|(pred, rows)| (1 + pred.arity()) * rows.len())
        .sum::<usize>() as f64
}

/// Two OMQs of which the first is contained in the second just if `answer` is one of `omq` on `database`.
pub fn evaluation_to_containment(
    omq: &Omq,
    database: &Instance,
    answer: &[Term],
    symbols: &Symbols,
) -> Made<[Omq; 2]> {
    admit(size(atoms_of(omq)) + database_size(database), 0)?;
    // The constants that the OMQ mentions mean something to it, and cannot become variables.
    let fixed: Set<Term> = omq.constants().collect();
    let freed: OrderedSet<Term> = database
        .terms()
        .filter(|term| !fixed.contains(term))
        .collect();
    let free = |term: Term| freed.get_index_of(&term).map_or(term, Term::var);
    let table = symbols.read();
    let names =
        VarNames::new(freed.iter().map(
            |&term| match term.is_const().then(|| table.text(term).1) {
                Some(text) if text.chars().all(|c| c.is_ascii_alphanumeric()) => {
                    format!("x_{text}")
                }
                _ => String::new(),
            },
        ));
    let query = Cq::named(
        answer.iter().copied().map(free),
        database.facts().map(|fact| fact.map(free)).collect(),
        &names,
    );
    let schema: Schema = omq
        .schema
        .iter()
        .chain(omq.ontology.preds())
        .copied()
        .collect();
    let left = Omq::new(schema, Ontology::default(), query);
    Ok([
        left.clone(),
        Omq {
            schema: left.schema,
            ..omq.clone()
        },
    ])
}

/// Two OMQs of which the first is not contained in the second just if `answer` is one of `omq` on `database`.
pub fn evaluation_to_non_containment(
    omq: &Omq,
    database: &Instance,
    answer: &[Term],
    symbols: &Symbols,
) -> Made<[Omq; 2]> {
    admit(size(atoms_of(omq)) + database_size(database), 0)?;
    let mut fresh = Fresh::new(symbols, [omq]);
    let copies = fresh.copies(omq, 0);
    let copy = |atom: &Atom| Atom {
        pred: copies[&atom.pred],
        args: atom.args.clone(),
    };
    let mut rules: Vec<Rule> = omq
        .ontology
        .rules()
        .iter()
        .map(|rule| rule.derive(rule.map(copy)))
        .collect();
    let facts: Vec<Atom> = database.facts().collect();
    // Facts that share a null go into one fact tgd.
    for group in components(&facts, Term::is_null) {
        let mut nulls = OrderedSet::default();
        let mut thaw = |term: Term| {
            if term.is_null() {
                Term::var(nulls.insert_full(term).0)
            } else {
                term
            }
        };
        rules.push(Rule::new(Tgd::new(
            Vec::new(),
            group
                .into_iter()
                .map(|at| copy(&facts[at]).map(&mut thaw))
                .collect(),
        )));
    }
    let disjuncts = omq.query.disjuncts().iter().filter_map(|cq| {
        let binding = cq.bind_head(answer)?;
        let bound = |term: Term| {
            Some(term.under(&binding))
                .filter(|&value| value != Term::UNBOUND)
                .unwrap_or(term)
        };
        Some(Cq::named(
            [],
            cq.body().iter().map(|atom| copy(atom).map(bound)).collect(),
            cq.names(),
        ))
    });
    let left = Omq::new(
        (*omq.schema).clone(),
        Ontology::new(rules, Vec::new()),
        Ucq::new(0, disjuncts.collect()),
    );
    let never = Cq::new([], vec![Atom::generic(fresh.pred("Never", 1))]);
    Ok([
        left,
        Omq::new((*omq.schema).clone(), Ontology::default(), never),
    ])
}

/// Boolean OMQs with the same containments as `omqs`, which have one schema and arity.
/// A new unary data predicate for each answer position says which answer is meant.
pub fn boolean(omqs: &[Omq], symbols: &Symbols) -> Made<Vec<Omq>> {
    let arity = omqs[0].query.arity();
    admit(
        omqs.iter()
            .map(|omq| size(atoms_of(omq)) + (2 * arity * omq.query.disjuncts().len()) as f64)
            .sum(),
        1,
    )?;
    let mut fresh = Fresh::new(symbols, omqs);
    let marks: Vec<_> = (1..=arity)
        .map(|place| fresh.pred(&format!("Answer{place}"), 1))
        .collect();
    let schema = Arc::new(
        omqs[0]
            .schema
            .iter()
            .chain(&marks)
            .copied()
            .collect::<Schema>(),
    );
    let closed = |cq: &Cq| {
        let marked = marks
            .iter()
            .zip(cq.head())
            .map(|(&mark, &term)| Atom::new(mark, [term]));
        Cq::named(
            [],
            cq.body().iter().cloned().chain(marked).collect(),
            cq.names(),
        )
    };
    let query = |omq: &Omq| Ucq::new(0, omq.query.disjuncts().iter().map(closed).collect());
    Ok(omqs
        .iter()
        .map(|omq| Omq {
            schema: schema.clone(),
            ..omq.with_query(query(omq))
        })
        .collect())
}

/// `omqs` over a wider schema, the first of them guarded, and contained in each other one just if it was.
/// The first must be a Datalog program. Each rule without a guard gets a new data predicate as one.
pub fn guarded(omqs: &[Omq], symbols: &Symbols) -> Made<Vec<Omq>> {
    let program = &omqs[0].ontology;
    if let Some(rule) = program.rules().iter().find(|rule| !rule.is_full()) {
        return Err(Refusal::Input(format!(
            "rule {} is not full, and no fact of the data can guard a null",
            rule.number
        )));
    }
    let widest = program
        .rules()
        .iter()
        .map(|rule| rule.var_count())
        .max()
        .unwrap_or(0);
    admit(
        omqs.iter().map(|omq| size(atoms_of(omq))).sum::<f64>() + size(atoms_of(&omqs[0])) / 2.0,
        widest,
    )?;
    let (mut fresh, mut schema) = (Fresh::new(symbols, omqs), (*omqs[0].schema).clone());
    let rules = program.rules().iter().map(|rule| {
        if rule.is_guarded() {
            return rule.clone();
        }
        let guard = fresh.pred(&format!("Guard{}", rule.number), rule.var_count());
        schema.insert(guard);
        rule.derive(Tgd::named(
            [&[Atom::generic(guard)], rule.body()].concat(),
            rule.head().to_vec(),
            rule.names(),
        ))
    });
    let ontology = Arc::new(Ontology::new(
        rules.collect(),
        program.constraints().to_vec(),
    ));
    let schema = Arc::new(schema);
    let mut made: Vec<Omq> = omqs
        .iter()
        .map(|omq| Omq {
            schema: schema.clone(),
            ..omq.clone()
        })
        .collect();
    made[0].ontology = ontology;
    Ok(made)
}
