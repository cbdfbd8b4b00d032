//! An entailment as a first-order problem in TPTP's FOF. It is a theorem exactly if the entailment holds.

use std::fmt::Write;
use std::ops::Range;

use super::charge::charged;
use super::spellings::{Spellings, comment, lower_word};
use crate::budget::{Budget, Limited};
use crate::engine::Instance;
use crate::logic::{Atom, Constraint, Egd, Pred, Rule, SymbolTable, Term, Ucq, local_name};

#[derive(Clone, Copy)]
pub struct Dependencies<'a> {
    pub rules: &'a [Rule],
    pub constraints: &'a [Constraint],
    pub egds: &'a [Egd],
}

pub enum Conjecture<'a> {
    /// Every one of these.
    Rules(Dependencies<'a>),
    /// That a tuple of constants is an answer.
    Answer(&'a Ucq, &'a [Term]),
}

/// Predicates and constants share one namespace.
#[derive(PartialEq, Eq, Hash)]
enum Symbol {
    Pred(Pred),
    Term(Term),
}

struct Writer<'a> {
    table: &'a SymbolTable,
    budget: &'a Budget,
    symbols: Spellings<Symbol>,
}

fn joined(parts: Vec<String>, connective: &str, neutral: &str) -> String {
    match &parts[..] {
        [] => neutral.to_owned(),
        [only] => only.clone(),
        _ => format!("({})", parts.join(connective)),
    }
}

fn quantified(quantifier: char, vars: Range<usize>, formula: String) -> String {
    let vars: Vec<String> = vars.map(|var| format!("X{}", var + 1)).collect();
    if vars.is_empty() {
        formula
    } else {
        format!("({quantifier}[{}]: {formula})", vars.join(","))
    }
}

impl Writer<'_> {
    /// A null is a Skolem constant.
    fn term(&mut self, term: Term) -> String {
        let wish = || match term.is_const() {
            true => lower_word(local_name(self.table.text(term).1)),
            false => format!("null{}", term.index()),
        };
        if term.is_var() {
            format!("X{}", term.index() + 1)
        } else {
            self.symbols.get(Symbol::Term(term), wish).into()
        }
    }

    fn atom(&mut self, atom: &Atom) -> Limited<String> {
        self.budget.spend(1 + atom.args.len())?;
        let wish = || lower_word(local_name(self.table.name(atom.pred)));
        let name = self.symbols.get(Symbol::Pred(atom.pred), wish).to_owned();
        let args: Vec<String> = atom.args.iter().map(|&term| self.term(term)).collect();
        Ok(if args.is_empty() {
            name
        } else {
            format!("{name}({})", args.join(","))
        })
    }

    fn conjunction(&mut self, atoms: &[Atom]) -> Limited<String> {
        Ok(joined(
            atoms
                .iter()
                .map(|atom| self.atom(atom))
                .collect::<Limited<_>>()?,
            " & ",
            "$true",
        ))
    }

    fn tgd(&mut self, rule: &Rule) -> Limited<String> {
        let body = self.conjunction(rule.body())?;
        let head = quantified('?', rule.existentials(), self.conjunction(rule.head())?);
        Ok(quantified(
            '!',
            rule.universals(),
            format!("({body} => {head})"),
        ))
    }

    fn constraint(&mut self, Constraint { body, .. }: &Constraint) -> Limited<String> {
        let atoms = self.conjunction(body.body())?;
        Ok(quantified(
            '!',
            0..body.var_count(),
            format!("({atoms} => $false)"),
        ))
    }

    fn egd(&mut self, egd: &Egd) -> Limited<String> {
        let body = self.conjunction(egd.body())?;
        let equalities = egd
            .equalities()
            .iter()
            .map(|sides| format!("({})", sides.map(|side| self.term(side)).join(" = ")));
        let head = joined(equalities.collect(), " & ", "$true");
        Ok(quantified(
            '!',
            0..egd.var_count(),
            format!("({body} => {head})"),
        ))
    }

    /// Axioms that no two constants are equal. Each gets the bits of a number, which saves an axiom for each pair.
    fn unique_names(&mut self, out: &mut String) -> Limited<()> {
        let constants = self
            .symbols
            .iter()
            .filter(|(symbol, _)| matches!(symbol, Symbol::Term(term) if term.is_const()));
        let names = Vec::from_iter(constants.map(|(_, name)| name.to_string()));
        for (number, name) in names.iter().enumerate().filter(|_| names.len() > 1) {
            let bits = 0..usize::BITS - (names.len() - 1).leading_zeros();
            self.budget.spend(bits.len())?;
            let bit = |at: u32| {
                format!(
                    "{}'bit {at}'({name})",
                    if number >> at & 1 == 1 { "" } else { "~" }
                )
            };
            let _ = writeln!(
                out,
                "fof(name_{}, axiom, {}).",
                number + 1,
                joined(bits.map(bit).collect(), " & ", "$true")
            );
        }
        Ok(())
    }

    fn conjecture(&mut self, conjecture: &Conjecture<'_>) -> Limited<String> {
        let mut parts = Vec::new();
        match conjecture {
            Conjecture::Rules(Dependencies {
                rules,
                constraints,
                egds,
            }) => {
                rules
                    .iter()
                    .try_for_each(|rule| self.tgd(rule).map(|tgd| parts.push(tgd)))?;
                for constraint in *constraints {
                    parts.push(self.constraint(constraint)?);
                }
                egds.iter()
                    .try_for_each(|egd| self.egd(egd).map(|egd| parts.push(egd)))?;
                Ok(joined(parts, "\n  & ", "$true"))
            }
            Conjecture::Answer(query, answer) => {
                for (cq, binding) in query
                    .disjuncts()
                    .iter()
                    .filter_map(|cq| Some((cq, cq.bind_head(answer)?)))
                {
                    let bound = cq.substitute(|term| {
                        if cq.is_existential(term) {
                            term
                        } else {
                            term.under(&binding)
                        }
                    });
                    parts.push(quantified(
                        '?',
                        0..bound.var_count(),
                        self.conjunction(bound.body())?,
                    ));
                }
                Ok(joined(parts, "\n  | ", "$false"))
            }
        }
    }
}

