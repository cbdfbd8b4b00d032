//! From the statements of a DLGP file to facts, tgds, egds, constraints and queries.

use super::parse::{Conjunction, Parser};
use super::sorts::Sorts;
use crate::budget::Budget;
use crate::error::{Error, Result, Source, brief};
use crate::formats::{Egds, Import};
use crate::logic::{Atom, Constraint, Rule, SymbolTable, Term, Tuple, Ucq, Unifier};

struct Reader<'a> {
    parser: Parser<'a>,
    budget: &'a Budget,
    egds: Egds,
    import: Import,
    nulls: usize,
    warned_of_empty: bool,
}

/// A body without its equalities and `@top` atoms.
struct Body {
    atoms: Vec<Atom>,
    /// What the equalities do to the head.
    unifier: Option<Unifier>,
    /// The variables that the body named, and that no atom holds any more.
    unbound: Vec<usize>,
    /// False if it equates two constants.
    possible: bool,
}

pub fn read(
    source: &Source,
    egds: Egds,
    table: &mut SymbolTable,
    budget: &Budget,
) -> Result<Import> {
    let (mut import, remark) = Sorts::settling(|sorts| {
        read_once(Parser::new(source, table, sorts, budget), egds, budget)
    })?;
    import.remarks.extend(remark);
    Ok(import)
}

fn read_once<'a>(parser: Parser<'a>, egds: Egds, budget: &'a Budget) -> Result<Import> {
    let source = parser.scanner.source;
    let mut reader = Reader {
        parser,
        budget,
        egds,
        import: Import::default(),
        nulls: 0,
        warned_of_empty: false,
    };
    if reader.parser.scanner.at_end() {
        reader
            .import
            .warnings
            .push(Error::new(format!("{} is empty", source.name)));
    }
    while !reader.parser.scanner.at_end() {
        budget.tick()?;
        if reader.parser.scanner.rest().starts_with('@') {
            reader.parser.directive()?
        } else {
            reader.statement()?
        }
    }
    Ok(reader.import)
}

impl<'a> Reader<'a> {
    fn statement(&mut self) -> Result<()> {
        self.parser.variables.clear();
        let scanner = &mut self.parser.scanner;
        let label = if scanner.rest().starts_with('[') {
            scanner.bracketed(']', "label")?.trim()
        } else {
            ""
        };
        let label = Some(label).filter(|label| !label.is_empty());
        let start = scanner.rest();
        if scanner.sign("!") {
            scanner.require(":-", "`:-`")?;
            let body = self.body()?;
            let atoms = if body.possible {
                body.atoms
            } else {
                self.parser.never(&[])
            };
            let body = self
                .parser
                .variables
                .cq(self.parser.scanner.source, Tuple::new(), atoms)?;
            self.import.constraints.push(Constraint {
                label: label.map(Into::into),
                body,
            });
            Ok(())
        } else if scanner.sign("?") {
            self.query(label, &start[..1])
        } else {
            self.rule_or_facts(label)
        }
    }

    fn query(&mut self, label: Option<&str>, mark: &str) -> Result<()> {
        let listed = self.parser.scanner.sign("(") && !self.parser.scanner.sign(")");
        let mut head = if listed {
            self.parser.arguments(mark)?
        } else {
            Tuple::new()
        };
        self.parser.scanner.require(":-", "`:-`")?;
        let body = self.body()?;
        self.bind(&body, head.iter_mut())?;
        let query = match body.possible {
            true => self
                .parser
                .variables
                .cq(self.parser.scanner.source, head, body.atoms)?
                .into(),
            false => Ucq::new(head.len(), Vec::new()),
        };
        self.import.queries.push((label.map(Into::into), query));
        Ok(())
    }

