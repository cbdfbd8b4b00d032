//! The shape of the source: imports point down and make no circles, and only the host meets the system.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The modules of both crates from the bottom up. Each may use only those before it.
const LAYERS: &str = "host ids allowances budget error logic engine methods generate reason proof review paper \
    syntax report formats session commands api web shell";

/// The folders in which some files still import each other.
const WITH_CIRCLES: &str = "session syntax";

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

/// Each line of the product with its file and its module. Tests and the crate for Python stand above all layers.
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
        let file = file.trim_start_matches("core/").to_owned();
        if file.ends_with(".rs")
            && !file.contains("tests")
            && !file.ends_with("lib.rs")
            && !file.starts_with("python/")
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

/// A module or an item, by the names that lead to it from the crate's root.
type Route = Vec<String>;

/// Adds the routes of the `use` tree that `code` starts with, each after `prefix`. Returns what follows the tree.
fn read_tree<'c>(code: &'c str, mut prefix: Route, routes: &mut Vec<Route>) -> &'c str {
    let code = code.trim_start();
    if let Some(mut rest) = code.strip_prefix('{') {
        while !rest.trim_start().starts_with('}') {
            rest = read_tree(rest, prefix.clone(), routes);
            rest = rest
                .trim_start_matches(|c| c != ',' && c != '}')
                .trim_start_matches(',');
        }
        return &rest.trim_start()[1..];
    }
    let rest = code.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    match &code[..code.len() - rest.len()] {
        "crate" => prefix.clear(),
        "super" => drop(prefix.pop()),
        "self" => {}
        name => prefix.push(name.to_owned()),
    }
    match rest.strip_prefix("::") {
        Some(rest) => read_tree(rest, prefix, routes),
        None => {
            routes.push(prefix);
            rest
        }
    }
}

/// The routes in the `code` of a `module` that stand where one of the `leads` starts, and after any `use`.
fn routes(module: &Route, code: &str, leads: &[&str]) -> Vec<Route> {
    let mut routes = Vec::new();
    for (at, _) in leads.iter().flat_map(|lead| code.match_indices(lead)) {
        if !code[..at].ends_with([':', '$']) {
            read_tree(
                code[at..].trim_start_matches("use "),
                module.clone(),
                &mut routes,
            );
        }
    }
    routes
}

/// For each file or folder, the siblings that it imports, directly or as their folder passes their items on.
fn sibling_imports() -> BTreeMap<Route, BTreeSet<Route>> {
    let mut modules = BTreeMap::<Route, String>::new();
    for (file, _, line) in lines() {
        let route = file
            .trim_end_matches(".rs")
            .trim_end_matches("/mod")
            .split('/');
        *modules
            .entry(route.map(String::from).collect())
            .or_default() += &(line + "\n");
    }
    let mut homes = BTreeMap::from_iter(
        modules
            .keys()
            .map(|module| (module.clone(), module.clone())),
    );
    for (folder, code) in &modules {
        for route in routes(folder, code, &["use "]) {
            if let Some([child, .., item]) = route.strip_prefix(&folder[..]) {
                let [child, item] =
                    [child, item].map(|name| [&folder[..], std::slice::from_ref(name)].concat());
                if modules.contains_key(&child) {
                    homes.entry(item).or_insert(child);
                }
            }
        }
    }
    let mut imports = BTreeMap::<Route, BTreeSet<Route>>::new();
    for (module, code) in &modules {
        for route in routes(module, code, &["crate::", "super::"]) {
            let shared = module
                .iter()
                .zip(&route)
                .take_while(|(own, other)| own == other)
                .count();
            let home = route.get(..=shared).and_then(|sibling| homes.get(sibling));
            if let Some((own, home)) = module.get(..=shared).zip(home)
                && own != home
            {
                imports
                    .entry(own.to_vec())
                    .or_default()
                    .insert(home.clone());
            }
        }
    }
    imports
}

#[test]
fn files_import_each_other_in_no_circle() {
    let mut imports = sibling_imports();
    assert!(imports.len() > 100);
    imports.retain(|module, _| {
        let folder = module[..module.len() - 1].join("/");
        !WITH_CIRCLES
            .split_whitespace()
            .any(|excused| excused == folder)
    });
    // What is left is in a circle, or between two.
    loop {
        let left = imports.clone();
        imports.retain(|module, imported| {
            imported.iter().any(|other| left.contains_key(other))
                && left.values().any(|its| its.contains(module))
        });
        if imports.len() == left.len() {
            break;
        }
    }
    assert_eq!(
        Vec::from_iter(imports.keys().map(|module| module.join("/"))),
        [""; 0]
    );
}
