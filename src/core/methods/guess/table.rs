//! Joins over facts that may or may not hold.
//!
//! Each fact has a literal, and each row of a join the condition under which it is a match. A variable is projected
//! away as soon as it is needed no more, and the rows that then coincide share one gate. So over `d` terms a path of
//! any length costs about `d³` clauses for each atom, where listing its ground instances costs a power of its length.

use super::circuit::{Bound, Circuit, Conjunction, Lit, Role};
use crate::budget::{Budget, Limited};
use crate::engine::{Instance, Relation};
use crate::logic::{Atom, Map, OrderedSet, Pred, Term, Tuple, Ucq, variables};

/// The steps that a row counts for, besides its width.
const ROW: usize = 4;

/// The facts that may hold, each with its literal.
#[derive(Clone, Default)]
pub struct Facts {
    possible: Instance,
    /// In the order of the rows.
    lits: Map<Pred, Vec<Lit>>,
}

impl Facts {
    pub fn get(&self, fact: &Atom) -> Option<Lit> {
        let at = self.possible.relation(fact.pred)?.position(&fact.args)?;
        Some(self.lits[&fact.pred][at])
    }

    pub fn set(&mut self, fact: &Atom, lit: Lit) {
        let relation = self.possible.relation_mut(fact.pred);
        let lits = self.lits.entry(fact.pred).or_default();
        if let Some(at) = relation.position(&fact.args) {
            lits[at] = lit;
        } else {
            relation.push_new(&fact.args);
            lits.push(lit);
        }
    }

    /// The literal of `fact`, which is a new variable if it had none.
    pub fn admit(
        &mut self,
        fact: &Atom,
        role: Role,
        circuit: &mut Circuit,
        budget: &Budget,
    ) -> Limited<Lit> {
        budget.spend(ROW + fact.args.len() / 4)?;
        if let Some(lit) = self.get(fact) {
            return Ok(lit);
        }
        let lit = circuit.variable(role, budget)?;
        self.set(fact, lit);
        Ok(lit)
    }

    pub fn count(&self, pred: Pred) -> usize {
        self.possible.count(pred)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Atom, Lit)> + '_ {
        let lits = self.possible.preds().flat_map(|pred| &self.lits[&pred]);
        self.possible.facts().zip(lits.copied())
    }

    /// The facts of the solution that was just found.
    pub fn chosen(&self, circuit: &Circuit) -> Instance {
        let chosen = self.iter().filter(|&(_, lit)| circuit.holds(lit));
        chosen.map(|(fact, _)| fact).collect()
    }
}

/// Values for some variables, each row with its condition.
pub struct Table {
    vars: OrderedSet<usize>,
    /// The rows end to end.
    terms: Vec<Term>,
    conditions: Vec<Conjunction>,
}

/// The rows of a table, grouped by their values in some columns.
struct Groups {
    keys: Relation,
    members: Vec<Vec<usize>>,
}

impl Table {
    fn new(vars: OrderedSet<usize>) -> Table {
        Table {
            vars,
            terms: Vec::new(),
            conditions: Vec::new(),
        }
    }

    /// The one match of no atoms.
    fn unit() -> Table {
        Table {
            conditions: vec![Conjunction::new()],
            ..Table::new(OrderedSet::default())
        }
    }

    pub fn len(&self) -> usize {
        self.conditions.len()
    }

    pub fn row(&self, at: usize) -> &[Term] {
        &self.terms[at * self.vars.len()..][..self.vars.len()]
    }

    pub fn condition(&self, at: usize) -> &[Lit] {
        &self.conditions[at]
    }

    /// Gives the table's variables their values in a row.
    pub fn bind(&self, at: usize, binding: &mut [Term]) {
        for (&var, &value) in self.vars.iter().zip(self.row(at)) {
            binding[var] = value;
        }
    }

