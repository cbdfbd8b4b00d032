//! Rules and queries, from their sides. What is no tgd, egd or constraint is refused with its translation.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;

use super::ast::{Atom, Disjunct, Query, Rule, Term, TermKind};
use super::formula::{OR, QuantifierScope, Side, SideKind};
use super::grammar::{MISPLACED_EQUALITY, arguments};
use super::token::{Parsed, advise, blank, identifier, iri, label, paced, refuse, required, sign};
use crate::budget::Budget;
use crate::error::brief;
use crate::logic::Set;

pub const ARROW: &[&str] = &["->", "→", "⟶", "=>", "⇒", "⟹"];
const IFF: &[&str] = &["<->", "↔", "<=>", "⇔", "⟷", "⟺"];
pub const IF: &[&str] = &[":-", "←", "<-", "⟵", "⇐"];

const NEGATION: &str = "negation is not supported";
const DISJUNCTION: &str =
    "a disjunctive head or body is not supported: each side of a tgd is a conjunction";
const INEQUALITY: &str = "inequality is not supported: two constants always differ";

/// Some atoms as they were written, or `empty` for none.
fn spelled<'s, 'a: 's>(atoms: impl IntoIterator<Item = &'s Atom<'a>>, empty: &str) -> String {
    let spans = Vec::from_iter(atoms.into_iter().map(|atom| atom.span));
    if spans.is_empty() {
        empty.to_owned()
    } else {
        brief(&spans.join(", "))
    }
}

/// The rule that says what one with a negation does, if there is one.
fn without_negation(body: &Side<'_>, head: &Side<'_>) -> Option<String> {
    let is_whole =
        |side: &Side<'_>| side.negations[0].1 == 0 && (side.is_denied || side.atoms.len() == 1);
    let is_plain = |side: &Side<'_>| {
        side.bars.is_empty() && side.equalities.is_empty() && side.inequalities.is_empty()
    };
    match (&body.negations[..], &head.negations[..]) {
        _ if !is_plain(body) || !is_plain(head) => None,
        ([], [_]) if is_whole(head) && !head.is_grouped => Some(format!(
            "{} -> false.",
            spelled(body.atoms.iter().chain(&head.atoms), "true")
        )),
        (&[(_, at)], []) if head.is_false && !body.is_denied => {
            let others = body.atoms[..at].iter().chain(body.atoms.get(at + 1..)?);
            Some(format!(
                "{} -> {}.",
                spelled(others, "true"),
                spelled([&body.atoms[at]], "")
            ))
        }
        _ => None,
    }
}

/// A rule for each disjunct of the body.
fn without_disjunction(body: &Side<'_>, head: &Side<'_>) -> String {
    if body.is_grouped || !head.equalities.is_empty() || body.bars.len() > 2 {
        return "write one rule for each disjunct of the body".to_owned();
    }
    let cuts = Vec::from_iter(
        [0].into_iter()
            .chain(body.bars.iter().map(|bar| bar.1))
            .chain([body.atoms.len()]),
    );
    let rule = |cut: &[usize]| {
        format!(
            "{} -> {}.",
            spelled(&body.atoms[cut[0]..cut[1]], "true"),
            spelled(&head.atoms, "false")
        )
    };
    format!(
        "write `{}`",
        Vec::from_iter(cuts.windows(2).map(rule)).join(" ")
    )
}

/// Fails if a side has more than atoms and the head's equalities.
fn admit<'a>(body: &Side<'a>, head: &Side<'a>) -> Parsed<'a, ()> {
    if let Some(&(not, _)) = body.negations.first().or(head.negations.first()) {
        let usual = "to forbid something, write `body -> false.`".to_owned();
        advise(
            not,
            NEGATION,
            without_negation(body, head).map_or(usual, |rule| format!("write `{rule}`")),
        )
    } else if let Some(&(bar, _)) = head.bars.first() {
        advise(
            bar,
            DISJUNCTION,
            "no tgd leaves a choice open; a query can be a union",
        )
    } else if let Some(&(bar, _)) = body.bars.first() {
        advise(bar, DISJUNCTION, without_disjunction(body, head))
    } else if let ([(sign, [left, right])], true) = (&body.inequalities[..], head.is_false) {
        let (atoms, left, right) = (
            spelled(&body.atoms, "true"),
            brief(left.span),
            brief(right.span),
        );
        advise(
            sign,
            INEQUALITY,
            format!("write the egd `{atoms} -> {left} = {right}.`"),
        )
    } else if let Some((sign, _)) = head.inequalities.first() {
        advise(
            sign,
            INEQUALITY,
            "to keep two places apart, forbid one variable in both, as in `R(x,x) -> false.`",
        )
    } else if let Some((sign, _)) = body.inequalities.first() {
        refuse(sign, INEQUALITY)
    } else {
        body.equalities.first().map_or(Ok(("", ())), |[side, _]| {
            refuse(side.span, MISPLACED_EQUALITY)
        })
    }
}

