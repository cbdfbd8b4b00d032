//! `entails`.

use crate::commands::chasing::Worked;
use crate::commands::kit::*;
use crate::logic::Headings;
use crate::methods::chase::Bookmark;
use crate::reason::{self, Claim, Judgement, Knowledge, Refuted, Unknown};
use crate::report::Legend;

commands! {
    /// decide whether each tgd and egd of the second ontology follows from the first
    ///
    /// A rule follows if its head is entailed on its body, read as a database. A "no" gives that database for the first
    /// rule that fails, and a "yes" to one rule its derivation. With egds or named attributes it shows the chase of that
    /// body. Constraints count on both sides: anything follows from a body that violates one.
    ///
    /// Of an import from OWL the question is about all the axioms, and a "no" may show a model. If a side has a database,
    /// its facts are premises or claims too.
    ///
    ///     entails O { T(x) -> exists y. R(x,y), P(y). }
    ///     entails O without back O
    "entails" {
        Entails(premises: ASSERTED, claims: ASSERTED) [alias: ALIAS] => entails;
    }
}

fn side<'a>(cx: &mut Context<'a>, written: &Asserted<'a>, earlier: &Theory) -> Result<Knowledge> {
    let theory = cx.theory_after(&written.ontology, earlier)?;
    let facts = written
        .assertions
        .as_ref()
        .map(|facts| cx.database(facts))
        .transpose()?;
    Ok(Knowledge {
        theory,
        facts: facts.unwrap_or_default(),
    })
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
    /// The texts of the further claims, which are no rules.
    #[serde(skip)]
    axioms: Vec<Arc<str>>,
    #[serde(skip)]
    all: Vec<Option<bool>>,
}

impl Judged {
    /// How the claim at a place is numbered, referred to and written.
    fn described(&self, at: usize, names: &Names) -> [String; 3] {
        let ontology = self.claimant.without_egds();
        if let Some(further) = at.checked_sub(self.claims.len()) {
            let text = Legend::new(names, [&**ontology]).axiom(&self.axioms[further]);
            return [String::new(), "an axiom".to_owned(), text];
        }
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
            if !self.axioms.is_empty() {
                "statement"
            } else if self.egds_follow.is_empty() {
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
        cx.reasoner().chase_of_claim(&theory, claim, &cx.budget)?,
        claim.body(),
    );
    Some(Worked {
        chase: Bookmark::new(chase),
        vars: body.names().spelled(body.var_count()).into(),
    })
}

fn entails<'a>(cx: &mut Context<'a>, it: &Entails<'a>) -> Result<Report> {
    let premises = side(cx, &it.premises, &Theory::default())?;
    let claimant = side(cx, &it.claims, &premises.theory)?;
    let sides = [&premises, &claimant];
    let preds = || {
        sides.into_iter().flat_map(|side| {
            side.theory
                .preds()
                .iter()
                .copied()
                .chain(side.facts.preds())
        })
    };
    cx.check_arities(it.claims.span, preds())?;
    let Judgement {
        claims,
        axioms,
        follows,
        verdict,
    } = cx.reasoner().judgement(&premises, &claimant, &cx.budget);
    let shown = match &verdict {
        reason::Verdict::No(Refuted::Database(failure)) => Some(failure.claim),
        _ => (follows == [Some(true)]
            && axioms.is_empty()
            && !premises.theory.without_egds().notes.exceeds_rules())
        .then_some(0),
    };
    let has_facts = it.premises.assertions.is_some() || it.claims.assertions.is_some();
    let worked = shown.filter(|_| !has_facts).and_then(|at| {
        worked(
            cx,
            &premises.theory.covering(preds()),
            &claimant.theory,
            &claims[at],
        )
    });
    let counts = claimant.theory.counts();
    let judged = Judged {
        follows: follows[..counts.rules].to_vec(),
        egds_follow: follows[counts.rules + counts.constraints..][..counts.egds].to_vec(),
        claimant: claimant.theory.clone(),
        claims,
        axioms,
        all: follows,
    };
    let report = match verdict {
        reason::Verdict::No(Refuted::Model(at, model)) => {
            let [_, claim, _] = judged.described(at, &cx.names());
            Report::verdict(false, format!("{claim} does not follow"))
                .and(cx.folded(model, premises.theory.without_egds()))
        }
        reason::Verdict::No(Refuted::Database(failure)) => {
            let [_, claim, _] = judged.described(failure.claim, &cx.names());
            let reason = format!("{claim} does not follow: {}", judged.fault(failure.claim));
            Report::verdict(false, reason).and(cx.witnessed(&failure.witness, it.alias)?)
        }
        reason::Verdict::Unknown(Unknown { stop, .. }) => {
            Report::verdict(Verdict::Unknown, stop.unwrap_or(Stop::Steps).to_string())
        }
        reason::Verdict::Yes(proof) => {
            let kinds = [(counts.rules, "tgd"), (counts.egds, "egd")];
            let noun = kinds
                .into_iter()
                .find(|kind| kind.0 == judged.all.len())
                .map_or("statement", |kind| kind.1);
            let report =
                Report::verdict(true, format!("{} checked", counted(judged.all.len(), noun)));
            match proof {
                Some(proof) if worked.is_some() => report.recording(cx.derived(proof)),
                Some(proof) => report
                    .text("On its body, read as a database, the head is derived like this:")
                    .and(cx.derived(proof)),
                None => report,
            }
        }
    };
    let title = format!(
        "{} ⊨ {}",
        cx.operand_label(it.premises.span),
        cx.operand_label(it.claims.span)
    );
    let report = report
        .and(judged)
        .then(worked.map(Report::shown).unwrap_or_default());
    Ok(report
        .titled(title)
        .under_all(sides.map(|side| &**side.theory.without_egds())))
}
