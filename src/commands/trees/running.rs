//! `transition`, `accepts` and `empty`.

use super::TREE;
use super::automata::{AUTOMATON, title};
use super::labelled::Nodes;
use super::labels::{
    LabelExpr, atom_text, label_text, name_in, name_spelled, names_in, names_of, read_names,
};
use crate::commands::kit::*;
use crate::logic::{OrderedSet, VarNames};
use crate::paper::automata::{
    Acceptance, Automaton, Check, Direction, Emptiness, Formula, Machine, RunStep, State,
};
use crate::paper::structure::{Alphabet, LabelledTree};
use crate::syntax::ast::TermKind;

commands! {
    /// show the transition of a state on a label
    ///
    /// Without a STATE it is the initial one. A state of `A` is a query over names, as in `{ R(c1,y), P(y) }`. The
    /// states of `C` are `node`, `marked c1` and `guarded (t1, t2)`. The label is written as a node of a `tree`.
    ///
    /// ⟨-1⟩ sends a copy to the parent, ⟨*⟩ to some child, and [*] to every child. A state alone stays at the node.
    ///
    ///     automaton M = A((S, O, p() :- R(x,y), P(y)), 1)
    ///     transition M on { (c1) T(c1). }
    ///     transition M { R(c1,y), P(y) } on { (c1) T(c1). }
    "transition" {
        Transition(name: AUTOMATON, state: STATE, "on" label: LABEL) => transition;
    }

    /// run an automaton on a labelled tree
    ///
    /// It solves the acceptance game, and shows an accepting run. If there is none, it shows one of the complement.
    ///
    ///     automaton M = A((S, O, p() :- R(x,y), P(y)), 1)
    ///     encode { T(a). } core (a) as L
    ///     accepts M L
    "accepts" {
        Accepts(name: AUTOMATON, tree: TREE) => accepts;
    }

    /// decide whether a product automaton accepts no tree
    ///
    /// It takes `C and A(Q1) and not A(Q2)`, with or without either `A`, and answers by the procedure of `contain`.
    /// A "no" encodes the counterexample and runs the automaton on it; `as NAME` keeps that tree.
    ///
    ///     automaton M = product (S, O, p() :- P(x)) (S, O, p() :- T(x))
    ///     empty M as L
    ///     accepts M L
    "empty" {
        Empty(name: AUTOMATON) [alias: ALIAS] => empty;
    }
}

