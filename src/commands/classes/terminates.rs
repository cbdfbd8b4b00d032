//! `terminates`.

use crate::commands::kit::*;
use crate::engine::Firing;
use crate::logic::{OrderedMap, Theory};
use crate::methods::termination::{Ending, Kind, Obstacle, Pump, Question, Reason};
use crate::report::{Look, Node, Sketch, Stroke};
use crate::session::results::Spelled;

commands! {
    /// decide whether the chase ends, on every database or on one
    ///
    /// It asks about the restricted chase in every fair order, or about the `skolem` or the `oblivious` one. An order is
    /// fair if no trigger stays active for ever. A "yes" gives its reason. A "no" gives a database, and steps that lead
    /// from some facts to a copy of them, and so can be repeated for ever.
    ///
    /// It is exact for the Skolem and the oblivious chase under guarded rules, and for the restricted chase under
    /// linear rules with one head atom. Elsewhere a verdict is right, but it may be `unknown`. Of an OMQ only the
    /// ontology counts, so a database may have facts outside its data schema.
    ///
    ///     terminates O
    ///     terminates O skolem
    ///     terminates O oblivious on D
    "terminates" {
        Terminates(rules: RULES) [kind: KIND, "on" database: DATABASE, alias: ALIAS] => terminates;
    }
}

choices! {
    KIND -> Kind { "restricted" => Kind::Restricted, "skolem" | "Skolem" => Kind::Skolem, "oblivious" => Kind::Oblivious }
}

fn chase_name(kind: Kind) -> &'static str {
    match kind {
        Kind::Restricted => "restricted",
        Kind::Skolem => "Skolem",
        Kind::Oblivious => "oblivious",
    }
}

/// Completes "the chase ends, since ...".
fn cause(reason: Reason, question: &Question<'_>) -> String {
    let rules = if question.database.is_some() {
        "the rules that can fire"
    } else {
        "the rules"
    };
    let start = match question.database {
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
        (Reason::Chase, _) if question.database.is_some() => "it was run to its end".to_owned(),
        (Reason::Chase, _) => format!("that of {start} ends"),
        (Reason::Failure, _) => "it fails: an egd equates two constants".to_owned(),
        (Reason::Orders(steps), _) => format!(
            "every order was tried, and the longest has {}",
            counted(steps, "step")
        ),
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

fn operands<'a>(
    cx: &mut Context<'a>,
    it: &Terminates<'a>,
) -> Result<(Arc<Theory>, Option<Arc<Instance>>)> {
    let theory = cx.rules_with_egds(&it.rules)?.1;
    let Some(written) = &it.database else {
        return Ok((theory, None));
    };
    let database = cx.database(written)?;
    cx.check_arities(
        written.span,
        theory.preds().iter().copied().chain(database.preds()),
    )?;
    Ok((theory.covering(database.preds()), Some(database)))
}

fn terminates<'a>(cx: &mut Context<'a>, it: &Terminates<'a>) -> Result<Report> {
    let ((theory, database), symbols) = (operands(cx, it)?, cx.symbols().clone());
    let kind = it.kind.unwrap_or(Kind::Restricted);
    let question = Question {
        theory: &theory,
        kind,
        database: database.as_deref(),
        symbols: &symbols,
    };
    let chase = format!("the {} chase", chase_name(kind));
    let place = it
        .database
        .as_ref()
        .map(|written| format!("on {}", cx.operand_label(written.span)));
    cx.budget.phase("looking for an end");
    let report = match question.decide(&cx.budget)? {
        Ending::Ends(reason) => {
            let (place, cause) = (
                place.as_deref().unwrap_or("on every database"),
                cause(reason, &question),
            );
            let orders = if kind == Kind::Restricted {
                ", in every fair order,"
            } else {
                ","
            };
            Report::verdict(true, format!("{chase} ends {place}{orders} since {cause}"))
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
            if !is_always {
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
