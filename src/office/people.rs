//! Adds people and revokes their tokens.

use std::sync::Arc;

use super::OfficeError;
use super::coordinator::Coordinator;
use crate::desk::{Author, State};
use crate::protocol::{Account, Invitation, Person, PersonRole, TokenHash, random_token};

const MAX_PEOPLE: usize = 10_000;
const MAX_NAME_CHARS: usize = 100;

#[derive(Debug, thiserror::Error)]
pub enum PeopleError {
    #[error("name: must have 1 to {MAX_NAME_CHARS} characters, no control characters, and no space at either end")]
    BadName,
    #[error("name: \"{0}\" stands for Tourdesk itself in the log")]
    ReservedName(String),
    #[error("There is already a person {0}. Revoke the old token to get a new one.")]
    NameInUse(String),
    #[error("There is no person {0}.")]
    Unknown(String),
    #[error("for: a {0} needs the id that it reports for")]
    NeedsId(PersonRole),
    #[error("for: a {0} reports for nobody, so leave it out")]
    TakesNoId(PersonRole),
    #[error("for: there is no {noun} {id}")]
    UnknownId { noun: &'static str, id: String },
    #[error("The office has its limit of {MAX_PEOPLE} people.")]
    Full,
}

impl Coordinator {
    pub fn add_person(&mut self, person: Person) -> Result<Invitation, OfficeError> {
        check_name(&person.name, &self.publisher.people)?;
        check_id(&person, self.shift.state())?;
        let token = random_token().map_err(|error| OfficeError::Internal(format!("No token can be made: {error}")))?;
        let account = Account { person: person.clone(), token_hash: TokenHash::of(&token) };
        self.keep_on_disk().map_err(OfficeError::NotSaved)?;
        self.shift.store.add_account(&account).map_err(OfficeError::NotSaved)?;
        tracing::info!(name = ?person.name, role = %person.role, "a person is added");
        self.announce_people()?;
        Ok(Invitation { person, token })
    }

    pub fn remove_person(&mut self, name: &str) -> Result<(), OfficeError> {
        if self.publisher.people.iter().all(|person| person.name != name) {
            return Err(PeopleError::Unknown(name.to_owned()).into());
        }
        self.keep_on_disk().map_err(OfficeError::NotSaved)?;
        self.shift.store.remove_account(name).map_err(OfficeError::NotSaved)?;
        tracing::info!(?name, "a token is revoked");
        self.announce_people()
    }

    /// Tells the server and the console who the open shift's people are. If they cannot be read, there are none.
    pub fn announce_people(&mut self) -> Result<(), OfficeError> {
        let stored = self.shift.store.accounts();
        let accounts = stored.as_deref().unwrap_or_default();
        self.publisher.people = accounts.iter().map(|account| account.person.clone()).collect();
        self.publisher.accounts.send_replace(Arc::from(accounts));
        self.publisher.refresh_soon();
        stored?;
        Ok(())
    }
}

fn check_name(name: &str, known: &[Person]) -> Result<(), PeopleError> {
    let has_fitting_length = (1..=MAX_NAME_CHARS).contains(&name.chars().count());
    if !has_fitting_length || name.trim() != name || name.contains(char::is_control) {
        return Err(PeopleError::BadName);
    }
    let machines = [Author::Feed, Author::AutoAccept, Author::Simulator, Author::Desk];
    if machines.iter().any(|machine| machine.to_string() == name) {
        return Err(PeopleError::ReservedName(name.to_owned()));
    }
    if known.iter().any(|person| person.name == name) {
        return Err(PeopleError::NameInUse(name.to_owned()));
    }
    if known.len() >= MAX_PEOPLE {
        return Err(PeopleError::Full);
    }
    Ok(())
}

fn check_id(person: &Person, state: &State) -> Result<(), PeopleError> {
    let unknown = |noun, id: &String| Err(PeopleError::UnknownId { noun, id: id.clone() });
    match (person.role, &person.speaks_for) {
        (role, None) if role.is_in_the_field() => Err(PeopleError::NeedsId(role)),
        (role, Some(_)) if !role.is_in_the_field() => Err(PeopleError::TakesNoId(role)),
        (PersonRole::Driver, Some(id)) if state.unit(id).is_err() => unknown("unit", id),
        (PersonRole::Contractor, Some(id)) if !state.is_contractor(id) => unknown("contractor", id),
        _ => Ok(()),
    }
}
