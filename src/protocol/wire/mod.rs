//! How views and replies reach a console on another machine.
//!
//! A view goes as its difference from the one before. Of a plan only the case and the tours go, and the console works
//! out the rest. The stream is a series of frames: a length in four bytes, and then a [`Message`] as deflated JSON.

mod list;
mod plans;
mod state;
#[cfg(test)]
mod tests;
mod view;

use std::io::{self, Read, Write};

use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use serde::{Deserialize, Serialize};

pub use self::view::ViewDelta;
use super::Reply;

/// Console and office must have the same. Raise its last number with any change to what they send.
pub const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "-1");
/// The response header that has the seat's id.
pub const SEAT_HEADER: &str = "tourdesk-seat";
const LENGTH_BYTES: usize = 4;

#[derive(Debug, thiserror::Error)]
pub enum WireError {
    #[error("the office's message cannot be read: {0}")]
    Unreadable(#[from] io::Error),
    #[error("the office's message refers to something that it has not sent")]
    OutOfStep,
    #[error("the office's plan cannot be rebuilt: {0}")]
    Refused(#[from] super::Refusal),
}

/// An empty one is a sign of life.
#[derive(Default, Serialize, Deserialize)]
pub struct Message {
    pub view: Option<ViewDelta>,
    pub replies: Vec<Reply>,
}

impl Message {
    pub fn to_frame(&self) -> io::Result<Vec<u8>> {
        let mut encoder = DeflateEncoder::new(vec![0; LENGTH_BYTES], Compression::new(2));
        encoder.write_all(&serde_json::to_vec(self)?)?;
        let mut frame = encoder.finish()?;
        let length = u32::try_from(frame.len() - LENGTH_BYTES).map_err(io::Error::other)?;
        frame[..LENGTH_BYTES].copy_from_slice(&length.to_be_bytes());
        Ok(frame)
    }

    /// Takes the first frame out of `received`, once all of it is there.
    pub fn take_from(received: &mut Vec<u8>) -> Result<Option<Self>, WireError> {
        let Some((length, rest)) = received.split_first_chunk::<LENGTH_BYTES>() else { return Ok(None) };
        let length = u32::from_be_bytes(*length) as usize;
        let Some(deflated) = rest.get(..length) else { return Ok(None) };
        let mut json = Vec::new();
        DeflateDecoder::new(deflated).read_to_end(&mut json)?;
        received.drain(..LENGTH_BYTES + length);
        Ok(Some(serde_json::from_slice(&json).map_err(io::Error::from)?))
    }
}

/// JSON would spell bytes out as numbers.
pub(super) mod in_base64 {
    use base64::Engine;
    use base64::engine::general_purpose::STANDARD;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&STANDARD.encode(bytes))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
        STANDARD.decode(String::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}
