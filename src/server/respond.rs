//! The status and body of each of the office's responses.

use axum::Json;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde_json::{Value, json};

use super::failure::Failure;
use super::{download, tracking};
use crate::formats::TableFormat;
use crate::model::{Cost, Plan, gap, in_minutes};
use crate::protocol::feed::{Acknowledgement, CallRecord, Duty, FeedResponse, Orders, UnitRecord};
use crate::protocol::{Forecast, Outlook};

impl IntoResponse for FeedResponse {
    fn into_response(self) -> Response {
        match self {
            Self::Acknowledged(result) => {
                let status = if result == Acknowledgement::Created { StatusCode::CREATED } else { StatusCode::OK };
                (status, Json(json!({ "result": result }))).into_response()
            }
            Self::Rejected(rejection) => Failure::from(rejection).into_response(),
            Self::Call(record) => Json(call(&record)).into_response(),
            Self::Calls { items, next } => list(items.iter().map(call).collect(), next),
            Self::Tracking(call) => tracking::page(Ok(call)),
            Self::Units(units) => list(units.iter().map(unit).collect(), None),
            Self::Contractors(contractors) => list(json!(contractors), None),
            Self::Roster(lines) => list(json!(lines), None),
            Self::Suggestions { calls, moves } => list(joined(&calls, &moves), None),
            Self::Orders(orders) => Json(order_array(&orders)).into_response(),
            Self::Forecast(expected) => Json(forecast(&expected)).into_response(),
            Self::Times(review) => Json(review).into_response(),
            Self::Report(report) => Json(report).into_response(),
            Self::Table(format, bytes) => table(format, bytes),
            Self::Plan { outlook, lower_bound, objective_bound } => {
                Json(plan(&outlook, lower_bound, objective_bound)).into_response()
            }
            Self::Duty(work) => Json(duty(&work)).into_response(),
            Self::Healthy => Json(json!({ "status": "ok" })).into_response(),
            Self::Backup(path) => download::once(path, "backup.tourdesk").into_response(),
            Self::People(people) => list(json!(people), None),
            Self::Invited(invitation) => {
                let body = json!({ "token": invitation.token, "page_path": invitation.page_path() });
                (StatusCode::CREATED, [(header::CACHE_CONTROL, "no-store")], Json(body)).into_response()
            }
            // Only the webhook asks for these.
            Self::Notifications(_) => Failure::NoRoute.into_response(),
        }
    }
}

fn table(format: TableFormat, bytes: Vec<u8>) -> Response {
    let media_type = match format {
        TableFormat::Csv => "text/csv; charset=utf-8",
        TableFormat::Xlsx => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    };
    let disposition = format!("attachment; filename=\"calls.{}\"", format.ending());
    ([(header::CONTENT_TYPE, media_type), (header::CONTENT_DISPOSITION, &disposition)], bytes).into_response()
}

/// `next` is a string, since a client is only to hand it back.
fn list(items: Value, next: Option<u64>) -> Response {
    Json(json!({ "items": items, "next": next.map(|next| next.to_string()) })).into_response()
}

pub fn order_array(orders: &Orders) -> Value {
    joined(&orders.jobs, &orders.moves)
}

/// One array of both.
fn joined(first: &[impl Serialize], second: &[impl Serialize]) -> Value {
    first.iter().map(|item| json!(item)).chain(second.iter().map(|item| json!(item))).collect()
}

pub fn call(record: &CallRecord) -> Value {
    let mut body = json!(record.event);
    // A scenario file leaves these two out when they have their usual value.
    body["skills"] = json!(record.event.skills);
    body["priority"] = json!(record.event.priority);
    body["status"] = json!(record.status);
    body["to"] = json!(record.to);
    body["eta"] = json!(record.eta);
    body["quote"] = json!(
        record.quote.map(|quote| json!({ "at": quote.at, "expected": quote.expected, "promise": quote.promise }))
    );
    body["outcome"] = json!(record.outcome);
    body["history"] = json!(record.history);
    body["tracking_path"] = json!(tracking::path(&record.tracking_token));
    body
}

fn unit(record: &UnitRecord) -> Value {
    let mut body = json!(record.unit);
    body["skills"] = json!(record.unit.skills);
    body["status"] = json!(record.status);
    body["event"] = json!(record.event);
    body["post"] = json!(record.post);
    body["orders"] = json!(record.orders);
    body
}

fn duty(duty: &Duty) -> Value {
    let jobs: Value = duty.jobs.iter().map(call).collect();
    json!({ "now": duty.now, "unit": duty.unit.as_ref().map(unit), "jobs": jobs })
}

fn forecast(forecast: &Forecast) -> Value {
    json!({
        "at": forecast.at,
        "calls_per_hour": forecast.calls_per_hour(forecast.at),
        "surge": forecast.surge,
        "warning": forecast.surge_in_words(),
        "hours": forecast.hours,
        "zones": forecast.zones,
        "needs": forecast.needs,
        "service_min": in_minutes(forecast.service),
        "basis": forecast.basis,
    })
}

#[derive(Serialize)]
struct LivePlan {
    #[serde(flatten)]
    plan: Plan,
    #[serde(skip_serializing_if = "Option::is_none")]
    lookahead: Option<Value>,
}

/// A plan that looks ahead also says how good it is by that objective.
fn plan(outlook: &Outlook, lower_bound: Option<Cost>, objective_bound: Option<Cost>) -> LivePlan {
    let value = outlook.objective();
    let proof = json!({ "value": value, "lower_bound": objective_bound, "gap": objective_bound.map(|bound| gap(value, bound)) });
    LivePlan {
        plan: outlook.plan.clone().with_bound(lower_bound),
        lookahead: outlook.case.lookahead.as_ref().map(|_| proof),
    }
}
