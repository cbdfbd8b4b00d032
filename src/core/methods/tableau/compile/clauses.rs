//! Inclusions between concepts as clauses.
//!
//! An inclusion is a disjunction. Whatever can be tested for without a choice goes to the clause's body, so that the
//! search branches only where that body holds: `A ⊓ ∃r.B ⊑ C` has no choice, and `A ⊓ ∀r.B ⊑ C` has one at each `A`.

use super::trees::Joints;
use crate::budget::Doubt;
use crate::budget::{Budget, Limited};
use crate::logic::{Concept, Map, OrderedSet, Pred, Role, Term};
use crate::methods::regular::{self, Automata, Letter};
use crate::methods::tableau::program::{
    Clause, Count, Effect, Link, Moves, Name, Names, Program, State, ValueTest,
};

/// A concept, and whether it is asserted or denied.
type Signed<'c> = (&'c Concept, bool);

/// Whether the members of a concept, or of its complement, can be found without a choice.
fn is_testable((concept, sign): Signed<'_>, joints: &Joints) -> bool {
    match concept {
        Concept::Not(inner) => is_testable((inner, !sign), joints),
        Concept::And(parts) | Concept::Or(parts) => {
            parts.iter().all(|part| is_testable((part, sign), joints))
        }
        _ if !sign => false,
        Concept::AtLeast(1, role, filler) if joints.is_data(role.pred) => {
            !matches!(**filler, Concept::Not(_))
        }
        Concept::AtLeast(1, _, inner) | Concept::Somewhere(inner) => {
            is_testable((inner, true), joints)
        }
        Concept::AtLeast(..) => false,
        _ => true,
    }
}

/// A testable concept that includes this one.
fn widened(concept: &Concept, joints: &Joints) -> Concept {
    match concept {
        _ if is_testable((concept, true), joints) => concept.clone(),
        Concept::And(parts) => Concept::and(parts.iter().map(|part| widened(part, joints))),
        Concept::Or(parts) => Concept::or(parts.iter().map(|part| widened(part, joints))),
        Concept::AtLeast(_, role, filler) => {
            let filler = if joints.is_data(role.pred) {
                Concept::TOP
            } else {
                widened(filler, joints)
            };
            // Any edge at all is too costly to test for along chains.
            if filler.is_top() && joints.is_complex(role.pred) {
                Concept::TOP
            } else {
                Concept::some(*role, filler)
            }
        }
        _ => Concept::TOP,
    }
}

pub struct Clausifier<'a> {
    pub program: Program,
    pub joints: Joints,
    pub budget: &'a Budget,
    automata: Automata<'a>,
    pub ranges: OrderedSet<Concept>,
    pub value_tests: Vec<ValueTest>,
    pub loop_tests: Vec<(Link, Name)>,
    effects: Map<Effect, Name>,
    /// The names below a concept and below its complement, and those above it.
    asserting: [Map<Concept, Name>; 2],
    testing: Map<Concept, Name>,
    starts: Map<Role, State>,
    states: Map<regular::State, State>,
}

impl<'a> Clausifier<'a> {
    pub fn new(joints: Joints, automata: Automata<'a>, budget: &'a Budget) -> Self {
        let mut program = Program::default();
        program.fresh(Effect::None);
        Clausifier {
            program,
            joints,
            budget,
            automata,
            ranges: OrderedSet::default(),
            value_tests: Vec::new(),
            loop_tests: Vec::new(),
            effects: Map::default(),
            asserting: Default::default(),
            testing: Map::default(),
            starts: Map::default(),
            states: Map::default(),
        }
    }

    pub fn link(&mut self, role: Role) -> Link {
        Link::new(2 * self.program.properties.insert_full(role.pred).0 + usize::from(role.inverse))
    }

    pub fn class(&mut self, pred: Pred) -> Name {
        if pred == Pred::THING {
            return Name::TOP;
        } else if let Some(&name) = self.program.classes.get(&pred) {
            return name;
        }
        let name = self.program.fresh(Effect::None);
        self.program.meanings[name.index()].class =
            Some(pred).filter(|pred| pred.arity() == 1 && !pred.is_helper());
        self.program.classes.insert(pred, name);
        name
    }

    pub fn with_effect(&mut self, effect: Effect) -> Name {
        *self
            .effects
            .entry(effect)
            .or_insert_with(|| self.program.fresh(effect))
    }

