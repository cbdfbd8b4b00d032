//! `exercise`: setting a task.

use super::CLASS;
use crate::commands::Statement;
use crate::commands::chasing::VARIANT;
use crate::commands::kit::*;
use crate::generate::Class;
use crate::session::exercise::{Atoms, Exercise, Task, unsealed};
use crate::syntax::split::enclosed;

commands! {
    /// set a task, for `answer` to check
    ///
    /// `answers` asks for the certain answers. `chase` asks for any universal model, or with a variant for the result
    /// of that chase. `core` and `hom` ask for what those commands give. `classes` asks which classes the rules are in,
    /// by default of the paper's five. `implied` asks for a dependency that follows from the rules, and from no one of
    /// them alone. `whether` asks for the verdict of a command.
    ///
    /// A witness is a database on which the first OMQ has an answer that the second lacks. A rewriting is a union of
    /// CQs over the data schema that is equivalent to the OMQ. An ontology must be logically equivalent to the given
    /// one, or with `for` must give the OMQ's query the same answers over its schema; a CLASS restricts it.
    ///
    /// The WORDING is a question in double quotes, which replaces the usual one, and any number of `hint "TEXT"`. The
    /// task is fixed when it is set, so the objects that it names may be changed or dropped afterwards. A task that is
    /// seen to have no solution gives a warning.
    ///
    ///     exercise E = witness Q (S, O without 3, q) hint "Which rule reads `T`?"
    ///     answer E { T(a). }
    ///     exercise F = whether (contain Q u)
    "exercise" {
        AskAnswers(name: NEW, "=" "answers" omq: OMQ, database: DATABASE, wording: WORDING) => |cx, it| {
            let ((model, facts), [omq, on]) = (cx.omq_on_with_egds(&it.omq, &it.database)?, [it.omq.span, it.database.span].map(typed));
            let usual = match model.omq.query.arity() {
                0 => format!("Is {omq} certainly true on {on}?"),
                _ => format!("Give the certain answers of {omq} on {on}."),
            };
            set(cx, it.name, Task::Answers(model.omq, facts), &it.wording, usual)
        };
        AskChase(name: NEW, "=" "chase" input: KNOWLEDGE, variant: Maybe<VARIANT>, wording: WORDING) => |cx, it| {
            let KnowledgeBase { ontology, database } = &it.input;
            let (rules, facts) = cx.knowledge_base_with_egds(ontology, database)?;
            let chase = it.variant.map_or("a chase".to_owned(), |variant| format!("the {variant} chase"));
            let usual = format!("Give the result of {chase} of {} with {}.", typed(database.span), typed(ontology.span));
            set(cx, it.name, Task::Chase(rules, facts, it.variant), &it.wording, usual)
        };
        AskCore(name: NEW, "=" "core" whole: ATOMS, wording: WORDING) => |cx, it| {
            let task = Task::Core(atoms(cx, &it.whole)?);
            set(cx, it.name, task, &it.wording, format!("Give the core of {}.", typed(it.whole.span)))
        };
        AskMapping(name: NEW, "=" "hom" from: ATOMS, to: ATOMS, wording: WORDING) => mapping;
        AskClasses(name: NEW, "=" "classes" rules: ONTOLOGY, among: Maybe<AMONG>, wording: WORDING) => |cx, it| {
            let among = it.among.clone().unwrap_or(PAPER.into());
            let usual = format!("Which of these is {}: {}?", typed(it.rules.span), joined(among.iter().map(spelled), ", "));
            cx.ontology(&it.rules).and_then(|rules| set(cx, it.name, Task::Classes(rules, among), &it.wording, usual))
        };
        AskImplied(name: NEW, "=" "implied" rules: ONTOLOGY, wording: WORDING) => |cx, it| {
            let usual = format!("Write a dependency that follows from {}, and from no one of its rules alone.", typed(it.rules.span));
            cx.theory(&it.rules).and_then(|rules| set(cx, it.name, Task::Implied(rules), &it.wording, usual))
        };
        AskVerdict(name: NEW, "=" "whether" claim: CLAIM, wording: WORDING) => whether;
        AskWitness(name: NEW, "=" "witness" left: OMQ, right: OMQ, wording: WORDING) => |cx, it| {
            let ((left, right), [first, second]) = (cx.omq_pair(&it.left, &it.right)?, [it.left.span, it.right.span].map(typed));
            let usual = format!("Find a database on which {first} has an answer that {second} lacks.");
            set(cx, it.name, Task::Witness(left.omq, right.omq), &it.wording, usual)
        };
        AskRewriting(name: NEW, "=" "rewriting" omq: OMQ, wording: WORDING) => |cx, it| {
            let usual = format!("Write a union of CQs over the data schema that is equivalent to {}.", typed(it.omq.span));
            cx.omq(&it.omq).and_then(|model| set(cx, it.name, Task::Rewriting(model.omq), &it.wording, usual))
        };
        AskRulesFor(name: NEW, "=" "ontology" "for" omq: OMQ, class: Maybe<CLASS>, wording: WORDING) => |cx, it| {
            let model = cx.omq(&it.omq)?;
            let usual = format!("Write {} under which the query has the answers of `{}`.", rules(it.class), model.title);
            set(cx, it.name, Task::RulesFor(model.omq, it.class.unwrap_or(Class::Any)), &it.wording, usual)
        };
        AskRules(name: NEW, "=" "ontology" model: ONTOLOGY, class: Maybe<CLASS>, wording: WORDING) => |cx, it| {
            let task = Task::Rules(cx.theory(&it.model)?, it.class.unwrap_or(Class::Any));
            let usual = format!("Write {} that are logically equivalent to {}.", rules(it.class), typed(it.model.span));
            set(cx, it.name, task, &it.wording, usual)
        };
    }
}

