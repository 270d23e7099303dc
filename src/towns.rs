//! The towns of the demo region, with rough centres and sizes.

use std::sync::LazyLock;

use crate::model::Place;

pub struct Town {
    pub name: &'static str,
    pub place: Place,
    /// Inhabitants.
    pub thousands: u16,
}

impl Town {
    /// Whether it is part of the built-up area from Ludwigshafen to Heidelberg.
    pub fn is_in_conurbation(&self) -> bool {
        (49.34..49.57).contains(&self.place.lat) && (8.3..8.75).contains(&self.place.lon)
    }
}

/// Largest first.
pub fn towns() -> &'static [Town] {
    static TOWNS: LazyLock<Vec<Town>> = LazyLock::new(|| {
        let parse = |line: &'static str| {
            let [name, lat, lon, thousands] = line.split(',').collect::<Vec<_>>().try_into().ok()?;
            Some(Town {
                name,
                place: Place::new(lat.parse().ok()?, lon.parse().ok()?),
                thousands: thousands.parse().ok()?,
            })
        };
        include_str!("../assets/towns.csv").lines().filter_map(parse).collect()
    });
    &TOWNS
}
