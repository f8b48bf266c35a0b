//! What a script is made of.

use std::sync::Arc;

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
