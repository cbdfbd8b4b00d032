//! The order in which answers are shown and written: numbers first, by value, and then text.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;

use crate::engine::Relation;
use crate::logic::{ConstKind, Set, SymbolTable, Term};
use crate::syntax::Names;

/// The pairs that are sorted in one stride. A larger relation is sorted in runs, which are merged.
const RUN: usize = 1_000_000;

/// Sorts as its term does. The first field settles most comparisons without reading the text.
type SortKey<'t> = (u128, Cow<'t, str>, Option<ConstKind>);

fn sort_key<'t>(names: &Names, table: &'t SymbolTable, term: Term) -> SortKey<'t> {
    let (kind, text) = match term.is_const().then(|| table.text(term)) {
        Some((ConstKind::Plain, text)) => (Some(ConstKind::Plain), Cow::from(text)),
        other => (other.map(|(kind, _)| kind), names.value(term).into()),
    };
    let may_be_number =
        text.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '+' | '-' | '.'));
    let lead = match may_be_number
        .then(|| text.parse::<f64>().ok().filter(|number| number.is_finite()))
        .flatten()
    {
        Some(number) if number.is_sign_negative() => u128::from(!number.to_bits()) << 56,
        Some(number) => u128::from(number.to_bits() | 1 << 63) << 56,
        None => (0..15).fold(1, |lead, at| {
            lead << 8 | u128::from(text.as_bytes().get(at).copied().unwrap_or(0))
        }),
    };
    (lead, text, kind)
}

/// A small number that tells a constant or a null from every other.
fn slot(term: Term) -> usize {
    2 * term.index() + usize::from(term.is_const())
}

/// The distinct terms by ascending number, which is the order of their texts in memory.
fn distinct(terms: impl Iterator<Item = Term>) -> Vec<Term> {
    let (mut seen, mut found) = (FixedBitSet::new(), Vec::new());
    for term in terms {
        let bit = slot(term);
        if !seen.contains(bit) {
            seen.grow(bit.next_power_of_two() + 1);
            seen.insert(bit);
            found.push(term);
        }
    }
    found.sort_unstable();
    found
}

/// The first `most` rows in order. Once it is `late`, it gives some of the rows in order, and perhaps fewer.
pub fn sorted_rows<'r>(
    names: &Names,
    relation: &'r Relation,
    most: usize,
    late: impl Fn() -> bool,
) -> Vec<&'r [Term]> {
    let run = (2 * RUN / relation.arity().max(2)).max(64);
    sorted_in_runs(names, relation, most, run, late)
}

fn sorted_in_runs<'r>(
    names: &Names,
    relation: &'r Relation,
    most: usize,
    run: usize,
    late: impl Fn() -> bool,
) -> Vec<&'r [Term]> {
    let table = names.symbols().read();
    let mut runs = Vec::new();
    for start in (0..relation.len())
        .step_by(run)
        .take_while(|&start| start == 0 || !late())
    {
        let rows = (start..relation.len().min(start + run)).map(|at| relation.row(at));
        let rows = if rows.len() / 8 > most {
            contenders(names, &table, rows, most)
        } else {
            rows.collect()
        };
        runs.push(sorted_run(names, &table, rows, most));
    }
    if runs.len() <= 1 {
        return runs.pop().unwrap_or_default();
    }
    let head = |run: usize, at: usize| {
        let row: &[Term] = runs[run].get(at).copied()?;
        Some(Reverse((
            Vec::from_iter(
                row.iter()
                    .map(|&term| (sort_key(names, &table, term), term)),
            ),
            run,
            at,
        )))
    };
    let (mut heads, mut merged) = (
        BinaryHeap::from_iter((0..runs.len()).filter_map(|run| head(run, 0))),
        Vec::new(),
    );
    while merged.len() < most
        && let Some(Reverse((_, run, at))) = heads.pop()
    {
        merged.push(runs[run][at]);
        heads.extend(head(run, at + 1));
        if merged.len().is_multiple_of(1000) && late() {
            break;
        }
    }
    merged
}

