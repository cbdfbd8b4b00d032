//! `minimize`.

use crate::commands::kit::*;

commands! {
    /// drop the atoms or rules that an OMQ can do without
    ///
    /// The result is equivalent over the data schema, and no further atom, disjunct or rule can be dropped from
    /// it. A different one may be smaller still. Later items are tried first. A removal that is not decided within the budget is not made, and is
    /// listed. The count is that of the CQs or rules that stay.
    ///
    /// Egds all stay, and so do the rules that they depend on, unless the others entail them. The variables of the
    /// query that they equate are merged first.
    ///
    ///     minimize query Q
    ///     minimize ontology (S, O + { T(x) -> exists y. R(x,y). }, q) as Lean
    "minimize" {
        OfRules "ontology" (omq: OMQ) [alias: ALIAS] => of_rules;
        OfQuery(_part: Maybe<PART>, omq: OMQ) [alias: ALIAS] => of_query;
    }
}

choices! {
    PART -> () { "query" => () }
}

/// Why a result may not be minimal: some removals were not decided.
fn doubt(undecided: Vec<String>, stop: Option<Stop>) -> Option<String> {
    let cause = stop.map_or(String::new(), |stop| format!("; {stop}"));
    (!undecided.is_empty()).then(|| {
        format!(
            "these stay, but may not be needed: {}{cause}",
            listed(undecided)
        )
    })
}

#[derive(Serialize)]
struct FewerAtoms {
    atoms: usize,
    /// The atoms that were dropped, and the disjuncts.
    #[serde(skip)]
    dropped: [Vec<String>; 2],
}

impl View for FewerAtoms {
    fn view(&self, page: &mut Page, _: &Names) {
        for (label, dropped) in ["atoms dropped", "disjuncts dropped"]
            .into_iter()
            .zip(&self.dropped)
        {
            page.entry(label, Line::logic_or(listed(dropped), "none"));
        }
    }
}

fn of_query<'a>(cx: &mut Context<'a>, it: &OfQuery<'a>) -> Result<Report> {
    let (whole, names) = (cx.omq_with_egds(&it.omq)?, cx.names());
    let query = whole.tgds();
    let result = cx.reasoner().minimize_query(&whole.omq, &cx.budget);
    let merged = &result.merged;
    if *merged != *query.omq.query {
        cx.remark(format!(
            "The egds first made it {}.",
            brief(&names.ucq(&query.query_name, merged))
        ));
    }
    let (mut dropped, mut undecided) = (Vec::new(), Vec::new());
    for (cq, atoms) in merged.disjuncts().iter().zip(&result.atoms) {
        let vars = cq.names().spelled(cq.var_count());
        dropped.extend(atoms.dropped.iter().map(|atom| names.atom(atom, &vars)));
        undecided.extend(atoms.undecided.iter().map(|atom| names.atom(atom, &vars)));
    }
    undecided.extend(
        result
            .disjuncts
            .undecided
            .iter()
            .map(|cq| format!("the disjunct {}", names.body(cq))),
    );
    let doubt = doubt(
        undecided,
        result
            .atoms
            .iter()
            .find_map(|atoms| atoms.stop)
            .or(result.disjuncts.stop),
    );
    let dropped = [
        dropped,
        result
            .disjuncts
            .dropped
            .iter()
            .map(|cq| names.cq(&query.query_name, cq))
            .collect(),
    ];
    let ucq = Arc::new(Ucq::new(query.omq.query.arity(), result.disjuncts.kept));
    cx.define_as(it.alias, ucq.clone())?;
    let report = cx
        .union(it.alias.unwrap_or(&query.query_name), &ucq, true)
        .and(FewerAtoms {
            atoms: ucq.atoms().count(),
            dropped,
        });
    Ok(report
        .titled(format!("Minimal query for {}", query.title))
        .unless(doubt)
        .about(&query))
}

#[derive(Serialize)]
struct FewerRules {
    rules: List<Rule, usize>,
    /// The rules that are not needed, and how many are out of the query's reach.
    #[serde(skip)]
    dropped: (Vec<Rule>, usize),
}

impl View for FewerRules {
    fn view(&self, page: &mut Page, names: &Names) {
        page.table_of(&["#", "rule"], &*self.rules, |rule| {
            row![rule.number, Line::logic(names.rule(rule))]
        });
        page.entry("unrelated to the query", counted(self.dropped.1, "rule"));
        let spare = listed(
            self.dropped
                .0
                .iter()
                .map(|rule| format!("rule {}", rule_tag(rule))),
        );
        page.entry("not needed", if spare.is_empty() { "none" } else { &spare });
    }
}

fn of_rules<'a>(cx: &mut Context<'a>, it: &OfRules<'a>) -> Result<Report> {
    let given = cx.omq_with_egds(&it.omq)?;
    let query = given.tgds();
    let (result, whole) = (
        cx.reasoner().minimize_rules(&given.omq, &cx.budget),
        &query.omq.ontology,
    );
    let is_kept = |at: usize| {
        result
            .kept
            .binary_search_by_key(&(at + 1), |rule| rule.number)
            .is_ok()
    };
    cx.define_as(
        it.alias,
        Arc::new(
            given
                .omq
                .theory
                .with_ontology(whole.filtered(is_kept, |_| true)),
        ),
    )?;
    let (kept, doubt) = (
        result.kept.len(),
        doubt(
            result
                .undecided
                .iter()
                .map(|rule| format!("rule {}", rule.number))
                .collect(),
            result.stop,
        ),
    );
    let unreached = whole.rules().len() - kept - result.dropped.len();
    let report = Report::of(FewerRules {
        rules: cx.list(result.kept, |_, rule| rule.number),
        dropped: (result.dropped, unreached),
    });
    Ok(report
        .titled(format!(
            "Minimal ontology for {}: {}",
            query.title,
            counted(kept, "rule")
        ))
        .counting(kept, true)
        .unless(doubt)
        .about(&query))
}
