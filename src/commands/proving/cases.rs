//! One obligation of a link with its derivation, as a tree of lines.

use super::chain::Telling;
use super::formulas::Formulas;
use crate::budget::Budget;
use crate::commands::kit::Line;
use crate::proof::Case;
use crate::proof::check::derivation::Replayed;
use crate::proof::check::{Branch, Origin};
use crate::proof::syntax::*;

fn title(telling: &Telling<'_>, origin: Origin) -> Line {
    let own = telling.own;
    let stated =
        |lead: String, rule: &Rule| Line::strong(lead).and(": ").and(telling.rule(own, rule));
    match origin {
        Origin::Data { claim } => Line::strong(format!("Claim ({}) on a given fact", claim + 1)),
        Origin::Rule { rule, claim } => {
            let rule = &telling.from[rule];
            match claim {
                Some(claim) => stated(
                    format!("Claim ({}) under {}", claim + 1, own.name(rule)),
                    rule,
                ),
                None => stated(telling.subject(rule), rule),
            }
        }
        Origin::Head { rule } => {
            let rule = &telling.from[rule];
            stated(format!("The head of {}", own.name(rule)), rule)
        }
        Origin::Closure { rule, under } => {
            let next = match own.tag(&telling.link.to[under]) {
                Some(tag) => format!("Rule {tag}"),
                None => "The query".to_owned(),
            };
            let lead = format!("{next} after a firing of {}", own.name(&telling.from[rule]));
            stated(lead, &telling.link.to[under])
        }
    }
}

/// Whether a case is too plain to be worth a line: a context has an atom of its rule's head, or an answer with a null.
fn is_plain(telling: &Telling<'_>, case: &Case) -> bool {
    match case.origin {
        Origin::Head { .. } => case.steps.len() == 1,
        Origin::Closure { under, .. } => {
            let by_clause = matches!(
                case.steps[..],
                [Replayed {
                    action: Move::Close(1..),
                    ..
                }]
            );
            telling.link.to[under].is_query() && by_clause
        }
        Origin::Data { .. } | Origin::Rule { .. } => false,
    }
}

struct Writer<'a> {
    telling: &'a Telling<'a>,
    case: &'a Case,
    formulas: Formulas<'a>,
    /// The equations among the assumptions.
    start: Branch,
    lines: Vec<(usize, Line)>,
}

