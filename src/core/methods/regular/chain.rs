//! Chain rules: full rules for a binary predicate whose body is a path, read as words.

use smallvec::SmallVec;

use crate::logic::{Atom, OrderedSet, Pred, Term, Tgd};

/// One step of a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Letter {
    Forward(Pred),
    Backward(Pred),
    /// A unary predicate that holds where the path stands.
    Test(Pred),
}

impl Letter {
    pub fn pred(self) -> Pred {
        let (Letter::Forward(pred) | Letter::Backward(pred) | Letter::Test(pred)) = self;
        pred
    }

    pub fn is_test(self) -> bool {
        matches!(self, Letter::Test(_))
    }

    pub fn inverse(self) -> Letter {
        match self {
            Letter::Forward(pred) => Letter::Backward(pred),
            Letter::Backward(pred) => Letter::Forward(pred),
            test => test,
        }
    }

    /// The atom for this step. A test does not move, so it ignores `from`.
    pub fn atom(self, from: Term, to: Term) -> Atom {
        match self {
            Letter::Forward(pred) => Atom::new(pred, [from, to]),
            Letter::Backward(pred) => Atom::new(pred, [to, from]),
            Letter::Test(pred) => Atom::new(pred, [to]),
        }
    }
}

/// A path that spells `word` entails `head` between its ends.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Chain {
    pub head: Letter,
    pub word: Vec<Letter>,
}

pub fn is_chain(tgd: &Tgd) -> bool {
    Chain::of(tgd).is_some()
}

impl Chain {
    /// `None` unless the head is one atom `R(x,y)`, and the body a simple path from `x` to `y` with tests on it.
    pub fn of(tgd: &Tgd) -> Option<Chain> {
        let [head] = tgd.head() else { return None };
        let &[start, end] = &head.args[..] else {
            return None;
        };
        let is_step = |atom: &Atom| {
            matches!(atom.args.len(), 1 | 2) && atom.args.iter().all(|term| term.is_var())
        };
        if start == end || !tgd.is_full() || !tgd.atoms().all(is_step) {
            return None;
        }
        let body: OrderedSet<&Atom> = tgd.body().iter().collect();
        let mut holders = vec![SmallVec::<[&Atom; 3]>::new(); tgd.var_count()];
        for &atom in &body {
            atom.vars().for_each(|var| holders[var].push(atom));
        }
        let (mut word, mut at, mut came_by) = (Vec::new(), start, None);
        loop {
            let (tests, edges): (Vec<&Atom>, Vec<&Atom>) = holders[at.index()]
                .iter()
                .filter(|&&atom| Some(atom) != came_by)
                .partition(|atom| atom.args.len() == 1);
            word.extend(tests.iter().map(|test| Letter::Test(test.pred)));
            match edges[..] {
                [] if at == end => break,
                [edge] if at != end => {
                    let forward = edge.args[0] == at;
                    word.push(if forward {
                        Letter::Forward(edge.pred)
                    } else {
                        Letter::Backward(edge.pred)
                    });
                    (at, came_by) = (edge.args[usize::from(forward)], Some(edge));
                }
                _ => return None,
            }
        }
        (word.len() == body.len()).then_some(Chain {
            head: Letter::Forward(head.pred),
            word,
        })
    }

    /// The number of binary atoms.
    pub fn length(&self) -> usize {
        self.word.iter().filter(|letter| !letter.is_test()).count()
    }

    /// The letter that this chain includes in its head, if that is all that it does.
    pub fn included(&self) -> Option<Letter> {
        (self.word.len() == 1).then(|| self.word[0])
    }

    /// The same rule, read from its other end.
    pub fn backwards(&self) -> Chain {
        Chain {
            head: self.head.inverse(),
            word: self
                .word
                .iter()
                .rev()
                .map(|letter| letter.inverse())
                .collect(),
        }
    }
}
