//! Tells another system of each call's steps, signed as Standard Webhooks are, in order and at least once.

use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use aws_lc_rs::digest::{SHA256, digest};
use aws_lc_rs::hmac;
use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use reqwest::{Client, StatusCode, Url, redirect};
use serde_json::json;

use super::client::Office;
use super::respond;
use crate::model::{Instant, Seconds};
use crate::protocol::feed::FeedResponse;
use crate::protocol::{Notification, ServiceRequest};

const LOOK_EVERY: Duration = Duration::from_millis(250);
const PATIENCE: Duration = Duration::from_secs(15);
const FIRST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// A text message that comes later than this only confuses the customer.
const MAX_AGE: Seconds = 3600;
/// A message that the receiver refuses, unlike one that it cannot take just now, must not hold up the others for long.
const MAX_REFUSALS: u32 = 4;
const MIN_KEY_BYTES: usize = 24;

#[derive(Debug, thiserror::Error)]
pub enum WebhookError {
    #[error("--webhook: expected an address that begins with http:// or https://")]
    BadUrl,
    #[error("--webhook-secret: expected whsec_ and at least {MIN_KEY_BYTES} bytes in base64")]
    BadSecret,
    #[error("--webhook: {0}")]
    NoClient(reqwest::Error),
}

#[derive(Debug, thiserror::Error)]
enum NotDelivered {
    #[error("it was refused with {0}")]
    Refused(StatusCode),
    #[error("the answer was {0}")]
    Unavailable(StatusCode),
    #[error("{0}")]
    NoAnswer(reqwest::Error),
}

pub struct Webhook {
    url: Url,
    key: hmac::Key,
    client: Client,
}

impl Webhook {
    pub fn new(url: &str, secret: &str) -> Result<Self, WebhookError> {
        let url = Url::parse(url).ok().filter(|url| ["http", "https"].contains(&url.scheme()));
        let url = url.ok_or(WebhookError::BadUrl)?;
        let bytes = STANDARD.decode(secret.trim().trim_start_matches("whsec_")).ok();
        let bytes = bytes.filter(|bytes| bytes.len() >= MIN_KEY_BYTES).ok_or(WebhookError::BadSecret)?;
        let mut builder = Client::builder().timeout(PATIENCE).redirect(redirect::Policy::none());
        if is_on_this_machine(&url) {
            builder = builder.no_proxy();
        }
        let client = builder.build().map_err(WebhookError::NoClient)?;
        Ok(Self { url, key: hmac::Key::new(hmac::HMAC_SHA256, &bytes), client })
    }

    pub(super) async fn run(self, office: Arc<Office>) {
        loop {
            let notifications = match office.service(ServiceRequest::Notifications).await {
                Ok(FeedResponse::Notifications(notifications)) => notifications,
                _ => Vec::new(),
            };
            for notification in &notifications {
                self.deliver(notification, &office).await;
            }
            match notifications.last() {
                Some(last) => drop(office.service(ServiceRequest::Notified(last.bookmark)).await),
                None => tokio::time::sleep(LOOK_EVERY).await,
            }
        }
    }

    async fn deliver(&self, notification: &Notification, office: &Office) {
        let counters = &office.counters;
        let call = &notification.call.event.id;
        let mut pause = FIRST_PAUSE;
        let mut refusals = 0;
        while refusals < MAX_REFUSALS && Instant::now().since(notification.stored_at) <= MAX_AGE {
            let Err(cause) = self.send(notification).await else {
                counters.webhooks_delivered.fetch_add(1, Ordering::Relaxed);
                return;
            };
            counters.webhooks_failed.fetch_add(1, Ordering::Relaxed);
            tracing::warn!(?call, %cause, "the webhook has not taken a message");
            if matches!(cause, NotDelivered::Refused(_)) {
                refusals += 1;
            }
            tokio::time::sleep(pause).await;
            pause = LONGEST_PAUSE.min(2 * pause);
        }
        counters.webhooks_dropped.fetch_add(1, Ordering::Relaxed);
        tracing::error!(?call, "a message to the webhook is given up");
    }

    async fn send(&self, notification: &Notification) -> Result<(), NotDelivered> {
        let id = message_id(notification);
        let timestamp = Instant::now().unix();
        let kind = format!("call.{}", notification.status.key());
        let body = json!({ "type": kind, "timestamp": notification.at, "data": respond::call(&notification.call) });
        let body = body.to_string();
        let request = self
            .client
            .post(self.url.clone())
            .header("content-type", "application/json")
            .header("webhook-signature", self.signature(&id, timestamp, &body))
            .header("webhook-id", id)
            .header("webhook-timestamp", timestamp);
        // The address may hold a secret, which is not for the log.
        let response = request.body(body).send().await.map_err(|error| NotDelivered::NoAnswer(error.without_url()))?;
        match response.status() {
            status if status.is_success() => Ok(()),
            status @ (StatusCode::REQUEST_TIMEOUT | StatusCode::TOO_MANY_REQUESTS) => {
                Err(NotDelivered::Unavailable(status))
            }
            status if status.is_server_error() => Err(NotDelivered::Unavailable(status)),
            status => Err(NotDelivered::Refused(status)),
        }
    }

    fn signature(&self, id: &str, timestamp: Seconds, body: &str) -> String {
        let tag = hmac::sign(&self.key, format!("{id}.{timestamp}.{body}").as_bytes());
        format!("v1,{}", STANDARD.encode(tag))
    }
}

/// The same at each attempt and after a restart, and another in any other shift.
fn message_id(notification: &Notification) -> String {
    let Notification { call, bookmark, status, .. } = notification;
    let hash = digest(&SHA256, format!("{} {} {}", call.tracking_token, bookmark.entry, status.key()).as_bytes());
    format!("msg_{}", URL_SAFE_NO_PAD.encode(&hash.as_ref()[..18]))
}

/// No proxy can reach it.
pub fn is_on_this_machine(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse().is_ok_and(|address: IpAddr| address.is_loopback())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The example is that of the Standard Webhooks reference libraries.
    #[test]
    fn the_signature_is_that_of_the_standard() {
        let webhook = Webhook::new("http://127.0.0.1/", "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw").unwrap();
        let signature = webhook.signature("msg_p5jXN8AQM9LWM0D4loKWxJek", 1614265330, r#"{"test": 2432232314}"#);
        assert_eq!(signature, "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=");
    }

    #[test]
    fn a_short_secret_and_another_scheme_are_refused() {
        assert!(matches!(Webhook::new("http://127.0.0.1/", "whsec_c2hvcnQ="), Err(WebhookError::BadSecret)));
        assert!(matches!(Webhook::new("ftp://127.0.0.1/", ""), Err(WebhookError::BadUrl)));
    }
}
