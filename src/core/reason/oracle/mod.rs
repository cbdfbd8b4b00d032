//! The oracle: what follows from a theory on a database. Every other question is put to it in the end.
//!
//! The strategies of the plan take turns. A derivation raises the lower bound, and a model lowers the upper one. Only
//! when the two meet is there a [`Consequences`]; a spent budget leaves a [`Partial`], which cannot be taken for one.
//!
//! Whether there is a model at all is asked beside the query, by the same strategies: each egd that is set aside, and
//! the constraints if they count, are further queries that take turns with it.

mod egds;
mod evaluator;
mod explanation;
mod goal;
mod inquiry;
mod search;
mod tgds;

use std::sync::Arc;

pub use egds::feeding;
use evaluator::Evaluator;
pub use explanation::Explanation;
use goal::Found;
pub use goal::Goal;
use inquiry::{Inquiry, Setting};
use search::Search;

use super::Reasoner;
use super::plan::{self, Extent, Scope, Strategy};
use super::turns::{Share, Tasks, schedule};
use crate::budget::{Budget, Limited, Stop};
use crate::engine::{Clash, Instance, Proof};
use crate::logic::{Egd, Helpers, Map, Omq, OmqWithEgds, Pred, Rule, Set, Term, Theory, Ucq};
use crate::methods::regular::Encoding;
use crate::methods::tableau::{self, Axioms, exact_facts};

/// Why a database has no model.
#[derive(Clone, Debug)]
pub enum Violation {
    Clash(Box<Clash>),
    Constraint,
    /// The search has found none for all the axioms.
    Axioms,
}

/// All that a goal asks for, unless there is no model.
pub struct Consequences {
    pub found: Found,
    pub violation: Option<Violation>,
    /// False if one answer was found before it was known whether the egds leave a model.
    pub is_checked: bool,
    pub strategy: Strategy,
    /// How many rules it rests on.
    pub rules: usize,
    pub explanation: Option<Explanation>,
    /// A small finite model of those rules that has no more than was found, if a strategy built one.
    pub model: Option<Instance>,
    /// What the egds make of the nulls of the database that they replace.
    pub images: Map<Term, Term>,
}

impl Consequences {
    /// Whether the one tuple is an answer in every model. It is if there is none.
    pub fn holds(&self) -> bool {
        self.violation.is_some() || !self.found.answers.is_empty()
    }

    /// The derivation of the answer, or else of a clash.
    pub fn proof(&self) -> Option<&Proof> {
        match (&self.explanation, &self.violation) {
            (Some(found), _) => Some(&found.proof),
            (_, Some(Violation::Clash(clash))) => Some(&clash.proof),
            _ => None,
        }
    }

    /// What the egds make of a term of the database.
    pub fn image(&self, term: Term) -> Term {
        self.images.get(&term).copied().unwrap_or(term)
    }
}

/// Bounds that have not met.
pub struct Partial {
    /// What is known to follow. There may be more.
    pub lower: Consequences,
    /// Nothing else follows, unless there is no model.
    pub upper: Option<Found>,
    pub stop: Stop,
}

/// What must hold for a database to have a model.
enum Condition {
    /// The chase of the egds does not fail.
    Merges,
    /// The answers of this egd's [`Egd::sides`] are equal pair by pair.
    Equal(Egd),
    /// No body of a constraint has a match.
    Constraints,
}

/// A query under a theory, ready for many databases.
pub struct Oracle {
    reasoner: Reasoner,
    theory: Arc<Theory>,
    /// With the schema that the rules are chosen for.
    omq: Omq,
    evaluator: Evaluator,
    conditions: Vec<(Condition, Evaluator)>,
    /// The egds that go with every query, because the databases may hold nulls.
    merging: Vec<Egd>,
    /// The constants of the rules, if some rule fires only on named individuals.
    names: Option<Vec<Term>>,
    /// Whether the nulls of a database stand for constants, and so are named too.
    names_nulls: bool,
    /// Whether the axioms that are no rules count.
    is_whole: bool,
}

impl Reasoner {
    /// An oracle for databases over the OMQ's schema, whose nulls stand for constants unless an egd merges them.
    pub fn oracle(&self, omq: impl Into<OmqWithEgds>) -> Oracle {
        let omq = omq.into().with_names();
        let rules = omq.without_egds().relevant_rules();
        self.oracle_with(&omq, rules, self.helpers([&omq.without_egds()]))
    }

