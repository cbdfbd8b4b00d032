//! `show` and `witness`.

use super::kit::*;
use crate::session::state::Entry;

commands! {
    /// show an object
    ///
    /// A PART of an ontology is the number or label of a rule, `!1` for a constraint, or `=1` for an egd. `omitted` lists the axioms
    /// that the rules do not say, and `labels` its labels; `"WORDS"` after either searches them. A chase and a trace have
    /// `steps`, and a trace has `rules`.
    ///
    /// `dl` shows an ontology in description logic, as far as its rules have such a form. A name alone shows its object.
    ///
    /// `about` keeps the rules or facts that mention a predicate: it finds the number of a rule in a large ontology.
    ///
    ///     show O about R
    ///     show O without 2
    ///     show O dl
    "show" {
        Named(name: NAME, part: Maybe<PART>) ["about" about: PREDICATE] => |cx, it| {
            let entry = cx.entry(it.name, "object")?;
            show(cx, it.name, &entry, &it.part, &it.about)
        };
        Rules(rules: ONTOLOGY, part: Maybe<PART>) ["about" about: PREDICATE] => |cx, it| {
            cx.theory(&it.rules).and_then(|value| unnamed(cx, it.rules.span, value, &it.part, &it.about))
        };
        Preds(schema: SCHEMA) => |cx, it| cx.schema(&it.schema).and_then(|value| unnamed(cx, it.schema.span, value, &None, &None));
        Data(facts: DATABASE) ["about" about: PREDICATE] => |cx, it| {
            cx.database(&it.facts).and_then(|value| unnamed(cx, it.facts.span, value, &None, &it.about))
        };
        Query(query: QUERY) => |cx, it| cx.query(&it.query).and_then(|(name, value)| unnamed(cx, name, value, &None, &None));
        Triple(omq: OMQ, part: Maybe<PART>) ["about" about: PREDICATE] => |cx, it| {
            cx.omq_definition(&it.omq).and_then(|value| unnamed(cx, "", value, &it.part, &it.about))
        };
    }

    /// show or name the latest counterexample
    ///
    /// That is the latest database that a command gave as its evidence: that of a "no", or of a "yes" from
    /// `satisfiable`. `witness` stands for it wherever a database is wanted. `save` writes the form with `=`.
    ///
    ///     contain Q (S, O without back, q)
    ///     witness as W
    ///     eval Q W
    "witness" {
        Witness() ["=" facts: DATABASE, alias: ALIAS, "about" about: PREDICATE] => witness;
    }
}

type ShownPart<'a> = (ast::Item<'a>, Option<Text<'a>>);

operands! {
    PART "PART" -> ShownPart<'a> = |reader| {
        for word in ["steps", "rules", "omitted", "labels", "dl"] {
            reader.attempt(|reader| reader.word(word).and(None::<()>));
        }
        let item = ITEM::read(reader).filter(|item| item.span() != "about")?;
        let words = ["omitted", "labels"].contains(&item.span()).then(|| STRING::read(reader));
        Some((item, words.flatten()))
    };
}

#[derive(Serialize)]
pub struct Object {
    pub name: String,
    pub kind: &'static str,
}

type About<'a> = Option<ast::Pred<'a>>;

pub fn show<'a>(
    cx: &mut Context<'a>,
    name: &str,
    entry: &Entry,
    part: &Option<ShownPart<'a>>,
    about: &About<'a>,
) -> Result<Report> {
    let (item, words) = part
        .as_ref()
        .map(|(item, words)| (item, words.as_ref()))
        .unzip();
    let (mut asked, kind) = (
        Selection {
            item,
            words: words.flatten(),
            about: about.as_ref(),
        },
        entry.value.kind(),
    );
    let report = entry.value.clone().show(name, cx, &mut asked)?;
    if let Some(span) = asked.left() {
        return Err(cx
            .error(span, format!("this {kind} has no such part"))
            .hint("`help show` gives the parts"));
    }
    entry
        .origin
        .iter()
        .for_each(|origin| cx.remark(format!("made by: {}", origin.text)));
    Ok(Report::default()
        .recording(Object {
            name: name.to_owned(),
            kind,
        })
        .then(report))
}

fn unnamed<'a>(
    cx: &mut Context<'a>,
    span: &str,
    value: Arc<dyn Value>,
    part: &Option<ShownPart<'a>>,
    about: &About<'a>,
) -> Result<Report> {
    show(
        cx,
        &cx.operand_label(span),
        &Entry::new(value, None, 0),
        part,
        about,
    )
}

fn witness<'a>(cx: &mut Context<'a>, it: &Witness<'a>) -> Result<Report> {
    if let Some(facts) = &it.facts {
        let database = cx.database(facts)?;
        cx.set_witness(database);
    }
    let entry = cx.state().witness.clone();
    let entry =
        entry.ok_or_else(|| Error::new("there is no witness yet: no command has said \"no\""))?;
    let Some(name) = it.alias else {
        return show(cx, "witness", &entry, &None, &it.about);
    };
    cx.inherit_reads(&entry);
    super::define::define(cx, name, entry.value.clone())
}
