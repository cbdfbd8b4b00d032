//! The marking procedure behind stickiness.

use smallvec::{SmallVec, smallvec};

use crate::logic::{Atom, Map, Pred, Rule, Set, Term, Tgd};

/// Up to this many atoms, a body is scanned and not indexed.
const SHORT_BODY: usize = 16;

/// Why a variable is marked. Atoms and rules are given by position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// This head atom lacks it.
    Dropped { head: usize },
    /// Wherever the head atom has it, that body atom of that rule has a marked variable.
    Inherited {
        head: usize,
        rule: usize,
        body: usize,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub rule: usize,
    pub var: usize,
    /// 0 for the base step.
    pub round: usize,
    pub cause: Cause,
}

/// The marked body variables of some rules.
pub struct Marking<'a> {
    rules: &'a [Rule],
    /// By ascending round.
    marks: Vec<Mark>,
    /// Where each rule's body variables begin in `rounds`.
    starts: Vec<usize>,
    /// The round in which each was marked, or `usize::MAX`.
    rounds: Vec<usize>,
}

/// The head variables that stand at exactly these places of a predicate, each as rule, variable and head atom.
struct Watchers {
    places: SmallVec<[usize; 2]>,
    vars: SmallVec<[(usize, usize, usize); 1]>,
}

impl<'a> Marking<'a> {
    pub fn new(rules: &'a [Rule]) -> Self {
        let (mut starts, mut vars) = (Vec::with_capacity(rules.len()), 0);
        for rule in rules {
            starts.push(vars);
            vars += rule.universals().len();
        }
        let mut marking = Marking {
            rules,
            marks: Vec::new(),
            starts,
            rounds: vec![usize::MAX; vars],
        };
        for (at, rule) in rules.iter().enumerate() {
            for (var, head) in rule
                .universals()
                .filter_map(|var| Some((var, dropped_by(rule, var)?)))
            {
                marking.mark(Mark {
                    rule: at,
                    var,
                    round: 0,
                    cause: Cause::Dropped { head },
                });
            }
        }
        let mut watchers = if marking.marks.is_empty() {
            Map::default()
        } else {
            marking.watchers()
        };
        let (mut next, mut long_bodies) = (0, Map::default());
        while let Some(&Mark {
            rule, var, round, ..
        }) = marking.marks.get(next)
        {
            next += 1;
            let atoms = rules[rule].body();
            let holding: SmallVec<[usize; 4]> = if atoms.len() <= SHORT_BODY {
                (0..atoms.len())
                    .filter(|&at| atoms[at].has(Term::var(var)))
                    .collect()
            } else {
                long_bodies
                    .entry(rule)
                    .or_insert_with(|| holders(&rules[rule]))[var]
                    .clone()
            };
            for (body, atom) in holding.into_iter().map(|at| (at, &atoms[at])) {
                for group in watchers.get_mut(&atom.pred).into_iter().flatten() {
                    let marked = |&place: &usize| {
                        atom.args[place]
                            .as_var()
                            .is_some_and(|var| marking.round(rule, var) <= round)
                    };
                    if !group.vars.is_empty() && group.places.iter().all(marked) {
                        for (heir, var, head) in std::mem::take(&mut group.vars) {
                            let cause = Cause::Inherited { head, rule, body };
                            marking.mark(Mark {
                                rule: heir,
                                var,
                                round: round + 1,
                                cause,
                            });
                        }
                    }
                }
            }
        }
        marking
            .marks
            .sort_by_key(|mark| (mark.round, mark.rule, mark.var));
        marking
    }

    /// The head variables that are not marked yet, by predicate.
    fn watchers(&self) -> Map<Pred, SmallVec<[Watchers; 1]>> {
        let mut watchers = Map::<Pred, SmallVec<[Watchers; 1]>>::default();
        for (at, rule) in self.rules.iter().enumerate() {
            for var in rule.universals().filter(|&var| !self.is_marked(at, var)) {
                for (head, atom) in rule.head().iter().enumerate() {
                    let places = (0..atom.args.len())
                        .filter(|&place| atom.args[place] == Term::var(var))
                        .collect();
                    let groups = watchers.entry(atom.pred).or_default();
                    match groups.iter_mut().find(|group| group.places == places) {
                        Some(group) => group.vars.push((at, var, head)),
                        None => groups.push(Watchers {
                            places,
                            vars: smallvec![(at, var, head)],
                        }),
                    }
                }
            }
        }
        watchers
    }

    fn round(&self, rule: usize, var: usize) -> usize {
        self.rounds[self.starts[rule] + var]
    }

    fn is_marked(&self, rule: usize, var: usize) -> bool {
        self.round(rule, var) != usize::MAX
    }

    fn mark(&mut self, mark: Mark) {
        if !self.is_marked(mark.rule, mark.var) {
            self.rounds[self.starts[mark.rule] + mark.var] = mark.round;
            self.marks.push(mark);
        }
    }

    pub fn marks(&self) -> &[Mark] {
        &self.marks
    }

    /// The marked variables that occur twice in a body, as rule and variable. The rules are sticky if there is none.
    pub fn marked_joins(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let joins =
            |(at, rule): (usize, &Rule)| join_variables(rule).into_iter().map(move |var| (at, var));
        self.rules
            .iter()
            .enumerate()
            .flat_map(joins)
            .filter(|&(rule, var)| self.is_marked(rule, var))
    }
}

/// Whether no marked variable occurs twice in a body. The base step alone mostly settles it.
pub(super) fn is_sticky(rules: &[Rule]) -> bool {
    let mut joins = rules
        .iter()
        .flat_map(|rule| join_variables(rule).into_iter().map(move |var| (rule, var)))
        .peekable();
    joins.peek().is_none()
        || (joins.all(|(rule, var)| dropped_by(rule, var).is_none())
            && Marking::new(rules).marked_joins().next().is_none())
}

/// The first head atom that lacks `var`.
fn dropped_by(tgd: &Tgd, var: usize) -> Option<usize> {
    tgd.head().iter().position(|atom| !atom.has(Term::var(var)))
}

/// For each variable of the body, the atoms that hold it.
fn holders(tgd: &Tgd) -> Vec<SmallVec<[usize; 4]>> {
    let mut holders = vec![SmallVec::new(); tgd.universals().len()];
    for (at, atom) in tgd.body().iter().enumerate() {
        atom.vars().for_each(|var| holders[var].push(at));
    }
    holders
}

/// The variables that occur more than once in the body, taken as a set of atoms.
fn join_variables(tgd: &Tgd) -> SmallVec<[usize; 4]> {
    let mut uses: SmallVec<[u32; 8]> = smallvec![0; tgd.universals().len()];
    let mut seen = Set::<&Atom>::default();
    let body = tgd.body();
    for (at, atom) in body.iter().enumerate() {
        let is_first = if body.len() <= SHORT_BODY {
            !body[..at].contains(atom)
        } else {
            seen.insert(atom)
        };
        if is_first {
            atom.vars().for_each(|var| uses[var] += 1);
        }
    }
    tgd.universals().filter(|&var| uses[var] > 1).collect()
}
