//! Two OMQs as the sides of a table.

use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::logic::{
    Atom, Cq, Helpers, Map, Omq, Ontology, Pred, Program, Rule, Schema, Tgd, all_guarded,
};
use crate::methods::guarded::Parts;
use crate::reason::Reasoner;
use crate::reason::plan::RightForm;
use crate::reason::programs::is_large;
use crate::reason::standing::Profile;

use crate::methods::guarded::table::{self, Ascent, Decision, Lazy, Left, Pruning, Sides};
use crate::methods::regular::{Encoding, Fit, encode};
use crate::methods::rewrite;

pub enum Table {
    Whole(Box<Sides>),
    Lazy(Box<Ascent>),
}

impl Table {
    pub fn decide(self, prunings: &[Pruning], budget: &Budget) -> Limited<Decision> {
        match self {
            Table::Whole(sides) => table::decide(*sides, prunings, budget),
            Table::Lazy(ascent) => ascent.decide(budget),
        }
    }
}

/// Rules that give `named` of each term of a database.
fn naming(schema: &Schema, named: Pred) -> impl Iterator<Item = Rule> + '_ {
    let rule = move |fact: Atom| {
        let heads = fact
            .args
            .iter()
            .map(|&term| Atom::new(named, [term]))
            .collect();
        Rule::new(Tgd::new(vec![fact], heads))
    };
    schema
        .iter()
        .filter(|pred| pred.arity() > 0)
        .map(|&pred| Atom::generic(pred))
        .map(rule)
}

impl Reasoner {
    /// The encoding of a left side, unless its own full rules make the better program.
    fn left_encoding(
        &self,
        left: &Omq,
        profile: &Profile,
        helpers: &Helpers,
        budget: &Budget,
    ) -> Limited<Option<Encoding>> {
        let encoding = || encode(&profile.rules, left.query.disjuncts(), helpers, budget);
        if !profile.full || matches!(profile.fit, Fit::Guarded) {
            return encoding().map(Some);
        }
        let steps = if profile.fit.is_regular() {
            allowances::ENCODING.of(profile.rules.len())
        } else {
            0
        };
        Ok(budget
            .turn(steps, || budget.poll().and_then(|()| encoding()))?
            .filter(|encoding| encoding.rules.is_guarded()))
    }

    /// Rules and disjuncts with the OMQ's answers. Where it can, it keeps the rules for what the left derives too.
    fn right_rules(
        &self,
        omq: &Omq,
        left: &[Rule],
        form: RightForm,
        budget: &Budget,
    ) -> Limited<(Vec<Rule>, Vec<Cq>)> {
        let wanted = left
            .iter()
            .flat_map(|rule| rule.head())
            .chain(omq.query.atoms())
            .map(|atom| atom.pred);
        let mut rules = omq.ontology.relevant(wanted);
        if !all_guarded(&rules) {
            let narrow = omq.relevant_rules();
            let is_enough = match form {
                RightForm::Rewritten if !all_guarded(&narrow) => {
                    return Ok((
                        Vec::new(),
                        rewrite::rewrite_fully(omq, budget)?.disjuncts().to_vec(),
                    ));
                }
                _ if all_guarded(&narrow)
                    && (form == RightForm::Rewritten || all_guarded(left)) =>
                {
                    true
                }
                _ => {
                    !Fit::of(&rules, budget)?.is_regular() && Fit::of(&narrow, budget)?.is_regular()
                }
            };
            rules = if is_enough { narrow } else { rules };
        }
        Ok((rules, omq.query.disjuncts().to_vec()))
    }

