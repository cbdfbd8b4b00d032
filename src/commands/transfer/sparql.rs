//! Queries in SPARQL, typed or from a file.

use crate::commands::kit::*;
use crate::error::Source;
use crate::formats::sparql::{self, Resolver};
use crate::logic::{ConstKind, Pred, Set, local_name};
use crate::syntax::Scope;

commands! {
    /// name a query written in SPARQL
    ///
    /// It takes SELECT and ASK over triple patterns, UNION, and a FILTER that equates variables with constants.
    /// `?x a :C` is the atom `C(x)`, and `?x :p ?y` is `p(x,y)`. Unless the query declares the prefix `:`, such a name
    /// means what it means when typed.
    ///
    ///     sparql s = "SELECT ?x { ?x :R ?y . ?y a :P }"
    ///     show s
    "sparql" {
        Inline(name: NEW, "=" text: STRING) => |cx, it| define(cx, it.name, &Source::new("<sparql>", &**it.text), it.text.span);
    }
}

/// Reads names as the session does. Errors point at the query as a whole.
struct Typed<'c, 'a> {
    cx: &'c mut Context<'a>,
    span: &'a str,
    /// The first IRI that the session does not use, though it uses its local name.
    stray: Option<Error>,
    met: Set<Pred>,
}

impl Typed<'_, '_> {
    fn lookup(&mut self, name: &str, arity: usize) -> Result<Pred> {
        let local = local_name(name);
        let called = self
            .cx
            .names()
            .preds_called(local)
            .into_iter()
            .filter(|pred| pred.arity() == arity);
        let called: Vec<String> = called.map(|pred| self.cx.symbols().name(pred)).collect();
        let exact = self.cx.symbols().pred(name, arity);
        let choices = || {
            called
                .iter()
                .map(|iri| format!("<{}>", brief(iri)))
                .collect::<Vec<_>>()
                .join(" or ")
        };
        match &called[..] {
            _ if called.is_empty() || self.cx.state().has_pred(exact) => Ok(exact),
            _ if local != name => {
                let warning = Error::new(format!("nothing else uses <{}>", brief(name)));
                self.stray
                    .get_or_insert(warning.hint(format!("did you mean {}?", choices())));
                Ok(exact)
            }
            [iri] => Ok(self.cx.symbols().pred(iri, arity)),
            _ => Err(Error::new(format!("`{}` is ambiguous", brief(name)))
                .hint(format!("write {}", choices()))),
        }
    }
}

impl Resolver for Typed<'_, '_> {
    /// A name is a class or a property, unless the session has it as both.
    fn pred(&mut self, name: &str, arity: usize) -> Result<Pred> {
        let pred = self.lookup(name, arity)?;
        let is_new = self.met.insert(pred);
        let (table, state) = (self.cx.symbols().read(), self.cx.state());
        let mut rivals = table
            .preds_named(local_name(name))
            .filter(|&other| other != pred);
        let is_named = |other| {
            table.name(other) == table.name(pred)
                || (name == local_name(name) && !state.has_pred(pred))
        };
        let is_rival =
            |other| is_named(other) && (self.met.contains(&other) || state.has_pred(other));
        match rivals
            .find(|&other| is_new && !self.cx.checker.is_overloaded(pred) && is_rival(other))
        {
            Some(other) => Err(Error::new(format!(
                "`{}` is used as a {} here, but has arity {} elsewhere",
                brief(local_name(name)),
                if arity == 1 { "class" } else { "property" },
                other.arity()
            ))),
            None => Ok(pred),
        }
    }

    fn constant(&mut self, kind: ConstKind, text: &str) -> Result<Term> {
        let kind = ast::TermKind::Constant(kind, text.to_owned().into());
        self.cx.checker.ground_term(&ast::Term {
            span: self.span,
            kind,
        })
    }
}

/// Names the query in `source`, which the statement gave at `span`.
pub fn define<'a>(
    cx: &mut Context<'a>,
    name: &str,
    source: &Source,
    span: &'a str,
) -> Result<Report> {
    let budget = cx.budget.clone();
    let mut typed = Typed {
        cx,
        span,
        stray: None,
        met: Set::default(),
    };
    let (query, ignored) = sparql::read(source, &mut typed, &budget)
        .map_err(|error| error.at(typed.cx.source, span))?;
    typed
        .stray
        .into_iter()
        .chain(ignored)
        .for_each(|warning| cx.warn(warning));
    cx.define(name, Arc::new(query)).map(|()| Report::default())
}
