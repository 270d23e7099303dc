//! A point on the globe, or on a plain plane.

use std::fmt;

use geo::{Distance, Haversine, Point};
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A plane is laid on the equator, where the map does not distort it. A power of two keeps its coordinates exact.
const PLANE_UNITS_PER_DEGREE: f64 = 1024.0;
/// Of latitude.
pub const KM_PER_DEGREE: f64 = 111.2;
pub const PLANE_LIMIT: f64 = 50_000.0;

/// WGS 84 degrees, and the place's row in the travel matrix if there is one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub lat: f64,
    pub lon: f64,
    pub index: Option<usize>,
    /// The direction of travel there, in degrees clockwise from north. It picks the carriageway on a road map.
    pub heading: Option<f32>,
    pub is_on_plane: bool,
}

impl Place {
    pub const fn new(lat: f64, lon: f64) -> Self {
        Self { lat, lon, index: None, heading: None, is_on_plane: false }
    }

    pub fn on_plane(x: f64, y: f64) -> Self {
        Self { is_on_plane: true, ..Self::new(y / PLANE_UNITS_PER_DEGREE, x / PLANE_UNITS_PER_DEGREE) }
    }

    /// Its x and y, if it is taken to lie on the plane.
    pub fn xy(self) -> [f64; 2] {
        [self.lon, self.lat].map(|degrees| degrees * PLANE_UNITS_PER_DEGREE)
    }

    /// As users write it: latitude and longitude, or x and y.
    pub fn coordinates(self) -> [f64; 2] {
        if self.is_on_plane { self.xy() } else { [self.lat, self.lon] }
    }

    pub fn point(self) -> Point {
        Point::new(self.lon, self.lat)
    }

    /// The place so many kilometres to its north.
    pub fn north_by(self, km: f64) -> Self {
        let km_per_degree = if self.is_on_plane { PLANE_UNITS_PER_DEGREE } else { KM_PER_DEGREE };
        Self { lat: self.lat + km / km_per_degree, index: None, ..self }
    }

    pub fn metres_to(self, other: Self) -> f64 {
        Haversine.distance(self.point(), other.point())
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    #[serde(skip_serializing_if = "Option::is_none")]
    lat: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lon: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    x: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    y: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    index: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    heading: Option<f64>,
}

impl Serialize for Place {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (given, absent) = (self.coordinates().map(Some), [None; 2]);
        let ([lat, lon], [x, y]) = if self.is_on_plane { (absent, given) } else { (given, absent) };
        // By way of its digits, since a cast would turn 47.3 into 47.29999923706055.
        let heading = self.heading.and_then(|degrees| degrees.to_string().parse().ok());
        Keys { lat, lon, x, y, index: self.index, heading }.serialize(serializer)
    }
}

// The derived reader would also take `[a, b]`, and silently misread GeoJSON's longitude-first pairs.
impl<'de> Deserialize<'de> for Place {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct ObjectOnly;

        impl<'de> Visitor<'de> for ObjectOnly {
            type Value = Place;

            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str(r#"a place such as {"lat": 49.49, "lon": 8.47}"#)
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Place, A::Error> {
                let Keys { lat, lon, x, y, index, heading } = Keys::deserialize(MapAccessDeserializer::new(map))?;
                let need = |value: Option<f64>, key| value.ok_or_else(|| A::Error::missing_field(key));
                let place = match (lat.or(lon), x.or(y)) {
                    (Some(_), Some(_)) => return Err(A::Error::custom("a place has `lat` and `lon`, or `x` and `y`")),
                    (None, Some(_)) => Place::on_plane(need(x, "x")?, need(y, "y")?),
                    _ => Place::new(need(lat, "lat")?, need(lon, "lon")?),
                };
                if heading.is_some_and(|degrees| !(0.0..=360.0).contains(&degrees)) {
                    return Err(A::Error::custom("a `heading` is from 0 to 360 degrees, clockwise from north"));
                }
                Ok(Place { index, heading: heading.map(|degrees| degrees as f32), ..place })
            }
        }

        deserializer.deserialize_map(ObjectOnly)
    }
}