    /// As [`Reasoner::oracle`], given the rules that matter.
    pub fn oracle_with(
        &self,
        omq: impl Into<OmqWithEgds>,
        rules: Vec<Rule>,
        helpers: Helpers,
    ) -> Oracle {
        let omq = omq.into();
        let egds = omq.theory.live_egds(&omq.schema);
        Oracle::new(self, &omq, rules, egds, helpers)
    }

    /// An oracle for one database, whose nulls are unnamed. Egds that cannot change an answer there are set aside.
    pub fn oracle_on(&self, theory: &Arc<Theory>, query: &Arc<Ucq>, database: &Instance) -> Oracle {
        let schema = Arc::new(database.preds().collect());
        let whole = OmqWithEgds {
            schema,
            theory: theory.clone(),
            query: query.clone(),
        }
        .with_names();
        let live = theory.live_egds(&whole.schema);
        if live.is_empty() || database.terms().any(Term::is_null) {
            return self.oracle(whole).with_unnamed_nulls();
        }
        let omq = whole.without_egds();
        let (rules, helpers) = (omq.relevant_rules(), self.helpers([&omq]));
        let (mut chased, mut merging, mut conditions) = (Vec::new(), Vec::new(), Vec::new());
        for (merges, egd) in egds::merge_nulls(&omq, &live).into_iter().zip(live) {
            merging.extend(merges.then(|| egd.clone()));
            // The chase of the rules that feed an egd may be far larger than its matches.
            if merges || feeding(&omq, std::slice::from_ref(&egd)).is_empty() {
                chased.push(egd);
            } else {
                conditions.push(egd);
            }
        }
        let ask = |query: Ucq, is_forced: bool| {
            let omq = omq.with_query(query);
            let rules = omq.relevant_rules();
            let matter = is_forced || egds::share_nulls(&omq, &merging, &rules);
            Evaluator::new(
                omq,
                rules,
                if matter { chased.clone() } else { Vec::new() },
                helpers.clone(),
            )
        };
        let conditions = conditions
            .into_iter()
            .map(|egd| (ask(egd.sides().into(), false), egd));
        let mut conditions =
            Vec::from_iter(conditions.map(|(evaluator, egd)| (Condition::Equal(egd), evaluator)));
        let matter = egds::share_nulls(&omq, &merging, &rules);
        if !matter && !chased.is_empty() {
            conditions.push((Condition::Merges, ask(Ucq::new(0, Vec::new()), true)));
        }
        let own = if matter { chased.clone() } else { Vec::new() };
        let oracle = Oracle::new(self, &whole, rules, own, helpers.clone());
        Oracle {
            conditions,
            merging: if merging.is_empty() { merging } else { chased },
            ..oracle
        }
    }

    /// Whether `answer` is entailed. For many such questions keep an [`Oracle`].
    pub fn holds(
        &self,
        omq: impl Into<OmqWithEgds>,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<bool> {
        let omq = omq.into();
        self.oracle_on(&omq.theory, &omq.query, database)
            .holds(database, answer, budget)
    }
}

impl Oracle {
    fn new(
        reasoner: &Reasoner,
        whole: &OmqWithEgds,
        rules: Vec<Rule>,
        egds: Vec<Egd>,
        helpers: Helpers,
    ) -> Oracle {
        let omq = whole.without_egds();
        let names = omq
            .ontology
            .preds()
            .contains(&Pred::NAMED)
            .then(|| omq.ontology.constants().collect());
        Oracle {
            reasoner: reasoner.clone(),
            theory: whole.theory.clone(),
            evaluator: Evaluator::new(omq.clone(), rules, egds.clone(), helpers),
            omq,
            conditions: Vec::new(),
            merging: egds,
            names,
            names_nulls: true,
            is_whole: false,
        }
    }

    /// The same, for databases whose nulls are individuals without a name.
    pub fn with_unnamed_nulls(self) -> Oracle {
        Oracle {
            names_nulls: false,
            ..self
        }
    }

    /// The same, where a database that violates a constraint has no model.
    pub fn with_constraints(mut self) -> Oracle {
        if !self.omq.ontology.constraints().is_empty() {
            let omq = self.omq.violation();
            let (rules, helpers) = (omq.relevant_rules(), self.reasoner.helpers([&omq]));
            let evaluator = Evaluator::new(omq, rules, self.merging.clone(), helpers);
            self.conditions.push((Condition::Constraints, evaluator));
        }
        self
    }

