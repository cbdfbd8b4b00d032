//! Printing objects in the session language. Whatever is printed parses back.

use std::borrow::Cow;
use std::fmt::Write;

use super::Names;
use super::token::{is_identifier, is_number};
use crate::engine::Clash;
use crate::engine::Instance;
use crate::error::is_hidden;
use crate::logic::{
    Atom, ConstKind, Constraint, Cq, Egd, Ontology, Pred, Rule, Schema, SymbolTable, Term, Tgd,
    Theory, Ucq, VarNames,
};

fn escaped(text: &str, open: char, close: char) -> String {
    let mut out = String::with_capacity(text.len() + 2);
    out.push(open);
    for c in text.chars() {
        match c {
            '\\' => out.push_str("\\\\"),
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            '"' if close == '"' => out.push_str("\\\""),
            _ if is_hidden(c)
                || c == close
                || (open == '<' && matches!(c, ' ' | '=') && out.len() == 1) =>
            {
                let _ = write!(out, "\\u{:04x}", u32::from(c));
            }
            _ => out.push(c),
        }
    }
    out.push(close);
    out
}

/// `text` as a string literal.
pub fn quoted(text: &str) -> String {
    escaped(text, '"', '"')
}

/// A rule's label in its brackets.
fn label_text(label: &str) -> String {
    let plain = label == label.trim()
        && !label.contains(|c: char| c.is_control() || matches!(c, ']' | '"'));
    format!(
        "[{}]",
        if plain {
            label.to_owned()
        } else {
            quoted(label)
        }
    )
}

/// How a trace refers to a rule: `2`, or `2 [back]`.
pub fn rule_tag(rule: &Rule) -> String {
    match &rule.label {
        Some(label) => format!("{} {}", rule.number, label_text(label)),
        None => rule.number.to_string(),
    }
}

/// How a trace refers to an egd: `=2`, or `=2 [key]`.
pub fn egd_tag(egd: &Egd) -> String {
    match &egd.label {
        Some(label) => format!("={} {}", egd.number, label_text(label)),
        None => format!("={}", egd.number),
    }
}

pub(super) fn labelled(label: Option<&str>, text: String) -> String {
    label.map_or_else(
        || format!("{text}."),
        |label| format!("{} {text}.", label_text(label)),
    )
}

/// `{ }` around `lines`.
pub fn block(lines: impl Iterator<Item = String>) -> String {
    let body: String = lines.map(|line| format!("  {line}\n")).collect();
    if body.is_empty() {
        "{ }".to_owned()
    } else {
        format!("{{\n{body}}}")
    }
}

impl Names {
    fn pred_name(&self, pred: Pred) -> String {
        if let Some(nicknames) = self.nicknames.as_ref().filter(|_| pred.is_helper()) {
            return nicknames.of(pred, &self.symbols().read());
        }
        let name = self.shown_pred(pred);
        let name = if is_identifier(&name) {
            name
        } else {
            escaped(&name, '<', '>')
        };
        if pred.is_helper() {
            format!("${name}")
        } else {
            name
        }
    }

    /// A predicate as it is typed in an atom.
    pub fn pred(&self, pred: Pred) -> String {
        if self.overloaded.contains(&pred) {
            self.pred_with_arity(pred)
        } else {
            self.pred_name(pred)
        }
    }

    /// `R/2`.
    pub fn pred_with_arity(&self, pred: Pred) -> String {
        format!("{}/{}", self.pred_name(pred), pred.arity())
    }

    /// A constant or null as bare text, for JSON and tables of data.
    pub fn value(&self, term: Term) -> String {
        self.value_in(&self.symbols().read(), term).into_owned()
    }

