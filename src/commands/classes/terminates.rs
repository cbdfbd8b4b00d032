//! `terminates`.

use crate::commands::kit::*;
use crate::engine::Firing;
use crate::logic::{OrderedMap, Schema, Theory};
use crate::methods::termination::{
    Databases, Ending, Evidence, Kind, Obstacle, Pump, Question, Reason,
};
use crate::report::{Look, Node, Sketch, Stroke};
use crate::session::results::Spelled;

commands! {
    /// decide whether the chase ends, on every database or on one
    ///
    /// It asks about the restricted chase in every fair order, or about the `skolem` or the `oblivious` one. An order is
    /// fair if no trigger stays active for ever. With `datalog first`, only the orders count in which a rule invents nulls
    /// when no rule without `exists` is active.
    ///
    /// A "yes" gives its reason, with an order of the rules or a finished chase. A "no" gives a database, and steps that
    /// lead from some facts to a copy of them, and so can be repeated for ever.
    ///
    /// It is exact for the Skolem and the oblivious chase under guarded rules, and for the restricted chase under
    /// linear rules with one head atom. Elsewhere a verdict is right, but it may be `unknown`. Of an OMQ it asks
    /// about the databases over its data schema.
    ///
    ///     terminates O
    ///     terminates O skolem
    ///     terminates O oblivious on D
    ///     terminates O datalog first
    "terminates" {
        Terminates(rules: RULES) [kind: KIND, "datalog" "first" datalog_first, "on" database: DATABASE, alias: ALIAS] => terminates;
    }
}

choices! {
    KIND -> Kind { "restricted" => Kind::Restricted, "skolem" | "Skolem" => Kind::Skolem, "oblivious" => Kind::Oblivious }
}

fn chase_name(kind: Kind) -> &'static str {
    match kind {
        Kind::Restricted => "the restricted chase",
        Kind::DatalogFirst => "the restricted chase with Datalog first",
        Kind::Skolem => "the Skolem chase",
        Kind::Oblivious => "the oblivious chase",
    }
}

/// Completes "the chase ends, since ...".
fn cause(reason: Reason, question: &Question<'_>, subject: &Subject) -> String {
    let rules = if question.database().is_some() || subject.is_narrow() {
        "the rules that can fire"
    } else {
        "the rules"
    };
    let start = match question.database() {
        Some(_) => "this database",
        None => "the critical instance, into which every database maps,",
    };
    match (reason, question.kind) {
        (Reason::Criterion(criterion), _) => format!("{rules} are {criterion}"),
        (Reason::RichlyAcyclic, _) => {
            format!(
                "{rules} are richly acyclic: weakly acyclic even if every body variable counts as a frontier variable"
            )
        }
        (Reason::Types(types), _) => format!(
            "the rules are guarded, and no null leads to a deeper null of its own type ({} checked)",
            counted(types, "type")
        ),
        (Reason::Branches(states), _) => format!(
            "the rules are linear, and each chain of steps comes to a head that holds already ({} checked)",
            counted(states, "state")
        ),
        (Reason::Chase, Kind::Restricted) => {
            format!(
                "even the Skolem chase of {start} ends, if it skips each trigger whose head is sure to hold"
            )
        }
        (Reason::Chase, Kind::DatalogFirst) => format!(
            "even the Skolem chase of {start} ends, if it skips each trigger whose head is sure to hold once the full rules have fired"
        ),
        (Reason::Chase, _) if question.database().is_some() => "it was run to its end".to_owned(),
        (Reason::Chase, _) => format!("that of {start} ends"),
        (Reason::Failure, _) => "it fails: an egd equates two constants".to_owned(),
        (Reason::Orders(_), Kind::DatalogFirst) => {
            "every order of the steps that invent nulls was tried".to_owned()
        }
        (Reason::Orders(steps), _) => format!(
            "every order was tried, and the longest has {}",
            counted(steps, "step")
        ),
    }
}

/// The evidence for a "yes".
#[derive(Serialize)]
struct Ended {
    /// The numbers of the rules of each level.
    #[serde(skip_serializing_if = "Option::is_none")]
    levels: Option<Vec<Vec<usize>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    finished: Option<Spelled<Instance>>,
    #[serde(skip)]
    evidence: Evidence,
    #[serde(skip)]
    is_critical: bool,
}

