//! The repository's own files.

use std::path::{Path, PathBuf};

/// A file of the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// A relative `path` is in the repository.
pub fn read(path: impl AsRef<Path>) -> String {
    let path = repository("").join(path);
    std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// At any depth.
pub fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let below = paths.flat_map(|path| if path.is_dir() { files(&path, extension) } else { vec![path] });
    below.filter(|path| path.extension().is_some_and(|own| own == extension)).collect()
}

/// All Rust source under a folder of the repository.
pub fn rust_source(folder: &str) -> String {
    files(&repository(folder), "rs").iter().map(read).collect()
}

/// What stands in each of a Markdown page's fenced blocks in `language`.
pub fn code_blocks(page: &str, language: &str) -> Vec<String> {
    let (page, fence) = (read(page), format!("```{language}\n"));
    page.split(&fence).skip(1).map(|rest| rest.split_once("```").unwrap().0.to_owned()).collect()
}
