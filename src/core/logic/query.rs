//! Conjunctive queries and their unions.

use super::vars::Renumbering;
use super::{Atom, Map, OrderedSet, Pred, Term, Tuple, VarNames, components};

/// `q(head) :- body`. The head may hold constants and repeats; its variables occur in the body.
/// Variables are numbered by first occurrence, so the answer variables come first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cq {
    head: Tuple,
    body: Vec<Atom>,
    answer_vars: u32,
    var_count: u32,
    names: VarNames,
}

impl Cq {
    pub fn new(head: impl IntoIterator<Item = Term>, body: Vec<Atom>) -> Cq {
        Cq::named(head, body, &VarNames::default())
    }

    pub fn named(
        head: impl IntoIterator<Item = Term>,
        mut body: Vec<Atom>,
        names: &VarNames,
    ) -> Cq {
        let mut head: Tuple = head.into_iter().collect();
        let mut numbering = Renumbering::default();
        numbering.apply(&mut head);
        let answer_vars = numbering.count() as u32;
        body.iter_mut()
            .for_each(|atom| numbering.apply(&mut atom.args));
        Cq {
            head,
            body,
            answer_vars,
            var_count: numbering.count() as u32,
            names: numbering.carry(names),
        }
    }

    /// `q(x̄) :- P(x̄)`.
    pub fn atomic(pred: Pred) -> Cq {
        let atom = Atom::generic(pred);
        Cq::new(atom.args.clone(), vec![atom])
    }

    /// The CQ that a database and an answer on it stand for: nulls become variables.
    pub fn thaw(answer: &[Term], facts: impl IntoIterator<Item = Atom>) -> Cq {
        Cq::new(
            answer.iter().map(|term| term.thawed()),
            facts.into_iter().map(|f| f.map(Term::thawed)).collect(),
        )
    }

    pub fn head(&self) -> &[Term] {
        &self.head
    }

    pub fn body(&self) -> &[Atom] {
        &self.body
    }

    pub fn names(&self) -> &VarNames {
        &self.names
    }

    pub fn var_count(&self) -> usize {
        self.var_count as usize
    }

    /// The number of distinct answer variables; they are `0..answer_vars()`.
    pub fn answer_vars(&self) -> usize {
        self.answer_vars as usize
    }

    /// Whether `term` is a variable that is not in the head.
    pub fn is_existential(&self, term: Term) -> bool {
        term.as_var().is_some_and(|var| var >= self.answer_vars())
    }

    /// Every occurrence of a term, the head's first.
    pub fn terms(&self) -> impl Iterator<Item = Term> + '_ {
        self.head
            .iter()
            .chain(self.body.iter().flat_map(|atom| &atom.args))
            .copied()
    }

    /// The same query with its variables called `names`.
    pub fn renamed(self, names: VarNames) -> Cq {
        Cq { names, ..self }
    }

    /// The same head over other atoms.
    pub fn with_body(&self, body: Vec<Atom>) -> Cq {
        Cq::named(self.head.iter().copied(), body, &self.names)
    }

    /// The image under a substitution, without repeated atoms.
    pub fn substitute(&self, mut f: impl FnMut(Term) -> Term) -> Cq {
        let body: OrderedSet<Atom> = self.body.iter().map(|atom| atom.map(&mut f)).collect();
        Cq::named(
            self.head.iter().map(|&term| f(term)),
            body.into_iter().collect(),
            &self.names,
        )
    }

    /// The image under merges of the nulls of its canonical database. The first variable of each group stays.
    pub fn merged(&self, images: &Map<Term, Term>) -> Cq {
        if images.is_empty() {
            return self.clone();
        }
        let mut first = Map::default();
        let image = |var: usize| match images
            .get(&Term::null(var))
            .copied()
            .unwrap_or(Term::null(var))
        {
            constant if constant.is_const() => constant,
            null => *first.entry(null).or_insert(Term::var(var)),
        };
        let values: Vec<Term> = (0..self.var_count()).map(image).collect();
        self.substitute(|term| term.under(&values))
    }

    /// The canonical database and its answer: variables become nulls.
    pub fn freeze(&self) -> (Vec<Atom>, Tuple) {
        (
            self.body
                .iter()
                .map(|atom| atom.map(Term::frozen))
                .collect(),
            self.head.iter().map(|t| t.frozen()).collect(),
        )
    }

    /// The binding that sends the head to `answer`, if there is one.
    pub fn bind_head(&self, answer: &[Term]) -> Option<Vec<Term>> {
        let mut binding = vec![Term::UNBOUND; self.var_count()];
        for (&term, &value) in self.head.iter().zip(answer) {
            match term.as_var() {
                Some(var) if binding[var] == Term::UNBOUND => binding[var] = value,
                _ if term.under(&binding) == value => {}
                _ => return None,
            }
        }
        Some(binding)
    }

    /// The places of its atoms, so that each shares a variable with an earlier one or with the answer, if it can.
    pub fn outwards(&self) -> Vec<usize> {
        let mut users = vec![Vec::new(); self.var_count()];
        self.body()
            .iter()
            .enumerate()
            .for_each(|(at, atom)| atom.vars().for_each(|var| users[var].push(at)));
        let mut order: OrderedSet<usize> = users[..self.answer_vars()]
            .iter()
            .flatten()
            .copied()
            .collect();
        order.sort_unstable();
        let mut unreached = 0..self.body().len();
        for next in 0..self.body().len() {
            while order.len() == next {
                order.extend(unreached.next());
            }
            let reached = Vec::from_iter(
                self.body()[order[next]]
                    .vars()
                    .flat_map(|var| std::mem::take(&mut users[var])),
            );
            order.extend(reached);
        }
        order.into_iter().collect()
    }

    /// The body cut at the answer variables. Certain answers distribute over these parts.
    /// Each comes as a CQ, with the variables of this query that its head stands for.
    pub fn parts(&self) -> Vec<(Cq, Tuple)> {
        components(&self.body, |term| self.is_existential(term))
            .into_iter()
            .map(|group| {
                let atoms: Vec<Atom> = group.into_iter().map(|at| self.body[at].clone()).collect();
                let shared: OrderedSet<usize> = atoms
                    .iter()
                    .flat_map(Atom::vars)
                    .filter(|&var| var < self.answer_vars())
                    .collect();
                let head: Tuple = shared.into_iter().map(Term::var).collect();
                (Cq::named(head.clone(), atoms, &self.names), head)
            })
            .collect()
    }
}

