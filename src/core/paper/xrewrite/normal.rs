//! XRewrite's normal form: one head atom, and at most one occurrence of an existential variable.

use crate::budget::{Budget, Limited, Stop};
use crate::logic::{Atom, Omq, Pred, Rule, Symbols, Term, Tgd};

/// A tgd in normal form. Its number is that of the rule that it came from.
#[derive(Clone)]
pub struct NormalRule {
    pub rule: Rule,
    /// Which part of that rule it is, from 1, if the rule had to be split.
    pub part: Option<usize>,
}

impl NormalRule {
    pub fn head(&self) -> &Atom {
        &self.rule.head()[0]
    }

    /// The paper's `π∃`: the place of the existential variable in the head.
    pub fn null_place(&self) -> Option<usize> {
        self.head()
            .args
            .iter()
            .position(|&term| self.rule.is_existential(term))
    }
}

/// The rules in normal form. A chain of helper predicates invents the nulls one by one, which keeps the rules
/// linear, non-recursive or sticky if they were. A helper too wide to be stored gives [`Stop::Arity`].
pub fn normalise(omq: &Omq, symbols: &Symbols, budget: &Budget) -> Limited<Vec<NormalRule>> {
    let asked = omq.query.preds();
    let helper = |name: String, args: &[Term]| {
        let mut primed =
            (0..).map(|primes| symbols.helper(&(name.clone() + &"'".repeat(primes)), args.len()));
        let unused = |pred: &_| {
            ![omq.ontology.preds(), &omq.schema, &asked]
                .iter()
                .any(|used| used.contains(pred))
        };
        Atom::new(
            primed
                .find(unused)
                .expect("only finitely many names are in use"),
            args.iter().copied(),
        )
    };
    let mut normal = Vec::new();
    for rule in omq.ontology.rules() {
        let nulls = |atom: &Atom| {
            atom.args
                .iter()
                .filter(|&&term| rule.is_existential(term))
                .count()
        };
        if matches!(rule.head(), [atom] if nulls(atom) <= 1) {
            normal.push(NormalRule {
                rule: rule.clone(),
                part: None,
            });
            continue;
        }
        let (mut parts, mut body) = (Vec::new(), rule.body().to_vec());
        let mut args: Vec<Term> = rule.frontier().into_iter().map(Term::var).collect();
        if !rule.is_full() && args.len() + rule.existentials().len() > Pred::MAX_ARITY {
            return Err(Stop::Arity);
        }
        for (at, var) in rule.existentials().enumerate() {
            budget.spend(args.len() / 16)?;
            args.push(Term::var(var));
            let link = helper(format!("aux{}_{}", rule.number, at + 1), &args);
            parts.push((std::mem::replace(&mut body, vec![link.clone()]), link));
        }
        for atom in rule.head() {
            budget.spend((rule.body().len() + args.len()) / 16)?;
            parts.push((
                if nulls(atom) == 0 {
                    rule.body().to_vec()
                } else {
                    body.clone()
                },
                atom.clone(),
            ));
        }
        for (at, (body, head)) in parts.into_iter().enumerate() {
            budget.spend((body.len() + args.len()) / 16)?;
            normal.push(NormalRule {
                rule: rule.derive(Tgd::named(body, vec![head], rule.names())),
                part: Some(at + 1),
            });
        }
    }
    Ok(normal)
}
