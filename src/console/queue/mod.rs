//! The suggestion queue: which rows it has, and what the keys do with them.

mod row;

use egui::{Align, Layout, Rect, ScrollArea, Ui, vec2};
use rustc_hash::FxHashSet;

use self::row::Row;
use super::action::Action;
use super::focus::{Scene, Selection};
use super::lists::neighbour;
use super::{moves, zone};
use crate::protocol::Gesture;

#[derive(Default)]
pub struct Queue {
    /// As last shown. While the pointer is over them they stay as they are.
    rows: Vec<Row>,
    must_refresh: bool,
    /// Whether the dispatcher's last decision was made with a button of a row.
    was_clicked: bool,
    /// What was last decided by key, and its row. It stays selected, and the arrow keys go on from where it was.
    decided: Option<(Selection, usize)>,
    seen_selections: u64,
}

/// Calls come first.
fn fresh_rows(scene: &Scene) -> Vec<Row> {
    let calls = scene.outlook.suggestions.iter().cloned().map(Row::Call);
    let mut rows: Vec<Row> = calls.chain(moves::suggested(scene).cloned().map(Row::Move)).collect();
    if scene.focus.zone.is_some() {
        rows.retain(|row| row.subject(scene).is_none_or(|thing| zone::includes(scene, thing)));
    }
    rows
}

impl Queue {
    /// The dispatcher has acted, and expects the rows to follow.
    pub fn thaw(&mut self) {
        self.must_refresh = true;
    }

    /// Accepts every row as one step. A move that no longer holds is left out, so that it blocks no call.
    pub fn accept_all(&self, scene: &mut Scene) {
        let mut calls = Vec::new();
        let mut gestures = Vec::new();
        for row in &self.rows {
            match row {
                Row::Call(call) => calls.push(call.acceptance.clone()),
                Row::Move(shown) if moves::suggested(scene).any(|fresh| fresh.unit == shown.unit) => {
                    gestures.push(shown.acceptance());
                }
                Row::Move(_) | Row::Settled { .. } => {}
            }
        }
        if gestures.is_empty() {
            return scene.make(Gesture::Accept(calls));
        }
        if !calls.is_empty() {
            gestures.push(Gesture::Accept(calls));
        }
        scene.make(Gesture::Several(gestures));
    }

    fn selected_row(&self, scene: &Scene) -> Option<usize> {
        self.rows.iter().position(|row| row.is_selected(scene))
    }

    pub fn step(&mut self, forward: bool, scene: &mut Scene) {
        self.rows.retain(Row::is_open);
        let count = self.rows.len().max(1);
        let row = match (self.selected_row(scene), &self.decided) {
            (None, Some((decided, row))) if scene.focus.selection.as_ref() == Some(decided) => {
                let next = if forward { *row } else { row.saturating_sub(1) };
                next.min(count - 1)
            }
            (current, _) => neighbour(current, count, forward),
        };
        if let Some(thing) = self.rows.get(row).and_then(|row| row.subject(scene)) {
            scene.select(thing);
        }
    }

    /// Accepts or rejects the selection: as its row shows it, if it has one.
    pub fn decide(&mut self, action: Action, scene: &mut Scene) {
        let row = self.selected_row(scene);
        self.decided = scene.focus.selection.clone().zip(row);
        self.was_clicked = false;
        if let Some(gesture) = row.and_then(|row| self.rows[row].gesture(action)).or_else(|| action.gesture(scene)) {
            scene.make(gesture);
        }
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene) {
        ui.horizontal(|ui| {
            ui.heading("Suggestions");
            ui.weak(self.rows.iter().filter(|row| row.is_open()).count().to_string());
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| Action::AcceptAll.button(ui, scene));
        });
        let is_held = ui.rect_contains_pointer(ui.available_rect_before_wrap())
            && scene.is_current()
            && !self.rows.is_empty()
            && !scene.view.auto_accept;
        self.refresh(fresh_rows(scene), is_held);

        let mut area = ScrollArea::vertical().auto_shrink(false);
        let selected = self.selected_row(scene);
        let id = ui.scope_id().with("rows");
        if let Some(row) = selected.filter(|_| scene.is_newly_selected(&mut self.seen_selections)) {
            let top: f32 = self.rows[..row].iter().map(Row::height).sum();
            let bottom = top + self.rows[row].height();
            let offset = ui.data(|data| data.get_temp(id).unwrap_or(0.0_f32));
            area = area.vertical_scroll_offset(offset.max(bottom - ui.available_height()).min(top));
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        let output = area.show(ui, |ui| self.show_rows(ui, scene, selected));
        ui.data_mut(|data| data.insert_temp(id, output.state.clamped_offset().y));
    }

    /// Rows keep their place under the pointer, so new ones go below them.
    fn refresh(&mut self, fresh: Vec<Row>, is_held: bool) {
        let has_acted = std::mem::take(&mut self.must_refresh);
        if !is_held || (has_acted && !self.was_clicked) {
            self.rows = fresh;
            self.was_clicked = false;
            return;
        }
        if has_acted {
            // A second click must not fall on the next row's button.
            for row in self.rows.iter_mut().filter(|row| row.is_open()) {
                let title = row.title();
                *row = fresh.iter().find(|other| other.title() == title).cloned().unwrap_or_else(|| row.settled());
            }
            self.was_clicked = false;
        }
        let shown: FxHashSet<Selection> = self.rows.iter().filter_map(Row::selection).collect();
        self.rows.extend(fresh.into_iter().filter(|row| row.selection().is_some_and(|about| !shown.contains(&about))));
    }

    fn show_rows(&mut self, ui: &mut Ui, scene: &mut Scene, selected: Option<usize>) {
        if self.rows.is_empty() {
            ui.weak("Nothing to decide.");
        }
        for (position, row) in self.rows.iter().enumerate() {
            let size = vec2(ui.available_width() - 8.0, row.height());
            if !ui.is_rect_visible(Rect::from_min_size(ui.cursor().min, size)) {
                ui.allocate_space(size);
                continue;
            }
            if let Some(gesture) = row.show(ui, scene, size, selected == Some(position)) {
                scene.make(gesture);
                self.was_clicked = true;
            }
        }
    }
}
