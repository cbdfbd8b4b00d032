//! Operands: the typed parts from which the forms of commands are made.
//!
//! An operand is a type that is named as a usage line shows it, such as `OMQ`. It says how it is read, and what it
//! gives.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::path::Path;

use nom::Parser;

use super::ast::{self, DatabaseExpr, Expr, OmqExpr, OmqKind, OntologyExpr, QueryExpr, SchemaExpr};
use super::operand::{self, TuplePlace};
use super::reader::{Kinds, Reader, Spanned};
use super::{grammar, token};
use crate::error::brief;

pub trait Operand {
    type Value<'a>;

    /// How a usage line shows it.
    fn usage() -> String;

    fn read<'a>(reader: &mut Reader<'a>) -> Option<Self::Value<'a>>;

    /// Takes in the value of an option that is given again, if both can hold.
    fn add<'a>(_earlier: &mut Self::Value<'a>, _later: Self::Value<'a>) -> bool {
        false
    }
}

/// Declares operands, each as `NAME "usage" -> Value = reading;`.
macro_rules! operands {
    ($($(#[$doc:meta])* $name:ident $usage:literal -> $value:ty = $read:expr;)+) => {$(
        $(#[$doc])*
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        pub struct $name;

        impl $crate::syntax::forms::Operand for $name {
            type Value<'a> = $value;

            fn usage() -> String {
                $usage.to_owned()
            }

            fn read<'a>(reader: &mut $crate::syntax::Reader<'a>) -> Option<$value> {
                let read: fn(&mut $crate::syntax::Reader<'a>) -> Option<$value> = $read;
                read(reader)
            }
        }
    )+};
}

/// Declares operands that are one of some words. Further spellings of a word are read, and not shown.
macro_rules! choices {
    ($($(#[$doc:meta])* $name:ident -> $value:ty { $($word:literal $(| $other:literal)* => $meaning:expr),+ $(,)? })+) => {$(
        $(#[$doc])*
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        pub struct $name;

        impl $crate::syntax::forms::Operand for $name {
            type Value<'a> = $value;

            fn usage() -> String {
                [$($word),+].join("|")
            }

            fn read<'a>(reader: &mut $crate::syntax::Reader<'a>) -> Option<$value> {
                $(if reader.has($word) $(|| reader.skip($other))* {
                    return Some($meaning);
                })+
                None
            }
        }
    )+};
}

pub(crate) use {choices, operands};

/// An operand that may be left out.
pub struct Maybe<T>(PhantomData<T>);

impl<T: Operand> Operand for Maybe<T> {
    type Value<'a> = Option<T::Value<'a>>;

    fn usage() -> String {
        format!("[{}]", T::usage())
    }

    fn read<'a>(reader: &mut Reader<'a>) -> Option<Self::Value<'a>> {
        // An object or a constant may be called `to`, but not before a string.
        let at_target = (token::keyword("to"), token::string)
            .parse(reader.rest())
            .is_ok();
        Some(if at_target && reader.paired.is_none() {
            None
        } else {
            reader.attempt(T::read)
        })
    }
}

/// The value of an option that is a word alone.
impl Operand for () {
    type Value<'a> = ();

    fn usage() -> String {
        String::new()
    }

    fn read(_: &mut Reader<'_>) -> Option<()> {
        Some(())
    }
}

/// Reads an option, which is `words` and then a `T`, if it is next.
///
/// This is the one rule for options: they come in any order, and one that is given again must say the same.
/// In its short form, `on DATABASE` goes without its word.
pub fn option<'a, T: Operand>(
    reader: &mut Reader<'a>,
    words: &[&'static str],
    given: &mut Option<Spanned<'a, T::Value<'a>>>,
) -> bool {
    let mut is_bare = false;
    if words == ["on"] && given.is_none() && reader.peek_name() != Some("on") {
        reader.offer(DATABASES);
        is_bare = reader.paired.is_some() || (is_operand_next(reader) && reader.is_short());
    }
    let words = if is_bare { &[] } else { words };
    let read = |reader: &mut Reader<'a>| {
        words
            .iter()
            .try_for_each(|word| reader.word(word))
            .and_then(|()| T::read(reader))
    };
    let start = reader.rest();
    let Some(found) = reader.attempt(|reader| reader.spanned(read)) else {
        return false;
    };
    let Some(earlier) = given else {
        *given = Some(found);
        return true;
    };
    let is_same = found
        .span
        .split_whitespace()
        .eq(earlier.span.split_whitespace());
    let agrees = is_same || T::add(&mut earlier.value, found.value);
    if !agrees {
        let cause = format!(
            "`{}` contradicts `{}`",
            brief(found.span),
            brief(earlier.span)
        );
        reader.refuse::<()>(
            reader
                .source
                .error(found.span, cause)
                .hint("leave one of them out"),
        );
        // The option stays unread, so the form fails.
        reader.rewind(start);
    }
    agrees
}

