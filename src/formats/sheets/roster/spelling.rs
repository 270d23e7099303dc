//! Days and hours as rosters write them, in English or German.

use jiff::civil::Time;

use crate::formats::sheets::dates::Written;
use crate::kinds::scenario::Day;

const DAY_NAMES: [[&str; 2]; 7] = [
    ["monday", "montag"],
    ["tuesday", "dienstag"],
    ["wednesday", "mittwoch"],
    ["thursday", "donnerstag"],
    ["friday", "freitag"],
    ["saturday", "samstag"],
    ["sunday", "sonntag"],
];
const EVERY_DAY: [&str; 4] = ["daily", "every day", "all", "täglich"];
const DAY_OFF: [&str; 6] = ["", "-", "off", "free", "frei", "rest"];
const MOST_DUTIES_IN_A_CELL: usize = 8;

/// By its first two letters or more, in lower case.
pub fn day_named(word: &str) -> Option<Day> {
    let fits = |names: &[&str; 2]| word.len() >= 2 && names.iter().any(|name| name.starts_with(word));
    DAY_NAMES.iter().position(fits).map(|position| Day::ALL[position])
}

/// In lower case, with a plain hyphen for whatever joins the ends of a range.
fn plain(text: &str) -> String {
    let text = text.to_lowercase().replace(['–', '—'], "-").replace(" to ", "-").replace(" bis ", "-");
    text.split('-').map(str::trim).collect::<Vec<_>>().join("-")
}

/// A range may run over the weekend, as Fri-Mon does.
pub fn read_days(text: &str) -> Option<Vec<Day>> {
    let text = plain(text).replace('.', "");
    if EVERY_DAY.contains(&text.as_str()) {
        return Some(Day::ALL.to_vec());
    }
    let mut days = Vec::new();
    for range in text.split([',', ';', '/', '+', '&', ' ']).filter(|part| !part.is_empty()) {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        let (first, last) = (day_named(first)?, day_named(last)?);
        let from_the_first = Day::ALL.into_iter().cycle().skip_while(|&day| day != first);
        days.extend(from_the_first.take_while(|&day| day != last));
        days.push(last);
    }
    (!days.is_empty()).then(|| Day::ALL.into_iter().filter(|day| days.contains(day)).collect())
}

/// A whole number is an hour.
pub fn read_time(text: &str) -> Option<Time> {
    let text = text.trim().trim_end_matches("Uhr").trim_end_matches("uhr").trim();
    let seconds = match text.parse::<u8>() {
        Ok(hour) => 3600 * i64::from(hour),
        Err(_) => {
            Written::parse(text)
                .ok()
                .filter(|written| written.needs_zone() && !written.has_date())?
                .clock()
                .ok()?
                .seconds
        }
    };
    (seconds <= 86_400).then(|| Time::midnight().wrapping_add(jiff::SignedDuration::from_secs(seconds)))
}

/// Those of one day: none, one, or a split one.
pub fn read_duties(text: &str) -> Option<Vec<[Time; 2]>> {
    let text = plain(text);
    if DAY_OFF.contains(&text.as_str()) {
        return Some(Vec::new());
    }
    let mut duties = Vec::new();
    for range in text.splitn(MOST_DUTIES_IN_A_CELL, [',', ';', '/', '+', '&', '\n']) {
        let (from, until) = range.split_once('-')?;
        duties.push([read_time(from)?, read_time(until)?]);
    }
    Some(duties)
}
