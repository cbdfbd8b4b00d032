//! Labelled trees as named objects: writing, encoding, checking and decoding them.

use std::sync::Arc;

use serde_json::json;

use super::decompose::{c_tree, read_core_terms, report_bags};
use crate::error::{Error, Result};
use crate::logic::{Atom, Map, OrderedSet, Term};
use crate::report::{Line, Verdict, counted, listed};
use crate::session::{Context, Saver, Value, Vocabulary};
use crate::structure::{Alphabet, Forest, Label, LabelledTree, Name, Violation};
use crate::syntax::{Args, Names};

/// The most core names of an alphabet.
const MAX_CORE: usize = 100_000_000;

const CONDITIONS: [&str; 5] = [
    "the root has at most l names, all of the core, and another node at most as many as the arity",
    "the facts of a node use only its names",
    "a node has a core name just if it marks it",
    "a marked name is marked all the way up to the root",
    "below the root, a node's names lie in one fact, at a node that they connect it to",
];

pub fn name_list(names: &[Name]) -> String {
    names.iter().map(Name::to_string).collect::<Vec<_>>().join(", ")
}

/// An atom over names, and over variables that are called `vars`.
pub fn atom_text(names: &Names, atom: &Atom, vars: &[String]) -> String {
    let term = |term: &Term| term.as_var().map_or_else(|| Name::of(*term).to_string(), |var| vars[var].clone());
    format!("{}({})", names.pred(atom.pred), atom.args.iter().map(term).collect::<Vec<_>>().join(","))
}

/// `(c1, t1) R(c1,t1).`
pub fn label_text(names: &Names, label: &Label) -> String {
    let usual = label.names.iter().filter(|name| name.is_core()).eq(&label.marks);
    let marks = if usual { String::new() } else { format!(" | {}", name_list(&label.marks)) };
    let facts: String = label.facts.iter().map(|fact| format!(" {}.", atom_text(names, fact, &[]))).collect();
    format!("({}{marks}){facts}", name_list(&label.names))
}

pub fn report_tree(cx: &mut Context<'_>, tree: &LabelledTree) {
    let names = cx.names();
    cx.out.tree(tree.tree.preorder().map(|(depth, node)| {
        (
            depth,
            Line::faint(format!("{}  ", tree.tree.address(node)))
                .and(Line::logic(label_text(&names, &tree.labels[node]))),
        )
    }));
    cx.out.field("nodes", tree.labels.len());
}

impl Value for LabelledTree {
    fn kind(&self) -> &'static str {
        "tree"
    }

    fn summary(&self) -> String {
        format!("{}, l = {}", counted(self.labels.len(), "node"), self.alphabet.core)
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        self.alphabet.schema.vocabulary()
    }

    fn show<'a>(&self, name: &str, cx: &mut Context<'a>, _: &mut Args<'a>) -> Result<()> {
        cx.out.heading(format!("tree {name}: {}", self.summary()));
        report_tree(cx, self);
        cx.out.count(self.labels.len(), true);
        Ok(())
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        let (mut text, mut open) =
            (format!("tree {name} = ({}, {})", saver.schema(&self.alphabet.schema), self.alphabet.core), 0);
        for (depth, node) in self.tree.preorder() {
            let indent = if depth == 0 { " ".to_owned() } else { format!("\n{}", "  ".repeat(depth.min(20))) };
            text +=
                &format!("{}{indent}{{ {}", " }".repeat(open - depth), label_text(&saver.names, &self.labels[node]));
            open = depth + 1;
        }
        text + &" }".repeat(open)
    }
}

/// The name that `word` spells, if it is of that form.
pub fn name_spelled(word: &str) -> Option<Name> {
    let (letter, digits) = word.split_at_checked(1).filter(|(_, digits)| !digits.starts_with('0'))?;
    let number = digits.parse::<usize>().ok()?.checked_sub(1)?;
    [("c", Name::Core(number)), ("t", Name::Tree(number))]
        .into_iter()
        .find(|&(kind, _)| kind == letter)
        .map(|(_, name)| name)
}

