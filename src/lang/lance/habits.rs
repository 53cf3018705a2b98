//! What students write in LanCE because C, Java or Python has it. `lang/habits/` explains the rows.
//!
//! Of two rows that fit equally well the first is taken, so the more exact come first.

use super::declarations::{
    array_with_values, counter_declared_at_top, is_array, late_declaration, with_computed_value,
};
use crate::lang::habits::values::{
    decimal, has_no_brackets, in_condition, one_by_one, several_statements,
};
use crate::lang::habits::{Habit, Sighting};

const NO_MAIN: &str = "LanCE has no `#include` or `main`";
const JUST_STATEMENTS: &str = "a program is just its declarations, and then its statements";
const NO_STRINGS: &str = "LanCE has no strings";
const ONLY_NUMBERS: &str = "a program can write only numbers, so leave the text out";
const NO_FUNCTIONS: &str = "LanCE has no functions";
const WRITE_IT_OUT: &str = "write its statements out wherever they are needed";
const NO_COLON: &str = "a block is between `{` and `}`, not after a `:`";
const NO_BEGIN: &str = "LanCE has no `then`, `begin` or `end`";
const USE_BRACES: &str = "put the condition in `( )`, and the body in `{ }`";
pub const LATE: &str = "a declaration must come before the first statement";

/// For a declaration that the parser has accepted, in the wrong place.
pub const LATE_DECLARATION: &[Habit] = &[Habit::new("int $list ;", LATE)
    .fix("$rest")
    .help("$advice")
    .with(late_declaration)];

