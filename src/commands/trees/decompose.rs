//! `decompose`, `ctree` and `unravel`.

use crate::commands::kit::*;
use crate::logic::Set;
use crate::paper::structure::{self, Bag, Decomposition, FactIndex};
use crate::report::{Look, Node, Sketch, Stroke};

commands! {
    /// give a tree decomposition of a database, with its width
    ///
    /// The decomposition is guarded if any is. Its width is the treewidth, unless the search for a better one takes too
    /// long; the report then gives a lower bound as well.
    ///
    ///     decompose { R(a,b). R(b,c). R(c,d). R(d,a). }
    "decompose" {
        Decompose(database: DATABASE) => decompose;
    }

    /// check that a database is a C-tree
    ///
    /// C has the facts on the terms of the core, and every other bag must lie within a fact. Without `core` it takes
    /// the terms on or between the cycles, which always serve.
    ///
    ///     database Kite { R(a,b). R(b,c). R(c,a). R(c,d). }
    ///     ctree Kite
    ///     ctree Kite core (a, b)
    "ctree" {
        CTree(database: DATABASE) ["core" core: TUPLE] => ctree;
    }

    /// unravel a database into a C-tree
    ///
    /// The terms after `core` stay as they are. Below them, each child copies a maximal guarded set that meets the
    /// terms new in its parent. `b_2` is a copy of `b`. More than 100,000 bags are refused.
    ///
    ///     unravel { R(a,b). R(b,c). R(c,a). } core (a) depth 3 as Line
    "unravel" {
        Unravel(database: DATABASE) ["core" core: TUPLE, "depth" depth: NUMBER, alias: ALIAS] => unravel;
    }
}

const MAX_BAGS: usize = 100_000;

#[derive(Serialize)]
struct PlacedBag {
    parent: Option<usize>,
    terms: Vec<Symbol>,
}

/// A tree decomposition. Each bag is shown with the facts that first fit in it.
#[derive(Serialize)]
pub struct Bags {
    width: usize,
    bags: List<usize, PlacedBag>,
    #[serde(skip)]
    of: (Arc<Decomposition>, FactIndex),
    #[serde(skip)]
    root_is_core: bool,
}

impl Bags {
    pub fn new(
        cx: &Context<'_>,
        instance: &Instance,
        decomposition: Decomposition,
        root_is_core: bool,
    ) -> Result<Bags> {
        let of = (
            Arc::new(decomposition),
            FactIndex::new(instance, &cx.clock)?,
        );
        let shared = of.0.clone();
        let bags = cx.list((0..shared.bags.len()).collect(), move |names, &node| {
            PlacedBag {
                parent: shared.tree.parent(node),
                terms: shared.bags[node]
                    .iter()
                    .map(|&term| Symbol::of(names, term))
                    .collect(),
            }
        });
        Ok(Bags {
            width: of.0.width(),
            bags,
            of,
            root_is_core,
        })
    }

    /// Each node in preorder, with its depth and the text of its terms and of its facts.
    fn nodes<'s>(&'s self, names: &'s Names) -> impl Iterator<Item = (usize, usize, [String; 2])> {
        let ((decomposition, index), mut shown) = (&self.of, Set::default());
        decomposition.tree.preorder().map(move |(depth, node)| {
            let bag = &decomposition.bags[node];
            let facts = index
                .induced(bag, node == 0)
                .into_iter()
                .filter(|&fact| shown.insert(fact));
            (
                depth,
                node,
                [format!("{{{}}}", names.terms(bag)), names.facts(facts)],
            )
        })
    }
}

impl View for Bags {
    fn view(&self, page: &mut Page, names: &Names) {
        page.tree(self.nodes(names).map(|(depth, node, [terms, facts])| {
            let kind = if self.root_is_core && node == 0 {
                "core "
            } else {
                ""
            };
            (
                depth,
                Line::from(format!("{kind}{terms}  ")).and(Line::logic(facts)),
            )
        }));
    }

    fn picture(&self, names: &Names, limit: usize) -> Option<Picture> {
        let (Decomposition { tree, bags }, mut sketch) = (&*self.of.0, Sketch::new(limit));
        for (_, node, lines) in self.nodes(names) {
            if sketch.overflows() {
                break;
            }
            let at = sketch.node(node, || {
                Node::square(
                    if self.root_is_core && node == 0 {
                        Look::Shaded
                    } else {
                        Look::Plain
                    },
                    lines,
                )
            });
            if let Some(parent) = tree.parent(node) {
                let shared =
                    || names.terms(bags[node].iter().filter(|term| bags[parent].contains(term)));
                sketch.edge(sketch.number(&parent), at, Stroke::Line, shared);
            }
        }
        let legend = "A line names the terms that two bags share.";
        Some(match self.root_is_core {
            true => sketch.finish("C-tree".into(), &format!("The core is shaded. {legend}")),
            false => sketch.finish(
                format!("Tree decomposition of width {}", self.width),
                legend,
            ),
        })
    }
}

/// The terms after `core`, which must be the instance's.
fn core_terms<'a>(cx: &Context<'a>, core: &TupleExpr<'a>, instance: &Instance) -> Result<Bag> {
    let domain = instance.domain();
    let terms = core
        .iter()
        .map(|written| match cx.checker.ground_term(written)? {
            term if domain.contains(&term) => Ok(term),
            _ => Err(cx.error(written.span, "the database has no such term")),
        });
    terms.collect()
}

