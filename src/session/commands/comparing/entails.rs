//! `entails`.

use crate::analysis::{Entailment, Finding, assertions};
use crate::logic::Dependency;
use crate::session::commands::kit::*;

commands! {
    /// decide whether each tgd of the second ontology follows from the first
    ///
    /// A tgd follows if its head is entailed on its body, read as a database. A "no" gives that database for the first
    /// tgd that fails. Between typed ontologies constraints play no part.
    ///
    /// If either was imported from OWL, the question is about the axioms: helpers are unfolded, and constraints count on
    /// both sides. So they do when a side has a database, whose facts are then premises or claims.
    ///
    ///     entails O { T(x) -> exists y. R(x,y), P(y). }
    ///     entails O without back O
    "entails" {
        Entails(premises: THEORY, claims: THEORY) [alias: ALIAS] => entails;
    }
}

type TheoryExpr<'a> = Spanned<'a, (ast::OntologyExpr<'a>, Option<ast::DatabaseExpr<'a>>)>;

operands! {
    /// An ontology, perhaps with its assertions.
    THEORY "ONTOLOGY|(ONTOLOGY, DATABASE)" -> TheoryExpr<'a> = |reader| reader.spanned(|reader| match reader.rest().starts_with('(') {
        true => KNOWLEDGE::read(reader).map(|both| (both.ontology, Some(both.database))),
        false => ONTOLOGY::read(reader).map(|ontology| (ontology, None)),
    });
}

fn theory<'a>(cx: &mut Context<'a>, written: &TheoryExpr<'a>) -> Result<(Arc<Ontology>, Arc<Instance>)> {
    Ok((cx.ontology(&written.0)?, written.1.as_ref().map_or(Ok(Arc::default()), |facts| cx.database(facts))?))
}

/// Whether each claim follows. The rules come first, and then the constraints and the assertions.
#[derive(Serialize)]
struct Judged {
    /// For the rules alone.
    follows: Vec<Option<bool>>,
    #[serde(skip)]
    claims: (Arc<Ontology>, Vec<Dependency>, Vec<Option<bool>>),
}

impl Judged {
    /// How the claim at a place is numbered, referred to and written.
    fn described(&self, at: usize, names: &Names) -> [String; 3] {
        let (ontology, claims, _) = &self.claims;
        let number = at.saturating_sub(ontology.rules().len()) + 1;
        match (ontology.rules().get(at), ontology.constraints().get(number - 1)) {
            (Some(rule), _) => [rule.number.to_string(), format!("rule {}", rule_tag(rule)), names.rule(rule)],
            (_, Some(it)) => [format!("!{number}"), format!("constraint {number}"), names.constraint(it)],
            _ => {
                let facts = Vec::from_iter(claims[at].head().iter().map(|atom| atom.map(|term| term.frozen())));
                [String::new(), "an assertion".to_owned(), names.facts(&facts) + "."]
            }
        }
    }
}

impl View for Judged {
    fn view(&self, page: &mut Page, names: &Names) {
        let follows = &self.claims.2;
        let with = |wanted: Option<bool>| (0..follows.len()).filter(move |&at| follows[at] == wanted);
        page.table_of(&["#", "tgd", "follows"], Vec::from_iter(with(Some(false)).chain(with(None))), |at| {
            let [number, _, text] = self.described(at, names);
            row![number, Line::logic(text), follows[at].map_or("unknown".into(), Line::flag)]
        });
    }
}

fn entails<'a>(cx: &mut Context<'a>, it: &Entails<'a>) -> Result<Report> {
    let ((first, facts), (second, asserted)) = (theory(cx, &it.premises)?, theory(cx, &it.claims)?);
    cx.check_arities(
        it.claims.span,
        first.preds().iter().chain(second.preds()).copied().chain(facts.preds()).chain(asserted.preds()),
    )?;
    let is_about_tgds =
        it.premises.1.is_none() && it.claims.1.is_none() && !first.notes.has_axioms() && !second.notes.has_axioms();
    let [premises, claimant] = [&first, &second].map(|side| match is_about_tgds && !side.constraints().is_empty() {
        true => Arc::new(side.filtered(|_| true, |_| false)),
        false => side.clone(),
    });
    let (rules, claims) =
        (claimant.rules().len(), Vec::from_iter(claimant.dependencies().chain(assertions(&asserted))));
    let judge = cx.reasoner().judge(&premises, &facts, &claimant, &asserted);
    let entailment: Entailment = judge.each(&claims, false, &cx.budget);
    let budget = if entailment.stop.is_some() { &cx.budget.grace() } else { &cx.budget };
    let refuted = entailment.findings.iter().enumerate().find_map(|(at, finding)| match finding {
        Finding::Fails(case) => Some(judge.refute(case, budget).map(|witness| Some((at, witness?)))),
        _ => None,
    });
    let (follows, ignored) = (
        Vec::from_iter(entailment.findings.iter().map(Finding::follows)),
        second.constraints().len() - claimant.constraints().len(),
    );
    let judged = Judged { follows: follows[..rules].to_vec(), claims: (claimant, claims, follows) };
    let claims = &judged.claims.1;
    let report = match (refuted.transpose()?.flatten(), entailment.stop, entailment.holds()) {
        (Some((at, witness)), ..) => {
            let fault = match (claims[at].body(), claims[at].head()) {
                (_, []) => "its body holds on this database, which is consistent",
                ([], _) if at >= rules => "it is not entailed on this database",
                _ => "its body holds on this database, and its head is not entailed",
            };
            let reason = format!("{} does not follow: {fault}", judged.described(at, &cx.names())[1]);
            Report::verdict(false, reason).and(cx.witnessed(&witness, it.alias)?)
        }
        (None, Some(stop), _) => Report::verdict(Verdict::Unknown, stop.to_string()),
        (None, None, None) => {
            Report::verdict(Verdict::Unknown, "no tgd can test for a universal inside an existential")
        }
        (None, None, Some(holds)) => Report::verdict(
            holds,
            format!("{} checked", counted(claims.len(), if claims.len() == rules { "tgd" } else { "statement" })),
        ),
    };
    if ignored > 0 {
        cx.remark(format!("Constraints are no tgds: {} played no part.", counted(ignored, "constraint")));
    }
    let title = format!("{} ⊨ {}", cx.operand_label(it.premises.span), cx.operand_label(it.claims.span));
    Ok(report.and(judged).for_named(entailment.is_for_named).titled(title).under([&*first, &*second]))
}
