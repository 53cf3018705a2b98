//! Case files as people save them, and `--bless`.

use super::*;

#[test]
fn an_expected_output_may_be_saved_in_any_way() {
    let folder = Folder::with(&[
        ("a.src", "int a; read(a); write(a); write(2);"),
        ("a.in", "1\r\n\x1a"),
    ]);
    let utf16: Vec<u8> = "\u{feff}1\r\n2\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for (saved, status) in [
        (&b"1\r\n2\r\n"[..], 0),
        (b"\xef\xbb\xbf1\n2\n", 0),
        (b"1\r2\r\x1a", 0),
        (&utf16, 0),
        (b"1\r\n3\r\n", 1),
    ] {
        folder.write("a.out", saved);
        assert_eq!(folder.status("test ."), status, "{saved:?}");
    }
}

#[test]
fn the_letter_case_of_a_name_does_not_matter() {
    let folder = Folder::with(&[
        ("cases/T.SRC", "int a; read(a); write(a);"),
        ("cases/T.IN", "5"),
        ("cases/t.Out", "5\n"),
        ("cases/T.POINTS", "3"),
    ]);
    mark(&folder, RIGHT, "");
    assert_eq!(report(&folder)["score"], 3.0);
    assert_eq!(
        mark(&folder, r#"printf '.text\nWRITE R0 0\nHALT\n' > "$2""#, "").status,
        1
    );
}

#[test]
fn a_file_of_any_language_is_a_case_and_may_have_an_exit_code() {
    let folder = Folder::with(&[
        ("cases/a.toy", "3"),
        ("cases/a.exit", "3\n"),
        ("cases/a.md", "notes"),
        ("cases/b.toy", "4"),
        ("cases/b.exit", "5"),
        ("cases/c.toy", "no expectations"),
    ]);
    mark(
        &folder,
        r#"printf '.text\n_start: li a0, %s\nli a7, 93\necall\n' "$(cat "$1")" > "$2""#,
        "",
    );
    assert_eq!(verdicts_in(&report(&folder)), ["passed", "wrong-exit"]);
}

#[test]
fn blessing_a_typo_loses_no_expectation() {
    let files = [
        ("a.src", "write(1 +);"),
        ("a.in", ""),
        ("a.out", "2\n"),
        ("a.2.in", ""),
        ("a.2.out", "2\n"),
    ];
    let folder = Folder::with(&files);
    let done = folder.lancet("test . --bless", "");
    assert!(done.stderr.contains("a.src as refused at line 1"));
    assert_eq!(folder.read("a.2.out"), "2\n");

    folder.write("a.src", "write(1 + 2);");
    let done = folder.lancet("test . --bless", "");
    assert!(done.stderr.contains("a.reject, which no longer holds"));
    assert_eq!(
        [folder.read("a.out"), folder.read("a.2.out")],
        ["3\n", "3\n"]
    );
}
