//! Tiling systems as named objects.

use std::sync::Arc;

use crate::constructions::Tiling;
use crate::error::{Error, Result};
use crate::logic::OrderedSet;
use crate::report::{Picture, Verdict, counted};
use crate::session::{Context, Saver, Value, Vocabulary};
use crate::syntax::Args;

fn joined(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

fn lines(tiling: &Tiling) -> Vec<String> {
    let pairs = |pairs: &OrderedSet<(usize, usize)>| joined(pairs.iter().map(|(i, j)| format!("({i},{j})")), ", ");
    let parts = [
        ("exponent", tiling.exponent.to_string()),
        ("tiles", tiling.tiles.to_string()),
        ("horizontal", pairs(&tiling.horizontal)),
        ("vertical", pairs(&tiling.vertical)),
        ("start", joined(&tiling.start, ", ")),
    ];
    parts.into_iter().filter(|(_, value)| !value.is_empty()).map(|(key, value)| format!("{key} {value}.")).collect()
}

impl Value for Tiling {
    fn kind(&self) -> &'static str {
        "tiling"
    }

    fn summary(&self) -> String {
        let side = if self.exponent < 17 { self.side().to_string() } else { format!("2^{}", self.exponent) };
        format!("{} on a {side} × {side} grid", counted(self.tiles, "tile"))
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        Vocabulary::default()
    }

    fn show<'a>(&self, name: &str, cx: &mut Context<'a>, _: &mut Args<'a>) -> Result<()> {
        cx.out.heading(format!("tiling {name}: {}", self.summary()));
        let lines = lines(self);
        cx.out.code(lines.len(), lines);
        Ok(())
    }

    fn save(&self, name: &str, _: &Saver) -> String {
        format!("tiling {name} {{ {} }}", lines(self).join(" "))
    }
}

pub fn define<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.name("a name")?;
    args.sign("=");
    args.require("`{`")?;
    let mut tiling = Tiling {
        exponent: 0,
        tiles: 0,
        horizontal: Default::default(),
        vertical: Default::default(),
        start: Vec::new(),
    };
    let mut mentioned = Vec::new();
    let mut tile = |args: &mut Args<'a>| {
        let start = args.rest();
        let tile = args.count("the number of a tile")?;
        mentioned.push((start.split(|c: char| !c.is_ascii_digit()).next().unwrap_or(start), tile));
        Result::<usize>::Ok(tile)
    };
    while !args.sign("}") {
        match args.choice(&["exponent", "tiles", "horizontal", "vertical", "start"]) {
            None => return Err(args.expected("`exponent`, `tiles`, `horizontal`, `vertical`, `start` or `}`")),
            Some("exponent") => tiling.exponent = args.count("a number")?,
            Some("tiles") => tiling.tiles = args.count("a number")?,
            Some("start") => {
                tiling.start = vec![tile(args)?];
                while args.sign(",") {
                    tiling.start.push(tile(args)?);
                }
            }
            Some(relation) => {
                while args.sign("(") {
                    let first = tile(args)?;
                    args.require("`,`")?;
                    let pairs = if relation == "horizontal" { &mut tiling.horizontal } else { &mut tiling.vertical };
                    pairs.insert((first, tile(args)?));
                    args.require("`)`")?;
                    args.sign(",");
                }
            }
        }
        args.sign(".");
    }
    if tiling.exponent == 0 || tiling.tiles == 0 {
        return Err(cx.error(name, "a tiling system needs `exponent N` and `tiles M`, each at least 1"));
    }
    if let Some((span, _)) = mentioned.iter().find(|(_, tile)| !(1..=tiling.tiles).contains(tile)) {
        return Err(cx.error(span, format!("there is no such tile: they go from 1 to {}", tiling.tiles)));
    }
    if tiling.start.len() > tiling.side() {
        return Err(
            cx.error(name, format!("the start has {} tiles, but a row has only {}", tiling.start.len(), tiling.side()))
        );
    }
    cx.define(name, Arc::new(tiling))
}

pub fn tile<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.name("a tiling system")?;
    let tiling = cx.get::<Tiling>(name, "tiling")?;
    if tiling.exponent > Tiling::MAX_SOLVED {
        return Err(Error::new(format!(
            "the grid has 4^{} cells, and the tiler's limit is 4^{}",
            tiling.exponent,
            Tiling::MAX_SOLVED
        )));
    }
    if args.at_end() {
        let Some(rows) = tiling.solve(&cx.budget)? else {
            cx.out.decide(Verdict::No, format!("{name} has no solution"));
            return Ok(());
        };
        cx.out.decide(Verdict::Yes, format!("{name} has a solution; the first row is on top"));
        cx.out.picture(|limit| Picture::grid(format!("The least solution of {name}"), &rows, limit));
        let width = tiling.tiles.to_string().len();
        cx.out.code(rows.len(), rows.iter().map(|row| joined(row.iter().map(|tile| format!("{tile:width$}")), " ")));
        cx.out.list("solution", rows.len(), move |items| items.extend(rows.iter().map(Vec::as_slice)));
        return Ok(());
    }
    let second = args.name("a second tiling system")?;
    let (other, length) = (cx.get::<Tiling>(second, "tiling")?, args.count("the length of the start")?);
    args.end()?;
    tiling.check_extended(&other, length)?;
    match tiling.separating_start(&other, length, &cx.budget)? {
        None => cx.out.decide(
            Verdict::Yes,
            format!("{second} has a solution with each start of length {length} with which {name} has one"),
        ),
        Some(start) => {
            cx.out.decide(
                Verdict::No,
                format!("with the start {}, {name} has a solution and {second} has none", joined(&start, ", ")),
            );
            cx.out.field("start", start);
        }
    }
    Ok(())
}
