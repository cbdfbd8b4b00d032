//! Homomorphisms between queries and between instances, and cores.

use smallvec::{SmallVec, smallvec};

use super::{Instance, Relation, find_match};
use crate::budget::{Budget, Limited};
use crate::logic::{Atom, Cq, Map, OrderedMap, OrderedSet, Term, components};

/// Up to this many atoms on each side, plain backtracking beats building indexes.
const SMALL: usize = 12;

type Binding = SmallVec<[Term; 16]>;

/// Extends `binding` to map `from` into `to`, leaving out the atom of `to` at `skip`.
/// The variables of `to` are plain values here.
fn extend(
    from: &[Atom],
    to: &[Atom],
    skip: Option<usize>,
    binding: &mut Binding,
    budget: &Budget,
) -> Limited<bool> {
    if from.len() <= SMALL && to.len() <= 2 * SMALL {
        return backtrack(from, to, skip, binding, budget);
    }
    budget.spend(to.len())?;
    let target = to
        .iter()
        .enumerate()
        .filter(|&(at, _)| Some(at) != skip)
        .map(|(_, atom)| atom.clone())
        .collect();
    let found = find_match(from, &target, binding.to_vec(), budget)?;
    Ok(found.map(|found| binding.copy_from_slice(&found)).is_some())
}

fn backtrack(
    from: &[Atom],
    to: &[Atom],
    skip: Option<usize>,
    binding: &mut [Term],
    budget: &Budget,
) -> Limited<bool> {
    let Some((atom, rest)) = from.split_first() else {
        return Ok(true);
    };
    budget.tick()?;
    let unbound: SmallVec<[usize; 4]> = atom
        .vars()
        .filter(|&var| binding[var] == Term::UNBOUND)
        .collect();
    for (at, image) in to.iter().enumerate() {
        if image.pred == atom.pred && Some(at) != skip {
            if atom.bind(&image.args, binding) && backtrack(rest, to, skip, binding, budget)? {
                return Ok(true);
            }
            unbound.iter().for_each(|&var| binding[var] = Term::UNBOUND);
        }
    }
    Ok(false)
}

fn map_query(from: &Cq, to: &Cq, budget: &Budget) -> Limited<Option<Binding>> {
    let mut binding: Binding = smallvec![Term::UNBOUND; from.var_count()];
    for (&term, &image) in from.head().iter().zip(to.head()) {
        match term.as_var() {
            Some(var) if binding[var] == Term::UNBOUND => binding[var] = image,
            _ if term.under(&binding) == image => {}
            _ => return Ok(None),
        }
    }
    Ok(extend(from.body(), to.body(), None, &mut binding, budget)?.then_some(binding))
}

/// A homomorphism from one CQ to another that sends head to head: the image of each variable.
pub fn homomorphism(from: &Cq, to: &Cq, budget: &Budget) -> Limited<Option<Vec<Term>>> {
    Ok(map_query(from, to, budget)?.map(SmallVec::into_vec))
}

/// Whether every answer of `specific` is one of `general`, on every database.
pub fn subsumes(general: &Cq, specific: &Cq, budget: &Budget) -> Limited<bool> {
    Ok(map_query(general, specific, budget)?.is_some())
}

/// The least equivalent subquery.
pub fn core(cq: Cq, budget: &Budget) -> Limited<Cq> {
    let body = cq.body();
    if body.len() <= SMALL
        && (1..body.len()).all(|at| body[..at].iter().all(|other| other.pred != body[at].pred))
    {
        return Ok(cq);
    }
    let kept = retract(body, cq.answer_vars(), cq.var_count(), budget)?;
    Ok(if kept.len() == body.len() {
        cq
    } else {
        cq.with_body(kept)
    })
}

/// Drops each atom that some endomorphism avoids. The variables below `fixed` stay put.
fn retract(atoms: &[Atom], fixed: usize, vars: usize, budget: &Budget) -> Limited<Vec<Atom>> {
    let mut atoms = atoms.to_vec();
    let identity: Binding = (0..vars)
        .map(|var| {
            if var < fixed {
                Term::var(var)
            } else {
                Term::UNBOUND
            }
        })
        .collect();
    let mut uses = Map::default();
    atoms
        .iter()
        .for_each(|atom| *uses.entry(atom.pred).or_insert(0) += 1);
    for at in (0..atoms.len()).rev() {
        if uses[&atoms[at].pred] > 1
            && extend(&atoms, &atoms, Some(at), &mut identity.clone(), budget)?
        {
            atoms.remove(at);
        }
    }
    Ok(atoms)
}

