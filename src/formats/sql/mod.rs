//! A non-recursive program as one SQL query: a `WITH` clause for each derived predicate, and a union for the goal.

mod definitions;
mod dialect;
mod heads;
mod limits;
mod nulls;
mod tables;
mod values;

use std::fmt::Write;

use definitions::definitions;
pub use dialect::Dialect;
use heads::{Constants, HeadConstants};
use limits::{JOINED_TABLES, UNION_TERMS};
pub use nulls::goal_for_nulls;
pub use tables::{Table, tables};

use super::charge::charged;
use super::spellings::{Spellings, comment};
use crate::budget::{Budget, Limited};
use crate::error::{Error, Result};
use crate::logic::{
    Atom, ConstKind, Cq, Map, OrderedMap, OrderedSet, Pred, Program, SymbolTable, Term, local_name,
};

#[derive(Clone, Copy)]
pub struct Style {
    pub dialect: Dialect,
    /// Whether the tables may hold NULL. Each value is then read as `c` and its text, and each NULL as `n` and
    /// its place, so that it equals itself and nothing else, as a labelled null does.
    pub nulls: bool,
    /// IRIs by their local names.
    pub local: bool,
}

struct Writer<'a> {
    style: Style,
    symbols: &'a SymbolTable,
    budget: &'a Budget,
    /// Where the facts of each predicate are read: a table or a `WITH` clause.
    sources: Map<Pred, Table>,
    heads: HeadConstants,
    /// For each column of the answers, the numbers that a head gives as text. A table's own are then answered as that text.
    answered_numbers: Vec<Constants>,
}

/// `columns` names the answer's columns, and `tables` has the table of each data predicate that the program reads.
pub fn write(
    title: &str,
    program: &Program,
    columns: &[String],
    tables: &OrderedMap<Pred, Table>,
    style: Style,
    symbols: &SymbolTable,
    budget: &Budget,
) -> Result<String> {
    let dialect = style.dialect;
    let mut out = format!(
        "-- The certain answers of {}, for {}.\n",
        comment(title),
        dialect.name()
    );
    for (&pred, table) in tables {
        let columns: Vec<String> = table
            .columns
            .iter()
            .map(|column| dialect.identifier(column))
            .collect();
        let line = format!(
            "{} is read from {}({})",
            symbols.name(pred),
            table.path(dialect),
            columns.join(", ")
        );
        let _ = writeln!(out, "-- {}", charged(budget, comment(&line))?);
    }
    let mut writer = Writer {
        style,
        symbols,
        budget,
        sources: Map::default(),
        heads: HeadConstants::default(),
        answered_numbers: Vec::new(),
    };
    let mut names = Spellings::avoiding(tables.values().filter_map(|table| table.name.last()));
    let mut clauses = Vec::new();
    let definitions = definitions(program, budget)?;
    if dialect == Dialect::Sqlite {
        limits::check_references(&definitions, &program.goal)?;
    }
    for (pred, cqs) in definitions {
        budget.spend(1 + pred.arity())?;
        let table = tables.get(&pred);
        if let Some(table) = table.filter(|_| cqs.is_empty() && !style.nulls) {
            writer.sources.insert(pred, table.clone());
            continue;
        }
        let clause = Table::generic(
            names.get(pred, || format!("all_{}", clauses.len() + 1)),
            pred.arity(),
        );
        let mut selects = Vec::from_iter(
            table
                .map(|table| writer.scan(table, clauses.len()))
                .transpose()?,
        );
        for cq in &cqs {
            selects.push(writer.select(cq, &clause.columns, false)?);
        }
        let constants = writer
            .heads
            .of_union(&cqs, pred.arity(), |it| writer.has_other_forms(it));
        budget.spend(constants.iter().map(Constants::len).sum())?;
        writer.heads.record(pred, constants);
        let union = writer.union(selects, &clause.columns);
        clauses.push(format!("{} AS (\n{union}\n)", clause.path(dialect)));
        writer.sources.insert(pred, clause);
    }
    if !clauses.is_empty() {
        let _ = writeln!(out, "WITH {}", clauses.join(",\n"));
    }
    let is_number = |constant| {
        let (kind, text) = writer.text(constant);
        !style.nulls && values::is_numeric(dialect, kind, text)
    };
    writer.answered_numbers =
        writer
            .heads
            .of_union(program.goal.disjuncts(), columns.len(), is_number);
    let selects = program
        .goal
        .disjuncts()
        .iter()
        .map(|cq| writer.select(cq, columns, true));
    out += &writer.union(selects.collect::<Result<_>>()?, columns);
    if out.contains('\0') {
        return Err(Error::new(
            "a name holds the character U+0000, which SQL cannot",
        ));
    }
    Ok(out + ";\n")
}

