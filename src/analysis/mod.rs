//! The questions about OMQs. Each picks its method from the classes of the rules.

/// What is kept between commands.
#[derive(Default)]
pub struct Cache;
