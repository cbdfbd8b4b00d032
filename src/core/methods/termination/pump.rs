//! The evidence that a chase is endless, and its checker.
//!
//! A *pump* is a pattern of facts, and a segment of steps that leads from the pattern to a copy of it. The same steps
//! then lead from the copy to another copy. Under `R(x,y) -> exists z. R(y,z)`, one step leads from `R(a,b)` to
//! `R(b,_:1)`. Every search hands its pump to [`Pump::holds`], which trusts none of them.

use super::{Kind, Question};
use crate::budget::{Budget, Limited};
use crate::engine::{Firing, Instance, find_match};
use crate::logic::{Atom, Map, OrderedMap, OrderedSet, Rule, Set, Term, variables};

#[derive(Clone, Debug)]
pub struct Pump {
    /// The facts of the database that are used.
    pub database: Vec<Atom>,
    /// From the database to the pattern.
    pub prefix: Vec<Firing>,
    pub pattern: Vec<Atom>,
    /// From the pattern to its copy.
    pub segment: Vec<Firing>,
    /// The term of the copy, for each term of the pattern.
    pub image: OrderedMap<Term, Term>,
}

/// A substitution that leaves other terms alone, with a supply of new nulls.
struct Renaming {
    terms: Map<Term, Term>,
    next_null: usize,
}

impl Renaming {
    fn term(&self, term: Term) -> Term {
        self.terms.get(&term).copied().unwrap_or(term)
    }

    fn facts(&self, facts: &[Atom]) -> Vec<Atom> {
        facts
            .iter()
            .map(|fact| fact.map(|term| self.term(term)))
            .collect()
    }

    /// The same steps on the renamed terms, with new nulls.
    fn firings(&mut self, firings: &[Firing]) -> Vec<Firing> {
        let renamed = |firing: &Firing| {
            let mut binding: Vec<Term> = firing
                .trigger()
                .iter()
                .map(|&term| self.term(term))
                .collect();
            for &null in firing.nulls() {
                binding.push(Term::null(self.next_null));
                self.terms.insert(null, Term::null(self.next_null));
                self.next_null += 1;
            }
            Firing {
                rule: firing.rule.clone(),
                binding,
            }
        };
        firings.iter().map(renamed).collect()
    }
}

/// Whether `head` has a match that agrees with the trigger of `firing`.
pub(super) fn is_matched(
    head: &[Atom],
    firing: &Firing,
    instance: &Instance,
    budget: &Budget,
) -> Limited<bool> {
    let mut binding = firing.trigger().to_vec();
    binding.resize(firing.rule.var_count(), Term::UNBOUND);
    Ok(find_match(head, instance, binding, budget)?.is_some())
}

/// Adds all that other steps could ever contribute to the head of `firing`: each of its atoms that has no young term,
/// with every choice among the `old` terms for the existential variables.
fn add_obstacles(
    firing: &Firing,
    old: &OrderedSet<Term>,
    instance: &mut Instance,
    budget: &Budget,
) -> Limited<()> {
    let rule = &firing.rule;
    for atom in rule.head() {
        let (free, bound): (Vec<_>, Vec<_>) = variables([atom])
            .into_iter()
            .partition(|var| rule.existentials().contains(var));
        if !bound.iter().all(|&var| old.contains(&firing.binding[var])) {
            continue;
        }
        let mut binding = firing.binding.clone();
        for mut choice in 0..old.len().saturating_pow(free.len() as u32) {
            budget.spend(1 + free.len())?;
            for &var in &free {
                binding[var] = old[choice % old.len()];
                choice /= old.len();
            }
            instance.insert(&atom.under(&binding));
        }
    }
    Ok(())
}

impl Pump {
    pub fn copy(&self) -> Vec<Atom> {
        self.pattern
            .iter()
            .map(|fact| fact.map(|term| self.image[&term]))
            .collect()
    }