/// `c1 to c3 and t1 to t4`.
pub fn names_of(alphabet: &Alphabet) -> String {
    let ranges = [("c", alphabet.core), ("t", 2 * alphabet.arity())].into_iter().filter(|&(_, count)| count > 0);
    let ranges: Vec<String> =
        ranges.map(|(c, count)| if count == 1 { format!("{c}1") } else { format!("{c}1 to {c}{count}") }).collect();
    if ranges.is_empty() { "none".to_owned() } else { ranges.join(" and ") }
}

pub fn name_in(cx: &Context<'_>, span: &str, alphabet: &Alphabet) -> Result<Name> {
    let name = name_spelled(span).filter(|&name| alphabet.has(name));
    name.ok_or_else(|| cx.error(span, format!("the alphabet has no such name; it has {}", names_of(alphabet))))
}

/// Reads names parted by commas, perhaps none.
pub fn read_names<'a>(cx: &Context<'a>, args: &mut Args<'a>, alphabet: &Alphabet) -> Result<Vec<Name>> {
    let mut names = Vec::new();
    while args.peek_name().is_some() {
        names.push(name_in(cx, args.name("a name")?, alphabet)?);
        args.sign(",");
    }
    names.sort_unstable();
    names.dedup();
    Ok(names)
}

/// Reads `{ (NAMES) FACTS`, up to a child or the closing brace.
pub fn read_label<'a>(cx: &mut Context<'a>, args: &mut Args<'a>, alphabet: &Alphabet) -> Result<Label> {
    args.require("`{`")?;
    if !args.sign("(") {
        return Err(args.expected("the node's names, as in `(c1, t1)`"));
    }
    let names = read_names(cx, args, alphabet)?;
    let span = args.rest();
    let marks = if args.sign("|") {
        read_names(cx, args, alphabet)?
    } else {
        names.iter().copied().filter(|name| name.is_core()).collect()
    };
    if !marks.iter().all(|name| name.is_core()) {
        return Err(cx.error(span, "only a core name can be marked"));
    }
    args.require("`)`")?;
    let mut facts = OrderedSet::default();
    while !args.rest().starts_with(['{', '}']) {
        let atom = args.atom()?;
        let pred = cx.checker.pred(&atom.pred, atom.args.len())?;
        if !alphabet.schema.contains(&pred) {
            return Err(
                cx.error(atom.span, format!("{} is not in the alphabet's schema", cx.names().pred_with_arity(pred)))
            );
        }
        let terms = atom.args.iter().map(|term| name_in(cx, term.span, alphabet).map(Name::term));
        facts.insert(Atom { pred, args: terms.collect::<Result<_>>()? });
        let _ = args.sign(".") || args.sign(",");
    }
    Ok(Label { names, marks, facts: facts.into_iter().collect() })
}

/// Reads `, L)`.
pub fn read_core<'a>(cx: &Context<'a>, args: &mut Args<'a>) -> Result<usize> {
    args.require("`,`")?;
    let (span, core) = (args.rest(), args.count("the number of core names")?);
    if core > MAX_CORE {
        return Err(cx.error(span, format!("an alphabet can have at most {}", counted(MAX_CORE, "core name"))));
    }
    args.require("`)`").map(|()| core)
}

pub fn define<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.definition()?;
    args.require("`(`")?;
    let alphabet = Alphabet { schema: cx.schema(&args.schema()?)?, core: read_core(cx, args)? };
    let (mut parents, mut labels, mut open) = (vec![None], vec![read_label(cx, args, &alphabet)?], vec![0]);
    while let Some(&parent) = open.last() {
        if args.sign("}") {
            open.pop();
        } else {
            open.push(labels.len());
            parents.push(Some(parent));
            labels.push(read_label(cx, args, &alphabet)?);
        }
    }
    cx.define(name, Arc::new(LabelledTree { alphabet, tree: Forest::new(parents), labels }))
}

