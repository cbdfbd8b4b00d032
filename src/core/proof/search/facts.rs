//! A stack of facts with indexes, and matches of atoms in it.

use smallvec::SmallVec;

use crate::budget::{Budget, Limited, Stop};
use crate::logic::{Map, OrderedSet};
use crate::proof::syntax::*;

/// The place of a fact in the stack.
pub type FactId = usize;
pub type Premises = SmallVec<[FactId; 4]>;
/// The value of each variable that has one.
pub type Binding = SmallVec<[Option<Term>; 8]>;

pub fn unbound(width: u32) -> Binding {
    smallvec::smallvec![None; width as usize]
}

pub fn value(binding: &Binding, term: Term) -> Option<Term> {
    match term {
        Term::Var(var) => binding[var as usize],
        constant => Some(constant),
    }
}

/// `atom` under a binding of all its variables.
pub fn under(atom: &Atom, binding: &Binding) -> Atom {
    atom.map(|term| value(binding, term).expect("the variable is bound"))
}

/// Extends `binding` to send `atom` to `fact`. On failure it may be half extended.
pub fn bind(atom: &Atom, fact: &Atom, binding: &mut Binding) -> bool {
    let fits = |(&pattern, &term): (&Term, &Term)| match pattern {
        Term::Var(var) => *binding[var as usize].get_or_insert(term) == term,
        constant => constant == term,
    };
    atom.args.iter().zip(&fact.args).all(fits)
}

#[derive(Default)]
pub struct Facts {
    all: OrderedSet<Atom>,
    /// Whether a fact has a term that an equation has replaced. No match uses it.
    is_outdated: Vec<bool>,
    by_pred: Vec<Vec<FactId>>,
    by_term: Map<(Pred, Term), SmallVec<[FactId; 2]>>,
}

/// A search for the matches of some atoms. Equations among them are ignored.
pub struct Join<'a> {
    atoms: &'a [Atom],
    /// The fact of each atom that is matched.
    chosen: Premises,
    /// Matches that agree on these variables count as one.
    outputs: &'a [u32],
}

/// The most atoms of a join, which goes one call deeper for each.
pub const LONGEST: usize = 1_000;

const OPEN: FactId = FactId::MAX;
const SKIPPED: FactId = FactId::MAX - 1;

impl<'a> Join<'a> {
    pub fn new(atoms: &'a [Atom], outputs: &'a [u32]) -> Join<'a> {
        let state = |atom: &Atom| if atom.is_equation() { SKIPPED } else { OPEN };
        Join {
            atoms,
            chosen: atoms.iter().map(state).collect(),
            outputs,
        }
    }

    /// With one atom matched already.
    pub fn with(mut self, place: usize, fact: FactId) -> Join<'a> {
        self.chosen[place] = fact;
        self
    }
}

impl std::ops::Index<FactId> for Facts {
    type Output = Atom;

    fn index(&self, id: FactId) -> &Atom {
        &self.all[id]
    }
}

impl Facts {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn find(&self, fact: &Atom) -> Option<FactId> {
        self.all.get_index_of(fact)
    }

    pub fn has_pred(&self, pred: Pred) -> bool {
        !self.of(pred).is_empty()
    }

    pub fn is_current(&self, id: FactId) -> bool {
        !self.is_outdated[id]
    }

    pub fn set_outdated(&mut self, id: FactId, is_outdated: bool) {
        self.is_outdated[id] = is_outdated;
    }

    pub fn current(&self) -> impl Iterator<Item = (FactId, &Atom)> {
        let all = self.all.iter().enumerate();
        all.filter(|&(id, _)| self.is_current(id))
    }

    /// Adds a fact, and gives its place if it is new.
    pub fn push(&mut self, fact: Atom) -> Option<FactId> {
        let (id, is_new) = self.all.insert_full(fact);
        if !is_new {
            return None;
        }
        let fact = &self.all[id];
        if self.by_pred.len() <= fact.pred.index() {
            self.by_pred.resize(fact.pred.index() + 1, Vec::new());
        }
        self.by_pred[fact.pred.index()].push(id);
        // A unary atom with a known term is looked up whole.
        for &term in fact.args.iter().filter(|_| fact.args.len() > 1) {
            let list = self.by_term.entry((fact.pred, term)).or_default();
            if list.last() != Some(&id) {
                list.push(id);
            }
        }
        self.is_outdated.push(false);
        Some(id)
    }

    pub fn truncate(&mut self, length: usize) {
        while self.all.len() > length
            && let Some(fact) = self.all.pop()
        {
            self.by_pred[fact.pred.index()].pop();
            for &term in fact.args.iter().filter(|_| fact.args.len() > 1) {
                if let Some(list) = self.by_term.get_mut(&(fact.pred, term)) {
                    list.retain(|id| *id < self.all.len());
                }
            }
        }
        self.is_outdated.truncate(length);
    }

