//! A chart as a PNG image, cut from a screenshot of the window.

use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender};
use egui::{ColorImage, Context, Rect};

/// Frames to wait before the screenshot, so that the menu has closed.
const FRAMES_TO_WAIT: u8 = 20;

pub struct ChartPicture {
    /// Where the chart was last drawn.
    pub area: Rect,
    frames_left: Option<u8>,
    sender: Sender<Arc<ColorImage>>,
    screenshots: Receiver<Arc<ColorImage>>,
}

impl Default for ChartPicture {
    fn default() -> Self {
        let (sender, screenshots) = crossbeam_channel::unbounded();
        Self { area: Rect::NOTHING, frames_left: None, sender, screenshots }
    }
}

impl ChartPicture {
    pub fn request(&mut self, context: &Context) {
        self.frames_left = Some(FRAMES_TO_WAIT);
        context.request_repaint();
    }

    /// The PNG, once the screenshot that was asked for has arrived.
    pub fn take(&mut self, context: &Context) -> Option<Vec<u8>> {
        self.count_down(context);
        let window = self.screenshots.try_recv().ok()?;
        let area = self.area.intersect(context.content_rect().shrink(1.0));
        let picture = window.region(&area, Some(context.pixels_per_point()));
        let pixels = picture.pixels.iter().flat_map(|pixel| [pixel.r(), pixel.g(), pixel.b()]).collect();
        let image = image::RgbImage::from_raw(picture.width() as u32, picture.height() as u32, pixels)?;
        let mut png = std::io::Cursor::new(Vec::new());
        image.write_to(&mut png, image::ImageFormat::Png).ok()?;
        Some(png.into_inner())
    }

    fn count_down(&mut self, context: &Context) {
        let Some(frames) = self.frames_left else { return };
        self.frames_left = frames.checked_sub(1);
        context.request_repaint();
        if frames > 0 {
            return;
        }
        let sender = self.sender.clone();
        let waker = context.clone();
        context.request_screenshot(move |window| {
            sender.send(window).ok();
            waker.request_repaint();
        });
    }
}
