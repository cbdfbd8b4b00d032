//! `why`, for a fact of a chase, a certain answer, or a CQ of XRewrite.

use super::trace::{NamedTrace, Steps, atoms_text, normal_tag};
use super::{CHASE, TRACE};
use crate::commands::hierarchy::{self, CLASS};
use crate::commands::kit::*;
use crate::commands::witness::Inconsistent;
use crate::methods::chase::Bookmark;
use crate::paper::xrewrite::{NormalRule, Obstacle, factorizable, obstacle};
use crate::reason::{self, Explanation, Miss, Support};

commands! {
    /// explain an answer, a fact, a CQ of XRewrite or a subsumption
    ///
    /// For a fact or an answer it shows a derivation tree down to the database. `all` adds the other ways in which the
    /// facts of the chase give that fact. For a tuple that is no answer it shows how far a match gets. A fact alone
    /// is one of the chase that was run or stepped last.
    ///
    /// For a CQ of a trace it shows the steps that led to it, and for each rule why it is or is not applicable.
    ///
    /// For two classes of an ontology it shows axioms that put the first below the second, and for one class axioms
    /// that make it unsatisfiable. None of them can be spared. A class may be given by its label in double quotes.
    ///
    ///     chase C = (O, D)
    ///     step C 4
    ///     why C R(a, _:2)
    ///     why P(a)
    ///     why Q D (a)
    ///     xrewrite T = Q
    ///     why T 1
    ///     why O T P
    "why" {
        WhyFact(name: CHASE, fact: FACT) [all] => |cx, it| {
            let chase = cx.get(it.name, "chase")?;
            fact(cx, it.name, chase, &it.fact, it.all)
        };
        WhyLatest(fact: CALL) [all] => |cx, it| {
            let (name, chase) = latest_chase(cx, it.fact.span)?;
            fact(cx, &name, chase, &it.fact, it.all)
        };
        WhyCq(name: TRACE, number: NUMBER) ["rule" rule: NUMBER] => cq;
        WhyAnswer(omq: OMQ, database: DATABASE, answer: Maybe<TUPLE>) => answer;
        WhyClass(ontology: ONTOLOGY, sub: CLASS, sup: Maybe<CLASS>) =>
            |cx, it| hierarchy::why(cx, &it.ontology, &it.sub, it.sup.as_ref());
    }
}

operands! {
    /// A fact whose bracket follows its predicate at once, which tells it from a query before `(O, D)`.
    CALL "FACT" -> ast::Atom<'a> = |reader| {
        FACT::read(reader).filter(|fact| fact.span.split_once('(').is_some_and(|(pred, _)| !pred.ends_with(' ')))
    };
}

/// The chase that was run or stepped last, and what to call it.
fn latest_chase(cx: &Context<'_>, span: &str) -> Result<(String, Arc<Bookmark>)> {
    let state = cx.state();
    let named = state.entries.iter().map(|(name, entry)| (&**name, entry));
    let unnamed = state
        .unnamed_chase
        .iter()
        .map(|entry| ("the last chase", entry));
    let chases = named
        .chain(unnamed)
        .filter_map(|(name, entry)| Some((entry.stamp, name, entry.downcast()?)));
    let Some((_, name, chase)) = chases.max_by_key(|&(stamp, ..)| stamp) else {
        let error = cx.error(
            span,
            "a fact alone is explained in the last chase, and there is none yet",
        );
        return Err(error.hint(
            "run `chase ONTOLOGY DATABASE` first, or ask `why QUERY ONTOLOGY DATABASE (a, b)`",
        ));
    };
    Ok((name.to_owned(), chase))
}

/// The most disjuncts that are shown for a tuple that is no answer.
const NEAREST: usize = 3;

/// The numbers of the rules in a derivation, and the facts of the database in it.
#[derive(Serialize)]
struct Used {
    rules: Vec<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    egds_used: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    leaves: Option<List<Atom, Vec<Symbol>>>,
}

