//! C-trees as trees over the paper's finite alphabet `Γ_{S,l}`.

use std::fmt;
use std::sync::Arc;

use super::{Decomposition, FactIndex, Forest};
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Atom, OrderedMap, Schema, Set, Term};

/// `c1`, `c2`, ... name the core's elements, and `t1`, `t2`, ... the others. Both count from 0 here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Name {
    Core(usize),
    Tree(usize),
}

impl Name {
    /// In an atom a name is a null, which sets it apart from the variables of a query.
    pub fn term(self) -> Term {
        match self {
            Name::Core(at) => Term::null(2 * at),
            Name::Tree(at) => Term::null(2 * at + 1),
        }
    }

    pub fn of(term: Term) -> Name {
        if term.index().is_multiple_of(2) {
            Name::Core(term.index() / 2)
        } else {
            Name::Tree(term.index() / 2)
        }
    }

    pub fn is_core(self) -> bool {
        matches!(self, Name::Core(_))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Name::Core(at) => write!(f, "c{}", at + 1),
            Name::Tree(at) => write!(f, "t{}", at + 1),
        }
    }
}

/// `Γ_{S,l}`: `l` names for the core, and twice the arity of `S` for the rest.
#[derive(Clone, Debug, PartialEq)]
pub struct Alphabet {
    pub schema: Arc<Schema>,
    pub core: usize,
}

impl Alphabet {
    pub fn arity(&self) -> usize {
        self.schema
            .iter()
            .map(|pred| pred.arity())
            .max()
            .unwrap_or(0)
    }

    pub fn name_count(&self) -> usize {
        self.core + 2 * self.arity()
    }

    pub fn has(&self, name: Name) -> bool {
        match name {
            Name::Core(at) => at < self.core,
            Name::Tree(at) => at < 2 * self.arity(),
        }
    }

    /// How many symbols `D_a`, `C_a` and `R_ā` there are. A label is any set of them.
    pub fn symbol_count(&self) -> f64 {
        let names = self.name_count() as f64;
        names
            + self.core as f64
            + self
                .schema
                .iter()
                .map(|pred| names.powi(pred.arity() as i32))
                .sum::<f64>()
    }
}

/// A letter of the alphabet. The lists of names are sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Label {
    /// The `a` with `D_a`.
    pub names: Vec<Name>,
    /// The `a` with `C_a`.
    pub marks: Vec<Name>,
    /// The symbols `R_ā`.
    pub facts: Vec<Atom>,
}

/// How a node breaks one of the five conditions of consistency.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Violation {
    TooManyNames {
        allowed: usize,
    },
    TreeNameAtRoot(Name),
    Undeclared(Name),
    /// A core name with only one of `D_a` and `C_a`.
    Unpaired(Name),
    /// A core name that the parent does not mark.
    Disconnected(Name),
    Unguarded,
}

impl Violation {
    /// The number of the condition, from 1.
    pub fn condition(&self) -> usize {
        match self {
            Violation::TooManyNames { .. } | Violation::TreeNameAtRoot(_) => 1,
            Violation::Undeclared(_) => 2,
            Violation::Unpaired(_) => 3,
            Violation::Disconnected(_) => 4,
            Violation::Unguarded => 5,
        }
    }
}

impl Label {
    pub fn has(&self, name: Name) -> bool {
        self.names.binary_search(&name).is_ok()
    }

    pub fn marks(&self, name: Name) -> bool {
        self.marks.binary_search(&name).is_ok()
    }

    /// Whether one fact has all of `names`.
    pub fn guards(&self, names: &[Name]) -> bool {
        self.facts
            .iter()
            .any(|fact| names.iter().all(|name| fact.has(name.term())))
    }

    /// The names in the facts, with repeats.
    pub fn used(&self) -> impl Iterator<Item = Name> + '_ {
        self.facts
            .iter()
            .flat_map(|fact| &fact.args)
            .map(|&term| Name::of(term))
    }

    /// How it breaks conditions 1 to 3, which look at no other node.
    pub fn violations(&self, alphabet: &Alphabet, root: bool) -> Vec<Violation> {
        let allowed = if root {
            alphabet.core
        } else {
            alphabet.arity()
        };
        let mut core = self
            .names
            .iter()
            .chain(&self.marks)
            .copied()
            .filter(|name| name.is_core());
        let found = [
            (self.names.len() > allowed).then_some(Violation::TooManyNames { allowed }),
            self.names
                .iter()
                .copied()
                .find(|name| root && !name.is_core())
                .map(Violation::TreeNameAtRoot),
            self.used()
                .find(|&name| !self.has(name))
                .map(Violation::Undeclared),
            core.find(|&name| self.has(name) != self.marks(name))
                .map(Violation::Unpaired),
        ];
        found.into_iter().flatten().collect()
    }
}

