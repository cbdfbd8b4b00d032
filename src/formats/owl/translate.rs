//! A whole document as an import, with an account of where each rule came from and of what is left out.

use super::axioms::Translator;
use super::concept::kind;
use super::document::{Document, Sort};
use super::formulas::Anonymous;
use super::lowering::Lowering;
use super::model::Axiom;
use super::recurrence::Recurrence;
use super::rules::Rules;
use crate::budget::Budget;
use crate::error::Result;
use crate::formats::{Import, terms};
use crate::logic::{
    Dependency, Entity, Notes, Ontology, OrderedSet, PredSet, Set, SymbolTable, Term,
};
use crate::report::{counted, listed};

/// Whether an axiom is about a property that, perhaps in another file, is declared to be for annotations alone.
fn is_annotation(axiom: &Axiom, document: &Document) -> bool {
    let role = if let Axiom::Edge(role, ..) = axiom {
        Some(role)
    } else {
        axiom.property()
    };
    role.is_some_and(|role| {
        let is = |sort| document.is_declared(sort, &role.iri);
        is(Sort::AnnotationProperty) && !is(Sort::ObjectProperty) && !is(Sort::DataProperty)
    })
}

/// The axioms in one order, whatever the syntax: RDF has none. Those about data properties follow the other properties'.
fn sorted_axioms(document: &mut Document) -> Vec<Axiom> {
    let mut axioms = std::mem::take(&mut document.axioms);
    let annotations = axioms
        .extract_if(.., |axiom| is_annotation(axiom, document))
        .count();
    document.annotations += annotations;
    axioms.sort_unstable();
    axioms.dedup();
    let start = axioms
        .iter()
        .position(|axiom| axiom.property().is_some())
        .unwrap_or(0);
    let count = axioms[start..]
        .iter()
        .take_while(|axiom| axiom.property().is_some())
        .count();
    let is_data = |axiom: &Axiom| {
        axiom
            .property()
            .is_some_and(|role| document.is_declared(Sort::DataProperty, &role.iri))
    };
    axioms[start..start + count].sort_by_cached_key(is_data);
    axioms
}

pub fn translate(
    mut document: Document,
    table: &mut SymbolTable,
    budget: &Budget,
) -> Result<Import> {
    let axioms = sorted_axioms(&mut document);
    let (mut lowering, mut recurrence) = (Lowering::new(&document), Recurrence::default());
    for axiom in &axioms {
        budget.tick()?;
        recurrence.scan(axiom, &mut lowering);
    }
    let mut translator = Translator::new(Rules::new(table, recurrence, budget), lowering);
    let mut notes = Notes::default();
    let anonymous = Anonymous::of(&axioms);
    for axiom in &axioms {
        budget.tick()?;
        translator.add(axiom, &anonymous, &mut notes)?;
    }
    drop(anonymous);
    drop(axioms);
    notes.assertions = translator.assertions();
    notes.has_open_names = true;
    translator
        .rules
        .define_datatypes(&translator.lowering.literals)?;
    notes.individuals = translator.lone_individuals(&document);
    translator.declare(&document, &mut notes);
    let Translator {
        rules, database, ..
    } = translator;
    notes.definitions = rules.definitions.into_iter().collect();
    let ontology = Ontology::of_dependencies(rules.all);
    let constraints = ontology.constraints().to_vec();
    let mut import = Import {
        rules: ontology.rules().to_vec(),
        constraints,
        database,
        notes,
        ..Import::default()
    };
    account(document, &mut import);
    Ok(import)
}

impl Translator<'_> {
    fn mentioned(&self) -> PredSet {
        let mut preds = PredSet::default();
        for atom in self.rules.all.iter().flat_map(Dependency::atoms) {
            preds.insert(atom.pred);
        }
        preds
    }

    /// The individuals that are in no fact.
    fn lone_individuals(&mut self, document: &Document) -> OrderedSet<Term> {
        let (known, table) = (
            Set::from_iter(self.database.terms()),
            &mut *self.rules.table,
        );
        let declared = document
            .declared
            .iter()
            .filter(|(sort, _)| *sort == Sort::Individual);
        let mut lone = Vec::from_iter(declared.map(|(_, iri)| iri).filter(|iri| {
            let term = table.find_constant(terms::iri_kind(iri), iri);
            !term.is_some_and(|term| known.contains(&term))
        }));
        lone.sort_unstable();
        let described = self.individuals.iter().filter(|term| !known.contains(term));
        described
            .copied()
            .chain(lone.into_iter().map(|iri| terms::iri(table, iri)))
            .collect()
    }

    pub fn declare(&mut self, document: &Document, notes: &mut Notes) {
        let mentioned = self.mentioned();
        let table = &mut *self.rules.table;
        let entities = self.lowering.entities().map(|(iri, entity)| match entity {
            Entity::ObjectProperty if !document.is_declared(Sort::ObjectProperty, iri) => {
                (iri, Entity::Property)
            }
            _ => (iri, entity),
        });
        let mut declared = Vec::from_iter(entities.filter(|&(iri, entity)| {
            let pred = table.find_pred(iri, entity.arity());
            matches!(entity, Entity::ObjectProperty | Entity::DataProperty)
                || !pred.is_some_and(|pred| mentioned.contains(pred))
        }));
        declared.sort_unstable_by_key(|&(iri, entity)| (iri, entity.arity()));
        for (iri, entity) in declared {
            let pred = table.pred(iri, entity.arity(), false);
            notes.declared.insert(pred, entity);
        }
    }
}

/// Adds the labels, and all that the user should hear of.
fn account(document: Document, import: &mut Import) {
    let Document {
        mut unread,
        imports,
        mut labels,
        annotations,
        warnings,
        files,
        ..
    } = document;
    unread.sort_unstable();
    labels.sort_unstable();
    let left_out = &mut import.notes.left_out;
    left_out.extend(
        unread
            .into_iter()
            .map(|text| (kind::UNREAD.to_owned(), text)),
    );
    left_out.extend(
        imports
            .into_iter()
            .map(|iri| (kind::IMPORTS.to_owned(), format!("Import: {iri}"))),
    );
    import.notes.labels = Vec::from_iter(OrderedSet::from_iter(
        labels.into_iter().map(|it| (it.iri, it.text)),
    ));
    import.warnings = warnings;
    if files > 1 {
        import.remarks.push(format!(
            "Followed the imports to {}.",
            counted(files - 1, "file")
        ));
    }
    let unguarded: Vec<_> = (1usize..)
        .zip(&import.rules)
        .filter(|(_, rule)| !rule.is_guarded())
        .collect();
    if !unguarded.is_empty() {
        let numbers = listed(unguarded.iter().map(|(number, _)| number.to_string()));
        let count = counted(unguarded.len(), "rule");
        import.remarks.push(format!(
            "Transitivity, property chains or SWRL make {count} unguarded: {numbers}."
        ));
    }
    if annotations > 0 {
        let count = counted(annotations, "annotation");
        import.remarks.push(format!(
            "Skipped {count}, labels aside: they have no logical meaning."
        ));
    }
}
