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
    Inherited { head: usize, rule: usize, body: usize },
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
    rounds: Map<(usize, usize), usize>,
}

/// The head variables that stand at exactly these places of a predicate, each as rule, variable and head atom.
struct Watchers {
    places: SmallVec<[usize; 2]>,
    vars: Vec<(usize, usize, usize)>,
}

impl<'a> Marking<'a> {
    pub fn new(rules: &'a [Rule]) -> Self {
        let mut marking = Marking { rules, marks: Vec::new(), rounds: Map::default() };
        let mut watchers = Map::<Pred, Vec<Watchers>>::default();
        for (at, rule) in rules.iter().enumerate() {
            for var in rule.universals() {
                if let Some(head) = rule.head().iter().position(|atom| !atom.has(Term::var(var))) {
                    marking.mark(Mark { rule: at, var, round: 0, cause: Cause::Dropped { head } });
                    continue;
                }
                for (head, atom) in rule.head().iter().enumerate() {
                    let places = (0..atom.args.len()).filter(|&place| atom.args[place] == Term::var(var)).collect();
                    let groups = watchers.entry(atom.pred).or_default();
                    match groups.iter_mut().find(|group| group.places == places) {
                        Some(group) => group.vars.push((at, var, head)),
                        None => groups.push(Watchers { places, vars: vec![(at, var, head)] }),
                    }
                }
            }
        }
        let (mut next, mut long_bodies) = (0, Map::default());
        while let Some(&Mark { rule, var, round, .. }) = marking.marks.get(next) {
            next += 1;
            let atoms = rules[rule].body();
            let holding: SmallVec<[usize; 4]> = if atoms.len() <= SHORT_BODY {
                (0..atoms.len()).filter(|&at| atoms[at].has(Term::var(var))).collect()
            } else {
                long_bodies.entry(rule).or_insert_with(|| holders(&rules[rule]))[var].clone()
            };
            for (body, atom) in holding.into_iter().map(|at| (at, &atoms[at])) {
                for group in watchers.get_mut(&atom.pred).into_iter().flatten() {
                    let marked = |&place: &usize| {
                        let since = atom.args[place].as_var().and_then(|var| marking.rounds.get(&(rule, var)));
                        since.is_some_and(|&since| since <= round)
                    };
                    if !group.vars.is_empty() && group.places.iter().all(marked) {
                        for (heir, var, head) in std::mem::take(&mut group.vars) {
                            let cause = Cause::Inherited { head, rule, body };
                            marking.mark(Mark { rule: heir, var, round: round + 1, cause });
                        }
                    }
                }
            }
        }
        marking.marks.sort_by_key(|mark| (mark.round, mark.rule, mark.var));
        marking
    }

    fn mark(&mut self, mark: Mark) {
        self.rounds.entry((mark.rule, mark.var)).or_insert_with(|| {
            self.marks.push(mark);
            mark.round
        });
    }

    pub fn marks(&self) -> &[Mark] {
        &self.marks
    }

    /// The marked variables that occur twice in a body, as rule and variable. The rules are sticky if there is none.
    pub fn marked_joins(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let joins = |(at, rule): (usize, &Rule)| join_variables(rule).into_iter().map(move |var| (at, var));
        self.rules.iter().enumerate().flat_map(joins).filter(|join| self.rounds.contains_key(join))
    }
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
pub(super) fn join_variables(tgd: &Tgd) -> SmallVec<[usize; 4]> {
    let mut uses: SmallVec<[u32; 8]> = smallvec![0; tgd.universals().len()];
    let mut seen = Set::<&Atom>::default();
    for atom in tgd.body().iter().filter(|&atom| tgd.body().len() == 1 || seen.insert(atom)) {
        atom.vars().for_each(|var| uses[var] += 1);
    }
    tgd.universals().filter(|&var| uses[var] > 1).collect()
}
