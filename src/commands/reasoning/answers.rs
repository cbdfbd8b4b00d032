//! `eval` and `consistent`.

use crate::commands::kit::*;
use crate::commands::witness::{Inconsistent, constraint_numbers};
use crate::engine::Clash;
use crate::engine::Relation;
use crate::formats::sorted_rows;
use crate::ids::BATCH;
use crate::logic::SymbolTable;
use crate::reason::{Inconsistency, Knowledge, Strategy};
use crate::report::Block;
use crate::session::results::{Spelled, Subject};

commands! {
    /// compute the certain answers
    ///
    /// Exact when the rules that the query depends on are regular, non-recursive or sticky, or the chase ends. Linear
    /// and guarded rules are regular.
    /// Otherwise it gives the answers found within the budget, and says that there may be more. If an egd equates two
    /// constants there is no model, and it says that in place of the answers.
    ///
    /// Axioms that are no tgds count if the query is one atom, or a tree with at most one answer variable.
    ///
    /// It picks its method, which `details` shows; `by` insists on one. `count` gives the number alone. `why OMQ DATABASE (a,
    /// b)` explains an answer.
    ///
    ///     eval Q D
    ///     eval q O D
    ///     why Q D (a)
    "eval" {
        Eval(omq: OMQ, database: DATABASE) [count, "by" strategy: STRATEGY] => eval;
    }

    /// check a database against the egds, the negative constraints and the other axioms
    ///
    /// A "no" names the egd that equates two constants, or else each violated constraint. It derives the clash or the
    /// first violation from the database. Where it takes axioms that are no rules, it lists those that conflict.
    ///
    ///     consistent O + { R(x,y), T(x) -> false. } D
    "consistent" {
        Consistent(input: KNOWLEDGE) => consistent;
    }
}

operands! {
    STRATEGY "chase|rewriting|saturation|types|models|guess" -> Strategy =
        |reader| Strategy::ALL.into_iter().find(|strategy| reader.has(strategy.word()));
}

impl Serialize for Spelled<Arc<Relation>> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Spelled(answers, spelling) = self;
        let rows = sorted_rows(&spelling.names, answers, usize::MAX, || {
            spelling.cutoff.is_late()
        });
        let table = spelling.names.symbols().read();
        let texts = rows.chunks(BATCH).flat_map(|batch| {
            table.touch_texts(batch.iter().copied().flatten());
            batch.iter().map(|terms| Row {
                terms,
                names: &spelling.names,
                table: &table,
            })
        });
        spelling.stream(serializer, answers.len(), texts)
    }
}

/// An answer in JSON. There can be millions, so none is copied.
struct Row<'a> {
    terms: &'a [Term],
    names: &'a Names,
    table: &'a SymbolTable,
}

impl Serialize for Row<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(
            self.terms
                .iter()
                .map(|&term| self.names.value_in(self.table, term)),
        )
    }
}

#[derive(Serialize)]
struct Answers {
    answers: Spelled<Arc<Relation>>,
    /// Its head gives the columns their titles.
    #[serde(skip)]
    query: Arc<Ucq>,
}

impl View for Answers {
    fn view(&self, page: &mut Page, names: &Names) {
        let Some(cq) = self
            .query
            .disjuncts()
            .first()
            .filter(|_| self.query.arity() > 0)
        else {
            return;
        };
        let (vars, mut terms) = (cq.names().spelled(cq.var_count()), Vec::new());
        let header: Vec<String> = cq
            .head()
            .iter()
            .map(|&term| names.term_in(term, &vars))
            .collect();
        let rows =
            sorted_rows(names, &self.answers.0, page.rows, || page.cutoff.is_late()).into_iter();
        let rows = rows
            .inspect(|row| terms.extend(*row))
            .map(|row| row.iter().map(|&term| names.term(term).into()).collect());
        page.table(
            &Vec::from_iter(header.iter().map(String::as_str)),
            self.answers.0.len(),
            rows,
        );
        page.labels(names, [], terms);
    }
}

