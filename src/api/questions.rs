//! The main questions, with typed results. A spent budget is a result, and an interrupt an error.

use std::sync::Arc;

use super::evidence::{Argument, Decision, Evidence, Proof, Witness};
use super::objects::{Budget, Database, Omq, Ontology, Query};
use crate::budget::Stop;
use crate::commands::Comparison;
use crate::error::{Error, Result};
use crate::formats::sorted_rows;
use crate::reason::{self, Inconsistency, Knowledge, Refuted, Rewritability};
use crate::session::{Context, Session};
use crate::syntax::Names;

/// The certain answers of an OMQ on a database.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answers {
    /// In order. A true Boolean query has one empty row.
    pub rows: Vec<Vec<String>>,
    /// False if there may be more: the budget ran out, or the chase failed.
    pub complete: bool,
    /// Whether an egd equates two constants. There is then no model, so every tuple is an answer, and none is listed.
    /// Negative constraints are not checked.
    pub inconsistent: bool,
}

/// Whether every answer of one OMQ is an answer of another.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Containment {
    /// It is, on every database.
    Yes,
    /// Only the first has this answer.
    No(Witness),
    /// Not decided within the budget.
    Unknown,
}

/// An OMQ as a union of conjunctive queries, with no ontology.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Rewriting {
    /// The minimal one.
    Found(Query),
    /// There is none. These are the first of ever larger databases that need all their facts for an answer.
    Impossible(Vec<Witness>),
    /// The disjuncts that were found within the budget. Their answers are right, and may not be all.
    Partial(Query),
}

fn refuted(witness: &reason::Witness, names: &Names) -> Decision {
    Decision::new(
        false,
        Some(Evidence::Witness(Witness::of(
            &witness.database,
            &witness.answer,
            names,
        ))),
    )
}

/// Questions. Each fails if its objects do not fit together, as the command of that name does.
impl Session {
    /// The certain answers.
    ///
    /// ```
    /// use omq::{Budget, Omq, Session};
    ///
    /// let session = Session::new();
    /// let pets = Omq::new(&session.ontology("{ Cat(x) -> Pet(x). }")?, &session.query("q(x) :- Pet(x)")?);
    /// let answers = session.eval(&pets, &session.database("{ Cat(tom). }")?, Budget::default())?;
    /// assert!(answers.complete && answers.rows == [["tom"]]);
    /// # Ok::<(), omq::Error>(())
    /// ```
    pub fn eval(&self, omq: &Omq, database: &Database, budget: Budget) -> Result<Answers> {
        self.ask(omq.names.iter().chain([&database.1]), budget, |cx| {
            let query = cx.complete_on(omq.draft.clone(), &database.0, [cx.statement; 2])?;
            let Ok(found) = cx.reasoner().evaluate(&query.omq, &database.0, &cx.budget) else {
                return Ok(Answers {
                    rows: Vec::new(),
                    complete: false,
                    inconsistent: true,
                });
            };
            let names = cx.names();
            let rows = sorted_rows(&names, &found.answers, usize::MAX, || false).into_iter();
            let rows = rows
                .map(|row| row.iter().map(|&term| names.value(term)).collect())
                .collect();
            Ok(Answers {
                rows,
                complete: found.stop.is_none(),
                inconsistent: false,
            })
        })
    }

    /// Whether `left` is contained in `right`, on the databases that have a model under the egds of each.
    ///
    /// ```
    /// use omq::{Budget, Containment, Session};
    ///
    /// let session = Session::new();
    /// let pets = session.omq("(*, { Cat(x) -> Pet(x). }, q(x) :- Pet(x))")?;
    /// let cats = session.omq("q(x) :- Cat(x)")?;
    /// assert!(matches!(session.contain(&cats, &pets, Budget::default())?, Containment::Yes));
    ///
    /// let Containment::No(witness) = session.contain(&pets, &cats, Budget::default())? else { panic!() };
    /// assert_eq!(witness.database.facts().next().unwrap().predicate, "Pet");
    /// assert!(matches!(session.contain(&pets, &cats, Budget::default().with_work(1))?, Containment::Unknown));
    /// # Ok::<(), omq::Error>(())
    /// ```
    pub fn contain(&self, left: &Omq, right: &Omq, budget: Budget) -> Result<Containment> {
        let decision = self.compare(left, right, budget)?;
        Ok(match decision.evidence {
            Evidence::Argument(_) => Containment::Yes,
            Evidence::Witness(witness) => Containment::No(witness),
            _ => Containment::Unknown,
        })
    }

    /// As [`Session::contain`], with the argument for a "yes" and the cause of an unknown.
    pub fn compare(&self, left: &Omq, right: &Omq, budget: Budget) -> Result<Decision> {
        self.decide([left, right], false, budget)
    }

