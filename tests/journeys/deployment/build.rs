//! What `sam build` asks of cargo. The real SAM CLI and Cargo Lambda run, and a stub cargo records its arguments.
#![cfg(unix)]

use std::collections::BTreeSet;
use std::os::unix::fs::PermissionsExt;

use mailproof_tests::*;

/// Gives cargo's arguments, on a host that says that it is `host`.
async fn cargo_arguments(host: &str, sam_arguments: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let (rustc, noted) = (std::path::Path::new(env!("CARGO")).with_file_name("rustc"), folder.path().join("noted"));
    let mut sam = isolated("sam");
    for (variable, script) in [
        (
            "CARGO",
            format!(
                r#"case $1 in lambda) exec cargo-lambda "$@";; metadata) exec {} "$@";; esac; echo "$@" >{}; exit 1"#,
                env!("CARGO"),
                noted.display()
            ),
        ),
        (
            "RUSTC",
            format!(r#"[ "$1" = -vV ] || exec {0} "$@"; {0} -vV | sed 's/^host: .*/host: {host}/'"#, rustc.display()),
        ),
    ] {
        let program = folder.path().join(variable.to_lowercase());
        std::fs::write(&program, format!("#!/bin/sh\n{script}\n")).unwrap();
        std::fs::set_permissions(&program, std::fs::Permissions::from_mode(0o755)).unwrap();
        sam.env(variable, program);
    }
    // SAM looks for cargo there, and the real one would name itself in `CARGO` to Cargo Lambda.
    sam.env("PATH", format!("{}:{}", folder.path().display(), std::env::var("PATH").unwrap()));
    // With no rustup to be found, Cargo Lambda does not try to download the target.
    sam.env("CARGO_LAMBDA_RUSTUP", folder.path().join("no-rustup"));
    sam.args(["build", "VerifyFunction", "--build-dir"]).arg(folder.path().join("build")).args(sam_arguments);
    let output = Output::of(sam.current_dir(repository(""))).await;
    std::fs::read_to_string(noted).unwrap_or_else(|_| panic!("cargo was not asked to build: {output:?}"))
}

#[tokio::test]
#[ignore = "needs aws-sam-cli and cargo-lambda"]
async fn sam_builds_the_release_profile_for_the_templates_architecture_on_any_host() {
    let on_arm = cargo_arguments("aarch64-unknown-linux-gnu", &[]).await;
    assert!(on_arm.contains("--target x86_64-unknown-linux-gnu"), "{on_arm}");
    assert!(on_arm.contains("--release") && !on_arm.contains("profile.release"), "{on_arm}");

    let for_arm = cargo_arguments("x86_64-unknown-linux-gnu", &["--parameter-overrides", "Architecture=arm64"]).await;
    assert!(for_arm.contains("--target aarch64-unknown-linux-gnu") && !for_arm.contains("x86_64"), "{for_arm}");
}

/// Each crate that cargo builds with these arguments, as `name version features`.
async fn crates_built_with(arguments: &str) -> Vec<String> {
    let mut tree = isolated(env!("CARGO"));
    tree.args(["tree", "--locked", "--edges", "normal,build", "--prefix", "none", "--format", "{p} {f}"]);
    let mut words = arguments.split_whitespace();
    while let Some(word) = words.next() {
        match word {
            "--workspace" | "--all-features" | "--no-default-features" => tree.arg(word),
            "--package" | "--exclude" | "--features" | "--target" => tree.args([word, words.next().unwrap()]),
            _ => continue,
        };
    }
    Output::of(tree.current_dir(repository(""))).await.success().lines().map(str::to_owned).collect()
}

fn features<'a>(crates: &'a [String], name: &str) -> BTreeSet<&'a str> {
    let lines = crates.iter().filter(|line| line.starts_with(&format!("{name} ")));
    lines.flat_map(|line| line.split([' ', ',']).skip(2)).filter(|word| !["", "(*)"].contains(word)).collect()
}

fn sign_in_features(crates: &[String]) -> Vec<&'static str> {
    let enabled = features(crates, "aws-config");
    ["credentials-login", "credentials-process", "sso"].into_iter().filter(|it| enabled.contains(it)).collect()
}

#[tokio::test]
#[ignore = "needs aws-sam-cli and cargo-lambda"]
async fn the_functions_are_built_without_the_commands_ways_to_sign_in_to_aws() {
    let arguments = cargo_arguments("x86_64-unknown-linux-gnu", &[]).await;
    assert_eq!(sign_in_features(&crates_built_with(&arguments).await), [""; 0], "{arguments}");
}

#[tokio::test]
async fn the_command_is_built_with_every_way_to_sign_in_to_aws() {
    let crates = crates_built_with("--package mailproof").await;
    assert_eq!(sign_in_features(&crates), ["credentials-login", "credentials-process", "sso"]);
}

/// The features of `serde_json` decide the order of an object's fields, in replies and in what is hashed or signed.
#[tokio::test]
#[ignore = "needs aws-sam-cli and cargo-lambda"]
async fn the_functions_write_json_on_lambda_as_they_do_in_the_journeys() {
    let on_lambda = crates_built_with(&cargo_arguments("x86_64-unknown-linux-gnu", &[]).await).await;
    let in_journeys = crates_built_with("--workspace").await;
    assert_eq!(features(&on_lambda, "serde_json"), features(&in_journeys, "serde_json"));
}
