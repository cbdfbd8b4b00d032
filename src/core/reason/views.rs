//! Answering a query with views. Each part is a question about an OMQ, which the others answer.
//!
//! | part | the rules, besides the query's own | the question |
//! |---|---|---|
//! | the rewriting | a tuple of a view gives its body | the rewriting over the views |
//! | exactness | a body gives its view, and that gives the body in a primed copy of the database | whether the frozen query gives the primed query |
//! | determinacy | the same, in both directions | the same |
//!
//! A model without the primed answer is two databases, of which only the first has the answer.

use std::sync::Arc;

use super::Reasoner;
use super::oracle::{Goal, Oracle};
use super::rewritable::Rewritability;
use super::turns::{equally, take_turns};
use super::verdict::Verdict;
use super::witness::{Example, Witness};
use crate::allowances;
use crate::budget::{Budget, Limited, Stop};
use crate::engine::{Instance, Proof, answers};
use crate::logic::{
    Atom, Constraint, Cq, Egd, Map, OmqWithEgds, Ontology, OrderedMap, OrderedSet, Pred, Rule, Set,
    Symbols, Term, Tgd, Theory, Tuple, Ucq, local_name,
};
use crate::methods::guess::{Countermodels, Doubts};
use crate::methods::rewrite;

/// A CQ whose answers are stored as the facts of a predicate.
#[derive(Clone)]
pub struct View {
    pub pred: Pred,
    pub cq: Cq,
}

/// A query and some views, on the databases that satisfy a theory. The views' predicates are new.
pub struct Views {
    pub theory: Arc<Theory>,
    pub query: Arc<Ucq>,
    pub views: Vec<View>,
}

/// Two databases that satisfy the theory. Only the first has the answer, though the second has its views' tuples.
#[derive(Clone)]
pub struct Twins {
    pub databases: [Instance; 2],
    /// The tuples of the views on each.
    pub views: [Instance; 2],
    pub answer: Tuple,
}

/// How the primed copy gets the answer of a frozen disjunct.
pub struct Transfer {
    pub disjunct: Cq,
    pub proof: Proof,
}

/// A "yes" has the transfers that were quick to find, and a "no" has twins if small finite ones exist.
pub type ViewVerdict = Verdict<Vec<Transfer>, Option<Box<Twins>>>;

pub struct Answering {
    /// The minimal union over the views that gives the certain answers.
    pub rewriting: Rewritability,
    /// Whether those are all the answers, on every database.
    pub exact: ViewVerdict,
    /// Whether two databases with the same views have the same answers.
    pub determined: ViewVerdict,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Rewriting,
    Exactness,
    Determinacy,
}

impl View {
    fn atom(&self) -> Atom {
        Atom::new(self.pred, self.cq.head().iter().copied())
    }

    fn rule(&self, body: Vec<Atom>, head: Vec<Atom>, symbols: &Symbols) -> Rule {
        Rule {
            label: Some(symbols.name(self.pred).into()),
            ..Rule::new(Tgd::named(body, head, self.cq.names()))
        }
    }
}

/// The dependencies of a theory as they apply to a database, all of whose terms are named.
#[derive(Default)]
struct Dependencies {
    rules: Vec<Rule>,
    constraints: Vec<Constraint>,
    egds: Vec<Egd>,
}

impl Dependencies {
    /// Adds those of `theory`, with each predicate replaced.
    fn add(&mut self, theory: &Theory, rename: impl Fn(Pred) -> Pred) {
        let atoms = |atoms: &[Atom]| {
            let kept = atoms.iter().filter(|atom| atom.pred != Pred::NAMED);
            renamed(kept, &rename)
        };
        let ontology = theory.without_egds();
        for rule in ontology.rules() {
            let tgd = Tgd::named(atoms(rule.body()), atoms(rule.head()), rule.names());
            self.rules.push(rule.derive(tgd));
        }
        for Constraint { label, body } in ontology.constraints() {
            self.constraints.push(Constraint {
                label: label.clone(),
                body: body.with_body(atoms(body.body())),
            });
        }
        for egd in theory.egds() {
            let copy = Egd::named(atoms(egd.body()), egd.equalities().to_vec(), egd.names());
            self.egds.push(copy.labelled(egd.label.clone()));
        }
    }

