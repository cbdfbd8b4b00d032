//! `diff`: what an edit to an ontology changes.

mod fields;
mod on_data;
mod summary;
mod view;

use crate::commands::kit::*;
use crate::logic::{Pred, Schema, Set, local_name};
use crate::review::{Commit, Depth, Edit, Review, Subject};

commands! {
    /// show what an edit to an ontology changes
    ///
    /// The report gives the axioms or rules that differ, and whether the other version entails each; the classes that
    /// become unsatisfiable; the subsumptions that are lost and gained; and the queries whose answers change, with
    /// witnesses. Changes are grouped by their cause, and those that are inherited are counted.
    ///
    /// The queries are the atomic query of each predicate of the first ontology, and the named queries. The databases
    /// are all those over its predicates, or `over` another schema. `about` compares one query, and `on` lists the rows
    /// that change on one database; only then may the versions have egds. A version `(ONTOLOGY, DATABASE)` has its own
    /// assertions compared too.
    ///
    /// `namespace` keeps the names that start with one of these texts. `quick` ends soon after the subsumptions are
    /// known. The verdict is yes if nothing changes; with `strict`, the versions must also be equivalent.
    ///
    ///     diff O O without back
    ///     diff O O without 3 on D
    "diff" {
        Diff(old: ASSERTED, new: ASSERTED) [
            "over" over: SCHEMA, "on" on: DATABASE, "about" about: PREDICATE, "namespace" within: PREFIXES, quick, strict
        ] => diff;
    }
}

operands! {
    PREFIXES "\"PREFIX\", ..." -> Vec<Text<'a>> = |reader| reader.parted(",", STRING::read);
}

/// An edit, with the names that its report uses.
struct Titled {
    edit: Edit,
    /// The old version's, and the new one's.
    versions: [String; 2],
    queries: Vec<Arc<str>>,
}

/// A review, for each of the views and fields that present it.
struct Reviewed {
    titled: Titled,
    review: Review,
}

impl Titled {
    /// The kind and the name of a subject.
    fn subject(&self, names: &Names, subject: Subject) -> (&'static str, String) {
        match subject {
            Subject::Predicate(pred) => ("predicate", names.pred(pred)),
            Subject::Query(at) => ("query", self.queries[at].to_string()),
            Subject::Violations => ("violations", String::new()),
        }
    }
}

/// The predicates of either version that start with one of `prefixes`, in full or by their local names.
fn focus(cx: &Context<'_>, prefixes: &[Text<'_>], versions: [&Theory; 2]) -> Result<Set<Pred>> {
    let (table, mut focus) = (cx.symbols().read(), Set::default());
    for prefix in prefixes {
        let starts = |&pred: &Pred| {
            [table.name(pred), local_name(table.name(pred))]
                .iter()
                .any(|name| name.starts_with(&*prefix.value))
        };
        let found = Vec::from_iter(
            versions
                .iter()
                .flat_map(|version| version.preds())
                .copied()
                .filter(starts),
        );
        if found.is_empty() {
            return Err(cx.error(
                prefix.span,
                format!(
                    "no name of either version starts with {}",
                    brief(prefix.span)
                ),
            ));
        }
        focus.extend(found);
    }
    Ok(focus)
}

fn edit<'a>(cx: &mut Context<'a>, it: &Diff<'a>, [old, new]: [Arc<Theory>; 2]) -> Result<Titled> {
    let mut preds: Vec<Pred> = old
        .preds()
        .iter()
        .copied()
        .filter(|pred| !pred.is_helper())
        .collect();
    let declared = it
        .over
        .as_ref()
        .map(|schema| cx.schema(schema))
        .transpose()?;
    let schema: Arc<Schema> = declared.unwrap_or_else(|| Arc::new(preds.iter().copied().collect()));
    for version in [&old, &new] {
        cx.check_arities(
            it.new.ontology.span,
            schema.iter().chain(version.preds()).copied(),
        )?;
    }
    let named = cx
        .state()
        .entries
        .iter()
        .filter_map(|(name, entry)| Some((name.clone(), entry.downcast::<Ucq>()?)));
    let shares = |query: &Ucq| {
        query
            .atoms()
            .any(|atom| old.preds().contains(&atom.pred) || new.preds().contains(&atom.pred))
    };
    let mut queries: Vec<_> = named.filter(|(_, query)| shares(query)).collect();
    if let Some(written) = &it.about {
        queries.retain(|(name, _)| **name == *written.span);
        let matching = cx.preds_matching(written, old.preds());
        preds = matching.or_else(|error| {
            if queries.is_empty() {
                Err(error)
            } else {
                Ok(Vec::new())
            }
        })?;
    }
    let (names, queries) = queries.into_iter().unzip();
    let [old, new] =
        [old, new].map(|version| version.without_egds().covering(schema.iter().copied()));
    let versions = [&it.old, &it.new].map(|version| cx.operand_label(version.ontology.span));
    Ok(Titled {
        edit: Edit {
            old,
            new,
            schema,
            preds,
            queries,
        },
        versions,
        queries: names,
    })
}

