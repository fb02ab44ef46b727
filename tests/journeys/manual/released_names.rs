//! Each release's settings, template parameters and outputs, commands, flags, error codes and events are still there.

use mailproof_tests::*;

fn releases() -> [Value; 2] {
    ["released-names.json", "released-names-d5e0536.json"]
        .map(|file| read(format!("tests/fixtures/{file}")).parse().unwrap())
}

fn missing(names: &Value, is_there: impl Fn(&str) -> bool) -> Vec<&str> {
    names.as_str().unwrap().split_whitespace().filter(|name| !is_there(name)).collect()
}

/// Another test holds that page to the variables that the code reads.
#[test]
fn every_released_setting_is_still_read() {
    let page = read("docs/settings.md");
    for release in releases() {
        assert_eq!(missing(&release["settings"], |name| page.contains(&format!("`{name}`"))), [""; 0]);
    }
}

#[test]
fn the_template_has_every_released_parameter_and_output() {
    let template: serde_yaml_ng::Value = serde_yaml_ng::from_str(&read("template.yaml")).unwrap();
    for release in releases() {
        for section in ["Parameters", "Outputs"] {
            assert_eq!(missing(&release[section], |name| template[section].get(name).is_some()), [""; 0]);
        }
    }
}

#[tokio::test]
async fn every_released_command_takes_its_released_flags() {
    for release in releases() {
        for (command, flags) in release["commands"].as_object().unwrap() {
            let help = Output::of(mailproof().args(command.split(' ').skip(1)).arg("--help")).await.success();
            let is_option =
                |flag: &str| help.lines().any(|line| line.split_whitespace().take(2).any(|word| word == flag));
            assert_eq!(missing(flags, is_option), [""; 0], "{command}");
        }
    }
}

/// The rows of one generated table of docs/errors.md, each as `code:status` for each of its statuses. The form API's
/// table has the error's name where the others have a status. Another test holds that page to the code.
fn error_codes(table: &str) -> Vec<String> {
    let page = read("docs/errors.md").replace('`', "");
    let rows = page.split(&format!("<!--generated:{table}-->")).nth(1).unwrap().split("<!--end-->").next().unwrap();
    let mut codes = Vec::new();
    for row in rows.lines().filter(|row| row.starts_with("| ")) {
        let cells: Vec<&str> = row.split('|').map(str::trim).collect();
        codes.extend(cells[2].split(", ").map(|status| format!("{}:{status}", cells[1].replace(' ', "/"))));
    }
    codes
}

#[test]
fn every_released_error_code_is_still_sent_with_its_released_statuses() {
    let [_, release] = releases();
    for (table, released) in release["errors"].as_object().unwrap() {
        let today = error_codes(table);
        assert_eq!(missing(released, |code| today.iter().any(|it| it == code)), [""; 0], "{table}");
    }
}

#[test]
fn every_released_type_of_webhook_event_is_still_described() {
    let [_, release] = releases();
    let file: Value = read("docs/openapi.json").parse().unwrap();
    assert_eq!(missing(&release["events"], |name| file["webhooks"].get(name).is_some()), [""; 0]);
}
