//! What students write in uPascal because C, Java, Python or full Pascal has it. `lang/habits/`
//! explains the rows.
//!
//! Of two rows that fit equally well the first is taken, so the more exact come first.

use super::surroundings::{
    bracketed_comparisons, c_declaration, in_function, in_parameters, misplaced_declaration,
    pascal_type, with_logical_signs,
};
use crate::lang::habits::values::{
    comment_text, decimal, has_no_bracket_after_keyword, in_condition, requoted,
    several_statements, with_doubled_quotes,
};
use crate::lang::habits::{Habit, Sighting};

const BRACES: &str = "`{ }` is a comment in uPascal";
const GROUP: &str = "group statements with `begin` and `end`";
const NO_COLON: &str = "uPascal has `then` and `do` where Python has `:`";
const NO_RETURN: &str = "uPascal has no `return`";
const USE_IF: &str = "put the rest of the routine in an `else`";
const OWN_FOR: &str = "a `for` in uPascal counts from one bound to another";
const COMMENTS: &str = "a comment in uPascal is between `{` and `}`";

/// For a name that the parser has accepted, and that is not declared.
#[rustfmt::skip]
pub const UNKNOWN_NAMES: &[Habit] = &[
    Habit::new("readln (", "uPascal has no `readln`").fix("read(").help("write `read`"),
    Habit::new("readln", "uPascal has no `readln`").help("`read(a)` reads a value"),
    Habit::new("print|println|puts (", "uPascal has no `$word`").fix("writeln(")
        .help("write `writeln`"),
    Habit::new("printf|scanf|input", "uPascal has no `$word`")
        .help("use `write(a, b)`, `writeln(a, b)` and `read(a, b)`"),
    Habit::new("inc ( $name )", "uPascal has no `inc`").fix("$name := $name + 1"),
    Habit::new("dec ( $name )", "uPascal has no `dec`").fix("$name := $name - 1"),
    Habit::new("return|exit ( $value )", "uPascal has no `$word`")
        .fix("$function := $value").with(in_function),
    Habit::new("result :=", "uPascal has no `result`").fix("$function :=")
        .help("a function's result is assigned to its own name, `$function`").with(in_function),
    Habit::new("return|exit|halt", "uPascal has no `$word`").help(USE_IF),
    Habit::new("break|continue", "uPascal has no `$word`")
        .help("test a boolean variable in the loop's condition"),
    Habit::new("pass|skip $stop", "uPascal has no `$word`").fix(""),
    Habit::new(
        "abs|sqr|sqrt|pow|power|max|min|odd|round|trunc|length|len|ord|chr|random|str (",
        "uPascal has no built-in functions, such as `$word`",
    ).help("declare a function of that name, before it is used"),
];

