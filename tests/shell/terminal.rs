//! The prompt and the demo, driven through a terminal.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use rexpect::process::Signal;
use rexpect::session::{PtySession, spawn_command};

use super::{command, folder};

const PATIENCE: Duration = Duration::from_secs(30);
/// What the line editor sends when it starts to read.
const READY: &str = "\x1b[?2004h";

struct Terminal(PtySession);

impl Terminal {
    fn open(folder: &Path, args: &[&str], env: &[(&str, &str)]) -> Terminal {
        let mut command = command(folder, args);
        command
            .env("TERM", "xterm")
            .env("NO_COLOR", "1")
            .envs(env.iter().copied());
        Terminal(spawn_command(command, Some(PATIENCE.as_millis() as u64)).unwrap())
    }

    /// A prompt that is waiting for input.
    fn prompt(folder: &Path) -> Terminal {
        let mut terminal = Terminal::open(folder, &[], &[]);
        terminal.until(READY);
        terminal
    }

    fn until(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    fn send(&mut self, keys: &str) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
    }

    /// Types `keys`, and returns what appears before the editor reads again.
    fn keys(&mut self, keys: &str) -> String {
        self.send(keys);
        self.until(READY)
    }

    #[track_caller]
    fn shows(&mut self, keys: &str, text: &str) {
        let shown = self.keys(keys);
        assert!(shown.contains(text), "{text:?} is not in {shown:?}");
    }

    fn leave(mut self, keys: &str) {
        self.send(keys);
        self.0.exp_eof().unwrap();
    }
}

#[test]
fn a_statement_goes_on_over_lines_and_an_error_keeps_the_session() {
    let folder = folder(&[]);
    let mut terminal = Terminal::prompt(folder.path());
    terminal.shows(
        "ontology O {\r\tA(x) -> B(x).\r\rB(x) -> C(x). }\r",
        "ontology O: 2 rules",
    );
    terminal.shows("ontology O { A(x -> B(x). }\r", "error: expected");
    terminal.shows("show (O\r\r", "error: expected `,`");
    terminal.keys("ontology O {\r\x03");
    terminal.shows("show O\r", "2 rules");
    terminal.leave("quit\r");
}

#[test]
fn pasted_lines_all_run_with_or_without_brackets() {
    let folder = folder(&[]);
    let mut terminal = Terminal::prompt(folder.path());
    terminal.shows(
        "\x1b[200~schema A { }\nquery q(x) :- A(x)\n\t| B(x).\x1b[201~\r",
        "2 CQs",
    );
    terminal.send("schema B { }\rschema C { }\rexpect 4 list\r");
    terminal.until("as expected");
}

#[test]
fn tab_completes_and_the_history_outlives_the_prompt() {
    let folder = folder(&[("zoo.omq", "ontology Zoo { Penguin(x) -> Bird(x). }")]);
    let mut terminal = Terminal::prompt(folder.path());
    terminal.shows("loa\t\"zo\t\r", "loaded 1 object");
    terminal.shows(
        "ontology More = Z\t + { Peng\t(x) \\to\t \\exi\t y. Egg(y). }\r",
        "2 rules",
    );
    terminal.shows(
        "show More about Penguin\r",
        "Penguin(x) -> exists y. Egg(y).",
    );
    terminal.leave("\x04");
    Terminal::prompt(folder.path()).shows("\x1b[A\x1b[A\x1b[A\r", "loaded 1 object");
}

#[test]
fn ctrl_c_stops_a_command_under_its_progress_line_and_keeps_the_session() {
    let folder = folder(&[]);
    let mut terminal = Terminal::prompt(folder.path());
    terminal.keys("example first\r");
    terminal.send("search 1..999999999999 { expect 3 show O }\r");
    terminal.until("Ctrl-C stops");
    terminal.shows("\x03", "interrupted");
    terminal.shows("show O\r", "3 rules");
}

#[test]
fn colour_follows_the_environment() {
    let folder = folder(&[]);
    for (env, coloured) in [
        (&[("NO_COLOR", "")][..], true),
        (&[], false),
        (&[("NO_COLOR", ""), ("TERM", "dumb")], false),
    ] {
        let mut terminal = Terminal::open(folder.path(), &[], env);
        terminal.until("omq> ");
        terminal.send("database D {\nA(a). }; show D; list; quit\n");
        let shown = terminal.0.exp_eof().unwrap();
        assert!(shown.contains("A(a)."));
        assert_eq!(shown.contains("\x1b[0m"), coloured, "{env:?}");
    }
}

#[test]
fn tables_and_errors_fit_the_terminal() {
    let folder = folder(&[]);
    let mut terminal = Terminal::open(folder.path(), &[], &[("TERM", "dumb")]);
    let body = ["A(x)"; 60].join(", ");
    fs::write(
        folder.path().join("wide.omq"),
        format!("ontology O {{ {body} -> B(x). }}; show O\nquery q(x) :- {body}, ), {body}"),
    )
    .unwrap();
    terminal.until("omq> ");
    terminal.send("load \"wide.omq\"\nquit\n");
    let shown = terminal.0.exp_eof().unwrap();
    // The terminal's reader gives a character for each byte, so the bytes that continue one are not counted.
    let width = |line: &str| {
        line.chars()
            .filter(|c| !('\u{80}'..'\u{c0}').contains(c))
            .count()
    };
    assert!(shown.contains("B(x)") && shown.contains("found `)`"));
    assert!(
        shown
            .lines()
            .all(|line| width(line.trim_start_matches("omq> ")) <= 80),
        "{shown}"
    );
}

