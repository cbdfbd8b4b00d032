//! Semi-naive bottom-up evaluation: Datalog, and the restricted chase of tgds and egds a round at a time.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::folding::Folding;
use super::merging::Merging;
use super::parallel::Window;
use super::relation::WAITING;
use super::{Cause, Clash, Instance, Plan, Proof};
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Egd, Map, Pred, Rule, Term, Tuple};

/// Once a rule has this many more matches waiting than its body has facts,
/// those that add nothing are dropped as they are found.
const FILTER_FROM: usize = 1 << 18;
/// The same for one piece of a large join.
const PIECE_FILTER_FROM: usize = 1 << 15;
/// Up to this many atoms, a body is scanned from the start each time that its rule is woken.
const SHORT_BODY: usize = 16;

/// Rules indexed by body predicate, so that a run on a few facts touches only the rules that they wake.
#[derive(Debug, Default)]
pub struct RuleSet {
    rules: Vec<Rule>,
    by_body: Map<Pred, Vec<u32>>,
    bodiless: Vec<u32>,
    egds: Vec<Egd>,
}

impl RuleSet {
    pub fn new(rules: Vec<Rule>) -> RuleSet {
        let mut set = RuleSet::default();
        for (at, rule) in rules.iter().enumerate() {
            if rule.body().is_empty() {
                set.bodiless.push(at as u32);
            }
            for atom in rule.body() {
                let users = set.by_body.entry(atom.pred).or_default();
                if users.last() != Some(&(at as u32)) {
                    users.push(at as u32);
                }
            }
        }
        RuleSet { rules, ..set }
    }

    pub fn with_egds(self, egds: Vec<Egd>) -> RuleSet {
        RuleSet { egds, ..self }
    }

    pub fn egds(&self) -> &[Egd] {
        &self.egds
    }

    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The positions of the rules with `pred` in their body.
    pub fn using(&self, pred: Pred) -> &[u32] {
        self.by_body.get(&pred).map_or(&[], Vec::as_slice)
    }
}

#[derive(Default)]
struct Progress {
    queued: bool,
    /// How many atoms at the start of a long body are known to have facts.
    filled: u32,
    /// For each body atom, how many rows the rule has already joined.
    seen: SmallVec<[u32; 4]>,
}

/// A run of some rules on an instance. Egds and full rules are exhausted before each round of existential
/// rules, which fire only where their head does not hold yet. A stopped run keeps sound facts, and can go on.
pub struct Fixpoint<'a> {
    rules: &'a RuleSet,
    instance: Instance,
    size: usize,
    progress: Map<u32, Progress>,
    full: VecDeque<u32>,
    existential: VecDeque<u32>,
    /// The existential rules that the present round has yet to apply.
    in_round: VecDeque<u32>,
    next_null: Option<usize>,
    /// The rule and binding that first gave each derived fact, when proofs are wanted.
    origins: Option<Map<Atom, (u32, Tuple)>>,
    folding: Option<Folding>,
    merging: Option<Box<Merging<'a>>>,
}

impl<'a> Fixpoint<'a> {
    pub fn new(rules: &'a RuleSet, instance: Instance) -> Self {
        let preds: Vec<Pred> = instance.preds().collect();
        let merging =
            (!rules.egds.is_empty()).then(|| Box::new(Merging::new(&rules.egds, &instance)));
        let mut run = Fixpoint {
            rules,
            size: instance.len(),
            instance,
            progress: Map::default(),
            full: VecDeque::new(),
            existential: VecDeque::new(),
            in_round: VecDeque::new(),
            merging,
            next_null: None,
            origins: None,
            folding: None,
        };
        rules.bodiless.iter().for_each(|&rule| run.enqueue(rule));
        preds.into_iter().for_each(|pred| run.wake(pred));
        run
    }

    /// Makes the run remember how it derives each fact.
    pub fn with_proofs(mut self) -> Self {
        if let Some(merging) = &mut self.merging {
            merging.keep_proofs();
        }
        Fixpoint {
            origins: Some(Map::default()),
            ..self
        }
    }

    /// Makes the run reuse nulls, so that it ends in a finite model. The model is closer to the chase the more
    /// steps of a null's history the run remembers.
    pub fn folded(self, memory: usize) -> Self {
        Fixpoint {
            folding: Some(Folding::new(memory)),
            ..self
        }
    }

