//! OMQs as Datalog programs, and pairs of them as the two sides of a table.

use super::{Reasoner, all_guarded};
use crate::budget::{Budget, Limited};
use crate::classify::Classes;
use crate::engine::Instance;
use crate::guarded::table::{Left, Sides};
use crate::guarded::types::{ForestNode, Types};
use crate::guarded::{Parts, saturation};
use crate::logic::{Atom, Cq, Helpers, Map, Omq, Ontology, Pred, Program, Rule, Tgd};
use crate::rewrite;

/// A saturated OMQ.
pub struct Saturated {
    pub program: Program,
    /// The existential rules that were saturated anew, not taken from an earlier command.
    pub redone: usize,
    pub parts: Parts,
}

impl Reasoner {
    /// The guarded full rules that stand for `rules`, which are guarded and among `whole`, and how many rules were
    /// saturated anew.
    pub(super) fn full_rules(
        &self,
        rules: &[Rule],
        whole: &[Rule],
        parts: &mut Parts,
        budget: &Budget,
    ) -> Limited<(Vec<Rule>, usize)> {
        budget.poll()?;
        let naming = saturation::Naming::of(whole, &self.symbols);
        let (rules, whole) = (naming.apply(rules), naming.apply(whole));
        let (saturation, redone) = self.cache.saturation(&rules, &whole, budget)?;
        Ok((saturation.full_rules(&rules, parts, budget)?, redone))
    }

    fn saturate_with(&self, omq: &Omq, rules: &[Rule], helpers: Helpers, budget: &Budget) -> Limited<Saturated> {
        let mut parts = Parts::new(omq.query.disjuncts(), helpers);
        let (full, redone) = self.full_rules(rules, omq.ontology.rules(), &mut parts, budget)?;
        Ok(Saturated { program: saturation::goals(full, &parts, omq.query.arity(), budget)?, redone, parts })
    }

    /// The program of an OMQ, given its relevant rules, which are guarded.
    pub fn saturate(&self, omq: &Omq, rules: &[Rule], budget: &Budget) -> Limited<Saturated> {
        self.saturate_with(omq, rules, self.helpers([omq]), budget)
    }

    /// The full rules for a whole guarded ontology, and how many of its rules were saturated anew.
    pub fn saturate_rules(&self, ontology: &Ontology, budget: &Budget) -> Limited<(Vec<Rule>, usize)> {
        self.full_rules(ontology.rules(), ontology.rules(), &mut Parts::new(&[], self.helpers([])), budget)
    }

    /// The guarded chase forest of a database under a guarded ontology.
    pub fn forest(&self, ontology: &Ontology, database: &Instance, budget: &Budget) -> Limited<Vec<ForestNode>> {
        Types::new(ontology.rules().to_vec(), &[], self.helpers([])).forest(database, budget)
    }

    /// A program of an OMQ, non-recursive if the rules are linear, non-recursive or sticky.
    /// `None` if they are none of those, nor guarded or full.
    pub fn program(&self, omq: &Omq, budget: &Budget) -> Limited<Option<Program>> {
        let rules = omq.relevant_rules();
        match Classes::of(&rules) {
            Classes { full: true, non_recursive: true, .. } => Ok(Some(Program { rules, goal: (*omq.query).clone() })),
            classes if classes.rewritable() => rewrite::program(omq, &mut self.helpers([omq]), budget).map(Some),
            classes if classes.full => Ok(Some(Program { rules, goal: (*omq.query).clone() })),
            classes if classes.guarded => Ok(Some(self.saturate(omq, &rules, budget)?.program)),
            _ => Ok(None),
        }
    }

    /// The table's sides for "`left` is contained in the union of `rights`", where a Boolean OMQ gives every answer.
    /// `rules` are the left's relevant ones, and guarded or full. A right side that is not guarded is rewritten,
    /// which may never end.
    pub(super) fn sides(&self, left: &Omq, rules: &[Rule], rights: &[&Omq], budget: &Budget) -> Limited<Sides> {
        let mut helpers = self.helpers(rights.iter().copied().chain([left]));
        let (program, left_parts) = if all_guarded(rules) {
            let saturated = self.saturate_with(left, rules, helpers, budget)?;
            helpers = saturated.parts.helpers.clone();
            (saturated.program, Some(saturated.parts))
        } else {
            (Program { rules: rules.to_vec(), goal: (*left.query).clone() }, None)
        };
        let prepared = Left::new(&program, left.schema.clone(), &mut helpers, budget)?;
        budget.poll()?;
        let (right, parts) = match rights {
            [right] => {
                let (rules, query) = guarded_form(right, &program.rules, budget)?;
                // With the same tentacles on both sides, those that an edit leaves alone count as unchanged.
                let mut parts = left_parts
                    .filter(|_| query == left.query.disjuncts())
                    .unwrap_or_else(|| Parts::new(&query, helpers));
                (self.full_rules(&rules, right.ontology.rules(), &mut parts, budget)?.0, parts)
            }
            _ => {
                let (rules, query) = side_by_side(rights, &mut helpers, budget)?;
                let mut parts = Parts::new(&query, helpers);
                (self.full_rules(&rules, &rules, &mut parts, budget)?.0, parts)
            }
        };
        Sides::new(prepared, right, parts, budget)
    }
}

/// Guarded rules and disjuncts with the OMQ's answers. Where it can, it keeps the rules for what `others` derive too.
fn guarded_form(omq: &Omq, others: &[Rule], budget: &Budget) -> Limited<(Vec<Rule>, Vec<Cq>)> {
    let wanted = others.iter().flat_map(|rule| rule.head()).chain(omq.query.atoms()).map(|atom| atom.pred);
    let wider = omq.ontology.relevant(wanted);
    let rules = if all_guarded(&wider) { wider } else { omq.relevant_rules() };
    Ok(match all_guarded(&rules) {
        true => (rules, omq.query.disjuncts().to_vec()),
        false => (Vec::new(), rewrite::rewrite_fully(omq, budget)?.disjuncts().to_vec()),
    })
}

/// The guarded forms of several OMQs, each on its own copy of the predicates, so that none sees what another derives.
fn side_by_side(omqs: &[&Omq], helpers: &mut Helpers, budget: &Budget) -> Limited<(Vec<Rule>, Vec<Cq>)> {
    let (mut all_rules, mut all_disjuncts) = (Vec::new(), Vec::new());
    for omq in omqs {
        let (rules, disjuncts) = guarded_form(omq, &[], budget)?;
        let (mut copies, mut copying) = (Map::<Pred, Pred>::default(), Vec::new());
        let mut rename = |atom: &Atom| {
            let pred = *copies.entry(atom.pred).or_insert_with(|| {
                let copy = helpers.fresh("copy", atom.pred.arity());
                if omq.schema.contains(&atom.pred) {
                    copying.push(Rule::new(Tgd::new(vec![Atom::generic(atom.pred)], vec![Atom::generic(copy)])));
                }
                copy
            });
            Atom { pred, args: atom.args.clone() }
        };
        all_rules.extend(rules.iter().map(|rule| rule.derive(rule.map(&mut rename))));
        all_disjuncts.extend(disjuncts.iter().map(|cq| cq.with_body(cq.body().iter().map(&mut rename).collect())));
        all_rules.append(&mut copying);
    }
    Ok((Ontology::new(all_rules, Vec::new()).rules().to_vec(), all_disjuncts))
}
