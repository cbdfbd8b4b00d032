//! `export`: what is to be written, and where.

use super::sql::{self, DIALECT, SHAPE, TABLES};
use crate::commands::kit::*;
use crate::commands::proving::export as proof;
use crate::commands::reasoning::views::VIEWS;
use crate::engine::Relation;
use crate::formats::tptp::{Conjecture, Dependencies};
use crate::formats::{csv, datalog, dlgp, sorted_rows, tptp};

commands! {
    /// write what another tool runs or reads
    ///
    /// Without a file the text is shown. `datalog` is for clingo, and `tptp` for a first-order prover.
    ///
    /// `sql` writes one query for the certain answers, for `postgres` (the default), `sqlite` or `spark`. It is the
    /// rewriting as a `union` if that is small, and else `factored` into WITH clauses; either word forces its form.
    /// `tables { P = people(id), R = hr.links(a, b) }` maps predicates to your own tables. A NULL is an unknown
    /// value. `nulls` compares all values as text, and `without nulls` says that the tables hold none. `local` writes an IRI by its local name. With `using`, the tables are those of
    /// some views, as for `rewrite`.
    ///
    /// `csv` takes `header` and `local`. A cell that a spreadsheet would run or alter gets an apostrophe, which `import
    /// csv` removes; `raw` leaves it out, for loading into a database.
    ///
    /// `proof` writes the proof of a verdict, for `omq verify` to check. If there is none it says so, and writes no file.
    ///
    ///     export sql Q tables { P = people(id) }
    ///     export csv eval Q D header
    ///     export proof contain Q u
    "export" {
        Sql "sql" (omq: OMQ) ["using" views: VIEWS, target: TARGET, dialect: DIALECT, shape: SHAPE, nulls, "without" "nulls" no_nulls, local, "tables" tables: TABLES] => |cx, it| {
            let nulls = match (it.nulls, it.no_nulls) {
                (true, true) => return Err(Error::new("`nulls` and `without nulls` contradict each other")),
                (false, false) => None,
                (nulls, _) => Some(nulls),
            };
            let tables = it.tables.as_deref().unwrap_or_default();
            let query = match &it.views {
                Some(names) => cx.omq_over_views(&it.omq, names)?,
                None => cx.omq(&it.omq)?,
            };
            sql::export(cx, query, &it.target, sql::SqlOptions { dialect: it.dialect, shape: it.shape, nulls, local: it.local, tables })
        };
        Datalog "datalog" (omq: OMQ, database: Maybe<DATABASE>) [target: TARGET] => program;
        Entailment "tptp" "entails" (premises: ONTOLOGY, claims: ONTOLOGY) [target: TARGET] => entailment;
        Answer "tptp" "eval" (omq: OMQ, database: DATABASE, answer: Maybe<TUPLE>) [target: TARGET] => answer;
        Contained "proof" "contain" (left: OMQ, right: OMQ) [target: TARGET] => |cx, it| proof::contain(cx, [&it.left, &it.right], &it.target);
        Equivalent "proof" "equiv" (left: OMQ, right: OMQ) [target: TARGET] => |cx, it| proof::equiv(cx, [&it.left, &it.right], &it.target);
        Entailed "proof" "entails" (premises: ONTOLOGY, claims: ONTOLOGY) [target: TARGET] => |cx, it| {
            proof::entails(cx, [&it.premises, &it.claims], &it.target)
        };
        Unchanged "proof" "diff" (old: ONTOLOGY, new: ONTOLOGY) [target: TARGET] => |cx, it| proof::diff(cx, [&it.old, &it.new], &it.target);
        Rewritten "proof" "rewrite" (omq: OMQ) [target: TARGET] => |cx, it| proof::rewrite(cx, &it.omq, &it.target);
        Objects "dlgp" (names: NAMES) [target: TARGET] => objects;
        Stored "csv" (pred: PREDICATE, "from" database: DATABASE) [target: TARGET, header, local, raw] => stored;
        Answers "csv" "eval" (omq: OMQ, database: DATABASE) [target: TARGET, header, local, raw] => answers;
    }
}

operands! {
    NAMES "NAME, NAME" -> Vec<&'a str> = |reader| reader.parted(",", NAME::read);
}

fn program<'a>(cx: &mut Context<'a>, it: &Datalog<'a>) -> Result<Report> {
    let (query, database) = match &it.database {
        Some(database) => cx.omq_on(&it.omq, database)?,
        None => (cx.omq(&it.omq)?, Arc::default()),
    };
    let program = cx.reasoner().program(&query.omq, &cx.budget)?.ok_or_else(|| {
        Error::new("no Datalog program is known: the rules are not guarded, full, non-recursive or sticky")
            .hint("`classify` says why; `export tptp` takes any rules")
    })?;
    let text = datalog::write(
        &query.title,
        &program,
        &query.omq.schema,
        &database,
        &cx.symbols().read(),
        &cx.budget,
    )?;
    let rules = counted(program.rules.len() + program.goal.disjuncts().len(), "rule");
    Ok(cx
        .delivery(
            &it.target,
            &text,
            &format!("{rules} and {}", counted(database.len(), "fact")),
        )?
        .about(&query))
}

