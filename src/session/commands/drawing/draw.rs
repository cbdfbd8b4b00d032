//! `draw`: which picture an object or a command has, and where it goes.

use std::sync::Arc;

use super::{command_word, graphs, report_of, trailing, trees};
use crate::chase::Chase;
use crate::constructions::Tiling;
use crate::engine::Instance;
use crate::error::{Error, Result};
use crate::logic::Ucq;
use crate::report::{Block, Picture, fragment};
use crate::session::Context;
use crate::session::commands::chasing::NamedTrace;
use crate::structure::LabelledTree;
use crate::syntax::Args;

/// The nodes of a picture, unless `limit` says otherwise, and the most that it may say.
const LIMIT: usize = 40;
const MAX_LIMIT: usize = 200;
/// The commands that add a picture to their report when one is asked for.
const DRAWING: [&str; 6] = ["squid", "ctree", "decompose", "unravel", "decode", "tile"];

fn picture_from<'a>(cx: &mut Context<'a>, command: &str, args: &mut Args<'a>, limit: usize) -> Result<Arc<Picture>> {
    let report = report_of(cx, command, args, |out| out.drawing = Some(limit))?;
    let picture = report.blocks.iter().find_map(|block| match block {
        Block::Picture { picture, .. } => Some(picture.clone()),
        _ => None,
    });
    picture.ok_or_else(|| match report.verdict() {
        Some(_) => Error::new(format!("there is nothing to draw; {}", report.to_string().lines().next().unwrap_or(""))),
        None => Error::new("a list has no picture").hint("a number after the query picks one squid: `draw squid Q 1`"),
    })
}

fn picture<'a>(cx: &mut Context<'a>, args: &mut Args<'a>, limit: usize) -> Result<Arc<Picture>> {
    let span = args.rest();
    let picture = match (command_word(cx, args), args.peek_name()) {
        _ if args.at_query() => {
            let (name, query) = cx.query(&args.query()?)?;
            graphs::query(cx, name, &query, limit)?
        }
        (Some(word), _) if DRAWING.contains(&word) || ["forest", "dependencies"].contains(&word) => {
            args.name("a command")?;
            match word {
                "forest" => trees::forest(cx, args, limit)?,
                "dependencies" => graphs::dependencies(cx, args, limit)?,
                _ => return picture_from(cx, word, args, limit),
            }
        }
        (_, Some(name)) => {
            let entry = cx.entry(name, "object")?;
            if entry.downcast::<Tiling>().is_some() {
                return picture_from(cx, "tile", args, limit);
            } else if ["ontology", "omq"].contains(&entry.value.kind()) {
                return Ok(Arc::new(graphs::dependencies(cx, args, limit)?));
            } else if entry.downcast::<Instance>().is_some() {
                let expr = args.database()?;
                let database = cx.database(&expr)?;
                return Ok(Arc::new(graphs::instance(cx, &cx.operand_label(expr.span), &database, limit)?));
            }
            args.name("a name")?;
            if let Some(chase) = entry.downcast::<Chase>().filter(|_| !args.keyword("instance")) {
                graphs::chase(cx, name, &chase, limit)?
            } else if let Some(named) = entry.downcast::<NamedTrace>() {
                graphs::derivation(cx, name, &named, limit)?
            } else if let Some(tree) = entry.downcast::<LabelledTree>() {
                trees::labelled(cx, name, &tree, limit)
            } else if let Some(instance) = entry.value.as_database() {
                graphs::instance(cx, name, &instance, limit)?
            } else if let Some(ucq) = entry.downcast::<Ucq>() {
                graphs::query(cx, name, &ucq, limit)?
            } else {
                let error = cx.error(name, format!("the {} `{name}` has no picture", entry.value.kind()));
                return Err(error.hint("`help draw` says what has one"));
            }
        }
        _ if span.starts_with('(') => graphs::dependencies(cx, args, limit)?,
        _ if span.starts_with('{') => {
            let database = cx.database(&args.database()?)?;
            graphs::instance(cx, "the database", &database, limit)?
        }
        _ => return Err(args.expected("the name of what to draw")),
    };
    Ok(Arc::new(picture))
}

pub fn draw<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let nodes = |args: &mut Args<'a>| Ok((args.rest(), args.count("a number of nodes")?));
    let (text, last) = trailing(cx, args.take_rest(), "limit", nodes);
    let (text, target) = trailing(cx, text, "to", Args::file);
    let (text, limit) = if last.is_some() { (text, last) } else { trailing(cx, text, "limit", nodes) };
    if let Some((span, _)) = limit.filter(|(_, limit)| !(1..=MAX_LIMIT).contains(limit)) {
        return Err(cx.error(span, format!("a picture has from 1 to {MAX_LIMIT} nodes")));
    }
    let mut args = Args::new(cx.source, text, cx.clock.clone());
    let picture = picture(cx, &mut args, limit.map_or(LIMIT, |(_, limit)| limit))?;
    args.end()?;
    let mut block = Block::Picture { picture: picture.clone(), file: None };
    cx.out.field("complete", picture.cut.is_none());
    match target {
        Some(name) => {
            let text = match name.extension().as_str() {
                "svg" => picture.svg(),
                "dot" | "gv" => picture.dot(),
                "tex" => fragment(std::slice::from_ref(&block)),
                _ => return Err(cx.error(name.span, "the name of a picture's file ends in .svg, .dot or .tex")),
            };
            block = Block::Picture { file: Some(format!("{}{}", name.path, cx.write_file(&name, &text)?)), picture };
            cx.out.field("file", name.path);
        }
        None => cx.out.deferred_field("text", move || picture.svg().into()),
    }
    cx.out.blocks.push(block);
    Ok(())
}