    pub fn individual(&mut self, term: Term) -> usize {
        self.program.individuals.insert_full(term).0
    }

    /// The name that only this individual has.
    pub fn nominal(&mut self, term: Term) -> Name {
        let (number, known) = (self.individual(term), self.effects.len());
        let name = self.with_effect(Effect::Individual(number));
        if self.effects.len() > known {
            self.program.members.push((number, name));
        }
        name
    }

    /// The state from which the paths of a role start.
    fn start(&mut self, role: Role) -> Limited<State> {
        if let Some(&state) = self.starts.get(&role) {
            return Ok(state);
        }
        let state = if self.joints.is_complex(role.pred) {
            let letter = if role.inverse {
                Letter::Backward(role.pred)
            } else {
                Letter::Forward(role.pred)
            };
            let start = self.automata.start(letter, self.budget)?;
            self.copied(start)?
        } else {
            let steps = vec![(self.link(role), None)];
            self.program.states.push(Moves {
                steps,
                tests: Vec::new(),
            });
            State::new(self.program.states.len() - 1)
        };
        self.starts.insert(role, state);
        Ok(state)
    }

    /// A state of the automata, and all that it leads to, as states of the program.
    fn copied(&mut self, start: regular::State) -> Limited<State> {
        let reached = self
            .automata
            .reachable(start)
            .into_iter()
            .flatten()
            .chain([start]);
        let mut new = Vec::new();
        for state in reached {
            self.states.entry(state).or_insert_with(|| {
                new.push(state);
                self.program.states.push(Moves::default());
                State::new(self.program.states.len() - 1)
            });
        }
        for state in new {
            let mut moves = Moves::default();
            for &(letter, target) in self.automata.moves(state).iter() {
                self.budget.tick()?;
                let target = target.map(|target| self.states[&target]);
                match letter {
                    Letter::Forward(pred) => moves.steps.push((self.link(Role::of(pred)), target)),
                    Letter::Backward(pred) => moves
                        .steps
                        .push((self.link(Role::of(pred).inverted()), target)),
                    Letter::Test(pred) => moves.tests.push((self.class(pred), target)),
                }
            }
            self.program.states[self.states[&state].index()] = moves;
        }
        Ok(self.states[&start])
    }

    /// `from ⊑ ∀role.to`.
    fn push(&mut self, from: Name, role: Role, to: Name) -> Limited<()> {
        let state = self.start(role)?;
        if self.program.states[state.index()].tests.is_empty() {
            self.program.meanings[from.index()].pushes.push((state, to));
        } else {
            let following = self.program.following(Some(state), to);
            self.clause(Names::from_slice(&[from]), Names::from_slice(&[following]));
        }
        Ok(())
    }

    fn clause(&mut self, mut body: Names, mut heads: Names) {
        body.retain(|name| *name != Name::TOP);
        body.sort_unstable();
        body.dedup();
        if heads
            .iter()
            .any(|head| *head == Name::TOP || body.contains(head))
        {
            return;
        }
        body.extend(body.is_empty().then_some(Name::TOP));
        // The first that is tried should add the least: a class or an individual is the last resort.
        heads.sort_by_key(|&head| match self.program.meaning(head) {
            meaning if meaning.class.is_some() => (2, head),
            meaning => match meaning.effect {
                Effect::Doubt(_) => (4, head),
                Effect::Individual(_) => (3, head),
                Effect::AtLeast(_) | Effect::Somewhere(_) => (1, head),
                _ => (0, head),
            },
        });
        heads.dedup();
        match (&body[..], &heads[..]) {
            ([only], [head]) => self.program.meanings[only.index()].implied.push(*head),
            _ => self.program.clauses.push(Clause { body, heads }),
        }
    }

    /// `sub ⊑ sup`.
    pub fn include(&mut self, sub: &Concept, sup: &Concept) -> Limited<()> {
        self.disjunction(Names::new(), Names::new(), vec![(sub, false), (sup, true)])
    }

    /// Makes a model that has a member of `concept` count for nothing.
    pub fn doubt(&mut self, concept: &Concept, doubt: Doubt) -> Limited<()> {
        let head = self.with_effect(Effect::Doubt(doubt));
        self.disjunction(
            Names::new(),
            Names::from_slice(&[head]),
            vec![(concept, false)],
        )
    }