pub enum StateExpr<'a> {
    Start,
    Node,
    Marked(&'a str),
    Guarded(Vec<&'a str>),
    Piece(Vec<ast::Atom<'a>>),
}

operands! {
    STATE "[STATE]" -> Spanned<'a, StateExpr<'a>> = |reader| reader.spanned(|reader| {
        match ["{", "start", "node", "marked", "guarded"].into_iter().find(|word| reader.has(word)) {
            Some("{") => reader.parted(",", FACT::read).filter(|_| reader.has("}")).map(StateExpr::Piece),
            Some("node") => Some(StateExpr::Node),
            Some("marked") => NEW::read(reader).map(StateExpr::Marked),
            Some("guarded") => reader.word("(").map(|()| StateExpr::Guarded(read_names(reader))).filter(|_| reader.has(")")),
            _ => Some(StateExpr::Start),
        }
    });
    LABEL "{ (NAMES) FACTS }" -> LabelExpr<'a> = |reader| LabelExpr::read(reader).filter(|_| reader.has("}"));
}

/// A state as `transition` reads it, after `¬` if it is a complement's.
fn state_text(names: &Names, machine: &Machine<'_>, state: usize) -> String {
    let text = match machine.meaning(state) {
        State::Start(automaton) => format!("start of {}", title(names, automaton)),
        State::Check(Check::Root) => "start of C".to_owned(),
        State::Check(Check::Node) => "node".to_owned(),
        State::Check(Check::Marked(name)) => format!("marked {name}"),
        State::Check(Check::Guarded(guarded)) => format!("guarded ({})", joined(guarded, ", ")),
        State::Piece(cq) => {
            let marked = |var: String| {
                if name_spelled(&var).is_some() {
                    format!("?{var}")
                } else {
                    var
                }
            };
            let vars: Vec<String> = cq
                .names()
                .spelled(cq.var_count())
                .into_iter()
                .map(marked)
                .collect();
            format!(
                "{{{}}}",
                joined(
                    cq.body().iter().map(|atom| atom_text(names, atom, &vars)),
                    ", "
                )
            )
        }
    };
    if machine.is_dual(state) {
        format!("¬{text}")
    } else {
        text
    }
}

fn formula_text(names: &Names, machine: &Machine<'_>, formula: &Formula<usize>) -> String {
    let joined = |parts: &[Formula<usize>], sign: &str, empty: &str| match parts {
        [] => empty.to_owned(),
        _ => parts
            .iter()
            .map(|part| formula_text(names, machine, part))
            .collect::<Vec<_>>()
            .join(sign),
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

/// A state of `A`. What is not spelled like a name is a variable.
fn piece<'a>(cx: &mut Context<'a>, atoms: &[ast::Atom<'a>], alphabet: &Alphabet) -> Result<Cq> {
    let (mut vars, mut body) = (OrderedSet::default(), Vec::new());
    for atom in atoms {
        let terms = atom.args.iter().map(|term| match term.kind {
            TermKind::Bare if name_spelled(term.span).is_some() => {
                Ok(name_in(cx, term.span, alphabet)?.term())
            }
            TermKind::Bare | TermKind::Variable => Ok(Term::var(
                vars.insert_full(term.span.trim_start_matches('?')).0,
            )),
            _ => Err(cx.error(term.span, "a state has only names and variables")),
        });
        let args = terms.collect::<Result<_>>()?;
        body.push(Atom {
            pred: cx.checker.pred(&atom.pred, atom.args.len())?,
            args,
        });
    }
    Ok(Cq::named([], body, &VarNames::new(vars)))
}

fn state<'a>(
    cx: &mut Context<'a>,
    written: &Spanned<'a, StateExpr<'a>>,
    machine: &mut Machine<'_>,
    alphabet: &Alphabet,
) -> Result<usize> {
    let found = match &written.value {
        StateExpr::Start => Some(vec![0]),
        StateExpr::Piece(atoms) => {
            machine.piece_states(&piece(cx, atoms, alphabet)?, &cx.budget)?
        }
        StateExpr::Node => machine.check_state(Check::Node).map(|state| vec![state]),
        StateExpr::Marked(name) => machine
            .check_state(Check::Marked(name_in(cx, name, alphabet)?))
            .map(|state| vec![state]),
        StateExpr::Guarded(names) => machine
            .check_state(Check::Guarded(names_in(cx, names, alphabet)?))
            .map(|state| vec![state]),
    };
    let owner = if matches!(written.value, StateExpr::Piece(_)) {
        "A"
    } else {
        "C"
    };
    match found.as_deref() {
        Some(&[state]) => Ok(state),
        Some(_) => Err(cx.error(
            written.span,
            "a state is connected through its variables, so this is several",
        )),
        None => Err(cx.error(
            written.span,
            format!("this is a state of `{owner}`, which the automaton does not have"),
        )),
    }
}

/// The formula that a state has on a label.
#[derive(Serialize)]
struct Moves {
    connective: &'static str,
    parts: Vec<String>,
    /// The state, its priority and the label.
    #[serde(skip)]
    from: (String, u8, String),
}

impl View for Moves {
    fn view(&self, page: &mut Page, _: &Names) {
        let (state, priority, label) = &self.from;
        page.entry(
            "state",
            Line::logic(state).and(format!(", of priority {priority}")),
        );
        page.entry("label", Line::logic(label));
        let signs = [" "]
            .into_iter()
            .chain(std::iter::repeat(if self.connective == "or" {
                "∨"
            } else {
                "∧"
            }));
        page.code(
            self.parts.len(),
            signs
                .zip(&self.parts)
                .map(|(sign, part)| format!("{sign} {part}")),
        );
    }
}

fn transition<'a>(cx: &mut Context<'a>, it: &Transition<'a>) -> Result<Report> {
    let automaton = cx.get::<Automaton>(it.name, "automaton")?;
    let (reasoner, alphabet, names) = (cx.reasoner(), automaton.alphabet(), cx.names());
    let mut machine = Machine::new(&automaton, &reasoner);
    let (state, label) = (
        state(cx, &it.state, &mut machine, &alphabet)?,
        it.label.over(cx, &alphabet)?,
    );
    let formula = machine.transition(state, &label, &cx.budget)?;
    let parts = match &formula {
        Formula::And(parts) | Formula::Or(parts) if !parts.is_empty() => &parts[..],
        _ => std::slice::from_ref(&formula),
    };
    let text = |part: &Formula<usize>| match part {
        Formula::Or(options) if options.len() > 1 => {
            format!("({})", formula_text(&names, &machine, part))
        }
        _ => formula_text(&names, &machine, part),
    };
    let from = (
        state_text(&names, &machine, state),
        machine.priority(state),
        label_text(&names, &label),
    );
    let connective = if matches!(formula, Formula::Or(_)) {
        "or"
    } else {
        "and"
    };
    Ok(Report::of(Moves {
        connective,
        parts: parts.iter().map(text).collect(),
        from,
    })
    .counting(parts.len(), true))
}

#[derive(Serialize)]
struct Effort {
    states: usize,
}

/// The start of a run, each copy with the text of its node and of its state.
#[derive(Serialize)]
struct Run {
    statistics: Effort,
    #[serde(skip)]
    copies: Vec<(RunStep, String, String)>,
}

impl View for Run {
    fn view(&self, page: &mut Page, _: &Names) {
        page.tree(self.copies.iter().map(|(step, node, state)| {
            let line = Line::faint(format!("{node}  ")).and(Line::logic(state));
            (
                step.depth,
                line.and(Line::faint(if step.repeat { "  as above" } else { "" })),
            )
        }));
    }
}

fn accepts(
    cx: &mut Context<'_>,
    &Accepts {
        name, tree: given, ..
    }: &Accepts<'_>,
) -> Result<Report> {
    let (automaton, tree) = (
        cx.get::<Automaton>(name, "automaton")?,
        cx.get::<LabelledTree>(given, "tree")?,
    );
    let (reasoner, alphabet, names) = (cx.reasoner(), automaton.alphabet(), cx.names());
    for label in &tree.labels {
        if let Some(fact) = label
            .facts
            .iter()
            .find(|fact| !alphabet.schema.contains(&fact.pred))
        {
            return Err(cx.error(
                given,
                format!(
                    "the tree has {}, outside the schema of {name}",
                    names.pred_with_arity(fact.pred)
                ),
            ));
        }
        if let Some(stray) = label
            .names
            .iter()
            .chain(&label.marks)
            .copied()
            .chain(label.used())
            .find(|&name| !alphabet.has(name))
        {
            return Err(cx.error(
                given,
                format!(
                    "the tree has the name {stray}, but those of {name} are {}",
                    names_of(&alphabet)
                ),
            ));
        }
    }
    cx.budget.phase("solving the acceptance game");
    let mut machine = Machine::new(&automaton, &reasoner);
    let game = Acceptance::new(&mut machine, &tree, &cx.budget)?;
    let reason = match game.accepted() {
        true => format!("{name} accepts {given}, by this run"),
        false => format!(
            "{name} rejects {given}: each copy here fails because those below it do, or goes on for ever"
        ),
    };
    let copy = |step @ RunStep { node, state, .. }| {
        (
            step,
            tree.tree.address(node),
            state_text(&names, &machine, state),
        )
    };
    let run = Run {
        statistics: Effort {
            states: machine.state_count(),
        },
        copies: cx.shown(game.run().map(copy)),
    };
    let size = format!(
        "The game has {} and {} of a node and a state.",
        counted(machine.state_count(), "state"),
        counted(game.size(), "pair")
    );
    Ok(Report::verdict(game.accepted(), reason).and(run).note(size))
}

fn empty(cx: &mut Context<'_>, &Empty { name, alias, .. }: &Empty<'_>) -> Result<Report> {
    let Some(emptiness) = cx
        .get::<Automaton>(name, "automaton")?
        .emptiness(&cx.reasoner(), &cx.budget)?
    else {
        let error = cx.error(
            name,
            "emptiness is decided only for `C and A(Q1) and not A(Q2)`, with or without either `A`",
        );
        return Err(error.hint("`accepts` tries any automaton on one tree"));
    };
    Ok(match emptiness {
        Emptiness::Empty => Report::verdict(
            true,
            "no database meets its conditions, so it accepts no tree",
        ),
        Emptiness::Accepts(tree) => {
            let tree = Arc::new(tree);
            cx.define_as(alias, tree.clone())?;
            Report::verdict(false, "it accepts this tree").and(Nodes::of(&tree))
        }
        Emptiness::Unsettled => Report::verdict(
            Verdict::Unknown,
            "containment gave neither a proof nor a tree that it accepts",
        ),
        Emptiness::CoreTooLarge {
            core,
            implied: true,
        } => Report::verdict(
            false,
            format!(
                "containment fails, and l is large enough for some counterexample; the one found has a core of {core}"
            ),
        ),
        Emptiness::CoreTooLarge {
            core,
            implied: false,
        } => Report::verdict(
            Verdict::Unknown,
            format!(
                "the counterexample found needs l = {core}, and this l is below the paper's, which `product` takes"
            ),
        ),
    })
}