#[rustfmt::skip]
pub const HABITS: &[Habit] = &[
    // The frame of a program.
    Habit::new("$here", "a program starts with its heading").fix("program main;\n")
        .help("add `program`, a name and `;`"),
    Habit::new("program $name ( $list ) ;", "a program has no parameters in uPascal")
        .fix("program $name;"),
    Habit::new("$start uses|import|#include $line", "uPascal has no `$word`").fix(""),
    Habit::new("$comment", COMMENTS).fix("{ $inside }").with(comment_text),
    Habit::new("$start -- $line", COMMENTS).fix("{ $line }"),

    // Declarations.
    Habit::new(
        "$start int|long|integer|float|double|real|bool|boolean|char|string $list ;",
        "a declaration has its type last, and is in a `var` section",
    ).fix("$rest").help("write `$declaration` after `var`").with(c_declaration),
    Habit::new("$start var? $list ;", "variables are declared before any routine or statement")
        .fix("").help("move it up to the `var` section").with(misplaced_declaration),
    Habit::new(": real|double|fixed|int|long|longint|bool|char|str|text", "uPascal has no type `$word`")
        .fix(": $type").help("write `$type`").with(pascal_type),
    Habit::new("(|;|, int|integer|float|double|string|boolean $name", "a parameter has its type last")
        .help("write parameters as in `(a, b: integer; x: float)`").with(in_parameters),
    Habit::new(": integer|float|string|boolean , $name", "groups of parameters are divided by `;`")
        .fix(": $word; $name").with(in_parameters),
    Habit::new(": integer|float|string|boolean =|:= $value", "a declaration has no initial value")
        .read_as(": $word").help("assign the value after `begin`"),
    Habit::new("$here var $name", "a routine has only one `var` section")
        .fix("    $name").help("remove this `var`"),
    Habit::new("procedure|function $name ( )", "a routine with no parameters has no brackets")
        .fix("$word $name"),
    Habit::new("$name ( )", "a call with no arguments has no brackets").fix("$name"),
    Habit::new("function $name ( $body ) ;", "a function needs the type of its result")
        .read_as("function $name ($body): integer;")
        .help("write it after the parameters, as in `: integer`; or make this a `procedure`"),
    Habit::new("procedure $name ( $body ) :", "a procedure has no result")
        .fix("function $name($body):").help("write `function`"),
    Habit::new("$start def|void|int|integer|float $name (", "a routine starts with its kind")
        .help("write `procedure $name(a: integer);` or `function $name(a: integer): integer;`"),
    Habit::new("$start const", "uPascal has no constants").help("declare a variable, and assign it"),
    Habit::new(": array", "uPascal has no arrays").help("use a variable for each element"),
    Habit::new("$name [", "uPascal has no arrays, and a string has no subscript")
        .help("use a variable for each element"),
    Habit::new("$start type|record|struct|class", "uPascal has no `$word`")
        .help("its types are `integer`, `float`, `string` and `boolean`"),
    Habit::new("; forward", "uPascal has no `forward`")
        .help("declare each routine before its first use, or one inside the other"),

    // Blocks.
    Habit::new("while $value { $body }", BRACES)
        .fix("while $value do begin$body${space}end").help("write `do begin` and `end`").once(),
    Habit::new("if $value { $body }", BRACES)
        .fix("if $value then begin$body${space}end").help("write `then begin` and `end`").once(),
    Habit::new("while $value :", NO_COLON).fix("while $value do").once(),
    Habit::new("if $value :", NO_COLON).fix("if $value then").once(),
    Habit::new("else :", NO_COLON).fix("else").once(),
    Habit::new("; else", "a `;` before `else` ends the `if`").fix("${space}else")
        .help("remove the `;`"),
    Habit::new("then $block else", "a branch is one statement, and here are several")
        .fix("then begin$block\n${indent}end else").help(GROUP).with(several_statements),
    Habit::new("elif|elsif|elseif", "uPascal has no `$word`").fix("else if"),
    Habit::new("end if|while|for $stop", "a block ends with just `end`").fix("end"),
    Habit::new("endif|endwhile|endfor|fi|od $stop", "uPascal has no `$word`")
        .read_as("").help("remove it; to group statements, use `begin` and `end`"),

    // Statements.
    Habit::new("$start $name =|==", "assignment is `:=`, not `$word`").fix("$name :="),
    Habit::new("for $name =", "assignment is `:=`, not `=`").fix("for $name :="),
    Habit::new("$start $name : =", "`:=` is written with no space in it").fix("$name :="),
    Habit::new("$start $name ++|--", "uPascal has no `$word`").fix("$name := $name $sign 1"),
    Habit::new("$start ++|-- $name", "uPascal has no `$word`").fix("$name := $name $sign 1"),
    Habit::new("$name +=|-=|*=|/= $value", "uPascal has no `$word`")
        .fix("$name := $name $sign $(value)"),
    Habit::new("$start $name := $name2 := $value", "an assignment has no value in uPascal")
        .fix("begin $name2 := $value; $name := $name2 end"),
    Habit::new("$start return $value", NO_RETURN).fix("$function := $value").with(in_function),
    Habit::new("$start return $value", NO_RETURN)
        .read_as("").help("only a function has a result; a procedure ends at its `end`"),
    Habit::new("for ( int? $name", OWN_FOR).help("write `for $name := 1 to n do`"),
    Habit::new("for $name in", OWN_FOR).help("write `for $name := 1 to n do`"),
    Habit::new("step|by $sum do", "a `for` always counts by one")
        .read_as("do").help("use `downto` to count down, or `while` for another step"),
    Habit::new("down to", "`downto` is one word").fix("downto"),
    Habit::new("$here while $value $stop", "a `repeat` ends with `until`, and the opposite condition")
        .fix("until not ($value)"),
    Habit::new("; do", "uPascal has no `do ... while`").help("write `repeat ... until condition`"),
    Habit::new("begin do", "uPascal has no `do ... while`").help("write `repeat ... until condition`"),
    Habit::new("$start case|switch", "uPascal has no `$word`").help("use `if` and `else if`"),
    Habit::new("$start goto|try|with", "uPascal has no `$word`").help("use `if` and loops"),

    // Input and output.
    Habit::new("writeln ( )", "`writeln` needs something to write").fix("writeln('')"),
    Habit::new("writeln $stop", "`writeln` needs something to write").fix("writeln('')"),
    Habit::new("printf ( $double , $list )", "uPascal has no `printf`")
        .read_as("write($list)").help("list the texts and the values: `writeln('sum: ', sum)`"),
    Habit::new("scanf ( $double , &? $name )", "uPascal has no `scanf`").fix("read($name)"),
    Habit::new("$name := read|input|readln (? $list? )?", "`read` gives no value").fix("read($name)"),
    Habit::new("read ( $single , $list )", "`read` takes no prompt")
        .fix("begin write($single); read($list) end"),
    Habit::new("$start cout|System $list", "uPascal has no `$word`")
        .read_as("").help("use `write(a, b)` or `writeln(a, b)`"),
    Habit::new("read|write|writeln $list $stop", "`$word` needs brackets").fix("$word($list)")
        .with(has_no_bracket_after_keyword),
    Habit::new("$atom : $number :? $number2? ,|)", "uPascal has no widths in `write`")
        .fix("$atom$word").help("leave them out"),

    // Operators.
    Habit::new("if|while|until|:= $value", "`and` and `or` bind more tightly than a comparison")
        .fix("$word $bracketed").help("put each comparison in brackets").with(bracketed_comparisons),
    Habit::new("$sum <|<=|>|>= $sum2 <|<=|>|>=", "comparisons cannot be chained")
        .read_as("$sum <").help("join two with `and`, as in `(a < b) and (b < c)`"),
    Habit::new("==|===", "equality is `=`, not `$word`").fix("="),
    Habit::new(":=", "equality is `=`, not `:=`").fix("=").with(in_condition),
    Habit::new("!=|≠|!==", "uPascal has no `$word`").fix("<>"),
    Habit::new("=<", "uPascal has no `=<`").fix("<="),
    Habit::new("=>", "uPascal has no `=>`").fix(">="),
    Habit::new("if|while|until|:= $value", "uPascal has no `&&` or `||`")
        .fix("$word $bracketed").help("write `and` or `or`, with each comparison in brackets")
        .with(with_logical_signs),
    Habit::new("&&|&", "uPascal has no `$word`").fix("and"),
    Habit::new("$or", "uPascal has no `$or`").fix("or"),
    Habit::new("! $atom", "uPascal has no `!`").fix("not $atom"),
    Habit::new("$atom % $atom2", "uPascal has no `%`").fix("$atom mod $atom2"),
    Habit::new("$atom **|^ 2", "uPascal has no `$word`").fix("($atom * $atom)"),
    Habit::new("**|^", "uPascal has no `$word`").read_as("*").help("multiply in a loop"),
    Habit::new("? $value :", "uPascal has no `? :`").read_as("+").help("use `if` and `else`"),
    Habit::new("+|-|*|/|div|mod - $atom", "a sign cannot follow an operator").fix("$word (-$atom)"),

    // Values.
    Habit::new("$string", "a `'` inside a string is written twice")
        .fix("$quoted").with(with_doubled_quotes),
    Habit::new("$string", "a string is written between `'` marks").fix("$quoted").with(requoted),
    Habit::new("$fraction", "a float has digits on both sides of its point")
        .fix("$padded").with(padded),
    Habit::new("$hexadecimal", "numbers are written in decimal only").fix("$decimal").with(decimal),
    Habit::new("( int|integer|float|double ) $atom", "uPascal has no casts")
        .fix("$atom").help("leave it out: an assignment converts a number"),
];

/// Sets `$padded`: `.5` or `5.` with its zero.
fn padded(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let padded = match sighting.text_of("fraction").split_once('.')? {
        ("", fraction) => format!("0.{fraction}"),
        (whole, "") => format!("{whole}.0"),
        _ => return None,
    };
    sighting.set("padded", padded);
    Some(())
}