fn entailment<'a>(cx: &mut Context<'a>, it: &Entailment<'a>) -> Result<Report> {
    let (premises, claims) = (cx.theory(&it.premises)?, cx.theory(&it.claims)?);
    cx.check_arities(
        it.claims.span,
        premises.preds().iter().chain(claims.preds()).copied(),
    )?;
    let title = format!(
        "the rules of {} follow from those of {}",
        brief(it.claims.span),
        brief(it.premises.span)
    );
    let [given, claimed] = [&premises, &claims].map(|it| Dependencies {
        rules: it.without_egds().rules(),
        constraints: it.without_egds().constraints(),
        egds: it.egds(),
    });
    let (facts, conjecture) = (Instance::default(), Conjecture::Rules(claimed));
    let text = tptp::write(
        &title,
        given,
        &facts,
        &conjecture,
        &cx.symbols().read(),
        &cx.budget,
    )?;
    Ok(cx
        .delivery(&it.target, &text, "a first-order problem")?
        .under([&**premises.without_egds()]))
}

fn answer<'a>(cx: &mut Context<'a>, it: &Answer<'a>) -> Result<Report> {
    let (
        Resolved {
            omq: whole, title, ..
        },
        facts,
    ) = cx.omq_on_with_egds(&it.omq, &it.database)?;
    let (omq, egds) = (whole.without_egds(), whole.theory.egds());
    let answer = cx.answer(&it.answer, &omq)?;
    let title = format!(
        "{} is a certain answer of {title}",
        cx.names().tuple(&answer)
    );
    let read = omq
        .query
        .atoms()
        .chain(egds.iter().flat_map(Egd::body))
        .map(|atom| atom.pred);
    let (rules, conjecture) = (
        omq.ontology.relevant(read),
        Conjecture::Answer(&omq.query, &answer),
    );
    let text = tptp::write(
        &title,
        Dependencies {
            rules: &rules,
            constraints: &[],
            egds,
        },
        &facts,
        &conjecture,
        &cx.symbols().read(),
        &cx.budget,
    )?;
    Ok(cx
        .delivery(&it.target, &text, "a first-order problem")?
        .under([&*omq.ontology]))
}

fn objects(cx: &mut Context<'_>, it: &Objects<'_>) -> Result<Report> {
    const WANTED: &str = "ontology, database or query";
    let (mut parts, mut ontologies) = (Vec::new(), Vec::<Arc<Theory>>::new());
    for name in &it.names {
        let entry = cx.entry(name, WANTED)?;
        let query = entry
            .downcast::<Ucq>()
            .or_else(|| entry.value.as_query().map(Arc::new));
        let database = entry
            .downcast::<Instance>()
            .or_else(|| entry.value.as_database().map(Arc::new));
        let table = cx.symbols().read();
        let mut writer = dlgp::Writer::new(&table, &cx.budget);
        let written = match (entry.downcast::<Theory>(), database, query) {
            (Some(ontology), ..) => writer.ontology(ontologies.push_mut(ontology)),
            (_, Some(database), _) => writer.database(&database),
            (.., Some(query)) => writer.query(name, &query),
            _ => Err(cx.wrong_kind(name, &entry, WANTED)),
        };
        parts.push(
            written
                .map(|()| writer.finish())
                .map_err(|error| error.at(cx.source, name))?,
        );
    }
    Ok(cx
        .delivery(
            &it.target,
            &parts.join("\n"),
            &counted(parts.len(), "object"),
        )?
        .under(ontologies.iter().map(|it| &**it.without_egds())))
}

/// Writes rows under the columns of `query`, which it names if `header`.
fn table(
    cx: &mut Context<'_>,
    query: &Ucq,
    rows: Vec<&[Term]>,
    header: bool,
    style: csv::Style,
    target: &Option<FileName<'_>>,
) -> Result<Report> {
    if query.arity() == 0 {
        return Err(
            Error::new("a table needs a column, and this relation has none")
                .hint("`eval` shows whether it holds"),
        );
    }
    cx.budget.poll()?;
    let (columns, what) = (header.then(|| query.columns()), counted(rows.len(), "row"));
    let (text, warning) = csv::write(
        columns.as_deref(),
        rows.into_iter(),
        style,
        &cx.symbols().read(),
        &cx.budget,
    )?;
    warning.into_iter().for_each(|warning| cx.warn(warning));
    cx.delivery(target, &text, &what)
}

fn stored<'a>(cx: &mut Context<'a>, it: &Stored<'a>) -> Result<Report> {
    let database = cx.database(&it.database)?;
    let [pred] = cx.preds_matching(&it.pred, &database.preds().collect())?[..] else {
        return Err(cx.error(
            it.pred.span,
            format!("give the arity, as in `{}/2`", brief(it.pred.span)),
        ));
    };
    let (rows, style) = (
        database.relation(pred).into_iter().flat_map(Relation::rows),
        csv::Style {
            raw: it.raw,
            local: it.local,
        },
    );
    table(
        cx,
        &Ucq::new(pred.arity(), Vec::new()),
        rows.collect(),
        it.header,
        style,
        &it.target,
    )
}

fn answers<'a>(cx: &mut Context<'a>, it: &Answers<'a>) -> Result<Report> {
    let (whole, database) = cx.omq_on_with_egds(&it.omq, &it.database)?;
    let query = whole.tgds();
    let evaluation = cx
        .reasoner()
        .evaluate(&whole.omq, &database, &cx.budget)
        .map_err(|clash| {
            let error = cx.error(
                it.database.span,
                format!("the database has no model: {}", cx.names().clash(&clash)),
            );
            error.hint("`consistent` shows how the clash comes about")
        })?;
    evaluation.stop.map_or(Ok(()), Err)?;
    let rows = sorted_rows(&cx.names(), &evaluation.answers, usize::MAX, || {
        cx.budget.poll().is_err()
    });
    Ok(table(
        cx,
        &query.omq.query,
        rows,
        it.header,
        csv::Style {
            raw: it.raw,
            local: it.local,
        },
        &it.target,
    )?
    .about(&query))
}
