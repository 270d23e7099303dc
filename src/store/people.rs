//! The people who may use the office over HTTP. Of a token only the hash is kept.

use std::fmt;

use aws_lc_rs::digest::{SHA256, digest};
use rusqlite::{Connection, Row, params};
use serde::{Deserialize, Serialize};

use super::encoding::{from_json, to_json};
use super::{Store, StoreError, Trouble, has_table};

/// It is made with the first person.
const TABLE: &str = "CREATE TABLE IF NOT EXISTS people (
    name TEXT PRIMARY KEY, token_hash BLOB NOT NULL UNIQUE, person TEXT NOT NULL) STRICT";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PersonRole {
    Dispatcher,
    Viewer,
    Driver,
    Contractor,
}

impl PersonRole {
    pub const ALL: [Self; 4] = [Self::Dispatcher, Self::Viewer, Self::Driver, Self::Contractor];

    /// Whether the person speaks for one unit or contractor, and for nothing else.
    pub fn is_in_the_field(self) -> bool {
        matches!(self, Self::Driver | Self::Contractor)
    }
}

impl fmt::Display for PersonRole {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Dispatcher => "dispatcher",
            Self::Viewer => "viewer",
            Self::Driver => "driver",
            Self::Contractor => "contractor",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with name and role")]
pub struct Person {
    pub name: String,
    pub role: PersonRole,
    /// The id of a driver's unit, or of the contractor.
    #[serde(rename = "for")]
    pub speaks_for: Option<String>,
}

/// Tokens are random and long, so a quick hash without salt is enough.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TokenHash([u8; 32]);

impl TokenHash {
    pub fn of(token: &str) -> Self {
        let mut hash = [0; 32];
        hash.copy_from_slice(digest(&SHA256, token.as_bytes()).as_ref());
        Self(hash)
    }
}

#[derive(Clone)]
pub struct Account {
    pub person: Person,
    pub token_hash: TokenHash,
}

/// A token that cannot be guessed.
pub fn random_token() -> Result<String, getrandom::Error> {
    Ok(format!("{:016x}{:016x}", getrandom::u64()?, getrandom::u64()?))
}

impl Store {
    /// By name.
    pub fn accounts(&self) -> Result<Vec<Account>, StoreError> {
        self.named(all(&self.connection))
    }

    pub fn add_account(&mut self, account: &Account) -> Result<(), StoreError> {
        self.named(insert(&self.connection, account))
    }

    pub fn remove_account(&mut self, name: &str) -> Result<(), StoreError> {
        let removed = self.connection.execute("DELETE FROM people WHERE name = ?1", [name]);
        self.named(removed.map(drop).map_err(Trouble::from))
    }
}

fn all(connection: &Connection) -> Result<Vec<Account>, Trouble> {
    if !has_table(connection, "people")? {
        return Ok(Vec::new());
    }
    let mut select = connection.prepare("SELECT person, token_hash FROM people ORDER BY name")?;
    select.query_and_then([], read)?.collect()
}

fn read(row: &Row) -> Result<Account, Trouble> {
    let person = from_json("person", &row.get::<_, String>(0)?)?;
    Ok(Account { person, token_hash: TokenHash(row.get(1)?) })
}

fn insert(connection: &Connection, account: &Account) -> Result<(), Trouble> {
    connection.execute(TABLE, [])?;
    connection.execute(
        "INSERT INTO people (name, token_hash, person) VALUES (?1, ?2, ?3)",
        params![account.person.name, account.token_hash.0, to_json(&account.person)?],
    )?;
    Ok(())
}
