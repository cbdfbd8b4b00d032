//! The tables that a rule file reads: Nemo's `@import p :- csv{…}` and Rulewerk's `@source p[2]: load-csv(…)`.

use std::borrow::Cow;
use std::collections::hash_map::Entry;

use super::cells::COLUMN_TYPES;
use super::reader::Reader;
use crate::error::{Error, Result, brief};
use crate::formats::csv;
use crate::formats::scanner::word_length;
use crate::logic::{Atom, Map, OrderedSet, Term, Tuple};
use crate::report::counted;

pub struct Table<'a> {
    /// The predicate as written, and its whole name.
    span: &'a str,
    name: String,
    resource: Cow<'a, str>,
    separator: u8,
    has_header: bool,
    /// The type of each column, or none at all. `skip` drops the column.
    formats: Vec<Cow<'a, str>>,
    limit: usize,
}

/// For each name in the rules, the arities that it has there.
type Arities = Map<String, OrderedSet<usize>>;

/// `key = value` or `key = (value, value)`.
type Parameter<'a> = (&'a str, Vec<Cow<'a, str>>);

impl<'a> Reader<'a> {
    /// A string or a word.
    fn value(&mut self) -> Result<Cow<'a, str>> {
        self.budget.tick()?;
        let scanner = &mut self.parser.scanner;
        match (scanner.string()?, word_length(scanner.rest(), |_| false)) {
            (Some(text), _) => Ok(text),
            (_, 0) => Err(scanner.expected("a string or a word")),
            (_, length) => Ok(scanner.take(length).into()),
        }
    }

    /// `{ parameter, parameter }`.
    pub(super) fn parameters(&mut self) -> Result<Vec<Parameter<'a>>> {
        self.parser.scanner.require("{", "`{`")?;
        let mut parameters = Vec::new();
        while !self.parser.scanner.sign("}") {
            let (key, mut values) = (self.name("a parameter or `}`")?.span, Vec::new());
            self.parser.scanner.require("=", "`=`")?;
            let is_tuple = self.parser.scanner.sign("(");
            while if is_tuple {
                !self.parser.scanner.sign(")")
            } else {
                values.is_empty()
            } {
                values.push(self.value()?);
                self.parser.scanner.sign(",");
            }
            self.parser.scanner.sign(",");
            parameters.push((key, values));
        }
        Ok(parameters)
    }

    fn table(&mut self) -> Result<Table<'a>> {
        let name = self.name("a predicate")?;
        Ok(Table {
            span: name.span,
            name: self.parser.iri(&name)?,
            resource: Cow::default(),
            separator: b',',
            has_header: false,
            formats: Vec::new(),
            limit: usize::MAX,
        })
    }

    fn unknown_format(&self, format: &str) -> Error {
        let error = self.parser.error(
            format,
            format!(
                "`{}` is not supported: only CSV and the like are",
                brief(format)
            ),
        );
        error.hint("`import owl` reads RDF, with a predicate for each class and property")
    }

    /// Reads what follows `@import`.
    pub(super) fn imported(&mut self) -> Result<Table<'a>> {
        let mut table = self.table()?;
        self.parser.scanner.require(":-", "`:-`")?;
        match self.name("a format")?.span {
            "csv" | "dsv" => {}
            "tsv" => table.separator = b'\t',
            other => return Err(self.unknown_format(other)),
        }
        for (key, values) in self.parameters()? {
            match (key, &values[..]) {
                ("format", _) => table.formats = values,
                ("resource", [path]) => table.resource = path.clone(),
                ("delimiter", [sign]) if sign.len() == 1 => table.separator = sign.as_bytes()[0],
                ("ignore_headers", [flag]) if flag == "true" || flag == "false" => {
                    table.has_header = flag == "true"
                }
                ("limit", [rows]) if let Ok(rows) = rows.parse() => table.limit = rows,
                // A gzipped file is known by its content.
                ("compression", _) => {}
                _ => {
                    return Err(self
                        .parser
                        .error(key, format!("this `{}` is not supported", brief(key))));
                }
            }
        }
        Ok(table)
    }

    /// Reads what follows `@source`.
    pub(super) fn sourced(&mut self) -> Result<Table<'a>> {
        let mut table = self.table()?;
        let scanner = &mut self.parser.scanner;
        let columns = match scanner.rest().chars().next() {
            Some('[') => scanner.bracketed(']', "`[`")?,
            Some('(') => scanner.bracketed(')', "`(`")?,
            _ => return Err(scanner.expected("an arity, as in `[2]`")),
        };
        table.formats = match columns.trim().parse::<u16>() {
            Ok(arity) => vec!["any".into(); arity.into()],
            Err(_) => columns
                .split(',')
                .map(|format| format.trim().into())
                .collect(),
        };
        scanner.require(":", "`:`")?;
        match self.name("`load-csv`")?.span {
            "load-csv" => {}
            "load-tsv" => table.separator = b'\t',
            other => return Err(self.unknown_format(other)),
        }
        self.parser.scanner.require("(", "`(`")?;
        table.resource = self.value()?;
        self.parser.scanner.require(")", "`)`").map(|()| table)
    }

    /// Adds the rows of the tables to the database.
    pub(super) fn load(&mut self, tables: &[Table<'a>]) -> Result<()> {
        let mut used = Arities::default();
        for atom in self.import.rules.iter().flat_map(|rule| rule.atoms()) {
            let name = self.parser.table.name(atom.pred).to_owned();
            used.entry(name).or_default().insert(atom.pred.arity());
        }
        let source = self.parser.scanner.source;
        tables.iter().try_for_each(|table| {
            self.load_one(table, &used)
                .map_err(|error| error.at(source, table.span))
        })
    }

    fn load_one(&mut self, table: &Table<'a>, used: &Arities) -> Result<()> {
        if table.resource.is_empty() || table.resource.contains("://") {
            return Err(Error::new(
                "this table needs a local file as its `resource`: nothing is ever fetched",
            ));
        }
        if let Some(format) = table
            .formats
            .iter()
            .find(|format| !COLUMN_TYPES.contains(&&***format))
        {
            let error = Error::new(format!("`{}` is no type of a column", brief(format)));
            return Err(error.hint(format!("the types are {}", COLUMN_TYPES.join(", "))));
        }
        let file = self.files.read_table(
            &self
                .files
                .resolve(self.parser.scanner.source, &table.resource),
        )?;
        let rows = csv::read_plain(
            &file,
            table.separator,
            table.has_header,
            self.parser.table,
            self.budget,
        )?;
        let Some(width) = rows.arity() else {
            return Ok(());
        };
        let any = vec!["any".into(); width];
        let formats = if table.formats.is_empty() {
            &any
        } else {
            &table.formats
        };
        let arity = formats.iter().filter(|format| *format != "skip").count();
        let pred = self.parser.table.pred(&table.name, arity, false);
        let others = used.get(&table.name).filter(|all| !all.contains(&arity));
        let wanted = others.map(|arities| arities[0]);
        if let Some(wanted) = wanted.or(Some(formats.len()).filter(|&stated| stated != width)) {
            let error = Error::new(format!(
                "{} has {}, and not {wanted}",
                file.name,
                counted(width, "column")
            ));
            return Err(
                error.hint("`skip` in `format` drops a column, and `dsv` with a `delimiter` parts them otherwise")
            );
        }
        let mut values = vec![Map::<Term, Term>::default(); width];
        for row in rows.rows().take(table.limit) {
            self.budget.spend(width)?;
            let mut args = Tuple::new();
            for ((&cell, format), known) in row.iter().zip(formats).zip(&mut values) {
                if format == "skip" {
                    continue;
                }
                args.push(match known.entry(cell) {
                    Entry::Occupied(value) => *value.get(),
                    Entry::Vacant(slot) => *slot.insert(self.value_of(cell, format, &file.name)?),
                });
            }
            self.import.database.insert(&Atom { pred, args });
        }
        Ok(())
    }

    fn value_of(&mut self, cell: Term, format: &str, file: &str) -> Result<Term> {
        let text = match cell {
            Term::UNBOUND => String::new(),
            _ => self.parser.table.text(cell).1.to_owned(),
        };
        self.cell(&text, format).ok_or_else(|| {
            let error = Error::new(format!(
                "{file} has \"{}\" in a column of type `{format}`",
                brief(&text)
            ));
            error
                .hint("`ignore_headers = true` skips a header, and the type `any` takes every cell")
        })
    }
}
