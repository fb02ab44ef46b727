//! Checks an admin client's secret.

use crate::records::AdminClient;
use crate::values::{Token, is_identifier};
use crate::{Engine, Result};

pub async fn find_client(engine: &Engine, name: &str, secret: &str) -> Result<Option<AdminClient>> {
    let Some(secret) = Token::parse(secret).filter(|_| is_identifier(name)) else { return Ok(None) };
    let client = engine.table.get::<AdminClient>(AdminClient::key(name)).await?;
    Ok(client.map(|client| client.into_inner()).filter(|client| client.secret == secret.hash()))
}
