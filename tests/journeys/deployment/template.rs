//! template.yaml as CloudFormation would resolve it for some parameters.
//!
//! A reference to a resource becomes its logical name, and an attribute becomes `Name.Attribute`.

use std::collections::BTreeMap;

use mailproof_tests::{Value, json, read};

pub const STACK: &str = "sample";
pub const SENDER: &str = "no-reply@example.com";

pub struct Template {
    /// As it is written, with `!Ref x` as `{"!Ref": "x"}`.
    pub source: Value,
    parameters: BTreeMap<String, String>,
}

pub struct Function {
    pub name: String,
    pub properties: Value,
    pub variables: BTreeMap<String, String>,
}

/// IAM takes one value wherever it takes a list.
pub fn list(value: &Value) -> Vec<&Value> {
    match value {
        Value::Null => vec![],
        Value::Array(values) => values.iter().collect(),
        one => vec![one],
    }
}

/// A scalar as CloudFormation passes it on.
pub fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

impl Template {
    pub fn with(given: &[(&str, &str)]) -> Self {
        let yaml = read("template.yaml");
        let source = serde_json::to_value(serde_yaml_ng::from_str::<serde_yaml_ng::Value>(&yaml).unwrap()).unwrap();
        let declared = source["Parameters"].as_object().unwrap();
        assert!(given.iter().all(|(name, _)| declared.contains_key(*name)), "{given:?}");
        let defaults = declared.iter().filter_map(|(name, it)| Some((name.clone(), text(it.get("Default")?))));
        let fixed = [
            ("SenderAddress", SENDER),
            ("AWS::StackName", STACK),
            ("AWS::Partition", "aws"),
            ("AWS::Region", "us-east-1"),
            ("AWS::AccountId", "123456789012"),
            ("AWS::URLSuffix", "amazonaws.com"),
        ];
        let chosen = fixed.iter().chain(given).map(|(name, value)| ((*name).to_owned(), (*value).to_owned()));
        let parameters = defaults.chain(chosen).collect();
        Self { source, parameters }
    }

    pub fn properties(&self, resource: &str) -> Value {
        self.resolve(&self.source["Resources"][resource]["Properties"])
    }

    pub fn output(&self, name: &str) -> Value {
        self.resolve(&self.source["Outputs"][name]["Value"])
    }

    /// The logical names of the resources of one type that these parameters make.
    pub fn names_of(&self, kind: &str) -> Vec<&str> {
        let is_made = |resource: &Value| resource.get("Condition").is_none_or(|name| self.holds(name));
        let resources = self.source["Resources"].as_object().unwrap().iter();
        resources.filter(|(_, it)| it["Type"] == kind && is_made(it)).map(|(name, _)| name.as_str()).collect()
    }

    /// Named as their binaries, and with the globals filled in.
    pub fn functions(&self) -> Vec<Function> {
        let globals = self.resolve(&self.source["Globals"]["Function"]);
        let function = |resource: &str| {
            let own = self.properties(resource);
            let variables = [&globals, &own].into_iter().filter_map(|it| it["Environment"]["Variables"].as_object());
            let properties = [&globals, &own].into_iter().flat_map(|it| it.as_object().unwrap().clone());
            Function {
                name: text(&self.source["Resources"][resource]["Metadata"]["BuildProperties"]["Binary"]),
                variables: variables.flatten().map(|(name, value)| (name.clone(), text(value))).collect(),
                properties: properties.collect(),
            }
        };
        self.names_of("AWS::Serverless::Function").into_iter().map(function).collect()
    }

    pub fn function(&self, name: &str) -> Function {
        self.functions().into_iter().find(|function| function.name == name).unwrap()
    }

    fn holds(&self, condition: &Value) -> bool {
        self.resolve(&self.source["Conditions"][text(condition)]).as_bool().unwrap()
    }

    fn look_up(&self, name: &str) -> String {
        self.parameters.get(name).map_or(name, String::as_str).to_owned()
    }

    fn resolve(&self, value: &Value) -> Value {
        match value {
            Value::Array(items) => items.iter().map(|item| self.resolve(item)).filter(|item| !item.is_null()).collect(),
            Value::Object(fields) => match fields.iter().next().filter(|(name, _)| name.starts_with('!')) {
                Some((function, argument)) => self.call(function, argument),
                None => {
                    let fields = fields.iter().map(|(name, field)| (name.clone(), self.resolve(field)));
                    fields.filter(|(_, field)| !field.is_null()).collect()
                }
            },
            scalar => scalar.clone(),
        }
    }

    fn call(&self, function: &str, argument: &Value) -> Value {
        let nth = |index: usize| self.resolve(&argument[index]);
        match function {
            "!Ref" if argument == "AWS::NoValue" => Value::Null,
            "!Ref" | "!GetAtt" => json!(self.look_up(&text(argument))),
            "!Sub" => {
                let value = |name: &str| nth(1).get(name).map_or_else(|| self.look_up(name), text);
                let fill = |part: &str| match part.rsplit_once("${") {
                    Some((before, name)) => format!("{before}{}", value(name.trim_end_matches('}'))),
                    None => part.to_owned(),
                };
                json!(text(list(argument)[0]).split_inclusive('}').map(fill).collect::<String>())
            }
            "!Join" => json!(list(&nth(1)).into_iter().map(text).collect::<Vec<_>>().join(&text(&nth(0)))),
            "!FindInMap" => self.source["Mappings"][text(&nth(0))][text(&nth(1))][text(&nth(2))].clone(),
            "!Split" => text(&nth(1)).split(&text(&nth(0))).collect(),
            "!If" => nth(if self.holds(&argument[0]) { 1 } else { 2 }),
            "!Condition" => json!(self.holds(argument)),
            "!Equals" => json!(nth(0) == nth(1)),
            "!Not" => json!(nth(0) == false),
            "!And" => json!(list(&self.resolve(argument)).iter().all(|part| **part == true)),
            _ => panic!("{function} is not known to these tests"),
        }
    }
}

impl Function {
    /// The properties of its triggers of one type.
    pub fn triggers(&self, kind: &str) -> Vec<&Value> {
        let events = self.properties["Events"].as_object().unwrap().values();
        events.filter(|event| event["Type"] == kind).map(|event| &event["Properties"]).collect()
    }
}
