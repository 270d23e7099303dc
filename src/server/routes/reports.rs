//! How a period went.

use crate::formats::TableFormat;
use crate::protocol::Period;
use crate::protocol::feed::FeedQuery;
use crate::server::client::{Client, Reply};
use crate::server::parse::{self, RawQuery};

pub async fn figures(client: Client, query: RawQuery) -> Reply {
    ask(client, query, None).await
}

pub async fn calls_as_csv(client: Client, query: RawQuery) -> Reply {
    ask(client, query, Some(TableFormat::Csv)).await
}

pub async fn calls_as_xlsx(client: Client, query: RawQuery) -> Reply {
    ask(client, query, Some(TableFormat::Xlsx)).await
}

async fn ask(client: Client, query: RawQuery, format: Option<TableFormat>) -> Reply {
    let filter = parse::call_filter(&parse::parameters(query)?)?;
    client.read(FeedQuery::Report(Period { from: filter.from, until: filter.until }, format)).await
}
