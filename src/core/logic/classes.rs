//! The classes of sets of rules that each rule decides alone.

use super::Rule;

pub fn all_guarded(rules: &[Rule]) -> bool {
    rules.iter().all(|rule| rule.is_guarded())
}

pub fn all_full(rules: &[Rule]) -> bool {
    rules.iter().all(|rule| rule.is_full())
}

pub fn all_linear(rules: &[Rule]) -> bool {
    rules.iter().all(|rule| rule.is_linear())
}
