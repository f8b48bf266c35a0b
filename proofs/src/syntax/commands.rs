//! Commands. After an error, reading goes on with the next one.

use lamc_compiler::diagnostic::{nearest, quoted};
use lamc_compiler::syntax::KEYWORDS as SCRIPT_KEYWORDS;

use super::lexer::Token;
use super::parser::Parser;
use super::{Command, CommandKind, Term, TermKind, Word};
use crate::fault::{Fault, Result};
use crate::limits::ERRORS;

/// The words that begin a command. None is reserved.
const KEYWORDS: [&str; 6] = ["Import", "Function", "Predicate", "Lemma", "Theorem", "Define"];

/// All the commands, or those up to one more error than is reported.
pub(crate) fn parse(text: &str) -> Vec<Command> {
    let (mut parser, mut commands, mut errors) = (Parser::new(text), Vec::new(), 0);
    while parser.token != Token::End && errors <= ERRORS {
        let command = parser.command();
        errors += usize::from(command.fault.is_some());
        commands.push(command);
    }
    commands
}

impl Token {
    pub(super) fn keyword(&self) -> Option<&'static str> {
        let Self::Name(word) = self else { return None };
        KEYWORDS.into_iter().find(|keyword| keyword == word)
    }
}

/// The fault of a command that runs into the next, which begins with `keyword`.
pub(crate) fn missing_terminator(keyword: &Word) -> Fault {
    Fault::new(format!("missing `;;` before this {}", quoted(&keyword.text))).at(&keyword.span)
}

impl Parser<'_> {
    fn command(&mut self) -> Command {
        self.begin_command();
        let name = Word { text: String::new(), span: self.span.clone() };
        let mut command =
            Command { name, kind: CommandKind::Unreadable, fault: None, keyword: None };
        let read = self.parts(&mut command).map_err(|fault| fault.at(&self.span));
        command.keyword = self.keyword.take();
        if let Err(fault) = read {
            command.fault = Some(self.recover(&mut command, fault));
        }
        command
    }

    /// Fills in a command as far as it can be read.
    fn parts(&mut self, command: &mut Command) -> Result<()> {
        let keyword = self.token.keyword().ok_or_else(|| self.no_command())?;
        self.advance()?;
        command.name = match (keyword, self.token.clone()) {
            ("Import", Token::Path(text)) => {
                command.kind = CommandKind::ImportFile;
                Word { text, span: self.advance()? }
            }
            ("Import", _) => {
                let name = self.word()?;
                command.kind = CommandKind::ImportLibrary;
                name
            }
            ("Function", Token::Name(text)) => Word { text, span: self.span.clone() },
            _ => self.word()?,
        };
        match keyword {
            "Import" => {}
            "Function" => {
                command.kind = CommandKind::Function(self.separated("|", |parser| {
                    let left = parser.atom()?;
                    parser.expect("=")?;
                    Ok((left, parser.phrase()?))
                })?);
            }
            "Predicate" => {
                let parameters = self.listed("(", ")", Self::parameter)?;
                self.expect(":=")?;
                command.kind = CommandKind::Predicate(parameters, self.phrase()?);
            }
            "Define" => command.kind = CommandKind::Define(self.abstraction("=")?),
            _ => self.lemma(&mut command.kind)?,
        }
        match (&self.token, self.sign()) {
            (Token::End, _) => Err(Fault::new("missing `;;` at the end of this command")),
            (_, ")") => Err(Fault::new("this `)` closes no `(`")),
            (_, "⟩") => Err(Fault::new("this `⟩` closes no `⟨`")),
            _ => self.expect(";;"),
        }
    }

    fn lemma(&mut self, kind: &mut CommandKind) -> Result<()> {
        let parameters = self.listed("[", "]", Self::parameter)?;
        self.expect(":")?;
        let statement = self.phrase()?;
        let is_trusted = self.eat("realized")?;
        if !is_trusted {
            self.expect(":=")?;
        } else if self.token == Token::Name("by".into()) {
            self.advance()?;
        } else {
            return Err(self.unexpected("`by`"));
        }
        let (body, read) = match self.term() {
            Ok(body) => (body, Ok(())),
            Err(fault) => (Term { span: self.span.clone(), kind: TermKind::Hole }, Err(fault)),
        };
        *kind = CommandKind::Lemma { parameters, statement, body, is_trusted };
        read
    }

    fn no_command(&self) -> Fault {
        let fault = self.unexpected("Import, Function, Predicate, Lemma, Theorem or Define");
        let Token::Name(word) = &self.token else { return fault };
        match nearest(word, KEYWORDS) {
            _ if SCRIPT_KEYWORDS.contains(&word.as_str()) => {
                fault.help(format!("`{word}` is a command of scripts, which `lamc run` takes"))
            }
            Some(keyword) if keyword.eq_ignore_ascii_case(word) => {
                fault.help(format!("case matters: write `{keyword}`"))
            }
            Some(keyword) => fault.help(format!("did you mean `{keyword}`?")),
            None => fault,
        }
    }

    /// Moves to the next command, and gives the fault to report for this one.
    fn recover(&mut self, command: &mut Command, fault: Fault) -> Fault {
        let here =
            self.token.keyword().map(|text| Word { text: text.into(), span: self.span.clone() });
        if let Some(keyword) = command.keyword.take().or(here) {
            self.resume_at(keyword.span.start);
            return missing_terminator(&keyword);
        }
        // What was read of a definition may not be what was meant.
        if let CommandKind::Function(_) | CommandKind::Predicate(..) = command.kind {
            command.kind = CommandKind::Unreadable;
        }
        while self.token != Token::End && !(self.token.keyword().is_some() && self.starts_line()) {
            let is_last = self.sign() == ";;";
            self.resume_at(self.span.end);
            if is_last {
                break;
            }
        }
        fault
    }
}
