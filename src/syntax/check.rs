//! From the syntax tree to checked objects: names are resolved, and arities and variables checked.

use std::sync::Arc;

use super::ast::{self, TermKind};
use super::token::UNREAD;
use super::{Names, Overloaded};
use crate::budget::Budget;
use crate::engine::Instance;
use crate::error::{Error, Result, Source, brief};
use crate::logic::{
    Atom, ConstKind, Cq, MAX_ARGUMENTS, Map, OrderedMap, OrderedSet, Pred, Schema, Term, Ucq,
    VarNames,
};

/// A null with a larger number is renumbered, which leaves the chase room for its own.
const MAX_NULL: usize = 1 << 29;

/// The variables of one rule or CQ: the [key](ast::Term::key) of each, with its first spelling.
pub(super) type Variables<'a> = OrderedMap<(&'a str, usize), &'a str>;

pub(super) fn var_names(variables: &Variables<'_>) -> VarNames {
    VarNames::new(
        variables
            .values()
            .map(|&spelling| if spelling == "_" { "" } else { spelling }),
    )
}

/// Checks the objects written out in one statement.
pub struct Checker<'a> {
    pub(super) source: &'a Source,
    pub(super) names: Names,
    clock: Budget,
    /// The predicates that this statement is the first to overload.
    overloads: Vec<Pred>,
    /// The predicate behind each spelling, for atoms that do not state their arity.
    preds: Map<(String, bool), (Pred, &'a str)>,
    /// The variables that could as well be meant as constants. A database shows whether they are.
    pub(super) unsure: OrderedSet<&'a str>,
}

impl<'a> Checker<'a> {
    pub fn new(source: &'a Source, names: Names, clock: Budget) -> Self {
        Checker {
            source,
            names,
            clock,
            overloads: Vec::new(),
            preds: Map::default(),
            unsure: OrderedSet::default(),
        }
    }

    /// Records that a predicate shares its name with one of another arity on purpose.
    pub fn overload(&mut self, pred: Pred) {
        if !self.is_overloaded(pred) {
            Arc::make_mut(&mut self.names.overloaded).insert(pred);
            self.overloads.push(pred);
        }
    }

    pub fn is_overloaded(&self, pred: Pred) -> bool {
        self.names.overloaded.contains(&pred)
    }

    /// Adds those that this statement has overloaded to a set.
    pub fn add_overloads(&self, overloaded: &mut Overloaded) {
        if !self.overloads.iter().all(|pred| overloaded.contains(pred)) {
            Arc::make_mut(overloaded).extend(&self.overloads);
        }
    }

    fn resolve(&self, pred: &ast::Pred<'a>, arity: usize) -> Result<Pred> {
        let error = |message: String| self.source.error(pred.span, message);
        let name = brief(pred.span);
        if arity > MAX_ARGUMENTS {
            return Err(error(format!(
                "`{name}` has more than {MAX_ARGUMENTS} arguments, which is the limit"
            )));
        }
        let iris = if pred.helper {
            Vec::new()
        } else {
            self.names.iri_preds(&pred.name, arity)
        };
        let symbols = self.names.symbols();
        match iris[..] {
            [iri] => return Ok(iri),
            [] => {}
            _ => {
                let choices: Vec<String> = iris
                    .iter()
                    .map(|&iri| format!("<{}>", symbols.name(iri)))
                    .collect();
                return Err(error(format!("`{name}` is ambiguous"))
                    .hint(format!("write {}", choices.join(" or "))));
            }
        }
        let others = if pred.helper {
            Vec::new()
        } else {
            self.names.preds_called(&pred.name)
        };
        if let Some(other) = others.first()
            && others.iter().all(|&other| symbols.name(other) != pred.name)
        {
            return Err(error(format!(
                "`{name}` has arity {arity} here, but the imported one has arity {}",
                other.arity()
            )));
        }
        Ok(symbols.write().pred(&pred.name, arity, pred.helper))
    }

    pub(super) fn pace(&self, steps: usize) -> Result<()> {
        self.clock
            .spend(steps)
            .map_err(|stop| Error::unfinished(UNREAD, stop))
    }

    /// The predicate that a spelling has stood for in this statement, or that it states in full.
    pub(super) fn spelled_pred(&self, pred: &ast::Pred<'a>) -> Option<Pred> {
        match pred.arity {
            Some(arity) => self.resolve(pred, arity).ok(),
            None => self
                .preds
                .get(&(pred.name.to_string(), pred.helper))
                .map(|&(known, _)| known),
        }
    }

