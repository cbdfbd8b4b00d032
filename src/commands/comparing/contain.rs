//! `contain`, `equiv` and `satisfiable`.

use super::arguments::{argued, checked, final_table, reason};
use crate::commands::kit::*;
use crate::commands::witness::answer_phrase;
use crate::methods::classify::{PLAIN_CONTAINMENT, containment_complexity};
use crate::reason::Profile;
use crate::reason::{Argument, Containment, Method, Standing, Undecided, Witness};
use crate::report::Block;

commands! {
    /// decide whether every answer of one OMQ is an answer of another
    ///
    /// The question is about all databases over the data schema. A "no" gives a database on which the first OMQ has an
    /// answer that the second lacks. Each of its facts is needed, and it is checked again by evaluation. `witness` then
    /// names it, and so does `as NAME`. A "yes" gives the argument.
    ///
    /// It is exact when the left side is linear, guarded, non-recursive, sticky or full and the right is one of the
    /// first four, or when the left has a rewriting and the right's chase ends. Only the rules that a query depends on
    /// count. Other pairs get a search for a proof and for a counterexample. Two plain queries are compared by a
    /// homomorphism.
    ///
    /// With egds, only the databases count that have a model under those of each side. It is then exact if both sides
    /// have one ontology, the schema is `*`, and the chase of the left query ends.
    ///
    /// `consistent` asks only about databases that violate no constraint of either side. For a guarded or full left
    /// side, `table` decides by the table method and prints the final table, and `check` has a separate checker confirm
    /// it.
    ///
    ///     contain Q u
    ///     contain Q (S, O without back, q) as W
    ///     eval Q W
    ///     contain Q u check
    "contain" {
        Contain(left: OMQ, right: OMQ) [consistent, table, check, alias: ALIAS] => contain;
    }

    /// decide whether two OMQs have the same answers
    ///
    /// This is `contain` in both directions. A "no" gives the witness of the first direction that fails.
    ///
    ///     equiv Q u
    "equiv" {
        Equiv(left: OMQ, right: OMQ) [consistent, alias: ALIAS] => equiv;
    }

    /// decide whether an OMQ has an answer on some database
    ///
    /// A "yes" gives such a database, in which each fact is needed. Constraints play no part.
    ///
    ///     satisfiable Q
    ///     satisfiable (S, none, q)
    "satisfiable" {
        Satisfy(omq: OMQ) [alias: ALIAS] => satisfiable;
    }
}

/// One side of a comparison.
struct Side {
    /// With its tgds alone.
    query: Resolved,
    whole: Resolved<OmqWithEgds>,
    /// Whether an egd can fire.
    has_egds: bool,
    profile: Profile,
    /// "left" or "right".
    place: &'static str,
}

/// The side that may have more answers, and the other.
type Direction<'s> = [&'s Side; 2];

fn sides((left, right): (Resolved<OmqWithEgds>, Resolved<OmqWithEgds>)) -> [Side; 2] {
    [(left, "left"), (right, "right")].map(|(whole, place)| {
        let (query, has_egds) = (
            whole.standing_for(whole.omq.without_egds()),
            whole.omq.as_tgds().is_none(),
        );
        let profile = Profile::of(&query.omq);
        // The paper's bounds are for tgds.
        Side {
            profile: Profile {
                bound: profile.bound.filter(|_| !has_egds),
                ..profile
            },
            query,
            whole,
            has_egds,
            place,
        }
    })
}

#[derive(Serialize)]
struct Compared {
    left: String,
    right: String,
    /// Those that gave the verdict.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    methods: Vec<&'static str>,
}

#[derive(Serialize)]
struct Refuted {
    side: &'static str,
}

#[derive(Serialize)]
struct Vacuous {
    vacuous: bool,
}

/// How hard a question is, and the method that settled it.
#[derive(Serialize)]
struct Difficulty {
    complexity: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    bound: Option<String>,
    #[serde(skip)]
    lines: (Option<Method>, Option<String>),
}

impl View for Difficulty {
    fn view(&self, page: &mut Page, _: &Names) {
        self.lines
            .0
            .iter()
            .for_each(|method| page.detail("method", method.to_string()));
        self.lines
            .1
            .iter()
            .for_each(|rules| page.detail("relevant rules", &**rules));
        page.detail("complexity", &*self.complexity);
    }
}

/// `places` are the words for the two sides.
fn difficulty(method: Option<Method>, [from, to]: Direction<'_>, places: [&str; 2]) -> Difficulty {
    let rules = [from, to].into_iter().zip(places);
    let rules = rules.map(|(side, place)| {
        format!(
            "{} on the {place}",
            side.profile.rules.map(thousands).join(" of ")
        )
    });
    let complexity = match from.profile.rules[0] + to.profile.rules[0] {
        _ if from.has_egds || to.has_egds => "tgds and egds: undecidable in general".to_owned(),
        0 => PLAIN_CONTAINMENT.to_owned(),
        _ => containment_complexity(from.profile.classes, to.profile.classes),
    };
    Difficulty {
        complexity,
        bound: from.profile.bound.clone().filter(|_| !to.has_egds),
        lines: (
            method,
            (!from.has_egds && !to.has_egds).then(|| joined(rules, ", ")),
        ),
    }
}

