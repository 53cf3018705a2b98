//! The LFCM object format: the magic, 16 unused bytes, then the words of the image, little-endian.

use crate::machine::MAX_MEMORY_BYTES;
use crate::source::Diagnostic;

pub const MAGIC: &[u8] = b"LFCM";
pub const HEADER_WORDS: usize = 5;
const HEADER_BYTES: usize = 4 * HEADER_WORDS;

pub fn write(image: &[u32]) -> Vec<u8> {
    let mut bytes = MAGIC.to_vec();
    bytes.resize(HEADER_BYTES, 0);
    bytes.extend(image.iter().flat_map(|word| word.to_le_bytes()));
    bytes
}

/// The image in an object file. As in the original, up to three stray bytes at the end are ignored.
pub fn read(bytes: &[u8]) -> Result<Vec<u32>, Diagnostic> {
    if !bytes.starts_with(MAGIC) {
        return Err(Diagnostic::about_file(
            "this is not a MACE object file: it does not start with `LFCM`",
        ));
    }
    let body = bytes.get(HEADER_BYTES..).ok_or_else(|| {
        Diagnostic::about_file(format!(
            "the object file is cut short: it has {} of its header's {HEADER_BYTES} bytes",
            bytes.len()
        ))
    })?;
    if body.len() > MAX_MEMORY_BYTES {
        return Err(Diagnostic::about_file(format!(
            "the object file passes the limit of {} MiB",
            MAX_MEMORY_BYTES >> 20
        )));
    }
    Ok(body
        .as_chunks()
        .0
        .iter()
        .map(|&word| u32::from_le_bytes(word))
        .collect())
}