    /// As [`Session::compare`], with a proof that the checker has accepted in place of the evidence. Where proofs do not
    /// reach, as under egds, or the budget allows none, the evidence is that of `compare`.
    ///
    /// ```
    /// use omq::{Budget, Evidence, Session};
    ///
    /// let session = Session::new();
    /// let pets = session.omq("(*, { Cat(x) -> Pet(x). }, q(x) :- Pet(x))")?;
    /// let decision = session.prove(&session.omq("q(x) :- Cat(x)")?, &pets, Budget::default())?;
    /// let Evidence::Proof(proof) = decision.evidence else { panic!() };
    /// assert!(proof.shown.to_string().starts_with("Proof."));
    /// # Ok::<(), omq::Error>(())
    /// ```
    pub fn prove(&self, left: &Omq, right: &Omq, budget: Budget) -> Result<Decision> {
        self.decide([left, right], true, budget)
    }

    fn decide(
        &self,
        [left, right]: [&Omq; 2],
        with_proof: bool,
        budget: Budget,
    ) -> Result<Decision> {
        self.ask(left.names.iter().chain(&right.names), budget, |cx| {
            let (left, right) =
                cx.complete_pair(left.draft.clone(), right.draft.clone(), [cx.statement; 2])?;
            let names = cx.names();

            let (mut decision, witness) =
                match cx.reasoner().contain(&left.omq, &right.omq, &cx.budget) {
                    reason::Verdict::Yes((_, argument)) => {
                        let argument = Evidence::Argument(Argument::of(argument, &names));
                        (Decision::new(true, Some(argument)), None)
                    }
                    reason::Verdict::No(refutation) => (
                        refuted(&refutation.witness, &names),
                        Some(refutation.witness),
                    ),
                    reason::Verdict::Unknown(unknown) => return Ok(Decision::unknown(&unknown)),
                };
            let comparison = || Comparison::new(cx, [&left, &right], ["left", "right"], false);
            if with_proof && let Some((file, report)) = comparison().proved(cx, witness.as_ref()) {
                let shown = cx.outcome(report);
                decision.evidence = Evidence::Proof(Box::new(Proof { file, shown }));
            }
            Ok(decision)
        })
    }

    /// Whether a tuple is a certain answer. A "yes" has its derivation, and a "no" a finite model if one is soon found.
    ///
    /// ```
    /// use omq::{Budget, Evidence, Session};
    ///
    /// let session = Session::new();
    /// let pets = session.omq("(*, { Cat(x) -> Pet(x). }, q(x) :- Pet(x))")?;
    /// let decision = session.why(&pets, &session.database("{ Cat(tom). }")?, &["tom"], Budget::default())?;
    /// let Evidence::Derivation(derivation) = decision.evidence else { panic!() };
    /// assert_eq!(derivation.steps[0].rule, Some(1));
    /// # Ok::<(), omq::Error>(())
    /// ```
    pub fn why(
        &self,
        omq: &Omq,
        database: &Database,
        answer: &[&str],
        budget: Budget,
    ) -> Result<Decision> {
        self.ask(omq.names.iter().chain([&database.1]), budget, |cx| {
            let query = cx.complete_on(omq.draft.clone(), &database.0, [cx.statement; 2])?;
            let arity = query.omq.query.arity();
            if answer.len() != arity {
                return Err(Error::new(format!(
                    "the query's answers have arity {arity}, and this has {}",
                    answer.len()
                )));
            }
            let answer = answer
                .iter()
                .map(|text| cx.checker.value(text))
                .collect::<Result<Vec<_>>>()?;
            let names = cx.names();
            Ok(
                match cx
                    .reasoner()
                    .why(&query.omq, &database.0, &answer, &cx.budget)
                {
                    reason::Verdict::Yes(support) => Decision::new(
                        true,
                        support
                            .into_proof()
                            .map(|proof| Evidence::of_proof(&proof, &names)),
                    ),
                    reason::Verdict::No(model) => {
                        Decision::new(false, model.map(|model| Evidence::of_model(model, &names)))
                    }
                    reason::Verdict::Unknown(unknown) => Decision::unknown(&unknown),
                },
            )
        })
    }

