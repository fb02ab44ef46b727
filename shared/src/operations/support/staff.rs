//! Sessions at the console.

use std::time::Duration;

use crate::records::{AdminClient, ConsoleSession};
use crate::table::{Change, Stored};
use crate::transaction::{Caller, Limited, confirm_all, count_all, find_client, refund_all};
use crate::values::{Token, is_identifier};
use crate::{Engine, Result};

pub(crate) const SESSION_LIFETIME: Duration = Duration::from_secs(8 * 3600);

/// The cookie's value, if the name and secret are a client's.
pub async fn open_session(engine: &Engine, caller: &Caller, name: &str, secret: &str) -> Result<Option<Token>> {
    let counted_as = if is_identifier(name) { name } else { "" };
    let limits = [Limited::WrongSecretsForClientFromIp(counted_as), Limited::WrongSecretsFromIp];
    let counted = count_all(engine, caller, &limits).await?;
    let client = find_client(engine, name, secret).await;
    if let Ok(None) = client {
        confirm_all(engine, &counted).await
    } else {
        refund_all(engine, &counted).await
    }
    let Some(AdminClient { name, secret, .. }) = client? else { return Ok(None) };
    let (token, expires_at) = (Token::generate(), engine.clock.now() + SESSION_LIFETIME);
    tracing::info!(admin = name, "signed in at the console");
    let session = Stored::new(ConsoleSession { id: token.hash(), client: name, secret, expires_at });
    engine.table.commit(Change::new().with(&session)).await.map(|()| Some(token))
}

/// The client is read for every request, so that removing it ends its sessions at once.
pub(crate) async fn find_session(engine: &Engine, token: &Token) -> Result<Option<AdminClient>> {
    let session = engine.table.get::<ConsoleSession>(ConsoleSession::key(&token.hash())).await?;
    let Some(session) = session.filter(|session| session.expires_at > engine.clock.now()) else { return Ok(None) };
    let client = engine.table.get::<AdminClient>(AdminClient::key(&session.client)).await?;
    Ok(client.map(Stored::into_inner).filter(|client| client.secret == session.secret))
}

pub async fn end_session(engine: &Engine, token: &Token) -> Result<()> {
    engine.table.delete_all(&[ConsoleSession::key(&token.hash())]).await
}
