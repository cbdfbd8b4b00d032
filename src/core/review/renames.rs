//! Which name that an edit drops is which name that it brings.

use crate::logic::{
    Dependency, Formula, Map, Ontology, OrderedMap, OrderedSet, Pred, Set, SymbolTable, local_name,
    renamed,
};
use crate::review::{Statement, Wording};

/// One version's side of an edit.
pub struct Side<'a> {
    /// The statements that the other version lacks.
    pub statements: &'a [Statement],
    /// The predicates that no rule of the other version mentions, by name.
    pub own: OrderedMap<&'a str, OrderedSet<Pred>>,
    labels: Map<&'a str, &'a str>,
}

/// The names in a statement, helpers aside.
fn names_in(statement: &Statement, table: &SymbolTable) -> Vec<String> {
    let mut names = Vec::new();
    match &statement.wording {
        Wording::Axiom(text) => drop(renamed(text, |iri| names.push_mut(iri.to_owned()).clone())),
        _ => names.extend(
            statement
                .preds()
                .into_iter()
                .map(|pred| table.name(pred).to_owned()),
        ),
    }
    names
}

/// What two statements have in common if they are one but for names, which `name` replaces.
/// Names sort the operands of an axiom, so only its first word keeps its place.
pub fn outline(
    statement: &Statement,
    table: &SymbolTable,
    name: impl Fn(&str) -> String,
) -> Vec<String> {
    let Wording::Axiom(text) = &statement.wording else {
        let atoms = |part: &Dependency| {
            let atoms = part
                .atoms()
                .map(|atom| format!("{}{:?}", name(table.name(atom.pred)), atom.args));
            Vec::from_iter(atoms.chain([part.body().len().to_string()]))
        };
        return statement.parts.iter().flat_map(atoms).collect();
    };
    let mut words: Vec<String> = renamed(text, name)
        .split([' ', '(', ')', ','])
        .map(str::to_owned)
        .collect();
    words[1..].sort_unstable();
    words
}

impl<'a> Side<'a> {
    pub fn new(
        statements: &'a [Statement],
        [one, other]: [&'a Ontology; 2],
        table: &'a SymbolTable,
    ) -> Side<'a> {
        let used = |version: &'a Ontology| {
            let formulas = version.notes.formulas.values().flat_map(|all| all.iter());
            version
                .atoms()
                .map(|atom| atom.pred)
                .chain(formulas.flat_map(Formula::preds))
        };
        let theirs: Set<Pred> = used(other).collect();
        let own = used(one).filter(|pred| !pred.is_helper() && !theirs.contains(pred));
        let labels = one
            .notes
            .labels
            .iter()
            .rev()
            .map(|(iri, label)| (&**iri, &**label))
            .collect();
        let mut side = Side {
            statements,
            own: OrderedMap::default(),
            labels,
        };
        own.for_each(|pred| _ = side.own.entry(table.name(pred)).or_default().insert(pred));
        side
    }

    /// The own predicates in a statement. Those that only its helpers hold come last.
    pub fn own_in(&self, statement: &Statement, table: &SymbolTable) -> OrderedSet<Pred> {
        let is_own = |pred: &Pred| {
            self.own
                .get(table.name(*pred))
                .is_some_and(|preds| preds.contains(pred))
        };
        let named = names_in(statement, table)
            .into_iter()
            .filter_map(|name| self.own.get(&*name))
            .map(|preds| preds[0]);
        statement
            .preds()
            .into_iter()
            .filter(is_own)
            .chain(named)
            .collect()
    }

    /// For each own name, the outlines of the statements that have it, with the own names masked.
    fn uses(&self, table: &SymbolTable) -> Map<Pred, Vec<Vec<String>>> {
        let mut uses = Map::<Pred, Vec<Vec<String>>>::default();
        for statement in self.statements {
            for pred in self.own_in(statement, table) {
                let it = table.name(pred);
                let mask = |name: &str| {
                    if name == it {
                        "*"
                    } else if self.own.contains_key(name) {
                        "?"
                    } else {
                        name
                    }
                    .to_owned()
                };
                uses.entry(pred)
                    .or_default()
                    .push(outline(statement, table, mask));
            }
        }
        uses.values_mut()
            .for_each(|outlines| outlines.sort_unstable());
        uses
    }
}

/// Something that a name may keep when it is renamed, given its side, its text and its predicate.
type Mark<'a> = &'a dyn Fn(usize, &str, Pred) -> Option<String>;

/// The new name of each old one that has a match: the only one with its local name, its label, or its statements.
pub fn renames(sides: &[Side<'_>; 2], table: &SymbolTable) -> OrderedMap<Pred, Pred> {
    let mut found = OrderedMap::<Pred, Pred>::default();
    if sides.iter().any(|side| side.own.is_empty()) {
        return found;
    }
    let uses = sides.each_ref().map(|side| side.uses(table));
    let marks: [Mark<'_>; 3] = [
        &|_, name, _| Some(local_name(name).to_owned()),
        &|at, name, _| sides[at].labels.get(name).map(|&label| label.to_owned()),
        &|at, _, pred| uses[at].get(&pred).map(|outlines| format!("{outlines:?}")),
    ];
    for mark in marks {
        let taken: Set<Pred> = found.iter().flat_map(|(&old, &new)| [old, new]).collect();
        let mut alike = OrderedMap::<(usize, String), [Vec<Pred>; 2]>::default();
        for (at, side) in sides.iter().enumerate() {
            for &pred in side
                .own
                .values()
                .flatten()
                .filter(|pred| !taken.contains(pred))
            {
                mark(at, table.name(pred), pred)
                    .into_iter()
                    .for_each(|mark| alike.entry((pred.arity(), mark)).or_default()[at].push(pred));
            }
        }
        found.extend(
            alike
                .values()
                .filter(|both| both.iter().all(|all| all.len() == 1))
                .map(|[old, new]| (old[0], new[0])),
        );
    }
    found
}
