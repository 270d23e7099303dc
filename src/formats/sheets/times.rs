//! The times of a call and of a shift, from cells that may lack a date or be empty.

use jiff::civil::Date;

use super::cells::{Cells, RowResult};
use super::columns::Field;
use super::dates::{Clock, DateOrder, Showing, Written};
use super::days::{self, Calendar, Placed};
use super::error::{CellError, RowError};
use super::names::Header;
use super::notes::Assumption;
use super::table::Table;
use crate::model::{Instant, Seconds};

pub const SHIFT_HOURS: i64 = 8;
/// A call without a time of its own may have been due so long before `now`.
const MAX_OVERDUE: Seconds = 6 * 3600;

/// A cell's time, and its day if the row has one for it.
#[derive(Clone, Copy)]
struct Time {
    field: Field,
    clock: Clock,
    day: Option<Date>,
}

pub struct CallTimes {
    pub release: Instant,
    pub deadline: Option<Instant>,
}

pub struct ShiftTimes {
    pub start: Instant,
    pub end: Instant,
    pub available_from: Option<Instant>,
    pub break_earliest: Option<Instant>,
    pub break_latest: Option<Instant>,
}

/// When a contractor can be called.
pub struct Hours {
    pub from: Option<Instant>,
    pub until: Option<Instant>,
}

/// Reads the times of one table.
pub struct TimeReader {
    calendar: Calendar,
    order: Option<DateOrder>,
    now: Option<Instant>,
    /// Its calls are those of one whole day, so none is moved across midnight.
    is_whole_day: bool,
}

impl TimeReader {
    pub fn new(table: &Table, calendar: Calendar, order: Option<DateOrder>, now: Option<Instant>) -> Self {
        let written = table.rows.iter().filter_map(|row| Written::parse(table.cell(row, Field::Release)?).ok());
        let clocks = written.filter(|time| !time.has_date()).filter_map(|time| time.clock().ok());
        let is_whole_day = days::fill_a_day(clocks.map(|clock| clock.seconds).collect());
        Self { calendar, order, now, is_whole_day }
    }

    pub fn call(&self, cells: Cells, assumed: &mut Vec<Assumption>) -> RowResult<CallTimes> {
        let Some(called) = self.time(cells, Field::Release, Some(Field::Date))? else {
            let now = self.now.ok_or_else(|| cells.error(Field::Release, RowError::NoCallTime))?;
            assumed.push(Assumption::CallIsNow);
            let earliest = self.placed(now.plus(-MAX_OVERDUE));
            return Ok(CallTimes { release: now, deadline: self.deadline(cells, earliest, assumed)? });
        };
        let release = self.place(cells, called, assumed, |clock| {
            let now = self.now.ok_or(CellError::NoDateNorNow)?;
            if self.is_whole_day { self.calendar.today(clock, now) } else { self.calendar.call(clock, now) }
        })?;
        Ok(CallTimes { release: release.instant, deadline: self.deadline(cells, release, assumed)? })
    }

    /// It needs a date. For counting calls, either reading of an hour at a clock change will do.
    pub fn past_call(&self, cells: Cells) -> RowResult<Instant> {
        let called = cells.required(Field::Release, self.time(cells, Field::Release, Some(Field::Date))?)?;
        let day = called.day.ok_or(CellError::NoDate);
        match day.and_then(|day| called.clock.showing(day, &self.calendar.zone)) {
            Ok(Showing::Once(instant) | Showing::Twice(instant, _) | Showing::Never(instant)) => Ok(instant),
            Err(cause) => Err(cells.cell_error(Field::Release, cause)),
        }
    }

    fn deadline(&self, cells: Cells, earliest: Placed, assumed: &mut Vec<Assumption>) -> RowResult<Option<Instant>> {
        let Some(due) = self.time(cells, Field::Deadline, Some(Field::EndDate))? else { return Ok(None) };
        let next = |clock| self.calendar.first_from(clock, earliest.day, earliest.instant);
        Ok(Some(self.place(cells, due, assumed, next)?.instant))
    }

