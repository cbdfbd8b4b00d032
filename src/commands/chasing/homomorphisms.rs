//! Homomorphisms as a result shows them.

use crate::commands::kit::*;
use crate::logic::OrderedMap;
use crate::reason;

/// From term to term, as they are typed.
pub type TermMap = OrderedMap<String, String>;

#[derive(Default, Serialize)]
pub struct Homomorphisms {
    mappings: Vec<TermMap>,
    /// Between queries, the two CQs of each mapping.
    #[serde(skip)]
    ends: Vec<[String; 2]>,
}

impl Homomorphisms {
    /// Those between the disjuncts of two queries with these names.
    pub fn between(
        names: &Names,
        found: &[reason::Mapping],
        [from_name, to_name]: [&str; 2],
    ) -> Homomorphisms {
        let mut all = Homomorphisms::default();
        for reason::Mapping { from, to, images } in found {
            let vars = to.names().spelled(to.var_count());
            all.mappings
                .push(mapping(from, images, |term| names.term_in(term, &vars)));
            all.ends
                .push([names.cq(from_name, from), names.cq(to_name, to)]);
        }
        all
    }
}

impl View for Homomorphisms {
    fn view(&self, page: &mut Page, _: &Names) {
        if let ([only], []) = (&self.mappings[..], &self.ends[..]) {
            return page.table_of(&["term", "image"], only, |(from, to)| {
                row![Line::logic(from), Line::logic(to)]
            });
        }
        page.table_of(
            &["from", "to", "homomorphism"],
            self.ends.iter().zip(&self.mappings),
            |([from, to], mapping)| {
                let pairs = joined(
                    mapping.iter().map(|(from, to)| format!("{from}↦{to}")),
                    ", ",
                );
                row![
                    Line::logic(from),
                    Line::logic(to),
                    Line::logic_or(pairs, "nothing has to move")
                ]
            },
        );
    }
}

pub fn mapping(cq: &Cq, images: &[Term], show: impl Fn(Term) -> String) -> TermMap {
    cq.names()
        .spelled(cq.var_count())
        .into_iter()
        .zip(images.iter().map(|&image| show(image)))
        .collect()
}

pub fn shown(mapping: TermMap) -> Homomorphisms {
    Homomorphisms {
        mappings: vec![mapping],
        ends: Vec::new(),
    }
}