/// Whether a name or a block comes next.
fn is_operand_next(reader: &Reader<'_>) -> bool {
    reader.peek_name().is_some() || reader.rest().starts_with('{')
}

pub type Number<'a> = Spanned<'a, usize>;
pub type Text<'a> = Spanned<'a, Cow<'a, str>>;
pub type TupleExpr<'a> = Spanned<'a, Vec<ast::Term<'a>>>;

/// The name of a file or a folder.
pub struct FileName<'a> {
    pub span: &'a str,
    pub path: Cow<'a, str>,
}

impl<'a> FileName<'a> {
    /// One that stands in no statement.
    pub fn of(path: &'a Path) -> Self {
        FileName {
            span: "",
            path: path.to_string_lossy(),
        }
    }

    /// In lower case.
    pub fn extension(&self) -> String {
        Path::new(&*self.path)
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase()
    }
}

/// An ontology, or an OMQ for its ontology. A name may be either.
pub enum RulesExpr<'a> {
    Ontology(OntologyExpr<'a>),
    Omq(OmqExpr<'a>),
}

/// An ontology and a database that are used together.
pub struct KnowledgeBase<'a> {
    pub ontology: OntologyExpr<'a>,
    pub database: DatabaseExpr<'a>,
}

/// An ontology, perhaps with the assertions that came with it.
pub struct Asserted<'a> {
    pub ontology: OntologyExpr<'a>,
    pub assertions: Option<DatabaseExpr<'a>>,
}

/// A name of any kind fits.
pub const ANY: Kinds = &["object"];
const DATABASES: Kinds = &["database", "chase"];
const QUERIES: Kinds = &["query", "trace"];
const OMQS: Kinds = &["omq", "query", "trace"];
const RULE_SETS: Kinds = &["ontology", "omq"];

operands! {
    /// The name of any object.
    NAME "NAME" -> &'a str = |reader| reader.name("a name", ANY);
    /// A name that is being defined.
    NEW "NAME" -> &'a str = |reader| reader.token("a name", token::identifier);
    ALIAS "as NAME" -> &'a str = alias;
    /// A whole number. One too large to hold counts as the largest.
    NUMBER "N" -> Number<'a> = number;
    STRING "\"TEXT\"" -> Text<'a> = |reader| reader.spanned(|reader| reader.token("a text in double quotes", token::string));
    FILE "\"FILE\"" -> FileName<'a> = file;
    FOLDER "\"FOLDER\"" -> FileName<'a> = file;
    TARGET "to \"FILE\"" -> FileName<'a> = |reader| reader.word("to").and_then(|()| file(reader));
    PREDICATE "PREDICATE" -> ast::Pred<'a> = |reader| reader.parse("a predicate", &["predicate"], |rest, _| grammar::pred(rest));
    FACT "FACT" -> ast::Atom<'a> = |reader| reader.parse("an atom", &["predicate"], |rest, _| grammar::atom(rest));
    TERM "TERM" -> ast::Term<'a> = |reader| reader.token("a term", grammar::term);
    /// `(a, b)`, or one term alone.
    TUPLE "(a, b)" -> TupleExpr<'a> = tuple;
    /// A rule's number or label, or the number of a constraint or an egd.
    ITEM "NUMBER|!NUMBER|=NUMBER|LABEL" -> ast::Item<'a> = |reader| reader.token("a number or a label", operand::item);
    SCHEMA "SCHEMA" -> SchemaExpr<'a> = schema;
    ONTOLOGY "ONTOLOGY" -> OntologyExpr<'a> = |reader| ontology(reader, TuplePlace::Alone, &["ontology"]);
    DATABASE "DATABASE" -> DatabaseExpr<'a> = database;
    QUERY "QUERY" -> QueryExpr<'a> = query;
    /// A query that is written out under its own name.
    DEFINITION "NAME(x, y) :- ATOMS | ATOMS" -> QueryExpr<'a> = definition;
    OMQ "OMQ" -> OmqExpr<'a> = omq;
    RULES "ONTOLOGY|OMQ" -> RulesExpr<'a> = rules;
    /// `O D`, or `(O, D)`.
    KNOWLEDGE "ONTOLOGY DATABASE" -> KnowledgeBase<'a> = knowledge_base;
    ASSERTED "ONTOLOGY|(ONTOLOGY, DATABASE)" -> Spanned<'a, Asserted<'a>> = |reader| reader.spanned(asserted);
}

