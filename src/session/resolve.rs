//! From a command's operands to the schemas, ontologies, databases and queries that they denote.

use std::sync::Arc;

use super::Context;
use super::named_omq::OmqDefinition;
use crate::engine::Instance;
use crate::error::{Error, Result, brief};
use crate::logic::{OrderedSet, Pred, Schema, Set, Theory, Ucq, local_name};
use crate::methods::chase::Bookmark;
use crate::report::thousands;
use crate::syntax::ast::{
    self, DatabaseExpr, Item, OntologyExpr, Operand, Operation, QueryExpr, SchemaExpr,
};
use crate::syntax::forms::RulesExpr;

/// A join is one stride that no budget can cut short, so its size has a limit.
const MAX_JOINED: usize = 4_000_000;

/// Some dependencies of a theory, by their places from 0.
#[derive(Default)]
pub struct Picked {
    pub rules: Set<usize>,
    pub constraints: Set<usize>,
    pub egds: Set<usize>,
}

/// The places of the labels that are `wanted`.
fn labelled<'l>(
    labels: impl Iterator<Item = Option<&'l str>>,
    wanted: &str,
) -> impl Iterator<Item = usize> {
    labels
        .enumerate()
        .filter(move |&(_, label)| label == Some(wanted))
        .map(|(at, _)| at)
}

impl<'a> Context<'a> {
    /// Counts one operation on an operand of some size.
    fn pace(&self, size: usize) -> Result<()> {
        self.clock
            .spend(1 + size)
            .map_err(|stop| Error::unfinished("the operands were not worked out", stop))
    }

    pub fn schema(&mut self, expr: &SchemaExpr<'a>) -> Result<Arc<Schema>> {
        let mut schema = self.schema_operand(&expr.first)?;
        for operation in &expr.operations {
            self.pace(schema.len())?;
            match operation {
                Operation::Join(other) => {
                    Arc::make_mut(&mut schema).extend(self.schema_operand(other)?.iter())
                }
                Operation::Without(items) => {
                    let dropped = self.preds_among(items, &schema)?;
                    Arc::make_mut(&mut schema).retain(|pred| !dropped.contains(pred));
                }
                Operation::Except(preds) => {
                    let dropped = self.checker.schema(preds)?;
                    if !dropped.is_subset(&*schema) {
                        return Err(self.error(
                            expr.span,
                            "the block after `without` has a predicate that the schema lacks",
                        ));
                    }
                    Arc::make_mut(&mut schema).retain(|pred| !dropped.contains(pred));
                }
                Operation::Only(other) => {
                    let other = self.schema_operand(other)?;
                    Arc::make_mut(&mut schema).retain(|pred| other.contains(pred));
                }
            }
        }
        if !expr.operations.is_empty() {
            self.check_arities(expr.span, schema.iter().copied())?;
        }
        Ok(schema)
    }

    fn schema_operand(&mut self, operand: &Operand<'a, Vec<ast::Pred<'a>>>) -> Result<Arc<Schema>> {
        match operand {
            Operand::Name(name) => self.get(name, "schema"),
            Operand::Literal(preds) => Ok(Arc::new(self.checker.schema(preds)?)),
            Operand::Frozen(_) => Err(Error::new(
                "`freeze` gives a database, but a schema is wanted here",
            )),
            Operand::Of(name) => {
                let entry = self.entry(name, "object")?;
                let preds = match entry.downcast::<OmqDefinition>() {
                    Some(omq) => self.draft_of(name, &omq)?.preds().collect(),
                    None => entry.preds().clone(),
                };
                Ok(Arc::new(
                    preds.into_iter().filter(|pred| !pred.is_helper()).collect(),
                ))
            }
        }
    }

