//! The checker of a pump for the orders that fire full rules first.
//!
//! There the full rules cannot be put off, so they may join old facts to young ones and satisfy the head of a step.
//! The checker runs the pump on a finite picture of the chase, in which each null that has left the pattern is folded
//! into one term for its rule and variable. Every chase of this form maps into that picture:
//!
//! - the pump's steps are taken in turn, each after the full rules have been exhausted;
//! - any other trigger waits until all its terms are old, which makes the order fair.
//!
//! So a head that does not hold in the picture does not hold in the chase. Once a round starts from no more facts than
//! an earlier one did, all later rounds are covered. The cyclicity test of Carral, Dragoste and Krötzsch (IJCAI 2017)
//! bounds the facts from above in the same way, but for every order at once.

use super::pump::is_matched;
use super::{Kind, Pump};
use crate::budget::{Budget, Limited};
use crate::engine::{Firing, Fixpoint, Instance, RuleSet};
use crate::logic::{Atom, Map, OrderedMap, OrderedSet, Pred, Rule, Set, Symbols, Term, Tgd};

/// How many rounds may pass before one is covered by an earlier one.
const ROUNDS: usize = 24;

/// `facts` with all that the full `rules` add.
pub fn closure(rules: &RuleSet, facts: Instance, budget: &Budget) -> Limited<Instance> {
    if rules.rules().is_empty() {
        return Ok(facts);
    }
    budget.spend(8 + facts.preds().count())?;
    let mut run = Fixpoint::new(rules, facts);
    run.run(budget)?;
    Ok(run.into_instance())
}

/// The nulls of the picture. First come the folded ones, then those of this round, those of the last, and so on.
struct Nulls {
    /// The folded term of each existential variable, by the number of its rule.
    folded: Map<(usize, usize), Term>,
    first_young: usize,
    /// For each null of a round, the term that it is folded into.
    fates: Vec<Term>,
    /// For so many rounds a null stays apart.
    window: usize,
}

impl Nulls {
    fn new(pump: &Pump, rules: &[Rule], first: usize) -> Nulls {
        let variables = |rule: &Rule| {
            let number = rule.number;
            rule.existentials().map(move |var| (number, var))
        };
        let all = rules.iter().flat_map(variables);
        let folded: Map<_, _> = all.zip((first..).map(Term::null)).collect();
        let made = pump.segment.iter().flat_map(|it| variables(&it.rule));
        let rounds_in_pattern = |&term: &Term| {
            let later = std::iter::successors(Some(term), |term| pump.image.get(term).copied());
            Some(later.take(pump.image.len() + 2).count()).filter(|&it| it <= pump.image.len() + 1)
        };
        Nulls {
            first_young: first + folded.len(),
            fates: made.map(|variable| folded[&variable]).collect(),
            window: pump
                .image
                .keys()
                .filter_map(rounds_in_pattern)
                .max()
                .unwrap_or(0)
                + 1,
            folded,
        }
    }

    fn is_young(&self, term: Term) -> bool {
        term.is_null() && term.index() >= self.first_young
    }

    /// The term one round later.
    fn aged(&self, term: Term) -> Term {
        if !self.is_young(term) {
            return term;
        }
        let place = term.index() - self.first_young;
        if place / self.fates.len() + 1 < self.window {
            Term::null(term.index() + self.fates.len())
        } else {
            self.fates[place % self.fates.len()]
        }
    }

    /// `rule` as a full rule. If it is existential, it waits until `old` holds of its terms, and makes folded nulls.
    fn delayed(&self, rule: &Rule, old: Pred) -> Rule {
        if rule.is_full() {
            return rule.clone();
        }
        let waits = rule
            .universals()
            .map(|var| Atom::new(old, [Term::var(var)]));
        let body = rule.body().iter().cloned().chain(waits).collect();
        let fold = |term: Term| match term.as_var() {
            Some(var) if rule.is_existential(term) => self.folded[&(rule.number, var)],
            _ => term,
        };
        let head = rule.head().iter().map(|atom| atom.map(fold)).collect();
        rule.derive(Tgd::new(body, head))
    }
}

/// Takes a step on `facts`, which are closed under the `full` rules before and after. False if it is not active.
fn take(firing: &Firing, full: &RuleSet, facts: &mut Instance, budget: &Budget) -> Limited<bool> {
    if firing.rule.is_full() {
        return Ok(true);
    }
    if is_matched(firing.rule.head(), firing, facts, budget)? {
        return Ok(false);
    }
    for fact in firing.conclusions() {
        facts.insert(&fact);
    }
    *facts = closure(full, std::mem::take(facts), budget)?;
    Ok(true)
}

