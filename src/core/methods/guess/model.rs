//! The clauses that say that some facts are a model.
//!
//! Only the facts that a rule could ask for get a variable. An existential rule *chooses* its values in a finite pool of
//! terms. Where its nulls cannot feed it and there is no egd, new nulls are as good as any choice, so it takes those.

use super::circuit::{Bound, Circuit, Role};
use super::strata::{SkolemNulls, Strata, values};
use super::table::{Facts, Matcher, Table};
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Cq, Egd, Map, Rule, Term, variables};
use crate::methods::classify::Positions;

/// What a model has to satisfy.
pub struct Axioms {
    strata: Strata,
    /// For each rule, whether it chooses.
    chooses: Vec<bool>,
    role: Role,
    egds: Vec<Egd>,
    /// Boolean queries that must be false.
    forbidden: Vec<Cq>,
    tasks: Vec<Task>,
}

/// A part of the grounding. One that a budget stops is done again.
#[derive(Clone, Copy)]
enum Task {
    /// Finds the facts that a recursive stratum could ask for.
    Widen(usize),
    Rule(usize),
    Egd(usize),
    Forbid(usize),
}

impl Axioms {
    pub fn new(rules: &[Rule], egds: Vec<Egd>, forbidden: Vec<Cq>) -> Axioms {
        let strata = Strata::new(rules);
        let may_merge = |rule: &Rule| !rule.is_full() && !egds.is_empty();
        let mut chooses: Vec<bool> = strata.rules.iter().map(may_merge).collect();
        for at in Positions::new(&strata.rules).rules_on_cycles() {
            chooses[at] = true;
        }
        let mut tasks = Vec::new();
        for (at, stratum) in strata.strata.iter().enumerate() {
            tasks.extend(stratum.is_recursive.then_some(Task::Widen(at)));
            tasks.extend(stratum.rules.clone().map(Task::Rule));
        }
        tasks.extend((0..egds.len()).map(Task::Egd));
        tasks.extend((0..forbidden.len()).map(Task::Forbid));
        Axioms {
            role: if chooses.contains(&true) {
                Role::Guessed
            } else {
                Role::Implied
            },
            strata,
            chooses,
            egds,
            forbidden,
            tasks,
        }
    }

    /// Whether a larger pool can allow more models.
    pub fn has_choices(&self) -> bool {
        self.role == Role::Guessed
    }

    /// The role of the model's facts: without choices, they all follow from the database.
    pub fn role(&self) -> Role {
        self.role
    }

    pub fn has_egds(&self) -> bool {
        !self.egds.is_empty()
    }

    /// Whether some database may have no model.
    pub fn can_fail(&self) -> bool {
        self.has_egds() || !self.forbidden.is_empty()
    }

    pub fn constants(&self) -> impl Iterator<Item = Term> + '_ {
        let of_rules = self.strata.rules.iter().flat_map(|rule| rule.constants());
        let of_egds = self.egds.iter().flat_map(Egd::constants);
        let of_queries = self.forbidden.iter().flat_map(Cq::terms);
        of_rules
            .chain(of_egds)
            .chain(of_queries.filter(|term| term.is_const()))
    }
}

pub struct Model {
    pub facts: Facts,
    pool: Vec<Term>,
    nulls: SkolemNulls,
    /// How many tasks are done.
    done: usize,
    /// For each rule, how many facts its body had when it was last widened.
    widened: Vec<Option<usize>>,
}

impl Model {
    /// A model that is to extend `facts`. Its own nulls start at `first_null`.
    pub fn new(axioms: &Axioms, facts: Facts, pool: Vec<Term>, first_null: usize) -> Model {
        Model {
            facts,
            pool,
            nulls: SkolemNulls::starting_at(first_null),
            done: 0,
            widened: vec![None; axioms.chooses.len()],
        }
    }

