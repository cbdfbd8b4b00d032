//! Closing a bag's facts under guarded full rules. Every bag spells its terms `_:0`, `_:1`, ..., so the same few
//! facts and rule instances recur: each is numbered once, and closing is unit propagation.

use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use crate::budget::{Budget, Limited};
use crate::guarded::index::{Guarded, Index};
use crate::logic::{Atom, Map, OrderedSet, Rule, Term};

/// How many closures are remembered.
const REMEMBERED: usize = 1 << 17;

/// The number of a fact.
pub type Fact = u32;

/// A set of facts, sorted.
pub type Facts = Rc<[Fact]>;

pub fn is_subset(small: &[Fact], large: &[Fact]) -> bool {
    small.len() <= large.len() && small.iter().all(|fact| large.binary_search(fact).is_ok())
}

/// A rule instance, as one of its premises sees it.
struct Watcher {
    /// Another premise, or the same if there is no other.
    other: Fact,
    /// Where all the premises lie in [`Ground::premises`], if there are more than two.
    all: Range<u32>,
    head: Fact,
}

#[derive(Default)]
struct Info {
    /// Whether the instances that this fact guards have been made.
    expanded: bool,
    /// The closure that last held the fact.
    stamp: u64,
    watchers: Vec<Watcher>,
}

pub struct Ground {
    index: Index,
    atoms: OrderedSet<Atom>,
    infos: Vec<Info>,
    /// The premises of rule instances, end to end.
    premises: Vec<Fact>,
    /// The heads of the rules that have no body.
    axioms: Vec<Fact>,
    stamp: u64,
    /// Closures by their arguments. A table that starts afresh asks for nearly the same ones again.
    known: Map<(Facts, Vec<Fact>), Facts>,
}

impl Ground {
    /// The rules are guarded and full.
    pub fn new(rules: &[Rule]) -> Ground {
        let index = Index::new(rules.iter().cloned());
        let mut ground = Ground {
            index,
            atoms: OrderedSet::default(),
            infos: Vec::new(),
            premises: Vec::new(),
            axioms: Vec::new(),
            stamp: 0,
            known: Map::default(),
        };
        for head in rules.iter().filter(|rule| rule.body().is_empty()).flat_map(|rule| rule.head()) {
            let fact = ground.number(head.clone());
            ground.axioms.push(fact);
        }
        ground
    }

    pub fn number(&mut self, atom: Atom) -> Fact {
        let (at, new) = self.atoms.insert_full(atom);
        if new {
            self.infos.push(Info::default());
        }
        at as Fact
    }

    pub fn find(&self, atom: &Atom) -> Option<Fact> {
        self.atoms.get_index_of(atom).map(|at| at as Fact)
    }

    pub fn atom(&self, fact: Fact) -> &Atom {
        &self.atoms[fact as usize]
    }

    /// Makes the rule instances that a fact guards, and returns their number.
    fn expand(&mut self, guard: Fact) -> usize {
        let atom = self.atom(guard);
        let instance = |(_, rule): (u32, &Guarded)| {
            let mut binding: SmallVec<[Term; 8]> = rule.unbound();
            rule.guard()?.bind(&atom.args, &mut binding).then_some(())?;
            Some((
                rule.sides().map(|side| side.under(&binding)).collect::<SmallVec<[Atom; 2]>>(),
                rule.rule.head()[0].under(&binding),
            ))
        };
        let instances: Vec<_> = self.index.guarded_by(atom.pred).filter_map(instance).collect();
        let count = instances.len();
        for (sides, head) in instances {
            let head = self.number(head);
            let premises: SmallVec<[Fact; 4]> =
                sides.into_iter().map(|side| self.number(side)).chain([guard]).collect();
            let start = self.premises.len() as u32;
            if premises.len() > 2 {
                self.premises.extend(&premises);
            }
            let all = start..self.premises.len() as u32;
            for (&premise, &other) in premises.iter().zip(premises.iter().cycle().skip(1)) {
                self.infos[premise as usize].watchers.push(Watcher { other, all: all.clone(), head });
            }
        }
        count
    }

    /// The closure of `closed`, which is one already or else is empty, and `more`.
    pub fn close(&mut self, closed: Facts, more: Vec<Fact>, budget: &Budget) -> Limited<Facts> {
        budget.spend(1 + closed.len() / 16)?;
        let arguments = (closed, more);
        if let Some(facts) = self.known.get(&arguments) {
            return Ok(facts.clone());
        }
        let facts = self.propagate(&arguments.0, &arguments.1, budget)?;
        if self.known.len() == REMEMBERED {
            self.known.clear();
        }
        self.known.insert(arguments, facts.clone());
        Ok(facts)
    }

    fn propagate(&mut self, closed: &[Fact], more: &[Fact], budget: &Budget) -> Limited<Facts> {
        self.stamp += 1;
        let stamp = self.stamp;
        closed.iter().for_each(|&fact| self.infos[fact as usize].stamp = stamp);
        let mut facts = closed.to_vec();
        for &fact in more.iter().chain(&self.axioms) {
            if std::mem::replace(&mut self.infos[fact as usize].stamp, stamp) != stamp {
                facts.push(fact);
            }
        }
        let (mut next, mut work) = (closed.len(), 1 + closed.len() / 4);
        while let Some(&fact) = facts.get(next) {
            next += 1;
            if !std::mem::replace(&mut self.infos[fact as usize].expanded, true) {
                work += 4 * self.expand(fact);
            }
            let watchers = std::mem::take(&mut self.infos[fact as usize].watchers);
            work += 1 + watchers.len() / 4;
            for Watcher { other, all, head } in &watchers {
                let holds = |fact: &Fact| self.infos[*fact as usize].stamp == stamp;
                if holds(other) && !holds(head) {
                    work += all.len() / 64;
                    if self.premises[all.start as usize..all.end as usize].iter().all(holds) {
                        self.infos[*head as usize].stamp = stamp;
                        facts.push(*head);
                    }
                }
            }
            self.infos[fact as usize].watchers = watchers;
            budget.spend(std::mem::take(&mut work))?;
        }
        budget.spend(work)?;
        facts.sort_unstable();
        Ok(facts.into())
    }
}
