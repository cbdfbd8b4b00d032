//! What is given, and what may follow from it.

use std::sync::Arc;

use crate::engine::Instance;
use crate::logic::{Cq, Dependency, Egd, Rule, Theory};

/// A theory with some facts.
#[derive(Clone, Default)]
pub struct Knowledge {
    pub theory: Arc<Theory>,
    pub facts: Arc<Instance>,
}

impl From<Arc<Theory>> for Knowledge {
    fn from(theory: Arc<Theory>) -> Knowledge {
        Knowledge {
            theory,
            facts: Arc::default(),
        }
    }
}

/// Something that may follow. A fact is a tgd without a body.
#[derive(Clone, Debug)]
pub enum Claim {
    Dependency(Dependency),
    Egd(Egd),
}

impl From<&Rule> for Claim {
    fn from(rule: &Rule) -> Claim {
        Claim::Dependency(Dependency::Tgd(rule.tgd.clone()))
    }
}

impl Claim {
    /// Its body, with the terms that its head speaks of as the answer. They are the first of its variables.
    pub fn body(&self) -> Cq {
        match self {
            Claim::Dependency(Dependency::Tgd(tgd)) => tgd.sides().0,
            Claim::Dependency(Dependency::Constraint(body)) => body.clone(),
            Claim::Egd(egd) => egd.sides(),
        }
    }

    /// Every dependency of a theory: the tgds, the constraints, and the egds.
    pub fn all(theory: &Theory) -> impl Iterator<Item = Claim> + '_ {
        let egds = theory.egds().iter().cloned().map(Claim::Egd);
        theory
            .without_egds()
            .dependencies()
            .map(Claim::Dependency)
            .chain(egds)
    }
}
