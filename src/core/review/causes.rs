//! The statements that differ, grouped by the class or property that they are about.

use crate::reason::{Claim, Knowledge, Verdict};

use super::Commit;
use super::focus::Bearing;
use super::renames::{Side, outline, renames};
use crate::budget::{Budget, Limited};
use crate::logic::{Cq, Dependency, Map, OrderedMap, Pred, Set, SymbolTable};
use crate::reason::Direction;
use crate::reason::{Reasoner, Witness};
use crate::review::{Statement, Statements};

/// What happens to the subject of a cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Edited,
    /// The old version does not have it.
    Introduced,
    /// No rule of the new version mentions it.
    Retired,
    RenamedTo(Pred),
}

/// A statement of one version alone.
pub struct Differing {
    pub direction: Direction,
    pub statement: Statement,
    /// Whether the other version entails it.
    pub is_entailed: Option<bool>,
    /// Whether the other version has it but for the renamed names.
    pub is_renamed: bool,
}

pub struct Cause {
    /// `None` for statements without a predicate of their own.
    pub subject: Option<Pred>,
    pub fate: Fate,
    pub statements: Vec<Differing>,
}

/// A query that tells two versions apart, and a database on which only one of them has its answer.
pub struct Distinction {
    pub direction: Direction,
    pub query: Cq,
    pub witness: Witness,
}

pub struct Causes {
    pub all: Vec<Cause>,
    /// Whether each version entails the other, as far as they are compared.
    pub is_equivalent: Option<bool>,
    /// Whether something differs that cannot bear on the focus, and is not compared.
    pub is_partial: bool,
    pub distinction: Option<Distinction>,
    pub(super) versions: [Statements; 2],
    /// By direction: the cause of each dependency that the other version lacks, and each name's name there.
    blame: [Map<Dependency, usize>; 2],
    images: [Map<Pred, Pred>; 2],
    /// The cause of each name that comes or goes.
    of_name: Map<Pred, usize>,
}

/// What a statement is about: the property that a chain gives, and else the first name of its body.
fn subject(statement: &Statement) -> Option<Pred> {
    match statement
        .parts
        .first()
        .map(|part| (part.body(), part.head()))
    {
        Some(([_, _, ..], [head])) if head.pred.arity() == 2 && !head.pred.is_helper() => {
            Some(head.pred)
        }
        _ => statement.preds().first().copied(),
    }
}

impl Causes {
    pub(super) fn new(commit: &Commit, bearing: &Bearing, table: &SymbolTable) -> Causes {
        let versions =
            [&commit.edit.old, &commit.edit.new].map(|ontology| Statements::of(ontology));
        let only =
            [0, 1].map(|at| Vec::from_iter(versions[at].only_here(&versions[1 - at]).cloned()));
        let sides = Direction::BOTH.map(|to| {
            Side::new(
                &only[to as usize],
                commit.edit.versions(to).map(|it| &**it),
                table,
            )
        });
        let renames = renames(&sides, table);
        let images: [Map<Pred, Pred>; 2] = [
            renames.iter().map(|(&old, &new)| (old, new)).collect(),
            renames.iter().map(|(&old, &new)| (new, old)).collect(),
        ];
        // Both sides go by the new names.
        let outline = |at: usize, statement: &Statement| {
            let image = |name: &str| {
                sides[0]
                    .own
                    .get(name)
                    .and_then(|preds| renames.get(&preds[0]))
                    .filter(|_| at == 0)
            };
            outline(statement, table, |name| {
                image(name)
                    .map_or(name, |&pred| table.name(pred))
                    .to_owned()
            })
        };
        let outlines = [0, 1]
            .map(|at| Set::from_iter(only[at].iter().map(|statement| outline(at, statement))));
        let subjects = only
            .each_ref()
            .map(|statements| Set::from_iter(statements.iter().map(subject)));
        let mut is_partial = false;
        let mut causes = OrderedMap::<Option<Pred>, Cause>::default();
        let (mut blame, mut of_name) = (<[Map<Dependency, usize>; 2]>::default(), Map::default());
        for (at, direction) in Direction::BOTH.into_iter().enumerate() {
            for statement in &only[at] {
                if !commit.is_in_focus(statement.preds()) && !bearing.has_statement(statement) {
                    is_partial = true;
                    continue;
                }
                let owned = sides[at].own_in(statement, table);
                // A statement that takes another's place goes with that, whatever new names it has.
                let is_telling = |pred: &Pred| {
                    images[at].contains_key(pred) || !subjects[1 - at].contains(&subject(statement))
                };
                let name = subject(statement)
                    .filter(|pred| owned.contains(pred))
                    .or(owned.iter().copied().find(is_telling));
                let (subject, fate) = match (
                    name,
                    name.and_then(|name| images[at].get(&name).copied()),
                    direction,
                ) {
                    (None, ..) => (subject(statement), Fate::Edited),
                    (old, Some(new), Direction::Loses) => (old, Fate::RenamedTo(new)),
                    (Some(new), old @ Some(_), Direction::Gains) => (old, Fate::RenamedTo(new)),
                    (_, None, Direction::Loses) => (name, Fate::Retired),
                    (Some(known), None, Direction::Gains)
                        if commit.edit.old.preds().contains(&known) =>
                    {
                        (name, Fate::Edited)
                    }
                    (_, None, Direction::Gains) => (name, Fate::Introduced),
                };
                let entry = causes.entry(subject);
                let (cause, lacking) = (entry.index(), |part: &&Dependency| {
                    versions[1 - at].source(part).is_none()
                });
                blame[at].extend(
                    statement
                        .parts
                        .iter()
                        .filter(lacking)
                        .map(|part| (part.clone(), cause)),
                );
                of_name.extend(name.map(|name| (name, cause)));
                let is_renamed = owned.iter().any(|pred| images[at].contains_key(pred))
                    && outlines[1 - at].contains(&outline(at, statement));
                let differing = Differing {
                    direction,
                    statement: statement.clone(),
                    is_entailed: None,
                    is_renamed,
                };
                entry
                    .or_insert(Cause {
                        subject,
                        fate,
                        statements: Vec::new(),
                    })
                    .statements
                    .push(differing);
            }
        }
        let all = causes.into_values().collect();
        Causes {
            all,
            is_equivalent: None,
            is_partial,
            distinction: None,
            versions,
            blame,
            images,
            of_name,
        }
    }

