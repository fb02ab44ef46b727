//! A pooled connection that died while the function was frozen holds up no mail and no webhook.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use mailproof_tests::*;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

use super::steps::*;

/// Relays to `upstream`, and breaks each connection that is used again after a reply. Gives its URL, and how many it broke.
async fn forgetful_relay(upstream: &str) -> (String, Arc<AtomicUsize>) {
    let (listener, upstream) = (TcpListener::bind("127.0.0.1:0").await.unwrap(), upstream.replace("http://", ""));
    let (url, broken) = (format!("http://{}", listener.local_addr().unwrap()), Arc::new(AtomicUsize::new(0)));
    let counter = broken.clone();
    tokio::spawn(async move {
        loop {
            let (mut client, broken) = (listener.accept().await.unwrap().0, counter.clone());
            let mut server = TcpStream::connect(&upstream).await.unwrap();
            tokio::spawn(async move {
                let (mut request, mut reply, mut answered) = ([0; 4096], [0; 4096], false);
                loop {
                    tokio::select! {
                        Ok(size @ 1..) = client.read(&mut request) => match answered {
                            true => return broken.fetch_add(1, Ordering::Relaxed),
                            false => server.write_all(&request[..size]).await.unwrap(),
                        },
                        Ok(size @ 1..) = server.read(&mut reply) => answered = client.write_all(&reply[..size]).await.is_ok(),
                        else => return 0,
                    }
                }
            });
        }
    });
    (url, broken)
}

#[tokio::test]
async fn a_mail_is_retried_at_once_after_a_dead_connection_to_ses_or_sendgrid() {
    let sendgrid = TestApp::setup().set("EMAIL_PROVIDER", "sendgrid").set("SENDGRID_API_KEY", "key");
    let sendgrid = sendgrid.set("SENDGRID_FROM_EMAIL", SENDER);
    for (setup, variable) in [(TestApp::setup(), "AWS_ENDPOINT_URL_SESV2"), (sendgrid, "SENDGRID_API_URL")] {
        let provider = Receiver::accepting().await;
        let (url, broken) = forgetful_relay(&provider.url).await;
        let app = setup.set(variable, url).start().await;
        for email in [ANN, BOB] {
            mail_new_customer(&app, email).await;
            expect_fate(&app, email, Fate::Sent, "").await;
        }
        assert_eq!((provider.received().len(), broken.load(Ordering::Relaxed)), (2, 1), "{variable}");
    }
}

#[tokio::test]
async fn a_webhook_is_retried_at_once_after_a_dead_connection() {
    let receiver = Receiver::accepting().await;
    let (url, broken) = forgetful_relay(&receiver.url).await;
    let apps = format!("[[app]]\nid = \"default\"\n{}", receiver.webhook_entry().replace(&receiver.url, &url));
    let app = TestApp::setup().set("HOOK_SECRET", Receiver::WEBHOOK_SECRET).apps(apps).start().await;
    for email in [ANN, BOB] {
        add_customer(&app, email).await;
        app.advance(0).await;
    }
    assert_eq!((receiver.received().len(), broken.load(Ordering::Relaxed)), (2, 1));
}
