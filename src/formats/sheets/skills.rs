//! Lists of skills. A space may part two skills (`battery tow`) or be inside one (`Heavy Tow`), so all the tables are
//! looked at together, and read in one way.

use std::collections::BTreeSet;

use super::columns::{Content, Field};
use super::table::Table;

const LIST_MARKS: [char; 7] = [',', ';', '|', '/', '+', '&', '\n'];
const LIST_WORDS: [&str; 2] = [" and ", " und "];
/// So many different entries are compared with each other.
const MAX_COMPARED: usize = 500;
/// Exported tours start with these columns, and have commas between their skills.
const TOUR_HEADERS: [&str; 3] = ["by", "stop", "event"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
pub enum SkillSeparator {
    /// "Heavy Tow" is one skill
    Comma,
    /// "battery tow" is two skills; commas separate too
    Space,
}

impl SkillSeparator {
    /// In lower case, so that they match from one table to another.
    pub fn split(self, cell: &str) -> Vec<String> {
        let entries = entries(cell);
        match self {
            Self::Comma => entries,
            Self::Space => entries.iter().flat_map(|entry| entry.split(' ')).map(str::to_owned).collect(),
        }
    }
}

/// What stands between the commas and their like, with single spaces.
fn entries(cell: &str) -> Vec<String> {
    let mut text = cell.to_lowercase();
    for word in LIST_WORDS {
        text = text.replace(word, ",");
    }
    let tidy = |entry: &str| entry.split_whitespace().collect::<Vec<_>>().join(" ");
    text.split(LIST_MARKS).map(tidy).filter(|entry| !entry.is_empty()).collect()
}

/// What the tables show of how their skills are written.
#[derive(Default)]
pub struct SkillSpelling {
    entries: BTreeSet<String>,
    /// An entry of several words stands in a list, so it is one skill.
    has_listed_phrase: bool,
    has_capitalised_phrase: bool,
    are_needed: bool,
    are_offered: bool,
}

impl SkillSpelling {
    pub fn of(tables: &[&Table]) -> Self {
        let mut spelling = Self::default();
        for table in tables {
            let is_export = table.headers.iter().take(TOUR_HEADERS.len()).eq(TOUR_HEADERS);
            for cell in table.rows.iter().filter_map(|row| table.cell(row, Field::Skills)) {
                let entries = entries(cell);
                if entries.iter().any(|entry| entry.contains(' ')) {
                    spelling.has_listed_phrase |= is_export || entries.len() > 1;
                    spelling.has_capitalised_phrase |= cell.starts_with(char::is_uppercase);
                }
                spelling.are_needed |= table.content == Content::Events;
                spelling.are_offered |= table.content != Content::Events;
                spelling.entries.extend(entries);
            }
        }
        spelling
    }

    pub fn likely_separator(&self) -> SkillSeparator {
        if self.has_listed_phrase {
            return SkillSeparator::Comma;
        }
        if self.has_entry_within_another() {
            return SkillSeparator::Space;
        }
        // No unit would serve a call more if the words were parted, so whole phrases are the safer reading.
        let is_compared = self.are_needed && self.are_offered;
        if is_compared || self.has_capitalised_phrase { SkillSeparator::Comma } else { SkillSeparator::Space }
    }

    /// Such as `battery` beside `battery tow`.
    fn has_entry_within_another(&self) -> bool {
        let word_sets: Vec<BTreeSet<&str>> =
            self.entries.iter().take(MAX_COMPARED).map(|entry| entry.split(' ').collect()).collect();
        for (position, one) in word_sets.iter().enumerate() {
            if word_sets[..position].iter().any(|other| one.is_subset(other) || other.is_subset(one)) {
                return true;
            }
        }
        false
    }

    /// `None` if the separator makes no difference.
    pub fn note(&self, separator: SkillSeparator) -> Option<String> {
        let phrase = self.entries.iter().find(|entry| entry.contains(' '))?;
        Some(match separator {
            SkillSeparator::Comma => format!(
                "skills of several words stay whole, so \"{phrase}\" is one skill; --skill-separator space parts them"
            ),
            SkillSeparator::Space => format!(
                "spaces separate skills, so \"{phrase}\" is {} skills; --skill-separator comma keeps it whole",
                phrase.split(' ').count()
            ),
        })
    }
}
