//! `lamc extract File.v theorem`. Most of these tests run Coq: pass `--include-ignored`.

mod arguments;
mod axioms;
mod command;
mod detours;
mod examples;
mod projects;
mod statements;
