//! A set of atoms as the nodes and edges of a picture.

use super::kit::*;
use crate::budget::Budget;
use crate::logic::{Map, Pred};
use crate::report::{Look, Node, Sketch, Stroke};

/// A node of a set of atoms. The number tells the sets of one picture apart.
#[derive(PartialEq, Eq, Hash)]
pub enum Element {
    Term(usize, Term),
    Atom(usize, Atom),
}

/// Adds a set of atoms: a unary one goes in its term's node, a binary one is an arrow, and any other is a node.
/// The arrow or node of a marked atom is thick.
pub fn add_atoms<I: Iterator<Item = Atom>>(
    sketch: &mut Sketch<Element>,
    (set, atoms): (usize, impl Fn() -> I),
    term: impl Fn(Term) -> (Look, String),
    is_marked: impl Fn(&Atom) -> bool,
    names: &Names,
    budget: &Budget,
) -> Limited<()> {
    let mut unary = Map::<Term, Vec<Pred>>::default();
    for atom in atoms().filter(|atom| atom.args.len() == 1) {
        budget.tick()?;
        unary.entry(atom.args[0]).or_default().push(atom.pred);
    }
    let node = |sketch: &mut Sketch<Element>, at: Term| {
        sketch.node(Element::Term(set, at), || {
            let preds: Vec<String> = unary
                .get(&at)
                .into_iter()
                .flatten()
                .map(|&pred| names.pred(pred))
                .collect();
            let (look, name) = term(at);
            Node::round(look, [name, preds.join(", ")])
        })
    };
    // A picture that is cut keeps the terms that are joined.
    for atom in atoms()
        .filter(|atom| atom.args.len() != 1)
        .chain(atoms().filter(|atom| atom.args.len() == 1))
    {
        budget.tick()?;
        if sketch.overflows() {
            break;
        }
        let ends: Vec<usize> = atom.args.iter().map(|&at| node(sketch, at)).collect();
        match ends[..] {
            [_] => {}
            [from, to] => {
                sketch.edge(from, to, Stroke::Arrow, || names.pred(atom.pred));
                if is_marked(&atom) {
                    sketch.mark(from, to, Stroke::Arrow);
                }
            }
            _ => {
                let node =
                    Node::square(Look::Plain, [names.pred(atom.pred)]).marked(is_marked(&atom));
                let hub = sketch.node(Element::Atom(set, atom), || node);
                (1..).zip(ends).for_each(|(place, end)| {
                    sketch.edge(hub, end, Stroke::Line, || format!("{place}"))
                });
            }
        }
    }
    Ok(())
}
