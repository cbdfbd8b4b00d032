//! The search for models: a hypertableau for OWL 2, and for unary and binary rules that are trees or regular chains.
//!
//! A refutation is always right. A model is one unless it comes with a [`Doubt`].
//!
//! All questions about one ontology share one graph. It starts as a model of the facts, and each question adds a root
//! to it, whose children borrow the trees of earlier ones. Only where a question clashes with a choice that was made for
//! the facts or for an earlier question does it get a graph of its own. `docs/methods/tableau.md` explains the method.

mod axioms;
mod compile;
mod model;
mod program;
mod search;
mod values;

use crate::budget::Doubt;
pub use axioms::{Axioms, Sentence, exact_facts, has_helpers, is_whole};
use compile::{Compiled, Questions, Row, compile};
pub use compile::{as_inclusions, is_answerable};
pub use model::{Element, Folded};
use program::{Name, Program};
use search::{End, Graph, Id, Search, Snapshot, Status};

use crate::budget::{Budget, Limited};
use crate::logic::{Concept, Map, OrderedMap, OrderedSet, Pred, Symbols, Term, Tuple, Ucq};

/// Whether there is a model of some kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Found {
    Model,
    NoModel,
    Unknown(Doubt),
}

impl Found {
    pub fn has_model(self) -> Option<bool> {
        match self {
            Found::Model => Some(true),
            Found::NoModel => Some(false),
            Found::Unknown(_) => None,
        }
    }
}

/// What holds in all models of some kind. Nothing else does if `found` is a model.
pub struct Certain<T> {
    pub found: Found,
    pub facts: Vec<T>,
}

/// A graph, and the search that was last run on it.
#[derive(Default)]
struct Attempt {
    graph: Graph,
    /// Where that search started, and the level below its choices.
    start: Snapshot,
    floor: u32,
    /// The level of its last choice, if it ended in a model.
    finished: Option<u32>,
}

impl Attempt {
    fn root(&self) -> Id {
        Id::new(self.start.nodes)
    }

    /// The first doubt that stands, with its place among all.
    fn doubt(&self) -> Option<(usize, Doubt)> {
        let mut all = self.graph.doubts.iter().enumerate();
        let (at, &(_, doubt)) =
            all.find(|(_, (id, _))| self.graph[*id].status != Status::Pruned)?;
        Some((at, doubt))
    }

    fn found(&self) -> Found {
        self.finished.map_or(Found::NoModel, |_| {
            self.doubt()
                .map_or(Found::Model, |(_, doubt)| Found::Unknown(doubt))
        })
    }

    fn names(&mut self, id: Id) -> Vec<Name> {
        let (id, _) = self.graph.resolve(id);
        self.graph[id].label.names().collect()
    }

    /// Whether a node has a name, and if so whether that rests on the question alone.
    fn certainty(&self, mut id: Id, name: Name) -> Option<bool> {
        let is_certain = |basis| {
            self.graph
                .bases
                .levels(basis)
                .all(|level| level == self.floor)
        };
        let mut is_same = true;
        loop {
            let held = self.graph[id]
                .holds(name)
                .map(|basis| is_same && is_certain(basis));
            match self.graph[id].status {
                Status::Merged(into, basis) if held != Some(true) => {
                    is_same &= is_certain(basis);
                    id = into;
                }
                _ => return held,
            }
        }
    }

    /// Makes room for another question. The last one's model stays if others can borrow from it, and it is in no way.
    fn clear(&mut self) {
        let has_lenders = self.graph.nodes[self.start.nodes..]
            .iter()
            .any(|node| node.parent.is_some() && node.status == Status::Awake);
        let is_harmless = || {
            self.graph.everywhere.len() == self.start.everywhere
                && self.doubt().is_none_or(|(at, _)| at < self.start.doubts)
                && !self.graph.has_merged_roots()
        };
        let kept = self.finished.filter(|_| has_lenders && is_harmless());
        self.finished = None;
        match kept {
            Some(level) => self.keep(level),
            None => self.graph.restore(&self.start),
        }
    }

    fn keep(&mut self, level: u32) {
        self.start = self.graph.freeze();
        self.floor = level + 1;
    }
}

/// The model of the facts that questions share.
enum Shared {
    NotYet,
    Inconsistent,
    Ready(Box<Attempt>),
}

