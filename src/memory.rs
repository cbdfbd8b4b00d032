//! How much memory the process holds, and how much more the system lets it take.

/// The resident size in bytes.
pub fn resident() -> usize {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
}

/// The bytes by which the process can safely grow, if a limit on its address space or its container says.
#[cfg(target_os = "linux")]
pub fn room() -> Option<usize> {
    use rustix::process::{Resource, getrlimit};
    let stats = memory_stats::memory_stats()?;
    let space = getrlimit(Resource::As).current.map(|limit| (limit as usize).saturating_sub(stats.virtual_mem));
    let group = std::fs::read_to_string("/sys/fs/cgroup/memory.max").ok().and_then(|text| text.trim().parse().ok());
    let group = group.map(|limit: usize| limit.saturating_sub(stats.physical_mem));
    // A table that grows holds its old array and a new one of twice the size.
    space.into_iter().chain(group).min().map(|room| room / 3)
}

#[cfg(not(target_os = "linux"))]
pub fn room() -> Option<usize> {
    None
}