    pub fn shift(&self, cells: Cells, assumed: &mut Vec<Assumption>) -> RowResult<ShiftTimes> {
        let ends = self.time(cells, Field::ShiftEnd, Some(Field::EndDate))?;
        // A shift from 06:00 to 06:00 lasts a day.
        let end_after = |clock, start: Placed| self.calendar.first_from(clock, start.day, start.instant.plus(1));
        let usual_end = |start: Placed| start.instant.plus(3600 * SHIFT_HOURS);
        let end_of = |start: Placed| match ends.map(|ends| end_after(ends.clock, start)) {
            Some(Ok(end)) => end.instant,
            _ => usual_end(start),
        };

        let start = match self.time(cells, Field::ShiftStart, Some(Field::Date))? {
            Some(starts) => self.place(cells, starts, assumed, |clock| {
                self.calendar.shift_start(clock, self.now.ok_or(CellError::NoDateNorNow)?, end_of)
            })?,
            None => {
                assumed.push(Assumption::ShiftStartsNow);
                self.placed(cells.required(Field::ShiftStart, self.now)?)
            }
        };
        let end = match ends {
            Some(ends) => self.place(cells, ends, assumed, |clock| end_after(clock, start))?.instant,
            None => {
                assumed.push(Assumption::ShiftLength);
                usual_end(start)
            }
        };
        let mut within_shift = |field| -> RowResult<Option<Instant>> {
            let Some(time) = self.time(cells, field, None)? else { return Ok(None) };
            let around = |clock| self.calendar.around_shift(clock, start, end);
            Ok(Some(self.place(cells, time, assumed, around)?.instant))
        };
        Ok(ShiftTimes {
            start: start.instant,
            end,
            available_from: within_shift(Field::AvailableFrom)?,
            break_earliest: within_shift(Field::BreakEarliest)?,
            break_latest: within_shift(Field::BreakLatest)?,
        })
    }

    /// Clock times are put on their days as a shift's are.
    pub fn hours(&self, cells: Cells, assumed: &mut Vec<Assumption>) -> RowResult<Hours> {
        let now = || self.now.ok_or(CellError::NoDateNorNow);
        let closes = self.time(cells, Field::AvailableUntil, None)?;
        let close_after = |clock, from: Placed| self.calendar.first_from(clock, from.day, from.instant.plus(1));
        let end_of = |from: Placed| match closes.map(|closes| close_after(closes.clock, from)) {
            Some(Ok(until)) => until.instant,
            _ => from.instant.plus(3600 * SHIFT_HOURS),
        };
        let mut from = None;
        if let Some(opens) = self.time(cells, Field::AvailableFrom, None)? {
            from = Some(self.place(cells, opens, assumed, |clock| self.calendar.shift_start(clock, now()?, end_of))?);
        }
        let mut until = None;
        if let Some(closes) = closes {
            let guess = |clock| match from {
                Some(from) => close_after(clock, from),
                None => close_after(clock, self.placed(now()?)),
            };
            until = Some(self.place(cells, closes, assumed, guess)?.instant);
        }
        Ok(Hours { from: from.map(|from| from.instant), until })
    }

    fn placed(&self, instant: Instant) -> Placed {
        Placed { instant, day: instant.date_in(&self.calendar.zone), is_at_clock_change: false }
    }

    /// `date_field` may hold the day, if the cell itself has none.
    fn time(&self, cells: Cells, field: Field, date_field: Option<Field>) -> RowResult<Option<Time>> {
        let Some(mut clock) = cells.parse(field, |text| Written::parse(text)?.clock())? else { return Ok(None) };
        if Header::new(cells.table.header(field)).is_utc {
            clock = clock.or_utc();
        }
        let day_in = |field| cells.parse(field, |text| Written::parse(text)?.date(self.order)).map(Option::flatten);
        let day = match (day_in(field)?, date_field) {
            (None, Some(date_field)) => day_in(date_field)?,
            (day, _) => day,
        };
        Ok(Some(Time { field, clock, day }))
    }

    /// Puts a time on its day. If it has none, `guess` picks one, and that is noted.
    fn place(
        &self,
        cells: Cells,
        time: Time,
        assumed: &mut Vec<Assumption>,
        guess: impl Fn(Clock) -> Result<Placed, CellError>,
    ) -> RowResult<Placed> {
        let Time { field, clock, day } = time;
        if let Some(day) = day {
            let instant = clock.on(day, &self.calendar.zone).map_err(|cause| cells.cell_error(field, cause))?;
            return Ok(Placed { instant, day, is_at_clock_change: false });
        }
        let placed = guess(clock).map_err(|cause| cells.cell_error(field, cause))?;
        assumed.push(Assumption::Day(field, placed.instant.date_in(&self.calendar.zone)));
        if placed.is_at_clock_change {
            assumed.push(Assumption::ClockChange(field, placed.instant));
        }
        Ok(placed)
    }
}