fn heading([from, to]: Direction<'_>, sign: &str, consistent: bool) -> String {
    format!(
        "{} {sign} {}{}",
        from.query.title,
        to.query.title,
        match (consistent, from.has_egds || to.has_egds) {
            (true, _) => ", on consistent databases",
            (_, true) => ", on databases that keep the egds",
            _ => "",
        }
    )
}

fn compared(
    report: Report,
    [left, right]: Direction<'_>,
    methods: impl IntoIterator<Item = Method>,
) -> Report {
    let word = |method| match method {
        Method::Entailment => "entailment",
        Method::Disjuncts => "rewriting",
        Method::Table => "table",
        Method::Search => "search",
        Method::Homomorphism => "homomorphism",
        Method::Chase => "chase",
        Method::Simulation => "simulation",
    };
    let (left, right, methods) = (
        &left.query,
        &right.query,
        methods.into_iter().map(word).collect(),
    );
    report
        .recording(Compared {
            left: left.title.clone(),
            right: right.title.clone(),
            methods,
        })
        .under([&*left.omq.ontology, &*right.omq.ontology])
}

/// Why an OMQ has no answer on any database.
fn emptiness(names: &Names, omq: &Omq) -> String {
    match listed(omq.empty_preds().into_iter().map(|pred| names.pred(pred))) {
        _ if omq.query.disjuncts().is_empty() => "its query is `false`".to_owned(),
        preds if preds.is_empty() => {
            "no database over the data schema gives it an answer".to_owned()
        }
        preds => format!("neither the data schema nor a rule that can fire gives {preds}"),
    }
}

fn vacuous(names: &Names, cause: &str, omq: &Omq) -> Report {
    Report::verdict(
        true,
        format!(
            "it holds only vacuously, since {cause}: {}",
            emptiness(names, omq)
        ),
    )
    .recording(Vacuous { vacuous: true })
}

fn undecided(Undecided { tried, standing }: &Undecided, stop: Option<Stop>) -> String {
    let standing = match standing {
        None | Some(Standing::Decidable) => "",
        Some(Standing::NoCompleteMethod) => "we have no complete method for this pair, and ",
        Some(Standing::Undecidable) => "containment is undecidable in general for such rules, and ",
    };
    let stop = stop.map_or("no method could confirm what it found".to_owned(), |stop| {
        stop.to_string()
    });
    format!("{standing}{stop}; tried {}", joined(tried, ", "))
}

fn refuted(
    cx: &mut Context<'_>,
    method: Method,
    witness: &Witness,
    sides: Direction<'_>,
    alias: Option<&str>,
) -> Result<Report> {
    let (
        Side {
            query,
            whole,
            has_egds,
            profile,
            place,
        },
        omqs,
    ) = (
        sides[0],
        sides.map(|side| (format!("on the {}", side.place), &side.query.omq)),
    );
    let cause = match method {
        Method::Homomorphism => format!(
            "the {} query does not map into the {place}; ",
            sides[1].place
        ),
        _ => String::new(),
    };
    let title = format!("The {place} side derives it like this:");
    let derivation = match has_egds {
        true => cx.derivation_with_egds(&title, &whole.omq, witness),
        false => cx.derivation(&title, &query.omq, witness),
    };
    Ok(Report::verdict(
        false,
        format!(
            "{cause}on this database only the {place} side {}",
            answer_phrase(&cx.names(), &witness.answer)
        ),
    )
    .recording(Refuted { side: place })
    .and(cx.witnessed(witness, alias)?)
    .then(derivation)
    .then(
        witness
            .decomposition()
            .map(Report::shown)
            .unwrap_or_default(),
    )
    .then(cx.credentials(witness, profile.bound.as_deref(), &omqs))
    .and(difficulty(
        Some(method),
        sides,
        sides.map(|side| side.place),
    )))
}

fn proved(
    cx: &Context<'_>,
    method: Method,
    argument: &Argument,
    sides @ [from, to]: Direction<'_>,
) -> Report {
    let bound = from.profile.bound.as_ref().map(|bound| {
        let largest = if let Argument::Disjuncts(ucq) = argument {
            format!("; the largest disjunct has {}", ucq.size())
        } else {
            String::new()
        };
        Report::default().detailing(Block::entry(
            "bound",
            format!("if there is a witness, one has at most this many facts: {bound}{largest}"),
        ))
    });
    argued(cx, argument, [&from.whole, &to.whole])
        .then(bound.unwrap_or_default())
        .and(difficulty(Some(method), sides, ["left", "right"]))
}

