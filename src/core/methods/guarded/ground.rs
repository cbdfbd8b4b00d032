//! Numbered facts and rule instances, so that closing a bag is unit propagation.
//!
//! Every bag spells its own terms `_:0`, `_:1`, ..., and those that it shares with its parent as variables. So the
//! same few facts recur in all bags. A fact is *expanded* when it first holds in one. Invariant: each rule instance
//! whose premises are all expanded exists, and each of those premises watches it.

use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use super::bag::Bag;
use super::index::{Binding, Index, Indexed, RuleId};
use crate::budget::{Budget, Limited};
use crate::ids::define_id;
use crate::logic::{Atom, Map, OrderedSet, Term, Tuple};

define_id! {
    /// The number of a fact.
    pub Fact
}

define_id! {
    /// The number of a rule instance.
    pub FiringId
}

define_id! {
    /// The number of an existential rule with the values of its frontier.
    pub TriggerId
}

pub enum Effect {
    /// A range of [`Ground::lists`].
    Facts(Range<u32>),
    Trigger(TriggerId),
}

/// A rule instance.
pub struct Firing {
    pub rule: RuleId,
    /// A range of [`Ground::lists`], in the order of the body.
    premises: Range<u32>,
    pub effect: Effect,
    /// Whether only a root fires it: the rule is for the database, or no premise has a term of the bag's own.
    pub root_only: bool,
}

/// A firing, as one of its premises sees it. Most are settled by the two facts here.
#[derive(Clone, Copy)]
pub struct Watcher {
    /// Another premise, or the same if there is no other.
    pub other: Fact,
    /// The one fact that the firing gives; [`Ground::NEVER`] if it does anything else.
    pub head: Fact,
    pub firing: FiringId,
}

#[derive(Default)]
pub struct Info {
    expanded: bool,
    /// One more than the number of its greatest null, or 0 if it has none.
    pub anchor: u32,
    pub watchers: SmallVec<[Watcher; 2]>,
    /// The firings of existential rules among those.
    pub triggers: SmallVec<[FiringId; 4]>,
}

/// From this many watchers on, they are also indexed by their other premise.
const MANY_WATCHERS: usize = 128;

pub struct Ground {
    pub index: Rc<Index>,
    atoms: OrderedSet<Atom>,
    infos: Vec<Info>,
    /// The expanded facts that can serve for more than a lookup.
    pool: Bag,
    firings: Vec<Firing>,
    /// Premises and heads, end to end.
    lists: Vec<Fact>,
    triggers: OrderedSet<(RuleId, Tuple)>,
    /// The firings of the rules that have no body.
    pub axioms: Vec<FiringId>,
    /// For a long rule, the place of the premise that was last found missing.
    missing: Map<RuleId, usize>,
    /// For a fact with many watchers and another fact, the watchers whose `other` that is.
    watching: Map<(Fact, Fact), SmallVec<[Watcher; 1]>>,
}

impl Ground {
    /// A number that no fact has, and so no bag holds.
    pub const NEVER: usize = 0;

    pub fn new(index: Index) -> Ground {
        let (atoms, pool, firings, lists, triggers, axioms, missing) = Default::default();
        let (index, infos) = (Rc::new(index), vec![Info::default()]);
        let mut ground = Ground {
            index: index.clone(),
            atoms,
            infos,
            pool,
            firings,
            lists,
            triggers,
            axioms,
            missing,
            watching: Map::default(),
        };
        for &rule in &index.bodiless {
            ground.axioms.push(FiringId::new(ground.firings.len()));
            ground.instantiate(rule, &index.get(rule).unbound());
        }
        ground
    }

    /// One more than the greatest number of a fact.
    pub fn size(&self) -> usize {
        self.infos.len()
    }

    pub fn number(&mut self, atom: Atom) -> Fact {
        let (at, new) = self.atoms.insert_full(atom);
        if new {
            let greatest = self.atoms[at]
                .args
                .iter()
                .filter(|term| term.is_null())
                .max();
            self.infos.push(Info {
                anchor: greatest.map_or(0, |null| null.index() as u32 + 1),
                ..Info::default()
            });
        }
        Fact::new(at + 1)
    }

