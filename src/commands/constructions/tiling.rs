//! Tiling systems as named objects.

use crate::commands::define::define;
use crate::commands::kit::*;
use crate::logic::OrderedSet;
use crate::paper::constructions::Tiling;
use crate::report::Block;

commands! {
    /// name a tiling system
    ///
    /// The grid has 2^N cells a side, and the tiles are 1 to M. `horizontal` lists the pairs that may stand side by
    /// side, and `vertical` those that may stand in successive rows. `start` fixes how the first row begins.
    ///
    ///     tiling Chess { exponent 1. tiles 2. horizontal (1,2), (2,1). vertical (1,2), (2,1). start 2. }
    ///     show Chess
    "tiling" {
        NameTiling(name: NEW, system: SYSTEM) => |cx, it| define(cx, it.name, it.system.clone());
    }

    /// solve a tiling problem by brute force
    ///
    /// With two systems it answers the extended problem: does the second have a solution with every start of that
    /// length with which the first has one? With `from`, it reads the tiling off a database of the exponential
    /// reduction, and checks it.
    ///
    ///     tiling Chess { exponent 1. tiles 2. horizontal (1,2), (2,1). vertical (1,2), (2,1). }
    ///     tile Chess
    ///     construct R = exponential Chess
    ///     expect no contain R_left R_right
    ///     tile Chess from witness
    "tile" {
        Solve(name: TILING) => |cx, it| solve(cx, it.name);
        Read(name: TILING, "from" database: DATABASE) => read;
        Compare(first: TILING, second: TILING, length: NUMBER) => compare;
    }
}

operands! {
    TILING "TILING" -> &'a str = |reader| reader.name("a tiling system", &["tiling"]);
    SYSTEM "{ exponent N. tiles M. horizontal (1,2), (2,1). vertical (1,2). [start 1, 2.] }" -> Arc<Tiling> = system;
}

fn system<'a>(reader: &mut Reader<'a>) -> Option<Arc<Tiling>> {
    reader.skip("=");
    let (span, mut tiling, mut mentioned) = (reader.rest(), Tiling::default(), Vec::new());
    let mut tile = |reader: &mut Reader<'a>| {
        NUMBER::read(reader)
            .inspect(|&tile| mentioned.push(tile))
            .map(|tile| *tile)
    };
    let mut given = crate::logic::Set::default();
    reader.word("{")?;
    while !reader.has("}") {
        let Spanned { span, value: part } = reader.spanned(|reader| {
            let mut parts = ["exponent", "tiles", "horizontal", "vertical", "start"].into_iter();
            parts.find(|word| reader.has(word))
        })?;
        let is_new = given.insert(part) || ["horizontal", "vertical"].contains(&part);
        reader.require(
            is_new,
            span,
            format!("`{part}` is given twice: leave one out"),
        )?;
        match part {
            "exponent" => tiling.exponent = *NUMBER::read(reader)?,
            "tiles" => tiling.tiles = *NUMBER::read(reader)?,
            "start" => tiling.start = reader.parted(",", &mut tile)?,
            relation => {
                let pairs = if relation == "horizontal" {
                    &mut tiling.horizontal
                } else {
                    &mut tiling.vertical
                };
                while reader.has("(") {
                    pairs.insert((tile(reader)?, reader.word(",").and_then(|()| tile(reader))?));
                    reader.word(")")?;
                    reader.skip(",");
                }
            }
        }
        reader.skip(".");
    }
    reader.require(
        tiling.exponent > 0 && tiling.tiles > 0,
        span,
        "a tiling system needs `exponent N` and `tiles M`, each at least 1",
    )?;
    if let Some(stray) = mentioned
        .iter()
        .find(|tile| !(1..=tiling.tiles).contains(tile))
    {
        reader.require(
            false,
            stray.span,
            format!("there is no such tile: they go from 1 to {}", tiling.tiles),
        )?;
    }
    let (start, side) = (tiling.start.len(), tiling.side());
    reader.require(
        start <= side,
        span,
        format!("the start has {start} tiles, but a row has only {side}"),
    )?;
    Some(Arc::new(tiling))
}

fn lines(tiling: &Tiling) -> Vec<String> {
    let pairs = |pairs: &OrderedSet<(usize, usize)>| {
        joined(pairs.iter().map(|(i, j)| format!("({i},{j})")), ", ")
    };
    let parts = [
        ("exponent", tiling.exponent.to_string()),
        ("tiles", tiling.tiles.to_string()),
        ("horizontal", pairs(&tiling.horizontal)),
        ("vertical", pairs(&tiling.vertical)),
        ("start", joined(&tiling.start, ", ")),
    ];
    parts
        .into_iter()
        .filter(|(_, value)| !value.is_empty())
        .map(|(key, value)| format!("{key} {value}."))
        .collect()
}