    fn into_theory(self) -> Arc<Theory> {
        let ontology = Ontology::new(self.rules, self.constraints);
        Arc::new(Theory::new(ontology, self.egds, Default::default()))
    }
}

fn renamed<'a>(
    atoms: impl IntoIterator<Item = &'a Atom>,
    rename: impl Fn(Pred) -> Pred,
) -> Vec<Atom> {
    let atom = |atom: &Atom| Atom::new(rename(atom.pred), atom.args.iter().copied());
    atoms.into_iter().map(atom).collect()
}

impl Views {
    /// The predicates of the databases.
    pub fn preds(&self) -> OrderedSet<Pred> {
        let bodies = self.views.iter().flat_map(|view| view.cq.body());
        let read = self.query.atoms().chain(bodies).map(|atom| atom.pred);
        self.theory.preds().iter().copied().chain(read).collect()
    }

    /// The OMQ that gives the certain answers on the tuples of the views.
    pub fn omq(&self, symbols: &Symbols) -> OmqWithEgds {
        let mut all = Dependencies::default();
        all.add(&self.theory, |pred| pred);
        for view in &self.views {
            all.rules
                .push(view.rule(vec![view.atom()], view.cq.body().to_vec(), symbols));
        }
        OmqWithEgds {
            schema: Arc::new(self.views.iter().map(|view| view.pred).collect()),
            theory: all.into_theory(),
            query: self.query.clone(),
        }
    }

    /// A new predicate for each of the databases', with as many primes as that takes.
    fn primed(&self, symbols: &Symbols) -> OrderedMap<Pred, Pred> {
        let name = |pred: Pred| local_name(&symbols.name(pred)).to_owned();
        let preds = self.preds();
        let views = self.views.iter().map(|view| view.pred);
        let mut taken: Set<String> = preds.iter().copied().chain(views).map(name).collect();
        let copy = |pred: Pred| {
            let mut name = name(pred);
            while !taken.insert(name.clone()) {
                name.push('\'');
            }
            (pred, symbols.pred(&name, pred.arity()))
        };
        preds.into_iter().map(copy).collect()
    }
}

/// Whether a second database has each answer of a first.
struct Comparison<'a> {
    reasoner: &'a Reasoner,
    views: &'a Views,
    primed: OrderedMap<Pred, Pred>,
    /// About both databases.
    theory: Arc<Theory>,
    /// About the second.
    query: Arc<Ucq>,
    /// How many disjuncts are known to pass on their answer.
    passed: usize,
}

impl<'a> Comparison<'a> {
    /// The second database has the tuples of the first one's views, and for determinacy no others.
    fn new(reasoner: &'a Reasoner, views: &'a Views, part: Part) -> Self {
        let symbols = &reasoner.symbols;
        let primed = views.primed(symbols);
        let prime = |pred: Pred| primed[&pred];
        let mut all = Dependencies::default();
        all.add(&views.theory, |pred| pred);
        all.add(&views.theory, prime);
        for view in &views.views {
            let first = view.cq.body().to_vec();
            let second = renamed(&first, prime);
            all.rules
                .push(view.rule(first.clone(), vec![view.atom()], symbols));
            all.rules
                .push(view.rule(vec![view.atom()], second.clone(), symbols));
            if part == Part::Determinacy {
                all.rules
                    .push(view.rule(second, vec![view.atom()], symbols));
                all.rules.push(view.rule(vec![view.atom()], first, symbols));
            }
        }
        let disjuncts = views.query.disjuncts().iter();
        let disjuncts = disjuncts.map(|cq| cq.with_body(renamed(cq.body(), prime)));
        Comparison {
            reasoner,
            views,
            theory: all.into_theory(),
            query: Arc::new(Ucq::new(views.query.arity(), disjuncts.collect())),
            primed,
            passed: 0,
        }
    }

