//! The restricted chase under linear rules whose existential heads have one atom: an exact test.
//!
//! Each fact has one parent, so an endless chase has an endless branch. That branch alone is a chase too, since fewer
//! facts satisfy fewer heads. It can be made fair: one more fact satisfies only finitely many of its triggers, so each
//! neglected trigger can wait until those have fired. This makes the problem decidable, as Leclère, Mugnier, Thomazo and
//! Ulliana showed (ICDT 2019).
//!
//! Here a branch is a walk through finitely many *states*: its last fact, and the heads that are satisfied so far on the
//! terms of that fact. No other term can come back. A state with fewer satisfied heads can do all that one with more can.

use std::collections::BTreeSet;

use super::{Databases, Pump};
use crate::budget::{Budget, Limited};
use crate::engine::{Firing, Instance};
use crate::logic::{Atom, Map, OrderedSet, Pred, Rule, Schema, Set, Term, Tgd, Unifier};

/// Linear rules in which a head with an existential variable has one atom.
pub struct Branching<'a> {
    rules: &'a [Rule],
    /// By the predicate of the body; `None` for an empty body.
    readers: Map<Option<Pred>, Vec<&'a Rule>>,
    /// One rule for each form of an existential head.
    heads: Map<Pred, Vec<Tgd>>,
    constants: Set<Term>,
}

/// A head under a trigger. Its existential variables are numbered from 0.
type Demand = Atom;

/// The terms are the rules' constants, and nulls numbered as they come in `fact`.
#[derive(Clone)]
pub struct State {
    /// `None` before the first step, if that has an empty body.
    pub fact: Option<Atom>,
    /// The heads that hold, with their existential variables.
    pub satisfied: BTreeSet<Demand>,
}

/// A step along a branch: a rule, and the atom of its head from which the branch goes on.
type Move<'a> = (&'a Rule, usize);

/// For each fact, the least sets of satisfied heads among some states.
#[derive(Default)]
struct Antichain(Map<Option<Atom>, Vec<BTreeSet<Demand>>>);

impl Antichain {
    fn covers(&self, state: &State, budget: &Budget) -> Limited<bool> {
        let sets = self.0.get(&state.fact).map_or(&[][..], Vec::as_slice);
        budget.spend(1 + sets.len() * (1 + state.satisfied.len()))?;
        Ok(sets.iter().any(|set| set.is_subset(&state.satisfied)))
    }

    fn insert(&mut self, state: State) {
        let sets = self.0.entry(state.fact).or_default();
        sets.retain(|set| !state.satisfied.is_subset(set));
        sets.push(state.satisfied);
    }
}

/// A state on the branch that is being followed.
struct Frame<'a> {
    /// The moves from the frame before.
    moves: Vec<Move<'a>>,
    /// The state, and those that full rules lead to from it.
    reached: Vec<State>,
    /// The states one null further that are still to be tried, the next one last.
    successors: Vec<(State, Vec<Move<'a>>)>,
}

pub enum Branches {
    /// Every branch ends. These states were visited; a step that invents a null leads only to what earlier ones cover.
    Finite(Vec<State>),
    Endless(Pump),
}

fn demand(rule: &Tgd, binding: &[Term]) -> Demand {
    let first = rule.existentials().start;
    rule.head()[0].map(|term| {
        if rule.is_existential(term) {
            Term::var(term.index() - first)
        } else {
            term.under(binding)
        }
    })
}

