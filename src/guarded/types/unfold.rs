//! Unfolding the graph of types into as much of the real chase as one proof needs.

use super::{Node, Origin, Types};
use crate::budget::{Budget, Limited};
use crate::engine::{Instance, Proof};
use crate::guarded::cover;
use crate::logic::{Atom, Map, OrderedSet, Rule, Set, Term, Tuple};

/// One occurrence of a type in the real chase: its parent occurrence, the trigger there, and its node.
type Site = (usize, u32, u32);

/// A fact of the node that occurs at a place. Place 0 is the root.
type Located = (usize, u32);

pub(super) struct Unfolding<'a> {
    types: &'a Types,
    root: &'a Node,
    /// The places after the root, and the real terms behind the terms of each.
    sites: OrderedSet<Site>,
    terms: Vec<Tuple>,
    /// The first null of each real trigger. Two types of one trigger share their nulls.
    nulls: Map<(u32, Tuple), usize>,
    next_null: usize,
}

impl<'a> Unfolding<'a> {
    pub fn new(types: &'a Types, root: &'a Node, database: &Instance) -> Self {
        let (sites, nulls) = Default::default();
        Unfolding { types, root, sites, terms: Vec::new(), nulls, next_null: database.next_null() }
    }

    pub fn node(&self, place: usize) -> &'a Node {
        if place == 0 { self.root } else { &self.types.nodes[self.sites[place - 1].2 as usize] }
    }

    fn real_term(&self, place: usize, term: Term) -> Term {
        if place > 0 && term.is_null() { self.terms[place - 1][term.index()] } else { term }
    }

    pub fn real(&self, place: usize, fact: &Atom) -> Atom {
        fact.map(|term| self.real_term(place, term))
    }

    fn fact(&self, (place, at): Located) -> Atom {
        self.real(place, self.node(place).bag.get(at as usize))
    }

    /// The place of `node` below a trigger of the place `parent`.
    pub fn descend(&mut self, parent: usize, trigger: u32, node: u32) -> usize {
        let (at, new) = self.sites.insert_full((parent, trigger, node));
        if new {
            let ((rule, frontier), trigger) =
                self.node(parent).triggers.get_index(trigger as usize).expect("an origin names a trigger");
            let real = |terms: &Tuple| terms.iter().map(|&term| self.real_term(parent, term)).collect::<Tuple>();
            let (frontier, mut terms) = (real(frontier), real(&trigger.interface.0));
            let count = self.types.index.rules[*rule as usize].rule.existentials().len();
            let first = *self.nulls.entry((*rule, frontier)).or_insert_with(|| {
                self.next_null += count;
                self.next_null - count
            });
            terms.extend((first..first + count).map(Term::null));
            self.terms.push(terms);
        }
        at + 1
    }

    /// The rule that gave a fact, if one did right here, and the facts that it rests on.
    fn support(&mut self, (place, at): Located) -> (Option<u32>, Vec<Located>) {
        let node = self.node(place);
        let here = |place: usize, facts: &[u32]| facts.iter().map(|&fact| (place, fact)).collect();
        match &node.origins[at as usize] {
            &Origin::Rule(firing) => {
                let (rule, premises) = &node.firings[firing];
                (Some(*rule), here(place, premises))
            }
            Origin::Part(used) => (None, here(place, used)),
            &Origin::Below { trigger, node, fact } => (None, vec![(self.descend(place, trigger, node), fact)]),
            _ if place == 0 => (None, Vec::new()),
            origin => {
                let (parent, trigger, _) = self.sites[place - 1];
                let (above, trigger) = (self.node(parent), &self.node(parent).triggers[trigger as usize]);
                if matches!(origin, Origin::Head) {
                    return (Some(trigger.kind.rule), here(parent, &trigger.premises));
                }
                let given = above.bag.position(&trigger.interface.up(node.bag.get(at as usize)));
                (None, given.map(|at| (parent, at as u32)).into_iter().collect())
            }
        }
    }

    /// A proof of the real facts behind `goals`; a fact of a part stands for those that it was matched on.
    /// A fact takes the first derivation that is *finished*, so that no proof runs in a circle.
    fn prove(&mut self, goals: &[u32], budget: &Budget) -> Limited<Proof> {
        let mut proved = Map::<Atom, Option<(Rule, Vec<Atom>)>>::default();
        let mut matched = Vec::new();
        let mut opened = Set::default();
        let mut parts: Vec<Located> = goals.iter().rev().map(|&at| (0, at)).collect();
        while let Some(goal) = parts.pop() {
            budget.tick()?;
            if self.types.parts.part(self.fact(goal).pred).is_some() {
                parts.extend(if opened.insert(goal) { self.support(goal).1 } else { Vec::new() });
                continue;
            }
            matched.push(self.fact(goal));
            let mut stack = vec![(goal, false)];
            while let Some((located, finished)) = stack.pop() {
                budget.spend(8)?;
                let fact = self.fact(located);
                if proved.contains_key(&fact) {
                    continue;
                }
                let (rule, premises) = self.support(located);
                if finished {
                    let rule = rule.map(|rule| self.types.index.rules[rule as usize].rule.clone());
                    proved.insert(
                        fact,
                        rule.map(|rule| (rule, premises.iter().map(|&premise| self.fact(premise)).collect())),
                    );
                } else {
                    stack.push((located, true));
                    stack.extend(premises.into_iter().map(|premise| (premise, false)));
                }
            }
        }
        Ok(Proof::trace(matched, |fact| proved.get(fact)?.clone()))
    }
}

impl Types {
    /// A disjunct that gives `answer`, and a proof whose roots are the facts of a match.
    pub fn explain(
        &mut self,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<Option<(usize, Proof)>> {
        let root = self.chase(database, budget)?;
        let Some(found) = cover::find(&self.parts, &root.bag, answer, budget)? else { return Ok(None) };
        Ok(Some((found.disjunct, Unfolding::new(self, &root, database).prove(&found.used, budget)?)))
    }
}
