//! The families that show the small-witness bounds to be tight.

use super::builder::{Made, Refusal, Templates, admit, run};
use crate::logic::{Omq, Schema, Symbols};

/// A pair of OMQs for each `n`, whose every witness to non-containment is exponential in `n`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Non-recursive, with `n + 2` predicates: a path of length `2^n` that cannot be extended.
    Doubling,
    /// Sticky, over one predicate of arity `n`: every string of `n - 2` bits.
    Bits,
}

impl Family {
    /// The least `n`.
    pub fn first(self) -> usize {
        match self {
            Family::Doubling => 1,
            Family::Bits => 2,
        }
    }

    /// The paper proves that each witness has at least 2 to the power of this many facts.
    pub fn exponent(self, n: usize) -> usize {
        n - self.first()
    }

    pub fn pair(self, n: usize, symbols: &Symbols) -> Made<[Omq; 2]> {
        if n < self.first() {
            return Err(Refusal::Input(format!(
                "this family begins at n = {}",
                self.first()
            )));
        }
        let mut rules = Templates::new(symbols);
        match self {
            Family::Doubling => {
                admit(18.0 * n as f64, 2)?;
                rules.rule("R(x,y) -> P0(x,y)");
                (0..n)
                    .for_each(|i| rules.rule(&format!("P{i}(x,y), P{i}(y,z) -> P{}(x,z)", i + 1)));
                let schema = Schema::from_iter([symbols.pred("R", 2)]);
                Ok([format!("P{n}(x,y)"), format!("P{n}(x,y), R(y,z)")]
                    .map(|body| rules.omq(&schema, rules.cq(1, &body))))
            }
            Family::Bits => {
                admit(3.0 * n as f64 * n as f64, n)?;
                let bits = n - 2;
                rules.rule(&format!("S({0}z,o) -> P{bits}({0}z,o)", run("x", 1..=bits)));
                for i in (1..=bits).rev() {
                    let with =
                        |bit| format!("({}{bit},{}z,o)", run("x", 1..i), run("x", i + 1..=bits));
                    rules.rule(&format!(
                        "P{i}{}, P{i}{} -> P{}{}",
                        with("z"),
                        with("o"),
                        i - 1,
                        with("z")
                    ));
                }
                rules.rule(&format!("P0({}z,o) -> Ans(z,o)", "z,".repeat(bits)));
                let schema = Schema::from_iter([symbols.pred("S", n)]);
                Ok([
                    rules.omq(&schema, rules.cq(0, "Ans(0,1)")),
                    Templates::new(symbols).omq(&schema, rules.cq(0, "Never()")),
                ])
            }
        }
    }
}
