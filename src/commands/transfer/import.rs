//! `import`: reading a file, and naming what it holds.

use super::table::{self, COLUMNS, HEADER, INTO, PREFIX, SEPARATOR};
use crate::commands::files::ENCODING;
use crate::commands::kit::*;
use crate::formats::{Egds, Import, chasebench, dlgp, owl, rls};
use crate::logic::OrderedMap;
use crate::session::versions::Options;
use crate::syntax::token::is_word_char;

commands! {
    /// read rules, facts and queries in another format
    ///
    /// `dlgp`, `owl`, `chasebench` and `rls` (Nemo and Rulewerk) define the ontology NAME and the database NAME_data. Queries are NAME_1, NAME_2,
    /// ... and NAME_label in DLGP, and NAME_file in ChaseBench. Egds are read too, unless the import says
    /// `without egds`. `size 10k` reads the subfolders of that name in a ChaseBench scenario, such as `data/10k/`.
    ///
    /// OWL may be in RDF/XML, Turtle, JSON-LD, OWL/XML, functional or Manchester syntax, or the OBO format.
    /// `with imports` follows `owl:imports` to the files that a catalog-v001.xml beside it names. What is no tgd is left
    /// out, and `show NAME omitted` lists it. `show NAME labels "WORDS"` searches the labels.
    ///
    /// `csv` adds a fact for each row to a database, which is made if new; an empty cell is a null. `header` skips the
    /// header and any title above it, and `header line 3` says where it is. `separator ";"` overrides the guess.
    /// `columns name, 3` picks columns. `prefix "http://example.org/"` turns cells into IRIs, in all columns or those
    /// listed after `on`.
    ///
    /// `versions` reads two versions of an ontology as `omq diff` does, in any format, and defines Old, Old_data, New
    /// and New_data.
    ///
    /// A file that is not UTF-8 gives a warning, which `encoding "windows-1251"` or the like settles.
    ///
    ///     export dlgp O, D, q to "first.dlgp"
    ///     import dlgp "first.dlgp" as N
    "import" {
        Dlgp "dlgp" (file: FILE, "as" name: NEW) ["without" "egds" no_egds, "encoding" encoding: ENCODING] => |cx, it| {
            cx.files.encoding = it.encoding;
            let import = dlgp::read(&cx.read_file(&it.file)?, egds(it.no_egds), &mut cx.symbols().write(), &cx.budget);
            define(cx, it.name, import.map_err(|error| error.at(cx.source, it.file.span))?, true)
        };
        Owl "owl" (file: FILE, "as" name: NEW) ["with" "imports" imports, "encoding" encoding: ENCODING, _egds: IDLE] => |cx, it| {
            cx.files.encoding = it.encoding;
            let imports = if it.imports { owl::Imports::Follow } else { owl::Imports::LeaveOut };
            let import = owl::read(cx.read_file(&it.file)?, imports, &cx.files, &mut cx.symbols().write(), &cx.budget);
            define(cx, it.name, import.map_err(|error| error.at(cx.source, it.file.span))?, false)
        };
        Scenario "chasebench" (folder: FOLDER, "as" name: NEW)
            ["size" size: SIZE, "without" "egds" no_egds, "encoding" encoding: ENCODING] => |cx, it| {
            cx.files.encoding = it.encoding;
            let wanted = (it.size.as_deref(), egds(it.no_egds));
            let import = chasebench::read(&cx.path(&it.folder), wanted, &cx.files, &mut cx.symbols().write(), &cx.budget);
            define(cx, it.name, import.map_err(|error| error.at(cx.source, it.folder.span))?, false)
        };
        Rls "rls" (file: FILE, "as" name: NEW) ["encoding" encoding: ENCODING] => |cx, it| {
            cx.files.encoding = it.encoding;
            let import = rls::read(&cx.read_file(&it.file)?, &cx.files, &mut cx.symbols().write(), &cx.budget);
            define(cx, it.name, import.map_err(|error| error.at(cx.source, it.file.span))?, false)
        };
        Sparql "sparql" (file: FILE, "as" name: NEW) ["encoding" encoding: ENCODING, _egds: IDLE] => |cx, it| {
            cx.files.encoding = it.encoding;
            super::sparql::define(cx, it.name, &cx.read_file(&it.file)?, it.file.span)
        };
        Csv "csv" (file: FILE, "as" pred: PREDICATE, "into" name: INTO)
            [header: HEADER, "separator" separator: SEPARATOR, "columns" columns: COLUMNS, prefixes: PREFIX, "encoding" encoding: ENCODING]
            => table::import;
        Versions "versions" (old: FILE, new: FILE) ["without" "egds" no_egds, "encoding" encoding: ENCODING] => |cx, it| {
            let options = Options { no_imports: false, without_egds: it.no_egds, encoding: it.encoding };
            super::versions::import(cx, [&it.old, &it.new], options)
        };
    }
}

operands! {
    /// The name of a subfolder, which needs no quotes if it is one word.
    SIZE "\"NAME\"" -> String = |reader| match reader.rest().find(|c| !is_word_char(c)).unwrap_or(reader.rest().len()) {
        0 => STRING::read(reader).map(|text| text.to_string()),
        length => Some(reader.take(length).to_owned()),
    };
    /// Release 0.1.0 took `without egds` after any format. Where it does nothing, no usage line shows it.
    IDLE "" -> () = |reader| (reader.skip("without") && reader.skip("egds")).then_some(());
}

fn egds(left_out: bool) -> Egds {
    if left_out { Egds::LeaveOut } else { Egds::Keep }
}

/// `equality (3), reflexivity (1)`.
fn kinds_left_out(left_out: &[(String, String)]) -> String {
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
fn define(cx: &mut Context<'_>, name: &str, import: Import, numbered: bool) -> Result<Report> {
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
    if !notes.left_out.is_empty() {
        let (count, kinds) = (
            counted(notes.left_out.len(), "axiom"),
            kinds_left_out(&notes.left_out),
        );
        cx.warn(
            Error::new(format!("left out {count}, in whole or in part: {kinds}"))
                .remedy(Remedy::ShowOmitted(name.to_owned())),
        );
    }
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
    remarks.into_iter().for_each(|remark| cx.remark(remark));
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
