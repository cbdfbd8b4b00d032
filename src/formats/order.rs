//! The order in which answers are shown and written: numbers first, by value, and then text.

use std::borrow::Cow;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;

use crate::engine::Relation;
use crate::logic::{ConstKind, Map, Set, SymbolTable, Term};
use crate::syntax::Names;

/// Sorts as its term does. The first field settles most comparisons without reading the text.
type SortKey<'t> = (u128, Cow<'t, str>, Option<ConstKind>);

fn sort_key<'t>(names: &Names, table: &'t SymbolTable, term: Term) -> SortKey<'t> {
    let (kind, text) = match term.is_const().then(|| table.text(term)) {
        Some((ConstKind::Plain, text)) => (Some(ConstKind::Plain), Cow::from(text)),
        other => (other.map(|(kind, _)| kind), names.value(term).into()),
    };
    let may_be_number = text.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '+' | '-' | '.'));
    let lead = match may_be_number.then(|| text.parse::<f64>().ok().filter(|number| number.is_finite())).flatten() {
        Some(number) if number.is_sign_negative() => u128::from(!number.to_bits()),
        Some(number) => u128::from(number.to_bits() | 1 << 63),
        None => (0..15).fold(1, |lead, at| lead << 8 | u128::from(text.as_bytes().get(at).copied().unwrap_or(0))),
    };
    (lead, text, kind)
}

/// The distinct terms by ascending number, which is the order of their texts in memory.
fn distinct(terms: impl Iterator<Item = Term>) -> Vec<Term> {
    let (mut seen, mut found) = (FixedBitSet::new(), Vec::new());
    for term in terms {
        let bit = 2 * term.index() + usize::from(term.is_const());
        if !seen.contains(bit) {
            seen.grow(bit.next_power_of_two() + 1);
            seen.insert(bit);
            found.push(term);
        }
    }
    found.sort_unstable();
    found
}

/// The first `most` rows in order.
pub fn sorted_rows<'r>(names: &Names, relation: &'r Relation, most: usize) -> Vec<&'r [Term]> {
    let table = names.symbols().read();
    let rows = match relation.len() / 8 <= most {
        true => relation.rows().collect(),
        false => contenders(names, &table, relation, most),
    };
    let terms = distinct(rows.iter().flat_map(|row| row.iter().copied()));
    let mut keyed: Vec<_> = terms.iter().map(|&term| (sort_key(names, &table, term), term)).collect();
    keyed.sort_unstable();
    let ranks: Map<Term, u32> = keyed.into_iter().map(|(_, term)| term).zip(0..).collect();
    let rank = |term: &Term| ranks[term];
    let lead = |row: &[Term]| (0..2).fold(0, |lead, at| lead << 32 | u64::from(row.get(at).map_or(0, rank)));
    let mut rows: Vec<(u64, &[Term])> = rows.into_iter().map(|row| (lead(row), row)).collect();
    rows.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| a.1.iter().map(rank).cmp(b.1.iter().map(rank))));
    rows.into_iter().take(most).map(|(_, row)| row).collect()
}

/// The rows whose first term is among the `most` least: they hold the first `most` rows.
fn contenders<'r>(names: &Names, table: &SymbolTable, relation: &'r Relation, most: usize) -> Vec<&'r [Term]> {
    let mut least = BinaryHeap::new();
    for term in distinct(relation.rows().map(|row| row[0])) {
        let keyed = (sort_key(names, table, term), term);
        if least.len() < most {
            least.push(keyed);
        } else if let Some(mut greatest) = least.peek_mut().filter(|greatest| keyed < **greatest) {
            *greatest = keyed;
        }
    }
    let least: Set<Term> = least.into_iter().map(|(_, term)| term).collect();
    relation.rows().filter(|row| least.contains(&row[0])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Symbols;

    #[test]
    fn the_first_rows_are_those_of_the_whole_order() {
        let (symbols, mut relation) = (Symbols::default(), Relation::new(2));
        let ascending =
            ["-10", "-2", "0.5", "007", "7", "1e3", "", "-", "a very long text 1", "a very long text 2", "é"];
        let mut pairs: Vec<_> = ascending.iter().flat_map(|a| ascending.map(|b| [*a, b])).collect();
        let expected = pairs.clone();
        fastrand::Rng::with_seed(1).shuffle(&mut pairs);
        pairs.iter().for_each(|pair| _ = relation.insert(&pair.map(|text| symbols.constant(text))));
        let names = Names::exact(&symbols);
        for most in [0, 1, 13, 121] {
            let rows = sorted_rows(&names, &relation, most);
            assert_eq!(Vec::from_iter(rows.iter().map(|row| [0, 1].map(|at| names.value(row[at])))), expected[..most]);
        }
    }
}
