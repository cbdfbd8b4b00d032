//! The planner: which methods apply to a question, in which order, and with what share of a turn.
//!
//! A [`Strategy`] finds what follows on one database, and a [`Method`] compares two OMQs on all databases. Every method
//! that applies is planned. The classes of the rules only say which are likely to win; the others are in reserve.

use std::fmt;

use super::standing::{Profile, always_rewritable};
use super::turns::{Share, equally};
use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Helpers, Ontology, Rule, Theory, Ucq, all_full, all_guarded, all_linear};
use crate::methods::classify::chase_ends;
use crate::methods::regular::{Fit, complex_predicates, encode};
use crate::methods::tableau::{Sentence, is_answerable};

/// Up to this many facts, the types that occur are fewer than those that a saturation covers.
const SMALL_DATABASE: usize = 500;
/// Up to this many rules, the table is quick whatever their class.
const FEW_RULES: usize = 100;

/// A way to find what follows on a database. Each raises a lower bound, or lowers an upper one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// The chase of the egds and of the rules that they depend on. Once it ends, only tgds are left.
    Merging,
    /// Exact if it ends.
    Chase,
    /// The same.
    Rewriting,
    /// Exact for regular rules, and else a lower bound.
    Saturation,
    /// The same.
    Types,
    /// Finite models, which give upper bounds.
    Models,
    /// The same, guessed by a SAT solver. It finds the small models that no folding of the chase gives.
    Guess,
    /// The search for a model, finite or not, of unary and binary rules and of the axioms that are no rules.
    Tableau,
}

impl Strategy {
    /// Those that can be asked for, in the order in which they stand in reserve.
    pub const ALL: [Strategy; 6] = [
        Strategy::Models,
        Strategy::Chase,
        Strategy::Types,
        Strategy::Rewriting,
        Strategy::Saturation,
        Strategy::Guess,
    ];

    /// The word that asks for it, and that JSON gives.
    pub fn word(self) -> &'static str {
        match self {
            Strategy::Merging | Strategy::Chase => "chase",
            Strategy::Rewriting => "rewriting",
            Strategy::Saturation => "saturation",
            Strategy::Types => "types",
            Strategy::Models => "models",
            Strategy::Guess => "guess",
            Strategy::Tableau => "tableau",
        }
    }

    fn gives_models(self) -> bool {
        matches!(self, Strategy::Models | Strategy::Guess)
    }

    pub fn needs_encoding(self) -> bool {
        matches!(self, Strategy::Saturation | Strategy::Types)
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Strategy::Merging | Strategy::Chase => "the chase",
            Strategy::Rewriting => "rewriting",
            Strategy::Saturation => "saturation into Datalog",
            Strategy::Types => "the chase with one subtree per type",
            Strategy::Models => "the chase and a finite model",
            Strategy::Guess => "the chase and a guessed finite model",
            Strategy::Tableau => "the search for models",
        })
    }
}

/// What the tableau is planned for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// Rules with egds, whose models may all be infinite. It only shows what does not follow.
    Rules,
    /// All the axioms. The other strategies then give only a lower bound.
    Axioms,
}

/// Whether the tableau applies to a query, where the axioms that are no rules count if `is_whole`.
pub fn scope(theory: &Theory, query: &Ucq, has_egds: bool, is_whole: bool) -> Option<Scope> {
    let is_binary = || theory.preds().iter().all(|pred| pred.arity() <= 2);
    let scope = if is_whole && theory.without_egds().notes.exceeds_rules() {
        Some(Scope::Axioms)
    } else {
        (has_egds && is_binary()).then_some(Scope::Rules)
    };
    scope.filter(|_| is_answerable(query))
}

/// A way to tell whether a claim follows from a theory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Prover {
    /// A "no" stands only if the rules are all that the theory says.
    Rules,
    Tableau,
}

impl Prover {
    /// In the order in which they get the claims that are still open.
    pub const ALL: [Prover; 2] = [Prover::Tableau, Prover::Rules];

