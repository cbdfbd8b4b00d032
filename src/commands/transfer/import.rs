//! `import`: reading a file, and naming what it holds.

use super::imported::define;
use super::table::{self, COLUMNS, HEADER, INTO, PREFIX, SEPARATOR, SKIPS};
use super::versions::Options;
use crate::commands::files::ENCODING;
use crate::commands::kit::*;
use crate::formats::{Egds, chasebench, csv, dlgp, owl, rls};
use crate::syntax::token::is_word_char;

commands! {
    /// read rules, facts and queries in another format
    ///
    /// `dlgp`, `owl`, `chasebench` and `rls` (Nemo and Rulewerk) define the ontology NAME and the database NAME_data. Queries are NAME_1, NAME_2,
    /// ... and NAME_label in DLGP, and NAME_file in ChaseBench. Egds are read too, unless the import says
    /// `without egds`. `size 10k` reads the subfolders of that name in a ChaseBench scenario, such as `data/10k/`.
    ///
    /// OWL may be in RDF/XML, Turtle, JSON-LD, OWL/XML, functional or Manchester syntax, or the OBO format.
    /// `with imports` follows `owl:imports` to the files that the nearest catalog-v001.xml names, in the file's folder
    /// or above; `catalog` names another. What is no tgd is left out, and `show NAME omitted` lists it. `show NAME labels "WORDS"` searches the labels.
    ///
    /// `csv` adds a fact for each row to a database, which is made if new; an empty cell is a null. `header` skips the
    /// header and any title above it, and `header line 3` says where it is. `separator ";"` overrides the guess.
    /// `columns name, 3` picks columns. `prefix "http://example.org/"` turns cells into IRIs, in all columns or those
    /// listed after `on`. A row that looks like a header, a comment or a total is an error: `skip 7, "#"` leaves out line 7
    /// and those that start with `#`, and `all rows` takes every other row as a fact.
    ///
    /// `versions` reads two versions of an ontology as `omq diff` does, in any format, and defines Old, Old_data, New
    /// and New_data.
    ///
    /// A file that is not UTF-8 needs `encoding "windows-1252"` or the like, unless it says what it is in.
    ///
    ///     export dlgp O, D, q to "first.dlgp"
    ///     import dlgp "first.dlgp" as N
    "import" {
        Dlgp "dlgp" (file: FILE, "as" name: NEW) ["without" "egds" no_egds, "encoding" encoding: ENCODING] => |cx, it| {
            cx.files.encoding = it.encoding;
            let import = dlgp::read(&cx.read_file(&it.file)?, egds(it.no_egds), &mut cx.symbols().write(), &cx.budget);
            define(cx, it.name, import.map_err(|error| error.at(cx.source, it.file.span))?, true)
        };
        Owl "owl" (file: FILE, "as" name: NEW) ["with" "imports" imports, "catalog" catalog: FILE, "encoding" encoding: ENCODING] => |cx, it| {
            cx.files.encoding = it.encoding;
            let catalog = it.catalog.as_ref().map(|file| cx.path(file));
            let is_followed = it.imports || catalog.is_some();
            let imports = if is_followed { owl::Imports::Follow(catalog.as_deref()) } else { owl::Imports::LeaveOut };
            let import = owl::read(cx.read_file(&it.file)?, imports, &cx.files, &mut cx.symbols().write(), &cx.budget);
            define(cx, it.name, import.map_err(|error| error.at(cx.source, it.file.span))?, false)
        };
        Scenario "chasebench" (folder: FOLDER, "as" name: NEW)
            ["size" size: SIZE, "without" "egds" no_egds, "encoding" encoding: ENCODING] => |cx, it| {
            cx.files.encoding = it.encoding;
            let wanted = (it.size.as_deref(), egds(it.no_egds));
            let import = chasebench::read(&cx.path(&it.folder), wanted, &cx.files, &mut cx.symbols().write(), &cx.budget);
            define(cx, it.name, import.map_err(|error| error.at(cx.source, it.folder.span))?, false)
        };
        Rls "rls" (file: FILE, "as" name: NEW) ["encoding" encoding: ENCODING] => |cx, it| {
            cx.files.encoding = it.encoding;
            let import = rls::read(&cx.read_file(&it.file)?, &cx.files, &mut cx.symbols().write(), &cx.budget);
            define(cx, it.name, import.map_err(|error| error.at(cx.source, it.file.span))?, false)
        };
        Sparql "sparql" (file: FILE, "as" name: NEW) ["encoding" encoding: ENCODING] => |cx, it| {
            cx.files.encoding = it.encoding;
            super::sparql::define(cx, it.name, &cx.read_file(&it.file)?, it.file.span)
        };
        Csv "csv" (file: FILE, "as" pred: PREDICATE, "into" name: INTO)
            [header: HEADER, "separator" separator: SEPARATOR, "columns" columns: COLUMNS, prefixes: PREFIX,
             "skip" skips: SKIPS, "all" "rows" all_rows, "encoding" encoding: ENCODING]
            => csv;
        Versions "versions" (old: FILE, new: FILE) ["without" "egds" no_egds, "encoding" encoding: ENCODING] => |cx, it| {
            let options = Options { imports: owl::Imports::Follow(None), egds: egds(it.no_egds), encoding: it.encoding };
            super::versions::import(cx, [&it.old, &it.new], options)
        };
    }
}

operands! {
    /// The name of a subfolder, which needs no quotes if it is one word.
    SIZE "\"NAME\"" -> String = |reader| match reader.rest().find(|c| !is_word_char(c)).unwrap_or(reader.rest().len()) {
        0 => STRING::read(reader).map(|text| text.to_string()),
        length => Some(reader.take(length).to_owned()),
    };
}

fn csv<'a>(cx: &mut Context<'a>, it: &Csv<'a>) -> Result<Report> {
    let options = csv::Options {
        header: it.header.is_some(),
        header_line: it.header.flatten(),
        separator: it.separator,
        skips: it.skips.clone().unwrap_or_default(),
        all_rows: it.all_rows,
        columns: it.columns.clone().unwrap_or_default(),
        prefixes: it.prefixes.clone().unwrap_or_default(),
    };
    cx.files.encoding = it.encoding;
    table::import(cx, &it.file, &it.pred, it.name, &options)
}

fn egds(left_out: bool) -> Egds {
    if left_out { Egds::LeaveOut } else { Egds::Keep }
}
