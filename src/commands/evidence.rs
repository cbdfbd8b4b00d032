//! Derivations and models as results, for people and for JSON.

use super::kit::*;
use crate::engine::Proof;
use crate::session::results::Spelled;

/// A step of a derivation. A fact of the database has neither a rule nor an egd.
#[derive(Serialize)]
struct Step {
    fact: Vec<Symbol>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rule: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    egd: Option<usize>,
    premises: Vec<usize>,
}

#[derive(Serialize)]
pub struct Derivation {
    derivation: List<usize, Step>,
    #[serde(skip)]
    proof: Arc<Proof>,
}

impl View for Derivation {
    fn view(&self, page: &mut Page, names: &Names) {
        self.proof.view(page, names);
    }

    fn picture(&self, names: &Names, limit: usize) -> Option<Picture> {
        self.proof.picture(names, limit)
    }
}

#[derive(Serialize)]
pub struct Model {
    model: Spelled<Instance>,
}

impl View for Model {
    fn view(&self, page: &mut Page, names: &Names) {
        page.text("It is false in this finite model of the rules that it depends on:");
        page.facts(names, &self.model.0);
    }
}

impl Context<'_> {
    pub fn derived(&self, proof: Proof) -> Derivation {
        let proof = Arc::new(proof);
        let source = proof.clone();
        let step = move |names: &Names, &at: &usize| {
            let step = &source.steps[at];
            Step {
                fact: Symbol::fact(names, &step.fact),
                rule: step.rule.as_ref().map(|rule| rule.number),
                egd: step.merge.as_ref().map(|merge| merge.egd.number),
                premises: step.premises.clone(),
            }
        };
        Derivation {
            derivation: self.list((0..proof.steps.len()).collect(), step),
            proof,
        }
    }

    pub fn model(&self, model: Instance) -> Model {
        Model {
            model: Spelled(model, self.spelling()),
        }
    }
}
