//! Clauses and gates over a SAT solver that keeps to a budget.

use batsat::callbacks::{AsyncInterrupt, AsyncInterruptHandle};
use batsat::{Solver, SolverInterface, Theory, TheoryArg, lbool};
use smallvec::SmallVec;

pub use batsat::Lit;

use crate::budget::{Budget, Limited, Stop};
use crate::logic::Map;

/// The steps that each of these counts for.
const VARIABLE: usize = 16;
const LOOK_UP: usize = 6;
const CLAUSE: usize = 10;
const PROPAGATION: usize = 3;
const BACKJUMP: usize = 60;

/// A conjunction of literals. The empty one is true.
pub type Conjunction = SmallVec<[Lit; 4]>;

/// How the output of a gate is tied to what it stands for. One direction is all that a use needs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bound {
    /// It is true at least when that is, as the body of a rule in a model.
    Upper,
    /// It is true only when that is, as a step of a derivation.
    Lower,
}

/// Whether the solver may branch on a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It may, and first tries it false, which keeps a guess small.
    Guessed,
    /// It may not. No clause offers it as one of several options, so it is false unless propagation makes it true.
    Implied,
}

/// A gate that is a lower bound.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Gate {
    All,
    Any,
}

pub struct Circuit {
    solver: Solver<AsyncInterrupt>,
    truth: Lit,
    gates: Map<(Gate, Conjunction), Lit>,
    clause: Vec<Lit>,
}

impl Circuit {
    pub fn new() -> Circuit {
        let mut solver = Solver::new(Default::default(), AsyncInterrupt::default());
        let truth = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![truth]);
        Circuit {
            solver,
            truth,
            gates: Map::default(),
            clause: Vec::new(),
        }
    }

    /// A literal that always holds.
    pub fn truth(&self) -> Lit {
        self.truth
    }

    pub fn variable(&mut self, role: Role, budget: &Budget) -> Limited<Lit> {
        budget.spend(VARIABLE)?;
        let var = self.solver.new_var(lbool::UNDEF, role == Role::Guessed);
        Ok(Lit::new(var, true))
    }

    /// Whether `lit` is known to hold in every solution.
    pub fn is_sure(&self, lit: Lit) -> bool {
        self.solver.value_lvl_0(lit) == lbool::TRUE
    }

    /// Requires one of `options` if all of `conditions` hold.
    pub fn require(&mut self, conditions: &[Lit], options: &[Lit], budget: &Budget) -> Limited<()> {
        budget.spend(CLAUSE + conditions.len() + options.len())?;
        self.clause.clear();
        self.clause.extend(conditions.iter().map(|&lit| !lit));
        self.clause.extend(options);
        self.solver.add_clause_reuse(&mut self.clause);
        Ok(())
    }

    /// The output of a gate. Gates with the same inputs are one, so that what is forced of them propagates.
    fn gate(&mut self, kind: Gate, mut inputs: Conjunction, budget: &Budget) -> Limited<Lit> {
        inputs.sort_unstable();
        inputs.dedup();
        if let [only] = inputs[..] {
            return Ok(only);
        }
        budget.spend(LOOK_UP + inputs.len())?;
        let key = (kind, inputs);
        if let Some(&output) = self.gates.get(&key) {
            return Ok(output);
        }
        let output = self.variable(Role::Guessed, budget)?;
        match kind {
            Gate::Any => self.require(&[output], &key.1, budget)?,
            Gate::All => {
                for &input in &key.1 {
                    self.require(&[output], &[input], budget)?;
                }
            }
        }
        self.gates.insert(key, output);
        Ok(output)
    }

    /// A literal for a conjunction.
    pub fn all(&mut self, lits: &[Lit], bound: Bound, budget: &Budget) -> Limited<Lit> {
        match (lits, bound) {
            ([], _) => Ok(self.truth),
            (&[only], _) => Ok(only),
            (_, Bound::Lower) => self.gate(Gate::All, lits.into(), budget),
            (_, Bound::Upper) => self.implied_by(&[lits], budget),
        }
    }

    /// A conjunction for the disjunction of `cases`.
    pub fn any(&mut self, cases: &[&[Lit]], bound: Bound, budget: &Budget) -> Limited<Conjunction> {
        if let [only] = *cases {
            return Ok(only.into());
        }
        if cases.iter().any(|case| case.is_empty()) {
            return Ok(Conjunction::new());
        }
        let output = match bound {
            Bound::Upper => self.implied_by(cases, budget)?,
            Bound::Lower => {
                let options = cases.iter().map(|case| self.all(case, bound, budget));
                let options = options.collect::<Limited<_>>()?;
                self.gate(Gate::Any, options, budget)?
            }
        };
        Ok(Conjunction::from_slice(&[output]))
    }

    /// A literal that is true only if one of two is.
    pub fn either(&mut self, lits: [Lit; 2], budget: &Budget) -> Limited<Lit> {
        self.gate(Gate::Any, Conjunction::from_slice(&lits), budget)
    }

    fn implied_by(&mut self, cases: &[&[Lit]], budget: &Budget) -> Limited<Lit> {
        let output = self.variable(Role::Implied, budget)?;
        for case in cases {
            self.require(case, &[output], budget)?;
        }
        Ok(output)
    }

    /// Whether there is a solution in which `assumed` hold. What a stopped call has learnt is kept.
    pub fn solve(&mut self, assumed: &[Lit], budget: &Budget) -> Limited<bool> {
        let before = self.solver.num_propagations();
        let mut meter = Meter {
            budget,
            interrupt: self.solver.cb().get_handle(),
            stop: None,
            levels: 0,
            trail: self.solver.proved_at_lvl_0().len(),
            counted: 0,
        };
        let outcome = self.solver.solve_limited_th(&mut meter, assumed);
        let propagations = (self.solver.num_propagations() - before) as usize;
        meter.spend(PROPAGATION * propagations.saturating_sub(meter.counted));
        match meter.stop {
            Some(stop) if outcome == lbool::UNDEF => Err(stop),
            _ => Ok(outcome == lbool::TRUE),
        }
    }

    /// The value of `lit` in the solution that was just found.
    pub fn holds(&self, lit: Lit) -> bool {
        self.solver.value_lit(lit) == lbool::TRUE
    }
}

/// Charges the solver's work as it goes. The solver shows its state only to a theory, so this is one with no axioms.
struct Meter<'a> {
    budget: &'a Budget,
    interrupt: AsyncInterruptHandle,
    stop: Option<Stop>,
    levels: usize,
    /// The assignments at the last decision.
    trail: usize,
    /// The propagations that were charged. Those that ended in a conflict are seen only afterwards.
    counted: usize,
}

impl Meter<'_> {
    fn spend(&mut self, steps: usize) {
        if let Err(stop) = self.budget.spend(steps) {
            self.stop = Some(stop);
            self.interrupt.interrupt_async();
        }
    }
}

impl Theory for Meter<'_> {
    fn partial_check(&mut self, state: &mut TheoryArg<'_>) {
        let change = state.model().len().abs_diff(self.trail);
        self.trail = state.model().len();
        self.counted += change;
        self.spend(PROPAGATION * (1 + change));
    }

    fn final_check(&mut self, _: &mut TheoryArg<'_>) {}

    fn create_level(&mut self) {
        self.levels += 1;
    }

    fn pop_levels(&mut self, levels: usize) {
        self.levels -= levels;
        self.spend(BACKJUMP);
    }

    fn n_levels(&self) -> usize {
        self.levels
    }

    fn explain_propagation(&mut self, _: Lit) -> &[Lit] {
        unreachable!("the meter propagates nothing")
    }
}
