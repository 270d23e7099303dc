//! Online map tiles, within OpenStreetMap's usage policy: our own User-Agent, a disk cache, credit, no prefetching.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use walkers::sources::{Attribution, TileSource};
use walkers::{HeaderValue, HttpOptions, HttpTiles, TileId, TilePiece, Tiles};

use super::offline::OfflineTiles;
use crate::console::focus::Scene;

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
        attribution()
    }
}

pub fn attribution() -> Attribution {
    Attribution { text: CREDIT, url: "https://www.openstreetmap.org/copyright", logo_light: None, logo_dark: None }
}

/// Counts how many of the tiles asked for in a frame were there.
struct Counted {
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
    cache: PathBuf,
    /// In place of the one in the settings.
    url: Option<String>,
    counted: Option<Counted>,
    offline: Option<OfflineTiles>,
    has_tiles: bool,
}

impl TileLayer {
    pub fn new(cache: PathBuf, url: Option<String>) -> Self {
        Self { cache, url, offline: None, counted: None, has_tiles: false }
    }

    /// Returns whether tiles covered most of the map in the last frame.
    pub fn prepare(&mut self, context: &egui::Context, scene: &Scene) -> bool {
        let (settings, map) = (&scene.view.settings, scene.outlook.scenario().travel.road_map());
        self.offline.take_if(|offline| {
            offline.theme != settings.theme || map.is_none_or(|map| !Arc::ptr_eq(map, &offline.map))
        });
        self.offline = self
            .offline
            .take()
            .or_else(|| map.map(|map| OfflineTiles::new(map.clone(), settings.theme, context.clone())));
        let url =
            if scene.outlook.scenario().is_on_plane() { "" } else { self.url.as_deref().unwrap_or(&settings.tile_url) };
        self.has_tiles = false;
        self.counted.take_if(|counted| {
            counted.url != url || counted.missing_since.is_some_and(|since| since.elapsed() > RETRY_AFTER)
        });
        if url.is_empty() {
            return false;
        }
        let counted = self.counted.get_or_insert_with(|| {
            let options = HttpOptions {
                cache: Some(self.cache.clone()),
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

    /// The offline map while there are no online tiles; then the online ones, which must be asked for to arrive.
    pub fn layers(&mut self) -> [Option<&mut dyn Tiles>; 2] {
        let offline = self.offline.as_mut().filter(|_| !self.has_tiles);
        [offline.map(|tiles| tiles as &mut dyn Tiles), self.counted.as_mut().map(|tiles| tiles as &mut dyn Tiles)]
    }

    pub fn caption(&self) -> &'static str {
        match &self.counted {
            _ if self.offline.is_some() && !self.has_tiles => "Offline map © OpenStreetMap contributors",
            None => "Map tiles are off",
            Some(_) if self.has_tiles => CREDIT,
            Some(counted) if counted.missing_since.is_some_and(|since| since.elapsed() >= PATIENCE) => {
                "Map tiles are off: the server cannot be reached"
            }
            Some(_) => "Loading map tiles…",
        }
    }
}
