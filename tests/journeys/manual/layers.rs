//! The source imports only what docs/architecture.md allows.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use mailproof_tests::*;

/// The first name of each path after `prefix`: `a` and `b` for `prefix{a::x, b}`. Tests and comments are left out.
fn imports(file: &Path, prefix: &str) -> BTreeSet<String> {
    let source = read(file);
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap().lines().filter(|line| !line.contains("//"));
    let code: String = code.collect();
    let first_name =
        |path: &str| path.trim().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap().to_owned();
    let names = |rest: &str| match rest.strip_prefix('{') {
        Some(group) => group.split('}').next().unwrap().split(',').map(first_name).collect(),
        None => vec![first_name(rest)],
    };
    code.split(prefix).skip(1).flat_map(names).collect()
}

#[test]
fn each_layer_imports_only_those_above_it_and_no_folder_of_operations_imports_another() {
    let manual = read("docs/architecture.md");
    let rows = manual.split("## Layers").nth(1).unwrap().split("\n## ").next().unwrap().lines();
    let cells = rows.filter_map(|row| row.strip_prefix("| ")?.split('|').next());
    let layers: Vec<&str> = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    let rank = |name: &str| layers.iter().position(|layer| *layer == if name == "Engine" { "engine" } else { name });

    let root = repository("shared/src");
    for file in files(&root, "rs").iter().filter(|file| !file.ends_with("lib.rs") && !file.ends_with("released.rs")) {
        let own = file.strip_prefix(&root).unwrap().iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs");
        let own_rank = rank(own).unwrap_or_else(|| panic!("docs/architecture.md has no layer {own}"));
        for import in imports(file, "crate::") {
            assert!(rank(&import).is_none_or(|it| it <= own_rank), "{} imports {import}", file.display());
            assert!(own != "operations" || import != "operations", "{} imports another folder", file.display());
        }
    }
}

#[test]
fn no_modules_of_a_folder_import_each_other_in_a_circle() {
    let sources = ["shared/src", "functions", "cli/src"].into_iter().flat_map(|at| files(&repository(at), "rs"));
    for index in sources.filter(|file| file.ends_with("mod.rs")) {
        // `super::Name` counts as the module that the folder re-exports it from.
        let reexports = read(&index).replace("self::", "");
        let home = |name: String| {
            let lists =
                |statement: &&str| statement.split(|c: char| !c.is_alphanumeric() && c != '_').any(|it| it == name);
            let statement = reexports.split(';').filter_map(|it| it.split_once("use ")).map(|it| it.1).find(lists);
            statement.map_or(name.clone(), |it| it.split("::").next().unwrap().to_owned())
        };
        let siblings = index.parent().unwrap().read_dir().unwrap().map(|entry| entry.unwrap().path());
        let mut left: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for path in siblings.filter(|path| *path != index) {
            let file = if path.is_dir() { path.join("mod.rs") } else { path.clone() };
            if file.exists() {
                let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
                left.insert(name, imports(&file, "super::").into_iter().map(home).collect());
            }
        }
        let is_free = |left: &BTreeMap<_, BTreeSet<_>>, name: &String| {
            left[name].iter().all(|import| import == name || !left.contains_key(import))
        };
        while let Some(name) = left.keys().find(|name| is_free(&left, name)).cloned() {
            left.remove(&name);
        }
        assert!(left.is_empty(), "{}: {left:?}", index.display());
    }
}
