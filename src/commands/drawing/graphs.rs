//! Pictures of instances, queries, chases, XRewrite and labelled trees.

use crate::commands::atom_graph::add_atoms;
use crate::commands::chasing::{NamedTrace, normal_tag};
use crate::commands::kit::*;
use crate::commands::trees::label_text;
use crate::methods::chase::{Bookmark, Step};
use crate::paper::structure::LabelledTree;
use crate::paper::xrewrite::Kind;
use crate::report::{Look, Node, Sketch, Stroke};

pub fn instance(
    cx: &Context<'_>,
    name: &str,
    instance: &Instance,
    limit: usize,
) -> Result<Picture> {
    let (names, mut sketch) = (cx.names(), Sketch::new(limit));
    let term = |term: Term| {
        (
            if term.is_null() {
                Look::Dashed
            } else {
                Look::Shaded
            },
            names.term(term),
        )
    };
    add_atoms(
        &mut sketch,
        (0, || instance.facts()),
        term,
        |_| false,
        &names,
        &cx.budget,
    )?;
    let legend = if instance.terms().any(|term| term.is_null()) {
        "Nulls are dashed."
    } else {
        ""
    };
    Ok(sketch.finish(
        format!("{name}: {}", counted(instance.len(), "fact")),
        legend,
    ))
}

pub fn query(cx: &Context<'_>, name: &str, ucq: &Ucq, limit: usize) -> Result<Picture> {
    let (names, mut sketch) = (cx.names(), Sketch::new(limit));
    for (at, cq) in ucq.disjuncts().iter().enumerate() {
        let (vars, several) = (
            cq.names().spelled(cq.var_count()),
            ucq.disjuncts().len() > 1,
        );
        let term = |term: Term| {
            let look = if term.is_var() && cq.is_existential(term) {
                Look::Dashed
            } else {
                Look::Shaded
            };
            (
                look,
                names.term_in(term, &vars)
                    + &if several {
                        format!(" (CQ {})", at + 1)
                    } else {
                        String::new()
                    },
            )
        };
        add_atoms(
            &mut sketch,
            (at, || cq.body().iter().cloned()),
            term,
            |_| false,
            &names,
            &cx.budget,
        )?;
    }
    Ok(sketch.finish(
        format!("{name}: {}", counted(ucq.disjuncts().len(), "CQ")),
        "Existential variables are dashed.",
    ))
}

/// The facts, each with arrows from the premises of the step that added it.
pub fn chase(cx: &Context<'_>, name: &str, bookmark: &Bookmark, limit: usize) -> Result<Picture> {
    let chase = bookmark.history();
    let (names, mut sketch) = (cx.names(), Sketch::new(limit));
    let node = |sketch: &mut Sketch<Atom>, fact: Atom| {
        sketch.node(fact.clone(), || match chase.birth(&fact) {
            None => Node::square(Look::Shaded, [names.fact(&fact)]),
            Some(step) => {
                let origin = match chase.step_at(step) {
                    Step::Fired(trigger) => {
                        format!("step {}, rule {}", step + 1, rule_tag(trigger.rule))
                    }
                    Step::Merged(equation) => {
                        format!("step {}, egd {}", step + 1, egd_tag(equation.egd))
                    }
                    Step::Failed(..) | Step::Core => format!("step {}", step + 1),
                };
                Node::square(Look::Plain, [names.fact(&fact), origin])
            }
        })
    };
    for step in 0..bookmark.steps {
        cx.budget.tick()?;
        if sketch.overflows() {
            break;
        }
        chase
            .firing(step)
            .into_iter()
            .flat_map(|trigger| trigger.premises())
            .for_each(|fact| _ = node(&mut sketch, fact));
        for fact in chase.added(step) {
            let premises = chase
                .origin(&fact)
                .into_iter()
                .flat_map(|(_, premises)| premises);
            let premises: Vec<usize> = premises.map(|premise| node(&mut sketch, premise)).collect();
            let to = node(&mut sketch, fact);
            premises
                .iter()
                .for_each(|&from| sketch.edge(from, to, Stroke::Arrow, String::new));
        }
    }
    for fact in bookmark.start.database.facts() {
        cx.budget.tick()?;
        if sketch.overflows() {
            break;
        }
        node(&mut sketch, fact);
    }
    let state = if bookmark.is_complete {
        "complete"
    } else {
        "not complete"
    };
    let title = format!(
        "Chase graph of {name}: {}, {state}",
        counted(bookmark.steps, "step")
    );
    Ok(sketch.finish(title, "The database is shaded. Arrows come from premises."))
}

pub fn derivation(
    cx: &Context<'_>,
    name: &str,
    named: &NamedTrace,
    limit: usize,
) -> Result<Picture> {
    let (names, trace, mut sketch) = (cx.names(), &named.trace, Sketch::new(limit));
    for (at, labelled) in trace.cqs().iter().enumerate() {
        cx.budget.tick()?;
        sketch.node(at, || {
            let look = if trace.is_result(at) {
                Look::Shaded
            } else {
                Look::Plain
            };
            Node::square(
                look,
                [format!(
                    "#{} {}",
                    at + 1,
                    names.cq(&named.query_name, &labelled.cq)
                )],
            )
        });
    }
    for step in trace.steps() {
        cx.budget.tick()?;
        let stroke = if step.kind == Kind::Rewriting {
            Stroke::Arrow
        } else {
            Stroke::DashedArrow
        };
        sketch.edge(step.from, step.to, stroke, || {
            normal_tag(&trace.rules()[step.rule])
        });
    }
    let state = if trace.is_complete() {
        "complete"
    } else {
        "not complete"
    };
    let title = format!(
        "XRewrite in {name}: {}, {state}",
        counted(trace.steps().len(), "step")
    );
    Ok(sketch
        .finish(title, "The CQs of the rewriting are shaded. An arrow names its rule, and is dashed if it factorizes."))
}

pub fn labelled(names: &Names, name: &str, it: &LabelledTree, limit: usize) -> Picture {
    let mut sketch = Sketch::new(limit);
    for (depth, node) in it.tree.preorder() {
        if sketch.overflows() {
            break;
        }
        let look = if depth == 0 {
            Look::Shaded
        } else {
            Look::Plain
        };
        let at = sketch.node(node, || {
            Node::square(
                look,
                [it.tree.address(node), label_text(names, &it.labels[node])],
            )
        });
        if let Some(parent) = it.tree.parent(node) {
            sketch.edge(sketch.number(&parent), at, Stroke::Line, String::new);
        }
    }
    sketch.finish(format!("Labelled tree {name}"), "The root is shaded.")
}
