//! The OpenAPI file's named schemas. A generated client's types take their names from these.

use mailproof_shared::http::SchemaFn;
use schemars::generate::SchemaSettings;
use serde_json::{Map, Value, json};

#[derive(Default)]
pub struct Types(Map<String, Value>);

impl Types {
    /// Each gives a reference to the schema.
    pub fn request(&mut self, name: String, schema: SchemaFn) -> Value {
        self.generate(name, SchemaSettings::draft2020_12().for_deserialize(), schema)
    }

    pub fn reply(&mut self, name: String, schema: SchemaFn) -> Value {
        self.generate(name, SchemaSettings::draft2020_12().for_serialize(), schema)
    }

    /// Panics if two types have one name, which no input can cause and any test would show.
    pub fn add(&mut self, name: String, schema: Value) -> Value {
        assert_eq!(*self.0.entry(&name).or_insert(schema.clone()), schema, "two types are called {name}");
        json!({"$ref": format!("#/components/schemas/{name}")})
    }

    /// An optional one, unless the type has it already.
    pub fn add_property(&mut self, name: &str, property: &str, schema: &Value) {
        if let Some(properties) = self.0.get_mut(name).and_then(|own| own["properties"].as_object_mut()) {
            properties.entry(property).or_insert(schema.clone());
        }
    }

    pub fn into_value(self) -> Value {
        self.0.into()
    }

    fn generate(&mut self, name: String, settings: SchemaSettings, schema: SchemaFn) -> Value {
        let mut generator =
            settings.with(|settings| settings.definitions_path = "/components/schemas".into()).into_generator();
        let root = schema(&mut generator).to_value();
        for (name, part) in generator.take_definitions(true) {
            self.add(name, part);
        }
        self.add(name, root)
    }
}

/// A request's schema with no references in it.
pub fn inlined(schema: SchemaFn) -> Value {
    let settings = SchemaSettings::draft2020_12().for_deserialize().with(|settings| settings.inline_subschemas = true);
    schema(&mut settings.into_generator()).to_value()
}