    /// Writes the clauses that are still missing.
    pub fn ground(
        &mut self,
        axioms: &Axioms,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Limited<()> {
        while let Some(&task) = axioms.tasks.get(self.done) {
            match task {
                Task::Widen(stratum) => self.widen(axioms, stratum, circuit, budget)?,
                Task::Rule(at) => self.satisfy(axioms, at, circuit, budget)?,
                Task::Egd(at) => self.keep_apart(&axioms.egds[at], circuit, budget)?,
                Task::Forbid(at) => {
                    let mut matcher = self.matcher(Some(Bound::Upper), circuit, budget);
                    let table = matcher.matches(axioms.forbidden[at].body(), &[])?;
                    for row in 0..table.len() {
                        circuit.require(table.condition(row), &[], budget)?;
                    }
                }
            }
            self.done += 1;
        }
        Ok(())
    }

    pub fn matcher<'a>(
        &'a self,
        bound: Option<Bound>,
        circuit: &'a mut Circuit,
        budget: &'a Budget,
    ) -> Matcher<'a> {
        Matcher {
            facts: &self.facts,
            circuit,
            bound,
            budget,
        }
    }

    fn widen(
        &mut self,
        axioms: &Axioms,
        stratum: usize,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Limited<()> {
        let mut is_stable = false;
        while !is_stable {
            is_stable = true;
            for at in axioms.strata.strata[stratum].rules.clone() {
                let rule = &axioms.strata.rules[at];
                budget.spend(1 + rule.body().len())?;
                let size = rule.body().iter().map(|it| self.facts.count(it.pred)).sum();
                if self.widened[at] == Some(size) {
                    continue;
                }
                let mut matcher = self.matcher(None, circuit, budget);
                let triggers = matcher.matches(rule.body(), &rule.frontier())?;
                if axioms.chooses[at] {
                    self.offer_choices(rule, &triggers, circuit, budget)?;
                } else {
                    self.each_conclusion(at, rule, &triggers, |facts, fact, _| {
                        facts.admit(fact, axioms.role(), circuit, budget).map(drop)
                    })?;
                }
                self.widened[at] = Some(size);
                is_stable = false;
            }
        }
        Ok(())
    }

    /// Calls `conclude` on each head atom of a rule that does not choose, with the row of its trigger.
    fn each_conclusion(
        &mut self,
        place: usize,
        rule: &Rule,
        triggers: &Table,
        mut conclude: impl FnMut(&mut Facts, &Atom, usize) -> Limited<()>,
    ) -> Limited<()> {
        let frontier = rule.frontier();
        let mut binding = vec![Term::UNBOUND; rule.var_count()];
        for row in 0..triggers.len() {
            triggers.bind(row, &mut binding);
            if !rule.is_full() {
                self.nulls
                    .bind(place, rule, &values(&frontier, &binding), &mut binding);
            }
            for atom in rule.head() {
                conclude(&mut self.facts, &atom.under(&binding), row)?;
            }
        }
        Ok(())
    }

    /// Gives a variable to each head atom under each choice.
    fn offer_choices(
        &mut self,
        rule: &Rule,
        triggers: &Table,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Limited<()> {
        let mut binding = vec![Term::UNBOUND; rule.var_count()];
        for atom in rule.head() {
            let mut open = variables([atom]);
            open.retain(|var| rule.existentials().contains(var));
            let choices = self.pool.len().saturating_pow(open.len() as u32);
            for row in 0..triggers.len() {
                triggers.bind(row, &mut binding);
                for mut choice in 0..choices {
                    for &var in &open {
                        binding[var] = self.pool[choice % self.pool.len()];
                        choice /= self.pool.len();
                    }
                    self.facts
                        .admit(&atom.under(&binding), Role::Guessed, circuit, budget)?;
                }
            }
        }
        Ok(())
    }

    fn satisfy(
        &mut self,
        axioms: &Axioms,
        place: usize,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Limited<()> {
        let rule = &axioms.strata.rules[place];
        let frontier = rule.frontier();
        let mut matcher = self.matcher(Some(Bound::Upper), circuit, budget);
        let triggers = matcher.matches(rule.body(), &frontier)?;
        if !axioms.chooses[place] {
            return self.each_conclusion(place, rule, &triggers, |facts, fact, row| {
                let lit = facts.admit(fact, axioms.role(), circuit, budget)?;
                circuit.require(triggers.condition(row), &[lit], budget)
            });
        }
        self.offer_choices(rule, &triggers, circuit, budget)?;
        let mut matcher = self.matcher(Some(Bound::Lower), circuit, budget);
        let heads = matcher.extend(triggers.unconditional(), rule.head(), &frontier)?;
        let mut binding = vec![Term::UNBOUND; rule.var_count()];
        let mut satisfied = Map::default();
        for row in 0..heads.len() {
            heads.bind(row, &mut binding);
            let lit = circuit.all(heads.condition(row), Bound::Lower, budget)?;
            satisfied.insert(values(&frontier, &binding), lit);
        }
        for row in 0..triggers.len() {
            triggers.bind(row, &mut binding);
            let head = satisfied.get(&values(&frontier, &binding)).copied();
            circuit.require(triggers.condition(row), head.as_slice(), budget)?;
        }
        Ok(())
    }

    /// Forbids each match of the body that would equate two terms.
    fn keep_apart(&self, egd: &Egd, circuit: &mut Circuit, budget: &Budget) -> Limited<()> {
        let sides = egd.equalities().as_flattened();
        let compared = Vec::from_iter(sides.iter().filter_map(|side| side.as_var()));
        let mut matcher = self.matcher(Some(Bound::Upper), circuit, budget);
        let table = matcher.matches(egd.body(), &compared)?;
        let mut binding = vec![Term::UNBOUND; egd.var_count()];
        for row in 0..table.len() {
            table.bind(row, &mut binding);
            if egd.unmet(&binding).next().is_some() {
                circuit.require(table.condition(row), &[], budget)?;
            }
        }
        Ok(())
    }
}
