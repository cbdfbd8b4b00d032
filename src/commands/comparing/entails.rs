//! `entails`.

use crate::commands::chasing::Worked;
use crate::commands::kit::*;
use crate::logic::Headings;
use crate::methods::chase::Bookmark;
use crate::reason::{Claim, Finding, Implication, assertions};

commands! {
    /// decide whether each tgd and egd of the second ontology follows from the first
    ///
    /// A rule follows if its head is entailed on its body, read as a database. A "no" gives that database for the first
    /// rule that fails. With egds or named attributes it shows the chase of that body, or of the only rule's. Between
    /// typed ontologies constraints play no part.
    ///
    /// If either was imported from OWL, the question is about the axioms: helpers are unfolded, and constraints count on
    /// both sides. So they do when a side has a database, whose facts are then premises or claims.
    ///
    ///     entails O { T(x) -> exists y. R(x,y), P(y). }
    ///     entails O without back O
    "entails" {
        Entails(premises: ASSERTED, claims: ASSERTED) [alias: ALIAS] => entails;
    }
}

fn side<'a>(
    cx: &mut Context<'a>,
    written: &Asserted<'a>,
    earlier: &Theory,
) -> Result<(Arc<Theory>, Arc<Instance>)> {
    let theory = cx.theory_after(&written.ontology, earlier)?;
    Ok((
        theory,
        written
            .assertions
            .as_ref()
            .map_or(Ok(Arc::default()), |facts| cx.database(facts))?,
    ))
}

/// Whether each claim follows. The rules come first, and then the constraints, the egds and the assertions.
#[derive(Serialize)]
struct Judged {
    /// For the tgds alone.
    follows: Vec<Option<bool>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    egds_follow: Vec<Option<bool>>,
    #[serde(skip)]
    claimant: Arc<Theory>,
    #[serde(skip)]
    claims: Vec<Claim>,
    #[serde(skip)]
    all: Vec<Option<bool>>,
}

impl Judged {
    /// How the claim at a place is numbered, referred to and written.
    fn described(&self, at: usize, names: &Names) -> [String; 3] {
        let ontology = self.claimant.without_egds();
        let number = at.saturating_sub(ontology.rules().len()) + 1;
        match (
            ontology.rules().get(at),
            ontology.constraints().get(number - 1),
            &self.claims[at],
        ) {
            (Some(rule), ..) => [
                rule.number.to_string(),
                format!("rule {}", rule_tag(rule)),
                names.rule(rule),
            ],
            (_, Some(it), _) => [
                format!("!{number}"),
                format!("constraint {number}"),
                names.constraint(it),
            ],
            (.., Claim::Egd(egd)) => [
                format!("={}", egd.number),
                format!("egd {}", egd_tag(egd)),
                names.egd(egd),
            ],
            (.., Claim::Dependency(assertion)) => {
                let facts = Vec::from_iter(
                    assertion
                        .head()
                        .iter()
                        .map(|atom| atom.map(|term| term.frozen())),
                );
                [
                    String::new(),
                    "an assertion".to_owned(),
                    names.facts(&facts) + ".",
                ]
            }
        }
    }

    /// Why the claim at a place fails on its witness.
    fn fault(&self, at: usize) -> &'static str {
        match &self.claims[at] {
            Claim::Egd(_) => {
                "its body holds on this database, which has a model, and its equalities do not"
            }
            Claim::Dependency(it) if it.head().is_empty() => {
                "its body holds on this database, which is consistent"
            }
            Claim::Dependency(it) if it.body().is_empty() && at >= self.follows.len() => {
                "it is not entailed on this database"
            }
            Claim::Dependency(_) => "its body holds on this database, and its head is not entailed",
        }
    }
}

impl View for Judged {
    fn view(&self, page: &mut Page, names: &Names) {
        let with =
            |wanted: Option<bool>| (0..self.all.len()).filter(move |&at| self.all[at] == wanted);
        let header = [
            "#",
            if self.egds_follow.is_empty() {
                "tgd"
            } else {
                "rule"
            },
            "follows",
        ];
        page.table_of(
            &header,
            Vec::from_iter(with(Some(false)).chain(with(None))),
            |at| {
                let [number, _, text] = self.described(at, names);
                row![
                    number,
                    Line::logic(text),
                    self.all[at].map_or("unknown".into(), Line::flag)
                ]
            },
        );
    }
}

/// Judges the claims where neither side has egds. True if that read some rules as firing on named individuals alone.
fn judge_tgds(
    cx: &Context<'_>,
    (premises, facts): (&Arc<Ontology>, &Arc<Instance>),
    (claimant, asserted): (&Arc<Ontology>, &Arc<Instance>),
) -> Limited<(Implication, bool)> {
    let judge = cx.reasoner().judge(premises, facts, claimant, asserted);
    let found = judge.each(
        &Vec::from_iter(claimant.dependencies().chain(assertions(asserted))),
        false,
        &cx.budget,
    );
    let budget = if found.stop.is_some() {
        &cx.budget.grace()
    } else {
        &cx.budget
    };
    let refuted = found
        .findings
        .iter()
        .enumerate()
        .find_map(|(at, finding)| match finding {
            Finding::Fails(case) => Some(
                judge
                    .refute(case, budget)
                    .map(|witness| Some((at, witness?))),
            ),
            _ => None,
        });
    let follows = found.findings.iter().map(Finding::follows).collect();
    Ok((
        Implication {
            follows,
            refuted: refuted.transpose()?.flatten(),
            stop: found.stop,
        },
        found.is_for_named,
    ))
}

