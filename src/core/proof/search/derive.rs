//! Finds the derivation of a sequent: it chases, splits on claims, and keeps only the steps that the end needs.

use std::collections::BTreeSet;

use super::chase::{Chase, Fired, Given, Mark, Reason, Rules};
use super::facts::{Binding, FactId, Join, Premises, unbound};
use crate::budget::{Budget, Limited};
use crate::logic::Map;
use crate::proof::syntax::*;

/// The most claims that one branch applies. The search goes one call deeper for each.
const MOST_SPLITS: usize = 400;

/// The claims that a derivation may apply.
#[derive(Default)]
pub struct Lemmas {
    /// The number of the first as an axiom.
    first: usize,
    sequents: Vec<Sequent>,
    about: Map<Pred, Vec<usize>>,
}

impl Lemmas {
    /// The claims follow the rules of `program` as axioms.
    pub fn new(program: &Program, claims: &[Claim]) -> Lemmas {
        let mut about = Map::<Pred, Vec<usize>>::default();
        for (number, claim) in claims.iter().enumerate() {
            about
                .entry(claim.atom.pred.left())
                .or_default()
                .push(number);
        }
        Lemmas {
            first: program.len(),
            sequents: claims.iter().map(Claim::sequent).collect(),
            about,
        }
    }
}

/// A derivation, and what it needs.
pub struct Derived {
    pub steps: Derivation,
    /// Atoms of the body, by their place among those that are no equations.
    pub assumptions: Vec<usize>,
    pub claims: Vec<usize>,
    /// Atoms of the claims' cases: the claim, the case, and the place as above.
    pub conclusions: Vec<[usize; 3]>,
}

struct Tree {
    /// The last comes first.
    fired: Vec<Fired>,
    end: End,
    /// The facts that it reads and does not give.
    needs: BTreeSet<FactId>,
}

enum End {
    Close(usize, Premises),
    Split(usize, Premises, Vec<Case>),
}

struct Case {
    number: usize,
    given: Given,
    /// The places in `given` that the tree needs.
    needed: Vec<usize>,
    tree: Tree,
}

/// An instance of a claim of which no case holds yet.
struct Split {
    claim: usize,
    binding: Binding,
    premises: Premises,
}

pub struct Deriver<'a> {
    pub rules: &'a Rules,
    pub lemmas: &'a Lemmas,
    pub chase: &'a mut Chase,
    pub budget: &'a Budget,
}

