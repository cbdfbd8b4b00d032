//! The guess against the other methods.

use std::sync::Arc;

use super::{Lab, seeds, sorted, steps};
use omq_core::generate::Class;
use omq_core::logic::{OmqWithEgds, Theory};
use omq_core::reason::contain::Question;
use omq_core::reason::{Method, Strategy};

const CLASSES: [Class; 4] = [
    Class::Guarded,
    Class::Linear,
    Class::NonRecursive,
    Class::Any,
];

/// Gives a third of the seeds an egd.
fn with_egd(lab: &mut Lab, omq: OmqWithEgds) -> OmqWithEgds {
    let egds = lab.random.egds(usize::from(lab.seed % 3 == 1));
    omq.with_theory(Theory::with_egds(&omq.theory, egds))
}

#[test]
fn a_guessed_witness_refutes_no_containment_that_holds_and_few_are_missed() {
    let mut refuted = 0;
    let mut guessed = 0;
    for seed in seeds(96) {
        let mut lab = Lab::new(seed);
        let class = CLASSES[seed as usize / 4 % 4];
        let left = lab.omq(class);
        let right = lab.rival(&left, class);
        let shown = lab.describe(&[&left, &right]);
        let sides = [left, right].map(|side| with_egd(&mut lab, side.into()));
        let budget = steps(200_000);
        let question = Question::new(&lab.reasoner, sides.each_ref(), false, &budget).unwrap();
        let guess = question.answer(Some(Method::Guess));
        let [left, right] = sides;
        let holds = lab.reasoner.contain(left, right, &steps(500_000)).holds();
        assert!(guess.holds() != Some(true), "{shown}");
        assert!(guess.holds().is_none() || holds != Some(true), "{shown}");
        refuted += usize::from(holds == Some(false));
        guessed += usize::from(holds == Some(false) && guess.holds().is_some());
    }
    assert!(
        refuted > 20 && 10 * guessed > 9 * refuted,
        "{guessed} of {refuted}"
    );
}

#[test]
fn guessed_models_leave_the_answers_that_the_other_strategies_find() {
    let mut by_guess = 0;
    for seed in seeds(200) {
        let mut lab = Lab::new(seed);
        let omq = lab.omq(CLASSES[seed as usize / 4 % 4]);
        let shown = lab.describe(&[&omq]);
        let database = Arc::new(lab.random.database(&omq.schema, 5, 3));
        let omq = with_egd(&mut lab, omq.into());
        let by = |strategy| {
            let found = lab
                .reasoner
                .evaluate_by(strategy, &omq, &database, &steps(1_000_000));
            found.ok().filter(|found| found.stop.is_none())
        };
        if let (Some(guessed), Some(other)) = (by(Some(Strategy::Guess)), by(Some(Strategy::Types)))
        {
            assert_eq!(sorted(&guessed.answers), sorted(&other.answers), "{shown}");
            by_guess += usize::from(guessed.strategy == Strategy::Guess);
        }
    }
    assert!(by_guess > 0);
}