const PAPER: [Class; 5] = [
    Class::Linear,
    Class::Guarded,
    Class::NonRecursive,
    Class::Sticky,
    Class::Full,
];

pub struct QuestionText {
    question: Option<String>,
    hints: Vec<String>,
}

/// A query or a database. A name is read as both.
type AtomsExpr<'a> = Spanned<'a, (Option<ast::QueryExpr<'a>>, Option<ast::DatabaseExpr<'a>>)>;

/// The command whose verdict is asked for, or the verdict itself.
pub enum AskedVerdict<'a> {
    Command(Spanned<'a, Statement<'a>>),
    Settled(bool),
}

choices! {
    TRUTH -> bool { "yes" | "true" => true, "no" | "false" => false }
}

operands! {
    WORDING "[WORDING]" -> QuestionText = |reader| {
        let (question, mut hints) = (reader.attempt(STRING::read).map(|text| text.to_string()), Vec::new());
        while reader.has("hint") {
            hints.push(STRING::read(reader)?.to_string());
        }
        Some(QuestionText { question, hints })
    };
    AMONG "among CLASS, CLASS" -> Vec<Class> = |reader| reader.word("among").and_then(|()| reader.parted(",", CLASS::read));
    ATOMS "QUERY|DATABASE" -> AtomsExpr<'a> = |reader| reader.spanned(|reader| {
        let written = |reader: &mut Reader<'a>| QUERY::read(reader).filter(|query| matches!(query, ast::QueryExpr::Literal(_)));
        if let Some(query) = reader.attempt(written) {
            return Some((Some(query), None));
        }
        let database = DATABASE::read(reader)?;
        // The name may be that of a query as well.
        reader.remarks.mentions.pop_if(|name| Some(name.span) == database.as_name());
        Some((database.as_name().map(ast::QueryExpr::Name), Some(database)))
    });
    CLAIM "(COMMAND)|yes|no" -> AskedVerdict<'a> = |reader| TRUTH::read(reader).or_else(|| seal(reader)).map(AskedVerdict::Settled).or_else(|| {
        let open = reader.spanned(|reader| reader.word("("))?.span;
        let depth = reader.commands.iter().filter(|&&command| command == "exercise").count();
        reader.require(depth == 1, open, "one exercise cannot stand in another")?;
        let span = reader.take(enclosed(reader.rest(), ["(", ")"]).len());
        let value = reader.aside(span, Statement::read)?.0;
        reader.word(")").map(|()| AskedVerdict::Command(Spanned { span, value }))
    });
}