impl Deriver<'_> {
    pub fn derive(&mut self, goal: &Sequent) -> Limited<Option<Derived>> {
        let mut derived = Derived {
            steps: Vec::new(),
            assumptions: Vec::new(),
            claims: Vec::new(),
            conclusions: Vec::new(),
        };
        let Some(given) = (self.chase).start(self.rules, goal.fixed, &goal.body, self.budget)?
        else {
            return Ok(Some(derived));
        };
        let Some(mut tree) = self.search(goal, 0)? else {
            return Ok(None);
        };
        derived.assumptions = self.explain(&mut tree, 0, &given);
        self.write(&tree, &given, &mut Map::default(), 0, &mut derived);
        Ok(Some(derived))
    }

    fn search(&mut self, goal: &Sequent, splits: usize) -> Limited<Option<Tree>> {
        let mut is_closed = false;
        loop {
            if let Some((case, premises)) = self.chase.reached(goal, self.budget)? {
                let premises = self.originals(&premises);
                return Ok(Some(Tree {
                    fired: Vec::new(),
                    needs: premises.iter().copied().collect(),
                    end: End::Close(case, premises),
                }));
            }
            if !is_closed {
                self.chase.close(self.rules, self.budget)?;
                is_closed = true;
            } else if splits < MOST_SPLITS
                && let Some(split) = self.best_split()?
            {
                return self.split(goal, &split, splits + 1);
            } else if !self.chase.deepen(self.rules, self.budget)? {
                return Ok(None);
            }
        }
    }

    fn originals(&self, facts: &Premises) -> Premises {
        facts.iter().map(|&id| self.chase.original(id)).collect()
    }

    /// An instance on the oldest terms, so that each has its turn, and of those one with the fewest cases.
    fn best_split(&self) -> Limited<Option<Split>> {
        let facts = &self.chase.facts;
        let assumed = facts.current().filter(|(_, fact)| fact.pred.is_left());
        let preds: BTreeSet<Pred> = assumed.map(|(_, fact)| fact.pred).collect();
        self.budget.spend(facts.len() / 8)?;
        let assumed = facts.current().filter(|(_, fact)| fact.pred.is_left());
        let oldest = bound(assumed.map(|(_, fact)| fact));
        let mut instances = Vec::new();
        for &claim in (preds.iter().filter_map(|it| self.lemmas.about.get(it))).flatten() {
            let sequent = &self.lemmas.sequents[claim];
            let vars = Vec::from_iter(0..sequent.fixed);
            let mut keep = |binding: &Binding, premises: &Premises| {
                let newest = binding.iter().flatten().filter_map(|it| it.as_var()).max();
                let rank = (
                    !sequent.cases.is_empty(),
                    newest.filter(|&var| var >= oldest),
                    sequent.cases.len(),
                );
                let split = Split {
                    claim,
                    binding: binding.clone(),
                    premises: premises.clone(),
                };
                instances.push((rank, split));
            };
            let mut join = Join::new(&sequent.body, &vars);
            facts.matches(&mut join, &unbound(sequent.fixed), self.budget, &mut keep)?;
        }
        instances.sort_by_key(|&(rank, _)| rank);
        'instances: for (_, split) in instances {
            for case in &self.lemmas.sequents[split.claim].cases {
                if facts.satisfy(case, &split.binding, self.budget)?.is_some() {
                    continue 'instances;
                }
            }
            return Ok(Some(split));
        }
        Ok(None)
    }

    fn split(&mut self, goal: &Sequent, split: &Split, splits: usize) -> Limited<Option<Tree>> {
        let mark: Mark = self.chase.mark();
        let premises = self.originals(&split.premises);
        let mut needs: BTreeSet<FactId> = premises.iter().copied().collect();
        let mut cases = Vec::new();
        for (number, case) in self.lemmas.sequents[split.claim].cases.iter().enumerate() {
            if let Some(given) = self.chase.assume(case, &split.binding) {
                let has_merged = self.chase.has_merged_since(mark);
                let Some(mut tree) = self.search(goal, splits)? else {
                    return Ok(None);
                };
                let needed = self.explain(&mut tree, mark.facts, &given);
                if needed.is_empty() && !has_merged {
                    self.chase.back_to(mark);
                    return Ok(Some(tree));
                }
                needs.append(&mut tree.needs);
                cases.push(Case {
                    number,
                    given,
                    needed,
                    tree,
                });
            }
            self.chase.back_to(mark);
        }
        Ok(Some(Tree {
            fired: Vec::new(),
            end: End::Split(split.claim, premises, cases),
            needs,
        }))
    }

    /// Adds to `tree` the firings for the facts from `first` on that it needs. Gives the places of `given` that it needs.
    fn explain(&self, tree: &mut Tree, first: FactId, given: &Given) -> Vec<usize> {
        let mut needed = Vec::new();
        let mut latest = None;
        while let Some(&id) = tree.needs.last().filter(|&&id| id >= first) {
            tree.needs.remove(&id);
            match self.chase.reasons[id] {
                Reason::Fired(number) if latest != Some(number) => {
                    let fired = &self.chase.fired[number];
                    tree.needs.extend(&fired.premises);
                    tree.fired.push(fired.clone());
                    latest = Some(number);
                }
                Reason::Assumed => needed.extend(given.iter().position(|&it| it == Some(id))),
                Reason::Fired(_) | Reason::Copied(_) => {}
            }
        }
        needed
    }

    /// Writes the steps of `tree`, on a branch that has `count` facts and then gets `given`.
    fn write(
        &self,
        tree: &Tree,
        given: &Given,
        places: &mut Map<FactId, usize>,
        mut count: usize,
        out: &mut Derived,
    ) {
        let mut add = |given: &Given, places: &mut Map<FactId, usize>| {
            for id in given {
                places.extend(id.map(|id| (id, count)));
                count += 1;
            }
        };
        let step = |action, premises: &Premises, places: &Map<FactId, usize>| Step {
            action,
            facts: premises.iter().map(|id| places[id]).collect(),
        };
        add(given, places);
        for fired in tree.fired.iter().rev() {
            let action = Move::Apply(fired.axiom);
            out.steps.push(step(action, &fired.premises, places));
            add(&fired.gives, places);
        }
        match &tree.end {
            End::Close(case, premises) => {
                out.steps.push(step(Move::Close(*case), premises, places))
            }
            End::Split(claim, premises, cases) => {
                let action = Move::Apply(self.lemmas.first + claim);
                out.steps.push(step(action, premises, places));
                out.claims.push(*claim);
                for case in cases {
                    let atoms = case.needed.iter().map(|&at| [*claim, case.number, at]);
                    out.conclusions.extend(atoms);
                    self.write(&case.tree, &case.given, places, count, out);
                }
            }
        }
    }
}