    /// The same, where the axioms that are no rules count too, if the tableau can take the query.
    pub fn with_axioms(self) -> Oracle {
        Oracle {
            is_whole: true,
            ..self
        }
    }

    /// What the tableau does for this query.
    pub fn scope(&self) -> Option<Scope> {
        let has_egds = !self.merging.is_empty();
        plan::scope(&self.theory, self.query(), has_egds, self.is_whole)
    }

    /// What the tableau is to find a model of.
    fn axioms(&self, scope: Scope, database: &Instance) -> Axioms {
        let ontology = self.theory.without_egds();
        let has_constraints = self
            .conditions
            .iter()
            .any(|(condition, _)| matches!(condition, Condition::Constraints));
        let mut axioms = match scope {
            Scope::Axioms => Axioms::of(ontology),
            Scope::Rules => Axioms {
                dependencies: ontology
                    .dependencies()
                    .filter(|it| has_constraints || !it.head().is_empty())
                    .collect(),
                ..Axioms::default()
            },
        };
        axioms.egds = self.theory.egds().to_vec();
        axioms.facts = match scope {
            Scope::Axioms => exact_facts(
                database.facts().filter(|fact| fact.pred != Pred::NAMED),
                &ontology.notes,
                &self.reasoner.symbols.read(),
            ),
            Scope::Rules => database.facts().collect(),
        };
        axioms
    }

    /// The same, for a database that is known to have a model.
    pub fn unchecked(mut self) -> Oracle {
        self.conditions.clear();
        self
    }

    /// The same, with the encoding of its rules at hand and the first turn for it.
    pub fn with_encoding(mut self, encoding: Encoding) -> Oracle {
        self.evaluator.tgds.set_encoding(encoding);
        self
    }

    /// Turns from an atomic query, or none, to the atomic query of a simple predicate.
    pub fn retarget(&mut self, pred: Pred) {
        self.evaluator.retarget(pred);
    }

    pub fn query(&self) -> &Ucq {
        &self.evaluator.tgds.omq.query
    }

    /// The rules that matter.
    pub fn rules(&self) -> &[Rule] {
        &self.evaluator.tgds.rules
    }

    /// The predicates whose facts can matter.
    pub fn reads(&self) -> Set<Pred> {
        let bodies = self
            .rules()
            .iter()
            .flat_map(|rule| rule.body())
            .chain(self.merging.iter().flat_map(Egd::body));
        self.query()
            .atoms()
            .chain(bodies)
            .map(|atom| atom.pred)
            .collect()
    }

    /// The steps that it is fair to count for setting it up.
    pub fn set_up(&self) -> usize {
        8 * self.rules().len()
    }

    /// The constants that a fresh one must differ from.
    pub fn constants(&self) -> impl Iterator<Item = Term> + '_ {
        self.theory.constants().chain(self.omq.query.constants())
    }

    pub fn ask(
        &self,
        database: &Arc<Instance>,
        goal: Goal<'_>,
        budget: &Budget,
    ) -> Result<Consequences, Box<Partial>> {
        self.ask_by(None, database, goal, budget)
    }

    /// As [`Oracle::ask`], for a caller that has no use for bounds that have not met.
    pub fn decide(
        &self,
        database: &Arc<Instance>,
        goal: Goal<'_>,
        budget: &Budget,
    ) -> Limited<Consequences> {
        self.ask(database, goal, budget)
            .map_err(|partial| partial.stop)
    }

