//! The places of past calls, gathered by k-means.

use super::PastCall;
use super::area::{Area, Point};
use super::week::LocalTime;
use crate::model::Place;

const MAX_CLUSTERS: usize = 120;
const ROUNDS: usize = 5;
/// Calls count for a time of day if they came within so many hours of it.
const HOURS_ALIKE: usize = 5;
/// What a weekend's call counts on a working day, and the other way round.
const OTHER_DAY_TYPE: f64 = 0.3;

#[derive(Debug)]
pub struct Cluster {
    /// That of the call nearest to its centre, so that it lies on a road.
    pub place: Place,
    pub calls: f64,
    /// The sum over its calls, from `place`.
    pub squared_km: f64,
    /// On working days and at weekends.
    calls_by_hour: [[f64; 24]; 2],
}

impl Cluster {
    /// Its calls at times like this one, each weighted by how alike its time is.
    pub fn calls_around(&self, time: LocalTime) -> f64 {
        let same_type = &self.calls_by_hour[usize::from(time.is_at_weekend())];
        let other_type = &self.calls_by_hour[usize::from(!time.is_at_weekend())];
        let mut calls = 0.0;
        for hour in 0..24 {
            let apart = time.hour().abs_diff(hour);
            let closeness = HOURS_ALIKE.saturating_sub(apart.min(24 - apart)) as f64 / HOURS_ALIKE as f64;
            calls += closeness * (same_type[hour] + OTHER_DAY_TYPE * other_type[hour]);
        }
        calls
    }
}

/// `times` has one for each call.
pub fn find(calls: &[&PastCall], times: &[LocalTime], area: &Area) -> Vec<Cluster> {
    let points: Vec<Point> = calls.iter().map(|call| area.point(call.place)).collect();
    // Evenly spaced calls start the centres where calls are dense.
    let spacing = points.len().div_ceil(MAX_CLUSTERS).max(1);
    let mut centres: Vec<Point> = points.iter().copied().step_by(spacing).collect();
    for _ in 0..ROUNDS {
        centres = groups(&points, &centres).iter().map(|members| centre(&points, members)).collect();
    }

    let mut clusters = Vec::new();
    for members in groups(&points, &centres) {
        let own_points: Vec<Point> = members.iter().map(|&member| points[member]).collect();
        let Some(middle) = centre(&points, &members).nearest(&own_points) else { continue };
        let mut calls_by_hour = [[0.0; 24]; 2];
        for time in members.iter().map(|&member| times[member]) {
            calls_by_hour[usize::from(time.is_at_weekend())][time.hour()] += 1.0;
        }
        clusters.push(Cluster {
            place: calls[members[middle]].place,
            calls: members.len() as f64,
            squared_km: own_points.iter().map(|point| point.squared_km_to(own_points[middle])).sum(),
            calls_by_hour,
        });
    }
    clusters
}

/// For each centre that is the nearest to any points, their positions.
fn groups(points: &[Point], centres: &[Point]) -> Vec<Vec<usize>> {
    let mut groups = vec![Vec::new(); centres.len()];
    for (position, point) in points.iter().enumerate() {
        if let Some(nearest) = point.nearest(centres) {
            groups[nearest].push(position);
        }
    }
    groups.retain(|members| !members.is_empty());
    groups
}

fn centre(points: &[Point], members: &[usize]) -> Point {
    let mut centre = Point::default();
    for &member in members {
        centre.x += points[member].x / members.len() as f64;
        centre.y += points[member].y / members.len() as f64;
    }
    centre
}
