//! Programs of any size, each in a shape that can make some pass take quadratic time.
//!
//! The benchmark times them, and `tests/suite/shapes.rs` checks that they stay right.

/// What every shape reads, as `a` and `b`.
pub const INPUT: &str = "20 4\n";

pub struct Shape {
    pub file: &'static str,
    /// Gives the program of a size.
    pub write: fn(usize) -> String,
}

#[rustfmt::skip]
pub const SHAPES: &[Shape] = &[
    Shape { file: "live.src",          write: live },
    Shape { file: "live_branches.src", write: live_across_branches },
    Shape { file: "live_loops.src",    write: live_across_loops },
    Shape { file: "live_else_if.src",  write: live_across_else_if },
    Shape { file: "live_in_loop.src",  write: live_in_a_loop },
    Shape { file: "loops_in_loop.src", write: loops_in_a_loop },
    Shape { file: "nested.src",        write: nested_loops },
    Shape { file: "breaks.src",        write: breaks },
    Shape { file: "arrays.src",        write: arrays },
    Shape { file: "divisions.src",     write: divisions },
    Shape { file: "long_sum.src",      write: long_sum },
    Shape { file: "loops.w",           write: while_loops },
    Shape { file: "procedures.mp",     write: procedures },
];

/// Copies of a line. In each, `#` becomes its number and `@` the number of the next one round.
fn copies(count: usize, line: &str) -> String {
    let mut text = String::new();
    for number in 0..count {
        let next = (number + 1) % count;
        let copy = line.replace('#', &number.to_string());
        text += &copy.replace('@', &next.to_string());
        text.push('\n');
    }
    text
}

/// LanCE with so many variables `x0`, `x1` and so on, which are all printed at the end.
fn with_variables(count: usize, statements: &str) -> String {
    let variables = copies(count, "x#,");
    let printing = copies(count, "write(x#);");
    format!("int {variables} a, b, i, v[9]; read(a); read(b);\n{statements}{printing}write(b);\n")
}

fn in_a_loop(statements: &str) -> String {
    format!("while (a > 0) {{ a = a - 1;\n{statements}}}\n")
}

fn live(size: usize) -> String {
    with_variables(size, &copies(size, "x# = a * #;"))
}

fn live_across_branches(size: usize) -> String {
    with_variables(size, &copies(size, "if (a > #) x# = a * #;"))
}

fn live_across_loops(size: usize) -> String {
    let line = "for (i = 0; i < a; i = i + 1) x# = x# + i;";
    with_variables(size, &copies(size, line))
}

fn live_across_else_if(size: usize) -> String {
    let arms = copies(size, "if (a == #) x# = a + 1; else");
    with_variables(size, &format!("{arms}b = 0;\n"))
}

fn live_in_a_loop(size: usize) -> String {
    with_variables(size, &in_a_loop(&copies(size, "x# = x@ + a;")))
}

fn loops_in_a_loop(size: usize) -> String {
    let line = "for (i = 0; i < 9; i = i + 1) v[i] = v[i] + b * #;";
    with_variables(0, &(in_a_loop(&copies(size, line)) + "b = v[8];\n"))
}

fn nested_loops(size: usize) -> String {
    // Nesting has a limit of its own.
    let depth = size / 21;
    let line = "for (x# = 0; x# < 1 / a + 1; x# = x# + 1) { b = b + x# + 3;";
    with_variables(depth, &(copies(depth, line) + &copies(depth, "}")))
}

fn breaks(size: usize) -> String {
    let line = "b = b * 3 + 1; if (b == #) continue; if (b == -#) break;";
    with_variables(0, &in_a_loop(&copies(size / 2, line)))
}

fn arrays(size: usize) -> String {
    let arrays = copies(size, "int v#[2];");
    let statements = in_a_loop(&copies(size, "if (a > #) v#[a & 1] = v@[0] + 1;"));
    arrays + &with_variables(0, &(statements + "b = v0[0];\n"))
}

fn divisions(size: usize) -> String {
    with_variables(0, &copies(size, "b = b + # / a;"))
}

fn long_sum(size: usize) -> String {
    let terms = copies(size, "a * # +");
    with_variables(0, &in_a_loop(&format!("b = {terms}b;\n")))
}

fn while_loops(size: usize) -> String {
    let loops = copies(size, "x# := #; while x# <= a do x# := x# + 1;");
    format!("read(a);\n{loops}write(x0)\n")
}

fn procedures(size: usize) -> String {
    let procedures = copies(size, "procedure q#(var b: integer); begin b := b + # end;");
    let calls = copies(size, "q#(a);");
    format!("program p; var a: integer;\n{procedures}begin read(a);\n{calls}writeln(a) end.\n")
}
