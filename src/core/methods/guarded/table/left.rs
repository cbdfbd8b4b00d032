//! The left side of a containment: a program, prepared so that a proof tree's equalities are known top-down.

use std::sync::Arc;

use crate::budget::{Budget, Limited};
use crate::engine::RuleSet;
use crate::ids::define_id;
use crate::logic::{
    Atom, Helpers, Map, OrderedMap, OrderedSet, Pred, Program, Rule, Schema, Term, Tgd, Tuple,
    Unifier, productive,
};
use crate::methods::guarded::bag::Interface;

define_id! {
    /// The place of a rule of the left side.
    pub LeftRule
}

pub struct Left {
    pub schema: Arc<Schema>,
    /// The predicate of the root: each disjunct of the goal is a rule for it.
    pub goal: Pred,
    /// The rules that occur in some proof tree, with one head atom each, and their specialisations to the repeated
    /// variables and constants that their body atoms can be derived with.
    pub rules: RuleSet,
    by_head: Map<Pred, Vec<LeftRule>>,
}

/// A rule under a call: one bag of a proof tree. The call's terms come first, then the rule's own.
pub struct Instantiation {
    pub call: Atom,
    /// The number of terms in the call, and in the bag.
    pub shared: usize,
    pub width: usize,
    pub body: Vec<Child>,
}

/// A body atom, and the call that it makes.
pub struct Child {
    pub atom: Atom,
    pub call: Atom,
    pub interface: Interface,
}

/// The head's pattern of repeats and constants, unless it has neither.
fn special_pattern(rule: &Tgd) -> Option<Tuple> {
    let (interface, pattern) = Interface::of(rule.head()[0].args.iter().copied(), Term::is_const);
    (interface.0.len() < pattern.len()).then(|| pattern.into_iter().map(Term::thawed).collect())
}

/// Adds, until none is new, each rule unified with a special pattern at one of its body atoms.
fn specialised(rules: Vec<Rule>, budget: &Budget) -> Limited<Vec<Rule>> {
    if rules.iter().all(|rule| special_pattern(rule).is_none()) {
        return Ok(rules);
    }
    let mut all: OrderedMap<Arc<Tgd>, Rule> = rules
        .into_iter()
        .map(|rule| (rule.tgd.clone(), rule))
        .collect();
    let mut patterns = Map::<Pred, OrderedSet<Tuple>>::default();
    let mut users = Map::<Pred, Vec<(usize, usize)>>::default();
    let mut at = 0;
    while let Some((_, rule)) = all.get_index(at) {
        let mut pairs = Vec::new();
        for (place, atom) in rule.body().iter().enumerate() {
            users.entry(atom.pred).or_default().push((at, place));
            pairs.extend(
                patterns
                    .get(&atom.pred)
                    .into_iter()
                    .flatten()
                    .map(|pattern| (at, place, pattern.clone())),
            );
        }
        let head = rule.head()[0].pred;
        if let Some(pattern) = special_pattern(rule)
            .filter(|pattern| patterns.entry(head).or_default().insert(pattern.clone()))
        {
            pairs.extend(
                users
                    .get(&head)
                    .into_iter()
                    .flatten()
                    .map(|&(user, place)| (user, place, pattern.clone())),
            );
        }
        for (user, place, pattern) in pairs {
            let rule = &all[user];
            budget.spend(8 * rule.body().len())?;
            let mut unifier = Unifier::new(rule.var_count() + pattern.len());
            if unifier.unify_terms(&rule.body()[place].args, &pattern, rule.var_count()) {
                let special = rule.derive(rule.map(|atom| unifier.apply(atom, 0)));
                all.entry(special.tgd.clone()).or_insert(special);
            }
        }
        at += 1;
    }
    Ok(all.into_values().collect())
}

impl Left {
    pub fn new(
        program: &Program,
        schema: Arc<Schema>,
        helpers: &mut Helpers,
        budget: &Budget,
    ) -> Limited<Left> {
        budget.spend(program.rules.len() + program.goal.disjuncts().len())?;
        let goal = helpers.fresh("answer", program.goal.arity());
        let mut rules = Vec::new();
        for rule in program.rules.iter().flat_map(Rule::single_headed) {
            budget.spend(rule.body().len() / 16)?;
            rules.push(rule);
        }
        for cq in program.goal.disjuncts() {
            rules.push(Rule::new(Tgd::named(
                cq.body().to_vec(),
                vec![Atom::new(goal, cq.head().iter().copied())],
                cq.names(),
            )));
        }
        let rules = productive(&rules, &schema)
            .into_iter()
            .map(|at| rules[at].clone())
            .collect();
        let rules = specialised(rules, budget)?;
        let mut by_head = Map::<Pred, Vec<LeftRule>>::default();
        for (at, rule) in rules.iter().enumerate() {
            by_head
                .entry(rule.head()[0].pred)
                .or_default()
                .push(LeftRule::new(at));
        }
        Ok(Left {
            schema,
            goal,
            rules: RuleSet::new(rules),
            by_head,
        })
    }

    pub fn rule(&self, at: LeftRule) -> &Rule {
        &self.rules.rules()[at.index()]
    }

    pub fn head(&self, at: LeftRule) -> Pred {
        self.rule(at).head()[0].pred
    }

    pub fn numbers(&self) -> impl ExactSizeIterator<Item = LeftRule> + use<> {
        (0..self.rules.rules().len()).map(LeftRule::new)
    }

    /// The rules with `pred` in their body.
    pub fn using(&self, pred: Pred) -> impl Iterator<Item = LeftRule> {
        self.rules
            .using(pred)
            .iter()
            .map(|&at| LeftRule::new(at as usize))
    }

    /// The rules for `pred`. The first has a proof tree of least height.
    pub fn rules_for(&self, pred: Pred) -> &[LeftRule] {
        self.by_head.get(&pred).map_or(&[], Vec::as_slice)
    }

    pub fn is_data(&self, pred: Pred) -> bool {
        self.schema.contains(&pred)
    }

    /// The most general call that a rule answers.
    pub fn own_call(&self, rule: LeftRule) -> Atom {
        let head = &self.rule(rule).head()[0];
        Atom {
            pred: head.pred,
            args: Interface::of(head.args.iter().copied(), Term::is_const).1,
        }
    }

    /// `None` if the rule's head asks for an equality or a constant that the call does not have.
    pub fn instantiate(&self, number: LeftRule, call: &Atom) -> Option<Instantiation> {
        let rule = self.rule(number);
        let mut binding = vec![Term::UNBOUND; rule.var_count()];
        rule.head()[0]
            .bind(&call.args, &mut binding)
            .then_some(())?;
        let shared = call
            .args
            .iter()
            .filter(|term| term.is_null())
            .max()
            .map_or(0, |last| last.index() + 1);
        let mut width = shared;
        for value in binding.iter_mut().filter(|value| **value == Term::UNBOUND) {
            *value = Term::null(width);
            width += 1;
        }
        let child = |atom: Atom| {
            let (interface, args) = Interface::of(atom.args.iter().copied(), Term::is_const);
            Child {
                call: Atom {
                    pred: atom.pred,
                    args,
                },
                atom,
                interface,
            }
        };
        let body = rule
            .body()
            .iter()
            .map(|atom| child(atom.under(&binding)))
            .collect();
        Some(Instantiation {
            call: call.clone(),
            shared,
            width,
            body,
        })
    }
}
