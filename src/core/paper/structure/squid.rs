//! Squid decompositions: the ways in which a CQ can lie in a C-tree, a head on the core and tentacles in the trees.

use std::ops::Range;

use super::acyclic::join_tree;
use super::decomposition::{bag_of, holds_all};
use super::{Bag, Forest, Shapes, decompose};
use crate::budget::{Budget, Limited};
use crate::logic::Ucq;
use crate::logic::{Atom, Cq, Map, Omq, OrderedSet, Term, components, variables};

/// A node of a tentacle's join tree.
#[derive(Clone, Debug)]
pub enum Guard {
    Atom(Atom),
    /// An atom of the cover: any fact that holds these variables.
    Cover(Bag),
}

impl Guard {
    pub fn variables(&self) -> Bag {
        match self {
            Guard::Atom(atom) => bag_of(atom.vars().map(Term::var)),
            Guard::Cover(bag) => bag.clone(),
        }
    }
}

/// Atoms that are connected through variables outside `V`, as a strictly acyclic query.
#[derive(Clone, Debug)]
pub struct Tentacle {
    /// The positions of its atoms in the query.
    pub atoms: Vec<usize>,
    /// Its variables in `V`. The root holds them all.
    pub boundary: Bag,
    pub tree: Forest,
    pub nodes: Vec<Guard>,
}

/// A squid decomposition. Its atoms keep the query's variables, each class of `μ` going by its first.
#[derive(Clone, Debug)]
pub struct Squid {
    /// `μ`: the image of each variable.
    pub image: Vec<Term>,
    /// `V`.
    pub on_head: Bag,
    /// The positions in the query of the atoms within `V`.
    pub head: Vec<usize>,
    pub tentacles: Vec<Tentacle>,
}

/// The most terms that a bag outside the core can have, in the chase of a C-tree over the schema.
pub fn bag_size(omq: &Omq) -> usize {
    let preds = omq
        .schema
        .iter()
        .chain(omq.ontology.preds())
        .copied()
        .chain(omq.query.preds());
    let heads = omq
        .ontology
        .rules()
        .iter()
        .filter(|rule| !rule.is_full())
        .map(|rule| variables(rule.head()).len());
    preds
        .map(|pred| pred.arity())
        .chain(heads)
        .max()
        .unwrap_or(0)
}

/// A join tree of `nodes` whose root holds `boundary`.
fn rooted(
    mut nodes: Vec<Guard>,
    boundary: &[Term],
    budget: &Budget,
) -> Limited<Option<(Forest, Vec<Guard>)>> {
    let Some(root) = nodes
        .iter()
        .position(|node| holds_all(&node.variables(), boundary))
    else {
        return Ok(None);
    };
    nodes[..=root].rotate_right(1);
    let edges: Vec<Bag> = nodes.iter().map(Guard::variables).collect();
    Ok(join_tree(&edges, budget)?.ok().map(|tree| (tree, nodes)))
}

/// As [`rooted`], with cover atoms of up to `arity` variables where they are needed.
fn covered(
    atoms: Vec<Guard>,
    boundary: &Bag,
    arity: usize,
    budget: &Budget,
) -> Limited<Option<(Forest, Vec<Guard>)>> {
    if let Some(found) = rooted(atoms.clone(), boundary, budget)? {
        return Ok(Some(found));
    }
    if boundary.len() > arity {
        return Ok(None);
    }
    let edges: Vec<Bag> = atoms.iter().map(Guard::variables).collect();
    let bags = decompose(edges.iter().chain([boundary]).cloned(), budget)?
        .decomposition
        .bags;
    let covers: Vec<Bag> = bags
        .into_iter()
        .filter(|bag| !edges.iter().any(|edge| holds_all(edge, bag)))
        .collect();
    if covers.iter().any(|cover| cover.len() > arity) {
        return Ok(None);
    }
    rooted(
        covers.into_iter().map(Guard::Cover).chain(atoms).collect(),
        boundary,
        budget,
    )
}

impl Squid {
    /// Whether some tentacle needs a guard that the query does not have.
    pub fn has_cover(&self) -> bool {
        self.tentacles
            .iter()
            .flat_map(|tentacle| &tentacle.nodes)
            .any(|node| matches!(node, Guard::Cover(_)))
    }

    /// Each variable that `μ` moves, with its image.
    pub fn moved(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.image
            .iter()
            .map(|image| image.index())
            .enumerate()
            .filter(|(var, image)| var != image)
    }