    /// Tells the run that the instance already satisfies some rules, and all that they depend on.
    pub fn skipping(mut self, is_satisfied: impl Fn(&Rule) -> bool) -> Self {
        let rules = &self.rules.rules;
        self.full.retain(|&at| !is_satisfied(&rules[at as usize]));
        self.existential
            .retain(|&at| !is_satisfied(&rules[at as usize]));
        self
    }

    /// The facts so far. With egds some may hold a null that has been replaced; [`Fixpoint::current`] has none of those.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// The number of facts. Unlike [`Instance::len`], it takes constant time.
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn current(&self) -> Instance {
        match &self.merging {
            Some(merging) => merging.current(&self.instance),
            None => self.instance.clone(),
        }
    }

    pub fn into_instance(self) -> Instance {
        match &self.merging {
            Some(merging) => merging.current(&self.instance),
            None => self.instance,
        }
    }

    /// What the egds have made of a term.
    pub fn image(&self, term: Term) -> Term {
        self.merging
            .as_ref()
            .map_or(term, |merging| merging.image(term))
    }

    /// The egd that has ended the run by equating two constants.
    pub fn clash(&self) -> Option<Clash> {
        let failure = self.merging.as_ref()?.failure.as_ref()?;
        Some(Clash {
            egd: failure.egd.clone(),
            constants: failure.constants,
            proof: self.proof(failure.premises.iter().cloned()),
        })
    }

    /// Runs until nothing is left to do.
    pub fn run(&mut self, budget: &Budget) -> Limited<()> {
        while !self.round(budget)? {}
        Ok(())
    }

    /// Applies the waiting existential rules once, unless egds or full rules wait, and then exhausts those.
    /// True if the instance is now a model, or there is a [`Fixpoint::clash`].
    pub fn round(&mut self, budget: &Budget) -> Limited<bool> {
        let egds_wait = self
            .merging
            .as_ref()
            .is_some_and(|merging| merging.waiting(&self.instance).is_some());
        if self.in_round.is_empty() && self.full.is_empty() && !egds_wait {
            std::mem::swap(&mut self.in_round, &mut self.existential);
        }
        while let Some(rule) = self.in_round.pop_front() {
            self.apply(rule, budget)?;
        }
        loop {
            if self.merge(budget)? {
                return Ok(true);
            }
            let Some(rule) = self.full.pop_front() else {
                return Ok(self.existential.is_empty());
            };
            self.apply(rule, budget)?;
        }
    }

    /// Applies the egds. True if one has failed.
    fn merge(&mut self, budget: &Budget) -> Limited<bool> {
        let Some(merging) = &mut self.merging else {
            return Ok(false);
        };
        let applied = merging.apply(&mut self.instance, budget);
        let has_failed = merging.failure.is_some();
        let mut grown = std::mem::take(&mut merging.grown);
        self.size += grown.len();
        grown.sort_unstable();
        grown.dedup();
        grown.into_iter().for_each(|pred| self.wake(pred));
        applied.map(|()| has_failed)
    }

    /// The derivation of facts that the run holds. Without [`Fixpoint::with_proofs`] they are all leaves.
    pub fn proof(&self, facts: impl IntoIterator<Item = Atom>) -> Proof {
        Proof::trace_causes(facts, |fact| self.origin(fact))
    }

    /// What first gave a fact, and from which facts.
    pub fn origin(&self, fact: &Atom) -> Option<(Cause, Vec<Atom>)> {
        let Some((rule, binding)) = self.origins.as_ref()?.get(fact) else {
            return self.merging.as_ref()?.origin(fact);
        };
        let rule = &self.rules.rules[*rule as usize];
        let premises = rule.body().iter().map(|atom| atom.under(binding)).collect();
        Some((Cause::Rule(rule.clone()), premises))
    }

    /// Queues the rules that read `pred`, which has new facts, unless another predicate of their body has none.
    fn wake(&mut self, pred: Pred) {
        for &at in self.rules.using(pred) {
            let body = self.rules.rules[at as usize].body();
            let has_facts = |atom: &Atom| atom.pred == pred || self.instance.count(atom.pred) > 0;
            let ready = if body.len() <= SHORT_BODY {
                body.iter().all(has_facts)
            } else {
                let filled = &mut self.progress.entry(at).or_default().filled;
                *filled += body[*filled as usize..]
                    .iter()
                    .take_while(|atom| has_facts(atom))
                    .count() as u32;
                *filled as usize == body.len()
            };
            if ready {
                self.enqueue(at);
            }
        }
    }

