//! The first release's settings, template parameters and outputs, commands and flags are all still there.

use mailproof_tests::*;

fn released() -> Value {
    read("tests/fixtures/released-names.json").parse().unwrap()
}

fn missing(names: &Value, is_there: impl Fn(&str) -> bool) -> Vec<&str> {
    names.as_str().unwrap().split_whitespace().filter(|name| !is_there(name)).collect()
}

/// Another test holds that page to the variables that the code reads.
#[test]
fn every_released_setting_is_still_read() {
    let page = read("docs/settings.md");
    assert_eq!(missing(&released()["settings"], |name| page.contains(&format!("`{name}`"))), [""; 0]);
}

#[test]
fn the_template_has_every_released_parameter_and_output() {
    let template: serde_yaml_ng::Value = serde_yaml_ng::from_str(&read("template.yaml")).unwrap();
    for section in ["Parameters", "Outputs"] {
        assert_eq!(missing(&released()[section], |name| template[section].get(name).is_some()), [""; 0]);
    }
}

#[tokio::test]
async fn every_released_command_takes_its_released_flags() {
    for (command, flags) in released()["commands"].as_object().unwrap() {
        let help = Output::of(mailproof().args(command.split(' ').skip(1)).arg("--help")).await.success();
        let is_option = |flag: &str| help.lines().any(|line| line.split_whitespace().take(2).any(|word| word == flag));
        assert_eq!(missing(flags, is_option), [""; 0], "{command}");
    }
}
