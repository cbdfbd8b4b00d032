//! What is kept between commands: saturations, and the latest finished chases.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use super::Solution;
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Ontology, Set, Tgd, Theory};
use crate::methods::guarded::saturation::Saturation;
use crate::methods::regular::Local;

const SATURATIONS_KEPT: usize = 4;

/// A database chased to the end with some rules, which include all that they depend on.
pub struct Chased {
    ontology: Weak<Ontology>,
    database: Weak<Instance>,
    pub instance: Instance,
    /// The numbers of those rules.
    pub finished: Set<usize>,
}

/// A database on which no egd can fire any more.
struct Solved {
    theory: Weak<Theory>,
    database: Weak<Instance>,
    solution: Solution,
}

#[derive(Default)]
pub struct Cache {
    /// The most recently used comes last.
    saturations: Mutex<Vec<Arc<Saturation>>>,
    chased: Mutex<Option<Chased>>,
    solved: Mutex<Option<Solved>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Cache {
    /// A saturation of `local` and perhaps of other `allowed` rules, with the number of contexts that it took.
    /// It starts from the closest one that is kept.
    pub fn saturation(
        &self,
        local: &Local,
        allowed: &Set<Arc<Tgd>>,
        budget: &Budget,
    ) -> Limited<(Arc<Saturation>, usize)> {
        let rules = local.rules();
        let kept = lock(&self.saturations).clone();
        budget.spend(allowed.len() + kept.len() * rules.len() / 4)?;
        let rated = kept.into_iter().rev().map(|saturation| {
            let missing = rules
                .iter()
                .filter(|rule| !saturation.has(&rule.tgd))
                .count();
            (
                missing,
                saturation
                    .tgds()
                    .filter(|tgd| !allowed.contains(*tgd))
                    .count(),
                saturation,
            )
        });
        let closest = rated
            .filter(|&(missing, ..)| missing < rules.len())
            .min_by_key(|&(missing, foreign, _)| (missing, foreign));
        let (saturation, redone) = match &closest {
            Some((0, 0, exact)) => (exact.clone(), 0),
            _ => {
                let base = closest
                    .as_ref()
                    .map_or_else(Arc::default, |(.., base)| base.clone());
                let saturation = Arc::new(Saturation::new(
                    local,
                    |_| true,
                    &base,
                    |tgd| allowed.contains(tgd),
                    budget,
                )?);
                (saturation.clone(), saturation.redone)
            }
        };
        let mut kept = lock(&self.saturations);
        // A saturation that lost no rule on the way to this one is of no more use.
        if let Some((_, foreign, base)) = closest {
            kept.retain(|other| !Arc::ptr_eq(other, &base));
            kept.extend((foreign > 0).then_some(base));
        }
        kept.push(saturation.clone());
        let excess = kept.len().saturating_sub(SATURATIONS_KEPT);
        kept.drain(..excess);
        Ok((saturation, redone))
    }

    /// The chase of this very database under this very ontology, as far as earlier queries took it.
    pub fn take_chased(&self, ontology: &Arc<Ontology>, database: &Arc<Instance>) -> Chased {
        let (key, facts) = (Arc::downgrade(ontology), Arc::downgrade(database));
        let kept = lock(&self.chased)
            .take()
            .filter(|kept| kept.ontology.ptr_eq(&key) && kept.database.ptr_eq(&facts));
        kept.unwrap_or_else(|| Chased {
            ontology: key,
            database: facts,
            instance: (**database).clone(),
            finished: Set::default(),
        })
    }

    /// The solution for this very database under this very theory, if that is the one that is kept.
    pub fn solution(&self, theory: &Arc<Theory>, database: &Arc<Instance>) -> Option<Solution> {
        let mut kept = lock(&self.solved);
        kept.take_if(|kept| {
            kept.theory.as_ptr() != Arc::as_ptr(theory)
                || kept.database.as_ptr() != Arc::as_ptr(database)
        });
        kept.as_ref().map(|kept| kept.solution.clone())
    }

    pub fn keep_solution(
        &self,
        theory: &Arc<Theory>,
        database: &Arc<Instance>,
        solution: Solution,
    ) {
        *lock(&self.solved) = Some(Solved {
            theory: Arc::downgrade(theory),
            database: Arc::downgrade(database),
            solution,
        });
    }

    pub fn keep_chased(&self, chased: Chased) {
        *lock(&self.chased) = Some(chased);
    }
}
