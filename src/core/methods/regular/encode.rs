//! From regular rules and a query to local rules and a query with the same answers.
//!
//! A body is cut down until one simple atom guards it. An *ear* is an atom with variables that nothing outside it
//! needs, and it gives way to a guarded helper. That is all that a tree needs, and so all that OWL needs.
//! What has no ear is put together from parts.

use super::automaton::{Automata, State};
use super::chain::Letter;
use super::cyclic::assemble;
use super::domains::{Domain, Steps};
use super::fit::{Fit, has_simple_frontier, simple_holder, single_headed};
use super::grammar::Grammar;
use super::local::Local;
use super::paths::{End, Paths};
use crate::budget::{Budget, Limited, Stop};
use crate::logic::{
    Atom, Cq, Helpers, Map, OrderedSet, Pred, Rule, Set, Term, Tgd, VarNames, components, variables,
};

/// Local rules and a query. They have the original's answers if the fit is exact, and else some of them.
#[derive(Clone, Debug)]
pub struct Encoding {
    pub rules: Local,
    pub query: Vec<Cq>,
    pub fit: Fit,
}

struct Encoder<'a> {
    grammar: &'a Grammar,
    paths: Paths<'a>,
    /// The bodies that were put together from parts, each with its atom.
    assembled: Map<Cq, Atom>,
}

