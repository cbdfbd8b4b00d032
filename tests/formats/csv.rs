use super::{Desk, assert_has, encodings};

const IMPORT: &str = "import csv \"@/t.csv\" as P into D";
const PAIRS: &str = "eval { q(x,y) :- P(x,y) } D";

#[test]
fn every_way_to_save_a_table_gives_the_same_facts() {
    let forms = [
        "name,town\nZoë,Köln\nAl,Oslo\n",
        "name, town\nZoë ,  Köln\nAl, \"Oslo\" \n",
        "\"name\",\"town\"\n\"Zoë\",\"Köln\"\n\"Al\",\"Oslo\"\n",
        "name,town\n\nZoë,Köln\n\nAl,Oslo\n,\n  \n",
        "name,town,\nZoë,Köln,\nAl,Oslo,\n",
        "name,town\nZoë,Köln,\nAl,Oslo,\n",
        "name,town,\nZoë,Köln\nAl,Oslo\n",
        ",name,town\n,Zoë,Köln\n,Al,Oslo\n",
        "Staff list\nname,town\nZoë,Köln\nAl,Oslo\n",
        "Staff list,\n,\nname,town\nZoë,Köln\nAl,Oslo\n",
        "Staff\nof March\nby town\nand name\n\nname,town\nZoë,Köln\nAl,Oslo\n",
        "Staff, March, 2024\n\nname,town\nZoë,Köln\nAl,Oslo\n",
        "# a comment\nname,town\nZoë,Köln\nAl,Oslo\n",
    ];
    for text in forms
        .iter()
        .flat_map(|form| [",", ";", "\t", "|"].map(|separator| form.replace(',', separator)))
    {
        for (encoding, bytes) in encodings(&text) {
            let answers = Desk::with("t.csv", bytes).answers(&format!("{IMPORT} header; {PAIRS}"));
            assert_eq!(answers, ["Al|Oslo", "Zoë|Köln"], "{encoding}: {text:?}");
        }
    }
}

#[test]
fn cells_keep_their_text() {
    for (text, options, expected) in [
        (
            "\"d \"\"e\"\"\",007\n\"two\r\nlines\",\" f \"\n",
            "",
            &["d \"e\"|007", "two\nlines| f "][..],
        ),
        ("a,b\rc,d\r\r\ne,\"f\rg\"\n", "", &["a|b", "c|d", "e|f\rg"]),
        ("a;1,5\nb;2,5\n", "", &["a|1,5", "b|2,5"]),
        ("Doe, J\tOslo\n", "", &["Doe, J|Oslo"]),
        ("a,b;c\nd,e\n", "", &["a|b;c", "d|e"]),
        ("5\" disk,'t Hooft\n", "", &["5\" disk|'t Hooft"]),
        ("sep=:\na:b\n", "", &["a|b"]),
        ("Doe, J;Oslo\n", "separator \";\"", &["Doe, J|Oslo"]),
        ("Made,today\nx,y\na,b\n", "header line 2", &["a|b"]),
        ("x,y,z z\na,b,c\n", "header columns \"z z\", 1", &["c|a"]),
        ("Name,Town\na,b\n", "columns town, name header", &["b|a"]),
    ] {
        let answers = Desk::with("t.csv", text).answers(&format!("{IMPORT} {options}; {PAIRS}"));
        assert_eq!(answers, expected, "{text:?}");
    }
}

#[test]
fn one_column_has_no_separator() {
    let mut desk = Desk::with("t.csv", "name\nAl\n\"Doe, J\"\na;b\nBo\n");
    assert_eq!(
        desk.answers(&format!("{IMPORT} header; eval {{ q(x) :- P(x) }} D")),
        ["Al", "Bo", "Doe, J", "a;b"]
    );
}

#[test]
fn each_empty_cell_is_a_new_null() {
    let mut desk = Desk::with("t.csv", "a,\nb,\"\"\n");
    desk.run(&format!("database D {{ P(c, _:1). }}; {IMPORT}"));
    assert_eq!(
        desk.answers("eval { q(x,z) :- P(x,y), P(z,y) } D"),
        ["a|a", "b|b", "c|c"]
    );
}

#[test]
fn a_prefix_makes_cells_meet_individuals() {
    let mut desk = Desk::with("t.csv", "who,what\nal,bo\n");
    desk.run("database K { <http://e/A>(<http://e/al>). }");
    assert_has(&desk.warnings(&format!("{IMPORT} header"))[0], "`al`");
    desk.run(&format!(
        "drop D; {IMPORT} header prefix \"http://e/\" on who"
    ));
    assert_eq!(desk.answers("eval { q(y) :- A(x), P(x,y) } D + K"), ["bo"]);
    desk.write("t.csv", "http://e/al,cy\n");
    assert_eq!(
        desk.answers(&format!("{IMPORT}; eval {{ q(y) :- A(x), P(x,y) }} D + K")),
        ["bo", "cy"]
    );
}

