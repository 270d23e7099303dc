//! `tourdesk times`.

use std::path::PathBuf;

use super::output::{check_target, deliver, markdown_row, tell, warn};
use super::{Failure, own_folder};
use crate::desk::{Comparison, TimesReview};
use crate::formats::to_json;
use crate::office::times_of_file;

#[derive(clap::Args)]
pub struct Arguments {
    /// A saved shift that is not open in a console
    shift: PathBuf,
    /// Write here, not to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    check_target(arguments.out.as_deref(), &arguments.shift)?;
    let reviewed = times_of_file(&arguments.shift, own_folder().as_deref());
    let (review, warning) = reviewed.map_err(|error| Failure::Usage(error.to_string()))?;
    warn(warning.as_slice());
    deliver(to_json(&review), arguments.out.as_deref())?;
    tell(in_words(&review));
    Ok(())
}

fn in_words(review: &TimesReview) -> String {
    let mut table = markdown_row(Comparison::HEADINGS.map(str::to_owned));
    table += &markdown_row(Comparison::HEADINGS.map(|_| "---".to_owned()));
    for comparison in review.comparisons() {
        table += &markdown_row(comparison.cells());
    }
    let mut paragraphs = vec![table];
    paragraphs.extend(review.left_out.in_words());
    paragraphs.extend(review.offer_in_words());
    paragraphs.join("\n")
}
