//! Any file is refused whole or gives as many rows as it counted, with no address twice and nothing that a terminal
//! would obey. The first byte chooses `--from`.
#![no_main]

use std::collections::HashSet;
use std::io::Write;

use clap::ValueEnum;
use mailproof_fuzz::sheet::{Content, Options, Sheet};

const HASH_CONFIG: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/fixtures/moving-in/firebase-hash-config.txt");
const SYSTEMS: [&str; 7] = ["", "csv", "supabase", "auth0", "firebase", "clerk", "cognito"];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((choice, content)) = bytes.split_first() else { return };
    let system = SYSTEMS[usize::from(choice.wrapping_sub(b'0')) % SYSTEMS.len()];
    let hash_config = (system == "firebase").then(|| HASH_CONFIG.into());
    let options = Options { from: ValueEnum::from_str(system, false).ok(), hash_config, ..Options::default() };
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(content).unwrap();

    let assert_plain = |text: &str| assert!(!text.contains(char::is_control), "{text:?}");
    let Ok(mut sheet) = Sheet::open(file.path(), &options) else { return };
    sheet.notes.iter().for_each(|note| assert_plain(note));
    let (counted, mut given, mut addresses) = (sheet.row_count(), 0, HashSet::new());
    for row in sheet.rows().unwrap() {
        given += 1;
        match row.unwrap().content {
            Content::Customer(person) => {
                person.notes.iter().for_each(|note| assert_plain(note));
                assert!(addresses.insert(person.email));
            }
            Content::Refused(reason) | Content::LeftOut(reason) => assert_plain(&reason),
            Content::Repeat(_) => {}
        }
    }
    assert_eq!(given, counted);
});
