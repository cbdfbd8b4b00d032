//! Tgds, constraints and egds as formulas, as far as they are trees, and the concept that refutes a claim.

use super::trees::{Forest, Joints, Reading, is_well_sorted};
use crate::logic::{
    Atom, Concept, Dependency, Egd, Formula, Pred, Role, Term, Tgd, components, variables,
};
use crate::methods::tableau::axioms::Sentence;

/// `body -> head` as an inclusion. All that the two share is `root`.
fn inclusion(
    body: &[Atom],
    head: Option<&[Atom]>,
    root: Option<Term>,
    joints: &mut Joints,
) -> Option<[Concept; 2]> {
    let given = root.filter(|root| root.is_const()).map(Concept::One);
    let first = || {
        body.first()
            .and_then(|atom| atom.args.first().copied())
            .filter(|term| term.is_var())
    };
    let sub = Forest::new(body, Reading::Condition, &[]).concept(root.or_else(first), joints)?;
    let sup = head.map_or(Some(Concept::BOTTOM), |head| {
        Forest::new(head, Reading::Consequence, &[]).concept(root, joints)
    })?;
    let sides = [Concept::and(given.into_iter().chain([sub])), sup];
    sides
        .iter()
        .all(|side| is_well_sorted(side, joints))
        .then_some(sides)
}

/// The parts of a head that share no existential variable.
pub fn pieces(tgd: &Tgd) -> Vec<Vec<Atom>> {
    if let [only] = tgd.head() {
        return Vec::from_iter((only.pred != Pred::THING).then(|| vec![only.clone()]));
    }
    let groups = components(tgd.head(), |term| tgd.is_existential(term));
    groups
        .into_iter()
        .map(|places| {
            places
                .into_iter()
                .map(|at| tgd.head()[at].clone())
                .collect()
        })
        .collect()
}

/// The variables of the body that are in `atoms`.
pub fn frontier(tgd: &Tgd, atoms: &[Atom]) -> Vec<Term> {
    let mut shared = Vec::from_iter(
        atoms
            .iter()
            .flat_map(|atom| &atom.args)
            .copied()
            .filter(|&term| term.is_var() && !tgd.is_existential(term)),
    );
    shared.sort_unstable();
    shared.dedup();
    shared
}

/// A piece of a tgd as an inclusion, if it speaks of one individual at most.
pub fn piece_as_inclusion(tgd: &Tgd, piece: &[Atom], joints: &mut Joints) -> Option<[Concept; 2]> {
    match frontier(tgd, piece)[..] {
        [] => inclusion(
            tgd.body(),
            Some(piece),
            piece[0]
                .args
                .first()
                .copied()
                .filter(|term| term.is_const()),
            joints,
        ),
        [root] => inclusion(tgd.body(), Some(piece), Some(root), joints),
        _ => None,
    }
}

pub fn constraint_as_inclusion(body: &[Atom], joints: &mut Joints) -> Option<[Concept; 2]> {
    inclusion(body, None, None, joints)
}

/// The roles that some atoms have between two terms.
fn between(atoms: &[Atom], from: Term, to: Term) -> Vec<Role> {
    let role = |atom: &Atom| match atom.args[..] {
        [first, second] if [first, second] == [from, to] => Some(Role::of(atom.pred)),
        [first, second] if [second, first] == [from, to] => Some(Role::of(atom.pred).inverted()),
        _ => None,
    };
    atoms.iter().filter_map(role).collect()
}

/// A body that links the two terms of `head`, as the roles between them and a concept for each.
pub fn around_edge(
    body: &[Atom],
    head: &Atom,
    joints: &mut Joints,
) -> Option<(Vec<Role>, [Concept; 2])> {
    let [from, to] = head.args[..] else {
        return None;
    };
    let roles = between(body, from, to);
    let is_data = joints.is_data(head.pred);
    let is_plain = |role: &Role| {
        !joints.is_complex(role.pred)
            && joints.is_data(role.pred) == is_data
            && !(is_data && role.inverse)
    };
    if roles.is_empty() || !roles.iter().all(is_plain) {
        return None;
    }
    let others = body
        .iter()
        .filter(|atom| !(atom.args.len() == 2 && atom.has(from) && atom.has(to)));
    let mut forest = Forest::new(others, Reading::Condition, &[]);
    let at_end = forest.tree(to, joints)?;
    // If the tree of one end has reached the other, the body has a cycle, and that end counts as seen.
    let ends = [forest.concept(Some(from), joints)?, at_end];
    let is_sorted =
        ends.iter().all(|end| is_well_sorted(end, joints)) && (!is_data || ends[1].is_top());
    is_sorted.then_some((roles, ends))
}