pub struct Tableau {
    program: Program,
    goals: Vec<Option<Name>>,
    /// The place of each watched concept, by the name that its members get.
    watched: Map<Name, usize>,
    rows: Vec<Row>,
    shared: Shared,
    /// The graph of the last question, if it needed its own.
    own: Option<Attempt>,
}

/// A fact about the root of a question, or about the individual with a number.
type Fact = (Option<usize>, Name);

impl Tableau {
    /// A tableau that can be asked for counterexamples to `claims`, and which `watched` concepts are above a class.
    pub fn new(
        axioms: &Axioms,
        claims: &[Sentence],
        watched: &[Concept],
        symbols: &Symbols,
        budget: &Budget,
    ) -> Limited<Tableau> {
        Tableau::asking(
            axioms,
            Questions {
                claims,
                watched,
                query: None,
            },
            symbols,
            budget,
        )
    }

    /// A tableau that can be asked for the answers of a query that [`is_answerable`], or for one `tuple` of them.
    pub fn for_query(
        axioms: &Axioms,
        query: &Ucq,
        tuple: Option<&[Term]>,
        symbols: &Symbols,
        budget: &Budget,
    ) -> Limited<Tableau> {
        Tableau::asking(
            axioms,
            Questions {
                query: Some((query, tuple)),
                ..Questions::default()
            },
            symbols,
            budget,
        )
    }

    fn asking(
        axioms: &Axioms,
        questions: Questions<'_>,
        symbols: &Symbols,
        budget: &Budget,
    ) -> Limited<Tableau> {
        let Compiled {
            program,
            goals,
            watched,
            rows,
        } = compile(axioms, questions, symbols, budget)?;
        Ok(Tableau {
            program,
            goals,
            watched,
            rows,
            shared: Shared::NotYet,
            own: None,
        })
    }

    /// A search from the facts alone.
    fn afresh(
        &mut self,
        goal: Option<Name>,
        avoided: &[Fact],
        budget: &Budget,
    ) -> Limited<Attempt> {
        let mut attempt = Attempt {
            floor: 1,
            ..Attempt::default()
        };
        attempt.start.nodes = self.program.individuals.len().max(1);
        let avoided = Vec::from_iter(
            avoided
                .iter()
                .map(|&(number, name)| (number.map_or(attempt.root(), Id::new), name)),
        );
        let mut search = Search::new(&mut self.program, &mut attempt.graph, attempt.floor, budget);
        let end = search.run(
            |search| {
                search
                    .add_facts()
                    .and_then(|()| goal.map_or(Ok(()), |goal| search.add_goal(goal)))
            },
            &avoided,
        )?;
        attempt.finished = (end == End::Model).then(|| search.level());
        Ok(attempt)
    }

    /// Looks for a model in which something has the name `goal`. [`Tableau::last`] then has the outcome.
    fn search(
        &mut self,
        goal: Name,
        avoided: &[Fact],
        is_alone: bool,
        budget: &Budget,
    ) -> Limited<()> {
        self.own = None;
        if matches!(self.shared, Shared::NotYet) {
            let mut attempt = self.afresh(None, &[], budget)?;
            self.shared = attempt
                .finished
                .take()
                .map_or(Shared::Inconsistent, |level| {
                    attempt.keep(level);
                    Shared::Ready(attempt.into())
                });
        }
        let Shared::Ready(shared) = &mut self.shared else {
            return Ok(());
        };
        if !is_alone {
            shared.clear();
            let avoided = Vec::from_iter(
                avoided
                    .iter()
                    .map(|&(number, name)| (number.map_or(shared.root(), Id::new), name)),
            );
            let mut search =
                Search::new(&mut self.program, &mut shared.graph, shared.floor, budget);
            match search.run(|search| search.add_goal(goal), &avoided)? {
                End::Clash(Some(level)) if level < shared.floor => {}
                end => {
                    shared.finished = (end == End::Model).then(|| search.level());
                    return Ok(());
                }
            }
        }
        self.own = Some(self.afresh(Some(goal), avoided, budget)?);
        Ok(())
    }

