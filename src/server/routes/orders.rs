//! Orders for jobs and moves. A driver or a contractor sees only its own.

use std::convert::Infallible;

use axum::extract::Path;
use axum::response::IntoResponse;
use axum::response::sse::{Event, KeepAlive, Sse};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::WatchStream;

use crate::protocol::feed::{FeedQuery, FeedResponse, FeedUpdate};
use crate::server::body::WholeBody;
use crate::server::client::{Client, Reply};
use crate::server::failure::Failure;
use crate::server::parse::{self, RawQuery};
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
    let Client { office, caller, .. } = client;
    let wanted = parse::wanted_orders(query, caller.confined_to())?;
    let permit = caller.open_stream()?;
    let accounts = office.accounts.clone();
    let new_orders = WatchStream::new(office.orders.subscribe());
    let new_accounts = WatchStream::new(accounts.clone()).map(|_| None);
    let while_valid = new_orders.merge(new_accounts).take_while(move |_| {
        let _counts_as_open = &permit;
        !caller.is_revoked(&accounts.borrow())
    });
    let mut last_sent = None;
    let events = while_valid.filter_map(move |orders| {
        let orders = wanted.of(orders.as_ref()?);
        if last_sent.as_ref() == Some(&orders) {
            return None;
        }
        let event = Event::default().event("orders").data(order_array(&orders).to_string());
        last_sent = Some(orders);
        Some(Ok::<_, Infallible>(event))
    });
    Ok(Sse::new(events).keep_alive(KeepAlive::default()))
}

pub async fn order_move(client: Client, body: WholeBody) -> Reply {
    client.write(FeedUpdate::OrderMove(parse::json(body)?)).await
}

pub async fn call_off_move(client: Client, Path(unit): Path<String>) -> Reply {
    client.write(FeedUpdate::CallOffMove(unit)).await
}
