//! The statements that name schemas, ontologies, queries, databases and OMQs.

use super::kit::*;

commands! {
    /// name a set of predicates
    ///
    /// A SCHEMA is a name, a block, or `of X`, the predicates of any object. `+` joins two, `without` drops predicates,
    /// and `only` keeps those of another schema.
    ///
    ///     schema Wide = of O + { A/1 } without R
    ///     show Wide
    "schema" {
        NameSchema(name: NEW_BLOCK, value: SCHEMA) => |cx, it| cx.schema(&it.value).and_then(|value| define(cx, it.name, value));
    }

    /// name a set of rules
    ///
    /// A rule is `body -> exists y. head.` or `head :- body.`, after an optional `[label]`. Identifiers are variables,
    /// and constants are numbers or "quoted". `true -> head.` is a fact tgd, and `body -> false.` a negative
    /// constraint. `R(x,y), R(x,z) -> y = z.` is an egd.
    ///
    /// After `relation R(A, B, C).` these are short for rules: `key R: A.`, `fd R: A, B -> C.`, `mvd R: A ->> B.`,
    /// `jd R: (A, B), (B, C).` and `ind R[A] <= S[B].`
    ///
    /// The quantifiers and arrows of books are read too, and so are axioms such as `A ⊑ ∃R.B.` A rule that is typed
    /// alone joins the ontology `rules`.
    ///
    /// An ONTOLOGY is a name, a block, or `none`. `+` joins two, and `without` drops rules by number or label,
    /// constraints by `!1`, `!2`, and egds by `=1`, `=2` or all as `egds`. The result is numbered afresh.
    ///
    ///     ontology Edited = O + { R(x,x) -> false. } without back
    ///     show Edited
    "ontology" {
        NameRules(name: NEW_BLOCK, value: ONTOLOGY) => |cx, it| cx.theory(&it.value).and_then(|value| define(cx, it.name, value));
    }

    /// name a conjunctive query, or a union of them
    ///
    /// A head may hold constants and repeat a variable, and a disjunct may have a head of its own. `true` is the empty
    /// CQ and `false` the empty union. Where a QUERY is wanted, `q(x) :- A(x)` writes one out, in braces if you like.
    /// Several rules with one head, in braces, are a union too. `?- ATOMS` asks the rules and facts that were typed alone.
    ///
    ///     query pair(x,y) :- R(x,y) | pair(x,"k") :- T(x).
    "query" {
        WriteQuery(value: DEFINITION) => |cx, it| cx.query(&it.value).and_then(|(name, value)| define(cx, name, value));
        NameQuery(name: NEW_BLOCK, value: QUERY) => |cx, it| cx.query(&it.value).and_then(|(_, value)| define(cx, it.name, value));
    }

    /// name a set of facts
    ///
    /// In a fact an identifier is a constant, and `_:1` is a null: a value that is unknown, and never an answer. A
    /// fact that is typed alone joins the database `facts`.
    ///
    /// A DATABASE is a name, a block, a chase (its facts so far), or `witness`, the latest counterexample.
    /// `freeze q` is the body of a CQ, or of an ontology's only rule, with a null for each variable. `+` joins
    /// two, `without` drops predicates or a block of facts, and `only SCHEMA` keeps the facts over a schema.
    ///
    ///     database More = D + { T("Doe, J"). Other(c). } only S
    ///     show More
    "database" {
        NameFacts(name: NEW_BLOCK, value: DATABASE) => |cx, it| cx.database(&it.value).and_then(|value| define(cx, it.name, value));
    }

    /// name an ontology-mediated query
    ///
    /// Databases range over the data schema; any other predicate is private to the OMQ. A named OMQ follows its parts
    /// when they are defined again.
    ///
    /// Where an OMQ is wanted, give a name, a triple, `q O` for `(*, O, q)`, or a query alone,
    /// which means `(*, none, q)`. The schema `*` is
    /// the other OMQ's, if that declares one, and otherwise every predicate of the command's OMQs and database.
    ///
    ///     omq Weaker = (S, O without back, q)
    ///     show Weaker
    "omq" {
        NameOmq(name: NEW, "=" value: TRIPLE) => omq;
    }
}

operands! {
    /// A name, and the `=` that a block makes optional.
    NEW_BLOCK "NAME [=]" -> &'a str = |reader| {
        let name = NEW::read(reader)?;
        (reader.has("=") || reader.rest().starts_with('{')).then_some(name).or_else(|| reader.miss("`{`", &[]))
    };
    /// An OMQ. A saved session may add how its schema and its ontology were first written.
    TRIPLE "(SCHEMA, ONTOLOGY, QUERY)" -> (ast::OmqExpr<'a>, Option<[Text<'a>; 2]>) = |reader| {
        let omq = OMQ::read(reader)?;
        Some((omq, if reader.skip("shown") { Some([STRING::read(reader)?, STRING::read(reader)?]) } else { None }))
    };
}

pub fn define(cx: &mut Context<'_>, name: &str, value: Arc<dyn Value>) -> Result<Report> {
    cx.define(name, value).map(|()| Report::default())
}

fn omq<'a>(
    cx: &mut Context<'a>,
    NameOmq {
        name,
        value: (expr, titles),
        ..
    }: &NameOmq<'a>,
) -> Result<Report> {
    if !cx.frame.saved {
        cx.omq_with_egds(expr)?;
    }
    let mut definition = cx.omq_definition(expr)?;
    if let Some((fresh, [schema, ontology])) = Arc::get_mut(&mut definition).zip(titles.as_ref()) {
        fresh.retitle(schema.to_string(), ontology.to_string());
    }
    if definition.follows().any(|part| part == *name) {
        return Err(cx.error(
            name,
            format!("`{name}` is a part of this OMQ, so the OMQ needs another name"),
        ));
    }
    cx.forget_reads(|source| definition.follows().any(|part| part == source));
    define(cx, name, definition)
}
