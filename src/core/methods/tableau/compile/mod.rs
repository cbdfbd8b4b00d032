//! From axioms, rules and facts to a [`Program`].
//!
//! What has no normal form is weakened, so a refutation stays one. In its place comes a doubt, which is raised at the
//! nodes where it could matter.

mod clauses;
mod finish;
mod live;
mod query;
mod roots;
mod rules;
mod trees;

use std::sync::Arc;

use clauses::Clausifier;
use petgraph::unionfind::UnionFind;
pub use query::{Row, is_answerable};
use roots::{Head, is_for_named};
use trees::{Joints, is_range, is_well_sorted};

use super::axioms::{Axioms, Sentence};
use super::program::{EdgeRule, Link, Name, Program};
use crate::budget::Doubt;
use crate::budget::{Budget, Limited};
use crate::logic::{
    Atom, Concept, Dependency, Egd, Formula, Map, OrderedSet, Pred, Role, Rule, Set, Symbols, Term,
    Tgd, Ucq,
};
use crate::methods::regular::{Automata, Grammar, is_chain};

pub struct Compiled {
    pub program: Program,
    /// For each claim, a name that some node can have just if the claim can fail.
    pub goals: Vec<Option<Name>>,
    /// The place of each watched concept, by the name that its members get.
    pub watched: Map<Name, usize>,
    pub rows: Vec<Row>,
}

/// What a program will be asked.
#[derive(Default)]
pub struct Questions<'a> {
    pub claims: &'a [Sentence],
    pub watched: &'a [Concept],
    /// A query, and the one tuple that matters unless all do.
    pub query: Option<(&'a Ucq, Option<&'a [Term]>)>,
}

struct Compiler<'a> {
    out: Clausifier<'a>,
    /// The chains that the automata follow.
    chains: Set<&'a Tgd>,
    inclusions: Vec<[Link; 2]>,
    datatypes: Map<Arc<str>, Concept>,
}

/// The full rules with one head atom that are chains. Those for named individuals are not among them.
fn chains(dependencies: &[&Dependency]) -> Vec<Rule> {
    let tgds = dependencies.iter().filter_map(|it| {
        if let Dependency::Tgd(tgd) = it {
            Some(tgd)
        } else {
            None
        }
    });
    let mut found = Vec::new();
    for tgd in tgds.filter(|tgd| tgd.body().iter().all(|atom| atom.pred != Pred::NAMED)) {
        let is_edge = |atom: &&Atom| {
            atom.args.len() == 2
                && atom
                    .args
                    .iter()
                    .all(|&term| term.is_var() && !tgd.is_existential(term))
        };
        let singles = tgd
            .head()
            .iter()
            .filter(is_edge)
            .map(|head| Tgd::new(tgd.body().to_vec(), vec![head.clone()]));
        found.extend(singles.filter(is_chain).map(Rule::new));
    }
    found
}

/// The data properties, with those that an inclusion links to one.
fn data_properties(axioms: &Axioms) -> Set<Pred> {
    let linked = |dependency: &Dependency| match (dependency.body(), dependency.head()) {
        ([sub], [sup])
            if sub.args.len() == 2 && sub.args == sup.args && sub.vars().count() == 2 =>
        {
            Some([sub.pred, sup.pred])
        }
        _ => None,
    };
    let inclusions = Vec::from_iter(axioms.dependencies.iter().filter_map(linked));
    let preds: OrderedSet<Pred> = axioms
        .data_properties
        .iter()
        .chain(inclusions.as_flattened())
        .copied()
        .collect();
    let mut groups = UnionFind::new(preds.len());
    for pair in inclusions {
        let [sub, sup] = pair.map(|pred| preds.get_index_of(&pred).unwrap_or(0));
        groups.union(sub, sup);
    }
    let data: Set<usize> = (0..axioms.data_properties.len())
        .map(|at| groups.find(at))
        .collect();
    (0..preds.len())
        .filter(|&at| data.contains(&groups.find(at)))
        .map(|at| preds[at])
        .collect()
}

