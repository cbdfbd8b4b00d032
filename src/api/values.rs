//! Databases, rules and queries from values. No value is read as text of the language.

use std::sync::Arc;

use super::objects::{Database, Fact, Omq, Ontology, Query, Term};
use crate::engine::Instance;
use crate::error::{Error, Result};
use crate::logic::{
    self, Atom, ConstKind, Constraint, Cq, Egd, Headings, OrderedSet, Pred, Tgd, Theory, Ucq,
    VarNames,
};
use crate::session::{Context, Session};
use crate::syntax::token::is_identifier;
use crate::syntax::{Names, ast, quoted};

/// What a [`Rule`] concludes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Head {
    /// Some atoms, in which a variable that the body lacks is existential. With none, the rule is a constraint.
    Atoms(Vec<Fact>),
    /// That the terms of each pair are equal.
    Equalities(Vec<[Term; 2]>),
}

/// A tgd, a constraint or an egd, whose atoms are facts with variables.
#[derive(Clone, Debug)]
pub struct Rule {
    /// What must hold for it to fire.
    pub body: Vec<Fact>,
    /// What then holds too.
    pub head: Head,
}

impl From<&str> for Term {
    fn from(text: &str) -> Term {
        Term::Constant(text.to_owned())
    }
}

impl From<String> for Term {
    fn from(text: String) -> Term {
        Term::Constant(text)
    }
}

impl Fact {
    /// A fact. Its predicate is a name, or an IRI in angle brackets.
    pub fn new(
        predicate: impl Into<String>,
        terms: impl IntoIterator<Item = impl Into<Term>>,
    ) -> Fact {
        Fact {
            predicate: predicate.into(),
            terms: terms.into_iter().map(Into::into).collect(),
        }
    }

    pub(super) fn of(fact: &Atom, names: &Names) -> Fact {
        let term = |&term: &logic::Term| {
            if term.is_const() {
                Term::Constant(names.value(term))
            } else {
                Term::Null(term.index())
            }
        };
        Fact {
            predicate: names.pred(fact.pred),
            terms: fact.args.iter().map(term).collect(),
        }
    }
}

fn pred(cx: &mut Context<'_>, written: &str, arity: usize) -> Result<Pred> {
    let iri = written
        .strip_prefix('<')
        .and_then(|rest| rest.strip_suffix('>'));
    let is_iri = iri.is_some_and(|iri| {
        !iri.is_empty() && !iri.contains(|c: char| c.is_whitespace() || "<>".contains(c))
    });
    if !is_iri && !is_identifier(written) {
        let error = Error::new(format!(
            "{} is not the name of a predicate",
            quoted(written)
        ));
        return Err(
            error.hint("a name has letters, digits and `_`, and an IRI stands in angle brackets")
        );
    }
    let name = iri.unwrap_or(written).to_owned().into();
    cx.checker.pred(
        &ast::Pred {
            span: cx.statement,
            name,
            helper: false,
            arity: None,
        },
        arity,
    )
}

/// The variables of one rule or query, by first occurrence. A database has none, and a rule no null.
struct Scope(Option<OrderedSet<String>>);

impl Scope {
    fn term(&mut self, cx: &Context<'_>, term: &Term) -> Result<logic::Term> {
        match (term, &mut self.0) {
            (Term::Constant(text), _) => cx.checker.value(text),
            (Term::Null(number), None) => cx.checker.null(*number),
            (Term::Variable(name), Some(known)) if is_identifier(name) => {
                Ok(logic::Term::var(known.insert_full(name.clone()).0))
            }
            (Term::Variable(name), Some(_)) => Err(Error::new(format!(
                "{} is not the name of a variable",
                quoted(name)
            ))),
            (Term::Variable(name), None) => Err(Error::new(format!(
                "a fact cannot hold the variable {}",
                quoted(name)
            ))),
            (Term::Null(_), Some(_)) => Err(Error::new("a rule or a query cannot hold a null")),
        }
    }

    fn atoms(&mut self, cx: &mut Context<'_>, facts: &[Fact]) -> Result<Vec<Atom>> {
        let atom = |fact: &Fact| {
            let args = fact
                .terms
                .iter()
                .map(|term| self.term(cx, term))
                .collect::<Result<_>>()?;
            Ok(Atom {
                pred: pred(cx, &fact.predicate, fact.terms.len())?,
                args,
            })
        };
        facts.iter().map(atom).collect()
    }

    /// A term whose variable the atoms so far must hold.
    fn bound(&mut self, cx: &Context<'_>, term: &Term) -> Result<logic::Term> {
        match (term, &self.0) {
            (Term::Variable(name), Some(known)) if !known.contains(name) => Err(Error::new(
                format!("the variable {} is not in the body", quoted(name)),
            )),
            _ => self.term(cx, term),
        }
    }

    fn names(&self) -> VarNames {
        VarNames::new(self.0.iter().flatten())
    }
}

