//! Schemas, ontologies and ontology-mediated queries.

use std::sync::{Arc, OnceLock};

use super::relevance::{HeadIndex, productive};
use super::{Atom, Constraint, Dependency, Notes, OrderedSet, Pred, Rule, Set, Term, Tgd, Ucq};

/// Up to this many rules for one predicate, a scan beats hashing the whole ontology.
const FEW_RULES: usize = 64;

/// A finite set of predicates.
pub type Schema = OrderedSet<Pred>;

/// Tgds, numbered from 1, and negative constraints, numbered apart.
#[derive(Debug, Default)]
pub struct Ontology {
    pub notes: Arc<Notes>,
    rules: Vec<Rule>,
    constraints: Vec<Constraint>,
    preds: OnceLock<Schema>,
    constants: OnceLock<OrderedSet<Term>>,
    by_head: OnceLock<HeadIndex>,
    tgds: OnceLock<Set<Arc<Tgd>>>,
}

impl Ontology {
    /// Numbers the rules in the given order.
    pub fn new(mut rules: Vec<Rule>, constraints: Vec<Constraint>) -> Ontology {
        rules
            .iter_mut()
            .enumerate()
            .for_each(|(at, rule)| rule.number = at + 1);
        Ontology {
            rules,
            constraints,
            ..Ontology::default()
        }
    }

    pub fn of_tgds(tgds: impl IntoIterator<Item = Tgd>) -> Ontology {
        Ontology::new(tgds.into_iter().map(Rule::new).collect(), Vec::new())
    }

    pub fn of_dependencies(dependencies: impl IntoIterator<Item = Dependency>) -> Ontology {
        let (mut rules, mut constraints) = (Vec::new(), Vec::new());
        for dependency in dependencies {
            match dependency {
                Dependency::Tgd(tgd) => rules.push(Rule {
                    number: 0,
                    label: None,
                    tgd,
                }),
                Dependency::Constraint(body) => constraints.push(Constraint { label: None, body }),
            }
        }
        Ontology::new(rules, constraints)
    }

    pub fn with_notes(self, notes: impl Into<Arc<Notes>>) -> Ontology {
        Ontology {
            notes: notes.into(),
            preds: OnceLock::new(),
            ..self
        }
    }

    /// The rules and constraints of both, this one's first.
    pub fn joined(&self, other: &Ontology) -> Ontology {
        let rules = [&self.rules[..], &other.rules].concat();
        let constraints = [&self.constraints[..], &other.constraints].concat();
        let joined = Ontology::new(rules, constraints).with_notes(self.notes.joined(&other.notes));
        joined.with_individuals([]).unwrap_or(joined)
    }

    /// The rules and the constraints at the positions, from 0, that the two tests accept.
    pub fn filtered(
        &self,
        rule: impl Fn(usize) -> bool,
        constraint: impl Fn(usize) -> bool,
    ) -> Ontology {
        let rules = (0..self.rules.len())
            .filter(|&at| rule(at))
            .map(|at| self.rules[at].clone());
        let constraints = (0..self.constraints.len())
            .filter(|&at| constraint(at))
            .map(|at| self.constraints[at].clone());
        let kept = Ontology::new(rules.collect(), constraints.collect());
        if !self.notes.has_axioms() {
            return kept.with_notes(self.notes.clone());
        }
        let dependencies: Set<Dependency> = kept.dependencies().collect();
        kept.with_notes(self.notes.narrowed(|part| dependencies.contains(part)))
    }

