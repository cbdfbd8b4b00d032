//! `diff`: what an edit to an ontology changes.

mod fields;
mod on_data;
mod request;
mod summary;
mod view;

use request::Reviewed;
pub use request::{Gate, Request};

use crate::commands::kit::*;
use crate::review::Depth;

commands! {
    /// show what an edit to an ontology changes
    ///
    /// The verdict is no if something over the names of the first ontology follows from one version only, or a class or
    /// property becomes unsatisfiable. It is yes if it is proven that nothing does: the versions are equivalent, or the
    /// second only describes or defines new names. With `strict` they must be equivalent. `failing on` keeps the verdict to
    /// `incoherence`, to an inferred `equivalence` of classes, or to both.
    ///
    /// The report gives what becomes inconsistent, unsatisfiable or equivalent; the subsumptions and relations that are
    /// lost and gained; the axioms or rules that differ, and whether the other version entails each; and the queries whose
    /// answers change, with witnesses. Changes are grouped by their cause, and those that are inherited are counted.
    ///
    /// The queries are the atomic query of each predicate of the first ontology, and the named queries. With `over`
    /// another schema, `about` one query or `on` one database, the verdict is about those answers alone, under the tgds
    /// and egds. A version `(ONTOLOGY, DATABASE)` has its own assertions compared too.
    ///
    /// `namespace` keeps the names that start with one of these texts. `quick` ends soon after the verdict is known.
    ///
    ///     diff O O without back
    ///     diff O O without 3 on D
    "diff" {
        Diff(old: ASSERTED, new: ASSERTED) [
            "over" over: SCHEMA, "on" on: DATABASE, "about" about: PREDICATE, "namespace" within: PREFIXES, quick, strict,
            "failing" "on" gates: GATES
        ] => diff;
    }
}

operands! {
    GATES "incoherence|equivalence, ..." -> Vec<Gate> = |reader| reader.parted(",", |reader| Gate::ALL.into_iter().find(|gate| reader.has(gate.word())));
    PREFIXES "\"PREFIX\", ..." -> Vec<Text<'a>> = |reader| reader.parted(",", STRING::read);
}

/// What a statement asks.
fn request<'a>(cx: &mut Context<'a>, it: &Diff<'a>) -> Result<Request> {
    let mut versions = Vec::new();
    for written in [&it.old, &it.new] {
        let theory = cx.theory(&written.ontology)?;

        let assertions = written.assertions.as_ref().map(|facts| cx.database(facts));
        versions.push((theory, assertions.transpose()?.unwrap_or_default()));
    }
    let names = [&it.old, &it.new].map(|version| cx.operand_label(version.ontology.span));
    let mut request = Request::new(cx, names, [versions[0].clone(), versions[1].clone()]);
    for prefix in it.within.iter().flatten() {
        let added = request.add_namespace(cx, &prefix.value);
        added.map_err(|error| error.at(cx.source, prefix.span))?;
    }
    if let Some(over) = &it.over {
        request.schema = Some((cx.operand_label(over.span), cx.schema(over)?));
    }
    request.gates = it.gates.clone().unwrap_or_default();
    if it.quick {
        request.depth = Depth::Quick;
    }
    if let Some(written) = &it.about {
        request.queries.retain(|(name, _)| **name == *written.span);
        let preds = match cx.preds_matching(written, request.theories[0].preds()) {
            Err(_) if !request.queries.is_empty() => Vec::new(),
            found => found?,
        };
        request.about = Some((written.span.to_owned(), preds));
        request.depth = Depth::Answers;
    }
    Ok(request)
}

fn diff<'a>(cx: &mut Context<'a>, it: &Diff<'a>) -> Result<Report> {
    let has_assertions = it.old.assertions.is_some() || it.new.assertions.is_some();
    let unused = [
        (it.strict, "`strict`"),
        (it.quick, "`quick`"),
        (has_assertions, "a version's own database"),
    ];
    if let (Some(on), Some((_, unused))) = (&it.on, unused.iter().find(|option| option.0)) {
        return Err(cx.error(
            on.span,
            format!("`on` compares the rows on this one database, so {unused} has no use"),
        ));
    }
    if it.gates.is_some()
        && (it.strict || it.on.is_some() || it.over.is_some() || it.about.is_some())
    {
        return Err(cx.error(it.span, "`failing on` says what the verdict is about, so it goes with none of `strict`, `on`, `over` and `about`"));
    }
    let request = request(cx, it)?;
    if let Some(on) = &it.on {
        let titled = request.titled(cx)?;
        let rules = fields::rules(&titled.edit);
        let rows = on_data::report(cx, titled, &request.theories, on, it.over.is_some())?;
        let scope = request.scope(Some(cx.operand_label(on.span)));
        return Ok(framed(&request, rules, rows, scope)
            .under(request.theories.iter().map(|it| &**it.without_egds())));
    }
    let reviewed = request.review(cx)?;
    if let Some(first) = reviewed.review.answers.shown.first() {
        cx.set_witness(first.database.clone());
        cx.note_witness(None, "the first of these databases");
    }
    Ok(report(cx, &request, reviewed, it.strict))
}

/// The report on a review. With `is_strict`, its verdict is yes only if the versions are equivalent.
pub fn report(cx: &Context<'_>, request: &Request, reviewed: Reviewed, is_strict: bool) -> Report {
    let rules = fields::rules(&reviewed.titled.edit);
    let reviewed = Arc::new(reviewed);
    let report =
        summary::of_review(&reviewed, request, is_strict).showing(view::Sections(reviewed.clone()));
    let report = fields::of_review(cx, &reviewed, request.depth, report);
    let report = framed(request, rules, report, request.scope(None));
    let versions = request.theories.iter().map(|it| &**it.without_egds());
    if request.is_narrow() {
        report.under(versions)
    } else {
        report.under_all(versions)
    }
}

/// A report with what every `diff` says before and after it.
fn framed(request: &Request, rules: fields::Rules, report: Report, scope: String) -> Report {
    let [old, new] = &request.names;
    Report::default()
        .recording(rules)
        .then(report)
        .note(scope)
        .titled(format!("From {old} to {new}"))
}
