//! Local rules for a body that is no tree: its matches are put together from parts, bag by bag.
//!
//! Each complex atom is cut into two *halves*, which meet at a loose end in some state. A *part* is a connected set of
//! atoms and halves, and its predicate holds on its *boundary*: the variables that the rest needs. Parts join in pairs,
//! and a way moves a loose end along. A match reaches any bag as parts whose boundaries lie in that bag, so these
//! rules are local.

use super::automaton::State;
use super::paths::Paths;
use crate::budget::Limited;
use crate::logic::{Atom, Cq, OrderedMap, OrderedSet, Term};

/// How much of an atom a part has.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Share {
    Nothing,
    Whole,
    /// The path from the first argument to a loose end, where it is in this state.
    FirstHalf(State),
    /// The path from a loose end, in this state, to the second argument.
    SecondHalf(State),
}

impl Share {
    fn joined(self, other: Share) -> Option<Share> {
        match (self, other) {
            (Share::Nothing, share) | (share, Share::Nothing) => Some(share),
            (Share::FirstHalf(one), Share::SecondHalf(other))
            | (Share::SecondHalf(one), Share::FirstHalf(other)) => {
                (one == other).then_some(Share::Whole)
            }
            _ => None,
        }
    }

    fn has_place(self, place: usize) -> bool {
        match self {
            Share::Nothing => false,
            Share::Whole => true,
            Share::FirstHalf(_) => place == 0,
            Share::SecondHalf(_) => place == 1,
        }
    }

    fn state(self) -> Option<State> {
        if let Share::FirstHalf(state) | Share::SecondHalf(state) = self {
            Some(state)
        } else {
            None
        }
    }
}

/// A share of each atom.
type Part = Vec<Share>;

struct Assembly<'a, 'p> {
    body: &'a Cq,
    /// The start state of each complex atom.
    starts: &'a [Option<State>],
    meaning: Vec<u64>,
    /// The parts met so far, each with its atom.
    parts: OrderedMap<Part, Atom>,
    paths: &'a mut Paths<'p>,
}

impl Assembly<'_, '_> {
    fn loose_end(&self, atom: usize) -> Term {
        Term::var(self.body.var_count() + atom)
    }

    fn boundary(&self, part: &Part) -> Vec<Term> {
        let (mut inside, mut outside) = (OrderedSet::default(), OrderedSet::default());
        for (atom, share) in self.body.body().iter().zip(part) {
            for (place, &term) in atom
                .args
                .iter()
                .enumerate()
                .filter(|(_, term)| term.is_var())
            {
                if share.has_place(place) {
                    &mut inside
                } else {
                    &mut outside
                }
                .insert(term);
            }
        }
        inside.retain(|&var| !self.body.is_existential(var) || outside.contains(&var));
        inside.sort_unstable();
        let halves = (0..part.len()).filter(|&at| part[at].state().is_some());
        inside
            .into_iter()
            .chain(halves.map(|at| self.loose_end(at)))
            .collect()
    }

    fn atom_of(&mut self, part: Part) -> Atom {
        if let Some(atom) = self.parts.get(&part) {
            return atom.clone();
        }
        let spelled = part.iter().flat_map(|share| {
            let places = u64::from(share.has_place(0)) + 2 * u64::from(share.has_place(1));
            [places, self.paths.automata.digest(share.state())]
        });
        let (meaning, boundary): (Vec<u64>, _) = (
            spelled.chain(self.meaning.clone()).collect(),
            self.boundary(&part),
        );
        let atom = Atom::new(
            self.paths.helper("part", &meaning, boundary.len()).0,
            boundary,
        );
        self.parts.insert(part, atom.clone());
        atom
    }