/// Each way to derive a fact in one step: the rule, the premises, and a note.
struct Ways(Vec<(Rule, Vec<Atom>, &'static str)>, usize);

impl View for Ways {
    fn view(&self, page: &mut Page, names: &Names) {
        page.text(format!(
            "{} to derive it in one step:",
            counted(self.1, "way")
        ));
        let rows = self.0.iter().map(|(rule, premises, note)| {
            let premises = if premises.is_empty() {
                "true".to_owned()
            } else {
                names.facts(premises)
            };
            row![rule_tag(rule), Line::logic(premises), Line::faint(*note)]
        });
        page.table(&["rule", "from", "note"], self.1, rows);
    }
}

/// Names the facts that differ from an absent one only in their nulls, whose numbers are easy to get wrong.
fn absent(names: &Names, name: &str, chase: &Bookmark, fact: &Atom) -> Report {
    let yet = if chase.is_complete {
        "which is complete".into()
    } else {
        format!("after {}", counted(chase.steps, "step"))
    };
    let report = Report::verdict(
        false,
        format!("{} is not in {name}, {yet}", names.fact(fact)),
    );
    let alike = |row: &&[Term]| {
        row.iter()
            .zip(&fact.args)
            .all(|(has, asked)| has == asked || has.is_null() || asked.is_null())
    };
    let instance = chase.instance();
    let rows = instance
        .relation(fact.pred)
        .into_iter()
        .flat_map(|relation| relation.rows());
    let near: Vec<Atom> = rows
        .filter(alike)
        .take(5)
        .map(|row| Atom::new(fact.pred, row.iter().copied()))
        .collect();
    if near.is_empty() {
        report
    } else {
        report.note(format!("It has {}.", names.facts(&near)))
    }
}

fn fact<'a>(
    cx: &mut Context<'a>,
    name: &str,
    bookmark: Arc<Bookmark>,
    written: &ast::Atom<'a>,
    all: bool,
) -> Result<Report> {
    let fact = cx.checker.fact(written)?;
    if !bookmark.history().has_had(&fact, bookmark.steps) {
        return Ok(absent(&cx.names(), name, &bookmark, &fact));
    }
    let (chase, names) = (bookmark.history(), cx.names());
    let (birth, proof) = (chase.birth(&fact), chase.proof([fact.clone()]));
    let origin = birth.map_or("is in the database".to_owned(), |step| {
        format!("came at step {}", step + 1)
    });
    let leaves = Some(cx.list(proof.leaves().cloned().collect(), Symbol::fact));
    let used = Used {
        rules: proof.rules().iter().map(|rule| rule.number).collect(),
        egds_used: proof.egds(),
        leaves,
    };
    let image = fact.map(|term| chase.image_after(term, bookmark.steps));
    let fate = if image == fact {
        String::new()
    } else {
        format!(", but has since become {}", names.fact(&image))
    };
    let report = Report::verdict(
        image == fact,
        format!("{} {origin}{fate}", names.fact(&fact)),
    );
    let report = report.and(cx.derived(proof)).recording(used);
    if !all {
        return Ok(report);
    }
    let ways = chase.derivations(&fact, &chase.instance_after(bookmark.steps), &cx.budget)?;
    let noted = cx.shown(
        ways.iter()
            .cloned()
            .enumerate()
            .map(|(at, (rule, premises))| {
                let note = match chase
                    .proof(premises.iter().cloned())
                    .steps
                    .iter()
                    .any(|step| step.fact == fact)
                {
                    true => "the chase got these from the fact itself",
                    false if at == 0 && birth.is_some() => "shown above",
                    false => "",
                };
                (rule, premises, note)
            }),
    );
    Ok(report
        .showing(Ways(noted, ways.len()))
        .counting(ways.len(), true))
}

/// A disjunct, with the terms that its variables take.
struct Match(String, Cq, Vec<Term>);

impl View for Match {
    fn view(&self, page: &mut Page, names: &Names) {
        let Match(name, cq, binding) = self;
        page.entry("query", Line::logic(names.cq(name, cq)));
        let pairs = cq.names().spelled(cq.var_count()).into_iter().zip(binding);
        if cq.var_count() > 0 {
            page.entry(
                "match",
                Line::logic(joined(
                    pairs.map(|(var, &term)| format!("{var} ↦ {}", names.term(term))),
                    ", ",
                )),
            );
        }
    }
}

/// How far each disjunct gets towards a tuple that is no answer.
struct Misses(String, Arc<Ucq>, Vec<Miss>);

impl View for Misses {
    fn view(&self, page: &mut Page, names: &Names) {
        let Misses(name, query, misses) = self;
        for miss in misses.iter().take(page.rows.min(NEAREST)) {
            let cq = &query.disjuncts()[miss.disjunct];
            page.entry("query", Line::logic(names.cq(name, cq)));
            let Some(binding) = &miss.binding else {
                page.entry("match", "its head does not fit the tuple");
                continue;
            };
            let vars = cq.names().spelled(cq.var_count());
            let value = |(var, &term): (&String, &Term)| {
                if term == Term::UNBOUND {
                    var.clone()
                } else {
                    names.term(term)
                }
            };
            let values = Vec::from_iter(vars.iter().zip(binding).map(value));
            page.table_of(
                &["atom", "matches"],
                cq.body().iter().enumerate(),
                |(at, atom)| {
                    let found = match miss.matched.binary_search_by_key(&at, |(at, _)| *at) {
                        Ok(found) => Line::logic(names.fact(&miss.matched[found].1)),
                        Err(_) => Line::styled(Style::Bad, "missing: ")
                            .and(Line::logic(names.atom(atom, &values))),
                    };
                    row![Line::logic(names.atom(atom, &vars)), found]
                },
            );
        }
        if misses.len() > NEAREST {
            page.note(format!(
                "These are the nearest of {}.",
                counted(misses.len(), "disjunct")
            ));
        }
    }
}

fn answer<'a>(cx: &mut Context<'a>, it: &WhyAnswer<'a>) -> Result<Report> {
    let (whole, facts) = cx.omq_on_with_egds(&it.omq, &it.database)?;
    let query = whole.tgds();
    let answer = cx.answer(&it.answer, &query.omq)?;
    let (subject, what) = if answer.is_empty() {
        ("the query".into(), "entailed")
    } else {
        (cx.names().tuple(&answer), "an answer")
    };
    let report = match cx.reasoner().why(&whole.omq, &facts, &answer, &cx.budget) {
        reason::Verdict::Unknown(unknown) => {
            return Err(unknown.stop.unwrap_or(Stop::Steps).into());
        }
        reason::Verdict::Yes(Support::Unexplained) => {
            Report::verdict(true, format!("{subject} is {what}"))
                .note("The budget did not last for a derivation.")
        }
        reason::Verdict::Yes(Support::Clash(clash)) => {
            let reason = format!(
                "{subject} is {what} only because there is no model: {}",
                cx.names().clash(&clash)
            );
            Report::verdict(true, reason)
                .recording(cx.derived(clash.proof.clone()))
                .showing(*clash)
                .recording(Inconsistent { inconsistent: true })
        }
        reason::Verdict::No(model) => {
            let misses = cx
                .reasoner()
                .misses(&whole.omq, &facts, &answer, &cx.budget);
            let misses = Misses(query.query_name.clone(), query.omq.query.clone(), misses);
            let report = Report::verdict(false, format!("{subject} is not {what}")).showing(misses);
            report.then(
                model
                    .map(|model| Report::default().recording(cx.model(model)))
                    .unwrap_or_default(),
            )
        }
        reason::Verdict::Yes(Support::Derivation(Explanation {
            disjunct,
            binding,
            proof,
        })) => Report::verdict(true, format!("{subject} is {what}"))
            .showing(Match(
                query.query_name.clone(),
                query.omq.query.disjuncts()[disjunct].clone(),
                binding,
            ))
            .recording(Used {
                rules: proof.rules().iter().map(|rule| rule.number).collect(),
                egds_used: proof.egds(),
                leaves: None,
            })
            .and(cx.derived(proof)),
    };
    Ok(report
        .titled(format!(
            "{} on {}",
            query.title,
            cx.operand_label(it.database.span)
        ))
        .about(&query))
}