impl<'a> Branching<'a> {
    pub fn of(rules: &'a [Rule]) -> Option<Self> {
        if !rules
            .iter()
            .all(|rule| rule.is_linear() && (rule.is_full() || rule.head().len() == 1))
        {
            return None;
        }
        let constants = rules.iter().flat_map(|rule| rule.constants()).collect();
        let mut branching = Branching {
            rules,
            readers: Map::default(),
            heads: Map::default(),
            constants,
        };
        let mut forms = Set::default();
        for rule in rules {
            branching
                .readers
                .entry(rule.body().first().map(|atom| atom.pred))
                .or_default()
                .push(rule);
            let (head, first) = (&rule.head()[0], rule.existentials().start);
            let frontier = Atom::new(
                head.pred,
                head.vars().filter(|&var| var < first).map(Term::var),
            );
            let form = Tgd::new(vec![frontier], vec![head.clone()]);
            if !rule.is_full() && forms.insert(form.clone()) {
                branching.heads.entry(head.pred).or_default().push(form);
            }
        }
        Some(branching)
    }

    /// The heads that `fact` satisfies.
    fn satisfied_by(&self, fact: &Atom) -> Vec<Demand> {
        let satisfied = |form: &Tgd| {
            let mut binding = vec![Term::UNBOUND; form.var_count()];
            form.head()[0]
                .bind(&fact.args, &mut binding)
                .then(|| demand(form, &binding))
        };
        self.heads
            .get(&fact.pred)
            .into_iter()
            .flatten()
            .filter_map(satisfied)
            .collect()
    }

    /// The terms of a fact or a head that the rules do not name.
    fn unnamed<'t>(&'t self, atom: &'t Atom) -> impl Iterator<Item = Term> + 't {
        atom.args
            .iter()
            .copied()
            .filter(|term| !term.is_var() && !self.constants.contains(term))
    }