/// The facts that hold a term that `moves`, grouped by sharing those: a homomorphism can treat each group alone.
fn blocks(instance: &Instance, moves: impl Fn(Term) -> bool) -> Vec<Vec<Atom>> {
    let facts: Vec<Atom> = instance
        .facts()
        .filter(|fact| fact.args.iter().any(|&term| moves(term)))
        .collect();
    let groups = components(&facts, moves);
    groups
        .into_iter()
        .map(|group| group.into_iter().map(|at| facts[at].clone()).collect())
        .collect()
}

/// A homomorphism from some facts into an instance, as the image of each term that `moves`.
fn map_block(
    block: &[Atom],
    moves: impl Fn(Term) -> bool,
    to: &Instance,
    budget: &Budget,
) -> Limited<Option<Vec<(Term, Term)>>> {
    let mut nulls = OrderedSet::default();
    let mut thaw = |term: Term| {
        if moves(term) {
            Term::var(nulls.insert_full(term).0)
        } else {
            term
        }
    };
    let atoms: Vec<Atom> = block.iter().map(|fact| fact.map(&mut thaw)).collect();
    let found = find_match(&atoms, to, vec![Term::UNBOUND; nulls.len()], budget)?;
    Ok(found.map(|images| nulls.into_iter().zip(images).collect()))
}

/// A homomorphism between instances, as the image of each null. Constants stay put.
pub fn instance_homomorphism(
    from: &Instance,
    to: &Instance,
    budget: &Budget,
) -> Limited<Option<OrderedMap<Term, Term>>> {
    homomorphism_moving(from, to, Term::is_null, budget)
}

/// As [`instance_homomorphism`], where just the terms that `moves` accepts need not stay put.
pub fn homomorphism_moving(
    from: &Instance,
    to: &Instance,
    moves: impl Fn(Term) -> bool + Copy,
    budget: &Budget,
) -> Limited<Option<OrderedMap<Term, Term>>> {
    if from
        .facts()
        .any(|fact| !fact.args.iter().any(|&term| moves(term)) && !to.contains(&fact))
    {
        return Ok(None);
    }
    let mut images = OrderedMap::default();
    for block in blocks(from, moves) {
        let Some(found) = map_block(&block, moves, to, budget)? else {
            return Ok(None);
        };
        images.extend(found);
    }
    Ok(Some(images))
}

/// A homomorphism onto the core that leaves the core as it is: each null that moves, with its image.
pub fn retraction(instance: &Instance, budget: &Budget) -> Limited<Vec<[Term; 2]>> {
    let core = core_of_instance(instance, budget)?;
    let kept = core.domain();
    let moves = |term: Term| term.is_null() && !kept.contains(&term);
    let mut pairs = Vec::new();
    for block in blocks(instance, moves) {
        let images = map_block(&block, moves, &core, budget)?.expect("a core is a retract");
        pairs.extend(images.into_iter().map(<[Term; 2]>::from));
    }
    pairs.sort_unstable();
    Ok(pairs)
}

/// The least subinstance that the whole maps into.
pub fn core_of_instance(instance: &Instance, budget: &Budget) -> Limited<Instance> {
    let mut current = instance.clone();
    for mut block in blocks(instance, Term::is_null) {
        for at in (0..block.len()).rev() {
            let fact = &block[at];
            budget.spend(current.count(fact.pred))?;
            let relation = current.relation_mut(fact.pred);
            let mut rest = Relation::new(fact.pred.arity());
            relation
                .rows()
                .filter(|row| **row != *fact.args)
                .for_each(|row| rest.push_new(row));
            let whole = std::mem::replace(relation, rest);
            budget.spend(block.len() / 16)?;
            match map_block(&block, Term::is_null, &current, budget)? {
                Some(_) => drop(block.remove(at)),
                None => *current.relation_mut(block[at].pred) = whole,
            }
        }
    }
    Ok(current)
}
