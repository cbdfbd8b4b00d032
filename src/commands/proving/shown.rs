//! The proof under a verdict. Unless it is asked for, it is looked for only when the verdict is shown to someone.

use std::sync::OnceLock;

use super::chain::{Labels, Side, Telling};
use super::formulas::Formulas;
use crate::allowances::{self, Allowance};
use crate::budget::Budget;
use crate::commands::kit::*;
use crate::logic::{Pred, Symbols};
use crate::proof::check::Refusal;
use crate::proof::syntax::{self, Argument, Evidence, Link};
use crate::proof::{Case, Proved, Source, Thesis, cases, file};
use crate::reason::Witness;
use crate::report::{Block, Theorem};

/// The most rules of a side that a theorem spells out.
const STATED: usize = 16;

/// How much of a proof is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// The argument, if it is found quickly.
    Argument,
    /// The argument, and what the checker says.
    Checked,
    /// Also each case with its derivation.
    Cases,
}

/// Why a verdict has no proof.
#[derive(Clone, Copy)]
pub enum Lack {
    Egds,
    Constraints,
    Swrl,
    NotFound,
    Stopped(Stop),
}

impl std::fmt::Display for Lack {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Lack::Egds => f.write_str("proofs do not cover egds"),
            Lack::Constraints => f.write_str("proofs do not cover constraints"),
            Lack::Swrl => {
                f.write_str("proofs do not cover rules that fire on named individuals only")
            }
            Lack::NotFound => f.write_str("the search found none"),
            Lack::Stopped(stop) => stop.fmt(f),
        }
    }
}