impl Ended {
    fn of(cx: &Context<'_>, evidence: Evidence, question: &Question<'_>) -> Ended {
        let numbers = |level: &Vec<Rule>| level.iter().map(|rule| rule.number).collect();
        Ended {
            levels: match &evidence {
                Evidence::Nulls(levels) | Evidence::Triggers(levels) => {
                    Some(levels.iter().map(numbers).collect())
                }
                _ => None,
            },
            finished: match &evidence {
                Evidence::Chase { end, .. } => Some(Spelled(end.clone(), cx.spelling())),
                _ => None,
            },
            evidence,
            is_critical: question.database().is_none(),
        }
    }
}

fn levels(page: &mut Page, names: &Names, levels: &[Vec<Rule>]) {
    let rules = (1..).zip(levels).flat_map(|(level, rules): (usize, _)| {
        let row = move |rule: &Rule| row![level, rule_tag(rule), Line::logic(names.tgd(rule))];
        rules.iter().map(row)
    });
    let total = levels.iter().map(Vec::len).sum();
    page.table(&["level", "rule", "tgd"], total, rules);
}

impl View for Ended {
    fn view(&self, page: &mut Page, names: &Names) {
        match &self.evidence {
            Evidence::Nulls(order) if order.is_empty() => {}
            Evidence::Nulls(order) => {
                page.text("These rules invent nulls. Only a later level can make a null from one of theirs:");
                levels(page, names, order);
            }
            Evidence::Triggers(order) => {
                page.text("A rule can trigger only those of later levels:");
                levels(page, names, order);
            }
            Evidence::States(states) => {
                page.text("A step that invents a null leads down this table, perhaps with more heads that hold:");
                page.table_of(&["last fact", "heads that hold"], states, |state| {
                    let places = state.satisfied.iter().map(|head| head.args.len());
                    let any = vec!["∗".to_owned(); places.max().unwrap_or(0)];
                    let heads = state.satisfied.iter().map(|head| names.atom(head, &any));
                    row![
                        Line::logic(names.facts(&state.fact)),
                        Line::logic_or(joined(heads, ", "), "none")
                    ]
                });
            }
            Evidence::Chase { start, end } => {
                if self.is_critical {
                    page.text("The critical instance is:");
                    page.facts(names, start);
                }
                page.text("The chase ends with:");
                page.facts(names, end);
            }
        }
    }
}

#[derive(Serialize)]
struct Step {
    rule: usize,
    premises: Vec<Vec<Symbol>>,
    facts: Vec<Vec<Symbol>>,
}

#[derive(Serialize)]
struct Database {
    facts: Spelled<Instance>,
}

#[derive(Serialize)]
struct Repetition {
    witness: Database,
    prefix: List<Firing, Step>,
    pattern: Spelled<Instance>,
    segment: List<Firing, Step>,
    /// From each term of the pattern to its copy, as they are typed.
    copy: OrderedMap<String, String>,
    #[serde(skip)]
    pump: Pump,
}

impl Repetition {
    fn of(cx: &Context<'_>, pump: Pump) -> Repetition {
        let (names, facts) = (cx.names(), |facts: &[Atom]| {
            Spelled(facts.iter().cloned().collect(), cx.spelling())
        });
        let step = |names: &Names, firing: &Firing| Step {
            rule: firing.rule.number,
            premises: firing
                .premises()
                .map(|fact| Symbol::fact(names, &fact))
                .collect(),
            facts: firing
                .conclusions()
                .map(|fact| Symbol::fact(names, &fact))
                .collect(),
        };
        Repetition {
            witness: Database {
                facts: facts(&pump.database),
            },
            prefix: cx.list(pump.prefix.clone(), step),
            pattern: facts(&pump.pattern),
            segment: cx.list(pump.segment.clone(), step),
            copy: pump
                .image
                .iter()
                .map(|(&term, &image)| (names.term(term), names.term(image)))
                .collect(),
            pump,
        }
    }
}

