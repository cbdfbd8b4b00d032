//! Replaces existential rules by full ones, and finds the contexts that justify it.
//!
//! Each obligation of the absorption is tried, the smallest first. One that has no derivation becomes a clause if its
//! atom holds a null, and a rule of the new program if not. A rule that can fire on absorbed nulls is absorbed too.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::chase::{Chase, Rules};
use super::renaming::{Renaming, renumbered_rule};
use crate::budget::{Budget, Limited, Stop};
use crate::logic::{Map, OrderedMap, OrderedSet, Set};
use crate::proof::check::absorption::{Firing, Unfolding};
use crate::proof::syntax::*;

/// The next program, and the contexts of the rules that it lacks.
pub struct Absorption {
    pub to: Program,
    pub contexts: Vec<Context>,
}

#[derive(Default)]
struct Growing {
    clauses: Map<Pred, Vec<Clause>>,
    /// The clauses that were proposed.
    seen: Set<Clause>,
}

/// The smallest comes first, and then the oldest.
type Proposal = Reverse<(usize, usize)>;

struct Absorber<'a> {
    budget: &'a Budget,
    /// The rules of the first program, and then the new ones.
    rules: Program,
    /// The full ones among them.
    full: Rules,
    /// For each new rule, its handle in `full`.
    added: Vec<(usize, usize)>,
    readers: Map<Pred, Vec<usize>>,
    contexts: OrderedMap<usize, Growing>,
    /// For each predicate, the rules whose context has a clause for it.
    owners: Map<Pred, OrderedSet<usize>>,
    /// An absorbed rule, and a rule that its context has yet to be closed under.
    pairs: OrderedSet<(usize, usize)>,
    proposed: Vec<(usize, Clause)>,
    agenda: BinaryHeap<Proposal>,
    chase: Chase,
}

/// Absorbs the `chosen` rules of `program`. This need not end.
pub fn absorb(program: &Program, chosen: &[usize], budget: &Budget) -> Limited<Absorption> {
    budget.spend(8 * program.len())?;
    let mut absorber = Absorber {
        budget,
        rules: program.clone(),
        full: Rules::of(program, |rule| rule.is_full()),
        added: Vec::new(),
        readers: Map::default(),
        contexts: OrderedMap::default(),
        owners: Map::default(),
        pairs: OrderedSet::default(),
        proposed: Vec::new(),
        agenda: BinaryHeap::new(),
        chase: Chase::default(),
    };
    (0..program.len()).for_each(|number| absorber.index(number));
    chosen.iter().for_each(|&rule| absorber.open(rule));
    loop {
        while let Some((rule, under)) = absorber.pairs.pop() {
            absorber.close(rule, under)?;
        }
        // Proposals of one size are taken together, so that a pair is gone through less often.
        let Some(&Reverse((size, _))) = absorber.agenda.peek() else {
            return absorber.finish(program.len());
        };
        while let Some(&Reverse((_, number))) = absorber.agenda.peek().filter(|it| it.0.0 == size) {
            absorber.agenda.pop();
            let (rule, clause) = absorber.proposed[number].clone();
            absorber.consider(rule, clause)?;
        }
    }
}

/// What an unfolding says of `atom`, as a clause with solved equations.
fn clause_of(rule: &Rule, Unfolding { branch, .. }: &Unfolding<'_>, atom: &Atom) -> Clause {
    let values = Vec::from_iter((0..rule.width()).map(|var| branch.resolve(Term::Var(var))));
    let (mut renaming, equations) = Renaming::onto_places(&values);
    let atom = renaming.atom(&atom.map(|term| branch.resolve(term)));
    let facts: OrderedSet<Atom> = branch.facts().collect();
    let body: Set<Atom> = branch.facts().take(rule.body.len()).collect();
    let mut facts = renaming.atoms(facts.iter().filter(|fact| !body.contains(fact)));
    facts.sort_unstable();
    Clause {
        conditions: [equations, facts].concat(),
        atom,
    }
}

