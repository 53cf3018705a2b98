//! SysY's form of a `.out` file: what the program prints, a line feed if its last line is
//! unfinished, and then its exit code on a line of its own.

use crate::grade::case::Expected;
use crate::source::without_utf16;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
const CONTROL_Z: &[u8] = b"\x1a";

/// Moves the exit code out of the output. If the last line is none, gives that line's number.
pub fn take_exit_code(expected: &mut Expected) -> Result<(), usize> {
    let saved = without_utf16(expected.output.clone());
    let text = saved
        .strip_suffix(CONTROL_Z)
        .unwrap_or(&saved)
        .trim_ascii_end();
    let last_line_start = match text.iter().rposition(|&byte| byte == b'\n') {
        Some(index) => index + 1,
        None => 0,
    };
    let (output, last_line) = text.split_at(last_line_start);
    let digits = last_line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(last_line);
    let Ok(code) = String::from_utf8_lossy(digits).parse::<u8>() else {
        return Err(output.iter().filter(|&&byte| byte == b'\n').count() + 1);
    };
    expected.output = output.to_vec();
    expected.exit = Some(code.into());
    expected.may_lack_last_line_feed = true;
    Ok(())
}

/// The other way round, for `--bless`.
pub fn add_exit_code(expected: &mut Expected) {
    if expected.output.last().is_some_and(|&byte| byte != b'\n') {
        expected.output.push(b'\n');
    }
    let code = expected.exit.take().unwrap_or(0) as u8;
    expected.output.extend(format!("{code}\n").bytes());
}

#[cfg(test)]
mod tests {
    use super::*;

    fn taken_apart(saved: &str) -> Result<(String, i32), usize> {
        let mut expected = Expected {
            output: saved.into(),
            ..Expected::default()
        };
        take_exit_code(&mut expected)?;
        Ok((
            String::from_utf8(expected.output).unwrap(),
            expected.exit.unwrap(),
        ))
    }

    #[test]
    fn the_last_line_is_the_exit_code() {
        assert_eq!(taken_apart("7\n"), Ok((String::new(), 7)));
        assert_eq!(taken_apart("\u{feff}7"), Ok((String::new(), 7)));
        assert_eq!(
            taken_apart("1 2\n\n255\r\n"),
            Ok(("1 2\n\n".to_owned(), 255))
        );
        assert_eq!(taken_apart("1\n256\n"), Err(2));
        assert_eq!(taken_apart("1\n2\ndone\n"), Err(3));
        assert_eq!(taken_apart(""), Err(1));
    }
}
