//! Containment of any program in an OMQ with local rules, by a table of what can cross the interfaces of a proof tree.
//!
//! The paper decides guarded containment (Theorem 20) by the emptiness of `C ∩ A(Q1) ∩ ¬A(Q2)`. The table holds the
//! reachable states of the equivalent bottom-up automaton: `left` builds the trees, `fill` runs the right side on
//! them, and `watched` and `assumptions` prune.

mod ascent;
mod assumptions;
mod fill;
mod final_table;
mod key;
mod left;
mod probe;
mod refine;
mod rounds;
mod sides;
mod tasks;
mod tree;
mod watched;

use std::rc::Rc;

pub use ascent::{Ascent, Lazy};
use assumptions::Assumptions;
use fill::Table;
pub use final_table::FinalTable;
pub use left::Left;
pub use sides::Sides;
use tree::Tree;
pub use tree::{Expansion, ExpansionBag};
use watched::Watched;

use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::engine::Fixpoint;
use crate::logic::{Atom, OrderedMap, OrderedSet, Pred, PredSet, Set};

/// A tree larger than this is not worth unfolding while it may be spurious.
const LARGE_TREE: u64 = 200_000;

/// Which predicates a search assumes that the right side derives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assume {
    /// The plain search, which the prunings are tested against.
    Nothing,
    /// Those outside the cone.
    Unchanged,
    /// All, until a witness shows one to be lost: the search climbs from the changed rules.
    UntilLost,
}

/// The prunings of a search. Each is exact.
#[derive(Clone, Copy, Debug)]
pub struct Pruning {
    pub assume: Assume,
    /// Whether only watched predicates cross an interface.
    pub watch: bool,
    pub abandon: bool,
}

impl Pruning {
    pub const DOWNWARD: Pruning = Pruning {
        assume: Assume::Unchanged,
        watch: true,
        abandon: true,
    };
    pub const UPWARD: Pruning = Pruning {
        assume: Assume::UntilLost,
        ..Pruning::DOWNWARD
    };
}

/// A fact that the left side derives on an expansion, and the right does not.
#[derive(Clone)]
pub struct Loss {
    pub expansion: Rc<Expansion>,
    pub fact: Atom,
}

/// How much a search explored.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    pub keys: usize,
    pub entries: usize,
    /// How many times the table was started afresh with more predicates watched.
    pub restarts: usize,
}

/// What the next table has to watch, after a spurious counterexample.
struct Refinement {
    watched: Watched,
    /// The age of this table at which the next one starts.
    due: u64,
}

/// A search in progress. It finds real counterexamples only. After a spurious one it goes on for as long again, to
/// gather those of other predicates, and then starts afresh with more predicates watched.
pub struct Search {
    table: Table,
    /// The steps that this table has taken.
    age: u64,
    refinement: Option<Refinement>,
    restarts: usize,
    /// The predicates shown to be lost, the goal among them.
    pub losses: OrderedMap<Pred, Loss>,
    /// The predicates that the right side derives on some expansion, but not bag by bag. Only a rule that is not
    /// local can cause that. They count as lost for the search, and stay undecided.
    pub doubted: OrderedSet<Pred>,
}

impl Search {
    pub fn new(sides: &Sides, pruning: Pruning) -> Search {
        let mut lost = PredSet::default();
        let suspects: Vec<Pred> = match pruning.assume {
            Assume::Nothing => sides
                .left
                .numbers()
                .map(|rule| sides.left.head(rule))
                .collect(),
            Assume::Unchanged => sides.cone().collect(),
            Assume::UntilLost => Vec::new(),
        };
        for pred in suspects.into_iter().filter(|&pred| pred != sides.left.goal) {
            lost.insert(pred);
        }
        let watched = Watched {
            all: !pruning.watch,
            ..Watched::default()
        };
        Search {
            table: Table::new(
                Assumptions {
                    lost,
                    watched,
                    abandon: pruning.abandon,
                },
                sides,
            ),
            age: 0,
            refinement: None,
            restarts: 0,
            losses: OrderedMap::default(),
            doubted: OrderedSet::default(),
        }
    }

    /// Withdraws the assumption of a predicate that is known to be lost.
    pub fn concede(&mut self, pred: Pred, sides: &Sides) {
        if !self.table.assumptions.lost.contains(pred) {
            self.table.lose(pred, sides);
        }
    }

    /// Works for about `steps`. True at the fixpoint, or once the goal is lost.
    pub fn run(&mut self, sides: &mut Sides, steps: u64, budget: &Budget) -> Limited<bool> {
        budget.phase("filling the table");
        let end = budget.spent().saturating_add(steps);
        while !self.losses.contains_key(&sides.left.goal) {
            let (is_filled, before) = (self.table.backlog() == 0, budget.spent());
            match self
                .refinement
                .take_if(|refinement| is_filled || self.age >= refinement.due)
            {
                Some(refinement) => self.restart(refinement.watched, sides, budget)?,
                None if is_filled => break,
                None if before >= end => return Ok(false),
                None => {
                    if let Some(tree) = self.table.step(sides, budget)? {
                        self.judge(&tree, sides, budget)?;
                    }
                    self.age += budget.spent() - before;
                }
            }
        }
        Ok(true)
    }