    /// The pump as it is shown: with the user's rules, and nulls numbered as they come. If any database will do, it
    /// is the pattern itself where the schema allows, on constants.
    pub(super) fn tidied(mut self, question: &Question<'_>) -> Pump {
        let mut renaming = Renaming {
            terms: Map::default(),
            next_null: question.database().map_or(1, Instance::next_null),
        };
        if question.database().is_none() {
            if self.pattern.iter().all(|fact| question.is_data(fact.pred)) {
                (self.database, self.prefix) = (self.pattern.clone(), Vec::new());
            }
            let terms: OrderedSet<Term> = self
                .database
                .iter()
                .flat_map(|fact| fact.args.clone())
                .collect();
            let constants = question
                .symbols
                .fresh_constants(question.theory.constants());
            renaming.terms.extend(
                terms
                    .into_iter()
                    .filter(|term| term.is_null())
                    .zip(constants),
            );
        }
        for firing in self.prefix.iter_mut().chain(&mut self.segment) {
            firing.rule = question.rules()[firing.rule.number - 1].clone();
        }
        let (database, prefix) = (
            renaming.facts(&self.database),
            renaming.firings(&self.prefix),
        );
        let (pattern, segment) = (
            renaming.facts(&self.pattern),
            renaming.firings(&self.segment),
        );
        let image = self
            .image
            .iter()
            .map(|(&term, &image)| (renaming.term(term), renaming.term(image)))
            .collect();
        Pump {
            database,
            prefix,
            pattern,
            segment,
            image,
        }
    }