    /// As [`Names::value`], with the table at hand.
    pub fn value_in<'t>(&self, table: &'t SymbolTable, term: Term) -> Cow<'t, str> {
        if term.is_const() {
            self.shown_constant(table, term).1.into()
        } else {
            self.ground(term, true).into()
        }
    }

    /// A constant or null as it is typed in a fact.
    pub fn term(&self, term: Term) -> String {
        self.ground(term, true)
    }

    /// A term of a rule or query whose variables are called `vars`.
    pub fn term_in(&self, term: Term, vars: &[String]) -> String {
        term.as_var()
            .map_or_else(|| self.ground(term, false), |var| vars[var].clone())
    }

    fn ground(&self, term: Term, in_fact: bool) -> String {
        if !term.is_const() {
            let called = self
                .nulls
                .as_ref()
                .and_then(|names| names.get(term.index()));
            return called
                .cloned()
                .unwrap_or_else(|| format!("_:{}", term.index()));
        }
        let (table, in_fact) = (self.symbols().read(), in_fact && self.nulls.is_none());
        match self.shown_constant(&table, term) {
            (ConstKind::Plain, text) if is_number(text) || (in_fact && is_identifier(text)) => {
                text.to_owned()
            }
            (ConstKind::Plain, text) => quoted(text),
            (ConstKind::Iri, text) => escaped(text, '<', '>'),
            (ConstKind::Tagged, text) => {
                let (text, language) = text.rsplit_once('@').unwrap_or((text, ""));
                format!("{}@{language}", quoted(text))
            }
            (ConstKind::Typed, text) => {
                let (text, datatype) = text.rsplit_once("^^").unwrap_or((text, ""));
                format!("{}^^{}", quoted(text), escaped(datatype, '<', '>'))
            }
        }
    }

    /// `(a,b)`.
    pub fn tuple(&self, terms: &[Term]) -> String {
        format!(
            "({})",
            terms
                .iter()
                .map(|&term| self.term(term))
                .collect::<Vec<_>>()
                .join(",")
        )
    }

    /// `x↦a, y↦_:1`, for the first of `count` variables.
    pub fn binding(&self, vars: &VarNames, count: usize, values: &[Term]) -> String {
        let pairs = vars.spelled(count).into_iter().zip(values);
        Vec::from_iter(pairs.map(|(var, &value)| format!("{var}↦{}", self.term(value)))).join(", ")
    }

    /// `a, b`.
    pub fn terms<'a>(&self, terms: impl IntoIterator<Item = &'a Term>) -> String {
        terms
            .into_iter()
            .map(|&term| self.term(term))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// `_:2 := a, _:3 := _:1`, for nulls with the terms that take their places.
    pub fn replacements(&self, pairs: &[[Term; 2]]) -> String {
        pairs
            .iter()
            .map(|pair| pair.map(|term| self.term(term)).join(" := "))
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub fn fact(&self, fact: &Atom) -> String {
        self.pred(fact.pred) + &self.tuple(&fact.args)
    }

    /// Facts joined by commas.
    pub fn facts<'a>(&self, facts: impl IntoIterator<Item = &'a Atom>) -> String {
        facts
            .into_iter()
            .map(|fact| self.fact(fact))
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn push_terms(&self, out: &mut String, terms: &[Term], vars: &[String]) {
        out.push('(');
        for (at, &term) in terms.iter().enumerate() {
            if at > 0 {
                out.push(',');
            }
            match term.as_var() {
                Some(var) => out.push_str(&vars[var]),
                None => out.push_str(&self.ground(term, false)),
            }
        }
        out.push(')');
    }

    /// An atom whose variables are called `vars`.
    pub fn atom(&self, atom: &Atom, vars: &[String]) -> String {
        let mut out = self.pred(atom.pred);
        self.push_terms(&mut out, &atom.args, vars);
        out
    }

    /// A conjunction; `true` if it is empty.
    pub fn atoms<'a>(&self, atoms: impl IntoIterator<Item = &'a Atom>, vars: &[String]) -> String {
        let atoms: Vec<String> = atoms
            .into_iter()
            .map(|atom| self.atom(atom, vars))
            .collect();
        if atoms.is_empty() {
            "true".to_owned()
        } else {
            atoms.join(", ")
        }
    }

    /// Names for `count` variables that read back as variables. Where the first `free` are in both cases, those that
    /// differ from the first get a `?`.
    fn variables(&self, names: &VarNames, count: usize, free: usize) -> Vec<String> {
        let mut vars = names.spelled(count);
        if self.is_exact() {
            return vars;
        }
        let has_case =
            |var: &&mut String| var.starts_with(|c: char| c.is_uppercase() || c.is_lowercase());
        let mut cased = vars[..free].iter_mut().filter(has_case);
        let is_upper = cased
            .next()
            .is_some_and(|first| first.starts_with(char::is_uppercase));
        for var in cased.filter(|var| var.starts_with(char::is_uppercase) != is_upper) {
            var.insert(0, '?');
        }
        vars
    }

    /// `body -> exists z. head`, without label or final dot.
    pub fn tgd(&self, tgd: &Tgd) -> String {
        let vars = self.variables(tgd.names(), tgd.var_count(), tgd.existentials().start);
        let exists = if tgd.is_full() {
            String::new()
        } else {
            format!("exists {}. ", vars[tgd.existentials()].join(", "))
        };
        format!(
            "{} -> {exists}{}",
            self.atoms(tgd.body(), &vars),
            self.atoms(tgd.head(), &vars)
        )
    }

    pub fn rule(&self, rule: &Rule) -> String {
        labelled(rule.label.as_deref(), self.tgd(rule))
    }

    /// `body -> y = z`, without label or final dot.
    pub fn bare_egd(&self, egd: &Egd) -> String {
        let vars = self.variables(egd.names(), egd.var_count(), egd.var_count());
        let equality = |sides: &[Term; 2]| sides.map(|side| self.term_in(side, &vars)).join(" = ");
        let head: Vec<String> = egd.equalities().iter().map(equality).collect();
        format!("{} -> {}", self.atoms(egd.body(), &vars), head.join(", "))
    }

    pub fn egd(&self, egd: &Egd) -> String {
        labelled(egd.label.as_deref(), self.bare_egd(egd))
    }

    /// `egd =1 equates the constants a and b`.
    pub fn clash(&self, clash: &Clash) -> String {
        let [one, other] = clash.constants.map(|constant| self.term(constant));
        format!(
            "egd {} equates the constants {one} and {other}",
            egd_tag(&clash.egd)
        )
    }

    /// `relation R(A, B).`
    pub fn heading(&self, pred: Pred, attributes: &[Box<str>]) -> String {
        format!("relation {}({}).", self.pred(pred), attributes.join(", "))
    }

    pub fn constraint(&self, constraint: &Constraint) -> String {
        labelled(
            constraint.label.as_deref(),
            format!("{} -> false", self.body(&constraint.body)),
        )
    }

    /// The body of a CQ.
    pub fn body(&self, cq: &Cq) -> String {
        self.atoms(
            cq.body(),
            &self.variables(cq.names(), cq.var_count(), cq.var_count()),
        )
    }

    fn head_and_body(&self, name: &str, cq: &Cq) -> (String, String) {
        let vars = self.variables(cq.names(), cq.var_count(), cq.var_count());
        let mut head = name.to_owned();
        self.push_terms(&mut head, cq.head(), &vars);
        (head, self.atoms(cq.body(), &vars))
    }

    /// `name(x) :- body`.
    pub fn cq(&self, name: &str, cq: &Cq) -> String {
        let (head, body) = self.head_and_body(name, cq);
        format!("{head} :- {body}")
    }

    /// The disjuncts of a UCQ as they stand between the bars: one has a head only where it needs its own.
    pub fn disjuncts(&self, name: &str, ucq: &Ucq) -> Vec<String> {
        if ucq.disjuncts().is_empty() {
            let vars: Vec<String> = (1..=ucq.arity()).map(|n| format!("x{n}")).collect();
            return vec![format!("{name}({}) :- false", vars.join(","))];
        }
        let mut first = None;
        let printed = ucq
            .disjuncts()
            .iter()
            .map(|cq| match self.head_and_body(name, cq) {
                (head, body) if first.as_ref() == Some(&head) => body,
                (head, body) => {
                    first.get_or_insert_with(|| head.clone());
                    format!("{head} :- {body}")
                }
            });
        printed.collect()
    }

    /// A UCQ on one line.
    pub fn ucq(&self, name: &str, ucq: &Ucq) -> String {
        self.disjuncts(name, ucq).join(" | ")
    }

    /// `{ P/1, R/2 }`.
    pub fn schema(&self, schema: &Schema) -> String {
        let preds: Vec<String> = schema
            .iter()
            .map(|&pred| self.pred_with_arity(pred))
            .collect();
        if preds.is_empty() {
            "{ }".to_owned()
        } else {
            format!("{{ {} }}", preds.join(", "))
        }
    }

    /// Each rule and constraint.
    pub fn rule_lines<'o>(&'o self, ontology: &'o Ontology) -> impl Iterator<Item = String> + 'o {
        let constraints = ontology
            .constraints()
            .iter()
            .map(|constraint| self.constraint(constraint));
        ontology
            .rules()
            .iter()
            .map(|rule| self.rule(rule))
            .chain(constraints)
    }

    /// Each rule, constraint and egd, and then the names of attributes.
    pub fn theory_lines<'o>(&'o self, theory: &'o Theory) -> impl Iterator<Item = String> + 'o {
        let headings = theory
            .headings()
            .iter()
            .map(|(&pred, attributes)| self.heading(pred, attributes));
        self.rule_lines(theory.without_egds())
            .chain(theory.egds().iter().map(|egd| self.egd(egd)))
            .chain(headings)
    }

    pub fn fact_lines<'d>(&'d self, database: &'d Instance) -> impl Iterator<Item = String> + 'd {
        database.facts().map(|fact| self.fact(&fact) + ".")
    }
}
