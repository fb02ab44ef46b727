//! The function binaries, each under AWS's Runtime Interface Emulator with the template's variables.

use std::collections::BTreeMap;
use std::process::Command;
use std::sync::Arc;

use mailproof::local::{Backend, Claim, DataDir, Endpoints};
use mailproof_shared::Engine;
use mailproof_shared::settings::Variables;
use mailproof_tests::*;
use tempfile::TempDir;

use super::template::{Template, text};

/// The SAM CLI's package holds the emulator.
const FIND_EMULATOR: &str = "import platform, samcli; \
    print(samcli.__path__[0] + '/local/rapid/aws-lambda-rie-' + platform.machine().replace('aarch64', 'arm64'))";

/// A file of events/, with values in place of its placeholders.
pub fn sample(name: &str, values: &[(&str, String)]) -> Value {
    let json = read(format!("events/{name}.json"));
    values.iter().fold(json, |json, (placeholder, value)| json.replace(placeholder, value)).parse().unwrap()
}

/// The local AWS stand-ins without the local stack's functions, so that the binaries do all the work.
pub struct Aws {
    pub backend: Backend,
    /// For looking into the table.
    pub engine: Arc<Engine>,
    vars: Variables,
    folder: TempDir,
}

pub struct Emulated {
    client: Client,
    process: Process,
}

impl Aws {
    pub async fn start(webhooks: &Receiver) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (data, apps) = (folder.path().join("data"), folder.path().join("apps.toml"));
        std::fs::write(&apps, format!("[[app]]\nid = \"default\"\n{}", webhooks.webhook_entry())).unwrap();
        let mut apply = mailproof();
        apply.args(["apps", "apply"]).arg(apps).arg("--data").arg(&data).env("HOOK_SECRET", Receiver::WEBHOOK_SECRET);
        Output::of(&mut apply).await.success();

        let (data, mut vars) = (DataDir::open(&data).unwrap(), Variables::default());
        let Claim::Ours(lock) = data.claim().await.unwrap() else { panic!("a stack is running in the folder") };
        let backend = Backend::start(data, lock, &vars).await.unwrap();
        let endpoints = Endpoints::new(&backend, &vars, None);
        endpoints.apply(&mut vars);
        let engine = endpoints.environment("operator", &vars, backend.clock.clone()).await.unwrap().engine;
        Self { backend, engine, vars, folder }
    }

    /// `program` with the variables that `function` is deployed with, pointed at these stand-ins.
    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>, function: &str) -> Command {
        let (function, mut command) = (Template::with(&[]).function(function), isolated(program));
        let local =
            ["MAILPROOF_LOCAL_ENDPOINT", "MAILPROOF_TABLE", "MAILPROOF_SECRET_ARN", "MAILPROOF_TABLE_TIMEOUT_MS"];
        command.envs(function.variables).envs(local.map(|name| (name, self.vars.get(name).unwrap())));
        // The host's root certificates may be at another path than Lambda's.
        command.env_remove("SSL_CERT_FILE");
        command.env("AWS_LAMBDA_FUNCTION_TIMEOUT", text(&function.properties["Timeout"]));
        command
    }

    /// Every function, by name. The emulator starts a binary at its first event.
    pub async fn emulate(&self) -> BTreeMap<String, Emulated> {
        let emulator = Output::of(isolated("python3").args(["-c", FIND_EMULATOR])).await.success();
        let mut functions = BTreeMap::new();
        for function in Template::with(&[]).functions() {
            let [front, runtime] = [(); 2].map(|()| format!("127.0.0.1:{}", free_port()));
            let mut command = self.command(emulator.trim(), &function.name);
            command.args(["--log-level", "error"]);
            command.args(["--runtime-interface-emulator-address", &front, "--runtime-api-address", &runtime]);
            let log = self.folder.path().join(format!("{}-{front}.log", function.name));
            let process = Process::start(command.arg(binary(&function.name)), &log);
            eventually("the emulator", || async { tokio::net::TcpStream::connect(&front).await.ok() }).await;
            functions.insert(function.name, Emulated { client: Client::new(&format!("http://{front}")), process });
        }
        functions
    }
}

impl Emulated {
    pub async fn invoke(&self, event: Value) -> Value {
        let reply = self.client.post("/2015-03-31/functions/function/invocations", event).await;
        assert!(reply.status == 200 && reply.json.is_object(), "{reply:?}\n{}", self.process.log());
        reply.json
    }

    /// Each line that the function wrote, all of which must be JSON, with the id of the latest invocation to start.
    pub fn lines(&self) -> Vec<(String, Value)> {
        let (mut lines, mut invocation) = (Vec::new(), String::new());
        for line in self.process.log().lines() {
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["START", "RequestId:", id, ..] => invocation = id.to_owned(),
                ["END" | "REPORT", "RequestId:", ..] => {}
                _ => lines.push((invocation.clone(), line.parse().unwrap_or_else(|_| panic!("not JSON: {line}")))),
            }
        }
        lines
    }
}