fn contain<'a>(cx: &mut Context<'a>, it: &Contain<'a>) -> Result<Report> {
    let (pair, reasoner) = (cx.omq_pair_with_egds(&it.left, &it.right)?, cx.reasoner());
    let result = match it.table || it.check {
        false => reasoner.compare(&pair.0.omq, &pair.1.omq, it.consistent, &cx.budget),
        true => {
            let tgds = |span, side: &Resolved<OmqWithEgds>| {
                side.omq
                    .as_tgds()
                    .ok_or_else(|| cx.refuse_egds(span, "the table", &side.omq.theory))
            };
            let (left, right) = (tgds(it.left.span, &pair.0)?, tgds(it.right.span, &pair.1)?);
            reasoner
                .contain_by_table(&left, &right, it.consistent, &cx.budget)
                .ok_or_else(|| {
                    let error = cx.error(
                        it.left.span,
                        "the table needs a left side whose rules are regular or full",
                    );
                    error.hint("`classify` shows which rules break each class")
                })?
        }
    };
    let [left, right] = sides(pair);
    let (sides, plain) = ([&left, &right], |method| {
        difficulty(method, [&left, &right], ["left", "right"])
    });
    let (mut report, method) = match &result {
        Containment::No(method, witness) => (
            refuted(cx, *method, witness, sides, it.alias)?,
            Some(*method),
        ),
        Containment::Unknown(open, stop) => (
            Report::verdict(Verdict::Unknown, undecided(open, *stop)).and(plain(None)),
            None,
        ),
        Containment::Yes(method, argument)
            if reasoner.is_vacuous(&left.query.omq, argument, &cx.budget) =>
        {
            (
                vacuous(
                    &cx.names(),
                    "the left side never has an answer",
                    &left.query.omq,
                )
                .and(plain(Some(*method))),
                Some(*method),
            )
        }
        Containment::Yes(method, argument) => (
            Report::verdict(true, reason(argument, it.consistent))
                .then(proved(cx, *method, argument, sides)),
            Some(*method),
        ),
    };
    report = report.titled(heading(sides, "⊆", it.consistent));
    if let Containment::Yes(_, Argument::Table(certificate, _)) = &result {
        if it.check {
            report = checked(cx, report, certificate)?;
        }
        if it.table {
            report = report.then(final_table(cx, certificate));
        } else if !it.check {
            report =
                report.note("With `table` after it the command prints the table, and with `check` it verifies it.");
        }
    }
    Ok(compared(report, sides, method))
}

fn equiv<'a>(cx: &mut Context<'a>, it: &Equiv<'a>) -> Result<Report> {
    let (pair, reasoner) = (cx.omq_pair_with_egds(&it.left, &it.right)?, cx.reasoner());
    let results = reasoner.equivalent(&pair.0.omq, &pair.1.omq, it.consistent, &cx.budget);
    let ([left, right], mut proofs, mut open) = (sides(pair), Vec::new(), None);
    let close = |report: Report, methods: Vec<Method>| {
        Ok(compared(
            report.titled(heading([&left, &right], "≡", it.consistent)),
            [&left, &right],
            methods,
        ))
    };
    for (sides @ [from, to], result) in [[&left, &right], [&right, &left]].into_iter().zip(&results)
    {
        match result {
            Some(Containment::No(method, witness)) => {
                return close(
                    refuted(cx, *method, witness, sides, it.alias)?,
                    vec![*method],
                );
            }
            Some(Containment::Yes(method, argument)) => proofs.push((sides, *method, argument)),
            Some(Containment::Unknown(why, stop)) => {
                open.get_or_insert(format!(
                    "whether the {} is in the {} is open: {}",
                    from.place,
                    to.place,
                    undecided(why, *stop)
                ));
            }
            None => {}
        }
    }
    if let Some(open) = open {
        return close(Report::verdict(Verdict::Unknown, open), Vec::new());
    }
    let methods = proofs.iter().map(|&(_, method, _)| method).collect();
    if proofs
        .iter()
        .all(|([from, _], _, argument)| reasoner.is_vacuous(&from.query.omq, argument, &cx.budget))
    {
        return close(
            vacuous(
                &cx.names(),
                "neither side ever has an answer",
                &left.query.omq,
            ),
            methods,
        );
    }
    let shown = proofs.into_iter().map(|(sides, method, argument)| {
        let sentence = Report::default().text(format!("Here {}.", reason(argument, it.consistent)));
        sentence
            .titled(heading(sides, "⊆", it.consistent))
            .then(proved(cx, method, argument, sides))
    });
    close(
        shown.fold(
            Report::verdict(true, "each side is contained in the other"),
            Report::then,
        ),
        methods,
    )
}

fn satisfiable<'a>(cx: &mut Context<'a>, it: &Satisfy<'a>) -> Result<Report> {
    let (query, names) = (cx.omq(&it.omq)?, cx.names());
    let report = match cx.reasoner().satisfy(&query.omq, &cx.budget)? {
        None => Report::verdict(
            false,
            format!("it never has an answer: {}", emptiness(&names, &query.omq)),
        ),
        Some(witness) => Report::verdict(
            true,
            format!(
                "on this database it {}",
                answer_phrase(&names, &witness.answer)
            ),
        )
        .and(cx.witnessed(&witness, it.alias)?)
        .then(cx.derivation("It is derived like this:", &query.omq, &witness))
        .then(cx.credentials(
            &witness,
            Profile::of(&query.omq).bound.as_deref(),
            &[("of its ontology".into(), &query.omq)],
        )),
    };
    Ok(report.titled(&query.title).about(&query))
}
