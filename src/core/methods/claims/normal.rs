//! Tree-shaped rules in a normal form of three kinds.

use fixedbitset::FixedBitSet;

use super::vocabulary::{Concept, Concepts, Meaning, Role, Vocabulary, conjunction};
use crate::logic::{Atom, OrderedSet, Term, Tgd};

/// A head may have this many nulls.
const MOST_NULLS: usize = 32;

/// `body(x) -> head(x)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Clause {
    pub body: Concepts,
    pub head: Concept,
}

/// `role(x,y), filler(y) -> head(x)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Link {
    pub role: Role,
    pub filler: Concept,
    pub head: Concept,
}

/// The rules of one side. An existential rule is a clause whose head is a branch.
#[derive(Default)]
pub struct Normal {
    pub clauses: OrderedSet<Clause>,
    pub links: OrderedSet<Link>,
    pub inclusions: OrderedSet<(Role, Role)>,
}

/// The two terms of an atom that is an edge.
fn ends(atom: &Atom) -> Option<[Term; 2]> {
    <[Term; 2]>::try_from(&atom.args[..])
        .ok()
        .filter(|[one, other]| one != other)
}

/// The role of an edge, as seen from one of its ends, and the other end.
fn leaving(edge: &Atom, from: Term, words: &mut Vocabulary) -> (Role, Term) {
    let role = words.role(edge.pred);
    if edge.args[0] == from {
        (role, edge.args[1])
    } else {
        (role.inverse(), edge.args[0])
    }
}

/// The concepts of the atoms that are on `term` alone.
fn labels(atoms: &[Atom], term: Term, words: &mut Vocabulary) -> Concepts {
    let own = atoms
        .iter()
        .filter(|atom| ends(atom).is_none() && atom.has(term));
    conjunction(own.map(|atom| words.concept(Meaning::Fact(atom.pred))))
}

/// What a head says of `term`. `None` unless the nulls below it form a tree. Each edge that is used is taken out.
fn branches(
    tgd: &Tgd,
    term: Term,
    edges: &mut Vec<&Atom>,
    seen: &mut Vec<Term>,
    words: &mut Vocabulary,
) -> Option<Concepts> {
    let mut concepts = labels(tgd.head(), term, words);
    while let Some(at) = edges.iter().position(|edge| edge.has(term)) {
        let (role, child) = leaving(edges.swap_remove(at), term, words);
        if !tgd.is_existential(child) || seen.contains(&child) || seen.len() == MOST_NULLS {
            return None;
        }
        seen.push(child);
        let below = branches(tgd, child, edges, seen, words)?;
        concepts.push(words.concept(Meaning::Branch(role, below)));
    }
    Some(conjunction(concepts))
}

impl Normal {
    /// Adds a guarded rule. `None` if it is not tree-shaped, and then nothing is added that does not follow from it.
    pub fn add(&mut self, tgd: &Tgd, words: &mut Vocabulary) -> Option<()> {
        let is_plain =
            |atom: &Atom| atom.args.len() <= 2 && atom.args.iter().all(|term| term.is_var());
        let edges: OrderedSet<&Atom> = tgd
            .body()
            .iter()
            .filter(|atom| ends(atom).is_some())
            .collect();
        if !tgd.atoms().all(is_plain)
            || tgd.body().iter().any(|atom| atom.args.is_empty())
            || tgd.universals().len() != edges.len() + 1
            || edges.len() > 1
        {
            return None;
        }
        let edge = edges.first().copied();
        let (full, making): (Vec<&Atom>, Vec<&Atom>) = tgd
            .head()
            .iter()
            .partition(|atom| !atom.args.iter().any(|&term| tgd.is_existential(term)));
        for atom in full {
            match ends(atom) {
                Some([from, _]) if tgd.body().len() == 1 => {
                    let (sub, sup) = (leaving(edge?, from, words).0, words.role(atom.pred));
                    self.inclusions
                        .extend([(sub, sup), (sub.inverse(), sup.inverse())]);
                }
                Some(_) => return None,
                None => {
                    let head = words.concept(Meaning::Fact(atom.pred));
                    self.derive(
                        tgd,
                        edge,
                        atom.args.first().copied().unwrap_or(Term::var(0)),
                        head,
                        words,
                    );
                    self.links.extend(atom.args.is_empty().then_some(Link {
                        role: Role::ANY,
                        filler: head,
                        head,
                    }));
                }
            }
        }
        let mut edges: Vec<&Atom> = making
            .into_iter()
            .filter(|atom| ends(atom).is_some())
            .collect();
        let mut seen = Vec::new();
        for root in tgd.frontier().into_iter().map(Term::var) {
            for head in branches(tgd, root, &mut edges, &mut seen, words)? {
                self.derive(tgd, edge, root, head, words);
            }
        }
        (seen.len() == tgd.existentials().len()).then_some(())
    }

