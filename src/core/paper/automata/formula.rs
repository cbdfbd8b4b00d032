//! The positive Boolean formulas that transitions are.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// The paper's `-1`.
    Up,
    /// `0`.
    Stay,
    /// `*`.
    Down,
}

/// The empty conjunction is true, and the empty disjunction false. Transitions are at most three levels deep.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula<S> {
    And(Vec<Formula<S>>),
    Or(Vec<Formula<S>>),
    /// `⟨α⟩s`: a copy goes to some node in that direction.
    Some(Direction, S),
    /// `[α]s`: a copy goes to each node in that direction.
    Every(Direction, S),
}

impl<S> Formula<S> {
    pub const TRUE: Self = Formula::And(Vec::new());
    pub const FALSE: Self = Formula::Or(Vec::new());

    pub fn constant(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    pub fn stay(state: S) -> Self {
        Formula::Some(Direction::Stay, state)
    }

    /// The paper's `◇s`, less the idle move to the node itself.
    pub fn nearby(state: S) -> [Self; 2]
    where
        S: Clone,
    {
        [
            Formula::Some(Direction::Up, state.clone()),
            Formula::Some(Direction::Down, state),
        ]
    }

    /// The same formula over other states; if `dual`, with each connective and modality exchanged for its opposite.
    pub fn map<T>(self, dual: bool, f: &mut impl FnMut(S) -> T) -> Formula<T> {
        let conjunctive = matches!(self, Formula::And(_) | Formula::Every(..)) != dual;
        match self {
            Formula::And(parts) | Formula::Or(parts) => {
                let parts = parts.into_iter().map(|part| part.map(dual, f)).collect();
                if conjunctive {
                    Formula::And(parts)
                } else {
                    Formula::Or(parts)
                }
            }
            Formula::Some(to, state) | Formula::Every(to, state) if conjunctive => {
                Formula::Every(to, f(state))
            }
            Formula::Some(to, state) | Formula::Every(to, state) => Formula::Some(to, f(state)),
        }
    }
}
