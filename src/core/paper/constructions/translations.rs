//! Equivalent OMQs of another form: one CQ for a union, and lossless rules for full ones.

use std::iter::repeat_n;

use super::builder::{Fresh, Made, Refusal, admit, atoms_of, preds_of, size};
use crate::logic::{
    Atom, Constraint, Cq, Map, Omq, Ontology, OrderedSet, Pred, Rule, Symbols, Term, Tgd, Ucq,
    VarNames,
};

/// `atom` over the copy of its predicate, with more terms at the end.
fn widened(copies: &Map<Pred, Pred>, atom: &Atom, more: impl IntoIterator<Item = Term>) -> Atom {
    Atom::new(copies[&atom.pred], atom.args.iter().copied().chain(more))
}

fn rule(body: impl IntoIterator<Item = Atom>, head: impl IntoIterator<Item = Atom>) -> Rule {
    Rule::new(Tgd::new(
        body.into_iter().collect(),
        head.into_iter().collect(),
    ))
}

fn constraints(omq: &Omq, copy: impl Fn(&Atom) -> Atom) -> Vec<Constraint> {
    let copied = |c: &Constraint| Constraint {
        label: c.label.clone(),
        body: c.body.with_body(c.body.body().iter().map(&copy).collect()),
    };
    omq.ontology.constraints().iter().map(copied).collect()
}

fn widest(omq: &Omq) -> usize {
    preds_of(omq)
        .iter()
        .map(|pred| pred.arity())
        .max()
        .unwrap_or(0)
}

/// An equivalent OMQ whose query is one CQ, and whose rules are in each class that the given ones are in.
///
/// Every atom gets a truth value, and each disjunct a false copy, so that it always has a match. A chain of `Or`
/// atoms asks that one match be true, and `Select` passes the answer on from a true match alone.
pub fn single_cq(omq: &Omq, symbols: &Symbols) -> Made<Omq> {
    let (arity, disjuncts) = (omq.query.arity(), omq.query.disjuncts());
    let data: f64 = omq
        .schema
        .iter()
        .map(|pred| 4.0 * (1 + pred.arity()) as f64)
        .sum();
    admit(
        1.5 * size(atoms_of(omq))
            + 2.0 * size(omq.query.atoms())
            + data
            + (4 * (1 + arity) * disjuncts.len()) as f64,
        widest(omq) + 1,
    )?;
    let (zero, one) = (symbols.constant("0"), symbols.constant("1"));
    let mut fresh = Fresh::new(symbols, [omq]);
    let copies = fresh.copies(omq, 1);
    let [truth, falsity, or, domain, select] = [
        ("True", 1),
        ("False", 1),
        ("Or", 3),
        ("Domain", 1),
        ("Select", 3),
    ]
    .map(|(name, arity)| fresh.pred(name, arity));
    let valued = |atoms: &[Atom], value: Term| {
        atoms
            .iter()
            .map(|atom| widened(&copies, atom, [value]))
            .collect::<Vec<_>>()
    };

    let data = || omq.schema.iter().map(|&pred| Atom::generic(pred));
    let mut rules: Vec<Rule> = data()
        .map(|atom| rule([atom.clone()], valued(&[atom], one)))
        .collect();
    for source in omq.ontology.rules() {
        let value = if source.body().is_empty() {
            one
        } else {
            Term::var(source.var_count())
        };
        rules.push(source.derive(Tgd::named(
            valued(source.body(), value),
            valued(source.head(), value),
            source.names(),
        )));
    }
    let table = [
        [zero, zero, zero],
        [zero, one, one],
        [one, zero, one],
        [one, one, one],
    ]
    .map(|row| Atom::new(or, row));
    rules.push(rule(
        [],
        [Atom::new(truth, [one]), Atom::new(falsity, [zero])]
            .into_iter()
            .chain(table),
    ));
    let zeroed = |term: Term| if term.is_var() { zero } else { term };
    let false_copy: OrderedSet<Atom> = omq
        .query
        .atoms()
        .map(|atom| widened(&copies, &atom.map(zeroed), [zero]))
        .collect();
    rules.extend((!false_copy.is_empty()).then(|| rule([], false_copy)));
    if arity > 0 {
        // The domain is read off the data predicates, which no rule derives: reading it off their copies
        // would mark variables, and could break stickiness.
        let member = |&term: &Term| Atom::new(domain, [term]);
        rules.extend(
            data()
                .filter(|atom| !atom.args.is_empty())
                .map(|atom| rule([atom.clone()], atom.args.iter().map(member))),
        );
        let constants: OrderedSet<Term> = omq.constants().collect();
        rules.extend((!constants.is_empty()).then(|| rule([], constants.iter().map(member))));
        let (x, heads) = (
            Term::var(0),
            disjuncts
                .iter()
                .flat_map(Cq::head)
                .map(|&term| zeroed(term)),
        );
        let ignored = heads
            .collect::<OrderedSet<Term>>()
            .into_iter()
            .map(|term| Atom::new(select, [zero, term, x]));
        rules.push(rule(
            [member(&x)],
            [Atom::new(select, [one, x, x])].into_iter().chain(ignored),
        ));
    }

    let mut names: Vec<String> = (1..=arity)
        .map(|place| format!("a{place}"))
        .chain(["o0".to_owned()])
        .collect();
    let mut so_far = Term::var(arity);
    let mut body = vec![Atom::new(falsity, [so_far])];
    for (number, cq) in (1..).zip(disjuncts) {
        let (value, next, offset) = (
            Term::var(names.len()),
            Term::var(names.len() + 1),
            names.len() + 2,
        );
        names.extend([format!("t{number}"), format!("o{number}")]);
        names.extend(
            cq.names()
                .spelled(cq.var_count())
                .iter()
                .map(|name| format!("{}_{number}", name.to_lowercase())),
        );
        body.extend(
            cq.body()
                .iter()
                .map(|atom| widened(&copies, &atom.map(|term| term.shifted(offset)), [value])),
        );
        body.extend(
            cq.head()
                .iter()
                .enumerate()
                .map(|(at, term)| Atom::new(select, [value, term.shifted(offset), Term::var(at)])),
        );
        body.push(Atom::new(
            or,
            [std::mem::replace(&mut so_far, next), value, next],
        ));
    }
    body.push(Atom::new(truth, [so_far]));
    body.extend(
        (0..arity)
            .filter(|_| disjuncts.is_empty())
            .map(|at| Atom::new(domain, [Term::var(at)])),
    );
    let ontology = Ontology::new(
        rules,
        constraints(omq, |atom| widened(&copies, atom, [one])),
    );
    Ok(Omq::new(
        (*omq.schema).clone(),
        ontology,
        Cq::named((0..arity).map(Term::var), body, &VarNames::new(names)),
    ))
}

