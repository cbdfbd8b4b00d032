//! From SPARQL's algebra to a union of conjunctions: unions are multiplied out, and filters become equalities.

use spargebra::Query;
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{TermPattern, TriplePattern, Variable};

use crate::budget::Budget;
use crate::error::{Error, Result};

const MAX_DISJUNCTS: usize = 100_000;

#[derive(Clone)]
pub enum Condition {
    Triple(TriplePattern),
    /// A variable has this IRI or literal as its value.
    Equal(Variable, TermPattern),
}

/// For each disjunct, the positions of its conditions.
type Disjuncts = Vec<Vec<u32>>;

/// A query with its unions multiplied out.
#[derive(Default)]
pub struct Flat {
    pub answers: Vec<String>,
    pub conditions: Vec<Condition>,
    pub disjuncts: Disjuncts,
    pub is_ordered: bool,
}

pub fn refuse(what: &str) -> Error {
    Error::new(format!("SPARQL's {what} is not supported")).hint(
        "a query is SELECT or ASK over triple patterns, UNION, and FILTER with `=` and a constant",
    )
}

pub fn flatten(query: Query, budget: &Budget) -> Result<Flat> {
    let (mut pattern, is_select) = match query {
        Query::Select {
            dataset: Some(_), ..
        }
        | Query::Ask {
            dataset: Some(_), ..
        } => return Err(refuse("FROM")),
        Query::Select { pattern, .. } => (pattern, true),
        Query::Ask { pattern, .. } => (pattern, false),
        Query::Construct { .. } => return Err(refuse("CONSTRUCT")),
        Query::Describe { .. } => return Err(refuse("DESCRIBE")),
    };
    let mut flat = Flat::default();
    if let GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } = pattern {
        pattern = *inner;
    }
    if let GraphPattern::Project { inner, variables } = pattern {
        flat.answers.extend(
            variables
                .iter()
                .filter(|_| is_select)
                .map(ToString::to_string),
        );
        pattern = *inner;
    }
    if let GraphPattern::OrderBy { inner, .. } = pattern {
        (pattern, flat.is_ordered) = (*inner, true);
    }
    flat.disjuncts = flat.multiply_out(pattern, budget)?;
    Ok(flat)
}

enum Task {
    Pattern(GraphPattern),
    Filter(Expression),
    Join,
    Union,
    /// As a join, but a variable of the filter must be bound by the pattern that it belongs to.
    Restrict,
}

impl Flat {
    fn number(&mut self, condition: Condition) -> u32 {
        self.conditions.push(condition);
        self.conditions.len() as u32 - 1
    }

    fn equality(&mut self, one: &Expression, other: &Expression) -> Result<Vec<u32>> {
        use Expression::{Literal, NamedNode, Variable};
        let (variable, value) = match (one, other) {
            (Variable(it), NamedNode(iri)) | (NamedNode(iri), Variable(it)) => {
                (it, iri.clone().into())
            }
            (Variable(it), Literal(value)) | (Literal(value), Variable(it)) => {
                (it, value.clone().into())
            }
            _ => {
                return Err(refuse(
                    "FILTER, unless it equates a variable with a constant,",
                ));
            }
        };
        Ok(vec![self.number(Condition::Equal(variable.clone(), value))])
    }

    /// Whether some triple of `disjunct` binds the variable of each of its equalities.
    fn is_bound(&self, disjunct: &[u32]) -> bool {
        let conditions = || disjunct.iter().map(|&at| &self.conditions[at as usize]);
        conditions().all(|condition| {
            let Condition::Equal(variable, _) = condition else { return true };
            let is_it = |term: &TermPattern| matches!(term, TermPattern::Variable(other) if other == variable);
            conditions().any(|other| matches!(other, Condition::Triple(it) if is_it(&it.subject) || is_it(&it.object)))
        })
    }

