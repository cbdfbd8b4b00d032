//! The atoms of a proof, spelled in the user's predicates and with a name for each unknown.

use crate::commands::kit::{Line, Names, joined};
use crate::logic::{self, Map, OrderedSet, Set, VarNames};
use crate::proof::syntax::{Atom, Pred, Rule, Term};
use crate::proof::{Dictionary, Meaning};

const LETTERS: [&str; 6] = ["x", "y", "z", "u", "v", "w"];
/// The most helpers inside one another that are said by their meaning.
const DEEPEST: u32 = 4;
/// The bound variables of a meaning are numbered from a multiple of this, which no unknown reaches.
const BOUND: u32 = 1 << 28;

/// Spells the formulas of one sentence or derivation, in which an unknown keeps its name.
#[derive(Clone)]
pub struct Formulas<'a> {
    names: &'a Names,
    dictionary: &'a Dictionary,
    /// The name of the query.
    goal: &'a str,
    called: Map<u32, String>,
    taken: Set<String>,
    /// How many names have been tried.
    tried: usize,
    /// How many meanings are being spelled.
    depth: u32,
}

impl<'a> Formulas<'a> {
    pub fn new(names: &'a Names, dictionary: &'a Dictionary, goal: &'a str) -> Formulas<'a> {
        Formulas {
            names,
            dictionary,
            goal,
            called: Map::default(),
            taken: Set::default(),
            tried: 0,
            depth: 0,
        }
    }

    /// Calls the first `count` variables of a rule as the user did. `unknown` says what each has become.
    pub fn adopt(&mut self, given: &VarNames, count: u32, unknown: impl Fn(u32) -> Term) {
        for (var, name) in (0..).zip(given.spelled(count as usize)) {
            if let Term::Var(unknown) = unknown(var)
                && !self.called.contains_key(&unknown)
                && self.taken.insert(name.clone())
            {
                self.called.insert(unknown, name);
            }
        }
    }

    pub fn term(&mut self, term: Term) -> String {
        let var = match term {
            Term::Const(place) => return self.names.term_in(self.dictionary.constant(place), &[]),
            Term::Var(var) => var,
        };
        while !self.called.contains_key(&var) {
            let name = match self.tried / LETTERS.len() {
                0 => LETTERS[self.tried].to_owned(),
                round => format!("{}{round}", LETTERS[self.tried % LETTERS.len()]),
            };
            self.tried += 1;
            if self.taken.insert(name.clone()) {
                self.called.insert(var, name);
            }
        }
        self.called[&var].clone()
    }

    fn pred(&self, pred: Pred) -> String {
        let found = self.dictionary.pred(pred);
        match found {
            None => self.goal.to_owned(),
            Some(pred) if pred == logic::Pred::THING => "Thing".to_owned(),
            Some(pred) => self.names.pred(pred),
        }
    }

    /// What a rule that defines the helper of `atom` says of its terms.
    fn definition(&self, atom: &Atom, rule: &Rule, is_test: bool) -> String {
        let mut inner = self.clone();
        inner.depth += 1;
        let first = BOUND * (8 + inner.depth);
        let own = rule.atoms().find(|it| it.pred == atom.pred);
        let place = |var| own?.args.iter().position(|&it| it == Term::Var(var));
        let value = |var| place(var).map_or(Term::Var(first + var), |at| atom.args[at]);
        let others = |atoms: &[Atom]| {
            let others = atoms.iter().filter(|it| it.pred != atom.pred);
            Vec::from_iter(others.map(|it| it.substitute(value)))
        };
        let body = others(&rule.body);
        if is_test {
            return inner.quantified(&body, |var| var >= first);
        }
        let condition = (!body.is_empty()).then(|| inner.conjunction(&body) + " -> ");
        let existential = first + rule.fixed();
        condition.unwrap_or_default()
            + &inner.quantified(&others(&rule.head), |var| var >= existential)
    }

    /// An atom of a helper, by what it means.
    fn meaning(&self, atom: &Atom) -> Option<String> {
        let meaning = self.dictionary.meanings.get(&atom.pred.plain());
        let atom = &Atom::new(atom.pred.plain(), atom.args.iter().copied());
        let (rules, is_test, separator) = match meaning.filter(|_| self.depth < DEEPEST)? {
            Meaning::Test(rules) => (rules, true, " | "),
            Meaning::Duty(rules) => (rules, false, "), ("),
        };
        let parts = rules
            .iter()
            .map(|rule| self.definition(atom, rule, is_test));
        Some(format!("({})", joined(parts, separator)))
    }

    fn atom(&mut self, atom: &Atom) -> String {
        let terms = Vec::from_iter(atom.args.iter().map(|&term| self.term(term)));
        if atom.is_equation() {
            return terms.join(" = ");
        }
        let plain = || format!("{}({})", self.pred(atom.pred), terms.join(","));
        self.meaning(atom).unwrap_or_else(plain)
    }

    fn conjunction<'t>(&mut self, atoms: impl IntoIterator<Item = &'t Atom>) -> String {
        let atoms: OrderedSet<String> = atoms.into_iter().map(|it| self.atom(it)).collect();
        if atoms.is_empty() {
            "true".to_owned()
        } else {
            joined(atoms, ", ")
        }
    }

    pub fn atoms<'t>(&mut self, atoms: impl IntoIterator<Item = &'t Atom>) -> Line {
        Line::logic(self.conjunction(atoms))
    }

    fn quantified(&mut self, atoms: &[Atom], is_new: impl Fn(u32) -> bool) -> String {
        let vars = atoms.iter().flat_map(Atom::vars);
        let new: OrderedSet<u32> = vars.filter(|&var| is_new(var)).collect();
        let body = self.conjunction(atoms);
        if new.is_empty() {
            return body;
        }
        let new = new.into_iter().map(|var| self.term(Term::Var(var)));
        format!("exists {}. {body}", joined(new, ", "))
    }

    /// A case whose variables from `fixed` on are existential. They are forgotten afterwards.
    pub fn case(&self, atoms: &[Atom], fixed: u32) -> Line {
        Line::logic(self.clone().quantified(atoms, |var| var >= fixed))
    }

    /// A fact of a model, in which a variable is a null.
    pub fn fact(&self, fact: &Atom) -> String {
        let term = |&term: &Term| match term {
            Term::Const(place) => self.dictionary.constant(place),
            Term::Var(var) => logic::Term::null(var as usize + 1),
        };
        let terms = Vec::from_iter(fact.args.iter().map(term));
        format!("{}{}.", self.pred(fact.pred), self.names.tuple(&terms))
    }

    /// A rule, or a disjunct of a query.
    pub fn rule(&mut self, rule: &Rule) -> Line {
        if rule.is_query() {
            let head = self.conjunction(&rule.head);
            return Line::logic(format!("{head} :- {}", self.conjunction(&rule.body)));
        }
        let body = self.conjunction(&rule.body);
        let fixed = rule.fixed();
        let head = self.quantified(&rule.head, |var| var >= fixed);
        Line::logic(format!("{body} -> {head}"))
    }
}