    /// As [`Oracle::ask`], where the tgds are left to one strategy if that is given.
    pub fn ask_by(
        &self,
        only: Option<Strategy>,
        database: &Arc<Instance>,
        goal: Goal<'_>,
        budget: &Budget,
    ) -> Result<Consequences, Box<Partial>> {
        let named = self.names.as_ref().map(|names| {
            let terms = database
                .terms()
                .filter(|term| self.names_nulls || term.is_const());
            Arc::new(database.naming(terms.chain(names.iter().copied())))
        });
        let setting = Setting {
            reasoner: &self.reasoner,
            theory: &self.theory,
            database: named.as_ref().unwrap_or(database),
            only: None,
            keeps_proofs: matches!(goal, Goal::Derivation(_)),
        };
        let mut inquiries = vec![Inquiry::new(
            Setting { only, ..setting },
            &self.evaluator,
            goal,
        )];
        inquiries.extend(
            self.conditions
                .iter()
                .map(|(_, evaluator)| Inquiry::new(setting, evaluator, Goal::Answers)),
        );
        let mut asking = Asking {
            oracle: self,
            setting,
            inquiries,
            search: self
                .scope()
                .filter(|_| only.is_none() && goal.extent() != Extent::Facts)
                .map(|scope| Search::new(scope, goal, self.query())),
            violation: None,
        };
        let ended = asking.run(budget);
        let doubt = asking
            .search
            .as_ref()
            .and_then(Search::doubt)
            .filter(|_| asking.violation.is_none() && !asking.inquiries[0].has_tuple());
        let stop = match (ended, doubt) {
            (Ok(()), None) if asking.is_over() => return Ok(asking.consequences()),
            (Err(stop), _) if stop != Stop::Interrupt && asking.has_no_model() => {
                return Ok(asking.consequences());
            }
            (Err(stop), _) => stop,
            (Ok(()), doubt) => doubt.map_or(Stop::Steps, Stop::Doubt),
        };
        // A turn that has run out is followed by another, but after the last one all that was derived should show.
        if stop != Stop::Steps || matches!(goal, Goal::Answers) {
            let _ = asking.inquiries[0].read_off_chase(&budget.grace());
        }
        if asking.inquiries[0].has_tuple() && stop != Stop::Interrupt {
            return Ok(asking.consequences());
        }
        let upper = asking.inquiries[0].upper.take();
        Err(Box::new(Partial {
            lower: asking.consequences(),
            upper,
            stop,
        }))
    }

    /// Whether `answer` is entailed. It may hold nulls of the database.
    pub fn holds(&self, database: &Instance, answer: &[Term], budget: &Budget) -> Limited<bool> {
        // The chase may give a null of its own the number of one that the database lacks.
        let is_foreign =
            |term: &Term| term.is_null() && database.terms().all(|other| other != *term);
        if answer.iter().any(is_foreign) {
            return Ok(false);
        }
        Ok(self
            .decide(&Arc::new(database.clone()), Goal::Answer(answer), budget)?
            .holds())
    }

    /// A derivation of `answer` by the theory's own rules; `None` if it is not entailed, or only for want of a model.
    pub fn explain(
        &self,
        database: &Instance,
        answer: &[Term],
        budget: &Budget,
    ) -> Limited<Option<Explanation>> {
        let found = self.decide(
            &Arc::new(database.clone()),
            Goal::Derivation(answer),
            budget,
        )?;
        if found.explanation.is_none() {
            budget.poll()?;
        }
        Ok(found.explanation)
    }
}

/// The inquiry for the goal, and then one for each condition.
struct Asking<'a> {
    oracle: &'a Oracle,
    setting: Setting<'a>,
    inquiries: Vec<Inquiry<'a>>,
    search: Option<Search<'a>>,
    violation: Option<Violation>,
}