/// A table of steps, of which `before` came earlier.
fn steps(page: &mut Page, names: &Names, firings: &[Firing], before: usize) {
    page.table_of(
        &["step", "rule", "trigger", "facts"],
        firings.iter().enumerate(),
        |(at, firing)| {
            let (trigger, facts) = (
                names.binding(
                    firing.rule.names(),
                    firing.rule.var_count(),
                    firing.trigger(),
                ),
                Vec::from_iter(firing.conclusions()),
            );
            row![
                before + at + 1,
                rule_tag(&firing.rule),
                Line::logic(trigger),
                Line::logic(names.facts(&facts))
            ]
        },
    );
}

impl View for Repetition {
    fn view(&self, page: &mut Page, names: &Names) {
        let (pump, facts) = (&self.pump, |facts: &[Atom]| Line::logic(names.facts(facts)));
        page.facts(names, &self.witness.facts.0);
        if !pump.prefix.is_empty() {
            page.text(
                Line::from("These steps lead to ")
                    .and(facts(&pump.pattern))
                    .and(":"),
            );
            steps(page, names, &pump.prefix, 0);
        }
        let moved = self
            .copy
            .iter()
            .filter(|(term, image)| term != image)
            .map(|(term, image)| format!("{term}↦{image}"));
        page.text(
            Line::from("These steps lead from ")
                .and(facts(&pump.pattern))
                .and(" to ")
                .and(facts(&pump.copy()))
                .and(":"),
        );
        steps(page, names, &pump.segment, pump.prefix.len());
        let copy = Line::from("That is a copy, by ").and(Line::logic(joined(moved, ", ")));
        page.text(
            copy.and(". So the same steps apply to it, and to its copy, with new nulls each time."),
        );
    }

    fn picture(&self, names: &Names, limit: usize) -> Option<Picture> {
        let (pump, copy, mut sketch) = (&self.pump, self.pump.copy(), Sketch::new(limit));
        let node = |sketch: &mut Sketch<Atom>, fact: Atom| {
            let look = if pump.pattern.contains(&fact) {
                Look::Shaded
            } else {
                Look::Plain
            };
            sketch.node(fact.clone(), || {
                Node::square(look, [names.fact(&fact)]).marked(copy.contains(&fact))
            })
        };
        for firing in pump.prefix.iter().chain(&pump.segment) {
            let premises: Vec<usize> = firing
                .premises()
                .map(|fact| node(&mut sketch, fact))
                .collect();
            for fact in firing.conclusions() {
                let to = node(&mut sketch, fact);
                premises.iter().for_each(|&from| {
                    sketch.edge(from, to, Stroke::Arrow, || rule_tag(&firing.rule))
                });
            }
        }
        let legend = "The shaded facts lead to their copy, which has thick borders. An arrow names its rule.";
        Some(sketch.finish("Steps that repeat for ever".to_owned(), legend))
    }
}

/// What the operands stand for.
struct Subject {
    theory: Arc<Theory>,
    schema: Arc<Schema>,
    database: Option<Arc<Instance>>,
}

impl Subject {
    fn of<'a>(cx: &mut Context<'a>, it: &Terminates<'a>) -> Result<Subject> {
        let written = match cx.omq_or_ontology(&it.rules) {
            RulesExpr::Omq(omq) => omq,
            RulesExpr::Ontology(expr) => {
                return Subject::of_ontology(cx, &expr, it.database.as_ref());
            }
        };
        let (resolved, database) = match &it.database {
            Some(database) => {
                let (resolved, facts) = cx.omq_on_with_egds(&written, database)?;
                (resolved, Some(facts))
            }
            None => (cx.omq_with_egds(&written)?, None),
        };
        Ok(Subject {
            theory: resolved.omq.theory,
            schema: resolved.omq.schema,
            database,
        })
    }

    fn of_ontology<'a>(
        cx: &mut Context<'a>,
        ontology: &ast::OntologyExpr<'a>,
        database: Option<&ast::DatabaseExpr<'a>>,
    ) -> Result<Subject> {
        let (theory, database) = match database {
            Some(database) => {
                let (theory, facts) = cx.knowledge_base_with_egds(ontology, database)?;
                (theory, Some(facts))
            }
            None => (cx.theory(ontology)?, None),
        };
        let named = theory.preds().iter().filter(|pred| !pred.is_helper());
        Ok(Subject {
            schema: Arc::new(named.copied().collect()),
            theory,
            database,
        })
    }

    /// Whether the data schema leaves out a predicate of the rules.
    fn is_narrow(&self) -> bool {
        let mut named = self.theory.preds().iter().filter(|pred| !pred.is_helper());
        named.any(|pred| !self.schema.contains(pred))
    }
}