    /// The steps of the segment's first run, its second, and so on. Their nulls start at `next_null`.
    pub fn rounds(&self, next_null: usize) -> impl Iterator<Item = Vec<Firing>> + '_ {
        let mut renaming = Renaming {
            terms: Map::default(),
            next_null,
        };
        std::iter::repeat_with(move || {
            let firings = renaming.firings(&self.segment);
            renaming.terms = self
                .image
                .iter()
                .map(|(&term, &image)| (term, renaming.term(image)))
                .collect();
            firings
        })
    }

    /// After so many rounds, a match of a head that holds a young term reaches back neither to the database nor to the
    /// prefix. A term lasts for ever, or for no more rounds than the pattern has terms.
    fn rounds_to_settle(&self) -> usize {
        let atoms = self
            .segment
            .iter()
            .map(|firing| firing.rule.head().len())
            .max()
            .unwrap_or(0);
        (atoms + 2) * self.image.len() + 2
    }

    /// The first null that neither `database` nor the prefix has; `None` if a null of the prefix is not new.
    pub fn first_null(&self, database: &Instance) -> Option<usize> {
        let mut nulls = self.prefix.iter().flat_map(Firing::nulls);
        nulls.try_fold(database.next_null(), |next, null| {
            (null.is_null() && null.index() >= next).then(|| null.index() + 1)
        })
    }

    /// Whether the segment leads from the pattern alone to the copy, with new nulls, and moves no constant of its rules.
    fn repeats(&self) -> bool {
        let mut facts: Set<Atom> = self.pattern.iter().cloned().collect();
        let mut terms: Set<Term> = self
            .pattern
            .iter()
            .flat_map(|fact| fact.args.clone())
            .collect();
        let is_total = terms.len() == self.image.len()
            && terms.iter().all(|term| self.image.contains_key(term));
        let mut fire = |firing: &Firing| {
            let applies = firing.premises().all(|fact| facts.contains(&fact));
            facts.extend(firing.conclusions());
            applies
                && firing
                    .nulls()
                    .iter()
                    .all(|&null| null.is_null() && terms.insert(null))
                && firing
                    .rule
                    .constants()
                    .all(|term| self.image.get(&term).is_none_or(|&image| image == term))
        };
        is_total
            && self.segment.iter().all(&mut fire)
            && self.copy().iter().all(|fact| facts.contains(fact))
    }

    /// Whether some term of the pattern comes to be strictly inside itself, when a null is read as its Skolem term.
    fn deepens(&self, kind: Kind, budget: &Budget) -> Limited<bool> {
        let mut inside: Map<Term, Set<Term>> = self
            .image
            .keys()
            .map(|&term| (term, [term].into_iter().collect()))
            .collect();
        for firing in &self.segment {
            let arguments = kind
                .arguments(&firing.rule)
                .into_iter()
                .map(|var| firing.binding[var]);
            let terms: Set<Term> = arguments
                .filter_map(|term| inside.get(&term))
                .flatten()
                .copied()
                .collect();
            budget.spend(1 + terms.len())?;
            inside.extend(firing.nulls().iter().map(|&null| (null, terms.clone())));
        }
        let parts = |term: Term| {
            inside
                .get(&self.image[&term])
                .into_iter()
                .flatten()
                .copied()
        };
        for (&start, _) in self
            .image
            .iter()
            .filter(|(_, image)| !self.image.contains_key(*image))
        {
            let mut reached: OrderedSet<Term> = parts(start).collect();
            let mut next = 0;
            while let Some(&term) = reached.get_index(next) {
                budget.spend(1 + reached.len())?;
                reached.extend(parts(term));
                next += 1;
            }
            if reached.contains(&start) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether every step that makes a null is active when its turn comes, in every round, and stays so if the
    /// triggers that the pump neglects are fired late enough. `instance` has the database and the prefix.
    fn stays_active(
        &self,
        mut instance: Instance,
        first_null: usize,
        budget: &Budget,
    ) -> Limited<bool> {
        let rounds = self.rounds_to_settle();
        // The terms that last for ever, and one that stands for all the others that are far away.
        let lasts = |&term: &Term| {
            let later = std::iter::successors(Some(term), |term| self.image.get(term).copied());
            later
                .skip(1)
                .take(self.image.len())
                .any(|later| later == term)
        };
        let constants = self
            .segment
            .iter()
            .flat_map(|firing| firing.rule.constants());
        let old = self
            .image
            .keys()
            .copied()
            .filter(lasts)
            .chain(constants)
            .chain([Term::null(first_null)])
            .collect();
        for (round, firings) in self.rounds(first_null + 1).take(rounds + 1).enumerate() {
            for firing in &firings {
                budget.spend(1 + firing.binding.len())?;
                if !firing.rule.is_full() {
                    if round == rounds {
                        add_obstacles(firing, &old, &mut instance, budget)?;
                    }
                    if is_matched(firing.rule.head(), firing, &instance, budget)? {
                        return Ok(false);
                    }
                }
                firing
                    .conclusions()
                    .for_each(|fact| _ = instance.insert(&fact));
            }
        }
        Ok(self.segment.iter().any(|firing| !firing.rule.is_full()))
    }

    /// Whether this shows that a chase of `database` is endless; for the restricted one, in some fair order, which
    /// need not have Datalog first.
    pub fn holds(&self, kind: Kind, database: &Instance, budget: &Budget) -> Limited<bool> {
        budget.spend(self.segment.len() + self.pattern.len())?;
        let Some(first_null) = self.first_null(database).filter(|_| self.repeats()) else {
            return Ok(false);
        };
        let mut instance = database.clone();
        for firing in &self.prefix {
            budget.spend(1 + firing.binding.len())?;
            let must_be_active = kind.is_restricted() && !firing.rule.is_full();
            if !firing.premises().all(|fact| instance.contains(&fact))
                || (must_be_active && is_matched(firing.rule.head(), firing, &instance, budget)?)
            {
                return Ok(false);
            }
            firing
                .conclusions()
                .for_each(|fact| _ = instance.insert(&fact));
        }
        match kind {
            _ if !self.pattern.iter().all(|fact| instance.contains(fact)) => Ok(false),
            Kind::Restricted | Kind::DatalogFirst => {
                self.stays_active(instance, first_null, budget)
            }
            Kind::Skolem | Kind::Oblivious => self.deepens(kind, budget),
        }
    }

    /// For a pump that holds, whether the restricted chase has to take its steps in every fair order. That is so if
    /// each has a head atom with the whole frontier that no other rule makes, and that the database lacks.
    pub fn is_forced(&self, rules: &[Rule], database: &Instance, budget: &Budget) -> Limited<bool> {
        let mut makers = Map::default();
        rules
            .iter()
            .flat_map(|rule| rule.head())
            .for_each(|atom| *makers.entry(atom.pred).or_insert(0) += 1);
        let Some(first_null) = self.first_null(database) else {
            return Ok(false);
        };
        let rounds = self
            .rounds(first_null)
            .take(self.rounds_to_settle())
            .flatten();
        for firing in self
            .prefix
            .iter()
            .cloned()
            .chain(rounds)
            .filter(|firing| !firing.rule.is_full())
        {
            let (frontier, mut is_forced) = (firing.rule.frontier(), false);
            for atom in firing
                .rule
                .head()
                .iter()
                .filter(|atom| makers[&atom.pred] == 1)
            {
                is_forced |= frontier.iter().all(|&var| atom.has(Term::var(var)))
                    && !is_matched(std::slice::from_ref(atom), &firing, database, budget)?;
            }
            if !is_forced {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