    fn enqueue(&mut self, rule: u32) {
        if !std::mem::replace(&mut self.progress.entry(rule).or_default().queued, true) {
            let full = self.rules.rules[rule as usize].is_full();
            if full {
                &mut self.full
            } else {
                &mut self.existential
            }
            .push_back(rule);
        }
    }

    /// Applies a rule. If the budget ends first, the rule waits again with the rows that it had seen.
    fn apply(&mut self, at: u32, budget: &Budget) -> Limited<()> {
        let progress = self.progress.entry(at).or_default();
        progress.queued = false;
        let seen = std::mem::take(&mut progress.seen);
        self.fire(at, &seen, budget).inspect_err(|_| {
            self.progress.entry(at).or_default().seen = seen.clone();
            self.enqueue(at);
            self.rules.rules[at as usize]
                .head()
                .iter()
                .for_each(|atom| self.wake(atom.pred));
        })
    }

    fn fire(&mut self, at: u32, seen: &[u32], budget: &Budget) -> Limited<()> {
        let rule = &self.rules.rules[at as usize];
        let kept = if self.origins.is_some() {
            rule.universals().collect()
        } else {
            rule.frontier()
        };
        let (mut values, count) = self.new_matches(at, seen, &kept, budget)?;
        if let Some(merging) = &self.merging {
            values
                .iter_mut()
                .for_each(|term| *term = merging.image(*term));
        }
        if count == 0 {
            return Ok(());
        }
        let before: SmallVec<[usize; 4]> = rule
            .head()
            .iter()
            .map(|atom| self.instance.count(atom.pred))
            .collect();
        let matches = (0..count).map(|n| &values[n * kept.len()..][..kept.len()]);
        if rule.is_full() && self.origins.is_none() {
            self.insert_heads(rule, &kept, matches, budget)?;
        } else {
            self.fire_each(at, &kept, matches, budget)?;
        }
        for (atom, before) in rule.head().iter().zip(before) {
            if self.instance.count(atom.pred) > before {
                budget.spend(self.rules.using(atom.pred).len() / 64)?;
                self.wake(atom.pred);
            }
        }
        Ok(())
    }