pub fn encode<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let expr = args.database()?;
    let instance = cx.database(&expr)?;
    let (mut core, mut schema) = (None, Arc::new(instance.preds().collect()));
    let alias =
        args.options_and_alias("`core`, `over` or `as NAME`", |args| match args.option(&[&["over"]])?.is_some() {
            true => cx.schema(&args.schema()?).map(|over| schema = over).map(|()| true),
            false => Ok(read_core_terms(cx, args, &instance)?.map(|terms| core = Some(terms)).is_some()),
        })?;
    let names = cx.names();
    let stray = listed(instance.preds().filter(|pred| !schema.contains(pred)).map(|pred| names.pred_with_arity(pred)));
    if !stray.is_empty() {
        return Err(cx.error(expr.span, format!("the database has {stray}, outside the schema")));
    }
    let decomposition = c_tree(cx, &instance, core)?.map_err(|reason| cx.error(expr.span, reason))?;
    let (tree, given) = LabelledTree::encode(
        &instance,
        &decomposition,
        Alphabet { schema, core: decomposition.bags[0].len() },
        &cx.budget,
    )?;
    report_tree(cx, &tree);
    cx.out
        .entry("names", Line::logic(listed(given.iter().map(|(&term, name)| format!("{}↦{name}", names.term(term))))));
    alias.map_or(Ok(()), |alias| cx.define(alias, Arc::new(tree)))
}

fn fault(tree: &LabelledTree, node: usize, violation: &Violation) -> String {
    let label = &tree.labels[node];
    match violation {
        Violation::TooManyNames { allowed } => {
            format!("it has {}, and may have {allowed}", counted(label.names.len(), "name"))
        }
        Violation::TreeNameAtRoot(name) => format!("{name} is not a core name"),
        Violation::Undeclared(name) => format!("a fact uses {name}, which is not among its names"),
        Violation::Unpaired(name) if label.has(*name) => format!("it has {name}, but does not mark it"),
        Violation::Unpaired(name) => format!("it marks {name}, but does not have it"),
        Violation::Disconnected(name) => format!("it marks {name}, but its parent does not"),
        Violation::Unguarded => format!("no fact within reach has all of ({})", name_list(&label.names)),
    }
}

fn first_fault(tree: &LabelledTree, (node, violation): &(usize, Violation)) -> String {
    format!(
        "node {} breaks condition {}: {}",
        tree.tree.address(*node),
        violation.condition(),
        fault(tree, *node, violation)
    )
}

pub fn conditions<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.name("a labelled tree")?;
    let tree = cx.get::<LabelledTree>(name, "tree")?;
    args.end()?;
    let found = tree.violations(&cx.budget)?;
    match found.first() {
        None => cx.out.decide(Verdict::Yes, format!("{name} is consistent")),
        Some(first) => cx.out.decide(Verdict::No, first_fault(&tree, first)),
    }
    let rows = (1..).zip(CONDITIONS).map(|(number, condition): (usize, _)| {
        vec![
            number.into(),
            condition.into(),
            Line::flag(found.iter().all(|(_, violation)| violation.condition() != number)),
        ]
    });
    cx.out.table(&["#", "condition", "holds"], CONDITIONS.len(), rows);
    if found.len() > 1 {
        let rows = found.iter().map(|(node, violation)| {
            vec![tree.tree.address(*node).into(), violation.condition().into(), fault(&tree, *node, violation).into()]
        });
        cx.out.table(&["node", "breaks", "how"], found.len(), rows);
    }
    cx.out.list("faults", found.len(), move |items| {
let fault = |(node, violation): &(usize, Violation)| json!({"node": tree.tree.address(*node), "condition": violation.condition()});
items.extend(found.iter().map(fault)); });
    Ok(())
}

pub fn decode<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.name("a labelled tree")?;
    let (tree, alias) = (cx.get::<LabelledTree>(name, "tree")?, args.alias()?);
    args.end()?;
    if let Some(first) = tree.violations(&cx.budget)?.first() {
        let error = Error::new(format!("{name} stands for no database, since {}", first_fault(&tree, first)));
        return Err(error.at(cx.source, name).hint(format!("`conditions {name}` lists every fault")));
    }
    let places: Map<usize, usize> = tree.tree.preorder().map(|(_, node)| node).zip(1..).collect();
    let spelled =
        |node, name: Name| if name.is_core() { name.to_string() } else { format!("{name}_{}", places[&node]) };
    let (instance, decomposition) =
        tree.decode(|node, name| cx.symbols().constant(&spelled(node, name)), &cx.budget)?;
    report_bags(cx, &instance, decomposition, true)?;
    cx.out.count(instance.len(), true);
    cx.list_instance(&instance);
    alias.map_or(Ok(()), |alias| cx.define(alias, Arc::new(instance)))
}
