//! A ChaseBench scenario: a folder with `dependencies/`, `data/`, and perhaps `queries/` and `schema/`.

use std::path::{Path, PathBuf};

use super::file::Files;
use super::scanner::{Scanner, word_length};
use super::statement::{Variables, check_arity};
use super::{Egds, Import, csv};
use crate::budget::Budget;
use crate::error::{Error, Result, Source, brief};
use crate::host::FileKind;
use crate::logic::{Atom, ConstKind, Pred, Rule, Schema, Set, SymbolTable, Term, Tuple, Ucq};
use crate::report::listed;

struct Scenario<'t> {
    table: &'t mut SymbolTable,
    budget: &'t Budget,
    egds: Egds,
    import: Import,
    preds: Set<Pred>,
}

/// Atoms, and equalities with their text.
#[derive(Default)]
struct Conjunction<'a> {
    atoms: Vec<Atom>,
    equalities: Vec<(&'a str, [Term; 2])>,
}

/// `size` picks the subfolder of that name wherever there is one, as in `data/10k/`.
pub fn read(
    folder: &Path,
    (size, egds): (Option<&str>, Egds),
    files: &Files,
    table: &mut SymbolTable,
    budget: &Budget,
) -> Result<Import> {
    let is_folder = |path: &Path| files.host().kind(path) == Some(FileKind::Folder);
    let parts = files.walk(folder, 1)?;
    if !is_folder(&folder.join("dependencies")) {
        let error = Error::new(format!("{} has no folder `dependencies`", folder.display()));
        return Err(
            error.hint("a ChaseBench scenario has `dependencies`, `data`, `queries` and `schema`")
        );
    }
    let data = if parts.contains(&folder.join("data")) {
        files.walk(&folder.join("data"), 1)?
    } else {
        Vec::new()
    };
    let sizes: Vec<String> = data
        .iter()
        .filter(|path| is_folder(path))
        .map(|path| name(path))
        .collect();
    if let Some(size) = size.filter(|size| !sizes.iter().any(|other| other == size)) {
        let known = if sizes.is_empty() {
            "`data` has no subfolder".to_owned()
        } else {
            format!("there is {}", listed(&sizes))
        };
        return Err(Error::new(format!("this scenario has no size `{}`", brief(size))).hint(known));
    }
    if let Some(first) = sizes
        .first()
        .filter(|_| size.is_none() && sizes.len() == data.len())
    {
        let error = Error::new(format!(
            "this scenario has its data by size: {}",
            listed(&sizes)
        ));
        return Err(error.hint(format!("end the import in `size \"{first}\"` or the like")));
    }
    let mut scenario = Scenario {
        table,
        budget,
        egds,
        import: Import::default(),
        preds: Set::default(),
    };
    let mut skipped = Vec::new();
    // The files of a folder with an extension. Whatever else is there, and is not hidden, is skipped.
    let mut within = |part: &str, extension: &str| -> Result<Vec<PathBuf>> {
        let part = folder.join(part);
        let mut paths = if parts.contains(&part) {
            files.walk(&part, 1)?
        } else {
            Vec::new()
        };
        if let Some(picked) = size
            .map(|size| part.join(size))
            .filter(|picked| is_folder(picked))
        {
            paths.retain(|path| !is_folder(path));
            paths.extend(files.walk(&picked, 1)?);
        }
        skipped.extend(paths.extract_if(.., |path| {
            path.extension()
                .is_none_or(|own| !own.eq_ignore_ascii_case(extension))
        }));
        Ok(paths)
    };
    for path in within("schema", "txt")? {
        let schema = scenario.schema(&files.read(&path)?)?;
        if stem(&path).ends_with("s-schema") {
            scenario
                .import
                .source_schema
                .get_or_insert_default()
                .extend(schema);
        }
    }
    for path in within("dependencies", "txt")? {
        scenario.dependencies(&files.read(&path)?)?;
    }
    for path in within("queries", "txt")? {
        let query = scenario.query(&files.read(&path)?)?;
        scenario.import.queries.push((Some(stem(&path)), query));
    }
    let mut next_null = 1;
    for path in within("data", "csv")? {
        let source = files.read_table(&path)?;
        let rows = csv::read_plain(&source, b',', false, scenario.table, budget)?;
        let Some(arity) = rows.arity() else { continue };
        let pred = scenario.pred(&source, &source.text, &stem(&path), arity)?;
        drop(source);
        rows.insert_into(
            scenario.import.database.relation_mut(pred),
            &mut next_null,
            budget,
        )?;
    }
    if !skipped.is_empty() {
        let names = skipped.iter().map(|path| {
            path.strip_prefix(folder)
                .unwrap_or(path)
                .display()
                .to_string()
        });
        let warning = Error::new(format!("not read: {}", listed(names)));
        scenario.import.warnings.push(warning.hint(
            match sizes.first().filter(|_| size.is_none()) {
                Some(first) => {
                    format!("`size \"{first}\"` at the end of the import reads that subfolder")
                }
                None => "facts are read from `data/*.csv`, and all else from `*.txt`".to_owned(),
            },
        ));
    }
    Ok(scenario.import)
}

