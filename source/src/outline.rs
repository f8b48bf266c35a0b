//! Where commands begin and end, without parsing them.
//!
//! Scripts and proof files agree on that much: a command ends at a `;;` that is in no comment and
//! no string.

use lamc_compiler::syntax::{LINE_ENDS, is_blank};

/// How far a text has come. Lines can be added one by one, and each is read once.
#[derive(Default)]
pub struct Outline {
    open_comments: usize,
    is_in_string: bool,
    is_in_command: bool,
}

impl Outline {
    /// Reads on through whole lines, and gives `on_command` the offset of each command in them.
    pub fn read(&mut self, lines: &str, mut on_command: impl FnMut(usize)) {
        let mut rest = lines;
        while let Some(next) = rest.chars().next() {
            let length = if self.is_in_string {
                self.is_in_string = next != '"';
                if rest.starts_with("\\\"") || rest.starts_with("\\\\") {
                    2
                } else {
                    next.len_utf8()
                }
            } else if rest.starts_with("(*") {
                self.open_comments += 1;
                2
            } else if self.open_comments > 0 && rest.starts_with("*)") {
                self.open_comments -= 1;
                2
            } else if self.open_comments > 0 || is_blank(next) {
                next.len_utf8()
            } else if next == '#' || rest.starts_with("--") {
                rest.find(LINE_ENDS).unwrap_or(rest.len())
            } else if rest.starts_with(";;") {
                self.is_in_command = false;
                2
            } else {
                if !self.is_in_command {
                    on_command(lines.len() - rest.len());
                }
                (self.is_in_command, self.is_in_string) = (true, next == '"');
                next.len_utf8()
            };
            rest = &rest[length..];
        }
    }

    /// Whether no command and no comment is open.
    pub fn is_whole(&self) -> bool {
        !self.is_in_command && self.open_comments == 0
    }
}

#[cfg(test)]
mod tests {
    use lamc_vm::Script;

    use super::*;

    #[test]
    fn it_agrees_with_the_parser_at_the_end_of_each_line() {
        let script = "#! ;; (*\n\u{FEFF}\nEval stop \"\\\" ;;\n(* \\\\\" ;; -- \"\n(* (*) ;;\n*) -- *)\n\
                      Eval -- ;;\n\\x -> x -1\n;; Define é\n= é ;;\n";
        let (mut outline, mut text, mut starts) = (Outline::default(), String::new(), Vec::new());
        for line in script.split_inclusive('\n') {
            outline.read(line, |at| starts.push(&line[at..at + 4]));
            text += line;
            assert_eq!(outline.is_whole(), !Script::is_unfinished(&text), "{text}");
        }
        assert_eq!(starts, ["Eval", "Eval", "Defi"]);
    }
}
