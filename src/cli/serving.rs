//! The office behind `--listen`: its flags, its start, and its end.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use clap::builder::NonEmptyStringValueParser;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::Failure;
use super::output::tell;
use crate::office::{Office, OfficeError, Setup};
use crate::protocol::{Reply, random_token};
use crate::server::{Listener, Server, Timeouts, Webhook};

#[derive(clap::Args)]
pub struct ServerArguments {
    /// Go live, and serve the office over HTTP. A bare port is on loopback
    #[arg(long, value_name = "ADDR")]
    pub listen: Option<String>,
    /// The office's own token, which may do everything [default: a random one, which is printed]. With --connect, yours
    #[arg(long, env = "TOURDESK_TOKEN", hide_env_values = true, value_parser = NonEmptyStringValueParser::new())]
    pub token: Option<String>,
    /// Serve HTTPS, with the certificate and its chain in this file
    #[arg(long, value_name = "PEM", requires_all = ["listen", "tls_key"])]
    tls_cert: Option<PathBuf>,
    /// The certificate's private key
    #[arg(long, value_name = "PEM", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// Post each step of each call to this address
    #[arg(long, value_name = "URL", requires_all = ["listen", "webhook_secret"])]
    webhook: Option<String>,
    /// What those posts are signed with: whsec_ and 24 to 64 random bytes in base64
    #[arg(long, value_name = "SECRET", env = "TOURDESK_WEBHOOK_SECRET", hide_env_values = true)]
    webhook_secret: Option<String>,
}

/// What `--listen` asks for, before it is served.
pub struct Feed {
    pub listener: Listener,
    /// The token, unless the user has given it.
    token_to_print: Option<String>,
}

impl Feed {
    /// `None` without `--listen`.
    pub fn bind(arguments: ServerArguments) -> Result<Option<Self>, Failure> {
        let Some(address) = &arguments.listen else { return Ok(None) };
        let token = match &arguments.token {
            Some(token) => token.clone(),
            None => random_token().map_err(|error| Failure::Other(format!("no token can be made: {error}")))?,
        };
        let mut listener = Listener::bind(address, token.clone()).map_err(|error| {
            let kind = if error.kind() == std::io::ErrorKind::InvalidInput { Failure::Usage } else { Failure::Other };
            kind(format!("--listen {address}: {error}"))
        })?;
        if let (Some(certificate), Some(key)) = (&arguments.tls_cert, &arguments.tls_key) {
            listener.encrypt(certificate, key).map_err(|error| Failure::Usage(error.to_string()))?;
        }
        if let (Some(url), Some(secret)) = (&arguments.webhook, &arguments.webhook_secret) {
            listener.webhook = Some(Webhook::new(url, secret).map_err(|error| Failure::Usage(error.to_string()))?);
        }
        Ok(Some(Self { listener, token_to_print: arguments.token.is_none().then_some(token) }))
    }

    fn announce(&self) {
        let url = self.listener.url();
        match &self.token_to_print {
            Some(token) => tell(format_args!("Listening on {url} with the token {token}")),
            None => tell(format_args!("Listening on {url}")),
        }
        if !self.listener.address.ip().is_loopback() && !self.listener.is_encrypted() {
            tell("warning: other machines can reach the feed, and it is not encrypted; use --tls-cert, or a TLS proxy");
        }
    }
}

/// The flag is set by Ctrl-C or SIGTERM.
fn watch_for_signals() -> std::io::Result<Arc<AtomicBool>> {
    let is_stopped = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, is_stopped.clone())?;
    }
    // A limit on the size of files is then an error like a full disk, and not the end of the process.
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
    Ok(is_stopped)
}

/// Nothing is announced or served until the office has a shift that can take the feed.
pub fn start(feed: Option<Feed>, office: Office) -> Result<(Office, Option<Server>), Failure> {
    let Some(feed) = feed else { return Ok((office, None)) };
    let office = office.once_started().map_err(|error| match error {
        OfficeError::Internal(_) => Failure::Other(error.to_string()),
        OfficeError::PastCalls(_) | OfficeError::NoForecast => Failure::Usage(format!("--history: {error}")),
        _ => Failure::Usage(format!("--listen: {error}")),
    })?;
    feed.announce();
    let server = feed.listener.serve(office.feed_port(), Timeouts::default());
    let server = server.map_err(|error| Failure::Other(format!("the feed cannot start: {error}")))?;
    Ok((office, Some(server)))
}

/// The office without a window, until a signal ends it.
pub fn until_stopped(setup: Setup, feed: Option<Feed>) -> Result<(), Failure> {
    let is_stopped = watch_for_signals().map_err(|error| Failure::Other(format!("signals: {error}")))?;
    let (office, connection) = Office::open(setup, || {});
    let (office, _server) = start(feed, office)?;
    let mut saved_at = None;
    while !is_stopped.load(Ordering::Relaxed) {
        let has_stopped = office.has_stopped();
        let reply = connection.replies.recv_timeout(Duration::from_millis(50));
        if let Ok(view) = connection.views.try_recv()
            && let Some(path) = &view.saved_at
            && view.saved_at != saved_at
        {
            tell(format_args!("The shift is saved in {}", path.display()));
            saved_at = Some(path.clone());
        }
        match reply {
            Ok(Reply::Notice(notice)) => tell(notice.text),
            Ok(Reply::Confirm(question)) => tell(question.text),
            Err(_) if has_stopped => return Err(Failure::Other("the desk has stopped".to_owned())),
            _ => {}
        }
    }
    Ok(())
}
