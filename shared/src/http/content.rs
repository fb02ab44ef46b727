//! What a body holds, for the OpenAPI file.

use schemars::{Schema, SchemaGenerator};

pub type SchemaFn = fn(&mut SchemaGenerator) -> Schema;

#[derive(Clone, Copy)]
pub enum Content {
    Json(SchemaFn),
    Html,
    Nothing,
}