fn name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

fn stem(path: &Path) -> String {
    path.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// A bare word may hold hyphens and inner dots, and stops before `->`.
fn word<'a>(scanner: &mut Scanner<'a>, what: &str) -> Result<&'a str> {
    let rest = scanner.rest();
    let word = &rest[..word_length(rest, |byte| matches!(byte, b'-' | b'.'))];
    let word = if rest[word.len()..].starts_with('>') {
        word.strip_suffix('-').unwrap_or(word)
    } else {
        word
    };
    match word.trim_end_matches('.').len() {
        0 => Err(scanner.expected(what)),
        length => Ok(scanner.take(length)),
    }
}

impl Scenario<'_> {
    /// A name has one arity in a scenario.
    fn pred(&mut self, source: &Source, span: &str, name: &str, arity: usize) -> Result<Pred> {
        check_arity(source, span, arity)?;
        let pred = self.table.pred(name, arity, false);
        if self.preds.insert(pred)
            && self.table.has_homonyms(pred)
            && let Some(other) = self
                .table
                .preds_named(name)
                .find(|other| *other != pred && self.preds.contains(other))
        {
            let message = format!(
                "`{}` has arity {arity} here, but arity {} elsewhere",
                brief(name),
                other.arity()
            );
            return Err(source.error(span, message));
        }
        Ok(pred)
    }

    /// `relation { column : TYPE, ... }`. Every value is text, whatever its type.
    fn schema(&mut self, source: &Source) -> Result<Schema> {
        let (mut scanner, mut schema) = (Scanner::new(source), Schema::default());
        while !scanner.at_end() {
            let name = word(&mut scanner, "a relation")?;
            scanner.require("{", "`{`")?;
            let mut arity = 0;
            while !scanner.sign("}") {
                self.budget.tick()?;
                word(&mut scanner, "a column or `}`")?;
                scanner.require(":", "`:`")?;
                word(&mut scanner, "a type")?;
                scanner.sign(",");
                arity += 1;
            }
            schema.insert(self.pred(source, name, name, arity)?);
        }
        Ok(schema)
    }

    fn term<'a>(
        &mut self,
        scanner: &mut Scanner<'a>,
        variables: &mut Variables<'a>,
    ) -> Result<Term> {
        self.budget.tick()?;
        if let Some(name) = scanner.rest().strip_prefix('?') {
            return match word_length(name, |_| false) {
                0 => Err(scanner.error("expected a variable's name after `?`")),
                length => Ok(variables.term(scanner.take(1 + length))),
            };
        }
        let text = scanner.string()?.map_or_else(
            || word(scanner, "a variable or a constant").map(Into::into),
            Ok,
        )?;
        Ok(self.table.constant(ConstKind::Plain, &text))
    }

    fn arguments<'a>(
        &mut self,
        scanner: &mut Scanner<'a>,
        variables: &mut Variables<'a>,
    ) -> Result<Tuple> {
        let mut args = Tuple::new();
        scanner.require("(", "`(`")?;
        while !scanner.sign(")") {
            if !args.is_empty() {
                scanner.require(",", "`,` or `)`")?;
            }
            args.push(self.term(scanner, variables)?);
        }
        Ok(args)
    }

    fn conjunction<'a>(
        &mut self,
        scanner: &mut Scanner<'a>,
        variables: &mut Variables<'a>,
    ) -> Result<Conjunction<'a>> {
        let Conjunction {
            mut atoms,
            mut equalities,
        } = Conjunction::default();
        loop {
            let start = scanner.rest();
            if start.starts_with(['?', '"']) {
                let left = self.term(scanner, variables)?;
                scanner.require("=", "`=`")?;
                let right = self.term(scanner, variables)?;
                equalities.push((scanner.since(start), [left, right]));
            } else {
                let name = word(scanner, "an atom")?;
                let args = self.arguments(scanner, variables)?;
                atoms.push(Atom {
                    pred: self.pred(scanner.source, name, name, args.len())?,
                    args,
                });
            }
            if !scanner.sign(",") {
                return Ok(Conjunction { atoms, equalities });
            }
        }
    }

    fn body<'a>(
        &mut self,
        scanner: &mut Scanner<'a>,
        variables: &mut Variables<'a>,
    ) -> Result<Vec<Atom>> {
        let Conjunction { atoms, equalities } = self.conjunction(scanner, variables)?;
        match equalities.first() {
            Some((span, _)) => Err(scanner
                .source
                .error(span, "an equality in a body is not supported")),
            None => Ok(atoms),
        }
    }

    fn dependencies(&mut self, source: &Source) -> Result<()> {
        let (mut scanner, mut variables) = (Scanner::new(source), Variables::default());
        while !scanner.at_end() {
            variables.clear();
            let start = scanner.rest();
            let body = self.body(&mut scanner, &mut variables)?;
            scanner.require("->", "`,` or `->`")?;
            let Conjunction {
                atoms: mut head,
                equalities,
            } = self.conjunction(&mut scanner, &mut variables)?;
            scanner.require(".", "`,` or `.`")?;
            let equalities = Vec::from_iter(equalities.into_iter().map(|(_, sides)| sides));
            match self.egds {
                _ if equalities.is_empty() => {}
                Egds::LeaveOut => self.import.leave_out(scanner.since(start)),
                Egds::Keep => {
                    let left = variables.solve(&body, &mut head, &equalities);
                    self.import.egds.extend(variables.egd(&body, left));
                }
            }
            if !head.is_empty() {
                self.import.rules.push(Rule::new(variables.tgd(body, head)));
            }
        }
        Ok(())
    }

    /// Several CQs of one name in a file are a union.
    fn query(&mut self, source: &Source) -> Result<Ucq> {
        let (mut scanner, mut variables) = (Scanner::new(source), Variables::default());
        let (mut first, mut disjuncts) = (None, Vec::new());
        loop {
            variables.clear();
            let name = word(&mut scanner, "a query")?;
            let head = self.arguments(&mut scanner, &mut variables)?;
            let arity = head.len();
            check_arity(source, name, arity)?;
            if *first.get_or_insert((name, arity)) != (name, arity) {
                return Err(source.error(name, "a query file holds one query, and this is another"));
            }
            scanner.require("<-", "`<-`")?;
            let body = self.body(&mut scanner, &mut variables)?;
            disjuncts.push(variables.cq(source, head, body)?);
            if !scanner.at_end() {
                scanner.require(".", "`,` or `.`")?;
            }
            if scanner.at_end() {
                return Ok(Ucq::new(arity, disjuncts));
            }
        }
    }
}
