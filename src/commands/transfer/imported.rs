//! Naming what an import holds.

use crate::commands::kit::*;
use crate::error::Cause;
use crate::formats::Import;
use crate::logic::{OrderedMap, is_import};
use crate::methods::tableau::is_whole;
use crate::syntax::token::is_word_char;

/// `equality (3), reflexivity (1)`.
fn kinds(left_out: &[&(String, String)]) -> String {
    let mut kinds = OrderedMap::<&str, usize>::default();
    left_out
        .iter()
        .for_each(|(kind, _)| *kinds.entry(kind).or_default() += 1);
    kinds.sort_by(|_, a, _, b| b.cmp(a));
    joined(
        kinds
            .into_iter()
            .map(|(kind, count)| format!("{kind} ({})", thousands(count))),
        ", ",
    )
}

/// Names the parts of an import. Queries go by their labels, and if `numbered` by their places too.
pub fn define(cx: &mut Context<'_>, name: &str, import: Import, numbered: bool) -> Result<Report> {
    let overloads = import.overloads(&cx.symbols().read());
    overloads
        .into_iter()
        .for_each(|pred| cx.checker.overload(pred));
    let Import {
        rules,
        constraints,
        egds,
        database,
        queries,
        notes,
        source_schema,
        warnings,
        remarks,
    } = import;
    warnings.into_iter().for_each(|warning| cx.warn(warning));
    let is_kept = |(_, text): &&(String, String)| {
        notes
            .formulas
            .get(&**text)
            .is_some_and(|formulas| is_whole(formulas))
    };
    // An import that was not read has a warning of its own.
    let (kept, lost): (Vec<_>, Vec<_>) = notes
        .left_out
        .iter()
        .filter(|(kind, _)| !is_import(kind))
        .partition(is_kept);
    if !lost.is_empty() {
        let warning = Error::new(format!(
            "left out {}: {}",
            counted(lost.len(), "statement"),
            kinds(&lost)
        ));
        cx.warn(
            warning
                .because(Cause::LeftOut)
                .remedy(Remedy::ShowOmitted(name.to_owned())),
        );
    }
    let beyond = (!kept.is_empty()).then(|| {
        format!(
            "The other axioms are more than tgds can say: {}. `show {name} omitted` lists them.",
            kinds(&kept)
        )
    });
    let (labels, before) = (notes.labels.len(), cx.session.state.clone());
    let ontology = Ontology::new(rules, constraints).with_notes(notes);
    let ontology = Arc::new(Theory::new(ontology, egds, Default::default())).covering([]);
    let mut values: Vec<Arc<dyn Value>> = vec![ontology, Arc::new(database)];
    cx.define(name, values[0].clone())?;
    cx.define(&format!("{name}_data"), values[1].clone())?;
    source_schema.map_or(Ok(()), |schema| {
        cx.define(&format!("{name}_source"), Arc::new(schema))
    })?;
    let queries: Vec<_> = queries
        .into_iter()
        .map(|(label, query)| (label, Arc::new(query)))
        .collect();
    define_queries(cx, name, &queries, numbered)?;
    let is_left = |other: &&Arc<str>| {
        other.starts_with(&format!("{name}_")) && cx.state().stamp(other) == before.stamp(other)
    };
    let left = listed(before.entries.keys().filter(is_left));
    if before.entries.contains_key(name) && !left.is_empty() {
        cx.warn(
            Error::new(format!(
                "these are from before this import, and stay as they were: {left}"
            ))
            .hint("`drop` forgets them"),
        );
    }
    if labels > 0 {
        cx.remark(format!(
            "{}: `show {name} labels \"WORDS\"` searches them",
            counted(labels, "label")
        ));
    }
    beyond
        .into_iter()
        .chain(remarks)
        .for_each(|remark| cx.remark(remark));
    values.extend(
        queries
            .into_iter()
            .map(|(_, query)| query as Arc<dyn Value>),
    );
    cx.warn_of_shadows(&values, None);
    Ok(Report::default())
}

/// The queries of one label are a union. A label that would take another object's name gives none.
fn define_queries(
    cx: &mut Context<'_>,
    name: &str,
    queries: &[(Option<String>, Arc<Ucq>)],
    numbered: bool,
) -> Result<()> {
    let mut labelled = OrderedMap::<String, Vec<&Arc<Ucq>>>::default();
    for (number, (label, query)) in (1..).zip(queries) {
        label.iter().for_each(|label| {
            labelled
                .entry(label.replace(|c| !is_word_char(c), "_"))
                .or_default()
                .push(query)
        });
        if numbered {
            cx.bind(&format!("{name}_{number}"), query.clone())?;
        }
    }
    let mut shown = match queries.len() {
        1 if numbered => vec![format!("{name}_1")],
        last @ 2.. if numbered => vec![format!("{name}_1 to {name}_{last}")],
        _ => Vec::new(),
    };
    for (label, union) in labelled {
        let (is_number, arity) = (
            numbered
                && label
                    .parse()
                    .is_ok_and(|number: usize| number <= queries.len()),
            union[0].arity(),
        );
        if !is_number
            && !["data", "source"].contains(&&*label)
            && union.iter().all(|query| query.arity() == arity)
        {
            let disjuncts = union
                .iter()
                .flat_map(|query| query.disjuncts().to_vec())
                .collect();
            cx.bind(
                &format!("{name}_{label}"),
                Arc::new(Ucq::new(arity, disjuncts)),
            )?;
            shown.push(format!("{name}_{label}"));
        } else if !numbered {
            return Err(Error::new(format!(
                "a query cannot be called `{name}_{label}`: rename its file"
            )));
        }
    }
    if !shown.is_empty() {
        cx.remark(format!(
            "{}: {}",
            counted(queries.len(), "query"),
            listed(shown)
        ));
    }
    Ok(())
}
