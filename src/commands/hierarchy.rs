//! `hierarchy`, and `why` for a subsumption or an unsatisfiable class.

use crate::budget::{Budget, Limited};
use crate::commands::kit::*;
use crate::logic::{Pred, Schema, Set};
use crate::report::{Legend, Spelling};
use crate::review::{Hierarchy, Justification, Outline, RootCause, Statement, Wording, is_class};

commands! {
    /// show the inferred class hierarchy
    ///
    /// A class is a predicate with one place. `A` is below `B` if every member of `A` is in `B` in every model, and it is
    /// unsatisfiable if no model gives it a member. All axioms count, and the assertions that were imported with them.
    /// The unsatisfiable classes come first, under those that cause it.
    ///
    /// The tree goes as deep as the rows allow. `around` shows what is above and below one class, which may be given
    /// by its label in double quotes. `why ONTOLOGY CLASS CLASS` explains a subsumption, or shows a model without it.
    ///
    ///     hierarchy O
    ///     hierarchy O around P
    "hierarchy" {
        Classify(ontology: ONTOLOGY) ["around" around: CLASS] => hierarchy;
    }
}

pub enum ClassName<'a> {
    Typed(ast::Pred<'a>),
    Label(Text<'a>),
}

operands! {
    CLASS "CLASS" -> ClassName<'a> = |reader| match reader.rest().starts_with('"') {
        true => STRING::read(reader).map(ClassName::Label),
        false => PREDICATE::read(reader).map(ClassName::Typed),
    };
}

fn class<'a>(cx: &Context<'a>, name: &ClassName<'a>, ontology: &Ontology) -> Result<Pred> {
    let classes: Schema = ontology
        .preds()
        .iter()
        .copied()
        .filter(|&pred| is_class(pred))
        .collect();
    let label = match name {
        ClassName::Label(label) => label,
        ClassName::Typed(written) => {
            let found = cx
                .preds_matching(written, ontology.preds())?
                .into_iter()
                .find(|&pred| is_class(pred));
            return found
                .ok_or_else(|| cx.error(written.span, "this is no class: a class has one place"));
        }
    };
    let labels = || ontology.notes.labels.iter();
    let iris: Set<&str> = labels()
        .filter(|(_, text)| *text == label.value)
        .map(|(iri, _)| &**iri)
        .collect();
    match Vec::from_iter(
        classes
            .into_iter()
            .filter(|&class| iris.contains(&*cx.symbols().name(class))),
    )[..]
    {
        [only] => Ok(only),
        [] => Err(cx
            .error(label.span, "no class has this label")
            .suggest(&label.value, labels().map(|(_, text)| text))),
        ref several => {
            let names = listed(several.iter().map(|&class| cx.names().pred(class)));
            Err(cx.error(
                label.span,
                format!("several classes have this label: {names}"),
            ))
        }
    }
}

/// The pairs of a hierarchy, or those of one class. They can be far more than the classes, so none is stored.
struct Subsumptions {
    hierarchy: Arc<Hierarchy>,
    around: Option<Pred>,
    spelling: Spelling,
}

impl Subsumptions {
    fn iter(&self) -> Box<dyn Iterator<Item = [Pred; 2]> + '_> {
        let Some(class) = self.around else {
            return Box::new(self.hierarchy.subsumptions());
        };
        let classes = self.hierarchy.classes.iter().copied();
        let below = classes.filter(move |&sub| {
            self.hierarchy.is_below(sub, class) && !self.hierarchy.is_unsatisfiable(sub)
        });
        let above = self.hierarchy.above(class).map(move |sup| [class, sup]);
        Box::new(above.chain(below.map(move |sub| [sub, class])))
    }

    fn count(&self) -> usize {
        match self.around {
            Some(_) => self.iter().count(),
            None => self.hierarchy.count_subsumptions(),
        }
    }
}

impl Serialize for Subsumptions {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let classes = &self.hierarchy.classes;
        let names = Vec::from_iter(classes.iter().map(|&it| self.spelling.names.pred(it)));
        let name = |class| classes.get_index_of(&class).map(|at| &names[at]);
        let pairs = self.iter().map(|pair| pair.map(name));
        self.spelling.stream(serializer, self.count(), pairs)
    }
}

#[derive(Serialize)]
struct Pairs {
    subsumptions: Subsumptions,
    unsatisfiable: List<Pred, String>,
}

/// The unsatisfiable classes, and the trees of the others: all of them, or those above and below one.
struct Trees {
    ontology: Arc<Ontology>,
    unsatisfiable: Vec<RootCause>,
    hierarchy: Arc<Hierarchy>,
    around: Option<Pred>,
}

impl Trees {
    fn outlines(&self, budget: &Budget) -> Limited<Vec<(&'static str, Outline)>> {
        Ok(match self.around {
            None => vec![("Classes", self.hierarchy.outline(budget)?)],
            Some(class) => {
                let both = self.hierarchy.outlines_around(class, budget)?;
                ["Above", "Below"].into_iter().zip(both).collect()
            }
        })
    }
}

