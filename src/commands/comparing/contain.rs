//! `contain`, `equiv` and `satisfiable`.

use super::arguments::{argued, final_table, reason};
use crate::commands::kit::*;
use crate::commands::proving::{Comparison, Depth};
use crate::commands::witness::answer_phrase;
use crate::methods::classify::{PLAIN_CONTAINMENT, containment_complexity};

use crate::reason::{
    Argument, Classified, Containment, Method, Options, Refutation, Standing, Unknown,
};
use crate::report::Block;

commands! {
    /// decide whether every answer of one OMQ is an answer of another
    ///
    /// The question is about all databases over the data schema. A "no" gives a database on which the first OMQ has an
    /// answer that the second lacks. Each of its facts is needed, and it is checked again by evaluation. `witness` then
    /// names it, and so does `as NAME`. A "yes" gives its proof, and `proof` goes through it case by case. After a "no",
    /// `proof` shows a finite model of the right side that lacks the answer.
    ///
    /// It is exact when the left side is regular (as linear and guarded rules are), non-recursive, sticky or full and
    /// the right is one of the first three, or when the left has a rewriting and the right's chase ends. Only the rules that a query depends on
    /// count. Other pairs get a search for a proof and for a counterexample. Two plain queries are compared by a
    /// homomorphism.
    ///
    /// With egds, only the databases count that have a model under those of each side. It is then exact if both sides
    /// have one ontology, the schema is `*`, and the chase of the left query ends.
    ///
    /// `consistent` asks only about databases that violate no constraint of either side. For a guarded or full left
    /// side, `table` decides by the table method and prints the final table, and `check` decides by it and
    /// reports whether the checker has accepted a proof.
    ///
    ///     contain Q u
    ///     contain Q (S, O without back, q) as W
    ///     eval Q W
    ///     contain Q u proof
    "contain" {
        Contain(left: OMQ, right: OMQ) [consistent, proof, table, check, alias: ALIAS] => contain;
    }

    /// decide whether two OMQs have the same answers
    ///
    /// This is `contain` in both directions, with its options. A "no" gives the witness of the first direction that fails.
    ///
    ///     equiv Q u
    "equiv" {
        Equiv(left: OMQ, right: OMQ) [consistent, proof, table, check, alias: ALIAS] => equiv;
    }

    /// decide whether an OMQ has an answer on some database
    ///
    /// A "yes" gives such a database, in which each fact is needed. It has a model under the egds, and constraints play
    /// no part.
    ///
    ///     satisfiable Q
    ///     satisfiable (S, none, q)
    "satisfiable" {
        Satisfy(omq: OMQ) [alias: ALIAS] => satisfiable;
    }
}

/// One side of a comparison.
struct Side {
    query: Resolved<OmqWithEgds>,
    classified: Classified,
    /// "left" or "right".
    place: &'static str,
}

/// The side that may have more answers, and the other.
type Direction<'s> = [&'s Side; 2];

fn sides((left, right): (Resolved<OmqWithEgds>, Resolved<OmqWithEgds>)) -> [Side; 2] {
    [(left, "left"), (right, "right")].map(|(query, place)| Side {
        classified: Classified::of(&query.omq),
        query,
        place,
    })
}

fn has_egds(sides: Direction<'_>) -> bool {
    sides.iter().any(|side| side.classified.classes.is_none())
}

/// The paper's bound on a least witness.
fn bound(sides: Direction<'_>) -> Option<String> {
    sides[0]
        .classified
        .bound
        .clone()
        .filter(|_| !has_egds(sides))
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
            side.classified.rules.map(thousands).join(" of ")
        )
    });
    let complexity = match from.classified.classes.zip(to.classified.classes) {
        None => "tgds and egds: undecidable in general".to_owned(),
        Some(_) if from.classified.rules[0] + to.classified.rules[0] == 0 => {
            PLAIN_CONTAINMENT.to_owned()
        }
        Some((left, right)) => containment_complexity(left, right),
    };
    Difficulty {
        complexity,
        bound: bound([from, to]),
        lines: (method, (!has_egds([from, to])).then(|| joined(rules, ", "))),
    }
}