    /// A disjunct as a database with its answer, and the oracle for it.
    fn frozen(&self, disjunct: &Cq) -> (Arc<Instance>, Tuple, Oracle) {
        let (facts, answer) = disjunct.freeze();
        let database: Arc<Instance> = Arc::new(facts.into_iter().collect());
        let oracle = self
            .reasoner
            .oracle_on(&self.theory, &self.query, &database);
        (database, answer, oracle.with_constraints())
    }

    fn holds(&mut self, budget: &Budget) -> Limited<bool> {
        while let Some(disjunct) = self.views.query.disjuncts().get(self.passed) {
            let (database, answer, oracle) = self.frozen(disjunct);
            if !oracle.holds(&database, &answer, budget)? {
                return Ok(false);
            }
            self.passed += 1;
        }
        Ok(true)
    }

    fn transfers(&self, budget: &Budget) -> Limited<Vec<Transfer>> {
        let mut transfers = Vec::new();
        for disjunct in self.views.query.disjuncts() {
            let (database, answer, oracle) = self.frozen(disjunct);
            let found = oracle.explain(&database, &answer, budget)?;
            transfers.extend(found.map(|found| Transfer {
                disjunct: disjunct.clone(),
                proof: found.proof,
            }));
        }
        Ok(transfers)
    }

    /// Finite databases for the disjunct that does not pass on its answer.
    fn twins(&self, budget: &Budget) -> Limited<Option<Box<Twins>>> {
        let (database, answer, oracle) = self.frozen(&self.views.query.disjuncts()[self.passed]);
        let known = oracle.decide(&database, Goal::Answer(&answer), budget)?;
        let merged = database
            .facts()
            .map(|fact| fact.map(|term| known.image(term)));
        let answer: Tuple = answer.iter().map(|&term| known.image(term)).collect();
        let ontology = self.theory.without_egds();
        let mut search = Countermodels::new(
            ontology.rules(),
            self.theory.egds().to_vec(),
            ontology.violation().disjuncts().to_vec(),
            Arc::new(merged.collect()),
            self.query.clone(),
        );
        let Some(model) = search.find(Doubts::Answers(vec![answer.clone()]), budget)? else {
            return Ok(None);
        };
        let example = Example::new((model.facts().collect(), answer));
        let Example { facts, answer, .. } = self.reasoner.named(example, oracle.constants());
        let unprimed: Map<Pred, Pred> = self
            .primed
            .iter()
            .map(|(&pred, &copy)| (copy, pred))
            .collect();
        let first = facts
            .iter()
            .filter(|fact| self.primed.contains_key(&fact.pred));
        let second = facts
            .iter()
            .filter(|fact| unprimed.contains_key(&fact.pred));
        let databases: [Instance; 2] = [
            first.cloned().collect(),
            renamed(second, |copy| unprimed[&copy])
                .into_iter()
                .collect(),
        ];
        let mut views = [Instance::default(), Instance::default()];
        for (database, tuples) in databases.iter().zip(&mut views) {
            for View { pred, cq } in &self.views.views {
                answers(cq, database, |_| true, tuples.relation_mut(*pred), budget)?;
            }
        }
        Ok(Some(Box::new(Twins {
            databases: databases.map(|facts| facts.restricted(|pred| !pred.is_helper())),
            views,
            answer,
        })))
    }

    /// The verdict with its evidence, as far as that is quick to find.
    fn verdict(&self, holds: bool, budget: &Budget) -> ViewVerdict {
        let steps = allowances::EVIDENCE.of(0);
        if holds {
            Verdict::Yes(
                budget
                    .extra(steps, || self.transfers(budget))
                    .unwrap_or_default(),
            )
        } else {
            Verdict::No(budget.extra(steps, || self.twins(budget)).flatten())
        }
    }
}