    /// `needs_search` says that more may follow from the theory than from its rules.
    pub fn takes(self, claim: &[Sentence], needs_search: bool) -> bool {
        let are_rules = !claim.iter().any(|it| matches!(it, Sentence::Formula(_)));
        match self {
            Prover::Rules => are_rules,
            Prover::Tableau => needs_search || !are_rules,
        }
    }
}

/// How much is asked about a database.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    OneAnswer,
    AllAnswers,
    Facts,
}

/// A query under the rules that it depends on.
pub struct Reach<'a> {
    pub rules: &'a [Rule],
    pub query: &'a Ucq,
    pub helpers: &'a Helpers,
}

fn with_reserve(likely: &[Strategy]) -> Vec<(Strategy, Share)> {
    let reserve = Strategy::ALL
        .into_iter()
        .filter(|strategy| !likely.contains(strategy));
    equally(likely.iter().copied())
        .chain(reserve.map(|strategy| (strategy, Share::RESERVE)))
        .collect()
}

/// The plan when a user insists on a strategy. Finite models need the chase for their lower bound.
pub fn only(strategy: Strategy) -> Vec<(Strategy, Share)> {
    let lower = strategy.gives_models().then_some(Strategy::Chase);
    equally(lower.into_iter().chain([strategy])).collect()
}

/// The plan while egds may still merge nulls, given that for the tgds. Until then only a finite model gives a "no".
/// The guess comes first, since a folded model holds all that the merging has made so far, and is too large to read.
pub fn while_merging(mut plan: Vec<(Strategy, Share)>) -> Vec<(Strategy, Share)> {
    plan.retain(|&(strategy, _)| !strategy.gives_models());
    equally([Strategy::Merging])
        .chain(plan)
        .chain(equally([Strategy::Guess, Strategy::Models]))
        .collect()
}

/// The steps of the first turn.
pub fn first_turn(plan: &[(Strategy, Share)], extent: Extent, facts: usize, rules: usize) -> u64 {
    let allowance = if Reach::is_one_small(extent, facts) {
        allowances::ONE_ANSWER
    } else if plan.contains(&(Strategy::Models, Share::WHOLE)) {
        allowances::ANSWERS_WITH_MODELS
    } else {
        allowances::ANSWERS
    };
    allowance.of(facts + rules)
}

