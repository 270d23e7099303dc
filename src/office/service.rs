//! Answers the server's requests about the office itself.

use std::time::{Duration, Instant as WallTime};

use super::OfficeError;
use super::coordinator::Coordinator;
use super::people::PeopleError;
use crate::protocol::ServiceRequest;
use crate::protocol::feed::{Acknowledgement, FeedResponse, Rejection};
use crate::store::{Store, StoreError};

/// Anybody may ask for the office's health, and that must not keep the disk busy.
const HEALTH_HOLDS_FOR: Duration = Duration::from_secs(1);

/// Whether the last write, or the last trial of one, succeeded.
pub struct Health {
    at: WallTime,
    outcome: Result<(), StoreError>,
}

impl Health {
    pub fn now(outcome: Result<(), StoreError>) -> Self {
        Self { at: WallTime::now(), outcome }
    }
}

impl Coordinator {
    pub fn answer_service(&mut self, request: ServiceRequest) -> FeedResponse {
        self.service_response(request).unwrap_or_else(|error| FeedResponse::Rejected(rejection(&error)))
    }

    fn service_response(&mut self, request: ServiceRequest) -> Result<FeedResponse, OfficeError> {
        let stored = FeedResponse::Acknowledged(Acknowledgement::Stored);
        match request {
            ServiceRequest::Health => self.check_health().map(|()| FeedResponse::Healthy),
            ServiceRequest::Backup => {
                self.keep_plan();
                Ok(FeedResponse::Backup(self.shift.store.copy_into(self.preferences.folder())?))
            }
            ServiceRequest::People => Ok(FeedResponse::People(self.publisher.people.to_vec())),
            ServiceRequest::AddPerson(person) => self.add_person(person).map(FeedResponse::Invited),
            ServiceRequest::RemovePerson(name) => self.remove_person(&name).map(|()| stored),
            ServiceRequest::Notifications => self.next_notifications().map(FeedResponse::Notifications),
            ServiceRequest::Notified(bookmark) => self.mark_as_notified(bookmark).map(|()| stored),
        }
    }

    fn check_health(&mut self) -> Result<(), OfficeError> {
        if !self.shift.state().is_real() {
            return Err(OfficeError::NotLive);
        }
        let recent = self.workspace.health.take().filter(|health| health.at.elapsed() < HEALTH_HOLDS_FOR);
        let health = recent.unwrap_or_else(|| Health::now(self.try_storing()));
        Ok(self.workspace.health.insert(health).outcome.clone()?)
    }

    fn try_storing(&self) -> Result<(), StoreError> {
        match self.shift.store.path() {
            Some(_) => self.shift.store.check_has_room(),
            None => Store::check_can_be_saved_as(&self.shift.autosave_path(self.preferences.folder())),
        }
    }
}

fn rejection(error: &OfficeError) -> Rejection {
    let cause = error.to_string();
    match error {
        OfficeError::People(PeopleError::Unknown(_)) => Rejection::Unknown(cause),
        OfficeError::People(PeopleError::NameInUse(_) | PeopleError::Full) => Rejection::Conflict(cause),
        OfficeError::People(_) => Rejection::Invalid(cause),
        _ => Rejection::Unavailable(cause),
    }
}