/// The chase of a claim's body, as a course on dependencies writes it down.
fn worked(cx: &Context<'_>, premises: &Theory, claimant: &Theory, claim: &Claim) -> Option<Worked> {
    let headings: Headings = premises
        .headings()
        .clone()
        .into_iter()
        .chain(claimant.headings().clone())
        .collect();
    if premises.egds().is_empty() && headings.is_empty() {
        return None;
    }
    let theory = Arc::new(Theory::new(
        premises.without_egds().clone(),
        premises.egds().to_vec(),
        headings,
    ));
    let (chase, body) = (
        cx.reasoner().tableau(&theory, claim, &cx.budget)?,
        claim.body(),
    );
    Some(Worked {
        chase: Bookmark::new(chase),
        vars: body.names().spelled(body.var_count()).into(),
    })
}

fn entails<'a>(cx: &mut Context<'a>, it: &Entails<'a>) -> Result<Report> {
    let (first, facts) = side(cx, &it.premises, &Theory::default())?;
    let (second, asserted) = side(cx, &it.claims, &first)?;
    let preds = || {
        first
            .preds()
            .iter()
            .chain(second.preds())
            .copied()
            .chain(facts.preds())
            .chain(asserted.preds())
    };
    cx.check_arities(it.claims.span, preds())?;
    let is_imported = |side: &Theory| side.without_egds().notes.has_axioms();
    let has_facts = it.premises.assertions.is_some() || it.claims.assertions.is_some();
    let counts_constraints = has_facts || is_imported(&first) || is_imported(&second);
    let [premises, claimant] =
        [&first, &second].map(
            |side| match counts_constraints || side.counts().constraints == 0 {
                true => side.clone(),
                false => {
                    Arc::new(side.with_ontology(side.without_egds().filtered(|_| true, |_| false)))
                }
            },
        );
    let claims = Vec::from_iter(
        Claim::all(&claimant).chain(assertions(&asserted).into_iter().map(Claim::Dependency)),
    );
    let (
        Implication {
            follows,
            refuted,
            stop,
        },
        is_for_named,
    ) = match [&premises, &claimant]
        .into_iter()
        .find(|it| !it.egds().is_empty())
    {
        None => judge_tgds(
            cx,
            (premises.without_egds(), &facts),
            (claimant.without_egds(), &asserted),
        )?,
        Some(side)
            if is_imported(&claimant) && claimant.preds().iter().any(|pred| pred.is_helper()) =>
        {
            return Err(cx.refuse_egds(it.span, "a question about axioms that need helpers", side));
        }
        Some(_) => (
            cx.reasoner()
                .implication(&premises.covering(preds()), &facts, &claims, &cx.budget),
            false,
        ),
    };
    let (counts, ignored) = (
        claimant.counts(),
        second.counts().constraints - claimant.counts().constraints,
    );
    let shown = refuted
        .as_ref()
        .map(|(at, _)| *at)
        .or((follows == [Some(true)]).then_some(0));
    let worked = shown
        .filter(|_| !has_facts)
        .and_then(|at| worked(cx, &premises.covering(preds()), &claimant, &claims[at]));
    let judged = Judged {
        follows: follows[..counts.rules].to_vec(),
        egds_follow: follows[counts.rules + counts.constraints..][..counts.egds].to_vec(),
        claimant,
        claims,
        all: follows,
    };
    let report = match (refuted, stop, Finding::all(judged.all.iter().copied())) {
        (Some((at, witness)), ..) => {
            let reason = format!(
                "{} does not follow: {}",
                judged.described(at, &cx.names())[1],
                judged.fault(at)
            );
            Report::verdict(false, reason).and(cx.witnessed(&witness, it.alias)?)
        }
        (None, Some(stop), _) => Report::verdict(Verdict::Unknown, stop.to_string()),
        (None, None, None) => Report::verdict(
            Verdict::Unknown,
            "no tgd can test for a universal inside an existential",
        ),
        (None, None, Some(holds)) => {
            let kinds = [(counts.rules, "tgd"), (counts.egds, "egd")];
            let noun = kinds
                .into_iter()
                .find(|kind| kind.0 == judged.all.len())
                .map_or("statement", |kind| kind.1);
            Report::verdict(
                holds,
                format!("{} checked", counted(judged.all.len(), noun)),
            )
        }
    };
    if ignored > 0 {
        cx.remark(format!(
            "Constraints are no tgds: {} played no part.",
            counted(ignored, "constraint")
        ));
    }
    let title = format!(
        "{} ⊨ {}",
        cx.operand_label(it.premises.span),
        cx.operand_label(it.claims.span)
    );
    let report = report
        .and(judged)
        .then(worked.map(Report::shown).unwrap_or_default());
    Ok(report
        .for_named(is_for_named)
        .titled(title)
        .under([&first, &second].map(|side| &**side.without_egds())))
}
