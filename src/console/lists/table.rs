//! One list, as a table that can be sorted, and whose rows can be selected and dragged.

use egui::{Align, Label, Layout, RichText, Sense, Ui};
use egui_extras::{Column, TableBuilder};

use super::cells;
use super::rows::Order;
use crate::console::focus::{Scene, Thing};
use crate::console::{colleagues, drag};

const ROW_HEIGHT: f32 = 19.0;

pub struct List {
    pub order: Order,
    /// As last shown.
    pub rows: Vec<Thing>,
    seen_selections: u64,
}

impl List {
    pub fn sorted_by(column: usize) -> Self {
        Self { order: Order { column, is_descending: false }, rows: Vec::new(), seen_selections: 0 }
    }

    /// Returns whether the order was changed.
    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene, headings: [&str; 4], selected: Option<Thing>) -> bool {
        let order_before = self.order;
        let mut table = TableBuilder::new(ui)
            .id_salt(headings[0])
            .sense(Sense::click_and_drag())
            .auto_shrink(false)
            .min_scrolled_height(0.0)
            .cell_layout(Layout::left_to_right(Align::Center))
            .column(Column::remainder().clip(true));
        for (heading, width) in headings[1..].iter().zip(scene.kind().words().column_widths) {
            table = table.column(Column::exact(if heading.is_empty() { 0.0 } else { width }).clip(true));
        }
        if scene.is_newly_selected(&mut self.seen_selections)
            && let Some(row) = self.rows.iter().position(|&row| Some(row) == selected)
        {
            table = table.scroll_to_row(row, None);
        }
        let table = table.header(ROW_HEIGHT, |mut header| {
            for (column, name) in headings.into_iter().enumerate() {
                header.col(|ui| self.heading(ui, column, name));
            }
        });
        table.body(|body| {
            body.rows(ROW_HEIGHT, self.rows.len(), |mut row| {
                let thing = self.rows[row.index()];
                row.set_selected(Some(thing) == selected);
                for (column, cell) in cells::of(scene, thing).into_iter().enumerate() {
                    row.col(|ui| {
                        if column == 0 && thing.is_job() {
                            colleagues::badge(ui, scene, thing.id(scene), colleagues::IN_A_ROW);
                        }
                        ui.add(Label::new(cell).truncate().show_tooltip_when_elided(false));
                    });
                }
                let response = row.response();
                scene.offer_selection(&response, Some(thing));
                drag::offer(scene, &response, thing);
            });
        });
        self.order != order_before
    }

    fn heading(&mut self, ui: &mut Ui, column: usize, name: &str) {
        let is_sorted = column == self.order.column;
        let arrow = match (is_sorted, self.order.is_descending) {
            (false, _) => "",
            (true, true) => "▾",
            (true, false) => "▴",
        };
        let label = Label::new(RichText::new(format!("{name}{arrow}")).weak()).sense(Sense::click());
        if ui.add(label).on_hover_text("Sort").clicked() {
            self.order = Order { column, is_descending: is_sorted && !self.order.is_descending };
        }
    }
}