    pub fn find(&self, atom: &Atom) -> Option<Fact> {
        self.atoms.get_index_of(atom).map(|at| Fact::new(at + 1))
    }

    pub fn atom(&self, fact: Fact) -> &Atom {
        &self.atoms[fact.index() - 1]
    }

    #[inline]
    pub fn info(&self, fact: Fact) -> &Info {
        &self.infos[fact.index()]
    }

    /// Whether it is quicker to look up the watchers of `fact` for each of `held` facts than to go through them all.
    #[inline]
    pub fn is_popular(&self, fact: Fact, held: usize) -> bool {
        self.info(fact).watchers.len() >= MANY_WATCHERS.max(8 * held)
    }

    /// The watchers of a popular fact whose other premise is `other`.
    pub fn watchers_with(&self, fact: Fact, other: Fact) -> &[Watcher] {
        self.watching.get(&(fact, other)).map_or(&[], |it| it)
    }

    /// Whether a fact has a term of its bag's own.
    #[inline]
    pub fn is_own(&self, fact: Fact) -> bool {
        self.info(fact).anchor > 0
    }

    #[inline]
    pub fn firing(&self, id: FiringId) -> &Firing {
        &self.firings[id.index()]
    }

    #[inline]
    pub fn list(&self, range: &Range<u32>) -> &[Fact] {
        &self.lists[range.start as usize..range.end as usize]
    }

    #[inline]
    pub fn premises(&self, id: FiringId) -> &[Fact] {
        self.list(&self.firing(id).premises)
    }

    /// The rule of a trigger, and the values of its frontier.
    pub fn trigger(&self, id: TriggerId) -> &(RuleId, Tuple) {
        &self.triggers[id.index()]
    }

    /// Makes the rule instances that `fact` completes, unless that was done. A spent budget leaves it undone.
    #[inline]
    pub fn expand(&mut self, fact: Fact, budget: &Budget) -> Limited<()> {
        if self.info(fact).expanded {
            Ok(())
        } else {
            self.expand_anew(fact, budget)
        }
    }

    #[cold]
    fn expand_anew(&mut self, fact: Fact, budget: &Budget) -> Limited<()> {
        let (index, atom) = (self.index.clone(), self.atom(fact).clone());
        if index.is_searched(atom.pred) {
            self.pool.insert(atom.clone());
        }
        let mut found = SmallVec::<[(RuleId, Binding); 4]>::new();
        let guards = index
            .guarded_by(atom.pred)
            .filter_map(|(id, rule)| Some((id, rule, rule.guard()?)));
        for (id, rule, pattern) in guards
            .chain(index.sides(atom.pred))
            .chain(index.joins(atom.pred))
        {
            budget.spend(2)?;
            let mut binding = rule.unbound();
            if !pattern.bind(&atom.args, &mut binding) {
                continue;
            } else if rule.rule.body().len() == 1 {
                budget.spend(9 + 17 * rule.weight())?;
                found.push((id, binding));
            } else if !(rule.weight() > 0 && self.lacks(id, rule, &binding, &atom, budget)?) {
                self.complete(rule, binding, &atom, budget, |binding| {
                    found.push((id, binding))
                })?;
            }
        }
        self.infos[fact.index()].expanded = true;
        found
            .iter()
            .for_each(|(rule, binding)| self.instantiate(*rule, binding));
        Ok(())
    }

    fn is_ready(&self, atom: &Atom, newest: &Atom) -> bool {
        atom == newest || self.find(atom).is_some_and(|fact| self.info(fact).expanded)
    }

