//! Signs events as SendGrid's event webhook does.

use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{ECDSA_P256_SHA256_ASN1_SIGNING, EcdsaKeyPair, KeyPair};
use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;

use crate::{Client, Reply, Send, Setup};

const TIMESTAMP: &str = "1790000000";

pub struct EventSigner(EcdsaKeyPair);

impl Default for EventSigner {
    fn default() -> Self {
        Self(EcdsaKeyPair::generate(&ECDSA_P256_SHA256_ASN1_SIGNING).unwrap())
    }
}

impl EventSigner {
    pub async fn post(&self, app: &Client, body: &str) -> Reply {
        let signature = self.0.sign(&SystemRandom::new(), format!("{TIMESTAMP}{body}").as_bytes()).unwrap();
        let request = app.request("POST", "/api/SendGridEvents").header("content-type", "application/json");
        let request = request.header("X-Twilio-Email-Event-Webhook-Timestamp", TIMESTAMP);
        let request = request.header("X-Twilio-Email-Event-Webhook-Signature", STANDARD.encode(signature));
        request.body(body.to_owned()).reply().await
    }
}

impl Setup {
    pub fn events_from(self, signer: &EventSigner) -> Self {
        self.set("SENDGRID_WEBHOOK_PUBLIC_KEY", STANDARD.encode(signer.0.public_key().as_der().unwrap().as_ref()))
    }
}
