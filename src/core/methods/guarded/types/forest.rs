//! The guarded chase forest, with each repeated type folded into a pointer.

use super::Types;
use super::node::{ChildId, Origin};
use super::unfold::{Place, Site, Unfolding};
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Atom, Map, Rule};

/// A node of the forest. The nodes come in preorder, and the first is the database.
#[derive(Clone, Debug, Default)]
pub struct ForestNode {
    pub depth: usize,
    /// The rule that made the node.
    pub rule: Option<Rule>,
    /// The facts of the parent that it fired on.
    pub trigger: Vec<Atom>,
    /// The facts on the frontier that the subtree reads. With the rule, they are the node's type.
    pub given: Vec<Atom>,
    /// The facts that the node starts with: its rule's head, or the database.
    pub made: Vec<Atom>,
    /// The other facts that are derived here or passed up to here.
    pub derived: Vec<Atom>,
    /// The earlier node of the same type, whose subtree is this one's too.
    pub repeats: Option<usize>,
}

impl Types {
    pub fn forest(&mut self, database: &Instance, budget: &Budget) -> Limited<Vec<ForestNode>> {
        let root = self.chase(database, budget)?;
        let mut unfolding = Unfolding::new(self, &root);
        let (mut forest, mut first_of) = (Vec::new(), Map::default());
        let mut stack = vec![(0, None)];
        while let Some((depth, site)) = stack.pop() {
            let place = site.map_or(Place::new(0), |site| unfolding.descend(site));
            let (node, mut entry) = (
                unfolding.node(place),
                ForestNode {
                    depth,
                    ..ForestNode::default()
                },
            );
            budget.spend(node.facts.len())?;
            for (&fact, origin) in node.facts.iter().zip(&node.origins) {
                let list = match origin {
                    Origin::Given if site.is_some() => &mut entry.given,
                    Origin::Given | Origin::Head => &mut entry.made,
                    _ => &mut entry.derived,
                };
                list.push(unfolding.real((place, fact)));
            }
            if let Some(Site {
                parent,
                child,
                kind,
            }) = site
            {
                let firing = unfolding.node(parent).children[child.index()].firing;
                entry.rule = Some(
                    self.ground
                        .index
                        .get(self.ground.firing(firing).rule)
                        .rule
                        .clone(),
                );
                entry.trigger = self
                    .ground
                    .premises(firing)
                    .iter()
                    .map(|&fact| unfolding.real((parent, fact)))
                    .collect();
                entry.repeats = Some(*first_of.entry(kind).or_insert(forest.len()))
                    .filter(|&first| first < forest.len());
            }
            if entry.repeats.is_none() {
                for (at, child) in node.children.iter().enumerate().rev() {
                    let site = child.kind.map(|kind| Site {
                        parent: place,
                        child: ChildId::new(at),
                        kind,
                    });
                    stack.extend(site.map(|site| (depth + 1, Some(site))));
                }
            }
            forest.push(entry);
        }
        Ok(forest)
    }
}
