//! Which egds can matter to a question.
//!
//! On a database of constants, an egd that no null can reach merges nothing: it only checks that there is a model.
//! The others change an answer only if a null that they merge can come to stand in a fact that the query depends on.

use crate::budget::Budget;
use crate::logic::{Cq, Egd, Omq, OmqWithEgds, Rule, Set, Tgd, Ucq};
use crate::methods::classify::Positions;

/// The rules that the bodies of some egds depend on, and that can fire on the databases of `omq`.
pub fn feeding(omq: &Omq, egds: &[Egd]) -> Vec<Rule> {
    let bodies = egds.iter().map(|egd| Cq::new([], egd.body().to_vec()));
    omq.with_query(Ucq::new(0, bodies.collect()))
        .relevant_rules()
}

/// For each egd, whether it can equate a null that a rule has made.
pub fn merge_nulls(omq: &Omq, egds: &[Egd]) -> Vec<bool> {
    let mut rules = feeding(omq, egds);
    let first = rules.len();
    // A rule without a head shows which variables of its body can be nulls.
    rules.extend(
        egds.iter()
            .map(|egd| Rule::new(Tgd::new(egd.body().to_vec(), Vec::new()))),
    );
    let nullable = Positions::new(&rules)
        .nullable(&Budget::unlimited())
        .expect("nothing limits it");
    let merges = |(egd, nullable): (&Egd, &Vec<usize>)| {
        let sides = egd
            .equalities()
            .iter()
            .filter(|[left, right]| left != right)
            .flatten();
        sides
            .filter_map(|side| side.as_var())
            .any(|var| nullable.contains(&var))
    };
    egds.iter().zip(&nullable[first..]).map(merges).collect()
}

/// The existential rules that some egds depend on.
fn inventors(omq: &Omq, egds: &[Egd]) -> Vec<Rule> {
    let mut rules = feeding(omq, egds);
    rules.retain(|rule| !rule.is_full());
    rules
}

fn overlap(some: &[Rule], others: &[Rule]) -> bool {
    let numbers = Set::from_iter(some.iter().map(|rule| rule.number));
    others.iter().any(|rule| numbers.contains(&rule.number))
}

/// Whether some egds that merge nulls share an existential rule with `rules`.
pub fn share_nulls(omq: &Omq, merging: &[Egd], rules: &[Rule]) -> bool {
    overlap(&inventors(omq, merging), rules)
}

impl OmqWithEgds {
    /// The existential rules that an egd which merges nulls depends on. The query plays no part.
    pub fn merged_inventors(&self) -> Vec<Rule> {
        let (omq, live) = (self.without_egds(), self.live_egds());
        if live.is_empty() {
            return Vec::new();
        }
        let merges = merge_nulls(&omq, &live);
        let merging = Vec::from_iter(
            live.into_iter()
                .zip(merges)
                .filter_map(|(egd, merges)| merges.then_some(egd)),
        );
        inventors(&omq, &merging)
    }

    /// The OMQ of the tgds, if that has the same answers on each database of constants that has a model.
    pub fn setting_egds_aside(&self) -> Option<Omq> {
        let omq = self.without_egds();
        let merged = self.merged_inventors();
        (merged.is_empty() || !overlap(&merged, &omq.relevant_rules())).then_some(omq)
    }
}
