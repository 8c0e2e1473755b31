//! Results as data, and their Markdown, CSV and SVG. Nothing here knows a paper.

mod axis;
mod claim;
mod draw;
mod figure;
mod number;
mod page;
mod sample;
mod table;

pub(crate) use axis::Axis;
pub use claim::{Claim, Verdict};
pub(crate) use figure::{Figure, Mark, Panel, Series};
pub(crate) use number::number;
pub use page::Page;
pub(crate) use sample::Sample;
pub use table::Table;
pub(crate) use table::{Cell, row};