    /// Several OMQs as one, each on its own copy of the predicates, so that none sees what another derives.
    fn side_by_side(
        &self,
        omqs: &[Omq],
        form: RightForm,
        helpers: &mut Helpers,
        budget: &Budget,
    ) -> Limited<(Vec<Rule>, Vec<Cq>)> {
        let (mut all_rules, mut all_disjuncts) = (Vec::new(), Vec::new());
        for omq in omqs {
            let (rules, disjuncts) = self.right_rules(omq, &[], form, budget)?;
            let (mut copies, mut copying) = (Map::<Pred, Pred>::default(), Vec::new());
            let mut rename = |atom: &Atom| {
                let pred = *copies.entry(atom.pred).or_insert_with(|| {
                    let copy = helpers.fresh("copy", atom.pred.arity());
                    if omq.schema.contains(&atom.pred) {
                        copying.push(Rule::new(Tgd::new(
                            vec![Atom::generic(atom.pred)],
                            vec![Atom::generic(copy)],
                        )));
                    }
                    copy
                });
                Atom {
                    pred,
                    args: atom.args.clone(),
                }
            };
            all_rules.extend(rules.iter().map(|rule| rule.derive(rule.map(&mut rename))));
            all_disjuncts.extend(
                disjuncts
                    .iter()
                    .map(|cq| cq.with_body(cq.body().iter().map(&mut rename).collect())),
            );
            all_rules.append(&mut copying);
            if let Some(&named) = copies.get(&Pred::NAMED) {
                all_rules.extend(naming(&omq.schema, named));
            }
        }
        Ok((all_rules, all_disjuncts))
    }

    /// The table for "`left` is contained in the union of `rights`", where a Boolean OMQ gives every answer.
    /// The left side has a program.
    pub(in crate::reason) fn table(
        &self,
        left: &Omq,
        profile: &Profile,
        rights: &[Omq],
        form: RightForm,
        budget: &Budget,
    ) -> Limited<Table> {
        let mut helpers = self.helpers(rights.iter().chain([left]));
        // On copies of the predicates, those of the data are left to tell which terms are named.
        let reads_names = |omq: &Omq| {
            omq.schema.contains(&Pred::NAMED)
                && omq
                    .relevant_rules()
                    .iter()
                    .flat_map(|rule| rule.body())
                    .any(|atom| atom.pred == Pred::NAMED)
        };
        let is_copied = rights.len() > 1 || reads_names(&rights[0]);
        let (rules, query) = if is_copied {
            self.side_by_side(rights, form, &mut helpers, budget)?
        } else {
            self.right_rules(&rights[0], &profile.rules, form, budget)?
        };
        let right = encode(&rules, &query, &helpers, budget)?;
        let joined = Ontology::new(if is_copied { rules } else { Vec::new() }, Vec::new());
        let ontology = if is_copied {
            &joined
        } else {
            &*rights[0].ontology
        };
        let encoding = self.left_encoding(left, profile, &helpers, budget)?;
        let mut parts = Parts::new(&right.query, helpers.clone());
        let program = match &encoding {
            None => Program {
                rules: profile.rules.clone(),
                goal: (*left.query).clone(),
            },
            Some(encoding) if is_large(encoding) => {
                let closing =
                    self.closing_rules(&right, ontology, Some(encoding), &mut parts, budget)?;
                let lazy = Lazy::new(encoding, left, helpers);
                return Ok(Table::Lazy(Box::new(Ascent::lazy(
                    lazy, closing, parts, budget,
                )?)));
            }
            Some(encoding) => {
                let saturated = self.saturate_with(left, encoding, helpers, budget)?;
                helpers = saturated.parts.helpers.clone();
                // With the same tentacles on both sides, those that an edit leaves alone count as unchanged.
                parts = if right.query == encoding.query {
                    saturated.parts
                } else {
                    Parts::new(&right.query, helpers.clone())
                };
                saturated.program
            }
        };
        let prepared = Left::new(&program, left.schema.clone(), &mut helpers, budget)?;
        budget.poll()?;
        let closing =
            self.closing_rules(&right, ontology, encoding.as_ref(), &mut parts, budget)?;
        Ok(Table::Whole(Box::new(Sides::new(
            prepared, closing, parts, budget,
        )?)))
    }
}