/// Why a side that no arrow follows is no rule.
fn arrowless<'a>(side: &Side<'a>, rest: &'a str) -> Parsed<'a, &'a str> {
    if !side.negations.is_empty() {
        admit(&Side::default(), side)?;
    }
    let is_fact = blank(rest).starts_with(['.', '}']) && !side.atoms.is_empty();
    let hint = "a fact goes in a database; in an ontology it is written `true -> A(\"a\").`";
    required("`,`, `->` or `:-`", sign(ARROW))(rest).map_err(|fault| {
        if is_fact {
            fault.map(|fault| fault.hinted(hint))
        } else {
            fault
        }
    })
}

/// The variables that are said to be existential, by a quantifier or by `!`.
fn existentials<'a>(
    scope: &QuantifierScope<'a>,
    body: &Side<'a>,
    head: &Side<'a>,
) -> Parsed<'a, Vec<Term<'a>>> {
    let is_marked = |term: &&Term<'a>| matches!(term.kind, TermKind::Existential);
    if let Some(marked) = body.terms().find(is_marked) {
        return refuse(
            marked.span,
            "`!` marks an existential variable, which stands only in the head",
        );
    }
    let mut listed = head.exists.clone();
    if !listed.is_empty() {
        // Only after `forall` is it plain that the head means another variable than the body.
        let mut free = Set::from_iter(body.terms().filter(|term| term.is_free()).map(Term::name));
        scope
            .forall
            .iter()
            .for_each(|variable| _ = free.remove(variable.name()));
        if let Some(both) = listed
            .iter()
            .find(|variable| free.contains(variable.name()))
        {
            let cause = format!(
                "`{}` is in the body, so it is not existential",
                brief(both.span)
            );
            return refuse(both.span, cause);
        }
    }
    if !body.exists.is_empty() {
        let in_body = Set::from_iter(body.terms().map(Term::key));
        let prenex = Set::from_iter(scope.prenex().map(Term::key));
        let free_in_head =
            Set::from_iter(head.terms().filter(|term| term.is_free()).map(Term::name));
        for variable in &body.exists {
            if prenex.contains(&variable.key()) {
                listed.push(variable.clone());
            } else if !in_body.contains(&variable.key()) && free_in_head.contains(variable.name()) {
                // `∃y A(x) → R(x,y)` can only be about the head.
                listed.push(Term {
                    kind: TermKind::Bare,
                    ..variable.clone()
                });
            }
        }
    }
    let mut seen = Set::from_iter(listed.iter().map(Term::key));
    listed.extend(
        head.terms()
            .filter(is_marked)
            .filter(|term| seen.insert(term.key()))
            .cloned(),
    );
    Ok(("", listed))
}

pub fn rule<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, Rule<'a>> {
    let (start, label) = opt(label).parse(input)?;
    let (start, mut scope) = (blank(start), QuantifierScope::default());
    // `<-a>` is a name.
    if let Ok((rest, (_, arrow))) = (opt(sign(&["!"])), sign(IF)).parse(start)
        && !iri(start).is_ok_and(|(_, name)| !name.contains(char::is_whitespace))
    {
        let body = scope.side(rest, SideKind::AfterArrow, clock)?.1;
        return advise(
            arrow,
            "this rule has no head",
            format!("write `{} -> false.`", brief(body.span)),
        );
    }
    let (rest, left) = scope.side(start, SideKind::BeforeArrow, clock)?;
    let (rest, arrow) = alt((sign(IFF), sign(ARROW), sign(IF), |rest| {
        arrowless(&left, rest)
    }))
    .parse(rest)?;
    scope.cross(arrow)?;
    let (rest, right) = scope.side(rest, SideKind::AfterArrow, clock)?;
    if IFF.contains(&arrow) {
        let [left, right] = [&left, &right].map(|side| spelled(&side.atoms, "false"));
        return advise(
            arrow,
            "a rule has one direction",
            format!("write `{left} -> {right}. {right} -> {left}.`"),
        );
    } else if let Ok((_, second)) = sign(ARROW)(rest) {
        return advise(
            second,
            "a rule has one arrow",
            "`A -> (B -> C)` is written `A, B -> C.`",
        );
    }
    scope.close(rest)?;
    let terms = left.terms().chain(right.terms());
    scope.bindings.check_reach(terms, &scope.forall)?;
    let is_head_first = IF.contains(&arrow);
    let (body, head) = if is_head_first {
        (right, left)
    } else {
        (left, right)
    };
    admit(&body, &head)?;
    if body.is_false {
        return refuse(start, "the body of a rule cannot be `false`");
    } else if !head.is_false && head.atoms.is_empty() && head.equalities.is_empty() {
        return refuse(start, "a rule with the head `true` says nothing");
    }
    let exists = Some(existentials(&scope, &body, &head)?.1).filter(|listed| !listed.is_empty());
    Ok((
        rest,
        Rule {
            label,
            forall: scope.forall,
            body: body.atoms,
            exists,
            head: (!head.is_false).then_some(head.atoms),
            equalities: head.equalities,
            arrow,
        },
    ))
}

