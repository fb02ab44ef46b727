//! The mailer asks a DNS server on loopback whether a domain takes mail.

use std::sync::{Arc, Mutex};

use mailproof_tests::*;
use tokio::net::UdpSocket;

use super::steps::Fate::*;
use super::steps::*;

const A: u8 = 1;
const MX: u8 = 15;
const SERVER_FAILURE: u8 = 2;
const NO_SUCH_NAME: u8 = 3;

/// Builds a reply by RFC 1035, section 4.1. The name's first label chooses the answer.
fn answer(query: &[u8]) -> Option<Vec<u8>> {
    let name_end = 12 + query[12..].iter().position(|byte| *byte == 0)?;
    let (label, kind) = (query[13..13 + usize::from(query[12])].to_ascii_lowercase(), query[name_end + 2]);
    let (code, data): (u8, &[u8]) = match (label.as_slice(), kind) {
        (b"silent", _) => return None,
        (b"broken", _) => (SERVER_FAILURE, b""),
        (b"missing", _) => (NO_SUCH_NAME, b""),
        (b"good", MX) => (0, b"\0\x0a\x02mx\xc0\x0c"),
        (b"null", MX) => (0, b"\0\0\0"),
        (b"host", A) => (0, &[192, 0, 2, 1]),
        _ => (0, b""),
    };
    let header = [0x81, 0x80 | code, 0, 1, 0, u8::from(!data.is_empty()), 0, 0, 0, 0];
    let mut reply = [&query[..2], &header, &query[12..name_end + 5]].concat();
    if !data.is_empty() {
        reply.extend([0xc0, 12, 0, kind, 0, 1, 0, 0, 1, 44, 0, data.len().try_into().unwrap()].iter().chain(data));
    }
    Some(reply)
}

/// Starts the stack with a DNS server, and also gives the log of that server's queries.
async fn with_dns(setup: Setup) -> (TestApp, Arc<Mutex<Vec<Vec<u8>>>>) {
    let socket = UdpSocket::bind("127.0.0.1:0").await.unwrap();
    let (address, queries) = (socket.local_addr().unwrap(), Arc::new(Mutex::new(Vec::new())));
    let log = queries.clone();
    tokio::spawn(async move {
        let mut buffer = [0; 512];
        while let Ok((length, from)) = socket.recv_from(&mut buffer).await {
            log.lock().unwrap().push(buffer[..length].to_vec());
            if let Some(reply) = answer(&buffer[..length]) {
                socket.send_to(&reply, from).await.unwrap();
            }
        }
    });
    (setup.set("MAILPROOF_DNS_SERVER", address).start().await, queries)
}

#[tokio::test]
async fn mail_to_a_domain_without_a_mail_server_fails_without_reaching_the_provider() {
    let receiver = Receiver::accepting().await;
    let (app, queries) = with_dns(TestApp::setup().webhooks_to(&receiver).set("MAILPROOF_CHECK_DOMAINS", true)).await;
    for (email, fate, reason) in [
        ("ann@missing.example.com", Failed, "missing.example.com does not exist"),
        ("ann@null.example.com", Failed, "null MX"),
        ("ann@empty.example.com", Failed, "has no mail server"),
        ("ann@shop.invalid", Failed, "reserved name"),
        ("ann@host.example.com", Sent, ""),
        ("ann@broken.example.com", Sent, ""),
        ("ann@silent.example.com", Sent, ""),
        ("ann@good.example.com", Sent, ""),
    ] {
        mail_new_customer(&app, email).await;
        expect_fate(&app, email, fate, reason).await;
        assert_eq!(app.mails(email).await.len(), usize::from(fate == Sent), "{email}");
        let reports = |request: &Received| request.body.contains(email) && request.body.contains("undeliverable");
        assert_eq!(receiver.received().iter().any(reports), fate == Failed, "{email}");
    }
    mail_new_customer(&app, "bob@good.example.com").await;
    expect_fate(&app, "bob@good.example.com", Sent, "").await;
    let is_about_good = |query: &&Vec<u8>| query[13..].to_ascii_lowercase().starts_with(b"good");
    assert_eq!(queries.lock().unwrap().iter().filter(is_about_good).count(), 1);
}

#[tokio::test]
async fn the_local_stack_asks_no_dns() {
    let (app, queries) = with_dns(TestApp::setup()).await;
    mail_new_customer(&app, "ann@missing.example.com").await;
    expect_fate(&app, "ann@missing.example.com", Sent, "").await;
    assert!(queries.lock().unwrap().is_empty());
}