#[rustfmt::skip]
pub const HABITS: &[Habit] = &[
    // The frame of a program.
    Habit::new("#include|import|using $line", NO_MAIN).fix("").help(JUST_STATEMENTS).once(),
    Habit::new("int|void? main ( $list? ) { $body return $number ; }", NO_MAIN)
        .fix("$body").help(JUST_STATEMENTS).once(),
    Habit::new("int|void? main ( $list? ) { $body }", NO_MAIN)
        .fix("$body").help(JUST_STATEMENTS).once(),
    Habit::new("$start public? class $name {", "LanCE has no classes").help(JUST_STATEMENTS),
    Habit::new("$start public|static $line", NO_MAIN).help(JUST_STATEMENTS),
    Habit::new("#define $name $line", "LanCE has no `#define`")
        .help("write the number itself, or keep it in a variable: `int $name = $line;`"),
    Habit::new("$start program $name ;", "a LanCE program has no heading").fix(""),
    Habit::new("$comment", "a comment in LanCE starts with `//`, or is between `/*` and `*/`")
        .fix("$rewritten").help("write it so").with(comment),

    // Declarations.
    Habit::new("for ( int $name = $value ;", "a variable cannot be declared inside `for`")
        .fix("for ($name = $value;").help("declare `$name` at the top")
        .with(counter_declared_at_top),
    Habit::new("int $list ;", LATE).fix("$rest").help("$advice").with(late_declaration),
    Habit::new("int $list ;", "an array has no initial values in LanCE")
        .fix("$rest").help("its elements start at 0; assign the others after the declarations")
        .with(array_with_values),
    Habit::new("int $list ;", "the initial value in a declaration must be just a number")
        .fix("$rest").help("assign the value after the declarations").with(with_computed_value),
    Habit::new("int [ ] $name = new int [ $number ]", "an array is declared as in C")
        .fix("int $name[$number]"),
    Habit::new("int [ $number ] $name", "the size of an array comes after its name")
        .fix("int $name[$number]"),
    Habit::new("int? $name? [ ]", "an array needs a size, and a subscript where it is used")
        .help("declare it as in `int v[10];`, and use it as in `v[i]`"),
    Habit::new("$name [ $value ] [ $value2 ]", "an array has only one dimension in LanCE")
        .help("use one array of rows * columns elements, and `$name[row * columns + column]`"),
    Habit::new("$name [ $value , $list ]", "an array has only one dimension in LanCE")
        .help("use one array of rows * columns elements, and `$name[row * columns + column]`"),
    Habit::new("$name [ $value ]", "the size of an array must be just a number")
        .help("write the largest size that may be needed, as in `$name[100]`")
        .with(sized_by_expression),
    Habit::new("const|final|static|unsigned|signed|long|short int", "LanCE has no `$word`")
        .fix("int").help("write just `int`"),
    Habit::new("$start float|double|real $name", "LanCE has no `$word`: its only type is `int`")
        .fix("int $name").help("use `int`; to keep decimals, count in hundredths"),
    Habit::new("$start bool|boolean $name", "LanCE has no `$word`: its only type is `int`")
        .fix("int $name").help("use `int`, with 1 for true and 0 for false"),
    Habit::new(
        "$start long|short|unsigned|char|byte|integer|var|let|auto|const $name",
        "LanCE has no `$word`: its only type is `int`",
    ).fix("int $name"),
    Habit::new("$start string $name", NO_STRINGS).help("its only type is `int`"),
    Habit::new("int * $name", "LanCE has no pointers").help("keep a subscript in an `int`"),
    Habit::new("$start struct|enum|typedef|union $name", "LanCE has no `$word`")
        .help("its only types are `int` and arrays of `int`"),

    // Input and output.
    Habit::new("printf ( $double , $value ) ;?", "LanCE has no `printf`").fix("write($value);"),
    Habit::new("scanf ( $double , &? $place ) ;?", "LanCE has no `scanf`").fix("read($place);"),
    Habit::new("print|println|writeln|printf ( $value ) ;?", "LanCE has no `$word`")
        .fix("write($value);"),
    Habit::new("System . out . println|print ( $value ) ;?", "LanCE has no `System.out`")
        .fix("write($value);"),
    Habit::new("cout << $sum <<? endl? ;", "LanCE has no `cout`").fix("write($sum);"),
    Habit::new("cin >> $place ;", "LanCE has no `cin`").fix("read($place);"),
    Habit::new("$start printf|puts|print|println|cout|System $list ;?", "LanCE has no `$word`")
        .read_as(";").help("use `write(a);` for each number; there are no strings"),
    Habit::new("$start scanf|cin $list ;?", "LanCE has no `$word`")
        .read_as(";").help("use `read(a);` for each number"),
    Habit::new("$place = int ( input ( $list? ) ) ;?", "LanCE has no `input`").fix("read($place);"),
    Habit::new("$place = read|input|getint|readint ( $list? ) ;?", "`read` gives no value")
        .fix("read($place);"),
    Habit::new("$place = $name . nextInt ( ) ;", "LanCE has no `nextInt`").fix("read($place);"),
    Habit::new("read ( & $place )", "LanCE has no `&` for an address").fix("read($place)"),
    Habit::new("write ( $double ,|+ $value )", NO_STRINGS).fix("write($value)").help(ONLY_NUMBERS),
    Habit::new("read|write ( $list )", "`$word` takes one value at a time")
        .fix("$each").with(one_by_one),
    Habit::new("read|write $value ;", "`$word` needs brackets").fix("$word($value);")
        .with(has_no_brackets),

    // Values.
    Habit::new("$single", "LanCE has no characters").fix("$code").help("write its code, $code")
        .with(character_code),
    Habit::new("$string", NO_STRINGS).read_as("0").help(ONLY_NUMBERS),
    Habit::new("$fraction", "LanCE has no fractions")
        .read_as("1").help("use whole numbers; to keep decimals, count in hundredths"),
    Habit::new("$hexadecimal", "numbers are written in decimal only").fix("$decimal").with(decimal),
    Habit::new("( int|float|double|long|char ) $atom", "LanCE has no casts, since it has one type")
        .fix("$atom"),
    Habit::new("$name . length|size", "an array does not know its length in LanCE")
        .help("write the number that is in its declaration"),

    // Operators.
    Habit::new("$start $place ++|-- $stop", "LanCE has no `$word`").fix("$place = $place $sign 1"),
    Habit::new("$start ++|-- $place $stop", "LanCE has no `$word`").fix("$place = $place $sign 1"),
    Habit::new("$place ++|--", "LanCE has no `$word`")
        .read_as("$place").help("write `$place = $place $sign 1;` as a statement of its own"),
    Habit::new("++|-- $place", "LanCE has no `$word`")
        .read_as("$place").help("write `$place = $place $sign 1;` as a statement of its own"),
    Habit::new("$place +=|-=|*=|/=|%=|<<=|>>=|&=|^= $value", "LanCE has no `$word`")
        .fix("$place = $place $sign $(value)"),
    Habit::new("$start $place = $place2 = $value ;", "an assignment has no value in LanCE")
        .fix("$place2 = $value; $place = $place2;"),
    Habit::new("=", "`=` assigns, and cannot be in a condition")
        .fix("==").help("to compare two values, write `==`").with(in_condition),
    Habit::new("$start $place ==|:=", "assignment is `=`, not `$word`").fix("$place ="),
    Habit::new("===", "LanCE has no `===`").fix("=="),
    Habit::new("<>|!==|≠", "LanCE has no `$word`").fix("!="),
    Habit::new("=<", "LanCE has no `=<`").fix("<="),
    Habit::new("=>", "LanCE has no `=>`").fix(">="),
    Habit::new("and", "LanCE has no `and`").fix("&&"),
    Habit::new("or", "LanCE has no `or`").fix("||"),
    Habit::new("not $value", "LanCE has no `not`").fix("!$(value)"),
    Habit::new("mod", "LanCE has no `mod`").fix("%"),
    Habit::new("div", "LanCE has no `div`").fix("/"),
    Habit::new("$atom ** 2", "LanCE has no `**`").fix("($atom * $atom)"),
    Habit::new("**", "LanCE has no `**`").read_as("*").help("multiply in a loop"),
    Habit::new("~ $atom", "LanCE has no `~`").fix("(-1 - $atom)"),
    Habit::new("? $value :", "LanCE has no `? :`").read_as("+").help("use `if` and `else`"),
    Habit::new("$sum if $value else", "LanCE has no `if` inside an expression")
        .read_as("").help("assign in each branch of an `if` statement"),

    // Statements.
    Habit::new("if|while|for ( $body ) ; {", "this `;` is the whole body of the `$word`")
        .fix("$word ($body) {").help("remove the `;`"),
    Habit::new("} ; else", "a `;` after the `}` ends the `if`").fix("} else").help("remove it"),
    Habit::new("if ( $value ) $block else", "without braces, an `if` has only one statement")
        .fix("if ($value) {$block\n$indent} else").help("put `{` and `}` around them")
        .with(several_statements),
    Habit::new("elif|elsif|elseif ( $value )", "LanCE has no `$word`").fix("else if ($value)"),
    Habit::new("else ( $value ) {", "`else` takes no condition").fix("else if ($value) {"),
    Habit::new("if|while $value : $block", NO_COLON)
        .fix("$word ($value) {$block\n$indent}").help(USE_BRACES).once(),
    Habit::new("elif $value : $block", NO_COLON)
        .fix("else if ($value) {$block\n$indent}").help(USE_BRACES).once(),
    Habit::new("else : $block", NO_COLON).fix("else {$block\n$indent}").help(USE_BRACES).once(),
    Habit::new("if|while ( $value ) then|do", NO_BEGIN).fix("$word ($value)").help(USE_BRACES).once(),
    Habit::new("if|while $value then|do", NO_BEGIN).fix("$word ($value)").help(USE_BRACES).once(),
    Habit::new("begin $body end ;?", NO_BEGIN).fix("{$body\n$indent}").help(USE_BRACES).once(),
    Habit::new("if|while $value {", "the condition of `$word` must all be in brackets")
        .fix("$word ($value) {").with(has_no_brackets),
    Habit::new("if|while $value $block", "the condition of `$word` must all be in brackets")
        .fix("$word ($value)$block").help("write `$word ($value)`").with(has_no_brackets),
    Habit::new("for (? int? $name in|: $line", "LanCE's `for` is that of C")
        .help("write `for ($name = 0; $name < n; $name = $name + 1) { ... }`"),
    Habit::new("for $name =|:= $line", "LanCE's `for` is that of C")
        .help("write `for ($name = 0; $name < n; $name = $name + 1) { ... }`"),
    Habit::new("for ( $value , $value2 , $value3 )", "the parts of `for` are divided by `;`")
        .fix("for ($value; $value2; $value3)"),
    Habit::new("} until ( $value )", "LanCE has no `until`").fix("} while (!$(value))"),
    Habit::new("$start repeat|foreach|loop", "LanCE has no `$word`")
        .help("its loops are `while`, `do ... while` and `for`"),
    Habit::new("$start switch|case|match", "LanCE has no `$word`").help("use `if` and `else if`"),
    Habit::new("$start goto|try|throw|assert", "LanCE has no `$word`").help("use `if` and loops"),
    Habit::new("return $value ;", "`return` takes no value: it ends the program").fix("return;"),
    Habit::new("exit ( $list? ) ;", "LanCE has no `exit`").fix("return;"),
    Habit::new("$start { $body }", "braces can only enclose the body of `if`, `else` or a loop")
        .fix("$body").help("remove them").with(follows_statement),

    // Functions.
    Habit::new("$name ( $value )", "a subscript goes between `[` and `]`")
        .fix("$name[$value]").with(is_array),
    Habit::new("int|void|float|double|bool $name ( $list? ) {|;", NO_FUNCTIONS).help(WRITE_IT_OUT),
    Habit::new("$start def|function|procedure $name", NO_FUNCTIONS).help(WRITE_IT_OUT),
    Habit::new("$start $name ( $list? ) ;", "LanCE has no functions, so `$name` cannot be called")
        .read_as(";").help(WRITE_IT_OUT),
    Habit::new("Math? .? $name ( $list? )", "LanCE has no functions, so `$name` cannot be called")
        .read_as("0").help("work the value out with statements, into a variable"),
];

/// Sets `$rewritten`.
fn comment(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let comment = sighting.text_of("comment");
    let rewritten = match comment.strip_prefix("(*") {
        Some(rest) => format!("/*{}*/", rest.strip_suffix("*)")?),
        // A `#` in the middle of a statement is more likely a slip of the finger.
        None if comment.trim_end().ends_with([';', '{']) => return None,
        None => format!("//{}", comment.strip_prefix('#')?),
    };
    sighting.set("rewritten", rewritten);
    Some(())
}

/// Sets `$code`, if `$single` is one character.
fn character_code(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let code = match sighting.text_of("single").as_bytes() {
        [_, only, _] => *only,
        br"'\n'" => b'\n',
        _ => return None,
    };
    sighting.set("code", code.to_string());
    Some(())
}

/// Applies in a declaration, if the size is not a number.
fn sized_by_expression(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let is_declared = sighting.previous()?.is_any(&["int", ","]);
    let is_number = sighting.text_of("value").parse::<u64>().is_ok();
    (is_declared && !is_number).then_some(())
}

fn follows_statement(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    sighting.previous()?.is_any(&[";", "}"]).then_some(())
}
