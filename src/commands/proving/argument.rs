//! The argument of a link in a few sentences: the rules that stand for existential ones, or the claims of an induction.

use super::cases;
use super::chain::Telling;
use super::formulas::Formulas;
use crate::commands::kit::{Line, Page, counted};
use crate::logic::{OrderedMap, Set};
use crate::proof::check::Origin;
use crate::proof::check::absorption::absorbed;
use crate::proof::syntax::*;

/// The most cases of a claim, and the most contexts, that are shown unasked.
const FEW: usize = 6;

/// Labelled lines, as many as the page takes.
fn entries(page: &mut Page, total: usize, lines: impl Iterator<Item = (String, Line)>, noun: &str) {
    let lines = page.shown(lines);
    let shown = lines.len();
    for (label, line) in lines {
        page.entry(&label, line);
    }
    page.cut(total, shown, noun);
}

/// The first few of some alternatives, and how many more there are.
fn either(
    all: impl ExactSizeIterator<Item = Line>,
    separator: &str,
    most: usize,
    noun: &str,
) -> Line {
    let rest = all.len().saturating_sub(most);
    let shown = all
        .take(most)
        .reduce(|line, next| line.and(separator).and(next));
    let line = shown.unwrap_or_default();
    match rest {
        0 => line,
        _ => line.and(format!("{separator}{}", counted(rest, noun))),
    }
}

/// `A(x), or exists y. R(x,y), B(y)`.
fn alternatives(formulas: &Formulas<'_>, claim: &Claim, most: usize) -> Line {
    let is_short = claim.cases.iter().all(|case| case.len() == 1);
    let cases = claim
        .cases
        .iter()
        .map(|case| formulas.case(case, claim.fixed()));
    either(
        cases,
        if is_short { " or " } else { ", or " },
        most,
        "more case",
    )
}