    /// The values of the `kept` variables, end to end, in the matches that use a row the rule has not seen.
    fn new_matches(
        &mut self,
        at: u32,
        seen: &[u32],
        kept: &[usize],
        budget: &Budget,
    ) -> Limited<(Vec<Term>, usize)> {
        let rule = &self.rules.rules[at as usize];
        let (body, instance) = (rule.body(), &self.instance);
        budget.spend(1 + body.len())?;
        let sizes: SmallVec<[u32; 4]> = body
            .iter()
            .map(|atom| instance.count(atom.pred) as u32)
            .collect();
        self.progress.entry(at).or_default().seen = sizes.clone();
        let filter_from = FILTER_FROM + sizes.iter().map(|&size| size as usize).sum::<usize>();
        let gather = |plan: &Plan,
                      window: Window<'_>,
                      filter_from,
                      found: &mut (Vec<Term>, usize),
                      budget: &Budget| {
            let mut binding = SmallVec::<[Term; 16]>::from_elem(Term::UNBOUND, rule.var_count());
            let run = plan.run_within(instance, window, &mut binding, budget, |binding| {
                let holds = || {
                    rule.is_full()
                        && rule
                            .head()
                            .iter()
                            .all(|atom| instance.contains(&atom.under(binding)))
                };
                if found.1 < filter_from || !holds() {
                    found.0.extend(kept.iter().map(|&var| binding[var]));
                    found.1 += 1;
                }
                ControlFlow::Continue(())
            });
            run.map(drop)
        };
        let (frontier, mut found) = (rule.frontier(), (Vec::new(), 0));
        let mut join = |first, window: Window<'_>| {
            let plan = Plan::new(
                body,
                |_| false,
                |var| frontier.binary_search(&var).is_ok(),
                first,
                instance,
            );
            if !plan.is_large(instance, window) {
                return gather(&plan, window, filter_from, &mut found, budget);
            }
            let piece = |window: Window<'_>, budget: &Budget| {
                let mut found = (Vec::new(), 0);
                gather(&plan, window, PIECE_FILTER_FROM, &mut found, budget).map(|()| found)
            };
            plan.in_pieces(instance, window, budget, piece, |(values, count)| {
                found.0.extend(values);
                found.1 += count;
            })
        };
        if seen.is_empty() {
            join(None, &|_| 0..usize::MAX)?;
        }
        for new in (0..seen.len()).filter(|&atom| seen[atom] < sizes[atom]) {
            let window = |atom: usize| match atom.cmp(&new) {
                std::cmp::Ordering::Less => 0..seen[atom] as usize,
                std::cmp::Ordering::Equal => seen[atom] as usize..usize::MAX,
                std::cmp::Ordering::Greater => 0..usize::MAX,
            };
            join(Some(new), &window)?;
        }
        Ok(found)
    }

    fn insert_heads<'v>(
        &mut self,
        rule: &Rule,
        kept: &[usize],
        matches: impl Iterator<Item = &'v [Term]> + Clone,
        budget: &Budget,
    ) -> Limited<()> {
        for atom in rule.head() {
            let template = atom.map(|term| {
                term.as_var()
                    .map_or(term, |var| Term::var(kept.partition_point(|&k| k < var)))
            });
            let relation = self.instance.relation_mut(atom.pred);
            // Distinct matches give distinct facts if the atom has every variable.
            let distinct = relation.is_empty()
                && self.merging.is_none()
                && rule.universals().all(|var| atom.has(Term::var(var)));
            let (before, mut waiting) = (relation.len(), Vec::new());
            for values in matches.clone() {
                budget.tick()?;
                waiting.extend(template.args.iter().map(|term| term.under(values)));
                if distinct {
                    relation.push_new(&waiting);
                } else if waiting.is_empty() {
                    relation.insert(&[]);
                } else if waiting.len() >= WAITING {
                    relation.extend(&waiting);
                } else {
                    continue;
                }
                waiting.clear();
            }
            if !waiting.is_empty() {
                relation.extend(&waiting);
            }
            self.size += relation.len() - before;
        }
        Ok(())
    }

    fn fire_each<'v>(
        &mut self,
        at: u32,
        kept: &[usize],
        matches: impl Iterator<Item = &'v [Term]>,
        budget: &Budget,
    ) -> Limited<()> {
        let rule = &self.rules.rules[at as usize];
        let head = Plan::new(
            rule.head(),
            |var| rule.universals().contains(&var),
            |_| false,
            None,
            &self.instance,
        );
        // The first fact of a firing is new if it holds a fresh null.
        let invents = rule
            .head()
            .first()
            .is_some_and(|atom| atom.args.iter().any(|&term| rule.is_existential(term)));
        let mut binding = vec![Term::UNBOUND; rule.var_count()];
        for values in matches {
            kept.iter()
                .zip(values)
                .for_each(|(&var, &value)| binding[var] = value);
            if head.run(&self.instance, &mut binding, budget, |_| {
                ControlFlow::Break(())
            })? {
                continue;
            }
            if !rule.is_full() {
                let (next, count) = (
                    self.next_null
                        .get_or_insert_with(|| self.instance.next_null()),
                    rule.existentials().len(),
                );
                let first = self.folding.as_mut().map_or(*next, |folding| {
                    folding.first_null(at, values, count, *next)
                });
                budget.spend(
                    self.folding
                        .as_ref()
                        .map_or(0, |folding| 4 * folding.memory()),
                )?;
                *next = (*next).max(first + count);
                rule.existentials()
                    .zip(first..)
                    .for_each(|(var, null)| binding[var] = self.image(Term::null(null)));
            }
            for (position, atom) in rule.head().iter().enumerate() {
                let (fact, is_new) = (
                    atom.under(&binding),
                    invents && position == 0 && self.folding.is_none(),
                );
                let relation = self.instance.relation_mut(fact.pred);
                if is_new {
                    relation.push_new(&fact.args);
                }
                if is_new || relation.insert(&fact.args) {
                    self.size += 1;
                    if let Some(origins) = &mut self.origins {
                        origins.insert(fact, (at, binding[..].into()));
                        budget.spend(binding.len() / 64)?;
                    }
                }
            }
        }
        Ok(())
    }
}