/// Two OMQs with a verdict on them, of which the first may have more answers.
#[derive(Clone)]
pub struct Comparison {
    sides: [Resolved; 2],
    /// "left" and "right", in the order of the sides.
    places: [&'static str; 2],
    obstacle: Option<Lack>,
    symbols: Symbols,
}

impl Comparison {
    /// With `consistent`, the verdict is about the databases that violate no constraint.
    pub fn new(
        cx: &Context<'_>,
        sides: [&Resolved<OmqWithEgds>; 2],
        places: [&'static str; 2],
        consistent: bool,
    ) -> Comparison {
        let has_egds = sides.iter().any(|side| !side.omq.live_egds().is_empty());
        let has_constraints = sides
            .iter()
            .any(|side| side.omq.theory.counts().constraints > 0);
        let by_constraints = (consistent && has_constraints).then_some(Lack::Constraints);
        Comparison {
            sides: sides.map(Resolved::tgds),
            places,
            obstacle: has_egds.then_some(Lack::Egds).or(by_constraints),
            symbols: cx.symbols().clone(),
        }
    }

    /// Whether no proof can cover it.
    pub fn is_obstructed(&self) -> bool {
        self.obstacle.is_some()
    }

    pub(super) fn prove(
        &self,
        thesis: Thesis<'_>,
        allowance: Allowance,
        budget: &Budget,
    ) -> Result<Proved, Lack> {
        self.obstacle.map_or(Ok(()), Err)?;
        prove(
            self.sides.each_ref().map(|side| &side.omq),
            thesis,
            &self.symbols,
            allowance,
            budget,
        )
    }

    /// The report of the proof that the first side is contained in the second or, with a witness, that it is not.
    pub fn report(self, cx: &Context<'_>, witness: Option<&Witness>, depth: Depth) -> Report {
        let thesis = witness.map_or(Thesis::Contained, Thesis::NotContained);
        let shown = Shown {
            comparison: self,
            depth,
            found: OnceLock::new(),
        };
        if depth == Depth::Argument {
            return Report::shown(shown);
        }
        let found = shown
            .found
            .get_or_init(|| shown.find(thesis, allowances::PROOF, &cx.budget));
        let checked = found.is_ok().then_some(true);
        Report::shown(shown).and(Checked { checked })
    }

    /// The text of the proof's file and its report, if there is a proof.
    pub fn proved(self, cx: &Context<'_>, witness: Option<&Witness>) -> Option<(String, Report)> {
        let thesis = witness.map_or(Thesis::Contained, Thesis::NotContained);
        let mut shown = Shown {
            comparison: self,
            depth: Depth::Checked,
            found: OnceLock::new(),
        };
        let found = shown.find(thesis, allowances::PROOF, &cx.budget).ok()?;
        let text = file::write(found.proved.proof());
        shown.found = Ok(found).into();
        Some((text, Report::shown(shown)))
    }
}

pub(super) fn prove(
    sides: [&Omq; 2],
    thesis: Thesis<'_>,
    symbols: &Symbols,
    allowance: Allowance,
    budget: &Budget,
) -> Result<Proved, Lack> {
    let reads_names = |rule: &Rule| rule.body().iter().any(|atom| atom.pred == Pred::NAMED);
    if sides
        .iter()
        .any(|side| side.relevant_rules().iter().any(reads_names))
    {
        return Err(Lack::Swrl);
    }
    let rules = sides.iter().map(|side| side.ontology.rules().len()).sum();
    let found = budget.turn(allowance.of(rules), || {
        Proved::find(sides, thesis, symbols, budget)
    });
    found
        .map_err(Lack::Stopped)?
        .flatten()
        .ok_or(Lack::NotFound)
}

/// Whether the checker has accepted a proof; `None` if there is none.
#[derive(Serialize)]
struct Checked {
    checked: Option<bool>,
}

impl View for Checked {
    fn view(&self, page: &mut Page, _: &Names) {
        if self.checked.is_some() {
            page.note("The checker has accepted this proof; `export proof` writes it to a file.");
        }
    }
}

struct Found {
    proved: Proved,
    /// For each link.
    cases: Vec<Vec<Case>>,
}

impl Found {
    /// The links, and the side that they start from.
    fn links(&self) -> (&[Link], usize) {
        match &self.proved.proof().evidence {
            Evidence::Contained(links) | Evidence::Equivalent(links, _) => (links, 0),
            Evidence::NotContained(found) => (&found.links, 1),
        }
    }
}

struct Shown {
    comparison: Comparison,
    depth: Depth,
    found: OnceLock<Result<Found, Lack>>,
}

impl Shown {
    fn find(
        &self,
        thesis: Thesis<'_>,
        allowance: Allowance,
        budget: &Budget,
    ) -> Result<Found, Lack> {
        let mut found = Found {
            proved: self.comparison.prove(thesis, allowance, budget)?,
            cases: Vec::new(),
        };
        let problem = &found.proved.proof().problem;
        let (links, start) = found.links();
        let mut from = [&problem.left, &problem.right][start];
        let mut all = Vec::new();
        for link in links {
            let is_wanted =
                self.depth == Depth::Cases || matches!(link.argument, Argument::Invariant(_));
            let replayed = is_wanted.then(|| cases(&problem.schema, from, link, budget));
            all.push(match replayed.transpose() {
                Ok(cases) => cases.unwrap_or_default(),
                Err(Refusal::Stopped(stop)) => return Err(Lack::Stopped(stop)),
                Err(Refusal::Flaw(_)) => return Err(Lack::NotFound),
            });
            from = &link.to;
        }
        found.cases = all;
        Ok(found)
    }

    fn found(&self, page: &Page) -> &Result<Found, Lack> {
        let find = || {
            self.find(
                Thesis::Contained,
                allowances::SHOWN_PROOF,
                &page.cutoff.clock(),
            )
        };
        self.found.get_or_init(find)
    }

    fn side<'a>(&'a self, found: &'a Found, at: usize) -> Side<'a> {
        let problem = &found.proved.proof().problem;
        Side {
            place: self.comparison.places[at],
            query: &self.comparison.sides[at].query_name,
            program: [&problem.left, &problem.right][at],
            sources: &found.proved.dictionary().sources[at],
        }
    }

