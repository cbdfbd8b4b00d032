//! The warnings about variables that may not be what the user means.

use std::cmp::Reverse;

use super::{Checker, ast, quoted};
use crate::error::{Error, Result, brief};
use crate::logic::{OrderedSet, Set};

impl<'a> Checker<'a> {
    /// The warnings on all that was checked.
    pub fn doubts(&self) -> impl Iterator<Item = Error> + use<> {
        self.doubt.clone().into_iter().chain(self.mixed_case())
    }

    /// Drops the warning for variables in both cases, since one that knows the constant has been given.
    pub fn forget_cases(&mut self) {
        self.upper.clear();
    }

    /// The warning for variables in both cases. It points at the likeliest constant: the longest name in the rarer case.
    fn mixed_case(&self) -> Option<Error> {
        let longest = |names: &OrderedSet<&'a str>| {
            names
                .iter()
                .map(|&name| (names.len(), Reverse(name.chars().count()), name))
                .min_by_key(|key| key.1)
        };
        let (upper, lower) = (longest(&self.upper)?, longest(&self.lower)?);
        let (suspect, usual) = if (upper.0, upper.1) < (lower.0, lower.1) {
            (upper.2, self.lower[0])
        } else {
            (lower.2, self.upper[0])
        };
        let shown = brief(suspect);
        let warning = self.source.error(
            suspect,
            format!(
                "`{shown}` and `{}` are both variables, whatever their case",
                brief(usual)
            ),
        );
        Some(warning.hint(format!(
            "for the constant write {}; `?{shown}` is a variable without this warning",
            quoted(&shown)
        )))
    }

    /// Compares a rule's quantifiers with the variables of its body, and with those of its head alone.
    pub(super) fn check_quantifiers(
        &mut self,
        rule: &ast::Rule<'a>,
        universal: &[&'a str],
        invented: &[&'a str],
    ) -> Result<()> {
        let listed = Set::from_iter(
            rule.forall
                .iter()
                .map(|term| term.span.trim_start_matches('?')),
        );
        let is_listed = |span: &&&str| listed.contains(span.trim_start_matches('?'));
        if let Some(span) = invented.iter().find(is_listed) {
            let error = self.source.error(
                span,
                format!("`{}` is universal, but is not in the body", brief(span)),
            );
            return Err(error
                .hint("a tgd says nothing of every value: add an atom to the body that holds it"));
        }
        if self.doubt.is_some() {
            return Ok(());
        }
        let unsaid = invented
            .iter()
            .find(|&&span| span != "_")
            .filter(|_| rule.is_head_first && rule.exists.is_none());
        let free = universal
            .iter()
            .filter(|_| !listed.is_empty())
            .find(|span| !is_listed(span) && **span != "_");
        self.doubt = match (
            unsaid.map(|span| (span, brief(span))),
            free.map(|span| (span, brief(span))),
        ) {
            (Some((span, name)), _) => {
                let (message, bare) = (
                    format!("`{name}` is not in the body, so it is existential"),
                    name.trim_start_matches('?'),
                );
                let hint = format!(
                    "if that is meant, write `!{bare}`; for the constant write {}",
                    quoted(bare)
                );
                Some(self.source.error(span, message).hint(hint))
            }
            (_, Some((span, name))) => {
                let warning = self.source.error(
                    span,
                    format!("`{name}` has no quantifier, and is taken as universal"),
                );
                Some(warning.hint(format!("for the constant write {}", quoted(&name))))
            }
            _ => None,
        };
        Ok(())
    }
}
