//! Calls, and what the optimizer makes of them.

use axum::extract::Path;

use crate::protocol::feed::{FeedQuery, FeedResponse, FeedUpdate, Rejection};
use crate::server::body::WholeBody;
use crate::server::client::{Client, Reply};
use crate::server::parse::{self, RawQuery};

pub async fn list_calls(client: Client, query: RawQuery) -> Reply {
    let filter = parse::call_filter(&parse::parameters(query)?)?;
    client.read(FeedQuery::Calls(filter)).await
}

pub async fn add_call(client: Client, body: WholeBody) -> Reply {
    client.write(FeedUpdate::AddCall(parse::json(body)?)).await
}

/// A driver is not even told whether another's call exists.
pub async fn show_call(client: Client, Path(id): Path<String>) -> Reply {
    let response = client.read(FeedQuery::Call(id)).await?;
    match &response {
        FeedResponse::Call(call) => client.caller.check_owns(call.to.as_deref())?,
        FeedResponse::Rejected(Rejection::Unavailable(_)) => {}
        _ => client.caller.check_owns(None)?,
    }
    Ok(response)
}

pub async fn change_call(client: Client, Path(id): Path<String>, body: WholeBody) -> Reply {
    client.write(FeedUpdate::ChangeCall { id, fields: parse::json(body)? }).await
}

pub async fn cancel_call(client: Client, Path(id): Path<String>) -> Reply {
    client.write(FeedUpdate::CancelCall(id)).await
}

pub async fn list_suggestions(client: Client) -> Reply {
    client.read(FeedQuery::Suggestions).await
}

pub async fn show_forecast(client: Client) -> Reply {
    client.read(FeedQuery::Forecast).await
}

pub async fn show_plan(client: Client) -> Reply {
    client.read(FeedQuery::Plan).await
}

pub async fn review_times(client: Client) -> Reply {
    client.read(FeedQuery::Times).await
}

pub async fn correct_times(client: Client, body: WholeBody) -> Reply {
    client.write(FeedUpdate::CorrectTimes(parse::json(body)?)).await
}