/// The place of each of some terms in their order, by its [`slot`].
fn ranks(names: &Names, table: &SymbolTable, terms: impl Iterator<Item = Term>) -> Vec<u32> {
    let key = |term| ((sort_key(names, table, term), term), slot(term));
    let (keys, slots): (Vec<_>, Vec<_>) = distinct(terms).into_iter().map(key).unzip();
    // Small items move faster, and the first half of a key's first field settles most comparisons.
    let mut order = Vec::from_iter(
        keys.iter()
            .zip(0u32..)
            .map(|(key, at)| ((key.0.0 >> 57) as u64, at)),
    );
    order.sort_unstable_by(|a, b| {
        a.0.cmp(&b.0)
            .then_with(|| keys[a.1 as usize].cmp(&keys[b.1 as usize]))
    });
    let mut ranks = vec![0; slots.iter().max().map_or(0, |last| last + 1)];
    order
        .into_iter()
        .zip(0..)
        .for_each(|((_, at), rank)| ranks[slots[at as usize]] = rank);
    ranks
}

/// Sorts a column at a time. A later column is read only in the rows that the earlier ones leave tied.
fn sorted_run<'r>(
    names: &Names,
    table: &SymbolTable,
    rows: Vec<&'r [Term]>,
    most: usize,
) -> Vec<&'r [Term]> {
    let mut rows = Vec::from_iter(rows.into_iter().map(|row| (0, row)));
    let mut ties = Vec::from_iter((rows.len() > 1).then_some(0..rows.len()));
    for column in 0.. {
        if ties.is_empty() {
            break;
        }
        let ranks = ranks(
            names,
            table,
            ties.iter()
                .flat_map(|tie| &rows[tie.clone()])
                .map(|(_, row)| row[column]),
        );
        for tie in std::mem::take(&mut ties) {
            let (mut start, tied) = (tie.start, &mut rows[tie]);
            tied.iter_mut()
                .for_each(|(rank, row)| *rank = ranks[slot(row[column])]);
            tied.sort_unstable_by_key(|&(rank, _)| rank);
            for alike in tied.chunk_by(|a, b| a.0 == b.0) {
                ties.extend(
                    (alike.len() > 1 && start < most).then_some(start..start + alike.len()),
                );
                start += alike.len();
            }
        }
    }
    rows.into_iter().take(most).map(|(_, row)| row).collect()
}

/// The rows whose first term is among the `most` least: they hold the first `most` rows.
fn contenders<'r>(
    names: &Names,
    table: &SymbolTable,
    rows: impl Iterator<Item = &'r [Term]> + Clone,
    most: usize,
) -> Vec<&'r [Term]> {
    let mut least = BinaryHeap::new();
    for term in distinct(rows.clone().map(|row| row[0])) {
        let keyed = (sort_key(names, table, term), term);
        if least.len() < most {
            least.push(keyed);
        } else if let Some(mut greatest) = least.peek_mut().filter(|greatest| keyed < **greatest) {
            *greatest = keyed;
        }
    }
    let least: Set<Term> = least.into_iter().map(|(_, term)| term).collect();
    rows.filter(|row| least.contains(&row[0])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Symbols;

    #[test]
    fn the_first_rows_are_those_of_the_whole_order() {
        let (symbols, mut relation) = (Symbols::default(), Relation::new(2));
        let ascending = [
            "-10",
            "-2",
            "0.5",
            "007",
            "7",
            "1e3",
            "",
            "-",
            "a very long text 1",
            "a very long text 2",
            "é",
        ];
        let mut pairs: Vec<_> = ascending
            .iter()
            .flat_map(|a| ascending.map(|b| [*a, b]))
            .collect();
        let expected = pairs.clone();
        fastrand::Rng::with_seed(1).shuffle(&mut pairs);
        pairs
            .iter()
            .for_each(|pair| _ = relation.insert(&pair.map(|text| symbols.constant(text))));
        let names = Names::exact(&symbols);
        for (most, run) in [0, 1, 13, 121]
            .into_iter()
            .flat_map(|most| [(most, 17), (most, 200)])
        {
            let rows = sorted_in_runs(&names, &relation, most, run, || false);
            assert_eq!(
                Vec::from_iter(rows.iter().map(|row| [0, 1].map(|at| names.value(row[at])))),
                expected[..most]
            );
        }
    }
}