    /// The graph of the last search, if that found a model.
    fn last(&mut self) -> Option<&mut Attempt> {
        let shared = if let Shared::Ready(shared) = &mut self.shared {
            Some(&mut **shared)
        } else {
            None
        };
        self.own
            .as_mut()
            .or(shared)
            .filter(|attempt| attempt.finished.is_some())
    }

    fn satisfy(&mut self, goal: Name, budget: &Budget) -> Limited<Found> {
        self.search(goal, &[], false, budget)?;
        Ok(self
            .last()
            .map_or(Found::NoModel, |attempt| attempt.found()))
    }

    /// Whether the axioms and facts have a model.
    pub fn consistency(&mut self, budget: &Budget) -> Limited<Found> {
        self.satisfy(Name::TOP, budget)
    }

    /// Whether there is a model in which the claim at this place fails.
    pub fn counterexample(&mut self, claim: usize, budget: &Budget) -> Limited<Found> {
        let goal = self.goals[claim];
        match goal {
            Some(goal) => self.satisfy(goal, budget),
            None if self.consistency(budget)? == Found::NoModel => Ok(Found::NoModel),
            None => Ok(Found::Unknown(Doubt::Shape)),
        }
    }

    /// Which of the facts of the last model hold in all. Each further model rules out many at once.
    fn sift(
        &mut self,
        goal: Name,
        mut open: Vec<Fact>,
        mut found: Found,
        budget: &Budget,
    ) -> Limited<Certain<Fact>> {
        let mut facts = Vec::new();
        let (mut is_alone, mut asked) = (false, None);
        while let Some(attempt) = self.last() {
            let mut undecided = Vec::new();
            for fact in open {
                match attempt.certainty(fact.0.map_or(attempt.root(), Id::new), fact.1) {
                    Some(true) => facts.push(fact),
                    Some(false) => undecided.push(fact),
                    None if found == Found::Model => found = attempt.found(),
                    None => {}
                }
            }
            if undecided.is_empty() {
                return Ok(Certain { found, facts });
            }
            // The first is decided, unless it rests on a choice of the shared model.
            is_alone |= asked.replace(undecided[0]) == Some(undecided[0]);
            open = undecided;
            self.search(goal, &open, is_alone, budget)?;
        }
        Ok(Certain {
            found: Found::NoModel,
            facts: Vec::new(),
        })
    }

    /// Those of the names that `is_open` accepts which every member of `class` has.
    fn above(
        &mut self,
        class: Pred,
        is_open: impl Fn(&Program, Name) -> bool,
        budget: &Budget,
    ) -> Limited<Certain<Fact>> {
        let goal = self
            .program
            .classes
            .get(&class)
            .copied()
            .unwrap_or(Name::TOP);
        let found = self.satisfy(goal, budget)?;
        let names = self
            .last()
            .map(|attempt| attempt.names(attempt.root()))
            .unwrap_or_default();
        let open = Vec::from_iter(
            names
                .into_iter()
                .filter(|&name| is_open(&self.program, name))
                .map(|name| (None, name)),
        );
        self.sift(goal, open, found, budget)
    }

    /// The classes that hold every member of `class`, but for those that are known to.
    pub fn superclasses(
        &mut self,
        class: Pred,
        is_known: impl Fn(Pred) -> bool,
        budget: &Budget,
    ) -> Limited<Certain<Pred>> {
        let is_open = |program: &Program, name| {
            program
                .meaning(name)
                .class
                .is_some_and(|other| other != class && !is_known(other))
        };
        let Certain { found, facts } = self.above(class, is_open, budget)?;
        Ok(Certain {
            found,
            facts: facts
                .into_iter()
                .filter_map(|(_, name)| self.program.meaning(name).class)
                .collect(),
        })
    }

    /// The same for the watched concepts, by their places.
    pub fn watched_above(
        &mut self,
        class: Pred,
        is_known: impl Fn(usize) -> bool,
        budget: &Budget,
    ) -> Limited<Certain<usize>> {
        let watched = std::mem::take(&mut self.watched);
        let certain = self.above(
            class,
            |_, name| watched.get(&name).is_some_and(|&at| !is_known(at)),
            budget,
        );
        self.watched = watched;
        certain.map(|Certain { found, facts }| Certain {
            found,
            facts: facts
                .into_iter()
                .map(|(_, name)| self.watched[&name])
                .collect(),
        })
    }

