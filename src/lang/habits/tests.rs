//! Makes an example of each row from its pattern, to check that the row is ever used, and that its
//! fix works.

use super::Habit;
use crate::lang::scanner::Vocabulary;
use crate::lang::{lance, upascal, while_lang};
use crate::{BuildOptions, Severity};

fn example_of(habit: &Habit, statement: &str) -> String {
    let mut words = Vec::new();
    for item in habit.pattern.split(' ') {
        let item = item
            .strip_suffix('?')
            .filter(|bare| !bare.is_empty())
            .unwrap_or(item);
        words.push(match item.trim_end_matches(['2', '3']) {
            "$start" | "$stop" | "$here" => String::new(),
            "$name" | "$place" | "$atom" | "$sum" | "$list" | "$line" => "a".to_owned(),
            "$value" if item == "$value2" && habit.pattern.starts_with("for") => "a".to_owned(),
            "$value" => "VALUE".to_owned(),
            "$body" if habit.pattern.contains("( $body )") => "VALUE".to_owned(),
            "$number" => "3".to_owned(),
            "$fraction" => "1.5".to_owned(),
            "$hexadecimal" => "0x1f".to_owned(),
            "$single" => "'x'".to_owned(),
            "$double" | "$string" => "\"x\"".to_owned(),
            "$or" => "||".to_owned(),
            "$body" => statement.to_owned(),
            "$block" => format!("\n    {statement}\n"),
            _ => item.split('|').next().unwrap().to_owned(),
        });
    }
    words.join(" ")
}

/// Whether the row explains its example in one of some surroundings, where `@` is its place.
fn is_used(habit: &Habit, file: &str, statement: &str, surroundings: &[&str]) -> bool {
    let options = BuildOptions::default().verify(false);
    let fixed_words = habit
        .message
        .split('$')
        .max_by_key(|part| part.len())
        .unwrap();
    let fixed_words = fixed_words.trim_start_matches(char::is_alphanumeric);
    for surrounding in surroundings {
        for value in ["a", "a = 1", "a: integer"] {
            let example = example_of(habit, statement).replace("VALUE", value);
            let build = crate::build(file, surrounding.replace('@', &example), &options);
            let mut errors = build.diagnostics().iter();
            let Some(error) = errors.find(|each| each.severity() == Severity::Error) else {
                continue;
            };
            let is_mended = match error.fix() {
                Some(fix) => !crate::build(file, fix.apply(build.source()), &options).has_errors(),
                None => !habit.is_definite,
            };
            if error.message().contains(fixed_words) && is_mended {
                return true;
            }
        }
    }
    false
}

/// Rows with a function of their own need more than a pattern can say. `tests/mistakes/` has those.
fn check_table<T: Vocabulary>(file: &str, statement: &str, surroundings: &[&str]) {
    let mut unused = Vec::new();
    for habit in T::HABITS {
        if habit.refinement.is_none() && !is_used(habit, file, statement, surroundings) {
            unused.push(habit.pattern);
        }
    }
    assert!(unused.is_empty(), "{unused:#?}");
}

#[test]
fn each_row_of_lance_is_used() {
    let surroundings = [
        "int a;\n@\n",
        "int a;\n@;\n",
        "int a;\n@ 1;\n",
        "int a;\nwrite(@);\n",
        "int a;\nwrite(a @ a);\n",
        "int a;\nwrite(@ a);\n",
        "int a;\n@ a = 1;\n",
        "int a;\n@ a = 1; }\n",
        "int a;\n@ a < 1; a = 1) { }\n",
        "int a;\nif (a) { }\n@\n",
        "int a;\nif (a) { }\n@ { }\n",
        "int a;\nif (a) { }\n@ }\n",
        "int a;\nif (a) { @ { }\n",
        "int a;\ndo { @;\n",
        "int a;\nif (a) @\n",
        "@;\n",
        "@ a;\n",
        "@\nint a;\n",
    ];
    check_table::<lance::Token>("a.src", "write(1);", &surroundings);
}

#[test]
fn each_row_of_while_is_used() {
    let surroundings = [
        "@",
        "@ 1",
        "@\nskip",
        "a := @",
        "a @",
        "a := 1 @ 1",
        "if @ then skip else skip",
        "if a @ a then skip else skip",
        "if true @ true then skip else skip",
        "while true @",
        "@ else skip",
        "@ skip else skip",
        "@ then skip else skip",
        "if true then skip @",
        "if true then skip @ skip",
        "if true then skip @ true then skip else skip",
    ];
    check_table::<while_lang::Token>("a.w", "a := 1", &surroundings);
}

#[test]
fn each_row_of_upascal_is_used() {
    let mut surroundings = vec![
        "@ begin end.".to_owned(),
        "program p;\n@\nbegin end.".to_owned(),
        "program p;\n@; begin end; begin end.".to_owned(),
        "program p;\n@ begin end; begin end.".to_owned(),
        "program p;\n@ integer; begin end; begin end.".to_owned(),
        "program p;\nvar b: integer;\n@: integer; begin end.".to_owned(),
        "program p;\nvar b @; begin end.".to_owned(),
        "program p;\nprocedure q @; begin end.".to_owned(),
        "program p;\nprocedure a; begin end; begin @ end.".to_owned(),
        "program p;\nvar a: boolean; begin a := @ end.".to_owned(),
        "program p;\nvar a: integer; @ end.".to_owned(),
    ];
    for statement in [
        "@",
        "@ 1",
        "@ a := 1",
        "write(@)",
        "write(@",
        "write(a @)",
        "write(a @ a)",
        "write(@ a)",
        "write(true @ true)",
        "@ 1 to 2 do write(a)",
        "for a := 1 @ 2 do write(a)",
        "for a := 1 to 2 @ a := 1",
        "while true @",
        "begin a := 1 @",
        "repeat a := 1\n@",
        "if true then a := 1 @ a := 2",
        "if true then a := 1\n@\na := 2",
        "if true then a := 1 @ true then a := 2",
        "a := 1 @",
    ] {
        surroundings.push(format!(
            "program p;\nvar a: integer;\nbegin\n{statement}\nend."
        ));
    }
    let surroundings = Vec::from_iter(surroundings.iter().map(String::as_str));
    check_table::<upascal::Token>("a.mp", "a := 1", &surroundings);
}
