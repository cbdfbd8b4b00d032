//! Two OMQs as the question of a proof, and the way back to the user's names and rules.

use std::sync::Arc;

use super::syntax::{Atom, Pred, Problem, Program, Rule, Term, Vocabulary};
use crate::logic::{self, ConstKind, Cq, Omq, Ontology, OrderedSet, Symbols, Tgd, Ucq, VarNames};

/// What a rule of a program stands for.
#[derive(Clone)]
pub enum Source {
    Rule(logic::Rule),
    Disjunct(Cq),
}

impl Source {
    pub fn names(&self) -> &VarNames {
        match self {
            Source::Rule(rule) => rule.names(),
            Source::Disjunct(cq) => cq.names(),
        }
    }
}

/// The session's predicates and constants, in the order of a proof's vocabulary.
#[derive(Default)]
pub struct Dictionary {
    preds: OrderedSet<logic::Pred>,
    constants: OrderedSet<logic::Term>,
    /// For the rules of the left program and of the right.
    pub sources: [Vec<Source>; 2],
}

impl Dictionary {
    /// `None` for the goal and for equality.
    pub fn pred(&self, pred: Pred) -> Option<logic::Pred> {
        Some(self.preds[pred.place()?])
    }

    pub fn constant(&self, place: u32) -> logic::Term {
        self.constants[place as usize]
    }
}

/// Puts the session's objects into the terms of a proof.
pub struct Stating<'a> {
    symbols: &'a Symbols,
    vocabulary: Vocabulary,
    dictionary: Dictionary,
}

impl<'a> Stating<'a> {
    pub fn new(symbols: &'a Symbols) -> Stating<'a> {
        Stating {
            symbols,
            vocabulary: Vocabulary::default(),
            dictionary: Dictionary::default(),
        }
    }

    fn pred(&mut self, pred: logic::Pred) -> Pred {
        let (place, is_new) = self.dictionary.preds.insert_full(pred);
        if is_new {
            let sign = if pred.is_helper() { "$" } else { "" };
            let mut name = format!("{sign}{}", self.symbols.name(pred));
            // A user may have given a predicate the name of a helper.
            while self.vocabulary.pred(name.clone(), pred.arity()) != Pred::named(place) {
                name.push('\'');
            }
        }
        Pred::named(place)
    }

    fn spelled(&self, term: logic::Term) -> String {
        if term.is_null() {
            return format!("_:{}", term.index());
        }
        match self.symbols.read().text(term) {
            (ConstKind::Iri, iri) => format!("<{iri}>"),
            (_, text) => text.to_owned(),
        }
    }

    fn term(&mut self, term: logic::Term) -> Term {
        if let Some(var) = term.as_var() {
            return Term::Var(var as u32);
        }
        let (place, is_new) = self.dictionary.constants.insert_full(term);
        let stated = Term::Const(place as u32);
        if is_new {
            let mut name = self.spelled(term);
            // Constants of two kinds may be spelled alike.
            while self.vocabulary.constant(name.clone()) != stated {
                name.push('\'');
            }
        }
        stated
    }

    pub fn atom(&mut self, atom: &logic::Atom) -> Atom {
        let pred = self.pred(atom.pred);
        Atom::new(pred, atom.args.iter().map(|&term| self.term(term)))
    }

    fn atoms(&mut self, atoms: &[logic::Atom]) -> Vec<Atom> {
        atoms.iter().map(|atom| self.atom(atom)).collect()
    }

    pub fn answer(&mut self, terms: &[logic::Term]) -> Atom {
        Atom::new(Pred::GOAL, terms.iter().map(|&term| self.term(term)))
    }

    fn program(&mut self, omq: &Omq, side: usize) -> Program {
        let mut program = Program::new();
        for rule in omq.ontology.rules() {
            let body = self.atoms(rule.body());
            let head = self.atoms(rule.head());
            program.push(Arc::new(Rule { body, head }));
            self.dictionary.sources[side].push(Source::Rule(rule.clone()));
        }
        for cq in omq.query.disjuncts() {
            let body = self.atoms(cq.body());
            let head = vec![self.answer(cq.head())];
            program.push(Arc::new(Rule { body, head }));
            self.dictionary.sources[side].push(Source::Disjunct(cq.clone()));
        }
        program
    }

    /// The two sides have one schema.
    pub fn problem(mut self, [left, right]: [&Omq; 2]) -> (Problem, Dictionary) {
        let problem = Problem {
            schema: left.schema.iter().map(|&pred| self.pred(pred)).collect(),
            left: self.program(left, 0),
            right: self.program(right, 1),
            vocabulary: self.vocabulary,
        };
        (problem, self.dictionary)
    }
}

/// Two OMQs of which the first is contained in the second just if `premises` entail each of `claims`.
///
/// The left query asks for the bodies and the right for the heads. An answer is a frontier, and where there are several
/// claims it is filled up with the claim's number, which also comes last.
pub fn entailment_as_containment(
    premises: &Arc<Ontology>,
    claims: &[logic::Rule],
    symbols: &Symbols,
) -> [Omq; 2] {
    let widest = claims.iter().map(|claim| claim.frontier().len()).max();
    let arity = widest.unwrap_or(0) + usize::from(claims.len() > 1);
    let query = |part: fn(&Tgd) -> &[logic::Atom]| {
        let disjunct = |(place, claim): (usize, &logic::Rule)| {
            let number = std::iter::repeat_with(|| symbols.constant(&(place + 1).to_string()));
            let frontier = claim.frontier().into_iter().map(logic::Term::var);
            let answer = frontier.chain(number).take(arity);
            Cq::named(answer, part(claim).to_vec(), claim.names())
        };
        Ucq::new(arity, claims.iter().enumerate().map(disjunct).collect())
    };
    let bodies = claims.iter().flat_map(|claim| claim.body());
    let schema = bodies.map(|atom| atom.pred).collect();
    let left = Omq::new(schema, Ontology::of_tgds([]), query(Tgd::body));
    let right = Omq {
        ontology: premises.clone(),
        ..left.with_query(query(Tgd::head))
    };
    [left, right]
}
