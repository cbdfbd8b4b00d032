//! The plain reduction of local rules to guarded ones, which the engines' joins are tested against.
//!
//! A fact of `share` says that its terms lie in one bag, and it guards each join. Each existential rule and each fact
//! of the database brings such facts for its own terms.

use super::Lab;
use omq_core::budget::Budget;
use omq_core::logic::{Atom, Omq, Ontology, OrderedSet, Pred, Term, Tgd, Ucq};
use omq_core::methods::regular::encode;

/// Guarded rules with the OMQ's answers on every database in which the terms all share a bag, and the predicate that
/// says so. `None` if a join has more than `most` variables.
pub fn reduction(lab: &Lab, omq: &Omq, most: usize) -> Option<(Omq, Pred)> {
    let (helpers, rules) = (lab.reasoner.helpers([omq]), omq.ontology.rules());
    let encoding = encode(rules, omq.query.disjuncts(), &helpers, &Budget::unlimited()).unwrap();
    let widths = encoding
        .rules
        .all()
        .filter(|rule| !rule.is_guarded())
        .map(|rule| rule.var_count());
    let width = Some(widths.max().unwrap_or(1)).filter(|&width| width <= most)?;
    let share = lab.symbols.pred("share", width);
    let guarded = |rule: &Tgd| {
        let (mut body, mut head) = (rule.body().to_vec(), rule.head().to_vec());
        if !rule.is_guarded() {
            body.push(Atom::new(
                share,
                (0..width).map(|var| Term::var(var.min(rule.var_count() - 1))),
            ));
        } else if !rule.is_full() {
            let terms = rule
                .head()
                .iter()
                .flat_map(|atom| &atom.args)
                .chain(&lab.random.constants);
            head.extend(Atom::all_over(
                share,
                &terms.copied().collect::<OrderedSet<Term>>(),
            ));
        }
        Tgd::new(body, head)
    };
    let ontology = Ontology::of_tgds(encoding.rules.all().map(|rule| guarded(rule)));
    Some((
        Omq::new(
            (*omq.schema).clone(),
            ontology,
            Ucq::new(omq.query.arity(), encoding.query),
        ),
        share,
    ))
}
