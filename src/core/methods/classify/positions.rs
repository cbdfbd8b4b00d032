//! Where nulls can travel: weak and joint acyclicity, affected positions and ranks.

use smallvec::SmallVec;

use super::Edge;
use super::graph::{Graph, find_cycle};
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Map, OrderedSet, Pred, Rule, Set, Term};

/// An argument place of a predicate, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position(pub Pred, pub usize);

/// Why some rules are not shy.
pub struct Meeting {
    pub rule: usize,
    /// One variable that two body atoms share, or two that come from different body atoms and reach the head.
    pub vars: Vec<usize>,
    /// The existential variable, as rule and variable, whose nulls they can be.
    pub source: (usize, usize),
}

/// A variable of a rule, with the numbers of the positions at which it stands.
struct Variable {
    rule: usize,
    body: SmallVec<[usize; 2]>,
    head: SmallVec<[usize; 2]>,
}

/// The dependency graph of positions. To keep it linear in size, a plain edge passes through a node for its
/// variable, and a special edge also through one for its rule. The rules come first, then the variables.
pub struct Positions<'a> {
    rules: &'a [Rule],
    positions: OrderedSet<Position>,
    variables: Vec<Variable>,
    /// Where each rule's variables begin.
    starts: Vec<usize>,
    graph: Graph,
    /// For each node, whether it lies on a cycle.
    cyclic: Vec<bool>,
}

impl<'a> Positions<'a> {
    pub fn new(rules: &'a [Rule]) -> Self {
        let (mut positions, mut variables, mut starts) =
            (OrderedSet::default(), Vec::new(), Vec::new());
        for (at, rule) in rules.iter().enumerate() {
            let start = variables.len();
            starts.push(start);
            let unplaced = |_| Variable {
                rule: at,
                body: SmallVec::new(),
                head: SmallVec::new(),
            };
            variables.extend((0..rule.var_count()).map(unplaced));
            for (var, position) in rule.body().iter().flat_map(occurrences) {
                variables[start + var]
                    .body
                    .push(positions.insert_full(position).0);
            }
            for (var, position) in rule.head().iter().flat_map(occurrences) {
                variables[start + var]
                    .head
                    .push(positions.insert_full(position).0);
            }
        }
        let base = rules.len() + variables.len();
        let mut edges = Vec::new();
        for (at, variable) in variables
            .iter()
            .enumerate()
            .filter(|(_, variable)| !variable.head.is_empty())
        {
            let node = if variable.body.is_empty() {
                variable.rule
            } else {
                rules.len() + at
            };
            edges.extend(
                variable
                    .body
                    .iter()
                    .map(|&position| (base + position, node)),
            );
            edges.extend(
                variable
                    .head
                    .iter()
                    .map(|&position| (node, base + position)),
            );
            edges.extend((node != variable.rule).then_some((node, variable.rule)));
        }
        let graph = Graph::new(base + positions.len(), edges);
        Positions {
            rules,
            positions,
            variables,
            starts,
            cyclic: graph.on_cycle(),
            graph,
        }
    }

    fn first_position(&self) -> usize {
        self.rules.len() + self.variables.len()
    }