    /// Writes the proof, whose first paragraph begins with `opening`.
    fn write(&self, found: &Found, mut opening: Line, page: &mut Page, names: &Names) {
        let (links, start) = found.links();
        let other = Labels::new(self.side(found, 1 - start), std::iter::empty());
        let arrives =
            |link: &Link| start == 0 && link.to == *other.side.program && !link.to.is_empty();
        let arrives =
            |link: &Link| arrives(link) && matches!(link.argument, Argument::Invariant(_));
        let made = links
            .iter()
            .filter(|link| !arrives(link))
            .flat_map(|link| &link.to);
        let own = Labels::new(self.side(found, start), made.map(|rule| &**rule));
        let mut from = own.side.program;
        for (link, cases) in links.iter().zip(&found.cases) {
            let telling = Telling {
                proved: &found.proved,
                names,
                from,
                link,
                cases,
                own: &own,
                other: arrives(link).then_some(&other),
            };
            telling.tell(
                page,
                std::mem::take(&mut opening),
                self.depth == Depth::Cases,
            );
            from = &link.to;
        }
        let [own, other] = [own.side, other.side];
        match (&found.proved.proof().evidence, links.last()) {
            (Evidence::NotContained(example), _) => {
                let formulas = Formulas::new(names, found.proved.dictionary(), own.query);
                model(page, opening, formulas, own.place, example);
            }
            (_, Some(link)) if arrives(link) => {}
            _ if from.is_empty() => {
                page.text(opening.and(format!("So the {} side never has an answer.", own.place)));
            }
            (_, Some(_)) => page.text(format!(
                "The {} side has the query, and each rule that remains.",
                other.place
            )),
            (_, None) => page.text(opening.and(format!(
                "The {} side has the query and each rule of the {}.",
                other.place, own.place
            ))),
        }
    }

    fn databases(&self, names: &Names) -> Line {
        let schema = &self.comparison.sides[0].omq.schema;
        let lead = Line::from("On each database over ");
        if schema.len() > STATED {
            lead.and("the data schema")
        } else {
            lead.and(Line::logic(names.schema(schema)))
        }
    }

    /// The rules and the query of a side, or its name if they are many.
    fn state(&self, found: &Found, at: usize, page: &mut Page, names: &Names) {
        let side = self.side(found, at);
        let title = Line::logic(&self.comparison.sides[at].title);
        let lead = Line::from(format!("The {} side is ", side.place));
        if side.sources.len() > STATED {
            return page.text(lead.and(title).and("."));
        }
        page.text(lead.and("given by"));
        for source in side.sources {
            match source {
                Source::Rule(rule) => page.entry(
                    &format!("rule {}", rule.number),
                    Line::logic(names.tgd(rule)),
                ),
                Source::Disjunct(cq) => page.entry("query", Line::logic(names.cq(side.query, cq))),
            }
        }
    }
}

fn model(
    page: &mut Page,
    opening: Line,
    formulas: Formulas<'_>,
    place: &str,
    example: &syntax::Counterexample,
) {
    let now = if example.links.is_empty() { "" } else { " now" };
    let lead = format!("The {place} side{now} has a finite model without the answer: the database");
    if example.model.is_empty() {
        return page.text(opening.and(format!("{lead} itself.")));
    }
    page.text(opening.and(format!("{lead} with these facts.")));
    let rows = example.model.chunks(4);
    let total = rows.len();
    page.code(
        total,
        rows.map(|facts| joined(facts.iter().map(|fact| formulas.fact(fact)), " ")),
    );
}

impl View for Shown {
    fn view(&self, page: &mut Page, names: &Names) {
        match self.found(page) {
            Ok(found) => self.write(found, Line::strong("Proof.").and(" "), page, names),
            Err(Lack::NotFound) if self.depth == Depth::Argument => {
                page.note("This verdict has no proof: a short search found none, and `proof` after the command searches longer.");
            }
            Err(lack) => page.note(format!("This verdict has no proof: {lack}.")),
        }
    }

    fn theorem(&self, page: &mut Page, names: &Names) -> Option<Theorem> {
        let found = self.found(page).as_ref().ok()?;
        let Evidence::Contained(_) = found.proved.proof().evidence else {
            return None;
        };
        let [own, other] = self.comparison.places;
        // The second half of an equivalence follows the first, which has stated the sides.
        let lead = if own == "left" {
            (0..2).for_each(|at| self.state(found, at, page, names));
            self.databases(names)
        } else {
            "Conversely".into()
        };
        page.text(lead.and(format!(
            ", each answer of the {own} side is an answer of the {other}."
        )));
        let statement: Vec<Block> = std::mem::take(&mut page.blocks);
        self.write(found, Line::default(), page, names);
        Some(Theorem {
            statement,
            proof: std::mem::take(&mut page.blocks),
        })
    }
}
