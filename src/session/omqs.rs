//! OMQs as operands: their parts are looked up, and `*` is resolved, at each command.

use std::sync::Arc;

use super::named_omq::{OmqDefinition, OmqPart};
use super::{Context, Value};
use crate::engine::Instance;
use crate::error::{Error, Result, brief};
use crate::logic::{Cq, Omq, OmqWithEgds, Pred, Schema, Term, Theory, Ucq};
use crate::report::{counted, listed};
use crate::syntax::ast::{DatabaseExpr, OmqExpr, OmqKind, QueryExpr};
use crate::syntax::forms::TupleExpr;
use crate::syntax::{Names, block};

/// An OMQ whose `*` is still open.
#[derive(Clone)]
pub struct Draft {
    pub(super) schema: Option<Arc<Schema>>,
    pub(super) ontology: Arc<Theory>,
    pub(super) query: Arc<Ucq>,
    /// How the schema, the ontology and the query were written.
    labels: [String; 3],
    /// A query given alone, which borrows its schema.
    alone: bool,
}

impl Draft {
    /// `(*, O, q)`.
    pub fn open(ontology: Arc<Theory>, query: Arc<Ucq>) -> Draft {
        Draft {
            schema: None,
            ontology,
            query,
            labels: ["*", "O", "q"].map(String::from),
            alone: false,
        }
    }

    pub fn over(self, schema: Arc<Schema>) -> Draft {
        Draft {
            schema: Some(schema),
            labels: ["S", "O", "q"].map(String::from),
            ..self
        }
    }

    pub fn query(&self) -> &Ucq {
        &self.query
    }

    /// The triple, written out.
    pub fn text(&self, names: &Names) -> String {
        let schema = self
            .schema
            .as_ref()
            .map_or("*".to_owned(), |schema| names.schema(schema));
        format!(
            "({schema}, {}, {})",
            block(names.theory_lines(&self.ontology)),
            names.ucq("q", &self.query)
        )
    }

    pub fn preds(&self) -> impl Iterator<Item = Pred> + '_ {
        let declared = self.schema.iter().flat_map(|schema| schema.iter());
        declared
            .chain(self.ontology.preds())
            .copied()
            .chain(self.query.atoms().map(|atom| atom.pred))
    }
}

/// An OMQ ready for a command.
#[derive(Clone)]
pub struct Resolved<O = Omq> {
    pub omq: O,
    /// The triple as the user would write it.
    pub title: String,
    pub query_name: String,
}

impl<'a> Context<'a> {
    /// How an operand that was written as `span` is shown in a title.
    pub fn operand_label(&self, span: &str) -> String {
        if span.contains('{') && (span.len() > 40 || span.contains('\n')) {
            "{…}".to_owned()
        } else {
            brief(span)
        }
    }

    /// The definition that `expr` stands for. In a saved session its names need not exist yet.
    pub fn omq_definition(&mut self, expr: &OmqExpr<'a>) -> Result<Arc<OmqDefinition>> {
        let (schema, ontology, query) = match &expr.kind {
            OmqKind::Alone(QueryExpr::Name(name)) if self.names_omq(name) => {
                return self.get(name, "OMQ");
            }
            OmqKind::Alone(query) => {
                if let QueryExpr::Name(name) = query {
                    let entry = self.entry(name, "OMQ or query")?;
                    if entry.downcast::<Ucq>().is_none() && entry.value.as_query().is_none() {
                        return Err(self.wrong_kind(name, &entry, "OMQ or a query"));
                    }
                }
                (None, None, query)
            }
            OmqKind::Triple(triple) => (
                triple.schema.as_ref(),
                Some(&triple.ontology),
                &triple.query,
            ),
        };
        let saved = self.frame.saved;
        let schema = match schema {
            None => None,
            Some(expr) if saved && expr.as_name().is_some() => {
                Some(OmqPart::Follows(expr.span.to_owned()))
            }
            Some(expr) => Some(OmqPart::new(
                expr.as_name(),
                self.schema(expr)?,
                self.operand_label(expr.span),
            )),
        };
        let ontology = match ontology {
            None => OmqPart::Fixed(Arc::default(), "none".to_owned()),
            Some(expr) if saved && expr.as_name().is_some() => OmqPart::new(
                expr.as_name(),
                Arc::default(),
                self.operand_label(expr.span),
            ),
            Some(expr) => OmqPart::new(
                expr.as_name(),
                self.theory(expr)?,
                self.operand_label(expr.span),
            ),
        };
        let query = match query {
            QueryExpr::Name(name) if saved => OmqPart::Follows((*name).to_owned()),
            QueryExpr::Name(_) => OmqPart::Follows(self.query(query)?.0.to_owned()),
            QueryExpr::Literal(literal) => {
                OmqPart::Fixed(self.query(query)?.1, literal.name.to_owned())
            }
        };
        Ok(Arc::new(OmqDefinition {
            schema,
            ontology,
            query,
        }))
    }