    /// The positions of the rules whose special edges lie on a cycle.
    pub fn rules_on_cycles(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.rules.len()).filter(|&rule| self.cyclic[rule])
    }

    /// A cycle through a special edge. The rules are weakly acyclic if there is none.
    pub fn special_cycle(&self) -> Option<Vec<Edge<Position>>> {
        let mut nodes = self.graph.cycle_through(self.rules_on_cycles().next()?)?;
        nodes.rotate_right(2);
        nodes.push(nodes[0]);
        let base = self.first_position();
        let stops: Vec<usize> = (0..nodes.len()).filter(|&at| nodes[at] >= base).collect();
        let flow = |pair: &[usize]| Edge {
            from: self.positions[nodes[pair[0]] - base],
            to: self.positions[nodes[pair[1]] - base],
            rule: self.variables[nodes[pair[0] + 1] - self.rules.len()].rule,
            special: pair[1] - pair[0] == 3,
        };
        Some(stops.windows(2).map(flow).collect())
    }

    /// The variables, among all the rules', that can be bound to a null of one of the `sources`.
    fn reach(&self, sources: impl Iterator<Item = usize>, budget: &Budget) -> Limited<Vec<usize>> {
        let mut todo: Vec<usize> = sources
            .flat_map(|var| self.variables[var].head.iter().copied())
            .collect();
        let (mut seen, mut hits, mut reached) = (Set::default(), Map::default(), Vec::new());
        while let Some(position) = todo.pop() {
            if !seen.insert(position) {
                continue;
            }
            for var in self
                .graph
                .successors(self.first_position() + position)
                .map(|node| node - self.rules.len())
            {
                budget.tick()?;
                let hits = hits.entry(var).or_insert(0);
                *hits += 1;
                if *hits == self.variables[var].body.len() {
                    reached.push(var);
                    todo.extend(&self.variables[var].head);
                }
            }
        }
        Ok(reached)
    }

    fn existentials(&self, rule: usize) -> impl Iterator<Item = usize> + '_ {
        self.rules[rule]
            .existentials()
            .map(move |var| self.starts[rule] + var)
    }

    /// A cycle of existential variables, as rule and variable, in which a null of each can reach the frontier of
    /// the next one's rule. The rules are jointly acyclic if there is none.
    pub fn joint_cycle(&self, budget: &Budget) -> Limited<Option<Vec<(usize, usize)>>> {
        // Such a cycle follows special cycles, so the other rules need no look.
        let suspects: OrderedSet<usize> = self
            .rules_on_cycles()
            .flat_map(|rule| self.existentials(rule))
            .collect();
        let cycle = find_cycle(suspects.len(), |node| {
            let reached = self.reach([suspects[node]].into_iter(), budget)?;
            let rules: OrderedSet<usize> = reached
                .into_iter()
                .map(|var| self.variables[var].rule)
                .collect();
            budget.spend(
                rules
                    .iter()
                    .map(|&rule| self.rules[rule].existentials().len() / 16)
                    .sum(),
            )?;
            let fed = rules.into_iter().flat_map(|rule| self.existentials(rule));
            Ok(fed.filter_map(|var| suspects.get_index_of(&var)).collect())
        })?;
        let named = |node: usize| {
            let rule = self.variables[suspects[node]].rule;
            (rule, suspects[node] - self.starts[rule])
        };
        Ok(cycle.map(|cycle| cycle.into_iter().map(named).collect()))
    }

    fn invents(&self, node: usize) -> bool {
        self.rules.get(node).is_some_and(|rule| !rule.is_full())
    }

    /// The existential ones among weakly acyclic rules, in levels: a null reaches the frontier only of later levels.
    pub fn weak_levels(&self) -> Vec<Vec<usize>> {
        self.graph.levels(|node| self.invents(node))
    }

    /// The same for jointly acyclic rules.
    pub fn joint_levels(&self, budget: &Budget) -> Limited<Vec<Vec<usize>>> {
        let mut edges = Vec::new();
        for maker in 0..self.rules.len() {
            for source in self.existentials(maker) {
                let reached = self.reach([source].into_iter(), budget)?;
                let users = reached.into_iter().map(|var| self.variables[var].rule);
                edges.extend(users.map(|user| (maker, user)));
            }
        }
        edges.retain(|&(_, user)| self.invents(user));
        Ok(Graph::new(self.rules.len(), edges).levels(|node| self.invents(node)))
    }

    /// For each rule, the variables of its body that can be bound to nulls.
    pub fn nullable(&self, budget: &Budget) -> Limited<Vec<Vec<usize>>> {
        let sources = || (0..self.rules.len()).flat_map(|rule| self.existentials(rule));
        let carriers = self.reach(sources(), budget)?.into_iter().chain(sources());
        let affected: Set<usize> = carriers
            .flat_map(|var| self.variables[var].head.iter().copied())
            .collect();
        let exposed = |variable: &Variable| {
            variable
                .body
                .iter()
                .all(|position| affected.contains(position))
        };
        let of_rule = |(rule, &start): (&Rule, &usize)| {
            rule.universals()
                .filter(|var| exposed(&self.variables[start + var]))
                .collect()
        };
        Ok(self.rules.iter().zip(&self.starts).map(of_rule).collect())
    }

    /// The first rule in which no atom holds all the variables that can be bound to nulls, with those variables.
    /// The rules are weakly guarded if there is none.
    pub fn weakly_unguarded(&self, budget: &Budget) -> Limited<Option<(usize, Vec<usize>)>> {
        let mut nullable = self.nullable(budget)?.into_iter().enumerate();
        Ok(nullable
            .find(|(at, vars)| !vars.is_empty() && self.rules[*at].atom_holding(vars).is_none()))
    }

    /// The first rule that has no *ward*, with its variables that can be nulls and reach the head. A ward is a body atom
    /// that holds all those, and shares no variable that can be a null with another. The rules are warded if there is none.
    pub fn unwarded(&self, budget: &Budget) -> Limited<Option<(usize, Vec<usize>)>> {
        for (at, (rule, nullable)) in self.rules.iter().zip(self.nullable(budget)?).enumerate() {
            budget.spend(rule.body().len() * nullable.len())?;
            let dangerous: Vec<usize> = nullable
                .iter()
                .copied()
                .filter(|&var| self.reaches_head(at, var))
                .collect();
            let shared: Vec<usize> = nullable
                .into_iter()
                .filter(|&var| holders(rule, var).len() > 1)
                .collect();
            let is_ward = |atom: &Atom| {
                dangerous.iter().all(|&var| atom.has(Term::var(var)))
                    && !shared.iter().any(|&var| atom.has(Term::var(var)))
            };
            if !dangerous.is_empty() && !rule.body().iter().any(is_ward) {
                return Ok(Some((at, dangerous)));
            }
        }
        Ok(None)
    }

    fn reaches_head(&self, rule: usize, var: usize) -> bool {
        !self.variables[self.starts[rule] + var].head.is_empty()
    }

    /// A rule that can bring the nulls of one existential variable together from two body atoms. The rules are shy if
    /// there is none.
    pub fn meeting(&self, budget: &Budget) -> Limited<Option<Meeting>> {
        let mut joining = self
            .nullable(budget)?
            .into_iter()
            .enumerate()
            .collect::<Vec<_>>();
        joining.retain(|(at, nullable)| !nullable.is_empty() && !self.rules[*at].is_linear());
        let sources = (0..self.rules.len())
            .flat_map(|rule| self.existentials(rule))
            .filter(|_| !joining.is_empty());
        for source in sources {
            let carriers = self
                .reach([source].into_iter(), budget)?
                .into_iter()
                .chain([source]);
            let invaded: Set<usize> = carriers
                .flat_map(|var| self.variables[var].head.iter().copied())
                .collect();
            for &(at, ref nullable) in &joining {
                budget.spend(nullable.len() * self.rules[at].body().len())?;
                let is_attacked = |&var: &usize| {
                    self.variables[self.starts[at] + var]
                        .body
                        .iter()
                        .all(|it| invaded.contains(it))
                };
                let (rule, attacked) = (
                    &self.rules[at],
                    Vec::from_iter(nullable.iter().copied().filter(is_attacked)),
                );
                let join = attacked
                    .iter()
                    .find(|&&var| holders(rule, var).len() > 1)
                    .map(|&var| vec![var]);
                let mut kept = attacked
                    .iter()
                    .copied()
                    .filter(|&var| self.reaches_head(at, var));
                let pair = || {
                    let first = kept.next()?;
                    Some(vec![
                        first,
                        kept.find(|&var| holders(rule, var) != holders(rule, first))?,
                    ])
                };
                if let Some(vars) = join.or_else(pair) {
                    let maker = self.variables[source].rule;
                    return Ok(Some(Meeting {
                        rule: at,
                        vars,
                        source: (maker, source - self.starts[maker]),
                    }));
                }
            }
        }
        Ok(None)
    }

    /// The first of these variables that stands only at body positions of infinite rank.
    /// The rules are weakly sticky if no marked join variable does.
    pub fn first_unbounded(
        &self,
        mut vars: impl Iterator<Item = (usize, usize)>,
    ) -> Option<(usize, usize)> {
        let infinite = self.graph.reachable(self.rules_on_cycles());
        vars.find(|&(rule, var)| {
            self.variables[self.starts[rule] + var]
                .body
                .iter()
                .all(|&position| infinite[self.first_position() + position])
        })
    }
}

/// The body atoms that hold `var`.
fn holders(rule: &Rule, var: usize) -> Set<&Atom> {
    rule.body()
        .iter()
        .filter(|atom| atom.has(Term::var(var)))
        .collect()
}

pub(super) fn occurrences(atom: &Atom) -> impl Iterator<Item = (usize, Position)> + '_ {
    atom.args
        .iter()
        .enumerate()
        .filter_map(|(place, term)| Some((term.as_var()?, Position(atom.pred, place))))
}
