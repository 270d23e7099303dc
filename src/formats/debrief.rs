//! A debrief as one HTML page.

use maud::{Markup, html};

use super::page;
use crate::training::{Debrief, Sketch};

pub fn debrief_page(debrief: &Debrief, trainee: &str) -> String {
    let body = html! {
        h1 { (debrief.title) }
        p { @if !trainee.is_empty() { (trainee) ": " } b { "score " (debrief.score) " of 100" } ". " (debrief.lesson) }
        table {
            tr { th {} @for name in Debrief::COLUMNS { th { (name) } } }
            @for (name, figures) in &debrief.rows { tr { th { (name) } @for cell in Debrief::cells(figures) { td { (cell) } } } }
        }
        @if debrief.unserved > 0 { p.late { "Calls that were never served, and count as hours late: " (debrief.unserved) "." } }
        @if let Some(hindsight) = &debrief.hindsight { p { (hindsight.in_words()) } }
        @if !debrief.call_remarks.is_empty() {
            h2 { "On the phone" }
            ul { @for remark in &debrief.call_remarks { li { (remark) } } }
        }
        @if !debrief.coverage_remarks.is_empty() {
            h2 { "Keeping the areas covered" }
            ul { @for remark in &debrief.coverage_remarks { li { (remark) } } }
        }
        h2 { "The costliest decisions" }
        p { @if debrief.decisions.is_empty() { "None cost anything worth a mention. " } "Each is judged only on what was known at that moment." }
        @for decision in &debrief.decisions {
            section {
                h3 { (decision.headline()) }
                p { (decision.why) }
                table { tr { @for caption in decision.captions() { th { (caption) } } } tr { @for (sketch, colour) in decision.sketches(1.5).iter().zip(["#c9281c", "#137a3e"]) { td { (svg(sketch, colour)) } } } }
            }
        }
    };
    page(&debrief.title, body).into_string()
}

fn svg(sketch: &Sketch, colour: &str) -> Markup {
    let scaled = |[x, y]: [f32; 2]| ((450.0 * x).round(), (300.0 * y).round());
    html! {
        svg viewBox="0 0 450 300" role="img" style="width:100%;background:#eef0ec;font-size:11px" {
            @for (points, stands_out) in &sketch.tours {
                @let points: Vec<String> = points.iter().map(|&point| scaled(point)).map(|(x, y)| format!("{x},{y}")).collect();
                polyline points=(points.join(" ")) fill="none" stroke=(if *stands_out { colour } else { "#aab" }) stroke-width=(if *stands_out { 2.5 } else { 1.0 }) {}
            }
            @for mark in &sketch.marks {
                @let (x, y) = scaled(mark.at);
                @if mark.is_event {
                    circle cx=(x) cy=(y) r=(if mark.is_subject { 8 } else { 4 }) fill="#fff" stroke="#14181f" stroke-width="1.5" {}
                    text x=(x + 10.0) y=(y + 12.0) { (mark.name) }
                } @else {
                    rect x=(x - 4.0) y=(y - 4.0) width="8" height="8" fill="#1262c4" {}
                    text x=(x + 7.0) y=(y - 4.0) fill="#1262c4" { (mark.name) }
                }
            }
        }
    }
}
