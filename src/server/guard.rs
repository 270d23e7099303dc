//! What a request must pass: a token, that person's limit on the rate, and the route's roles.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use axum::Extension;
use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;
use tokio::sync::watch;

use super::caller::{Access, Caller};
use super::credentials::offered_tokens;
use super::failure::Failure;
use crate::protocol::{Accounts, TokenHash};

/// Tokens are looked up by their hashes, so the time that this takes gives none away.
pub struct Guard {
    own_hash: TokenHash,
    owner: Arc<Caller>,
    people: Mutex<People>,
}

struct People {
    accounts: watch::Receiver<Accounts>,
    callers: HashMap<TokenHash, Arc<Caller>>,
}

impl People {
    /// Whoever stays keeps what is left of their allowance.
    fn catch_up(&mut self) {
        let accounts = self.accounts.borrow_and_update();
        if !accounts.has_changed() {
            return;
        }
        let mut before = std::mem::take(&mut self.callers);
        for account in accounts.iter() {
            let known = before.remove(&account.token_hash);
            let caller = known.unwrap_or_else(|| Arc::new(Caller::new(Some(account.clone()))));
            self.callers.insert(account.token_hash, caller);
        }
    }
}

impl Guard {
    pub fn new(own_token: &str, mut accounts: watch::Receiver<Accounts>) -> Arc<Self> {
        accounts.mark_changed();
        Arc::new(Self {
            own_hash: TokenHash::of(own_token),
            owner: Arc::new(Caller::new(None)),
            people: Mutex::new(People { accounts, callers: HashMap::new() }),
        })
    }

    fn caller_with(&self, token: &str) -> Option<Arc<Caller>> {
        let hash = TokenHash::of(token);
        if hash == self.own_hash {
            return Some(self.owner.clone());
        }
        let mut people = self.people.lock().unwrap_or_else(PoisonError::into_inner);
        people.catch_up();
        people.callers.get(&hash).cloned()
    }
}

/// Strangers use up nobody's allowance.
pub async fn identify(State(guard): State<Arc<Guard>>, mut request: Request, next: Next) -> Result<Response, Failure> {
    let caller = offered_tokens(&request).iter().find_map(|token| guard.caller_with(token)).ok_or(Failure::NoToken)?;
    if !caller.allowance.take(Instant::now()) {
        return Err(Failure::TooMany(caller.allowance.rate.per_second));
    }
    request.extensions_mut().insert(caller);
    Ok(next.run(request).await)
}

pub async fn check_role(
    State(access): State<Access>,
    Extension(caller): Extension<Arc<Caller>>,
    request: Request,
    next: Next,
) -> Result<Response, Failure> {
    caller.check(access)?;
    Ok(next.run(request).await)
}