    /// Whether a premise is surely missing. The search goes on from where it last stopped, so a long body is read once
    /// in all, and not once for each fact.
    fn lacks(
        &mut self,
        id: RuleId,
        rule: &Indexed,
        binding: &Binding,
        newest: &Atom,
        budget: &Budget,
    ) -> Limited<bool> {
        let (body, start) = (
            rule.rule.body(),
            self.missing.get(&id).copied().unwrap_or(0),
        );
        for at in (start..body.len()).chain(0..start) {
            budget.tick()?;
            let premise = body[at].under(binding);
            if premise.args.contains(&Term::UNBOUND) {
                break;
            } else if !self.is_ready(&premise, newest) {
                self.missing.insert(id, at);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Shows `found` each extension of `binding` under which the premises are expanded or are `newest`.
    fn complete(
        &self,
        rule: &Indexed,
        binding: Binding,
        newest: &Atom,
        budget: &Budget,
        mut found: impl FnMut(Binding),
    ) -> Limited<()> {
        let is_ready = |atom: Atom| self.is_ready(&atom, newest);
        let mut stack: SmallVec<[Binding; 2]> = smallvec::smallvec![binding];
        while let Some(binding) = stack.pop() {
            budget.spend(1 + rule.weight())?;
            let is_free = |term: &Term| term.under(&binding) == Term::UNBOUND;
            let open = |atom: &&Atom| atom.args.iter().any(is_free);
            let next = match rule.guard() {
                Some(guard) => Some(guard).filter(open),
                None if !rule
                    .sides()
                    .filter(|atom| !open(atom))
                    .all(|atom| is_ready(atom.under(&binding))) =>
                {
                    continue;
                }
                None => rule
                    .sides()
                    .filter(open)
                    .min_by_key(|atom| atom.args.iter().all(is_free)),
            };
            let Some(next) = next else {
                if rule
                    .sides()
                    .chain(rule.guard())
                    .all(|atom| is_ready(atom.under(&binding)))
                {
                    budget.spend(8 + 16 * rule.weight())?;
                    found(binding);
                }
                continue;
            };
            for at in self.pool.candidates(&next.under(&binding)) {
                let mut extended = binding.clone();
                stack.extend(
                    next.bind(&self.pool.get(at as usize).args, &mut extended)
                        .then_some(extended),
                );
            }
        }
        Ok(())
    }

    fn push_list(&mut self, atoms: &[Atom], binding: &[Term]) -> Range<u32> {
        let start = self.lists.len() as u32;
        for atom in atoms {
            let fact = self.number(atom.under(binding));
            self.lists.push(fact);
        }
        start..self.lists.len() as u32
    }

    fn instantiate(&mut self, id: RuleId, binding: &[Term]) {
        let index = self.index.clone();
        let (rule, values) = (index.get(id), &binding[index.get(id).rule.universals()]);
        let root_only = rule.on_database || !values.iter().any(|term| term.is_null());
        // No root has a shared term.
        if root_only && values.iter().any(|term| term.is_var()) {
            return;
        }
        let (firing, premises) = (
            FiringId::new(self.firings.len()),
            self.push_list(rule.rule.body(), binding),
        );
        let effect = if rule.rule.is_full() {
            Effect::Facts(self.push_list(rule.rule.head(), binding))
        } else {
            let values = rule.frontier.iter().map(|&var| binding[var]).collect();
            Effect::Trigger(TriggerId::new(self.triggers.insert_full((id, values)).0))
        };
        let head = match &effect {
            Effect::Facts(heads) if heads.len() == 1 => self.list(heads)[0],
            _ => Fact::new(Ground::NEVER),
        };
        let facts = &self.lists[premises.start as usize..premises.end as usize];
        for (&premise, &other) in facts.iter().zip(facts.iter().cycle().skip(1)) {
            let info = &mut self.infos[premise.index()];
            info.watchers.push(Watcher {
                other,
                head,
                firing,
            });
            info.triggers
                .extend(matches!(effect, Effect::Trigger(_)).then_some(firing));
            let unindexed = match info.watchers.len() {
                ..MANY_WATCHERS => &[],
                MANY_WATCHERS => &info.watchers[..],
                count => &info.watchers[count - 1..],
            };
            for &watcher in unindexed {
                let key = (premise, watcher.other);
                self.watching.entry(key).or_default().push(watcher);
            }
        }
        self.firings.push(Firing {
            rule: id,
            premises,
            effect,
            root_only,
        });
    }
}