    /// The predicate of an atom with `arity` arguments.
    pub fn pred(&mut self, pred: &ast::Pred<'a>, arity: usize) -> Result<Pred> {
        self.pace(1 + arity)?;
        let name = || brief(pred.span);
        if let Some(stated) = pred.arity {
            if stated != arity {
                let message = format!(
                    "`{}/{stated}` takes {stated} arguments, not {arity}",
                    name()
                );
                return Err(self.source.error(pred.span, message));
            }
            let resolved = self.resolve(pred, arity)?;
            self.overload(resolved);
            return Ok(resolved);
        }
        self.unique_pred(pred, arity)
    }

    fn unique_pred(&mut self, pred: &ast::Pred<'a>, arity: usize) -> Result<Pred> {
        let key = (pred.name.to_string(), pred.helper);
        match self.preds.get(&key) {
            Some(&(known, _)) if known.arity() == arity => Ok(known),
            Some(&(known, first)) => {
                let (name, other) = (brief(pred.span), known.arity());
                let line = self.source.line(first);
                let message =
                    format!("`{name}` has arity {arity} here, but arity {other} on line {line}");
                let hint = format!(
                    "if they are two predicates, write `{name}/{other}(…)` and `{name}/{arity}(…)`"
                );
                Err(self.source.error(pred.span, message).hint(hint))
            }
            None => {
                let resolved = self.resolve(pred, arity)?;
                self.preds.insert(key, (resolved, pred.span));
                Ok(resolved)
            }
        }
    }

    fn constant(&self, span: &str, kind: ConstKind, text: &str) -> Result<Term> {
        let iris = if kind == ConstKind::Plain {
            self.names.iri_constants(text)
        } else {
            Vec::new()
        };
        match iris[..] {
            [] => Ok(self.names.symbols().write().constant(kind, text)),
            [iri] => Ok(iri),
            _ => {
                let choices: Vec<String> = iris
                    .iter()
                    .take(5)
                    .map(|&iri| self.names.term(iri))
                    .collect();
                let error = self
                    .source
                    .error(span, format!("`{}` is ambiguous", brief(span)));
                Err(error.hint(format!("write {}", choices.join(" or "))))
            }
        }
    }

    /// The constant that JSON gives as `text`.
    pub fn value(&self, text: &str) -> Result<Term> {
        let iri = self
            .names
            .symbols()
            .read()
            .find_constant(ConstKind::Iri, text);
        iri.map_or_else(|| self.constant(text, ConstKind::Plain, text), Ok)
    }

    pub fn null(&self, number: usize) -> Result<Term> {
        let null = (number < MAX_NULL).then(|| Term::null(number));
        null.ok_or_else(|| Error::new(format!("the number of a null must be below {MAX_NULL}")))
    }

    /// A term of a fact or an answer. A null is written with its number.
    pub fn ground_term(&self, term: &ast::Term<'a>) -> Result<Term> {
        match &term.kind {
            TermKind::Bare => self.constant(term.span, ConstKind::Plain, term.span),
            TermKind::Constant(kind, text) => self.constant(term.span, *kind, text),
            TermKind::Null => numbered_null(term)
                .ok_or_else(|| self.source.error(term.span, "expected a null's number")),
            TermKind::Variable | TermKind::Bound(_) | TermKind::Existential => {
                let error = self
                    .source
                    .error(term.span, "a fact cannot hold a variable");
                Err(error.hint("an unknown value is a null, such as `_:1`"))
            }
        }
    }

    pub fn fact(&mut self, atom: &ast::Atom<'a>) -> Result<Atom> {
        let args = atom
            .args
            .iter()
            .map(|term| self.ground_term(term))
            .collect::<Result<_>>()?;
        Ok(Atom {
            pred: self.pred(&atom.pred, atom.args.len())?,
            args,
        })
    }

