//! What an import knows about an ontology besides its rules.

use std::sync::Arc;

use super::{
    Atom, Concept, Cq, Formula, OrderedMap, OrderedSet, Pred, Set, SymbolTable, Term, Tgd,
};

/// A tgd, or the body of a negative constraint.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Dependency {
    Tgd(Arc<Tgd>),
    Constraint(Cq),
}

impl Dependency {
    pub fn body(&self) -> &[Atom] {
        match self {
            Dependency::Tgd(tgd) => tgd.body(),
            Dependency::Constraint(body) => body.body(),
        }
    }

    /// Empty for a constraint.
    pub fn head(&self) -> &[Atom] {
        if let Dependency::Tgd(tgd) = self {
            tgd.head()
        } else {
            &[]
        }
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.body().iter().chain(self.head())
    }
}

/// What a helper of an OWL import stands for. Its name starts with the kind's stem, and spells the rest of its meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HelperKind {
    /// A nested condition. Only its definitions derive it.
    Test,
    /// A nested consequence. Only its definitions read it.
    Duty,
    /// An expression that no tgd can say.
    Opaque,
}

impl HelperKind {
    pub fn stem(self) -> &'static str {
        ["is", "must", "opaque"][self as usize]
    }

    pub fn of(pred: Pred, table: &SymbolTable) -> Option<HelperKind> {
        let (stem, _) = table
            .name(pred)
            .split_once('_')
            .filter(|_| pred.is_helper())?;
        [HelperKind::Test, HelperKind::Duty, HelperKind::Opaque]
            .into_iter()
            .find(|kind| kind.stem() == stem)
    }
}

/// An axiom of an imported file, with the dependencies that say it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Axiom {
    /// In Manchester syntax, with every IRI in full.
    pub text: Arc<str>,
    pub parts: Vec<Dependency>,
}

/// The text of an axiom with `name` of each IRI in place of the IRI.
pub fn renamed(axiom: &str, mut name: impl FnMut(&str) -> String) -> String {
    let (mut out, mut chars, mut is_quoted) = (String::new(), axiom.chars(), false);
    while let Some(c) = chars.next() {
        is_quoted ^= c == '"';
        match c {
            '\\' if is_quoted => out.extend([c].into_iter().chain(chars.next())),
            '<' if !is_quoted => {
                out += &name(&chars.by_ref().take_while(|&c| c != '>').collect::<String>())
            }
            _ => out.push(c),
        }
    }
    out
}

/// What an OWL file uses a predicate as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entity {
    Class,
    ObjectProperty,
    /// Its second place holds a value, and no individual.
    DataProperty,
    /// It is not declared, and is taken for an object property.
    Property,
}

impl Entity {
    pub fn arity(self) -> usize {
        if self == Entity::Class { 1 } else { 2 }
    }
}

/// Every dependency in the notes of an ontology is one of that ontology.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Notes {
    /// The axioms that are no tgds, each as its kind and its text.
    pub left_out: Vec<(String, String)>,
    /// IRIs with their labels, the preferred label first.
    pub labels: Vec<(String, String)>,
    pub axioms: Vec<Axiom>,
    /// By its text, all that an axiom says, where its dependencies say less or need helpers to say it.
    pub formulas: OrderedMap<Arc<str>, Arc<[Formula]>>,
    /// The facts of an OWL file. A number with a point has its datatype here.
    pub assertions: Vec<Atom>,
    /// The named individuals of an OWL file that are in none of those.
    pub individuals: OrderedSet<Term>,
    /// Whether two constants may name one individual, as in OWL.
    pub has_open_names: bool,
    /// What gives the helper predicates their meaning. It says nothing about any other predicate.
    pub definitions: Vec<Dependency>,
    /// The data properties, the declared object properties, and the classes and properties that no rule mentions.
    pub declared: OrderedMap<Pred, Entity>,
}

/// The text of an OWL axiom that equates individuals has one of these.
const OWL_WORDS: [&str; 10] = [
    " SubClassOf ",
    "Equivalent",
    "Functional: ",
    " SameAs ",
    "SameIndividual: ",
    " HasKey ",
    " Type ",
    " Domain ",
    " Range ",
    "Disjoint",
];

/// Whether this kind of thing that is left out is an import that was not read, and no axiom.
pub fn is_import(kind: &str) -> bool {
    matches!(kind, "owl:imports" | "import not found")
}

