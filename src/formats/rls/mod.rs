//! The rule files of Nemo and Rulewerk. Their names and literals are those of DLGP, and variables are `?x` and `!y`.

mod tables;

use super::Import;
use super::dlgp::parse::Parser;
use super::dlgp::token::{self, Name};
use super::file::Files;
use super::scanner::word_length;
use super::statement::check_arity;
use crate::budget::Budget;
use crate::error::{Error, Result, Source, brief};
use crate::logic::{Atom, Map, Rule, Set, SymbolTable, Term, Tuple};
use crate::report::counted;

struct Reader<'a> {
    parser: Parser<'a>,
    files: &'a Files,
    budget: &'a Budget,
    import: Import,
    /// The null of each blank node.
    blanks: Map<&'a str, Term>,
    next_null: usize,
    /// Each variable, and each blank node, of the statement being read.
    open_terms: Vec<&'a str>,
    /// The directives that only say what to print.
    exports: usize,
    /// The name that an attribute gives the next rule.
    label: Option<String>,
}

pub fn read(
    source: &Source,
    files: &Files,
    table: &mut SymbolTable,
    budget: &Budget,
) -> Result<Import> {
    let (parser, (import, blanks, open_terms)) =
        (Parser::new(source, table, budget), Default::default());
    let mut reader = Reader {
        parser,
        files,
        budget,
        import,
        blanks,
        next_null: 1,
        open_terms,
        exports: 0,
        label: None,
    };
    if reader.parser.scanner.at_end() {
        reader
            .import
            .warnings
            .push(Error::new(format!("{} is empty", source.name)));
    }
    let mut tables = Vec::new();
    while !reader.parser.scanner.at_end() {
        budget.tick()?;
        match reader.parser.scanner.rest().as_bytes() {
            [b'@', ..] => tables.extend(reader.directive()?),
            [b'/', b'*', ..] => reader.comment()?,
            [b'#', b'[', ..] => reader.attribute()?,
            _ => reader.statement()?,
        }
    }
    reader.load(&tables)?;
    let Reader {
        parser,
        mut import,
        exports,
        ..
    } = reader;
    import.warnings.extend(
        parser
            .merged
            .map(|it| it.rehinted(|hint| Some(hint.replace("DLGP", "Nemo")))),
    );
    if exports > 0 {
        import.remarks.push(format!(
            "Skipped {} on what to export: `eval` asks for answers.",
            counted(exports, "line")
        ));
    }
    Ok(import)
}