pub fn compile(
    axioms: &Axioms,
    Questions {
        claims,
        watched,
        query,
    }: Questions<'_>,
    symbols: &Symbols,
    budget: &Budget,
) -> Limited<Compiled> {
    budget.spend(axioms.dependencies.len())?;
    let dependencies = live::live(axioms, claims);
    let data = data_properties(axioms);
    let mut chains = chains(&dependencies);
    chains.retain(|rule| rule.atoms().all(|atom| !data.contains(&atom.pred)));
    let grammar = Grammar::new(&chains, |pred| symbols.name(pred), budget)?;
    let complex = chains
        .iter()
        .flat_map(|rule| rule.atoms())
        .map(|atom| atom.pred)
        .filter(|&pred| pred.arity() == 2 && grammar.is_complex(pred));
    let joints = Joints::new(symbols, data, complex.collect());
    let followed = chains.iter().enumerate().filter(|(at, rule)| {
        grammar.length(*at).is_some() && joints.is_complex(rule.head()[0].pred)
    });
    let mut compiler = Compiler {
        chains: followed.map(|(_, rule)| &*rule.tgd).collect(),
        out: Clausifier::new(joints, Automata::new(&grammar, symbols), budget),
        inclusions: Vec::new(),
        datatypes: Map::default(),
    };
    axioms
        .formulas
        .iter()
        .flat_map(|all| all.iter())
        .try_for_each(|formula| compiler.formula(formula))?;
    dependencies
        .iter()
        .try_for_each(|dependency| compiler.dependency(dependency))?;
    axioms.egds.iter().try_for_each(|egd| compiler.egd(egd))?;
    axioms
        .facts
        .iter()
        .try_for_each(|fact| compiler.fact(fact))?;
    compiler.name_individuals(axioms);
    let out = &mut compiler.out;
    let mut goal = |claim| {
        rules::counterexample(claim, &mut out.joints)
            .map(|concept| out.asserted((&concept, true)))
            .transpose()
    };
    let goals = claims.iter().map(&mut goal).collect::<Limited<_>>()?;
    let sorted = Vec::from_iter(
        watched
            .iter()
            .zip(0..)
            .filter(|(concept, _)| is_well_sorted(concept, &out.joints)),
    );
    let watched = sorted
        .into_iter()
        .map(|(concept, at)| Ok((out.tested(concept)?, at)))
        .collect::<Limited<_>>()?;
    let rows = query.map_or(Ok(Vec::new()), |(query, tuple)| {
        out.rows(query, tuple, symbols)
    })?;
    let program = compiler.finish(axioms.has_open_names, symbols)?;
    Ok(Compiled {
        program,
        goals,
        watched,
        rows,
    })
}

/// Those of some sentences that are inclusions between concepts over their own names, and the pieces of rules that are.
pub fn as_inclusions(
    sentences: &[Sentence],
    data_properties: &Set<Pred>,
    symbols: &Symbols,
) -> Vec<[Concept; 2]> {
    let joints = &mut Joints::new(symbols, data_properties.clone(), Set::default());
    let mut found = Vec::new();
    for sentence in sentences {
        match sentence {
            Sentence::Formula(Formula::Sub(sub, sup)) => found.push([sub.clone(), sup.clone()]),
            Sentence::Dependency(Dependency::Tgd(tgd)) => found.extend(
                rules::pieces(tgd)
                    .iter()
                    .filter_map(|piece| rules::piece_as_inclusion(tgd, piece, joints)),
            ),
            Sentence::Dependency(Dependency::Constraint(body)) => {
                found.extend(rules::constraint_as_inclusion(body.body(), joints))
            }
            _ => {}
        }
    }
    found.retain(|sides| {
        sides
            .iter()
            .flat_map(Concept::walk)
            .filter_map(Concept::pred)
            .all(|pred| !pred.is_helper() && pred.arity() > 0)
    });
    found
}

