//! The library's documented names are those in tests/fixtures/documented-names.txt, so none is added by accident.

mod library;

use std::collections::BTreeSet;

use mailproof_tests::*;

use self::library::Library;

const FIXTURE: &str = "tests/fixtures/documented-names.txt";

fn documented_today() -> BTreeSet<String> {
    let functions = std::fs::read_dir(repository("functions")).unwrap().map(|entry| entry.unwrap().path());
    let mut names = BTreeSet::new();
    for folder in functions.chain(["shared", "cli"].map(repository)) {
        let name = match folder.file_name().unwrap().to_str().unwrap() {
            "cli" => "mailproof".to_owned(),
            other => format!("mailproof_{other}"),
        };
        names.extend(Library::read(&folder.join("src")).documented_names(&name));
    }
    names
}

#[test]
fn the_library_documents_exactly_the_listed_names() {
    let today = documented_today();
    if std::env::var_os("MAILPROOF_WRITE_NAMES").is_some() {
        std::fs::write(repository(FIXTURE), today.iter().map(|name| format!("{name}\n")).collect::<String>()).unwrap();
    }
    let listed: BTreeSet<String> = read(FIXTURE).lines().map(str::to_owned).collect();
    let (added, gone): (Vec<_>, Vec<_>) = (today.difference(&listed).collect(), listed.difference(&today).collect());
    assert!(
        added.is_empty() && gone.is_empty(),
        "Newly documented: {added:#?}\nNo longer documented: {gone:#?}\n\
         A public name must keep working once it is released. Make a new one `pub(crate)`, or `#[doc(hidden)]` if \
         another of our crates needs it. If the change is meant for the library's users, update {FIXTURE} with\n\
         MAILPROOF_WRITE_NAMES=1 cargo test documented_names"
    );
}

#[test]
fn the_list_follows_re_exports_and_leaves_out_what_is_private_or_hidden() {
    let folder = tempfile::tempdir().unwrap();
    let root = "
        mod inner;
        #[doc(hidden)] pub mod hidden { pub fn unseen() {} pub fn lifted() {} }
        pub mod open { pub use crate::inner::all::*; pub(crate) fn ours() {} }
        pub use self::{hidden::lifted, inner::{Secret, Thing as Renamed}};
        #[doc(hidden)] pub use inner::Unlisted;
        pub use other_crate::Foreign;
        impl Renamed { pub fn elsewhere() {} }";
    let inner = "
        pub struct Thing { pub field: u8, private: u8, #[doc(hidden)] pub hidden: u8 }
        impl Thing { pub const MAX: u8 = 1; pub fn method() {} fn private() {} #[doc(hidden)] pub fn hidden() {} }
        #[doc(hidden)] impl Thing { pub fn in_hidden_block() {} }
        #[doc(hidden)] pub struct Secret;
        pub struct Unlisted;
        pub mod all { pub enum Choice { One { part: u8 }, #[doc(hidden)] Two } pub trait Act { fn act(); } }";
    std::fs::write(folder.path().join("lib.rs"), root).unwrap();
    std::fs::write(folder.path().join("inner.rs"), inner).unwrap();

    let expected = "Foreign Renamed Renamed::MAX Renamed::elsewhere Renamed::field Renamed::method lifted open \
        open::Act open::Act::act open::Choice open::Choice::One open::Choice::One::part";
    let expected: BTreeSet<String> = expected.split(' ').map(|name| format!("it::{name}")).collect();
    assert_eq!(Library::read(folder.path()).documented_names("it"), expected);
}
