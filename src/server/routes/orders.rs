//! Orders for jobs and moves. A driver or a contractor sees only its own.

use std::convert::Infallible;

use axum::extract::Path;
use axum::response::IntoResponse;
use axum::response::sse::{Event, KeepAlive, Sse};
use tokio::sync::OwnedSemaphorePermit;
use tokio_stream::StreamExt;
use tokio_stream::wrappers::WatchStream;

use crate::protocol::feed::{FeedQuery, FeedResponse, FeedUpdate, Orders};
use crate::server::body::WholeBody;
use crate::server::client::{Client, Reply};
use crate::server::failure::Failure;
use crate::server::parse::{self, RawQuery, WantedOrders};
use crate::server::respond::order_array;

pub async fn list(client: Client, query: RawQuery) -> Reply {
    let wanted = parse::wanted_orders(query, client.caller.confined_to())?;
    Ok(match client.read(FeedQuery::Orders).await? {
        FeedResponse::Orders(orders) => FeedResponse::Orders(wanted.of(&orders)),
        other => other,
    })
}

pub async fn give(client: Client, body: WholeBody) -> Reply {
    client.write(FeedUpdate::GiveOrder(parse::json(body)?)).await
}

pub async fn take_back(client: Client, Path(event): Path<String>) -> Reply {
    client.write(FeedUpdate::TakeBackOrder(event)).await
}

/// The stream's route would otherwise hide a call with this id.
pub async fn take_back_stream(client: Client) -> Reply {
    take_back(client, Path("stream".to_owned())).await
}

/// Every event holds all current orders, so a client that reconnects has missed nothing. It ends when the token does.
pub async fn stream(client: Client, query: RawQuery) -> Result<impl IntoResponse, Failure> {
    let mut subscriber = Subscriber {
        wanted: parse::wanted_orders(query, client.caller.confined_to())?,
        last_sent: None,
        _permit: client.caller.open_stream()?,
    };
    let new_orders = WatchStream::new(client.office.orders.subscribe());
    // These bring no orders, and only wake the stream so that it checks its token.
    let new_accounts = WatchStream::new(client.office.accounts.clone()).map(|_| None);
    let while_valid = new_orders.merge(new_accounts).take_while(move |_| !client.is_revoked());
    let events = while_valid.filter_map(move |orders| subscriber.event_for(orders.as_deref()?));
    Ok(Sse::new(events.map(Ok::<_, Infallible>)).keep_alive(KeepAlive::default()))
}

/// One open stream of orders.
struct Subscriber {
    wanted: WantedOrders,
    last_sent: Option<Orders>,
    _permit: OwnedSemaphorePermit,
}

impl Subscriber {
    /// `None` if only others' orders have changed.
    fn event_for(&mut self, all_orders: &Orders) -> Option<Event> {
        let orders = self.wanted.of(all_orders);
        if self.last_sent.as_ref() == Some(&orders) {
            return None;
        }
        let event = Event::default().event("orders").data(order_array(&orders).to_string());
        self.last_sent = Some(orders);
        Some(event)
    }
}

pub async fn order_move(client: Client, body: WholeBody) -> Reply {
    client.write(FeedUpdate::OrderMove(parse::json(body)?)).await
}

pub async fn call_off_move(client: Client, Path(unit): Path<String>) -> Reply {
    client.write(FeedUpdate::CallOffMove(unit)).await
}