/// An OMQ with lossless, and so sticky, rules that answers as the full `omq` does on the facts over 0 and 1.
///
/// Each head takes all the body's variables along in extra places, which further rules then turn to 0.
pub fn lossless(omq: &Omq, symbols: &Symbols) -> Made<Omq> {
    let (zero, one) = (symbols.constant("0"), symbols.constant("1"));
    for rule in omq.ontology.rules() {
        let fault = match () {
            () if !rule.is_full() => "is not full",
            () if rule
                .constants()
                .any(|constant| constant != zero && constant != one) =>
            {
                "has a constant other than 0 and 1"
            }
            () => continue,
        };
        return Err(Refusal::Input(format!("rule {} {fault}", rule.number)));
    }
    let extra = omq
        .ontology
        .rules()
        .iter()
        .map(|rule| rule.var_count())
        .max()
        .unwrap_or(0);
    let derived: OrderedSet<Pred> = omq
        .ontology
        .rules()
        .iter()
        .flat_map(|rule| rule.head())
        .map(|atom| atom.pred)
        .collect();
    let width = |pred: &Pred| (1 + pred.arity() + extra) as f64;
    let copied: f64 = atoms_of(omq)
        .map(|atom| width(&atom.pred))
        .chain(omq.schema.iter().map(|pred| 2.0 * width(pred)))
        .sum();
    admit(
        copied + 2.0 * extra as f64 * derived.iter().map(width).sum::<f64>(),
        widest(omq) + extra,
    )?;
    let mut fresh = Fresh::new(symbols, [omq]);
    let (copies, bit) = (fresh.copies(omq, extra), fresh.pred("Bit", 1));
    let padded = |atom: &Atom| widened(&copies, atom, repeat_n(zero, extra));

    let mut rules = vec![
        rule([], [Atom::new(bit, [zero])]),
        rule([], [Atom::new(bit, [one])]),
    ];
    for atom in omq.schema.iter().map(|&pred| Atom::generic(pred)) {
        let bits = atom.args.iter().map(|&term| Atom::new(bit, [term]));
        rules.push(rule(
            [atom.clone()].into_iter().chain(bits),
            [padded(&atom)],
        ));
    }
    for source in omq.ontology.rules() {
        let kept = || {
            source
                .universals()
                .map(Term::var)
                .chain(repeat_n(zero, extra))
                .take(extra)
        };
        let head = source
            .head()
            .iter()
            .map(|atom| widened(&copies, atom, kept()))
            .collect();
        rules.push(source.derive(Tgd::named(
            source.body().iter().map(padded).collect(),
            head,
            source.names(),
        )));
    }
    for pred in derived {
        for place in pred.arity()..pred.arity() + extra {
            let with = |value| {
                Atom::generic(copies[&pred]).map(|term| {
                    if term == Term::var(place) {
                        value
                    } else {
                        term
                    }
                })
            };
            rules.push(rule([with(one)], [with(zero)]));
        }
    }
    let disjuncts = omq
        .query
        .disjuncts()
        .iter()
        .map(|cq| cq.with_body(cq.body().iter().map(padded).collect()));
    let query = Ucq::new(omq.query.arity(), disjuncts.collect());
    Ok(Omq::new(
        (*omq.schema).clone(),
        Ontology::new(rules, constraints(omq, padded)),
        query,
    ))
}