    pub fn database(&mut self, facts: &[ast::Atom<'a>]) -> Result<Instance> {
        self.facts_after(facts, || 1)
    }

    /// More facts of a database, whose nulls are below `next_null`. A numbered null is the database's, and a named one is new.
    pub fn facts_after(
        &mut self,
        facts: &[ast::Atom<'a>],
        next_null: impl FnOnce() -> usize,
    ) -> Result<Instance> {
        let mut database = Instance::default();
        let numbered = facts
            .iter()
            .flat_map(|fact| &fact.args)
            .filter_map(numbered_null);
        let has_named = facts
            .iter()
            .flat_map(|fact| &fact.args)
            .any(|term| term.span.starts_with("_:") && numbered_null(term).is_none());
        let first_free = numbered
            .max()
            .map_or(1, |null| null.index() + 1)
            .max(if has_named { next_null() } else { 1 });
        let mut named = Map::default();
        for fact in facts {
            let args = fact.args.iter().map(|term| match term.kind {
                TermKind::Null if numbered_null(term).is_none() => {
                    let next = Term::null(first_free + named.len());
                    Ok(*named.entry(term.span).or_insert(next))
                }
                _ => self.ground_term(term),
            });
            let args = args.collect::<Result<_>>()?;
            database.insert(&Atom {
                pred: self.pred(&fact.pred, fact.args.len())?,
                args,
            });
        }
        Ok(database)
    }

    /// A predicate without its arity must be one that the session knows.
    pub fn schema(&mut self, preds: &[ast::Pred<'a>]) -> Result<Schema> {
        let check =
            |pred: &ast::Pred<'a>| match (pred.arity, &self.names.preds_called(&pred.name)[..]) {
                (Some(arity), _) => match self.resolve(pred, arity)? {
                    resolved if self.is_overloaded(resolved) => Ok(resolved),
                    resolved => match self.preds.get(&(pred.name.to_string(), pred.helper)) {
                        // A saved schema may be the first to mention a name that has two arities on purpose.
                        Some(&(other, _)) if other != resolved && self.names.is_exact() => {
                            self.overload(other);
                            self.overload(resolved);
                            Ok(resolved)
                        }
                        _ => self.unique_pred(pred, arity),
                    },
                },
                (None, &[known]) if !pred.helper => Ok(known),
                _ => Err(self.source.error(
                    pred.span,
                    format!("`{0}` needs its arity, as in `{0}/2`", brief(pred.span)),
                )),
            };
        preds.iter().map(check).collect()
    }

    pub(super) fn term(
        &mut self,
        term: &ast::Term<'a>,
        variables: &mut Variables<'a>,
    ) -> Result<Term> {
        let span = term.span;
        match &term.kind {
            TermKind::Constant(kind, text) => return self.constant(span, *kind, text),
            TermKind::Null => {
                return Err(self
                    .source
                    .error(span, "a null cannot stand in a rule or a query"));
            }
            TermKind::Bare | TermKind::Variable | TermKind::Bound(_) | TermKind::Existential => {}
        }
        // Each `_` is a variable of its own. It counts down, as the bindings count up.
        let key = match span {
            "_" => (span, usize::MAX - variables.len()),
            _ => term.key(),
        };
        let entry = variables.entry(key);
        let var = Term::var(entry.index());
        entry.or_insert(span);
        Ok(var)
    }

    pub(super) fn atoms(
        &mut self,
        atoms: &[ast::Atom<'a>],
        variables: &mut Variables<'a>,
    ) -> Result<Vec<Atom>> {
        let check = |atom: &ast::Atom<'a>| {
            let args = atom
                .args
                .iter()
                .map(|term| self.term(term, variables))
                .collect::<Result<_>>()?;
            Ok(Atom {
                pred: self.pred(&atom.pred, atom.args.len())?,
                args,
            })
        };
        atoms.iter().map(check).collect()
    }

    pub fn query(&mut self, query: &ast::Query<'a>) -> Result<Ucq> {
        let arity = query.disjuncts[0].head.len();
        let mut disjuncts = Vec::new();
        for disjunct in &query.disjuncts {
            if disjunct.head.len() != arity {
                let message = format!(
                    "this disjunct has {} answer places, but the first has {arity}",
                    disjunct.head.len()
                );
                return Err(self.source.error(disjunct.span, message));
            }
            let Some(body) = &disjunct.body else { continue };
            let mut variables = Variables::default();
            let body = self.atoms(body, &mut variables)?;
            let bound = variables.len();
            let mut head = Vec::new();
            for term in &disjunct.head {
                head.push(self.term(term, &mut variables)?);
                if variables.len() > bound {
                    let message = format!(
                        "the answer variable `{}` is not in `{}`",
                        brief(term.span),
                        brief(disjunct.span)
                    );
                    return Err(self
                        .source
                        .error(term.span, message)
                        .suggest(term.span, variables.values()));
                }
            }
            self.check_query_names(query, disjunct, &variables)?;
            disjuncts.push(Cq::named(head, body, &var_names(&variables)));
        }
        Ok(Ucq::new(arity, disjuncts))
    }
}

fn numbered_null(term: &ast::Term<'_>) -> Option<Term> {
    let digits = term
        .span
        .strip_prefix("_:")
        .filter(|digits| *digits == "0" || !digits.starts_with('0'))?;
    digits
        .parse()
        .ok()
        .filter(|&number| number < MAX_NULL)
        .map(Term::null)
}