/// Objects from values. A local name stands for the imported IRI that has it, as it does when it is typed.
impl Session {
    fn build<T>(&self, make: impl FnOnce(&mut Context<'_>) -> Result<T>) -> Result<T> {
        self.monitor.reset();
        self.aside("", self.state.settings, make)
    }

    /// A database of these facts.
    ///
    /// ```
    /// use omq::{Fact, Session};
    ///
    /// let rows = [["ann", "Bonn"], ["bo", "New York"]];
    /// let homes = Session::new().facts(&rows.map(|row| Fact::new("Lives", row)))?;
    /// assert_eq!(homes.facts().last(), Some(Fact::new("Lives", ["bo", "New York"])));
    /// # Ok::<(), omq::Error>(())
    /// ```
    pub fn facts(&self, facts: &[Fact]) -> Result<Database> {
        self.build(|cx| {
            let instance: Instance = Scope(None).atoms(cx, facts)?.into_iter().collect();
            cx.check_arities(cx.statement, instance.preds())?;
            Ok(Database(Arc::new(instance), cx.names()))
        })
    }

    /// `database` with the rows of a table as facts of one predicate. The columns have one length, and each cell
    /// without a value is a new null. For many rows this is far quicker than [`Session::facts`].
    pub fn table<S: AsRef<str>>(
        &self,
        database: &Database,
        predicate: &str,
        columns: &[Vec<Option<S>>],
    ) -> Result<Database> {
        let rows = columns.first().map_or(0, Vec::len);
        if columns.iter().any(|column| column.len() != rows) {
            return Err(Error::new("the columns of a table differ in length"));
        }
        self.ask([&database.1], self.budget(), |cx| {
            let pred = pred(cx, predicate, columns.len())?;
            cx.check_arities(cx.statement, database.0.preds().chain([pred]))?;
            let mut instance = (*database.0).clone();
            let mut nulls = instance.next_null()..;
            let mut terms = Vec::with_capacity(rows * columns.len());
            let cells = || {
                (0..rows).flat_map(|row| {
                    columns
                        .iter()
                        .map(move |column| column[row].as_ref().map(S::as_ref))
                })
            };
            let mut constants = Vec::new();
            if cx.symbols().read().has_iri_constants() {
                constants = cells()
                    .flatten()
                    .map(|text| cx.checker.value(text))
                    .collect::<Result<_>>()?;
            } else {
                let texts = Vec::from_iter(cells().flatten().map(|text| (ConstKind::Plain, text)));
                cx.symbols().write().constants(&texts, &mut constants);
            }
            let mut constants = constants.into_iter();
            for cell in cells() {
                cx.budget.tick()?;
                terms.extend(if cell.is_some() {
                    constants.next()
                } else {
                    nulls.next().map(logic::Term::null)
                });
            }
            if rows > 0 {
                instance.relation_mut(pred).extend(&terms);
            }
            Ok(Database(Arc::new(instance), cx.names()))
        })
    }

    /// An ontology of these rules.
    ///
    /// ```
    /// use omq::{Fact, Head, Rule, Session, Term};
    ///
    /// let class = |level: usize| vec![Fact::new(format!("A{level}"), [Term::Variable("x".into())])];
    /// let chain = Vec::from_iter((0..9).map(|level| Rule { body: class(level), head: Head::Atoms(class(level + 1)) }));
    /// assert!(Session::new().rules(&chain)?.to_string().contains("A8(x) -> A9(x)."));
    /// # Ok::<(), omq::Error>(())
    /// ```
    pub fn rules(&self, rules: &[Rule]) -> Result<Ontology> {
        self.build(|cx| {
            let (mut tgds, mut constraints, mut egds) = (Vec::new(), Vec::new(), Vec::new());
            for rule in rules {
                let mut scope = Scope(Some(OrderedSet::default()));
                let body = scope.atoms(cx, &rule.body)?;
                match &rule.head {
                    Head::Atoms(head) if head.is_empty() => constraints.push(Constraint {
                        label: None,
                        body: Cq::named([], body, &scope.names()),
                    }),
                    Head::Atoms(head) => {
                        let head = scope.atoms(cx, head)?;
                        tgds.push(logic::Rule::new(Tgd::named(body, head, &scope.names())));
                    }
                    Head::Equalities(pairs) => {
                        let pair = |[left, right]: &[Term; 2]| {
                            Ok([scope.bound(cx, left)?, scope.bound(cx, right)?])
                        };
                        let pairs = pairs.iter().map(pair).collect::<Result<Vec<_>>>()?;
                        egds.extend(
                            (!pairs.is_empty()).then(|| Egd::named(body, pairs, &scope.names())),
                        );
                    }
                }
            }
            let theory = Theory::new(
                logic::Ontology::new(tgds, constraints),
                egds,
                Headings::default(),
            );
            cx.check_arities(cx.statement, theory.preds().iter().copied())?;
            Ok(Ontology(Arc::new(theory), cx.names()))
        })
    }

    /// The union of the conjunctive queries that have these bodies, and one tuple of `answer` terms.
    pub fn union(&self, answer: &[Term], bodies: &[Vec<Fact>]) -> Result<Query> {
        self.build(|cx| {
            let mut disjuncts = Vec::new();
            for body in bodies {
                let mut scope = Scope(Some(OrderedSet::default()));
                let body = scope.atoms(cx, body)?;
                let head = answer
                    .iter()
                    .map(|term| scope.bound(cx, term))
                    .collect::<Result<Vec<_>>>()?;
                disjuncts.push(Cq::named(head, body, &scope.names()));
            }
            Ok(Query(
                Arc::new(Ucq::new(answer.len(), disjuncts)),
                cx.names(),
            ))
        })
    }

    /// `omq` on the databases over a data schema, which is given as predicates with their arities.
    pub fn over(&self, schema: &[(&str, usize)], omq: &Omq) -> Result<Omq> {
        self.build(|cx| {
            let preds = schema
                .iter()
                .map(|&(name, arity)| pred(cx, name, arity))
                .collect::<Result<_>>()?;
            Ok(Omq {
                draft: omq.draft.clone().over(Arc::new(preds)),
                ..omq.clone()
            })
        })
    }
}
