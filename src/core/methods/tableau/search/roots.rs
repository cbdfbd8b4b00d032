//! Firing the rules for named individuals, and the keys.

use super::basis::Basis;
use super::graph::{Id, Status};
use super::state::{Halt, Search, Step};
use crate::budget::Doubt;
use crate::budget::Limited;
use crate::logic::{Map, OrderedMap};
use crate::methods::tableau::program::{Link, Pattern};
use crate::methods::tableau::values::Size;

/// What a variable stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Element {
    Node(Id),
    /// The only value of a cell.
    Value(u32),
}

type Table = OrderedMap<Element, Vec<(Element, Basis)>>;

/// The pairs of each link that the rules read.
struct Tables {
    individuals: Vec<Id>,
    pairs: Map<Link, Table>,
}

type Match = (Vec<Option<Element>>, Vec<Basis>);

impl Search<'_> {
    fn table(&mut self, link: Link, individuals: &[Id]) -> Limited<Table> {
        let forward = if link.index().is_multiple_of(2) {
            link
        } else {
            link.inverted()
        };
        let mut pairs = Vec::new();
        for &id in individuals {
            self.budget
                .spend(1 + self.graph[id].edges.len() + self.graph[id].label.len() / 4)?;
            for edge in Vec::from_iter(
                self.graph
                    .edges(id)
                    .filter(|edge| self.program.is_below(edge.link, forward)),
            ) {
                let size = |cell| {
                    self.program
                        .values
                        .as_ref()
                        .map(|values| values.cells.size(cell))
                };
                match self.graph[edge.to].cell() {
                    Some((cell, basis)) if size(cell) == Some(Size::Exactly(1)) => {
                        pairs.push((id, Element::Value(cell), self.union(basis, edge.basis)))
                    }
                    // In a small cell, two individuals may be forced to share a value.
                    Some((cell, _))
                        if size(cell)
                            .is_some_and(|size| size.least() < individuals.len() as u64) =>
                    {
                        self.graph.doubts.push((id, Doubt::Datatype))
                    }
                    None if edge.to.index() < self.program.individuals.len() => {
                        pairs.push((id, Element::Node(edge.to), edge.basis))
                    }
                    _ => {}
                }
            }
            if !self.program.reached.is_empty() {
                for (name, basis) in self.graph[id].label.entries().to_vec() {
                    if let Some(&(_, number)) =
                        self.program.reached.get(&name).filter(|it| it.0 == forward)
                    {
                        let (from, merged) = self.graph.resolve(Id::new(number));
                        pairs.push((from, Element::Node(id), self.union(basis, merged)));
                    }
                }
            }
        }
        let mut table = Table::default();
        for (from, to, basis) in pairs {
            let (from, to) = if link == forward {
                (Element::Node(from), to)
            } else {
                (to, Element::Node(from))
            };
            table.entry(from).or_default().push((to, basis));
        }
        Ok(table)
    }

    fn matches(&self, body: &[Pattern], variables: usize, tables: &Tables) -> Limited<Vec<Match>> {
        let mut partial: Vec<Match> = vec![(vec![None; variables], Vec::new())];
        for pattern in body {
            let mut extended = Vec::new();
            for (binding, bases) in &partial {
                let mut extend = |values: &[(usize, Element)], basis| {
                    let mut binding = binding.clone();
                    if values
                        .iter()
                        .all(|&(variable, value)| *binding[variable].get_or_insert(value) == value)
                    {
                        extended.push((binding, [&bases[..], &[basis]].concat()));
                    }
                    self.budget.spend(4)
                };
                match *pattern {
                    Pattern::Member(name, member) => {
                        let bound = binding[member].map(|element| {
                            if let Element::Node(id) = element {
                                vec![id]
                            } else {
                                Vec::new()
                            }
                        });
                        for &id in bound.as_ref().unwrap_or(&tables.individuals) {
                            self.graph[id]
                                .holds(name)
                                .map_or(self.budget.tick(), |basis| {
                                    extend(&[(member, Element::Node(id))], basis)
                                })?;
                        }
                    }
                    Pattern::Edge(link, from, to) => {
                        let table = &tables.pairs[&link];
                        let rows = binding[from].map_or(0..table.len(), |start| {
                            table.get_index_of(&start).map_or(0..0, |at| at..at + 1)
                        });
                        for (&start, ends) in &table[rows] {
                            ends.iter().try_for_each(|&(end, basis)| {
                                extend(&[(from, start), (to, end)], basis)
                            })?;
                        }
                    }
                    Pattern::Same(..) => {}
                }
            }
            partial = extended;
        }
        Ok(partial)
    }

    pub fn fire_root_rules(&mut self) -> Step {
        let individuals = (0..self.program.individuals.len())
            .map(Id::new)
            .filter(|&id| self.graph[id].status == Status::Awake);
        let mut tables = Tables {
            individuals: individuals.collect(),
            pairs: Map::default(),
        };
        let patterns = Vec::from_iter(
            self.program
                .root_rules
                .iter()
                .flat_map(|rule| rule.body.clone()),
        );
        for pattern in patterns {
            if let Pattern::Edge(link, ..) = pattern
                && !tables.pairs.contains_key(&link)
            {
                let table = self.table(link, &tables.individuals)?;
                tables.pairs.insert(link, table);
            }
        }
        for at in 0..self.program.root_rules.len() {
            let rule = &self.program.root_rules[at];
            let head = rule.head.clone();
            for (binding, bases) in self.matches(&rule.body, rule.variables, &tables)? {
                let basis = self.union_all(bases);
                if head.is_empty() {
                    return Err(Halt::Clash(basis));
                }
                head.iter()
                    .try_for_each(|&pattern| self.conclude(pattern, &binding, basis))?;
            }
        }
        Ok(())
    }

    fn conclude(
        &mut self,
        pattern: Pattern,
        binding: &[Option<Element>],
        mut basis: Basis,
    ) -> Step {
        let mut node = |search: &mut Self, variable: usize| {
            let Some(Element::Node(id)) = binding[variable] else {
                unreachable!("a head has only variables for individuals")
            };
            let (id, merged) = search.graph.resolve(id);
            basis = search.union(basis, merged);
            id
        };
        match pattern {
            Pattern::Member(name, member) => {
                let member = node(self, member);
                self.add(member, name, basis)
            }
            Pattern::Edge(link, from, to) => {
                let [from, to] = [from, to].map(|end| node(self, end));
                self.add_edge(from, link, to, basis)
            }
            Pattern::Same(one, other) => {
                let [one, other] = [one, other].map(|end| node(self, end));
                self.merge(one, other, basis)
            }
        }
    }
}