/// One equality of an egd as an inclusion: a variable is a given constant, or two alike neighbours of one are the same.
pub fn equality_as_inclusion(
    body: &[Atom],
    sides: [Term; 2],
    joints: &mut Joints,
) -> Option<[Concept; 2]> {
    let [constant, variable] = [sides[0].min(sides[1]), sides[0].max(sides[1])];
    if constant.is_const() {
        let [sub, _] = inclusion(body, None, Some(variable), joints)?;
        return Some([sub, Concept::One(constant)]);
    }
    let is_link = |atom: &&Atom| atom.args.len() == 2 && atom.has(sides[0]);
    let mut centres = body
        .iter()
        .filter(is_link)
        .flat_map(|atom| &atom.args)
        .copied()
        .filter(|term| !sides.contains(term));
    let centre = centres.find(|&centre| !between(body, centre, sides[1]).is_empty())?;
    let groups = components(body, |term| term.is_var() && term != centre);
    let atoms_of = |group: &Vec<usize>| Vec::from_iter(group.iter().map(|&at| &body[at]));
    let [one, other] = sides.map(|side| {
        groups
            .iter()
            .position(|group| group.iter().any(|&at| body[at].has(side)))
    });
    let branch = |at: usize, side: Term, joints: &mut Joints| {
        let atoms = atoms_of(&groups[at]);
        let is_single = atoms.iter().all(|atom| !atom.has(centre) || atom.has(side));
        Forest::new(atoms, Reading::Condition, &[])
            .concept(Some(centre), joints)
            .filter(|_| is_single)
    };
    let shape = branch(one?, sides[0], joints)?;
    if one == other || shape != branch(other?, sides[1], joints)? {
        return None;
    }
    let Concept::AtLeast(1, role, filler) = shape else {
        return None;
    };
    let rest = groups
        .iter()
        .enumerate()
        .filter(|(at, _)| ![one, other].contains(&Some(*at)));
    let rest = Vec::from_iter(rest.flat_map(|(_, group)| atoms_of(group)).cloned());
    let [sub, _] = inclusion(&rest, None, Some(centre), joints)?;
    let sup = Concept::at_most(1, role, *filler);
    is_well_sorted(&sup, joints).then_some([sub, sup])
}

/// A body that matches named individuals only.
pub fn for_named(body: &[Atom]) -> Vec<Atom> {
    let named = variables(body)
        .into_iter()
        .map(|var| Atom::new(Pred::NAMED, [Term::var(var)]));
    body.iter().cloned().chain(named).collect()
}

/// A concept that has a member wherever `body` has a match.
pub fn relaxed(body: &[Atom], joints: &mut Joints) -> Concept {
    let root = body
        .first()
        .and_then(|atom| atom.args.first().copied())
        .filter(|term| term.is_var());
    let concept = Forest::new(body, Reading::Relaxed, &[]).concept(root, joints);
    concept
        .filter(|it| is_well_sorted(it, joints))
        .unwrap_or(Concept::TOP)
}

/// That `body` holds of the individuals that its variables stand for.
fn frozen(body: &[Atom], joints: &mut Joints) -> Option<(Concept, Vec<Term>)> {
    let variables = Vec::from_iter(variables(body).into_iter().map(Term::var));
    let concept = Forest::new(body, Reading::Consequence, &variables).concept(None, joints)?;
    Some((concept, variables))
}

fn tgd_counterexample(tgd: &Tgd, joints: &mut Joints) -> Option<Concept> {
    let mut cases = Vec::new();
    for piece in pieces(tgd) {
        let root = match frontier(tgd, &piece)[..] {
            [] => Some(None),
            [root] => Some(Some(root)),
            _ => None,
        };
        let as_tree = root.and_then(|root| {
            let body = Forest::new(tgd.body(), Reading::Consequence, &[]).concept(root, joints)?;
            Some([
                body,
                Forest::new(&piece, Reading::Condition, &[])
                    .concept(root, joints)?
                    .negated(),
            ])
        });
        cases.push(Concept::and(match (as_tree, tgd.body(), &piece[..]) {
            (Some(sides), ..) => sides,
            (_, [sub], [sup])
                if joints.is_data(sub.pred) && joints.is_data(sup.pred) && sub.args == sup.args =>
            {
                // A value of the first property that is none of the second.
                let only_sub = joints.joint(vec![Role::of(sub.pred); 2], false);
                let both = joints.joint(vec![only_sub, Role::of(sup.pred)], true);
                [
                    Concept::some(only_sub, Concept::TOP),
                    Concept::some(both, Concept::TOP).negated(),
                ]
            }
            _ => {
                let (body, variables) = frozen(tgd.body(), joints)?;
                let root = piece
                    .iter()
                    .flat_map(|atom| &atom.args)
                    .copied()
                    .find(|term| variables.contains(term));
                let head =
                    Forest::new(&piece, Reading::Condition, &variables).concept(root, joints)?;
                [
                    Concept::and([body].into_iter().chain(root.map(Concept::One))),
                    head.negated(),
                ]
            }
        }));
    }
    Some(Concept::or(cases))
}

