//! The search against all small models, and its own models against the axioms.

mod checker;
mod values;

use std::sync::Arc;

use checker::Unfolding;
use fastrand::Rng;

use crate::seeds;
use omq_core::budget::Budget;
use omq_core::logic::{
    Atom, Concept, Cq, Dependency, Formula, Pred, Role, Set, Symbols, Term, Tgd,
};
use omq_core::methods::tableau::{Axioms, Found, Sentence, Tableau};

struct Generator {
    rng: Rng,
    classes: Vec<Pred>,
    roles: Vec<Pred>,
    individuals: [Term; 2],
    has_nominals: bool,
    has_counting: bool,
}

impl Generator {
    fn class(&mut self) -> Pred {
        self.classes[self.rng.usize(..self.classes.len())]
    }

    fn role(&mut self) -> Role {
        Role {
            pred: self.roles[self.rng.usize(..self.roles.len())],
            inverse: self.rng.u8(..3) == 0,
        }
    }

    /// The last role may have chains, so only the others are counted.
    fn simple_role(&mut self) -> Role {
        Role {
            pred: self.roles[self.rng.usize(..self.roles.len() - 1)],
            ..self.role()
        }
    }

    fn individual(&mut self) -> Term {
        self.individuals[self.rng.usize(..2)]
    }

    fn concept(&mut self, depth: usize) -> Concept {
        let Some(depth) = depth.checked_sub(1) else {
            return match self.rng.u8(..16) {
                0 => Concept::TOP,
                1 | 2 if self.has_nominals => Concept::One(self.individual()),
                3 => Concept::Class(self.class()).negated(),
                _ => Concept::Class(self.class()),
            };
        };
        match self.rng.u8(..40) {
            0..4 => Concept::and([self.concept(depth), self.concept(depth)]),
            4..8 => Concept::or([self.concept(depth), self.concept(depth)]),
            8..10 => self.concept(depth).negated(),
            10..22 => Concept::some(self.role(), self.concept(depth)),
            22..27 => Concept::at_most(0, self.role(), self.concept(depth).negated()),
            27..32 if self.has_counting => {
                Concept::at_most(self.rng.u64(1..3), self.simple_role(), self.concept(depth))
            }
            32..34 if self.has_counting => {
                Concept::at_least(2, self.simple_role(), self.concept(depth))
            }
            34 if self.has_nominals => Concept::Loop(self.simple_role()),
            35 if self.has_nominals => Concept::somewhere(self.concept(depth)),
            _ => self.concept(0),
        }
    }

    fn axioms(&mut self, count: usize) -> Axioms {
        let edge = |role: Role, from, to| {
            Atom::new(
                role.pred,
                if role.inverse { [to, from] } else { [from, to] }.map(Term::var),
            )
        };
        let rule = |body, head| {
            Sentence::Dependency(Dependency::Tgd(Arc::new(Tgd::new(body, vec![head]))))
        };
        let mut axioms = Axioms {
            has_open_names: true,
            ..Axioms::default()
        };
        let complex = Role::of(self.roles[self.roles.len() - 1]);
        for _ in 0..count {
            let sentence = match self.rng.u8(..40) {
                0..18 => Sentence::sub(Concept::Class(self.class()), self.concept(2)),
                18..24 => Sentence::sub(self.concept(2), Concept::Class(self.class())),
                24..28 => Sentence::sub(self.concept(1), self.concept(1)),
                28..31 if self.has_counting => Sentence::sub(
                    Concept::TOP,
                    Concept::at_most(1, self.simple_role(), Concept::TOP),
                ),
                31 | 32 => rule(
                    vec![edge(self.simple_role(), 0, 1)],
                    edge(self.role(), 0, 1),
                ),
                33 => rule(
                    vec![edge(complex, 0, 1), edge(complex, 1, 2)],
                    edge(complex, 0, 2),
                ),
                34 => rule(
                    vec![edge(self.role(), 0, 1), edge(self.simple_role(), 1, 2)],
                    edge(complex, 0, 2),
                ),
                35 if self.rng.u8(..3) == 0 => rule(
                    vec![
                        edge(self.simple_role(), 0, 1),
                        Atom::new(self.class(), [Term::var(1)]),
                    ],
                    edge(self.role(), 0, 1),
                ),
                35 => Sentence::Dependency(Dependency::Constraint(Cq::new(
                    [],
                    vec![
                        edge(self.simple_role(), 0, 1),
                        edge(self.simple_role(), 1, 0),
                    ],
                ))),
                36 if self.has_nominals => {
                    Sentence::Formula(Formula::Different(self.individuals.to_vec()))
                }
                37 => {
                    axioms.facts.push(Atom::new(
                        self.role().pred,
                        [self.individual(), self.individual()],
                    ));
                    continue;
                }
                _ => {
                    axioms
                        .facts
                        .push(Atom::new(self.class(), [self.individual()]));
                    continue;
                }
            };
            axioms.add(sentence);
        }
        axioms
    }
}