    /// The rules, and then the constraints.
    pub fn dependencies(&self) -> impl Iterator<Item = Dependency> + '_ {
        let constraints = self
            .constraints
            .iter()
            .map(|constraint| Dependency::Constraint(constraint.body.clone()));
        self.rules
            .iter()
            .map(|rule| Dependency::Tgd(rule.tgd.clone()))
            .chain(constraints)
    }

    /// The atoms of the rules and constraints.
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        let constrained = self
            .constraints
            .iter()
            .flat_map(|constraint| constraint.body.body());
        self.rules
            .iter()
            .flat_map(|rule| rule.atoms())
            .chain(constrained)
    }

    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// The predicates of the rules and constraints, helpers included, and those that an import declares.
    pub fn preds(&self) -> &Schema {
        let declared = self.notes.declared.keys().copied();
        self.preds
            .get_or_init(|| self.atoms().map(|atom| atom.pred).chain(declared).collect())
    }

    /// Each once, in the order of the rules and then the constraints.
    pub fn constants(&self) -> impl Iterator<Item = Term> + '_ {
        let all = self.constants.get_or_init(|| {
            let of_rules = self.rules.iter().flat_map(|rule| rule.constants());
            let constrained = self.constraints.iter().flat_map(|it| it.body.terms());
            let constrained = constrained.filter(|term| term.is_const());
            of_rules.chain(constrained).collect()
        });
        all.iter().copied()
    }

    fn by_head(&self) -> &HeadIndex {
        self.by_head.get_or_init(|| HeadIndex::new(&self.rules))
    }

    /// The rules with `pred` in their head, in order.
    pub fn rules_for(&self, pred: Pred) -> impl Iterator<Item = &Rule> {
        self.by_head().places(pred).map(|at| &self.rules[at])
    }

    /// Whether one of the rules is this very tgd, up to the names of variables.
    pub fn has(&self, tgd: &Tgd) -> bool {
        let mut candidates = self.rules_for(tgd.head()[0].pred);
        let all = || {
            self.tgds
                .get_or_init(|| self.rules.iter().map(|rule| rule.tgd.clone()).collect())
        };
        candidates
            .by_ref()
            .take(FEW_RULES)
            .any(|rule| *rule.tgd == *tgd)
            || (candidates.next().is_some() && all().contains(tgd))
    }

    /// The rules that atoms over `goals` can depend on, in order.
    pub fn relevant(&self, goals: impl IntoIterator<Item = Pred>) -> Vec<Rule> {
        self.by_head().relevant(&self.rules, goals)
    }

    /// As [`Ontology::relevant`], for rules that keep the numbers they have.
    pub fn relevant_among(rules: &[Rule], goals: impl IntoIterator<Item = Pred>) -> Vec<Rule> {
        HeadIndex::new(rules).relevant(rules, goals)
    }

    /// The union of the constraints' bodies: true exactly on the inconsistent databases.
    pub fn violation(&self) -> Ucq {
        Ucq::new(
            0,
            self.constraints
                .iter()
                .map(|constraint| constraint.body.clone())
                .collect(),
        )
    }
}

impl PartialEq for Ontology {
    fn eq(&self, other: &Self) -> bool {
        self.rules == other.rules && self.constraints == other.constraints
    }
}

/// The paper's triple `(S, Σ, q)`: databases range over the data schema `S`.
#[derive(Clone, Debug)]
pub struct Omq {
    pub schema: Arc<Schema>,
    pub ontology: Arc<Ontology>,
    pub query: Arc<Ucq>,
}

impl Omq {
    pub fn new(schema: Schema, ontology: Ontology, query: impl Into<Ucq>) -> Omq {
        Omq {
            schema: Arc::new(schema),
            ontology: Arc::new(ontology),
            query: Arc::new(query.into()),
        }
    }

    pub fn with_query(&self, query: impl Into<Ucq>) -> Omq {
        Omq {
            query: Arc::new(query.into()),
            ..self.clone()
        }
    }

    /// The same rules and query over another data schema.
    pub fn over(&self, preds: impl IntoIterator<Item = Pred>) -> Omq {
        Omq {
            schema: Arc::new(preds.into_iter().collect()),
            ..self.clone()
        }
    }

    /// The Boolean OMQ that is true on the databases that violate a constraint.
    pub fn violation(&self) -> Omq {
        self.with_query(self.ontology.violation())
    }

    /// The rules that the query depends on and that can fire on some database over the schema.
    pub fn relevant_rules(&self) -> Vec<Rule> {
        let rules = self.ontology.relevant(self.query.preds());
        if rules
            .iter()
            .flat_map(|rule| rule.body())
            .all(|atom| self.schema.contains(&atom.pred))
        {
            return rules;
        }
        let mut live = productive(&rules, &self.schema);
        if live.len() == rules.len() {
            return rules;
        }
        live.sort_unstable();
        let live: Vec<Rule> = live.into_iter().map(|at| rules[at].clone()).collect();
        // Dropping the dead rules can leave others with nothing to serve.
        Ontology::relevant_among(&live, self.query.preds())
    }

    /// The same OMQ without the disjuncts that have one of the [`Omq::empty_preds`].
    pub fn pruned(&self) -> Omq {
        if self
            .query
            .atoms()
            .all(|atom| self.schema.contains(&atom.pred))
        {
            return self.clone();
        }
        let empty: Set<Pred> = self.empty_preds().into_iter().collect();
        let live = self
            .query
            .disjuncts()
            .iter()
            .filter(|cq| !cq.body().iter().any(|atom| empty.contains(&atom.pred)));
        self.with_query(Ucq::new(self.query.arity(), live.cloned().collect()))
    }

    /// The predicates of the query that no database over the schema can make true.
    pub fn empty_preds(&self) -> Vec<Pred> {
        let rules = self.ontology.relevant(self.query.preds());
        let heads = productive(&rules, &self.schema)
            .into_iter()
            .flat_map(|at| rules[at].head());
        let derived: Set<Pred> = heads.map(|atom| atom.pred).collect();
        self.query
            .preds()
            .into_iter()
            .filter(|pred| !self.schema.contains(pred) && !derived.contains(pred))
            .collect()
    }

    pub fn constants(&self) -> impl Iterator<Item = Term> + '_ {
        self.ontology.constants().chain(self.query.constants())
    }
}