impl Reach<'_> {
    /// Whether the plan is that of [`Reach::for_one_answer`], which holds for every small database.
    pub fn is_one_small(extent: Extent, facts: usize) -> bool {
        extent == Extent::OneAnswer && facts <= SMALL_DATABASE
    }

    /// Such questions come by the thousand, so this looks only at classes that are cheap to see.
    /// Types come early, since they are kept from one database to the next.
    pub fn for_one_answer(&self) -> Vec<(Strategy, Share)> {
        use Strategy::{Chase, Models, Rewriting, Types};
        with_reserve(if all_linear(self.rules) {
            &[Types, Rewriting]
        } else if all_guarded(self.rules) {
            &[Types]
        } else if all_full(self.rules) {
            &[Chase, Types, Rewriting]
        } else {
            &[Chase, Types, Rewriting, Models]
        })
    }

    /// The plan for all the answers or facts on a database, or for one answer on a large one.
    pub fn for_database(
        &self,
        extent: Extent,
        database: &Instance,
        budget: &Budget,
    ) -> Limited<Vec<(Strategy, Share)>> {
        use Strategy::{Chase, Models, Rewriting, Saturation, Types};
        let rules = self.rules;
        let facts = database.len();
        if extent == Extent::Facts && facts <= SMALL_DATABASE.max(rules.len()) {
            return Ok(with_reserve(&[Types]));
        }
        let is_small = facts <= SMALL_DATABASE;
        let walks = || -> Limited<bool> { Ok(!is_small && self.walks_chains(database, budget)?) };
        let likely: &[Strategy] = if all_full(rules) {
            if walks()? {
                &[Saturation, Chase]
            } else if is_small {
                &[Chase]
            } else {
                // The chase is sure to end, and to cut it into turns would only lose work.
                return Ok(only(Chase));
            }
        } else if all_linear(rules) {
            if is_small {
                &[Rewriting, Types]
            } else {
                &[Rewriting, Saturation]
            }
        } else if all_guarded(rules) {
            if is_small {
                &[Types, Saturation]
            } else {
                &[Saturation, Types]
            }
        } else if walks()? {
            &[Saturation, Chase, Types]
        } else if chase_ends(rules, budget)?.is_some() {
            &[Chase, Rewriting, Types]
        } else if Fit::of(rules, budget)?.is_exact() {
            if is_small {
                &[Types, Chase, Saturation, Rewriting]
            } else {
                &[Saturation, Chase, Types, Rewriting]
            }
        } else if always_rewritable(rules) {
            &[Rewriting, Chase, Models]
        } else {
            &[Chase, Types, Models, Rewriting]
        };
        // Facts would take a rewriting for each predicate.
        let suits = |strategy: &Strategy| extent != Extent::Facts || *strategy != Rewriting;
        Ok(with_reserve(&Vec::from_iter(
            likely.iter().copied().filter(suits),
        )))
    }

    /// Whether the chase would build a large closure of a chain, where guarded helpers only walk along it.
    fn walks_chains(&self, database: &Instance, budget: &Budget) -> Limited<bool> {
        let mut feeders = complex_predicates(self.rules);
        if feeders.is_empty() {
            return Ok(false);
        }
        let feeding = Ontology::relevant_among(self.rules, feeders.iter().copied());
        feeders.extend(
            feeding
                .iter()
                .flat_map(|rule| rule.body())
                .map(|atom| atom.pred),
        );
        let fed: usize = feeders.into_iter().map(|pred| database.count(pred)).sum();
        if fed.saturating_pow(2) <= 10 * database.len() {
            return Ok(false);
        }
        let encoding = || encode(self.rules, self.query.disjuncts(), self.helpers, budget);
        let encoding = budget.turn(allowances::WALKING.of(database.len()), encoding)?;
        Ok(encoding.is_some_and(|encoding| encoding.rules.is_guarded()))
    }
}

/// How the table takes a right side that is not guarded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RightForm {
    /// Exact if it is regular. Otherwise a "yes" stands.
    Encoded,
    /// Exact, but the rewriting may never end.
    Rewritten,
}

/// A way to decide a containment. Each gives an argument, or a database that the oracles then check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// A homomorphism from the right query to the left, where no rule matters.
    Homomorphism,
    /// The right's rules entail the left's, and with them the left query gives the right one. Proves only.
    Entailment,
    /// The right side answers on each disjunct of the left's rewriting.
    Disjuncts,
    /// The table over the proof trees of the left's program.
    Table(RightForm),
    /// The search by claims. Exact for tree-shaped rules, and else it refutes only.
    Claims,
    /// As `Disjuncts`, but one disjunct at a time, smallest first. Proves only if they run out.
    Search,
    /// Evaluation on the database that has every fact, where the right side never has an answer.
    Critical,
    /// A SAT solver guesses a database, a derivation on the left and a model of the right. Refutes only.
    Guess,
}

impl Method {
    /// The word that JSON gives.
    pub fn word(self) -> &'static str {
        match self {
            Method::Homomorphism => "homomorphism",
            Method::Entailment => "entailment",
            Method::Disjuncts => "rewriting",
            Method::Table(_) => "table",
            Method::Claims => "claims",
            Method::Search => "search",
            Method::Critical => "critical",
            Method::Guess => "guess",
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Method::Homomorphism => "a search for a homomorphism",
            Method::Entailment => "entailment of rules",
            Method::Disjuncts => "rewriting the left side",
            Method::Table(_) => "a table over the left side's proof trees",
            Method::Claims => "a search by claims",
            Method::Search => "a search through the left side's expansions",
            Method::Critical => "evaluation on the critical database",
            Method::Guess => "guessing a small witness",
        })
    }
}

