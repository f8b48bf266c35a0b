//! A machine in a process that forks, or that restricts what it may do.

#![cfg(target_os = "linux")]

mod child;
#[cfg(feature = "native")]
mod native;
mod threads;
