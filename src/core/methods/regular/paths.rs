//! Helper predicates that follow the automata along paths, and the rules that define them.
//!
//! A helper is named after what it means, so two versions of an ontology give the same rules where they agree.

use super::automaton::{Automata, State, Target};
use crate::budget::{Budget, Limited};
use crate::ids::{Digest, stable_hash};
use crate::logic::{
    Atom, Helpers, Map, OrderedSet, Pred, Rule, Set, Term, Tgd, VarNames, local_name,
};

const X: Term = Term::var(0);
const Y: Term = Term::var(1);
const Z: Term = Term::var(2);

/// Where a path has to end: at a constant, or at any term of which some atoms hold.
pub enum End {
    At(Term),
    Where(Term, Vec<Atom>),
}

pub struct Paths<'a> {
    pub automata: Automata<'a>,
    pub budget: &'a Budget,
    helpers: &'a Helpers,
    /// The helpers that are defined, or about to be, by their digests.
    known: Map<u64, Pred>,
    /// The states whose ways have their rules.
    with_ways: Set<State>,
    /// The rule that is being encoded. Definitions carry its number.
    pub source: Rule,
    pub rules: Vec<Rule>,
}

impl<'a> Paths<'a> {
    pub fn new(automata: Automata<'a>, helpers: &'a Helpers, budget: &'a Budget) -> Self {
        let (known, with_ways, rules) = Default::default();
        Paths {
            automata,
            budget,
            helpers,
            known,
            with_ways,
            source: Rule::new(Tgd::new(vec![], vec![])),
            rules,
        }
    }

    /// A digest of some atoms and terms that is the same in every session.
    pub fn digest(&self, atoms: &[Atom], terms: &[Term]) -> u64 {
        let (table, mut digest) = (self.helpers.symbols().read(), Digest::default());
        for atom in atoms {
            digest.add(stable_hash(
                table
                    .name(atom.pred)
                    .bytes()
                    .chain([u8::from(atom.pred.is_helper())]),
            ));
            digest.add(atom.args.len() as u64);
        }
        for term in atoms.iter().flat_map(|atom| &atom.args).chain(terms) {
            let text = term.is_const().then(|| table.text(*term));
            digest.add(text.map_or(term.index() as u64, |(kind, text)| {
                stable_hash(text.bytes().chain([kind as u8]))
            }));
        }
        digest.value()
    }

    /// The helper for a meaning, which `stem` and `meaning` fix between them, and whether it is new.
    pub fn helper(&mut self, stem: &str, meaning: &[u64], arity: usize) -> (Pred, bool) {
        let mut digest = Digest::default();
        [stable_hash(stem.bytes())]
            .iter()
            .chain(meaning)
            .for_each(|&word| digest.add(word));
        let known = self.known.len();
        let name = || {
            self.helpers
                .named(&format!("{stem}_{:016x}", digest.value()), arity)
        };
        let pred = *self.known.entry(digest.value()).or_insert_with(name);
        (pred, self.known.len() > known)
    }

    pub fn define(&mut self, body: Vec<Atom>, head: Atom, names: &VarNames) -> Limited<()> {
        self.budget.spend(16 + body.len())?;
        let body: OrderedSet<Atom> = body.into_iter().collect();
        if !body.contains(&head) {
            self.rules.push(self.source.derive(Tgd::named(
                body.into_iter().collect(),
                vec![head],
                names,
            )));
        }
        Ok(())
    }

    /// A unary predicate for "a word of `state` leads from here to `end`". Its rules are guarded.
    pub fn leads_to(&mut self, state: State, end: &End) -> Limited<Pred> {
        let (last, conditions): (Term, Vec<Atom>) = match end {
            End::At(constant) => (*constant, Vec::new()),
            End::Where(var, atoms) => (
                Y,
                atoms
                    .iter()
                    .map(|atom| atom.map(|t| if t == *var { Y } else { t }))
                    .collect(),
            ),
        };
        let meaning = self.digest(&conditions, &[last]);
        let stem = match conditions.first().filter(|atom| !atom.pred.is_helper()) {
            Some(atom) => format!(
                "path_{}",
                local_name(&self.helpers.symbols().name(atom.pred))
            ),
            None => "path".to_owned(),
        };
        let mut todo = Vec::new();
        let helper = |paths: &mut Self, state: State, todo: &mut Vec<(State, Pred)>| {
            let (pred, new) =
                paths.helper(&stem, &[paths.automata.digest(Some(state)), meaning], 1);
            todo.extend(new.then_some((state, pred)));
            pred
        };
        let first = helper(self, state, &mut todo);
        while let Some((state, pred)) = todo.pop() {
            let moves = self.automata.moves(state);
            for &(letter, target) in moves.iter() {
                let (to, rest) = match target {
                    None => (last, conditions.clone()),
                    // Any end will do, and this letter reaches one already.
                    Some(_)
                        if last == Y
                            && conditions.is_empty()
                            && moves.contains(&(letter, None)) =>
                    {
                        continue;
                    }
                    Some(next) => (Y, vec![Atom::new(helper(self, next, &mut todo), [Y])]),
                };
                let from = if letter.is_test() { to } else { X };
                self.define(
                    [vec![letter.atom(from, to)], rest].concat(),
                    Atom::new(pred, [from]),
                    &VarNames::default(),
                )?;
            }
        }
        Ok(first)
    }

    fn way_helper(&mut self, from: State, to: Target) -> Pred {
        self.helper(
            "way",
            &[self.automata.digest(Some(from)), self.automata.digest(to)],
            2,
        )
        .0
    }

    /// A binary predicate for "a path takes the automaton from `from` to `to`". Its rules are local: a path that
    /// leaves a bag comes back through the same interface, so ways within bags compose to every way within a bag.
    pub fn way(&mut self, from: State, to: Target) -> Limited<Pred> {
        let names = VarNames::default();
        let mut todo = vec![from];
        while let Some(first) = todo.pop() {
            if !self.with_ways.insert(first) {
                continue;
            }
            for &(letter, target) in self.automata.moves(first).iter() {
                let head = Atom::new(
                    self.way_helper(first, target),
                    [if letter.is_test() { Y } else { X }, Y],
                );
                self.define(vec![letter.atom(X, Y)], head, &names)?;
            }
            for middle in self.automata.reachable(first).into_iter().flatten() {
                todo.push(middle);
                for last in self.automata.reachable(middle) {
                    let halves = [(first, Some(middle), [X, Y]), (middle, last, [Y, Z])];
                    let body =
                        halves.map(|(from, to, terms)| Atom::new(self.way_helper(from, to), terms));
                    let head = Atom::new(self.way_helper(first, last), [X, Z]);
                    self.define(body.into(), head, &names)?;
                }
            }
        }
        Ok(self.way_helper(from, to))
    }
}