fn egd_counterexample(egd: &Egd, joints: &mut Joints) -> Option<Concept> {
    let case = |&sides: &[Term; 2]| match equality_as_inclusion(egd.body(), sides, joints) {
        Some([sub, sup])
            if sub
                .walk()
                .chain(sup.walk())
                .filter_map(Concept::pred)
                .all(|pred| !pred.is_helper()) =>
        {
            Some(Concept::and([sub, sup.negated()]))
        }
        _ => Some(Concept::and([
            frozen(egd.body(), joints)?.0,
            Concept::One(sides[0]),
            Concept::One(sides[1]).negated(),
        ])),
    };
    Some(Concept::or(
        egd.equalities()
            .iter()
            .map(case)
            .collect::<Option<Vec<_>>>()?,
    ))
}

/// Two named members of a concept that differ, and agree on each of the roles.
fn key_counterexample(concept: &Concept, roles: &[Role], joints: &Joints) -> Concept {
    let named =
        |at: usize| Concept::and([Concept::One(Term::var(at)), Concept::Class(Pred::NAMED)]);
    let both = |what: Concept| {
        let other = Concept::somewhere(Concept::and([named(1), what.clone()]));
        Concept::and([what, other])
    };
    let agree = |(&role, at): (&Role, usize)| {
        let on = |shared| both(Concept::some(role, shared));
        if joints.is_data(role.pred) {
            Concept::or(joints.samples().into_iter().map(Concept::One).map(on))
        } else {
            on(named(at))
        }
    };
    let members = [
        named(0),
        Concept::One(Term::var(1)).negated(),
        both(concept.clone()),
    ];
    Concept::and(members.into_iter().chain(roles.iter().zip(2..).map(agree)))
}

/// A concept that can have a member just if the claim can fail. `None` if there is none.
pub fn counterexample(claim: &Sentence, joints: &mut Joints) -> Option<Concept> {
    let concept = match claim {
        Sentence::Formula(Formula::Sub(sub, sup)) => {
            Concept::and([sub.clone(), sup.clone().negated()])
        }
        Sentence::Formula(Formula::Different(terms)) => {
            let one_of = |terms: &[Term]| Concept::or(terms.iter().copied().map(Concept::One));
            Concept::or(
                (1..terms.len())
                    .map(|at| Concept::and([Concept::One(terms[at]), one_of(&terms[..at])])),
            )
        }
        Sentence::Formula(Formula::Key(concept, roles)) => {
            key_counterexample(concept, roles, joints)
        }
        Sentence::Formula(Formula::Datatype(iri, range)) => {
            let defined = Concept::Datatype(iri.clone(), Vec::new());
            let role = joints.free_data_role();
            let only_in = |[one, other]: [&Concept; 2]| {
                Concept::some(role, Concept::and([one.clone(), other.clone().negated()]))
            };
            Concept::or([[&defined, range], [range, &defined]].map(only_in))
        }
        Sentence::Formula(Formula::Same(body, sides)) => {
            egd_counterexample(&Egd::new(for_named(body), vec![*sides]), joints)?
        }
        Sentence::Formula(_) => return None,
        Sentence::Dependency(Dependency::Tgd(tgd)) => tgd_counterexample(tgd, joints)?,
        Sentence::Dependency(Dependency::Constraint(body)) => {
            let as_tree = Forest::new(body.body(), Reading::Consequence, &[]).concept(None, joints);
            as_tree.or_else(|| Some(frozen(body.body(), joints)?.0))?
        }
        Sentence::Egd(egd) => egd_counterexample(egd, joints)?,
    };
    is_well_sorted(&concept, joints).then_some(concept)
}
