//! Scripts: from the bytes of a file to a list of commands.

pub(crate) mod advice;
mod command;
mod decode;
mod lexer;
mod load;
mod parser;

pub use command::{Command, KEYWORDS};
pub use decode::decode;
pub use lexer::{LINE_ENDS, continues_name, is_blank, is_name, parse_numeral};
pub use load::{Loaded, load_file, load_source, read};
pub use parser::{is_unfinished, parse_term};