    pub(super) fn names_omq(&self, name: &str) -> bool {
        self.state()
            .get(name)
            .is_some_and(|entry| entry.downcast::<OmqDefinition>().is_some())
    }

    fn follow<T: Value>(
        &mut self,
        span: &str,
        part: &OmqPart<T>,
        noun: &str,
        other: fn(&dyn Value) -> Option<T>,
    ) -> Result<Arc<T>> {
        let name = match part {
            OmqPart::Fixed(value, _) => return Ok(value.clone()),
            OmqPart::Follows(name) => name,
        };
        let found = self.entry(name, noun).ok().and_then(|entry| {
            entry
                .downcast()
                .or_else(|| other(&*entry.value).map(Arc::new))
        });
        found.ok_or_else(|| {
            self.error(
                span,
                format!(
                    "`{}` names the {noun} `{name}`, which is no longer there",
                    brief(span)
                ),
            )
        })
    }

    /// The present parts of a definition that the user called `span`.
    pub(super) fn draft_of(&mut self, span: &str, omq: &OmqDefinition) -> Result<Draft> {
        Ok(Draft {
            schema: omq
                .schema
                .as_ref()
                .map(|part| self.follow(span, part, "schema", |_| None))
                .transpose()?,
            ontology: self.follow(span, &omq.ontology, "ontology", |_| None)?,
            query: self.follow(span, &omq.query, "query", |value| value.as_query())?,
            labels: [
                omq.schema.as_ref().map_or("*", OmqPart::label),
                omq.ontology.label(),
                omq.query.label(),
            ]
            .map(String::from),
            alone: false,
        })
    }

    pub fn draft(&mut self, expr: &OmqExpr<'a>) -> Result<Draft> {
        let definition = self.omq_definition(expr)?;
        let alone = matches!(expr.kind, OmqKind::Alone(_)) && !self.names_omq(expr.span);
        Ok(Draft {
            alone,
            ..self.draft_of(expr.span, &definition)?
        })
    }

    fn complete(
        &mut self,
        span: &str,
        draft: Draft,
        schema: Arc<Schema>,
        schema_label: &str,
    ) -> Result<Resolved<OmqWithEgds>> {
        self.check_arities(span, schema.iter().copied().chain(draft.preds()))?;
        let asked = draft.query.atoms().map(|atom| atom.pred);
        self.check_namesakes(span, asked, |pred| draft.ontology.mentions(pred))?;
        if draft.alone {
            let names = self.names();
            let outside = listed(
                draft
                    .query
                    .preds()
                    .difference(&*schema)
                    .map(|&pred| names.pred(pred)),
            );
            if !outside.is_empty() {
                let message = format!(
                    "`{}` uses {outside}, outside the data schema {schema_label} that it borrows",
                    draft.labels[2]
                );
                self.warn(
                    self.error(span, message)
                        .hint("with no ontology, nothing makes such an atom true"),
                );
            }
        }
        let [_, ontology, query_name] = draft.labels;
        let title = format!("({schema_label}, {ontology}, {query_name})");
        let theory = draft.ontology.covering(schema.iter().copied());
        Ok(Resolved {
            omq: OmqWithEgds {
                schema,
                theory,
                query: draft.query,
            }
            .with_names(),
            title,
            query_name,
        })
    }

    /// The only OMQ of a command.
    pub fn omq_with_egds(&mut self, expr: &OmqExpr<'a>) -> Result<Resolved<OmqWithEgds>> {
        self.draft(expr)
            .and_then(|draft| self.complete_over(draft, &Instance::default(), expr.span))
    }

