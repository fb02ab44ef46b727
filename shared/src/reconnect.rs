//! What a call does about a pooled connection that died while Lambda had the function frozen.

/// Makes the call once more, at once, if `got_no_reply` says that its connection broke. By then the pool has
/// dropped every connection that the peer closed. Left to the outbox, the job would wait for a later tick.
pub async fn with_reconnect<T, E, F>(mut call: impl FnMut() -> F, got_no_reply: impl Fn(&E) -> bool) -> Result<T, E>
where
    F: Future<Output = Result<T, E>>,
{
    match call().await {
        Err(error) if got_no_reply(&error) => call().await,
        answered => answered,
    }
}

/// The same for a `reqwest` request. A time-out is no dead connection, and would only be waited out twice.
pub async fn send(request: impl Fn() -> reqwest::RequestBuilder) -> reqwest::Result<reqwest::Response> {
    with_reconnect(|| request().send(), |error| error.is_request() && !error.is_connect() && !error.is_timeout()).await
}
