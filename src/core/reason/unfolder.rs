//! What the dependencies of an imported ontology claim about the file's own predicates: helpers are unfolded.

use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{
    Atom, Cq, Dependency, HelperKind, Map, Ontology, Pred, SymbolTable, Term, Tgd, Ucq, Unifier,
    components, variables,
};

/// `body -> head`, or with an empty head `body -> false`.
#[derive(Clone, Debug)]
pub struct Case {
    pub body: Vec<Atom>,
    pub head: Vec<Atom>,
    /// Whether the head asks that marked terms meet, which is how an egd is put.
    pub is_of_egd: bool,
}

impl Case {
    fn new(body: Vec<Atom>, head: Vec<Atom>) -> Case {
        Case {
            body,
            head,
            is_of_egd: false,
        }
    }

    pub(super) fn of(dependency: &Dependency) -> Case {
        Case::new(dependency.body().to_vec(), dependency.head().to_vec())
    }

    /// The body and the head as CQs on the frontier.
    pub fn sides(&self) -> (Cq, Cq) {
        Tgd::new(self.body.clone(), self.head.clone()).sides()
    }

    /// The head as a query on the frontier. `false` has no disjunct.
    pub fn query(&self) -> Ucq {
        if self.head.is_empty() {
            Ucq::new(0, Vec::new())
        } else {
            self.sides().1.into()
        }
    }

    pub fn is_about_helpers(&self) -> bool {
        self.body
            .iter()
            .chain(&self.head)
            .any(|atom| atom.pred.is_helper())
    }

    fn map(&self, f: impl Fn(Term) -> Term) -> Case {
        let map = |atoms: &[Atom]| atoms.iter().map(|atom| atom.map(&f)).collect();
        Case::new(map(&self.body), map(&self.head))
    }

    fn var_count(&self) -> usize {
        self.body
            .iter()
            .chain(&self.head)
            .flat_map(Atom::vars)
            .max()
            .map_or(0, |last| last + 1)
    }

    /// This case and a copy of `definition` with other variables, under the unifier of two of their atoms.
    fn unified(&self, mine: &Atom, definition: &Case, theirs: &Atom) -> Option<(Case, Case)> {
        let offset = self.var_count();
        let mut unifier = Unifier::new(offset + definition.var_count());
        let is_unified = unifier.unify_atoms(mine, theirs, offset);
        is_unified.then(|| {
            (
                self.map(|t| unifier.find(t)),
                definition.map(|t| unifier.find(t.shifted(offset))),
            )
        })
    }
}

/// The definitions of an ontology's helpers, by the helper that they define.
pub struct Unfolder {
    tests: Map<Pred, Vec<Case>>,
    duties: Map<Pred, Vec<Case>>,
}

impl Unfolder {
    pub fn new(ontology: &Ontology, table: &SymbolTable) -> Unfolder {
        let of_kind = |kind| {
            let preds = ontology
                .preds()
                .iter()
                .filter(|_| ontology.notes.has_axioms());
            preds
                .filter(|&&pred| HelperKind::of(pred, table) == Some(kind))
                .map(|&pred| (pred, Vec::new()))
                .collect()
        };
        let mut unfolder = Unfolder {
            tests: of_kind(HelperKind::Test),
            duties: of_kind(HelperKind::Duty),
        };
        for definition in &ontology.notes.definitions {
            let tested = definition
                .head()
                .first()
                .and_then(|atom| unfolder.tests.get_mut(&atom.pred));
            let due = definition
                .body()
                .first()
                .and_then(|atom| unfolder.duties.get_mut(&atom.pred));
            tested
                .or(due)
                .into_iter()
                .for_each(|cases| cases.push(Case::of(definition)));
        }
        unfolder
    }

    pub fn is_duty(&self, atom: &Atom) -> bool {
        self.duties.contains_key(&atom.pred)
    }

    /// Cases that together say what `dependency` does. A duty stays in a head only on a term that has to exist.
    pub fn cases(&self, dependency: &Dependency, budget: &Budget) -> Limited<Vec<Case>> {
        let (mut open, mut cases) = (vec![Case::of(dependency)], Vec::new());
        while let Some(mut case) = open.pop() {
            budget.spend(1 + case.body.len() + case.head.len())?;
            let known = variables(&case.body);
            let is_due =
                |atom: &Atom| self.is_duty(atom) && atom.vars().all(|var| known.contains(&var));
            if let Some(at) = case
                .body
                .iter()
                .position(|atom| self.tests.contains_key(&atom.pred))
            {
                let test = case.body[at].clone();
                for definition in &self.tests[&test.pred] {
                    let Some((mut case, definition)) =
                        case.unified(&test, definition, &definition.head[0])
                    else {
                        continue;
                    };
                    case.body.splice(at..=at, definition.body);
                    open.push(case);
                }
            } else if let Some(at) = case.head.iter().position(is_due) {
                let duty = case.head.remove(at);
                for definition in &self.duties[&duty.pred] {
                    let Some((case, Case { body, head, .. })) =
                        case.unified(&duty, definition, &definition.body[0])
                    else {
                        continue;
                    };
                    open.push(Case::new([&case.body[..], &body[1..]].concat(), head));
                }
                open.extend(Some(case).filter(|case| !case.head.is_empty()));
            } else {
                cases.push(case);
            }
        }
        Ok(cases)
    }
}

/// A database as tgds without a body: one for each group of facts that nulls connect.
pub fn assertions(database: &Instance) -> Vec<Dependency> {
    let facts: Vec<Atom> = database
        .facts()
        .map(|fact| fact.map(Term::thawed))
        .collect();
    let tgd = |group: Vec<usize>| {
        Tgd::new(
            Vec::new(),
            group.into_iter().map(|at| facts[at].clone()).collect(),
        )
    };
    components(&facts, Term::is_var)
        .into_iter()
        .map(|group| Dependency::Tgd(tgd(group).into()))
        .collect()
}
