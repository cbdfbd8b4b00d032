//! Writing ontologies, databases and queries as DLGP that reads back as the same objects.

use std::fmt::Write;

use super::token::HELPERS;
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::error::{Error, Result, brief};
use crate::formats::charge::charged;
use crate::logic::{Atom, ConstKind, Set, SymbolTable, Term, Theory, Ucq, VarNames, components};
use crate::syntax::token::is_number;

pub struct Writer<'a> {
    table: &'a SymbolTable,
    budget: &'a Budget,
    out: String,
}

fn is_word(text: &str, first: fn(&char) -> bool) -> bool {
    text.starts_with(|c| first(&c))
        && text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

fn escaped(text: &str, open: char, close: char) -> String {
    let mut out = String::from(open);
    for c in text.chars() {
        match c {
            '"' | '\\' if open == '"' => out.extend(['\\', c]),
            _ if c.is_control() || (open == '<' && " <>\"{}|^`\\".contains(c)) => {
                let _ = write!(out, "\\u{:04X}", u32::from(c));
            }
            _ => out.push(c),
        }
    }
    out.push(close);
    out
}

/// The given names with a capital, if those are distinct variables of DLGP, and else `X1`, `X2`, ...
fn variables(names: &VarNames, count: usize) -> Vec<String> {
    let capitalised = |name: &String| {
        let mut name = name.trim_start_matches('?').to_owned();
        name.get_mut(..1)?.make_ascii_uppercase();
        is_word(&name, char::is_ascii_uppercase).then_some(name)
    };
    let names: Option<Vec<String>> = names.spelled(count).iter().map(capitalised).collect();
    let names = names.filter(|names| names.iter().collect::<Set<_>>().len() == count);
    names.unwrap_or_else(|| (1..=count).map(|var| format!("X{var}")).collect())
}

fn label(label: Option<&str>) -> String {
    let safe = |label: &str| label.replace(']', ")").replace(char::is_control, " ");
    label.map_or_else(String::new, |label| format!("[{}] ", safe(label)))
}

impl<'a> Writer<'a> {
    pub fn new(table: &'a SymbolTable, budget: &'a Budget) -> Self {
        Writer {
            table,
            budget,
            out: String::new(),
        }
    }

    pub fn finish(self) -> String {
        self.out
    }

    fn term(&self, term: Term, vars: &[String]) -> String {
        if !term.is_const() {
            return term
                .as_var()
                .map_or_else(|| format!("N{}", term.index()), |var| vars[var].clone());
        }
        let string = |text| escaped(text, '"', '"');
        match self.table.text(term) {
            (ConstKind::Plain, text)
                if is_word(text, char::is_ascii_lowercase) || is_number(text) =>
            {
                text.to_owned()
            }
            (ConstKind::Plain, text) => string(text),
            (ConstKind::Iri, iri) => escaped(iri, '<', '>'),
            (ConstKind::Tagged, text) => {
                let (text, language) = text.rsplit_once('@').unwrap_or((text, ""));
                format!("{}@{language}", string(text))
            }
            (ConstKind::Typed, text) => {
                let (text, datatype) = text.rsplit_once("^^").unwrap_or((text, ""));
                format!("{}^^{}", string(text), escaped(datatype, '<', '>'))
            }
        }
    }

    fn terms(&self, terms: &[Term], vars: &[String]) -> Limited<String> {
        let written = terms
            .iter()
            .map(|&term| charged(self.budget, self.term(term, vars)));
        Ok(written.collect::<Limited<Vec<_>>>()?.join(", "))
    }

    fn atoms<'t>(
        &self,
        atoms: impl IntoIterator<Item = &'t Atom>,
        vars: &[String],
    ) -> Result<String> {
        let written = atoms.into_iter().map(|atom| {
            let name = charged(self.budget, self.table.name(atom.pred))?;
            let pred = match name {
                _ if atom.args.is_empty() => {
                    return Err(Error::new(format!(
                        "`{}` has no arguments, and an atom of DLGP needs one",
                        brief(name)
                    )));
                }
                _ if atom.pred.is_helper() => escaped(&format!("{HELPERS}{name}"), '<', '>'),
                _ if is_word(name, char::is_ascii_lowercase)
                    && name != "true"
                    && name != "false" =>
                {
                    name.to_owned()
                }
                _ => escaped(name, '<', '>'),
            };
            Ok(format!("{pred}({})", self.terms(&atom.args, vars)?))
        });
        Ok(written.collect::<Result<Vec<_>>>()?.join(", "))
    }

    pub fn ontology(&mut self, theory: &Theory) -> Result<()> {
        let ontology = theory.without_egds();
        self.out += "@rules\n";
        for rule in ontology.rules() {
            let vars = variables(rule.names(), rule.var_count());
            let head = if rule.head().is_empty() {
                self.atoms(rule.body(), &vars)?
            } else {
                self.atoms(rule.head(), &vars)?
            };
            self.out += &format!(
                "{}{head} :- {}.\n",
                label(rule.label.as_deref()),
                self.atoms(rule.body(), &vars)?
            );
        }
        for egd in theory.egds() {
            let vars = variables(egd.names(), egd.var_count());
            let equality = |sides: &[Term; 2]| {
                Ok([
                    self.terms(&sides[..1], &vars)?,
                    self.terms(&sides[1..], &vars)?,
                ]
                .join(" = "))
            };
            let head = egd
                .equalities()
                .iter()
                .map(equality)
                .collect::<Result<Vec<_>>>()?
                .join(", ");
            self.out += &format!(
                "{}{head} :- {}.\n",
                label(egd.label.as_deref()),
                self.atoms(egd.body(), &vars)?
            );
        }
        self.out += if ontology.constraints().is_empty() {
            ""
        } else {
            "@constraints\n"
        };
        for constraint in ontology.constraints() {
            let (cq, label) = (&constraint.body, label(constraint.label.as_deref()));
            self.out += &format!(
                "{label}! :- {}.\n",
                self.atoms(cq.body(), &variables(cq.names(), cq.var_count()))?
            );
        }
        Ok(())
    }

    /// Facts that share a null stand in one statement.
    pub fn database(&mut self, database: &Instance) -> Result<()> {
        self.out += "@facts\n";
        let has_null = |fact: &Atom| fact.args.iter().any(|term| term.is_null());
        let mut open = Vec::new();
        for fact in database.facts() {
            self.budget.spend(fact.args.len())?;
            open.extend(Some(fact).filter(has_null));
        }
        // Each group is written in the place of its first fact.
        let (mut groups, mut met) = (components(&open, Term::is_null).into_iter().peekable(), 0);
        for fact in database.facts() {
            if !has_null(&fact) {
                self.out += &format!("{}.\n", self.atoms([&fact], &[])?);
                continue;
            }
            if let Some(group) = groups.next_if(|group| group[0] == met) {
                self.out += &format!("{}.\n", self.atoms(group.iter().map(|&at| &open[at]), &[])?);
            }
            met += 1;
        }
        Ok(())
    }

    /// The disjuncts of a union share their label.
    pub fn query(&mut self, name: &str, query: &Ucq) -> Result<()> {
        self.out += "@queries\n";
        for cq in query.disjuncts() {
            let vars = variables(cq.names(), cq.var_count());
            self.out += &format!(
                "[{name}] ?({}) :- {}.\n",
                self.terms(cq.head(), &vars)?,
                self.atoms(cq.body(), &vars)?
            );
        }
        if query.disjuncts().is_empty() {
            self.out += &format!(
                "[{name}] ?({}) :- 0 = 1.\n",
                vec!["0"; query.arity()].join(", ")
            );
        }
        Ok(())
    }
}