/// `q(x) :-`.
pub fn query_head(input: &str) -> Parsed<'_, (&str, Vec<Term<'_>>)> {
    (identifier, opt(arguments), sign(IF))
        .map(|(name, head, _)| (name, head.unwrap_or_default()))
        .parse(input)
}

/// The body of one disjunct with this `head`.
fn conjunction<'a>(input: &'a str, head: &[Term<'a>], clock: &Budget) -> Parsed<'a, Side<'a>> {
    let mut scope = QuantifierScope::default();
    let (rest, body) = scope.side(input, SideKind::Query, clock)?;
    scope.close(rest)?;
    scope.bindings.check_reach(body.terms(), head)?;
    if let Some(&(not, _)) = body.negations.first() {
        return advise(
            not,
            NEGATION,
            "a conjunctive query says only what must hold",
        );
    } else if let Some(&(bar, _)) = body.bars.first() {
        let hint = "`A(x), (B(x) | C(x))` is written `A(x), B(x) | A(x), C(x)`";
        return advise(bar, "a disjunction stands only outside all brackets", hint);
    }
    admit(&body, &Side::default())?;
    Ok((rest, body))
}

fn disjunct<'a>(head: Vec<Term<'a>>, body: Side<'a>) -> Disjunct<'a> {
    Disjunct {
        head,
        span: body.span,
        body: (!body.is_false).then_some(body.atoms),
    }
}

/// `q(x) :- A(x) | B(x) | q("k") :- C(y).` A disjunct without a head takes the first one.
pub fn query<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, Query<'a>> {
    let (rest, (name, head)) = (required("a name", identifier), opt(arguments)).parse(input)?;
    let (mut rest, _) = required("`:-`", sign(IF))(rest)?;
    rest = opt(sign(OR)).parse(rest)?.0;
    let (first, mut own) = (head.unwrap_or_default(), None);
    let mut disjuncts = Vec::new();
    loop {
        let head = own.unwrap_or_else(|| first.clone());
        let (after, body) = conjunction(rest, &head, clock)?;
        paced(after, clock, 1 + first.len())?;
        disjuncts.push(disjunct(head, body));
        let after = opt(sign(&["."])).parse(after)?.0;
        let Ok((after, _)) = sign(OR)(after) else {
            return Ok((
                after,
                Query {
                    name,
                    disjuncts,
                    is_head_written: true,
                },
            ));
        };
        (rest, own) = match query_head(after) {
            Ok((after, (_, head))) => (after, Some(head)),
            Err(_) => (after, None),
        };
    }
}

/// A query in one rule or several: `q(x) :- A(x). q(x) :- B(x).`
pub fn query_rules<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, Query<'a>> {
    const HINT: &str = "put such rules in an ontology, and ask `(*, ONTOLOGY, QUERY)`";
    let (mut rest, mut union) = query(input, clock)?;
    let first = union.disjuncts.len();
    while let Ok((_, (name, _))) = query_head(rest) {
        if name != union.name {
            return advise(
                name,
                format!(
                    "each rule of this query has the head `{}`",
                    brief(union.name)
                ),
                HINT,
            );
        }
        let (after, more) = query(rest, clock)?;
        union.disjuncts.extend(more.disjuncts);
        rest = after;
    }
    let mut atoms = union
        .disjuncts
        .iter()
        .flat_map(|disjunct| disjunct.body.iter().flatten());
    match atoms.find(|atom| union.disjuncts.len() > first && atom.pred.name == union.name) {
        Some(atom) => advise(atom.span, "a query cannot be recursive", HINT),
        None => Ok((rest, union)),
    }
}

/// `?- ATOMS`, which asks for each variable that is not after `exists` and does not start with `_`, or `?(x) :- ATOMS`.
pub fn question<'a>(input: &'a str, clock: &Budget) -> Parsed<'a, Query<'a>> {
    let (rest, name) = sign(&["?"])(input)?;
    let (mut rest, (given, _)) = (
        opt(arguments),
        required("`-`", alt((sign(IF), sign(&["-"])))),
    )
        .parse(rest)?;
    let mut bodies = Vec::new();
    loop {
        let body = |rest| conjunction(rest, given.as_deref().unwrap_or_default(), clock);
        let (after, (body, bar)) = (body, opt(sign(OR))).parse(rest)?;
        bodies.push(body);
        rest = after;
        if bar.is_none() {
            break;
        }
    }
    let is_head_written = given.is_some();
    let head = given.unwrap_or_else(|| {
        let mut seen = Set::default();
        let named = bodies[0]
            .terms()
            .filter(|term| matches!(term.kind, TermKind::Bare | TermKind::Variable));
        named
            .filter(|term| !term.span.starts_with('_') && seen.insert(term.name()))
            .cloned()
            .collect()
    });
    paced(rest, clock, head.len() * bodies.len())?;
    Ok((
        rest,
        Query {
            name,
            is_head_written,
            disjuncts: bodies
                .into_iter()
                .map(|body| disjunct(head.clone(), body))
                .collect(),
        },
    ))
}