/// A table or a subquery in a join, with the term that each of its columns stands for.
struct Joined {
    source: String,
    columns: Vec<(Term, String)>,
}

impl Writer<'_> {
    fn text(&self, constant: Term) -> (ConstKind, &str) {
        match self.symbols.text(constant) {
            (ConstKind::Iri, iri) if self.style.local => (ConstKind::Iri, local_name(iri)),
            text => text,
        }
    }

    /// A constant as a cell of an answer, or else of a row that will be joined with the tables' own.
    fn constant(&self, term: Term, is_answer: bool) -> Limited<String> {
        let (Style { dialect, nulls, .. }, (_, text)) = (self.style, self.text(term));
        let mark = if nulls && !is_answer { "c" } else { "" };
        charged(self.budget, dialect.string(&format!("{mark}{text}")))
    }

    /// Whether a table may hold a constant otherwise than as its text.
    fn has_other_forms(&self, constant: Term) -> bool {
        let (kind, text) = self.text(constant);
        let dialect = self.style.dialect;
        values::spellings(dialect, kind, text).len() > 1
            || (!self.style.nulls && values::is_numeric(dialect, kind, text))
    }

    /// The condition that two cells are equal, or hold one of `constants` in two forms.
    fn equal(&self, [one, other]: [&str; 2], constants: Option<&Constants>) -> Limited<String> {
        let mut ways = vec![format!("{one} = {other}")];
        for &constant in constants.into_iter().flatten() {
            ways.push(format!(
                "({} AND {})",
                self.holds(one, constant)?,
                self.holds(other, constant)?
            ));
        }
        Ok(if ways.len() == 1 {
            ways.remove(0)
        } else {
            format!("({})", limits::connected(ways, " OR "))
        })
    }

    /// A cell as the answer in the column `at`.
    fn answer(&self, cell: &str, at: usize) -> Limited<String> {
        if self.style.nulls {
            return Ok(format!("substr({cell}, 2)"));
        }
        let mut cases = String::new();
        for &number in &self.answered_numbers[at] {
            let _ = write!(
                cases,
                " WHEN {} THEN {}",
                self.holds(cell, number)?,
                self.constant(number, true)?
            );
        }
        Ok(if cases.is_empty() {
            cell.to_owned()
        } else {
            format!("CASE{cases} ELSE {cell} END")
        })
    }

    fn holds(&self, cell: &str, constant: Term) -> Limited<String> {
        let (Style { dialect, nulls, .. }, (kind, text)) = (self.style, self.text(constant));
        if !nulls {
            return charged(self.budget, values::holds(dialect, cell, kind, text));
        }
        let marked = values::spellings(dialect, kind, text)
            .into_iter()
            .map(|it| dialect.string(&format!("c{it}")));
        let condition = match &Vec::from_iter(marked)[..] {
            [only] => format!("{cell} = {only}"),
            all => format!("{cell} IN ({})", all.join(", ")),
        };
        charged(self.budget, condition)
    }

    /// `a AS x, b AS y`. A relation without columns has one of constant value.
    fn items(&self, values: Vec<String>, columns: &[String]) -> String {
        let named = |(value, column): (String, &String)| {
            format!("{value} AS {}", self.style.dialect.identifier(column))
        };
        let items: Vec<String> = values.into_iter().zip(columns).map(named).collect();
        if items.is_empty() {
            "1 AS holds".to_owned()
        } else {
            items.join(", ")
        }
    }

    /// The rows of a table, for the clause of this number. Equal rows get equal nulls, which changes no answer.
    fn scan(&self, table: &Table, number: usize) -> Limited<String> {
        let dialect = self.style.dialect;
        let mut values: Vec<String> = table
            .columns
            .iter()
            .map(|column| format!("t.{}", dialect.identifier(column)))
            .collect();
        if self.style.nulls {
            let texts: Vec<String> = values.iter().map(|value| dialect.as_text(value)).collect();
            let key = |text| {
                format!(
                    "COALESCE({} || ':' || {text}, '-')",
                    dialect.as_text(&format!("length({text})"))
                )
            };
            let row = texts.iter().map(key).collect::<Vec<_>>().join(" || ");
            let marked = |(at, text)| {
                charged(
                    self.budget,
                    format!("COALESCE('c' || {text}, 'n{number}.{at}.' || {row})"),
                )
            };
            values = texts
                .iter()
                .enumerate()
                .map(marked)
                .collect::<Limited<_>>()?;
        }
        let generic = Table::generic("", values.len());
        Ok(format!(
            "{} FROM {} t",
            self.items(values, &generic.columns),
            table.path(dialect)
        ))
    }

    /// A CQ as a SELECT, without that word. Too many atoms for one join are joined in groups.
    fn select(&self, cq: &Cq, columns: &[String], is_answer: bool) -> Result<String> {
        let joined = |atom: &Atom| {
            let table = &self.sources[&atom.pred];
            let columns = atom
                .args
                .iter()
                .copied()
                .zip(table.columns.iter().cloned())
                .collect();
            Joined {
                source: table.path(self.style.dialect),
                columns,
            }
        };
        let mut parts: Vec<Joined> = match cq.body().len() {
            ..=JOINED_TABLES => cq.body().iter().map(joined).collect(),
            _ => limits::connected_order(cq.body())
                .iter()
                .map(joined)
                .collect(),
        };
        let carried = self.heads.of_variables(cq);
        while parts.len() > JOINED_TABLES {
            parts = self.grouped(&parts, cq, &carried)?;
        }
        self.join(&parts, &carried, cq.head(), columns, is_answer)
    }

    /// A subquery for each group of `parts`, over the variables that the rest needs. `DISTINCT` keeps it a subquery.
    fn grouped(
        &self,
        parts: &[Joined],
        cq: &Cq,
        carried: &Map<Term, Constants>,
    ) -> Result<Vec<Joined>> {
        let variables = |group: &[Joined]| -> OrderedSet<Term> {
            group
                .iter()
                .flat_map(|part| &part.columns)
                .map(|&(term, _)| term)
                .filter(|term| term.is_var())
                .collect()
        };
        let mut users = Map::<Term, usize>::default();
        let groups = parts.chunks(JOINED_TABLES / 2);
        groups
            .clone()
            .flat_map(variables)
            .for_each(|term| *users.entry(term).or_default() += 1);
        let subquery = |group: &[Joined]| {
            let shared = variables(group)
                .into_iter()
                .filter(|&term| users[&term] > 1 || !cq.is_existential(term));
            let shared: Vec<Term> = shared.collect();
            let names = Table::generic("", shared.len()).columns;
            let source = format!(
                "(SELECT DISTINCT {})",
                self.join(group, carried, &shared, &names, false)?
            );
            Ok(Joined {
                source,
                columns: shared.into_iter().zip(names).collect(),
            })
        };
        groups.map(subquery).collect()
    }

    /// The values of `head` in the join of `parts`. An answer holds no null.
    fn join(
        &self,
        parts: &[Joined],
        carried: &Map<Term, Constants>,
        head: &[Term],
        columns: &[String],
        is_answer: bool,
    ) -> Result<String> {
        self.budget.tick()?;
        let Style { dialect, nulls, .. } = self.style;
        let (mut from, mut conditions, mut first) =
            (Vec::new(), Vec::new(), Map::<Term, String>::default());
        for (number, part) in (1..).zip(parts) {
            self.budget.spend(1 + part.columns.len())?;
            from.push(format!("{} t{number}", part.source));
            for (term, column) in &part.columns {
                let cell = format!("t{number}.{}", dialect.identifier(column));
                match first.get(term) {
                    _ if term.is_const() => conditions.push(self.holds(&cell, *term)?),
                    None => drop(first.insert(*term, cell)),
                    Some(other) => conditions.push(self.equal([&cell, other], carried.get(term))?),
                }
            }
        }
        let answers: OrderedSet<&Term> = head
            .iter()
            .filter(|term| is_answer && term.is_var())
            .collect();
        for cell in answers.into_iter().map(|term| &first[term]) {
            conditions.push(if nulls {
                format!("{cell} LIKE 'c%'")
            } else {
                format!("{cell} IS NOT NULL")
            });
        }
        let value = |(at, term): (usize, &Term)| match first.get(term) {
            None => self.constant(*term, is_answer),
            Some(cell) if is_answer => self.answer(cell, at),
            Some(cell) => Ok(cell.clone()),
        };
        let values = head.iter().enumerate().map(value);
        let mut select = self.items(values.collect::<Limited<_>>()?, columns);
        for (keyword, text) in [
            ("FROM", from.join(", ")),
            ("WHERE", limits::connected(conditions, " AND ")),
        ] {
            if !text.is_empty() {
                let _ = write!(select, " {keyword} {text}");
            }
        }
        Ok(select)
    }

    fn union(&self, mut selects: Vec<String>, columns: &[String]) -> String {
        let joined = |selects: &[String]| format!("SELECT {}", selects.join("\nUNION SELECT "));
        while selects.len() > UNION_TERMS {
            selects = selects
                .chunks(UNION_TERMS)
                .map(|group| format!("* FROM (\n{}\n) u", joined(group)))
                .collect();
        }
        match &selects[..] {
            [] => {
                let nothing = vec![self.style.dialect.as_text("NULL"); columns.len()];
                format!("SELECT {} WHERE 1 = 0", self.items(nothing, columns))
            }
            [only] => format!("SELECT DISTINCT {only}"),
            _ => joined(&selects),
        }
    }
}
