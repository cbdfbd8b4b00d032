//! The verdict of a `whether` task as a saved sheet has it, so that a reader does not see it.
//!
//! It need be no secret from a program: anyone with the sheet can try both answers.

use crate::ids::{Digest, stable_hash};

fn with_salt(salt: u32, holds: bool) -> String {
    let mut digest = Digest::default();
    digest.add(salt.into());
    digest.add(holds.into());
    format!("{salt:08x}{:08x}", digest.value() >> 32)
}

/// The `question` makes the seals of one verdict differ.
pub fn sealed(holds: bool, question: &str) -> String {
    with_salt((stable_hash(question.bytes()) >> 32) as u32, holds)
}

/// `None` if the seal was edited.
pub fn unsealed(seal: &str) -> Option<bool> {
    let salt = u32::from_str_radix(seal.get(..8)?, 16).ok()?;
    [true, false]
        .into_iter()
        .find(|&holds| with_salt(salt, holds) == seal)
}
