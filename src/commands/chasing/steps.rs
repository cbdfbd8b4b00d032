//! How a chase looks: its steps, its active triggers, and its facts as a tableau.

use crate::commands::kit::*;
use crate::engine::Clash;
use crate::logic::Pred;
use crate::methods::chase::{Active, Bookmark, Chase, Equation, Step, Trigger};

/// The cells that say what fires, and on what.
fn cause(names: &Names, active: Active<'_>, has_attributes: bool) -> [Line; 2] {
    let (tag, premises, binding) = match active {
        Active::Tgd(it @ Trigger { rule, binding }) => {
            let binding =
                names.binding(rule.names(), rule.var_count(), &binding[rule.universals()]);
            (rule_tag(rule), it.premises(), binding)
        }
        Active::Egd(it @ Equation { egd, binding }) => (
            egd_tag(egd),
            it.premises(),
            names.binding(egd.names(), egd.var_count(), binding),
        ),
    };
    // Nobody has typed the variables of a shorthand.
    [
        tag.into(),
        Line::logic(if has_attributes {
            names.facts(&premises)
        } else {
            binding
        }),
    ]
}

/// The steps of a chase from `first` on.
#[derive(Serialize)]
pub struct Steps {
    steps: usize,
    facts: usize,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    failed: bool,
    #[serde(skip)]
    from: (Bookmark, usize),
}

impl Steps {
    pub fn from(chase: &Bookmark, first: usize) -> Steps {
        Steps {
            steps: chase.steps,
            facts: chase.facts,
            failed: chase.has_failed,
            from: (chase.clone(), first),
        }
    }
}

/// What a step has done.
fn effect(names: &Names, chase: &Chase, step: usize) -> Line {
    let replaced = || {
        let pairs = chase.replaced(step);
        Line::logic(listed(pairs.chunks(1).map(|pair| names.replacements(pair))))
    };
    match chase.step_at(step) {
        Step::Fired(_) => Line::logic_or(names.facts(&chase.added(step)), "nothing new"),
        Step::Merged(_) => replaced(),
        Step::Failed(_, [one, other]) => Line::styled(Style::Bad, "clash: ").and(Line::logic(
            format!("{} ≠ {}", names.term(one), names.term(other)),
        )),
        Step::Core => {
            let dropped = listed(chase.rewritten(step).map(|[fact, _]| names.fact(&fact)));
            replaced().and(", which drops ").and(Line::logic(dropped))
        }
    }
}

impl View for Steps {
    fn view(&self, page: &mut Page, names: &Names) {
        let (bookmark, first) = &self.from;
        let (chase, theory) = (bookmark.history(), &bookmark.start.theory);
        let has_attributes = !theory.headings().is_empty();
        let only_adds = theory.egds().is_empty()
            && bookmark.start.variant != crate::methods::chase::Variant::Core;
        let header = [
            "step",
            "rule",
            "trigger",
            if only_adds { "new facts" } else { "effect" },
        ];
        page.table_of(&header, *first..self.steps, |step| {
            let [rule, trigger] = match chase.step_at(step) {
                Step::Fired(it) => cause(names, Active::Tgd(it), has_attributes),
                Step::Merged(it) | Step::Failed(it, _) => {
                    cause(names, Active::Egd(it), has_attributes)
                }
                Step::Core => [
                    "core".into(),
                    Line::faint(format!("end of round {}", chase.round_of(step))),
                ],
            };
            row![step + 1, rule, trigger, effect(names, &chase, step)]
        });
    }
}

/// An active trigger.
pub enum Firing {
    Tgd(Rule, Vec<Term>),
    Egd(Egd, Vec<Term>),
}

impl From<Active<'_>> for Firing {
    fn from(active: Active<'_>) -> Firing {
        match active {
            Active::Tgd(it) => Firing::Tgd(it.rule.clone(), it.binding.to_vec()),
            Active::Egd(it) => Firing::Egd(it.egd.clone(), it.binding.to_vec()),
        }
    }
}

/// How many triggers are active, and the first of them.
pub struct Triggers {
    pub count: usize,
    pub first: Vec<Firing>,
}

