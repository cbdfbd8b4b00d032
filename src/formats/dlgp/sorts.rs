//! Keeping apart what a file writes as `a` and as `"a"`, or as `1` and as `"1"`, though each alone is a plain constant.

use crate::error::{Result, brief};
use crate::formats::terms::XSD;
use crate::logic::{ConstKind, Map, SymbolTable, Term};

/// The local name of a literal's datatype, or [`NAME`].
pub type Sort = &'static str;

pub const NAME: Sort = "";

/// Of the terms that are spelled alike, the one of least rank is the plain constant. The others keep their datatypes.
fn rank(sort: Sort) -> (bool, Sort) {
    (sort == "string", sort)
}

#[derive(Default)]
pub struct Sorts {
    /// The sort that each plain constant stands for.
    owners: Map<Term, Sort>,
    /// Whether some constant went to another owner after it had been used.
    is_outdated: bool,
    /// What to tell the user of the first literal that keeps its datatype.
    remark: Option<String>,
}

impl Sorts {
    /// What `read` gives once all owners are known, which takes a second reading if one came late. The text is a remark.
    pub fn settling<T>(
        mut read: impl FnMut(&mut Sorts) -> Result<T>,
    ) -> Result<(T, Option<String>)> {
        let mut sorts = Sorts::default();
        let mut result = read(&mut sorts)?;
        if sorts.is_outdated {
            result = read(&mut sorts)?;
        }
        Ok((result, sorts.remark))
    }

    /// The constant for a term of this sort that is spelled as `constant` is.
    pub fn constant(&mut self, constant: Term, sort: Sort, table: &mut SymbolTable) -> Term {
        let (ConstKind::Plain, text) = table.text(constant) else {
            return constant;
        };
        let owner = self.owners.entry(constant).or_insert(sort);
        if *owner == sort {
            return constant;
        } else if rank(sort) < rank(owner) {
            *owner = sort;
            self.is_outdated = true;
            return constant;
        }
        self.remark.get_or_insert_with(|| {
            let text = brief(text);
            format!("The file has two constants that are spelled {text}, so one keeps its datatype: \"{text}\"^^<{XSD}{sort}>.")
        });
        let typed = format!("{text}^^{XSD}{sort}");
        table.constant(ConstKind::Typed, &typed)
    }
}