fn asserted<'a>(reader: &mut Reader<'a>) -> Option<Asserted<'a>> {
    match reader.rest().starts_with('(') {
        true => knowledge_base(reader).map(|both| Asserted {
            ontology: both.ontology,
            assertions: Some(both.database),
        }),
        false => ONTOLOGY::read(reader).map(|ontology| Asserted {
            ontology,
            assertions: None,
        }),
    }
}

fn alias<'a>(reader: &mut Reader<'a>) -> Option<&'a str> {
    reader.word("as")?;
    reader.remarks.alias = Some(NEW::read(reader)?);
    reader.remarks.alias
}

fn number<'a>(reader: &mut Reader<'a>) -> Option<Number<'a>> {
    let span = reader.token("a number", token::digits)?;
    Some(Spanned {
        span,
        value: span.parse().unwrap_or(usize::MAX),
    })
}

fn file<'a>(reader: &mut Reader<'a>) -> Option<FileName<'a>> {
    let Spanned { span, value } =
        reader.spanned(|reader| reader.token("a path in double quotes", token::string))?;
    Some(FileName { span, path: value })
}

fn tuple<'a>(reader: &mut Reader<'a>) -> Option<TupleExpr<'a>> {
    let terms = |rest| {
        grammar::arguments
            .or(grammar::term.map(|term| vec![term]))
            .parse(rest)
    };
    reader.spanned(|reader| reader.token("a tuple", terms))
}

fn schema<'a>(reader: &mut Reader<'a>) -> Option<SchemaExpr<'a>> {
    let expr = reader.parse("a schema", &["schema"], |rest, clock| {
        operand::schema(rest, TuplePlace::Alone, clock)
    })?;
    if let ast::Operand::Name(name) = expr.first {
        reader.mention(name, &["schema"]);
    }
    Some(expr)
}

/// Mentions the name that an ontology or a database starts with. `of X` is neither, whatever `X` is.
fn mention_first<'a, L>(reader: &mut Reader<'a>, expr: &Expr<'a, L>, kinds: Kinds) {
    match expr.first {
        ast::Operand::Name("none") if kinds.contains(&"ontology") => {}
        ast::Operand::Name(name) => reader.mention(name, kinds),
        ast::Operand::Of(_) => reader.mention(&expr.span[.."of".len()], kinds),
        ast::Operand::Frozen(_) | ast::Operand::Literal(_) => {}
    }
}

/// The words that can start an operand, and can be names too.
pub const LEADING_WORDS: [&str; 3] = ["freeze", "on", "of"];

/// Before a name or a block such a word is a keyword. To take it for a name even there is a short form.
fn keyword_as_name<'a, L>(reader: &mut Reader<'a>) -> Option<Expr<'a, L>> {
    let word = reader.peek_name().filter(|it| LEADING_WORDS.contains(it))?;
    reader.attempt(|reader| {
        let span = reader.take(word.len());
        (is_operand_next(reader) && reader.is_short()).then(|| Expr {
            span,
            first: ast::Operand::Name(span),
            operations: Vec::new(),
        })
    })
}

