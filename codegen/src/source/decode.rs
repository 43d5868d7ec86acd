//! From the bytes that editors write to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(super) fn decode(bytes: &[u8]) -> String {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    let bytes = &bytes[mark..];
    let text: String = if encoding == UTF_8 {
        // Line by line, so that one legacy comment does not garble the names elsewhere.
        let lines = bytes.split_inclusive(|&byte| byte == b'\n');
        let legacy = |line| WINDOWS_1252.decode_without_bom_handling(line).0;
        lines.map(|line| str::from_utf8(line).map_or_else(|_| legacy(line), Into::into)).collect()
    } else {
        encoding.decode_without_bom_handling(bytes).0.into_owned()
    };
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let clean = "a = \"θ\"\n# café\n";
        let windows = clean.replace('\n', "\r\n");
        for text in [windows.clone(), format!("\u{feff}{windows}"), clean.replace('\n', "\r")] {
            let wide = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
            for bytes in [text.clone().into_bytes(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)]
            {
                assert_eq!(decode(&bytes), clean);
            }
        }
        assert_eq!(decode(b"a = \"\xce\xb8\"\n# caf\xe9\n"), clean);
    }
}
