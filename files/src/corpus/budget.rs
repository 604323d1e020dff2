//! How much memory a job may use: as the user spells it, or from what the machine has.

use std::fs;
use std::path::Path;
use std::str::FromStr;

use crate::{Error, ErrorKind};

/// Taken for the machine's memory where it cannot be read.
const ASSUMED: u64 = 8 << 30;

/// A number of bytes. It parses from `96M`, `1.5G` or `8GiB`, in powers of 1,024.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget(u64);

impl Budget {
    /// Half of what this process can still have: the least of the machine's available memory, the
    /// limits of its control groups, and its own resource limits.
    pub fn of_machine() -> Self {
        let limits = [available(Path::new("/")), group_limit(Path::new("/")), resource_limit()];
        Self(limits.into_iter().flatten().min().unwrap_or(ASSUMED) / 2)
    }

    /// The number of bytes.
    pub fn bytes(self) -> u64 {
        self.0
    }
}

impl FromStr for Budget {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let number = text.trim().trim_end_matches(char::is_alphabetic);
        let unit = text.trim()[number.len()..].to_ascii_uppercase();
        let spells = |letter: &&str| matches!(unit.strip_prefix(*letter), Some("" | "B" | "IB"));
        let power = ["", "K", "M", "G", "T"].iter().position(spells);
        match (number.trim_end().parse::<f64>(), power) {
            (Ok(number), Some(power)) if number > 0.0 && number.is_finite() => {
                Ok(Self((number * (1u64 << (10 * power)) as f64).ceil() as u64))
            }
            _ => {
                let cause = format!("{text:?} is not an amount of memory, such as 512M or 8G");
                Err(Error::new(ErrorKind::Usage, cause))
            }
        }
    }
}

fn available(root: &Path) -> Option<u64> {
    let about = fs::read_to_string(root.join("proc/meminfo")).ok()?;
    let line = about.lines().find_map(|line| line.strip_prefix("MemAvailable:"))?;
    line.trim_end_matches("kB").trim().parse::<u64>().ok()?.checked_mul(1024)
}

/// The least limit of this process's control group and those above it, in either version.
fn group_limit(root: &Path) -> Option<u64> {
    let groups = fs::read_to_string(root.join("proc/self/cgroup")).ok()?;
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (mount, names): (_, &[&str]) = match controllers {
            "" => ("sys/fs/cgroup", &["memory.max", "memory.high"]),
            _ if controllers.split(',').any(|it| it == "memory") => {
                ("sys/fs/cgroup/memory", &["memory.limit_in_bytes"])
            }
            _ => return None,
        };
        // In a container the group's own folder is the mount itself, which comes last.
        let folders = Path::new(group.trim_start_matches('/')).ancestors();
        let files = folders.flat_map(|folder| names.iter().map(move |name| folder.join(name)));
        let read = |file| fs::read_to_string(root.join(mount).join(file)).ok();
        files.filter_map(|file| read(file)?.trim().parse::<u64>().ok()).min()
    };
    groups.lines().filter_map(limit_of).min()
}

#[cfg(target_os = "linux")]
fn resource_limit() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    [Resource::As, Resource::Data].into_iter().filter_map(|it| getrlimit(it).current).min()
}

#[cfg(not(target_os = "linux"))]
fn resource_limit() -> Option<u64> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_in_powers_of_1024() {
        let bytes = |text: &str| text.parse().ok().map(Budget::bytes);
        for (text, expected) in [("96M", 96 << 20), ("1.5 gib", 3 << 29), ("8GB", 8 << 30)] {
            assert_eq!(bytes(text), Some(expected), "{text}");
        }
        assert_eq!(bytes("4096"), Some(4096));
        for text in ["", "M", "0", "-1G", "8X", "inf", "NaN", "1e999", "8Gé"] {
            assert_eq!(bytes(text), None, "{text}");
        }
    }

    #[test]
    fn the_least_limit_above_a_group_counts() {
        let root = tempfile::tempdir().unwrap();
        let write = |path: &str, text: &str| {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        };
        write("proc/meminfo", "MemTotal:  900 kB\nMemAvailable:    700 kB\n");
        assert_eq!((available(root.path()), group_limit(root.path())), (Some(700 << 10), None));

        write("proc/self/cgroup", "0::/jobs/ours\n");
        write("sys/fs/cgroup/jobs/ours/memory.max", "max\n");
        assert_eq!(group_limit(root.path()), None);
        write("sys/fs/cgroup/jobs/memory.max", "5000\n");
        assert_eq!(group_limit(root.path()), Some(5000));

        write("proc/self/cgroup", "5:cpu:/a\n4:memory:/docker/ours\n");
        write("sys/fs/cgroup/memory/memory.limit_in_bytes", "3000\n");
        assert_eq!(group_limit(root.path()), Some(3000));
    }
}
