//! The rule files of Nemo and Rulewerk. Their names and literals are written as in DLGP, and variables are `?x` and `!y`.

mod cells;
mod reader;
mod statements;
mod tables;

use self::reader::Reader;
use self::tables::Table;
use super::Import;
use super::dlgp::parse::Parser;
use super::dlgp::sorts::Sorts;
use super::dlgp::token;
use super::file::Files;
use super::scanner::word_length;
use crate::budget::Budget;
use crate::error::{Error, Result, Source, brief};
use crate::logic::SymbolTable;
use crate::report::counted;

pub fn read(
    source: &Source,
    files: &Files,
    table: &mut SymbolTable,
    budget: &Budget,
) -> Result<Import> {
    let (mut import, remark) = Sorts::settling(|sorts| {
        Reader::new(Parser::new(source, table, sorts, budget), files, budget).file()
    })?;
    import.remarks.extend(remark);
    Ok(import)
}

enum Directive<'a> {
    /// A prefix or a base, which the parser has taken in.
    Names,
    Table(Table<'a>),
    /// It only says what to print.
    Export,
}

impl<'a> Reader<'a> {
    fn file(mut self) -> Result<Import> {
        if self.parser.scanner.at_end() {
            let name = &self.parser.scanner.source.name;
            self.import
                .warnings
                .push(Error::new(format!("{name} is empty")));
        }
        let mut tables = Vec::new();
        let mut exports = 0;
        let mut label = None;
        while !self.parser.scanner.at_end() {
            self.budget.tick()?;
            match self.parser.scanner.rest().as_bytes() {
                [b'@', ..] => match self.directive()? {
                    Directive::Names => {}
                    Directive::Table(table) => tables.push(table),
                    Directive::Export => exports += 1,
                },
                [b'#', b'[', ..] => label = self.attribute()?.or(label),
                _ => self.statement(label.take())?,
            }
        }
        self.load(&tables)?;
        if exports > 0 {
            self.import.remarks.push(format!(
                "Skipped {} on what to export: `eval` asks for answers.",
                counted(exports, "line")
            ));
        }
        Ok(self.import)
    }

    fn directive(&mut self) -> Result<Directive<'a>> {
        const KNOWN: [&str; 6] = [
            "@prefix", "@base", "@import", "@source", "@export", "@output",
        ];
        let scanner = &mut self.parser.scanner;
        let span = scanner.take(1 + word_length(&scanner.rest()[1..], |_| false));
        let directive = match span {
            "@prefix" => self.parser.prefix().map(|()| Directive::Names)?,
            "@base" => {
                self.parser.base = Some(token::iri(scanner)?);
                Directive::Names
            }
            "@import" => Directive::Table(self.imported()?),
            "@source" => Directive::Table(self.sourced()?),
            "@export" | "@output" => self.skip_export().map(|()| Directive::Export)?,
            _ => {
                let message = format!("`{}` is not supported", brief(span));
                return Err(self.parser.error(span, message).suggest(span, KNOWN));
            }
        };
        self.parser.scanner.require(".", "`.`")?;
        Ok(directive)
    }

    fn skip_export(&mut self) -> Result<()> {
        self.name("a predicate")?;
        while self.parser.scanner.sign(",") {
            self.name("a predicate")?;
        }
        if self.parser.scanner.sign(":-") {
            self.name("a format")?;
            self.parameters()?;
        }
        Ok(())
    }

    /// The label that `#[name("text")]` gives the next rule. Other attributes only say how to display it.
    fn attribute(&mut self) -> Result<Option<String>> {
        let scanner = &mut self.parser.scanner;
        scanner.take(2);
        let is_name = scanner.sign("name") && scanner.sign("(");
        let label = if is_name { scanner.string()? } else { None };
        while !scanner.sign("]") {
            self.budget.tick()?;
            if scanner.string()?.is_none() {
                let next = scanner
                    .rest()
                    .chars()
                    .next()
                    .ok_or_else(|| scanner.expected("`]`"))?;
                scanner.take(next.len_utf8());
            }
        }
        Ok(label.map(Into::into))
    }
}