    /// Has the body of a rule give `head` on its variable `term`.
    fn derive(
        &mut self,
        tgd: &Tgd,
        edge: Option<&Atom>,
        term: Term,
        head: Concept,
        words: &mut Vocabulary,
    ) {
        let mut body = labels(tgd.body(), term, words);
        if let Some((role, other)) = edge.map(|edge| leaving(edge, term, words)) {
            let filler = match labels(tgd.body(), other, words) {
                none if none.is_empty() => Concept::TOP,
                one if one.len() == 1 => one[0],
                body => {
                    let head = words.concept(Meaning::All(body.clone()));
                    self.clauses.insert(Clause { body, head });
                    head
                }
            };
            let near = if body.is_empty() {
                head
            } else {
                words.concept(Meaning::Near(role, filler))
            };
            self.links.insert(Link {
                role,
                filler,
                head: near,
            });
            body.push(near);
        }
        if !body.contains(&head) {
            self.clauses.insert(Clause {
                body: conjunction(body),
                head,
            });
        }
    }

    /// Adds what the links and inclusions say of an edge from a term to itself, for the roles in `looping`.
    fn add_loops(&mut self, looping: &FixedBitSet, words: &mut Vocabulary) {
        let mut looped = |role: Role| {
            let pred = words
                .pred(role)
                .filter(|_| looping.contains(role.index()))?;
            Some(words.concept(Meaning::Fact(pred)))
        };
        for &(sub, sup) in &self.inclusions {
            if let Some((body, head)) = looped(sub)
                .zip(looped(sup))
                .filter(|(body, head)| body != head)
            {
                self.clauses.insert(Clause {
                    body: conjunction([body]),
                    head,
                });
            }
        }
        for link in self.links.iter().filter(|link| link.filler != link.head) {
            let body = looped(link.role).map(|edge| conjunction([edge, link.filler]));
            self.clauses.extend(body.map(|body| Clause {
                body,
                head: link.head,
            }));
        }
    }
}

/// By role: the roles that include it.
pub fn roles_above<'a>(
    inclusions: impl Iterator<Item = &'a (Role, Role)>,
    words: &Vocabulary,
) -> Vec<FixedBitSet> {
    let mut direct = vec![vec![Role::ANY]; words.roles().len()];
    inclusions.for_each(|&(sub, sup)| direct[sub.index()].push(sup));
    let reach = |role: Role| {
        let (mut reached, mut todo) = (FixedBitSet::with_capacity(direct.len()), vec![role]);
        while let Some(role) = todo.pop() {
            if !reached.put(role.index()) {
                todo.extend(&direct[role.index()]);
            }
        }
        reached
    };
    words.roles().map(reach).collect()
}

/// Completes the sides for the loops `R(x,x)` that a rule gives or can read. Any other loop in a database can be
/// unravelled into a path, since no rule tells the two apart.
pub fn add_loops(sides: &mut [Normal; 2], words: &mut Vocabulary) {
    let bodies = sides
        .iter()
        .flat_map(|side| &side.clauses)
        .flat_map(|clause| clause.body.iter().copied());
    let fillers = sides
        .iter()
        .flat_map(|side| &side.links)
        .map(|link| link.filler);
    let read: Vec<Role> = bodies
        .chain(fillers)
        .filter_map(|concept| words.loop_role(concept))
        .collect();
    let mut seeds: Vec<Role> = words
        .concepts()
        .filter_map(|concept| words.loop_role(concept))
        .collect();
    let above = roles_above(sides.iter().flat_map(|side| &side.inclusions), words);
    seeds.extend(words.roles().filter(|role| {
        read.iter()
            .any(|sup| above[role.index()].contains(sup.index()))
    }));
    let mut looping = FixedBitSet::new();
    for role in seeds.into_iter().flat_map(|role| [role, role.inverse()]) {
        looping.union_with(&above[role.index()]);
    }
    sides
        .iter_mut()
        .for_each(|side| side.add_loops(&looping, words));
}