impl Pump {
    /// Whether this shows that the restricted chase of `database` is endless in some fair order with Datalog first.
    /// `rules` are all that can fire.
    pub fn holds_with_datalog_first(
        &self,
        rules: &[Rule],
        database: &Instance,
        symbols: &Symbols,
        budget: &Budget,
    ) -> Limited<bool> {
        budget.spend(rules.len())?;
        if (self.ignores_full_rules(rules) || self.is_forced(rules, database, budget)?)
            && self.holds(Kind::Restricted, database, budget)?
        {
            return Ok(true);
        }
        Ok(self.holds(Kind::Skolem, database, budget)?
            && self.stays_active_in_picture(rules, database, symbols, budget)?)
    }

    /// Whether no full rule makes a predicate of the head of a step that invents a null.
    fn ignores_full_rules(&self, rules: &[Rule]) -> bool {
        let steps = self.prefix.iter().chain(&self.segment);
        let heads = steps
            .filter(|it| !it.rule.is_full())
            .flat_map(|it| it.rule.head());
        let wanted: Set<Pred> = heads.map(|atom| atom.pred).collect();
        let mut made = rules
            .iter()
            .filter(|rule| rule.is_full())
            .flat_map(|rule| rule.head());
        made.all(|atom| !wanted.contains(&atom.pred))
    }

    fn stays_active_in_picture(
        &self,
        rules: &[Rule],
        database: &Instance,
        symbols: &Symbols,
        budget: &Budget,
    ) -> Limited<bool> {
        let Some(first_null) = self.first_null(database) else {
            return Ok(false);
        };
        let nulls = Nulls::new(self, rules, first_null);
        let old = symbols.helper("old term", 1);
        let full = RuleSet::new(rules.iter().filter(|it| it.is_full()).cloned().collect());
        let delayed = RuleSet::new(rules.iter().map(|it| nulls.delayed(it, old)).collect());
        let constants = rules.iter().flat_map(|rule| rule.constants());
        let lasting: OrderedSet<Term> = constants.chain(nulls.folded.values().copied()).collect();
        let mut facts = closure(&full, database.clone(), budget)?;
        for firing in &self.prefix {
            if !take(firing, &full, &mut facts, budget)? {
                return Ok(false);
            }
        }
        // The term that stands in this round for each of the pattern.
        let mut terms: OrderedMap<Term, Term> = self.image.keys().map(|&it| (it, it)).collect();
        let mut earlier: Vec<(OrderedMap<Term, Term>, Instance)> = Vec::new();
        for round in 0..nulls.window + ROUNDS {
            // From now on the pattern has no term of the prefix but those that last for ever.
            if round >= nulls.window {
                let mut aged = facts.domain();
                aged.retain(|&term| !nulls.is_young(term));
                for &term in aged.iter().chain(&lasting) {
                    facts.insert(&Atom::new(old, [term]));
                }
                facts = closure(&delayed, facts, budget)?;
                budget.spend(facts.len() * (1 + earlier.len()))?;
                let covers = |(before, more): &(OrderedMap<Term, Term>, Instance)| {
                    *before == terms && facts.facts().all(|fact| more.contains(&fact))
                };
                if earlier.iter().any(covers) {
                    return Ok(true);
                }
                earlier.push((terms.clone(), facts.clone()));
            }
            let made = self.segment.iter().flat_map(Firing::nulls).copied();
            terms.extend(made.zip((nulls.first_young..).map(Term::null)));
            let now = |term: &Term| terms.get(term).copied().unwrap_or(*term);
            for firing in &self.segment {
                let firing = Firing {
                    rule: firing.rule.clone(),
                    binding: firing.binding.iter().map(now).collect(),
                };
                if !take(&firing, &full, &mut facts, budget)? {
                    return Ok(false);
                }
            }
            let next = |(&term, image): (&Term, &Term)| (term, nulls.aged(now(image)));
            terms = self.image.iter().map(next).collect();
            budget.spend(facts.len())?;
            let aged = facts.facts().map(|fact| fact.map(|term| nulls.aged(term)));
            facts = closure(&full, aged.collect(), budget)?;
        }
        Ok(false)
    }
}