/// Two OMQs under comparison, where tgds stand for any egds.
pub(super) struct Pair<'a> {
    pub left: &'a Profile,
    pub right: &'a Profile,
    /// Whether the right side never has an answer, so that the question is whether the left has one.
    pub is_right_empty: bool,
    /// Whether only some databases count: those that have a model under egds, or those that keep the constraints.
    pub is_restricted: bool,
    /// Whether the queries can be asked as one predicate, as the search by claims needs.
    pub is_atomic: bool,
}

impl Pair<'_> {
    /// The forms in which the table applies, if it does.
    pub fn tables(&self) -> Vec<(Method, Share)> {
        let right = self.right;
        let is_rewritten =
            !matches!(right.fit, Fit::Guarded) && (right.rewritable || !right.fit.is_regular());
        let forms = [RightForm::Encoded]
            .into_iter()
            .chain(is_rewritten.then_some(RightForm::Rewritten));
        equally(forms.filter(|_| self.left.has_program()).map(Method::Table)).collect()
    }

    /// The plan for "the left side is contained in the right".
    pub fn methods(&self) -> Vec<(Method, Share)> {
        let Pair { left, right, .. } = *self;
        if left.rules.is_empty() && right.rules.is_empty() && !self.is_restricted {
            return equally([Method::Homomorphism]).collect();
        }
        let is_guarded = |profile: &Profile| matches!(profile.fit, Fit::Guarded);
        let are_guarded = is_guarded(left) && is_guarded(right);
        let likely_if = |is_likely: bool| {
            Some(if is_likely {
                Share::WHOLE
            } else {
                Share::RESERVE
            })
        };
        // The first round is left to the methods that can also prove. After it, a guess is the cheapest try.
        let guess_if = |is_likely| {
            Some(if is_likely {
                Share::Late
            } else {
                Share::RESERVE
            })
        };
        let only_if = |applies: bool| applies.then_some(Share::WHOLE);
        let encoded = Method::Table(RightForm::Encoded);
        let table = if self.is_right_empty {
            let is_tame = is_guarded(left) || left.full;
            vec![
                (Method::Search, only_if(true)),
                (encoded, likely_if(is_tame).filter(|_| left.has_program())),
                (Method::Critical, likely_if(!is_tame)),
                (Method::Guess, guess_if(self.is_restricted)),
            ]
        } else {
            let rewritten = Method::Table(RightForm::Rewritten);
            // On a large ontology with chains, claims are far likelier to end than the table or the search.
            let favours_claims = self.is_atomic && !are_guarded && left.rules.len() > FEW_RULES;
            let after_claims = |share: Option<Share>| {
                share.map(|share| if favours_claims { Share::MINOR } else { share })
            };
            vec![
                (Method::Entailment, only_if(true)),
                (
                    Method::Guess,
                    guess_if(!are_guarded && (left.rewritable || left.rules.len() <= FEW_RULES)),
                ),
                (Method::Disjuncts, only_if(left.rewritable)),
                // The table wins where there are too many disjuncts to list.
                (encoded, after_claims(only_if(left.has_program()))),
                (
                    rewritten,
                    after_claims(only_if(self.tables().contains(&(rewritten, Share::WHOLE)))),
                ),
                (
                    Method::Claims,
                    likely_if(favours_claims).filter(|_| self.is_atomic),
                ),
                (
                    Method::Search,
                    likely_if(
                        left.rewritable || !favours_claims && (!are_guarded || self.is_restricted),
                    ),
                ),
                (
                    Method::Disjuncts,
                    only_if(!left.rewritable && !left.has_program()),
                ),
            ]
        };
        table
            .into_iter()
            .filter_map(|(method, share)| Some((method, share?)))
            .collect()
    }
}