    /// A name whose nodes are all in the concept, or all outside it.
    pub fn asserted(&mut self, (concept, sign): Signed<'_>) -> Limited<Name> {
        match concept {
            Concept::Not(inner) => return self.asserted((inner, !sign)),
            Concept::Class(pred) if sign => return Ok(self.class(*pred)),
            Concept::One(term) if sign => return Ok(self.nominal(*term)),
            _ if if sign {
                concept.is_top()
            } else {
                concept.is_bottom()
            } =>
            {
                return Ok(Name::TOP);
            }
            _ if let Some(&name) = self.asserting[usize::from(sign)].get(concept) => {
                return Ok(name);
            }
            _ => {}
        }
        let name = match (concept, sign) {
            (Concept::AtLeast(count, role, filler), true) => {
                let count = Count {
                    count: *count,
                    link: self.link(*role),
                    filler: self.filler(*role, (filler, true))?,
                };
                self.with_effect(Effect::AtLeast(count))
            }
            (Concept::AtLeast(1, role, filler), false) => {
                let (name, outside) = (
                    self.program.fresh(Effect::None),
                    self.filler(*role, (filler, false))?,
                );
                self.push(name, *role, outside)?;
                name
            }
            (Concept::AtLeast(count, role, filler), false) => {
                self.limit(count - 1, *role, filler)?
            }
            (Concept::Loop(role), true) => {
                let link = self.link(*role);
                self.with_effect(Effect::Loop(link))
            }
            (Concept::Somewhere(inner), _) => {
                let inner = self.asserted((inner, sign))?;
                self.with_effect(if sign {
                    Effect::Somewhere(inner)
                } else {
                    Effect::Everywhere(inner)
                })
            }
            _ => {
                let name = self.program.fresh(Effect::None);
                self.disjunction(
                    Names::from_slice(&[name]),
                    Names::new(),
                    vec![(concept, sign)],
                )?;
                name
            }
        };
        self.asserting[usize::from(sign)].insert(concept.clone(), name);
        Ok(name)
    }

    /// As [`Clausifier::asserted`], for the end of an edge.
    fn filler(&mut self, role: Role, (concept, sign): Signed<'_>) -> Limited<Name> {
        if !self.joints.is_data(role.pred) || sign && concept.is_top() {
            return self.asserted((concept, sign));
        }
        let range = self
            .ranges
            .insert_full(if sign {
                concept.clone()
            } else {
                concept.clone().negated()
            })
            .0;
        Ok(self.with_effect(Effect::Within(range)))
    }

    /// As [`Clausifier::tested`], for the end of an edge.
    fn tested_filler(&mut self, role: Role, concept: &Concept) -> Limited<Name> {
        if !self.joints.is_data(role.pred) || concept.is_top() {
            return self.tested(concept);
        }
        let test = ValueTest {
            link: self.link(role),
            range: self.ranges.insert_full(concept.clone()).0,
            name: self.program.fresh(Effect::None),
        };
        self.value_tests.push(test);
        Ok(test.name)
    }

    /// The name for `≤ count role.concept`.
    fn limit(&mut self, count: u64, role: Role, concept: &Concept) -> Limited<Name> {
        let is_direct =
            self.joints.is_data(role.pred) || is_testable((concept, true), &self.joints);
        let filler = if is_direct {
            self.tested_filler(role, concept)?
        } else {
            self.program.fresh(Effect::None)
        };
        let link = self.link(role);
        let name = self.program.fresh(Effect::AtMost(Count {
            count,
            link,
            filler,
        }));
        self.program.meanings[filler.index()].is_counted = filler != Name::TOP;
        if !is_direct {
            // Only the neighbours have to choose whether they count.
            let neighbour = self.program.fresh(Effect::None);
            self.push(name, role, neighbour)?;
            self.disjunction(
                Names::from_slice(&[neighbour]),
                Names::from_slice(&[filler]),
                vec![(concept, false)],
            )?;
        }
        if self.joints.is_complex(role.pred) {
            let doubt = self.with_effect(Effect::Doubt(Doubt::ComplexRole));
            self.push(name, role, doubt)?;
        }
        Ok(name)
    }