    /// The state at `fact`, with those of the `satisfied` heads that lie on its terms.
    fn state<'d>(
        &self,
        fact: Option<&Atom>,
        satisfied: impl IntoIterator<Item = &'d Demand>,
    ) -> State {
        let terms: OrderedSet<Term> = fact
            .into_iter()
            .flat_map(|fact| self.unnamed(fact))
            .collect();
        let renamed =
            |atom: &Atom| atom.map(|term| terms.get_index_of(&term).map_or(term, Term::null));
        let kept = satisfied
            .into_iter()
            .filter(|head| self.unnamed(head).all(|term| terms.contains(&term)));
        State {
            fact: fact.map(renamed),
            satisfied: kept.map(renamed).collect(),
        }
    }

    /// Follows the full rules from `state`, and then each active existential one. The `dead` states lead nowhere.
    fn expand(
        &self,
        state: State,
        moves: Vec<Move<'a>>,
        dead: &Antichain,
        budget: &Budget,
    ) -> Limited<Frame<'a>> {
        let (mut seen, mut successors) = (Antichain::default(), Vec::new());
        seen.insert(state.clone());
        // Each state that is reached but the first has the place of the one before it, and the move from there.
        let (mut reached, mut origins) = (vec![state], Vec::<(usize, Move<'a>)>::new());
        for at in 0.. {
            let Some(State { fact, satisfied }) = reached.get(at).cloned() else {
                break;
            };
            for &rule in self
                .readers
                .get(&fact.as_ref().map(|fact| fact.pred))
                .into_iter()
                .flatten()
            {
                budget.spend(4 + rule.var_count() + 2 * satisfied.len())?;
                let mut binding = vec![Term::UNBOUND; rule.universals().len()];
                if fact
                    .as_ref()
                    .is_some_and(|fact| !rule.body()[0].bind(&fact.args, &mut binding))
                    || (!rule.is_full() && satisfied.contains(&demand(rule, &binding)))
                {
                    continue;
                }
                let first_null = fact.as_ref().map_or(0, |fact| fact.args.len());
                binding.extend(
                    (first_null..)
                        .take(rule.existentials().len())
                        .map(Term::null),
                );
                let made: Vec<Atom> = rule
                    .head()
                    .iter()
                    .map(|atom| atom.under(&binding))
                    .collect();
                let more: Vec<Demand> = made
                    .iter()
                    .flat_map(|fact| self.satisfied_by(fact))
                    .collect();
                for (head, fact) in made.iter().enumerate() {
                    let next = self.state(Some(fact), satisfied.iter().chain(&more));
                    if !rule.is_full() {
                        let before = |place: usize| Some(origins[place.checked_sub(1)?]);
                        let back =
                            std::iter::successors(Some((at, (rule, head))), |&(place, _)| {
                                before(place)
                            });
                        let mut moves: Vec<Move<'a>> = back.map(|(_, step)| step).collect();
                        budget.spend(moves.len())?;
                        moves.reverse();
                        successors.push((next, moves));
                    } else if !seen.covers(&next, budget)? && !dead.covers(&next, budget)? {
                        seen.insert(next.clone());
                        reached.push(next);
                        origins.push((at, (rule, head)));
                    }
                }
            }
        }
        successors.reverse();
        Ok(Frame {
            moves,
            reached,
            successors,
        })
    }

    /// The moves from `start` to some state, and those from there to the same fact with no more satisfied heads.
    fn lasso(
        &self,
        start: State,
        dead: &mut Antichain,
        visited: &mut Vec<State>,
        budget: &Budget,
    ) -> Limited<Option<[Vec<Move<'a>>; 2]>> {
        let (mut branch, mut depths) = (
            Vec::<Frame<'a>>::new(),
            Map::<Option<Atom>, Vec<usize>>::default(),
        );
        let mut next = Some((start, Vec::new()));
        loop {
            match next {
                Some((state, _)) if dead.covers(&state, budget)? => {}
                Some((state, moves)) => {
                    depths
                        .entry(state.fact.clone())
                        .or_default()
                        .push(branch.len());
                    branch.push(self.expand(state, moves, dead, budget)?);
                    for (state, last) in branch[branch.len() - 1].successors.iter().rev() {
                        let alike = depths.get(&state.fact).map_or(&[][..], Vec::as_slice);
                        budget.spend(1 + alike.len())?;
                        let is_no_worse = |depth: &&usize| {
                            state
                                .satisfied
                                .is_subset(&branch[**depth].reached[0].satisfied)
                        };
                        if let Some(&depth) = alike.iter().rfind(is_no_worse) {
                            let moves = |frames: &[Frame<'a>]| {
                                Vec::from_iter(frames.iter().flat_map(|it| it.moves.clone()))
                            };
                            return Ok(Some([
                                moves(&branch[..=depth]),
                                [moves(&branch[depth + 1..]), last.clone()].concat(),
                            ]));
                        }
                    }
                }
                None => {
                    let Some(Frame { reached, .. }) = branch.pop() else {
                        return Ok(None);
                    };
                    depths.get_mut(&reached[0].fact).and_then(Vec::pop);
                    visited.extend(reached.iter().rev().cloned());
                    reached.into_iter().for_each(|state| dead.insert(state));
                }
            }
            next = branch.last_mut().and_then(|frame| frame.successors.pop());
        }
    }

    /// The facts that a branch may start from, on any database over `schema`. More equalities only satisfy more heads, so a start has
    /// just those that the bodies along some branch ask for.
    fn general_starts(&self, schema: &Schema, budget: &Budget) -> Limited<Vec<Atom>> {
        let canonical = |atom: &Atom| Tgd::new(vec![atom.clone()], Vec::new()).body()[0].clone();
        let mut makers = Map::<Pred, Vec<(&Rule, &Atom)>>::default();
        for rule in self.rules.iter().filter(|rule| !rule.body().is_empty()) {
            rule.head()
                .iter()
                .for_each(|atom| makers.entry(atom.pred).or_default().push((rule, atom)));
        }
        let mut starts: OrderedSet<Atom> = self
            .rules
            .iter()
            .filter_map(|rule| rule.body().first().cloned())
            .collect();
        for at in 0.. {
            let Some(wanted) = starts.get_index(at).cloned() else {
                break;
            };
            for &(rule, head) in makers.get(&wanted.pred).into_iter().flatten() {
                budget.spend(4 + rule.var_count())?;
                let mut unifier = Unifier::new(rule.var_count() + wanted.args.len());
                if unifier.unify_atoms(head, &wanted, rule.var_count())
                    && rule
                        .existentials()
                        .map(Term::var)
                        .all(|var| unifier.find(var) == var)
                {
                    starts.insert(canonical(&unifier.apply(&rule.body()[0], 0)));
                }
            }
        }
        Ok(starts
            .iter()
            .filter(|atom| schema.contains(&atom.pred))
            .map(|atom| atom.map(Term::frozen))
            .collect())
    }

    /// The heads that a database satisfies, each under the rarest of its terms; under `None` if it has only the rules'.
    fn satisfied_in(
        &self,
        database: &Instance,
        budget: &Budget,
    ) -> Limited<Map<Option<Term>, Set<Demand>>> {
        let (mut uses, mut satisfied) = (
            Map::<Term, usize>::default(),
            Map::<_, Set<Demand>>::default(),
        );
        database
            .terms()
            .for_each(|term| *uses.entry(term).or_default() += 1);
        for fact in database.facts() {
            budget.spend(2)?;
            for head in self.satisfied_by(&fact) {
                satisfied
                    .entry(self.unnamed(&head).min_by_key(|term| uses[term]))
                    .or_default()
                    .insert(head);
            }
        }
        Ok(satisfied)
    }

    /// Looks for an endless branch from one of the `databases`.
    pub fn search(&self, databases: Databases<'_>, budget: &Budget) -> Limited<Branches> {
        let (starts, given): (Box<dyn Iterator<Item = Atom>>, _) = match databases {
            Databases::One(database) => (
                Box::new(database.facts()),
                self.satisfied_in(database, budget)?,
            ),
            Databases::Over(schema) => (
                Box::new(self.general_starts(schema, budget)?.into_iter()),
                Map::default(),
            ),
        };
        let (mut dead, mut visited) = (Antichain::default(), Vec::new());
        for start in starts.map(Some).chain([None]) {
            let own: Vec<Demand> = start
                .iter()
                .flat_map(|fact| self.satisfied_by(fact))
                .collect();
            let anchors = start
                .iter()
                .flat_map(|fact| self.unnamed(fact))
                .map(Some)
                .chain([None]);
            let near: Vec<&Demand> = anchors
                .filter_map(|anchor| given.get(&anchor))
                .flatten()
                .chain(&own)
                .collect();
            budget.spend(4 + near.len())?;
            if let Some(moves) = self.lasso(
                self.state(start.as_ref(), near),
                &mut dead,
                &mut visited,
                budget,
            )? {
                let first_null = match databases {
                    Databases::One(database) => database.next_null(),
                    Databases::Over(_) => start.as_ref().map_or(0, |fact| fact.args.len()),
                };
                return Ok(Branches::Endless(pump(start, moves, first_null)));
            }
        }
        Ok(Branches::Finite(visited))
    }
}

/// Makes the moves of a prefix and a segment on real terms.
fn pump(start: Option<Atom>, [prefix, segment]: [Vec<Move<'_>>; 2], first_null: usize) -> Pump {
    let (database, mut next_null) = (Vec::from_iter(start), first_null);
    let mut follow = |from: &[Atom], moves: Vec<Move<'_>>| {
        let (mut last, mut firings) = (from.to_vec(), Vec::new());
        for (rule, head) in moves {
            let firing = Firing::on(rule.clone(), &last, |number| Term::null(next_null + number));
            next_null += firing.nulls().len();
            last = vec![rule.head()[head].under(&firing.binding)];
            firings.push(firing);
        }
        (firings, last)
    };
    let (prefix, pattern) = follow(&database, prefix);
    let (segment, copy) = follow(&pattern, segment);
    let image = pattern[0]
        .args
        .iter()
        .copied()
        .zip(copy[0].args.iter().copied())
        .collect();
    Pump {
        database,
        prefix,
        pattern,
        segment,
        image,
    }
}
