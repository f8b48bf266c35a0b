//! From bytes, as editors save them, to text with `\n` line ends.

use crate::diagnostic::{Diagnostic, Source};

/// Reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and otherwise Windows-1252,
/// which extends Latin-1.
pub fn decode(name: String, bytes: Vec<u8>) -> Result<Source, Diagnostic> {
    let decoded = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0x7F, 0, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0x7F, ..] => utf32(&bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(&bytes, u16::from_be_bytes),
        _ => String::from_utf8(bytes)
            .or_else(|error| legacy(error.as_bytes(), error.utf8_error().valid_up_to())),
    };
    let (text, damaged) = match decoded {
        Ok(text) => (text, false),
        Err(prefix) => (prefix, true),
    };
    let source = Source { name, text: normalise(text) };
    if source.text.contains('\0') {
        let message = format!("{} is a binary file, not text", source.name);
        return Err(Diagnostic::new(message));
    }
    if damaged {
        let end = source.text.len();
        let error = source.error(end..end, "the next bytes are not in the encoding of the rest");
        return Err(error.help("save the file as UTF-8"));
    }
    Ok(source)
}

/// The text, or as an error the part of it before the first damaged character.
type Decoded = Result<String, String>;

fn collect(characters: impl Iterator<Item = Option<char>>, whole: bool) -> Decoded {
    let mut text = String::new();
    for character in characters {
        let Some(character) = character else { return Err(text) };
        text.push(character);
    }
    if whole { Ok(text) } else { Err(text) }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded {
    let (units, rest) = bytes.as_chunks();
    collect(char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok), rest.is_empty())
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Decoded {
    let (units, rest) = bytes.as_chunks();
    collect(units.iter().copied().map(unit).map(char::from_u32), rest.is_empty())
}

/// Text that is partly UTF-8 is damaged: reading it as a code page would garble that part.
fn legacy(bytes: &[u8], valid: usize) -> Decoded {
    const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    if !bytes.contains(&0) && bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        return Err(String::from_utf8_lossy(&bytes[..valid]).into_owned());
    }
    let extension: Vec<char> = WINDOWS_1252.chars().collect();
    let character = |&byte: &u8| match byte {
        0x80..=0x9F => extension[usize::from(byte - 0x80)],
        _ => char::from(byte),
    };
    Ok(bytes.iter().map(character).collect())
}

fn normalise(mut text: String) -> String {
    if text.starts_with('\u{FEFF}') {
        text.remove(0);
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    text
}