pub fn write(
    title: &str,
    Dependencies {
        rules,
        constraints,
        egds,
    }: Dependencies<'_>,
    facts: &Instance,
    conjecture: &Conjecture<'_>,
    table: &SymbolTable,
    budget: &Budget,
) -> Limited<String> {
    let mut writer = Writer {
        table,
        budget,
        symbols: Spellings::avoiding(["equal"]),
    };
    let mut out = format!("% A theorem exactly if {}.\n", comment(title));
    for rule in rules {
        let _ = writeln!(
            out,
            "fof(rule_{}, axiom, {}).",
            rule.number,
            writer.tgd(rule)?
        );
    }
    for (number, constraint) in (1..).zip(constraints) {
        let _ = writeln!(
            out,
            "fof(constraint_{number}, axiom, {}).",
            writer.constraint(constraint)?
        );
    }
    for egd in egds {
        let _ = writeln!(out, "fof(egd_{}, axiom, {}).", egd.number, writer.egd(egd)?);
    }
    for (number, fact) in (1..).zip(facts.facts()) {
        let _ = writeln!(out, "fof(fact_{number}, axiom, {}).", writer.atom(&fact)?);
    }
    let goal = writer.conjecture(conjecture)?;
    if !egds.is_empty() {
        writer.unique_names(&mut out)?;
    }
    let _ = writeln!(out, "fof(goal, conjecture, {goal}).");
    for (symbol, name) in writer.symbols.iter() {
        let original = match *symbol {
            Symbol::Pred(pred) => table.name(pred),
            Symbol::Term(term) if term.is_const() => table.text(term).1,
            Symbol::Term(_) => name,
        };
        if !charged(budget, original)?.eq_ignore_ascii_case(name) {
            let _ = writeln!(out, "% {name} is {}", comment(original));
        }
    }
    Ok(out)
}
