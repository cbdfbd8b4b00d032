//! A model that the search has found, as a result.

use crate::commands::kit::*;
use crate::logic::{Pred, Set};
use crate::methods::tableau::{Element, Folded};
use crate::report::{Legend, Look, Node, Sketch, Stroke};

#[derive(Serialize)]
struct Spelled {
    names: Vec<String>,
    classes: Vec<String>,
    /// Each as its property, whether that is read backwards, and the place of its end.
    edges: Vec<(String, bool, usize)>,
}

/// A finite graph whose unfolding into a tree is a model.
#[derive(Serialize)]
pub struct FoldedModel {
    folded_model: List<usize, Spelled>,
    #[serde(skip)]
    model: Arc<Folded>,
    #[serde(skip)]
    ontology: Arc<Ontology>,
}

impl Context<'_> {
    pub fn folded(&self, model: Folded, ontology: &Arc<Ontology>) -> FoldedModel {
        let model = Arc::new(model);
        let source = model.clone();
        let spell = move |names: &Names, &at: &usize| {
            let element = &source.elements[at];
            Spelled {
                names: element
                    .constants
                    .iter()
                    .map(|&term| names.value(term))
                    .collect(),
                classes: element
                    .classes
                    .iter()
                    .map(|&class| names.pred(class))
                    .collect(),
                edges: element
                    .named_edges()
                    .map(|edge| (names.pred(edge.role.pred), edge.role.inverse, edge.to))
                    .collect(),
            }
        };
        FoldedModel {
            folded_model: self.list((0..model.elements.len()).collect(), spell),
            model,
            ontology: ontology.clone(),
        }
    }
}

impl FoldedModel {
    /// The classes of an element, without those that a rule puts above another of them.
    fn lowest(&self, element: &Element) -> Vec<Pred> {
        let is_implied = |class: Pred, by: &Set<Pred>| {
            let from_one = |rule: &Rule| matches!((rule.body(), rule.head()), ([sub], [sup]) if sub.args == sup.args && by.contains(&sub.pred));
            self.ontology.rules_for(class).any(from_one)
        };
        let mut earlier = Set::default();
        let classes = element.classes.iter().copied();
        classes
            .filter(|&class| !is_implied(class, &earlier) & earlier.insert(class))
            .collect()
    }

    /// What an element is called, and its classes.
    fn described(&self, at: usize, legend: &Legend<'_>) -> [String; 2] {
        let element = &self.model.elements[at];
        let name = match &element.constants[..] {
            [] => format!("e{}", at + 1),
            names => joined(names.iter().map(|&term| legend.names.term(term)), " = "),
        };
        let classes = joined(
            self.lowest(element)
                .into_iter()
                .map(|class| legend.short(class)),
            ", ",
        );
        [
            name,
            if element.is_value {
                "a value".to_owned()
            } else {
                classes
            },
        ]
    }
}

impl View for FoldedModel {
    fn view(&self, page: &mut Page, names: &Names) {
        let legend = Legend::new(names, [&*self.ontology]);
        page.text("In this model it fails at the first element:");
        let edges = |at: usize| {
            let edges = self.model.elements[at].named_edges().map(|edge| {
                let [end, _] = self.described(edge.to, &legend);
                format!(
                    "{}{} {end}",
                    legend.short(edge.role.pred),
                    if edge.role.inverse { "⁻" } else { "" }
                )
            });
            listed(edges)
        };
        page.table_of(
            &["element", "is", "has"],
            Vec::from_iter(0..self.model.elements.len()),
            |at| {
                let [name, classes] = self.described(at, &legend);
                row![
                    Line::logic(name),
                    Line::logic(classes),
                    Line::logic(edges(at))
                ]
            },
        );
        page.note("It is folded: an edge to an element without a name leads to a fresh copy of it. What inclusions give is not listed.");
    }

    fn picture(&self, names: &Names, limit: usize) -> Option<Picture> {
        let legend = Legend::new(names, [&*self.ontology]);
        let mut sketch = Sketch::new(limit);
        for (at, element) in self.model.elements.iter().enumerate() {
            let look = if element.is_root {
                Look::Shaded
            } else {
                Look::Dashed
            };
            sketch.node(at, || {
                Node::round(look, self.described(at, &legend)).marked(at == 0)
            });
        }
        for (at, element) in self.model.elements.iter().enumerate() {
            for edge in element.named_edges() {
                let [from, to] = if edge.role.inverse {
                    [edge.to, at]
                } else {
                    [at, edge.to]
                };
                sketch.edge(from, to, Stroke::Arrow, || legend.short(edge.role.pred));
            }
        }
        Some(sketch.finish("A model, folded".to_owned(), "The claim fails at the thick element. A dashed one stands for a fresh copy at each edge that leads down to it."))
    }
}
