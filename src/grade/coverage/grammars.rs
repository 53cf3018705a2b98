//! The grammars of the languages, as their courses give them. `tests` ties them to the real ones.
//!
//! Each line is a production. Those of one rule are tried in order, and the first that fits is
//! taken.
//!
//! | Part | Meaning |
//! | --- | --- |
//! | `"if"`, `Name` | a token, written as in `grammar.lalrpop` |
//! | `body` | a rule |
//! | `x?`, `x*`, `x+` | at most one, any number, at least one |
//! | `x~y` | at least one `x`, with `y` between them |

use crate::grade::generate::Language;
use crate::lang::lance::Dialect;

/// The productions of a language. The rule `program` is the start.
pub fn productions(language: Language, dialect: Dialect) -> Vec<&'static str> {
    let parts: &[&str] = match (language, dialect) {
        (Language::While, _) => &[WHILE],
        (Language::Upascal, _) => &[UPASCAL],
        (Language::Lance, Dialect::Acse1 | Dialect::Acse1_1) => {
            &[LANCE_1, LANCE_1_AND_EXTENDED, LANCE]
        }
        (Language::Lance, Dialect::Acse2) => &[LANCE_2_AND_EXTENDED, LANCE],
        (Language::Lance, Dialect::Extended) => {
            &[EXTENDED, LANCE_2_AND_EXTENDED, LANCE_1_AND_EXTENDED, LANCE]
        }
    };
    parts
        .iter()
        .flat_map(|part| part.lines())
        .filter(|line| !line.is_empty())
        .collect()
}

const WHILE: &str = r#"
program = statement~";"
statement = Name ":=" sum
statement = "skip"
statement = "writeln"
statement = "read" "(" Name ")"
statement = "write" "(" sum ")"
statement = "write" "(" condition ")"
statement = "write" "(" String ")"
statement = "if" condition "then" statement "else" statement
statement = "while" condition "do" statement
statement = "(" statement~";" ")"
condition = negation~"&"
negation = "!"? test
test = "true"
test = "false"
test = sum relation sum
test = "(" condition ")"
relation = "="
relation = "<="
sum = product~sum_operator
sum_operator = "+"
sum_operator = "-"
product = atom~"*"
atom = Name
atom = Number
atom = "(" sum ")"
"#;

const UPASCAL: &str = r#"
program = "program" Name ";" block "."
block = variables? routine* compound
variables = "var" variable_line+
variable_line = Name~"," ":" type ";"
type = "integer"
type = "float"
type = "string"
type = "boolean"
routine = "procedure" Name parameters? ";" block ";"
routine = "function" Name parameters? ":" type ";" block ";"
parameters = "(" parameter~";" ")"
parameter = "var"? Name~"," ":" type
compound = "begin" statement~";" "end"
statement = compound
statement = Name ":=" expression
statement = Name arguments?
statement = "read" "(" Name~"," ")"
statement = "write" "(" expression~"," ")"
statement = "writeln" "(" expression~"," ")"
statement = "if" expression "then" statement else_part?
statement = "while" expression "do" statement
statement = "repeat" statement~";" "until" expression
statement = "for" Name ":=" expression direction expression "do" statement
statement =
else_part = "else" statement
direction = "to"
direction = "downto"
arguments = "(" expression~"," ")"
expression = sum comparison?
comparison = relation sum
relation = "="
relation = "<>"
relation = "<"
relation = "<="
relation = ">"
relation = ">="
sum = sign? term~sum_operator
sign = "+"
sign = "-"
sum_operator = "+"
sum_operator = "-"
sum_operator = "or"
term = factor~term_operator
term_operator = "*"
term_operator = "/"
term_operator = "div"
term_operator = "mod"
term_operator = "and"
factor = Number
factor = Fixed
factor = Float
factor = String
factor = "true"
factor = "false"
factor = Name arguments?
factor = "not" factor
factor = "(" expression ")"
"#;

/// What every dialect has. Precedence has no bearing on which texts are programs, so it is left
/// out.
const LANCE: &str = r#"
declaration = "int" item~"," ";"
item = Name "[" Number "]"
item = Name
statement = ";"
statement = assignment ";"
statement = "if" "(" expression ")" body else_part?
statement = "while" "(" expression ")" body
statement = "do" body "while" "(" expression ")" ";"
statement = "read" "(" Name ")" ";"
statement = "write" "(" expression ")" ";"
statement = "return" ";"
else_part = "else" body
assignment = Name subscript? "=" expression
subscript = "[" expression "]"
expression = operand~operator
operand = Number
operand = Name subscript?
operand = "(" expression ")"
operand = "-" operand
operand = "!" operand
operator = "||"
operator = "&&"
operator = "|"
operator = "&"
operator = "=="
operator = "!="
operator = "<"
operator = "<="
operator = ">"
operator = ">="
operator = "<<"
operator = ">>"
operator = "+"
operator = "-"
operator = "*"
operator = "/"
"#;

const LANCE_1: &str = r#"
program = declaration* statement+
body = "{" statement+ "}"
"#;

const LANCE_1_AND_EXTENDED: &str = r#"
item = Name "=" Number
body = statement
"#;

const LANCE_2_AND_EXTENDED: &str = r#"
program = declaration* statement*
body = "{" statement* "}"
operator = "%"
operator = "^"
"#;

const EXTENDED: &str = r#"
item = Name "=" "-" Number
statement = "for" "(" assignment? ";" expression? ";" assignment? ")" body
statement = "break" ";"
statement = "continue" ";"
statement = "read" "(" Name subscript ")" ";"
"#;
