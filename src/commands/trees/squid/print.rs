//! The parts of a squid as text.

use crate::commands::kit::*;
use crate::logic::{OrderedSet, Set};
use crate::paper::structure::{Guard, Squid, Tentacle};
use crate::report::{Look, Node, Sketch, Stroke};

pub const COVER: &str = "`_(...)` is an atom of the cover: any fact with these terms.";

/// Prints the parts of one CQ's squids.
pub struct Printer<'a> {
    names: &'a Names,
    cq: &'a Cq,
    vars: Vec<String>,
}

impl<'a> Printer<'a> {
    pub fn new(names: &'a Names, cq: &'a Cq) -> Self {
        Printer {
            names,
            cq,
            vars: cq.names().spelled(cq.var_count()),
        }
    }

    pub fn variables(&self, vars: &[Term]) -> String {
        joined(vars.iter().map(|var| &self.vars[var.index()]), ",")
    }

    pub fn identification(&self, squid: &Squid) -> String {
        joined(
            squid
                .moved()
                .map(|(var, image)| format!("{}↦{}", self.vars[var], self.vars[image])),
            ", ",
        )
    }

    pub fn head(&self, squid: &Squid) -> String {
        let atoms: OrderedSet<Atom> = squid
            .head
            .iter()
            .map(|&at| self.cq.body()[at].under(&squid.image))
            .collect();
        joined(
            atoms.iter().map(|atom| self.names.atom(atom, &self.vars)),
            ", ",
        )
    }

    pub fn guard(&self, guard: &Guard) -> String {
        match guard {
            Guard::Atom(atom) => self.names.atom(atom, &self.vars),
            Guard::Cover(vars) => format!("_({})", self.variables(vars)),
        }
    }

    /// `R(x,y) [A(y), S(y,z)]`: each atom with its children in brackets.
    pub fn join_tree(&self, tentacle: &Tentacle) -> String {
        let (mut text, mut open) = (String::new(), 0);
        for (depth, node) in tentacle.tree.preorder() {
            text += &match depth {
                0 => String::new(),
                _ if depth > open => " [".to_owned(),
                _ => "]".repeat(open - depth) + ", ",
            };
            text += &self.guard(&tentacle.nodes[node]);
            open = depth;
        }
        text + &"]".repeat(open)
    }

    /// `∃y (R(x,y) ∧ ∃z S(y,z))`.
    pub fn formula(&self, tentacle: &Tentacle) -> String {
        let (mut text, mut brackets) = (String::new(), Vec::new());
        let mut bound: Set<Term> = tentacle.boundary.iter().copied().collect();
        for (depth, node) in tentacle.tree.preorder() {
            while brackets.pop_if(|open| *open >= depth).is_some() {
                text.push(')');
            }
            let mut new = tentacle.nodes[node].variables();
            new.retain(|&var| bound.insert(var));
            text += if depth > 0 { " ∧ " } else { "" };
            if !new.is_empty() {
                text += &format!("∃{} ", self.variables(&new));
            }
            if !tentacle.tree.children(node).is_empty() {
                text.push('(');
                brackets.push(depth);
            }
            text += &self.guard(&tentacle.nodes[node]);
        }
        text + &")".repeat(brackets.len())
    }
}

/// The numbers of the atoms in the head of a squid, and in each tentacle.
#[derive(Serialize)]
pub struct Shape {
    head: Vec<usize>,
    tentacles: Vec<Vec<usize>>,
}

impl Shape {
    pub fn of(squid: &Squid) -> Shape {
        let numbers = |atoms: &[usize]| atoms.iter().map(|at| at + 1).collect();
        Shape {
            head: numbers(&squid.head),
            tentacles: squid
                .tentacles
                .iter()
                .map(|it| numbers(&it.atoms))
                .collect(),
        }
    }
}

