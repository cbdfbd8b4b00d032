//! Tables of ids, and budgets.

use std::sync::Arc;

use omq_core::budget::{Budget, Limited, Stop};
use omq_core::ids::{IdTable, Key};

#[test]
fn every_id_is_a_candidate_for_its_key_even_if_keys_collide() {
    let key = |id: usize| Key::new(id as u64 / 2).at(id as u32 % 7);
    let table = IdTable::new(1000, (0..1000).map(key));
    assert!((0..1000).all(|id| table.candidates(key(id)).any(|other| other == id)));
    assert_eq!(table.candidates(Key::new(5000)).count(), 0);
    assert_eq!(IdTable::default().candidates(key(0)).count(), 0);
}

fn forever(budget: &Budget) -> Limited<()> {
    loop {
        budget.tick()?;
    }
}

#[test]
fn a_spent_turn_leaves_the_outer_budget_running() {
    let budget = Budget::new(None, None, Some(100), Arc::default());
    assert_eq!(budget.turn(10, || forever(&budget)), Ok(None));
    assert_eq!(budget.tick(), Ok(()));
    assert_eq!(budget.turn(1000, || forever(&budget)), Err(Stop::Steps));
}
