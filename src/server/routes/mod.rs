//! Every route, with who may use it. The router and the OpenAPI description are both made from this one table.

mod fleet;
mod orders;
mod reports;
mod service;
mod work;

use std::sync::Arc;

use axum::handler::Handler;
use axum::routing::{MethodFilter, MethodRouter, on};
use axum::{Router, middleware};

use super::caller::Access::{self, Anyone, Dispatch, Manage, Read, ReadOwn, ReportOwn};
use super::client::Office;
use super::failure::Failure;
use super::guard::{self, Guard};
use super::{metrics, phone, seats, tracking};

type Method = (&'static str, MethodFilter);

const GET: Method = ("get", MethodFilter::GET);
const POST: Method = ("post", MethodFilter::POST);
const PUT: Method = ("put", MethodFilter::PUT);
const PATCH: Method = ("patch", MethodFilter::PATCH);
const DELETE: Method = ("delete", MethodFilter::DELETE);

pub struct Route {
    /// In lower case.
    pub method: &'static str,
    pub path: &'static str,
    pub access: Access,
    pub summary: &'static str,
    handler: MethodRouter<Arc<Office>>,
}

fn route<T: 'static>(
    (method, filter): Method,
    path: &'static str,
    access: Access,
    handler: impl Handler<T, Arc<Office>>,
    summary: &'static str,
) -> Route {
    Route { method, path, access, summary, handler: on(filter, handler) }
}

pub fn all() -> Vec<Route> {
    vec![
        route(GET, "/calls", Read, work::list_calls, "Lists calls, oldest first"),
        route(POST, "/calls", Dispatch, work::add_call, "Adds a call"),
        route(GET, "/calls/{id}", ReadOwn, work::show_call, "Any call, however long ago it ended"),
        route(PATCH, "/calls/{id}", Dispatch, work::change_call, "Changes the given keys of a call"),
        route(PUT, "/calls/{id}", Dispatch, work::change_call, "The same as PATCH"),
        route(DELETE, "/calls/{id}", Dispatch, work::cancel_call, "Cancels a call"),
        route(GET, "/suggestions", Read, work::list_suggestions, "What the plan proposes, most urgent first"),
        route(GET, "/orders", ReadOwn, orders::list, "The jobs that are given and not done"),
        route(POST, "/orders", Dispatch, orders::give, "Gives a call to a unit or a contractor"),
        route(GET, "/orders/stream", ReadOwn, orders::stream, "Server-sent events, each with all orders"),
        route(DELETE, "/orders/stream", Dispatch, orders::take_back_stream, "For a call with the id stream"),
        route(DELETE, "/orders/{event}", Dispatch, orders::take_back, "Takes an order back"),
        route(POST, "/moves", Dispatch, orders::order_move, "Sends an idle unit to a waiting place"),
        route(DELETE, "/moves/{unit}", Dispatch, orders::call_off_move, "Calls a move off"),
        route(GET, "/units", Read, fleet::list_units, "The units that are logged on"),
        route(POST, "/units", Dispatch, fleet::add_unit, "Logs a unit on, or adds a contractor"),
        route(PATCH, "/units/{id}", Dispatch, fleet::change_unit, "Changes a unit or a contractor"),
        route(DELETE, "/units/{id}", Dispatch, fleet::remove_unit, "Logs a unit off, or removes a contractor"),
        route(GET, "/contractors", Read, fleet::list_contractors, "The contractors"),
        route(GET, "/roster", Read, fleet::show_roster, "The weekly roster"),
        route(PUT, "/roster", Dispatch, fleet::replace_roster, "Replaces the weekly roster"),
        route(GET, "/units/{id}/jobs", ReadOwn, fleet::show_duty, "The jobs of one unit or contractor"),
        route(POST, "/units/{id}/status", ReportOwn, fleet::report_status, "A driver's or contractor's report"),
        route(POST, "/units/{id}/position", ReportOwn, fleet::report_position, "Where a unit is"),
        route(GET, "/units/{id}/page", ReadOwn, phone::page, "The page for a driver or a contractor"),
        route(GET, "/units/{id}/worker.js", ReadOwn, phone::worker, "Keeps that page for use without signal"),
        route(GET, "/osmand", ReportOwn, fleet::take_osmand, "A position by the OsmAnd protocol"),
        route(POST, "/osmand", ReportOwn, fleet::take_osmand, "A position by the OsmAnd protocol"),
        route(GET, "/", ReportOwn, fleet::take_osmand, "The same as /osmand"),
        route(POST, "/", ReportOwn, fleet::take_osmand, "The same as /osmand"),
        route(POST, "/owntracks", ReportOwn, fleet::take_owntracks, "A message from OwnTracks"),
        route(GET, "/forecast", Read, work::show_forecast, "Where and when calls are expected"),
        route(GET, "/plan", Read, work::show_plan, "The current plan, with its bound"),
        route(GET, "/times", Read, work::review_times, "Planned against real times"),
        route(PATCH, "/times", Dispatch, work::correct_times, "Takes a correction of the times"),
        route(GET, "/report", Read, reports::figures, "How a period went, in all and step by step"),
        route(GET, "/report/calls.csv", Read, reports::calls_as_csv, "A period's ended calls"),
        route(GET, "/report/calls.xlsx", Read, reports::calls_as_xlsx, "The same as a workbook"),
        route(GET, "/seat", Read, seats::join, "For a console: joins the office, and streams its views"),
        route(POST, "/seat/{id}", Read, seats::ask, "For a console: its requests, as far as its role allows"),
        route(GET, "/roads", Read, seats::road_map, "The road map that the office plans on, as .osm.pbf"),
        route(GET, "/people", Manage, service::list_people, "Everybody who has a token"),
        route(POST, "/people", Manage, service::add_person, "Adds a person, and gives the token"),
        route(DELETE, "/people/{name}", Manage, service::remove_person, "Revokes a person's token"),
        route(GET, "/backup", Dispatch, service::backup, "A copy of the shift's file"),
        route(GET, "/metrics", Read, service::metrics, "Figures in Prometheus' text format"),
        route(GET, "/openapi.json", Read, service::openapi, "This description"),
        route(GET, "/health", Anyone, service::health, "200 while the office can store commands"),
        route(GET, "/track/{token}", Anyone, tracking::show, "The customer's page for one call"),
    ]
}

pub fn router(office: Arc<Office>, own_token: &str) -> Router {
    let (public, guarded): (Vec<Route>, Vec<Route>) = all().into_iter().partition(|route| route.access == Anyone);
    let mut router = Router::new();
    for route in guarded {
        let check_role = middleware::from_fn_with_state(route.access, guard::check_role);
        router = router.route(route.path, route.handler.route_layer(check_role));
    }
    let guard = Guard::new(own_token, office.accounts.clone());
    router = router.fallback(|| async { Failure::NoRoute });
    // A layer covers only the routes that are there already.
    router = router.layer(middleware::from_fn_with_state(guard, guard::identify));
    for route in public {
        router = router.route(route.path, route.handler);
    }
    router.layer(middleware::from_fn_with_state(office.clone(), metrics::count)).with_state(office)
}
