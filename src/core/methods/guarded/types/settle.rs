//! The fixpoint over the graph of types.
//!
//! A node hears what its children export, and only then gives them what they want, so that few types are made for
//! facts that are not yet complete. Fresh children go before their parent. On a cycle a node uses what its child has
//! shown so far, and is worked on again when that grows.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use super::Types;
use super::border::BorderId;
use super::node::{ChildId, Node, Origin, Status, Type, TypeId};
use super::run::Run;
use crate::budget::{Budget, Limited};
use crate::logic::{Map, Term};
use crate::methods::guarded::bag::Bag;
use crate::methods::guarded::cover;
use crate::methods::guarded::ground::Fact;

impl Types {
    /// The number of a type. A new one gets a node with its given facts and its rule's head.
    fn type_id(&mut self, kind: Type) -> TypeId {
        let (at, new) = self.kinds.insert_full(kind);
        if new {
            let (index, kind) = (self.ground.index.clone(), &self.kinds[at]);
            let rule = index.get(kind.rule);
            let mut binding = rule.unbound();
            rule.frontier
                .iter()
                .zip(&kind.frontier)
                .for_each(|(&var, &term)| binding[var] = term);
            rule.rule
                .existentials()
                .enumerate()
                .for_each(|(n, var)| binding[var] = Term::null(n));
            let run = &mut self.scratch;
            run.start(Node::default(), false);
            for &fact in kind.given.iter() {
                run.add(fact, Origin::Given);
            }
            for atom in rule.rule.head() {
                run.add(self.ground.number(atom.under(&binding)), Origin::Head);
            }
            self.nodes.push(std::mem::take(&mut run.node));
        }
        TypeId::new(at)
    }

    /// Gives each new child the type that has no given facts. Returns the children from `first` on.
    fn attach(&mut self, run: &mut Run, first: usize) -> Vec<ChildId> {
        for child in run.node.children[first..]
            .iter_mut()
            .filter(|child| child.kind.is_none())
        {
            if let Some(&known) = self.plain_kinds.get(&child.trigger) {
                child.kind = Some(known);
                continue;
            }
            let border = self.borders.of(child.trigger, &self.ground);
            let (rule, values) = self.ground.trigger(child.trigger);
            let frontier = values
                .iter()
                .filter_map(|&term| self.borders.term_down(border, term))
                .collect();
            let kind = self.type_id(Type {
                rule: *rule,
                frontier,
                given: Rc::default(),
            });
            self.plain_kinds.insert(child.trigger, kind);
            child.kind = Some(kind);
        }
        (first..run.node.children.len()).map(ChildId::new).collect()
    }

    /// Takes in the exports of a child that are news. `parent` is the node's own type, unless it is a root.
    fn listen(
        &mut self,
        run: &mut Run,
        at: ChildId,
        parent: Option<TypeId>,
        budget: &Budget,
    ) -> Limited<()> {
        let child = &run.node.children[at.index()];
        let Some(kind) = child.kind else {
            return Ok(());
        };
        let (border, below) = (
            self.borders.known(child.trigger),
            &mut self.nodes[kind.index()],
        );
        if kind.index() >= self.settled
            && parent.is_some()
            && below.parents.last() != parent.as_ref()
        {
            below.parents.extend(parent);
        }
        let news = &below.exports[child.heard as usize..];
        budget.spend(2 + news.len() / 2)?;
        let (known, origin) = (
            run.node.facts.len(),
            Origin::Below(run.node.reports.len() as u32),
        );
        for &fact in news {
            run.add(self.borders.up(border, fact, &mut self.ground), origin);
        }
        run.node
            .reports
            .extend((run.node.facts.len() > known).then_some((at, kind)));
        run.node.children[at.index()].heard = below.exports.len() as u32;
        Ok(())
    }

    /// The facts of the node that lie on a border, in the child's names.
    fn offer(&mut self, run: &Run, border: BorderId, budget: &Budget) -> Limited<Vec<Fact>> {
        let nulls = self
            .borders
            .terms(border)
            .iter()
            .filter(|term| term.is_null());
        let anchors: Vec<usize> = nulls.map(|null| null.index() + 1).chain([0]).collect();
        budget.spend(
            anchors
                .iter()
                .map(|&anchor| 1 + run.facts_at(anchor).len() / 2)
                .sum(),
        )?;
        let facts = anchors.into_iter().flat_map(|anchor| run.facts_at(anchor));
        Ok(facts
            .filter_map(|&fact| self.borders.down(border, fact, &mut self.ground))
            .collect())
    }

