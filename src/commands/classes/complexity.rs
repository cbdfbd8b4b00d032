//! The paper's tables of complexity.

use super::members;
use crate::commands::kit::*;
use crate::methods::classify::{Class, Classes, containment_complexity, witness_bound};

commands! {
    /// print the paper's complexity results
    ///
    /// The first table is the paper's Table 1, and the second has what it states for two different classes. Given two
    /// OMQs, it marks the cell for containment of the first in the second.
    ///
    ///     complexity Q u
    "complexity" {
        Tables() => |_, _| Ok(Report::of(Results::marking(None)));
        OfPair(left: OMQ, right: OMQ) => of_pair;
    }
}

#[derive(Serialize)]
struct Cell {
    pair: [String; 2],
    any_arity: &'static str,
    bounded_arity: &'static str,
}

#[derive(Serialize)]
struct Results {
    results: Vec<Cell>,
    #[serde(skip)]
    marked: Option<(Class, Class)>,
}

fn pairs() -> impl Iterator<Item = (Class, Class)> {
    Class::ALL
        .into_iter()
        .flat_map(|left| Class::ALL.map(|right| (left, right)))
}

impl Results {
    fn marking(marked: Option<(Class, Class)>) -> Results {
        let cell = |(left, right): (Class, Class)| {
            let [any_arity, bounded_arity] = left.containment(right);
            Cell {
                pair: [left, right].map(|class| class.to_string().replace('-', "_")),
                any_arity,
                bounded_arity,
            }
        };
        Results {
            results: pairs().map(cell).collect(),
            marked,
        }
    }
}

impl View for Results {
    fn view(&self, page: &mut Page, _: &Names) {
        let row = |left: Class, right: Class, title: String| match (
            left.containment(right),
            self.marked == Some((left, right)),
        ) {
            ([any, bounded], true) => [&format!("▶ {title}"), any, bounded]
                .map(Line::strong)
                .to_vec(),
            ([any, bounded], false) => row![title, any, bounded],
        };
        page.heading("Containment within a class (Table 1)");
        let rows = Class::ALL.into_iter().flat_map(|class| {
            let [any, bounded] = class.evaluation();
            [
                row(class, class, class.to_string()),
                ["(evaluation)", any, bounded].map(Line::faint).to_vec(),
            ]
        });
        page.table(&["class", "any arity", "bounded arity"], 8, rows);
        page.heading("Containment across classes (section 6)");
        let rows = pairs()
            .filter(|(left, right)| left != right)
            .map(|(left, right)| row(left, right, format!("{left} in {right}")));
        page.table(&["pair", "any arity", "bounded arity"], 12, rows);
        page.note(
            "Where a cell says only \"decidable\", the paper leaves the exact bound to the reader.",
        );
    }
}

#[derive(Serialize)]
struct Placed {
    complexity: String,
    /// The title and the classes of each side, and the bound on a witness.
    #[serde(skip)]
    of: ([(String, Classes); 2], Option<String>),
}

impl View for Placed {
    fn view(&self, page: &mut Page, _: &Names) {
        for (side, (title, classes)) in ["left", "right"].into_iter().zip(&self.of.0) {
            page.entry(
                side,
                Line::logic(title).and(format!(": {}", members(*classes))),
            );
        }
        page.entry("containment", &*self.complexity);
        self.of
            .1
            .iter()
            .for_each(|bound| page.entry("witness bound", &**bound));
    }
}

fn of_pair<'a>(cx: &mut Context<'a>, it: &OfPair<'a>) -> Result<Report> {
    let (left, right) = cx.omq_pair(&it.left, &it.right)?;
    let [from, to] = [&left, &right].map(|side| Classes::of(side.omq.ontology.rules()));
    let of = (
        [(left.title, from), (right.title, to)],
        witness_bound(&left.omq, from).map(|bound| bound.to_string()),
    );
    let is_plain = left.omq.ontology.rules().is_empty() && right.omq.ontology.rules().is_empty();
    let (pair, complexity) = match is_plain {
        true => (None, crate::methods::classify::PLAIN_CONTAINMENT.to_owned()),
        false => (Class::pair(from, to), containment_complexity(from, to)),
    };
    Ok(Report::of(Results::marking(pair)).and(Placed { complexity, of }))
}
