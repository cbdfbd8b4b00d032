//! The parts of a squid as text.

use crate::logic::{Cq, Set, Term};
use crate::report::{Line, Picture};
use crate::session::Context;
use crate::session::commands::drawing;
use crate::structure::{Guard, Squid, Tentacle};
use crate::syntax::Names;

/// Prints the parts of one CQ's squids.
pub struct Printer<'a> {
    names: &'a Names,
    cq: &'a Cq,
    pub vars: Vec<String>,
}

impl<'a> Printer<'a> {
    pub fn new(names: &'a Names, cq: &'a Cq) -> Self {
        Printer { names, cq, vars: cq.names().spelled(cq.var_count()) }
    }

    pub fn variables(&self, vars: &[Term]) -> String {
        vars.iter().map(|var| self.vars[var.index()].as_str()).collect::<Vec<_>>().join(",")
    }

    pub fn identification(&self, squid: &Squid) -> String {
        squid
            .moved()
            .map(|(var, image)| format!("{}↦{}", self.vars[var], self.vars[image]))
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub fn head(&self, squid: &Squid) -> String {
        let mut seen = Set::default();
        let atoms = squid
            .head
            .iter()
            .map(|&at| self.cq.body()[at].under(&squid.image))
            .filter(|atom| seen.insert(atom.clone()));
        atoms.map(|atom| self.names.atom(&atom, &self.vars)).collect::<Vec<_>>().join(", ")
    }

    pub fn guard(&self, guard: &Guard) -> String {
        match guard {
            Guard::Atom(atom) => self.names.atom(atom, &self.vars),
            Guard::Cover(vars) => format!("_({})", self.variables(vars)),
        }
    }

    /// With the `values` of a match, each node also says where it lands.
    pub fn picture(&self, title: String, squid: &Squid, values: Option<&[Term]>, limit: usize) -> Picture {
        let landing = |vars: &[Term]| {
            let pair =
                |var: &Term| Some(format!("{}↦{}", self.vars[var.index()], self.names.term(values?[var.index()])));
            vars.iter().filter_map(pair).collect::<Vec<_>>().join(", ")
        };
        let on_head = if values.is_some() { landing(&squid.on_head) } else { self.identification(squid) };
        let head = [format!("head on {{{}}}", self.variables(&squid.on_head)), self.head(squid), on_head];
        let guard = |guard: &Guard| [self.guard(guard), landing(&guard.variables())];
        drawing::join_trees(title, squid, head, guard, |vars| self.variables(vars), limit)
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

fn or_none(text: String) -> Line {
    if text.is_empty() { Line::faint("none") } else { Line::logic(text) }
}

pub fn numbers(atoms: &[usize]) -> Vec<usize> {
    atoms.iter().map(|at| at + 1).collect()
}

pub fn tentacle_numbers(squid: &Squid) -> Vec<Vec<usize>> {
    squid.tentacles.iter().map(|tentacle| numbers(&tentacle.atoms)).collect()
}

pub fn report_squid(cx: &mut Context<'_>, printer: &Printer<'_>, squid: &Squid) {
    cx.out.entry("identifies", or_none(printer.identification(squid)));
    cx.out.entry("V", or_none(printer.variables(&squid.on_head)));
    cx.out.entry("head", or_none(printer.head(squid)));
    for (number, tentacle) in (1..).zip(&squid.tentacles) {
        cx.out.entry(&format!("tentacle {number}"), Line::logic(printer.formula(tentacle)));
    }
    cx.out.field("head", numbers(&squid.head));
    cx.out.field("tentacles", tentacle_numbers(squid));
    cx.out.field("formulas", squid.tentacles.iter().map(|tentacle| printer.formula(tentacle)).collect::<Vec<_>>());
}

pub fn has_cover(squid: &Squid) -> bool {
    squid.tentacles.iter().flat_map(|tentacle| &tentacle.nodes).any(|node| matches!(node, Guard::Cover(_)))
}

pub const COVER: &str = "`_(...)` is an atom of the cover: any fact with these terms.";
