//! A dissolve at one time.

use glam::Vec4;

use crate::document::{self, Playhead};

#[derive(Clone, Copy)]
pub(crate) struct Dissolve {
    pub amount: f32,
    pub scale: f32,
    pub edge_width: f32,
    /// Linear, with straight alpha.
    pub edge_color: Vec4,
}

impl Dissolve {
    /// Without a stated one it has the format's defaults, for `dissolve_over_life` to work with.
    pub fn at(stated: Option<&document::Dissolve>, playhead: Playhead) -> Self {
        match stated {
            Some(stated) => Self {
                amount: stated.amount.at(playhead) as f32,
                scale: stated.scale.at(playhead) as f32,
                edge_width: stated.edge_width.at(playhead) as f32,
                edge_color: stated.edge_color.at(playhead).0,
            },
            None => Self {
                amount: 0.0,
                scale: 4.0,
                edge_width: 0.0,
                edge_color: Vec4::ZERO,
            },
        }
    }
}