/// A verdict as `save` writes it.
fn seal(reader: &mut Reader<'_>) -> Option<bool> {
    if !reader.skip("sealed") {
        return None;
    }
    let seal = STRING::read(reader)?;
    let verdict = unsealed(&seal);
    reader.require(
        verdict.is_some(),
        seal.span,
        "this is not as `save` wrote it: set the exercise again",
    )?;
    verdict
}

/// An operand as a question quotes it.
fn typed(span: &str) -> String {
    format!("`{}`", brief(&joined(span.split_whitespace(), " ")))
}

fn spelled(class: &Class) -> String {
    class.name().replace('_', "-")
}

fn rules(class: Option<Class>) -> String {
    class.map_or("rules".to_owned(), |class| {
        format!("{} rules", spelled(&class))
    })
}

fn atoms<'a>(cx: &mut Context<'a>, written: &AtomsExpr<'a>) -> Result<Atoms> {
    let is_query = |entry: &Arc<crate::session::state::Entry>| {
        ["query", "trace"].contains(&entry.value.kind())
    };
    match &written.value {
        (Some(query), facts)
            if facts.is_none() || cx.state().get(written.span).is_some_and(is_query) =>
        {
            Ok(Atoms::Query(cx.query(query)?.1))
        }
        (_, facts) => facts
            .as_ref()
            .map_or(Ok(Arc::default()), |facts| cx.database(facts))
            .map(Atoms::Database),
    }
}

fn mapping<'a>(cx: &mut Context<'a>, it: &AskMapping<'a>) -> Result<Report> {
    let (from, to) = (atoms(cx, &it.from)?, atoms(cx, &it.to)?);
    let is_union = |end: &Atoms| matches!(end, Atoms::Query(query) if query.disjuncts().len() != 1);
    let fault = match (
        from.cq().map(|cq| cq.head().len()),
        to.cq().map(|cq| cq.head().len()),
    ) {
        _ if is_union(&from) || is_union(&to) => {
            "a homomorphism is between single CQs, and this has a union"
        }
        (None, Some(_)) => "a database maps into a database, and not into a query",
        (Some(one), Some(other)) if one != other => "the two heads have different arities",
        _ => {
            let usual = format!(
                "Give a homomorphism from {} to {}.",
                typed(it.from.span),
                typed(it.to.span)
            );
            return set(
                cx,
                it.name,
                Task::Homomorphism(from, to),
                &it.wording,
                usual,
            );
        }
    };
    Err(cx.error(it.span, fault))
}

fn whether<'a>(cx: &mut Context<'a>, it: &AskVerdict<'a>) -> Result<Report> {
    let command = match &it.claim {
        AskedVerdict::Command(command) => command,
        AskedVerdict::Settled(_) if it.wording.question.is_none() => {
            return Err(cx.error(it.span, "this needs its question, in double quotes"));
        }
        AskedVerdict::Settled(holds) => {
            return set(
                cx,
                it.name,
                Task::Whether(*holds),
                &it.wording,
                String::new(),
            );
        }
    };
    // Its witness would give the answer away.
    let before = cx.session.state.clone();
    let report = cx.perform(command)?;
    cx.session.state = before;
    let holds = match (report.finding.verdict, report.summary.reason) {
        (Some(Verdict::Unknown), reason) => {
            return Err(cx.error(
                command.span,
                format!("this is undecided: {}", reason.unwrap_or_default()),
            ));
        }
        (Some(verdict), _) => verdict == Verdict::Yes,
        (None, _) => return Err(cx.error(command.span, "this command has no verdict to ask for")),
    };
    set(
        cx,
        it.name,
        Task::Whether(holds),
        &it.wording,
        format!("What is the verdict of {}?", typed(command.span)),
    )
}

fn set(
    cx: &mut Context<'_>,
    name: &str,
    task: Task,
    wording: &QuestionText,
    usual: String,
) -> Result<Report> {
    if let Some(doubt) = (!cx.frame.saved)
        .then(|| task.doubt(&cx.reasoner(), &cx.budget))
        .flatten()
    {
        cx.warn(Error::new(doubt));
    }
    let (question, hints) = (
        wording.question.clone().unwrap_or(usual),
        wording.hints.clone(),
    );
    let exercise = Arc::new(Exercise {
        task,
        question,
        hints,
        attempt: None,
    });
    cx.forget_reads(|_| true);
    cx.bind(name, exercise.clone()).map(|()| exercise.ask(name))
}
