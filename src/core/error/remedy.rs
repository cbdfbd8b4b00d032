//! Hints that name something to type. Code tells them by their variant, and each front end has its own words for them.

use crate::budget::Stop;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Remedy {
    /// Show the whole of a listing that was cut short.
    AllRows,
    /// Raise the budget that ran out.
    Raise(Stop),
    /// Leave the egds out.
    WithoutEgds,
    /// List what the import of this ontology left out.
    ShowOmitted(String),
    /// Skip the header of a table.
    CsvHeader,
    /// Follow an ontology's imports.
    WithImports,
    /// Name a file's encoding, such as this one.
    NameEncoding(&'static str),
}

impl Remedy {
    /// Its words where statements are typed.
    pub fn at_prompt(&self) -> Option<String> {
        Some(match self {
            Remedy::AllRows => "`set rows all` shows everything".to_owned(),
            Remedy::Raise(stop) => format!("`{}` raises it", stop.setting()?),
            Remedy::WithoutEgds => {
                "`ONTOLOGY without egds` leaves them out, which may change the result".to_owned()
            }
            Remedy::ShowOmitted(name) => format!("`show {name} omitted` lists them"),
            Remedy::CsvHeader => "if it is the header, add `header`".to_owned(),
            Remedy::WithImports => {
                "`with imports` reads the local copies that a catalog-v001.xml names".to_owned()
            }
            Remedy::NameEncoding(name) => format!(
                "save it as UTF-8, or name its encoding: `encoding \"{name}\"` or the like after `load` or `import`, and `--encoding {name}` on the command line"
            ),
        })
    }
}

/// A front end's words for each remedy, or `None` for one that it does not have.
#[derive(Clone, Copy)]
pub struct Wording(pub fn(&Remedy) -> Option<String>);

impl Default for Wording {
    fn default() -> Wording {
        Wording(Remedy::at_prompt)
    }
}

impl Wording {
    pub fn of(self, remedy: &Remedy) -> Option<String> {
        self.0(remedy)
    }

    /// Which budget ran out, and how to raise it.
    pub fn stop(self, stop: Stop) -> String {
        match self.of(&Remedy::Raise(stop)) {
            Some(remedy) => format!("{} ({remedy})", stop.cause()),
            None => stop.cause().to_owned(),
        }
    }
}
