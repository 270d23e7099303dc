//! The log: for a desk a file in the data folder, one a day for a week, and for any other command standard error.

use std::path::Path;

use tracing_appender::rolling::{InitError, RollingFileAppender, Rotation};

const DAYS_KEPT: usize = 7;

#[derive(Debug, thiserror::Error)]
pub enum LogError {
    #[error(transparent)]
    Folder(#[from] std::io::Error),
    #[error(transparent)]
    File(#[from] InitError),
}

/// Only warnings and errors are shown.
pub fn start_on_standard_error() {
    let log = tracing_subscriber::fmt().with_writer(std::io::stderr).with_max_level(tracing::Level::WARN);
    log.without_time().with_target(false).with_ansi(false).log_internal_errors(false).try_init().ok();
}

/// From here on a panic on any thread is logged too.
pub fn start(data_folder: &Path) -> Result<(), LogError> {
    let folder = data_folder.join("logs");
    std::fs::create_dir_all(&folder)?;
    let file = RollingFileAppender::builder()
        .rotation(Rotation::DAILY)
        .filename_prefix("tourdesk")
        .filename_suffix("log")
        .max_log_files(DAYS_KEPT)
        .build(folder)?;
    // A program that embeds Tourdesk may have a subscriber of its own, which then stays.
    tracing_subscriber::fmt().with_writer(file).with_ansi(false).log_internal_errors(false).try_init().ok();

    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        tracing::error!(%panic, backtrace = %std::backtrace::Backtrace::force_capture());
        print(panic);
    }));
    tracing::info!(version = env!("CARGO_PKG_VERSION"), "Tourdesk starts");
    Ok(())
}
