//! The graph of rule dependencies: which rules can give another a new match.

use super::graph::{Graph, find_cycle};
use crate::budget::{Budget, Limited};
use crate::engine::RuleSet;
use crate::logic::{OrderedSet, Pred, Rule, Term, Tgd, Unifier};

/// Whether a piece of `user`'s body unifies with `maker`'s head, and so asks for more than `maker`'s body did.
fn depends(user: &Tgd, maker: &Tgd, budget: &Budget) -> Limited<bool> {
    let (body, offset) = (user.body(), maker.var_count());
    // Each entry has a unifier, the body atoms that it covers, and the one to cover next.
    let start = Unifier::new(offset + user.var_count());
    let (mut todo, mut starts) = (
        Vec::new(),
        (0..body.len())
            .rev()
            .map(|next| (start.clone(), Vec::new(), next)),
    );
    while let Some((unifier, mut piece, next)) = todo.pop().or_else(|| starts.next()) {
        budget.spend(1 + (unifier.len() + maker.head().len() / 4) / 16)?;
        piece.push(next);
        for head in maker
            .head()
            .iter()
            .filter(|head| head.pred == body[next].pred)
        {
            budget.spend(body.len() + unifier.len() / 64)?;
            let mut unifier = unifier.clone();
            // A new null equals no constant, no value of the body and no other new null.
            if !unifier.unify_atoms(head, &body[next], offset)
                || maker
                    .existentials()
                    .any(|var| unifier.find(Term::var(var)) != Term::var(var))
            {
                continue;
            }
            let is_new = |term: &Term| {
                term.as_var()
                    .is_some_and(|var| maker.existentials().contains(&var))
            };
            let image = |at: usize| unifier.apply(&body[at], offset);
            let held = |at: usize| {
                maker
                    .body()
                    .iter()
                    .any(|atom| unifier.apply(atom, 0) == image(at))
            };
            match (0..body.len())
                .find(|at| !piece.contains(at) && image(*at).args.iter().any(is_new))
            {
                Some(next) => todo.push((unifier, piece.clone(), next)),
                None if piece.iter().all(|&at| held(at)) => {}
                None => return Ok(true),
            }
        }
    }
    Ok(false)
}

/// The positions of the rules that depend on the one at `maker`, ascending.
pub fn dependents(rules: &RuleSet, maker: usize, budget: &Budget) -> Limited<Vec<usize>> {
    let maker = &rules.rules()[maker];
    let made: OrderedSet<Pred> = maker.head().iter().map(|atom| atom.pred).collect();
    let mut users: Vec<u32> = made
        .into_iter()
        .flat_map(|pred| rules.using(pred))
        .copied()
        .collect();
    users.sort_unstable();
    users.dedup();
    let mut found = Vec::new();
    for user in users.into_iter().map(|user| user as usize) {
        if depends(&rules.rules()[user], maker, budget)? {
            found.push(user);
        }
    }
    Ok(found)
}

/// The positions of some rules of which each can trigger the next, and the last the first.
pub fn dependency_cycle(rules: &[Rule], budget: &Budget) -> Limited<Option<Vec<usize>>> {
    let set = RuleSet::new(rules.to_vec());
    find_cycle(rules.len(), |maker| dependents(&set, maker, budget))
}

/// The positions of rules that have no such cycle, in levels: a rule can trigger only those of later levels.
pub fn dependency_levels(rules: &[Rule], budget: &Budget) -> Limited<Vec<Vec<usize>>> {
    let set = RuleSet::new(rules.to_vec());
    let mut edges = Vec::new();
    for maker in 0..rules.len() {
        let users = dependents(&set, maker, budget)?;
        edges.extend(users.into_iter().map(|user| (maker, user)));
    }
    Ok(Graph::new(rules.len(), edges).levels(|_| true))
}