#[test]
fn a_killed_session_is_offered_back_once_and_a_running_one_never() {
    let folder = folder(&[]);
    let mut first = Terminal::prompt(folder.path());
    first.keys("database Precious { A(a). }\r");
    let copied = || {
        let mut files = fs::read_dir(folder.path().join("home/open"))
            .unwrap()
            .flatten();
        files.any(|file| {
            file.path()
                .extension()
                .is_some_and(|extension| extension == "omq")
        })
    };
    let start = Instant::now();
    while !copied() && start.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(10));
    }
    let greeting = || Terminal::open(folder.path(), &[], &[]).until(READY);
    assert!(!greeting().contains("recover"));
    first.0.process_mut().kill(Signal::SIGKILL).unwrap();
    assert!(greeting().contains("`recover` brings it back"));
    assert!(!greeting().contains("recover"));
    Terminal::prompt(folder.path()).shows("recover\r", "recovered Precious");
}

#[test]
fn every_lost_session_is_offered() {
    let folder = folder(&[
        ("home/open/a.lock", ""),
        ("home/open/a.omq", "database First { A(a). }"),
        ("home/open/b.lock", ""),
        ("home/open/b.omq", "database Second { A(b). }"),
    ]);
    let earlier = std::time::SystemTime::now() - Duration::from_secs(60);
    fs::File::options()
        .write(true)
        .open(folder.path().join("home/open/a.omq"))
        .unwrap()
        .set_modified(earlier)
        .unwrap();
    let mut terminal = Terminal::open(folder.path(), &[], &[]);
    assert!(
        terminal
            .until(READY)
            .contains("2 sessions did not end cleanly")
    );
    terminal.shows("recover\r", "recovered Second");
    terminal.shows("recover 2\r", "recovered First");
}

#[cfg(unix)]
#[test]
fn a_picture_opens_in_the_viewer() {
    use std::os::unix::fs::PermissionsExt;
    let folder = folder(&[
        (
            "viewer",
            "#!/bin/sh\ncp \"$1\" \"$0.part\" && mv \"$0.part\" \"$0.svg\"\n",
        ),
        ("home/x", ""),
    ]);
    let (viewer, seen) = (
        folder.path().join("viewer"),
        folder.path().join("viewer.svg"),
    );
    fs::set_permissions(&viewer, fs::Permissions::from_mode(0o755)).unwrap();
    fs::write(
        folder.path().join("home/settings.yaml"),
        format!("viewer: {}", viewer.display()),
    )
    .unwrap();
    let mut terminal = Terminal::prompt(folder.path());
    terminal.shows("draw { R(a,b). }\r", "opened");
    let start = Instant::now();
    while !seen.exists() && start.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(10));
    }
    assert!(fs::read_to_string(seen).unwrap().starts_with("<svg"));
}

#[test]
fn settings_apply_and_broken_ones_only_warn() {
    let home = folder(&[(
        "home/settings.yaml",
        "\u{feff}timeout: 7.5\nrwos: 3\nmemory: lots\n",
    )]);
    let mut terminal = Terminal::open(home.path(), &[], &[]);
    let greeting = terminal.until(READY);
    assert!(
        greeting.contains("did you mean `rows`") && greeting.contains("settings.yaml:3:1"),
        "{greeting}"
    );
    terminal.shows("set\r", "7.5");
    for broken in [
        ("home/settings.yaml", "timeout: [1"),
        ("home/history/folder", ""),
        ("home", "a file"),
    ] {
        let home = folder(&[broken]);
        let mut terminal = Terminal::open(home.path(), &[], &[]);
        assert!(terminal.until(READY).contains("warning"), "{broken:?}");
        terminal.shows("schema S { }\r", "schema S: 0 predicates");
    }
}

#[test]
fn a_demo_goes_forward_back_to_the_prompt_and_on() {
    let lesson =
        "# Here is a database.\ndatabase D { A(a). }\n\n# Look at it.\nexpect 1 show D\nhelp all\n";
    let folder = folder(&[("talk.omq", lesson)]);
    let mut terminal = Terminal::open(folder.path(), &["demo", "talk.omq"], &[]);
    assert!(terminal.until(READY).contains("Here is a database."));
    terminal.shows("p", "resumes the lesson");
    terminal.shows("database D = D + { A(b). }\r", "2 facts");
    terminal.shows("quit\r", "step 1 of 3");
    terminal.shows(" ", "database D: 1 fact");
    terminal.shows("b", "step 1 of 3");
    terminal.shows("\x1b[C", "Look at it.");
    let page = terminal.keys("\r");
    assert!(
        page.contains("step 3 of 3, page 1 of") && page.lines().count() <= 24,
        "{page}"
    );
    terminal.shows(" ", "page 2 of");
    terminal.leave("q");
}

#[test]
fn each_of_two_prompts_that_quit_can_be_recovered() {
    let folder = folder(&[("home/last.omq", "format 1\nschema Earliest { }\nend\n")]);
    let mut prompts = [(); 2].map(|()| Terminal::prompt(folder.path()));
    prompts[0].keys("schema First { }\r");
    prompts[1].keys("schema Second { }\r");
    prompts
        .into_iter()
        .for_each(|prompt| prompt.leave("quit\r"));
    let mut terminal = Terminal::prompt(folder.path());
    let shown = ["1", "2", "3"].map(|number| terminal.keys(&format!("recover {number}\r")));
    for name in ["First", "Second", "Earliest"] {
        assert!(
            shown.concat().contains(&format!("recovered {name}")),
            "{shown:?}"
        );
    }
}
