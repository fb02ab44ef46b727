//! The OpenAPI file still offers all that each release's did, and demands no more.

use std::collections::BTreeSet;

use mailproof_tests::*;

/// Each release's file, without its prose and types.
const RELEASES: [&str; 2] = ["released-openapi.json", "released-openapi-d5e0536.json"];

/// Things such as `post /login 200 application/json user id`, each ending in the name of what it stands for.
#[derive(Default)]
struct Surface {
    offered: BTreeSet<String>,
    /// What a request must have, after the thing that it is a part of.
    demanded: BTreeSet<(String, String)>,
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn items(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}

impl Surface {
    fn of(file: &Value) -> Self {
        let mut surface = Self::default();
        for (path, methods) in entries(&file["paths"]) {
            for (method, operation) in entries(methods) {
                surface.add_route(file, &format!("{method} {path}"), operation);
            }
        }
        for (event, methods) in entries(&file["webhooks"]) {
            surface.add_part(file, &format!("webhook {event}"), &methods["post"]["requestBody"], false);
        }
        surface
    }

    fn add_route(&mut self, file: &Value, route: &str, operation: &Value) {
        self.offered.insert(route.to_owned());
        self.offered.extend(operation["operationId"].as_str().map(|id| format!("{route} is named {id}")));
        let parameters = items(&operation["parameters"]);
        let parameters = parameters.map(|it| (format!("{} {}", it["in"], it["name"]).replace('"', ""), it));
        for (name, input) in parameters.chain([("body".to_owned(), &operation["requestBody"])]) {
            if input["required"] == true {
                self.demanded.insert((route.to_owned(), name.clone()));
            }
            self.add_part(file, &format!("{route} {name}"), input, true);
        }
        for (status, response) in entries(&operation["responses"]) {
            self.add_part(file, &format!("{route} {status}"), response, false);
        }
    }

    fn add_part(&mut self, file: &Value, at: &str, part: &Value, is_input: bool) {
        self.offered.extend((!part.is_null()).then(|| at.to_owned()));
        self.offered.extend(entries(&part["headers"]).map(|(name, _)| format!("{at} {name}")));
        for (media, content) in entries(&part["content"]) {
            self.add_schema(file, &format!("{at} {media}"), &content["schema"], is_input);
        }
    }

    fn add_schema(&mut self, file: &Value, at: &str, schema: &Value, is_input: bool) {
        self.offered.insert(at.to_owned());
        self.offered.extend(items(&schema["enum"]).chain(schema.get("const")).map(|value| format!("{at} = {value}")));
        if is_input {
            self.demanded
                .extend(items(&schema["required"]).map(|name| (at.to_owned(), name.as_str().unwrap().to_owned())));
        }
        let named = schema["$ref"].as_str().map(|reference| file.pointer(&reference[1..]).unwrap());
        let choices = ["anyOf", "oneOf", "allOf"].into_iter().flat_map(|key| items(&schema[key]));
        for inner in choices.chain(named).chain(schema.get("items")) {
            self.add_schema(file, at, inner, is_input);
        }
        for (name, field) in entries(&schema["properties"]) {
            self.add_schema(file, &format!("{at} {name}"), field, is_input);
        }
    }
}

fn breaks(release: &str, file: &Value) -> Vec<String> {
    let released = read(format!("tests/fixtures/{release}")).parse().unwrap();
    let (then, now) = (Surface::of(&released), Surface::of(file));
    let removed = then.offered.difference(&now.offered).map(|it| format!("removed: {it}"));
    let demanded = now.demanded.difference(&then.demanded).filter(|(whole, _)| then.offered.contains(whole));
    removed.chain(demanded.map(|(whole, part)| format!("required: {whole} {part}"))).collect()
}

fn today() -> Value {
    read("docs/openapi.json").parse().unwrap()
}

#[test]
fn no_released_route_parameter_field_or_status_is_gone_and_no_request_needs_more() {
    for release in RELEASES {
        assert_eq!(breaks(release, &today()), [""; 0], "{release}");
    }
}

#[test]
fn the_comparison_notices_each_kind_of_break() {
    let register = "post /api/v1/auth/register";
    for (pointer, value, expected) in [
        ("/paths/~1not-me", json!({}), "removed: get /not-me".to_owned()),
        ("/paths/~1api~1Customers/get/parameters", json!([]), "removed: get /api/Customers query email".to_owned()),
        ("/paths/~1api~1v1~1auth~1register/post/responses", json!({}), format!("removed: {register} 409")),
        ("/components/schemas/User/properties", json!({}), format!("removed: {register} 201 application/json user id")),
        (
            "/components/schemas/LinkRegistrationRequest/required",
            json!(["locale"]),
            format!("required: {register} body application/json locale"),
        ),
    ] {
        let mut file = today();
        *file.pointer_mut(pointer).unwrap() = value;
        for release in RELEASES {
            assert!(breaks(release, &file).contains(&expected), "{release}: {expected}");
        }
    }
}

#[test]
fn the_comparison_notices_a_break_in_what_the_second_release_added() {
    for (pointer, expected) in [
        ("/paths/~1v1~1verifications", "removed: post /v1/verifications body application/json client_ip"),
        ("/paths/~1v1~1verifications/post/operationId", "removed: post /v1/verifications is named "),
        ("/webhooks/email.verified", "removed: webhook email.verified application/json data"),
    ] {
        let mut file = today();
        *file.pointer_mut(pointer).unwrap() = json!({});
        assert!(breaks(RELEASES[1], &file).iter().any(|it| it.starts_with(expected)), "{expected}");
    }
}
