//! Tree-like databases, squid decompositions, labelled trees and the automata that read them.

mod automata;
mod decompose;
mod labelled;
mod running;
mod squid;

pub(super) use labelled::label_text;

use super::Command;

pub const COMMANDS: &[Command] = &[
    Command {
        name: "squid",
        usage: &["squid OMQ [arity N] [page N|count]", "squid OMQ [arity N] NUMBER", "squid OMQ DATABASE [(a, b)]"],
        summary: "list the squid decompositions of a query, or show the one that a match uses",
        details: "A squid identifies some variables, and puts a set V of them on the core of a C-tree. The atoms within V \
            are its head. The rest fall into tentacles, each a join tree whose root holds the tentacle's variables in V. \
            Answer variables are in V.\n\n\
            The list is up to isomorphism. It adds a cover atom, written `_(x,y,z)`, only where a tentacle needs a guard, \
            and leaves out the squids that need one of more than the OMQ's arity; `arity N` sets another. A long list is \
            counted only so far, unless you ask for `count`. A NUMBER shows that squid, each tentacle as a strictly guarded \
            formula.\n\n\
            With a database it finds a match in the chase, and shows which atoms land on the database's terms and which in \
            which tree, with their derivation.",
        example: "squid q\nsquid q 2\nsquid Q D (a)",
        run: squid::run,
    },
    Command {
        name: "decompose",
        usage: &["decompose DATABASE"],
        summary: "give a tree decomposition of a database, with its width",
        details: "The decomposition is guarded if any is. Its width is the treewidth, unless the search for a better one \
            takes too long; the report then gives a lower bound as well.",
        example: "decompose { R(a,b). R(b,c). R(c,d). R(d,a). }",
        run: decompose::decompose,
    },
    Command {
        name: "ctree",
        usage: &["ctree DATABASE [core (a, b)]"],
        summary: "check that a database is a C-tree",
        details: "C has the facts on the terms of the core, and every other bag must lie within a fact. Without `core` it \
            takes the terms on or between the cycles, which always serve.",
        example: "database Kite { R(a,b). R(b,c). R(c,a). R(c,d). }\nctree Kite\nctree Kite core (a, b)",
        run: decompose::ctree,
    },
    Command {
        name: "unravel",
        usage: &["unravel DATABASE [core (a, b)] depth N [as NAME]"],
        summary: "unravel a database into a C-tree",
        details: "The terms after `core` stay as they are. Below them, each child copies a maximal guarded set that \
            meets the terms new in its parent. `b_2` is a copy of `b`. More than 100,000 bags are refused.",
        example: "unravel { R(a,b). R(b,c). R(c,a). } core (a) depth 3 as Line",
        run: decompose::unravel,
    },
    Command {
        name: "encode",
        usage: &["encode DATABASE [core (a, b)] [over SCHEMA] [as NAME]"],
        summary: "encode a C-tree as a labelled tree",
        details: "The core is as for `ctree`. Its terms get the names c1, c2, ..., and the others share t1, t2, ...",
        example: "encode { R(a,b). R(b,c). R(c,d). } core (a) as L\nshow L",
        run: labelled::encode,
    },
    Command {
        name: "tree",
        usage: &["tree NAME = (SCHEMA, L) { (NAMES) FACTS { CHILD } { CHILD } }"],
        summary: "name a tree over the paper's alphabet",
        details: "The alphabet has the core names c1 to cL, and the names t1, t2, ... up to twice the arity of the schema. \
            A node lists its names (the symbols D_a), then its facts, then its children. Its core names are marked as such \
            (the symbols C_a), unless the marks are given after a bar: `(c1, t1 | c2)`. The tree need not be consistent.",
        example: "tree L = ({ R/2 }, 1) { (c1) { (c1, t1) R(c1,t1). { (t1, t2) R(t1,t2). } } }",
        run: labelled::define,
    },
    Command {
        name: "conditions",
        usage: &["conditions TREE"],
        summary: "check the five conditions of consistency on a labelled tree",
        details: "It names each node that fails, by its address: ε is the root, and 2.1 the first child of its second child.",
        example: "tree L = ({ R/2 }, 1) { (c1) { (t1, t2) R(t1,t1). } }\nconditions L",
        run: labelled::conditions,
    },
    Command {
        name: "decode",
        usage: &["decode TREE [as NAME]"],
        summary: "give the database that a consistent tree stands for",
        details: "`t1_3` is the element that is called t1 from the third node down, counted as `show` lists them.",
        example: "encode { R(a,b). R(b,c). R(c,d). } core (a) as L\ndecode L as Back",
        run: labelled::decode,
    },
    Command {
        name: "automaton",
        usage: &[
            "automaton NAME = C(SCHEMA, L)",
            "automaton NAME = A(OMQ, L)",
            "automaton NAME = AUTOMATON and not AUTOMATON",
            "automaton NAME = product OMQ OMQ",
        ],
        summary: "name one of the paper's two-way alternating parity automata",
        details: "`C` accepts the consistent trees with at most L core names. `A` accepts a consistent tree if the OMQ \
            holds on its database; the OMQ must be guarded and Boolean, with one CQ and no constants. `and`, `not` and \
            brackets give intersections and complements. `product Q1 Q2` is `C and A(Q1) and not A(Q2)` with the paper's L.\n\n\
            `show NAME` gives the size of the alphabet and the bound on the states.",
        example: "automaton M = product (S, O, p() :- P(x)) (S, O, p() :- T(x))\nshow M",
        run: automata::define,
    },
    Command {
        name: "transition",
        usage: &["transition AUTOMATON [STATE] on { (NAMES) FACTS }"],
        summary: "show the transition of a state on a label",
        details: "Without a STATE it is the initial one. A state of `A` is a query over names, as in `{ R(c1,y), P(y) }`. \
            The states of `C` are `node`, `marked c1` and `guarded (t1, t2)`. The label is written as a node of a `tree`.\n\n\
            ⟨-1⟩ sends a copy to the parent, ⟨*⟩ to some child, and [*] to every child. A state alone stays at the node.",
        example: "automaton M = A((S, O, p() :- R(x,y), P(y)), 1)\ntransition M on { (c1) T(c1). }\n\
            transition M { R(c1,y), P(y) } on { (c1) T(c1). }",
        run: running::transition,
    },
    Command {
        name: "accepts",
        usage: &["accepts AUTOMATON TREE"],
        summary: "run an automaton on a labelled tree",
        details: "It solves the acceptance game, and shows an accepting run. If there is none, it shows one of the complement.",
        example: "automaton M = A((S, O, p() :- R(x,y), P(y)), 1)\nencode { T(a). } core (a) as L\naccepts M L",
        run: running::accepts,
    },
    Command {
        name: "empty",
        usage: &["empty AUTOMATON [as NAME]"],
        summary: "decide whether a product automaton accepts no tree",
        details: "It takes `C and A(Q1) and not A(Q2)`, with or without the last part, and answers by the procedure of \
            `contain`. A \"no\" encodes the counterexample and runs the automaton on it; `as NAME` keeps that tree.",
        example: "automaton M = product (S, O, p() :- P(x)) (S, O, p() :- T(x))\nempty M as L\naccepts M L",
        run: running::empty,
    },
];
