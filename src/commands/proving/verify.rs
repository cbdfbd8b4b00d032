//! `omq verify`: checks a proof file, and shows the question that it settles.

use crate::commands::kit::{
    Context, Error, FileName, Line, Names, Page, Report, Result, Verdict, View, joined,
};
use crate::proof::check::{Refusal, check};
use crate::proof::file;
use crate::proof::syntax::*;
use crate::syntax::quoted;
use crate::syntax::token::is_identifier;

/// The question as the checker has read it.
struct Stated(Problem);

impl Stated {
    fn name(&self, pred: Pred) -> String {
        let name = self.0.vocabulary.pred_name(pred);
        if pred == Pred::GOAL || is_identifier(name) {
            name.to_owned()
        } else {
            quoted(name)
        }
    }

    fn atoms(&self, atoms: &[Atom]) -> String {
        let term = |term: &Term| match *term {
            Term::Var(var) => format!("x{var}"),
            Term::Const(place) => quoted(&self.0.vocabulary.constants[place as usize]),
        };
        let atom = |it: &Atom| {
            format!(
                "{}({})",
                self.name(it.pred),
                joined(it.args.iter().map(term), ",")
            )
        };
        if atoms.is_empty() {
            "true".to_owned()
        } else {
            joined(atoms.iter().map(atom), ", ")
        }
    }
}

impl View for Stated {
    fn view(&self, page: &mut Page, _: &Names) {
        let problem = &self.0;
        let signature = |&pred: &Pred| {
            let arity = problem.vocabulary.preds[pred.place()?].1;
            Some(format!("{}/{arity}", self.name(pred)))
        };
        let schema = joined(problem.schema.iter().filter_map(signature), ", ");
        page.entry("schema", Line::logic_or(schema, "empty"));
        for (place, program) in [("left", &problem.left), ("right", &problem.right)] {
            page.text(format!("The {place} side, whose answers are those of ?:"));
            let rule = |it: &Rule| format!("{} -> {}.", self.atoms(&it.body), self.atoms(&it.head));
            page.code(program.len(), program.iter().map(|it| rule(it)));
        }
    }
}

/// The verdict says whether the proof holds. It is an error if the file is no proof.
pub fn verify(cx: &mut Context<'_>, name: &FileName<'_>) -> Result<Report> {
    let source = cx.read_file(name)?;
    let refused = |reason: String| Error::new(format!("{} is no proof file: {reason}", name.path));
    let proof = file::read(&source.text, &cx.budget)?.map_err(refused)?;
    let claim = match proof.evidence {
        Evidence::Contained(_) => "the left side is contained in the right",
        Evidence::Equivalent(..) => "the two sides are equivalent",
        Evidence::NotContained(_) => "the left side is not contained in the right",
    };
    cx.rows = usize::MAX;
    Ok(match check(&proof, &cx.budget) {
        Ok(()) => Report::shown(Stated(proof.problem)).then(Report::verdict(
            true,
            format!("the proof holds, so {claim}"),
        )),
        Err(Refusal::Flaw(flaw)) => {
            Report::verdict(false, format!("the proof does not hold: {flaw}"))
        }
        Err(Refusal::Stopped(stop)) => {
            Report::verdict(Verdict::Unknown, cx.session.wording.stop(stop))
        }
    })
}
