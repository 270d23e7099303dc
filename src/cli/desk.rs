//! `tourdesk` without a command: the console, or what can be done of it without a display.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::history::HistoryArguments;
use super::output::tell;
use super::{Failure, InputArguments, log, own_folder, solve};
use crate::office::{Office, OfficeError, Setup};
use crate::protocol::Reply;
use crate::server::{Listener, Server, Timeouts, random_token};

#[derive(clap::Args)]
pub struct Arguments {
    /// A scenario, a benchmark file, a GTFS zip, a drill, or a saved shift
    file: Option<PathBuf>,
    #[command(flatten)]
    input: InputArguments,
    #[command(flatten)]
    history: HistoryArguments,
    /// Fetch no map tiles
    #[arg(long, env = "TOURDESK_OFFLINE", value_parser = clap::builder::FalseyValueParser::new())]
    offline: bool,
    /// Where map tiles come from, with {z}, {x} and {y}
    #[arg(long, env = "TOURDESK_TILE_URL", value_name = "URL")]
    tile_url: Option<String>,
    /// Where shifts, settings, results and caches are kept [default: the user's data folder]
    #[arg(long, env = "TOURDESK_DATA_DIR", value_name = "FOLDER")]
    data_dir: Option<PathBuf>,
    /// Go live, and take calls and positions over HTTP. A bare port is on loopback
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,
    /// What every request to the feed must carry [default: a random one, which is printed]
    #[arg(long, env = "TOURDESK_TOKEN", hide_env_values = true, value_parser = clap::builder::NonEmptyStringValueParser::new())]
    token: Option<String>,
    /// With --listen: accept each free unit's next job without asking
    #[arg(long, requires = "listen")]
    auto_accept: bool,
}

fn has_display() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    cfg!(feature = "console")
        && (cfg!(not(all(unix, not(target_os = "macos")))) || is_set("DISPLAY") || is_set("WAYLAND_DISPLAY"))
}

pub fn run(arguments: Arguments, started: Instant) -> Result<(), Failure> {
    if !has_display() && arguments.listen.is_none() {
        tell("There is no display, so this is solved in the terminal.");
        if arguments.history.table().is_some() {
            tell("warning: a single plan does not use --history; `tourdesk simulate` and --listen do");
        }
        log::start_on_standard_error();
        return solve::in_terminal(arguments.file.as_deref(), &arguments.input, started);
    }
    let Some(folder) = arguments.data_dir.or_else(own_folder) else {
        return Err(Failure::Usage("there is no home folder; name one with --data-dir".to_owned()));
    };
    let feed = arguments.listen.map(|address| Feed::bind(&address, arguments.token)).transpose()?;
    if let Err(error) = log::start(&folder) {
        tell(format_args!("warning: no log is kept in {}: {error}", folder.display()));
        log::start_on_standard_error();
    }
    let setup = Setup {
        takes_feed: feed.is_some(),
        listening_on: feed.as_ref().map(|feed| feed.listener.address),
        feed: arguments.input.feed(),
        roads: arguments.input.roads.choice(),
        history: arguments.history.table(),
        auto_accept: arguments.auto_accept,
        file: arguments.file,
        ..Setup::new(folder)
    };
    #[cfg(feature = "console")]
    if has_display() {
        let tile_url = if arguments.offline { Some(String::new()) } else { arguments.tile_url };
        return show_window(setup, feed, tile_url);
    }
    serve(setup, feed)
}

#[cfg(feature = "console")]
fn show_window(setup: Setup, feed: Option<Feed>, tile_url: Option<String>) -> Result<(), Failure> {
    use std::sync::{Arc, OnceLock};

    use crate::protocol::Wake;

    let launch = crate::console::Launch {
        tile_cache: setup.folder.join("tiles"),
        tile_url,
        shows_welcome: setup.file.is_none() && feed.is_none(),
    };
    // The office starts before there is a window to wake.
    let window = Arc::new(OnceLock::<Wake>::new());
    let woken = window.clone();
    let (office, connection) = Office::open(setup, move || {
        if let Some(wake) = woken.get() {
            wake();
        }
    });
    let (_office, _server) = start_feed(feed, office)?;
    let connect = |wake| {
        window.get_or_init(|| wake);
        connection
    };
    crate::console::run(connect, launch)
        .map_err(|error| Failure::Other(format!("the window cannot be opened: {error}")))
}

/// What `--listen` asks for, before it is served.
struct Feed {
    listener: Listener,
    /// The token, unless the user has given it.
    token_to_print: Option<String>,
}

impl Feed {
    fn bind(address: &str, given_token: Option<String>) -> Result<Self, Failure> {
        let token = match &given_token {
            Some(token) => token.clone(),
            None => random_token().map_err(|error| Failure::Other(format!("no token can be made: {error}")))?,
        };
        let listener = Listener::bind(address, token.clone()).map_err(|error| {
            let kind = if error.kind() == std::io::ErrorKind::InvalidInput { Failure::Usage } else { Failure::Other };
            kind(format!("--listen {address}: {error}"))
        })?;
        Ok(Self { listener, token_to_print: given_token.is_none().then_some(token) })
    }

    fn announce(&self) {
        let address = self.listener.address;
        match &self.token_to_print {
            Some(token) => tell(format_args!("Listening on http://{address} with the token {token}")),
            None => tell(format_args!("Listening on http://{address}")),
        }
        if !address.ip().is_loopback() {
            tell("warning: other machines can reach the feed, and it is not encrypted; put a TLS proxy in front of it");
        }
    }
}

/// Nothing is announced or served until the office has a shift that can take the feed.
fn start_feed(feed: Option<Feed>, office: Office) -> Result<(Office, Option<Server>), Failure> {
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

/// The office without a window, until Ctrl-C.
fn serve(setup: Setup, feed: Option<Feed>) -> Result<(), Failure> {
    let cancel = solve::cancel_on_interrupt();
    let (office, connection) = Office::open(setup, || {});
    let (office, _server) = start_feed(feed, office)?;
    let mut saved_at = None;
    while !cancel.is_cancelled() {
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