fn heading([from, to]: Direction<'_>, sign: &str, consistent: bool) -> String {
    format!(
        "{} {sign} {}{}",
        from.query.title,
        to.query.title,
        match (consistent, has_egds([from, to])) {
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
    let methods = methods.into_iter().map(Method::word).collect();
    report
        .recording(Compared {
            left: left.query.title.clone(),
            right: right.query.title.clone(),
            methods,
        })
        .under([left, right].map(|side| &**side.query.omq.theory.without_egds()))
}

/// Why an OMQ has no answer on any database.
fn emptiness(names: &Names, omq: &OmqWithEgds) -> String {
    match listed(
        omq.without_egds()
            .empty_preds()
            .into_iter()
            .map(|pred| names.pred(pred)),
    ) {
        _ if omq.query.disjuncts().is_empty() => "its query is `false`".to_owned(),
        preds if preds.is_empty() && !omq.live_egds().is_empty() => {
            "no database that has a model gives it an answer".to_owned()
        }
        preds if preds.is_empty() => {
            "no database over the data schema gives it an answer".to_owned()
        }
        preds => format!("neither the data schema nor a rule that can fire gives {preds}"),
    }
}

fn vacuous(names: &Names, cause: &str, omq: &OmqWithEgds) -> Report {
    Report::verdict(
        true,
        format!(
            "it holds only vacuously, since {cause}: {}",
            emptiness(names, omq)
        ),
    )
    .recording(Vacuous { vacuous: true })
}

fn undecided(
    Unknown {
        tried,
        standing,
        stop,
    }: &Unknown,
) -> String {
    let standing = match standing {
        None | Some(Standing::Decidable) => "",
        Some(Standing::NoCompleteMethod) => "we have no complete method for this pair, and ",
        Some(Standing::Undecidable) => "containment is undecidable in general for such rules, and ",
    };
    let stop = stop.map_or("no method could confirm what it found".to_owned(), |stop| {
        stop.to_string()
    });
    let tried = if tried.is_empty() {
        String::new()
    } else {
        format!("; tried {}", joined(tried, ", "))
    };
    format!("{standing}{stop}{tried}")
}

fn refuted(
    cx: &mut Context<'_>,
    refutation: &Refutation,
    sides: Direction<'_>,
    wishes: Wishes,
    alias: Option<&str>,
) -> Result<Report> {
    let Refutation { method, witness } = refutation;
    let proof = wishes.proof.then(|| {
        wishes
            .comparison(cx, sides)
            .report(cx, Some(witness), Depth::Cases)
    });
    let Side { query, place, .. } = sides[0];
    let cause = match method {
        Method::Homomorphism => format!(
            "the {} query does not map into the {place}; ",
            sides[1].place
        ),
        _ => String::new(),
    };
    let reason = format!(
        "{cause}on this database only the {place} side {}",
        answer_phrase(&cx.names(), &witness.answer)
    );
    let theories = sides.map(|side| (format!("on the {}", side.place), &side.query.omq.theory));
    Ok(Report::verdict(false, reason)
        .recording(Refuted { side: place })
        .and(cx.witnessed(witness, alias)?)
        .then(cx.derivation(
            &format!("The {place} side derives it like this:"),
            &query.omq,
            witness,
        ))
        .then(
            witness
                .decomposition()
                .map(Report::shown)
                .unwrap_or_default(),
        )
        .then(proof.unwrap_or_default())
        .then(cx.credentials(witness, bound(sides).as_deref(), &theories))
        .and(difficulty(
            Some(*method),
            sides,
            sides.map(|side| side.place),
        )))
}

/// The argument for one direction, with its proof, and with the table if that is wanted.
fn proved(
    cx: &Context<'_>,
    (method, argument): &(Method, Argument),
    sides: Direction<'_>,
    wishes: Wishes,
) -> Report {
    let bound = bound(sides).map(|bound| {
        let largest = match argument {
            Argument::Disjuncts(ucq) => format!("; the largest disjunct has {}", ucq.size()),
            _ => String::new(),
        };
        let text =
            format!("if there is a witness, one has at most this many facts: {bound}{largest}");
        Report::default().detailing(Block::entry("bound", text))
    });
    let comparison = wishes.comparison(cx, sides);
    let mut report = Report::default();
    // A proof shows which rules are entailed, and how.
    if !matches!(argument, Argument::Entailment { .. }) || comparison.is_obstructed() {
        report = argued(cx, argument, sides.map(|side| &side.query));
    }
    let is_whole_proof = match argument {
        Argument::Homomorphisms(_) => true,
        Argument::Disjuncts(ucq) => {
            *ucq == *sides[0].query.omq.query
                && sides[0].query.tgds().omq.relevant_rules().is_empty()
        }
        _ => false,
    };
    if !is_whole_proof || wishes.depth() != Depth::Argument {
        report = report.then(comparison.report(cx, None, wishes.depth()));
    }
    if let (Argument::Table(table, _), true) = (argument, wishes.table) {
        report = report.then(final_table(cx, table));
    }
    report
        .then(bound.unwrap_or_default())
        .and(difficulty(Some(*method), sides, ["left", "right"]))
}

/// The options that `contain` and `equiv` share.
#[derive(Clone, Copy)]
struct Wishes {
    consistent: bool,
    table: bool,
    check: bool,
    proof: bool,
}

impl Wishes {
    fn depth(self) -> Depth {
        match (self.proof, self.check) {
            (true, _) => Depth::Cases,
            (false, true) => Depth::Checked,
            (false, false) => Depth::Argument,
        }
    }

    fn comparison(self, cx: &Context<'_>, sides: Direction<'_>) -> Comparison {
        let places = sides.map(|side| side.place);
        Comparison::new(cx, sides.map(|side| &side.query), places, self.consistent)
    }

    fn options(self) -> Options {
        Options {
            consistent: self.consistent,
            by_table: self.table || self.check,
        }
    }

    /// An error if the table was asked for, and does not apply to the side at `span`.
    fn admit(self, cx: &Context<'_>, side: &Side, span: &str, result: &Containment) -> Result<()> {
        if !matches!(result, Containment::Unknown(Unknown { tried, stop: None, .. }) if tried.is_empty())
        {
            return Ok(());
        }
        let omq = &side.query.omq;
        if !omq.live_egds().is_empty() {
            return Err(cx.refuse_egds(span, "the table", &omq.theory));
        }
        let error = cx.error(
            span,
            "the table needs a left side whose rules are regular or full",
        );
        Err(error.hint("`classify` shows which rules break each class"))
    }
}

fn contain<'a>(cx: &mut Context<'a>, it: &Contain<'a>) -> Result<Report> {
    let [left, right] = sides(cx.omq_pair_with_egds(&it.left, &it.right)?);
    let wishes = Wishes {
        consistent: it.consistent,
        table: it.table,
        check: it.check,
        proof: it.proof,
    };
    let sides = [&left, &right];
    let reasoner = cx.reasoner();
    let result = reasoner.contain_with(
        wishes.options(),
        sides.map(|side| &side.query.omq),
        &cx.budget,
    );
    wishes.admit(cx, &left, it.left.span, &result)?;
    let plain = |method| difficulty(method, sides, ["left", "right"]);
    let (report, method) = match &result {
        Containment::No(refutation) => (
            refuted(cx, refutation, sides, wishes, it.alias)?,
            Some(refutation.method),
        ),
        Containment::Unknown(unknown) => (
            Report::verdict(Verdict::Unknown, undecided(unknown)).and(plain(None)),
            None,
        ),
        Containment::Yes((method, argument))
            if !wishes.options().by_table
                && reasoner.is_vacuous(&left.query.omq, argument, &cx.budget) =>
        {
            let report = vacuous(
                &cx.names(),
                "the left side never has an answer",
                &left.query.omq,
            );
            let proof = wishes
                .proof
                .then(|| wishes.comparison(cx, sides).report(cx, None, Depth::Cases));
            let report = report.then(proof.unwrap_or_default());
            (report.and(plain(Some(*method))), Some(*method))
        }
        Containment::Yes(proof @ (method, argument)) => {
            let report = Report::verdict(
                true,
                reason(argument, sides.map(|side| &side.query.omq), it.consistent),
            )
            .then(proved(cx, proof, sides, wishes));
            (report, Some(*method))
        }
    };
    Ok(compared(
        report.titled(heading(sides, "⊆", it.consistent)),
        sides,
        method,
    ))
}

fn equiv<'a>(cx: &mut Context<'a>, it: &Equiv<'a>) -> Result<Report> {
    let [left, right] = sides(cx.omq_pair_with_egds(&it.left, &it.right)?);
    let wishes = Wishes {
        consistent: it.consistent,
        table: it.table,
        check: it.check,
        proof: it.proof,
    };
    let reasoner = cx.reasoner();
    let results = reasoner.equivalent(
        wishes.options(),
        [&left.query.omq, &right.query.omq],
        &cx.budget,
    );
    let close = |report: Report, methods: Vec<Method>| {
        Ok(compared(
            report.titled(heading([&left, &right], "≡", it.consistent)),
            [&left, &right],
            methods,
        ))
    };
    let directions = [
        ([&left, &right], it.left.span),
        ([&right, &left], it.right.span),
    ];
    let mut proofs = Vec::new();
    let mut open = None;
    for ((sides @ [from, to], span), result) in directions.into_iter().zip(&results) {
        let Some(result) = result else { continue };
        wishes.admit(cx, from, span, result)?;
        match result {
            Containment::No(refutation) => {
                return close(
                    refuted(cx, refutation, sides, wishes, it.alias)?,
                    vec![refutation.method],
                );
            }
            Containment::Yes(proof) => proofs.push((sides, proof)),
            Containment::Unknown(unknown) => {
                open.get_or_insert(format!(
                    "whether the {} is in the {} is open: {}",
                    from.place,
                    to.place,
                    undecided(unknown)
                ));
            }
        }
    }
    if let Some(open) = open {
        return close(Report::verdict(Verdict::Unknown, open), Vec::new());
    }
    let methods = proofs.iter().map(|(_, (method, _))| *method).collect();
    if !wishes.proof
        && proofs.iter().all(|([from, _], (_, argument))| {
            reasoner.is_vacuous(&from.query.omq, argument, &cx.budget)
        })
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
    let mut report = Report::verdict(true, "each side is contained in the other");
    for (sides, proof) in proofs {
        let sentence = format!(
            "Here {}.",
            reason(&proof.1, sides.map(|side| &side.query.omq), it.consistent)
        );
        let part = Report::default()
            .text(sentence)
            .titled(heading(sides, "⊆", it.consistent));
        report = report.then(part.then(proved(cx, proof, sides, wishes)));
    }
    close(report, methods)
}

fn satisfiable<'a>(cx: &mut Context<'a>, it: &Satisfy<'a>) -> Result<Report> {
    let query = cx.omq_with_egds(&it.omq)?;
    let names = cx.names();
    let report = match cx.reasoner().satisfy(&query.omq, &cx.budget)? {
        None => Report::verdict(
            false,
            format!("it never has an answer: {}", emptiness(&names, &query.omq)),
        ),
        Some(witness) => {
            let bound = Classified::of(&query.omq).bound;
            Report::verdict(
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
                bound.as_deref(),
                &[("of its ontology".into(), &query.omq.theory)],
            ))
        }
    };
    Ok(report.titled(&query.title).about(&query.tgds()))
}