    /// A name that all members of the concept get.
    pub fn tested(&mut self, concept: &Concept) -> Limited<Name> {
        match concept {
            Concept::Class(pred) => return Ok(self.class(*pred)),
            Concept::One(term) => return Ok(self.nominal(*term)),
            _ if concept.is_top() => return Ok(Name::TOP),
            _ if let Some(&name) = self.testing.get(concept) => return Ok(name),
            _ => {}
        }
        let name = self.program.fresh(Effect::None);
        self.testing.insert(concept.clone(), name);
        match concept {
            Concept::AtLeast(1, role, filler) => {
                let from = self.tested_filler(*role, filler)?;
                self.push(from, role.inverted(), name)?;
            }
            Concept::Loop(role) => {
                let link = self.link(*role);
                self.loop_tests.push((link, name));
                if self.joints.is_complex(role.pred) {
                    self.doubt(&Concept::some(*role, Concept::TOP), Doubt::ComplexRole)?;
                }
            }
            Concept::Somewhere(inner) => {
                let head = self.with_effect(Effect::Everywhere(name));
                self.disjunction(
                    Names::new(),
                    Names::from_slice(&[head]),
                    vec![(inner, false)],
                )?;
            }
            _ => self.disjunction(
                Names::new(),
                Names::from_slice(&[name]),
                vec![(concept, false)],
            )?,
        }
        Ok(name)
    }

    /// A node with all of `body` has one of `heads`, or is in one of `disjuncts`.
    fn disjunction(
        &mut self,
        mut body: Names,
        mut heads: Names,
        mut disjuncts: Vec<Signed<'_>>,
    ) -> Limited<()> {
        let mut conjunctions = Vec::new();
        let mut conditions = Vec::new();
        let mut others = Vec::new();
        while let Some((concept, sign)) = disjuncts.pop() {
            self.budget.spend(4)?;
            match (concept, sign) {
                (Concept::Not(inner), _) => disjuncts.push((inner, !sign)),
                (Concept::Or(parts), true) | (Concept::And(parts), false) => {
                    disjuncts.extend(parts.iter().map(|part| (part, sign)))
                }
                (Concept::Or(parts) | Concept::And(parts), _) if parts.is_empty() => return Ok(()),
                (Concept::Or(_) | Concept::And(_), _) => conjunctions.push((concept, sign)),
                (Concept::Class(_) | Concept::One(_) | Concept::Loop(_), false) => {
                    body.push(self.tested(concept)?)
                }
                (Concept::AtLeast(..) | Concept::Somewhere(_), false)
                    if is_testable((concept, true), &self.joints) =>
                {
                    conditions.push(concept)
                }
                _ => others.push((concept, sign)),
            }
        }
        let is_alone = heads.is_empty() && others.is_empty();
        if let [(whole, sign)] = conjunctions[..]
            && (is_alone
                || !sign && !is_testable((whole, true), &self.joints)
                || body.is_empty() && !sign)
        {
            let rest = Vec::from_iter(
                conditions
                    .into_iter()
                    .map(|concept| (concept, false))
                    .chain(others),
            );
            return whole.operands().iter().try_for_each(|part| {
                self.disjunction(
                    body.clone(),
                    heads.clone(),
                    [&rest[..], &[(part, sign)]].concat(),
                )
            });
        }
        for (concept, sign) in conjunctions {
            if !sign && is_testable((concept, true), &self.joints) {
                conditions.push(concept)
            } else {
                others.push((concept, sign))
            }
        }
        // Without a test of its own, this spreads only from the nodes that assert it.
        if heads.is_empty()
            && others.is_empty()
            && !body.is_empty()
            && let [only @ Concept::Somewhere(_)] = conditions[..]
        {
            conditions.clear();
            others.push((only, false));
        }
        if body.is_empty() && heads.is_empty() {
            match (&conditions[..], &others[..]) {
                ([Concept::AtLeast(1, role, filler)], [only]) if filler.is_top() => {
                    let domain = self.asserted(*only)?;
                    return self.push(Name::TOP, role.inverted(), domain);
                }
                ([], [(Concept::AtLeast(1, role, filler), false)]) => {
                    let range = self.filler(*role, (filler, false))?;
                    return self.push(Name::TOP, *role, range);
                }
                _ => {}
            }
        }
        for concept in conditions {
            body.push(self.tested(concept)?);
        }
        let needs_trigger = body.is_empty() || heads.len() + others.len() > 1;
        for (concept, sign) in others {
            if needs_trigger && !sign {
                body.push(self.tested(&widened(concept, &self.joints))?);
            }
            heads.push(self.asserted((concept, sign))?);
        }
        self.clause(body, heads);
        Ok(())
    }
}
