//! Every limit on the size and nesting of programs. `docs/limits.md` states them for users.

/// Bytes of source in one script, with all that it loads.
pub const SCRIPT_BYTES: usize = 256 << 20;
/// `Load` commands that one script carries out, directly or not.
pub const LOADS: usize = 100_000;
/// Files that are being loaded at once.
pub const LOAD_DEPTH: usize = 100;
/// Parentheses and binders that are open at once.
pub const NESTING: usize = 10_000_000;
/// Variables, data, abstractions and applications in one term.
pub const TERM_NODES: usize = 50_000_000;
/// Parameters of a definition or a host instruction.
pub const PARAMETERS: usize = 1000;
/// Decimal digits of a numeral in a script.
pub const NUMERAL_DIGITS: usize = 10_000_000;
/// Bits of a computed numeral.
pub const NUMERAL_BITS: u64 = 1 << 27;
