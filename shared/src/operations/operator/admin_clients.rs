//! Back-office servers that may ask for admin tokens.

use crate::keys::Purpose;
use crate::records::{AdminClient, AdminRole};
use crate::table::{Change, Stored, until_settled};
use crate::transaction::find_client;
use crate::values::{Invalid, Token, is_identifier};
use crate::{Engine, Error, Result};

/// A client's id, which audit events show as the admin's name.
#[derive(Debug, Clone)]
pub struct ClientName(String);

impl ClientName {
    pub fn parse(text: &str) -> Result<Self, Invalid> {
        if is_identifier(text) {
            Ok(Self(text.to_owned()))
        } else {
            Err(Invalid::new("name", "A client's name has 1-64 letters, digits, dots, hyphens and underscores"))
        }
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// Gives the new client's secret, which is stored only as a hash. None if the name is taken.
pub async fn add_client(engine: &Engine, name: &ClientName) -> Result<Option<Token>> {
    add_client_as(engine, name, AdminRole::Admin).await
}

/// The same, with a role.
pub async fn add_client_as(engine: &Engine, name: &ClientName, role: AdminRole) -> Result<Option<Token>> {
    let secret = Token::generate();
    let client =
        Stored::new(AdminClient { name: name.0.clone(), secret: secret.hash(), created_at: engine.clock.now(), role });
    match engine.table.commit(Change::new().with(&client)).await {
        Err(Error::Conflict) => Ok(None),
        committed => committed.map(|()| Some(secret)),
    }
}

pub async fn list_clients(engine: &Engine) -> Result<Vec<AdminClient>> {
    Ok(engine.table.partition(AdminClient::PARTITION).await?.into_iter().map(Stored::into_inner).collect())
}

/// False if there is no such client. Its console sessions end, and its tokens last out their hour.
pub async fn remove_client(engine: &Engine, name: &ClientName) -> Result<bool> {
    until_settled(|| async {
        let Some(client) = engine.table.get::<AdminClient>(AdminClient::key(&name.0)).await? else { return Ok(false) };
        let mut change = Change::new();
        change.delete(&client);
        engine.table.commit(change).await.map(|()| true)
    })
    .await
}

/// An admin token, if the id and secret are a client's.
pub async fn grant_admin_token(engine: &Engine, id: &str, secret: &str) -> Result<Option<String>> {
    let Some(client) = find_client(engine, id, secret).await? else { return Ok(None) };
    engine.keys.issue_as(Purpose::Admin, &client.name, Some(client.role)).await.map(Some)
}
