//! Tiling problems as containment: the reductions behind the paper's lower bounds.

use super::Tiling;
use super::builder::{Made, Templates, admit, each, run};
use crate::engine::Instance;
use crate::logic::{Map, Omq, Schema, Symbols, Term, Ucq};

/// `Bit(x1), Bit(x2),` for `x` and `1..=2`.
fn bits(letter: &str, numbers: impl IntoIterator<Item = usize>) -> String {
    each(numbers, |number| format!("Bit({letter}{number})"))
}

fn pairs(tiles: usize) -> impl Iterator<Item = (usize, usize)> {
    (1..=tiles).flat_map(move |i| (1..=tiles).map(move |j| (i, j)))
}

/// A full, non-recursive 0-1 OMQ and a linear one. The first is not contained in the second just if the
/// system has a solution: the first says that every cell has a tile, and the second that a constraint is broken.
pub fn exponential(tiling: &Tiling, symbols: &Symbols) -> Made<[Omq; 2]> {
    let (n, m) = (tiling.exponent as f64, tiling.tiles as f64);
    admit(
        36.0 * m * m * n + 27.0 * n * n + 2.0 * m * n * tiling.start.len() as f64,
        tiling.exponent.saturating_mul(2),
    )?;
    let schema = tiling.schema(symbols);
    Ok([
        all_tiled(tiling, &schema, symbols),
        badly_tiled(tiling, &schema, symbols),
    ])
}

impl Tiling {
    /// The data schema of [`exponential`]: for each tile, the bits of the column and then of the row of its cells.
    fn schema(&self, symbols: &Symbols) -> Schema {
        let pred = |tile| symbols.pred(&format!("TiledBy{tile}"), 2 * self.exponent);
        (1..=self.tiles).map(pred).collect()
    }

    /// The rows of the solution that a database of [`exponential`] stands for, or its first fault.
    pub fn read(&self, database: &Instance, symbols: &Symbols) -> Result<Vec<Vec<usize>>, String> {
        let digits = ["0", "1"].map(|digit| symbols.constant(digit));
        let number = |bits: &[Term]| {
            let append = |number, bit| Some(2 * number + digits.iter().position(|it| it == bit)?);
            bits.iter().try_fold(0, append)
        };
        let mut tiles = Map::<(usize, usize), Vec<usize>>::default();
        for (tile, pred) in (1..).zip(self.schema(symbols)) {
            for bits in database.relation(pred).into_iter().flat_map(|it| it.rows()) {
                let (column, row) = bits.split_at(self.exponent);
                if let Some(cell) = number(row).zip(number(column)) {
                    tiles.entry(cell).or_default().push(tile);
                }
            }
        }
        let side = self.side();
        let mut cells = Vec::new();
        for (row, column) in (0..side * side).map(|at| (at / side, at % side)) {
            let fault = match tiles.get(&(row, column)).map(Vec::as_slice) {
                Some(&[tile]) if self.fits(&cells, tile) => {
                    cells.push(tile);
                    continue;
                }
                Some(&[tile]) => format!("may not have the tile {tile}"),
                Some(_) => "has several tiles".to_owned(),
                None => "has no tile".to_owned(),
            };
            return Err(format!("cell {} of row {} {fault}", column + 1, row + 1));
        }
        Ok(cells.chunks(side).map(<[usize]>::to_vec).collect())
    }
}