    /// Takes out those facts of the last model that follow from one class which their individual is certain to have.
    /// Many answers that need cases need the same, and one search then serves them all.
    fn by_class(&mut self, open: &mut Vec<Fact>, budget: &Budget) -> Limited<Vec<Fact>> {
        let is_class = Vec::from_iter(
            self.program
                .meanings
                .iter()
                .map(|meaning| meaning.class.is_some()),
        );
        let mut sharing = OrderedMap::<[Name; 2], Vec<Fact>>::default();
        let Some(attempt) = self.last() else {
            return Ok(Vec::new());
        };
        for &(number, name) in open.iter() {
            let Some(id) = number
                .map(Id::new)
                .filter(|&id| attempt.certainty(id, name) == Some(false))
            else {
                continue;
            };
            for class in attempt
                .names(id)
                .into_iter()
                .filter(|class| is_class[class.index()])
            {
                budget.tick()?;
                if attempt.certainty(id, class) == Some(true) {
                    sharing
                        .entry([class, name])
                        .or_default()
                        .push((number, name));
                }
            }
        }
        sharing.retain(|_, facts| facts.len() > 1);
        let mut proven = OrderedSet::default();
        for (&[class, name], facts) in &sharing {
            let found = self.satisfy(class, budget)?;
            if !self
                .sift(class, vec![(None, name)], found, budget)?
                .facts
                .is_empty()
            {
                proven.extend(facts.iter().copied());
            }
        }
        open.retain(|fact| !proven.contains(fact));
        self.consistency(budget)?;
        Ok(proven.into_iter().collect())
    }

    /// The answers of the query, but for those that are known.
    pub fn answers(
        &mut self,
        is_known: impl Fn(&[Term]) -> bool,
        budget: &Budget,
    ) -> Limited<Certain<Tuple>> {
        let mut found = self.consistency(budget)?;
        if found == Found::Model && self.rows.iter().any(|row| row.name.is_none()) {
            found = Found::Unknown(Doubt::Shape);
        }
        let mut tuples = Map::<Name, Vec<Tuple>>::default();
        for Row { tuple, name } in &self.rows {
            name.iter()
                .for_each(|&name| tuples.entry(name).or_default().push(tuple.clone()));
        }
        let individuals = self.program.individuals.clone();
        let answers = |(number, name): Fact| {
            let fitting = tuples
                .get(&name)
                .into_iter()
                .flatten()
                .filter(move |tuple| tuple.iter().any(|term| term.is_var()) == number.is_some());
            let member = number.map(|number| individuals[number]);
            fitting.map(move |tuple| {
                Tuple::from_iter(
                    tuple
                        .iter()
                        .map(|&term| member.filter(|_| term.is_var()).unwrap_or(term)),
                )
            })
        };
        let mut open = Vec::new();
        if let Some(attempt) = self.last() {
            for number in (0..individuals.len())
                .filter(|&at| individuals[at].is_const())
                .map(Some)
                .chain([None])
            {
                let names = attempt.names(number.map_or(attempt.root(), Id::new));
                budget.spend(names.len())?;
                open.extend(
                    names
                        .into_iter()
                        .map(|name| (number, name))
                        .filter(|&fact| answers(fact).any(|answer| !is_known(&answer))),
                );
            }
        }
        let by_class = self.by_class(&mut open, budget)?;
        let Certain { found, mut facts } = self.sift(Name::TOP, open, found, budget)?;
        facts.extend(by_class);
        Ok(Certain {
            found,
            facts: facts.into_iter().flat_map(answers).collect(),
        })
    }

    /// The model that the last question found, from its root. With `is_whole`, also all that the other roots lead to.
    pub fn model(&mut self, is_whole: bool) -> Option<Folded> {
        self.last()?;
        let shared = if let Shared::Ready(shared) = &mut self.shared {
            Some(&mut **shared)
        } else {
            None
        };
        let attempt = self.own.as_mut().or(shared)?;
        let others = attempt
            .graph
            .ids()
            .filter(|&id| is_whole && attempt.graph[id].parent.is_none());
        let starts = Vec::from_iter([attempt.root()].into_iter().chain(others));
        Some(Folded::of(&mut attempt.graph, &self.program, starts))
    }
}