    /// The same rows with no conditions.
    pub fn unconditional(&self) -> Table {
        Table {
            vars: self.vars.clone(),
            terms: self.terms.clone(),
            conditions: vec![Conjunction::new(); self.len()],
        }
    }

    fn push(
        &mut self,
        row: impl IntoIterator<Item = Term>,
        condition: Conjunction,
        budget: &Budget,
    ) -> Limited<()> {
        budget.spend(ROW + (self.vars.len() + condition.len()) / 2)?;
        self.terms.extend(row);
        self.conditions.push(condition);
        Ok(())
    }

    fn columns(&self, vars: &OrderedSet<usize>) -> Vec<usize> {
        let column = |var| self.vars.get_index_of(var);
        vars.iter().filter_map(column).collect()
    }

    fn groups(&self, vars: &OrderedSet<usize>, budget: &Budget) -> Limited<Groups> {
        let columns = self.columns(vars);
        let mut keys = Relation::new(columns.len());
        let mut members = Vec::new();
        let mut key = Vec::new();
        for at in 0..self.len() {
            budget.spend(ROW + columns.len() / 4)?;
            key.clear();
            key.extend(columns.iter().map(|&column| self.row(at)[column]));
            let group = keys.position(&key).unwrap_or_else(|| {
                keys.push_new(&key);
                members.push(Vec::new());
                members.len() - 1
            });
            members[group].push(at);
        }
        Ok(Groups { keys, members })
    }

    fn join(&self, other: &Table, budget: &Budget) -> Limited<Table> {
        let shared = &self.vars & &other.vars;
        let groups = other.groups(&shared, budget)?;
        let key_columns = self.columns(&shared);
        let new_columns = other.columns(&(&other.vars - &self.vars));
        let mut joined = Table::new(&self.vars | &other.vars);
        let mut key = Vec::new();
        for at in 0..self.len() {
            budget.spend(ROW)?;
            key.clear();
            key.extend(key_columns.iter().map(|&column| self.row(at)[column]));
            let Some(group) = groups.keys.position(&key) else {
                continue;
            };
            for &partner in &groups.members[group] {
                let new = new_columns.iter().map(|&column| other.row(partner)[column]);
                let mut condition = self.conditions[at].clone();
                condition.extend_from_slice(other.condition(partner));
                joined.push(self.row(at).iter().copied().chain(new), condition, budget)?;
            }
        }
        Ok(joined)
    }

    /// About the logarithm of the rows that a join with this table makes of each row of `other`.
    fn fan_out(&self, other: &Table) -> usize {
        let new = self.vars.difference(&other.vars).count();
        let bits = self.len().max(1).ilog2() as usize + 1;
        64 * bits * new / self.vars.len().max(1)
    }
}

/// Finds the matches of atoms among some facts.
pub struct Matcher<'a> {
    pub facts: &'a Facts,
    pub circuit: &'a mut Circuit,
    /// `None` takes each fact that may hold as true, and makes no clause.
    pub bound: Option<Bound>,
    pub budget: &'a Budget,
}

