//! Seeded random rules, queries and databases.

mod class;
mod shrink;
mod sweep;

pub use class::Class;
use fastrand::Rng;
pub use shrink::{Drawn, shrink};
pub use sweep::{Fate, Sweep, sweep};

use crate::allowances;
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{
    Atom, Cq, Egd, Ontology, OrderedSet, Pred, Rule, Schema, Symbols, Term, Tgd, variables,
};
use crate::logic::{Omq, Ucq};

/// Draws objects over one signature. The same seed gives the same objects.
pub struct Generator {
    rng: Rng,
    symbols: Symbols,
    pub preds: Vec<Pred>,
    /// The constants that rules and queries may hold, now and then.
    pub constants: Vec<Term>,
}

impl Generator {
    /// A signature with a predicate of each of `arities`, called `A`, `B`, ..., and no constants.
    pub fn new(symbols: &Symbols, seed: u64, arities: &[usize]) -> Generator {
        let name = |at: usize| match char::from(b'A' + (at % 26) as u8) {
            letter if at < 26 => letter.to_string(),
            letter => format!("{letter}{}", at / 26),
        };
        let preds = arities
            .iter()
            .enumerate()
            .map(|(at, &arity)| symbols.pred(&name(at), arity))
            .collect();
        Generator {
            rng: Rng::with_seed(seed),
            symbols: symbols.clone(),
            preds,
            constants: Vec::new(),
        }
    }

    /// The signature `schema`, in an order of its own: non-recursive rules lead from earlier predicates to later ones.
    pub fn over(symbols: &Symbols, seed: u64, schema: &Schema) -> Generator {
        let mut generator = Generator::new(symbols, seed, &[]);
        for (at, &pred) in schema.iter().enumerate() {
            let other = generator.below(at + 1);
            generator.preds.push(pred);
            generator.preds.swap(at, other);
        }
        generator
    }

    /// Lets rules and queries mention the constant `"k"`, and brings in fact tgds.
    pub fn with_constant(mut self) -> Generator {
        self.constants.push(self.symbols.constant("k"));
        self
    }