    /// Moves each child that wants more of the node's facts to the type that is given them. Returns those children.
    fn give(
        &mut self,
        run: &mut Run,
        children: Vec<ChildId>,
        budget: &Budget,
    ) -> Limited<Vec<ChildId>> {
        let (mut offers, mut moved) = (Map::<BorderId, Vec<Fact>>::default(), Vec::new());
        for at in children {
            let child = &run.node.children[at.index()];
            let (Some(id), border) = (child.kind, self.borders.known(child.trigger)) else {
                continue;
            };
            if self.nodes[id.index()].wants.size() == 0 && !self.has_joins {
                continue;
            }
            if let Entry::Vacant(slot) = offers.entry(border) {
                slot.insert(self.offer(run, border, budget)?);
            }
            budget.spend(1 + offers[&border].len() / 4)?;
            let (below, kind) = (&self.nodes[id.index()], &self.kinds[id.index()]);
            let is_joined = |fact: Fact| {
                self.has_joins && self.ground.index.is_joined(self.ground.atom(fact).pred)
            };
            let wanted = offers[&border]
                .iter()
                .filter(|&&fact| below.wants.contains(fact) || is_joined(fact));
            let mut given: Vec<Fact> = wanted
                .filter(|fact| kind.given.binary_search(fact).is_err())
                .copied()
                .collect();
            if !given.is_empty() {
                self.scratch.start(
                    Node {
                        facts: below.exports.clone(),
                        ..Node::default()
                    },
                    false,
                );
                given.retain(|&fact| !self.scratch.holds(fact));
            }
            if !given.is_empty() {
                given.extend(kind.given.iter());
                given.sort_unstable();
                let kind = self.type_id(Type {
                    given: given.into(),
                    ..kind.clone()
                });
                let child = &mut run.node.children[at.index()];
                (child.kind, child.heard) = (Some(kind), 0);
                moved.push(at);
            }
        }
        Ok(moved)
    }

    /// Works on a node until it is closed, which is `true`, or until it needs children that are now on the agenda.
    pub(super) fn advance(
        &mut self,
        run: &mut Run,
        id: Option<TypeId>,
        budget: &Budget,
    ) -> Limited<bool> {
        let (mut attached, mut unheard, mut ungiven) = (0, Vec::new(), Vec::new());
        loop {
            run.propagate(&mut self.ground, budget)?;
            unheard.extend(self.attach(run, attached));
            attached = run.node.children.len();
            if unheard.is_empty() {
                ungiven.extend(run.concerned(&self.ground));
                ungiven.sort_unstable();
                ungiven.dedup();
                unheard = self.give(run, std::mem::take(&mut ungiven), budget)?;
                ungiven.extend(&unheard);
            }
            if unheard.is_empty() {
                return Ok(true);
            }
            let kinds = unheard
                .iter()
                .filter_map(|at| run.node.children[at.index()].kind);
            let waiting = self.agenda.len();
            self.agenda.extend(kinds.filter(|&kind| {
                Some(kind) != id && self.nodes[kind.index()].status == Status::Fresh
            }));
            match id {
                None => self.settle(budget)?,
                Some(_) if self.agenda.len() > waiting => return Ok(false),
                Some(_) => {}
            }
            unheard
                .drain(..)
                .try_for_each(|at| self.listen(run, at, id, budget))?;
        }
    }

    /// Adds the facts of the query's parts that match on a node's own terms.
    fn match_parts(&mut self, run: &mut Run, budget: &Budget) -> Limited<()> {
        let is_used = |fact: &Fact| self.parts.uses(self.ground.atom(*fact).pred);
        if self.parts.has_existentials() && run.node.facts[run.node.matched..].iter().any(is_used) {
            let used: Vec<Fact> = run.node.facts.iter().copied().filter(is_used).collect();
            let bag: Bag = used
                .iter()
                .map(|&fact| self.ground.atom(fact).clone())
                .collect();
            for (part, on) in cover::forget(&mut self.parts, &bag, 0, budget)? {
                if run.add(
                    self.ground.number(part),
                    Origin::Part(run.node.matches.len() as u32),
                ) {
                    run.node
                        .matches
                        .push(on.into_iter().map(|at| used[at as usize]).collect());
                }
            }
        }
        run.node.matched = run.node.facts.len();
        Ok(())
    }