    /// The predicates of `among` that `written` names, at any arity unless it states one.
    pub fn preds_matching(&self, written: &ast::Pred<'a>, among: &Schema) -> Result<Vec<Pred>> {
        let table = self.symbols().read();
        let fits = |pred: &Pred| {
            pred.is_helper() == written.helper
                && written.arity.is_none_or(|arity| arity == pred.arity())
        };
        let named = |spelling: fn(&str) -> &str| -> Vec<Pred> {
            among
                .iter()
                .copied()
                .filter(fits)
                .filter(|&pred| spelling(table.name(pred)) == written.name)
                .collect()
        };
        let found = Some(named(|name| name))
            .filter(|exact| !exact.is_empty())
            .unwrap_or_else(|| named(local_name));
        let spellings: OrderedSet<String> = found
            .iter()
            .map(|&pred| format!("<{}>", table.name(pred)))
            .collect();
        let shown = brief(written.span);
        match spellings.len() {
            1 => Ok(found),
            0 => Err(self
                .error(
                    written.span,
                    format!("there is no predicate `{shown}` here"),
                )
                .suggest(
                    &written.name,
                    among.iter().map(|&pred| local_name(table.name(pred))),
                )),
            _ => Err(self
                .error(written.span, format!("`{shown}` is ambiguous"))
                .hint(format!("write {}", Vec::from_iter(spellings).join(" or ")))),
        }
    }

