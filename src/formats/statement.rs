//! The variables of the statement being read, and the tgd or CQ that its atoms make.

use crate::error::{Result, Source, brief};
use crate::logic::{
    Atom, Cq, Egd, MAX_ARGUMENTS, Map, OrderedSet, Term, Tgd, Tuple, Unifier, VarNames,
};

pub fn check_arity(source: &Source, name: &str, arity: usize) -> Result<()> {
    if arity > MAX_ARGUMENTS {
        let message = format!(
            "`{}` has more than {MAX_ARGUMENTS} arguments, which is the limit",
            brief(name)
        );
        return Err(source.error(name, message));
    }
    Ok(())
}

#[derive(Default)]
pub struct Variables<'a> {
    /// By number, each as the span of its first occurrence. The number beside it tells those without a name apart.
    spellings: OrderedSet<(&'a str, usize)>,
    /// Rules that spell their variables alike share one list of names.
    lists: Map<Vec<&'a str>, VarNames>,
    renumbered: Vec<Term>,
    list: Vec<&'a str>,
}

impl<'a> Variables<'a> {
    /// Starts a statement.
    pub fn clear(&mut self) {
        self.spellings.clear();
        self.spellings.shrink_to(64);
    }

    pub fn count(&self) -> usize {
        self.spellings.len()
    }

    pub fn term(&mut self, spelling: &'a str) -> Term {
        Term::var(self.spellings.insert_full((spelling, 0)).0)
    }

    /// A variable that occurs nowhere else, and has no name.
    pub fn anonymous(&mut self) -> Term {
        Term::var(self.spellings.insert_full(("", self.count())).0)
    }

    pub fn spelling(&self, var: usize) -> &'a str {
        self.spellings[var].0
    }

    /// For each variable, whether `atoms` hold it.
    pub fn occurring(&self, atoms: &[Atom]) -> Vec<bool> {
        let mut occurs = vec![false; self.count()];
        atoms
            .iter()
            .flat_map(Atom::vars)
            .for_each(|var| occurs[var] = true);
        occurs
    }

    /// Numbers the variables of `terms` by first occurrence, as tgds and CQs do, and gives their names.
    fn number<'t>(&mut self, terms: impl Iterator<Item = &'t mut Term>) -> VarNames {
        self.renumbered.clear();
        self.renumbered.resize(self.count(), Term::UNBOUND);
        self.list.clear();
        for term in terms {
            let Some(var) = term.as_var() else { continue };
            if self.renumbered[var] == Term::UNBOUND {
                self.renumbered[var] = Term::var(self.list.len());
                self.list.push(self.spellings[var].0);
            }
            *term = self.renumbered[var];
        }
        if let Some(names) = self.lists.get(&self.list) {
            return names.clone();
        }
        self.lists
            .entry(self.list.clone())
            .or_insert_with_key(|list| VarNames::new(list))
            .clone()
    }

    pub fn tgd(&mut self, mut body: Vec<Atom>, mut head: Vec<Atom>) -> Tgd {
        let names = self.number(
            body.iter_mut()
                .chain(&mut head)
                .flat_map(|atom| &mut atom.args),
        );
        Tgd::named(body, head, &names)
    }

    /// Applies to `head` the equalities that fix a variable which `body` lacks, and returns the others.
    pub fn solve(
        &self,
        body: &[Atom],
        head: &mut [Atom],
        equalities: &[[Term; 2]],
    ) -> Vec<[Term; 2]> {
        let (bound, mut unifier, mut left) = (
            self.occurring(body),
            Unifier::new(2 * self.count()),
            Vec::new(),
        );
        // The least term stands for a class, so the free variables are moved above the others.
        let raised = |term: Term| {
            if term.as_var().is_some_and(|var| !bound[var]) {
                term.shifted(bound.len())
            } else {
                term
            }
        };
        let is_free = |term: Term| term.as_var().is_some_and(|var| var >= bound.len());
        for sides in equalities {
            let [one, other] = sides.map(|side| unifier.find(raised(side)));
            if is_free(one) || is_free(other) {
                unifier.unify(one, other);
            } else if one != other {
                left.push([one, other]);
            }
        }
        let lowered = |term: Term| {
            if is_free(term) {
                Term::var(term.index() - bound.len())
            } else {
                term
            }
        };
        head.iter_mut()
            .for_each(|atom| *atom = atom.map(|term| lowered(unifier.find(raised(term)))));
        left
    }

    /// The egd of the equalities that [`Variables::solve`] left, if there are any.
    pub fn egd(&mut self, body: &[Atom], mut equalities: Vec<[Term; 2]>) -> Option<Egd> {
        if equalities.is_empty() {
            return None;
        }
        let mut body = body.to_vec();
        let names = self.number(
            body.iter_mut()
                .flat_map(|atom| &mut atom.args)
                .chain(equalities.as_flattened_mut()),
        );
        Some(Egd::named(body, equalities, &names))
    }

    /// Fails if an answer variable is not in the body.
    pub fn cq(&mut self, source: &Source, mut head: Tuple, mut body: Vec<Atom>) -> Result<Cq> {
        let bound = self.occurring(&body);
        if let Some(var) = head
            .iter()
            .filter_map(|term| term.as_var())
            .find(|&var| !bound[var])
        {
            let name = self.spelling(var);
            return Err(source.error(
                name,
                format!(
                    "the answer variable `{}` is in no atom of the body",
                    brief(name)
                ),
            ));
        }
        let names = self.number(
            head.iter_mut()
                .chain(body.iter_mut().flat_map(|atom| &mut atom.args)),
        );
        Ok(Cq::named(head, body, &names))
    }
}