impl Writer<'_> {
    /// Names the unknowns after the variables of the rule that the case is about.
    fn adopt_names(&mut self) {
        let telling = self.telling;
        let (rule, offset) = match (self.case.origin, &telling.link.argument) {
            (
                Origin::Rule {
                    rule,
                    claim: Some(claim),
                },
                Argument::Invariant(it),
            ) => (rule, it.claims[claim].fixed()),
            (
                Origin::Rule { rule, .. } | Origin::Head { rule } | Origin::Closure { rule, .. },
                _,
            ) => (rule, 0),
            (Origin::Data { .. }, _) => return,
        };
        let rule = &telling.from[rule];
        let count = if telling.is_absorption() {
            rule.width()
        } else {
            rule.fixed()
        };
        if let Some(source) = telling.own.source(rule) {
            let unknown = |var| self.start.resolve(Term::Var(var + offset));
            self.formulas.adopt(source.names(), count, unknown);
        }
    }

    fn assumptions(&mut self) -> Line {
        let facts = Vec::from_iter(self.start.facts());
        if facts.is_empty() {
            return "Nothing is assumed.".into();
        }
        let (derived, had): (Vec<&Atom>, Vec<&Atom>) =
            facts.iter().partition(|it| it.pred.is_left());
        let own = format!("the {} derives ", self.telling.own.side.place);
        let other = self
            .telling
            .other
            .map(|it| format!("the {} has ", it.side.place));
        let mut line = Line::from("Suppose ");
        if !derived.is_empty() {
            let separator = if had.is_empty() { "" } else { ", and " };
            line = line
                .and(own)
                .and(self.formulas.atoms(derived))
                .and(separator);
        }
        if !had.is_empty() {
            line = line
                .and(other.unwrap_or_default())
                .and(self.formulas.atoms(had));
        }
        if let Origin::Closure { rule, under } = self.case.origin {
            let width = self.telling.from[rule].width();
            let body = self.telling.link.to[under].body.iter();
            let resolved = |atom: &Atom| atom.shifted(0, width).map(|it| self.start.resolve(it));
            let body = Vec::from_iter(body.map(resolved));
            line = line
                .and(", so that its body holds as ")
                .and(self.formulas.atoms(&body));
        }
        line.and(".")
    }

    fn closing(&mut self, number: usize, step: &Replayed) -> Line {
        let first = self.case.sequent.cases.first().into_iter().flatten();
        let wanted = Vec::from_iter(first.map(|it| it.map(|term| self.start.resolve(term))));
        match (self.telling.is_absorption(), number) {
            (true, 0) => (Line::from("So ").and(self.formulas.atoms(&wanted))).and(" held before."),
            (true, _) => {
                (Line::from("So the firing adds ").and(self.formulas.atoms(&wanted))).and(".")
            }
            (false, _) if step.premises.is_empty() => "That is all that is claimed.".into(),
            (false, _) => {
                (Line::from("So it has ").and(self.formulas.atoms(&step.premises))).and(".")
            }
        }
    }

    fn reason(&mut self, axiom: usize, step: &Replayed) -> Line {
        let by = Line::from(format!("by {}", self.telling.axioms([axiom])));
        if step.premises.is_empty() {
            by
        } else {
            by.and(" on ").and(self.formulas.atoms(&step.premises))
        }
    }

    fn derivation(&mut self) {
        // The branches that are open, each with its depth and the case that starts it.
        let mut open: Vec<(usize, Option<&[Atom]>)> = vec![(1, None)];
        let mut latest = None;
        let is_induction = !self.telling.is_absorption();
        for step in &self.case.steps {
            let Some((depth, start)) = open.pop() else {
                return;
            };
            if let Some(atoms) = start {
                let line = Line::from("Case ").and(self.formulas.atoms(atoms));
                self.lines.push((depth - 1, line.and(":")));
                latest = None;
            }
            let line = match (step.action, &step.cases[..]) {
                // The line before has just said it.
                (Move::Close(_), _) if latest == Some(&step.premises) && is_induction => continue,
                (Move::Close(number), _) => self.closing(number, step),
                (Move::Apply(axiom), []) => {
                    let reason = self.reason(axiom, step);
                    Line::from("That is impossible, ").and(reason).and(".")
                }
                (Move::Apply(axiom), [atoms]) => {
                    open.push((depth, None));
                    latest = Some(atoms);
                    let facts = Line::from("Then ").and(self.formulas.atoms(atoms));
                    facts.and(", ").and(self.reason(axiom, step)).and(".")
                }
                (Move::Apply(axiom), cases) => {
                    open.extend(cases.iter().rev().map(|it| (depth + 2, Some(&it[..]))));
                    let count = Line::from(format!("There are {} cases, ", cases.len()));
                    count.and(self.reason(axiom, step)).and(".")
                }
            };
            self.lines.push((depth, line));
        }
    }
}

/// The title of a case, and below it its assumptions and steps.
pub fn lines(telling: &Telling<'_>, case: &Case) -> Vec<(usize, Line)> {
    let mut start = Branch::default();
    if is_plain(telling, case) || start.assume(&case.sequent.body, &Budget::unlimited()) != Ok(true)
    {
        return Vec::new();
    }
    let mut writer = Writer {
        telling,
        case,
        formulas: telling.formulas(),
        start,
        lines: vec![(0, title(telling, case.origin))],
    };
    writer.adopt_names();
    let assumptions = writer.assumptions();
    writer.lines.push((1, assumptions));
    writer.derivation();
    writer.lines
}
