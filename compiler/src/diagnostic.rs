//! Errors in a user's input, each with the place that causes it.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// Decoded text, with `\n` line ends, and the name that errors give it.
#[derive(Debug)]
pub struct Source {
    /// The file's path as the user wrote it.
    pub name: String,
    /// The contents.
    pub text: String,
}

/// Where in a source something is wrong.
#[derive(Clone, Debug)]
pub struct Place {
    /// The source's name.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in Unicode scalar values.
    pub column: usize,
    line_text: String,
    span: Range<usize>,
}

impl Source {
    /// The place of a range of bytes, cut at the end of its first line.
    pub fn place(&self, span: Range<usize>) -> Place {
        let (before, after) = self.text.split_at(span.start);
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        let line_end = span.start + after.find('\n').unwrap_or(after.len());
        Place {
            file: self.name.clone(),
            line: before.matches('\n').count() + 1,
            column: before[line_start..].chars().count() + 1,
            line_text: self.text[line_start..line_end].to_owned(),
            span: span.start - line_start..span.end.min(line_end) - line_start,
        }
    }

    /// An error about a range of bytes.
    pub fn error(&self, span: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at(self.place(span))
    }
}

/// What is wrong, where, and what might mend it.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// The cause, as one line.
    pub message: String,
    /// A suggestion.
    pub help: Option<String>,
    /// Absent where no text is at fault.
    pub place: Option<Box<Place>>,
}

impl Diagnostic {
    /// An error that has no place yet.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), help: None, place: None }
    }

    /// Gives the error a place, unless it has one.
    pub fn at(mut self, place: Place) -> Self {
        self.place.get_or_insert_with(|| Box::new(place));
        self
    }

    /// Adds a suggestion.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// The error with its source line, for a terminal.
    pub fn render(&self, colour: bool) -> String {
        let mut group = Group::with_title(Level::ERROR.primary_title(&self.message));
        if let Some(place) = &self.place {
            let line = Snippet::source(&place.line_text).path(&place.file).line_start(place.line);
            group =
                group.element(line.annotation(AnnotationKind::Primary.span(place.span.clone())));
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(f, "{}:{}:{}: ", place.file, place.line, place.column)?;
        }
        f.write_str(&self.message)?;
        self.help.iter().try_for_each(|help| write!(f, " ({help})"))
    }
}

/// Text from a script between backquotes, cut to a length that suits a message.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// The candidate that `name` is most likely a slip for.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 200;
    if name.len() > LONGEST {
        return None;
    }
    let tolerance = (name.chars().count() / 3).max(1);
    let lower = name.to_lowercase();
    candidates
        .into_iter()
        .filter(|&other| other != name && other.len().abs_diff(name.len()) <= 4 * tolerance)
        .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= tolerance && distance < name.chars().count())
        .min()
        .map(|(_, other)| other)
}