impl Encoder<'_> {
    fn is_complex(&self, atom: &Atom) -> bool {
        self.grammar.is_complex(atom.pred)
    }

    fn start(&mut self, letter: Letter) -> Limited<State> {
        self.paths.automata.start(letter, self.paths.budget)
    }

    /// A complex atom as a way, which is right where its terms share a bag.
    fn within_a_bag(&mut self, atom: Atom) -> Limited<Atom> {
        if !self.is_complex(&atom) {
            return Ok(atom);
        }
        let start = self.start(Letter::Forward(atom.pred))?;
        Ok(Atom {
            pred: self.paths.way(start, None)?,
            ..atom
        })
    }

    /// A complex atom as a unary one on its other argument, given where the one at `place` has to be.
    fn path_to(&mut self, atom: &Atom, place: usize, end: &End) -> Limited<Atom> {
        let start = self.start([Letter::Backward, Letter::Forward][place](atom.pred))?;
        Ok(Atom::new(
            self.paths.leads_to(start, end)?,
            [atom.args[1 - place]],
        ))
    }

    fn without_constants(&mut self, atom: &Atom) -> Limited<Atom> {
        match atom
            .args
            .iter()
            .rposition(|term| term.is_const())
            .filter(|_| self.is_complex(atom))
        {
            Some(place) => self.path_to(atom, place, &End::At(atom.args[place])),
            None => Ok(atom.clone()),
        }
    }

    /// The place of an ear, and the variables that only it and its side atoms hold. Complex ears come first.
    fn ear(&self, atoms: &[Atom], needed: &Set<usize>) -> Limited<Option<(usize, Vec<usize>)>> {
        self.paths.budget.spend(8 * atoms.len())?;
        let mut holders = Map::<usize, Vec<&Atom>>::default();
        for atom in atoms {
            atom.vars()
                .for_each(|var| holders.entry(var).or_default().push(atom));
        }
        let (complex, simple): (Vec<_>, Vec<_>) = atoms
            .iter()
            .enumerate()
            .rev()
            .partition(|(_, atom)| self.is_complex(atom));
        for (at, atom) in complex.into_iter().chain(simple) {
            self.paths
                .budget
                .spend(atom.vars().map(|var| holders[&var].len()).sum())?;
            let is_side = |other: &Atom, var: usize| match self.is_complex(atom) {
                true => {
                    atom.args[0] != atom.args[1]
                        && (other == atom || other.vars().all(|own| own == var))
                }
                false => other.vars().all(|own| atom.has(Term::var(own))),
            };
            let is_private = |&var: &usize| {
                !needed.contains(&var) && holders[&var].iter().all(|other| is_side(other, var))
            };
            let private: Vec<usize> = atom.vars().filter(is_private).collect();
            if !private.is_empty() {
                return Ok(Some((at, private)));
            }
        }
        Ok(None)
    }

    /// Replaces an ear and its side atoms by a helper.
    fn cut(
        &mut self,
        atoms: &mut Vec<Atom>,
        at: usize,
        mut private: Vec<usize>,
        names: &VarNames,
    ) -> Limited<()> {
        let ear = atoms.remove(at);
        if self.is_complex(&ear) {
            private.drain(..private.len() - 1);
        }
        let sides = atoms
            .extract_if(.., |atom| atom.vars().any(|var| private.contains(&var)))
            .collect::<Vec<_>>();
        let sides = sides
            .into_iter()
            .map(|side| self.within_a_bag(side))
            .collect::<Limited<Vec<_>>>()?;
        if self.is_complex(&ear) {
            let end = Term::var(private[0]);
            atoms.push(self.path_to(
                &ear,
                usize::from(ear.args[1] == end),
                &End::Where(end, sides),
            )?);
            return Ok(());
        }
        let kept: OrderedSet<Term> = ear
            .vars()
            .filter(|var| !private.contains(var))
            .map(Term::var)
            .collect();
        let condition = Cq::named(kept.iter().copied(), [vec![ear], sides].concat(), names);
        let meaning = self.paths.digest(condition.body(), condition.head());
        let (pred, new) = self.paths.helper("some", &[meaning], kept.len());
        if new {
            let head = Atom::new(pred, condition.head().iter().copied());
            self.paths
                .define(condition.body().to_vec(), head, condition.names())?;
        }
        atoms.push(Atom::new(pred, kept));
        Ok(())
    }

    /// Cuts ears off some atoms until `suffices` accepts them, or none is left.
    fn trimmed(
        &mut self,
        atoms: &[Atom],
        needed: &Set<usize>,
        names: &VarNames,
        suffices: impl Fn(&[Atom]) -> bool,
    ) -> Limited<Vec<Atom>> {
        let atoms: OrderedSet<Atom> = atoms
            .iter()
            .map(|atom| self.without_constants(atom))
            .collect::<Limited<_>>()?;
        let mut atoms = Vec::from_iter(atoms);
        while !suffices(&atoms)
            && let Some((at, private)) = self.ear(&atoms, needed)?
        {
            self.cut(&mut atoms, at, private, names)?;
            atoms = atoms
                .into_iter()
                .collect::<OrderedSet<_>>()
                .into_iter()
                .collect();
        }
        Ok(atoms)
    }

    /// Simple atoms that hold just when `atoms` do. No two of them share a variable that is not `needed`.
    fn assembled(
        &mut self,
        atoms: &[Atom],
        needed: &Set<usize>,
        names: &VarNames,
    ) -> Limited<Vec<Atom>> {
        let mut results = Vec::new();
        for group in components(atoms, |term| {
            term.as_var().is_some_and(|var| !needed.contains(&var))
        }) {
            let group: Vec<Atom> = group.into_iter().map(|at| atoms[at].clone()).collect();
            if let [only] = &group[..] {
                results.push(self.within_a_bag(only.clone())?);
                continue;
            }
            let boundary = variables(&group)
                .into_iter()
                .filter(|var| needed.contains(var));
            let boundary: Vec<Term> = boundary.map(Term::var).collect();
            let body = Cq::named(boundary.iter().copied(), group, names);
            if !self.assembled.contains_key(&body) {
                let mut starts = Vec::new();
                for atom in body.body() {
                    starts.push(if self.is_complex(atom) {
                        Some(self.start(Letter::Forward(atom.pred))?)
                    } else {
                        None
                    });
                }
                self.assembled
                    .insert(body.clone(), assemble(&body, &starts, &mut self.paths)?);
            }
            results.push(self.assembled[&body].under(&boundary));
        }
        Ok(results)
    }

    /// The body of a rule that is no chain. It is guarded if the frontier is simple.
    fn body(&mut self, rule: &Rule) -> Limited<Vec<Atom>> {
        let (grammar, frontier) = (self.grammar, rule.frontier());
        let is_guarded = |atoms: &[Atom]| {
            let vars = Vec::from_iter(variables(atoms));
            atoms.iter().all(|atom| !grammar.is_complex(atom.pred))
                && simple_holder(atoms, &vars, grammar).is_some()
        };
        let mut needed: Set<usize> = frontier.iter().copied().collect();
        let atoms = self.trimmed(rule.body(), &needed, rule.names(), is_guarded)?;
        if is_guarded(&atoms) {
            return Ok(atoms);
        }
        // With the guard set aside, the parts are fewer.
        needed.extend(
            simple_holder(&atoms, &frontier, grammar)
                .into_iter()
                .flat_map(Atom::vars),
        );
        let atoms = self.assembled(&atoms, &needed, rule.names())?;
        self.trimmed(
            &atoms,
            &frontier.into_iter().collect(),
            rule.names(),
            is_guarded,
        )
    }

    /// Defines a domain or range for the paths whose first step does not give it.
    fn domain(&mut self, Domain { letter, class }: Domain, steps: &mut Steps) -> Limited<()> {
        let (start, [x, y]) = (self.start(letter)?, [0, 1].map(Term::var));
        for &(first, target) in self.paths.automata.moves(start).iter() {
            if !steps.starts_in(first, class, self.paths.budget)? {
                let to = if first.is_test() { x } else { y };
                let mut body = vec![first.atom(x, to)];
                if let Some(state) = target {
                    body.push(Atom::new(
                        self.paths.leads_to(state, &End::Where(y, Vec::new()))?,
                        [to],
                    ));
                }
                self.paths
                    .define(body, Atom::new(class, [x]), &VarNames::default())?;
            }
        }
        Ok(())
    }

    /// A disjunct without complex atoms. The methods match its other atoms as they are.
    fn disjunct(&mut self, cq: &Cq) -> Limited<Cq> {
        let (grammar, needed) = (self.grammar, (0..cq.answer_vars()).collect());
        let is_simple = |atoms: &[Atom]| atoms.iter().all(|atom| !grammar.is_complex(atom.pred));
        if is_simple(cq.body()) {
            return Ok(cq.clone());
        }
        let mut body = Vec::new();
        for group in components(cq.body(), |term| cq.is_existential(term)) {
            let atoms: Vec<Atom> = group.into_iter().map(|at| cq.body()[at].clone()).collect();
            let atoms = self.trimmed(&atoms, &needed, cq.names(), is_simple)?;
            body.extend(if is_simple(&atoms) {
                atoms
            } else {
                self.assembled(&atoms, &needed, cq.names())?
            });
        }
        Ok(cq.with_body(body))
    }
}