    /// Finds a database on which a rule that the other version does not entail gives an answer that this lacks.
    pub(super) fn distinguish(
        &mut self,
        reasoner: &Reasoner,
        commit: &Commit,
        budget: &Budget,
    ) -> Limited<()> {
        for direction in Direction::BOTH {
            let statements = self.all.iter().flat_map(|cause| &cause.statements);
            let failing =
                statements.filter(|it| it.direction == direction && it.is_entailed == Some(false));
            let parts = failing
                .flat_map(|it| &it.statement.parts)
                .filter(|part| !part.head().is_empty());
            let is_old = |part: &&Dependency| {
                part.atoms().all(|atom| {
                    !atom.pred.is_helper() && commit.edit.old.preds().contains(&atom.pred)
                })
            };
            let claims =
                Vec::from_iter(parts.filter(is_old).take(3).cloned().map(Claim::Dependency));
            if claims.is_empty() {
                continue;
            }
            let [claimant, premises] = commit.edit.theories(direction);
            let judge = reasoner.judge(&Knowledge::from(premises), &Knowledge::from(claimant));
            if let Verdict::No(failure) = judge.entailment(claims, budget).verdict {
                self.distinction = Some(Distinction {
                    direction,
                    query: failure.case.sides().1,
                    witness: failure.witness,
                });
                break;
            }
        }
        budget.poll()
    }

    /// The cause of the first of some statements of one version that the other lacks.
    pub(super) fn of_statements(
        &self,
        statements: &[Statement],
        direction: Direction,
    ) -> Option<usize> {
        let has = |cause: &Cause, statement: &Statement| {
            cause
                .statements
                .iter()
                .any(|it| it.direction == direction && it.statement.wording == statement.wording)
        };
        statements
            .iter()
            .find_map(|statement| self.all.iter().position(|cause| has(cause, statement)))
    }

    /// The name that a predicate of one version has in the other.
    pub fn image(&self, pred: Pred, direction: Direction) -> Pred {
        self.images[direction as usize]
            .get(&pred)
            .copied()
            .unwrap_or(pred)
    }

    /// The cause by which a name comes or goes.
    pub fn of_name(&self, pred: Pred) -> Option<usize> {
        self.of_name.get(&pred).copied()
    }

    /// The cause of the first of `used` that the other version lacks.
    pub(super) fn behind(&self, used: &[Dependency], direction: Direction) -> Option<usize> {
        used.iter()
            .find_map(|part| self.blame[direction as usize].get(part).copied())
    }
}
