//! What the user can say about how tables are read.

use jiff::tz::TimeZone;

use super::dates::{DateOrder, Written};
use super::error::{CellError, ImportError};
use super::skills::SkillSeparator;
use crate::model::Instant;

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct ImportOptions {
    /// By default, the earliest call.
    pub now: Option<Instant>,
    /// For times without an offset. By default that of `now`, or else the system's.
    pub time_zone: Option<String>,
    /// By default, as the tables show.
    pub date_order: Option<DateOrder>,
    /// By default, as the tables show.
    pub skill_separator: Option<SkillSeparator>,
    /// Priority 1 is the most urgent.
    pub priority_is_rank: bool,
    pub skips_bad_rows: bool,
    pub reads_hidden_rows: bool,
}

impl ImportOptions {
    pub(super) fn zone(&self) -> Result<TimeZone, ImportError> {
        match (&self.time_zone, self.now) {
            (Some(name), _) => TimeZone::get(name).map_err(|_| ImportError::UnknownZone(name.clone())),
            (None, Some(now)) => Ok(now.fixed_zone()),
            (None, None) => Ok(TimeZone::system()),
        }
    }

    /// Sets `now`, from a date and time as a cell might hold it.
    pub fn set_now(&mut self, text: &str) -> Result<(), ImportError> {
        if let (Ok(instant), None) = (text.parse(), &self.time_zone) {
            self.now = Some(instant);
            return Ok(());
        }
        let zone = self.zone()?;
        let read = || {
            let written = Written::parse(text)?;
            let day = written.date(self.date_order)?.ok_or(CellError::NoDate)?;
            written.clock()?.on(day, &zone)
        };
        self.now = Some(read().map_err(|cause| ImportError::Now { text: text.to_owned(), cause })?);
        Ok(())
    }
}
