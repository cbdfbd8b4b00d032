//! Names that could mean two things. Every identifier of a rule is a variable, but Prolog and many books write constants
//! so too. Where a text gives cause to think that it does, it is refused with both ways to say what is meant.
//!
//! A saved session is exempt, since it was printed from objects.

use std::cmp::Reverse;

use super::check::Variables;
use super::rules::IF;
use super::{Checker, ast, quoted};
use crate::error::{Error, Result, brief};
use crate::logic::{Headings, Set, Theory};

/// Whether a name has more to it than `x`, `y1` or `z'`.
pub fn is_word(name: &str) -> bool {
    name.chars().filter(|c| c.is_alphabetic()).nth(1).is_some()
}

fn is_upper(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

fn is_lower(name: &str) -> bool {
    name.starts_with(char::is_lowercase)
}

/// The variables that neither a mark nor one of the `declared` shows to be variables.
fn undeclared<'a, 't>(
    variables: &Variables<'a>,
    declared: impl Iterator<Item = &'t ast::Term<'t>>,
) -> Vec<&'a str> {
    let declared = Set::from_iter(declared.filter(|term| term.is_free()).map(ast::Term::name));
    let bare = variables.iter().filter(|&(&(name, binding), spelling)| {
        binding == 0 && !spelling.starts_with(['?', '_']) && !declared.contains(name)
    });
    bare.map(|(_, &spelling)| spelling).collect()
}

impl<'a> Checker<'a> {
    /// The variables of this statement that would be taken for constants, if a database had constants so spelled.
    pub fn unsure(&self) -> impl Iterator<Item = &'a str> + '_ {
        self.unsure.iter().copied()
    }

    /// The error for a name that could be a variable or a constant.
    pub fn ambiguous(&self, name: &str, cause: String) -> Error {
        let shown = brief(name);
        let hint = format!(
            "write {} for the constant, or `?{shown}` for a variable",
            quoted(&shown)
        );
        self.source.error(name, cause).hint(hint)
    }

