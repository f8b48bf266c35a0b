//! The toplevel, colour and the progress line, through a real pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::FromRawFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::ptr::null_mut;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use crate::phases::SLOW;
use crate::sandbox::Sandbox;

const PROMPT: &str = "λc> ";
const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const UP: &str = "\x1b[A";
const LEFT: &str = "\x1b[D";

struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    unread: Vec<u8>,
}

impl Terminal {
    fn open(mut command: Command) -> Self {
        let (mut master, mut slave) = (0, 0);
        let mut size = libc::winsize { ws_row: 40, ws_col: 200, ws_xpixel: 0, ws_ypixel: 0 };
        // SAFETY: `openpty` gives two new descriptors. The child's hook makes two system calls.
        let (keyboard, device) = unsafe {
            assert_eq!(
                libc::openpty(&mut master, &mut slave, null_mut(), null_mut(), &raw mut size),
                0
            );
            for descriptor in [master, slave] {
                libc::fcntl(descriptor, libc::F_SETFD, libc::FD_CLOEXEC);
            }
            command.pre_exec(|| {
                libc::setsid();
                libc::ioctl(0, libc::TIOCSCTTY as _, 0);
                Ok(())
            });
            (File::from_raw_fd(master), File::from_raw_fd(slave))
        };
        let copy = || device.try_clone().unwrap();
        let child = command
            .env("TERM", "xterm")
            .stdin(copy())
            .stdout(copy())
            .stderr(copy())
            .spawn()
            .unwrap();
        let ((sender, screen), mut display) = (mpsc::channel(), keyboard.try_clone().unwrap());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = display.read(&mut buffer) {
                let _ = sender.send(buffer[..count].to_vec());
            }
        });
        Self { child, keyboard, screen, unread: Vec::new() }
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Reads up to some text, and returns what came before it.
    fn wait_for(&mut self, text: &str) -> String {
        loop {
            if let Some(at) =
                self.unread.windows(text.len()).position(|window| window == text.as_bytes())
            {
                let read: Vec<_> = self.unread.drain(..at + text.len()).collect();
                return String::from_utf8_lossy(&read[..at]).into_owned();
            }
            match self.screen.recv_timeout(Duration::from_secs(120)) {
                Ok(more) => self.unread.extend(more),
                Err(_) => panic!("no {text:?} in {:?}", String::from_utf8_lossy(&self.unread)),
            }
        }
    }

    /// Types a line, and waits for its answer and the next prompt.
    fn ask(&mut self, keys: &str, answer: &str) {
        self.press(keys).press("\r").wait_for("\r\n");
        self.wait_for(answer);
        self.wait_for(PROMPT);
    }

    fn toplevel(sandbox: &Sandbox) -> Self {
        let mut terminal = Self::open(sandbox.command(&[]));
        terminal.wait_for(PROMPT);
        terminal
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn definitions_outlive_errors_and_interrupts() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::toplevel(&sandbox);
    terminal.ask("Load \"examples/minimum.lc\" ;;", "Final state: stop ; 1023");
    terminal.ask("Define loop = loop ;; Define f x k = k 0 ;; Eval stop ;;", "Final state: stop");
    terminal.ask("Eval relizer ;;", "did you mean `realizer`?");
    terminal.press("Eval print 77 loop ;;\r").wait_for("77\r\n");
    terminal.wait_for("running: ");
    terminal.press(CTRL_C).wait_for("interrupted");
    terminal.wait_for(PROMPT);
    terminal.ask(r"Eval realizer ; \x\y y (stop x) ;;", "Final state: stop ; 0");
    terminal.press(CTRL_D);
    assert!(terminal.child.wait().unwrap().success());
}

#[test]
fn commands_span_lines_and_ctrl_c_drops_a_half_typed_one() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::toplevel(&sandbox);
    terminal.press("Eval (stop\r").wait_for("... ");
    terminal.press(CTRL_C).wait_for(PROMPT);
    terminal.press("Eval int_plus (* a ;; comment\r").wait_for("... ");
    terminal.ask("*) 20 22 stop ;;", "Final state: stop ; 42");
}

#[test]
fn lines_are_edited_completed_and_remembered() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::toplevel(&sandbox);
    terminal.ask("Define remarkable k = k 5 ;; Eval stop ;;", "Final state: stop");
    terminal.ask("Eval remar\t stop ;;", "Final state: stop ; 5");
    terminal.ask(&format!("Eval stop 13 ;;{}2", LEFT.repeat(4)), "Final state: stop ; 123");
    terminal.ask(UP, "Final state: stop ; 123");
    drop(terminal);
    Terminal::toplevel(&sandbox).ask(UP, "Final state: stop ; 123");
}

