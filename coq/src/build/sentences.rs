//! A Coq file as sentences of tokens, which is all that lamc reads of its text.

use std::ops::Range;

/// The byte-order mark, with which a file may begin.
pub(super) const MARK: &[u8] = "\u{feff}".as_bytes();

/// What each `Load` names, with the extension that Coq gives it.
pub(super) fn loads(text: &[u8]) -> Vec<String> {
    let name = |sentence: Vec<Range<usize>>| {
        let last = String::from_utf8_lossy(&text[sentence.last()?.clone()]);
        let name = last.trim_matches('"');
        (&text[sentence[0].clone()] == b"Load")
            .then(|| format!("{}.v", name.strip_suffix(".v").unwrap_or(name)))
    };
    sentences(text).into_iter().filter_map(name).collect()
}

/// The commands that require and import a library.
pub(super) fn requirements(text: &[u8]) -> Vec<String> {
    let command = |sentence: Vec<Range<usize>>| {
        let words = words(text, &sentence);
        let is_one =
            matches!(words[..], ["Require", "Import", ..] | ["From", _, "Require", "Import", ..]);
        is_one.then(|| words.join(" ") + ".")
    };
    sentences(text).into_iter().filter_map(command).collect()
}

/// The text of each token, or none where that is not UTF-8.
pub(super) fn words<'t>(text: &'t [u8], sentence: &[Range<usize>]) -> Vec<&'t str> {
    sentence.iter().map(|token| std::str::from_utf8(&text[token.clone()]).unwrap_or("")).collect()
}

/// The tokens of each sentence, without its final dot. A qualified name or a string is one token.
pub(super) fn sentences(text: &[u8]) -> Vec<Vec<Range<usize>>> {
    let is_name =
        |byte: &u8| byte.is_ascii_alphanumeric() || b"_'".contains(byte) || !byte.is_ascii();
    let (mut sentences, mut sentence, mut comments) = (Vec::new(), Vec::new(), 0);
    let mut at = if text.starts_with(MARK) { MARK.len() } else { 0 };
    while at < text.len() {
        let rest = &text[at..];
        let length = match rest {
            [b'(', b'*', ..] | [b':', b'=', ..] => 2,
            [b'*', b')', ..] if comments > 0 => 2,
            [b'"', inside @ ..] => 2 + inside.iter().take_while(|&&byte| byte != b'"').count(),
            [b'.', ..] => rest.iter().take_while(|&&byte| byte == b'.').count(),
            _ => {
                let is_inside = |&i: &usize| {
                    is_name(&rest[i])
                        || (i > 0 && rest[i] == b'.' && rest.get(i + 1).is_some_and(is_name))
                };
                (0..rest.len()).take_while(is_inside).count().max(1)
            }
        }
        .min(rest.len());
        let is_last = rest.get(length).is_none_or(u8::is_ascii_whitespace);
        match &rest[..length] {
            b"(*" => comments += 1,
            b"*)" => comments -= 1,
            token if comments > 0 || token[0].is_ascii_whitespace() => {}
            b"." | b"..." if is_last => sentences.push(std::mem::take(&mut sentence)),
            _ => sentence.push(at..at + length),
        }
        at += length;
    }
    sentences
}