impl<'a> Reader<'a> {
    /// The table that the directive names, if any.
    fn directive(&mut self) -> Result<Option<tables::Table<'a>>> {
        const KNOWN: [&str; 6] = [
            "@prefix", "@base", "@import", "@source", "@export", "@output",
        ];
        let scanner = &mut self.parser.scanner;
        let (span, mut table) = (
            scanner.take(1 + word_length(&scanner.rest()[1..], |_| false)),
            None,
        );
        match span {
            "@prefix" => self.parser.prefix()?,
            "@base" => self.parser.base = Some(token::iri(scanner)?),
            "@import" => table = Some(self.imported()?),
            "@source" => table = Some(self.sourced()?),
            "@export" | "@output" => self.skip_export()?,
            _ => {
                return Err(self
                    .parser
                    .error(span, format!("`{}` is not supported", brief(span)))
                    .suggest(span, KNOWN));
            }
        }
        self.parser.scanner.require(".", "`.`").map(|()| table)
    }

    fn skip_export(&mut self) -> Result<()> {
        self.exports += 1;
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

    fn comment(&mut self) -> Result<()> {
        let scanner = &mut self.parser.scanner;
        let length = scanner.rest()[2..]
            .find("*/")
            .ok_or_else(|| scanner.error("this comment is never closed"))?;
        scanner.take(length + 4);
        Ok(())
    }

    /// `#[name("text")]` labels the next rule. Other attributes only say how to display it.
    fn attribute(&mut self) -> Result<()> {
        let scanner = &mut self.parser.scanner;
        scanner.take(2);
        let is_name = scanner.sign("name") && scanner.sign("(");
        self.label = if is_name {
            scanner.string()?.map(Into::into)
        } else {
            self.label.take()
        };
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
        Ok(())
    }

    /// A word in any case, an IRI or a prefixed name, if one is next.
    fn some_name(&mut self) -> Result<Option<Name<'a>>> {
        let scanner = &mut self.parser.scanner;
        let rest = scanner.rest();
        let length = if rest.starts_with(char::is_alphabetic) {
            word_length(rest, |byte| byte == b'-')
        } else {
            0
        };
        if length == 0 || (rest[length..].starts_with(':') && !rest[length..].starts_with(":-")) {
            return token::name(scanner);
        }
        let span = scanner.take(length);
        Ok(Some(Name {
            span,
            prefix: None,
            text: span.into(),
        }))
    }

    fn name(&mut self, what: &str) -> Result<Name<'a>> {
        self.some_name()?
            .ok_or_else(|| self.parser.scanner.expected(what))
    }

    fn term(&mut self) -> Result<Term> {
        let rest = self.parser.scanner.rest();
        let sigil = if rest.starts_with("_:") {
            2
        } else {
            usize::from(rest.starts_with(['?', '!', '_']))
        };
        if sigil == 0 {
            return match self.some_name()? {
                Some(name) => self.parser.named_constant(&name),
                None if rest.starts_with('#') => {
                    Err(self.parser.scanner.error("aggregates are not supported"))
                }
                None => self.parser.term("a variable or a constant"),
            };
        }
        let span = self
            .parser
            .scanner
            .take(sigil + word_length(&rest[sigil..], |_| false));
        self.open_terms.push(span);
        match span {
            "_" => Ok(self.parser.variables.anonymous()),
            _ if span.len() == sigil || (sigil == 1 && span.starts_with('_')) => Err(self
                .parser
                .error(span, "a variable is written `?x`, `!y` or `_`")),
            _ if sigil == 1 => Ok(self.parser.variables.term(span.trim_start_matches('!'))),
            _ => Ok(*self.blanks.entry(span).or_insert_with(|| {
                self.next_null += 1;
                Term::null(self.next_null - 1)
            })),
        }
    }

    fn atom(&mut self) -> Result<Atom> {
        const COMPUTED: &str = "comparisons, arithmetic and function terms are not supported";
        let start = self.parser.scanner.rest();
        if start.starts_with('~') {
            return Err(self
                .parser
                .scanner
                .error("negation is not supported")
                .hint("a tgd only asks what holds"));
        } else if start
            .starts_with(|c: char| c.is_ascii_digit() || matches!(c, '?' | '!' | '"' | '(' | '$'))
        {
            return Err(self.parser.scanner.error(COMPUTED));
        }
        let (name, mut args) = (self.name("an atom")?, Tuple::new());
        self.parser.scanner.require("(", "`(`")?;
        while !self.parser.scanner.sign(")") {
            self.budget.tick()?;
            args.push(self.term()?);
            match self.parser.scanner.rest().chars().next() {
                Some('(' | '+' | '-' | '*' | '/') => {
                    return Err(self.parser.scanner.error(COMPUTED));
                }
                Some(')') => {}
                _ => self.parser.scanner.require(",", "`,` or `)`")?,
            }
        }
        if self.parser.scanner.rest().starts_with(['=', '!', '<', '>']) {
            return Err(self.parser.scanner.error(COMPUTED));
        }
        check_arity(self.parser.scanner.source, name.span, args.len())?;
        let iri = self.parser.iri(&name)?;
        Ok(Atom {
            pred: self.parser.table.pred(&iri, args.len(), false),
            args,
        })
    }

    /// Some atoms, with their variables and blank nodes as written.
    fn atoms(&mut self) -> Result<(Vec<Atom>, Vec<&'a str>)> {
        let mut atoms = vec![self.atom()?];
        while self.parser.scanner.sign(",") {
            atoms.push(self.atom()?);
        }
        Ok((atoms, std::mem::take(&mut self.open_terms)))
    }

    fn statement(&mut self) -> Result<()> {
        self.parser.variables.clear();
        let (label, (head, in_head)) = (self.label.take(), self.atoms()?);
        if !self.parser.scanner.sign(":-") {
            self.parser.scanner.require(".", "`,`, `:-` or `.`")?;
            if let Some(variable) = in_head.iter().find(|span| !span.starts_with("_:")) {
                return Err(self.parser.error(variable, "a fact cannot hold a variable"));
            }
            head.iter()
                .for_each(|fact| _ = self.import.database.insert(fact));
            return Ok(());
        }
        let (body, in_body) = self.atoms()?;
        self.parser.scanner.require(".", "`,` or `.`")?;
        let universal = Set::from_iter(in_body.iter().filter_map(|span| span.strip_prefix('?')));
        let faults = in_body
            .iter()
            .map(|span| (span, false))
            .chain(in_head.iter().map(|span| (span, true)));
        for (span, is_in_head) in faults {
            let fault = match span.split_at(1) {
                _ if span.starts_with("_:") => "is a blank node, which stands only in a fact",
                ("!", _) if !is_in_head => "is existential, so it stands only in the head",
                ("!", name) if universal.contains(name) => "has the name of a variable of the body",
                ("?" | "_", name) if is_in_head && !universal.contains(name) => {
                    "is not in the body; an existential variable is written `!y`"
                }
                _ => continue,
            };
            return Err(self
                .parser
                .error(span, format!("`{}` {fault}", brief(span))));
        }
        let tgd = self.parser.variables.tgd(body, head);
        self.import.rules.push(Rule {
            label: label.map(Into::into),
            ..Rule::new(tgd)
        });
        Ok(())
    }
}
