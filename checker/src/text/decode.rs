//! The one place where bytes become text.

/// Decodes `bytes`, and leaves `\n` as the only line ending and no non-breaking space.
///
/// Bytes that are not UTF-8 become U+FFFD. No format takes that character outside a comment or a
/// string, so a legacy encoding is harmless there and a located error anywhere else.
pub(super) fn text(bytes: Vec<u8>) -> Result<String, &'static str> {
    let mut text = match bytes.as_slice() {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err("is UTF-32, which is not supported"),
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => utf16(&bytes, u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => utf16(&bytes, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes).unwrap_or_else(|bad| String::from_utf8_lossy(bad.as_bytes()).into_owned()),
    };
    if text.contains('\0') {
        return Err("is a binary file, not text");
    }
    text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
    text.truncate(text.trim_end_matches('\u{1A}').len());
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    if !text.is_ascii() {
        text = text.replace(['\u{A0}', '\u{2007}', '\u{2009}', '\u{202F}'], " ");
    }
    Ok(text)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, &'static str> {
    let (pairs, rest) = bytes.as_chunks::<2>();
    if !rest.is_empty() {
        return Err("looks like UTF-16, but ends in the middle of a character");
    }
    Ok(String::from_utf16_lossy(&pairs.iter().map(|&pair| unit(pair)).collect::<Vec<u16>>()))
}

#[cfg(test)]
mod tests {
    use super::text;

    #[test]
    fn every_saved_form_gives_the_same_text() {
        let wide = |s: &str, f: fn(u16) -> [u8; 2]| s.encode_utf16().flat_map(f).collect::<Vec<u8>>();
        for bytes in [
            b"a b\nc\n".to_vec(),
            b"\xEF\xBB\xBFa b\r\nc\r\n".to_vec(),
            b"a\xC2\xA0b\rc\r\x1A".to_vec(),
            wide("\u{FEFF}a b\r\nc\r\n", u16::to_le_bytes),
            wide("\u{FEFF}a b\nc\n", u16::to_be_bytes),
            wide("a b\nc\n", u16::to_le_bytes),
        ] {
            assert_eq!(text(bytes).unwrap(), "a b\nc\n");
        }
    }

    #[test]
    fn binary_files_are_refused() {
        assert_eq!(text(b"BC\xC0\xDE\0\0".to_vec()), Err("is a binary file, not text"));
    }
}
