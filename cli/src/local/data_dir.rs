//! A local stack's folder, and who may use it.
//!
//! One process at a time opens the table's file: `serve`, or a command while nothing serves.
//! A command that finds the stack running goes through it instead.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use mailproof_shared::clock::Clock;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Endpoints;

const CLOCK: &str = "clock.json";
const SERVED: &str = "served.json";
pub(super) const TABLE_FILE: &str = "table.sqlite";

#[derive(Clone)]
pub struct DataDir(PathBuf);

/// The operating system releases it when the process ends, however it ends.
pub struct Lock(File);

/// Closing the file is not enough: a child that another thread is starting shares it for a moment.
impl Drop for Lock {
    fn drop(&mut self) {
        self.0.unlock().ok();
    }
}

pub enum Claim {
    Ours(Lock),
    Served(Served),
}

#[derive(Serialize, serde::Deserialize)]
pub struct Served {
    pub url: String,
    pub endpoints: Endpoints,
}

impl DataDir {
    pub fn open(path: &Path) -> Result<Self> {
        let is_new = !path.exists();
        let mut builder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder
            .recursive(true)
            .create(path)
            .with_context(|| format!("the data folder {} could not be made", path.display()))?;
        if is_new {
            // It holds the secret, and mail with live links.
            fs::write(path.join(".gitignore"), "*\n")?;
        }
        Ok(Self(path.to_owned()))
    }

    pub fn holds_a_stack(path: &Path) -> bool {
        path.join(TABLE_FILE).exists()
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Waits while another command has the folder, or a stack is still starting in it.
    pub async fn claim(&self) -> Result<Claim> {
        let (table, serving) = (self.lock_file("table.lock")?, self.lock_file("serving.lock")?);
        let is_free = |locked: Result<(), TryLockError>| match locked {
            Ok(()) => Ok(true),
            Err(TryLockError::WouldBlock) => Ok(false),
            Err(TryLockError::Error(error)) => Err(error),
        };
        loop {
            if is_free(table.try_lock())? {
                return Ok(Claim::Ours(Lock(table)));
            }
            if is_free(serving.try_lock_shared())? {
                serving.unlock()?;
            } else if let Some(served) = self.last_served()? {
                return Ok(Claim::Served(served));
            }
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    }

    /// Tells commands where the stack is, for as long as the lock is held.
    pub(super) fn announce(&self, served: &Served) -> Result<Lock> {
        self.write(SERVED, served)?;
        let file = self.lock_file("serving.lock")?;
        file.lock()?;
        Ok(Lock(file))
    }

    pub fn last_served(&self) -> Result<Option<Served>> {
        self.read(SERVED)
    }

    pub fn clock(&self) -> Result<Clock> {
        let clock = Clock::default();
        clock.advance(Duration::from_secs(self.read(CLOCK)?.unwrap_or(0)));
        Ok(clock)
    }

    pub(super) fn save_clock(&self, clock: &Clock) -> Result<()> {
        self.write(CLOCK, &clock.offset().as_secs())
    }

    pub(super) fn read<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>> {
        let path = self.0.join(name);
        match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            bytes => serde_json::from_slice(&bytes?).with_context(|| format!("{} is damaged", path.display())),
        }
    }

    /// By renaming, so that a crash leaves the old content or the new and never half.
    pub(super) fn write(&self, name: &str, value: &impl Serialize) -> Result<()> {
        let draft = self.0.join(format!("{name}.{}", mailproof_shared::values::random_hex::<4>()));
        fs::write(&draft, serde_json::to_vec(value)?)
            .with_context(|| format!("{} could not be written", draft.display()))?;
        Ok(fs::rename(draft, self.0.join(name))?)
    }

    fn lock_file(&self, name: &str) -> Result<File> {
        let path = self.0.join(name);
        let file = File::options().create(true).truncate(false).write(true).open(&path);
        file.with_context(|| format!("{} could not be opened", path.display()))
    }
}
