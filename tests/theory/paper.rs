use std::path::Path;

use omq::Session;

fn rust_sources(folder: &Path) -> String {
    let read = |path: std::path::PathBuf| match path.extension() {
        None if path.is_dir() => rust_sources(&path),
        Some(extension) if extension == "rs" => std::fs::read_to_string(path).unwrap(),
        _ => String::new(),
    };
    std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| read(entry.unwrap().path()))
        .collect()
}

#[test]
fn the_map_of_the_paper_names_commands_and_tests_that_exist() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let sources = rust_sources(&root.join("src")) + &rust_sources(&root.join("tests"));
    let page = std::fs::read_to_string(root.join("docs/paper.md")).unwrap();
    let (map, _) = page.split_once("## Devices").unwrap();
    let quoted = |cell: &str| {
        cell.split('`')
            .skip(1)
            .step_by(2)
            .map(String::from)
            .collect::<Vec<_>>()
    };
    let rows: Vec<Vec<&str>> = map
        .lines()
        .filter(|line| line.starts_with("| "))
        .map(|line| line.split('|').collect())
        .collect();
    assert!(rows.len() > 40);
    for row in rows {
        for command in quoted(row[3]) {
            let name = command.split(' ').next().unwrap();
            assert!(
                Session::new().run(&format!("help {name}")).is_ok()
                    && sources.contains(&format!("\"{name}\" {{")),
                "{name}"
            );
        }
        for test in quoted(row[4]) {
            assert!(sources.contains(&format!("fn {test}()")), "{test}");
        }
    }
}
