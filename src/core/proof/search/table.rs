//! Finds an invariant, as a least fixpoint.
//!
//! At first the right side is taken to have every fact of the left. A predicate for which that fails is set apart. A
//! rule that reads it asks for a claim about its atom, which starts without a case. Each obligation is then tried on
//! every combination of cases. A branch that does not close becomes a new case, and whatever used that claim is tried
//! again. The search fails if the goal has to be set apart.

use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use super::chase::{Chase, Rules};
use super::facts::{Binding, FactId, Facts, bind, unbound};
use super::relevance::{producers, relevant_preds};
use super::renaming::Renaming;
use super::summary::{Detail, Summaries};
use crate::budget::{Budget, Limited, Stop};
use crate::logic::{Map, OrderedMap, OrderedSet, Set};
use crate::proof::check::invariant::{on_data, premises, under_rule};
use crate::proof::syntax::*;

/// The most claims that one branch applies. The search goes one call deeper for each.
const MOST_SPLITS: usize = 400;

/// What a claim may take as given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Nothing,
    /// The facts on its atom's terms.
    Atom,
    /// Also those with one further term.
    Neighbour,
}

#[derive(Clone, Copy, Debug)]
pub struct Strategy {
    /// Whether a predicate outside the schema is set apart only if it has to be.
    pub is_sparing: bool,
    pub detail: Detail,
    pub reach: Reach,
}

/// The question that an invariant is to answer.
pub struct Sides<'a> {
    pub schema: &'a Set<Pred>,
    pub left: &'a Program,
    pub right: &'a Rules,
    /// The predicates that the right side's goal depends on.
    pub useful: &'a OrderedSet<Pred>,
}

pub enum Outcome {
    Found(Invariant),
    /// There is an invariant but for these existential rules, whose head the right side lacks.
    Unmatched(Vec<usize>),
    Failed,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Task {
    /// The right side has the head of a rule: one atom of it, or all if it is existential.
    Head {
        rule: usize,
        atom: Option<usize>,
    },
    Data {
        claim: usize,
    },
    Rule {
        claim: usize,
        rule: usize,
        atom: usize,
    },
}

impl Task {
    fn claim(self) -> Option<usize> {
        match self {
            Task::Head { .. } => None,
            Task::Data { claim } | Task::Rule { claim, .. } => Some(claim),
        }
    }
}

/// A case with a number that no other has.
type Case = (usize, Rc<[Atom]>);

#[derive(Default)]
struct Entry {
    cases: Vec<Case>,
    readers: OrderedSet<Task>,
}

/// An atom and what is given.
type Key = (Atom, Vec<Atom>);

/// One try at a task.
struct Attempt {
    task: Task,
    goal: Sequent,
    /// The terms that may be a claim's further one are below this.
    neighbours: Option<u32>,
}

struct Table<'a> {
    sides: &'a Sides<'a>,
    strategy: Strategy,
    summaries: Summaries,
    chase: &'a mut Chase,
    budget: &'a Budget,
    producers: Map<Pred, Vec<(usize, usize)>>,
    readers: Map<Pred, Vec<usize>>,
    relevant: OrderedSet<Pred>,
    /// The schema, and the heads of existential rules.
    data: Set<Pred>,
    apart: OrderedSet<Pred>,
    entries: OrderedMap<Key, Entry>,
    cases_made: usize,
    queue: VecDeque<Task>,
    queued: Set<Task>,
    /// Hashes of the branches that closed without a further split. Cases only grow, so they would close again.
    closed: Set<u64>,
    unmatched: OrderedSet<usize>,
}

pub fn search(
    sides: &Sides<'_>,
    strategy: Strategy,
    chase: &mut Chase,
    budget: &Budget,
) -> Limited<Outcome> {
    let left = sides.left;
    budget.spend(8 * left.len())?;
    let existential = left.iter().filter(|rule| !rule.is_full());
    let heads = existential.flat_map(|rule| &rule.head).map(|it| it.pred);
    let mut table = Table {
        summaries: Summaries::new(strategy.detail, sides.right, budget)?,
        producers: producers(left),
        readers: Map::default(),
        relevant: relevant_preds(left),
        data: sides.schema.iter().copied().chain(heads).collect(),
        apart: OrderedSet::default(),
        entries: OrderedMap::default(),
        cases_made: 0,
        queue: VecDeque::new(),
        queued: Set::default(),
        closed: Set::default(),
        unmatched: OrderedSet::default(),
        sides,
        strategy,
        chase,
        budget,
    };
    table.start();
    while let Some(task) = table.queue.pop_front() {
        table.queued.remove(&task);
        if !table.run(task)? && !table.give_up(task) {
            return Ok(Outcome::Failed);
        }
    }
    Ok(table.outcome())
}

