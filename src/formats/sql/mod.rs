//! A non-recursive program as one SQL query: a `WITH` clause for each derived predicate, and a union for the goal.

mod dialect;
mod tables;

use std::fmt::Write;

pub use dialect::Dialect;
use petgraph::graph::{DiGraph, NodeIndex};
pub use tables::{Table, tables};

use super::charge::charged;
use super::spellings::{Spellings, comment};
use crate::budget::{Budget, Limited};
use crate::error::{Error, Result};
use crate::logic::{Atom, ConstKind, Cq, Map, OrderedMap, Pred, Program, SymbolTable, Term, local_name};

/// SQLite takes 500 terms in one union.
const UNION_TERMS: usize = 250;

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
    let mut out = format!("-- The certain answers of {}, for {}.\n", comment(title), dialect.name());
    for (&pred, table) in tables {
        let columns: Vec<String> = table.columns.iter().map(|column| dialect.identifier(column)).collect();
        let line = format!("{} is read from {}({})", symbols.name(pred), table.path(dialect), columns.join(", "));
        let _ = writeln!(out, "-- {}", charged(budget, comment(&line))?);
    }
    let mut writer = Writer { style, symbols, budget, sources: Map::default() };
    let mut names = Spellings::avoiding(tables.values().filter_map(|table| table.name.last()));
    let mut clauses = Vec::new();
    for (pred, cqs) in definitions(program, budget)? {
        budget.spend(1 + pred.arity())?;
        let table = tables.get(&pred);
        if let Some(table) = table.filter(|_| cqs.is_empty() && !style.nulls) {
            writer.sources.insert(pred, table.clone());
            continue;
        }
        let clause = Table::generic(names.get(pred, || format!("all_{}", clauses.len() + 1)), pred.arity());
        let mut selects = Vec::from_iter(table.map(|table| writer.scan(table, clauses.len())).transpose()?);
        for cq in &cqs {
            selects.push(writer.select(cq, &clause.columns, false)?);
        }
        let union = writer.union(selects, &clause.columns);
        clauses.push(format!("{} AS (\n{union}\n)", clause.path(dialect)));
        writer.sources.insert(pred, clause);
    }
    if !clauses.is_empty() {
        let _ = writeln!(out, "WITH {}", clauses.join(",\n"));
    }
    let selects = program.goal.disjuncts().iter().map(|cq| writer.select(cq, columns, true));
    out += &writer.union(selects.collect::<Result<_>>()?, columns);
    if out.contains('\0') {
        return Err(Error::new("a name holds the character U+0000, which SQL cannot"));
    }
    Ok(out + ";\n")
}

/// Each predicate with the CQs that derive it, after those that it depends on.
fn definitions(program: &Program, budget: &Budget) -> Result<Vec<(Pred, Vec<Cq>)>> {
    let mut cqs: OrderedMap<Pred, Vec<Cq>> = program.goal.atoms().map(|atom| (atom.pred, Vec::new())).collect();
    let mut edges = Vec::new();
    for rule in &program.rules {
        for Atom { pred, args } in rule.head() {
            budget.spend(rule.body().iter().fold(1, |size, atom| size + 1 + atom.args.len()))?;
            let entry = cqs.entry(*pred);
            let head = entry.index();
            entry.or_default().push(Cq::new(args.clone(), rule.body().to_vec()));
            for atom in rule.body() {
                let entry = cqs.entry(atom.pred);
                edges.push((entry.index() as u32, head as u32));
                entry.or_default();
            }
        }
    }
    let mut graph = DiGraph::<Pred, ()>::new();
    cqs.keys().for_each(|&pred| _ = graph.add_node(pred));
    edges.into_iter().for_each(|(from, to)| _ = graph.add_edge(NodeIndex::from(from), NodeIndex::from(to), ()));
    budget.poll()?;
    let order = petgraph::algo::toposort(&graph, None).map_err(|_| Error::new("the program is recursive"))?;
    Ok(order.into_iter().map(|node| (graph[node], std::mem::take(&mut cqs[node.index()]))).collect())
}

