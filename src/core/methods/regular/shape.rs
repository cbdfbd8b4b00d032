//! The shapes of recursion under which a group of letters has a regular language.

use super::chain::{Chain, Letter};
use crate::logic::{OrderedSet, Set};

/// A chain with one letter of its own group: `head → before inner after`.
#[derive(Clone)]
pub struct Recursion {
    pub head: Letter,
    pub before: Vec<Letter>,
    pub inner: Letter,
    pub after: Vec<Letter>,
}

/// How the letters of a group use one another.
pub enum Shape {
    /// One letter `R`, with chains `w R`, `R w` and `R t R`, where `t` is tests. This is OWL 2's shape.
    Single {
        prefixes: Vec<Vec<Letter>>,
        suffixes: Vec<Vec<Letter>>,
        joints: Vec<Vec<Letter>>,
    },
    /// Only tests stand before the inner letter.
    LeftLinear(Vec<Recursion>),
    /// Only tests stand after it.
    RightLinear(Vec<Recursion>),
}

/// Mutually recursive letters.
pub struct Group {
    /// The chains with no letter of the group, and for each letter the word of that letter alone.
    pub bases: Vec<Chain>,
    pub shape: Shape,
}

fn all_tests(word: &[Letter]) -> bool {
    word.iter().all(|letter| letter.is_test())
}

impl Group {
    /// The group of `letters`, given their chains. `None` if it has none of the shapes.
    pub fn new(letters: &[Letter], chains: OrderedSet<&Chain>) -> Option<Group> {
        let members: Set<&Letter> = letters.iter().collect();
        let mut bases: Vec<Chain> = letters
            .iter()
            .map(|&head| Chain {
                head,
                word: vec![head],
            })
            .collect();
        let (mut linear, mut doubling) = (Vec::new(), Vec::new());
        for chain in chains {
            let pieces: Vec<&[Letter]> = chain
                .word
                .split(|letter| members.contains(letter))
                .collect();
            match pieces[..] {
                [_] => bases.push(chain.clone()),
                // It derives one of its own premises.
                [before, _] if chain.length() == 1 && chain.word[before.len()] == chain.head => {}
                [before, after] => linear.push(Recursion {
                    head: chain.head,
                    before: before.to_vec(),
                    inner: chain.word[before.len()],
                    after: after.to_vec(),
                }),
                [before, joint, after] if letters.len() == 1 && chain.length() == 2 => {
                    doubling.push([before, joint, after]);
                }
                _ => return None,
            }
        }
        let at_one_end = linear
            .iter()
            .all(|chain| chain.before.is_empty() || chain.after.is_empty());
        let no_outer_tests = doubling
            .iter()
            .all(|[before, _, after]| before.is_empty() && after.is_empty());
        let shape = if letters.len() == 1 && at_one_end && no_outer_tests {
            let (suffixes, prefixes): (Vec<_>, Vec<_>) = linear
                .into_iter()
                .partition(|chain| chain.before.is_empty());
            Shape::Single {
                prefixes: prefixes.into_iter().map(|chain| chain.before).collect(),
                suffixes: suffixes.into_iter().map(|chain| chain.after).collect(),
                joints: doubling
                    .iter()
                    .map(|[_, joint, _]| joint.to_vec())
                    .collect(),
            }
        } else {
            match doubling[..] {
                [] if linear.iter().all(|chain| all_tests(&chain.before)) => {
                    Shape::LeftLinear(linear)
                }
                [] if linear.iter().all(|chain| all_tests(&chain.after)) => {
                    Shape::RightLinear(linear)
                }
                [tests] if linear.is_empty() => one_sided(letters[0], tests, &bases)?,
                _ => return None,
            }
        };
        Some(Group { bases, shape })
    }
}

/// `before R joint R after` as a linear recursion. If the tests at one end are among those of the joint, then any
/// bracketing of a path can be redone so that it grows at that end, one base word at a time.
fn one_sided(
    head: Letter,
    [before, joint, after]: [&[Letter]; 3],
    bases: &[Chain],
) -> Option<Shape> {
    let is_within_joint = |tests: &[Letter]| tests.iter().all(|test| joint.contains(test));
    let recursion = |before, after| Recursion {
        head,
        before,
        inner: head,
        after,
    };
    if is_within_joint(after) {
        let grown = |base: &Chain| recursion(before.to_vec(), [joint, &base.word, after].concat());
        Some(Shape::LeftLinear(bases.iter().map(grown).collect()))
    } else if is_within_joint(before) {
        let grown = |base: &Chain| recursion([before, &base.word, joint].concat(), after.to_vec());
        Some(Shape::RightLinear(bases.iter().map(grown).collect()))
    } else {
        None
    }
}
