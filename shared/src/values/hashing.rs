//! Runs the hash functions, off the threads that serve requests.

use std::sync::{LazyLock, Mutex, PoisonError};

use argon2::{Algorithm, Argon2, Block, Params, Version};
use aws_lc_rs::cipher::{AES_256, EncryptingKey, EncryptionContext, UnboundCipherKey};
use aws_lc_rs::pbkdf2::{self, PBKDF2_HMAC_SHA1, PBKDF2_HMAC_SHA256};
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;
use tokio::sync::Semaphore;

use super::hash_form::{Argon2Hash, ParsedHash};
use crate::{Error, Result};

pub(super) const PARAMS: Params = match Params::new(19 * 1024, 2, 1, Some(Params::DEFAULT_OUTPUT_LEN)) {
    Ok(params) => params,
    Err(_) => panic!("the Argon2 parameters are out of range"),
};

/// Each hash takes 19 MiB, and more of them at once than there are cores would finish no sooner.
static CORES: LazyLock<Semaphore> =
    LazyLock::new(|| Semaphore::new(std::thread::available_parallelism().map_or(1, usize::from)));

/// The memory of finished hashes. glibc does not reuse a freed block of this size and alignment, so
/// allocating one for each hash makes a process grow to ten times what it needs.
pub(super) static SPARE_MEMORY: LazyLock<Mutex<Vec<Vec<Block>>>> =
    LazyLock::new(|| Mutex::new(vec![vec![Block::default(); PARAMS.block_count()]]));

/// From this many blocks up, glibc gives freed memory straight back to the kernel.
const MMAP_THRESHOLD_BLOCKS: usize = 33 * 1024;

pub(super) async fn run_blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    let core = CORES.acquire().await;
    let work = move || {
        let _core = core;
        work()
    };
    tokio::task::spawn_blocking(work).await.map_err(failed)
}

pub(super) fn failed(cause: impl std::fmt::Display) -> Error {
    Error::internal("hashing a password", cause)
}

pub(super) fn run_argon2(argon2: &Argon2, password: &[u8], salt: &[u8]) -> argon2::Result<Vec<u8>> {
    let spare = || SPARE_MEMORY.lock().unwrap_or_else(PoisonError::into_inner);
    let blocks = argon2.params().block_count();
    let fits = blocks <= PARAMS.block_count();
    let mut memory =
        if fits { spare().pop().unwrap_or_default() } else { Vec::with_capacity(blocks.max(MMAP_THRESHOLD_BLOCKS)) };
    memory.resize(blocks.max(PARAMS.block_count()), Block::default());
    let mut output = vec![0; argon2.params().output_len().unwrap_or(Params::DEFAULT_OUTPUT_LEN)];
    let derived = argon2.hash_password_into_with_memory(password, salt, &mut output, &mut memory);
    if fits {
        // The first blocks would let a guess be tested without the memory-hard work.
        memory.fill(Block::default());
        spare().push(memory);
    }
    derived.map(|()| output)
}

impl ParsedHash {
    /// Whether Mailproof would make such a hash today.
    pub(super) fn is_ours(&self) -> bool {
        matches!(self, Self::Argon2(Argon2Hash { algorithm: Algorithm::Argon2id, version: Version::V0x13, params, .. })
            if *params == PARAMS)
    }

    pub(super) fn matches(&self, password: &[u8]) -> bool {
        let equal = |derived: Option<Vec<u8>>, hash: &[u8]| derived.is_some_and(|it| it.ct_eq(hash).into());
        match self {
            Self::Argon2(Argon2Hash { algorithm, version, params, salt, hash }) => {
                let argon2 = Argon2::new(*algorithm, *version, params.clone());
                equal(run_argon2(&argon2, password, salt).ok(), hash.as_bytes())
            }
            // Only the first 72 bytes count, as they did where the hash was made.
            Self::Bcrypt { text, of_sha256: false } => bcrypt::verify(password, text).unwrap_or(false),
            Self::Bcrypt { text, of_sha256: true } => {
                bcrypt::verify(hex::encode(Sha256::digest(password)), text).unwrap_or(false)
            }
            Self::Pbkdf2 { is_sha1, rounds, salt, hash } => {
                let algorithm = if *is_sha1 { PBKDF2_HMAC_SHA1 } else { PBKDF2_HMAC_SHA256 };
                pbkdf2::verify(algorithm, *rounds, salt, password, hash).is_ok()
            }
            Self::Scrypt { params, salt, hash } => equal(run_scrypt(params, password, salt, hash.len()), hash),
            Self::Firebase { params, salt, signer_key, hash } => {
                equal(run_scrypt(params, password, salt, 32).and_then(|key| encrypt(&key, signer_key)), hash)
            }
        }
    }
}

fn run_scrypt(params: &scrypt::Params, password: &[u8], salt: &[u8], length: usize) -> Option<Vec<u8>> {
    let mut output = vec![0; length];
    scrypt::scrypt(password, salt, params, &mut output).ok().map(|()| output)
}

/// Firebase's last step: AES-256 in counter mode, from a block of zeros.
fn encrypt(key: &[u8], plain: &[u8]) -> Option<Vec<u8>> {
    let key = EncryptingKey::ctr(UnboundCipherKey::new(&AES_256, key).ok()?).ok()?;
    let mut bytes = plain.to_vec();
    key.less_safe_encrypt(&mut bytes, EncryptionContext::Iv128([0; 16].into())).ok().map(|_| bytes)
}
