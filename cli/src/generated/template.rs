//! Writes the API functions' events in template.yaml, and leaves the rest of the file as it is.

use std::collections::BTreeSet;

use anyhow::{Context, Result};

use crate::functions::{CATCH_ALL, api_functions};

pub fn with_events(mut template: String) -> Result<String> {
    for (function, routes) in api_functions() {
        let paths: BTreeSet<&str> = routes.iter().map(|route| route.path).collect();
        let events: String =
            paths.into_iter().chain((function == CATCH_ALL).then_some("$default")).map(event).collect();
        let after = |from: usize, text: &str| Some(from + template[from..].find(text)? + text.len());
        let start = after(0, &format!("Binary: {function}}}")).and_then(|at| after(at, "      Events:\n"));
        let end = start.and_then(|start| after(start, "\n\n"));
        let (start, end) = start.zip(end).with_context(|| format!("the template has no events for {function}"))?;
        template.replace_range(start..end - 1, &events);
    }
    Ok(template)
}

/// Named after the path's words.
fn event(path: &str) -> String {
    let words = path.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name: String = words.map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect();
    format!(
        "        {name}:\n          {{Type: HttpApi, Properties: {{ApiId: !Ref Api, Method: ANY, Path: \"{path}\"}}}}\n"
    )
}