/// An interpretation over two elements. Each set of elements is two bits of `bits`.
struct Small<'a> {
    names: &'a Generator,
    bits: u32,
}

impl Small<'_> {
    fn class(&self, class: Pred) -> u32 {
        self.bits
            >> (1 + 2 * self
                .names
                .classes
                .iter()
                .position(|&it| it == class)
                .unwrap())
            & 3
    }

    fn is_linked(&self, role: Role, from: u32, to: u32) -> bool {
        let start = 1
            + 2 * self.names.classes.len()
            + 4 * self
                .names
                .roles
                .iter()
                .position(|&it| it == role.pred)
                .unwrap();
        self.bits
            >> start
            >> if role.inverse {
                2 * to + from
            } else {
                2 * from + to
            }
            & 1
            == 1
    }

    fn element(&self, constant: Term) -> u32 {
        if constant == self.names.individuals[0] {
            0
        } else {
            self.bits & 1
        }
    }

    fn members(&self, concept: &Concept) -> u32 {
        let those = |test: &dyn Fn(u32) -> bool| u32::from(test(0)) | u32::from(test(1)) << 1;
        match concept {
            Concept::Class(class) => self.class(*class),
            Concept::One(constant) => 1 << self.element(*constant),
            Concept::Not(inner) => 3 & !self.members(inner),
            Concept::And(parts) => parts.iter().fold(3, |all, part| all & self.members(part)),
            Concept::Or(parts) => parts.iter().fold(0, |all, part| all | self.members(part)),
            Concept::AtLeast(count, role, filler) => {
                let fillers = self.members(filler);
                those(&|from| {
                    u64::from((those(&|to| self.is_linked(*role, from, to)) & fillers).count_ones())
                        >= *count
                })
            }
            Concept::Loop(role) => those(&|element| self.is_linked(*role, element, element)),
            Concept::Somewhere(inner) => those(&|_| self.members(inner) != 0),
            Concept::Datatype(..) => unreachable!("these tests have no values"),
        }
    }

    /// The bits of `binding` give the variables their elements.
    fn holds(&self, atom: &Atom, binding: u32) -> bool {
        let element = |term: Term| {
            term.as_var()
                .map_or_else(|| self.element(term), |var| binding >> var & 1)
        };
        match atom.args[..] {
            [from, to] => self.is_linked(Role::of(atom.pred), element(from), element(to)),
            _ => self.class(atom.pred) >> element(atom.args[0]) & 1 == 1,
        }
    }

    fn is_model(&self, axioms: &Axioms) -> bool {
        let obeys = |formula: &Formula| match formula {
            Formula::Sub(sub, sup) => self.members(sub) & !self.members(sup) == 0,
            _ => self.bits & 1 == 1,
        };
        let follows = |rule: &Dependency| {
            (0..8).all(|binding| {
                !rule.body().iter().all(|atom| self.holds(atom, binding))
                    || rule.head().iter().any(|atom| self.holds(atom, binding))
            })
        };
        axioms.facts.iter().all(|fact| self.holds(fact, 0))
            && axioms.formulas.iter().all(|all| obeys(&all[0]))
            && axioms.dependencies.iter().all(follows)
    }
}

fn generator(seed: u64, classes: usize, roles: usize, symbols: &Symbols) -> Generator {
    Generator {
        rng: Rng::with_seed(seed),
        classes: (0..classes)
            .map(|at| symbols.pred(&format!("C{at}"), 1))
            .collect(),
        roles: (0..roles)
            .map(|at| symbols.pred(&format!("r{at}"), 2))
            .collect(),
        individuals: ["a", "b"].map(|name| symbols.constant(name)),
        has_nominals: seed.is_multiple_of(3),
        has_counting: !seed.is_multiple_of(4),
    }
}

