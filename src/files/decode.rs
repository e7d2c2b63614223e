//! Turns bytes into text, whatever the encoding and the line ends.

use std::io;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Text, refusal};

/// The first bytes of files that users may take for something that we read.
const SIGNATURES: &[(&[u8], &str)] = &[
    (
        b"\xd0\xcf\x11\xe0",
        "it is an old or locked Excel workbook; save it as .xlsx with no password",
    ),
    (b"BZh91AY", "it is packed with bzip2; unpack it, or use gzip or zstd"),
    (b"\xfd7zXZ", "it is packed with xz; unpack it, or use gzip or zstd"),
    (b"\xff\xfe\0\0", "it is in UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "it is in UTF-32; save it as UTF-8"),
];

const NOT_TEXT: &str = "it is not a text file";

pub(super) fn text(bytes: Vec<u8>) -> io::Result<Text> {
    refuse_binary(&bytes)?;
    let mut text = match utf16(&bytes) {
        Some(encoding) => strictly(encoding, &bytes)?,
        None => match String::from_utf8(bytes) {
            Ok(content) => Text { content, guessed_encoding: false },
            Err(not_utf8) => legacy(not_utf8.as_bytes())?,
        },
    };
    if let Some(at) = text.content.find('\0') {
        let line = line_at(text.content.as_bytes(), at);
        return Err(refusal(format!("{NOT_TEXT}: line {line} holds a zero byte")));
    }
    tidy(&mut text.content);
    Ok(text)
}

/// Refuses a file whose first bytes show that it is no text.
pub(super) fn refuse_binary(head: &[u8]) -> io::Result<()> {
    refuse_other_formats(head)?;
    if head.starts_with(&[0; 4]) { Err(refusal(NOT_TEXT)) } else { Ok(()) }
}

/// Refuses a file that may hold what is wanted, in a form that is not read.
pub(crate) fn refuse_other_formats(head: &[u8]) -> io::Result<()> {
    let format = SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature));
    format.map_or(Ok(()), |&(_, reason)| Err(refusal(reason)))
}

/// Tells UTF-16 by its byte-order mark, or by the zero halves of its ASCII characters.
pub(crate) fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return (encoding != UTF_8).then_some(encoding);
    }
    let units = bytes.chunks_exact(2).take(512);
    let often_zero =
        |half: usize| 4 * units.clone().filter(|unit| unit[half] == 0).count() > units.len();
    match (often_zero(0), often_zero(1)) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}

fn strictly(encoding: &'static Encoding, bytes: &[u8]) -> io::Result<Text> {
    let content = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    let damaged = || refusal(format!("its {} text is damaged or cut short", encoding.name()));
    Ok(Text { content: content.ok_or_else(damaged)?.into_owned(), guessed_encoding: false })
}

/// Decodes bytes that are not all UTF-8.
fn legacy(bytes: &[u8]) -> io::Result<Text> {
    if let Some(encoding) = declared_in_xml(bytes) {
        return strictly(encoding, bytes);
    }
    let (mut sound, mut broken) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        broken += usize::from(!chunk.invalid().is_empty());
    }
    // Reading damaged UTF-8 as Windows-1252 would garble every name that is sound.
    if sound >= broken && !bytes.contains(&0) {
        let first = bytes.utf8_chunks().next().map_or(0, |chunk| chunk.valid().len());
        let line = line_at(bytes, first);
        return Err(refusal(format!(
            "it mixes encodings: line {line} is not UTF-8, as others are"
        )));
    }
    Ok(Text { guessed_encoding: true, ..strictly(WINDOWS_1252, bytes)? })
}

/// The encoding in `<?xml … encoding="…"?>`, unless it is a Unicode one, which the bytes belie.
fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let mut parts = declaration.split(|&byte| byte == b'"' || byte == b'\'');
    parts.find(|part| part.trim_ascii().starts_with(b"encoding"))?;
    Encoding::for_label_no_replacement(parts.next()?)
        .filter(|encoding| encoding.output_encoding() != UTF_8)
}

/// Drops byte-order marks and the DOS end-of-file mark, and ends every line with `\n`.
fn tidy(text: &mut String) {
    text.truncate(text.trim_end_matches('\x1a').len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    if !text.contains('\r') {
        return;
    }
    let mut tidied = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let content = line.trim_end_matches(['\r', '\n']);
        for (index, piece) in content.split('\r').enumerate() {
            tidied.push_str(if index == 0 { "" } else { "\n" });
            tidied.push_str(piece);
        }
        if content.len() < line.len() {
            tidied.push('\n');
        }
    }
    *text = tidied;
}

fn line_at(bytes: &[u8], offset: usize) -> usize {
    1 + bytes[..offset].iter().filter(|&&byte| byte == b'\n').count()
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &str = "from,to\nZürich,Genève €\n";

    fn decoded(bytes: impl Into<Vec<u8>>) -> Result<String, String> {
        text(bytes.into()).map(|text| text.content).map_err(|error| error.to_string())
    }

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        for end in ["\n", "\r\n", "\r", "\r\r\n"] {
            let plain = SAMPLE.replace('\n', end);
            assert_eq!(decoded(WINDOWS_1252.encode(&plain).0).unwrap(), SAMPLE);
            for saved in [plain.clone(), format!("\u{feff}{plain}")] {
                for order in [u16::to_le_bytes, u16::to_be_bytes] {
                    let bytes: Vec<u8> = saved.encode_utf16().flat_map(order).collect();
                    assert_eq!(decoded(bytes).unwrap(), SAMPLE);
                }
                assert_eq!(decoded(saved).unwrap(), SAMPLE);
            }
        }
    }

    #[test]
    fn xml_is_read_in_the_encoding_that_it_declares() {
        let latin2 = b"<?xml version='1.0' encoding='ISO-8859-2'?><a>\xa3\xf3d\xbc</a>";
        assert!(decoded(*latin2).unwrap().contains("Łódź"));
    }

    #[test]
    fn what_cannot_be_read_faithfully_is_refused() {
        let mixed = [SAMPLE.as_bytes(), b"K\xf6ln,Bonn\n"].concat();
        assert!(decoded(mixed).unwrap_err().contains("line 3 is not UTF-8"));
        assert!(decoded(*b"\xff\xfea\0b").unwrap_err().contains("cut short"));
        assert!(decoded(*b"\xd0\xcf\x11\xe0").unwrap_err().contains("save it as .xlsx"));
        assert!(decoded(*b"from,to\nA,B\0\n").unwrap_err().contains("line 2 holds a zero byte"));
    }
}