fn ontology<'a>(
    reader: &mut Reader<'a>,
    position: TuplePlace,
    kinds: Kinds,
) -> Option<OntologyExpr<'a>> {
    let expr = keyword_as_name(reader).or_else(|| {
        reader.parse("an ontology", kinds, |rest, clock| {
            operand::ontology(rest, position, clock)
        })
    })?;
    if let ast::Operand::Frozen(_) = expr.first {
        // That is no ontology, so a reading with one called `freeze` goes first.
        reader.mention(expr.span, kinds);
    }
    mention_first(reader, &expr, kinds);
    Some(expr)
}

fn database<'a>(reader: &mut Reader<'a>) -> Option<DatabaseExpr<'a>> {
    if let Some(paired) = reader.paired.take() {
        return Some(paired);
    }
    let expr = keyword_as_name(reader).or_else(|| {
        reader.attempt(|reader| (reader.skip("on") && is_operand_next(reader)).then_some(()));
        reader.parse("a database", DATABASES, operand::database)
    })?;
    mention_first(reader, &expr, DATABASES);
    Some(expr)
}

fn query<'a>(reader: &mut Reader<'a>) -> Option<QueryExpr<'a>> {
    let expr = reader.parse("a query", QUERIES, operand::query_operand)?;
    if let QueryExpr::Name(name) = expr {
        reader.mention(name, QUERIES);
    }
    Some(expr)
}

fn definition<'a>(reader: &mut Reader<'a>) -> Option<QueryExpr<'a>> {
    reader
        .parse("a name", &[], super::rules::query_rules)
        .map(QueryExpr::Literal)
}

/// In its short form an OMQ is a query and then an ontology: `q O` is `(*, O, q)`.
fn omq<'a>(reader: &mut Reader<'a>) -> Option<OmqExpr<'a>> {
    let start = reader.rest();
    let kinds = if reader.rest().starts_with('(') {
        &["schema", "ontology", "query", "trace"]
    } else {
        OMQS
    };
    let expr = reader.parse("an OMQ", kinds, operand::omq)?;
    let OmqKind::Alone(query) = &expr.kind else {
        return Some(expr);
    };
    reader.offer(&["ontology"]);
    let is_short = (is_operand_next(reader) || reader.rest().starts_with('(')) && reader.is_short();
    if let QueryExpr::Name(name) = query {
        reader.mention(name, if is_short { QUERIES } else { OMQS });
    }
    if !is_short {
        return Some(expr);
    }
    let ontology = perhaps_paired(reader, &["ontology"])?;
    Some(OmqExpr::open(reader.since(start), ontology, query.clone()))
}

/// An ontology, or `(O, D)`, whose database is left to be the next operand.
fn perhaps_paired<'a>(reader: &mut Reader<'a>, kinds: Kinds) -> Option<OntologyExpr<'a>> {
    if !reader.skip("(") {
        return ontology(reader, TuplePlace::Alone, kinds);
    }
    let ontology = ontology(reader, TuplePlace::BeforeLast, kinds)?;
    reader.word(",")?;
    let database = database(reader)?;
    reader.word(")")?;
    reader.paired = Some(database);
    Some(ontology)
}

fn rules<'a>(reader: &mut Reader<'a>) -> Option<RulesExpr<'a>> {
    if reader.rest().starts_with('(') {
        let triple = reader.attempt(omq).map(RulesExpr::Omq);
        return triple.or_else(|| perhaps_paired(reader, RULE_SETS).map(RulesExpr::Ontology));
    }
    if !reader.is_short() {
        return ontology(reader, TuplePlace::Alone, RULE_SETS).map(RulesExpr::Ontology);
    }
    let start = reader.rest();
    let query = query(reader).filter(|_| !reader.at_end())?;
    let ontology = perhaps_paired(reader, &["ontology"])?;
    Some(RulesExpr::Omq(OmqExpr::open(
        reader.since(start),
        ontology,
        query,
    )))
}

fn knowledge_base<'a>(reader: &mut Reader<'a>) -> Option<KnowledgeBase<'a>> {
    Some(KnowledgeBase {
        ontology: perhaps_paired(reader, RULE_SETS)?,
        database: database(reader)?,
    })
}
