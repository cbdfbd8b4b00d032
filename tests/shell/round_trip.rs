//! Print against parse, and save against load, on objects with awkward names.

use std::fs;

use fastrand::Rng;
use omq::Session;

use super::{quoted, report};

const PREDS: &[(&str, usize)] = &[
    ("Goal", 0),
    ("true", 1),
    ("false/0", 0),
    ("exists", 2),
    ("not", 1),
    ("of", 1),
    ("Größe", 2),
    ("P'", 1),
    ("<part-of>", 2),
    ("<http://a.example/o#Person>", 1),
    ("<http://b.example/o#Person>", 1),
    ("<http://a.example/o#knows>", 2),
    (r#"<\u0020odd\u003e "%\\>"#, 1),
    ("<>", 1),
    ("Two/1", 1),
    ("Two/3", 3),
    ("$helper", 1),
    ("$<some (R, A)>", 2),
];

const CONSTANTS: &[&str] = &[
    "7",
    "007",
    "-1.5e3",
    r#""x""#,
    r#""""#,
    r#""Doe, J""#,
    r#""_:1""#,
    r#""?x""#,
    r#"" 7""#,
    r##""#7""##,
    r#""a\"b\\c\n\u001b%;}""#,
    r#""“curly”""#,
    r#""😀\u202e""#,
    r#""chat"@fr"#,
    r#""a@b"@en-gb"#,
    r#""1^^2"^^<http://t.example/t#int>"#,
    "<http://a.example/o#bob>",
    "<http://b.example/o#bob>",
    "<http://a.example/o#ann>",
];

const VARIABLES: &[&str] = &["x", "y", "z1", "?X", "?1", "x'", "exists", "true", "é"];
const LABELS: &[&str] = &[
    "",
    "",
    "[back] ",
    "[a b; # (] ",
    r#"["]\n"] "#,
    "[] ",
    "[12] ",
    "[“q”] ",
];

struct Writer(Rng);

impl Writer {
    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.0.usize(..items.len())]
    }

    fn several(
        &mut self,
        least: usize,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> String,
    ) -> String {
        (0..self.0.usize(least..4))
            .map(|_| item(self))
            .collect::<Vec<_>>()
            .join(separator)
    }

    fn atom(&mut self, terms: &[&str]) -> String {
        let (pred, arity) = self.pick(PREDS);
        let args: Vec<&str> = (0..arity)
            .map(|_| {
                if self.0.u8(..3) == 0 {
                    self.pick(CONSTANTS)
                } else {
                    self.pick(terms)
                }
            })
            .collect();
        format!("{pred}({})", args.join(", "))
    }

    fn atoms(&mut self) -> String {
        self.several(1, ", ", |writer| writer.atom(&[VARIABLES, &["_"]].concat()))
    }

    fn rules(&mut self) -> String {
        self.several(0, "\n", |writer| {
            let (label, body, head) = (writer.pick(LABELS), writer.atoms(), writer.atoms());
            match writer.0.u8(..5) {
                0 => format!("{label}true -> {head}."),
                1 => format!("{label}{body} -> false."),
                2 => format!("{label}{head} :- {body}, {head}."),
                _ => format!("{label}{body} → {head}."),
            }
        })
    }

    fn query(&mut self) -> String {
        self.several(1, " | ", |writer| {
            let (var, constant, body) = (
                writer.pick(VARIABLES),
                writer.pick(CONSTANTS),
                writer.atoms(),
            );
            match writer.0.u8(..6) {
                0 => format!("q({constant}, {constant}) :- true"),
                1 => "q(x, y) :- false".to_owned(),
                2 => format!("q({var}, {var}) :- of({var}), {body}"),
                _ => format!("q({var}, {constant}) :- {body}, not({var})"),
            }
        })
    }

    fn facts(&mut self) -> String {
        self.several(0, " ", |writer| {
            writer.atom(&["a", "true", "_:1", "_:9", "_:named", "_:007"]) + "."
        })
    }

    fn session(&mut self) -> String {
        let mut text = format!(
            "ontology O {{ {} }}\nquery {}.\ndatabase D {{ {} }}\nschema S = of O + of D\nomq Q = (S, O, q)\n",
            self.rules(),
            self.query(),
            self.facts()
        );
        let inline = format!(
            "omq Inline = (*, O + {{ {} }}, {})",
            self.rules(),
            self.query()
        );
        let witness = format!("witness = D + {{ {} }}", self.facts());
        let extras = [
            &inline,
            &witness,
            "database E = D only S",
            "ontology O = O + O",
            "drop S",
            "set timeout 0.5",
            "drop D",
        ];
        text.extend(
            extras
                .into_iter()
                .filter(|_| self.0.bool())
                .flat_map(|statement| [statement, "\n"]),
        );
        text
    }
}

/// All that can be seen of a session.
fn looks(session: &mut Session) -> String {
    let shown = [
        "list",
        "set",
        "witness",
        "show O",
        "show q",
        "show D",
        "show S",
        "show E",
        "show Q about of",
    ];
    shown
        .map(|text| {
            session.run(text).map_or_else(
                |error| error.to_string(),
                |outcomes| outcomes[0].to_string(),
            )
        })
        .concat()
}

#[test]
fn a_saved_session_loads_to_the_same_state_and_saves_to_the_same_text() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved.omq");
    for seed in 0..150 {
        let (mut first, mut second) = (Session::new(), Session::new());
        let text = Writer(Rng::with_seed(seed)).session();
        report(&mut first, &format!("{text}save {}", quoted(&path)));
        let saved = fs::read_to_string(&path).unwrap();
        report(&mut second, &format!("load {0}; save {0}", quoted(&path)));
        assert_eq!(fs::read_to_string(&path).unwrap(), saved, "seed {seed}");
        assert_eq!(looks(&mut second), looks(&mut first), "seed {seed}");
    }
}

#[test]
fn what_is_shown_parses_back_to_the_same_object() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved.omq");
    for seed in 0..150 {
        let mut writer = Writer(Rng::with_seed(seed));
        let mut session = Session::new();
        let exact = |session: &mut Session, rules: &str, query: &str, facts: &str| {
            let text = format!(
                "ontology O {{ {rules} }}\nquery {query}\ndatabase D {{ {facts}\n}}\nsave {}",
                quoted(&path)
            );
            report(session, &text);
            fs::read_to_string(&path).unwrap()
        };
        let before = exact(
            &mut session,
            &writer.rules(),
            &writer.query(),
            &writer.facts(),
        );
        let mut listing = |name: &str| {
            let shown = report(&mut session, &format!("show {name}"));
            let cell = |line: &str| Some(line.split_once('┆')?.1.trim_end_matches('│').to_owned());
            let lines: Vec<String> = match name {
                "O" => shown.lines().filter_map(cell).skip(1).collect(),
                _ => shown.lines().skip(1).map(String::from).collect(),
            };
            lines.join("\n")
        };
        let (rules, query, facts) = (listing("O"), listing("q"), listing("D"));
        assert_eq!(
            exact(&mut session, &rules, &query, &facts),
            before,
            "seed {seed}"
        );
    }
}
