//! Results for a slide or a paper: `draw` and `latex`.

mod graphs;

pub(super) use graphs::{derivation, instance};

use super::chasing::{CHASE, NamedTrace, TRACE};
use super::classes::{GRAPH, dependencies};
use super::constructions::{TILING, solve};
use super::find;
use super::kit::*;
use super::trees::TREE;
use crate::commands::Statement;
use crate::methods::chase::Bookmark;
use crate::report::{Block, fragment, missing_glyphs, theorems};
use crate::session::files::Delivery;
use crate::syntax::before_options;

commands! {
    /// make a picture, as SVG, DOT or TikZ
    ///
    /// A database, a witness or a query is drawn as a graph of its terms, a chase as the chase graph, a trace as
    /// XRewrite's derivation graph, an ontology as a dependency graph, a labelled tree as it is, and a tiling system as
    /// its least solution. The COMMAND is `hom`, `why` for a proof tree, `terminates`, `forest`, `dependencies`, `squid`,
    /// `ctree`, `decompose`, `unravel`, `decode` or `tile`, with its operands.
    ///
    /// At the prompt, a picture that goes to no file opens in your viewer.
    /// The file ends in `.svg`, `.dot` or `.tex`. With or without a file, `omq handout` puts the picture on its page.
    /// A picture is cut to 40 nodes and says so; `limit` allows up to 200.
    ///
    ///     draw D
    ///     draw O rules
    ///     draw why Q D (a)
    ///     draw hom q { R(a,a). P(a). }
    ///     draw forest O D limit 10
    "draw" {
        Reported(command: DRAWING) [limit: LIMIT, target: TARGET] => |cx, it| {
            draw(cx, it.limit, &it.target, |cx, limit| cx.perform(&it.command).and_then(|report| picture(cx, it.command.command.name, &report, limit)))
        };
        OfChase(name: CHASE) [instance, limit: LIMIT, target: TARGET] => |cx, it| {
            let chase = cx.get::<Bookmark>(it.name, "chase")?;
            draw(cx, it.limit, &it.target, |cx, limit| match it.instance {
                true => graphs::instance(cx, it.name, &chase.instance(), limit),
                false => graphs::chase(cx, it.name, &chase, limit),
            })
        };
        OfTrace(name: TRACE) [limit: LIMIT, target: TARGET] => |cx, it| {
            let trace = cx.get::<NamedTrace>(it.name, "trace")?;
            draw(cx, it.limit, &it.target, |cx, limit| graphs::derivation(cx, it.name, &trace, limit))
        };
        OfDatabase(facts: DATABASE) [limit: LIMIT, target: TARGET] => |cx, it| {
            let (facts, name) = (cx.database(&it.facts)?, cx.operand_label(it.facts.span));
            let name = if name.starts_with('{') { "the database" } else { &name };
            draw(cx, it.limit, &it.target, |cx, limit| graphs::instance(cx, name, &facts, limit))
        };
        OfQuery(query: QUERY) [limit: LIMIT, target: TARGET] => |cx, it| {
            let (name, query) = cx.query(&it.query)?;
            draw(cx, it.limit, &it.target, |cx, limit| graphs::query(cx, name, &query, limit))
        };
        OfRules(rules: RULES) [graph: GRAPH, limit: LIMIT, target: TARGET] => |cx, it| {
            draw(cx, it.limit, &it.target, |cx, limit| dependencies(cx, &it.rules, it.graph).and_then(|report| picture(cx, "dependencies", &report, limit)))
        };
        OfTree(name: TREE) [limit: LIMIT, target: TARGET] => |cx, it| {
            let tree = cx.get(it.name, "tree")?;
            draw(cx, it.limit, &it.target, |cx, limit| Ok(graphs::labelled(&cx.names(), it.name, &tree, limit)))
        };
        OfTiling(name: TILING) [limit: LIMIT, target: TARGET] => |cx, it| {
            draw(cx, it.limit, &it.target, |cx, limit| solve(cx, it.name).and_then(|report| picture(cx, "tile", &report, limit)))
        };
    }

    /// give an object, or the report of a command, as LaTeX
    ///
    /// The result is for `\input`, and its first line names the packages that it needs. Tables are given whole,
    /// whatever `set rows` says. Rules, queries and facts are set as mathematics, and a containment that holds as a
    /// theorem with its proof.
    ///
    ///     latex O
    ///     latex classify O
    ///     latex contain Q u
    "latex" {
        OfObject(show: OBJECT) [target: TARGET] => |cx, it| latex(cx, &it.show, &it.target);
        OfReport(command: COMMAND) [target: TARGET] => |cx, it| latex(cx, &it.command, &it.target);
    }
}

/// The nodes of a picture, unless `limit` says otherwise, and the most that it may say.
pub const NODES: usize = 40;
const MAX_NODES: usize = 200;
/// The commands whose results have a picture.
const PICTURED: [&str; 11] = [
    "hom",
    "why",
    "terminates",
    "forest",
    "dependencies",
    "squid",
    "ctree",
    "decompose",
    "unravel",
    "decode",
    "tile",
];
/// The most rows of one listing in LaTeX, and the most bytes of text in all.
const MAX_ROWS: usize = 10_000;
const MAX_BYTES: usize = 5_000_000;