#[test]
fn every_line_of_a_paste_runs_with_or_without_brackets() {
    let lines =
        "Eval stop 1 ;;\n-- two\nEval\tlet x = 2 in\n\t\tstop\tx ;;\nEval stop \"3\t\" ;;\n";
    for paste in [lines.into(), lines.replace('\n', "\r"), format!("\x1b[200~{lines}\x1b[201~\r")] {
        let sandbox = Sandbox::new();
        let mut terminal = Terminal::toplevel(&sandbox);
        terminal.press(&paste);
        for value in ["1", "2", r#""3\t""#] {
            let before = terminal.wait_for(&format!("Final state: stop ; {value}\r\n"));
            assert!(!before.contains("error"), "{before}");
        }
    }
}

#[test]
fn an_error_in_a_paste_ends_its_own_command_alone() {
    let lines = "Eval stop 1 ;;\nEval oops ;;\nEval stop 3 ;;\n";
    for paste in [lines.into(), format!("\x1b[200~{lines}\x1b[201~\r")] {
        let sandbox = Sandbox::new();
        let mut terminal = Terminal::toplevel(&sandbox);
        terminal.press(&paste).wait_for("Final state: stop ; 1");
        assert!(terminal.wait_for("Final state: stop ; 3").contains("undefined name `oops`"));
    }
}

#[test]
fn a_paste_far_longer_than_the_terminals_queue_loses_nothing() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::toplevel(&sandbox);
    terminal.press("Define é0 = stop ;;\r");
    let lines = (0..3000).map(|i| format!("Define é{} n = s n é{i} ;;\r", i + 1));
    terminal.press(&lines.collect::<String>()).press("Eval é3000 0 ;;\r");
    assert!(!terminal.wait_for("Final state: stop ; 3000").contains("error"));
    terminal.wait_for(PROMPT);
    terminal.press(CTRL_D);
    assert!(terminal.child.wait().unwrap().success());
    assert!(sandbox.read("lamc/history").ends_with("Eval é3000 0 ;;\n"));
}

#[test]
fn ctrl_c_drops_the_rest_of_a_paste_and_works_again() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::toplevel(&sandbox);
    terminal.ask("Define loop = loop ;; Define n = stop 1 ;; Eval n ;;", "stop ; 1");
    for _ in 0..2 {
        terminal.press("Eval loop ;;\rDefine n = stop 2 ;;\r").wait_for("running: ");
        terminal.press(CTRL_C).wait_for("interrupted");
        terminal.wait_for(PROMPT);
        terminal.ask("Eval n ;;", "Final state: stop ; 1");
    }
}

#[test]
fn each_long_phase_shows_its_progress_and_ends_at_ctrl_c() {
    let sandbox = Sandbox::new();
    sandbox.write("a.pa2", SLOW);
    for (call, phase) in [
        ("premise --arg 1e8", "evaluating the premises"),
        ("check --arg 100", "checking the witness"),
        ("check --arg 7^11_000_000", "working out the arguments"),
    ] {
        let mut terminal =
            Terminal::open(sandbox.shell_command(&format!("exec lamc extract a.pa2 {call}")));
        terminal.wait_for(&format!("\r{phase}: "));
        terminal.press(CTRL_C).wait_for(&format!("interrupted while {phase}"));
        assert_eq!(terminal.child.wait().unwrap().code(), Some(130));
    }
}

#[test]
fn no_note_lands_in_the_middle_of_a_json_object() {
    let sandbox = Sandbox::new();
    let call = ["extract", "examples/minimum.lc", "realizer", "--json", "--guesses"];
    let screen = Terminal::open(sandbox.command(&call)).wait_for("10 backtracks");
    let (objects, notes): (Vec<_>, Vec<_>) = screen.lines().partition(|line| line.contains('{'));
    let object: serde_json::Value = serde_json::from_str(objects[0]).unwrap();
    assert_eq!((objects.len(), &object["witness"]), (1, &"1023".into()));
    assert_eq!(notes.iter().filter(|note| note.starts_with("guess ")).count(), 11);
}

#[test]
fn colour_is_for_terminals_without_no_color() {
    let sandbox = Sandbox::new();
    sandbox.write("a.lc", "Eval absent ;;");
    let shown = |no_color| {
        let mut command = sandbox.command(&["check", "a.lc"]);
        command.env("NO_COLOR", no_color);
        Terminal::open(command).wait_for("undefined name")
    };
    assert!(shown("").contains('\x1b'));
    assert!(!shown("1").contains('\x1b'));
    assert!(!sandbox.lamc(&["check", "a.lc"]).err.contains('\x1b'));
}
