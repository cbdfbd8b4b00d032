//! From the clauses of a block to a checked ontology.

use super::ast::{self, Clause};
use super::check::{Variables, var_names};
use super::shorthand::ShorthandRule;
use super::{Checker, quoted};
use crate::error::{Result, brief};
use crate::logic::{
    Constraint, Cq, Dependency, Egd, Headings, Note, Notes, Ontology, Rule, Set, Term, Tgd, Theory,
};

impl<'a> Checker<'a> {
    /// The sides of an equality, whose variables are among the first `universal`.
    fn equality(
        &mut self,
        sides: &ast::Equality<'a>,
        variables: &mut Variables<'a>,
        universal: usize,
    ) -> Result<[Term; 2]> {
        let mut check = |side: &ast::Term<'a>| match self.term(side, variables)? {
            term if term.as_var().is_none_or(|var| var < universal) => Ok(term),
            _ => {
                let name = brief(side.span);
                let error = self.source.error(
                    side.span,
                    format!("`{name}` is in an equality, but not in the body"),
                );
                Err(error.hint(format!("for the constant write {}", quoted(&name))))
            }
        };
        Ok([check(&sides[0])?, check(&sides[1])?])
    }

    /// `translated` has the dependencies of each axiom among the clauses, and `notes` is about those.
    pub fn ontology(
        &mut self,
        written: &[Clause<'a>],
        translated: Vec<Vec<Dependency>>,
        mut notes: Notes,
        earlier: &Theory,
    ) -> Result<Theory> {
        let mut translated = translated.into_iter();
        let (mut rules, mut constraints, mut egds) = (Vec::new(), Vec::new(), Vec::new());
        let mut headings = Headings::default();
        for clause in written {
            if let Clause::Shorthand(shorthand) = clause {
                self.declare(shorthand, &mut headings)?;
            }
        }
        for clause in written {
            if let Clause::Shorthand(shorthand) = clause {
                match self.expand(shorthand, &mut headings, earlier)? {
                    Some(ShorthandRule::Rule(rule)) => rules.push(rule),
                    Some(ShorthandRule::Egd(egd)) => egds.push(egd),
                    None => {}
                }
            }
            if let Clause::Axiom(axiom) = clause {
                let made = Ontology::of_dependencies(translated.next().unwrap_or_default());
                let label = || axiom.label.as_deref().map(Into::into);
                rules.extend(made.rules().iter().map(|rule| Rule {
                    label: label(),
                    ..rule.clone()
                }));
                constraints.extend(made.constraints().iter().map(|it| Constraint {
                    label: label(),
                    ..it.clone()
                }));
            }
            let Clause::Rule(rule) = clause else { continue };
            self.check_attributes(rule, &headings, earlier)?;
            let mut variables = Variables::default();
            let body = self.atoms(&rule.body, &mut variables)?;
            let universal = variables.len();
            let head = rule
                .head
                .as_ref()
                .map(|head| self.atoms(head, &mut variables))
                .transpose()?;
            let equalities = rule
                .equalities
                .iter()
                .map(|sides| self.equality(sides, &mut variables, universal));
            let equalities = equalities.collect::<Result<Vec<_>>>()?;
            if let Some(listed) = &rule.exists {
                self.check_exists(listed, &variables, universal)?;
            }
            self.check_rule_names(rule, &variables, universal)?;
            let (label, names) = (rule.label.as_deref().map(Into::into), var_names(&variables));
            if !equalities.is_empty() {
                egds.push(
                    Egd::named(body.clone(), equalities, &names).labelled(Option::clone(&label)),
                );
            }
            match head {
                Some(head) if head.is_empty() => {}
                Some(head) => rules.push(Rule {
                    label,
                    ..Rule::new(Tgd::named(body, head, &names))
                }),
                None => constraints.push(Constraint {
                    label,
                    body: Cq::named([], body, &names),
                }),
            }
        }
        self.check_program(written)?;
        let ontology = Ontology::new(rules, constraints);
        for clause in written {
            let Clause::Note { span, key, text } = clause else {
                continue;
            };
            let word = Note::WORDS
                .into_iter()
                .find(|word| word == span)
                .unwrap_or_default();
            let note = Note {
                word,
                key: key.to_string(),
                text: text.to_string(),
            };
            if !notes.restore(note, &ontology, &mut self.names.symbols().write()) {
                return Err(self.source.error(
                    span,
                    "this note does not fit the ontology that it stands in",
                ));
            }
        }
        Ok(Theory::new(ontology.with_notes(notes), egds, headings))
    }

    /// `exists` must list exactly the head's variables that are not in the body.
    fn check_exists(
        &self,
        listed: &[ast::Term<'a>],
        variables: &Variables<'a>,
        universal: usize,
    ) -> Result<()> {
        let mut seen = Set::default();
        for term in listed {
            let fault = match variables.get_index_of(&term.key()) {
                None if listed
                    .iter()
                    .filter(|other| other.name() == term.name())
                    .count()
                    > 1 =>
                {
                    "is listed twice"
                }
                None => "is not in the head",
                Some(var) if var < universal => "is in the body, so it is not existential",
                Some(var) => {
                    seen.insert(var);
                    continue;
                }
            };
            return Err(self
                .source
                .error(term.span, format!("`{}` {fault}", brief(term.span))));
        }
        match (universal..variables.len())
            .find(|var| !seen.contains(var))
            .map(|var| variables[var])
        {
            None => Ok(()),
            Some(span) => {
                let name = brief(span);
                let error = self.source.error(
                    span,
                    format!("`{name}` is neither in the body nor listed after `exists`"),
                );
                Err(error.hint(format!(
                    "list it, or write {} for the constant",
                    quoted(&name)
                )))
            }
        }
    }
}
