//! The console's own copy of the office's road map, without which it could not work out the same plans.

use std::io::Write;
use std::path::Path;
use std::time::Duration;

use reqwest::Client;
use tokio::time::timeout;

use super::address::send;
use super::{LineError, Link};
use crate::formats::MapLoader;
use crate::protocol::Line;
use crate::travel::roads::Profile;
use crate::travel::{Roads, Travel};

const LONGEST_SILENCE: Duration = Duration::from_secs(30);

#[derive(Default)]
pub struct RoadCopy {
    /// As the office names them, and as they are here.
    loaded: Option<(Roads, Travel)>,
}

impl RoadCopy {
    pub fn of(&self, wanted: &Roads) -> Option<&Travel> {
        self.loaded.as_ref().filter(|(named, _)| named == wanted).map(|(_, travel)| travel)
    }

    /// Download and built map are kept in the data folder, so this is slow only once.
    pub async fn fetch(&mut self, link: &Link, client: &Client, wanted: Roads) -> Result<(), LineError> {
        let fingerprint = wanted.fingerprint.as_deref().unwrap_or_default();
        let name: String = fingerprint.chars().filter(char::is_ascii_alphanumeric).collect();
        let file = link.folder.join("roads").join(format!("office-{name}.osm.pbf"));
        if !file.exists() {
            download(link, client, "/roads", &file, |share| show_progress(link, "Fetching", share)).await?;
        }
        let mut travel = Travel::Roads(Roads { file: file.clone(), ..wanted.clone() });
        let on_progress = |share| show_progress(link, "Building", share);
        if let Err(error) =
            (MapLoader { folder: Some(&link.folder), on_progress: &on_progress }).attach(&mut travel, Profile::Car)
        {
            // The next attempt is to fetch it again.
            std::fs::remove_file(&file).ok();
            return Err(LineError::NoRoads(error.to_string()));
        }
        self.loaded = Some((wanted, travel));
        Ok(())
    }
}

fn show_progress(link: &Link, verb: &str, share: f32) {
    link.set_line(Line::Connecting(format!("{verb} the office's road map: {:.0}%", 100.0 * share)));
}

/// The file is there whole, or not at all.
pub async fn download(
    link: &Link,
    client: &Client,
    route: &str,
    path: &Path,
    on_progress: impl Fn(f32),
) -> Result<(), LineError> {
    let path = std::path::absolute(path)?;
    let folder = path.parent().unwrap_or(&path);
    std::fs::create_dir_all(folder)?;
    let mut staged = tempfile::NamedTempFile::new_in(folder)?;
    let request = send(client.get(link.address.of(route)));
    let mut response = timeout(LONGEST_SILENCE, request).await.or(Err(LineError::Silent))??;
    let length = response.content_length().unwrap_or(u64::MAX);
    let mut written = 0;
    while let Some(chunk) = timeout(LONGEST_SILENCE, response.chunk()).await.or(Err(LineError::Silent))?? {
        if link.is_closed() {
            return Err(LineError::Ended);
        }
        staged.write_all(&chunk)?;
        written += chunk.len();
        on_progress(written as f32 / length as f32);
    }
    staged.as_file().sync_all()?;
    staged.persist(&path).map_err(|error| error.error)?;
    Ok(())
}
