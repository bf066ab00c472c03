//! Holds the workspace against the table of crates and the rules in `docs/architecture.md`.

use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The row of the table for each crate under `middle` that has none of its own.
const LANGUAGE: &str = "middle/<language>";

struct Crate {
    /// From the root of the repository.
    folder: String,
    dependencies: Vec<Dependency>,
}

struct Dependency {
    name: String,
    /// Only a crate of the workspace has one.
    folder: Option<String>,
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn crates() -> Vec<Crate> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["metadata", "--format-version=1", "--no-deps", "--offline"]).current_dir(root());
    let metadata: Value = serde_json::from_slice(&cargo.output().unwrap().stdout).unwrap();
    let root = metadata["workspace_root"].as_str().unwrap();
    let relative = |path: &str| path[root.len() + 1..].trim_end_matches("/Cargo.toml").to_owned();
    let dependency = |it: &Value| Dependency {
        name: it["name"].as_str().unwrap().to_owned(),
        folder: it["path"].as_str().map(relative),
    };
    let package = |it: &Value| Crate {
        folder: relative(it["manifest_path"].as_str().unwrap()),
        dependencies: it["dependencies"].as_array().unwrap().iter().map(dependency).collect(),
    };
    metadata["packages"].as_array().unwrap().iter().map(package).collect()
}

/// The folders in the table's first column, each with those in its column "uses".
fn table() -> BTreeMap<String, BTreeSet<String>> {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let quoted = |cell: &str| cell.split('`').skip(1).step_by(2).map(str::to_owned).collect();
    let rows = page.lines().skip_while(|line| !line.starts_with("| folder | job | uses |")).skip(2);
    let mut table = BTreeMap::new();
    for row in rows.take_while(|line| line.starts_with('|')) {
        let cells: Vec<BTreeSet<String>> = row.split('|').map(quoted).collect();
        table.extend(cells[1].iter().map(|folder| (folder.clone(), cells[3].clone())));
    }
    table
}

/// The Rust files below a folder, with their texts.
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let mut found = Vec::new();
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(sources(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            found.push((path.clone(), fs::read_to_string(path).unwrap()));
        }
    }
    found
}

fn assert_unmentioned(folders: &[&str], phrases: &[&str]) {
    for (path, text) in folders.iter().flat_map(|folder| sources(&root().join(folder))) {
        let mentioned = phrases.iter().find(|&phrase| text.contains(phrase));
        assert_eq!(mentioned, None, "in {}", path.display());
    }
}

#[test]
fn each_crate_uses_what_the_table_says() {
    let table = table();
    let row = |folder: &String| {
        let is_language = folder.starts_with("middle/") && !table.contains_key(folder);
        if is_language { LANGUAGE.to_owned() } else { folder.clone() }
    };
    let mut rows = BTreeSet::new();
    for Crate { folder, dependencies } in crates() {
        let used = dependencies.iter().filter_map(|it| it.folder.as_ref().map(row)).collect();
        assert_eq!(Some(&used), table.get(&row(&folder)), "what `{folder}` uses");
        rows.insert(row(&folder));
    }
    assert_eq!(rows, table.into_keys().collect());
}

#[test]
fn each_dependency_is_needed() {
    for Crate { folder, dependencies } in crates() {
        let sources = sources(&root().join(&folder));
        for Dependency { name, .. } in dependencies {
            let path = format!("{}::", name.replace('-', "_"));
            let is_named = sources.iter().any(|(_, text)| text.contains(&path));
            assert!(is_named, "`{folder}` does not need `{name}`");
        }
    }
}

#[test]
fn only_the_backend_knows_llvm() {
    let is_llvm = |it: &Dependency| matches!(it.name.as_str(), "inkwell" | "llvm-sys");
    let users = crates().into_iter().filter(|it| it.dependencies.iter().any(is_llvm));
    assert_eq!(users.map(|it| it.folder).collect::<Vec<_>>(), ["llvm-backend"]);
}

#[test]
fn only_the_backend_is_unsafe() {
    assert_unmentioned(&["frontend/src", "middle", "driver/src"], &["unsafe_code"]);
}

#[test]
fn only_the_driver_touches_the_outside() {
    let outside = ["std::env", "std::fs", "std::io", "std::process", "print!(", "println!("];
    assert_unmentioned(&["frontend/src", "middle", "llvm-backend/src"], &outside);
}
