//! Online map tiles, within OpenStreetMap's usage policy: our own User-Agent, a disk cache, credit, no prefetching.

use std::time::{Duration, Instant};

use walkers::sources::{Attribution, TileSource};
use walkers::{HeaderValue, HttpOptions, HttpTiles, TileId, TilePiece, Tiles};

use crate::console::Launch;

const USER_AGENT: &str = concat!("Tourdesk/", env!("CARGO_PKG_VERSION"), " (desktop dispatch console)");
const CREDIT: &str = "© OpenStreetMap contributors";
const PATIENCE: Duration = Duration::from_secs(4);
/// A failed tile is never asked for again, so the whole layer starts over.
const RETRY_AFTER: Duration = Duration::from_secs(60);

struct Template(String);

impl TileSource for Template {
    fn tile_url(&self, tile: TileId) -> String {
        self.0
            .replace("{z}", &tile.zoom.to_string())
            .replace("{x}", &tile.x.to_string())
            .replace("{y}", &tile.y.to_string())
    }

    fn attribution(&self) -> Attribution {
        Attribution { text: CREDIT, url: "https://www.openstreetmap.org/copyright", logo_light: None, logo_dark: None }
    }
}

/// Counts how many of the tiles asked for in a frame were there.
pub struct Counted {
    tiles: HttpTiles,
    url: String,
    hits: usize,
    misses: usize,
    missing_since: Option<Instant>,
}

impl Tiles for Counted {
    fn at(&mut self, tile: TileId) -> Option<TilePiece> {
        let piece = self.tiles.at(tile);
        *(if piece.is_some() { &mut self.hits } else { &mut self.misses }) += 1;
        piece
    }

    fn attribution(&self) -> Attribution {
        self.tiles.attribution()
    }

    fn tile_size(&self) -> u32 {
        self.tiles.tile_size()
    }
}

pub struct TileLayer {
    launch: Launch,
    counted: Option<Counted>,
    has_tiles: bool,
}

impl TileLayer {
    pub fn new(launch: Launch) -> Self {
        Self { launch, counted: None, has_tiles: false }
    }

    /// Returns whether tiles covered most of the map in the last frame.
    pub fn prepare(&mut self, context: &egui::Context, url_in_settings: &str) -> bool {
        let url = if self.launch.offline { "" } else { self.launch.tile_url.as_deref().unwrap_or(url_in_settings) };
        self.counted.take_if(|counted| {
            counted.url != url || counted.missing_since.is_some_and(|since| since.elapsed() > RETRY_AFTER)
        });
        if url.is_empty() {
            return false;
        }
        let counted = self.counted.get_or_insert_with(|| {
            let options = HttpOptions {
                cache: Some(self.launch.folder.join("tiles")),
                user_agent: Some(HeaderValue::from_static(USER_AGENT)),
                ..Default::default()
            };
            let tiles = HttpTiles::with_options(Template(url.to_owned()), options, context.clone());
            Counted { tiles, url: url.to_owned(), hits: 0, misses: 1, missing_since: None }
        });
        let (hits, misses) = (std::mem::take(&mut counted.hits), std::mem::take(&mut counted.misses));
        counted.missing_since = (misses > 0).then(|| counted.missing_since.unwrap_or_else(Instant::now));
        if let Some(since) = counted.missing_since {
            context.request_repaint_after(if since.elapsed() < PATIENCE { PATIENCE / 16 } else { RETRY_AFTER });
        }
        self.has_tiles = hits > 0;
        hits > misses
    }

    pub fn layer(&mut self) -> Option<&mut dyn Tiles> {
        self.counted.as_mut().map(|counted| counted as &mut dyn Tiles)
    }

    pub fn caption(&self) -> &'static str {
        match &self.counted {
            None => "Map tiles are off",
            Some(_) if self.has_tiles => CREDIT,
            Some(counted) if counted.missing_since.is_some_and(|since| since.elapsed() >= PATIENCE) => {
                "Map tiles are off: the server cannot be reached"
            }
            Some(_) => "Loading map tiles…",
        }
    }
}
