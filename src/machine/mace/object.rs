//! The LFCM object format: the magic, 16 unused bytes, then the words of the image, little-endian.

use crate::machine::MAX_MEMORY_BYTES;
use crate::source::Diagnostic;

pub const MAGIC: &[u8] = b"LFCM";
pub const HEADER_WORDS: usize = 5;
const HEADER_BYTES: usize = 4 * HEADER_WORDS;

/// The object file for an image.
pub fn write(image: &[u32]) -> Vec<u8> {
    let mut bytes = MAGIC.to_vec();
    bytes.resize(HEADER_BYTES, 0);
    bytes.reserve(4 * image.len());
    for word in image {
        bytes.extend_from_slice(&word.to_le_bytes());
    }
    bytes
}

/// The image in an object file.
pub fn read(bytes: &[u8]) -> Result<Vec<u32>, Diagnostic> {
    if !bytes.starts_with(MAGIC) {
        let message = "this is not a MACE object file: it does not start with `LFCM`";
        return Err(Diagnostic::about_file(message));
    }
    let Some(body) = bytes.get(HEADER_BYTES..) else {
        let message = format!(
            "the object file is cut short: it has {} of its header's {HEADER_BYTES} bytes",
            bytes.len()
        );
        return Err(Diagnostic::about_file(message));
    };
    if body.len() > MAX_MEMORY_BYTES {
        let limit = MAX_MEMORY_BYTES >> 20;
        let message = format!("the object file passes the limit of {limit} MiB");
        return Err(Diagnostic::about_file(message));
    }

    // As in the original, up to three stray bytes at the end are ignored.
    let (words, _stray_bytes) = body.as_chunks();
    Ok(words.iter().map(|&word| u32::from_le_bytes(word)).collect())
}
