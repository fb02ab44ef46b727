//! Mails a verification again. Earlier links and codes go on working, and the count of guesses goes on.

use tokio::sync::OnceCell;

use super::send::Recipient;
use super::twilio::open_code;
use crate::records::Status;
use crate::table::until_settled;
use crate::transaction::draft::Draft;
use crate::transaction::ip_limit::IpLimit;
use crate::transaction::limits::Limited;
use crate::transaction::{Caller, Progress, find_verification};
use crate::values::{ClientIp, Code, TokenHash, VerificationId};
use crate::{Engine, Result};

#[derive(Clone, Copy)]
pub enum Asker<'a> {
    /// The app's server, with its `Idempotency-Key` if it sent one.
    Server(Option<&'a str>),
    /// The person, on the hosted page.
    Page,
}

/// Gives the verification as it is afterwards, and whether a mail was queued. None is for one that is not pending,
/// for a repeated request, or for a page that asks too soon.
pub async fn resend(
    engine: &Engine,
    caller: &Caller,
    id: &VerificationId,
    asker: Asker<'_>,
) -> Result<Option<(Progress, bool)>> {
    let request = if let Asker::Server(key) = asker { key.map(TokenHash::of) } else { None };
    let ip_limit = OnceCell::new();
    until_settled(|| async {
        let Some(mut progress) = find_verification(engine, id).await? else { return Ok(None) };
        let (verification, now) = (&mut progress.verification, engine.clock.now());
        let (caller, is_repeat) = match asker {
            Asker::Page => (caller.clone(), now < verification.resend_at),
            Asker::Server(_) => (
                caller.on_behalf_of(verification.client_ip.as_deref().map(ClientIp::parse)),
                request.is_some() && verification.mails.iter().any(|mail| mail.request == request),
            ),
        };
        if is_repeat || verification.status(now) != Status::Pending {
            return Ok(Some((progress, false)));
        }
        let ip_limit = ip_limit.get_or_init(|| async { IpLimit::new(engine, &caller, Limited::ResendsFromIp) }).await;
        let (admitted, read) = tokio::join!(ip_limit.admit(), Recipient::read(engine, verification, &[]));
        let (recipient, _) = read?;
        recipient.heed(admitted, engine)?;
        let code = open_code(engine, verification).await?.unwrap_or_else(Code::generate);
        let mut draft = Draft::new(engine, &caller);
        if let Err(error) = recipient.mail(&mut draft, verification, code, request.clone()).await {
            ip_limit.waive().await;
            return Err(error.within(verification.expires_at.since(now)));
        }
        ip_limit.commit(draft).await?;
        Ok(Some((Progress { mail: None, ..progress }, true)))
    })
    .await
}