    fn multiply_out(&mut self, pattern: GraphPattern, budget: &Budget) -> Result<Disjuncts> {
        use Task::{Filter, Join, Pattern, Restrict, Union};
        let (mut tasks, mut results) = (vec![Pattern(pattern)], Vec::<Disjuncts>::new());
        while let Some(task) = tasks.pop() {
            match task {
                Pattern(GraphPattern::Bgp { patterns }) => {
                    results.push(vec![
                        patterns
                            .into_iter()
                            .map(|it| self.number(Condition::Triple(it)))
                            .collect(),
                    ]);
                }
                Pattern(GraphPattern::Join { left, right }) => {
                    tasks.extend([Join, Pattern(*right), Pattern(*left)])
                }
                Pattern(GraphPattern::Union { left, right }) => {
                    tasks.extend([Union, Pattern(*right), Pattern(*left)])
                }
                Pattern(GraphPattern::Filter { expr, inner }) => {
                    tasks.extend([Restrict, Filter(expr), Pattern(*inner)])
                }
                Pattern(other) => return Err(refuse(feature(&other))),
                Filter(Expression::And(left, right)) => {
                    tasks.extend([Join, Filter(*right), Filter(*left)])
                }
                Filter(Expression::Or(left, right)) => {
                    tasks.extend([Union, Filter(*right), Filter(*left)])
                }
                Filter(Expression::Equal(one, other) | Expression::SameTerm(one, other)) => {
                    results.push(vec![self.equality(&one, &other)?]);
                }
                Filter(Expression::In(one, others)) => {
                    results.push(
                        others
                            .iter()
                            .map(|other| self.equality(&one, other))
                            .collect::<Result<_>>()?,
                    );
                }
                Filter(other) => drop(self.equality(&other, &other)?),
                Join | Union | Restrict => {
                    let (right, left) = (
                        results.pop().unwrap_or_default(),
                        results.pop().unwrap_or_default(),
                    );
                    let mut combined = combine(left, right, matches!(task, Union), budget)?;
                    if matches!(task, Restrict) {
                        combined.retain(|disjunct| {
                            budget.spend(disjunct.len()).is_ok() && self.is_bound(disjunct)
                        });
                        budget.poll()?;
                    }
                    results.push(combined);
                }
            }
        }
        Ok(results.pop().unwrap_or_default())
    }
}

fn combine(
    mut left: Disjuncts,
    right: Disjuncts,
    is_union: bool,
    budget: &Budget,
) -> Result<Disjuncts> {
    let count = if is_union {
        left.len() + right.len()
    } else {
        left.len().saturating_mul(right.len())
    };
    if count > MAX_DISJUNCTS {
        return Err(Error::new(format!(
            "the unions make more than {MAX_DISJUNCTS} CQs, which is the limit"
        )));
    } else if is_union {
        left.extend(right);
    } else if let [only] = &right[..] {
        left.iter_mut()
            .try_for_each(|cq| budget.spend(1 + only.len()).map(|()| cq.extend(only)))?;
    } else {
        let pairs = left
            .iter()
            .flat_map(|left| right.iter().map(move |right| [&left[..], right].concat()));
        left = pairs
            .map(|cq| budget.spend(1 + cq.len()).map(|()| cq))
            .collect::<Result<_, _>>()?;
    }
    Ok(left)
}

/// The keyword behind a pattern that is no UCQ.
fn feature(mut pattern: &GraphPattern) -> &'static str {
    let outer = match pattern {
        GraphPattern::Path { .. } => "property path with `*`, `+`, `?`, `|` or `!`",
        GraphPattern::LeftJoin { .. } => "OPTIONAL",
        GraphPattern::Graph { .. } => "GRAPH",
        GraphPattern::Extend { .. } => "BIND (or AS)",
        GraphPattern::Minus { .. } => "MINUS",
        GraphPattern::Values { .. } => "VALUES",
        GraphPattern::Slice { .. } => "LIMIT (or OFFSET)",
        GraphPattern::Service { .. } => "SERVICE",
        _ => "subquery",
    };
    while let GraphPattern::Extend { inner, .. } | GraphPattern::Filter { inner, .. } = pattern {
        pattern = inner;
    }
    if matches!(pattern, GraphPattern::Group { .. }) {
        "aggregation (GROUP BY, HAVING, COUNT)"
    } else {
        outer
    }
}