impl Value for Tiling {
    fn kind(&self) -> &'static str {
        "tiling"
    }

    fn summary(&self) -> String {
        let side = if self.exponent < 17 {
            self.side().to_string()
        } else {
            format!("2^{}", self.exponent)
        };
        format!("{} on a {side} × {side} grid", counted(self.tiles, "tile"))
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        Vocabulary::default()
    }

    fn show<'a>(
        self: Arc<Self>,
        name: &str,
        _: &mut Context<'a>,
        _: &mut Selection<'_, 'a>,
    ) -> Result<Report> {
        Ok(Report::shown(Block::Code(lines(&self))).titled(self.title(name)))
    }

    fn save(&self, name: &str, _: &Saver) -> String {
        format!("tiling {name} {{ {} }}", lines(self).join(" "))
    }
}

#[derive(Serialize)]
struct Solution {
    solution: List<Vec<usize>, Vec<usize>>,
    #[serde(skip)]
    title: String,
}

impl View for Solution {
    fn view(&self, page: &mut Page, _: &Names) {
        let width = self
            .solution
            .iter()
            .flatten()
            .max()
            .unwrap_or(&0)
            .to_string()
            .len();
        let line = |row: &Vec<usize>| joined(row.iter().map(|tile| format!("{tile:width$}")), " ");
        page.code(self.solution.len(), self.solution.iter().map(line));
    }

    fn picture(&self, _: &Names, limit: usize) -> Option<Picture> {
        Some(Picture::grid(self.title.clone(), &self.solution, limit))
    }
}

/// A tiling system that is small enough to be solved by brute force.
fn solvable(cx: &mut Context<'_>, name: &str) -> Result<Arc<Tiling>> {
    match cx.get::<Tiling>(name, "tiling")? {
        tiling if tiling.exponent <= Tiling::MAX_SOLVED => Ok(tiling),
        tiling => Err(Error::new(format!(
            "the grid has 4^{} cells, and the tiler's limit is 4^{}",
            tiling.exponent,
            Tiling::MAX_SOLVED
        ))),
    }
}

pub fn solve(cx: &mut Context<'_>, name: &str) -> Result<Report> {
    let Some(rows) = solvable(cx, name)?.solve(&cx.budget)? else {
        return Ok(Report::verdict(false, format!("{name} has no solution")));
    };
    let solution = Solution {
        solution: cx.list(rows, |_, row| row.clone()),
        title: format!("The least solution of {name}"),
    };
    Ok(Report::verdict(
        true,
        format!("{name} has a solution; the first row is on top"),
    )
    .and(solution))
}

fn read<'a>(cx: &mut Context<'a>, it: &Read<'a>) -> Result<Report> {
    let name = it.name;
    let tiling = solvable(cx, name)?;
    let database = cx.database(&it.database)?;
    let rows = match tiling.read(&database, cx.symbols()) {
        Ok(rows) => rows,
        Err(fault) => {
            let reason = format!("the database is no solution of {name}: {fault}");
            return Ok(Report::verdict(false, reason));
        }
    };
    let solution = Solution {
        solution: cx.list(rows, |_, row| row.clone()),
        title: format!("A solution of {name}"),
    };
    let reason = format!("the database is a solution of {name}; the first row is on top");
    Ok(Report::verdict(true, reason).and(solution))
}

#[derive(Serialize)]
struct Separation {
    start: Vec<usize>,
}

fn compare(
    cx: &mut Context<'_>,
    &Compare {
        first,
        second,
        length,
        ..
    }: &Compare<'_>,
) -> Result<Report> {
    let (one, other, length) = (
        solvable(cx, first)?,
        cx.get::<Tiling>(second, "tiling")?,
        *length,
    );
    one.check_extended(&other, length)?;
    let Some(start) = one.separating_start(&other, length, &cx.budget)? else {
        return Ok(Report::verdict(
            true,
            format!(
                "{second} has a solution with each start of length {length} with which {first} has one"
            ),
        ));
    };
    let reason = format!(
        "with the start {}, {first} has a solution and {second} has none",
        joined(&start, ", ")
    );
    Ok(Report::verdict(false, reason).recording(Separation { start }))
}