/// The numbers of the steps that led to a CQ.
#[derive(Serialize)]
struct Path {
    path: Vec<usize>,
}

/// Each rule that has the predicate of an atom of a CQ in its head, with the place of that atom.
struct Candidates(Cq, Vec<(NormalRule, usize)>);

impl View for Candidates {
    fn view(&self, page: &mut Page, names: &Names) {
        page.table_of(&["rule", "atom", "applicable"], &self.1, |(rule, at)| {
            let text = Line::from(format!("{}: ", normal_tag(rule)))
                .and(Line::logic(names.tgd(&rule.rule)));
            row![
                text,
                Line::logic(atoms_text(names, &self.0, &[*at])),
                applicability(names, &self.0, *at, rule)
            ]
        });
    }
}

/// Whether `rule` is applicable to the atom at `at`, in words.
fn applicability(names: &Names, cq: &Cq, at: usize, rule: &NormalRule) -> Line {
    let term = match obstacle(cq, at, rule) {
        None => return Line::flag(true),
        Some(Obstacle::Clash) => return Line::flag(false).and(": it does not unify with the head"),
        Some(Obstacle::NoNull(term)) => term,
    };
    let what = match term.is_var() {
        false => "a constant",
        true if cq.is_existential(term) => "shared: it occurs again",
        true => "an answer variable",
    };
    let sets = factorizable(cq, rule)
        .into_iter()
        .filter(|set| cq.is_existential(term) && set.contains(&at));
    let cure: String = sets
        .map(|set| format!("; factorizing {} helps", atoms_text(names, cq, &set)))
        .collect();
    let term = names.term_in(term, &cq.names().spelled(cq.var_count()));
    Line::flag(false).and(format!(
        ": the rule puts a new null where {term} stands, and {term} is {what}{cure}"
    ))
}