/// `A ≡ B`.
pub fn equivalents(legend: &Legend<'_>, classes: &[Pred]) -> Line {
    classes[1..]
        .iter()
        .fold(legend.full(classes[0]), |line, &other| {
            line.and(" ≡ ").and(legend.full(other))
        })
}

/// The nodes of an outline in preorder, down to the depth `last`. A node is unfolded where it first appears.
fn walk<'o>(
    outline: &'o Outline,
    roots: &[usize],
    last: usize,
) -> impl Iterator<Item = (usize, usize, bool)> + use<'o> {
    let (mut stack, mut unfolded) = (
        Vec::from_iter(roots.iter().rev().map(|&root| (0, root))),
        Set::default(),
    );
    std::iter::from_fn(move || {
        let (depth, at) = stack.pop()?;
        let is_unfolded = depth < last && unfolded.insert(at);
        stack.extend(
            outline.nodes[at]
                .next
                .iter()
                .rev()
                .filter(|_| is_unfolded)
                .map(|&next| (depth + 1, next)),
        );
        Some((depth, at, is_unfolded))
    })
}

impl View for Trees {
    fn view(&self, page: &mut Page, names: &Names) {
        let legend = &Legend::new(names, [&*self.ontology]);
        if !self.unsatisfiable.is_empty() {
            page.heading("Unsatisfiable, each root cause with the classes that depend on it");
            page.tree(self.unsatisfiable.iter().flat_map(|cause| {
                let dependents = cause
                    .dependents
                    .iter()
                    .map(|&class| (1, legend.full(class)));
                [(0, equivalents(legend, &cause.classes))]
                    .into_iter()
                    .chain(dependents)
            }));
        }
        let outlines = match self.outlines(&page.cutoff.clock().with_grace()) {
            Ok(outlines) => outlines,
            Err(stop) => {
                let why = page.wording.stop(stop);
                return page.note(format!("The tree is left out, since {why}."));
            }
        };
        for (title, outline) in outlines
            .iter()
            .filter(|(_, outline)| !outline.roots.is_empty())
        {
            let rows = page.rows;
            let fits =
                |roots: &[usize], last: usize| walk(outline, roots, last).nth(rows).is_none();
            // Where not everything fits, the classes that stand alone are only counted.
            let is_whole = fits(&outline.roots, usize::MAX);
            let (roots, alone): (Vec<usize>, Vec<usize>) = outline
                .roots
                .iter()
                .partition(|&&root| is_whole || outline.nodes[root].reach > 0);
            let last = if is_whole {
                usize::MAX
            } else {
                (1..rows)
                    .take_while(|&last| fits(&roots, last))
                    .last()
                    .unwrap_or(0)
            };
            page.heading(*title);
            page.tree(walk(outline, &roots, last).map(|(depth, at, is_unfolded)| {
                let (node, line) = (
                    &outline.nodes[at],
                    equivalents(legend, &outline.nodes[at].classes),
                );
                match node.reach {
                    more if is_unfolded || more == 0 => (depth, line),
                    more => (
                        depth,
                        line.and(Line::faint(format!("  and {} more", thousands(more)))),
                    ),
                }
            }));
            if !alone.is_empty() {
                page.note(format!(
                    "… and {} with none above or below",
                    counted(alone.len(), "class")
                ));
            }
            if !is_whole {
                page.note("`around CLASS` shows a part of the tree, and `set rows all` the whole.");
            }
        }
    }
}

fn hierarchy<'a>(cx: &mut Context<'a>, it: &Classify<'a>) -> Result<Report> {
    let theory = cx.theory(&it.ontology)?;
    let ontology = theory.without_egds().clone();
    let around = it
        .around
        .as_ref()
        .map(|name| class(cx, name, &ontology))
        .transpose()?;
    let hierarchy = Arc::new(cx.reasoner().hierarchy(&theory, &cx.budget));
    if hierarchy.stop == Some(Stop::Interrupt) {
        return Err(Stop::Interrupt.into());
    }
    let is_near = |classes: &[Pred]| around.is_none_or(|class| classes.contains(&class));
    let subsumptions = Subsumptions {
        hierarchy: hierarchy.clone(),
        around,
        spelling: cx.spelling(),
    };
    let unsatisfiable = Vec::from_iter(hierarchy.unsatisfiable());
    let mut causes = hierarchy.root_causes(&unsatisfiable, &ontology);
    causes.retain(|cause| is_near(&cause.classes) || is_near(&cause.dependents));
    let count = subsumptions.count();
    let classes = counted(hierarchy.classes.len(), "class");
    let summary = format!(
        "{classes}, {} unsatisfiable; {}",
        thousands(unsatisfiable.len()),
        counted(count, "subsumption")
    );
    let pairs = Pairs {
        subsumptions,
        unsatisfiable: cx.list(unsatisfiable, |names, &class| names.pred(class)),
    };
    let trees = Trees {
        ontology: ontology.clone(),
        unsatisfiable: causes,
        hierarchy: hierarchy.clone(),
        around,
    };
    let report = Report::default()
        .text(summary)
        .showing(trees)
        .recording(pairs)
        .counting(count, true);
    let report = report.unless(
        hierarchy
            .stop
            .map(|stop| format!("there may be more, but {stop}")),
    );
    let title = format!("The hierarchy of {}", cx.operand_label(it.ontology.span));
    Ok(report.titled(title).under_all([&*ontology]))
}