impl Asking<'_> {
    fn run(&mut self, budget: &Budget) -> Limited<()> {
        self.inquiries
            .iter_mut()
            .try_for_each(|inquiry| inquiry.make_plan(budget))?;
        let first = self
            .inquiries
            .iter()
            .map(Inquiry::first_turn)
            .max()
            .unwrap_or_default();
        schedule(self, first, budget)
    }

    fn is_over(&self) -> bool {
        let main = &self.inquiries[0];
        self.violation.is_some()
            || main.winner.is_some() && main.has_tuple()
            || self
                .inquiries
                .iter()
                .all(|inquiry| inquiry.winner.is_some())
                && !self.search.as_ref().is_some_and(Search::is_awaited)
    }

    /// Whether the axioms have no model. The rules still go on, to give their answers or to show a violation.
    fn has_no_model(&self) -> bool {
        self.search.as_ref().is_some_and(|search| {
            search.scope == Scope::Axioms && search.found == Some(tableau::Found::NoModel)
        })
    }

    fn work_on_model(&mut self, budget: &Budget) -> Limited<()> {
        let Some(search) = &mut self.search else {
            return Ok(());
        };
        let scope = search.scope;
        let axioms = || self.oracle.axioms(scope, self.setting.database);
        if search.work(
            axioms,
            &mut self.inquiries[0],
            &self.oracle.reasoner.symbols,
            budget,
        )? {
            for inquiry in &mut self.inquiries {
                inquiry.winner = Some(Strategy::Tableau);
                inquiry.upper = Some(inquiry.lower.clone());
                inquiry.model = None;
            }
        }
        Ok(())
    }

    fn condition(&self, at: usize) -> Option<&Condition> {
        Some(&self.oracle.conditions[at.checked_sub(1)?].0)
    }

    /// What one inquiry has found that leaves no model.
    fn violation_in(&self, at: usize, budget: &Budget) -> Option<Violation> {
        let inquiry = &self.inquiries[at];
        if let Some(clash) = &inquiry.clash {
            return Some(Violation::Clash(Box::new(clash.clone())));
        }
        match self.condition(at)? {
            Condition::Merges => None,
            Condition::Constraints => inquiry.has_tuple().then_some(Violation::Constraint),
            Condition::Equal(egd) => inquiry.lower.answers.rows().find_map(|sides| {
                let &constants = sides
                    .as_chunks()
                    .0
                    .iter()
                    .find(|[left, right]| left != right)?;
                let proof = self.derivation(at, sides, budget).unwrap_or_default();
                Some(Violation::Clash(Box::new(Clash {
                    egd: egd.clone(),
                    constants,
                    proof,
                })))
            }),
        }
    }

    /// The derivation of an answer of a condition, if proofs are wanted.
    fn derivation(&self, at: usize, answer: &[Term], budget: &Budget) -> Option<Proof> {
        let evaluator = &self.oracle.conditions[at - 1].1;
        let inquiries = vec![Inquiry::new(
            self.setting,
            evaluator,
            Goal::Derivation(answer),
        )];
        let mut asking = Asking {
            inquiries,
            search: None,
            violation: None,
            ..*self
        };
        self.setting
            .keeps_proofs
            .then(|| asking.run(budget))?
            .ok()?;
        Some(asking.inquiries.pop()?.explanation?.proof)
    }

    fn consequences(mut self) -> Consequences {
        let is_checked = self.inquiries[1..]
            .iter()
            .all(|inquiry| inquiry.winner.is_some());
        let by_search = self.has_no_model().then_some(Violation::Axioms);
        let main = self.inquiries.swap_remove(0);
        let first = main
            .plan
            .first()
            .map_or(Strategy::Chase, |planned| planned.0);
        Consequences {
            violation: self.violation.or(by_search),
            is_checked: is_checked && (main.is_merged || main.upper.is_some()),
            strategy: main.winner.unwrap_or(first),
            rules: main.rules(),
            images: main.images(),
            found: main.lower,
            explanation: main.explanation,
            model: main.model,
        }
    }
}

impl Tasks for Asking<'_> {
    type Task = (usize, Strategy);

    /// The egds come first, so that a clash is not hidden by an answer.
    fn tasks(&self) -> Vec<Self::Task> {
        let planned = |(at, inquiry): (usize, &Inquiry<'_>)| {
            Vec::from_iter(inquiry.plan.iter().map(|planned| (at, planned.0)))
        };
        let mut tasks = Vec::from_iter(self.inquiries.iter().enumerate().flat_map(planned));
        tasks.sort_by_key(|&(at, _)| {
            !matches!(
                self.condition(at),
                Some(Condition::Merges | Condition::Equal(_))
            )
        });
        tasks.extend(self.search.as_ref().map(|_| (0, Strategy::Tableau)));
        tasks
    }

    fn share(&self, (at, strategy): Self::Task) -> Option<Share> {
        let share = match strategy {
            Strategy::Tableau => self
                .search
                .as_ref()
                .filter(|search| search.found.is_none())
                .map(|_| Share::WHOLE),
            _ => self.inquiries[at].share(strategy),
        };
        share.filter(|_| !self.is_over())
    }

    fn work(&mut self, (at, strategy): Self::Task, _: u64, budget: &Budget) -> Limited<()> {
        if strategy == Strategy::Tableau {
            return self.work_on_model(budget);
        }
        let worked = self.inquiries[at].work(strategy, budget);
        self.violation = self.violation_in(at, budget);
        worked
    }
}