fn head_text(names: &Names, rule: &Rule, binding: &[Term]) -> String {
    let mut values = rule.names().spelled(rule.var_count());
    let exists = if rule.is_full() {
        String::new()
    } else {
        format!("exists {}. ", values[rule.existentials()].join(", "))
    };
    values
        .iter_mut()
        .zip(binding)
        .for_each(|(value, &term)| *value = names.term(term));
    exists + &names.atoms(rule.head(), &values)
}

impl View for Triggers {
    fn view(&self, page: &mut Page, names: &Names) {
        let rows = (1..).zip(&self.first).map(|(number, firing): (usize, _)| {
            let (active, head) = match firing {
                Firing::Tgd(rule, binding) => (
                    Active::Tgd(Trigger { rule, binding }),
                    head_text(names, rule, binding),
                ),
                Firing::Egd(egd, binding) => {
                    let equalities = egd
                        .unmet(binding)
                        .map(|sides| sides.map(|side| names.term(side)).join(" = "));
                    (
                        Active::Egd(Equation { egd, binding }),
                        joined(equalities, ", "),
                    )
                }
            };
            let [rule, trigger] = cause(names, active, false);
            row![number, rule, trigger, Line::logic(head)]
        });
        page.table(&["#", "rule", "trigger", "head"], self.count, rows);
    }
}

/// Facts as a table for each relation whose attributes have names, or for each if the tableau `is_asked` for.
pub struct Tableau {
    pub rows: Instance,
    pub theory: Arc<Theory>,
    pub is_asked: bool,
}

impl View for Tableau {
    fn view(&self, page: &mut Page, names: &Names) {
        let is_table = |pred: Pred| {
            self.theory.headings().contains_key(&pred) || (self.is_asked && pred.arity() > 0)
        };
        let tables = Vec::from_iter(self.rows.relations().filter(|&(pred, _)| is_table(pred)));
        for &(pred, relation) in tables.iter().take(page.rows) {
            let numbers = || (1..=pred.arity()).map(|place| place.to_string()).collect();
            let attributes = self
                .theory
                .attributes(pred)
                .map(|all| all.iter().map(|it| it.to_string()).collect());
            let header: Vec<String> =
                [vec![names.pred(pred)], attributes.unwrap_or_else(numbers)].concat();
            page.table_of(
                &Vec::from_iter(header.iter().map(String::as_str)),
                relation.rows().enumerate(),
                |(at, terms)| {
                    let cells = terms.iter().map(|&term| Line::logic(names.term(term)));
                    [Line::faint((at + 1).to_string())]
                        .into_iter()
                        .chain(cells)
                        .collect()
                },
            );
        }
        page.cut(tables.len(), page.rows, "more table");
        let others = self.rows.restricted(|pred| !is_table(pred));
        if !others.is_empty() || tables.is_empty() {
            page.facts(names, &others);
        }
    }
}

/// The chase of a frozen body from start to end, with its variables by their names.
pub struct Worked {
    pub chase: Bookmark,
    pub vars: Arc<[String]>,
}

impl View for Worked {
    fn view(&self, page: &mut Page, names: &Names) {
        let (names, chase) = (&names.clone().calling_nulls(self.vars.clone()), &self.chase);
        let theory = &chase.start.theory;
        let tableau = |steps| Tableau {
            rows: chase.history().tableau_after(steps),
            theory: theory.clone(),
            is_asked: false,
        };
        page.text(if chase.steps == 0 {
            "The chase starts from its body, and takes no step:"
        } else {
            "The chase starts from its body:"
        });
        tableau(0).view(page, names);
        Steps::from(chase, 0).view(page, names);
        if chase.steps > 0 && !chase.has_failed {
            tableau(chase.steps).view(page, names);
        }
    }
}

impl View for Clash {
    fn view(&self, page: &mut Page, names: &Names) {
        page.entry(
            &format!("={}", self.egd.number),
            Line::logic(names.egd(&self.egd)),
        );
        self.proof.view(page, names);
    }
}
