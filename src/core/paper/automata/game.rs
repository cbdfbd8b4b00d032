//! Finite parity games, solved by Zielonka's algorithm.

use std::collections::VecDeque;

use crate::budget::{Budget, Limited};

/// Player 0 wins a play if the highest priority that recurs in it is even. Every position has a move.
#[derive(Default)]
pub struct Game {
    pub owners: Vec<u8>,
    pub priorities: Vec<u8>,
    pub moves: Vec<Vec<usize>>,
}

pub struct Solution {
    pub winners: Vec<u8>,
    /// A winning move, at each position whose owner wins.
    pub strategy: Vec<usize>,
}

struct Solver<'a> {
    game: &'a Game,
    sources: Vec<Vec<usize>>,
    solution: Solution,
    budget: &'a Budget,
}

impl Game {
    pub fn add(&mut self, owner: u8, priority: u8, moves: Vec<usize>) -> usize {
        self.owners.push(owner);
        self.priorities.push(priority);
        self.moves.push(moves);
        self.moves.len() - 1
    }

    pub fn solve(&self, budget: &Budget) -> Limited<Solution> {
        let size = self.moves.len();
        let mut sources = vec![Vec::new(); size];
        for (from, moves) in self.moves.iter().enumerate() {
            budget.spend(moves.len())?;
            moves.iter().for_each(|&to| sources[to].push(from));
        }
        let solution = Solution {
            winners: vec![0; size],
            strategy: vec![0; size],
        };
        let mut solver = Solver {
            game: self,
            sources,
            solution,
            budget,
        };
        solver.solve(vec![true; size])?;
        Ok(solver.solution)
    }
}

impl Solver<'_> {
    /// Gives `player` the positions of the `arena` from which they can force a visit to `targets`, by the
    /// shortest way, and returns the rest of the arena.
    fn attract(&mut self, player: u8, targets: Vec<usize>, arena: &[bool]) -> Limited<Vec<bool>> {
        let mut rest = arena.to_vec();
        let mut escapes = vec![None; rest.len()];
        targets.iter().for_each(|&target| rest[target] = false);
        let mut todo = VecDeque::from(targets);
        while let Some(to) = todo.pop_front() {
            self.budget.spend(1 + self.sources[to].len())?;
            self.solution.winners[to] = player;
            for &from in &self.sources[to] {
                if !rest[from] {
                    continue;
                }
                let left = escapes[from].get_or_insert_with(|| {
                    self.game.moves[from]
                        .iter()
                        .filter(|&&to| arena[to])
                        .count()
                });
                *left -= 1;
                if self.game.owners[from] == player || *left == 0 {
                    self.solution.strategy[from] = to;
                    rest[from] = false;
                    todo.push_back(from);
                }
            }
        }
        Ok(rest)
    }

    /// Each call has fewer priorities than its caller.
    fn solve(&mut self, mut arena: Vec<bool>) -> Limited<()> {
        let game = self.game;
        let members = |set: &[bool]| (0..set.len()).filter(|&at| set[at]).collect::<Vec<_>>();
        while let Some(top) = members(&arena)
            .into_iter()
            .map(|at| game.priorities[at])
            .max()
        {
            self.budget.spend(arena.len())?;
            let player = top % 2;
            let mut targets = members(&arena);
            targets.retain(|&at| game.priorities[at] == top);
            for &at in &targets {
                self.solution.strategy[at] = game.moves[at]
                    .iter()
                    .copied()
                    .find(|&to| arena[to])
                    .unwrap_or(at);
            }
            let rest = self.attract(player, targets, &arena)?;
            let mut lost = members(&rest);
            self.solve(rest)?;
            lost.retain(|&at| self.solution.winners[at] != player);
            if lost.is_empty() {
                break;
            }
            arena = self.attract(1 - player, lost, &arena)?;
        }
        Ok(())
    }
}
