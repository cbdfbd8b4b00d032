//! Labelled trees as named objects: writing, encoding, checking and decoding them.

use super::decompose::{Bags, c_tree};
use super::labels::{LabelExpr, label_text, with_core};
use crate::commands::define::define;
use crate::commands::kit::*;
use crate::logic::Map;
use crate::paper::structure::{Alphabet, Forest, LabelledTree, Name, Violation};
use crate::report::Block;

commands! {
    /// encode a C-tree as a labelled tree
    ///
    /// The core is as for `ctree`. Its terms get the names c1, c2, ..., and the others share t1, t2, ...
    ///
    ///     encode { R(a,b). R(b,c). R(c,d). } core (a) as L
    ///     show L
    "encode" {
        Encode(database: DATABASE) ["core" core: TUPLE, "over" over: SCHEMA, alias: ALIAS] => encode;
    }

    /// name a tree over the paper's alphabet
    ///
    /// The alphabet has the core names c1 to cL, and the names t1, t2, ... up to twice the arity of the schema. A node
    /// lists its names (the symbols D_a), then its facts, then its children. Its core names are marked as such (the
    /// symbols C_a), unless the marks are given after a bar: `(c1, t1 | c2)`. The tree need not be consistent.
    ///
    ///     tree L = ({ R/2 }, 1) { (c1) { (c1, t1) R(c1,t1). { (t1, t2) R(t1,t2). } } }
    "tree" {
        NameTree(name: NEW, "=" alphabet: ALPHABET, nodes: NODES) => name_tree;
    }

    /// check the five conditions of consistency on a labelled tree
    ///
    /// It names each node that fails, by its address: ε is the root, and 2.1 the first child of its second child.
    ///
    ///     tree L = ({ R/2 }, 1) { (c1) { (t1, t2) R(t1,t1). } }
    ///     conditions L
    "conditions" {
        Check(name: TREE) => conditions;
    }

    /// give the database that a consistent tree stands for
    ///
    /// `t1_3` is the element that is called t1 from the third node down, counted as `show` lists them.
    ///
    ///     encode { R(a,b). R(b,c). R(c,d). } core (a) as L
    ///     decode L as Back
    "decode" {
        Decode(name: TREE) [alias: ALIAS] => decode;
    }
}

operands! {
    TREE "TREE" -> &'a str = |reader| reader.name("a labelled tree", &["tree"]);
    ALPHABET "(SCHEMA, L)" -> (ast::SchemaExpr<'a>, usize) = with_core::<SCHEMA>;
    /// Each node with its parent, in preorder.
    NODES "{ (NAMES) FACTS { CHILD } { CHILD } }" -> Vec<(Option<usize>, LabelExpr<'a>)> = |reader| {
        let (mut nodes, mut open) = (vec![(None, LabelExpr::read(reader)?)], vec![0]);
        while let Some(&parent) = open.last() {
            if reader.has("}") {
                open.pop();
            } else {
                open.push(nodes.len());
                nodes.push((Some(parent), LabelExpr::read(reader)?));
            }
        }
        Some(nodes)
    };
}

const CONDITIONS: [&str; 5] = [
    "the root has at most l names, all of the core, and another node at most as many as the arity",
    "the facts of a node use only its names",
    "a node has a core name just if it marks it",
    "a marked name is marked all the way up to the root",
    "below the root, a node's names lie in one fact, at a node that they connect it to",
];

#[derive(Serialize)]
pub struct Nodes {
    nodes: usize,
    #[serde(skip)]
    tree: Arc<LabelledTree>,
}

impl Nodes {
    pub fn of(tree: &Arc<LabelledTree>) -> Nodes {
        Nodes {
            nodes: tree.labels.len(),
            tree: tree.clone(),
        }
    }
}

impl View for Nodes {
    fn view(&self, page: &mut Page, names: &Names) {
        let LabelledTree { tree, labels, .. } = &*self.tree;
        let line = |node| {
            Line::faint(format!("{}  ", tree.address(node)))
                .and(Line::logic(label_text(names, &labels[node])))
        };
        page.tree(tree.preorder().map(|(depth, node)| (depth, line(node))));
    }
}

impl Value for LabelledTree {
    fn kind(&self) -> &'static str {
        "tree"
    }

    fn summary(&self) -> String {
        format!(
            "{}, l = {}",
            counted(self.labels.len(), "node"),
            self.alphabet.core
        )
    }

    fn vocabulary(&self) -> Vocabulary<'_> {
        self.alphabet.schema.vocabulary()
    }

    fn show<'a>(
        self: Arc<Self>,
        name: &str,
        _: &mut Context<'a>,
        _: &mut Selection<'_, 'a>,
    ) -> Result<Report> {
        Ok(Report::of(Nodes::of(&self))
            .counting(self.labels.len(), true)
            .titled(self.title(name)))
    }

    fn save(&self, name: &str, saver: &Saver) -> String {
        let mut text = format!(
            "tree {name} = ({}, {})",
            saver.schema(&self.alphabet.schema),
            self.alphabet.core
        );
        let mut open = 0;
        for (depth, node) in self.tree.preorder() {
            let indent = if depth == 0 {
                " ".to_owned()
            } else {
                format!("\n{}", "  ".repeat(depth.min(20)))
            };
            text += &format!(
                "{}{indent}{{ {}",
                " }".repeat(open - depth),
                label_text(&saver.names, &self.labels[node])
            );
            open = depth + 1;
        }
        text + &" }".repeat(open)
    }
}

