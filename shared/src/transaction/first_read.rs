//! Saves an operation from reading a record twice.

use std::sync::Mutex;

/// A record that was read before the first attempt. Only a later attempt has to read it again.
pub struct FirstRead<T>(Mutex<Option<T>>);

impl<T> FirstRead<T> {
    pub fn new(record: T) -> Self {
        Self(Mutex::new(Some(record)))
    }

    pub async fn or<E>(&self, read_again: impl Future<Output = Result<Option<T>, E>>) -> Result<Option<T>, E> {
        let first = self.0.lock().ok().and_then(|mut first| first.take());
        if first.is_some() { Ok(first) } else { read_again.await }
    }
}
