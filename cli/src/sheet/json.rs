//! The users in a JSON file, one at a time: on lines of their own, in a list, or in the list `users` of an object.

use std::cell::Cell;
use std::io::{self, Read};
use std::ops::ControlFlow;

use anyhow::{Result, anyhow, bail, ensure};
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::error::Category;
use serde_json::{Map, Value};

use super::lines::MAX_ROW_BYTES;

/// Is given each user, with the line on which it begins.
pub type Each<'a, T> = &'a mut dyn FnMut(u64, T) -> Result<ControlFlow<()>>;

pub fn read(text: impl Read, each: Each<Map<String, Value>>) -> Result<()> {
    let place = Place::default();
    let mut json = serde_json::Deserializer::from_reader(Metered { text, place: &place });
    let mut walk = Walk { place: &place, each, stopped: None, has_next_page: false };
    while json.end().is_err() {
        let walked = Level { walk: &mut walk, is_top: true }.deserialize(&mut json);
        if let Some(stopped) = walk.stopped {
            return stopped;
        }
        let line = place.line();
        match walked.map_err(|error| (error.classify(), error)) {
            Ok(()) => {}
            // serde's own message would quote the value, which may be a hash.
            Err((Category::Data, _)) => bail!("line {line} has something other than a user, or a list of users"),
            Err((Category::Eof, _)) => bail!("the JSON is cut short at line {line}; export it again"),
            Err((Category::Io, error)) => bail!("line {line}: {}", io::Error::from(error)),
            Err((Category::Syntax, error)) if error.to_string().starts_with("invalid unicode") => {
                bail!("line {line} is not UTF-8; pass the file's own --encoding, such as windows-1252")
            }
            Err((Category::Syntax, error)) => return Err(anyhow!(error).context("the file is not valid JSON")),
        }
    }
    ensure!(
        !walk.has_next_page,
        "the file ends with a token for a next page (PaginationToken or NextToken), so users are missing; \
         export it again without a limit"
    );
    Ok(())
}

#[derive(Default)]
struct Place {
    line_ends: Cell<u64>,
    bytes_since_user: Cell<usize>,
}

impl Place {
    fn line(&self) -> u64 {
        self.line_ends.get() + 1
    }
}

/// serde reads a byte at a time, so this knows its place, and can bound the memory that one user takes.
struct Metered<'a, R> {
    text: R,
    place: &'a Place,
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (length, Place { line_ends, bytes_since_user }) = (self.text.read(buffer)?, self.place);
        line_ends.set(line_ends.get() + buffer[..length].iter().filter(|byte| **byte == b'\n').count() as u64);
        bytes_since_user.set(bytes_since_user.get() + length);
        if bytes_since_user.get() > MAX_ROW_BYTES {
            return Err(io::Error::other("over 1 MiB has passed without a whole user; is this a list of users?"));
        }
        Ok(length)
    }
}

struct Walk<'a> {
    place: &'a Place,
    each: Each<'a, Map<String, Value>>,
    /// Why `each` has ended the walk.
    stopped: Option<Result<()>>,
    /// Of the last object that held a list, since pages can be joined.
    has_next_page: bool,
}

struct Level<'a, 'b> {
    walk: &'a mut Walk<'b>,
    is_top: bool,
}

impl<'de> DeserializeSeed<'de> for Level<'_, '_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Level<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("users")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        while list.next_element_seed(Level { walk: self.walk, is_top: false })?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<(), A::Error> {
        let Self { walk, is_top } = self;
        let (line, mut fields, mut held_list) = (walk.place.line(), Map::new(), false);
        while let Some(key) = object.next_key::<String>()? {
            if is_top && key.eq_ignore_ascii_case("users") {
                object.next_value_seed(Level { walk, is_top: false })?;
                held_list = true;
            } else {
                fields.insert(key, object.next_value()?);
            }
        }
        walk.place.bytes_since_user.set(0);
        if held_list {
            let is_set = |name: &&str| fields.get(*name).and_then(Value::as_str).is_some_and(|it| !it.is_empty());
            walk.has_next_page = ["PaginationToken", "NextToken", "nextPageToken"].iter().any(is_set);
            return Ok(());
        }
        match (walk.each)(line, fields) {
            Ok(ControlFlow::Continue(())) => return Ok(()),
            ended => walk.stopped = Some(ended.map(drop)),
        }
        Err(de::Error::custom("stopped"))
    }
}
