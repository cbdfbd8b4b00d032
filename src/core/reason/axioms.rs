//! What follows from all the axioms of a theory, where its rules say less than they do.

use std::sync::Arc;

use super::Reasoner;
use super::entail::{Claim, Entailment, Failure, Knowledge};
use super::plan::Prover;
use super::turns::{equally, take_turns};
use super::unfolder::assertions;
use super::verdict::Verdict;
use crate::allowances;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::{Instance, Proof};
use crate::logic::{Concept, Dependency, Formula, Map, Notes, OrderedMap, Set};
use crate::methods::tableau::{
    Axioms, Folded, Found, Sentence, Tableau, exact_facts, has_helpers, is_whole,
};

/// Why not all that a theory says follows.
pub enum Refuted {
    /// The body of a rule, on which its head is not entailed.
    Database(Box<Failure>),
    /// The place of a claim, and a model of the premises in which it fails.
    Model(usize, Folded),
}

/// As an [`Entailment`], with the axioms that are no rules as further claims.
pub struct Judgement {
    pub claims: Vec<Claim>,
    /// The texts of those axioms.
    pub axioms: Vec<Arc<str>>,
    /// For the claims, and then for the axioms.
    pub follows: Vec<Option<bool>>,
    pub verdict: Verdict<Option<Proof>, Refuted>,
}

impl From<Claim> for Sentence {
    fn from(claim: Claim) -> Sentence {
        match claim {
            Claim::Dependency(dependency) => Sentence::Dependency(dependency),
            Claim::Egd(egd) => Sentence::Egd(egd),
        }
    }
}

/// The axioms of `claimant` that its rules do not say plainly, and that `premises` lack.
fn further_axioms(claimant: &Notes, premises: &Notes) -> OrderedMap<Arc<str>, Arc<[Formula]>> {
    let theirs: Set<&str> = premises.unread().map(|(_, text)| &**text).collect();
    let unread = claimant
        .unread()
        .filter(|(_, text)| !theirs.contains(&**text));
    let unread = unread.map(|(_, text)| {
        (
            Arc::from(&**text),
            Arc::from([Formula::Unread(Concept::TOP)]),
        )
    });
    let stated = claimant
        .formulas
        .iter()
        .filter(|(text, formulas)| !premises.states(text, formulas));
    stated
        .map(|(text, formulas)| (text.clone(), formulas.clone()))
        .chain(unread)
        .collect()
}

impl Reasoner {
    /// All that a theory and its facts say.
    pub fn axioms(&self, knowledge: &Knowledge) -> Axioms {
        let ontology = knowledge.theory.without_egds();
        let mut axioms = Axioms::of(ontology);
        axioms.egds = knowledge.theory.egds().to_vec();
        // An egd fails on two constants, unless an axiom may make them one.
        axioms.has_open_names &= axioms.egds.is_empty() || ontology.notes.exceeds_rules();
        axioms.facts = exact_facts(
            knowledge.facts.facts(),
            &ontology.notes,
            &self.symbols.read(),
        );
        axioms
    }

    /// All that the first says, ready for the claims of the second.
    pub fn premises(&self, [premises, claimant]: &[Knowledge; 2]) -> Axioms {
        let mut axioms = self.axioms(premises);
        axioms.declare(&claimant.theory.without_egds().notes);
        axioms
    }

    /// Whether each of some claims of the second follows from all that the first says. Each prover gets `steps`.
    pub fn follow_each(
        &self,
        sides: &[Knowledge; 2],
        claims: &[Vec<Sentence>],
        needs_search: bool,
        steps: u64,
        budget: &Budget,
    ) -> Vec<Verdict<(), ()>> {
        let mut findings = vec![Verdict::unknown(None); claims.len()];
        for prover in Prover::ALL {
            let is_open = |&at: &usize| {
                findings[at].holds().is_none() && prover.takes(&claims[at], needs_search)
            };
            let open = Vec::from_iter((0..claims.len()).filter(is_open));
            let asked = Vec::from_iter(open.iter().map(|&at| claims[at].clone()));
            let found = match prover {
                _ if open.is_empty() => continue,
                Prover::Rules => budget.within(steps, || self.by_rules(sides, asked, budget)),
                Prover::Tableau => budget.within(allowances::SEARCH_FACTOR * steps, || {
                    let found = self.refute_each(&self.premises(sides), &asked, true, budget);
                    found.into_iter().map(|it| it.map_no(drop)).collect()
                }),
            };
            for (at, finding) in open.into_iter().zip(found) {
                let stands = |holds| holds || prover == Prover::Tableau || !needs_search;
                if finding.holds().is_some_and(stands) || finding.stop().is_some() {
                    findings[at] = finding;
                }
            }
        }
        findings
    }

    fn by_rules(
        &self,
        [premises, claimant]: &[Knowledge; 2],
        claims: Vec<Vec<Sentence>>,
        budget: &Budget,
    ) -> Vec<Verdict<(), ()>> {
        let parts = claims
            .iter()
            .flatten()
            .filter_map(|sentence| match sentence {
                Sentence::Dependency(dependency) => Some(Claim::Dependency(dependency.clone())),
                Sentence::Egd(egd) => Some(Claim::Egd(egd.clone())),
                Sentence::Formula(_) => None,
            });
        let judge = self.judge(premises, claimant);
        let mut found = judge.each(&Vec::from_iter(parts), true, budget).into_iter();
        let whole = |claim: &Vec<_>| Verdict::of_all(found.by_ref().take(claim.len())).map_no(drop);
        claims.iter().map(whole).collect()
    }

