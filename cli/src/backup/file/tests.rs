//! Files that the command never writes, and which therefore have to be encrypted here.
#![allow(clippy::unwrap_used)]

use super::*;

const HEADER: &str = "{\"mailproof_backup\":1,\"id\":\"a1\",\"made_at\":\"today\"}\n";
const RECORD: &str = "{\"record\":{\"item\":{\"pk\":{\"S\":\"A\"},\"sk\":{\"S\":\"-\"},\"kind\":{\"S\":\"new\"},\"v\":{\"N\":\"1\"}}}}\n";
const COUNT: &str = "{\"count\":1}\n";

fn encrypted(content: &str) -> Vec<u8> {
    let mut output = encrypt(Vec::new(), "passphrase".into(), 1).unwrap();
    output.write_all(content.as_bytes()).unwrap();
    output.finish().unwrap()
}

fn count(bytes: &[u8]) -> Result<u64, String> {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let backup = Backup::open(file.path(), || Ok("passphrase".into()));
    backup.map(|backup| backup.count).map_err(|error| format!("{error:#}"))
}

#[test]
fn what_is_wrong_inside_a_file_is_named() {
    assert_eq!(count(&encrypted(&[HEADER, RECORD, COUNT].concat())), Ok(1));
    for (lines, complaint) in [
        (&["email,name\n"][..], "not a Mailproof backup"),
        (&[], "not a Mailproof backup"),
        (&["{\"mailproof_backup\":2}\n"], "format 2, which needs a later Mailproof"),
        (&[HEADER, &RECORD.replace("\"1\"", "\"2\""), COUNT], "A|- has format 2"),
        (&[HEADER, &RECORD.replace("\"pk\"", "\"id\""), COUNT], "not a Mailproof record"),
        (&[HEADER, &RECORD.replace("new", "account"), COUNT], "A|- is damaged"),
        (&[HEADER, RECORD], "ends after 1 records"),
        (&[HEADER, COUNT], "has 0 records, and should have 1"),
        (&[HEADER, RECORD, "{\"record\":\"a secret\"}\n"], "line 3 is no record"),
        (&[HEADER, RECORD, COUNT, RECORD], "goes on after its count"),
    ] {
        let error = count(&encrypted(&lines.concat())).unwrap_err();
        assert!(error.contains(complaint) && !error.contains("a secret"), "{error}");
    }
}

#[test]
fn a_file_that_is_cut_or_changed_anywhere_is_refused() {
    let whole = encrypted(&[HEADER, &RECORD.repeat(1000), "{\"count\":1000}\n"].concat());
    assert_eq!(count(&whole), Ok(1000));
    // age encrypts 64 KiB at a time, after a header and a nonce of 16 bytes, and adds a tag of 16 to each.
    let header = whole.windows(4).position(|bytes| bytes == b"\n---").unwrap() + 49;
    let first_chunk_end = header + 16 + (64 << 10) + 16;
    for at in [25, 60, header - 5, header, header + 16, 5000, first_chunk_end, whole.len() - 1] {
        let mut changed = whole.clone();
        changed[at] ^= 0x80;
        for error in [count(&whole[..at]).unwrap_err(), count(&changed).unwrap_err()] {
            assert!(error.contains("damaged"), "at {at}: {error}");
        }
    }
    assert!(count(&[&whole[..], b"\n"].concat()).unwrap_err().contains("damaged"));
}
