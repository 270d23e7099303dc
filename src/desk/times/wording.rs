//! The review in words, which the console and the command line share.

use super::week::days_in_words;
use super::{Comparison, Correction, Finding, LeftOut, TimesReview};

impl Comparison {
    pub const HEADINGS: [&str; 5] = ["What", "How many", "Planned", "Real", "Finding"];

    pub fn cells(&self) -> [String; 5] {
        let minutes = |minutes: f64| if self.count == 0 { "–".to_owned() } else { format!("{minutes:.1} min") };
        let percent = 100.0 * (self.ratio - 1.0).abs();
        let difference = format!("{percent:.0}% {}", if self.ratio > 1.0 { "longer" } else { "shorter" });
        let finding = match self.finding {
            Finding::TooFew => "too few to tell".to_owned(),
            Finding::AsPlanned => "as planned".to_owned(),
            Finding::WithinNoise => format!("{difference}, which may be chance"),
            Finding::Differs => difference,
            Finding::NoSetting => format!("{difference}; to correct it, give them a kind"),
        };
        [self.subject.clone(), self.count.to_string(), minutes(self.planned_min), minutes(self.real_min), finding]
    }
}

impl LeftOut {
    /// `None` if nothing was left out.
    pub fn in_words(&self) -> Option<String> {
        let causes = [
            (self.contractors, "done by contractors"),
            (self.undone, "with a step that was undone"),
            (self.reported_together, "with two steps reported at once"),
            (self.short_drives, "with a drive of under two minutes"),
            (self.dated_rush_hours, "driven in a rush hour of that date alone"),
            (self.implausible, "far off the others, as when a status is forgotten"),
        ];
        let counted = causes.iter().filter(|(count, _)| *count > 0);
        let parts: Vec<String> = counted.map(|(count, cause)| format!("{count} {cause}")).collect();
        (!parts.is_empty()).then(|| format!("Left out: {}.", parts.join("; ")))
    }
}

impl TimesReview {
    pub fn comparisons(&self) -> impl Iterator<Item = &Comparison> {
        self.driving.iter().chain(&self.service)
    }

    /// A sentence for each change that is offered, or one that says that there is none.
    pub fn offer_in_words(&self) -> Vec<String> {
        match (&self.offer, &self.current) {
            (Some(offer), Some(current)) => offer.in_words(current),
            _ => vec!["There is nothing to correct so far.".to_owned()],
        }
    }
}

impl Correction {
    fn in_words(&self, current: &Self) -> Vec<String> {
        let mut lines = Vec::new();
        if let (Some(new), Some(old)) = (self.drive_factor, current.drive_factor) {
            lines.push(format!("Plan every drive at {new:.2} times the map's time, instead of {old:.2}."));
        }
        if self.traffic_profile.as_ref().is_some_and(Vec::is_empty) {
            lines.push("Plan without weekly rush hours.".to_owned());
        }
        for rush in self.traffic_profile.iter().flatten() {
            let days = days_in_words(&rush.days);
            let from = rush.from.strftime("%H:%M");
            let until = rush.until.strftime("%H:%M");
            lines.push(format!("On {days} {from}–{until}, plan {:.2} times as long as at other hours.", rush.factor));
        }
        for ((name, new), old) in self.service_min.iter().zip(current.service_min.values()) {
            lines.push(format!("{name}: plan {} min on scene for new calls, instead of {}.", new.0, old.0));
        }
        lines
    }
}