#[derive(Serialize)]
struct Evaluated {
    methods: Vec<&'static str>,
    /// What was found, the method, and the number of relevant rules.
    #[serde(skip)]
    summary: (String, Strategy, usize),
}

impl View for Evaluated {
    fn view(&self, page: &mut Page, _: &Names) {
        page.text(
            Line::strong(&self.summary.0).and(Line::faint(match self.summary {
                _ if !page.details => String::new(),
                (.., 0) => ", by matching alone: no rule applies".to_owned(),
                (_, strategy, rules) => {
                    format!(", by {strategy} on {}", counted(rules, "relevant rule"))
                }
            })),
        );
    }
}

/// Warns if the database is inconsistent.
fn violations(
    cx: &mut Context<'_>,
    theory: &Arc<Theory>,
    database: &Arc<Instance>,
    has_no_model: bool,
) -> Report {
    match cx
        .reasoner()
        .violated_if_quick(theory, database, &cx.budget)
        .as_deref()
    {
        None | Some([]) if has_no_model => {
            let warning = Error::new("the database is inconsistent with the axioms");
            cx.warn(warning.hint(
                "these are the answers of the tgds; `consistent` shows the axioms that conflict",
            ));
            Report::default().recording(Inconsistent { inconsistent: true })
        }
        None => Report::default()
            .note("The constraints were not checked in full; `consistent` does that."),
        Some([]) => Report::default(),
        Some(&[first, ..]) => {
            let constraint = cx
                .names()
                .constraint(&theory.without_egds().constraints()[first]);
            let warning = Error::new(format!(
                "the database is inconsistent: it violates the constraint !{}, {constraint}",
                first + 1
            ));
            cx.warn(
                warning.hint("the answers ignore constraints; `consistent` shows the violation"),
            );
            Report::default().recording(Inconsistent { inconsistent: true })
        }
    }
}

fn no_model(cx: &Context<'_>, clash: &Clash) -> Report {
    let line =
        Line::styled(Style::Bad, "inconsistent").and(format!(": {}", cx.names().clash(clash)));
    let report = Report::default()
        .text(line)
        .recording(Inconsistent { inconsistent: true });
    report.note("There is no model, so every tuple would be an answer. `consistent` shows how the clash comes about.")
}

pub fn eval<'a>(cx: &mut Context<'a>, it: &Eval<'a>) -> Result<Report> {
    let (whole, facts) = cx.omq_on_with_egds(&it.omq, &it.database)?;
    let query = whole.tgds();
    let title = format!("{} on {}", query.title, cx.operand_label(it.database.span));
    cx.warn_of_unused_rules(&it.omq, &query.omq.query);
    if it.strategy.is_some_and(Strategy::needs_encoding) {
        cx.require_regular(it.omq.span, &query.omq.relevant_rules(), "this method")?;
    }
    let found = match cx
        .reasoner()
        .evaluate_by(it.strategy, &whole.omq, &facts, &cx.budget)
    {
        Ok(evaluated) => evaluated,
        Err(clash) => return Ok(no_model(cx, &clash).titled(title).about(&query)),
    };
    let (answers, mut report) = (found.answers, Report::default());
    if !it.count {
        report = report.and(Answers {
            answers: Spelled(answers.clone(), cx.spelling()),
            query: query.omq.query.clone(),
        });
    }
    let total = match (answers.arity(), answers.len()) {
        (0, 0) if found.stop.is_some() => "not found to be true".to_owned(),
        (0, count) => (count > 0).to_string(),
        (_, count) => counted(count, "answer"),
    };
    let methods = vec![found.strategy.word()];
    report = report
        .and(Evaluated {
            methods,
            summary: (total, found.strategy, found.rules),
        })
        .counting(answers.len(), true);
    if found.stop.is_none() {
        report = if answers.arity() == 0 {
            report.deciding((!answers.is_empty()).into(), None)
        } else {
            report
        };
        if answers.arity() == 0 && answers.is_empty() && found.rules > 0 && !found.is_whole {
            let model = found.model.or_else(|| {
                cx.reasoner()
                    .countermodel(&whole.omq, &facts, &[], &cx.budget)
            });
            report = report.then(
                model
                    .map(|model| Report::of(cx.model(model)))
                    .unwrap_or_default(),
            );
        }
        report.finding.answers = Some(answers);
        report = report.then(violations(
            cx,
            &whole.omq.theory,
            &facts,
            found.is_inconsistent,
        ));
        if !found.is_checked {
            report = report.note("The egds were not checked in full; `consistent` does that.");
        }
    }
    let report = report.unless(
        found
            .stop
            .map(|stop| format!("there may be more, but {stop}")),
    );
    let report = report.titled(title);
    if !found.is_whole {
        return Ok(report.about(&query));
    }
    Ok(report
        .recording(Subject {
            omq: query.title.clone(),
        })
        .under_all([&*query.omq.ontology]))
}