impl Table<'_> {
    fn start(&mut self) {
        let left = self.sides.left;
        if !self.strategy.is_sparing {
            let derived = self.relevant.iter().skip(1).copied();
            self.apart
                .extend(derived.filter(|it| !self.data.contains(it)));
        }
        let shared: Set<&Rule> = self.sides.right.iter().collect();
        for (number, rule) in left.iter().enumerate() {
            if !rule.head.iter().any(|it| self.relevant.contains(&it.pred)) {
                continue;
            }
            for atom in &rule.body {
                self.readers.entry(atom.pred).or_default().push(number);
            }
            let reads_apart = rule.body.iter().any(|it| self.apart.contains(&it.pred));
            if reads_apart || !shared.contains(&**rule) {
                self.schedule_head(number);
            }
        }
    }

    fn schedule(&mut self, task: Task) {
        if self.queued.insert(task) {
            self.queue.push_back(task);
        }
    }

    fn schedule_head(&mut self, rule: usize) {
        if !self.sides.left[rule].is_full() {
            return self.schedule(Task::Head { rule, atom: None });
        }
        for atom in (0..self.sides.left[rule].head.len()).map(Some) {
            self.schedule(Task::Head { rule, atom });
        }
    }

    /// Records that a head does not follow. False if it is the goal.
    fn give_up(&mut self, task: Task) -> bool {
        let Task::Head { rule, atom } = task else {
            return true;
        };
        let Some(atom) = atom else {
            self.unmatched.insert(rule);
            return true;
        };
        let pred = self.sides.left[rule].head[atom].pred;
        self.apart.insert(pred);
        for reader in self.readers.get(&pred).cloned().unwrap_or_default() {
            self.schedule_head(reader);
            for (atom, head) in self.sides.left[reader].head.iter().enumerate() {
                if !self.sides.left[reader].is_full() || !self.apart.contains(&head.pred) {
                    continue;
                }
                let keys = self.entries.keys().enumerate();
                let about = keys.filter(|(_, key)| key.0.pred == head.pred);
                for claim in Vec::from_iter(about.map(|(claim, _)| claim)) {
                    let rule = reader;
                    self.schedule(Task::Rule { claim, rule, atom });
                }
            }
        }
        pred != Pred::GOAL
    }

    fn claim(&self, number: usize) -> Claim {
        let ((atom, given), entry) = self.entries.get_index(number).expect("it was asked for");
        Claim {
            atom: atom.clone(),
            given: given.clone(),
            cases: entry.cases.iter().map(|(_, case)| case.to_vec()).collect(),
        }
    }

    fn outcome(self) -> Outcome {
        if !self.unmatched.is_empty() {
            return Outcome::Unmatched(self.unmatched.into_iter().collect());
        }
        let is_made = |pred: &&Pred| self.data.contains(pred) && !self.sides.schema.contains(pred);
        Outcome::Found(Invariant {
            claims: (0..self.entries.len()).map(|it| self.claim(it)).collect(),
            data: self.apart.iter().filter(is_made).copied().collect(),
            apart: self.apart.into_iter().collect(),
        })
    }

    /// The obligation of a task, if it still has one. A claim's cases are left out, as they change.
    fn sequent(&self, task: Task) -> Option<Sequent> {
        let left = self.sides.left;
        let body = |rule: usize| premises(&left[rule], |pred| self.apart.contains(&pred));
        let bare = |claim: usize| {
            let (atom, given) = self.entries.get_index(claim)?.0.clone();
            let cases = Vec::new();
            Some(Claim { atom, given, cases })
        };
        match task {
            Task::Data { claim } => Some(on_data(&bare(claim)?)),
            Task::Rule { claim, rule, atom } => Some(under_rule(
                &bare(claim)?,
                &body(rule),
                &left[rule].head[atom],
            )),
            Task::Head { rule, atom } => {
                let mut head = match atom {
                    Some(atom) => vec![left[rule].head[atom].clone()],
                    None => left[rule].head.clone(),
                };
                head.retain(|it| self.relevant.contains(&it.pred));
                let is_apart = atom.is_some() && self.apart.contains(&head.first()?.pred);
                (!is_apart && !self.unmatched.contains(&rule)).then(|| Sequent {
                    fixed: left[rule].fixed(),
                    body: body(rule),
                    cases: vec![head],
                })
            }
        }
    }

    /// False if a branch stays open.
    fn run(&mut self, task: Task) -> Limited<bool> {
        let Some(goal) = self.sequent(task) else {
            return Ok(true);
        };
        let started = (self.chase).start(self.sides.right, goal.fixed, &goal.body, self.budget)?;
        if started.is_none() {
            return Ok(true);
        }
        let path = FxBuildHasher.hash_one((task, &goal.body));
        let mut attempt = Attempt {
            task,
            goal,
            neighbours: None,
        };
        self.explore(&mut attempt, path, 0)
    }

    fn is_reached(&self, attempt: &Attempt) -> Limited<bool> {
        let Some(claim) = attempt.task.claim() else {
            return Ok(self.chase.reached(&attempt.goal, self.budget)?.is_some());
        };
        self.has_case(claim, &self.chase.values(self.fixed(claim)))
    }

    fn fixed(&self, claim: usize) -> u32 {
        let key = self.entries.get_index(claim).map(|(key, _)| key);
        key.map_or(0, |(atom, given)| bound(given.iter().chain([atom])))
    }

    fn has_case(&self, claim: usize, binding: &Binding) -> Limited<bool> {
        for (_, case) in &self.entries[claim].cases {
            if self
                .chase
                .facts
                .satisfy(case, binding, self.budget)?
                .is_some()
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Closes the current branch, which `path` identifies. False if it stays open and there is no claim to extend.
    fn explore(&mut self, attempt: &mut Attempt, path: u64, splits: usize) -> Limited<bool> {
        let rules = self.sides.right;
        self.chase.close(rules, self.budget)?;
        let mut split = None;
        let mut is_reached = self.is_reached(attempt)?;
        if !is_reached {
            split = self.next_split(attempt, Reach::Nothing)?;
        }
        while !is_reached && split.is_none() && self.chase.deepen(rules, self.budget)? {
            is_reached = self.is_reached(attempt)?;
        }
        let outer = attempt.neighbours;
        for reach in [Reach::Atom, Reach::Neighbour] {
            if !is_reached && split.is_none() && reach <= self.strategy.reach {
                attempt.neighbours.get_or_insert(self.chase.unknowns());
                split = self.next_split(attempt, reach)?;
            }
        }
        let is_closed = match (split, attempt.task.claim()) {
            (Some(_), _) if splits == MOST_SPLITS => return Err(Stop::Steps),
            (Some((claim, binding)), _) => {
                self.split(attempt, claim, &binding, path, splits + 1)?
            }
            (None, None) if !is_reached => false,
            (None, claim) => {
                if let Some(claim) = claim.filter(|_| !is_reached) {
                    self.add_case(claim)?;
                }
                self.closed.insert(path);
                true
            }
        };
        attempt.neighbours = outer;
        Ok(is_closed)
    }

    fn split(
        &mut self,
        attempt: &mut Attempt,
        claim: usize,
        binding: &Binding,
        path: u64,
        splits: usize,
    ) -> Limited<bool> {
        let mark = self.chase.mark();
        for (number, case) in self.entries[claim].cases.clone() {
            self.budget.tick()?;
            let path = FxBuildHasher.hash_one((path, number, binding));
            if self.closed.contains(&path) {
                continue;
            }
            self.budget.spend(4 * case.len())?;
            if self.chase.assume(&case, binding).is_some()
                && !self.explore(attempt, path, splits)?
            {
                return Ok(false);
            }
            self.chase.back_to(mark);
        }
        Ok(true)
    }

    /// The claim on an assumed atom, with the fewest cases, of which no case holds yet.
    fn next_split(&mut self, attempt: &Attempt, reach: Reach) -> Limited<Option<(usize, Binding)>> {
        self.budget.spend(self.chase.facts.len() / 8)?;
        let assumed = (self.chase.facts.current()).filter(|(_, fact)| fact.pred.is_left());
        let mut best: Option<(usize, Binding)> = None;
        for id in Vec::from_iter(assumed.map(|(id, _)| id)) {
            for given in self.givens(id, reach, attempt.neighbours.unwrap_or(0))? {
                let (claim, binding) = self.ask(&self.chase.facts[id].clone(), given);
                self.entries[claim].readers.insert(attempt.task);
                let count = |claim: usize| self.entries[claim].cases.len();
                let is_better = best.as_ref().is_none_or(|it| count(claim) < count(it.0));
                if is_better && !self.has_case(claim, &binding)? {
                    if count(claim) <= 1 {
                        return Ok(Some((claim, binding)));
                    }
                    best = Some((claim, binding));
                }
            }
        }
        Ok(best)
    }

    /// The sets of facts that claims on the assumed atom `id` take as given.
    fn givens(&self, id: FactId, reach: Reach, neighbours: u32) -> Limited<Vec<Vec<Atom>>> {
        if reach == Reach::Nothing {
            return Ok(vec![Vec::new()]);
        }
        let facts: &Facts = &self.chase.facts;
        self.budget.spend(facts.len())?;
        let own = &facts[id].args;
        let mut near = Vec::new();
        let mut further = OrderedMap::<u32, Vec<Atom>>::default();
        for (_, fact) in (facts.current()).filter(|(_, it)| self.sides.useful.contains(&it.pred)) {
            let mut others = fact.vars().filter(|&var| !own.contains(&Term::Var(var)));
            match others.next() {
                None => near.push(fact.clone()),
                Some(var) if var < neighbours && others.all(|other| other == var) => {
                    further.entry(var).or_default().push(fact.clone());
                }
                Some(_) => {}
            }
        }
        if reach == Reach::Atom {
            return Ok(vec![near]);
        }
        let touches = |fact: &Atom| fact.args.iter().any(|term| own.contains(term));
        let linked = further.into_values().filter(|it| it.iter().any(touches));
        Ok(linked.map(|facts| [facts, near.clone()].concat()).collect())
    }

    /// The claim about `fact` with these facts given, and the binding that makes it so.
    fn ask(&mut self, fact: &Atom, given: Vec<Atom>) -> (usize, Binding) {
        let mut renaming = Renaming::default();
        let atom = renaming.atom(&Atom::new(fact.pred.plain(), fact.args.clone()));
        let mut patterns = renaming.atoms(&given);
        let mut binding = unbound(bound(patterns.iter().chain([&atom])));
        for (pattern, fact) in patterns.iter().zip(&given).chain([(&atom, fact)]) {
            bind(pattern, fact, &mut binding);
        }
        patterns.sort_unstable();
        let pred = atom.pred;
        let key = (atom, patterns);
        if let Some(claim) = self.entries.get_index_of(&key) {
            return (claim, binding);
        }
        let claim = self.entries.insert_full(key, Entry::default()).0;
        if self.data.contains(&pred) {
            self.schedule(Task::Data { claim });
        }
        for (rule, atom) in self.producers.get(&pred).cloned().unwrap_or_default() {
            if self.sides.left[rule].is_full() {
                self.schedule(Task::Rule { claim, rule, atom });
            }
        }
        (claim, binding)
    }

    /// Makes the current branch a case of `claim`, in place of those that imply it.
    fn add_case(&mut self, claim: usize) -> Limited<()> {
        let fixed = self.fixed(claim);
        let is_useful = |pred| self.sides.useful.contains(&pred);
        let case = (self.summaries).case(self.chase, fixed, &is_useful, self.budget)?;
        let preds: Set<Pred> = case.iter().map(|atom| atom.pred).collect();
        let mut kept = Vec::new();
        let mut scratch = Chase::default();
        for old in std::mem::take(&mut self.entries[claim].cases) {
            self.budget.spend(1 + old.1.len() / 4)?;
            let may_imply =
                old.1.iter().filter(|it| preds.contains(&it.pred)).count() >= preds.len();
            let implies = may_imply && {
                scratch.start(&Rules::default(), fixed, &old.1, self.budget)?;
                let values = scratch.values(fixed);
                scratch
                    .facts
                    .satisfy(&case, &values, self.budget)?
                    .is_some()
            };
            kept.extend((!implies).then_some(old));
        }
        self.cases_made += 1;
        kept.push((self.cases_made, case.into()));
        self.entries[claim].cases = kept;
        for reader in self.entries[claim].readers.clone() {
            self.schedule(reader);
        }
        Ok(())
    }
}
