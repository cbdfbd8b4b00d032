//! The guarded chase forest, with each repeated type folded into a pointer.

use super::unfold::Unfolding;
use super::{Origin, Types};
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Atom, Map, Rule};

/// A node of the forest. The nodes come in preorder, and the first is the database.
#[derive(Clone, Debug)]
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
        let mut unfolding = Unfolding::new(self, &root, database);
        let mut forest = Vec::new();
        let mut first_of = Map::default();
        let mut stack = vec![(0, None)];
        while let Some((depth, site)) = stack.pop() {
            let place = site.map_or(0, |(parent, trigger, node)| unfolding.descend(parent, trigger, node));
            let node = unfolding.node(place);
            budget.spend(node.bag.len())?;
            let facts = |wanted: fn(&Origin) -> bool| -> Vec<Atom> {
                let facts = node.bag.iter().zip(&node.origins).filter(|(_, origin)| wanted(origin));
                facts.map(|(fact, _)| unfolding.real(place, fact)).collect()
            };
            let (given, derived) = (
                facts(|origin| matches!(origin, Origin::Given)),
                facts(|origin| !matches!(origin, Origin::Given | Origin::Head)),
            );
            let entry = match site {
                None => ForestNode {
                    depth,
                    rule: None,
                    trigger: vec![],
                    given: vec![],
                    made: given,
                    derived,
                    repeats: None,
                },
                Some((parent, trigger, id)) => {
                    let (above, made) = (unfolding.node(parent), facts(|origin| matches!(origin, Origin::Head)));
                    let trigger = &above.triggers[trigger as usize];
                    let rule = Some(self.index.rules[trigger.kind.rule as usize].rule.clone());
                    let trigger =
                        trigger.premises.iter().map(|&at| unfolding.real(parent, above.bag.get(at as usize))).collect();
                    let repeats =
                        Some(*first_of.entry(id).or_insert(forest.len())).filter(|&first| first < forest.len());
                    ForestNode { depth, rule, trigger, given, made, derived, repeats }
                }
            };
            if entry.repeats.is_none() {
                let children = node.triggers.values().enumerate().rev();
                stack.extend(
                    children.filter_map(|(at, trigger)| Some((depth + 1, Some((place, at as u32, trigger.node?))))),
                );
            }
            forest.push(entry);
        }
        Ok(forest)
    }
}
