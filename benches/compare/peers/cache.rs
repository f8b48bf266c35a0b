//! Builds, each carried out once and within a time limit.
//!
//! A build has a folder that is named for all that goes into it, and for no path, so the cache may
//! be copied. A failure is kept too: delete its folder to try again.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Mutex, Once};
use std::time::{Duration, Instant};

/// It is processor time, so that a busy machine cannot put a false timeout in the cache.
const TIME_LIMIT: Duration = Duration::from_secs(120);

/// The process group of the build that is running.
static GROUP: Mutex<Option<i32>> = Mutex::new(None);

#[derive(Hash)]
pub(super) struct Build {
    /// The version of the compiler.
    pub(super) version: String,
    /// The name and text of each source.
    pub(super) files: Vec<(&'static str, String)>,
    /// A line for the shell.
    pub(super) command: String,
}

impl Build {
    /// The folder under `cache` in which the build succeeded, or why it did not.
    pub(super) fn folder(&self, cache: &Path, label: &str) -> Result<PathBuf, String> {
        let mut hasher = DefaultHasher::new();
        self.hash(&mut hasher);
        let folder = cache.join(format!("{label}-{:016x}", hasher.finish()));
        let record = folder.join("outcome");
        if !record.exists() {
            eprintln!("  building {label}");
            let outcome = self.carry_out(&folder).expect("the build can be started");
            fs::write(&record, outcome).expect("the outcome can be written");
        }
        let outcome = fs::read_to_string(&record).expect("the outcome can be read");
        if outcome == "built" { Ok(folder) } else { Err(outcome) }
    }

    fn carry_out(&self, folder: &Path) -> io::Result<String> {
        fs::create_dir_all(folder)?;
        for (name, text) in &self.files {
            fs::write(folder.join(name), text)?;
        }
        // Ctrl-C does not reach another process group by itself.
        static HANDLER: Once = Once::new();
        HANDLER.call_once(|| ctrlc::set_handler(interrupt).expect("Ctrl-C can be handled"));

        let log = File::create(folder.join("log"))?;
        let mut shell = Command::new("sh")
            .args(["-c", &self.command])
            .current_dir(folder)
            .stdin(Stdio::null())
            .stdout(log.try_clone()?)
            .stderr(log)
            .process_group(0)
            .spawn()?;
        let (group, started) = (shell.id() as i32, Instant::now());
        *GROUP.lock().unwrap() = Some(group);
        let outcome = loop {
            std::thread::sleep(Duration::from_millis(250));
            if let Some(status) = shell.try_wait()? {
                break if status.success() { "built" } else { "the compiler fails on it" }.into();
            }
            if processor_time(group).unwrap_or_else(|| started.elapsed()) > TIME_LIMIT {
                kill(group);
                shell.wait()?;
                break format!("it is not built in {} s", TIME_LIMIT.as_secs());
            }
        };
        *GROUP.lock().unwrap() = None;
        Ok(outcome)
    }
}

fn interrupt() {
    // The lock is held to the end, so that the killed build is not recorded as a failure.
    let running = GROUP.lock().unwrap();
    if let Some(group) = *running {
        kill(group);
    }
    std::process::exit(130);
}

fn kill(group: i32) {
    // SAFETY: it only sends a signal.
    unsafe { libc::killpg(group, libc::SIGKILL) };
}

/// What the processes of a group, and their finished children, have used. `None` without `/proc`.
fn processor_time(group: i32) -> Option<Duration> {
    let mut ticks = 0;
    for process in fs::read_dir("/proc").ok()?.flatten() {
        let stat = fs::read_to_string(process.path().join("stat")).unwrap_or_default();
        let Some((_, after_name)) = stat.rsplit_once(") ") else { continue };
        let fields: Vec<_> = after_name.split(' ').collect();
        // In the words of proc(5): pgrp, and then utime, stime, cutime and cstime.
        if fields[2].parse() == Ok(group) {
            ticks += fields[11..15].iter().filter_map(|time| time.parse::<u64>().ok()).sum::<u64>();
        }
    }
    // SAFETY: it only reads a constant.
    let ticks_a_second = unsafe { libc::sysconf(libc::_SC_CLK_TCK) };
    Some(Duration::from_secs(ticks) / ticks_a_second as u32)
}
