//! The shape of the source: imports point down, and only the host meets the system.

use std::path::Path;

/// The modules of the crate from the bottom up. Each may use only those before it.
const LAYERS: &str = "host ids budget error logic engine methods generate reason review paper \
    syntax report formats session commands api web shell";

/// What only `host` and `shell` may name.
const SYSTEM: [&str; 9] = [
    "std::fs",
    "fs::",
    "std::env",
    "std::process",
    "thread::",
    "Instant::",
    "SystemTime",
    "println!",
    ".exists()",
];

/// Each line of the product with its file and its module. Tests may use any layer, and are left out.
fn lines() -> Vec<(String, String, String)> {
    let (root, mut lines) = (
        Path::new(env!("CARGO_MANIFEST_DIR")).join("src"),
        Vec::new(),
    );
    for entry in walkdir::WalkDir::new(&root) {
        let path = entry.unwrap().into_path();
        let file = path
            .strip_prefix(&root)
            .unwrap()
            .to_string_lossy()
            .replace('\\', "/");
        if file.ends_with(".rs")
            && !file.contains("tests")
            && !file.ends_with("lib.rs")
            && file != "main.rs"
        {
            let (text, module) = (
                std::fs::read_to_string(&path).unwrap(),
                file.split(['/', '.']).next().unwrap(),
            );
            let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            let code = product
                .lines()
                .filter(|line| !line.trim_start().starts_with("//"));
            lines.extend(code.map(|line| (file.clone(), module.to_owned(), line.to_owned())));
        }
    }
    assert!(lines.len() > 10_000);
    lines
}

#[test]
fn imports_point_down() {
    let level = |module: &str| LAYERS.split_whitespace().position(|layer| layer == module);
    let mut faults = Vec::new();
    for (file, module, line) in lines() {
        let own =
            level(&module).unwrap_or_else(|| panic!("`{module}` has no place among the layers"));
        let used = line
            .split("crate::")
            .skip(1)
            .map(|path| path.split(|c: char| !c.is_alphanumeric()).next().unwrap());
        faults.extend(
            used.filter(|used| level(used).is_none_or(|used| used > own))
                .map(|_| format!("{file}: {line}")),
        );
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn only_the_host_and_the_shell_meet_the_system() {
    let mut faults = lines();
    faults.retain(|(_, module, line)| {
        !["host", "shell"].contains(&&**module) && SYSTEM.iter().any(|it| line.contains(it))
    });
    assert_eq!(faults, []);
}