impl Absorber<'_> {
    fn index(&mut self, number: usize) {
        for atom in &self.rules[number].body {
            self.readers.entry(atom.pred).or_default().push(number);
            let owners = self.owners.get(&atom.pred).into_iter().flatten();
            self.pairs.extend(owners.map(|&owner| (owner, number)));
        }
    }

    fn open(&mut self, rule: usize) {
        if self.contexts.contains_key(&rule) {
            return;
        }
        self.contexts.insert(rule, Growing::default());
        for atom in self.rules[rule].head.clone() {
            let conditions = Vec::new();
            self.propose(rule, Clause { conditions, atom });
        }
    }

    fn propose(&mut self, rule: usize, clause: Clause) {
        if self.contexts[&rule].seen.insert(clause.clone()) {
            let rank = (clause.conditions.len(), self.proposed.len());
            self.agenda.push(Reverse(rank));
            self.proposed.push((rule, clause));
        }
    }

    fn close(&mut self, number: usize, under: usize) -> Limited<()> {
        if self.contexts.contains_key(&under) {
            return Ok(());
        }
        let rule = &*self.rules[number];
        let clauses = &self.contexts[&number].clauses;
        let other = &self.rules[under];
        let mut found = Vec::new();
        self.budget.spend(8)?;
        Firing::new(rule, clauses).unfoldings::<Stop>(other, self.budget, &mut |unfolding| {
            self.budget.spend(8 * unfolding.body.len())?;
            let head = other.head.iter().map(|atom| atom.shifted(0, rule.width()));
            found.extend(head.map(|atom| clause_of(rule, &unfolding, &atom)));
            Ok(())
        })?;
        if other.is_full() {
            found.into_iter().for_each(|it| self.propose(number, it));
        } else if !found.is_empty() {
            self.open(under);
        }
        Ok(())
    }

    /// Whether the full rules derive `goal`.
    fn follows(&mut self, goal: &Sequent) -> Limited<bool> {
        let budget = self.budget;
        if (self
            .chase
            .start(&self.full, goal.fixed, &goal.body, budget)?)
        .is_none()
            || self.chase.reached(goal, budget)?.is_some()
        {
            return Ok(true);
        }
        self.chase.close(&self.full, budget)?;
        Ok(self.chase.reached(goal, budget)?.is_some())
    }

    /// Whether the older facts and the clauses of a context give what `clause` does.
    fn is_covered(&mut self, number: usize, clause: &Clause) -> Limited<bool> {
        let rule = &*self.rules[number];
        let clauses = &self.contexts[&number].clauses;
        let fixed = (rule.width()).max(bound(clause.conditions.iter().chain([&clause.atom])));
        let cases = Firing::new(rule, clauses).options(&clause.atom, fixed);
        self.budget.spend(4 * cases.len())?;
        let body = [&rule.body[..], &clause.conditions].concat();
        self.follows(&Sequent { fixed, body, cases })
    }

    /// Drops the atoms that the others and `known` imply, with the variables below `fixed` held in place.
    fn shorten(&mut self, fixed: u32, known: &[Atom], mut atoms: Vec<Atom>) -> Limited<Vec<Atom>> {
        for place in (0..atoms.len()).rev() {
            let mut rest = atoms.clone();
            if rest.remove(place).is_equation() {
                continue;
            }
            let goal = Sequent {
                fixed,
                body: [known, &rest].concat(),
                cases: vec![atoms.clone()],
            };
            if self.follows(&goal)? {
                atoms = rest;
            }
        }
        Ok(atoms)
    }

    fn consider(&mut self, number: usize, mut clause: Clause) -> Limited<()> {
        if self.is_covered(number, &clause)? {
            return Ok(());
        }
        let rule = self.rules[number].clone();
        let nulls = rule.fixed()..rule.width();
        let null = |term: &Term| term.as_var().is_some_and(|var| nulls.contains(&var));
        let Some(place) = clause.atom.args.iter().position(null) else {
            return self.add_rule(&rule, &clause);
        };
        if clause.atom.pred == Pred::GOAL {
            // It is no answer, so it may as well hold without conditions.
            let mut terms =
                Vec::from_iter((nulls.end..).map(Term::Var).take(clause.atom.args.len()));
            terms[place] = clause.atom.args[place];
            clause.atom = Atom::new(Pred::GOAL, terms);
            clause.conditions.clear();
        }
        let fixed = nulls.end.max(bound([&clause.atom]));
        let conditions = self.shorten(fixed, &rule.body, clause.conditions)?;
        clause.conditions = Renaming::above(fixed).atoms(&conditions);
        let pred = clause.atom.pred;
        self.contexts[&number]
            .clauses
            .entry(pred)
            .or_default()
            .push(clause);
        self.drop_covered(number, pred)?;
        self.owners.entry(pred).or_default().insert(number);
        let readers = self.readers.get(&pred).into_iter().flatten();
        self.pairs.extend(readers.map(|&reader| (number, reader)));
        Ok(())
    }

    /// Drops the clauses for `pred` that the newest one may have made idle.
    fn drop_covered(&mut self, number: usize, pred: Pred) -> Limited<()> {
        let clauses = &self.contexts[&number].clauses[&pred];
        let newest = clauses.len() - 1;
        let length = clauses[newest].conditions.len();
        for place in (0..newest).rev() {
            let clauses = self.contexts[&number].clauses.entry(pred).or_default();
            if clauses[place].conditions.len() < length {
                continue;
            }
            let old = clauses.remove(place);
            if !self.is_covered(number, &old)? {
                let clauses = self.contexts[&number].clauses.entry(pred).or_default();
                clauses.insert(place, old);
            }
        }
        Ok(())
    }

    fn add_rule(&mut self, rule: &Rule, clause: &Clause) -> Limited<()> {
        let (equations, facts): (Vec<&Atom>, Vec<&Atom>) =
            clause.conditions.iter().partition(|it| it.is_equation());
        let value = |term: Term| {
            let equation = equations.iter().find(|it| it.args[0] == term);
            equation.map_or(term, |it| it.args[1])
        };
        let body: OrderedSet<Atom> = rule
            .body
            .iter()
            .chain(facts)
            .map(|it| it.map(value))
            .collect();
        let mut renaming = Renaming::default();
        let head = renaming.atom(&clause.atom);
        let mut body = renaming.atoms(&body);
        if body.len() > 1 {
            body = self.shorten(bound([&head]), &[], body)?;
        }
        let new = Arc::new(renumbered_rule(&body, &[head]));
        let number = self.rules.len();
        self.added
            .push((number, self.full.add(number, new.clone())));
        self.rules.push(new);
        self.index(number);
        Ok(())
    }

    /// Drops the new rules that the others imply. The first program has `count` rules.
    fn finish(mut self, count: usize) -> Limited<Absorption> {
        let absorbed: Map<&Rule, usize> =
            (self.contexts.keys().map(|&it| (&*self.rules[it], it))).collect();
        let mut to = Program::new();
        let mut contexts = Vec::new();
        for rule in &self.rules[..count] {
            let Some(number) = absorbed.get(&**rule) else {
                to.push(rule.clone());
                continue;
            };
            let mut lists = Vec::from_iter(&self.contexts[number].clauses);
            lists.sort_unstable_by_key(|(pred, _)| **pred);
            contexts.push(lists.into_iter().flat_map(|it| it.1.clone()).collect());
        }
        for (number, handle) in std::mem::take(&mut self.added) {
            self.full.enable(handle, false);
            if !self.follows(&self.rules[number].sequent())? {
                self.full.enable(handle, true);
                to.push(self.rules[number].clone());
            }
        }
        Ok(Absorption { to, contexts })
    }
}