    fn complete_over(
        &mut self,
        draft: Draft,
        database: &Instance,
        span: &str,
    ) -> Result<Resolved<OmqWithEgds>> {
        if draft.schema.is_none() {
            let facts = Vec::from_iter(database.preds());
            self.warn_of_typos(
                span,
                &draft.query,
                draft.ontology.preds().iter().chain(&facts).copied(),
            );
        }
        let every = || {
            Arc::new(
                draft
                    .preds()
                    .filter(|pred| !pred.is_helper())
                    .chain(database.preds())
                    .collect(),
            )
        };
        let (schema, label) = (
            draft.schema.clone().unwrap_or_else(every),
            draft.labels[0].clone(),
        );
        self.complete(span, draft, schema, &label)
    }

    /// An OMQ and a database over its schema.
    pub fn omq_on_with_egds(
        &mut self,
        omq: &OmqExpr<'a>,
        database: &DatabaseExpr<'a>,
    ) -> Result<(Resolved<OmqWithEgds>, Arc<Instance>)> {
        let (draft, facts) = (self.draft(omq)?, self.database(database)?);
        Ok((
            self.complete_on(draft, &facts, [omq.span, database.span])?,
            facts,
        ))
    }

    /// As [`Context::omq_on_with_egds`], for objects that were written at `spans`.
    pub fn complete_on(
        &mut self,
        draft: Draft,
        facts: &Instance,
        spans: [&str; 2],
    ) -> Result<Resolved<OmqWithEgds>> {
        let (resolved, names) = (self.complete_over(draft, facts, spans[0])?, self.names());
        let stray = facts
            .preds()
            .filter(|pred| !resolved.omq.schema.contains(pred));
        let stray = listed(stray.map(|pred| names.pred_with_arity(pred)));
        if !stray.is_empty() {
            let message = format!(
                "the database has {stray}, outside the data schema of {}",
                resolved.title
            );
            let hint =
                "add them to the schema, or leave them out: `D only S` keeps the facts over S";
            return Err(self.error(spans[1], message).hint(hint));
        }
        let OmqWithEgds { theory, query, .. } = &resolved.omq;
        let asked = query.preds();
        self.check_namesakes(spans[1], facts.preds(), |pred| {
            asked.contains(&pred) || theory.mentions(pred)
        })?;
        self.check_constants(theory, query, facts)?;
        Ok(resolved)
    }

    /// Two OMQs under comparison. They come back with one data schema and one answer arity.
    pub fn omq_pair_with_egds(
        &mut self,
        left: &OmqExpr<'a>,
        right: &OmqExpr<'a>,
    ) -> Result<(Resolved<OmqWithEgds>, Resolved<OmqWithEgds>)> {
        let (first, second) = (self.draft(left)?, self.draft(right)?);
        self.complete_pair(first, second, [left.span, right.span])
    }

    /// As [`Context::omq_pair_with_egds`], for OMQs that were written at `left` and `right`.
    pub fn complete_pair(
        &mut self,
        first: Draft,
        second: Draft,
        [left, right]: [&str; 2],
    ) -> Result<(Resolved<OmqWithEgds>, Resolved<OmqWithEgds>)> {
        let (arity, other) = (first.query.arity(), second.query.arity());
        if arity != other {
            let label = |span: &str, place: &str| {
                if span.is_empty() {
                    format!("the {place}")
                } else {
                    self.operand_label(span)
                }
            };
            let (one, two) = (label(left, "first"), label(right, "second"));
            return Err(self.error(
                right,
                format!(
                    "the answers of {one} have arity {arity}, but those of {two} have arity {other}"
                ),
            ));
        }
        self.check_order(right, [&first.query, &second.query])?;
        let (schema, schema_label) = match (&first.schema, &second.schema) {
            (Some(one), Some(other)) if one != other => {
                return Err(self.schemas_differ(one, other).at(self.source, right));
            }
            (Some(schema), _) => (schema.clone(), first.labels[0].clone()),
            (_, Some(schema)) => (schema.clone(), second.labels[0].clone()),
            _ => {
                let known = first
                    .ontology
                    .preds()
                    .iter()
                    .chain(second.ontology.preds())
                    .copied();
                self.warn_of_typos(left, &first.query, known.clone());
                if first.query != second.query {
                    self.warn_of_typos(right, &second.query, known);
                }
                (
                    Arc::new(
                        first
                            .preds()
                            .chain(second.preds())
                            .filter(|pred| !pred.is_helper())
                            .collect(),
                    ),
                    "*".to_owned(),
                )
            }
        };
        let own_label = if second.schema.is_some() {
            second.labels[0].clone()
        } else {
            schema_label.clone()
        };
        Ok((
            self.complete(left, first, schema.clone(), &schema_label)?,
            self.complete(right, second, schema, &own_label)?,
        ))
    }