impl Compiler<'_> {
    fn formula(&mut self, formula: &Formula) -> Limited<()> {
        let out = &mut self.out;
        let is_sorted = |concept| is_well_sorted(concept, &out.joints);
        match formula {
            Formula::Sub(sub, sup) if is_sorted(sub) && is_sorted(sup) => out.include(sub, sup),
            Formula::Sub(sub, _) if is_sorted(sub) => out.doubt(sub, Doubt::Sorts),
            Formula::Key(concept, roles)
                if is_sorted(concept)
                    && !roles
                        .iter()
                        .any(|role| role.inverse && out.joints.is_data(role.pred)) =>
            {
                out.key(concept, roles)
            }
            Formula::Unread(concept) if is_sorted(concept) => out.doubt(concept, Doubt::Unread),
            Formula::Same(body, sides) => {
                self.irregular(&rules::for_named(body), Head::Equal(&[*sides]))
            }
            Formula::Different(terms) => {
                let numbers = terms.iter().map(|&term| out.individual(term)).collect();
                out.program.different.push(numbers);
                Ok(())
            }
            Formula::Datatype(iri, range) if is_range(range) => {
                match self.datatypes.insert(iri.clone(), range.clone()) {
                    Some(other) if other != *range => out.doubt(&Concept::TOP, Doubt::Datatype),
                    _ => Ok(()),
                }
            }
            _ => out.doubt(&Concept::TOP, Doubt::Sorts),
        }
    }

    /// A rule that has no normal form fires on the roots. That is all of it if it is for named individuals.
    fn irregular(&mut self, body: &[Atom], head: Head<'_>) -> Limited<()> {
        if self.out.root_rule(body, head)? && is_for_named(body, &self.out) {
            return Ok(());
        }
        let trigger = rules::relaxed(body, &mut self.out.joints);
        let is_complex = |atom: &Atom| self.out.joints.is_complex(atom.pred);
        let doubt = if body.len() <= 2 && body.iter().any(is_complex) {
            Doubt::ComplexRole
        } else {
            Doubt::Shape
        };
        self.out.doubt(&trigger, doubt)
    }

    fn dependency(&mut self, dependency: &Dependency) -> Limited<()> {
        let joints = &mut self.out.joints;
        let tgd = match dependency {
            Dependency::Tgd(tgd) => tgd,
            Dependency::Constraint(body) => {
                return match rules::constraint_as_inclusion(body.body(), joints) {
                    Some([sub, sup]) => self.out.include(&sub, &sup),
                    None => self.irregular(body.body(), Head::Nothing),
                };
            }
        };
        let is_about_values = |atom: &Atom| {
            atom.pred.is_helper()
                && matches!(
                    joints.class(atom.pred, trees::Reading::Condition),
                    Concept::Datatype(..)
                )
        };
        if tgd.atoms().all(is_about_values) {
            return Ok(());
        }
        let mut is_regular = true;
        for piece in rules::pieces(tgd) {
            is_regular &= match (
                rules::piece_as_inclusion(tgd, &piece, &mut self.out.joints),
                &piece[..],
            ) {
                (Some([sub, sup]), _) => self.out.include(&sub, &sup).map(|()| true)?,
                (None, [edge])
                    if edge.args.len() == 2 && rules::frontier(tgd, &piece).len() == 2 =>
                {
                    self.edge_rule(tgd.body(), edge)?
                }
                _ => false,
            };
        }
        if is_regular {
            Ok(())
        } else {
            self.irregular(tgd.body(), Head::Of(tgd))
        }
    }

    /// Adds a rule for an edge between two variables. False if it has no normal form.
    fn edge_rule(&mut self, body: &[Atom], head: &Atom) -> Limited<bool> {
        let out = &mut self.out;
        let sup = out.link(Role::of(head.pred));
        if let [only] = body
            && only.args.len() == 2
        {
            let role = Role {
                pred: only.pred,
                inverse: only.args != head.args,
            };
            self.inclusions.push([out.link(role), sup]);
            return Ok(!(role.inverse && out.joints.is_data(role.pred)));
        } else if self
            .chains
            .contains(&Tgd::new(body.to_vec(), vec![head.clone()]))
        {
            return Ok(true);
        }
        let Some((roles, [from, to])) = rules::around_edge(body, head, &mut out.joints) else {
            return Ok(false);
        };
        let ends = [out.tested(&from)?, out.tested(&to)?];
        let links = roles.into_iter().map(|role| out.link(role)).collect();
        out.program.has_conditions |= ends != [Name::TOP; 2];
        out.program.edge_rules.push(EdgeRule {
            ends,
            links,
            head: sup,
        });
        Ok(true)
    }

    fn egd(&mut self, egd: &Egd) -> Limited<()> {
        for sides in egd
            .equalities()
            .iter()
            .filter(|[left, right]| left != right)
        {
            match rules::equality_as_inclusion(egd.body(), *sides, &mut self.out.joints) {
                Some([sub, sup]) => self.out.include(&sub, &sup)?,
                None => self.irregular(egd.body(), Head::Equal(std::slice::from_ref(sides)))?,
            }
        }
        Ok(())
    }

    /// A fact with more places only marks its terms, for the doubts of the rules that read it.
    fn fact(&mut self, fact: &Atom) -> Limited<()> {
        let out = &mut self.out;
        out.budget.tick()?;
        let role = Role::of(fact.pred);
        let (member, name) = match fact.args[..] {
            [] => return out.include(&Concept::TOP, &Concept::Class(fact.pred)),
            [member] => (member, out.class(fact.pred)),
            [from, to] if out.joints.is_data(fact.pred) => {
                let value = if to.is_const() {
                    Concept::One(to)
                } else {
                    Concept::TOP
                };
                (from, out.asserted((&Concept::some(role, value), true))?)
            }
            [from, to] => {
                let edge = (out.individual(from), out.link(role), out.individual(to));
                out.program.edges.push(edge);
                return Ok(());
            }
            _ => {
                for &term in &fact.args {
                    let member = (out.individual(term), out.class(fact.pred));
                    out.program.members.push(member);
                }
                return Ok(());
            }
        };
        let number = out.individual(member);
        out.program.members.push((number, name));
        Ok(())
    }

    /// An individual exists even if it is only declared, or only in rules that cannot fire.
    fn name_individuals(&mut self, axioms: &Axioms) {
        let atoms = axioms.dependencies.iter().flat_map(Dependency::atoms);
        let in_rules = atoms
            .filter(|atom| !atom.pred.is_helper())
            .flat_map(|atom| {
                let values = usize::from(self.out.joints.is_data(atom.pred));
                &atom.args[..atom.args.len() - values]
            });
        let named = in_rules
            .chain(&axioms.individuals)
            .filter(|term| term.is_const());
        self.out.program.individuals.extend(named);
    }

    fn finish(mut self, has_open_names: bool, symbols: &Symbols) -> Limited<Program> {
        let out = &mut self.out;
        for ((roles, is_condition), joint) in out.joints.all.clone() {
            let head = out.link(joint);
            let links = Vec::from_iter(roles.into_iter().map(|role| out.link(role)));
            if is_condition {
                out.program.edge_rules.push(EdgeRule {
                    ends: [Name::TOP; 2],
                    links,
                    head,
                });
            } else {
                self.inclusions
                    .extend(links.into_iter().map(|link| [head, link]));
            }
        }
        out.mark_paths()?;
        let program = &mut out.program;
        let constants = Vec::from_iter(
            (0..program.individuals.len()).filter(|&at| program.individuals[at].is_const()),
        );
        if let Some(&named) = program.classes.get(&Pred::NAMED) {
            program
                .members
                .extend(constants.iter().map(|&number| (number, named)));
        }
        program
            .different
            .extend((!has_open_names).then_some(constants));
        self.out
            .finish(&self.inclusions, self.datatypes, &symbols.read())
    }
}