/// Encodes some rules and a query. The helpers are none that `helpers` avoids.
pub fn encode(
    rules: &[Rule],
    query: &[Cq],
    helpers: &Helpers,
    budget: &Budget,
) -> Limited<Encoding> {
    if let Ok(rules) = Local::guarded(rules.to_vec()) {
        return Ok(Encoding {
            rules,
            query: query.to_vec(),
            fit: Fit::Guarded,
        });
    }
    budget.phase("encoding paths");
    let rules = single_headed(rules, budget)?;
    let grammar = &Grammar::new(&rules, |pred| helpers.symbols().name(pred), budget)?;
    let paths = Paths::new(Automata::new(grammar, helpers.symbols()), helpers, budget);
    let mut encoder = Encoder {
        grammar,
        paths,
        assembled: Map::default(),
    };
    let query = query
        .iter()
        .map(|cq| encoder.disjunct(cq))
        .collect::<Limited<_>>()?;
    let mut on_database = Vec::new();
    let stays = |place: usize, rule: &Rule| match grammar.length(place) {
        Some(length) => length == 1,
        None => {
            Domain::of(rule).is_some()
                || (rule.is_guarded()
                    && rule
                        .body()
                        .iter()
                        .all(|atom| !grammar.is_complex(atom.pred)))
        }
    };
    let mut steps = Steps::new(
        rules
            .iter()
            .enumerate()
            .filter(|&(place, rule)| stays(place, rule))
            .map(|(_, rule)| rule),
    );
    for (place, rule) in rules.iter().enumerate() {
        budget.spend(1 + rule.body().len())?;
        encoder.paths.source = rule.clone();
        if let Some(domain) =
            Domain::of(rule).filter(|domain| grammar.is_complex(domain.letter.pred()))
        {
            encoder.domain(domain, &mut steps)?;
        }
        if stays(place, rule) {
            encoder.paths.rules.push(rule.clone());
            continue;
        } else if grammar.length(place).is_some() {
            continue;
        }
        let rewritten =
            |body, head: &[Atom]| rule.derive(Tgd::named(body, head.to_vec(), rule.names()));
        let mut body = encoder.body(rule)?;
        if !has_simple_frontier(rule, grammar) {
            if rule.is_full() {
                on_database.push(rewritten(body, rule.head()));
                continue;
            }
            let frontier: Vec<Term> = rule.frontier().into_iter().map(Term::var).collect();
            if frontier.len() > Pred::MAX_ARITY {
                return Err(Stop::Arity);
            }
            let meaning = encoder.paths.digest(rule.body(), &frontier);
            let fires = vec![Atom::new(
                encoder.paths.helper("fires", &[meaning], frontier.len()).0,
                frontier,
            )];
            on_database.push(rewritten(
                std::mem::replace(&mut body, fires.clone()),
                &fires,
            ));
        }
        encoder.paths.rules.push(rewritten(body, rule.head()));
    }
    let fit = Fit::under(&rules, grammar, budget)?;
    Ok(Encoding {
        rules: Local::encoded(encoder.paths.rules, on_database),
        query,
        fit,
    })
}
