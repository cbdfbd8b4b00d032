//! Looking inside the methods for guarded rules: `saturate` and `forest`.

use super::kit::*;
use crate::logic::{Pred, Set};
use crate::methods::guarded::Parts;
use crate::methods::guarded::types::ForestNode;
use crate::methods::regular::{Fit, Local};
use crate::report::{Block, Look, Node, Sketch, Stroke};
use crate::session::results::NumberedRule;

commands! {
    /// turn guarded or regular rules into a Datalog program
    ///
    /// The program has the OMQ's answers on every database. A `$tentacle` predicate says that some atoms of the query
    /// match below the database, and a `$goal` predicate offers the choice. `$path`, `$way`, `$some` and `$part`
    /// predicates stand for chains and for bodies without a guard. `as NAME` defines the program as an OMQ, with the
    /// parts `NAME_schema`, `NAME_rules` and `NAME_query`.
    ///
    /// Given an ontology, it gives the full rules that derive the same facts on the database. Saturations are kept, and
    /// after an edit only the existential rules that it touches are done again.
    ///
    ///     saturate Q as Flat
    ///     equiv Q Flat
    "saturate" {
        OfOmq(omq: OMQ) [alias: ALIAS] => of_omq;
        OfRules(ontology: ONTOLOGY) [alias: ALIAS] => of_rules;
    }

    /// show the whole guarded chase, with repeats folded
    ///
    /// Each node is a firing of an existential rule, with the facts that it makes and those derived from them. Its type
    /// is its rule and the facts on its frontier that its subtree reads. A node whose type came before points back to
    /// it, so an infinite chase is seen whole. Every trigger fires, as in the Skolem chase.
    ///
    ///     forest O D
    "forest" {
        Grow(input: KNOWLEDGE) => forest;
    }
}

impl Context<'_> {
    /// Refuses rules that have no exact encoding, naming the first that is at fault. `user` is what needs one.
    pub fn require_regular(&self, span: &str, rules: &[Rule], user: &str) -> Result<()> {
        let Fit::Partial(irregular) = Fit::of(rules, &self.budget)? else {
            return Ok(());
        };
        let error = self.error(
            span,
            format!(
                "{user} needs regular rules, but rule {} breaks that",
                rule_tag(&irregular[0])
            ),
        );
        Err(error.hint(format!(
            "`classify` says why; the rule is {}",
            brief(&self.names().tgd(&irregular[0]))
        )))
    }
}

/// Some tentacle predicates, each with a disjunct and the places of the atoms that it stands for.
pub struct Tentacles(Vec<(Atom, Cq, Vec<usize>)>);

impl Tentacles {
    pub fn of(parts: &Parts, wanted: &Set<Pred>) -> Tentacles {
        let shown = parts.iter().filter(|part| wanted.contains(&part.head.pred));
        Tentacles(
            shown
                .map(|part| {
                    (
                        part.head.clone(),
                        parts.goals[part.disjunct].cq.clone(),
                        part.atoms.ones().collect(),
                    )
                })
                .collect(),
        )
    }
}

impl View for Tentacles {
    fn view(&self, page: &mut Page, names: &Names) {
        page.table_of(
            &["predicate", "these atoms of the query match"],
            &self.0,
            |(head, cq, places)| {
                let vars = cq.names().spelled(cq.var_count());
                row![
                    Line::logic(names.atom(head, &vars)),
                    Line::logic(names.atoms(places.iter().map(|&at| &cq.body()[at]), &vars))
                ]
            },
        );
    }
}

#[derive(Serialize)]
struct Statistics {
    redone: usize,
}

#[derive(Serialize)]
struct Saturation {
    tgds: List<Rule, NumberedRule>,
    statistics: Statistics,
    /// The existential rules that it stands for.
    #[serde(skip)]
    existential: usize,
}

impl View for Saturation {
    fn view(&self, page: &mut Page, names: &Names) {
        let origin = |rule: &Rule| {
            if rule.number == 0 {
                Line::faint("goal")
            } else {
                rule.number.into()
            }
        };
        page.table_of(&["from", "rule"], &*self.tgds, |rule| {
            row![origin(rule), Line::logic(names.tgd(rule) + ".")]
        });
        if let kept @ 1.. = self.existential.saturating_sub(self.statistics.redone) {
            page.note(format!(
                "The work on {} of {} was kept from earlier.",
                thousands(kept),
                counted(self.existential, "existential rule")
            ));
        }
    }
}

/// The report on a program, and the program as an ontology: without labels, which several rules would share.
fn saturation(
    cx: &Context<'_>,
    title: &str,
    rules: Vec<Rule>,
    source: &[Rule],
    redone: usize,
) -> (Report, Arc<Ontology>) {
    let ontology = Ontology::new(
        rules
            .iter()
            .map(|rule| Rule {
                label: None,
                ..rule.clone()
            })
            .collect(),
        Vec::new(),
    );
    let report = Report::default()
        .counting(rules.len(), true)
        .titled(format!(
            "Saturation of {title}: {}",
            counted(rules.len(), "full rule")
        ));
    let existential = source.iter().filter(|rule| !rule.is_full()).count();
    (
        report.and(Saturation {
            tgds: cx.list(rules, NumberedRule::of),
            statistics: Statistics { redone },
            existential,
        }),
        Arc::new(ontology),
    )
}