    fn of(&self, pred: Pred) -> &[FactId] {
        self.by_pred.get(pred.index()).map_or(&[], Vec::as_slice)
    }

    /// Some facts that include all which fit `atom`.
    fn candidates(&self, atom: &Atom, binding: &Binding) -> &[FactId] {
        let all = self.of(atom.pred);
        if all.len() <= 1 {
            return all;
        }
        let known = atom.args.iter().filter_map(|&term| value(binding, term));
        if known.clone().count() == atom.args.len() {
            let found = self.find(&under(atom, binding));
            let place = found.and_then(|id| all.binary_search(&id).ok());
            return place.map_or(&[], |place| &all[place..=place]);
        }
        let with = |term| self.by_term.get(&(atom.pred, term));
        let lists = known.map(|term| with(term).map_or(&[][..], |list| list));
        lists.min_by_key(|list| list.len()).unwrap_or(all)
    }

    /// Visits matches that extend `binding`: at least one for each value of the outputs. False if there is none.
    pub fn matches(
        &self,
        join: &mut Join<'_>,
        binding: &Binding,
        budget: &Budget,
        visit: &mut dyn FnMut(&Binding, &Premises),
    ) -> Limited<bool> {
        if join.atoms.len() > LONGEST {
            return Err(Stop::Steps);
        }
        let mut best: Option<(usize, &[FactId])> = None;
        for (place, atom) in join.atoms.iter().enumerate() {
            if join.chosen[place] != OPEN {
                continue;
            }
            budget.tick()?;
            let facts = self.candidates(atom, binding);
            if best.is_none_or(|(_, fewest)| facts.len() < fewest.len()) {
                best = Some((place, facts));
            }
            if facts.len() <= 1 {
                break;
            }
        }
        let Some((place, facts)) = best else {
            visit(binding, &join.chosen);
            return Ok(true);
        };
        let is_settled = (join.outputs.iter()).all(|&var| binding[var as usize].is_some());
        let mut is_found = false;
        for &id in facts.iter().filter(|&&id| self.is_current(id)) {
            budget.tick()?;
            let mut extended = binding.clone();
            if bind(&join.atoms[place], &self[id], &mut extended) {
                join.chosen[place] = id;
                is_found |= self.matches(join, &extended, budget, visit)?;
                if is_found && is_settled {
                    break;
                }
            }
        }
        join.chosen[place] = OPEN;
        Ok(is_found)
    }

    /// The facts of one match of `case` that extends `binding`. The first term of each equation is bound.
    pub fn satisfy(
        &self,
        case: &[Atom],
        binding: &Binding,
        budget: &Budget,
    ) -> Limited<Option<Premises>> {
        budget.tick()?;
        if !(case.iter()).all(|atom| atom.is_equation() || self.has_pred(atom.pred)) {
            return Ok(None);
        }
        let mut binding = binding.clone();
        binding.resize(binding.len().max(bound(case) as usize), None);
        for equation in case.iter().filter(|atom| atom.is_equation()) {
            let known = value(&binding, equation.args[0]);
            if let Term::Var(var) = equation.args[1] {
                binding[var as usize] = binding[var as usize].or(known);
            }
            if value(&binding, equation.args[1]) != known {
                return Ok(None);
            }
        }
        // Parts that share no unbound variable are matched one by one, so that a failure undoes no other.
        let mut premises: Premises = Join::new(case, &[]).chosen;
        while let Some(first) = premises.iter().position(|&state| state == OPEN) {
            let mut part: SmallVec<[usize; 4]> = smallvec::smallvec![first];
            let mut next = 0;
            while let Some(&place) = part.get(next) {
                next += 1;
                for var in (case[place].vars()).filter(|&var| binding[var as usize].is_none()) {
                    budget.spend(1 + case.len() / 8)?;
                    for other in 0..case.len() {
                        let is_linked = case[other].args.contains(&Term::Var(var));
                        if is_linked && premises[other] == OPEN && !part.contains(&other) {
                            part.push(other);
                        }
                    }
                }
            }
            let atoms: SmallVec<[Atom; 2]> = part.iter().map(|&at| case[at].clone()).collect();
            let mut record = |_: &Binding, facts: &Premises| {
                (part.iter().zip(facts)).for_each(|(&place, &id)| premises[place] = id);
            };
            if !self.matches(&mut Join::new(&atoms, &[]), &binding, budget, &mut record)? {
                return Ok(None);
            }
        }
        premises.retain(|id| *id != SKIPPED);
        Ok(Some(premises))
    }
}
