//! `transition`, `accepts` and `empty`.

use std::sync::Arc;

use super::automata::title;
use super::labelled::{
    atom_text, label_text, name_in, name_list, name_spelled, names_of, read_label, read_names, report_tree,
};
use crate::automata::{Acceptance, Automaton, Check, Direction, Emptiness, Formula, Machine, RunStep, State};
use crate::error::Result;
use crate::logic::{Atom, Cq, OrderedSet, Term, VarNames};
use crate::report::{Line, Verdict, counted};
use crate::session::Context;
use crate::structure::{Alphabet, LabelledTree};
use crate::syntax::ast::TermKind;
use crate::syntax::{Args, Names};

/// A state as `transition` reads it, after `¬` if it is a complement's.
fn state_text(names: &Names, machine: &Machine<'_>, state: usize) -> String {
    let text = match machine.meaning(state) {
        State::Start(automaton) => format!("start of {}", title(names, automaton)),
        State::Check(Check::Root) => "start of C".to_owned(),
        State::Check(Check::Node) => "node".to_owned(),
        State::Check(Check::Marked(name)) => format!("marked {name}"),
        State::Check(Check::Guarded(guarded)) => format!("guarded ({})", name_list(guarded)),
        State::Piece(cq) => {
            let marked = |var: String| if name_spelled(&var).is_some() { format!("?{var}") } else { var };
            let vars: Vec<String> = cq.names().spelled(cq.var_count()).into_iter().map(marked).collect();
            format!("{{{}}}", cq.body().iter().map(|atom| atom_text(names, atom, &vars)).collect::<Vec<_>>().join(", "))
        }
    };
    if machine.is_dual(state) { format!("¬{text}") } else { text }
}

fn formula_text(names: &Names, machine: &Machine<'_>, formula: &Formula<usize>) -> String {
    let joined = |parts: &[Formula<usize>], sign: &str, empty: &str| match parts {
        [] => empty.to_owned(),
        _ => parts.iter().map(|part| formula_text(names, machine, part)).collect::<Vec<_>>().join(sign),
    };
    let moved = |direction, state, [open, close]: [&str; 2]| match direction {
        Direction::Stay => state_text(names, machine, state),
        Direction::Up => format!("{open}-1{close}{}", state_text(names, machine, state)),
        Direction::Down => format!("{open}*{close}{}", state_text(names, machine, state)),
    };
    match *formula {
        Formula::And(ref parts) => joined(parts, " ∧ ", "true"),
        Formula::Or(ref parts) => joined(parts, " ∨ ", "false"),
        Formula::Some(direction, state) => moved(direction, state, ["⟨", "⟩"]),
        Formula::Every(direction, state) => moved(direction, state, ["[", "]"]),
    }
}

/// Reads the atoms and the closing brace of a state of `A`. What is not spelled like a name is a variable.
fn read_piece<'a>(cx: &mut Context<'a>, args: &mut Args<'a>, alphabet: &Alphabet) -> Result<Cq> {
    let (mut vars, mut body) = (OrderedSet::default(), Vec::new());
    while body.is_empty() || args.sign(",") {
        let atom = args.atom()?;
        let terms = atom.args.iter().map(|term| match term.kind {
            TermKind::Bare if name_spelled(term.span).is_some() => Ok(name_in(cx, term.span, alphabet)?.term()),
            TermKind::Bare | TermKind::Variable => Ok(Term::var(vars.insert_full(term.span.trim_start_matches('?')).0)),
            _ => Err(cx.error(term.span, "a state has only names and variables")),
        });
        let args = terms.collect::<Result<_>>()?;
        body.push(Atom { pred: cx.checker.pred(&atom.pred, atom.args.len())?, args });
    }
    args.require("`}`")?;
    Ok(Cq::named([], body, &VarNames::new(vars)))
}

fn read_state<'a>(
    cx: &mut Context<'a>,
    args: &mut Args<'a>,
    machine: &mut Machine<'_>,
    alphabet: &Alphabet,
) -> Result<usize> {
    let span = args.rest().split(" on").next().unwrap_or(args.rest());
    if args.sign("{") {
        let piece = read_piece(cx, args, alphabet)?;
        return match machine.piece_states(&piece, &cx.budget)?.as_deref() {
            Some(&[state]) => Ok(state),
            Some(_) => Err(cx.error(span, "a state is connected through its variables, so this is several")),
            None => Err(cx.error(span, "this is a state of `A`, which the automaton does not have")),
        };
    }
    let check = match args.choice(&["start", "node", "marked", "guarded"]) {
        None | Some("start") => return Ok(0),
        Some("node") => Check::Node,
        Some("marked") => Check::Marked(name_in(cx, args.name("a name")?, alphabet)?),
        Some(_) => {
            args.require("`(`")?;
            let names = read_names(cx, args, alphabet)?;
            args.require("`)`")?;
            Check::Guarded(names)
        }
    };
    machine
        .check_state(check)
        .ok_or_else(|| cx.error(span, "this is a state of `C`, which the automaton does not have"))
}

