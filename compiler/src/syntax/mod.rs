//! Scripts: from the bytes of a file to a list of commands.

mod decode;
mod lexer;
mod load;
mod parser;

use std::sync::Arc;

pub use decode::decode;
pub use lexer::{is_name, parse_numeral};
pub use load::{load_file, load_source, read};
pub use parser::{is_unfinished, parse_term};

use crate::term::Definition;

/// The words that begin a command. None is reserved.
pub const KEYWORDS: [&str; 4] = ["Define", "Eval", "Load", "Trace"];

/// One command of a script, after every `Load` has been replaced by the commands that it loads.
#[derive(Clone, Debug)]
pub enum Command {
    /// `Define name parameters = term ;;`
    Define(Arc<Definition>),
    /// `Eval t ; u ; v ;;`, held as the term `t u v`, which runs and counts the same.
    Eval(Arc<Definition>),
    /// `Trace On ;;` or `Trace Off ;;`
    Trace(bool),
}
