//! `rewrite ... using`: a query in terms of views.

use crate::commands::kit::*;
use crate::logic::{OrderedSet, local_name};
use crate::reason::{self, Transfer, Twins, ViewVerdict, Views};
use crate::session::results::Spelled;

operands! {
    VIEWS "VIEW, VIEW" -> Vec<&'a str> = |reader| reader.parted(",", |reader| reader.name("a view", &["query"]));
}

impl<'a> Context<'a> {
    /// The query and the rules of `omq`, with the queries called `names` as views.
    pub fn views(&mut self, omq: &OmqWithEgds, names: &[&'a str]) -> Result<Views> {
        let names: OrderedSet<&'a str> = names.iter().copied().collect();
        let mut views = Views {
            theory: omq.theory.clone(),
            query: omq.query.clone(),
            views: Vec::new(),
        };
        for &name in &names {
            let (_, query) = self.query(&ast::QueryExpr::Name(name))?;
            let [cq] = query.disjuncts() else {
                let count = counted(query.disjuncts().len(), "CQ");
                return Err(self.error(name, format!("a view is one CQ, and `{name}` has {count}")));
            };
            views.views.push(reason::View {
                pred: self.symbols().pred(name, query.arity()),
                cq: cq.clone(),
            });
            self.check_arities(name, views.preds().into_iter())?;
        }
        let preds = views.preds();
        for name in names {
            if preds
                .iter()
                .any(|&pred| local_name(&self.symbols().name(pred)) == name)
            {
                return Err(self
                    .error(
                        name,
                        format!("`{name}` is the name of a view and of a predicate"),
                    )
                    .hint(
                        "give the view another name; the query and the views may not read a view",
                    ));
            }
        }
        views.theory = views.theory.covering(preds);
        Ok(views)
    }

    /// The OMQ that gives the certain answers of `written` from some views, unless egds can change them.
    pub fn omq_over_views(
        &mut self,
        written: &ast::OmqExpr<'a>,
        names: &[&'a str],
    ) -> Result<Resolved> {
        let whole = self.omq_with_egds(written)?;
        let over_views = self.views(&whole.omq, names)?.omq(self.symbols());
        let Some(omq) = over_views.setting_egds_aside() else {
            return Err(self
                .error(written.span, "the egds can merge what the views hide, so the certain answers may need recursion")
                .hint("`rewrite OMQ using VIEWS as NAME` finds some or all of them, and NAME can be exported"));
        };
        Ok(titled(&whole, omq, names))
    }
}

/// `omq` under the title of `whole` with the views called `names`.
pub fn titled(whole: &Resolved<OmqWithEgds>, omq: Omq, names: &[&str]) -> Resolved {
    Resolved {
        omq,
        title: format!("{} using {}", whole.title, joined(names, ", ")),
        query_name: whole.query_name.clone(),
    }
}

#[derive(Serialize)]
struct Verdicts {
    exact: Option<bool>,
    determined: Option<bool>,
}

#[derive(Serialize)]
struct Pair {
    first: Spelled<Instance>,
    second: Spelled<Instance>,
    answer: Vec<String>,
}

#[derive(Serialize)]
struct Separated {
    databases: Pair,
    #[serde(skip)]
    twins: Twins,
}

impl View for Separated {
    fn view(&self, page: &mut Page, names: &Names) {
        let Twins {
            databases,
            views,
            answer,
        } = &self.twins;
        let answer = if answer.is_empty() {
            "makes the query true".to_owned()
        } else {
            format!("has the answer {}", names.tuple(answer))
        };
        page.text(format!("This database {answer}:"));
        page.facts(names, &databases[0]);
        page.text("This one does not:");
        page.facts(names, &databases[1]);
        if views[0].len() == views[1].len() {
            page.text("On both, the views are:");
            page.facts(names, &views[0]);
        } else {
            page.text("Yet it has all the tuples of the first one's views:");
            page.facts(names, &views[0]);
        }
    }
}

impl View for Transfer {
    fn view(&self, page: &mut Page, names: &Names) {
        let vars = self.disjunct.names().spelled(self.disjunct.var_count());
        self.proof
            .view(page, &names.clone().calling_nulls(vars.into()));
    }
}

fn line(label: &str, verdict: &ViewVerdict, [yes, no]: [&str; 2]) -> Line {
    let (shown, reason) = match verdict.holds() {
        Some(true) => (Verdict::Yes, yes.to_owned()),
        Some(false) => (Verdict::No, no.to_owned()),
        None => (
            Verdict::Unknown,
            verdict.stop().unwrap_or(Stop::Steps).to_string(),
        ),
    };
    Line::from(format!("{label}: "))
        .and(Line::styled(shown.style(), shown.to_string()))
        .and(format!(", {reason}"))
}

/// The derivations of a "yes", in which the second database has `premise`.
fn transfers(transfers: Vec<Transfer>, premise: &str) -> Report {
    if transfers.is_empty() {
        return Report::default();
    }
    let title = format!(
        "From a match of the query, a second database (primed) {premise} gets the same answer:"
    );
    transfers
        .into_iter()
        .fold(Report::default().text(title), Report::showing)
}

fn separated(cx: &Context<'_>, twins: Option<Box<Twins>>) -> Report {
    let Some(twins) = twins else {
        return Report::default().note("No two small finite databases were found that show it.");
    };
    let names = cx.names();
    let [first, second] = twins
        .databases
        .clone()
        .map(|facts| Spelled(facts, cx.spelling()));
    let answer = twins.answer.iter().map(|&term| names.value(term)).collect();
    Report::of(Separated {
        databases: Pair {
            first,
            second,
            answer,
        },
        twins: *twins,
    })
}

/// Whether the rewriting is exact, and whether the views determine the query, with the evidence.
pub fn verdicts(cx: &Context<'_>, exact: ViewVerdict, determined: ViewVerdict) -> Report {
    use reason::Verdict::{No, Unknown, Yes};
    let report = Report::default().recording(Verdicts {
        exact: exact.holds(),
        determined: determined.holds(),
    });
    let exactness = line(
        "exact",
        &exact,
        [
            "the certain answers are all the answers, on every database",
            "some database has an answer that is not certain",
        ],
    );
    let determinacy = line(
        "determined",
        &determined,
        [
            "databases with the same views have the same answers",
            "two databases have the same views and different answers",
        ],
    );
    let mut report = report.text(exactness);
    report = match exact {
        Yes(found) => report.then(transfers(found, "that has the tuples of its views")),
        // The evidence against determinacy serves for both.
        No(twins) if determined.holds() != Some(false) => report.then(separated(cx, twins)),
        No(_) | Unknown(_) => report,
    };
    report = report.text(determinacy);
    match determined {
        Yes(found) => report.then(transfers(found, "with the same views")),
        No(twins) => report.then(separated(cx, twins)),
        Unknown(_) => report,
    }
}