    /// Adds the parts of one atom or half, which need no predicate of their own.
    fn add_pieces(&mut self) -> Limited<()> {
        for (at, (atom, start)) in self.body.body().iter().zip(self.starts).enumerate() {
            let mut pieces = vec![(Share::Whole, atom.clone())];
            if let Some(start) = *start {
                pieces[0].1.pred = self.paths.way(start, None)?;
                for state in self.paths.automata.reachable(start).into_iter().flatten() {
                    let first = Atom::new(
                        self.paths.way(start, Some(state))?,
                        [atom.args[0], self.loose_end(at)],
                    );
                    let second = Atom::new(
                        self.paths.way(state, None)?,
                        [self.loose_end(at), atom.args[1]],
                    );
                    pieces.extend([
                        (Share::FirstHalf(state), first),
                        (Share::SecondHalf(state), second),
                    ]);
                }
            }
            for (share, atom) in pieces {
                self.paths.budget.spend(self.starts.len())?;
                let mut part = vec![Share::Nothing; self.starts.len()];
                part[at] = share;
                self.parts.insert(part, atom);
            }
        }
        Ok(())
    }

    /// Adds the rules that move a loose end of `part`.
    fn add_moves(&mut self, part: &Part, atom: &Atom) -> Limited<()> {
        let spare = self.loose_end(part.len());
        for (at, share) in part.iter().enumerate() {
            let (Some(start), Some(state), end) =
                (self.starts[at], share.state(), self.loose_end(at))
            else {
                continue;
            };
            for other in self.paths.automata.reachable(start).into_iter().flatten() {
                let (from, to, terms, moved) = match share {
                    Share::FirstHalf(_) => (state, other, [spare, end], Share::FirstHalf(other)),
                    _ => (other, state, [end, spare], Share::SecondHalf(other)),
                };
                if self.paths.automata.reachable(from).contains(&Some(to)) {
                    let way = Atom::new(self.paths.way(from, Some(to))?, terms);
                    let head = self.atom_of([&part[..at], &[moved], &part[at + 1..]].concat());
                    let before = atom.map(|term| if term == end { spare } else { term });
                    self.paths
                        .define(vec![before, way], head, self.body.names())?;
                }
            }
        }
        Ok(())
    }

    /// Adds the rules that join `part` with each of the first `earlier` parts that it touches.
    fn add_joins(&mut self, part: &Part, atom: &Atom, earlier: usize) -> Limited<()> {
        for at in 0..earlier {
            self.paths.budget.spend(1 + part.len() / 4)?;
            let Some((other, other_atom)) = self.parts.get_index(at) else {
                continue;
            };
            if atom
                .args
                .iter()
                .any(|&term| self.body.is_existential(term) && other_atom.has(term))
                && let Some(joined) = part
                    .iter()
                    .zip(other)
                    .map(|(one, other)| one.joined(*other))
                    .collect::<Option<Part>>()
                && joined
                    .iter()
                    .filter(|&&share| share != Share::Nothing)
                    .count()
                    > 1
            {
                let body = vec![atom.clone(), other_atom.clone()];
                let head = self.atom_of(joined);
                self.paths.define(body, head, self.body.names())?;
            }
        }
        Ok(())
    }
}

/// An atom on the answer variables of `body` that holds just when the body does. The body is connected through its
/// other variables and has several atoms, and `starts` has the start state of each complex one.
pub fn assemble(body: &Cq, starts: &[Option<State>], paths: &mut Paths<'_>) -> Limited<Atom> {
    let automata = starts.iter().map(|&start| paths.automata.digest(start));
    let meaning = automata
        .chain([paths.digest(body.body(), body.head())])
        .collect();
    let mut assembly = Assembly {
        body,
        starts,
        meaning,
        parts: OrderedMap::default(),
        paths,
    };
    assembly.add_pieces()?;
    let (pieces, mut at) = (assembly.parts.len(), 0);
    while let Some((part, atom)) = assembly
        .parts
        .get_index(at)
        .map(|(part, atom)| (part.clone(), atom.clone()))
    {
        if at >= pieces {
            assembly.add_moves(&part, &atom)?;
        }
        assembly.add_joins(&part, &atom, at)?;
        at += 1;
    }
    Ok(assembly.atom_of(vec![Share::Whole; starts.len()]))
}