    fn rule_or_facts(&mut self, label: Option<&str>) -> Result<()> {
        let start = self.parser.scanner.rest();
        let Conjunction {
            atoms: mut head,
            equalities,
        } = self.parser.conjunction()?;
        let body = match self.parser.scanner.sign(":-") {
            true => Some(self.body()?),
            false => self
                .parser
                .scanner
                .require(".", "`,`, `:-` or `.`")
                .map(|()| None)?,
        };
        let mut equalities =
            Vec::from_iter(equalities.into_iter().map(|(_, left, right)| [left, right]));
        if self.egds == Egds::LeaveOut && !std::mem::take(&mut equalities).is_empty() {
            self.import.leave_out(self.parser.scanner.since(start));
        }
        let (is_rule, mut atoms) = (body.is_some(), Vec::new());
        if let Some(body) = body {
            self.bind(
                &body,
                head.iter_mut()
                    .flat_map(|atom| &mut atom.args)
                    .chain(equalities.as_flattened_mut()),
            )?;
            atoms = if body.possible {
                body.atoms
            } else {
                self.parser.never(&body.atoms)
            };
        }
        if !equalities.is_empty() {
            let left = self.parser.variables.solve(&atoms, &mut head, &equalities);
            self.import.egds.extend(
                self.parser
                    .variables
                    .egd(&atoms, left)
                    .map(|egd| egd.labelled(label.map(Into::into))),
            );
        }
        if !is_rule {
            let first = self.nulls + 1;
            self.nulls += self.parser.variables.count();
            for atom in head {
                self.budget.tick()?;
                self.import
                    .database
                    .insert(&atom.map(|term| term.shifted(first).frozen()));
            }
        } else if !head.is_empty() {
            let tgd = self.parser.variables.tgd(atoms, head);
            self.import.rules.push(Rule {
                label: label.map(Into::into),
                ..Rule::new(tgd)
            });
        }
        Ok(())
    }

    /// Reads a body and its dot.
    fn body(&mut self) -> Result<Body> {
        let empty = self.parser.scanner.rest().starts_with('.');
        let Conjunction { atoms, equalities } = if empty {
            Conjunction::default()
        } else {
            self.parser.conjunction()?
        };
        self.parser.scanner.require(".", "`,` or `.`")?;
        let top = self.parser.top()?;
        let mut body = Body {
            atoms,
            unifier: None,
            unbound: Vec::new(),
            possible: true,
        };
        if equalities.is_empty() && body.atoms.iter().all(|atom| Some(atom.pred) != top) {
            return Ok(body);
        }
        let mut unifier = Unifier::new(self.parser.variables.count());
        for &(span, left, right) in &equalities {
            let holds = unifier.unify(left, right);
            body.possible &= holds;
            if !holds && !std::mem::replace(&mut self.warned_of_empty, true) {
                let message = format!(
                    "`{}` equates two constants, so this body never holds",
                    brief(span)
                );
                self.import.warnings.push(self.parser.error(span, message));
            }
        }
        let named = body.atoms.iter().flat_map(|atom| atom.args.clone());
        let named: Vec<Term> = named
            .chain(
                equalities
                    .iter()
                    .flat_map(|&(_, left, right)| [left, right]),
            )
            .collect();
        body.atoms.retain(|atom| Some(atom.pred) != top);
        body.atoms
            .iter_mut()
            .for_each(|atom| *atom = unifier.apply(atom, 0));
        let bound = self.parser.variables.occurring(&body.atoms);
        body.unbound = named
            .iter()
            .filter_map(|&term| unifier.find(term).as_var())
            .filter(|&v| !bound[v])
            .collect();
        body.unbound.sort_unstable();
        Ok(Body {
            unifier: Some(unifier),
            ..body
        })
    }

    /// Carries a body's equalities over to its head.
    fn bind<'t>(&self, body: &Body, head: impl Iterator<Item = &'t mut Term>) -> Result<()> {
        let Some(unifier) = &body.unifier else {
            return Ok(());
        };
        for term in head {
            *term = unifier.find(*term);
            if let Some(var) = term
                .as_var()
                .filter(|var| body.possible && body.unbound.binary_search(var).is_ok())
            {
                let name = self.parser.variables.spelling(var);
                let message = format!(
                    "`{}` would range over every term, which is not supported",
                    brief(name)
                );
                return Err(self
                    .parser
                    .error(name, message)
                    .hint("an equality or a `@top` atom alone binds no variable"));
            }
        }
        Ok(())
    }
}