    /// Whether each rule of `claims` follows from `premises`. A "no" has the body of the first that does not, and a "yes" to
    /// a single rule its derivation.
    ///
    /// ```
    /// use omq::{Budget, Session, Verdict};
    ///
    /// let session = Session::new();
    /// let rules = session.ontology("{ Cat(x) -> Pet(x). Pet(x) -> Animal(x). }")?;
    /// let claim = session.ontology("{ Cat(x) -> Animal(x). }")?;
    /// assert_eq!(session.entails(&rules, &claim, Budget::default())?.verdict, Verdict::Yes);
    /// assert_eq!(session.entails(&claim, &rules, Budget::default())?.verdict, Verdict::No);
    /// # Ok::<(), omq::Error>(())
    /// ```
    pub fn entails(
        &self,
        premises: &Ontology,
        claims: &Ontology,
        budget: Budget,
    ) -> Result<Decision> {
        self.ask([&premises.1, &claims.1], budget, |cx| {
            cx.check_arities(
                cx.statement,
                premises.0.preds().iter().chain(claims.0.preds()).copied(),
            )?;
            let [premises, claims] = [premises, claims].map(|side| Knowledge::from(side.0.clone()));
            let names = cx.names();
            Ok(
                match cx
                    .reasoner()
                    .judgement(&premises, &claims, &cx.budget)
                    .verdict
                {
                    reason::Verdict::Yes(proof) => {
                        Decision::new(true, proof.map(|proof| Evidence::of_proof(&proof, &names)))
                    }
                    reason::Verdict::No(Refuted::Database(failure)) => {
                        refuted(&failure.witness, &names)
                    }
                    reason::Verdict::No(Refuted::Model(..)) => Decision::new(false, None),
                    reason::Verdict::Unknown(unknown) => Decision::unknown(&unknown),
                },
            )
        })
    }

    /// Whether a database has a model that keeps the egds and the constraints. A "no" derives the facts that break one.
    pub fn consistent(
        &self,
        ontology: &Ontology,
        database: &Database,
        budget: Budget,
    ) -> Result<Decision> {
        self.ask([&ontology.1, &database.1], budget, |cx| {
            cx.check_arities(
                cx.statement,
                ontology.0.preds().iter().copied().chain(database.0.preds()),
            )?;
            let theory = ontology.0.covering(database.0.preds());
            let derived =
                |proof| Decision::new(false, Some(Evidence::of_proof(proof, &cx.names())));
            Ok(
                match &cx.reasoner().consistency(&theory, &database.0, &cx.budget) {
                    reason::Verdict::Yes(()) => Decision::new(true, None),
                    reason::Verdict::No(Inconsistency::Clash(clash)) => derived(&clash.proof),
                    reason::Verdict::No(Inconsistency::Constraints(_, proof)) => derived(proof),
                    reason::Verdict::No(Inconsistency::Axioms) => Decision::new(false, None),
                    reason::Verdict::Unknown(unknown) => Decision::unknown(unknown),
                },
            )
        })
    }

    /// The minimal UCQ rewriting. It takes no egd that can change an answer.
    ///
    /// ```
    /// use omq::{Budget, Rewriting, Session};
    ///
    /// let session = Session::new();
    /// let pets = session.omq("({ Cat/1 }, { Cat(x) -> Pet(x). }, q(x) :- Pet(x))")?;
    /// let Rewriting::Found(query) = session.rewrite(&pets, Budget::default())? else { panic!() };
    /// assert_eq!(query.to_string(), "q(x) :- Cat(x)");
    /// # Ok::<(), omq::Error>(())
    /// ```
    pub fn rewrite(&self, omq: &Omq, budget: Budget) -> Result<Rewriting> {
        self.ask(&omq.names, budget, |cx| {
            let (query, names) = (
                cx.complete_on(omq.draft.clone(), &Default::default(), [cx.statement; 2])?,
                cx.names(),
            );
            let query = cx.only_tgds_of(cx.statement, &query)?;
            Ok(match cx.reasoner().rewritable(&query.omq, &cx.budget) {
                Rewritability::Yes(ucq) => Rewriting::Found(Query(Arc::new(ucq), names)),
                Rewritability::No(_, pumped) => Rewriting::Impossible(
                    pumped
                        .iter()
                        .map(|it| Witness::of(&it.database, &it.answer, &names))
                        .collect(),
                ),
                Rewritability::Unknown { partial, .. } => {
                    Rewriting::Partial(Query(Arc::new(partial), names))
                }
            })
        })
    }

    /// `owners` are the names that came with the objects of the question.
    pub(super) fn ask<'n, T>(
        &self,
        owners: impl IntoIterator<Item = &'n Names>,
        budget: Budget,
        question: impl FnOnce(&mut Context<'_>) -> Result<T>,
    ) -> Result<T> {
        self.check_owner(owners)?;
        self.monitor.reset();
        let result = self.aside("", budget.0, question)?;
        if self.monitor.is_interrupted() {
            Err(Stop::Interrupt.into())
        } else {
            Ok(result)
        }
    }
}
