//! The statements that differ, grouped by the class or property that they are about.

use crate::reason::{Claim, Knowledge, Verdict, all_hold};

use super::Commit;
use super::renames::{Side, outline, renames};
use crate::budget::Budget;
use crate::logic::{Cq, Dependency, Map, OrderedMap, Pred, Set, SymbolTable};
use crate::reason::Direction;
use crate::reason::{Reasoner, Witness};
use crate::review::{Statement, Statements};

/// What happens to the subject of a cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Edited,
    /// No rule of the old version mentions it.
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
    /// Whether each version entails the other.
    pub is_equivalent: Option<bool>,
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
    match (statement.parts[0].body(), statement.parts[0].head()) {
        ([_, _, ..], [head]) if head.pred.arity() == 2 && !head.pred.is_helper() => Some(head.pred),
        _ => statement.preds().first().copied(),
    }
}

impl Causes {
    pub(super) fn new(commit: &Commit, table: &SymbolTable) -> Causes {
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
        let mut causes = OrderedMap::<Option<Pred>, Cause>::default();
        let (mut blame, mut of_name) = (<[Map<Dependency, usize>; 2]>::default(), Map::default());
        for (at, direction) in Direction::BOTH.into_iter().enumerate() {
            for statement in only[at].iter().filter(|it| {
                it.preds().is_empty() || it.preds().iter().any(|&pred| commit.cares_about(pred))
            }) {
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
            distinction: None,

            versions,
            blame,
            images,
            of_name,
        }
    }

    /// Decides for each statement whether the other version entails it.
    pub(super) fn judge(&mut self, reasoner: &Reasoner, commit: &Commit, budget: &Budget) {
        let mut egds_follow = Vec::new();
        for direction in Direction::BOTH {
            let statements = self.all.iter_mut().flat_map(|cause| &mut cause.statements);
            let statements: Vec<&mut Differing> =
                statements.filter(|it| it.direction == direction).collect();
            let [claimant, premises] = commit.edit.theories(direction);
            let parts = statements
                .iter()
                .flat_map(|it| it.statement.parts.clone())
                .map(Claim::Dependency);
            let claims =
                Vec::from_iter(parts.chain(claimant.egds().iter().cloned().map(Claim::Egd)));
            if claims.is_empty() {
                continue;
            }
            let judge = reasoner.judge(&Knowledge::from(premises), &Knowledge::from(claimant));
            let all = budget
                .extra(commit.share(), || Ok(judge.each(&claims, true, budget)))
                .unwrap_or_default();
            let mut findings = &all[..];
            for differing in statements {
                let own = findings
                    .split_off(..differing.statement.parts.len())
                    .unwrap_or_default();
                differing.is_entailed = all_hold(own.iter().map(Verdict::holds));
            }
            egds_follow.extend(findings.iter().map(Verdict::holds));
            let failed = all.iter().find_map(|finding| match finding {
                Verdict::No(case) if !case.head.is_empty() && !case.is_about_helpers() => {
                    Some(case)
                }
                _ => None,
            });
            if let Some(case) = failed.filter(|_| self.distinction.is_none())
                && let Some(witness) =
                    budget.extra(commit.share() / 10, || judge.refute(case, budget))
            {
                self.distinction = Some(Distinction {
                    direction,
                    query: case.sides().1,
                    witness,
                });
            }
        }
        let statements = self.all.iter().flat_map(|cause| &cause.statements);
        self.is_equivalent = all_hold(statements.map(|it| it.is_entailed).chain(egds_follow));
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
