//! `tourdesk` without a command: the console, or what can be done of it without a display.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::history::HistoryArguments;
use super::output::tell;
use super::serving::{self, Feed, ServerArguments};
use super::{Failure, InputArguments, log, own_folder, solve};
use crate::office::Setup;
use crate::remote::Address;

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
    /// Join the office at this address, with the token that it has given you
    #[arg(long, value_name = "URL", conflicts_with_all = ["file", "listen", "roads", "history"])]
    connect: Option<String>,
    #[command(flatten)]
    server: ServerArguments,
    /// With --listen: accept each free unit's next job without asking
    #[arg(long, requires = "listen")]
    auto_accept: bool,
}

impl Arguments {
    fn folder(&self) -> Result<PathBuf, Failure> {
        let folder = self.data_dir.clone().or_else(own_folder);
        folder.ok_or_else(|| Failure::Usage("there is no home folder; name one with --data-dir".to_owned()))
    }

    fn tile_url(&self) -> Option<String> {
        if self.offline { Some(String::new()) } else { self.tile_url.clone() }
    }
}

fn has_display() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    cfg!(feature = "console")
        && (cfg!(not(all(unix, not(target_os = "macos")))) || is_set("DISPLAY") || is_set("WAYLAND_DISPLAY"))
}

/// `tourdesk serve`: the office without a window, even where there is a display.
pub fn serve(arguments: Arguments) -> Result<(), Failure> {
    if arguments.file.is_none() || arguments.server.listen.is_none() {
        return Err(Failure::Usage("serve needs a scenario or a saved shift, and --listen".to_owned()));
    }
    let (setup, feed) = prepare(arguments)?;
    serving::until_stopped(setup, feed)
}

pub fn run(arguments: Arguments, started: Instant) -> Result<(), Failure> {
    if let Some(url) = &arguments.connect {
        return join(url, &arguments);
    }
    if !has_display() && arguments.server.listen.is_none() {
        tell("There is no display, so this is solved in the terminal.");
        if arguments.history.table().is_some() {
            tell("warning: a single plan does not use --history; `tourdesk simulate` and --listen do");
        }
        log::start_on_standard_error();
        return solve::in_terminal(arguments.file.as_deref(), &arguments.input, started);
    }
    #[cfg(feature = "console")]
    if has_display() {
        let tile_url = arguments.tile_url();
        let (setup, feed) = prepare(arguments)?;
        return super::window::on_own_office(setup, feed, tile_url);
    }
    let (setup, feed) = prepare(arguments)?;
    serving::until_stopped(setup, feed)
}

fn join(url: &str, arguments: &Arguments) -> Result<(), Failure> {
    let token = arguments.server.token.as_deref().unwrap_or_default();
    let address = Address::new(url, token).map_err(|error| Failure::Usage(format!("--connect: {error}")))?;
    if address.is_exposed() {
        tell("warning: the line to that office is not encrypted; use https://");
    }
    #[cfg(feature = "console")]
    if has_display() {
        let folder = arguments.folder()?;
        start_log(&folder);
        return super::window::on_other_office(address, folder, arguments.tile_url());
    }
    Err(Failure::Usage("--connect opens a console, and there is no display".to_owned()))
}

fn start_log(folder: &Path) {
    if let Err(error) = log::start(folder) {
        tell(format_args!("warning: no log is kept in {}: {error}", folder.display()));
        log::start_on_standard_error();
    }
}

fn prepare(arguments: Arguments) -> Result<(Setup, Option<Feed>), Failure> {
    let folder = arguments.folder()?;
    let feed = Feed::bind(arguments.server)?;
    start_log(&folder);
    let setup = Setup {
        takes_feed: feed.is_some(),
        listening_on: feed.as_ref().map(|feed| feed.listener.url()),
        has_webhook: feed.as_ref().is_some_and(|feed| feed.listener.webhook.is_some()),
        feed: arguments.input.feed(),
        roads: arguments.input.roads.choice(),
        history: arguments.history.table(),
        auto_accept: arguments.auto_accept,
        file: arguments.file,
        ..Setup::new(folder)
    };
    Ok((setup, feed))
}
