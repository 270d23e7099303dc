//! The benchmark's traffic over HTTP: positions, new calls, and drivers who work their orders off.

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use reqwest::{Client, Method};
use serde_json::{Value, json};
use tokio::runtime::Builder;
use tokio::time::{MissedTickBehavior, interval, sleep};

use super::{Failure, Traffic, failed};
use crate::kinds::scenario::{Scenario, Unit};
use crate::model::{Instant, JobStatus, Place};

const POSITION_EVERY: Duration = Duration::from_secs(5);
/// As fast as the consoles give calls away, so that as many stay open as the scenario has.
const CALL_EVERY: Duration = Duration::from_secs(1);
const DRIVERS_LOOK_EVERY: Duration = Duration::from_secs(2);
/// Each sends the positions of its share of the units.
const CONNECTIONS: usize = 40;

#[derive(Clone)]
struct Field {
    client: Client,
    traffic: Arc<Traffic>,
}

pub fn start(scenario: Scenario, traffic: Arc<Traffic>) -> Result<JoinHandle<()>, Failure> {
    let runtime = Builder::new_current_thread().enable_all().build().map_err(failed)?;
    let field = Field { client: Client::builder().no_proxy().tls_certs_only([]).build().map_err(failed)?, traffic };
    for share in scenario.units.chunks(scenario.units.len().div_ceil(CONNECTIONS)) {
        runtime.spawn(field.clone().send_positions(share.to_vec()));
    }
    runtime.spawn(field.clone().work_orders_off());
    let scenes = scenario.events.iter().map(|event| event.position).collect();
    Ok(std::thread::spawn(move || runtime.block_on(field.send_calls(scenes))))
}

fn near(place: Place) -> Place {
    let offset = || 0.01 * (fastrand::f64() - 0.5);
    let rounded = |degrees: f64| (degrees * 1e6).round() / 1e6;
    Place::new(rounded(place.lat + offset()), rounded(place.lon + offset()))
}

impl Field {
    /// `None` unless the office confirms it.
    async fn ask(&self, method: Method, route: &str, body: Value) -> Option<Value> {
        let request = self.client.request(method, format!("{}{route}", self.traffic.url));
        let body = if body.is_null() { String::new() } else { body.to_string() };
        let response = request.bearer_auth(&self.traffic.token).body(body).send().await.ok()?;
        serde_json::from_slice(&response.error_for_status().ok()?.bytes().await.ok()?).ok()
    }

    async fn send_positions(self, units: Vec<Arc<Unit>>) {
        let pause = POSITION_EVERY / units.len() as u32;
        sleep(pause.mul_f64(fastrand::f64())).await;
        let mut turns = interval(pause);
        for unit in units.iter().cycle() {
            turns.tick().await;
            let (place, time) = (near(unit.position), Instant::now());
            let report = json!({ "lat": place.lat, "lon": place.lon, "time": time });
            let answer = self.ask(Method::POST, &format!("/units/{}/position", unit.id), report).await;
            if answer.is_some_and(|answer| answer["result"] == "stored") {
                let mut confirmed = self.traffic.ledger.confirmed();
                confirmed.positions += 1;
                confirmed.last_positions.insert(unit.id.clone(), time);
            }
        }
    }

    async fn send_calls(self, scenes: Vec<Place>) {
        let mut turns = interval(CALL_EVERY);
        turns.set_missed_tick_behavior(MissedTickBehavior::Delay);
        for (number, &scene) in scenes.iter().cycle().enumerate() {
            turns.tick().await;
            if self.traffic.is_over() {
                return;
            }
            let id = format!("call-{number}");
            let call = json!({ "id": id, "position": near(scene), "caller": "a caller", "phone": "0621 000000" });
            if self.ask(Method::POST, "/calls", call).await.is_some() {
                self.traffic.ledger.confirmed().statuses.push((id, JobStatus::Open));
            }
        }
    }

    /// Each job that is given out takes one step with each look.
    async fn work_orders_off(self) {
        let mut turns = interval(DRIVERS_LOOK_EVERY);
        turns.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            turns.tick().await;
            let route = "/calls?status=accepted,en_route,on_scene";
            let Some(calls) = self.ask(Method::GET, route, Value::Null).await else { continue };
            let calls = calls["items"].as_array().cloned().unwrap_or_default();
            for call in &calls {
                tokio::spawn(self.clone().report_next_step(call.clone()));
                sleep(DRIVERS_LOOK_EVERY / (calls.len() as u32 + 1)).await;
            }
        }
    }

    async fn report_next_step(self, call: Value) -> Option<()> {
        let (id, unit) = (call["id"].as_str()?, call["to"].as_str()?);
        let status = match call["status"].as_str()? {
            "accepted" => JobStatus::EnRoute,
            "en_route" => JobStatus::OnScene,
            _ => JobStatus::Done,
        };
        self.ask(Method::POST, &format!("/units/{unit}/status"), json!({ "status": status, "event": id })).await?;
        self.traffic.ledger.confirmed().statuses.push((id.to_owned(), status));
        Some(())
    }
}
