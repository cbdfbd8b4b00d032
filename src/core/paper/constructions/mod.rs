//! The paper's reductions and families of OMQs.

mod builder;
mod families;
mod reductions;
mod tiling;
mod tiling_reductions;
mod translations;

pub use builder::{Made, Refusal, SIZE_LIMIT};
pub use families::Family;
pub use reductions::{boolean, evaluation_to_containment, evaluation_to_non_containment, guarded};
pub use tiling::Tiling;
pub use tiling_reductions::{exponential, extended};
pub use translations::{lossless, single_cq};