/// A union of CQs of one arity. The empty union is `false`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ucq {
    arity: usize,
    disjuncts: Vec<Cq>,
}

impl Ucq {
    pub fn new(arity: usize, disjuncts: Vec<Cq>) -> Ucq {
        debug_assert!(disjuncts.iter().all(|cq| cq.head.len() == arity));
        Ucq { arity, disjuncts }
    }

    /// The names of the answer variables, if they are distinct in any case, and else `c1`, `c2`, ...
    pub fn columns(&self) -> Vec<String> {
        let named = self.disjuncts.first().and_then(|cq| {
            let names = cq.names().spelled(cq.var_count());
            let name = |term: &Term| Some(names[term.as_var()?].trim_start_matches('?').to_owned());
            cq.head().iter().map(name).collect()
        });
        let are_distinct = |names: &Vec<String>| {
            let folded = OrderedSet::from_iter(names.iter().map(|name| name.to_lowercase()));
            folded.len() == names.len()
        };
        let numbered = || (1..=self.arity).map(|at| format!("c{at}")).collect();
        named.filter(are_distinct).unwrap_or_else(numbered)
    }

    /// The union without the atoms of [`Pred::NAMED`], which hold of every term of a database.
    pub fn without_names(self) -> Ucq {
        if self.atoms().all(|atom| atom.pred != Pred::NAMED) {
            return self;
        }
        let plain = |cq: &Cq| {
            cq.with_body(
                cq.body()
                    .iter()
                    .filter(|atom| atom.pred != Pred::NAMED)
                    .cloned()
                    .collect(),
            )
        };
        Ucq::new(self.arity(), self.disjuncts().iter().map(plain).collect())
    }

    pub fn arity(&self) -> usize {
        self.arity
    }

    pub fn disjuncts(&self) -> &[Cq] {
        &self.disjuncts
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.disjuncts.iter().flat_map(Cq::body)
    }

    pub fn preds(&self) -> OrderedSet<Pred> {
        self.atoms().map(|atom| atom.pred).collect()
    }

    pub fn constants(&self) -> impl Iterator<Item = Term> + '_ {
        self.disjuncts
            .iter()
            .flat_map(Cq::terms)
            .filter(|term| term.is_const())
    }

    /// The paper's `|q|`: the atoms of the largest disjunct.
    pub fn size(&self) -> usize {
        self.disjuncts
            .iter()
            .map(|cq| cq.body.len())
            .max()
            .unwrap_or(0)
    }
}

impl From<Cq> for Ucq {
    fn from(cq: Cq) -> Ucq {
        Ucq {
            arity: cq.head.len(),
            disjuncts: vec![cq],
        }
    }
}