/// The subsumptions, with `None` for the empty class. Each is asked twice, and each counterexample is checked.
fn classify(
    seed: u64,
    names: &Generator,
    axioms: &Axioms,
    symbols: &Symbols,
) -> Option<Set<(Pred, Option<Pred>)>> {
    let budget = Budget::new(None, None, Some(3_000_000), Arc::default());
    let uppers = || names.classes.iter().copied().map(Some).chain([None]);
    let pairs = Vec::from_iter(
        names
            .classes
            .iter()
            .flat_map(|&sub| uppers().map(move |sup| (sub, sup))),
    );
    let sides = |&(sub, sup): &(Pred, Option<Pred>)| {
        [
            Concept::Class(sub),
            sup.map_or(Concept::BOTTOM, Concept::Class),
        ]
    };
    let claims = Vec::from_iter(
        pairs
            .iter()
            .map(sides)
            .map(|[sub, sup]| Sentence::sub(sub, sup)),
    );
    let mut tableau = Tableau::new(axioms, &claims, &[], symbols, &budget).ok()?;
    let mut holding = Set::default();
    for (at, pair) in pairs.iter().enumerate() {
        if !tableau.counterexample(at, &budget).ok()?.has_model()? {
            holding.insert(*pair);
        } else if (seed as usize + at).is_multiple_of(3) {
            let model = tableau.model(true).unwrap();
            let unfolding = Unfolding::new(&model, axioms);
            let [sub, sup] = sides(pair).map(|side| unfolding.members(&side)[0][0]);
            assert!(
                sub && !sup,
                "seed {seed}: the model is no counterexample to {pair:?}"
            );
            assert_eq!(unfolding.fault(axioms), None, "seed {seed}, {pair:?}");
        }
    }
    let mut tableau = Tableau::new(axioms, &[], &[], symbols, &budget).ok()?;
    for &sub in &names.classes {
        let certain = tableau.superclasses(sub, |_| false, &budget).ok()?;
        certain.found.has_model()?;
        for sup in uppers() {
            let holds = certain.found == Found::NoModel
                || sup.is_some_and(|sup| sup == sub || certain.facts.contains(&sup));
            assert_eq!(
                holds,
                holding.contains(&(sub, sup)),
                "seed {seed}: {sub:?} below {sup:?}"
            );
        }
    }
    Some(holding)
}

#[test]
fn no_small_model_refutes_what_the_search_proves() {
    let (mut decided, mut proven) = (0, 0);
    for seed in seeds(300) {
        let symbols = Symbols::default();
        let mut names = generator(seed, 3, 2, &symbols);
        let axioms = names.axioms(3 + seed as usize % 7);
        let Some(holding) = classify(seed, &names, &axioms, &symbols) else {
            continue;
        };
        decided += 1;
        proven += holding.len() - names.classes.len();
        for small in (0..1 << 15)
            .map(|bits| Small {
                names: &names,
                bits,
            })
            .filter(|small| small.is_model(&axioms))
        {
            for &(sub, sup) in &holding {
                assert_eq!(
                    small.class(sub) & !sup.map_or(0, |sup| small.class(sup)),
                    0,
                    "seed {seed}: {sub:?} below {sup:?}"
                );
            }
        }
    }
    assert!(
        decided * 100 > seeds(300).end * 97 && proven > 300,
        "{decided} decided, {proven} proven"
    );
}

#[test]
fn the_models_of_larger_ontologies_satisfy_them() {
    let is_decided = |&seed: &u64| {
        let symbols = Symbols::default();
        let mut names = generator(seed, 6, 3, &symbols);
        let axioms = names.axioms(8 + seed as usize % 11);
        classify(seed, &names, &axioms, &symbols).is_some()
    };
    let undecided = Vec::from_iter(seeds(120).filter(|seed| !is_decided(seed)));
    assert!(
        undecided.len() as u64 * 100 < seeds(120).end * 3,
        "{undecided:?}"
    );
}
