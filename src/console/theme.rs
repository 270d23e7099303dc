//! Colours by role, in a dark and a light theme.

use egui::{Color32, Context, CornerRadius, FontFamily, FontId, Stroke, TextStyle, Visuals};

use crate::model::UnitIx;
use crate::protocol::Theme;

pub struct Palette {
    pub panel: Color32,
    pub sunken: Color32,
    pub raised: Color32,
    pub line: Color32,
    pub text: Color32,
    pub faint: Color32,
    pub accent: Color32,
    pub selection: Color32,
    pub good: Color32,
    pub warning: Color32,
    pub late: Color32,
    pub contractor: Color32,
    /// Shades where calls are expected.
    pub demand: Color32,
    pub land: Color32,
    /// Text on a tour's colour.
    pub on_colour: Color32,
    pub ground: Ground,
    tours: [Color32; 9],
}

/// The offline map's colours, all close to the land's so that tours stand out.
pub struct Ground {
    pub water: Color32,
    pub green: Color32,
    pub built_up: Color32,
    pub street: Color32,
    pub road: Color32,
    pub motorway: Color32,
}

const fn hex(rgb: u32) -> Color32 {
    Color32::from_rgb((rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8)
}

// Red is kept for lateness, so no tour has it.
const DARK: Palette = Palette {
    panel: hex(0x1a1e25),
    sunken: hex(0x12151a),
    raised: hex(0x2a303b),
    line: hex(0x333a46),
    text: hex(0xe6e9ee),
    faint: hex(0x9aa4b2),
    accent: hex(0x62aeff),
    selection: hex(0x24476e),
    good: hex(0x5fd08b),
    warning: hex(0xf2b84b),
    late: hex(0xff7468),
    contractor: hex(0xb9bfc9),
    demand: hex(0x8a5fd6),
    land: hex(0x14181e),
    on_colour: hex(0x10131a),
    ground: Ground {
        water: hex(0x122639),
        green: hex(0x16231d),
        built_up: hex(0x1b2028),
        street: hex(0x272d37),
        road: hex(0x3a424f),
        motorway: hex(0x505663),
    },
    tours: [
        hex(0x62aeff),
        hex(0xf5b04c),
        hex(0x5fd08b),
        hex(0xc79bff),
        hex(0x4fd3d6),
        hex(0xf291c8),
        hex(0xc9d65b),
        hex(0x9aa7ff),
        hex(0xd9b38c),
    ],
};

const LIGHT: Palette = Palette {
    panel: hex(0xf7f8fa),
    sunken: hex(0xffffff),
    raised: hex(0xe4e8ee),
    line: hex(0xd3d9e1),
    text: hex(0x14181f),
    faint: hex(0x535d6b),
    accent: hex(0x1262c4),
    selection: hex(0xc9dffa),
    good: hex(0x137a3e),
    warning: hex(0x9a5f00),
    late: hex(0xc9281c),
    contractor: hex(0x535d6b),
    demand: hex(0xa67fe8),
    land: hex(0xeef0ec),
    on_colour: hex(0xffffff),
    ground: Ground {
        water: hex(0xc9dcec),
        green: hex(0xdde8d6),
        built_up: hex(0xe6e5e2),
        street: hex(0xd6d8d8),
        road: hex(0xc0c3c7),
        motorway: hex(0xb3aca0),
    },
    tours: [
        hex(0x1262c4),
        hex(0xb86800),
        hex(0x178544),
        hex(0x8143d1),
        hex(0x00838a),
        hex(0xbb3a86),
        hex(0x6f7d00),
        hex(0x4a55c7),
        hex(0x8a5a2b),
    ],
};

impl Palette {
    pub fn of(theme: Theme) -> &'static Self {
        match theme {
            Theme::Dark => &DARK,
            Theme::Light => &LIGHT,
        }
    }

    pub fn tour(&self, unit: UnitIx) -> Color32 {
        self.series(unit.get())
    }

    pub fn series(&self, number: usize) -> Color32 {
        self.tours[number % self.tours.len()]
    }

    /// From cheap at 0 to dear at 1.
    pub fn heat(&self, share: f32) -> Color32 {
        let (from, to, along) = if share < 0.5 {
            (self.accent, self.warning, 2.0 * share)
        } else {
            (self.warning, self.late, 2.0 * share - 1.0)
        };
        from.lerp_to_gamma(to, along.clamp(0.0, 1.0))
    }
}

pub fn small() -> FontId {
    FontId::proportional(11.5)
}

pub fn install(context: &Context) {
    // The proportional font has no arrows or geometric shapes.
    let mut fonts = egui::FontDefinitions::default();
    fonts.families.entry(FontFamily::Proportional).or_default().insert(1, "Hack".to_owned());
    context.set_fonts(fonts);

    for (theme, palette, mut visuals) in
        [(egui::Theme::Dark, &DARK, Visuals::dark()), (egui::Theme::Light, &LIGHT, Visuals::light())]
    {
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) =
            (palette.panel, palette.panel, palette.sunken);
        (visuals.weak_text_color, visuals.hyperlink_color) = (Some(palette.faint), palette.accent);
        (visuals.warn_fg_color, visuals.error_fg_color) = (palette.warning, palette.late);
        (visuals.selection.bg_fill, visuals.selection.stroke.color) = (palette.selection, palette.text);
        (visuals.window_stroke, visuals.faint_bg_color) =
            (Stroke::new(1.0, palette.line), palette.raised.gamma_multiply(0.3));
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.bg_stroke.color = palette.line;
        (widgets.inactive.weak_bg_fill, widgets.inactive.bg_fill) = (palette.raised, palette.raised);
        for widget in [
            &mut widgets.noninteractive,
            &mut widgets.inactive,
            &mut widgets.hovered,
            &mut widgets.active,
            &mut widgets.open,
        ] {
            (widget.fg_stroke.color, widget.corner_radius) = (palette.text, CornerRadius::same(4));
        }
        context.set_visuals_of(theme, visuals);
    }
    context.all_styles_mut(|style| {
        for (role, size) in
            [(TextStyle::Body, 13.5), (TextStyle::Button, 13.5), (TextStyle::Heading, 16.5), (TextStyle::Small, 11.5)]
        {
            style.text_styles.insert(role, FontId::proportional(size));
        }
        style.spacing.button_padding = egui::vec2(7.0, 2.5);
        style.spacing.item_spacing = egui::vec2(6.0, 4.0);
        style.interaction.selectable_labels = false;
        style.interaction.tooltip_delay = 0.25;
    });
}

pub fn switch(context: &Context, theme: Theme) {
    context.set_theme(if theme == Theme::Dark { egui::Theme::Dark } else { egui::Theme::Light });
}