impl Notes {
    pub(super) fn joined(&self, other: &Notes) -> Notes {
        Notes {
            left_out: [&self.left_out[..], &other.left_out].concat(),
            labels: [&self.labels[..], &other.labels].concat(),
            axioms: [&self.axioms[..], &other.axioms].concat(),
            formulas: self
                .formulas
                .clone()
                .into_iter()
                .chain(other.formulas.clone())
                .collect(),
            assertions: self
                .assertions
                .iter()
                .cloned()
                .chain(other.assertions_apart_from(self))
                .collect(),
            individuals: &self.individuals | &other.individuals,
            has_open_names: self.has_open_names || other.has_open_names,
            definitions: [&self.definitions[..], &other.definitions].concat(),
            declared: self
                .declared
                .iter()
                .chain(&other.declared)
                .map(|(&pred, &entity)| (pred, entity))
                .collect(),
        }
    }

    /// The assertions, with nulls that `other` does not have.
    fn assertions_apart_from(&self, other: &Notes) -> impl Iterator<Item = Atom> {
        let nulls = other
            .assertions
            .iter()
            .flat_map(|fact| &fact.args)
            .filter(|term| term.is_null());
        let offset = nulls.map(|null| null.index() + 1).max().unwrap_or(0);
        self.assertions
            .iter()
            .map(move |fact| fact.map(|term| term.thawed().shifted(offset).frozen()))
    }

    /// These notes without the axioms and definitions of which a part is gone.
    pub(super) fn narrowed(&self, is_kept: impl Fn(&Dependency) -> bool) -> Notes {
        let mut notes = self.clone();
        let gone = notes
            .axioms
            .extract_if(.., |axiom| !axiom.parts.iter().all(&is_kept));
        let gone: Set<Arc<str>> = gone.map(|axiom| axiom.text).collect();
        notes.formulas.retain(|text, _| !gone.contains(text));
        notes.left_out.retain(|(_, text)| !gone.contains(&**text));
        notes.definitions.retain(is_kept);
        if notes.definitions.len() < self.definitions.len() {
            // A helper has lost its meaning, so the rules that use it no longer say their axioms.
            let left_out: Set<&str> = self.left_out.iter().map(|(_, text)| &**text).collect();
            let as_rules: Set<&str> = self.axioms.iter().map(|axiom| &*axiom.text).collect();
            notes
                .formulas
                .retain(|text, _| left_out.contains(&**text) || !as_rules.contains(&**text));
        }
        notes
    }

    /// Whether the ontology, or a part of it, was translated from axioms.
    pub fn has_axioms(&self) -> bool {
        !self.axioms.is_empty() || !self.definitions.is_empty() || !self.formulas.is_empty()
    }

    /// Whether there is an axiom with this text and these values. The text does not tell `1.5` of two datatypes apart.
    pub fn states(&self, text: &str, formulas: &[Formula]) -> bool {
        let terms = |formulas: &[Formula]| Set::from_iter(formulas.iter().flat_map(Formula::terms));
        self.formulas
            .get(text)
            .is_some_and(|own| terms(own) == terms(formulas))
    }

    /// The kind and text of the axioms that the rules do not say in full. An import that was not read is not among them,
    /// nor an egd that the user left out.
    pub fn beyond_rules(&self) -> impl Iterator<Item = &(String, String)> {
        let is_owl = |text: &str| {
            self.formulas.contains_key(text) || OWL_WORDS.iter().any(|word| text.contains(word))
        };
        self.left_out
            .iter()
            .filter(move |(kind, text)| match &**kind {
                "equality" => is_owl(text),
                kind => !is_import(kind),
            })
    }

    /// The kind and text of the axioms of which only the text is known.
    pub fn unread(&self) -> impl Iterator<Item = &(String, String)> {
        self.beyond_rules()
            .filter(|(_, text)| !self.formulas.contains_key(&**text))
    }

    /// Whether more may follow from the axioms than from the rules.
    pub fn exceeds_rules(&self) -> bool {
        let mut concepts = self
            .formulas
            .values()
            .flat_map(|all| all.iter())
            .flat_map(Formula::concepts);
        self.beyond_rules().next().is_some()
            || concepts.any(|concept| matches!(concept, Concept::Datatype(..)))
    }
}
