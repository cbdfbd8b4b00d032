//! The facts and rules of a rule file.

use super::reader::{Conjunct, Reader};
use crate::error::{Result, brief};
use crate::logic::{Atom, Rule, Set, Term, Unifier};

#[derive(Default)]
struct Conjunction<'a> {
    atoms: Vec<Atom>,
    equalities: Vec<(&'a str, [Term; 2])>,
    /// Its variables and blank nodes as they are written.
    open_terms: Vec<&'a str>,
}

impl<'a> Reader<'a> {
    fn conjunction(&mut self) -> Result<Conjunction<'a>> {
        let mut all = Conjunction::default();
        loop {
            match self.conjunct()? {
                Conjunct::Atom(atom) => all.atoms.push(atom),
                Conjunct::Equality(span, sides) => all.equalities.push((span, sides)),
            }
            if !self.parser.scanner.sign(",") {
                all.open_terms = std::mem::take(&mut self.open_terms);
                return Ok(all);
            }
        }
    }

    pub fn statement(&mut self, label: Option<String>) -> Result<()> {
        self.parser.variables.clear();
        let mut head = self.conjunction()?;
        if let Some((span, _)) = head.equalities.first() {
            return Err(self.parser.error(span, "an equality stands only in a body"));
        }
        if !self.parser.scanner.sign(":-") {
            self.parser.scanner.require(".", "`,`, `:-` or `.`")?;
            if let Some(variable) = head.open_terms.iter().find(|span| !span.starts_with("_:")) {
                return Err(self.parser.error(variable, "a fact cannot hold a variable"));
            }
            for fact in &head.atoms {
                self.import.database.insert(fact);
            }
            return Ok(());
        }
        let mut body = self.conjunction()?;
        self.parser.scanner.require(".", "`,` or `.`")?;
        self.check_variables(&body.open_terms, &head.open_terms)?;
        if !body.equalities.is_empty() {
            self.substitute(&mut body, &mut head.atoms)?;
        }
        let tgd = self.parser.variables.tgd(body.atoms, head.atoms);
        self.import.rules.push(Rule {
            label: label.map(Into::into),
            ..Rule::new(tgd)
        });
        Ok(())
    }

    /// Replaces the terms that the body equates by one of them.
    fn substitute(&mut self, body: &mut Conjunction<'a>, head: &mut [Atom]) -> Result<()> {
        let mut unifier = Unifier::new(self.parser.variables.count());
        let mut is_possible = true;
        for &(_, [left, right]) in &body.equalities {
            is_possible &= unifier.unify(left, right);
        }
        for atom in body.atoms.iter_mut().chain(head) {
            *atom = unifier.apply(atom, 0);
        }
        let bound = self.parser.variables.occurring(&body.atoms);
        for &(span, [left, _]) in &body.equalities {
            if unifier.find(left).as_var().is_some_and(|var| !bound[var]) {
                return Err(self.parser.error(
                    span,
                    "neither side of this equality is in an atom of the body",
                ));
            }
        }
        if !is_possible {
            body.atoms = self.parser.never(&body.atoms);
        }
        Ok(())
    }

    fn check_variables(&self, in_body: &[&str], in_head: &[&str]) -> Result<()> {
        let universal = Set::from_iter(in_body.iter().filter_map(|span| span.strip_prefix('?')));
        let faults = in_body
            .iter()
            .map(|span| (span, false))
            .chain(in_head.iter().map(|span| (span, true)));
        for (span, is_in_head) in faults {
            let fault = match span.split_at(1) {
                _ if span.starts_with("_:") => "is a blank node, which stands only in a fact",
                ("!", _) if !is_in_head => "is existential, so it stands only in the head",
                ("!", name) if universal.contains(name) => "has the name of a variable of the body",
                ("?" | "_", name) if is_in_head && !universal.contains(name) => {
                    "is not in the body; an existential variable is written `!y`"
                }
                _ => continue,
            };
            return Err(self
                .parser
                .error(span, format!("`{}` {fault}", brief(span))));
        }
        Ok(())
    }
}
