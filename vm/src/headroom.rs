//! How much more memory Linux lets this process have, as `/proc` and `/sys` tell it.

use std::path::Path;

/// Where one version of control groups keeps a group's figures. Each covers the groups below it.
struct Hierarchy {
    /// How `/proc/self/cgroup` names it.
    controller: &'static str,
    root: &'static str,
    limits: &'static [&'static str],
    usage: &'static str,
    /// The lines of `memory.stat` that are in the usage, but that the kernel frees on demand.
    reclaimable: &'static [&'static str],
}

const HIERARCHIES: [Hierarchy; 2] = [
    Hierarchy {
        controller: "memory",
        root: "/sys/fs/cgroup/memory",
        limits: &["memory.limit_in_bytes"],
        usage: "memory.usage_in_bytes",
        reclaimable: &["total_active_file", "total_inactive_file"],
    },
    Hierarchy {
        controller: "",
        root: "/sys/fs/cgroup",
        // Past `memory.high` nothing is killed, but the group is slowed almost to a halt.
        limits: &["memory.max", "memory.high"],
        usage: "memory.current",
        reclaimable: &["active_file", "inactive_file", "slab_reclaimable"],
    },
];

/// What even a small run maps: its first old space, and the stacks of its threads.
const FIXED_MAPPINGS: usize = 16 << 20;

/// glibc reserves 64 MiB of addresses for each thread that allocates, as long as they are to be had.
/// A run may yet start several threads.
const THREAD_ARENAS: usize = 4 * (64 << 20);

/// The least that any bound leaves, in bytes. `None` on another system.
pub(crate) fn bytes() -> Option<usize> {
    least(&|path| std::fs::read_to_string(path).unwrap_or_default())
}

/// Gives the text of a file, which is empty if there is none.
type Files<'a> = dyn Fn(&str) -> String + 'a;

fn least(read: &Files<'_>) -> Option<usize> {
    let mut rooms = Vec::new();
    rooms.extend(field(&read("/proc/meminfo"), "MemAvailable:").map(|kib| kib << 10));

    let (limits, status) = (read("/proc/self/limits"), read("/proc/self/status"));
    let under_ulimit = |limit, usage| {
        let used = field(&status, usage).unwrap_or(0) << 10;
        Some(field(&limits, limit)?.saturating_sub(used + FIXED_MAPPINGS))
    };
    rooms.extend(under_ulimit("Max data size", "VmData:"));
    if let Some(addresses) = under_ulimit("Max address space", "VmSize:") {
        rooms.push(addresses.saturating_sub(THREAD_ARENAS).max(addresses / 4));
    }

    for line in read("/proc/self/cgroup").lines() {
        let [_, controllers, group] = line.splitn(3, ':').collect::<Vec<_>>()[..] else { continue };
        for hierarchy in &HIERARCHIES {
            if controllers.split(',').any(|controller| controller == hierarchy.controller) {
                let groups = Path::new(group).ancestors();
                rooms.extend(groups.filter_map(|group| hierarchy.room(group, read)));
            }
        }
    }
    rooms.into_iter().min()
}

impl Hierarchy {
    fn room(&self, group: &Path, read: &Files<'_>) -> Option<usize> {
        let file = |name: &str| read(&format!("{}{}/{name}", self.root, group.display()));
        let number = |name: &str| file(name).trim().parse::<usize>().ok();
        let limit = self.limits.iter().filter_map(|name| number(name)).min()?;
        let stat = file("memory.stat");
        let reclaimable = self.reclaimable.iter().filter_map(|label| field(&stat, label)).sum();
        let used = number(self.usage).unwrap_or(0).saturating_sub(reclaimable);
        Some(limit.saturating_sub(used))
    }
}

/// The number after the label that starts a line. A word such as `unlimited` is none.
fn field(text: &str, label: &str) -> Option<usize> {
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    const MEMINFO: (&str, &str) = ("/proc/meminfo", "MemTotal: 4000 kB\nMemAvailable: 1000 kB\n");

    fn least(files: &[(&str, &str)]) -> Option<usize> {
        super::least(&|path| {
            let file = files.iter().find(|file| Path::new(file.0) == Path::new(path));
            file.map_or("", |file| file.1).into()
        })
    }

    #[test]
    fn with_no_limit_it_is_the_available_memory() {
        assert_eq!(least(&[]), None);
        assert_eq!(least(&[MEMINFO]), Some(1_024_000));
    }

    #[test]
    fn a_limit_on_the_process_leaves_what_is_not_mapped() {
        let under = |label: &str, mib: usize| {
            let limits = format!(
                "Max stack size  1  unlimited  bytes\n{label}  {}  unlimited  bytes\n",
                mib << 20
            );
            let status = ("/proc/self/status", "VmSize:\t 30720 kB\nVmData:\t 10240 kB\n");
            least(&[("/proc/self/limits", &limits), status]).map(|bytes| bytes >> 20)
        };
        assert_eq!(under("Max data size", 100), Some(100 - 10 - 16));
        assert_eq!(under("Max data size", 5), Some(0));
        assert_eq!(under("Max address space", 1000), Some(1000 - 30 - 16 - 256));
        assert_eq!(under("Max address space", 126), Some((126 - 30 - 16) / 4));
        assert_eq!(least(&[("/proc/self/limits", "Max data size  unlimited  unlimited")]), None);
    }

    #[test]
    fn each_group_above_the_process_leaves_what_it_does_not_use() {
        let stat = "file 500\nshmem 200\ninactive_file 100\nactive_file 200\nslab_reclaimable 50\n";
        let under = |high, outer_max| {
            least(&[
                MEMINFO,
                ("/proc/self/cgroup", "0::/outer/inner\n"),
                ("/sys/fs/cgroup/outer/inner/memory.max", "9000\n"),
                ("/sys/fs/cgroup/outer/inner/memory.high", high),
                ("/sys/fs/cgroup/outer/inner/memory.current", "1350\n"),
                ("/sys/fs/cgroup/outer/inner/memory.stat", stat),
                ("/sys/fs/cgroup/outer/memory.max", outer_max),
                ("/sys/fs/cgroup/outer/memory.current", "19000\n"),
            ])
        };
        assert_eq!(under("max\n", "max\n"), Some(8000));
        assert_eq!(under("5000\n", "max\n"), Some(4000));
        assert_eq!(under("500\n", "max\n"), Some(0));
        assert_eq!(under("5000\n", "20000\n"), Some(1000));
    }

    #[test]
    fn a_container_on_version_1_sees_its_group_as_the_root() {
        let files = [
            ("/proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/container\n"),
            ("/sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "9000\n"),
            ("/sys/fs/cgroup/memory/memory.usage_in_bytes", "3000\n"),
            ("/sys/fs/cgroup/memory/memory.stat", "active_file 1\ntotal_active_file 2000\n"),
        ];
        assert_eq!(least(&files), Some(8000));
    }
}
