//! What students write in While because C, Java, Python or Pascal has it. `lang/habits/` explains
//! the rows.
//!
//! Of two rows that fit equally well the first is taken, so the more exact come first.

use crate::lang::habits::values::{
    comment_text, decimal, has_no_bracket_after_keyword, one_by_one, requoted, several_statements,
    with_doubled_quotes,
};
use crate::lang::habits::{Habit, Sighting};

const BRACES: &str = "`{ }` is a comment in While";
const NO_BEGIN: &str = "While has no `begin` or `end`";
const NO_COLON: &str = "While has `then` and `do` where Python has `:`";
const GROUP: &str = "group statements with `(` and `)`";
const NO_DECLARATIONS: &str = "While has no declarations";
const JUST_ASSIGN: &str = "a variable is made by assigning to it";
const NO_FRAME: &str = "a While program is just its statements";
const ONLY_TWO: &str = "While has no `$word`: it compares only with `=` and `<=`";
const NOT_A_NUMBER: &str = "a condition must be a comparison, not a number";
const SEPARATES: &str = "`;` separates statements, so none comes before $next";

#[rustfmt::skip]
pub const HABITS: &[Habit] = &[
    // The frame of a program, and declarations.
    Habit::new("#include|import $line", NO_FRAME).fix("").once(),
    Habit::new("$start program $name ;", NO_FRAME).fix("").once(),
    Habit::new("$start int|void|def main (", NO_FRAME).help("remove `main` and its brackets"),
    Habit::new("$start int|integer|var|let|const|float|double $name =|:= $value", NO_DECLARATIONS)
        .fix("$name := $value"),
    Habit::new("$start int|integer|var|let|float|double|bool $name $list? ;", NO_DECLARATIONS)
        .fix("").help(JUST_ASSIGN),
    Habit::new("$start $name : integer|int ;", NO_DECLARATIONS).fix("").help(JUST_ASSIGN),
    Habit::new("$comment", "a comment in While is between `{` and `}`")
        .fix("{ $inside }").with(comment_text),
    Habit::new("$start -- $line", "a comment in While is between `{` and `}`").fix("{ $line }"),

    // Blocks.
    Habit::new("do|then|else { $body ;? }", BRACES).fix("$word ($body$space)").help(GROUP).once(),
    Habit::new("while $value { $body ;? }", BRACES)
        .fix("while $value do ($body$space)").help("write `do`, and then group with `( )`").once(),
    Habit::new("if $value { $body ;? }", BRACES)
        .fix("if $value then ($body$space)").help("write `then`, and group with `( )`").once(),
    Habit::new("begin $body ;? end .?", NO_BEGIN).fix("($body\n$indent)").help(GROUP).once(),
    Habit::new("while $value : $block", NO_COLON)
        .fix("while $value do ($block\n$indent)").help("write `do`, and group with `( )`").once(),
    Habit::new("if $value : $block", NO_COLON)
        .fix("if $value then ($block\n$indent)").help("write `then`, and group with `( )`").once(),
    Habit::new("while $value :", NO_COLON).fix("while $value do").once(),
    Habit::new("if $value :", NO_COLON).fix("if $value then").once(),
    Habit::new("else :", NO_COLON).fix("else").once(),
    Habit::new("do $body ;? od|done|endwhile", "While has no `$word`")
        .fix("do ($body$space)").help(GROUP),
    Habit::new(";? end? fi|od|endif|endwhile|done|end|if|while $stop", "While has no `$all`")
        .fix("").help("remove it; to group statements, use `(` and `)`").with(is_terminator),
    Habit::new(";", SEPARATES).fix("").with(ends_list),
    Habit::new("then $block else", "a branch is one statement, and here are several")
        .fix("then ($block\n$indent) else").help(GROUP).with(several_statements),
    Habit::new("$here", "in While every `if` needs an `else`").fix(" else skip")
        .help("add `else skip`"),
    Habit::new("elif|elsif|elseif", "While has no `$word`").fix("else if"),
    Habit::new("( )", "a group cannot be empty").fix("skip"),
    Habit::new("$start pass $stop", "While has no `pass`").fix("skip"),

    // Statements.
    Habit::new("$start $name =|==", "assignment is `:=`, not `$word`").fix("$name :="),
    Habit::new("$start $name : =", "`:=` is written with no space in it").fix("$name :="),
    Habit::new("$start $name ++|--", "While has no `$word`").fix("$name := $name $sign 1"),
    Habit::new("$start ++|-- $name", "While has no `$word`").fix("$name := $name $sign 1"),
    Habit::new("$name +=|-=|*= $value", "While has no `$word`").fix("$name := $name $sign $(value)"),
    Habit::new("$start $name := $name2 := $value", "an assignment has no value in While")
        .fix("($name2 := $value; $name := $name2)"),
    Habit::new("$start for (? $name", "While has no `for`")
        .help("write `i := 1; while i <= n do ( ...; i := i + 1 )`"),
    Habit::new("$start repeat|loop|foreach", "While has no `$word`")
        .help("its only loop is `while condition do statement`"),
    Habit::new("$start do", "While has no `do ... while`")
        .help("its only loop is `while condition do statement`").with(starts_statement),
    Habit::new("$start switch|case", "While has no `$word`").help("use `if` and `else if`"),
    Habit::new("$start break|continue $stop", "While has no `$word`")
        .read_as("skip").help("test a variable in the loop's condition"),
    Habit::new("$start return|exit|halt $value?", "While has no `$word`")
        .read_as("skip").help("a program ends after its last statement; `write` shows a value"),

    // Input and output.
    Habit::new("writeln ( )", "`writeln` has no brackets").fix("writeln"),
    Habit::new("writeln|println|print ( $value )", "While has no `$word` that takes a value")
        .fix("${open}write($value); writeln$close").with(group_if_body),
    Habit::new("printf ( $double , $value )", "While has no `printf`").fix("write($value)"),
    Habit::new("scanf ( $double , &? $name )", "While has no `scanf`").fix("read($name)"),
    Habit::new("readln|input ( $name )", "While has no `$word`").fix("read($name)"),
    Habit::new("$name :=|= int? (? read|input ( $list? ) )?", "`read` gives no value")
        .fix("read($name)"),
    Habit::new("read|write ( $list )", "`$word` takes one value at a time")
        .fix("$open$each$close").with(each_in_group),
    Habit::new("write ( $single + $value )", "a string cannot be joined to anything")
        .fix("${open}write($single); write($value)$close").with(group_if_body),
    Habit::new("$start printf|puts|print|println|cout|System $list", "While has no `$word`")
        .read_as("skip").help("use `write` for each number or string, and `writeln` to end a line"),
    Habit::new("read|write $value $stop", "`$word` needs brackets").fix("$word($value)")
        .with(has_no_bracket_after_keyword),

    // Conditions.
    Habit::new("$sum <=|< $sum2 <=|< $sum3", "comparisons cannot be chained")
        .read_as("true").help("join two comparisons with `&`, as in `a <= b & b <= c`"),
    Habit::new("! $sum <|> $sum2", ONLY_TWO).read_as("true").help("`!(a < b)` is `b <= a`"),
    Habit::new("$sum < $sum2", "While has no `<`: it compares only with `=` and `<=`")
        .fix("!($sum2 <= $sum)"),
    Habit::new("$sum > $sum2", "While has no `>`: it compares only with `=` and `<=`")
        .fix("!($sum <= $sum2)"),
    Habit::new("$sum >=|=> $sum2", ONLY_TWO).fix("$sum2 <= $sum"),
    Habit::new("$sum !=|<>|≠ $sum2", ONLY_TWO).fix("!($sum = $sum2)"),
    Habit::new("==|:=|===", "equality is `=`, not `$word`").fix("="),
    Habit::new("=<", "While has no `=<`").fix("<="),
    Habit::new("&&|and", "While has no `$word`").fix("&"),
    Habit::new("not $value", "While has no `not`").fix("!$(value)"),
    Habit::new("if|while $value $or $value2", "While has no `$or`: it has only `&` and `!`")
        .fix("$word !(!$(value) & !$(value2))"),
    Habit::new("( $value $or $value2 )", "While has no `$or`: it has only `&` and `!`")
        .fix("(!(!$(value) & !$(value2)))"),
    Habit::new("! ! $value", "`!` cannot follow `!`").fix("!(!$value)"),
    Habit::new("if $sum then", NOT_A_NUMBER).fix("if !($sum = 0) then"),
    Habit::new("while $sum do", NOT_A_NUMBER).fix("while !($sum = 0) do"),
    Habit::new(":= true|false", "a variable can hold only a number")
        .read_as(":= 0").help("use 1 for true and 0 for false"),
    Habit::new(":= (? $sum =|<=|<|>|>=|== $sum2 )?", "a variable can hold only a number")
        .read_as(":= 0").help("assign 1 or 0 in the branches of an `if`"),

    // Values.
    Habit::new(":= $string", "a variable can hold only a number")
        .read_as(":= 0").help("a string can only be written: `write('text')`"),
    Habit::new("$string", "a `'` inside a string is written twice")
        .fix("$quoted").with(with_doubled_quotes),
    Habit::new("$string", "a string is written between `'` marks").fix("$quoted").with(requoted),
    Habit::new("$fraction", "While has no fractions")
        .read_as("1").help("use whole numbers; to keep decimals, count in hundredths"),
    Habit::new("$hexadecimal", "numbers are written in decimal only").fix("$decimal").with(decimal),
    Habit::new("- $atom", "While has no unary minus").fix("(0 - $atom)"),
    Habit::new("/|div|/=", "While has no division")
        .read_as("*").help("count how many times the divisor can be subtracted"),
    Habit::new("%|mod", "While has no remainder")
        .read_as("*").help("subtract the divisor in a loop, for as long as it fits"),
    Habit::new("$atom **|^ 2", "While has no `$word`").fix("$atom * $atom"),
    Habit::new("**|^", "While has no `$word`").read_as("*").help("multiply in a loop"),
    Habit::new("$name [", "While has no arrays").help("use a variable for each element"),
    Habit::new("$start def|function|procedure|void|int $name", "While has no functions")
        .help("write its statements out wherever they are needed"),
    Habit::new("$start $name ( $list? ) $stop", "While has no functions, so `$name` cannot be called")
        .read_as("skip").help("write its statements out wherever they are needed"),
    Habit::new("$name ( $list? )", "While has no functions, so `$name` cannot be called")
        .read_as("0").help("work the value out with statements, into a variable"),
];

/// Sets `$next`, if a list of statements ends just after the `;`.
fn ends_list(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let next = match sighting.words.all.get(sighting.range.end) {
        None => "the end of the file".to_owned(),
        Some(word) if word.is_any(&[")", "else"]) => format!("`{}`", word.text),
        Some(_) => return None,
    };
    sighting.set("next", next);
    Some(())
}

/// `if` and `while` are part of a closing word only after `end`.
fn is_terminator(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let is_keyword = sighting.words_of("word")[0].is_any(&["if", "while"]);
    (!is_keyword || sighting.text_of("all").contains("end")).then_some(())
}

fn starts_statement(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let is_fresh = sighting.previous().is_none_or(|word| word.is(";"));
    is_fresh.then_some(())
}

/// Sets `$open` and `$close`: brackets, if only one statement may stand here.
fn group_if_body(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    let previous = sighting.previous();
    let is_body = previous.is_some_and(|word| word.is_any(&["then", "else", "do"]));
    sighting.set("open", if is_body { "(" } else { "" });
    sighting.set("close", if is_body { ")" } else { "" });
    Some(())
}

fn each_in_group(sighting: &mut Sighting<'_, '_>) -> Option<()> {
    one_by_one(sighting)?;
    group_if_body(sighting)
}
