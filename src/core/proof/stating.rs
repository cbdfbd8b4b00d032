//! Two OMQs as the question of a proof, and the way back to the user's names and rules.

use std::sync::Arc;

use super::syntax::{Atom, Pred, Problem, Program, Rule, Term, Vocabulary};
use crate::logic::{
    self, ConstKind, Cq, HelperKind, Map, Omq, Ontology, OrderedSet, Symbols, Ucq, VarNames,
};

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

/// What a helper of an OWL import stands for, by the rules that define it.
pub enum Meaning {
    /// The body of one of these rules, whose head it is.
    Test(OrderedSet<Arc<Rule>>),
    /// What all these rules say where it holds.
    Duty(OrderedSet<Arc<Rule>>),
}

/// The session's predicates and constants, in the order of a proof's vocabulary.
#[derive(Default)]
pub struct Dictionary {
    preds: OrderedSet<logic::Pred>,
    constants: OrderedSet<logic::Term>,
    /// For the rules of the left program and of the right.
    pub sources: [Vec<Source>; 2],
    pub meanings: Map<Pred, Meaning>,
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

    /// Adds a rule to the meaning of each helper that it defines.
    fn note_definition(&mut self, rule: &Arc<Rule>) {
        let heads = rule.head.iter().map(|atom| (atom.pred, HelperKind::Test));
        let bodies = rule.body.iter().map(|atom| (atom.pred, HelperKind::Duty));
        for (pred, kind) in heads.chain(bodies) {
            let helper = self.dictionary.pred(pred).filter(|it| it.is_helper());
            if helper.and_then(|it| HelperKind::of(it, &self.symbols.read())) != Some(kind) {
                continue;
            }
            let meaning = self
                .dictionary
                .meanings
                .entry(pred)
                .or_insert_with(|| match kind {
                    HelperKind::Test => Meaning::Test(OrderedSet::default()),
                    _ => Meaning::Duty(OrderedSet::default()),
                });
            let (Meaning::Test(rules) | Meaning::Duty(rules)) = meaning;
            rules.insert(rule.clone());
        }
    }

    fn program(&mut self, omq: &Omq, side: usize) -> Program {
        let mut program = Program::new();
        for rule in omq.ontology.rules() {
            let body = self.atoms(rule.body());
            let head = self.atoms(rule.head());
            self.note_definition(program.push_mut(Arc::new(Rule { body, head })));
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

/// One query that asks all of `queries`. Where there are several, an answer is filled up with the number of its query,
/// which also comes last.
fn numbered(queries: Vec<Cq>, symbols: &Symbols) -> Ucq {
    let widest = queries.iter().map(|cq| cq.head().len()).max();
    let arity = widest.unwrap_or(0) + usize::from(queries.len() > 1);
    let disjunct = |(place, cq): (usize, &Cq)| {
        let number = std::iter::repeat_with(|| symbols.constant(&(place + 1).to_string()));
        let answer = cq.head().iter().copied().chain(number).take(arity);
        Cq::named(answer, cq.body().to_vec(), cq.names())
    };
    Ucq::new(arity, queries.iter().enumerate().map(disjunct).collect())
}

/// Two OMQs of which the first is contained in the second just if `premises` entail each of `claims`.
/// The left query asks for the bodies, and the right for the heads.
pub fn entailment_as_containment(
    premises: &Arc<Ontology>,
    claims: &[logic::Rule],
    symbols: &Symbols,
) -> [Omq; 2] {
    let (bodies, heads) = claims.iter().map(|claim| claim.sides()).unzip();
    let atoms = claims.iter().flat_map(|claim| claim.body());
    let schema = atoms.map(|atom| atom.pred).collect();
    let left = Omq::new(schema, Ontology::of_tgds([]), numbered(bodies, symbols));
    let right = Omq {
        ontology: premises.clone(),
        ..left.with_query(numbered(heads, symbols))
    };
    [left, right]
}

/// Two OMQs that are equivalent just if two versions give the same facts of the first's predicates, on each database
/// over those.
pub fn versions_as_omqs([old, new]: [&Arc<Ontology>; 2], symbols: &Symbols) -> [Omq; 2] {
    let preds = || old.preds().iter().copied().filter(|pred| !pred.is_helper());
    let query = numbered(preds().map(Cq::atomic).collect(), symbols);
    let bare = Omq::new(preds().collect(), Ontology::of_tgds([]), query);
    [old, new].map(|version| Omq {
        ontology: version.covering(preds()),
        ..bare.clone()
    })
}
