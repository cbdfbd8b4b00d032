//! What an exercise can ask for.

use std::sync::Arc;

use super::seal::sealed;
use crate::engine::Instance;
use crate::generate::Class;
use crate::logic::{Atom, Cq, Omq, OmqWithEgds, Ontology, Term, Theory, Ucq};
use crate::methods::chase::Variant;
use crate::report::joined;
use crate::session::{Saver, Value, Vocabulary};
use crate::syntax::Names;

/// What has a core, and can be at either end of a homomorphism.
#[derive(Clone)]
pub enum Atoms {
    Query(Arc<Ucq>),
    Database(Arc<Instance>),
}

/// What is asked for. It is fixed when the exercise is set.
#[derive(Clone)]
pub enum Task {
    /// The certain answers.
    Answers(OmqWithEgds, Arc<Instance>),
    /// The result of one variant of the chase, or else any finite universal model.
    Chase(Arc<Theory>, Arc<Instance>, Option<Variant>),
    Core(Atoms),
    /// A query at either end is one CQ.
    Homomorphism(Atoms, Atoms),
    /// Those of these classes that the rules are in.
    Classes(Arc<Ontology>, Vec<Class>),
    /// A dependency that follows from the rules, and from no one of them alone.
    Implied(Arc<Theory>),
    /// Yes or no.
    Whether(bool),
    /// A database on which the first OMQ has an answer that the second lacks.
    Witness(Omq, Omq),
    /// A UCQ over the data schema that is equivalent to the OMQ.
    Rewriting(Omq),
    /// Rules of a class that can stand in for the OMQ's.
    RulesFor(Omq, Class),
    /// Rules of a class that are logically equivalent to these.
    Rules(Arc<Theory>, Class),
}

impl Atoms {
    pub(super) fn value(&self) -> &dyn Value {
        match self {
            Atoms::Query(query) => &**query,
            Atoms::Database(database) => &**database,
        }
    }

    pub(super) fn saved(&self, saver: &Saver) -> String {
        match self {
            Atoms::Query(query) => saver.query("q", query),
            Atoms::Database(database) => saver.database(database),
        }
    }

    /// The first CQ of a query.
    pub fn cq(&self) -> Option<&Cq> {
        if let Atoms::Query(query) = self {
            query.disjuncts().first()
        } else {
            None
        }
    }

    /// The facts, or the atoms of all disjuncts.
    pub(super) fn all(&self) -> Vec<Atom> {
        match self {
            Atoms::Query(query) => query.atoms().cloned().collect(),
            Atoms::Database(database) => database.facts().collect(),
        }
    }

    /// The names of the variables of [`Atoms::cq`].
    pub fn vars(&self) -> Vec<String> {
        self.cq()
            .map(|cq| cq.names().spelled(cq.var_count()))
            .unwrap_or_default()
    }

    /// A term as it is typed here.
    pub(super) fn term(&self, names: &Names, term: Term) -> String {
        if self.cq().is_some() {
            names.term_in(term, &self.vars())
        } else {
            names.term(term)
        }
    }

    pub(super) fn atom(&self, names: &Names, atom: &Atom) -> String {
        if self.cq().is_some() {
            names.atom(atom, &self.vars())
        } else {
            names.fact(atom)
        }
    }
}

impl Task {
    /// The word for it in an `exercise` statement.
    pub fn word(&self) -> &'static str {
        match self {
            Task::Answers(..) => "answers",
            Task::Chase(..) => "chase",
            Task::Core(_) => "core",
            Task::Homomorphism(..) => "hom",
            Task::Classes(..) => "classes",
            Task::Implied(_) => "implied",
            Task::Whether(_) => "whether",
            Task::Witness(..) => "witness",
            Task::Rewriting(_) => "rewriting",
            Task::RulesFor(..) | Task::Rules(..) => "ontology",
        }
    }

    /// The operand that an answer takes.
    pub fn form(&self) -> &'static str {
        match self {
            Task::Answers(omq, _) if omq.query.arity() == 1 => "{ VALUE, VALUE }",
            Task::Answers(omq, _) if omq.query.arity() > 1 => "{ (VALUE, …), (VALUE, …) }",
            Task::Answers(..) | Task::Whether(_) => "yes|no",
            Task::Chase(..) | Task::Core(Atoms::Database(_)) | Task::Witness(..) => "{ FACTS }",
            Task::Core(Atoms::Query(_)) => "{ q(x) :- ATOMS }",
            Task::Homomorphism(Atoms::Query(_), _) => "{ x -> TERM, y -> TERM }",
            Task::Homomorphism(..) => "{ _:1 -> TERM, _:2 -> TERM }",
            Task::Classes(..) => "{ CLASS, CLASS }",
            Task::Implied(_) => "{ RULE }",
            Task::Rewriting(_) => "{ q(x) :- ATOMS | ATOMS }",
            Task::RulesFor(..) | Task::Rules(..) => "{ RULES }",
        }
    }

    /// The symbols of the objects that it is about.
    pub fn vocabulary(&self) -> Vocabulary<'_> {
        fn of<'v>(all: Vocabulary<'v>, omq: &'v Omq) -> Vocabulary<'v> {
            all.and(&*omq.schema)
                .and_rules(&omq.ontology)
                .and(&*omq.query)
        }
        let none = Vocabulary::default();
        match self {
            Task::Answers(omq, database) => none
                .and(&*omq.schema)
                .and(&*omq.theory)
                .and(&*omq.query)
                .and(&**database),
            Task::Chase(rules, database, _) => none.and(&**rules).and(&**database),
            Task::Core(atoms) => none.and(atoms.value()),
            Task::Homomorphism(from, to) => none.and(from.value()).and(to.value()),
            Task::Classes(rules, _) => none.and_rules(rules),
            Task::Implied(rules) | Task::Rules(rules, _) => none.and(&**rules),
            Task::Whether(_) => none,
            Task::Witness(left, right) => of(of(none, left), right),
            Task::Rewriting(omq) | Task::RulesFor(omq, _) => of(none, omq),
        }
    }

    /// As an `exercise` statement sets it.
    pub(super) fn saved(&self, question: &str, saver: &Saver) -> String {
        let class = |class: &Class| {
            if *class == Class::Any {
                String::new()
            } else {
                format!(" {}", class.name())
            }
        };
        let operands = match self {
            Task::Answers(omq, database) => format!(
                "{} {}",
                saver.omq_with_egds("q", omq),
                saver.database(database)
            ),
            Task::Chase(rules, database, variant) => {
                let variant = variant
                    .map(|variant| format!(" {variant}"))
                    .unwrap_or_default();
                format!(
                    "({}, {}){variant}",
                    saver.theory(rules),
                    saver.database(database)
                )
            }
            Task::Core(atoms) => atoms.saved(saver),
            Task::Homomorphism(from, to) => format!("{} {}", from.saved(saver), to.saved(saver)),
            Task::Classes(rules, among) => {
                format!(
                    "{} among {}",
                    saver.ontology(rules),
                    joined(among.iter().map(|class| class.name()), ", ")
                )
            }
            Task::Implied(rules) => saver.theory(rules),
            Task::Whether(holds) => format!("sealed \"{}\"", sealed(*holds, question)),
            Task::Witness(left, right) => {
                format!("{} {}", saver.omq("q", left), saver.omq("q", right))
            }
            Task::Rewriting(omq) => saver.omq("q", omq),
            Task::RulesFor(omq, wanted) => format!("for {}{}", saver.omq("q", omq), class(wanted)),
            Task::Rules(rules, wanted) => saver.theory(rules) + &class(wanted),
        };
        format!("{} {operands}", self.word())
    }
}