    fn restart(&mut self, watched: Watched, sides: &Sides, budget: &Budget) -> Limited<()> {
        self.table = self.table.afresh(watched, sides);
        (self.age, self.restarts) = (0, self.restarts + 1);
        budget.spend(self.table.backlog())
    }

    /// Notes that a counterexample for `pred` may be spurious. If `refine` learns nothing from the first such one,
    /// everything is watched.
    fn postpone(
        &mut self,
        pred: Pred,
        sides: &Sides,
        refine: impl FnOnce(&mut Watched) -> Limited<bool>,
    ) -> Limited<()> {
        let is_first = self.refinement.is_none();
        let start = || Refinement {
            watched: self.table.assumptions.watched.clone(),
            due: 2 * self.age,
        };
        let refinement = self.refinement.get_or_insert_with(start);
        let grew = refine(&mut refinement.watched)?;
        refinement.watched.all |= is_first && !grew;
        if refinement.watched.all || pred == sides.left.goal {
            refinement.due = 0;
        }
        self.table.postponed.insert(pred);
        Ok(())
    }

    /// Runs the right side on an expansion: either its proof refines the table, or the expansion is a witness.
    fn judge(&mut self, tree: &Tree, sides: &mut Sides, budget: &Budget) -> Limited<()> {
        if tree.size > LARGE_TREE && !self.table.assumptions.watched.all {
            return self.postpone(tree.pred(), sides, |_| Ok(false));
        }
        let expansion = Rc::new(tree.unfold(budget)?);
        let (database, root) = (expansion.database(), expansion.root());
        let mut lost = vec![root.clone()];
        let proof = if root.pred == sides.left.goal {
            sides
                .right
                .explain(&database, &root.args, budget)?
                .map(|(_, proof)| proof)
        } else {
            let right = sides.right.chase(&database, budget)?;
            let proof = sides.right.prove(&right, root, budget)?;
            if proof.is_none() {
                let kept: Set<Atom> = sides.right.facts(&right, |_| true).collect();
                let mut left = Fixpoint::new(&sides.left.rules, database);
                left.run(budget)?;
                lost.extend(
                    left.instance()
                        .facts()
                        .filter(|fact| fact.pred != sides.left.goal && !kept.contains(fact)),
                );
            }
            proof
        };
        if let Some(proof) = proof {
            if self.table.assumptions.watched.all {
                self.doubted.insert(root.pred);
                self.table.lose(root.pred, sides);
                return Ok(());
            }
            let lost = self.table.assumptions.lost.clone();
            return self.postpone(root.pred, sides, |watched| {
                refine::refine(watched, &lost, &sides.left, &expansion, &proof, budget)
            });
        }
        for fact in lost {
            if let indexmap::map::Entry::Vacant(slot) = self.losses.entry(fact.pred) {
                self.table.lose(fact.pred, sides);
                slot.insert(Loss {
                    expansion: expansion.clone(),
                    fact,
                });
            }
        }
        Ok(())
    }

    /// What a search that has ended says about the goal.
    pub fn decision(self, sides: Sides) -> Decision {
        match self.losses.get(&sides.left.goal) {
            Some(loss) => Decision::Counterexample(loss.expansion.clone()),
            None if self.doubted.contains(&sides.left.goal) => Decision::Doubtful,
            None => {
                let (rows, effort) = (self.table.rows(&sides), self.effort());
                Decision::Contained(Box::new(FinalTable { sides, rows }), effort)
            }
        }
    }

    fn effort(&self) -> Effort {
        let (keys, entries) = self.table.size();
        Effort {
            keys,
            entries,
            restarts: self.restarts,
        }
    }
}

pub enum Decision {
    Contained(Box<FinalTable>, Effort),
    Counterexample(Rc<Expansion>),
    /// The right side answers on each expansion that was tried, but by rules that are not local.
    Doubtful,
}

/// Decides containment. The searches take turns, since each settles cases that stall another.
pub fn decide(mut sides: Sides, prunings: &[Pruning], budget: &Budget) -> Limited<Decision> {
    let mut searches: Vec<Search> = Vec::new();
    let mut at = 0;
    let search = loop {
        if at == searches.len() {
            searches.push(Search::new(&sides, prunings[at]));
        }
        if searches[at].run(&mut sides, allowances::TABLE_SEARCH, budget)? {
            break searches.swap_remove(at);
        }
        at = (at + 1) % prunings.len();
    };
    Ok(search.decision(sides))
}