    /// The squid with this `μ` and `V`, unless a tentacle needs a cover atom of more than `arity` variables.
    fn new(
        cq: &Cq,
        image: Vec<Term>,
        on_head: Bag,
        arity: usize,
        budget: &Budget,
    ) -> Limited<Option<Squid>> {
        let atoms: Vec<Atom> = cq.body().iter().map(|atom| atom.under(&image)).collect();
        let in_head: OrderedSet<Term> = on_head.iter().copied().collect();
        let is_outside = |term: Term| term.is_var() && !in_head.contains(&term);
        let (mut head, mut tentacles) = (Vec::new(), Vec::new());
        budget.spend(4 * atoms.len())?;
        for group in components(&atoms, is_outside) {
            let terms = || group.iter().flat_map(|&at| &atoms[at].args).copied();
            if !terms().any(is_outside) {
                head.extend(group);
                continue;
            }
            let boundary = bag_of(terms().filter(|&term| term.is_var() && !is_outside(term)));
            let distinct: OrderedSet<&Atom> = group.iter().map(|&at| &atoms[at]).collect();
            let nodes = distinct.into_iter().cloned().map(Guard::Atom).collect();
            let Some((tree, nodes)) = covered(nodes, &boundary, arity, budget)? else {
                return Ok(None);
            };
            tentacles.push(Tentacle {
                atoms: group,
                boundary,
                tree,
                nodes,
            });
        }
        Ok(Some(Squid {
            image,
            on_head,
            head,
            tentacles,
        }))
    }

    /// The squid of a match: `μ` joins the variables with one value, and `V` has those that are not on `invented` nulls.
    pub fn of_match(
        cq: &Cq,
        values: &[Term],
        invented: impl Fn(Term) -> bool,
        budget: &Budget,
    ) -> Limited<Squid> {
        let mut first = Map::default();
        let image: Vec<Term> = values
            .iter()
            .enumerate()
            .map(|(var, &value)| *first.entry(value).or_insert(Term::var(var)))
            .collect();
        let on_head = bag_of(
            image
                .iter()
                .copied()
                .filter(|var| !invented(values[var.index()])),
        );
        Ok(Squid::new(cq, image, on_head, usize::MAX, budget)?
            .expect("large enough cover atoms guard anything"))
    }
}

/// The squid decompositions of a CQ up to isomorphism, the identity and the whole head first. Answer variables are in `V`.
pub struct Squids<'a> {
    cq: &'a Cq,
    arity: usize,
    /// The next `μ`; `None` at the end.
    image: Option<Vec<Term>>,
    /// The next `V`, by the variables that it leaves out.
    outside: Vec<bool>,
    seen: Shapes,
}

impl<'a> Squids<'a> {
    /// Cover atoms have at most `arity` variables.
    pub fn new(cq: &'a Cq, arity: usize) -> Self {
        let image = Some((0..cq.var_count()).map(Term::var).collect());
        Squids {
            cq,
            arity,
            image,
            outside: vec![false; cq.var_count()],
            seen: Shapes::default(),
        }
    }

    pub fn next(&mut self, budget: &Budget) -> Limited<Option<Squid>> {
        while let Some(image) = self.image.clone() {
            let on_head = bag_of(
                image
                    .iter()
                    .copied()
                    .filter(|var| !self.outside[var.index()]),
            );
            let merged = self.cq.substitute(|term| term.under(&image));
            // The merged CQ numbers its variables afresh, by first occurrence.
            let order = bag_of(image.iter().copied());
            let (_, new) =
                self.seen
                    .insert(merged, |var| self.outside[order[var].index()], budget)?;
            self.advance();
            if new && let Some(squid) = Squid::new(self.cq, image, on_head, self.arity, budget)? {
                return Ok(Some(squid));
            }
        }
        Ok(None)
    }

    /// Counts on by one: `V` is the low digits, and `μ` the high ones.
    fn advance(&mut self) {
        let Some(image) = &mut self.image else { return };
        for var in (self.cq.answer_vars()..image.len())
            .rev()
            .filter(|&var| image[var] == Term::var(var))
        {
            self.outside[var] ^= true;
            if self.outside[var] {
                return;
            }
        }
        for var in (0..image.len()).rev() {
            let earlier = (0..image[var].index())
                .rev()
                .find(|&other| image[other] == Term::var(other));
            image[var] = Term::var(earlier.unwrap_or(var));
            if earlier.is_some() {
                return;
            }
        }
        self.image = None;
    }
}

/// Some of the squids of a union, in the order of its disjuncts.
pub struct SquidPage {
    /// Each with the place of its disjunct.
    pub squids: Vec<(usize, Squid)>,
    /// How many were met, on the page and around it.
    pub count: usize,
    /// Whether those are all.
    pub counted_all: Limited<bool>,
}

/// The squids at the places `wanted`. The ones after them are counted for as many steps as `counting` gives.
pub fn page_of_squids(
    query: &Ucq,
    arity: usize,
    wanted: Range<usize>,
    counting: Option<u64>,
    budget: &Budget,
) -> SquidPage {
    budget.phase("listing squids");
    let mut lists = query
        .disjuncts()
        .iter()
        .map(|cq| Squids::new(cq, arity))
        .enumerate()
        .peekable();
    let (mut squids, mut count) = (Vec::new(), 0);
    let mut count_to = |end: usize| {
        while count < end
            && let Some((at, list)) = lists.peek_mut()
        {
            let Some(squid) = list.next(budget)? else {
                lists.next();
                continue;
            };
            squids.extend(wanted.contains(&count).then_some((*at, squid)));
            count += 1;
        }
        Ok(())
    };
    let counted_all = count_to(wanted.end).and_then(|()| match counting {
        Some(steps) => Ok(budget.turn(steps, || count_to(usize::MAX))?.is_some()),
        None => Ok(false),
    });
    SquidPage {
        squids,
        count,
        counted_all,
    }
}