impl Writer<'_> {
    fn constant(&self, term: Term, marked: bool) -> Limited<String> {
        let text = match self.symbols.text(term) {
            (ConstKind::Iri, iri) if self.style.local => local_name(iri),
            (_, text) => text,
        };
        charged(self.budget, self.style.dialect.string(&format!("{}{text}", if marked { "c" } else { "" })))
    }

    /// `a AS x, b AS y`. A relation without columns has one of constant value.
    fn items(&self, values: Vec<String>, columns: &[String]) -> String {
        let named =
            |(value, column): (String, &String)| format!("{value} AS {}", self.style.dialect.identifier(column));
        let items: Vec<String> = values.into_iter().zip(columns).map(named).collect();
        if items.is_empty() { "1 AS holds".to_owned() } else { items.join(", ") }
    }

    /// The rows of a table, for the clause of this number. Equal rows get equal nulls, which changes no answer.
    fn scan(&self, table: &Table, number: usize) -> Limited<String> {
        let dialect = self.style.dialect;
        let mut values: Vec<String> =
            table.columns.iter().map(|column| format!("t.{}", dialect.identifier(column))).collect();
        if self.style.nulls {
            let texts: Vec<String> = values.iter().map(|value| dialect.as_text(value)).collect();
            let key = |text| format!("COALESCE({} || ':' || {text}, '-')", dialect.as_text(&format!("length({text})")));
            let row = texts.iter().map(key).collect::<Vec<_>>().join(" || ");
            let marked =
                |(at, text)| charged(self.budget, format!("COALESCE('c' || {text}, 'n{number}.{at}.' || {row})"));
            values = texts.iter().enumerate().map(marked).collect::<Limited<_>>()?;
        }
        let generic = Table::generic("", values.len());
        Ok(format!("{} FROM {} t", self.items(values, &generic.columns), table.path(dialect)))
    }

    /// A CQ as a SELECT, without that word. An answer holds no null.
    fn select(&self, cq: &Cq, columns: &[String], is_answer: bool) -> Result<String> {
        self.budget.tick()?;
        let Style { dialect, nulls, .. } = self.style;
        let (mut from, mut conditions) = (Vec::new(), Vec::new());
        let mut first = vec![String::new(); cq.var_count()];
        for (number, atom) in (1..).zip(cq.body()) {
            self.budget.spend(1 + atom.args.len())?;
            let source = &self.sources[&atom.pred];
            from.push(format!("{} t{number}", source.path(dialect)));
            for (&term, column) in atom.args.iter().zip(&source.columns) {
                let cell = format!("t{number}.{}", dialect.identifier(column));
                match term.as_var() {
                    None => conditions.push(format!("{cell} = {}", self.constant(term, nulls)?)),
                    Some(var) if first[var].is_empty() => first[var] = cell,
                    Some(var) => conditions.push(format!("{cell} = {}", first[var])),
                }
            }
        }
        for cell in first.iter_mut().take(if is_answer { cq.answer_vars() } else { 0 }) {
            conditions.push(if nulls { format!("{cell} LIKE 'c%'") } else { format!("{cell} IS NOT NULL") });
            if nulls {
                *cell = format!("substr({cell}, 2)");
            }
        }
        let value = |&term: &Term| {
            term.as_var().map_or_else(|| self.constant(term, nulls && !is_answer), |var| Ok(first[var].clone()))
        };
        let mut select = self.items(cq.head().iter().map(value).collect::<Limited<_>>()?, columns);
        for (keyword, parts, separator) in [("FROM", from, ", "), ("WHERE", conditions, " AND ")] {
            if !parts.is_empty() {
                let _ = write!(select, " {keyword} {}", parts.join(separator));
            }
        }
        Ok(select)
    }

    fn union(&self, mut selects: Vec<String>, columns: &[String]) -> String {
        let joined = |selects: &[String]| format!("SELECT {}", selects.join("\nUNION SELECT "));
        while selects.len() > UNION_TERMS {
            selects = selects.chunks(UNION_TERMS).map(|group| format!("* FROM (\n{}\n) u", joined(group))).collect();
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