operands! {
    LIMIT "limit N" -> usize = |reader| {
        let limit = reader.word("limit").and_then(|()| NUMBER::read(reader))?;
        reader.require((1..=MAX_NODES).contains(&limit), limit.span, format!("a picture has from 1 to {MAX_NODES} nodes"))?;
        Some(*limit)
    };
    DRAWING "COMMAND" -> Statement<'a> = |reader| {
        let word = PICTURED.into_iter().find(|word| reader.has(word))?;
        operands_of(reader, word, &["limit", "to"])
    };
    /// What `show` takes. The name of a command is an object only if it stands alone, and there is one so called.
    OBJECT "NAME" -> Statement<'a> = |reader| {
        if let Some(word) = reader.peek_name().filter(|word| find(word).is_some()) {
            (before_options(reader.rest(), &["to"]).trim_end() == word).then(|| reader.mention(word, ANY))?;
        }
        operands_of(reader, "show", &["to"])
    };
    COMMAND "COMMAND" -> Statement<'a> = |reader| {
        let Some(word) = reader.peek_name().filter(|word| find(word).is_some()) else { return reader.miss("a command", &["command"]) };
        let is_plain = !["latex", "expect", "assume", "search", "load"].contains(&word);
        reader.require(is_plain, word, format!("`{word}` runs other commands; put `latex` before one of those"))?;
        reader.take(word.len());
        operands_of(reader, word, &["to"])
    };
}

/// Reads the operands of a command, and leaves the `options` that end the statement.
fn operands_of<'a>(
    reader: &mut Reader<'a>,
    command: &str,
    options: &[&str],
) -> Option<Statement<'a>> {
    let text = reader.take(before_options(reader.rest(), options).len());
    Some(
        reader
            .aside(text, |reader| {
                Statement::read_operands(reader, find(command)?)
            })?
            .0,
    )
}

/// The picture of what `command` reported.
fn picture(cx: &Context<'_>, command: &str, report: &Report, limit: usize) -> Result<Picture> {
    report.picture(&cx.names(), limit).ok_or_else(|| {
        match (report.summary.verdict, &report.summary.reason) {
            (Some(verdict), Some(reason)) => {
                Error::new(format!("there is nothing to draw; {verdict}: {reason}"))
            }
            _ if command == "squid" => Error::new("a list has no picture")
                .hint("a number after the query picks one squid: `draw squid Q 1`"),
            _ => Error::new("there is nothing to draw"),
        }
    })
}

/// A picture that goes to no file.
#[derive(Serialize)]
struct Svg {
    #[serde(serialize_with = "svg")]
    text: Arc<Picture>,
}

fn svg<S: serde::Serializer>(picture: &Picture, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&picture.svg())
}

fn draw<'a>(
    cx: &mut Context<'a>,
    limit: Option<usize>,
    target: &Option<FileName<'_>>,
    make: impl FnOnce(&mut Context<'a>, usize) -> Result<Picture>,
) -> Result<Report> {
    let picture = Arc::new(make(cx, limit.unwrap_or(NODES))?);
    let (block, report) = (
        |file| Block::Picture {
            picture: picture.clone(),
            file,
        },
        Report::default().complete(picture.cut.is_none()),
    );
    let Some(name) = target else {
        return Ok(report.showing(block(None)).recording(Svg {
            text: picture.clone(),
        }));
    };
    let text = match name.extension().as_str() {
        "svg" => picture.svg(),
        "dot" | "gv" => picture.dot(),
        "tex" => fragment(&[block(None)]),
        _ => {
            return Err(cx.error(
                name.span,
                "the name of a picture's file ends in .svg, .dot or .tex",
            ));
        }
    };
    missing_glyphs(&text)
        .into_iter()
        .for_each(|warning| cx.warn(warning));
    let written = format!("{}{}", name.path, cx.write_file(name, &text)?);
    Ok(report
        .showing(block(Some(written)))
        .recording(Delivery::File {
            file: name.path.to_string(),
        }))
}

fn latex<'a>(
    cx: &mut Context<'a>,
    statement: &Statement<'a>,
    target: &Option<FileName<'_>>,
) -> Result<Report> {
    if let Some(name) = target.as_ref().filter(|name| name.extension() != "tex") {
        return Err(cx.error(name.span, "the name of a LaTeX file ends in .tex"));
    }
    cx.rows = MAX_ROWS;
    let report = cx.perform(statement)?;
    let mut page = Page {
        details: cx.details,
        ..Page::new(MAX_ROWS, cx.cutoff.clone())
    };
    // A theorem has no place for methods and bounds.
    let proved = if cx.details {
        Vec::new()
    } else {
        report.theorems(&mut page, &cx.names())
    };
    if proved.is_empty() {
        report.view(&mut page, &cx.names());
    }
    let proofs = proved.iter().flat_map(|theorem| &theorem.proof);
    let bytes: usize = page.blocks.iter().chain(proofs).map(Block::size).sum();
    if page.abridged || bytes > MAX_BYTES {
        cx.clock.poll()?;
        let (rows, bytes) = (thousands(MAX_ROWS), thousands(MAX_BYTES));
        return Err(Error::new(format!(
            "this is too long for LaTeX: the limits are {rows} rows and {bytes} bytes"
        )));
    }
    cx.rows = usize::MAX;
    let text = if proved.is_empty() {
        fragment(&page.blocks)
    } else {
        theorems(&proved)
    };
    missing_glyphs(&text)
        .into_iter()
        .for_each(|warning| cx.warn(warning));
    cx.delivery(target, &text, "LaTeX")
}