fn of_omq<'a>(cx: &mut Context<'a>, it: &OfOmq<'a>) -> Result<Report> {
    let query = cx.omq(&it.omq)?;
    let source = query.omq.relevant_rules();
    cx.require_regular(it.omq.span, &source, "`saturate`")?;
    let made = cx.reasoner().saturate(&query.omq, &source, &cx.budget)?;
    let tentacles = Tentacles::of(
        &made.parts,
        &made
            .program
            .rules
            .iter()
            .map(|rule| rule.head()[0].pred)
            .collect(),
    );
    let goal = Block::entry(
        "goal",
        Line::logic(cx.names().ucq(&query.query_name, &made.program.goal)),
    );
    let (report, ontology) = saturation(cx, &query.title, made.program.rules, &source, made.redone);
    it.alias.map_or(Ok(()), |name| {
        cx.define_omq(
            name,
            &Omq {
                ontology,
                ..query.omq.with_query(made.program.goal)
            },
        )
    })?;
    Ok(report.showing(goal).showing(tentacles).about(&query))
}

fn of_rules<'a>(cx: &mut Context<'a>, it: &OfRules<'a>) -> Result<Report> {
    let source = cx.ontology(&it.ontology)?;
    cx.require_regular(it.ontology.span, source.rules(), "`saturate`")?;
    let (rules, redone) = cx.reasoner().saturate_rules(&source, &cx.budget)?;
    let (report, ontology) = saturation(
        cx,
        &cx.operand_label(it.ontology.span),
        rules,
        source.rules(),
        redone,
    );
    cx.define_as(it.alias, Theory::of(ontology))
        .map(|()| report)
}

/// A guarded chase forest in preorder, with its title.
struct Forest(String, Vec<ForestNode>);

impl View for Forest {
    fn view(&self, page: &mut Page, names: &Names) {
        let facts = |facts: &[Atom]| Line::logic(listed(facts.iter().map(|fact| names.fact(fact))));
        let after = |lead, atoms: &[Atom]| {
            if atoms.is_empty() {
                Line::default()
            } else {
                Line::faint(lead).and(facts(atoms))
            }
        };
        page.tree(self.1.iter().enumerate().map(|(number, node)| {
            let origin = match &node.rule {
                None => if node.made.is_empty() {
                    "the empty database"
                } else {
                    "  the database"
                }
                .to_owned(),
                Some(rule) if node.trigger.is_empty() => format!("  rule {}", rule_tag(rule)),
                Some(rule) => format!(
                    "  rule {} on {}",
                    rule_tag(rule),
                    names.facts(&node.trigger)
                ),
            };
            let repeat = node
                .repeats
                .map(|first| Line::styled(Style::Unsure, format!("  ↑ as node {first}")));
            let line = Line::strong(format!("{number} "))
                .and(facts(&node.made))
                .and(Line::faint(origin));
            (
                node.depth,
                line.and(after(", given ", &node.given))
                    .and(repeat.unwrap_or_else(|| after("; then ", &node.derived))),
            )
        }));
    }

    fn picture(&self, names: &Names, limit: usize) -> Option<Picture> {
        let (mut sketch, mut path) = (Sketch::new(limit), Vec::new());
        let facts = |lead: &str, facts: &[Atom]| {
            if facts.is_empty() {
                String::new()
            } else {
                format!("{lead}{}", names.facts(facts.iter().take(100)))
            }
        };
        for (at, node) in self.1.iter().enumerate() {
            sketch.node(at, || {
                let (look, last) = match node.repeats {
                    Some(first) => (Look::Dashed, format!("goes on as node {first}")),
                    None => (
                        if at == 0 { Look::Shaded } else { Look::Plain },
                        facts("then ", &node.derived),
                    ),
                };
                Node::square(
                    look,
                    [
                        format!("node {at}"),
                        facts("", &node.made),
                        facts("given ", &node.given),
                        last,
                    ],
                )
            });
            path.truncate(node.depth);
            if let (Some(&parent), Some(rule)) = (path.last(), &node.rule) {
                sketch.edge(parent, at, Stroke::Arrow, || {
                    format!("rule {}{}", rule_tag(rule), facts(" on ", &node.trigger))
                });
            }
            if let Some(first) = node
                .repeats
                .filter(|first| path.binary_search(first).is_ok())
            {
                sketch.edge(at, first, Stroke::DashedArrow, String::new);
            }
            path.push(at);
        }
        Some(sketch.finish(
            self.0.clone(),
            "The database is shaded. A dashed node has the type of an earlier one.",
        ))
    }
}

fn forest<'a>(
    cx: &mut Context<'a>,
    Grow {
        input: KnowledgeBase { ontology, database },
        ..
    }: &Grow<'a>,
) -> Result<Report> {
    let (rules, facts) = cx.knowledge_base(ontology, database)?;
    let rules = Local::guarded(rules.rules().to_vec()).map_err(|rule| {
        let error = cx.error(
            ontology.span,
            format!(
                "`forest` needs guarded rules, but rule {} has no guard",
                rule_tag(&rule)
            ),
        );
        error.hint(format!(
            "no body atom holds every variable of the body in {}",
            brief(&cx.names().tgd(&rule))
        ))
    })?;
    let nodes = cx.reasoner().forest(&rules, &facts, &cx.budget)?;
    let types = nodes
        .iter()
        .filter(|node| node.rule.is_some() && node.repeats.is_none())
        .count();
    let title = format!(
        "Guarded chase forest of {} on {}",
        cx.operand_label(ontology.span),
        cx.operand_label(database.span)
    );
    Ok(Report::default()
        .titled(format!("{title}: {}", counted(types, "type")))
        .showing(Forest(title, nodes))
        .counting(types, true))
}
