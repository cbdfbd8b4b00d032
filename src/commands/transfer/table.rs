//! `import csv`: its options, and adding the rows to a database.

use crate::commands::kit::*;
use crate::formats::csv::{self, Column, Options, Skip, Table};
use crate::logic::ConstKind;
use crate::syntax::Scope;
use crate::syntax::token::iri;

operands! {
    INTO "DATABASE" -> &'a str = |reader| reader.parse("a database's name", &["database"], |rest, _| crate::syntax::token::identifier(rest));
    /// With the header's line, if that is given.
    HEADER "header [line N]" -> Option<usize> = |reader| {
        reader.word("header")?;
        Some(if reader.has("line") { Some(NUMBER::read(reader)?.value.max(1)) } else { None })
    };
    SEPARATOR "\";\"" -> u8 = |reader| {
        let text = STRING::read(reader)?;
        let is_one = text.len() == 1 && !text.contains(['"', '\n', '\r']);
        reader.require(is_one, text.span, "a separator is one ASCII character, such as \";\" or \"\\t\"")?;
        text.bytes().next()
    };
    SKIPS "..." -> Vec<Skip> = |reader| reader.parted(",", |reader| {
        let start = STRING::read(reader).map(|text| Skip::Start(text.to_string()));
        start.or_else(|| Some(Skip::Line(*NUMBER::read(reader)?)))
    });
    COLUMNS "..." -> Vec<Column<'a>> = |reader| reader.parted(",", |reader| {
        let title = |reader: &mut Reader<'a>| NEW::read(reader).map(String::from).or_else(|| Some(STRING::read(reader)?.to_string()));
        let column = reader.spanned(|reader| title(reader).map(Some).or_else(|| NUMBER::read(reader).map(|_| None)))?;
        Some(Column { source: reader.source, span: column.span, title: column.value })
    });
}

/// The one option that may be given again, for other columns.
#[allow(clippy::upper_case_acronyms)]
pub struct PREFIX;

impl Operand for PREFIX {
    type Value<'a> = Vec<(String, Vec<Column<'a>>)>;

    fn usage() -> String {
        "prefix \"IRI\" [on ...]".to_owned()
    }

    fn read<'a>(reader: &mut Reader<'a>) -> Option<Self::Value<'a>> {
        reader.word("prefix")?;
        let prefix = STRING::read(reader)
            .map(|text| text.value)
            .or_else(|| reader.token("an IRI", iri))?;
        Some(vec![(
            prefix.into_owned(),
            if reader.has("on") {
                COLUMNS::read(reader)?
            } else {
                Vec::new()
            },
        )])
    }

    fn add<'a>(earlier: &mut Self::Value<'a>, later: Self::Value<'a>) -> bool {
        let is_new = earlier
            .iter()
            .chain(&later)
            .any(|(_, columns)| !columns.is_empty());
        earlier.extend(later);
        is_new
    }
}

/// A cell that spells out an IRI of the session stands for it, as it would when typed.
fn resolve_iris(cx: &Context<'_>, table: &mut Table) {
    let symbols = cx.symbols().read();
    for cell in table
        .cells_mut()
        .take_while(|_| symbols.has_iri_constants())
    {
        let (_, text) = symbols.text(*cell);
        let iri = text
            .contains(['/', '#'])
            .then(|| symbols.find_constant(ConstKind::Iri, text))
            .flatten();
        *cell = iri
            .filter(|&iri| iri != *cell && cx.state().has_constant(iri))
            .unwrap_or(*cell);
    }
}

/// Adds the rows of a file to the database called `name`, as facts of the `written` predicate.
pub fn import<'a>(
    cx: &mut Context<'a>,
    file: &FileName<'_>,
    written: &ast::Pred<'a>,
    name: &str,
    options: &Options,
) -> Result<Report> {
    let is_new = !cx.state().entries.contains_key(name);
    let mut database = if is_new {
        Instance::default()
    } else {
        Arc::unwrap_or_clone(cx.get(name, "database")?)
    };
    let source = cx.files.read_table(&cx.path(file));
    let mut table = csv::read(
        &source.map_err(|error| error.at(cx.source, file.span))?,
        options,
        &mut cx.symbols().write(),
        &cx.budget,
    )?;
    if table.arity().is_none() {
        cx.warn(Error::new(format!("{} is empty", file.path)));
    }
    resolve_iris(cx, &mut table);
    let (mut read, mut added) = (format!("read {}", table.description), Instance::default());
    if let Some(arity) = table.arity() {
        let hint = format!(
            "the file has {}; `columns` picks some of them",
            counted(arity, "column")
        );
        let pred = cx
            .checker
            .pred(written, arity)
            .map_err(|error| error.hint(&hint))?;
        cx.check_arities(written.span, database.preds().chain([pred]))
            .map_err(|error| error.hint(&hint))?;
        let empty = table.empty_cells();
        let mut next_null = if empty > 0 { database.next_null() } else { 1 };
        table.insert_into(database.relation_mut(pred), &mut next_null, &cx.budget)?;
        if empty > 0 {
            read += &format!("; {} for the empty cells", counted(empty, "null"));
        }
        added = database.restricted(|other| other == pred);
    }
    let report = Report::default().note(read).note(database.title(name));
    if is_new {
        cx.bind(name, Arc::new(database))?
    } else {
        cx.update(name, Arc::new(database))
    }
    cx.warn_of_shadows(
        &[Arc::new(added)],
        Some("`prefix \"IRI\"` after the import makes the cells IRIs"),
    );
    Ok(report)
}