fn cq(
    cx: &mut Context<'_>,
    &WhyCq {
        name,
        number,
        rule: only,
        ..
    }: &WhyCq<'_>,
) -> Result<Report> {
    let named = cx.get::<NamedTrace>(name, "trace")?;
    let (trace, place, count) = (
        &named.trace,
        number.wrapping_sub(1),
        named.trace.omq().ontology.rules().len(),
    );
    let Some(cq) = trace.cqs().get(place).map(|labelled| &labelled.cq) else {
        return Err(cx.error(
            number.span,
            format!(
                "there is no such CQ: {name} has {}",
                counted(trace.cqs().len(), "CQ")
            ),
        ));
    };
    if let Some(rule) = only.filter(|rule| !(1..=count).contains(rule)) {
        return Err(cx.error(
            rule.span,
            format!("there is no such rule: the ontology has {count}"),
        ));
    }
    let maker = |cq: usize, before: usize| {
        trace.steps()[..before]
            .iter()
            .rposition(|step| step.new && step.to == cq)
    };
    let mut path = Vec::from_iter(std::iter::successors(
        maker(place, trace.steps().len()),
        |&at| maker(trace.steps()[at].from, at),
    ));
    path.reverse();
    let rules = trace.rules_for(cq).into_iter().map(|at| &trace.rules()[at]);
    let rules = rules.filter(|rule| only.is_none_or(|only| *only == rule.rule.number));
    let atoms = |rule: &NormalRule| {
        Vec::from_iter((0..cq.body().len()).filter(|&at| cq.body()[at].pred == rule.head().pred))
    };
    let pairs: Vec<_> = rules
        .flat_map(|rule| atoms(rule).into_iter().map(|at| (rule.clone(), at)))
        .collect();
    match (only, pairs.is_empty()) {
        (Some(rule), true) => cx.remark(format!(
            "Rule {} is not applicable: no atom has a predicate of its head.",
            *rule
        )),
        (Some(_), false) => {}
        (None, true) => cx.remark("No rule has a predicate of this CQ in its head."),
        (None, false) => cx.remark("No other rule has a predicate of this CQ in its head."),
    }
    let title = Line::from(format!("#{} ({})  ", *number, named.labels(place)))
        .and(Line::logic(cx.names().cq(&named.query_name, cq)));
    let report = Report::default().text(title).recording(Path {
        path: path.iter().map(|at| at + 1).collect(),
    });
    Ok(report
        .showing(Steps(named.clone(), path))
        .showing(Candidates(cq.clone(), pairs)))
}