/// One squid in detail.
#[derive(Serialize)]
pub struct Single {
    #[serde(flatten)]
    shape: Shape,
    formulas: Vec<String>,
    /// The title of its picture, its CQ, itself, and the terms of its variables if it comes from a match.
    #[serde(skip)]
    of: (String, Cq, Squid, Option<Vec<Term>>),
}

impl Single {
    pub fn new(
        names: &Names,
        title: String,
        cq: &Cq,
        squid: Squid,
        values: Option<Vec<Term>>,
    ) -> Single {
        let printer = Printer::new(names, cq);
        let formulas = squid
            .tentacles
            .iter()
            .map(|tentacle| printer.formula(tentacle))
            .collect();
        Single {
            shape: Shape::of(&squid),
            formulas,
            of: (title, cq.clone(), squid, values),
        }
    }
}

impl View for Single {
    fn view(&self, page: &mut Page, names: &Names) {
        let ((_, _, squid, values), printer) = (&self.of, Printer::new(names, &self.of.1));
        page.entry(
            "identifies",
            Line::logic_or(printer.identification(squid), "none"),
        );
        page.entry(
            "V",
            Line::logic_or(printer.variables(&squid.on_head), "none"),
        );
        page.entry("head", Line::logic_or(printer.head(squid), "none"));
        (1..).zip(&self.formulas).for_each(|(number, formula)| {
            page.entry(&format!("tentacle {number}"), Line::logic(formula))
        });
        for (number, Tentacle { tree, nodes, .. }) in
            (1..).zip(&squid.tentacles).filter(|_| values.is_none())
        {
            page.text(format!("The join tree of tentacle {number}:"));
            page.tree(
                tree.preorder()
                    .map(|(depth, node)| (depth, Line::logic(printer.guard(&nodes[node])))),
            );
        }
    }

    /// The head, with the join tree of each tentacle under it. In a match, each node also says where it lands.
    fn picture(&self, names: &Names, limit: usize) -> Option<Picture> {
        let ((title, _, squid, values), printer) = (&self.of, Printer::new(names, &self.of.1));
        let pair = |var: &Term| {
            Some(format!(
                "{}↦{}",
                printer.vars[var.index()],
                names.term(values.as_ref()?[var.index()])
            ))
        };
        let landing = |vars: &[Term]| joined(vars.iter().filter_map(pair), ", ");
        let on_head = if values.is_some() {
            landing(&squid.on_head)
        } else {
            printer.identification(squid)
        };
        let head = [
            format!("head on {{{}}}", printer.variables(&squid.on_head)),
            printer.head(squid),
            on_head,
        ];
        let mut sketch = Sketch::new(limit);
        let top = sketch.node(None, || Node::round(Look::Shaded, head));
        for (
            number,
            Tentacle {
                tree,
                nodes,
                boundary,
                ..
            },
        ) in (1..).zip(&squid.tentacles)
        {
            for (_, node) in tree.preorder() {
                let (mut vars, look) = (
                    nodes[node].variables(),
                    if matches!(nodes[node], Guard::Cover(_)) {
                        Look::Dashed
                    } else {
                        Look::Plain
                    },
                );
                let at = sketch.node(Some((number, node)), || {
                    Node::square(look, [printer.guard(&nodes[node]), landing(&vars)])
                });
                let (above, label) = match tree.parent(node) {
                    None if boundary.is_empty() => (top, format!("tentacle {number}")),
                    None => (
                        top,
                        format!("tentacle {number} at {}", printer.variables(boundary)),
                    ),
                    Some(parent) => {
                        let others = nodes[parent].variables();
                        vars.retain(|var| others.contains(var));
                        (
                            sketch.number(&Some((number, parent))),
                            printer.variables(&vars),
                        )
                    }
                };
                sketch.edge(above, at, Stroke::Line, || label);
            }
        }
        Some(sketch.finish(
            title.clone(),
            "The head is shaded. A line names the variables that its ends share.",
        ))
    }
}
