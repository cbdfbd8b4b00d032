//! The paper's algorithm XRewrite, one step at a time.
//!
//! Each new CQ is replaced by its core, without which the algorithm need not end on sticky rules.
//! The CQs are the nodes of the derivation graph, and the steps its edges.

mod moves;
mod normal;

use std::sync::Arc;

pub use moves::{Kind, Obstacle, Resolution, factorizable, obstacle};
pub use normal::NormalRule;

use crate::budget::{Budget, Limited};
use crate::engine::core;
use crate::logic::{Cq, Map, Omq, Pred, Symbols, Ucq};
use crate::paper::structure::Shapes;

/// A CQ of the paper's set `Q_REW`. The query's own disjuncts count as rewritings.
#[derive(Clone)]
pub struct Labelled {
    pub cq: Cq,
    pub kind: Kind,
}

/// One application of a rule to a set of atoms. CQs, rules and atoms are given by position.
#[derive(Clone)]
pub struct Step {
    pub kind: Kind,
    pub from: usize,
    pub rule: usize,
    pub atoms: Vec<usize>,
    /// The CQ that it gave.
    pub to: usize,
    /// False if that CQ was there already, up to renaming.
    pub new: bool,
}

/// The rules in normal form, indexed by head predicate.
struct Rules {
    all: Vec<NormalRule>,
    by_head: Map<Pred, Vec<usize>>,
}

impl Rules {
    /// The positions, from `from` on and ascending, of the rules whose head predicate is in a CQ.
    fn matching(&self, cq: &Cq, from: usize) -> impl Iterator<Item = usize> {
        let first = move |from: usize| {
            let lists = cq
                .body()
                .iter()
                .filter_map(|atom| self.by_head.get(&atom.pred));
            lists
                .filter_map(|list| list.get(list.partition_point(|&at| at < from)))
                .min()
                .copied()
        };
        std::iter::successors(first(from), move |&at| first(at + 1))
    }
}

/// A run of XRewrite in progress. Its state depends only on its OMQ and its number of steps.
#[derive(Clone)]
pub struct Trace {
    omq: Omq,
    rules: Arc<Rules>,
    cqs: Vec<Labelled>,
    shapes: Shapes,
    /// For each shape, the last CQ that has it.
    latest: Vec<usize>,
    steps: Vec<Step>,
    /// The CQs before this one are explored.
    explored: usize,
}

impl Trace {
    pub fn new(omq: Omq, symbols: &Symbols, budget: &Budget) -> Limited<Trace> {
        let all = normal::normalise(&omq, symbols, budget)?;
        let mut by_head = Map::<Pred, Vec<usize>>::default();
        all.iter()
            .enumerate()
            .for_each(|(at, rule)| by_head.entry(rule.head().pred).or_default().push(at));
        let (query, rules) = (omq.query.clone(), Arc::new(Rules { all, by_head }));
        let mut trace = Trace {
            omq,
            rules,
            cqs: Vec::new(),
            shapes: Shapes::default(),
            latest: Vec::new(),
            steps: Vec::new(),
            explored: 0,
        };
        for cq in query.disjuncts() {
            trace.add(cq.clone(), Kind::Rewriting, budget)?;
        }
        Ok(trace)
    }

    pub fn omq(&self) -> &Omq {
        &self.omq
    }

    pub fn rules(&self) -> &[NormalRule] {
        &self.rules.all
    }

    pub fn cqs(&self) -> &[Labelled] {
        &self.cqs
    }

    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    pub fn is_explored(&self, cq: usize) -> bool {
        cq < self.explored
    }

    /// Whether [`Trace::seek`] has found that no step is left.
    pub fn is_complete(&self) -> bool {
        self.explored == self.cqs.len()
    }

    /// Whether a CQ is a rewriting over the data schema.
    pub fn is_result(&self, cq: usize) -> bool {
        let Labelled { cq, kind } = &self.cqs[cq];
        *kind == Kind::Rewriting
            && cq
                .body()
                .iter()
                .all(|atom| self.omq.schema.contains(&atom.pred))
    }

    /// The rewritings over the data schema so far: sound at any time, and complete at the end.
    pub fn result(&self) -> Ucq {
        let kept = (0..self.cqs.len())
            .filter(|&cq| self.is_result(cq))
            .map(|cq| self.cqs[cq].cq.clone());
        Ucq::new(self.omq.query.arity(), kept.collect())
    }

    /// The unifier of the step at `at`, and its CQ before the core was taken.
    pub fn resolution(&self, at: usize) -> Resolution {
        let step = &self.steps[at];
        moves::resolve(
            &self.cqs[step.from].cq,
            &step.atoms,
            &self.rules()[step.rule],
            step.kind,
            at + 1,
        )
    }

    /// The positions of the rules whose head predicate is in a CQ, ascending.
    pub fn rules_for(&self, cq: &Cq) -> Vec<usize> {
        self.rules.matching(cq, 0).collect()
    }

    /// The next step's rule, kind and atoms. CQs that allow no more become explored.
    pub fn seek(&mut self, budget: &Budget) -> Limited<Option<(usize, Kind, Vec<usize>)>> {
        while let Some(Labelled { cq, .. }) = self.cqs.get(self.explored) {
            let last = self.steps.last().filter(|step| step.from == self.explored);
            for at in self.rules.matching(cq, last.map_or(0, |last| last.rule)) {
                let rule = &self.rules.all[at];
                let (kind, done) = match last.filter(|last| last.rule == at) {
                    Some(last) => (last.kind, &last.atoms[..]),
                    None => (Kind::Rewriting, &[][..]),
                };
                if kind == Kind::Rewriting
                    && let Some(set) = moves::next_applicable(cq, rule, done, budget)?
                {
                    return Ok(Some((at, kind, set)));
                }
                if let Some(set) = factorizable(cq, rule)
                    .into_iter()
                    .find(|set| kind == Kind::Rewriting || **set > *done)
                {
                    return Ok(Some((at, Kind::Factorization, set)));
                }
            }
            self.explored += 1;
        }
        Ok(None)
    }

    /// Takes steps until there are `total` of them, or none is left. After a stop the trace can go on.
    pub fn run_to(&mut self, total: usize, budget: &Budget) -> Limited<()> {
        while self.steps.len() < total
            && let Some((rule, kind, atoms)) = self.seek(budget)?
        {
            let (from, before) = (self.explored, self.cqs.len());
            let made = moves::resolve(
                &self.cqs[from].cq,
                &atoms,
                &self.rules()[rule],
                kind,
                self.steps.len() + 1,
            );
            let to = self.add(made.cq, kind, budget)?;
            self.steps.push(Step {
                kind,
                from,
                rule,
                atoms,
                to,
                new: to == before,
            });
        }
        Ok(())
    }

    /// The position of the core of `cq`, which is added unless it is there. A factorization does not stand in
    /// for a rewriting, since only rewritings reach the result.
    fn add(&mut self, cq: Cq, kind: Kind, budget: &Budget) -> Limited<usize> {
        let cq = core(cq, budget)?;
        let (shape, new) = self.shapes.insert(cq.clone(), |_| false, budget)?;
        if new {
            self.latest.push(self.cqs.len());
        } else if kind == Kind::Rewriting && self.cqs[self.latest[shape]].kind != kind {
            self.latest[shape] = self.cqs.len();
        } else {
            return Ok(self.latest[shape]);
        }
        self.cqs.push(Labelled { cq, kind });
        Ok(self.cqs.len() - 1)
    }
}
