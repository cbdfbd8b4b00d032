//! What a search is about.

use std::sync::Arc;

use crate::logic::{
    Atom, Concept, ConstKind, Dependency, Egd, Entity, Formula, Map, Notes, Ontology, Pred, Set,
    SymbolTable, Term, local_name,
};

/// A statement of any kind.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sentence {
    Formula(Formula),
    Dependency(Dependency),
    Egd(Egd),
}

impl Sentence {
    pub fn sub(sub: Concept, sup: Concept) -> Sentence {
        Sentence::Formula(Formula::Sub(sub, sup))
    }

    /// With repeats, and with helpers.
    pub fn preds(&self) -> Vec<Pred> {
        match self {
            Sentence::Formula(formula) => formula.preds().collect(),
            Sentence::Dependency(dependency) => dependency.atoms().map(|atom| atom.pred).collect(),
            Sentence::Egd(egd) => egd.body().iter().map(|atom| atom.pred).collect(),
        }
    }

    /// With repeats, and with variables.
    pub fn terms(&self) -> Vec<Term> {
        match self {
            Sentence::Formula(formula) => formula.terms().collect(),
            Sentence::Dependency(dependency) => dependency
                .atoms()
                .flat_map(|atom| atom.args.clone())
                .collect(),
            Sentence::Egd(egd) => egd.constants().collect(),
        }
    }
}

/// How facts spell this typed constant, if it is a decimal with a point.
pub fn inexact(typed: &str) -> Option<&str> {
    let (number, datatype) = typed.rsplit_once("^^")?;
    (local_name(datatype) == "decimal" && number.contains('.')).then_some(number)
}

/// Some facts, with the datatypes that their numbers have in the assertions of an import.
pub fn exact_facts(
    facts: impl Iterator<Item = Atom>,
    notes: &Notes,
    table: &SymbolTable,
) -> Vec<Atom> {
    let spelled = |term: Term| match term.is_const().then(|| table.text(term)) {
        Some((ConstKind::Typed, text)) => table.find_constant(ConstKind::Plain, inexact(text)?),
        _ => None,
    };
    let mut exact = Map::<Atom, Vec<Atom>>::default();
    for fact in &notes.assertions {
        if let [from, to] = fact.args[..]
            && let Some(number) = spelled(to)
        {
            exact
                .entry(Atom::new(fact.pred, [from, number]))
                .or_default()
                .push(fact.clone());
        }
    }
    let mut all = Vec::new();
    for fact in facts {
        match exact.get(&fact) {
            Some(readings) => all.extend_from_slice(readings),
            None => all.push(fact),
        }
    }
    all
}

#[derive(Clone, Default)]
pub struct Axioms {
    pub formulas: Vec<Arc<[Formula]>>,
    pub dependencies: Vec<Dependency>,
    pub egds: Vec<Egd>,
    pub facts: Vec<Atom>,
    /// Named individuals that may be in nothing else.
    pub individuals: Vec<Term>,
    pub data_properties: Set<Pred>,
    /// Whether two constants may name one individual.
    pub has_open_names: bool,
}

/// Whether the formulas of an axiom say all that it does, so that its rules add nothing.
pub fn is_whole(formulas: &[Formula]) -> bool {
    !formulas
        .iter()
        .any(|formula| matches!(formula, Formula::Unread(_)))
}

pub fn has_helpers(dependency: &Dependency) -> bool {
    dependency
        .atoms()
        .any(|atom| atom.pred.is_helper() && ![Pred::THING, Pred::NAMED].contains(&atom.pred))
}

impl Axioms {
    /// No axioms, but names that are read as `notes` has them.
    pub fn like(notes: &Notes) -> Axioms {
        let mut axioms = Axioms {
            individuals: notes.individuals.iter().copied().collect(),
            has_open_names: notes.has_open_names,
            ..Axioms::default()
        };
        axioms.declare(notes);
        axioms
    }

    /// Everything that an ontology says, without its assertions.
    pub fn of(ontology: &Ontology) -> Axioms {
        let notes = &ontology.notes;
        let mut axioms = Axioms::like(notes);
        axioms.formulas.extend(notes.formulas.values().cloned());
        if notes.unread().next().is_some() {
            axioms.formulas.push([Formula::Unread(Concept::TOP)].into());
        }
        let restated = notes.axioms.iter().filter(|axiom| {
            notes
                .formulas
                .get(&axiom.text)
                .is_some_and(|all| is_whole(all))
        });
        let spare: Set<&Dependency> = restated
            .flat_map(|axiom| &axiom.parts)
            .chain(&notes.definitions)
            .collect();
        axioms
            .dependencies
            .extend(ontology.dependencies().filter(|it| !spare.contains(it)));
        axioms.define_helpers(notes);
        axioms
    }

    /// Adds the definitions of the helpers that the rules use.
    pub fn define_helpers(&mut self, notes: &Notes) {
        let helpers = |dependency: &Dependency| {
            Vec::from_iter(
                dependency
                    .atoms()
                    .map(|atom| atom.pred)
                    .filter(|&pred| pred.is_helper() && pred != Pred::THING && pred != Pred::NAMED),
            )
        };
        let mut used: Set<Pred> = self.dependencies.iter().flat_map(helpers).collect();
        let mut waiting = Vec::from_iter(notes.definitions.iter().filter(|_| !used.is_empty()));
        loop {
            let needed = Vec::from_iter(
                waiting.extract_if(.., |it| it.atoms().any(|atom| used.contains(&atom.pred))),
            );
            if needed.is_empty() {
                return;
            }
            used.extend(needed.iter().copied().flat_map(helpers));
            self.dependencies.extend(needed.into_iter().cloned());
        }
    }

    /// Takes in which properties are for data.
    pub fn declare(&mut self, notes: &Notes) {
        let data = notes
            .declared
            .iter()
            .filter(|(_, entity)| **entity == Entity::DataProperty);
        self.data_properties.extend(data.map(|(&pred, _)| pred));
    }

    pub fn add(&mut self, sentence: Sentence) {
        match sentence {
            Sentence::Formula(formula) => self.formulas.push([formula].into()),
            Sentence::Dependency(dependency) => self.dependencies.push(dependency),
            Sentence::Egd(egd) => self.egds.push(egd),
        }
    }
}