    /// Refuses variables in both cases. It points at the likeliest constant: a word, or else one in the rarer case.
    fn check_cases(&self, names: &[&'a str]) -> Result<()> {
        let likeliest = |is_case: fn(&str) -> bool| {
            let in_case = || names.iter().copied().filter(move |name| is_case(name));
            let longest = in_case().min_by_key(|name| Reverse(name.chars().count()))?;
            Some(((!is_word(longest), in_case().count()), longest))
        };
        let Some((upper, lower)) = likeliest(is_upper).zip(likeliest(is_lower)) else {
            return Ok(());
        };
        let [(_, suspect), (_, usual)] = if upper.0 < lower.0 {
            [upper, lower]
        } else {
            [lower, upper]
        };
        let cause = format!(
            "`{}` may be meant as a constant, since `{}` is a variable in the other case",
            brief(suspect),
            brief(usual)
        );
        Err(self.ambiguous(suspect, cause))
    }

    pub(super) fn check_query_names(
        &mut self,
        query: &ast::Query<'a>,
        disjunct: &ast::Disjunct<'a>,
        variables: &Variables<'a>,
    ) -> Result<()> {
        if self.names.is_exact() {
            return Ok(());
        }
        let mut names = undeclared(variables, [].iter());
        self.check_cases(&names)?;
        if query.is_head_written {
            names = undeclared(variables, disjunct.head.iter());
            names.retain(|name| is_word(name));
        }
        self.unsure.extend(names);
        Ok(())
    }

    /// The first `universal` of the rule's `variables` are those of its body.
    pub(super) fn check_rule_names(
        &mut self,
        rule: &ast::Rule<'a>,
        variables: &Variables<'a>,
        universal: usize,
    ) -> Result<()> {
        let listed = Set::from_iter(rule.forall.iter().map(ast::Term::key));
        let mut invented = variables.iter().skip(universal);
        if let Some((_, span)) = invented.find(|(key, _)| listed.contains(key)) {
            let cause = format!("`{}` is universal, but is not in the body", brief(span));
            let hint = "a tgd says nothing of every value: add an atom to the body that holds it";
            return Err(self.source.error(span, cause).hint(hint));
        }
        if self.names.is_exact() {
            return Ok(());
        }
        let names = undeclared(
            variables,
            rule.forall.iter().chain(rule.exists.iter().flatten()),
        );
        if let Some(name) = names.first().filter(|_| !listed.is_empty()) {
            let cause = format!("`{}` has no quantifier, though others have", brief(name));
            let hint = format!(
                "give it one, or write {} for the constant",
                quoted(&brief(name))
            );
            return Err(self.source.error(name, cause).hint(hint));
        }
        self.check_cases(&names)?;
        // After `:-` a head's own variable is a slip in Datalog. After another arrow only a word is likely to be one.
        let is_slip = |name: &&&str| {
            variables.get_index_of(&(**name, 0)) >= Some(universal)
                && (rule.arrow == ":-" || is_word(name))
        };
        if IF.contains(&rule.arrow)
            && let Some(name) = names.iter().find(is_slip)
        {
            let shown = brief(name);
            let error = self.source.error(
                name,
                format!("`{shown}` is in the head, but not in the body"),
            );
            return Err(error.hint(format!(
                "write {} for the constant, or `!{shown}` for some value that exists",
                quoted(&shown)
            )));
        }
        self.unsure
            .extend(names.into_iter().filter(|name| is_word(name)));
        Ok(())
    }

    /// Refuses a block that has the variables of Prolog in one rule, and what would be its constants in another.
    pub(super) fn check_program(&self, clauses: &[ast::Clause<'a>]) -> Result<()> {
        let bare = || {
            let rules = clauses.iter().filter_map(|clause| match clause {
                ast::Clause::Rule(rule) if rule.arrow == ":-" => Some(rule),
                _ => None,
            });
            let terms = rules
                .flat_map(|rule| &rule.body)
                .flat_map(|atom| &atom.args);
            terms
                .filter(|term| matches!(term.kind, ast::TermKind::Bare))
                .map(|term| term.span)
        };
        let upper = bare().find(|name| is_upper(name));
        let word =
            bare().find(|name| is_lower(name) && is_word(name) && self.unsure.contains(name));
        self.check_cases(&Vec::from_iter(upper.into_iter().chain(word)))
    }

    /// Refuses `A -> B` where `A` or `B` is an attribute: a book means a functional dependency, and not 0-ary atoms.
    pub(super) fn check_attributes(
        &self,
        rule: &ast::Rule<'a>,
        headings: &Headings,
        earlier: &Theory,
    ) -> Result<()> {
        let head = rule.head.as_deref().unwrap_or_default();
        let atoms = || rule.body.iter().chain(head);
        if self.names.is_exact() || atoms().any(|atom| atom.span != atom.pred.span) {
            return Ok(());
        }
        let is_among = |name: &str, attributes: &[Box<str>]| {
            let has = |name: &str| attributes.iter().any(|attribute| **attribute == *name);
            has(name) || name.split_inclusive(|_| true).all(has)
        };
        let own = headings
            .iter()
            .map(|(&pred, attributes)| (pred, attributes.clone()));
        let relations = own.chain(earlier.relations()).chain(self.names.relations());
        for (relation, attributes) in relations {
            self.pace(attributes.len())?;
            let Some(atom) = atoms().find(|atom| is_among(atom.span, &attributes)) else {
                continue;
            };
            let relation = self.names.pred(relation);
            let name = brief(atom.span);
            let [from, to] = [&rule.body[..], head]
                .map(|side| brief(&Vec::from_iter(side.iter().map(|atom| atom.span)).join(", ")));
            let cause = format!(
                "`{name}` would be a 0-ary atom here, but is spelled as attributes of `{relation}`"
            );
            return Err(self.source.error(atom.span, cause).hint(format!(
                "write `fd {relation}: {from} -> {to}.` for the dependency, or `{name}()` for the atom"
            )));
        }
        Ok(())
    }
}