/// A finite tree with a letter at each node. A name that two neighbours share stands for one element.
#[derive(Clone, Debug)]
pub struct LabelledTree {
    pub alphabet: Alphabet,
    pub tree: Forest,
    pub labels: Vec<Label>,
}

impl LabelledTree {
    /// Encodes a C-tree. Also gives the name of each term.
    pub fn encode(
        instance: &Instance,
        c_tree: &Decomposition,
        alphabet: Alphabet,
        budget: &Budget,
    ) -> Limited<(LabelledTree, OrderedMap<Term, Name>)> {
        let (index, mut names) = (
            FactIndex::new(instance, budget)?,
            OrderedMap::<Term, Name>::default(),
        );
        let mut labels = vec![Label::default(); c_tree.bags.len()];
        for (_, node) in c_tree.tree.preorder() {
            let (bag, parent) = (&c_tree.bags[node], c_tree.tree.parent(node));
            budget.spend(bag.len())?;
            let mut next = 0;
            for &term in bag {
                names.entry(term).or_insert_with(|| {
                    while parent.is_some_and(|parent| labels[parent].has(Name::Tree(next))) {
                        next += 1;
                    }
                    next += 1;
                    if parent.is_none() {
                        Name::Core(next - 1)
                    } else {
                        Name::Tree(next - 1)
                    }
                });
            }
            let mut own: Vec<Name> = bag.iter().map(|term| names[term]).collect();
            own.sort_unstable();
            let facts = index
                .induced(bag, parent.is_none())
                .into_iter()
                .map(|fact| fact.map(|term| names[&term].term()));
            let marks = own.iter().copied().filter(|name| name.is_core()).collect();
            labels[node] = Label {
                names: own,
                marks,
                facts: facts.collect(),
            };
        }
        Ok((
            LabelledTree {
                alphabet,
                tree: c_tree.tree.clone(),
                labels,
            },
            names,
        ))
    }

    /// The C-tree that a consistent tree stands for. `element` gives the term for a name at the topmost node that has it.
    pub fn decode(
        &self,
        mut element: impl FnMut(usize, Name) -> Term,
        budget: &Budget,
    ) -> Limited<(Instance, Decomposition)> {
        let (mut instance, mut bags) = (Instance::default(), vec![Vec::new(); self.labels.len()]);
        for (_, node) in self.tree.preorder() {
            let label = &self.labels[node];
            budget.spend(1 + label.facts.len())?;
            let above = |name| {
                self.tree
                    .parent(node)
                    .and_then(|p| Some(bags[p][self.labels[p].names.binary_search(name).ok()?]))
            };
            let bag: Vec<Term> = label
                .names
                .iter()
                .map(|name| above(name).unwrap_or_else(|| element(node, *name)))
                .collect();
            for fact in &label.facts {
                instance.insert(
                    &fact.map(|term| {
                        bag[label.names.partition_point(|&name| name < Name::of(term))]
                    }),
                );
            }
            bags[node] = bag;
        }
        Ok((
            instance,
            Decomposition {
                tree: self.tree.clone(),
                bags,
            },
        ))
    }

    /// Each node that breaks a condition, in preorder. The tree is consistent if there is none.
    pub fn violations(&self, budget: &Budget) -> Limited<Vec<(usize, Violation)>> {
        let mut found = Vec::new();
        for (_, node) in self.tree.preorder() {
            let (label, parent) = (&self.labels[node], self.tree.parent(node));
            let mut own = label.violations(&self.alphabet, parent.is_none());
            if let Some(parent) = parent {
                own.extend(
                    label
                        .marks
                        .iter()
                        .copied()
                        .find(|&name| !self.labels[parent].marks(name))
                        .map(Violation::Disconnected),
                );
                own.extend((!self.is_guarded(node, budget)?).then_some(Violation::Unguarded));
            }
            found.extend(own.into_iter().map(|violation| (node, violation)));
        }
        Ok(found)
    }

    /// Whether some node that is connected to this one by all its names has a fact with all of them.
    fn is_guarded(&self, node: usize, budget: &Budget) -> Limited<bool> {
        let names = &self.labels[node].names;
        let (mut todo, mut seen) = (vec![node], Set::from_iter([node]));
        while let Some(at) = todo.pop() {
            budget.spend(1 + self.labels[at].facts.len())?;
            if self.labels[at].guards(names) {
                return Ok(true);
            }
            let shares = |&next: &usize| names.iter().all(|&name| self.labels[next].has(name));
            todo.extend(
                self.tree
                    .neighbours(at)
                    .filter(shares)
                    .filter(|&next| seen.insert(next)),
            );
        }
        Ok(false)
    }
}