fn all_tiled(tiling: &Tiling, schema: &Schema, symbols: &Symbols) -> Omq {
    let (n, mut rules) = (tiling.exponent, Templates::new(symbols));
    let (front, y) = (run("x", 1..n), run("y", 1..=n));
    rules.rule("Bit(0)");
    rules.rule("Bit(1)");
    for (j, k) in pairs(tiling.tiles) {
        let bits = bits("x", 1..n) + &bits("y", 1..=n);
        rules.rule(&format!(
            "TiledBy{j}({front}1,{y}), TiledBy{k}({front}0,{y}), {bits} Bit(w) -> TiledAboveCol{n}({front}w,{y})"
        ));
    }
    // Level `i` says that all is tiled that agrees on the first `i - 1` bits, so two of them that differ
    // in the last of those bits give level `i - 1`.
    let halve = |rules: &mut Templates<'_>, name: &str, rest: &str| {
        for i in (2..=n).rev() {
            let (front, above) = (run("x", 1..i - 1), i - 1);
            let body = format!(
                "{name}{i}({front}1,{}{rest}), {name}{i}({front}0,{}{rest}),",
                run("u", i..=n),
                run("v", i..=n)
            );
            rules.rule(&format!(
                "{body} {} -> {name}{above}({front}{}{rest})",
                bits("w", above..=n),
                run("w", above..=n)
            ));
        }
    };
    halve(&mut rules, "TiledAboveCol", &y);
    rules.rule(&format!(
        "TiledAboveCol1({}{y}) -> RowTiled({y})",
        run("x", 1..=n)
    ));
    rules.rule(&format!(
        "RowTiled({front}1), RowTiled({front}0), Bit(w) -> TiledAboveRow{n}({front}w)"
    ));
    halve(&mut rules, "TiledAboveRow", "");
    rules.rule(&format!("TiledAboveRow1({y}) -> AllTiled()"));
    rules.rule("AllTiled() -> Goal()");
    rules.omq(schema, rules.cq(0, "Goal()"))
}

fn badly_tiled(tiling: &Tiling, schema: &Schema, symbols: &Symbols) -> Omq {
    let (n, mut rules) = (tiling.exponent, Templates::new(symbols));
    ["Bit(0)", "Bit(1)", "Succ1(0,1)", "LastFirst1(1,0)"]
        .into_iter()
        .for_each(|fact| rules.rule(fact));
    for i in 1..n {
        let (x, y, next) = (run("x", 1..=i), run("y", 1..=i), i + 1);
        rules.rule(&format!("Succ{i}({x}{y}) -> Succ{next}(0,{x}0,{y})"));
        rules.rule(&format!("Succ{i}({x}{y}) -> Succ{next}(1,{x}1,{y})"));
        rules.rule(&format!("LastFirst{i}({x}{y}) -> Succ{next}(0,{x}1,{y})"));
        rules.rule(&format!(
            "LastFirst{i}({x}{y}) -> LastFirst{next}(1,{x}0,{y})"
        ));
    }
    let [x, y, w] = ["x", "y", "w"].map(|letter| run(letter, 1..=n));
    let mut faults = Vec::new();
    for (i, j) in pairs(tiling.tiles) {
        if i < j {
            faults.push(format!(
                "TiledBy{i}({x}{y}), TiledBy{j}({x}{y}), {}{}",
                bits("x", 1..=n),
                bits("y", 1..=n)
            ));
        }
        if !tiling.vertical.contains(&(i, j)) {
            faults.push(format!(
                "Succ{n}({x}{y}), TiledBy{i}({w}{x}), TiledBy{j}({w}{y}), {}",
                bits("w", 1..=n)
            ));
        }
        if !tiling.horizontal.contains(&(i, j)) {
            faults.push(format!(
                "Succ{n}({x}{y}), TiledBy{i}({x}{w}), TiledBy{j}({y}{w}), {}",
                bits("w", 1..=n)
            ));
        }
    }
    for (column, &given) in tiling.start.iter().enumerate() {
        let digit = |bit: usize| {
            if column
                .checked_shr(bit as u32)
                .is_some_and(|rest| rest % 2 == 1)
            {
                "o"
            } else {
                "z"
            }
            .to_owned()
        };
        let cell = each((0..n).rev(), digit) + &"z,".repeat(n);
        faults.extend(
            (1..=tiling.tiles)
                .filter(|&k| k != given)
                .map(|k| format!("TiledBy{k}({cell}), Succ1(z,o)")),
        );
    }
    rules.omq(
        schema,
        Ucq::new(0, faults.iter().map(|fault| rules.cq(0, fault)).collect()),
    )
}

