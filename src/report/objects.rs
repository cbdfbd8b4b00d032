//! How facts, unions, derivations and labels look on a page.

use std::borrow::Borrow;

use super::{Block, Line, Look, Node, Page, Picture, Sketch, Stroke, View, row};
use crate::engine::{Instance, Proof};
use crate::logic::{Atom, Pred, Term, Ucq};
use crate::syntax::{Names, egd_tag, rule_tag};

/// Columns of a line of facts.
const FACTS_WIDTH: usize = 72;

impl Page {
    /// Facts as they would be typed, several to a line.
    pub fn facts(&mut self, names: &Names, facts: &Instance) {
        let mut texts = facts.facts().map(|fact| names.fact(&fact) + ".").peekable();
        let mut shown = 0;
        let mut lines = self.shown(std::iter::from_fn(|| {
            let mut line = texts.next()?;
            shown += 1;
            while let Some(next) =
                texts.next_if(|next| line.chars().count() + next.chars().count() < FACTS_WIDTH)
            {
                line = format!("{line} {next}");
                shown += 1;
            }
            Some(line)
        }));
        if facts.is_empty() {
            lines.push("# no facts".to_owned());
        }
        self.blocks.push(Block::Code(lines));
        self.cut(facts.len(), shown, "more fact");
        self.labels_in(names, facts.facts().take(self.rows));
    }

    /// A UCQ, a disjunct to a line.
    pub fn union(&mut self, names: &Names, name: &str, ucq: &Ucq) {
        let bars = std::iter::once(" ").chain(std::iter::repeat("|"));
        match ucq.disjuncts() {
            [] | [_] => self.code(1, [names.ucq(name, ucq)]),
            cqs => self.code(
                cqs.len(),
                bars.zip(cqs)
                    .map(|(bar, cq)| format!("{bar} {}", names.cq(name, cq))),
            ),
        }
    }

    /// A key to the opaque names among some predicates and terms.
    pub fn labels(
        &mut self,
        names: &Names,
        preds: impl IntoIterator<Item = Pred>,
        terms: impl IntoIterator<Item = Term>,
    ) {
        self.table_of(
            &["name", "label"],
            names.labels(preds, terms),
            |(name, label)| row![Line::logic(name), label],
        );
    }

    /// As [`Page::labels`], for the names in some atoms.
    pub fn labels_in(&mut self, names: &Names, atoms: impl IntoIterator<Item = impl Borrow<Atom>>) {
        if names.has_labels() {
            let atoms: Vec<_> = self.cutoff.first(usize::MAX, atoms);
            let atoms = || atoms.iter().map(Borrow::<Atom>::borrow);
            self.labels(
                names,
                atoms().map(|atom| atom.pred),
                atoms().flat_map(|atom| atom.args.iter().copied()),
            );
        }
    }
}

/// A proof as a forest. A derived fact is unfolded only where it first appears.
impl View for Proof {
    fn view(&self, page: &mut Page, names: &Names) {
        let mut stack: Vec<(usize, usize)> =
            self.roots.iter().rev().map(|&root| (0, root)).collect();
        let mut shown = vec![false; self.steps.len()];
        page.tree(std::iter::from_fn(|| {
            let (depth, at) = stack.pop()?;
            let step = &self.steps[at];
            let reason = match (&step.rule, &step.merge) {
                (None, None) => "in the database".to_owned(),
                _ if std::mem::replace(&mut shown[at], true) => "as above".to_owned(),
                (rule, merge) => {
                    stack.extend(
                        step.premises
                            .iter()
                            .rev()
                            .map(|&premise| (depth + 1, premise)),
                    );
                    let by_rule = rule
                        .iter()
                        .map(|rule| format!("by rule {}: {}", rule_tag(rule), names.tgd(rule)));
                    let by_merge = merge.iter().map(|merge| {
                        let (pairs, egd) = (names.replacements(&merge.pairs), &merge.egd);
                        format!(
                            "by egd {}, with {pairs}: {}",
                            egd_tag(egd),
                            names.bare_egd(egd)
                        )
                    });
                    by_rule.chain(by_merge).collect()
                }
            };
            Some((
                depth,
                Line::logic(names.fact(&step.fact)).and(Line::faint(format!("  {reason}"))),
            ))
        }));
    }

    fn picture(&self, names: &Names, limit: usize) -> Option<Picture> {
        let mut sketch = Sketch::new(limit);
        for (at, step) in self.steps.iter().enumerate() {
            sketch.node(at, || {
                let rule = step
                    .rule
                    .iter()
                    .map(|rule| format!("by rule {}", rule_tag(rule)));
                let cause: String = rule
                    .chain(
                        step.merge
                            .iter()
                            .map(|it| format!("by egd {}", egd_tag(&it.egd))),
                    )
                    .collect();
                let look = if cause.is_empty() {
                    Look::Shaded
                } else {
                    Look::Plain
                };
                Node::square(look, [names.fact(&step.fact), cause]).marked(self.roots.contains(&at))
            });
        }
        for (at, step) in self.steps.iter().enumerate() {
            step.premises
                .iter()
                .for_each(|&premise| sketch.edge(at, premise, Stroke::Line, String::new));
        }
        let legend = "Each fact follows from those below it. The goal has a thick border, and the database is shaded.";
        Some(sketch.finish("Proof tree".to_owned(), legend))
    }
}