    /// A number below `bound`, the same on every platform.
    pub fn below(&mut self, bound: usize) -> usize {
        self.rng.u32(..bound as u32) as usize
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// An atom over `terms`, or over constants too. `None` if there is no term to fill its places.
    fn atom(&mut self, preds: &[Pred], terms: &[Term]) -> Option<Atom> {
        let (pred, constants) = (self.pick(preds), self.constants.clone());
        let term = |_| match !constants.is_empty() && (terms.is_empty() || self.below(8) == 0) {
            true => Some(self.pick(&constants)),
            false => (!terms.is_empty()).then(|| self.pick(terms)),
        };
        Some(Atom {
            pred,
            args: (0..pred.arity()).map(term).collect::<Option<_>>()?,
        })
    }

    fn atoms(&mut self, most: usize, preds: &[Pred], terms: &[Term]) -> Vec<Atom> {
        let mut atoms = Vec::new();
        for _ in 0..=self.below(most.max(1)) {
            atoms.extend(self.atom(preds, terms).filter(|atom| !atoms.contains(atom)));
        }
        atoms
    }

    /// A path of one or two steps, now and then with a test. `None` without a binary predicate.
    fn chain(&mut self) -> Option<Tgd> {
        let of_arity = |arity| {
            Vec::from_iter(
                self.preds
                    .iter()
                    .copied()
                    .filter(|pred| pred.arity() == arity),
            )
        };
        let (unary, binary, steps) = (
            of_arity(1),
            Some(of_arity(2)).filter(|preds| !preds.is_empty())?,
            1 + self.below(4).min(1),
        );
        let mut body = Vec::new();
        for at in 0..=steps {
            if !unary.is_empty() && self.below(8) == 0 {
                body.push(Atom::new(self.pick(&unary), [Term::var(at)]));
            }
            let ends = if self.below(5) == 0 {
                [at + 1, at]
            } else {
                [at, at + 1]
            };
            body.extend((at < steps).then(|| Atom::new(self.pick(&binary), ends.map(Term::var))));
        }
        Some(Tgd::new(
            body,
            vec![Atom::new(self.pick(&binary), [0, steps].map(Term::var))],
        ))
    }

    fn tgd(&mut self, class: Class) -> Tgd {
        let class = match (class, (class == Class::Regular).then(|| self.below(3))) {
            (_, Some(0)) => return self.chain().unwrap_or_else(|| self.tgd(Class::Any)),
            (_, Some(1)) => Class::Guarded,
            _ => class,
        };
        let preds = self.preds.clone();
        let (lower, upper) = match class {
            Class::NonRecursive if preds.len() > 1 => {
                preds.split_at(1 + self.below(preds.len() - 1))
            }
            _ => (&preds[..], &preds[..]),
        };
        let pool: Vec<Term> = (0..preds.iter().map(|pred| pred.arity()).max().unwrap_or(0) + 2)
            .map(Term::var)
            .collect();
        let held = |atoms: &[Atom]| {
            variables(atoms)
                .into_iter()
                .map(Term::var)
                .collect::<Vec<_>>()
        };
        let mut body = match class {
            _ if !self.constants.is_empty() && self.below(12) == 0 => Vec::new(),
            Class::Linear | Class::Guarded => self.atoms(1, lower, &pool),
            Class::Regular => self.atoms(3, lower, &pool[1..]),
            _ => self.atoms(2, lower, &pool[1..]),
        };
        if class == Class::Guarded && !body.is_empty() && self.below(2) == 0 {
            let sides = self.atoms(2, lower, &held(&body));
            body.extend(
                sides
                    .into_iter()
                    .filter(|side| *side != body[0])
                    .collect::<Vec<_>>(),
            );
        }
        let mut terms = held(&body);
        if class != Class::Full && (terms.is_empty() || self.below(2) == 0) {
            terms.extend((0..=self.below(4) / 3).map(|n| Term::var(pool.len() + n)));
        }
        let most = if terms.len() > held(&body).len() {
            2
        } else {
            1
        };
        Tgd::new(body, self.atoms(most, upper, &terms))
    }

    pub fn ontology(&mut self, class: Class, count: usize) -> Ontology {
        self.ontology_within(class, count, &Budget::unlimited())
            .unwrap()
    }

    /// Up to `count` distinct rules of a class: fewer only if the signature leaves little choice.
    pub fn ontology_within(
        &mut self,
        class: Class,
        count: usize,
        budget: &Budget,
    ) -> Limited<Ontology> {
        let mut rules: Vec<Rule> = Vec::new();
        for _ in 0..count.saturating_mul(20) {
            if rules.len() == count {
                break;
            }
            budget.spend(rules.len() + self.preds.len())?;
            let rule = Rule::new(self.tgd(class));
            if rule.head().iter().all(|atom| rule.body().contains(atom)) || rules.contains(&rule) {
                continue;
            }
            rules.push(rule);
            let fits = match class {
                Class::Linear | Class::Guarded | Class::Full | Class::Any => true,
                Class::NonRecursive => self.preds.len() > 1,
                Class::Sticky | Class::Regular => class.contains(&rules, budget)?,
                _ => {
                    budget.turn(allowances::KEEPS_CLASS, || class.contains(&rules, budget))?
                        == Some(true)
                }
            };
            if !fits {
                rules.pop();
            }
        }
        Ok(Ontology::new(rules, Vec::new()))
    }

    /// A functional dependency, or else one or two atoms with an equality between two of their variables.
    fn egd(&mut self) -> Option<Egd> {
        let preds = self.preds.clone();
        let (pred, pool) = (self.pick(&preds), Vec::from_iter((0..3).map(Term::var)));
        if pred.arity() > 1 && self.below(3) > 0 {
            let (first, fixed) = (Atom::generic(pred), self.below(pred.arity()));
            let determining = (fixed + 1 + self.below(pred.arity() - 1)) % pred.arity();
            let is_key =
                |place: usize| place == determining || (place != fixed && self.below(2) == 0);
            let key: Vec<bool> = (0..pred.arity()).map(is_key).collect();
            let second = first.map(|var| {
                if key[var.index()] {
                    var
                } else {
                    var.shifted(pred.arity())
                }
            });
            let equality = [first.args[fixed], second.args[fixed]];
            return Some(Egd::new(vec![first, second], vec![equality]));
        }
        let body = self.atoms(2, &preds, &pool);
        let vars = Vec::from_iter(variables(&body).into_iter().map(Term::var));
        let (left, right) = (*vars.get(self.below(vars.len().max(1)))?, self.pick(&vars));
        (left != right).then(|| Egd::new(body, vec![[left.min(right), left.max(right)]]))
    }

    /// Up to `count` distinct egds.
    pub fn egds(&mut self, count: usize) -> Vec<Egd> {
        let mut egds = OrderedSet::default();
        for _ in 0..count.saturating_mul(20) {
            if egds.len() < count {
                egds.extend(self.egd());
            }
        }
        egds.into_iter().collect()
    }

    /// A CQ of at most `atoms` atoms. The signature has a predicate with a place, unless `arity` is 0.
    pub fn cq(&mut self, arity: usize, atoms: usize) -> Cq {
        let (preds, pool) = (
            self.preds.clone(),
            (0..=atoms).map(Term::var).collect::<Vec<_>>(),
        );
        loop {
            let body = self.atoms(atoms, &preds, &pool);
            let vars: Vec<Term> = variables(&body).into_iter().map(Term::var).collect();
            if arity == 0 || !vars.is_empty() {
                return Cq::new(
                    (0..arity).map(|_| self.pick(&vars)).collect::<Vec<_>>(),
                    body,
                );
            }
        }
    }

    /// A CQ, or now and then a union of two.
    pub fn query(&mut self, arity: usize, atoms: usize) -> Ucq {
        Ucq::new(
            arity,
            (0..=self.below(4) / 3)
                .map(|_| self.cq(arity, atoms))
                .collect(),
        )
    }

    /// About two thirds of the predicates, and at least one.
    pub fn schema(&mut self) -> Schema {
        let preds = self.preds.clone();
        let sure = self.pick(&preds);
        preds
            .into_iter()
            .filter(|&pred| self.below(3) > 0 || pred == sure)
            .collect()
    }

    /// At most `facts` facts over `schema`, on `domain` constants besides those of the rules.
    pub fn database(&mut self, schema: &Schema, facts: usize, domain: usize) -> Instance {
        let preds: Vec<Pred> = schema.iter().copied().collect();
        let terms: Vec<Term> = self
            .symbols
            .fresh_constants(self.constants.clone())
            .take(domain)
            .collect();
        (0..if preds.is_empty() { 0 } else { facts })
            .filter_map(|_| self.atom(&preds, &terms))
            .collect()
    }

    /// An OMQ with `rules` rules, and a query of at most three atoms in each disjunct.
    pub fn omq(&mut self, class: Class, rules: usize, arity: usize) -> Omq {
        Omq::new(
            self.schema(),
            self.ontology(class, rules),
            self.query(arity, 3),
        )
    }
}