    /// Whether each claim follows, which it does if all its sentences do. The claims take turns.
    /// Unless `thorough`, it ends with the first that fails, and gives a model for that.
    pub fn refute_each(
        &self,
        axioms: &Axioms,
        claims: &[Vec<Sentence>],
        thorough: bool,
        budget: &Budget,
    ) -> Vec<Verdict<(), Option<Folded>>> {
        budget.phase("looking for models");
        let mut findings = vec![None; claims.len()];
        let mut run = || {
            let sentences = claims.concat();
            let mut tableau = Tableau::new(axioms, &sentences, &[], &self.symbols, budget)?;
            tableau.consistency(budget)?;
            let starts = Vec::from_iter(claims.iter().scan(0, |next, claim| {
                Some(std::mem::replace(next, *next + claim.len()))
            }));
            let attempt = |at: usize, _| {
                let finding = findings[at].insert(first_failure(
                    &mut tableau,
                    starts[at]..starts[at] + claims[at].len(),
                    budget,
                )?);
                let Verdict::No(model) = finding else {
                    return Ok(None);
                };
                *model = (!thorough).then(|| tableau.model(false)).flatten();
                Ok((!thorough).then_some(()))
            };
            take_turns(
                equally(0..claims.len()),
                allowances::CLAIM.of(0),
                budget,
                attempt,
            )
        };
        let stop = if claims.is_empty() { None } else { run().err() };
        let or_open = |finding: Option<_>| finding.unwrap_or_else(|| Verdict::unknown(stop));
        findings.into_iter().map(or_open).collect()
    }

    /// Whether all that `claimant` says follows from all that `premises` say.
    pub fn judgement(
        &self,
        premises: &Knowledge,
        claimant: &Knowledge,
        budget: &Budget,
    ) -> Judgement {
        let [given, claimed] = [premises, claimant].map(|side| &*side.theory.without_egds().notes);
        let mut further = further_axioms(claimed, given);
        let are_rules: Set<&str> = claimed.axioms.iter().map(|axiom| &*axiom.text).collect();
        if !given.exceeds_rules()
            && !claimed.exceeds_rules()
            && further.keys().all(|text| are_rules.contains(&**text))
        {
            let Entailment {
                claims,
                follows,
                verdict,
            } = self.entailment(premises, claimant, budget);
            // Without a stop, it has met a claim that no tgd can test for.
            if verdict.holds().is_some() || verdict.stop().is_some() {
                let verdict = verdict.map_no(Refuted::Database);
                return Judgement {
                    claims,
                    axioms: Vec::new(),
                    follows,
                    verdict,
                };
            }
        }
        let facts: Instance = exact_facts(claimant.facts.facts(), claimed, &self.symbols.read())
            .into_iter()
            .collect();
        let claims = Vec::from_iter(
            Claim::all(&claimant.theory)
                .chain(assertions(&facts).into_iter().map(Claim::Dependency)),
        );
        let judge = self.judge(premises, claimant);
        let steps = allowances::REVIEW_PART.of(premises.theory.len());
        let by_rules = budget.within(steps, || judge.each(&claims, true, budget));
        let is_proven = |at: usize| by_rules[at].holds() == Some(true);
        let mut sources = Map::<&Dependency, &[Formula]>::default();
        for axiom in &claimed.axioms {
            let formulas = further
                .get(&axiom.text)
                .filter(|formulas| is_whole(formulas));
            sources.extend(
                formulas
                    .into_iter()
                    .flat_map(|formulas| axiom.parts.iter().map(|part| (part, &formulas[..]))),
            );
        }
        let sentences =
            |formulas: &[Formula]| Vec::from_iter(formulas.iter().cloned().map(Sentence::Formula));
        let mut asked = Vec::from_iter(claims.iter().enumerate().map(|(at, claim)| {
            match claim {
                _ if is_proven(at) => Vec::new(),
                Claim::Dependency(part) if has_helpers(part) && claimed.has_axioms() => sentences(
                    sources
                        .get(part)
                        .copied()
                        .unwrap_or(&[Formula::Unread(Concept::TOP)]),
                ),
                _ => vec![claim.clone().into()],
            }
        }));
        let lost: Set<&str> = claimed.left_out.iter().map(|(_, text)| &**text).collect();
        let is_plain = |text: &str| !lost.contains(text) && are_rules.contains(text);
        further.retain(|text, _| !is_plain(text));
        asked.extend(further.values().map(|formulas| sentences(formulas)));
        let axioms = self.premises(&[premises.clone(), claimant.clone()]);
        let mut findings = self.refute_each(&axioms, &asked, false, budget);
        for at in (0..claims.len()).filter(|&at| is_proven(at)) {
            findings[at] = Verdict::Yes(());
        }
        let follows = Vec::from_iter(findings.iter().map(Verdict::holds));
        let verdict = match Verdict::of_all(findings) {
            Verdict::Yes(()) => Verdict::Yes(None),
            Verdict::No((at, Some(model))) => Verdict::No(Refuted::Model(at, model)),
            open => open.stop().unwrap_or(Stop::Steps).into(),
        };
        Judgement {
            claims,
            axioms: further.into_keys().collect(),
            follows,
            verdict,
        }
    }
}

/// Whether the sentences at some places of a tableau's claims all follow. It stops at the model of the first that fails.
fn first_failure(
    tableau: &mut Tableau,
    places: std::ops::Range<usize>,
    budget: &Budget,
) -> Limited<Verdict<(), Option<Folded>>> {
    let mut verdict = Verdict::Yes(());
    for at in places {
        match tableau.counterexample(at, budget)? {
            Found::Model => return Ok(Verdict::No(None)),
            Found::NoModel => {}
            Found::Unknown(doubt) => verdict = Stop::Doubt(doubt).into(),
        }
    }
    Ok(verdict)
}
