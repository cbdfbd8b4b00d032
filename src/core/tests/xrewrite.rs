use omq_core::budget::Budget;
use omq_core::engine::subsumes;
use omq_core::generate::{Class, Generator};
use omq_core::logic::{Symbols, Ucq};
use omq_core::methods::classify::Classes;
use omq_core::methods::rewrite::rewrite_fully;
use omq_core::paper::xrewrite::Trace;

#[test]
fn the_trace_ends_with_a_union_equivalent_to_the_minimal_rewriting() {
    let (budget, mut compared) = (Budget::unlimited(), 0);
    let covers = |general: &Ucq, specific: &Ucq| {
        specific.disjuncts().iter().all(|cq| {
            general
                .disjuncts()
                .iter()
                .any(|other| subsumes(other, cq, &budget).unwrap())
        })
    };
    for seed in 0..600 {
        let symbols = Symbols::default();
        let class = [Class::Linear, Class::NonRecursive, Class::Sticky][seed as usize % 3];
        let omq = Generator::new(&symbols, seed, &[1, 1, 2, 2, 3])
            .with_constant()
            .omq(class, 4, seed as usize / 3 % 3);
        let mut trace = Trace::new(omq.clone(), &symbols, &budget).unwrap();
        let normal: Vec<_> = trace
            .rules()
            .iter()
            .map(|normal| normal.rule.clone())
            .collect();
        let after = Classes::of(&normal);
        assert!(
            Classes::of(omq.ontology.rules())
                .members()
                .all(|class| after.members().any(|kept| kept == class)),
            "seed {seed}"
        );
        trace.run_to(3000, &budget).unwrap();
        let minimal = rewrite_fully(&omq, &budget).unwrap();
        assert!(covers(&minimal, &trace.result()), "seed {seed}: unsound");
        if trace.is_complete() {
            assert!(covers(&trace.result(), &minimal), "seed {seed}: incomplete");
            compared += 1;
        }
    }
    assert!(compared > 570, "{compared}");
}
