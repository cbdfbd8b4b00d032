//! `squid`: the list, one in detail, and the one that a match uses.

use serde_json::json;

use crate::engine::Proof;
use crate::error::Result;
use crate::logic::{Cq, Set, Term};
use crate::report::{Line, Style, Verdict, counted, thousands};
use crate::session::{Context, Resolved};
use crate::structure::{Guard, Squid, Squids, Tentacle, bag_size};
use crate::syntax::{Args, Names, rule_tag};

/// The steps that go to counting beyond the page, unless the user asks for the count.
const COUNTING: u64 = 10_000_000;

/// Prints the parts of one CQ's squids.
struct Printer<'a> {
    names: &'a Names,
    cq: &'a Cq,
    vars: Vec<String>,
}

impl<'a> Printer<'a> {
    fn new(names: &'a Names, cq: &'a Cq) -> Self {
        Printer { names, cq, vars: cq.names().spelled(cq.var_count()) }
    }

    fn variables(&self, vars: &[Term]) -> String {
        vars.iter().map(|var| self.vars[var.index()].as_str()).collect::<Vec<_>>().join(",")
    }

    fn identification(&self, squid: &Squid) -> String {
        let moved = squid.image.iter().enumerate().filter(|&(var, image)| var != image.index());
        moved.map(|(var, image)| format!("{}↦{}", self.vars[var], self.vars[image.index()])).collect::<Vec<_>>().join(", ")
    }

    fn head(&self, squid: &Squid) -> String {
        let mut seen = Set::default();
        let atoms = squid.head.iter().map(|&at| self.cq.body()[at].under(&squid.image)).filter(|atom| seen.insert(atom.clone()));
        atoms.map(|atom| self.names.atom(&atom, &self.vars)).collect::<Vec<_>>().join(", ")
    }

    fn guard(&self, guard: &Guard) -> String {
        match guard {
            Guard::Atom(atom) => self.names.atom(atom, &self.vars),
            Guard::Cover(vars) => format!("_({})", self.variables(vars)),
        }
    }

    /// `R(x,y) [A(y), S(y,z)]`: each atom with its children in brackets.
    fn join_tree(&self, tentacle: &Tentacle) -> String {
        let (mut text, mut open) = (String::new(), 0);
        for (depth, node) in tentacle.tree.preorder() {
            text += &match depth {
                0 => String::new(),
                _ if depth > open => " [".to_owned(),
                _ => "]".repeat(open - depth) + ", ",
            };
            text += &self.guard(&tentacle.nodes[node]);
            open = depth;
        }
        text + &"]".repeat(open)
    }

    /// `∃y (R(x,y) ∧ ∃z S(y,z))`.
    fn formula(&self, tentacle: &Tentacle) -> String {
        let (mut text, mut brackets) = (String::new(), Vec::new());
        let mut bound: Set<Term> = tentacle.boundary.iter().copied().collect();
        for (depth, node) in tentacle.tree.preorder() {
            while brackets.pop_if(|open| *open >= depth).is_some() {
                text.push(')');
            }
            let mut new = tentacle.nodes[node].variables();
            new.retain(|&var| bound.insert(var));
            text += if depth > 0 { " ∧ " } else { "" };
            if !new.is_empty() {
                text += &format!("∃{} ", self.variables(&new));
            }
            if !tentacle.tree.children(node).is_empty() {
                text.push('(');
                brackets.push(depth);
            }
            text += &self.guard(&tentacle.nodes[node]);
        }
        text + &")".repeat(brackets.len())
    }
}

fn or_none(text: String) -> Line {
    if text.is_empty() { Line::faint("none") } else { Line::logic(text) }
}

fn numbers(atoms: &[usize]) -> Vec<usize> {
    atoms.iter().map(|at| at + 1).collect()
}

fn tentacle_numbers(squid: &Squid) -> Vec<Vec<usize>> {
    squid.tentacles.iter().map(|tentacle| numbers(&tentacle.atoms)).collect()
}

fn report_squid(cx: &mut Context<'_>, printer: &Printer<'_>, squid: &Squid) {
    cx.out.entry("identifies", or_none(printer.identification(squid)));
    cx.out.entry("V", or_none(printer.variables(&squid.on_head)));
    cx.out.entry("head", or_none(printer.head(squid)));
    for (number, tentacle) in (1..).zip(&squid.tentacles) {
        cx.out.entry(&format!("tentacle {number}"), Line::logic(printer.formula(tentacle)));
    }
    cx.out.field("head", numbers(&squid.head));
    cx.out.field("tentacles", tentacle_numbers(squid));
    cx.out.field("formulas", squid.tentacles.iter().map(|tentacle| printer.formula(tentacle)).collect::<Vec<_>>());
}

fn has_cover(squid: &Squid) -> bool {
    squid.tentacles.iter().flat_map(|tentacle| &tentacle.nodes).any(|node| matches!(node, Guard::Cover(_)))
}

const COVER: &str = "`_(...)` is an atom of the cover: any fact with these terms.";