    /// SPARQL compares answers by the names of their variables, and an OMQ by their places.
    fn check_order(&self, span: &str, queries: [&Ucq; 2]) -> Result<()> {
        let [mut one, mut other] = queries.map(|query| {
            let name = |cq: &Cq, term: &Term| {
                Some(
                    cq.names()
                        .get(term.as_var()?)?
                        .strip_prefix('?')?
                        .to_owned(),
                )
            };
            let first = query.disjuncts().first();
            first
                .and_then(|cq| cq.head().iter().map(|term| name(cq, term)).collect())
                .unwrap_or(Vec::new())
        });
        let orders = [&one, &other].map(|names| format!("?{}", names.join(" ?")));
        one.sort();
        other.sort();
        if one == other && orders[0] != orders[1] && !self.frame.saved {
            let [one, other] = orders.map(|order| brief(&order));
            let message =
                format!("the queries name the same variables in another order: {one} and {other}");
            let hint = "answers are compared place by place: list them in one order, or rename one query's if the places are meant";
            return Err(self.error(span, message).hint(hint));
        }
        Ok(())
    }

    fn schemas_differ(&self, left: &Schema, right: &Schema) -> Error {
        let names = self.names();
        let only = |side: &str, one: &Schema, other: &Schema| {
            let preds = listed(
                one.difference(other)
                    .map(|&pred| names.pred_with_arity(pred)),
            );
            (!preds.is_empty()).then(|| format!("only the {side} has {preds}"))
        };
        let differences: Vec<String> = only("left", left, right)
            .into_iter()
            .chain(only("right", right, left))
            .collect();
        Error::new(format!(
            "the data schemas differ: {}",
            differences.join("; ")
        ))
        .hint("write `*` on one side to borrow the other's")
    }

    /// The answer of `omq` that a command asks about. Only a Boolean query can do without one.
    pub fn answer(&self, written: &Option<TupleExpr<'a>>, omq: &Omq) -> Result<Vec<Term>> {
        let (span, terms) = written
            .as_ref()
            .map_or((self.statement, &[][..]), |tuple| (tuple.span, &tuple[..]));
        let answer = terms
            .iter()
            .map(|term| self.checker.ground_term(term))
            .collect::<Result<Vec<Term>>>()?;
        let fault = match (omq.query.arity(), counted(answer.len(), "term")) {
            (1.., _) if written.is_none() => {
                "this needs the answer to ask about, as in `(a, b)`".to_owned()
            }
            (arity, given) if arity != answer.len() => {
                format!("the query's answers have arity {arity}, but this has {given}")
            }
            _ if !answer.iter().all(|term| term.is_const()) => {
                "a null is never an answer".to_owned()
            }
            _ => return Ok(answer),
        };
        Err(self.error(span, fault))
    }

    /// Names a made OMQ, and its parts as `name_schema`, `name_rules` and `name_query`.
    pub fn define_omq(&mut self, name: &str, omq: &Omq) -> Result<()> {
        let [schema, ontology, query] =
            ["schema", "rules", "query"].map(|part| format!("{name}_{part}"));
        self.bind(&schema, omq.schema.clone())?;
        self.bind(&ontology, Theory::of(omq.ontology.clone()))?;
        self.bind(&query, omq.query.clone())?;
        self.bind(
            name,
            Arc::new(OmqDefinition::following(&schema, &ontology, &query)),
        )?;
        self.remark(format!("omq {name}: ({schema}, {ontology}, {query})"));
        Ok(())
    }
}