fn name_tree<'a>(cx: &mut Context<'a>, it: &NameTree<'a>) -> Result<Report> {
    let alphabet = Alphabet {
        schema: cx.schema(&it.alphabet.0)?,
        core: it.alphabet.1,
    };
    let labels = it
        .nodes
        .iter()
        .map(|(_, label)| label.over(cx, &alphabet))
        .collect::<Result<_>>()?;
    let tree = Forest::new(it.nodes.iter().map(|&(parent, _)| parent).collect());
    define(
        cx,
        it.name,
        Arc::new(LabelledTree {
            alphabet,
            tree,
            labels,
        }),
    )
}

fn encode<'a>(cx: &mut Context<'a>, it: &Encode<'a>) -> Result<Report> {
    let (instance, names) = (cx.database(&it.database)?, cx.names());
    let schema = it.over.as_ref().map_or_else(
        || Ok(Arc::new(instance.preds().collect())),
        |over| cx.schema(over),
    )?;
    let stray = listed(
        instance
            .preds()
            .filter(|pred| !schema.contains(pred))
            .map(|pred| names.pred_with_arity(pred)),
    );
    if !stray.is_empty() {
        return Err(cx.error(
            it.database.span,
            format!("the database has {stray}, outside the schema"),
        ));
    }
    let bags =
        c_tree(cx, &instance, &it.core)?.map_err(|reason| cx.error(it.database.span, reason))?;
    let (tree, given) = LabelledTree::encode(
        &instance,
        &bags,
        Alphabet {
            schema,
            core: bags.bags[0].len(),
        },
        &cx.budget,
    )?;
    let (tree, given) = (
        Arc::new(tree),
        listed(
            given
                .iter()
                .map(|(&term, name)| format!("{}↦{name}", names.term(term))),
        ),
    );
    cx.define_as(it.alias, tree.clone())?;
    Ok(Report::of(Nodes::of(&tree)).showing(Block::entry("names", Line::logic(given))))
}

/// A node with a condition that it breaks.
type Breach = (usize, Violation);

fn how(tree: &LabelledTree, (node, violation): &Breach) -> String {
    let label = &tree.labels[*node];
    match violation {
        Violation::TooManyNames { allowed } => {
            format!(
                "it has {}, and may have {allowed}",
                counted(label.names.len(), "name")
            )
        }
        Violation::TreeNameAtRoot(name) => format!("{name} is not a core name"),
        Violation::Undeclared(name) => format!("a fact uses {name}, which is not among its names"),
        Violation::Unpaired(name) if label.has(*name) => {
            format!("it has {name}, but does not mark it")
        }
        Violation::Unpaired(name) => format!("it marks {name}, but does not have it"),
        Violation::Disconnected(name) => format!("it marks {name}, but its parent does not"),
        Violation::Unguarded => format!(
            "no fact within reach has all of ({})",
            joined(&label.names, ", ")
        ),
    }
}

fn sentence(tree: &LabelledTree, breach: &Breach) -> String {
    format!(
        "node {} breaks condition {}: {}",
        tree.tree.address(breach.0),
        breach.1.condition(),
        how(tree, breach)
    )
}

#[derive(Serialize)]
struct TreeFault {
    node: String,
    condition: usize,
}

#[derive(Serialize)]
struct Faults {
    faults: List<Breach, TreeFault>,
    #[serde(skip)]
    tree: Arc<LabelledTree>,
}

impl View for Faults {
    fn view(&self, page: &mut Page, _: &Names) {
        page.table_of(
            &["#", "condition", "holds"],
            1..CONDITIONS.len() + 1,
            |number| {
                row![
                    number,
                    CONDITIONS[number - 1],
                    Line::flag(
                        self.faults
                            .iter()
                            .all(|breach| breach.1.condition() != number)
                    )
                ]
            },
        );
        if self.faults.len() > 1 {
            let row = |breach: &Breach| {
                row![
                    self.tree.tree.address(breach.0),
                    breach.1.condition(),
                    how(&self.tree, breach)
                ]
            };
            page.table_of(&["node", "breaks", "how"], &*self.faults, row);
        }
    }
}

fn conditions(cx: &mut Context<'_>, &Check { name, .. }: &Check<'_>) -> Result<Report> {
    let tree = cx.get::<LabelledTree>(name, "tree")?;
    let (found, shared) = (tree.violations(&cx.budget)?, tree.clone());
    let report = Report::verdict(
        found.is_empty(),
        found
            .first()
            .map_or(format!("{name} is consistent"), |first| {
                sentence(&tree, first)
            }),
    );
    let faults = cx.list(found, move |_, (node, it)| TreeFault {
        node: shared.tree.address(*node),
        condition: it.condition(),
    });
    Ok(report.and(Faults { faults, tree }))
}

fn decode(cx: &mut Context<'_>, &Decode { name, alias, .. }: &Decode<'_>) -> Result<Report> {
    let tree = cx.get::<LabelledTree>(name, "tree")?;
    if let Some(first) = tree.violations(&cx.budget)?.first() {
        let error = cx.error(
            name,
            format!(
                "{name} stands for no database, since {}",
                sentence(&tree, first)
            ),
        );
        return Err(error.hint(format!("`conditions {name}` lists every fault")));
    }
    let places: Map<usize, usize> = tree
        .tree
        .preorder()
        .map(|(_, node)| node)
        .zip(1..)
        .collect();
    let spelled = |node, name: Name| {
        if name.is_core() {
            name.to_string()
        } else {
            format!("{name}_{}", places[&node])
        }
    };
    let (facts, bags) = tree.decode(
        |node, name| cx.symbols().constant(&spelled(node, name)),
        &cx.budget,
    )?;
    let report = Report::of(Bags::new(cx, &facts, bags, true)?)
        .recording(cx.facts(&facts))
        .counting(facts.len(), true);
    cx.define_as(alias, Arc::new(facts)).map(|()| report)
}