impl Telling<'_> {
    /// With `in_full` nothing is left out, and each case follows with its derivation.
    pub fn tell(&self, page: &mut Page, opening: Line, in_full: bool) {
        match (&self.link.argument, self.other) {
            (Argument::Absorption(contexts), _) => {
                self.absorption(page, opening, contexts, in_full)
            }
            (Argument::Invariant(invariant), None) => self.pruning(page, opening, invariant),
            (Argument::Invariant(invariant), Some(_)) => {
                self.induction(page, opening, invariant, in_full);
            }
        }
        // The sentence about a pruning says all that its cases do.
        if in_full && !self.cases.is_empty() && (self.other.is_some() || self.is_absorption()) {
            let mut sorted = Vec::from_iter(self.cases);
            sorted.sort_by_key(|case| match case.origin {
                Origin::Data { claim }
                | Origin::Rule {
                    claim: Some(claim), ..
                } => (0, claim),
                Origin::Rule { rule, claim: None } => (1, usize::from(self.from[rule].is_query())),
                Origin::Head { .. } | Origin::Closure { .. } => (0, 0),
            });
            page.tree(sorted.into_iter().flat_map(|case| cases::lines(self, case)));
        }
    }

    /// A link that only drops rules. Its claims say that some predicates have no facts.
    fn pruning(&self, page: &mut Page, opening: Line, invariant: &Invariant) {
        let place = self.own.side.place;
        let never = Vec::from_iter(invariant.claims.iter().map(|claim| &claim.atom));
        let empty: Set<Pred> = never.iter().map(|atom| atom.pred).collect();
        let dropped = absorbed(self.from, &self.link.to).into_iter();
        let (dead, idle): (Vec<&Rule>, Vec<&Rule>) = (dropped.map(|(_, rule)| rule))
            .partition(|it| it.body.iter().any(|it| empty.contains(&it.pred)));
        let mut line = opening;
        if !never.is_empty() {
            let atoms = never.iter().map(|&atom| self.formulas().atoms([atom]));
            let (queries, rules): (Vec<&Rule>, Vec<&Rule>) =
                dead.iter().partition(|it| it.is_query());
            let mut lost = Vec::from_iter((!rules.is_empty()).then(|| self.own.names(rules)));
            if !queries.is_empty() && self.link.to.is_empty() {
                lost.push("the query".to_owned());
            } else if !queries.is_empty() {
                lost.push(format!(
                    "{} of the query",
                    counted(queries.len(), "disjunct")
                ));
            }
            line = line
                .and(format!("On the {place}, no database leads to "))
                .and(either(atoms, " or ", FEW, "more atom"))
                .and(format!(", so {} can never apply. ", lost.join(" and ")));
        }
        if !idle.is_empty() && !self.link.to.is_empty() {
            let rules = self.own.names(idle);
            line = line.and(format!("The {place} query does not depend on {rules}."));
        }
        page.text(trimmed(line));
    }

    fn context(&self, rule: &Rule, context: &Context) -> Line {
        let mut formulas = self.formulas();
        if let Some(source) = self.own.source(rule) {
            formulas.adopt(source.names(), rule.width(), Term::Var);
        }
        let clauses = context.iter().filter(|it| it.atom.pred != Pred::GOAL);
        let (always, others): (Vec<&Clause>, Vec<&Clause>) =
            clauses.partition(|clause| clause.conditions.is_empty());
        let mut line = Line::from("on ")
            .and(formulas.atoms(&rule.body))
            .and(": ")
            .and(formulas.atoms(always.iter().map(|clause| &clause.atom)));
        for clause in others {
            let mut formulas = formulas.clone();
            line = (line.and("; ").and(formulas.atoms([&clause.atom])))
                .and(" if ")
                .and(formulas.atoms(&clause.conditions));
        }
        line
    }

    fn absorption(&self, page: &mut Page, opening: Line, contexts: &[Context], in_full: bool) {
        let old = absorbed(self.from, &self.link.to);
        let new = absorbed(&self.link.to, self.from);
        let rules = self.own.names(old.iter().map(|&(_, rule)| rule));
        let place = self.own.side.place;
        let fate = if new.is_empty() {
            "can be dropped."
        } else {
            "can be replaced by:"
        };
        page.text(opening.and(format!("The {place}'s existential {rules} {fate}")));
        let lines = (new.iter()).map(|(_, rule)| (self.own.name(rule), self.rule(self.own, rule)));
        entries(page, new.len(), lines, "more rule");
        if !in_full && old.len() > FEW {
            return page.text(
                "Indeed, each other fact that a firing leads to holds a null, and so is no answer.",
            );
        }
        page.text("Indeed, a firing leads to no other facts than these, which hold a null and so are no answers:");
        let lines = (old.iter().zip(contexts))
            .map(|((_, rule), context)| (self.own.name(rule), self.context(rule, context)));
        entries(page, old.len(), lines, "more rule");
    }

    fn claim(&self, claim: &Claim, in_full: bool) -> Line {
        let other = self.next().side.place;
        let mut formulas = self.formulas();
        let atom = formulas.atoms([&claim.atom]);
        let given = formulas.atoms(&claim.given);
        let cases = alternatives(&formulas, claim, if in_full { usize::MAX } else { FEW });
        let has = format!("the {other} side has ");
        let line = match (claim.given.is_empty(), claim.cases.is_empty()) {
            (true, true) => Line::from("It never derives ").and(atom),
            (false, true) => (Line::from("It never derives ").and(atom))
                .and(format!(" where {has}"))
                .and(given),
            (true, false) => (Line::from("If it derives ").and(atom))
                .and(format!(", then {has}"))
                .and(cases),
            (false, false) => (Line::from("If it derives ").and(atom))
                .and(format!(" and {has}"))
                .and(given)
                .and(format!(", then {has}"))
                .and(cases),
        };
        line.and(".")
    }

    /// Whether the query depends on a predicate that no claim is about, other than by rules that are shown.
    fn has_plain_preds(&self, invariant: &Invariant) -> bool {
        let apart: Set<Pred> = invariant.apart.iter().copied().collect();
        let mut heads = self.from.iter().flat_map(|rule| &rule.head);
        heads.any(|atom| atom.pred != Pred::GOAL && !apart.contains(&atom.pred))
    }

    fn induction(&self, page: &mut Page, opening: Line, invariant: &Invariant, in_full: bool) {
        let own = self.own.side.place;
        let other = self.next().side.place;
        let claims = &invariant.claims;
        if !claims.is_empty() {
            let derivations = if self.from == self.own.side.program {
                format!("the {own} side's derivations")
            } else {
                format!("what the {own} side now derives")
            };
            page.text(opening.and(format!("By induction on {derivations}:")));
            let lines = (1..)
                .zip(claims)
                .map(|(number, it)| (format!("({number})"), self.claim(it, in_full)));
            entries(page, claims.len(), lines, "more claim");
            if self.has_plain_preds(invariant) {
                page.text(format!(
                    "The {other} side has each other fact that the {own} derives and its query depends on."
                ));
            }
        } else if self.has_plain_preds(invariant) {
            page.text(opening.and(format!(
                "By induction, the {other} side has each fact that the {own} derives and its query depends on."
            )));
        } else {
            page.text(opening.and(format!("No rule of the {own} side matters.")));
        }
        if self.cases.is_empty() {
            page.text(format!(
                "The {other} side has the query too, and each rule that this takes."
            ));
        } else if !in_full {
            self.conclusions(page);
        }
    }

    /// The rules of which the other side has the head, each with what shows that.
    fn conclusions(&self, page: &mut Page) {
        let mut used = OrderedMap::<usize, Vec<usize>>::default();
        for case in self.cases {
            if let Origin::Rule { rule, claim: None } = case.origin {
                let applied = case.steps.iter().filter_map(|step| match step.action {
                    Move::Apply(number) => Some(number),
                    Move::Close(_) => None,
                });
                used.entry(rule).or_default().extend(applied);
            }
        }
        used.sort_by_cached_key(|&rule, _| self.from[rule].is_query());
        let total = used.len();
        let sentences = page.shown(used.into_iter().map(|(rule, applied)| {
            let rule = &self.from[rule];
            let by = if applied.is_empty() {
                "at once".to_owned()
            } else {
                format!("by {}", self.axioms(applied))
            };
            (Line::from(format!("{}, ", self.subject(rule))).and(self.rule(self.own, rule)))
                .and(format!(", carries over {by}."))
        }));
        let shown = sentences.len();
        sentences.into_iter().for_each(|line| page.text(line));
        page.cut(total, shown, "more rule");
    }
}

fn trimmed(mut line: Line) -> Line {
    if let Some((_, text)) = line.0.last_mut() {
        text.truncate(text.trim_end().len());
    }
    line
}