pub fn transition<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let automaton = cx.get::<Automaton>(args.name("an automaton")?, "automaton")?;
    let (reasoner, alphabet, names) = (cx.reasoner(), automaton.alphabet(), cx.names());
    let mut machine = Machine::new(&automaton, &reasoner);
    let state = read_state(cx, args, &mut machine, &alphabet)?;
    args.require("`on`")?;
    let label = read_label(cx, args, &alphabet)?;
    args.require("`}`")?;
    args.end()?;
    let formula = machine.transition(state, &label, &cx.budget)?;
    cx.out.entry(
        "state",
        Line::logic(state_text(&names, &machine, state)).and(format!(", of priority {}", machine.priority(state))),
    );
    cx.out.entry("label", Line::logic(label_text(&names, &label)));
    let (sign, parts) = match &formula {
        Formula::And(parts) if !parts.is_empty() => ("∧", &parts[..]),
        Formula::Or(parts) if !parts.is_empty() => ("∨", &parts[..]),
        _ => ("", std::slice::from_ref(&formula)),
    };
    let text = |part: &Formula<usize>| match part {
        Formula::Or(options) if options.len() > 1 => format!("({})", formula_text(&names, &machine, part)),
        _ => formula_text(&names, &machine, part),
    };
    let texts: Vec<String> = parts.iter().map(text).collect();
    cx.out.code(
        texts.len(),
        texts.iter().enumerate().map(|(at, text)| format!("{} {text}", if at == 0 { " " } else { sign })),
    );
    cx.out.count(texts.len(), true);
    cx.out.field("connective", if matches!(formula, Formula::Or(_)) { "or" } else { "and" });
    cx.out.field("parts", texts);
    Ok(())
}

pub fn accepts<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.name("an automaton")?;
    let automaton = cx.get::<Automaton>(name, "automaton")?;
    let tree_name = args.name("a labelled tree")?;
    let tree = cx.get::<LabelledTree>(tree_name, "tree")?;
    args.end()?;
    let (reasoner, alphabet, names) = (cx.reasoner(), automaton.alphabet(), cx.names());
    for label in &tree.labels {
        if let Some(fact) = label.facts.iter().find(|fact| !alphabet.schema.contains(&fact.pred)) {
            return Err(cx.error(
                tree_name,
                format!("the tree has {}, outside the schema of {name}", names.pred_with_arity(fact.pred)),
            ));
        }
        if let Some(stray) =
            label.names.iter().chain(&label.marks).copied().chain(label.used()).find(|&name| !alphabet.has(name))
        {
            return Err(cx.error(
                tree_name,
                format!("the tree has the name {stray}, but those of {name} are {}", names_of(&alphabet)),
            ));
        }
    }
    cx.budget.phase("solving the acceptance game");
    let mut machine = Machine::new(&automaton, &reasoner);
    let game = Acceptance::new(&mut machine, &tree, &cx.budget)?;
    match game.accepted() {
        true => cx.out.decide(Verdict::Yes, format!("{name} accepts {tree_name}, by this run")),
        false => cx.out.decide(
            Verdict::No,
            format!("{name} rejects {tree_name}: each copy here fails because those below it do, or goes on for ever"),
        ),
    }
    cx.out.tree(game.run().map(|RunStep { depth, node, state, repeat }| {
        let line =
            Line::faint(format!("{}  ", tree.tree.address(node))).and(Line::logic(state_text(&names, &machine, state)));
        (depth, line.and(Line::faint(if repeat { "  as above" } else { "" })))
    }));
    cx.out.note(format!(
        "The game has {} and {} of a node and a state.",
        counted(machine.state_count(), "state"),
        counted(game.size(), "pair")
    ));
    cx.out.field("statistics", serde_json::json!({"states": machine.state_count()}));
    Ok(())
}

pub fn empty<'a>(cx: &mut Context<'a>, args: &mut Args<'a>) -> Result<()> {
    let name = args.name("an automaton")?;
    let (automaton, alias) = (cx.get::<Automaton>(name, "automaton")?, args.alias()?);
    args.end()?;
    let Some(emptiness) = automaton.emptiness(&cx.reasoner(), &cx.budget)? else {
        let error =
            cx.error(name, "emptiness is decided only for `C and A(Q1) and not A(Q2)`, with or without the last part");
        return Err(error.hint("`accepts` tries any automaton on one tree"));
    };
    let (verdict, reason) = match &emptiness {
        Emptiness::Empty => (Verdict::Yes, "no database separates the OMQs, so it accepts no tree".to_owned()),
        Emptiness::Accepts(_) => (Verdict::No, "it accepts this encoding of a counterexample".to_owned()),
        Emptiness::Unsettled => {
            (Verdict::Unknown, "containment gave neither a proof nor a tree that it accepts".to_owned())
        }
        Emptiness::CoreTooLarge { core, implied: true } => (
            Verdict::No,
            format!(
                "containment fails, and l is large enough for some counterexample; the one found has a core of {core}"
            ),
        ),
        Emptiness::CoreTooLarge { core, implied: false } => (
            Verdict::Unknown,
            format!(
                "the counterexample found needs l = {core}, and this l is below the paper's, which `product` takes"
            ),
        ),
    };
    cx.out.decide(verdict, reason);
    let Emptiness::Accepts(tree) = emptiness else { return Ok(()) };
    report_tree(cx, &tree);
    alias.map_or(Ok(()), |alias| cx.define(alias, Arc::new(tree)))
}
