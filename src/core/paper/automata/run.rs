//! Membership of a finite tree: the acceptance game, and the run that a winning strategy is.

use super::game::{Game, Solution};
use super::{Direction, Formula, Machine};
use crate::budget::{Budget, Limited};
use crate::logic::{Map, OrderedMap, OrderedSet, Set};
use crate::paper::structure::LabelledTree;

/// The two positions at which a play is decided. Each leads only to itself.
const WON: usize = 0;
const LOST: usize = 1;

/// A copy of the automaton: a node of the tree and a state.
type Copy = (usize, usize);

/// A node of a run, which is listed in preorder.
pub struct RunStep {
    pub depth: usize,
    pub node: usize,
    pub state: usize,
    /// Whether this node and state came before, and are not unfolded again.
    pub repeat: bool,
}

/// The solved acceptance game. The automaton is player 0, and chooses at `∨` and `⟨α⟩`.
pub struct Acceptance {
    game: Game,
    solution: Solution,
    positions: OrderedMap<Copy, usize>,
    copies: Map<usize, Copy>,
}

struct Builder<'t> {
    tree: &'t LabelledTree,
    game: Game,
    positions: OrderedMap<Copy, usize>,
}

impl Builder<'_> {
    fn position(&mut self, copy: Copy) -> usize {
        *self
            .positions
            .entry(copy)
            .or_insert_with(|| self.game.add(0, 0, Vec::new()))
    }

    fn formula(&mut self, node: usize, formula: &Formula<usize>) -> usize {
        let moves: Vec<usize> = match formula {
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().map(|part| self.formula(node, part)).collect()
            }
            Formula::Some(direction, state) | Formula::Every(direction, state) => {
                let nodes = match direction {
                    Direction::Up => self.tree.tree.parent(node).into_iter().collect(),
                    Direction::Stay => vec![node],
                    Direction::Down => self.tree.tree.children(node).to_vec(),
                };
                nodes
                    .into_iter()
                    .map(|node| self.position((node, *state)))
                    .collect()
            }
        };
        let universal = matches!(formula, Formula::And(_) | Formula::Every(..));
        match moves[..] {
            [] if universal => WON,
            [] => LOST,
            [only] => only,
            _ => self.game.add(universal.into(), 0, moves),
        }
    }
}

impl Acceptance {
    /// Builds the positions that can be reached from the root and the initial state, and solves the game.
    pub fn new(
        machine: &mut Machine<'_>,
        tree: &LabelledTree,
        budget: &Budget,
    ) -> Limited<Acceptance> {
        let mut builder = Builder {
            tree,
            game: Game::default(),
            positions: OrderedMap::default(),
        };
        // With the highest priorities, these are reached by the shortest way.
        builder.game.add(0, 4, vec![WON]);
        builder.game.add(0, 3, vec![LOST]);
        builder.position((0, 0));
        let mut done = 0;
        while let Some((&(node, state), &position)) = builder.positions.get_index(done) {
            budget.tick()?;
            let next = builder.formula(
                node,
                &machine.transition(state, &tree.labels[node], budget)?,
            );
            builder.game.moves[position].push(next);
            builder.game.priorities[position] = machine.priority(state);
            done += 1;
        }
        let Builder {
            game, positions, ..
        } = builder;
        let copies = positions
            .iter()
            .map(|(&copy, &position)| (position, copy))
            .collect();
        Ok(Acceptance {
            solution: game.solve(budget)?,
            game,
            positions,
            copies,
        })
    }

    pub fn accepted(&self) -> bool {
        self.solution.winners[self.positions[0]] == 0
    }

    /// How many pairs of a node and a state the game has.
    pub fn size(&self) -> usize {
        self.positions.len()
    }

    /// The copies that the winner's strategy allows next.
    fn successors(&self, copy: Copy) -> OrderedSet<Copy> {
        let winner = self.solution.winners[self.positions[0]];
        let (mut todo, mut found) = (
            self.game.moves[self.positions[&copy]].clone(),
            OrderedSet::default(),
        );
        while let Some(at) = todo.pop() {
            match self.copies.get(&at) {
                Some(&copy) => drop(found.insert(copy)),
                None if at == WON || at == LOST => {}
                None if self.game.owners[at] == winner => todo.push(self.solution.strategy[at]),
                None => todo.extend(self.game.moves[at].iter().rev()),
            }
        }
        found
    }

    /// An accepting run, with repeats folded. If the tree is rejected, it is one of the complement.
    pub fn run(&self) -> impl Iterator<Item = RunStep> + '_ {
        let (mut todo, mut seen) = (vec![(0, (0, 0))], Set::default());
        std::iter::from_fn(move || {
            let (depth, copy) = todo.pop()?;
            let (next, first) = (self.successors(copy), seen.insert(copy));
            if first {
                todo.extend(next.iter().rev().map(|&next| (depth + 1, next)));
            }
            Some(RunStep {
                depth,
                node: copy.0,
                state: copy.1,
                repeat: !first && !next.is_empty(),
            })
        })
    }
}
