//! Reads the probes that are written out. In those files:
//!
//! | A line | Means |
//! | --- | --- |
//! | `# Statements` | A group of rows starts |
//! | `## while` | A row starts, with its first probe |
//! | `--` | Another probe of the same row starts |
//! | `@given a b` | These variables get values first; `operands` says which |
//! | `@reads a b` | The same, but the probe has the `read`s in it |
//! | `@overflow` | The values may overflow |
//! | `@family NAME` | Probes of one family that fail are taken to show one bug |
//! | `@declare`, `@run` | Declarations follow, and then statements again |
//! | `@whole`, `@wrong` | A whole program follows, which is valid or must be refused |
//! | `@operators` | The probes that are made for the operators go here |
//!
//! `<TAB>` and `<CR>` stand for those characters, `<NOTHING>` keeps an empty line, and `<END>` ends
//! a program with no line end.

use super::{Form, Probe};

pub fn read(text: &str, for_operators: &[Probe]) -> Vec<Probe> {
    let mut probes = Vec::new();
    let mut probe = Probe::default();
    let mut is_declaring = false;
    for line in text.lines().chain(["--"]).filter(|line| !line.is_empty()) {
        if line.starts_with('#') || line == "--" || line == "@operators" {
            let next = Probe {
                group: probe.group.clone(),
                row: probe.row.clone(),
                ..Probe::default()
            };
            if let Some(finished) = finished(probe) {
                probes.push(finished);
            }
            probe = next;
        }
        match line.split_once(' ').unwrap_or((line, "")) {
            ("#", group) => probe.group = group.to_owned(),
            ("##", row) => probe.row = row.to_owned(),
            ("--", "") => {}
            ("@given", names) => probe.operands = names.split(' ').map(str::to_owned).collect(),
            ("@reads", names) => {
                probe.operands = names.split(' ').map(str::to_owned).collect();
                probe.reads_itself = true;
            }
            ("@overflow", _) => probe.tries_overflow = true,
            ("@family", name) => probe.families.push(name.to_owned()),
            ("@declare", _) => is_declaring = true,
            ("@run", _) => is_declaring = false,
            ("@whole", _) => probe.form = Form::Whole,
            ("@wrong", _) => probe.form = Form::Wrong,
            ("@operators", _) => probes.extend_from_slice(for_operators),
            _ if is_declaring => probe.declarations.push(line.to_owned()),
            _ => probe.body += &format!("{line}\n"),
        }
    }
    probes
}

fn finished(mut probe: Probe) -> Option<Probe> {
    probe.body = probe
        .body
        .replace("<TAB>", "\t")
        .replace("<CR>", "\r")
        .replace("<NOTHING>", "")
        .replace("<END>\n", "");
    if probe.form == Form::Packed {
        probe.body.pop();
    }
    if probe.body.is_empty() {
        None
    } else {
        Some(probe)
    }
}
