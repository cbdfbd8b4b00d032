//! Pictures of guarded forests, tree decompositions, labelled trees and squids.

use crate::error::Result;
use crate::logic::{Atom, Set, Term};
use crate::report::{Look, Node, Picture, Sketch, Stroke};
use crate::session::Context;
use crate::session::commands::guarded::read_forest;
use crate::session::commands::trees::label_text;
use crate::structure::{Decomposition, FactIndex, Guard, LabelledTree, Squid};
use crate::syntax::{Args, Names, rule_tag};

pub fn forest<'a>(cx: &mut Context<'a>, args: &mut Args<'a>, limit: usize) -> Result<Picture> {
    let (title, nodes) = read_forest(cx, args)?;
    let (names, mut sketch, mut path) = (cx.names(), Sketch::new(limit), Vec::new());
    let facts = |lead: &str, facts: &[Atom]| match facts {
        [] => String::new(),
        _ => format!("{lead}{}", names.facts(facts.iter().take(100))),
    };
    for (at, node) in nodes.iter().enumerate() {
        sketch.node(at, || {
            let (look, last) = match node.repeats {
                Some(first) => (Look::Dashed, format!("goes on as node {first}")),
                None => (if at == 0 { Look::Shaded } else { Look::Plain }, facts("then ", &node.derived)),
            };
            Node::square(look, [format!("node {at}"), facts("", &node.made), facts("given ", &node.given), last])
        });
        path.truncate(node.depth);
        if let (Some(&parent), Some(rule)) = (path.last(), &node.rule) {
            sketch
                .edge(parent, at, Stroke::Arrow, || format!("rule {}{}", rule_tag(rule), facts(" on ", &node.trigger)));
        }
        if let Some(first) = node.repeats.filter(|first| path.binary_search(first).is_ok()) {
            sketch.edge(at, first, Stroke::DashedArrow, String::new);
        }
        path.push(at);
    }
    let legend = "The database is shaded. A dashed node has the type of an earlier one.";
    Ok(sketch.finish(title, legend))
}

/// Each bag with the facts that first fit in it.
pub fn bags(names: &Names, index: &FactIndex, it: &Decomposition, root_is_core: bool, limit: usize) -> Picture {
    let (mut shown, mut sketch) = (Set::default(), Sketch::new(limit));
    let terms = |terms: &mut dyn Iterator<Item = &Term>| terms.map(|&t| names.term(t)).collect::<Vec<_>>().join(", ");
    for (_, node) in it.tree.preorder() {
        if sketch.overflows() {
            break;
        }
        let bag = &it.bags[node];
        let at = sketch.node(node, || {
            let facts = index.induced(bag, node == 0).into_iter().filter(|&fact| shown.insert(fact));
            let look = if root_is_core && node == 0 { Look::Shaded } else { Look::Plain };
            Node::square(look, [format!("{{{}}}", terms(&mut bag.iter())), names.facts(facts)])
        });
        if let Some(parent) = it.tree.parent(node) {
            let shared = || terms(&mut bag.iter().filter(|term| it.bags[parent].contains(term)));
            sketch.edge(sketch.number(&parent), at, Stroke::Line, shared);
        }
    }
    match root_is_core {
        true => sketch.finish("C-tree".into(), "The core is shaded. A line names the terms that two bags share."),
        false => sketch.finish(
            format!("Tree decomposition of width {}", it.width()),
            "A line names the terms that two bags share.",
        ),
    }
}

pub fn labelled(cx: &Context<'_>, name: &str, it: &LabelledTree, limit: usize) -> Picture {
    let (names, mut sketch) = (cx.names(), Sketch::new(limit));
    for (depth, node) in it.tree.preorder() {
        if sketch.overflows() {
            break;
        }
        let look = if depth == 0 { Look::Shaded } else { Look::Plain };
        let at =
            sketch.node(node, || Node::square(look, [it.tree.address(node), label_text(&names, &it.labels[node])]));
        if let Some(parent) = it.tree.parent(node) {
            sketch.edge(sketch.number(&parent), at, Stroke::Line, String::new);
        }
    }
    sketch.finish(format!("Labelled tree {name}"), "The root is shaded.")
}

/// A squid: the lines of its head, with the join tree of each tentacle under them.
pub fn join_trees(
    title: String,
    squid: &Squid,
    head: [String; 3],
    guard: impl Fn(&Guard) -> [String; 2],
    variables: impl Fn(&[Term]) -> String,
    limit: usize,
) -> Picture {
    let mut sketch = Sketch::new(limit);
    let top = sketch.node(None, || Node::round(Look::Shaded, head));
    for (number, tentacle) in (1..).zip(&squid.tentacles) {
        for (_, node) in tentacle.tree.preorder() {
            let own = &tentacle.nodes[node];
            let look = if matches!(own, Guard::Cover(_)) { Look::Dashed } else { Look::Plain };
            let at = sketch.node(Some((number, node)), || Node::square(look, guard(own)));
            let (above, label) = match tentacle.tree.parent(node) {
                None if tentacle.boundary.is_empty() => (top, format!("tentacle {number}")),
                None => (top, format!("tentacle {number} at {}", variables(&tentacle.boundary))),
                Some(parent) => {
                    let (mut shared, others) = (own.variables(), tentacle.nodes[parent].variables());
                    shared.retain(|var| others.contains(var));
                    (sketch.number(&Some((number, parent))), variables(&shared))
                }
            };
            sketch.edge(above, at, Stroke::Line, || label);
        }
    }
    sketch.finish(title, "The head is shaded. A line names the variables that its ends share.")
}
