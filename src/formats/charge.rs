//! Counting text against a budget, so that long names cannot fill the memory between two looks at it.

use crate::budget::{Budget, Limited};

const BYTES_PER_STEP: usize = 64;

/// Spends a step, and more for a long `text`.
#[inline]
pub fn charged<T: AsRef<str>>(budget: &Budget, text: T) -> Limited<T> {
    budget
        .spend(1 + text.as_ref().len() / BYTES_PER_STEP)
        .map(|()| text)
}
