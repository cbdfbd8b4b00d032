//! `export proof`: the verdict on a question, and the file of its proof.

use super::shown::{Comparison, Lack, prove};
use crate::allowances;
use crate::commands::kit::*;
use crate::proof::{Proved, Thesis, entailment_as_containment, file, versions_as_omqs};
use crate::reason::{Containment, Options, Rewritability};

const PLACES: [&str; 2] = ["left", "right"];

type Target<'a> = Option<FileName<'a>>;

fn undecided(stop: Option<Stop>) -> Report {
    let cause = stop.map_or("no method gives one".to_owned(), |stop| stop.to_string());
    Report::verdict(
        Verdict::Unknown,
        format!("there is no verdict to prove: {cause}"),
    )
}

fn proof_of(cx: &Context<'_>, sides: [&Omq; 2], thesis: Thesis<'_>) -> Result<Proved, Lack> {
    prove(sides, thesis, cx.symbols(), allowances::PROOF, &cx.budget)
}

/// The verdict, which `claim` words, and the file if there is a proof.
fn delivered(
    cx: &mut Context<'_>,
    holds: bool,
    claim: &str,
    proved: Result<Proved, Lack>,
    target: &Target<'_>,
) -> Result<Report> {
    let report = Report::verdict(holds, claim);
    let lack = match proved.map(|proved| file::write(proved.proof())) {
        Ok(text) => match file::read(&text, &cx.clock)? {
            Ok(_) => return Ok(report.then(cx.delivery(target, &text, "its proof")?)),
            Err(limit) => format!("its file could not be read back, as {limit}"),
        },
        Err(lack) => lack.to_string(),
    };
    Ok(report.unless(Some(format!(
        "the verdict stands, but it has no proof: {lack}"
    ))))
}

/// The proof of a verdict on whether the first of `sides` is contained in the second.
fn containment(
    cx: &mut Context<'_>,
    sides: [&Resolved<OmqWithEgds>; 2],
    result: &Containment,
    target: &Target<'_>,
) -> Result<Report> {
    let (thesis, verb) = match result {
        Containment::Yes(_) => (Thesis::Contained, "is"),
        Containment::No(refutation) => (Thesis::NotContained(&refutation.witness), "is not"),
        Containment::Unknown(unknown) => return Ok(undecided(unknown.stop)),
    };
    let proved =
        Comparison::new(cx, sides, PLACES, false).prove(thesis, allowances::PROOF, &cx.budget);
    let claim = format!("{} {verb} contained in {}", sides[0].title, sides[1].title);
    let report = delivered(cx, result.holds() == Some(true), &claim, proved, target)?;
    Ok(report.under(sides.map(|side| &**side.omq.theory.without_egds())))
}

pub fn contain<'a>(
    cx: &mut Context<'a>,
    [left, right]: [&ast::OmqExpr<'a>; 2],
    target: &Target<'_>,
) -> Result<Report> {
    let (left, right) = cx.omq_pair_with_egds(left, right)?;
    let result =
        (cx.reasoner()).contain_with(Options::default(), [&left.omq, &right.omq], &cx.budget);
    containment(cx, [&left, &right], &result, target)
}

pub fn equiv<'a>(
    cx: &mut Context<'a>,
    [left, right]: [&ast::OmqExpr<'a>; 2],
    target: &Target<'_>,
) -> Result<Report> {
    let (left, right) = cx.omq_pair_with_egds(left, right)?;
    let results =
        (cx.reasoner()).equivalent(Options::default(), [&left.omq, &right.omq], &cx.budget);
    let directions = [[&left, &right], [&right, &left]];
    for wanted in [Some(false), None] {
        for (sides, result) in directions.into_iter().zip(&results) {
            if let Some(result) = result.as_ref().filter(|result| result.holds() == wanted) {
                return containment(cx, sides, result, target);
            }
        }
    }
    let comparison = Comparison::new(cx, directions[0], PLACES, false);
    let proved = comparison.prove(Thesis::Equivalent, allowances::PROOF, &cx.budget);
    let claim = format!("{} is equivalent to {}", left.title, right.title);
    let report = delivered(cx, true, &claim, proved, target)?;
    Ok(report.under([&left, &right].map(|side| &**side.omq.theory.without_egds())))
}