/// The decomposition of a C-tree with the given core or its cyclic part, or why there is none.
pub fn c_tree<'a>(
    cx: &Context<'a>,
    instance: &Instance,
    core: &Option<TupleExpr<'a>>,
) -> Result<Result<Decomposition, String>> {
    let core = match core {
        Some(core) => core_terms(cx, core, instance)?,
        None => structure::cyclic_part(instance, &cx.budget)?,
    };
    Ok(structure::c_tree(instance, &core, &cx.budget)?.map_err(|cyclic| {
        let outside = listed(cyclic.into_iter().filter(|term| !core.contains(term)).map(|term| cx.names().term(term)));
        format!("it is no C-tree with this core: a cycle that no fact guards leaves the core (on or between such cycles: {outside})")
    }))
}

#[derive(Serialize)]
struct Width {
    guarded: bool,
    treewidth_at_least: usize,
    #[serde(skip)]
    width: usize,
}

impl View for Width {
    fn view(&self, page: &mut Page, _: &Names) {
        let Width {
            guarded,
            treewidth_at_least: least,
            width,
        } = *self;
        let bound = if least == width {
            ", which is the treewidth".into()
        } else {
            format!("; the treewidth is at least {least}")
        };
        page.entry("width", format!("{width}{bound}"));
        let reason = if guarded {
            ": each bag lies within a fact"
        } else {
            ", and no decomposition is: the database has a cycle"
        };
        page.entry("guarded", Line::flag(guarded).and(reason));
    }
}

fn decompose<'a>(cx: &mut Context<'a>, it: &Decompose<'a>) -> Result<Report> {
    let instance = cx.database(&it.database)?;
    let found = structure::decompose(instance.facts().map(|fact| fact.args), &cx.budget)?;
    let width = found.decomposition.width();
    let mut report = Report::of(Bags::new(cx, &instance, found.decomposition, false)?);
    report.finding.count = (found.at_least == width).then_some(width);
    Ok(report.and(Width {
        guarded: found.guarded,
        treewidth_at_least: found.at_least,
        width,
    }))
}

fn ctree<'a>(cx: &mut Context<'a>, it: &CTree<'a>) -> Result<Report> {
    let instance = cx.database(&it.database)?;
    Ok(match c_tree(cx, &instance, &it.core)? {
        Err(reason) => Report::verdict(false, reason),
        Ok(tree) => Report::verdict(
            true,
            format!(
                "it is a C-tree with {} in its core",
                counted(tree.bags[0].len(), "term")
            ),
        )
        .and(Bags::new(cx, &instance, tree, true)?),
    })
}

#[derive(Serialize)]
struct Copies {
    /// Each copy with its original.
    originals: List<(Term, Term), [Symbol; 2]>,
}

/// Makes the copies `b_1`, `b_2`, ... of a constant, with names that `instance` does not have, and new nulls.
fn copier(cx: &Context<'_>, instance: &Instance) -> Limited<impl FnMut(Term) -> Term + use<>> {
    let (names, mut copies, mut nulls) = (
        cx.names(),
        crate::logic::Map::<Term, usize>::default(),
        instance.next_null()..,
    );
    let mut taken: Set<String> = instance
        .terms()
        .map(|term| cx.budget.tick().map(|()| names.value(term)))
        .collect::<Limited<_>>()?;
    Ok(move |term: Term| {
        if term.is_null() {
            return Term::null(nulls.next().unwrap_or_default());
        }
        let (stem, count) = (names.value(term), copies.entry(term).or_default());
        loop {
            *count += 1;
            let name = format!("{}_{count}", crate::logic::local_name(&stem));
            if taken.insert(name.clone()) {
                return names.symbols().constant(&name);
            }
        }
    })
}

fn unravel<'a>(cx: &mut Context<'a>, it: &Unravel<'a>) -> Result<Report> {
    let depth = it
        .depth
        .ok_or_else(|| Error::new("an unravelling needs `depth N`"))?;
    let instance = cx.database(&it.database)?;
    let core = it
        .core
        .as_ref()
        .map(|core| core_terms(cx, core, &instance))
        .transpose()?
        .unwrap_or_default();
    let made = structure::unravel(
        &instance,
        &core,
        *depth,
        MAX_BAGS,
        copier(cx, &instance)?,
        &cx.budget,
    )?
    .map_err(|(depth, bags)| {
        let [depth, bags, limit] = [depth, bags, MAX_BAGS].map(thousands);
        Error::new(format!(
            "at depth {depth} the unravelling has at least {bags} bags, and the limit is {limit}"
        ))
    })?;
    let (facts, rest) = (
        Arc::new(made.instance),
        if made.complete {
            "more depth adds nothing"
        } else {
            "it goes on below"
        },
    );
    let totals = format!(
        "{}, {}; {rest}",
        counted(made.decomposition.bags.len(), "bag"),
        counted(facts.len(), "fact")
    );
    let originals = cx.list(Vec::from_iter(made.originals), |names, &(copy, term)| {
        [copy, term].map(|term| Symbol::of(names, term))
    });
    let report = Report::of(Bags::new(cx, &facts, made.decomposition, true)?)
        .text(totals)
        .recording(Copies { originals });
    cx.define_as(it.alias, facts.clone())?;
    Ok(report
        .recording(cx.facts(&facts))
        .counting(facts.len(), true))
}
