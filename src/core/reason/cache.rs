//! What is kept between commands: saturations, and the latest finished chases.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Ontology, Set, Tgd, Theory};
use crate::methods::guarded::saturation::{Saturation, Unfinished};
use crate::methods::regular::Local;

const SATURATIONS_KEPT: usize = 4;

/// A database chased to the end with some rules, which include all that they depend on.
struct Chased {
    ontology: Weak<Ontology>,
    database: Weak<Instance>,
    instance: Instance,
    /// The numbers of those rules.
    finished: Set<usize>,
}

/// A database chased until some of a theory's egds can fire no more.
struct Merged {
    theory: Weak<Theory>,
    /// How many those are.
    egds: usize,
    database: Weak<Instance>,
    facts: Arc<Instance>,
}

#[derive(Default)]
pub struct Cache {
    /// The most recently used comes last.
    saturations: Mutex<Vec<Arc<Saturation>>>,
    chased: Mutex<Option<Chased>>,
    merged: Mutex<Option<Merged>>,
    /// The latest database that was found to have a model under the egds of a theory.
    checked: Mutex<(Weak<Theory>, Weak<Instance>)>,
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
        unfinished: &Mutex<Option<Unfinished>>,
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
                    &mut lock(unfinished),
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

    /// The chase of this very database under this very ontology, with the rules that earlier queries took to the end.
    pub fn take_chased(
        &self,
        ontology: &Arc<Ontology>,
        database: &Arc<Instance>,
    ) -> Option<(Instance, Set<usize>)> {
        let kept = lock(&self.chased).take()?;
        let is_same = kept.ontology.as_ptr() == Arc::as_ptr(ontology)
            && kept.database.as_ptr() == Arc::as_ptr(database);
        is_same.then_some((kept.instance, kept.finished))
    }

    pub fn keep_chased(
        &self,
        ontology: &Arc<Ontology>,
        database: &Arc<Instance>,
        instance: Instance,
        finished: Set<usize>,
    ) {
        *lock(&self.chased) = Some(Chased {
            ontology: Arc::downgrade(ontology),
            database: Arc::downgrade(database),
            instance,
            finished,
        });
    }

    /// Whether the egds of this very theory are known to leave this very database a model.
    pub fn is_checked(&self, theory: &Arc<Theory>, database: &Arc<Instance>) -> bool {
        let kept = lock(&self.checked);
        kept.0.as_ptr() == Arc::as_ptr(theory) && kept.1.as_ptr() == Arc::as_ptr(database)
    }

    pub fn keep_checked(&self, theory: &Arc<Theory>, database: &Arc<Instance>) {
        *lock(&self.checked) = (Arc::downgrade(theory), Arc::downgrade(database));
    }

    /// What the egds of this very theory made of this very database, if that is what is kept.
    pub fn merged(
        &self,
        theory: &Arc<Theory>,
        egds: usize,
        database: &Arc<Instance>,
    ) -> Option<Arc<Instance>> {
        let mut kept = lock(&self.merged);
        kept.take_if(|kept| {
            kept.theory.as_ptr() != Arc::as_ptr(theory)
                || kept.egds != egds
                || kept.database.as_ptr() != Arc::as_ptr(database)
        });
        kept.as_ref().map(|kept| kept.facts.clone())
    }

    pub fn keep_merged(
        &self,
        theory: &Arc<Theory>,
        egds: usize,
        database: &Arc<Instance>,
        facts: Arc<Instance>,
    ) {
        *lock(&self.merged) = Some(Merged {
            theory: Arc::downgrade(theory),
            egds,
            database: Arc::downgrade(database),
            facts,
        });
    }
}