#[test]
fn a_broken_or_ambiguous_file_imports_nothing() {
    for (text, options, expected) in [
        (
            "a,b\nc,\"d\ne,f\n",
            "",
            "t.csv:2:3: this quote is never closed",
        ),
        (
            "a,b\nc,\"d\ne,\"f\"\n",
            "",
            "t.csv:2:3: this quote is not closed",
        ),
        (
            "a,b\nc,d\ne,f,g\nh,i\n",
            "",
            "t.csv:3:1: this row has 3 cells",
        ),
        ("a;b\nc;d\ne\n", "", "t.csv:3:1: this row has 1 cell"),
        ("Title\na,b\nc,d\n", "", "t.csv:1:1: this row has 1 cell"),
        ("1\n2\n3\na;b\nc;d\n", "", "t.csv:1:1: this row has 1 cell"),
        ("x\ny\nz\na,b\n", "", "t.csv:4:1: this row has 2 cells"),
        (
            "x,y\n1,a,b\n2,c,d\n",
            "header",
            "t.csv:2:1: this row has 3 cells, but the header has 2",
        ),
        (
            "Doe, J;Oslo\nRoe, K;Rome\n",
            "",
            "t.csv:1:1: both `;` and `,`",
        ),
        ("a,b,c\n", "", "has arity 2"),
        (
            "x,y\na,b\n",
            "header columns x, z",
            "there is no column `z`",
        ),
        ("x,x\na,b\n", "header columns x", "several columns"),
        ("a,b\n", "columns 1, 3", "the file has 2 columns"),
        ("a,b\n", "columns a", "only with `header`"),
    ] {
        let mut desk = Desk::with("t.csv", text);
        desk.run("database D { P(k,l). }");
        assert_has(&desk.error(&format!("{IMPORT} {options}")), expected);
    }
}

#[test]
fn a_doubtful_row_is_an_error_until_an_option_settles_it() {
    for (text, options, fault, settled) in [
        (
            "Made,today\n\nx,y\na,b\nc,d\n",
            "header",
            "1:1: this line may be a title",
            "header line 3",
        ),
        (
            "x,\na,b\nc,d\n",
            "header",
            "1:1: this line may be a title, or a header",
            "header line 1",
        ),
        (
            "# by Al, in May\nx,y\na,b\nc,d\n",
            "header",
            "1:1: this line may be a comment",
            "header skip \"#\"",
        ),
        (
            "x,y\na,b\nx,y\nc,d\n",
            "header",
            "3:1: this row repeats the header",
            "header skip 3",
        ),
        (
            "x,y,z\n,,kg\na,b,1\nc,d,2\n",
            "header",
            "2:1: this row has words",
            "header skip 2 columns x, y",
        ),
        (
            "x,y,z\na,b,1\nc,d,2\n",
            "",
            "1:1: this row has words",
            "header columns 1, 2",
        ),
        (
            "a,b\nc,d\nTotal,2\n,\n",
            "",
            "3:1: this row looks like a total",
            "skip \"Total\"",
        ),
        (
            "#1\n#2\n#3\na,b\nc,d\n",
            "",
            "1:1: this line looks like a comment",
            "skip \"#\"",
        ),
        (
            "a,b\n// \"rest, of it\nc,d\n",
            "",
            "2:1: this line looks like a comment",
            "skip 2",
        ),
    ] {
        let mut desk = Desk::with("t.csv", text);
        assert_has(&desk.error(&format!("{IMPORT} {options}")), fault);
        assert_eq!(
            desk.answers(&format!("{IMPORT} {settled}; {PAIRS}")),
            ["a|b", "c|d"],
            "{text}"
        );
    }
    for (text, options, count) in [
        ("#f00,red\nblue,blue\ntotal,x\n", "all rows", 3),
        ("#1,a\n#2,b\n", "", 2),
        ("a,N/A\nb,1\nc,2\n", "", 3),
        ("Weights,\nx,kg\na,1\nb,2\n", "header", 2),
        ("x,y\na,\nb,1\nc,2\n", "header", 3),
    ] {
        Desk::with("t.csv", text).run(&format!("{IMPORT} {options}; expect {count} show D"));
    }
    assert_has(
        &Desk::with("t.csv", "").warnings(IMPORT)[0],
        "t.csv is empty",
    );
    assert_has(
        &Desk::with("t.csv", "a,b").error(&format!("{IMPORT} skip 2")),
        "has no line 2",
    );
}
