//! Puts the text of probes together into programs.

use super::Instance;
use crate::grade::generate::Language;

/// The variables that any probe may use without declaring them, by type. LanCE has only the first.
const USUAL_VARIABLES: [(&str, &[&str]); 4] = [
    ("integer", &["a", "b", "c", "d", "i", "j", "k", "m", "n"]),
    ("float", &["x", "y", "z"]),
    ("string", &["s", "t"]),
    ("boolean", &["p", "q", "r"]),
];

/// One program that does what each of the probes does, in turn.
pub fn join(language: Language, probes: &[&Instance]) -> String {
    let declarations: Vec<String> = probes
        .iter()
        .flat_map(|probe| probe.declarations.clone())
        .collect();
    let statements: Vec<String> = probes
        .iter()
        .map(|probe| probe.statements.clone())
        .collect();
    whole(language, &declarations, &sequence(language, &statements))
}

pub fn sequence(language: Language, parts: &[String]) -> String {
    parts.join(if language == Language::Lance {
        "\n"
    } else {
        ";\n"
    })
}

pub fn with_reads(language: Language, operands: &[String], body: &str) -> String {
    let end = if language == Language::Lance { ";" } else { "" };
    let mut parts: Vec<String> = operands
        .iter()
        .map(|name| format!("read({name}){end}"))
        .collect();
    parts.push(body.to_owned());
    sequence(language, &parts)
}

pub fn with_assignments(
    language: Language,
    operands: &[String],
    values: &[String],
    body: &str,
) -> String {
    let mut parts = Vec::new();
    for (name, value) in operands.iter().zip(values) {
        let value = match value.parse() {
            _ if matches!(&**name, "s" | "t") => format!("'{value}'"),
            Ok(number) => literal(language, number),
            Err(_) => value.clone(),
        };
        parts.push(if language == Language::Lance {
            format!("{name} = {value};")
        } else {
            format!("{name} := {value}")
        });
    }
    parts.push(body.to_owned());
    sequence(language, &parts)
}

/// An integer as an operand. Literals have no sign and go up to 2147483647, and While has no unary
/// minus.
pub fn literal(language: Language, value: i32) -> String {
    let minus = if language == Language::While {
        "0 - "
    } else {
        "-"
    };
    match value {
        i32::MIN => format!("({minus}2147483647 - 1)"),
        _ if value < 0 => format!("({minus}{})", -value),
        _ => value.to_string(),
    }
}

pub fn whole(language: Language, declarations: &[String], statements: &str) -> String {
    let variables = usual_variables_in(&format!("{} {statements}", declarations.join(" ")));
    let mut lines = Vec::new();
    match language {
        Language::While => lines.push(statements.to_owned()),
        Language::Lance => {
            for variable in variables {
                lines.push(format!("int {};", variable.name));
            }
            lines.extend_from_slice(declarations);
            lines.push(statements.to_owned());
        }
        Language::Upascal => {
            lines = upascal_heading(&variables, declarations);
            let indented = statements.replace('\n', "\n  ");
            lines.push(format!("begin\n  {indented}\nend."));
        }
    }
    lines.join("\n") + "\n"
}

struct Variable {
    name: &'static str,
    of_type: &'static str,
}

fn usual_variables_in(text: &str) -> Vec<Variable> {
    let text = text.to_lowercase();
    let words: Vec<&str> = text
        .split(|other: char| !other.is_alphanumeric() && other != '_')
        .collect();
    let mut variables = Vec::new();
    for (of_type, names) in USUAL_VARIABLES {
        for &name in names {
            if words.contains(&name) {
                variables.push(Variable { name, of_type });
            }
        }
    }
    variables
}

/// The lines before the `begin` of the program.
fn upascal_heading(variables: &[Variable], declarations: &[String]) -> Vec<String> {
    let mut globals = Vec::new();
    for Variable { name, of_type } in variables {
        globals.push(format!("{name}: {of_type};"));
    }
    // A block has one `var` part, so a probe's lines that start with `global` go into that.
    let mut routines = Vec::new();
    for line in declarations {
        match line.strip_prefix("global ") {
            Some(global) => globals.push(global.to_owned()),
            None => routines.push(line.clone()),
        }
    }

    let mut lines = vec!["program probe;".to_owned()];
    if !globals.is_empty() {
        lines.push(format!("var {}", globals.join("\n    ")));
    }
    lines.extend(routines);
    lines
}