pub fn entails<'a>(
    cx: &mut Context<'a>,
    [premises, claims]: [&ast::OntologyExpr<'a>; 2],
    target: &Target<'_>,
) -> Result<Report> {
    let span = claims.span;
    let premises = cx.theory(premises)?;
    let claims = cx.theory_after(claims, &premises)?;
    let preds = || premises.preds().iter().chain(claims.preds()).copied();
    cx.check_arities(span, preds())?;
    let has_helpers = claims.preds().iter().any(|pred| pred.is_helper());
    let is_plain = |theory: &Theory| theory.egds().is_empty() && theory.counts().constraints == 0;
    if has_helpers || !is_plain(&claims) || !premises.egds().is_empty() {
        let error = cx.error(
            span,
            "a proof covers only tgds that follow from tgds, and no helper among the claims",
        );
        return Err(error.hint("`entails` gives the verdict without a proof"));
    }
    let rules = premises.without_egds().covering(preds());
    let [left, right] =
        entailment_as_containment(&rules, claims.without_egds().rules(), cx.symbols());
    let result = cx.reasoner().contain(&left, &right, &cx.budget);
    let (thesis, claim) = match &result {
        Containment::Yes(_) => (Thesis::Contained, "each tgd follows"),
        Containment::No(refutation) => (
            Thesis::NotContained(&refutation.witness),
            "some tgd does not follow",
        ),
        Containment::Unknown(unknown) => return Ok(undecided(unknown.stop)),
    };
    // The claim may follow after all, from a constraint or from an axiom that is no tgd.
    if result.holds() == Some(false) && (!is_plain(&premises) || rules.notes.has_axioms()) {
        let error = cx.error(
            span,
            "the tgds alone do not entail this, and a proof covers no other axiom",
        );
        return Err(error.hint("`entails` gives the verdict without a proof"));
    }
    let proved = proof_of(cx, [&left, &right], thesis);
    let report = delivered(cx, result.holds() == Some(true), claim, proved, target)?;
    Ok(report.under([&**claims.without_egds()]))
}

pub fn rewrite<'a>(
    cx: &mut Context<'a>,
    omq: &ast::OmqExpr<'a>,
    target: &Target<'_>,
) -> Result<Report> {
    let query = cx.omq(omq)?;
    let ucq = match cx.reasoner().rewritable(&query.omq, &cx.budget) {
        Rewritability::Yes(ucq) => ucq,
        Rewritability::No(..) => {
            let report = Report::verdict(false, format!("{} has no UCQ rewriting", query.title));
            return Ok(report.unless(Some(
                "the verdict stands, but it has no proof: `rewrite` shows its pump",
            )));
        }
        Rewritability::Unknown { stop, .. } => return Ok(undecided(Some(stop))),
    };
    let claim = format!(
        "{} is equivalent to its rewriting of {}",
        query.title,
        counted(ucq.disjuncts().len(), "CQ")
    );
    let union = Omq {
        ontology: Arc::new(Ontology::of_tgds([])),
        ..query.omq.with_query(ucq)
    };
    let proved = proof_of(cx, [&query.omq, &union], Thesis::Equivalent);
    Ok(delivered(cx, true, &claim, proved, target)?.about(&query))
}

pub fn diff<'a>(
    cx: &mut Context<'a>,
    [old, new]: [&ast::OntologyExpr<'a>; 2],
    target: &Target<'_>,
) -> Result<Report> {
    let span = new.span;
    let old = cx.theory(old)?;
    let new = cx.theory_after(new, &old)?;
    cx.check_arities(span, old.preds().iter().chain(new.preds()).copied())?;
    let versions = [&old, &new].map(|version| version.without_egds());
    let sides = versions_as_omqs(versions, cx.symbols());
    let proved = if old.egds().is_empty() && new.egds().is_empty() {
        proof_of(cx, sides.each_ref(), Thesis::Equivalent)
    } else {
        Err(Lack::Egds)
    };
    if let Err(lack) = &proved {
        let reason = format!("there is no proof that the tgds give the same facts: {lack}");
        return Ok(Report::verdict(Verdict::Unknown, reason).note("`diff` shows whether they do."));
    }
    let claim = "on each database over the old predicates, the tgds of both versions give the same facts of those";
    Ok(delivered(cx, true, claim, proved, target)?.under(versions.map(|version| &**version)))
}