pub fn run<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let expr = args.omq()?;
    let is_option = |word| ["arity", "page", "count"].contains(&word) && cx.state().get(word).is_none();
    if args.rest().starts_with('{') || args.peek_name().is_some_and(|word| !is_option(word)) {
        let (resolved, database) = cx.omq_on(&expr, &args.database()?)?;
        let answer = super::answer_for(cx, args, &resolved.omq)?;
        args.end()?;
        return of_match(cx, &resolved, &database, answer);
    }
    let resolved = cx.omq(&expr)?;
    let arity = if args.keyword("arity") { args.count("an arity")? } else { bag_size(&resolved.omq) };
    let (span, number) = (args.rest(), args.optional_count());
    let page = if number.is_none() && args.keyword("page") { args.count("the number of a page")? } else { 1 };
    let count_all = number.is_none() && args.keyword("count");
    args.end()?;
    if number == Some(0) || page == 0 {
        return Err(cx.error(span, "squids and pages are counted from 1"));
    }
    let wanted = match number {
        Some(number) => number - 1..number,
        None => (page - 1).saturating_mul(cx.out.rows)..page.saturating_mul(cx.out.rows),
    };

    cx.budget.phase("listing squids");
    let mut lists = resolved.omq.query.disjuncts().iter().map(|cq| (cq, Squids::new(cq, arity))).peekable();
    let (mut kept, mut count) = (Vec::new(), 0);
    let mut count_to = |end: usize| {
        while count < end && let Some((cq, squids)) = lists.peek_mut() {
            let Some(squid) = squids.next(&cx.budget)? else {
                lists.next();
                continue;
            };
            kept.extend(wanted.contains(&count).then_some((*cq, squid)));
            count += 1;
        }
        Ok(())
    };
    let run = count_to(wanted.end).and_then(|()| match number {
        Some(_) => Ok(None),
        None => cx.budget.turn(if count_all { u64::MAX } else { COUNTING }, || count_to(usize::MAX)),
    });
    if kept.is_empty() && wanted.start > 0 || kept.is_empty() && number.is_some() {
        run?;
        return Err(cx.error(span, format!("the list ends before that: there are {}", counted(count, "squid"))));
    }
    let names = cx.names();
    if let (Some(number), [(cq, squid)]) = (number, &kept[..]) {
        cx.out.heading(format!("Squid {} of {}", thousands(number), names.cq(&resolved.query_name, cq)));
        let printer = Printer::new(&names, cq);
        report_squid(cx, &printer, squid);
        for (number, tentacle) in (1..).zip(&squid.tentacles) {
            cx.out.text(format!("The join tree of tentacle {number}:"));
            cx.out.tree(tentacle.tree.preorder().map(|(depth, node)| (depth, Line::logic(printer.guard(&tentacle.nodes[node])))));
        }
    } else {
        report_list(cx, &resolved, &kept, wanted.start);
        let total = counted(count, "squid decomposition");
        cx.out.text(Line::prose(&match run {
            Ok(Some(())) => format!("{total}, up to isomorphism, with bags of at most {}", counted(arity, "term")),
            Ok(None) => format!("at least {total}; `count` at the end of the command counts on"),
            Err(stop) => format!("at least {total}: {stop}"),
        }));
        let more = if count > wanted.end { format!(", and `page {}` the next ones", page + 1) } else { String::new() };
        cx.out.note(format!("A number after the query shows that squid{more}."));
        cx.out.count(count, run == Ok(Some(())));
    }
    if kept.iter().any(|(_, squid)| has_cover(squid)) {
        cx.out.note(COVER);
    }
    Ok(())
}

fn report_list(cx: &mut Context<'_>, resolved: &Resolved, squids: &[(&Cq, Squid)], skipped: usize) {
    let (names, mut number) = (cx.names(), skipped);
    for group in squids.chunk_by(|a, b| std::ptr::eq(a.0, b.0)) {
        let printer = Printer::new(&names, group[0].0);
        cx.out.text(Line::logic(names.cq(&resolved.query_name, group[0].0)));
        let rows = group.iter().map(|(_, squid)| {
            number += 1;
            let tentacles: Vec<String> = squid.tentacles.iter().map(|tentacle| printer.join_tree(tentacle)).collect();
            let cells = [printer.identification(squid), printer.variables(&squid.on_head), printer.head(squid), tentacles.join("; ")];
            [number.into()].into_iter().chain(cells.map(Line::logic)).collect()
        });
        cx.out.table(&["#", "identifies", "V", "head", "tentacles"], group.len(), rows);
    }
    let record = |(cq, squid): &(&Cq, Squid)| {
        let printer = Printer::new(&names, cq);
        let on_head: Vec<&String> = squid.on_head.iter().map(|var| &printer.vars[var.index()]).collect();
        json!({"identifies": printer.identification(squid), "V": on_head, "head": numbers(&squid.head), "tentacles": tentacle_numbers(squid)})
    };
    cx.out.field("squids", squids.iter().map(record).collect::<Vec<_>>());
}

/// The firing at the top of the tree of the chase that holds a step's fact: its rule, and the fact that guards it.
fn tree_root(names: &Names, proof: &Proof, mut at: usize, invented: impl Fn(Term) -> bool) -> Option<String> {
    loop {
        let (step, rule) = (&proof.steps[at], proof.steps[at].rule.as_ref()?);
        let Some(&guard) = step.premises.iter().max_by_key(|&&premise| {
            let terms: Set<Term> = proof.steps[premise].fact.args.iter().copied().collect();
            (terms.iter().filter(|&&term| invented(term)).count(), terms.len())
        }) else {
            return Some(format!("the tree that rule {} starts", rule_tag(rule)));
        };
        if !proof.steps[guard].fact.args.iter().any(|&term| invented(term)) {
            return Some(format!("the tree that rule {} starts at {}", rule_tag(rule), names.fact(&proof.steps[guard].fact)));
        }
        at = guard;
    }
}

fn of_match(cx: &mut Context<'_>, resolved: &Resolved, database: &crate::engine::Instance, answer: Option<Vec<Term>>) -> Result<()> {
    todo!()
}