/// What the verdict is about.
fn scope(
    cx: &Context<'_>,
    it: &Diff<'_>,
    Titled {
        edit,
        versions: [old, _],
        ..
    }: &Titled,
) -> String {
    let within = it.within.iter().flatten().map(|prefix| brief(prefix.span));
    let within = Some(listed(within))
        .filter(|all| !all.is_empty())
        .map_or(String::new(), |all| format!(" within {all}"));
    let compared = match &it.about {
        Some(name) if edit.preds.is_empty() => format!("the query {}", name.span),
        Some(pred) => format!("the atomic query of {}", pred.span),
        None => {
            format!("the atomic query of each predicate of {old}{within}, and the named queries")
        }
    };
    let databases = match (&it.on, &it.over) {
        (Some(on), _) => cx.operand_label(on.span),
        (_, Some(over)) => format!("databases over {}", cx.operand_label(over.span)),
        _ => format!("databases over the predicates of {old}"),
    };
    format!("This compares {compared}, on {databases}.")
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
    let versions = [cx.theory(&it.old.ontology)?, cx.theory(&it.new.ontology)?];
    for (version, written) in versions.iter().zip([&it.old, &it.new]) {
        if it.on.is_none() && version.as_tgds().is_none() {
            return Err(cx.refuse_egds(
                written.ontology.span,
                "a comparison on all databases",
                version,
            ));
        }
    }
    let focus = it
        .within
        .as_ref()
        .map(|prefixes| focus(cx, prefixes, [&versions[0], &versions[1]]))
        .transpose()?;
    let mut titled = edit(cx, it, versions.clone())?;
    titled
        .edit
        .preds
        .retain(|pred| focus.as_ref().is_none_or(|focus| focus.contains(pred)));
    let (title, scope) = (
        format!("From {} to {}", titled.versions[0], titled.versions[1]),
        scope(cx, it, &titled),
    );
    let rules = fields::rules(&titled.edit);
    let report = match &it.on {
        Some(on) => on_data::report(cx, titled, &versions, on, it.over.is_some())?,
        None => review(cx, it, titled, focus)?,
    };
    Ok(Report::default()
        .recording(rules)
        .then(report)
        .note(scope)
        .titled(title)
        .under(versions.iter().map(|it| &**it.without_egds())))
}

fn review<'a>(
    cx: &mut Context<'a>,
    it: &Diff<'a>,
    mut titled: Titled,
    focus: Option<Set<Pred>>,
) -> Result<Report> {
    let mut facts = <[Arc<Instance>; 2]>::default();
    for ((version, facts), ontology) in [&it.old, &it.new]
        .into_iter()
        .zip(&mut facts)
        .zip([&mut titled.edit.old, &mut titled.edit.new])
    {
        if let Some(assertions) = &version.assertions {
            *facts = cx.database(assertions)?;
            *ontology = ontology.covering(facts.preds());
        }
    }
    let depth = match (&it.about, it.quick) {
        (Some(_), _) => Depth::Answers,
        (_, true) => Depth::Quick,
        _ => Depth::Full,
    };
    let review = cx.reasoner().review(
        &Commit {
            edit: titled.edit.clone(),
            facts,
            focus,
            depth,
            witnesses: cx.rows,
        },
        &cx.budget,
    )?;
    if let Some(first) = review.answers.shown.first() {
        cx.set_witness(first.database.clone());
        cx.note_witness(None, "the first of these databases");
    }
    let is_for_named = review.taxonomy.is_for_named() || review.causes.is_for_named;
    let reviewed = Arc::new(Reviewed { titled, review });
    let report = summary::of_review(&reviewed, it.strict).showing(view::Sections(reviewed.clone()));
    Ok(fields::of_review(cx, &reviewed, depth, report).for_named(is_for_named))
}