    /// The wants of a node's children that only its parent can meet.
    fn passed_on(&mut self, node: &Node, id: TypeId, budget: &Budget) -> Limited<Vec<Fact>> {
        let mut passed = Vec::new();
        for (child, kind) in node
            .children
            .iter()
            .filter_map(|child| Some((child, child.kind?)))
        {
            let (border, wants) = (
                self.borders.known(child.trigger),
                &self.nodes[kind.index()].wants,
            );
            let wants = if kind == id { &node.wants } else { wants };
            let shares = self.borders.terms(border).iter().any(|term| term.is_var());
            let wanted = if shares {
                wants.all()
            } else {
                wants.on_constants(&self.ground)
            };
            budget.spend(wanted.len())?;
            passed.extend(
                wanted
                    .into_iter()
                    .map(|fact| self.borders.up(border, fact, &mut self.ground)),
            );
        }
        passed.retain(|&fact| !self.ground.is_own(fact));
        Ok(passed)
    }

    /// Brings a closed node's exports and wants up to date. True if either grew.
    fn publish(&mut self, run: &mut Run, id: TypeId, budget: &Budget) -> Limited<bool> {
        self.match_parts(run, budget)?;
        let mut passed = self.passed_on(&run.node, id, budget)?;
        passed.extend(run.node.wants.extra());
        let wants = self.readings.wants(
            &run.node.facts,
            |fact| run.holds(fact),
            passed,
            &mut self.ground,
            budget,
        )?;
        let (node, given) = (&mut run.node, self.kinds[id.index()].given.len());
        let before = (node.exports.len(), node.wants.size());
        node.exports = node.facts[given..]
            .iter()
            .copied()
            .filter(|&fact| !self.ground.is_own(fact))
            .collect();
        node.wants = wants;
        node.facts.shrink_to_fit();
        node.origins.shrink_to_fit();
        Ok(before != (node.exports.len(), node.wants.size()))
    }

    /// Gives the node on top of the agenda a turn. A node can be its own child, so what it shows stays in its place.
    fn visit(&mut self, id: TypeId, run: &mut Run, budget: &Budget) -> Limited<()> {
        let place = &mut self.nodes[id.index()];
        let (exports, wants, parents) = (
            place.exports.clone(),
            place.wants.clone(),
            std::mem::take(&mut place.parents),
        );
        run.start(
            std::mem::replace(
                place,
                Node {
                    exports,
                    wants,
                    parents,
                    status: Status::Open,
                    ..Node::default()
                },
            ),
            false,
        );
        let grew = match self.advance(run, Some(id), budget) {
            Ok(true) => self.publish(run, id, budget).map(Some),
            unfinished => unfinished.map(|_| None),
        };
        let place = &mut self.nodes[id.index()];
        *place = Node {
            parents: std::mem::take(&mut place.parents),
            status: Status::Open,
            ..std::mem::take(&mut run.node)
        };
        let Some(grew) = grew? else { return Ok(()) };
        place.status = Status::Done;
        self.agenda.pop();
        for parent in if grew {
            std::mem::take(&mut place.parents)
        } else {
            Vec::new()
        } {
            if std::mem::replace(&mut self.nodes[parent.index()].status, Status::Open)
                == Status::Done
            {
                self.agenda.push(parent);
            }
        }
        Ok(())
    }

    /// Works on the nodes until none has anything left to hear. A spent budget leaves the agenda to go on from.
    fn settle(&mut self, budget: &Budget) -> Limited<()> {
        let mut run = std::mem::take(&mut self.node_run);
        let mut result = Ok(());
        while let (Ok(()), Some(&id)) = (result, self.agenda.last()) {
            match self.nodes[id.index()].status {
                Status::Done => drop(self.agenda.pop()),
                _ => result = self.visit(id, &mut run, budget),
            }
        }
        self.node_run = run;
        result?;
        while let Some(node) = self
            .nodes
            .get_mut(self.settled)
            .filter(|node| node.status == Status::Done)
        {
            node.parents = Vec::new();
            self.settled += 1;
        }
        Ok(())
    }
}
