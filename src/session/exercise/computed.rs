//! Judging what a student works out by hand: answers, a chase, a core, a homomorphism and classes.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::Atoms;
use super::judge::{Fault, Judge, wrong};
use crate::budget::Limited;
use crate::engine::core_of_union;
use crate::engine::{Instance, core_of_instance, instance_homomorphism};
use crate::generate::Class;
use crate::logic::{Atom, Cq, Map, Omq, OmqWithEgds, Ontology, OrderedSet, Set, Term, Tuple, Ucq};
use crate::methods::chase::{Active, Chase, Start, Variant};
use crate::paper::structure::Shapes;
use crate::report::counted;
use crate::syntax::{egd_tag, rule_tag};

fn fault(reason: impl Into<String>) -> Limited<Fault> {
    Ok(Some(wrong(reason.into(), None)))
}

/// The Boolean CQ with a variable for each null.
fn thawed(facts: &Instance) -> Cq {
    let mut nulls = OrderedSet::default();
    let mut thaw = |term: Term| {
        if term.is_null() {
            Term::var(nulls.insert_full(term).0)
        } else {
            term
        }
    };
    Cq::new([], facts.facts().map(|fact| fact.map(&mut thaw)).collect())
}

impl Judge<'_> {
    pub(super) fn answers(
        &self,
        omq: &OmqWithEgds,
        database: &Arc<Instance>,
        given: &[Tuple],
    ) -> Limited<Fault> {
        let Ok(found) = self.reasoner.evaluate(omq, database, self.budget) else {
            return fault("the chase fails, so every tuple is an answer");
        };
        found.stop.map_or(Ok(()), Err)?;
        let (certain, listed): (Set<&[Term]>, Set<&[Term]>) = (
            found.answers.rows().collect(),
            given.iter().map(|tuple| &tuple[..]).collect(),
        );
        let extra = given.iter().find(|tuple| !certain.contains(&tuple[..]));
        match (
            extra,
            found.answers.rows().find(|row| !listed.contains(row)),
        ) {
            (None, None) => Ok(None),
            (Some(_), _) if omq.query.arity() == 0 => fault("the query is false in some model"),
            _ if omq.query.arity() == 0 => fault("the query is true in every model"),
            (Some(tuple), _) if tuple.iter().any(|term| term.is_null()) => {
                fault("a null is never a certain answer")
            }
            (Some(tuple), _) => fault(format!("{} is no certain answer", self.names.tuple(tuple))),
            (_, Some(row)) => fault(format!(
                "you miss the certain answer {}",
                self.names.tuple(row)
            )),
        }
    }

    /// A fault unless `from` maps into `to`. `reason` words it, given a fact that has no image, if one alone has none.
    fn maps(
        &self,
        from: &Instance,
        to: &Instance,
        reason: impl Fn(Option<String>) -> String,
    ) -> Limited<Fault> {
        if instance_homomorphism(from, to, self.budget)?.is_some() {
            return Ok(None);
        }
        for fact in from.facts() {
            self.budget.tick()?;
            if instance_homomorphism(&Instance::from_iter([fact.clone()]), to, self.budget)?
                .is_none()
            {
                return fault(reason(Some(self.names.fact(&fact))));
            }
        }
        fault(reason(None))
    }

    /// `given` is `None` for the claim that the chase fails.
    pub(super) fn chase(
        &self,
        mut chase: Chase,
        is_any_variant: bool,
        given: Option<&Arc<Instance>>,
    ) -> Limited<Fault> {
        chase.run_to(usize::MAX, self.budget)?;
        let given = match (given, chase.has_failed()) {
            (Some(given), false) => given,
            (Some(_), true) => {
                return fault("an egd comes to equate two constants, so the chase has no result");
            }
            (None, false) => return fault("the chase does not fail"),
            (None, true) => return Ok(None),
        };
        let (start, result) = (chase.start(), chase.instance());
        let lacks = |fact: Option<String>| {
            format!(
                "you have lost {} of the database",
                fact.unwrap_or("a part".into())
            )
        };
        if let Some(fault) = self.maps(&start.database, given, lacks)? {
            return Ok(Some(fault));
        }
        let mut further = Chase::from(Start::new(
            start.theory.clone(),
            given.clone(),
            Variant::Restricted,
        ));
        let mut active = None;
        further.each_active(self.budget, |found| {
            active = Some(match found {
                Active::Tgd(trigger) => (
                    format!("rule {}", rule_tag(trigger.rule)),
                    trigger.premises(),
                ),
                Active::Egd(equation) => (
                    format!("egd {}", egd_tag(equation.egd)),
                    equation.premises(),
                ),
            });
            ControlFlow::Break(())
        })?;
        if let Some((rule, premises)) = active {
            return fault(format!(
                "your result is no model: {rule} is still active on {{ {} }}",
                self.names.facts(&premises)
            ));
        }
        let claims = |fact: Option<String>| {
            match fact {
            Some(fact) => format!("your result is a model, but no universal one: nothing forces {fact}"),
            None => "your result is a model, but no universal one: it has one null where the chase has two".to_owned(),
        }
        };
        let too_strong = self.maps(given, &result, claims)?;
        if too_strong.is_some() || is_any_variant {
            return Ok(too_strong);
        }
        let (mut shapes, variant) = (Shapes::default(), start.variant);
        shapes.insert(thawed(&result), |_| false, self.budget)?;
        match (
            shapes.insert(thawed(given), |_| false, self.budget)?.1,
            result.len(),
        ) {
            (false, _) => Ok(None),
            (_, facts) if facts == given.len() => fault(format!(
                "your result is a universal model, but the {variant} chase shares its nulls differently"
            )),
            (_, facts) => fault(format!(
                "your result is a universal model, but the {variant} chase gives {}",
                counted(facts, "fact")
            )),
        }
    }

    pub(super) fn core_of_database(&self, whole: &Instance, given: &Instance) -> Limited<Fault> {
        let lost = |fact: Option<String>| match fact {
            Some(fact) => format!("the database does not map into your core: {fact} has no image"),
            None => "the database does not map into your core".to_owned(),
        };
        let foreign = |fact: Option<String>| {
            format!(
                "{} is no part of the database",
                fact.unwrap_or("your core".into())
            )
        };
        if let Some(fault) = self
            .maps(whole, given, lost)?
            .or(self.maps(given, whole, foreign)?)
        {
            return Ok(Some(fault));
        }
        self.spare(
            given.len() - core_of_instance(given, self.budget)?.len(),
            "fact",
        )
    }

    pub(super) fn core_of_query(&self, whole: &Arc<Ucq>, given: &Arc<Ucq>) -> Limited<Fault> {
        let schema = Arc::new(whole.preds().into_iter().chain(given.preds()).collect());
        let model = Omq {
            schema,
            ontology: Arc::default(),
            query: whole.clone(),
        };
        if let Some(fault) = self.same_answers(&model, given, "your core") {
            return Ok(Some(fault));
        }
        self.spare(
            given.atoms().count() - core_of_union(given, self.budget)?.atoms().count(),
            "atom",
        )
    }

    fn spare(&self, count: usize, noun: &str) -> Limited<Fault> {
        if count == 0 {
            Ok(None)
        } else {
            fault(format!(
                "yours is equivalent, but {} can still go",
                counted(count, noun)
            ))
        }
    }

    /// Constants stay put, and so do the nulls that `pairs` leave out.
    pub(super) fn homomorphism(
        &self,
        from: &Atoms,
        to: &Atoms,
        pairs: &[(Term, Term)],
    ) -> Limited<Fault> {
        let (names, mut images) = (self.names, Map::default());
        for &(term, image) in pairs {
            if term.is_const() && term != image {
                return fault(format!(
                    "{} is a constant, and must stay put",
                    from.term(names, term)
                ));
            } else if *images.entry(term).or_insert(image) != image {
                return fault(format!("{} has two images", from.term(names, term)));
            }
        }
        let (atoms, targets) = (from.all(), Set::<Atom>::from_iter(to.all()));
        self.budget.spend(atoms.len() + targets.len())?;
        if let Some(&var) = atoms
            .iter()
            .flat_map(|atom| &atom.args)
            .find(|it| it.is_var() && !images.contains_key(*it))
        {
            return fault(format!("{} has no image", from.term(names, var)));
        }
        let image = |term: Term| images.get(&term).copied().unwrap_or(term);
        let heads = from
            .cq()
            .zip(to.cq())
            .into_iter()
            .flat_map(|(from, to)| from.head().iter().zip(to.head()));
        if let Some((&term, &wanted)) = heads
            .into_iter()
            .find(|&(&term, &wanted)| image(term) != wanted)
        {
            return fault(format!(
                "head goes to head, so {} must go to {}",
                from.term(names, term),
                to.term(names, wanted)
            ));
        }
        atoms
            .iter()
            .find(|atom| !targets.contains(&atom.map(image)))
            .map_or(Ok(None), |atom| {
                let (atom, image) = (from.atom(names, atom), to.atom(names, &atom.map(image)));
                fault(format!("{atom} goes to {image}, which the second lacks"))
            })
    }

    pub(super) fn classes(
        &self,
        rules: &Ontology,
        among: &[Class],
        given: &[Class],
    ) -> Limited<Fault> {
        for class in among.iter().chain(given) {
            self.budget.poll()?;
            let (holds, name) = (
                class.contains(rules.rules(), self.budget)?,
                super::judge::spelled(*class),
            );
            if holds != given.contains(class) {
                return fault(format!(
                    "the rules are {} {name}; `classify` says why",
                    if holds { "also" } else { "not" }
                ));
            }
        }
        Ok(None)
    }
}
