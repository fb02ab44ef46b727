//! What `sam build` asks of cargo. The real SAM CLI and Cargo Lambda run, and a stub cargo records its arguments.
#![cfg(unix)]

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
