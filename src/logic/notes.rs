//! What an import knows about an ontology besides its rules.

use std::sync::Arc;

use super::{Atom, Constraint, Cq, Map, Ontology, OrderedMap, Pred, Rule, SymbolTable, Tgd};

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
}

impl Entity {
    const ALL: [Entity; 3] = [Entity::Class, Entity::ObjectProperty, Entity::DataProperty];

    pub fn arity(self) -> usize {
        if self == Entity::Class { 1 } else { 2 }
    }

    fn word(self) -> &'static str {
        ["class", "object property", "data property"][self as usize]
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
    /// What gives the helper predicates their meaning. It says nothing about any other predicate.
    pub definitions: Vec<Dependency>,
    /// The data properties, and the classes and properties that no rule mentions.
    pub declared: OrderedMap<Pred, Entity>,
}

/// A note as it is saved: `word "key" "text"`.
pub struct Note {
    pub word: &'static str,
    pub key: String,
    pub text: String,
}

impl Note {
    /// The words that begin a note. The text of an `axiom` or of the `definitions` lists numbers, as in `3 4 !2`.
    pub const WORDS: [&'static str; 5] = ["omitted", "label", "declared", "axiom", "definitions"];
}

impl Notes {
    pub(super) fn joined(&self, other: &Notes) -> Notes {
        Notes {
            left_out: [&self.left_out[..], &other.left_out].concat(),
            labels: [&self.labels[..], &other.labels].concat(),
            axioms: [&self.axioms[..], &other.axioms].concat(),
            definitions: [&self.definitions[..], &other.definitions].concat(),
            declared: self
                .declared
                .iter()
                .chain(&other.declared)
                .map(|(&pred, &entity)| (pred, entity))
                .collect(),
        }
    }

    /// These notes without the axioms and definitions of which a part is gone.
    pub(super) fn narrowed(&self, is_kept: impl Fn(&Dependency) -> bool) -> Notes {
        let mut notes = self.clone();
        notes
            .axioms
            .retain(|axiom| axiom.parts.iter().all(&is_kept));
        notes.definitions.retain(is_kept);
        notes
    }

    /// Whether the ontology, or a part of it, was translated from axioms.
    pub fn has_axioms(&self) -> bool {
        !self.axioms.is_empty() || !self.definitions.is_empty()
    }

    /// Takes in a saved note of `ontology`. False if it is malformed.
    pub fn restore(&mut self, note: Note, ontology: &Ontology, table: &mut SymbolTable) -> bool {
        let Note { word, key, text } = note;
        let numbered = |number: &str| {
            let place = number
                .trim_start_matches('!')
                .parse::<usize>()
                .ok()?
                .checked_sub(1)?;
            Some(match number.starts_with('!') {
                true => Dependency::Constraint(ontology.constraints().get(place)?.body.clone()),
                false => Dependency::Tgd(ontology.rules().get(place)?.tgd.clone()),
            })
        };
        match word {
            "omitted" => self.left_out.push((key, text)),
            "label" => self.labels.push((key, text)),
            "declared" => {
                let Some(entity) = Entity::ALL.into_iter().find(|entity| entity.word() == key)
                else {
                    return false;
                };
                self.declared
                    .insert(table.pred(&text, entity.arity(), false), entity);
            }
            _ => match text.split_whitespace().map(numbered).collect() {
                None => return false,
                Some(parts) if word == "axiom" => self.axioms.push(Axiom {
                    text: key.into(),
                    parts,
                }),
                Some(parts) => self.definitions.extend::<Vec<_>>(parts),
            },
        }
        true
    }
}

impl Ontology {
    pub fn of_dependencies(dependencies: impl IntoIterator<Item = Dependency>) -> Ontology {
        let (mut rules, mut constraints) = (Vec::new(), Vec::new());
        for dependency in dependencies {
            match dependency {
                Dependency::Tgd(tgd) => rules.push(Rule {
                    number: 0,
                    label: None,
                    tgd,
                }),
                Dependency::Constraint(body) => constraints.push(Constraint { label: None, body }),
            }
        }
        Ontology::new(rules, constraints)
    }

    /// The notes as they are saved.
    pub fn saved_notes(&self, table: &SymbolTable) -> Vec<Note> {
        let notes = &self.notes;
        let mut numbers = Map::default();
        for (at, dependency) in self
            .dependencies()
            .enumerate()
            .filter(|_| notes.has_axioms())
        {
            numbers
                .entry(dependency)
                .or_insert_with(|| match at.checked_sub(self.rules().len()) {
                    None => (at + 1).to_string(),
                    Some(at) => format!("!{}", at + 1),
                });
        }
        let listed = |parts: &[Dependency]| {
            Vec::from_iter(parts.iter().map(|part| &*numbers[part])).join(" ")
        };
        let note = |word, key: &str, text: &str| Note {
            word,
            key: key.to_owned(),
            text: text.to_owned(),
        };
        let mut saved = Vec::new();
        saved.extend(
            notes
                .left_out
                .iter()
                .map(|(kind, text)| note("omitted", kind, text)),
        );
        saved.extend(
            notes
                .labels
                .iter()
                .map(|(iri, label)| note("label", iri, label)),
        );
        saved.extend(
            notes
                .declared
                .iter()
                .map(|(&pred, entity)| note("declared", entity.word(), table.name(pred))),
        );
        saved.extend(
            notes
                .axioms
                .iter()
                .map(|axiom| note("axiom", &axiom.text, &listed(&axiom.parts))),
        );
        if !notes.definitions.is_empty() {
            saved.push(note(
                "definitions",
                "of helpers",
                &listed(&notes.definitions),
            ));
        }
        saved
    }
}
