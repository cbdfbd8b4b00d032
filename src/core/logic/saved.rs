//! The notes of an ontology as a saved session has them.

use super::formula::{Decoder, Encoder};
use super::{Axiom, Dependency, Entity, Map, Notes, Ontology, SymbolTable};

/// A note as it is saved: `word "key" "text"`.
pub struct Note {
    pub word: &'static str,
    pub key: String,
    pub text: String,
}

impl Note {
    /// The words that begin a note. The text of an `axiom` or of the `definitions` lists numbers, as in `3 4 !2`.
    pub const WORDS: [&'static str; 9] = [
        "omitted",
        "label",
        "declared",
        "axiom",
        "definitions",
        "formulas",
        "asserted",
        "individuals",
        "names",
    ];
}

impl Entity {
    const ALL: [Entity; 4] = [
        Entity::Class,
        Entity::ObjectProperty,
        Entity::DataProperty,
        Entity::Property,
    ];

    fn word(self) -> &'static str {
        ["class", "object property", "data property", "property"][self as usize]
    }
}

impl Notes {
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
            "names" => self.has_open_names = true,
            "formulas" => match Decoder::new(&text, table).formulas() {
                Some(formulas) => _ = self.formulas.insert(key.into(), formulas.into()),
                None => return false,
            },
            "asserted" => match Decoder::new(&text, table).fact(&key) {
                Some(fact) => self.assertions.push(fact),
                None => return false,
            },
            "individuals" => match Decoder::new(&text, table).constants() {
                Some(individuals) => self.individuals.extend(individuals),
                None => return false,
            },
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
        for (text, formulas) in &notes.formulas {
            saved.push(note(
                "formulas",
                text,
                &Encoder::new(table).formulas(formulas).finish(),
            ));
        }
        for fact in &notes.assertions {
            saved.push(note(
                "asserted",
                table.name(fact.pred),
                &Encoder::new(table).terms(&fact.args).finish(),
            ));
        }
        if !notes.individuals.is_empty() {
            let all = Vec::from_iter(notes.individuals.iter().copied());
            let text = Encoder::new(table).terms(&all).finish();
            saved.push(note("individuals", "in no fact", &text));
        }
        if notes.has_open_names {
            saved.push(note("names", "of individuals", "are not unique"));
        }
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
