//! Programs and input as real compilers and editors save them.

use lancet::BuildOptions;

use crate::common::{messages, output_of};

fn output(name: &str, text: &str, input: &str) -> String {
    output_of(name, text, &BuildOptions::default(), input)
}

#[test]
fn code_with_the_extension_of_its_source_is_run_as_code() {
    for name in ["a.pas", "a.up", "a.MP"] {
        assert_eq!(
            output(name, "; program p;\nL0:\nPUSH #7\nWRTLNS\nHLT", ""),
            "7\n"
        );
    }
    assert_eq!(output("a.w", "ADDI R1,R0,7\nWR R1\nHALT", ""), "7");
    assert_eq!(
        output("a.src", "ADDI R1 R0 #7\nWRITE R1 0\nHALT", ""),
        "7\n"
    );
}

#[test]
fn source_that_looks_like_code_is_still_source() {
    let code_in_a_comment = "{\nPUSH #7\nWRTS\nADDS\nHLT\n}\nprogram p;\nbegin write(1) end.";
    assert_eq!(output("a.pas", code_in_a_comment, ""), "1");
    assert_eq!(output("a.src", "write (1)\n;\nwrite (2)\n;", ""), "1\n2\n");

    let said = messages("a.pas", "begin\n  write(1)\nend.", &BuildOptions::default());
    assert!(said.contains("`program`"), "{said}");
}

#[test]
fn a_string_is_read_the_same_whatever_ends_its_line() {
    let source = "program p; var n: integer; s, t: string; begin read(n); read(s, t); \
                  write(n, s, '|', t, '|') end.";
    for line_end in ["\n", "\r\n", "\r\r\n"] {
        let input = "5\nAnn Lee\nBo\n".replace('\n', line_end);
        assert_eq!(output("a.mp", source, &input), "5Ann Lee|Bo|");

        let code = "RDS D0\nWRT D0\nWRT D0\nHLT";
        assert_eq!(output("a.uc", code, &format!("Ann{line_end}")), "AnnAnn");
    }
    assert_eq!(output("a.uc", "RDS D0\nWRT D0\nHLT", "a\rb\n"), "a\rb");
}

#[test]
fn a_form_feed_in_ucode_is_a_blank() {
    let text = "\x0c\n\x0cPUSH\x0b#7\x0c\nL1:\x0c\nWRTS\nHLT\n\x0c";
    assert_eq!(output("a.uc", text, ""), "7");
}

#[test]
fn a_backslash_that_is_half_of_a_character_is_explained() {
    let said = |name: &str, text: &[u8]| messages(name, text, &BuildOptions::default());
    assert!(said("a.mp", b"program p; begin write('\x95\x5c') end.").contains("Shift-JIS"));
    assert!(said("a.uc", b"WRT #\"\x83\x5c\x83\x74\"\nHLT").contains("Shift-JIS"));
    let in_utf8 = said("a.mp", "program p; begin write('é\\') end.".as_bytes());
    assert!(
        in_utf8.contains("does not start") && !in_utf8.contains("Shift-JIS"),
        "{in_utf8}"
    );
}