fn terminates<'a>(cx: &mut Context<'a>, it: &Terminates<'a>) -> Result<Report> {
    let subject = Subject::of(cx, it)?;
    let theory = &subject.theory;
    let symbols = cx.symbols().clone();
    // The order makes no difference to the other chases.
    let kind = match it.kind.unwrap_or(Kind::Restricted) {
        Kind::Restricted if it.datalog_first => Kind::DatalogFirst,
        kind => kind,
    };
    let question = Question {
        theory,
        kind,
        databases: match &subject.database {
            Some(database) => Databases::One(database),
            None => Databases::Over(&subject.schema),
        },
        symbols: &symbols,
    };
    let chase = chase_name(kind);
    let place = it
        .database
        .as_ref()
        .map(|written| format!("on {}", cx.operand_label(written.span)));
    cx.budget.phase("looking for an end");
    let report = match question.decide(&cx.budget)? {
        Ending::Ends(reason) => {
            let everywhere = if subject.is_narrow() {
                "on every database over the data schema"
            } else {
                "on every database"
            };
            let place = place.as_deref().unwrap_or(everywhere);
            let cause = cause(reason, &question, &subject);
            let orders = if kind.is_restricted() {
                ", in every fair order,"
            } else {
                ","
            };
            let report =
                Report::verdict(true, format!("{chase} ends {place}{orders} since {cause}"));
            let evidence = question.evidence(reason, &cx.budget);
            if kind == Kind::DatalogFirst
                && let Some(Ending::Endless(_)) = question.quickly_for(Kind::Restricted, &cx.budget)
            {
                cx.remark("Without `datalog first`, some fair order goes on for ever.");
            }
            match evidence {
                Some(evidence) => report.and(Ended::of(cx, evidence, &question)),
                None => {
                    cx.remark("The evidence is too large to lay out.");
                    report
                }
            }
        }
        Ending::Endless(pump) => {
            let is_always = question.is_endless_in_every_order(&pump, &cx.budget)?;
            let orders = if is_always { "" } else { " in some fair order" };
            let place = place.map_or("on this database".to_owned(), |place| {
                place + ", starting from these facts"
            });
            let witness: Arc<Instance> = Arc::new(pump.database.iter().cloned().collect());
            cx.set_witness(witness.clone());
            it.alias.map_or(Ok(()), |name| cx.bind(name, witness))?;
            if !is_always
                && kind == Kind::Restricted
                && let Some(Ending::Ends(_)) = question.quickly_for(Kind::DatalogFirst, &cx.budget)
            {
                cx.remark("It ends if the full rules fire first: add `datalog first` to see why.");
            } else if !is_always {
                cx.remark("Another order may end, such as that of `step`.");
            }
            cx.note_witness(it.alias, "the database");
            Report::verdict(false, format!("{chase} goes on for ever{orders} {place}"))
                .and(Repetition::of(cx, pump))
        }
        Ending::Open(Obstacle::Order) => Report::verdict(
            Verdict::Unknown,
            "the Skolem chase can go on for ever, but no endless order of the restricted chase was found",
        ),
        Ending::Open(Obstacle::Egds) => {
            cx.remark("`ONTOLOGY without egds` asks about the tgds alone.");
            Report::verdict(
                Verdict::Unknown,
                "the egds may merge nulls, which can end a chase and can also prolong it",
            )
        }
    };
    if !theory.without_egds().constraints().is_empty() {
        cx.remark("Negative constraints play no part in a chase.");
    }
    Ok(report.under([&**theory.without_egds()]))
}
