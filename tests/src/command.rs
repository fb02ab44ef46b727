//! Runs programs: the `mailproof` command, and whatever else a journey needs.

use std::ffi::OsStr;
use std::fs::File;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use crate::{Client, eventually};

/// A binary that cargo has built beside the tests.
pub fn binary(name: &str) -> PathBuf {
    let path = std::env::current_exe()
        .unwrap()
        .ancestors()
        .nth(2)
        .unwrap()
        .join(name)
        .with_extension(std::env::consts::EXE_EXTENSION);
    assert!(path.exists(), "{} is missing; run `cargo build` first", path.display());
    path
}

/// A command that cannot reach AWS or take settings from the shell: dummy keys, and a closed port for an endpoint.
pub fn isolated(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    for (name, _) in std::env::vars() {
        if ["AWS_", "MAILPROOF_", "SMTP_", "SENDGRID_", "EMAIL_PROVIDER"].iter().any(|prefix| name.starts_with(prefix))
        {
            command.env_remove(name);
        }
    }
    command.stdin(Stdio::null()).envs([
        ("AWS_ACCESS_KEY_ID", "test"),
        ("AWS_SECRET_ACCESS_KEY", "test"),
        ("AWS_REGION", "us-east-1"),
        ("AWS_DEFAULT_REGION", "us-east-1"),
        ("AWS_ENDPOINT_URL", "http://127.0.0.1:9"),
        ("AWS_EC2_METADATA_DISABLED", "true"),
        ("SAM_CLI_TELEMETRY", "0"),
        ("no_proxy", "*"),
    ]);
    command
}

pub fn mailproof() -> Command {
    isolated(binary("mailproof-under-test"))
}

#[derive(Debug)]
pub struct Output {
    pub succeeded: bool,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    /// Waits off the test's own thread, where a stack that the command talks to may be running.
    pub async fn of(command: &mut Command) -> Self {
        let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let child = child.unwrap_or_else(|error| panic!("{:?} could not be started: {error}", command.get_program()));
        let output = tokio::task::spawn_blocking(|| child.wait_with_output()).await.unwrap().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { succeeded: output.status.success(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    /// Gives what it printed.
    #[track_caller]
    pub fn success(self) -> String {
        assert!(self.succeeded, "{}\n{}", self.stdout, self.stderr);
        self.stdout
    }

    /// Gives its complaint.
    #[track_caller]
    pub fn failure(self) -> String {
        assert!(!self.succeeded, "{}\n{}", self.stdout, self.stderr);
        self.stderr
    }
}

/// A process that is killed, with no warning, when this is dropped.
pub struct Process {
    child: Child,
    log: PathBuf,
}

impl Process {
    /// Both of its streams go to the file `log`.
    pub fn start(command: &mut Command, log: &Path) -> Self {
        let file = File::create(log).unwrap();
        let child = command.stdout(file.try_clone().unwrap()).stderr(file).spawn();
        Self {
            child: child.unwrap_or_else(|error| panic!("{:?} could not be started: {error}", command.get_program())),
            log: log.to_owned(),
        }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(&self.log).unwrap()).into_owned()
    }

    /// Waits for `text` in its log, and gives the rest of that line.
    pub async fn wait_for(&mut self, text: &str) -> String {
        let log = self.log.clone();
        let mut probe = || {
            let ended = self.child.try_wait().unwrap();
            let log = String::from_utf8_lossy(&std::fs::read(&log).unwrap()).into_owned();
            let rest = log
                .split_once(text)
                .and_then(|(_, rest)| rest.split_once('\n'))
                .map(|(line, _)| line.trim().to_owned());
            assert!(rest.is_some() || ended.is_none(), "the process ended before it said {text:?}: {log}");
            rest
        };
        eventually(text, || std::future::ready(probe())).await
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        drop(self.child.kill());
        drop(self.child.wait());
    }
}

/// A port that was free a moment ago, for a program that cannot pick one itself.
pub fn free_port() -> u16 {
    std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// `mailproof serve`, as a process of its own.
pub struct Served {
    client: Client,
    pub process: Process,
}

impl Served {
    /// `command` has all of its arguments; its output goes to `serve.log` in `folder`.
    pub async fn start(command: &mut Command, folder: &Path) -> Self {
        let mut process = Process::start(command.current_dir(folder), &folder.join("serve.log"));
        Self { client: Client::new(&process.wait_for("Mailproof is running at").await), process }
    }
}

impl Deref for Served {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}