/// The CQ that a witness is the canonical database of. The `fixed` constants stay.
fn generalised(witness: &Witness, fixed: &Set<Term>) -> Cq {
    let mut others = OrderedSet::default();
    let mut open = |term: Term| {
        if fixed.contains(&term) {
            term
        } else {
            Term::var(others.insert_full(term).0)
        }
    };
    let body = Vec::from_iter(witness.database.facts().map(|fact| fact.map(&mut open)));
    Cq::new(witness.answer.iter().map(|&term| open(term)), body)
}

impl Reasoner {
    /// Adds to `union` the least databases with an answer that it lacks, until there is none.
    fn complete_union(&self, omq: &OmqWithEgds, union: &mut Ucq, budget: &Budget) -> Limited<()> {
        let fixed = omq
            .theory
            .constants()
            .chain(omq.query.constants())
            .collect();
        loop {
            let found = omq.with_query(union.clone()).with_theory(Theory::default());
            let Some(refutation) = self.contain(omq.clone(), found, budget).refutation()? else {
                return Ok(());
            };
            let mut disjuncts = union.disjuncts().to_vec();
            disjuncts.push(generalised(&refutation.witness, &fixed));
            *union = rewrite::with_answer_names(&omq.query, rewrite::minimal(disjuncts, budget)?);
        }
    }

    /// One turn at the rewriting, which leaves in `known` what has been found.
    fn rewrite_over_views(
        &self,
        omq: &OmqWithEgds,
        known: &mut Rewritability,
        budget: &Budget,
    ) -> Limited<()> {
        if let Some(plain) = omq.setting_egds_aside() {
            *known = self.rewritable(&plain, budget);
            return match known {
                Rewritability::Unknown { stop, .. } => Err(*stop),
                _ => Ok(()),
            };
        }
        // Egds can call for a recursive program, and no method tells when they do.
        if let Rewritability::Unknown { partial, .. } = known {
            let complete = || self.complete_union(omq, partial, budget);
            if budget
                .turn(allowances::UNION_UNDER_EGDS, complete)?
                .is_some()
            {
                *known = Rewritability::Yes(partial.clone());
            }
        }
        Ok(())
    }

    /// The three parts take turns, so that one without an end hides no other.
    pub fn answer_with_views(&self, views: &Views, budget: &Budget) -> Answering {
        let omq = views.omq(&self.symbols);
        let mut rewriting = Rewritability::Unknown {
            partial: Ucq::new(views.query.arity(), Vec::new()),
            stop: Stop::Steps,
            exists: false,
            obstacle: None,
        };
        let mut exactness = Comparison::new(self, views, Part::Exactness);
        let mut determinacy = Comparison::new(self, views, Part::Determinacy);
        let mut is_exact = None;
        let mut is_determined = None;
        let attempt = |part: Part, _| {
            match part {
                Part::Rewriting => self.rewrite_over_views(&omq, &mut rewriting, budget)?,
                Part::Exactness if is_determined == Some(false) => {}
                Part::Exactness => is_exact = Some(exactness.holds(budget)?),
                Part::Determinacy if is_exact == Some(true) => {}
                Part::Determinacy => is_determined = Some(determinacy.holds(budget)?),
            }
            Ok(None::<()>)
        };
        let parts = equally([Part::Rewriting, Part::Exactness, Part::Determinacy]);
        let stop = take_turns(parts, allowances::VIEWS, budget, attempt).err();
        if let (Rewritability::Unknown { stop: own, .. }, Some(stop)) = (&mut rewriting, stop) {
            *own = stop;
        }
        let budget = &*budget.or_grace();
        let unknown = || Verdict::from(stop.unwrap_or(Stop::Steps));
        let determined = match (is_exact, is_determined) {
            (Some(true), _) => Verdict::Yes(Vec::new()),
            (_, Some(holds)) => determinacy.verdict(holds, budget),
            _ => unknown(),
        };
        let exact = match (&determined, is_exact) {
            (Verdict::No(twins), _) => Verdict::No(twins.clone()),
            (_, Some(holds)) => exactness.verdict(holds, budget),
            _ => unknown(),
        };
        Answering {
            rewriting,
            exact,
            determined,
        }
    }
}