#[derive(Serialize)]
struct Violated {
    violated: Vec<usize>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    failed: bool,
}

fn consistent<'a>(
    cx: &mut Context<'a>,
    Consistent { input, .. }: &Consistent<'a>,
) -> Result<Report> {
    let (theory, facts) = cx.knowledge_base_with_egds(&input.ontology, &input.database)?;
    let (ontology, names) = (theory.without_egds(), cx.names());
    let mut violated = Violated {
        violated: Vec::new(),
        failed: false,
    };
    let report = match cx
        .reasoner()
        .consistency(&theory, &facts, &cx.budget)
        .refutation()?
    {
        None if ontology.notes.exceeds_rules() => {
            Report::verdict(true, "the database has a model of all the axioms")
        }
        Some(Inconsistency::Axioms) => {
            let knowledge = Knowledge {
                theory: theory.clone(),
                facts: facts.clone(),
            };
            let explain = || cx.reasoner().conflict(&knowledge, &cx.budget);
            let conflict = cx
                .budget
                .extra(crate::allowances::EVIDENCE.of(facts.len()), explain);
            let grounds = conflict.map(|statements| {
                Report::default()
                    .text("These conflict, and none can be spared:")
                    .and(cx.grounds(statements, ontology))
            });
            Report::verdict(false, "the axioms and the database have no model")
                .then(grounds.unwrap_or_default())
        }
        None => {
            let kinds = [
                (theory.egds().len(), "egd"),
                (ontology.constraints().len(), "constraint"),
            ];
            match joined(
                kinds
                    .into_iter()
                    .filter(|kind| kind.0 > 0)
                    .map(|(count, noun)| counted(count, noun)),
                " and ",
            ) {
                none if none.is_empty() => Report::verdict(true, "the ontology has no constraints"),
                kept if theory.egds().is_empty() => {
                    Report::verdict(true, format!("the database keeps {kept}"))
                }
                kept => {
                    Report::verdict(true, format!("the database has a model that keeps {kept}"))
                }
            }
        }
        Some(Inconsistency::Clash(clash)) => {
            violated.failed = true;
            Report::verdict(false, names.clash(&clash))
                .recording(cx.derived(clash.proof.clone()))
                .showing(*clash)
        }
        Some(Inconsistency::Constraints(places, proof)) => {
            violated.violated.extend(places.iter().map(|at| at + 1));
            let first = Line::logic(names.constraint(&ontology.constraints()[places[0]]));
            Report::verdict(
                false,
                format!("the database violates {}", constraint_numbers(&places)),
            )
            .showing(Block::entry(&constraint_numbers(&places[..1]), first))
            .and(cx.derived(proof))
        }
    };
    let title = format!(
        "{} on {}",
        cx.operand_label(input.ontology.span),
        cx.operand_label(input.database.span)
    );
    Ok(report
        .recording(violated)
        .titled(title)
        .under_all([&**ontology]))
}