impl Matcher<'_> {
    fn select(&self, atom: &Atom) -> Limited<Table> {
        let vars = variables([atom]);
        let local = atom.map(
            |term| match term.as_var().and_then(|var| vars.get_index_of(&var)) {
                Some(column) => Term::var(column),
                None => term,
            },
        );
        let mut binding = vec![Term::UNBOUND; vars.len()];
        let mut table = Table::new(vars);
        let Some(relation) = self.facts.possible.relation(atom.pred) else {
            return Ok(table);
        };
        for (row, &lit) in relation.rows().zip(&self.facts.lits[&atom.pred]) {
            self.budget.tick()?;
            binding.fill(Term::UNBOUND);
            if local.bind(row, &mut binding) && !self.circuit.is_sure(!lit) {
                let is_open = self.bound.is_some() && !self.circuit.is_sure(lit);
                let condition = is_open.then_some(lit).into_iter().collect();
                table.push(binding.iter().copied(), condition, self.budget)?;
            }
        }
        Ok(table)
    }

    /// Merges the rows that agree on `vars`.
    fn merge(&mut self, table: &Table, vars: OrderedSet<usize>) -> Limited<Table> {
        let groups = table.groups(&vars, self.budget)?;
        let mut merged = Table::new(vars);
        for (key, members) in groups.keys.rows().zip(&groups.members) {
            let cases = Vec::from_iter(members.iter().map(|&at| table.condition(at)));
            let condition = match self.bound {
                Some(bound) => self.circuit.any(&cases, bound, self.budget)?,
                None => Conjunction::new(),
            };
            merged.push(key.iter().copied(), condition, self.budget)?;
        }
        Ok(merged)
    }

    fn project(&mut self, table: Table, is_needed: impl Fn(usize) -> bool) -> Limited<Table> {
        let mut vars = table.vars.clone();
        vars.retain(|&var| is_needed(var));
        if vars.len() == table.vars.len() {
            return Ok(table);
        }
        self.merge(&table, vars)
    }

    /// The values of the `kept` variables in the matches of `atoms`.
    pub fn matches(&mut self, atoms: &[Atom], kept: &[usize]) -> Limited<Table> {
        self.extend(Table::unit(), atoms, kept)
    }

    /// The same for the matches that extend a row of `table`.
    pub fn extend(&mut self, mut table: Table, atoms: &[Atom], kept: &[usize]) -> Limited<Table> {
        self.budget.spend(ROW * (1 + atoms.len()))?;
        if atoms.iter().any(|atom| self.facts.count(atom.pred) == 0) {
            return Ok(Table::new(kept.iter().copied().collect()));
        }
        // For each variable, how many atoms that are still to be joined have it. The result counts as one.
        let mut uses = Map::<usize, usize>::default();
        let in_atoms = atoms.iter().flat_map(|atom| variables([atom]));
        for var in in_atoms.chain(kept.iter().copied()) {
            *uses.entry(var).or_default() += 1;
        }
        let mut waiting = Vec::new();
        for atom in atoms {
            self.budget.spend(16 * ROW)?;
            let rows = self.select(atom)?;
            waiting.push(self.project(rows, |var| uses[&var] > 1 || table.vars.contains(&var))?);
        }
        while let Some(next) = (0..waiting.len()).min_by_key(|&at| {
            let is_apart = waiting[at].vars.is_disjoint(&table.vars);
            (
                is_apart && !waiting[at].vars.is_empty(),
                waiting[at].fan_out(&table),
            )
        }) {
            self.budget.spend(ROW * waiting.len())?;
            let rows = waiting.remove(next);
            for &var in &rows.vars {
                uses.entry(var).and_modify(|uses| *uses -= 1);
            }
            let joined = table.join(&rows, self.budget)?;
            table = self.project(joined, |var| uses[&var] > 0)?;
        }
        Ok(table)
    }

    /// The tuples that may be answers of `query` and that `is_wanted` accepts, each with its condition.
    pub fn answers(
        &mut self,
        query: &Ucq,
        is_wanted: impl Fn(&[Term]) -> bool,
    ) -> Limited<Vec<(Tuple, Conjunction)>> {
        let mut all = Table::new((0..query.arity()).collect());
        for cq in query.disjuncts() {
            let table = self.matches(cq.body(), &Vec::from_iter(0..cq.answer_vars()))?;
            let mut binding = vec![Term::UNBOUND; cq.var_count()];
            for at in 0..table.len() {
                table.bind(at, &mut binding);
                let answer: Tuple = cq.head().iter().map(|term| term.under(&binding)).collect();
                if is_wanted(&answer) {
                    all.push(answer, table.condition(at).into(), self.budget)?;
                }
            }
        }
        let merged = self.merge(&all, all.vars.clone())?;
        let answer = |at| (merged.row(at).into(), merged.condition(at).into());
        Ok((0..merged.len()).map(answer).collect())
    }
}
