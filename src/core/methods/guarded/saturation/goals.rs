//! The goal of a program: each atom of the query lies on the database or in one tentacle.
//! Choices that are independent get a helper predicate each, so that a star's 2^k decompositions are never listed.

use fixedbitset::FixedBitSet;
use petgraph::unionfind::UnionFind;

use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Helpers, OrderedMap, Program, Rule, Set, Tgd, Ucq};
use crate::methods::guarded::Parts;
use crate::methods::guarded::parts::{Goal, Part};
use crate::methods::regular::Local;

struct Factoring<'a> {
    goal: &'a Goal,
    tentacles: Vec<&'a Part>,
    /// The sets of atoms that have a helper.
    choices: OrderedMap<FixedBitSet, Atom>,
    helpers: &'a mut Helpers,
}

impl Factoring<'_> {
    /// Atoms that hold just when the query's `atoms` do: one for each group that overlapping tentacles join.
    fn conjuncts(&mut self, atoms: &FixedBitSet) -> Vec<Atom> {
        let mut classes = UnionFind::new(atoms.len());
        let mut in_tentacle = self.goal.no_atoms();
        for tentacle in self
            .tentacles
            .iter()
            .filter(|tentacle| tentacle.atoms.is_subset(atoms))
        {
            in_tentacle.union_with(&tentacle.atoms);
            for (one, next) in tentacle.atoms.ones().zip(tentacle.atoms.ones().skip(1)) {
                classes.union(one, next);
            }
        }
        let mut groups = OrderedMap::default();
        atoms.intersection(&in_tentacle).for_each(|at| {
            groups
                .entry(classes.find_mut(at))
                .or_insert_with(|| self.goal.no_atoms())
                .insert(at)
        });
        let plain = atoms
            .difference(&in_tentacle)
            .map(|at| self.goal.cq.body()[at].clone());
        let helper = |group: FixedBitSet| {
            let boundary = self.goal.boundary(&group);
            self.choices
                .entry(group)
                .or_insert_with(|| Atom::new(self.helpers.fresh("goal", boundary.len()), boundary))
                .clone()
        };
        plain.chain(groups.into_values().map(helper)).collect()
    }

    /// The rules of the helpers: one for each way to account for a group's first atom.
    fn define(&mut self, rules: &mut Vec<Rule>, budget: &Budget) -> Limited<()> {
        let mut at = 0;
        while let Some((group, head)) = self
            .choices
            .get_index(at)
            .map(|(group, head)| (group.clone(), head.clone()))
        {
            at += 1;
            let Some(first) = group.minimum() else {
                continue;
            };
            let mut alone = self.goal.no_atoms();
            alone.insert(first);
            let tentacles = self
                .tentacles
                .iter()
                .filter(|part| part.atoms.contains(first) && part.atoms.is_subset(&group));
            let tentacles = tentacles.map(|part| (part.head.clone(), part.atoms.clone()));
            let ways: Vec<_> = [(self.goal.cq.body()[first].clone(), alone)]
                .into_iter()
                .chain(tentacles)
                .collect();
            for (atom, taken) in ways {
                budget.spend(self.tentacles.len() + group.len())?;
                let mut rest = group.clone();
                rest.difference_with(&taken);
                let body = [atom].into_iter().chain(self.conjuncts(&rest)).collect();
                rules.push(Rule::new(Tgd::named(
                    body,
                    vec![head.clone()],
                    self.goal.cq.names(),
                )));
            }
        }
        Ok(())
    }
}

/// The program that adds a goal to the full rules of a saturation.
pub fn goals(rules: &Local, parts: &Parts, arity: usize, budget: &Budget) -> Limited<Program> {
    let mut rules: Vec<Rule> = rules.all().cloned().collect();
    let helpers = &mut parts.helpers.clone();
    let derived: Set<_> = rules.iter().map(|rule| rule.head()[0].pred).collect();
    let mut disjuncts = Vec::new();
    let mut tentacles = vec![Vec::new(); parts.goals.len()];
    parts
        .iter()
        .filter(|part| derived.contains(&part.head.pred))
        .for_each(|part| tentacles[part.disjunct].push(part));
    for (goal, tentacles) in parts.goals.iter().zip(tentacles) {
        let mut factoring = Factoring {
            goal,
            tentacles,
            choices: OrderedMap::default(),
            helpers,
        };
        let mut all = goal.no_atoms();
        all.insert_range(..);
        disjuncts.push(goal.cq.with_body(factoring.conjuncts(&all)));
        factoring.define(&mut rules, budget)?;
    }
    Ok(Program {
        rules,
        goal: Ucq::new(arity, disjuncts),
    })
}
