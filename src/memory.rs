//! How much more memory this process can have.

use std::fs;

use icnplan_icn::internal::Scope;

/// The scope of a model that must fit in this machine's memory.
pub(crate) fn to_build_here() -> Scope<'static> {
    Scope { memory: Some(available_memory), ..Scope::default() }
}

/// The scope of a model that must fit there beside an engine.
pub(crate) fn to_solve_here(scope: Scope<'_>) -> Scope<'_> {
    Scope { memory: Some(available_memory), solved_here: true, ..scope }
}

/// The least that Linux's limits leave, in bytes. Elsewhere, the memory of a large workstation.
pub(crate) fn available_memory() -> f64 {
    let read = |file: &str| fs::read_to_string(file).unwrap_or_default();
    let [machine, limits, status] =
        ["/proc/meminfo", "/proc/self/limits", "/proc/self/status"].map(read);
    let kibibytes = |text, key| Some(1024.0 * number_after(text, key)?);
    let left = |limit, used| Some(number_after(&limits, limit)? - kibibytes(&status, used)?);
    let rooms = [
        kibibytes(&machine, "MemAvailable:"),
        left("Max address space", "VmSize:"),
        left("Max data size", "VmData:"),
    ];
    let groups = read("/proc/self/cgroup");
    let in_groups = groups.lines().filter_map(room_in_control_group);
    rooms.into_iter().flatten().chain(in_groups).reduce(f64::min).unwrap_or(32e9).max(0.0)
}

/// The least room in the group on a line of `/proc/self/cgroup`, and in those above it. A
/// container has its limit on the topmost, and a batch job further down.
fn room_in_control_group(line: &str) -> Option<f64> {
    let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
    let (root, limit, used) = match controllers {
        "" => ("/sys/fs/cgroup", "memory.max", "anon "),
        "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "),
        _ => return None,
    };
    let rooms = std::path::Path::new(group).ancestors().filter_map(|group| {
        let read = |file| fs::read_to_string(format!("{root}{}/{file}", group.display())).ok();
        Some(number_after(&read(limit)?, "")? - number_after(&read("memory.stat")?, used)?)
    });
    rooms.reduce(f64::min)
}

fn number_after(text: &str, key: &str) -> Option<f64> {
    text.split_once(key)?.1.split_whitespace().next()?.parse().ok()
}