    fn preds_among(&self, items: &[Item<'a>], among: &Schema) -> Result<Set<Pred>> {
        let mut preds = Set::default();
        for item in items {
            let Item::Name(pred) = item else {
                return Err(self.error(item.span(), "expected a predicate"));
            };
            self.pace(among.len())?;
            preds.extend(self.preds_matching(pred, among)?);
        }
        Ok(preds)
    }

    /// An ontology with its egds.
    pub fn theory(&mut self, expr: &OntologyExpr<'a>) -> Result<Arc<Theory>> {
        self.theory_after(expr, &Theory::default())
    }

    /// As [`Context::theory`], where a block may use the roles and attributes of `earlier`.
    pub fn theory_after(
        &mut self,
        expr: &OntologyExpr<'a>,
        earlier: &Theory,
    ) -> Result<Arc<Theory>> {
        let mut theory = self.theory_operand(&expr.first, earlier)?;
        for operation in &expr.operations {
            theory = Arc::new(match operation {
                Operation::Join(other) => {
                    let other = self.theory_operand(other, &theory)?;
                    self.joined_theory(expr.span, &theory, &other)?
                }
                Operation::Without(items) => {
                    self.pace(theory.len())?;
                    let Picked {
                        rules,
                        constraints,
                        egds,
                    } = self.select(&theory, items)?;
                    let kept = theory
                        .without_egds()
                        .filtered(|at| !rules.contains(&at), |at| !constraints.contains(&at));
                    let egds = theory
                        .egds()
                        .iter()
                        .filter(|egd| !egds.contains(&(egd.number - 1)));
                    Theory::new(kept, egds.cloned().collect(), theory.headings().clone())
                }
                Operation::Except(_) => {
                    let error = self.error(expr.span, "rules are dropped by number or by label");
                    return Err(
                        error.hint("`show ONTOLOGY about PREDICATE` finds the number of a rule")
                    );
                }
                Operation::Only(_) => {
                    return Err(self.error(expr.span, "`only` applies to databases and schemas"));
                }
            });
        }
        Ok(theory)
    }

    /// `theory + other`, as written at `span`.
    pub fn joined_theory(&self, span: &str, theory: &Theory, other: &Theory) -> Result<Theory> {
        self.pace(other.len() + theory.len() / 1024)?;
        let namesakes = self.namesakes(other.preds().iter().copied(), |pred| theory.mentions(pred));
        self.check_arities(span, namesakes.into_iter())?;
        let differs = |(pred, names): &(&Pred, &Arc<[Box<str>]>)| {
            theory.attributes(**pred).is_some_and(|own| own != *names)
        };
        if let Some((&pred, _)) = other.headings().iter().find(differs) {
            let message = format!(
                "the two sides of `+` name the attributes of `{}` differently",
                self.names().pred(pred)
            );
            return Err(self.error(span, message));
        }
        if theory.len() + other.len() > MAX_JOINED {
            return Err(self.error(
                span,
                format!(
                    "`+` makes at most {} rules, which is the limit",
                    thousands(MAX_JOINED)
                ),
            ));
        }
        Ok(theory.joined(other))
    }

    /// Some `added` predicates, after the earlier ones that share a name with one of them.
    pub fn namesakes(
        &self,
        added: impl Iterator<Item = Pred>,
        is_earlier: impl Fn(Pred) -> bool,
    ) -> Vec<Pred> {
        let added = Vec::from_iter(added);
        let table = self.symbols().read();
        let doubtful = added.iter().filter(|&&pred| table.has_homonyms(pred));
        let alike = doubtful.flat_map(|&pred| table.preds_named(local_name(table.name(pred))));
        alike
            .filter(|&pred| is_earlier(pred))
            .chain(added.iter().copied())
            .collect()
    }

    fn theory_operand(
        &mut self,
        operand: &Operand<'a, Vec<ast::Clause<'a>>>,
        earlier: &Theory,
    ) -> Result<Arc<Theory>> {
        match operand {
            Operand::Name("none") => Ok(Arc::default()),
            Operand::Name(name) => self.get(name, "ontology"),
            Operand::Literal(rules) => self.written_theory(rules, earlier),
            Operand::Of(name) => {
                Err(self.error(name, "`of` gives a schema, but an ontology is wanted here"))
            }
            Operand::Frozen(_) => Err(Error::new(
                "`freeze` gives a database, but an ontology is wanted here",
            )),
        }
    }

    /// The dependencies that `items` name. `egds` names them all, unless it is a label.
    pub fn select(&self, theory: &Theory, items: &[Item<'a>]) -> Result<Picked> {
        let (ontology, mut picked) = (theory.without_egds(), Picked::default());
        let place = |digits: &str, count: usize, noun: &str| match digits.parse() {
            Ok(number) if (1..=count).contains(&number) => Ok(number - 1),
            _ => Err(self.error(
                digits,
                format!(
                    "there is no {noun} {}: the ontology has {count}, counted from 1",
                    brief(digits)
                ),
            )),
        };
        let rule_labels = || ontology.rules().iter().map(|rule| rule.label.as_deref());
        let constraint_labels = || {
            ontology
                .constraints()
                .iter()
                .map(|constraint| constraint.label.as_deref())
        };
        let egd_labels = || theory.egds().iter().map(|egd| egd.label.as_deref());
        let labels = || {
            rule_labels()
                .chain(constraint_labels())
                .chain(egd_labels())
                .flatten()
        };
        for item in items {
            match item {
                Item::Number(digits) => {
                    picked
                        .rules
                        .extend([place(digits, ontology.rules().len(), "rule")?])
                }
                Item::Constraint(digits) => picked.constraints.extend([place(
                    digits,
                    ontology.constraints().len(),
                    "constraint",
                )?]),
                Item::Egd(digits) => {
                    picked
                        .egds
                        .extend([place(digits, theory.egds().len(), "egd")?])
                }
                Item::Name(label) => {
                    self.pace(theory.len())?;
                    let wanted = &*label.name;
                    if labels().any(|label| label == wanted) {
                        picked.rules.extend(labelled(rule_labels(), wanted));
                        picked
                            .constraints
                            .extend(labelled(constraint_labels(), wanted));
                        picked.egds.extend(labelled(egd_labels(), wanted));
                    } else if label.span == "egds" {
                        picked.egds.extend(0..theory.egds().len());
                    } else {
                        let error = self.error(
                            label.span,
                            format!("no rule has the label `{}`", brief(wanted)),
                        );
                        return Err(error.suggest(wanted, labels()));
                    }
                }
            }
        }
        Ok(picked)
    }

    pub fn database(&mut self, expr: &DatabaseExpr<'a>) -> Result<Arc<Instance>> {
        let mut database = self.database_operand(&expr.first)?;
        for operation in &expr.operations {
            self.pace(database.len())?;
            database = Arc::new(match operation {
                Operation::Join(other) => {
                    let other = self.database_operand(other)?;
                    if other.len() > MAX_JOINED {
                        let error = self.error(
                            expr.span,
                            format!(
                                "`+` adds at most {} facts, which is the limit",
                                thousands(MAX_JOINED)
                            ),
                        );
                        return Err(error.hint("put the larger database on the left"));
                    }
                    let union = database.joined(&other);
                    self.check_arities(expr.span, union.preds())?;
                    union
                }
                Operation::Without(items) => {
                    let dropped = self.preds_among(items, &database.preds().collect())?;
                    database.restricted(|pred| !dropped.contains(&pred))
                }
                Operation::Except(facts) => {
                    let dropped = self.checker.database(facts)?;
                    if let Some(absent) = dropped.facts().find(|fact| !database.contains(fact)) {
                        return Err(self.error(
                            expr.span,
                            format!("the database has no fact {}", self.names().fact(&absent)),
                        ));
                    }
                    let kept = |fact| {
                        self.pace(0)
                            .map(|()| Some(fact).filter(|fact| !dropped.contains(fact)))
                            .transpose()
                    };
                    database.facts().filter_map(kept).collect::<Result<_>>()?
                }
                Operation::Only(schema) => {
                    let schema = self.schema_operand(schema)?;
                    database.restricted(|pred| schema.contains(&pred))
                }
            });
        }
        Ok(database)
    }

    fn database_operand(
        &mut self,
        operand: &Operand<'a, Vec<ast::Atom<'a>>>,
    ) -> Result<Arc<Instance>> {
        match operand {
            Operand::Name(name) => {
                let entry = self.entry(name, "database")?;
                if !self.state().entries.contains_key(name) {
                    self.inherit_reads(&entry);
                }
                if entry
                    .downcast::<Bookmark>()
                    .is_some_and(|chase| chase.has_failed)
                {
                    let error = self.error(
                        name,
                        format!("the chase `{name}` has failed, so its facts are no model"),
                    );
                    return Err(error.hint(format!(
                        "after `back {name}` it has those from before the clash"
                    )));
                }
                let database = entry
                    .downcast()
                    .or_else(|| entry.value.as_database().map(Arc::new));
                database.ok_or_else(|| self.wrong_kind(name, &entry, "database"))
            }
            Operand::Literal(facts) => Ok(Arc::new(self.checker.database(facts)?)),
            Operand::Of(name) => {
                Err(self.error(name, "`of` gives a schema, but a database is wanted here"))
            }
            Operand::Frozen(query) => self.frozen(query),
        }
    }

    /// A query with its name.
    pub fn query(&mut self, expr: &QueryExpr<'a>) -> Result<(&'a str, Arc<Ucq>)> {
        match expr {
            QueryExpr::Literal(query) => Ok((query.name, Arc::new(self.checker.query(query)?))),
            QueryExpr::Name(name) => {
                let entry = self.entry(name, "query")?;
                let query = entry
                    .downcast()
                    .or_else(|| entry.value.as_query().map(Arc::new));
                Ok((
                    name,
                    query.ok_or_else(|| self.wrong_kind(name, &entry, "query"))?,
                ))
            }
        }
    }

    /// The OMQ that `written` is or names, or else the ontology.
    pub fn omq_or_ontology(&self, written: &RulesExpr<'a>) -> RulesExpr<'a> {
        match written {
            RulesExpr::Omq(omq) => RulesExpr::Omq(omq.clone()),
            RulesExpr::Ontology(expr) => match expr.as_name().filter(|name| self.names_omq(name)) {
                Some(span) => RulesExpr::Omq(ast::OmqExpr {
                    span,
                    kind: ast::OmqKind::Alone(QueryExpr::Name(span)),
                }),
                None => RulesExpr::Ontology(expr.clone()),
            },
        }
    }

    /// An ontology, or that of an OMQ, with how it was written.
    pub fn rules_with_egds(&mut self, written: &RulesExpr<'a>) -> Result<(String, Arc<Theory>)> {
        let resolved = match self.omq_or_ontology(written) {
            RulesExpr::Omq(omq) => self.omq_with_egds(&omq)?,
            RulesExpr::Ontology(expr) => {
                return Ok((self.operand_label(expr.span), self.theory(&expr)?));
            }
        };
        Ok((resolved.title, resolved.omq.theory))
    }

    /// An ontology, or that of a named OMQ, and a database that are used together, checked against each other.
    pub fn knowledge_base_with_egds(
        &mut self,
        ontology: &OntologyExpr<'a>,
        database: &DatabaseExpr<'a>,
    ) -> Result<(Arc<Theory>, Arc<Instance>)> {
        let rules = match ontology.as_name().filter(|name| self.names_omq(name)) {
            Some(name) => {
                self.get::<OmqDefinition>(name, "OMQ")
                    .and_then(|omq| self.draft_of(name, &omq))?
                    .ontology
            }
            None => self.theory(ontology)?,
        };
        let facts = self.database(database)?;
        self.check_arities(
            database.span,
            rules.preds().iter().copied().chain(facts.preds()),
        )?;
        self.check_namesakes(database.span, facts.preds(), |pred| rules.mentions(pred))?;
        self.check_constants(&rules, &Ucq::new(0, Vec::new()), &facts)?;
        Ok((rules.covering(facts.preds()), facts))
    }
}
