//! Which statements and facts can change what follows about the predicates that a reviewer cares about.

use super::locality::{Locality, Rest};
use super::{Commit, Statement, Statements};
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Dependency, Egd, Ontology, Pred, Set, Term};
use crate::methods::tableau::Sentence;

/// With `None`, everything can.
pub struct Bearing(Option<Reach>);

struct Reach {
    /// For what says more about the members of the focus.
    above: Locality,
    /// The individuals that this relates them to.
    related: Set<Term>,
    /// The predicates from which the rules lead to the focus or to a query.
    feeding: Set<Pred>,
    /// Where the rules are not all: for what can restrict the focus, on any database.
    restricting: Option<Locality>,
}

impl Reach {
    fn new(commit: &Commit, focus: &Set<Pred>, is_whole: bool, budget: &Budget) -> Limited<Reach> {
        let (edit, focus) = (&commit.edit, || focus.iter().copied());
        let asked = edit.queries.iter().flat_map(|query| query.preds());
        let mut feeding = Set::from_iter(focus().chain(asked));
        let rules = [edit.old.rules(), edit.new.rules()].concat();
        let rules = Ontology::relevant_among(&rules, feeding.iter().copied());
        feeding.extend(rules.iter().flat_map(|it| it.body()).map(|it| it.pred));

        let versions = [&edit.old, &edit.new].map(|version| Statements::of(version));
        let all = || versions.iter().flat_map(|version| &version.all);
        let above = Locality::new(focus(), Rest::Empty).module(all(), budget)?;
        let anyway = Locality::new([], Rest::Empty);
        let own = above.statements.iter().map(|it| it.sentences());
        let own = own.filter(|sentences| !anyway.heeds(sentences)).flatten();
        let related = own.flat_map(|it| Sentence::terms(&it)).collect();

        let mut restricting = None;
        if is_whole || edit.has_egds() {
            let in_egds = edit.egds.iter().flatten().flat_map(Egd::body);
            let restricted = Locality::new(focus().chain(in_egds.map(|it| it.pred)), Rest::Full);
            restricting = Some(restricted.module(all(), budget)?.locality);
        }
        Ok(Reach {
            above: above.locality,
            related,
            feeding,
            restricting,
        })
    }
}

impl Bearing {
    /// `is_whole` says that some version says more than its rules do.
    pub fn new(commit: &Commit, is_whole: bool, budget: &Budget) -> Bearing {
        let reach = |focus| Reach::new(commit, focus, is_whole, budget).ok();
        Bearing(commit.focus.as_ref().and_then(reach))
    }

    pub fn has_statement(&self, statement: &Statement) -> bool {
        self.0.as_ref().is_none_or(|reach| {
            let sentences = statement.sentences();
            let mut heads = statement.parts.iter().flat_map(Dependency::head);
            heads.any(|atom| reach.feeding.contains(&atom.pred))
                || reach.above.heeds(&sentences)
                || reach.restricting.iter().any(|it| it.heeds(&sentences))
        })
    }

    pub fn has_fact(&self, fact: &Atom) -> bool {
        self.0.as_ref().is_none_or(|reach| {
            reach.feeding.contains(&fact.pred)
                || fact
                    .args
                    .iter()
                    .any(|term| term.is_const() && reach.related.contains(term))
                || reach
                    .restricting
                    .iter()
                    .any(|it| it.used.contains(&fact.pred))
        })
    }
}
