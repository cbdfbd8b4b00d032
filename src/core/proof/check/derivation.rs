//! Checks that a sequent follows from others, by the steps that are given.
//!
//! The first branch assumes the sequent's body. A step either applies an axiom to facts of the current branch, which
//! opens a branch for each of its cases, or closes the branch with one of the sequent's cases. A branch that equates two
//! constants takes no step. In the end no branch may be open.

use rustc_hash::FxHashMap;

use super::branch::{Branch, Mark};
use super::refusal::{Checked, Refusal, require};
use crate::budget::Budget;
use crate::proof::syntax::*;

/// A step as it was carried out, for showing it.
pub struct Replayed {
    pub action: Move,
    /// The facts that it names.
    pub premises: Vec<Atom>,
    /// The possible cases that it leads to.
    pub cases: Vec<Vec<Atom>>,
}

/// A branch that is still to be done: what it adds to an earlier state.
struct Open {
    mark: Mark,
    atoms: Vec<Atom>,
    /// The unknowns from this number on are unused.
    fresh: u32,
}

type Binding = FxHashMap<u32, Term>;

/// Extends `binding` so that it sends `pattern` to `term`. The variables below `fixed` stand for themselves.
fn bind(branch: &Branch, binding: &mut Binding, fixed: u32, pattern: Term, term: Term) -> bool {
    match pattern {
        Term::Var(var) if var >= fixed => *binding.entry(var).or_insert(term) == term,
        _ => branch.resolve(pattern) == term,
    }
}

/// The binding under which `atoms` are the facts at `places`, and their equations hold.
fn instance(branch: &Branch, atoms: &[Atom], fixed: u32, places: &[usize]) -> Checked<Binding> {
    let mut binding = Binding::default();
    let proper = atoms.iter().filter(|atom| !atom.is_equation());
    require(
        proper.clone().count() == places.len(),
        "it names too many or too few facts",
    )?;
    for (atom, &place) in proper.zip(places) {
        let fact = branch.fact(place);
        let fact = fact.ok_or_else(|| Refusal::flaw("it names a fact that the branch lacks"))?;
        let mut pairs = atom.args.iter().zip(&fact.args);
        let fits = atom.pred == fact.pred
            && atom.args.len() == fact.args.len()
            && pairs.all(|(&pattern, &term)| bind(branch, &mut binding, fixed, pattern, term));
        require(fits, "a fact does not fit its atom")?;
    }
    for equation in atoms.iter().filter(|atom| atom.is_equation()) {
        let value = match equation.args[0] {
            Term::Var(var) if var >= fixed => binding.get(&var).copied(),
            term => Some(branch.resolve(term)),
        };
        let holds = value.is_some_and(|it| bind(branch, &mut binding, fixed, equation.args[1], it));
        require(holds, "an equation does not hold")?;
    }
    Ok(binding)
}

/// The cases of `axiom` under a binding of its body, with unknowns from `fresh` on for its existential variables.
fn cases(axiom: &Sequent, binding: &Binding, fresh: u32) -> Checked<Vec<Vec<Atom>>> {
    let mut is_bound = true;
    let mut value = |var: u32| match var.checked_sub(axiom.fixed) {
        Some(existential) => Term::Var(fresh + existential),
        None => binding.get(&var).copied().unwrap_or_else(|| {
            is_bound = false;
            Term::Var(var)
        }),
    };
    let case = |case: &Vec<Atom>| case.iter().map(|it| it.substitute(&mut value)).collect();
    let cases = axiom.cases.iter().map(case).collect();
    require(is_bound, "a universal variable of a claim is in no premise")?;
    Ok(cases)
}

struct Run<'a> {
    axioms: &'a [Sequent],
    goal: &'a Sequent,
    budget: &'a Budget,
    branch: Branch,
    /// The next branch is the last.
    open: Vec<Open>,
}

impl Run<'_> {
    /// Opens a branch for each possible case, and gives those cases.
    fn split(&mut self, cases: Vec<Vec<Atom>>, fresh: u32) -> Checked<&[Open]> {
        let mark = self.branch.mark();
        let first = self.open.len();
        for atoms in cases.into_iter().rev() {
            if self.branch.assume(&atoms, self.budget)? {
                let fresh = fresh.max(bound(&atoms));
                require(fresh < u32::MAX / 2, "it has too many unknowns")?;
                self.open.push(Open { mark, atoms, fresh });
            }
            self.branch.back_to(mark);
        }
        Ok(&self.open[first..])
    }

    fn step(&mut self, step: &Step, log: Option<&mut Vec<Replayed>>) -> Checked<()> {
        let open = self.open.pop();
        let open = open.ok_or_else(|| Refusal::flaw("no branch is open"))?;
        self.branch.back_to(open.mark);
        self.branch.assume(&open.atoms, self.budget)?;
        self.budget.spend(1 + step.facts.len())?;
        let cases = match step.action {
            Move::Close(case) => {
                let case = self.goal.cases.get(case);
                let case = case.ok_or_else(|| Refusal::flaw("there is no such case"))?;
                instance(&self.branch, case, self.goal.fixed, &step.facts)?;
                Vec::new()
            }
            Move::Apply(number) => {
                let axiom = self.axioms.get(number);
                let axiom = axiom.ok_or_else(|| Refusal::flaw("there is no such rule or claim"))?;
                let binding = instance(&self.branch, &axiom.body, 0, &step.facts)?;
                cases(axiom, &binding, open.fresh)?
            }
        };
        let opened = self.split(cases, open.fresh)?;
        if let Some(log) = log {
            let cases = opened.iter().rev().map(|it| it.atoms.clone()).collect();
            let premises = step.facts.iter().filter_map(|&at| self.branch.fact(at));
            log.push(Replayed {
                action: step.action,
                premises: premises.collect(),
                cases,
            });
        }
        Ok(())
    }
}

fn run(
    axioms: &[Sequent],
    goal: &Sequent,
    steps: &[Step],
    budget: &Budget,
    mut log: Option<&mut Vec<Replayed>>,
) -> Checked<()> {
    let mut run = Run {
        axioms,
        goal,
        budget,
        branch: Branch::default(),
        open: Vec::new(),
    };
    run.split(vec![goal.body.clone()], goal.fixed)?;
    for (number, step) in steps.iter().enumerate() {
        run.step(step, log.as_deref_mut())
            .map_err(|it| it.within(format!("step {number}")))?;
    }
    require(run.open.is_empty(), "a branch is left open")
}

/// Confirms that `steps` derive `goal` from `axioms`.
pub fn check(axioms: &[Sequent], goal: &Sequent, steps: &[Step], budget: &Budget) -> Checked<()> {
    run(axioms, goal, steps, budget, None)
}

/// As [`check`], and says what each step does.
pub fn replay(
    axioms: &[Sequent],
    goal: &Sequent,
    steps: &[Step],
    budget: &Budget,
) -> Checked<Vec<Replayed>> {
    let mut log = Vec::new();
    run(axioms, goal, steps, budget, Some(&mut log))?;
    Ok(log)
}
