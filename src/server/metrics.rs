//! The office's figures in Prometheus' text format.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;

use super::client::Office;
use crate::model::{JobStatus, gap};
use crate::protocol::View;

/// Since the process began.
#[derive(Default)]
pub struct Counters {
    /// By status.
    responses: Mutex<BTreeMap<u16, u64>>,
    pub webhooks_delivered: AtomicU64,
    pub webhooks_failed: AtomicU64,
    pub webhooks_dropped: AtomicU64,
}

pub async fn count(State(office): State<Arc<Office>>, request: Request, next: Next) -> Response {
    let response = next.run(request).await;
    let mut responses = office.counters.responses.lock().unwrap_or_else(PoisonError::into_inner);
    *responses.entry(response.status().as_u16()).or_default() += 1;
    response
}

pub fn text(view: Option<&View>, counters: &Counters) -> String {
    let mut page = Page::default();
    page.family("http_responses_total", "counter", "Answers, by status");
    for (status, count) in counters.responses.lock().unwrap_or_else(PoisonError::into_inner).iter() {
        page.labelled("status", status, *count as f64);
    }
    page.family("webhook_attempts_total", "counter", "Messages to the webhook, by what came of each attempt");
    for (result, counter) in [
        ("delivered", &counters.webhooks_delivered),
        ("failed", &counters.webhooks_failed),
        ("dropped", &counters.webhooks_dropped),
    ] {
        page.labelled("result", result, counter.load(Ordering::Relaxed) as f64);
    }
    if let Some(memory) = memory_stats::memory_stats() {
        page.gauge("resident_memory_bytes", "Memory in use", memory.physical_mem as f64);
    }
    if let Some(view) = view {
        describe_shift(&mut page, view);
    }
    page.text
}

fn describe_shift(page: &mut Page, view: &View) {
    let state = &view.stage.state;
    page.family("calls", "gauge", "Calls that are not over, by status");
    for status in JobStatus::ALL.into_iter().filter(|status| !status.is_over()) {
        page.labelled("status", status.key(), state.jobs.iter().filter(|job| job.status() == status).count() as f64);
    }
    let on_duty = state.scenario.units.iter().filter(|unit| {
        let hours = unit.shift_start..unit.shift_end;
        !unit.out_of_service && hours.contains(&view.stage.clock)
    });
    page.gauge("units_on_duty", "Units that are in service and within their hours", on_duty.count() as f64);
    page.gauge("alerts", "Alerts that stand", view.alerts.len() as f64);
    page.gauge("calls_served", "Calls that were reached in this shift", view.figures.served as f64);
    page.gauge("mean_wait_seconds", "The mean wait of those calls", 60.0 * view.figures.mean_wait_min);
    page.gauge("plan_cost", "The cost of the current plan", view.outlook().plan.cost);
    if let Some(bound) = view.lower_bound {
        page.gauge("plan_gap_ratio", "Its proved gap, by the objective in use", gap(view.outlook().objective(), bound));
    }
}

#[derive(Default)]
struct Page {
    text: String,
    /// Of the family that was begun last.
    name: String,
}

impl Page {
    fn family(&mut self, name: &str, kind: &str, help: &str) {
        self.name = format!("tourdesk_{name}");
        self.text += &format!("# HELP {0} {help}\n# TYPE {0} {kind}\n", self.name);
    }

    /// Label values are never users' text, so they need no escaping.
    fn labelled(&mut self, label: &str, label_value: impl std::fmt::Display, value: f64) {
        self.text += &format!("{}{{{label}=\"{label_value}\"}} {value}\n", self.name);
    }

    fn gauge(&mut self, name: &str, help: &str, value: f64) {
        self.family(name, "gauge", help);
        self.text += &format!("{} {value}\n", self.name);
    }
}