/// Two non-recursive OMQs. The first is contained in the second just if `second` has a solution with every
/// start of this length with which `first` has one. A database holds a start: `C2_1` says that cell 2 has tile 1.
pub fn extended(
    first: &Tiling,
    second: &Tiling,
    length: usize,
    symbols: &Symbols,
) -> Made<[Omq; 2]> {
    first.check_extended(second, length)?;
    let (n, m, k) = (first.exponent as f64, first.tiles as f64, length as f64);
    let given = [first, second]
        .iter()
        .map(|system| system.horizontal.len() + system.vertical.len())
        .sum::<usize>();
    admit(
        7.0 * given as f64 + 144.0 * n + 12.0 * n * k + 14.0 * k * m + 1.5 * k * m * m,
        5,
    )?;
    let cells = || (0..length).flat_map(|i| (1..=first.tiles).map(move |j| (i, j)));
    let schema: Schema = cells()
        .map(|(i, j)| symbols.pred(&format!("C{i}_{j}"), 0))
        .collect();
    let (left, mut right) = (
        solvable(first, length, symbols),
        solvable(second, length, symbols),
    );
    for (i, j) in cells() {
        (j + 1..=first.tiles)
            .for_each(|other| right.rule(&format!("C{i}_{j}(), C{i}_{other}() -> Goal()")));
    }
    Ok([left, right].map(|rules| rules.omq(&schema, rules.cq(0, "Goal()"))))
}

/// Rules that derive `Goal` if the database gives each cell of the start a tile, and the system has a solution with those.
fn solvable<'a>(tiling: &Tiling, length: usize, symbols: &'a Symbols) -> Templates<'a> {
    let (n, mut rules) = (tiling.exponent, Templates::new(symbols));
    for i in 0..length {
        for j in 1..=tiling.tiles {
            rules.rule(&format!("C{i}_{j}() -> C{i}()"));
            rules.rule(&format!("C{i}_{j}(), Tile{j}(x) -> Initial{i}(x)"));
        }
    }
    rules.rule(&format!(
        "{} -> Existence()",
        each(0..length, |i| format!("C{i}()"))
    ));
    rules.rule(&each(1..=tiling.tiles, |j| format!("Tile{j}(x{j})")));
    for (name, allowed) in [("H", &tiling.horizontal), ("V", &tiling.vertical)] {
        allowed
            .iter()
            .for_each(|(i, j)| rules.rule(&format!("Tile{i}(x), Tile{j}(y) -> {name}(x,y)")));
    }
    rules.rule("H(x1,x2), H(x3,x4), V(x1,x3), V(x2,x4) -> T1(x,x1,x2,x3,x4)");
    rules.rule(&format!(
        "T1(x,x1,x2,x3,x4) -> {}",
        each(0..length.min(2), |j| format!("Top1_{j}(x,x{})", j + 1))
    ));
    // The cells in the first row of a tiling of the level below, or as many as can be counted.
    let mut half = 2usize;
    for i in 2..=n {
        let below = i - 1;
        let squares = each(pairs(3), |(r, c)| {
            let (down, right) = (r + 1, c + 1);
            format!(
                "T{below}(x{},x{r}{c},x{r}{right},x{down}{c},x{down}{right})",
                3 * (r - 1) + c
            )
        });
        rules.rule(&format!("{squares} -> T{i}(x,x1,x3,x7,x9)"));
        for (quarter, offset) in [(1, 0), (2, half)]
            .into_iter()
            .filter(|&(_, offset)| offset < length)
        {
            let cells = || 0..half.min(length - offset);
            let known = each(cells(), |j| format!("Top{below}_{j}(x{quarter},y{j})"));
            rules.rule(&format!(
                "T{i}(x,x1,x2,x3,x4), {known} -> {}",
                each(cells(), |j| format!("Top{i}_{}(x,y{j})", offset + j))
            ));
        }
        half = half.saturating_mul(2);
    }
    rules.rule(&format!(
        "{} -> Tiling()",
        each(0..length, |j| format!(
            "Top{n}_{j}(x,y{j}), Initial{j}(y{j})"
        ))
    ));
    rules.rule("Existence(), Tiling() -> Goal()");
    rules
}
