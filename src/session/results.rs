//! The results that several commands share.

use std::sync::Arc;

use serde::{Serialize, Serializer};

use super::{Context, Resolved};
use crate::engine::Instance;
use crate::logic::{Atom, Egd, Ontology, Rule, Term, Ucq, is_import};
use crate::report::{Block, Line, List, Page, Report, Spelling, Style, View, counted};
use crate::syntax::Names;

/// A term or a predicate in JSON. A constant is a string, and so a null is not.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Symbol {
    Name(String),
    Null { null: usize },
}

impl Symbol {
    pub fn of(names: &Names, term: Term) -> Symbol {
        if term.is_const() {
            Symbol::Name(names.value(term))
        } else {
            Symbol::Null { null: term.index() }
        }
    }

    /// `["R", "a", "b"]`.
    pub fn fact(names: &Names, fact: &Atom) -> Vec<Symbol> {
        let args = fact.args.iter().map(|&term| Symbol::of(names, term));
        [Symbol::Name(names.pred(fact.pred))]
            .into_iter()
            .chain(args)
            .collect()
    }
}

#[derive(Serialize)]
pub struct NumberedRule {
    pub number: usize,
    pub label: Option<String>,
    pub text: String,
}

impl NumberedRule {
    pub fn of(names: &Names, rule: &Rule) -> NumberedRule {
        NumberedRule {
            number: rule.number,
            label: rule.label.as_deref().map(Into::into),
            text: names.tgd(rule),
        }
    }

    pub fn of_egd(names: &Names, egd: &Egd) -> NumberedRule {
        NumberedRule {
            number: egd.number,
            label: egd.label.as_deref().map(Into::into),
            text: names.bare_egd(egd),
        }
    }
}

/// A value that is spelled as JSON only when it is written.
pub struct Spelled<T>(pub T, pub Spelling);

impl Serialize for Spelled<Instance> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Spelled(facts, spelling) = self;
        spelling.stream(
            serializer,
            facts.len(),
            facts
                .facts()
                .map(|fact| Symbol::fact(&spelling.names, &fact)),
        )
    }
}

impl Serialize for Spelled<(String, Arc<Ucq>)> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Spelled((name, ucq), spelling) = self;
        spelling.stream(
            serializer,
            ucq.disjuncts().len(),
            ucq.disjuncts().iter().map(|cq| spelling.names.cq(name, cq)),
        )
    }
}

#[derive(Serialize)]
pub struct Facts {
    instance: Spelled<Instance>,
}

impl View for Facts {
    fn view(&self, page: &mut Page, names: &Names) {
        page.facts(names, &self.instance.0);
    }
}

/// A union of CQs under a name.
#[derive(Serialize)]
pub struct Union {
    ucq: Spelled<(String, Arc<Ucq>)>,
}

impl View for Union {
    fn view(&self, page: &mut Page, names: &Names) {
        let (name, ucq) = &self.ucq.0;
        page.union(names, name, ucq);
        page.labels_in(
            names,
            ucq.disjuncts()
                .iter()
                .take(page.rows)
                .flat_map(|cq| cq.body()),
        );
    }
}

/// The OMQ that a result is about.
#[derive(Serialize)]
pub struct Subject {
    pub omq: String,
}

/// What a result has to say of the axioms that are no tgds.
#[derive(Serialize)]
struct LeftOut {
    left_out: usize,
    /// Whether the result is about the tgds alone, and those are not all there is.
    tgds_only: bool,
    #[serde(skip)]
    others: usize,
    #[serde(skip)]
    imports: usize,
}

impl LeftOut {
    fn of<'o>(
        ontologies: impl IntoIterator<Item = &'o Ontology>,
        is_whole: bool,
    ) -> Option<LeftOut> {
        let counts = ontologies.into_iter().map(|ontology| {
            let all = &ontology.notes.left_out;
            let imports = all.iter().filter(|(kind, _)| is_import(kind)).count();
            let heeded = if is_whole {
                ontology.notes.beyond_rules().count()
            } else {
                0
            };
            let others = all.len() - imports - heeded;
            LeftOut {
                left_out: all.len(),
                tgds_only: others > 0,
                others,
                imports,
            }
        });
        counts
            .max_by_key(|it| (it.others, it.left_out))
            .filter(|it| it.left_out > 0)
    }
}

impl View for LeftOut {
    fn view(&self, page: &mut Page, _: &Names) {
        if self.tgds_only {
            let caveat = format!(
                "for the tgds alone, without {}",
                counted(self.others, "other axiom")
            );
            match page
                .blocks
                .iter_mut()
                .find(|block| matches!(block, Block::Text(_)))
            {
                Some(Block::Text(verdict)) => {
                    *verdict = verdict
                        .clone()
                        .and(Line::styled(Style::Unsure, format!(" ({caveat})")))
                }
                _ => page.note(format!("This is {caveat}.")),
            }
        }
        if self.imports > 0 {
            page.note(format!(
                "This is about the files that were read, without {}.",
                counted(self.imports, "import")
            ));
        }
    }
}

impl Report {
    /// Ends a report that is about one OMQ.
    pub fn about(self, subject: &Resolved) -> Report {
        self.recording(Subject {
            omq: subject.title.clone(),
        })
        .under([&*subject.omq.ontology])
    }

    /// Ends a report that rests on the tgds of some ontologies.
    pub fn under<'o>(self, ontologies: impl IntoIterator<Item = &'o Ontology>) -> Report {
        LeftOut::of(ontologies, false)
            .into_iter()
            .fold(self, Report::and)
    }

    /// Ends a report that rests on all the axioms of some ontologies.
    pub fn under_all<'o>(self, ontologies: impl IntoIterator<Item = &'o Ontology>) -> Report {
        LeftOut::of(ontologies, true)
            .into_iter()
            .fold(self, Report::and)
    }
}

impl Context<'_> {
    pub fn spelling(&self) -> Spelling {
        Spelling {
            names: self.names(),
            cutoff: self.cutoff.clone(),
        }
    }

    pub fn list<I, T>(
        &self,
        items: Vec<I>,
        spell: impl Fn(&Names, &I) -> T + Send + Sync + 'static,
    ) -> List<I, T> {
        List::new(self.spelling(), items, spell)
    }

    pub fn facts(&self, facts: &Instance) -> Facts {
        Facts {
            instance: Spelled(facts.clone(), self.spelling()),
        }
    }

    /// A union with its count. It is `complete` unless a budget cut it short.
    pub fn union(&self, name: &str, ucq: &Arc<Ucq>, complete: bool) -> Report {
        let union = Union {
            ucq: Spelled((name.to_owned(), ucq.clone()), self.spelling()),
        };
        Report::of(union).counting(ucq.disjuncts().len(), complete)
    }
}