/// A statement as its author wrote it, with labels. A rule or constraint has its number.
pub fn worded(legend: &Legend<'_>, statement: &Statement, ontology: &Ontology) -> Line {
    match &statement.wording {
        Wording::Axiom(text) => Line::logic(legend.axiom(text)),
        Wording::Fact(fact) => Line::logic(legend.facts([fact])),
        &Wording::Rule(at) => Line::faint(format!("{} ", at + 1))
            .and(Line::logic(legend.names.rule(&ontology.rules()[at]))),
        &Wording::Constraint(at) => Line::faint(format!("!{} ", at + 1)).and(Line::logic(
            legend.names.constraint(&ontology.constraints()[at]),
        )),
    }
}

/// A statement for a program: an axiom has its IRIs in full.
pub fn spelled(names: &Names, statement: &Statement, ontology: &Ontology) -> String {
    match &statement.wording {
        Wording::Axiom(text) => text.to_string(),
        Wording::Fact(fact) => names.facts(std::slice::from_ref(fact)),
        &Wording::Rule(at) => names.rule(&ontology.rules()[at]),
        &Wording::Constraint(at) => names.constraint(&ontology.constraints()[at]),
    }
}

#[derive(Serialize)]
pub struct Grounds {
    axioms: List<Statement, String>,
    #[serde(skip)]
    ontology: Arc<Ontology>,
}

impl Context<'_> {
    /// Some statements of an ontology, as the grounds of a verdict.
    pub fn grounds(&self, statements: Vec<Statement>, ontology: &Arc<Ontology>) -> Grounds {
        let source = ontology.clone();
        let axioms = self.list(statements, move |names, statement| {
            spelled(names, statement, &source)
        });
        Grounds {
            axioms,
            ontology: ontology.clone(),
        }
    }
}

impl View for Grounds {
    fn view(&self, page: &mut Page, names: &Names) {
        let legend = Legend::new(names, [&*self.ontology]);
        page.tree(
            self.axioms
                .iter()
                .map(|statement| (0, worded(&legend, statement, &self.ontology))),
        );
    }
}

/// `why ONTOLOGY CLASS [CLASS]`.
pub fn why<'a>(
    cx: &mut Context<'a>,
    expr: &ast::OntologyExpr<'a>,
    sub: &ClassName<'a>,
    sup: Option<&ClassName<'a>>,
) -> Result<Report> {
    let theory = cx.theory(expr)?;
    let ontology = theory.without_egds().clone();
    let (sub, sup) = (
        class(cx, sub, &ontology)?,
        sup.map(|sup| class(cx, sup, &ontology)).transpose()?,
    );
    let names = cx.names();
    let legend = Legend::new(&names, [&*ontology]);
    let (lower, claim) = (
        legend.short(sub),
        sup.map(|sup| format!("below {}", legend.short(sup))),
    );
    let (reason, statements) = match (cx.reasoner().justify(&theory, sub, sup, &cx.budget)?, claim)
    {
        (Justification::Neither(model), claim) => {
            let reason = claim.map_or(format!("{lower} is satisfiable"), |claim| {
                format!("{lower} is not {claim}")
            });
            let model = model.map(|model| Report::of(cx.folded(model, &ontology)));
            return Ok(Report::verdict(false, reason)
                .then(model.unwrap_or_default())
                .under_all([&*ontology]));
        }
        (Justification::Below(statements), claim) => (
            format!("{lower} is {}", claim.unwrap_or_default()),
            statements,
        ),
        (Justification::Unsatisfiable(statements), claim) => {
            let so = claim.map_or(String::new(), |claim| format!(", and so {claim}"));
            (format!("{lower} is unsatisfiable{so}"), statements)
        }
    };
    let reason = format!(
        "{reason}, by {}",
        counted(
            statements.len(),
            if ontology.notes.has_axioms() {
                "axiom"
            } else {
                "rule"
            }
        )
    );
    if !theory.live_egds(&[sub].into_iter().collect()).is_empty() {
        cx.remark("The egds are taken as given.");
    }
    let count = statements.len();
    Ok(Report::verdict(true, reason)
        .and(cx.grounds(statements, &ontology))
        .counting(count, true))
}
