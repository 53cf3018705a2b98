//! The uMachine's instruction set. Most instructions are one of a few operations, in a form that
//! has operands and a form that uses the stack; the table says which, and `step` and `lift` are
//! written once for both.

use self::Operation::*;
use super::Value;
use crate::machine::Comparison::{self, *};
use crate::machine::real::Number::{self, Float, Integer};
use crate::machine::table::instruction_table;

instruction_table! {
    Form;

    Hlt = "HLT", operands(Halt), "stops the program";

    Mov = "MOV", operands(Move), "d = a";
    Push = "PUSH", Form { operation: Move, from: Side::Operands, to: Side::Stack }, "pushes a";
    Pop = "POP", Form { operation: Move, from: Side::Stack, to: Side::Operands }, "pops into d";

    Neg = "NEG", operands(Negate(Integer)), "d = -a, for integers";
    Add = "ADD", operands(Add(Integer)), "d = a + b, for integers";
    Sub = "SUB", operands(Subtract(Integer)), "d = a - b, for integers";
    Mul = "MUL", operands(Multiply(Integer)), "d = a * b, for integers";
    Div = "DIV", operands(Divide(Integer)), "d = a / b, for integers";
    Mod = "MOD", operands(Modulo), "d = the remainder of a / b, for integers";
    Negs = "NEGS", stack(Negate(Integer)), "pops a and pushes -a, for integers";
    Adds = "ADDS", stack(Add(Integer)), "pops b and a, and pushes a + b, for integers";
    Subs = "SUBS", stack(Subtract(Integer)), "pops b and a, and pushes a - b, for integers";
    Muls = "MULS", stack(Multiply(Integer)), "pops b and a, and pushes a * b, for integers";
    Divs = "DIVS", stack(Divide(Integer)), "pops b and a, and pushes a / b, for integers";
    Mods = "MODS", stack(Modulo), "pops b and a, and pushes the remainder of a / b, for integers";

    Negf = "NEGF", operands(Negate(Float)), "d = -a, for floats";
    Addf = "ADDF", operands(Add(Float)), "d = a + b, for floats";
    Subf = "SUBF", operands(Subtract(Float)), "d = a - b, for floats";
    Mulf = "MULF", operands(Multiply(Float)), "d = a * b, for floats";
    Divf = "DIVF", operands(Divide(Float)), "d = a / b, for floats";
    Negsf = "NEGSF", stack(Negate(Float)), "pops a and pushes -a, for floats";
    Addsf = "ADDSF", stack(Add(Float)), "pops b and a, and pushes a + b, for floats";
    Subsf = "SUBSF", stack(Subtract(Float)), "pops b and a, and pushes a - b, for floats";
    Mulsf = "MULSF", stack(Multiply(Float)), "pops b and a, and pushes a * b, for floats";
    Divsf = "DIVSF", stack(Divide(Float)), "pops b and a, and pushes a / b, for floats";

    Castsi = "CASTSI", stack(Cast(Integer)), "turns the top number into an integer, toward zero";
    Castsf = "CASTSF", stack(Cast(Float)), "turns the top number into a float";
    Casti = "CASTI", operands(Cast(Integer)), "d = the number a as an integer, toward zero";
    Castf = "CASTF", operands(Cast(Float)), "d = the number a as a float";
    Ands = "ANDS", stack(And), "pops two numbers, and pushes 1 if neither is 0, else 0";
    Ors = "ORS", stack(Or), "pops two numbers, and pushes 0 if both are 0, else 1";
    Nots = "NOTS", stack(Not), "pops an integer, and pushes 1 if it is 0, else 0";

    Cmpeqs = "CMPEQS", stack(Compare(Equal, Integer)),
        "pops b and a, and pushes 1 if a = b, else 0, for integers";
    Cmpnes = "CMPNES", stack(Compare(NotEqual, Integer)),
        "pops b and a, and pushes 1 if a <> b, else 0, for integers";
    Cmplts = "CMPLTS", stack(Compare(Less, Integer)),
        "pops b and a, and pushes 1 if a < b, else 0, for integers";
    Cmples = "CMPLES", stack(Compare(LessOrEqual, Integer)),
        "pops b and a, and pushes 1 if a <= b, else 0, for integers";
    Cmpgts = "CMPGTS", stack(Compare(Greater, Integer)),
        "pops b and a, and pushes 1 if a > b, else 0, for integers";
    Cmpges = "CMPGES", stack(Compare(GreaterOrEqual, Integer)),
        "pops b and a, and pushes 1 if a >= b, else 0, for integers";
    Beq = "BEQ", operands(BranchIf(Equal, Integer)), "branches if a = b, for integers";
    Bne = "BNE", operands(BranchIf(NotEqual, Integer)), "branches if a <> b, for integers";
    Blt = "BLT", operands(BranchIf(Less, Integer)), "branches if a < b, for integers";
    Ble = "BLE", operands(BranchIf(LessOrEqual, Integer)), "branches if a <= b, for integers";
    Bgt = "BGT", operands(BranchIf(Greater, Integer)), "branches if a > b, for integers";
    Bge = "BGE", operands(BranchIf(GreaterOrEqual, Integer)), "branches if a >= b, for integers";

    Cmpeqsf = "CMPEQSF", stack(Compare(Equal, Float)),
        "pops b and a, and pushes 1 if a = b, else 0, for floats";
    Cmpnesf = "CMPNESF", stack(Compare(NotEqual, Float)),
        "pops b and a, and pushes 1 if a <> b, else 0, for floats";
    Cmpltsf = "CMPLTSF", stack(Compare(Less, Float)),
        "pops b and a, and pushes 1 if a < b, else 0, for floats";
    Cmplesf = "CMPLESF", stack(Compare(LessOrEqual, Float)),
        "pops b and a, and pushes 1 if a <= b, else 0, for floats";
    Cmpgtsf = "CMPGTSF", stack(Compare(Greater, Float)),
        "pops b and a, and pushes 1 if a > b, else 0, for floats";
    Cmpgesf = "CMPGESF", stack(Compare(GreaterOrEqual, Float)),
        "pops b and a, and pushes 1 if a >= b, else 0, for floats";
    Beqf = "BEQF", operands(BranchIf(Equal, Float)), "branches if a = b, for floats";
    Bnef = "BNEF", operands(BranchIf(NotEqual, Float)), "branches if a <> b, for floats";
    Bltf = "BLTF", operands(BranchIf(Less, Float)), "branches if a < b, for floats";
    Blef = "BLEF", operands(BranchIf(LessOrEqual, Float)), "branches if a <= b, for floats";
    Bgtf = "BGTF", operands(BranchIf(Greater, Float)), "branches if a > b, for floats";
    Bgef = "BGEF", operands(BranchIf(GreaterOrEqual, Float)), "branches if a >= b, for floats";

    Br = "BR", operands(Branch), "branches always";
    Brts = "BRTS", stack(BranchOn(1)), "pops an integer, and branches if it is exactly 1";
    Brfs = "BRFS", stack(BranchOn(0)), "pops an integer, and branches if it is 0";
    Call = "CALL", stack(Call), "pushes the number of the next slot, and branches";
    Ret = "RET", stack(Return), "pops the number of a slot, and goes there";

    Rd = "RD", operands(Read(Integer)), "reads an integer into d";
    Rdf = "RDF", operands(Read(Float)), "reads a float into d";
    Rds = "RDS", operands(ReadLine), "reads the rest of the line into d";
    Wrt = "WRT", operands(Write), "prints a";
    Wrtln = "WRTLN", operands(WriteLine), "prints a and a line end";
    Wrts = "WRTS", stack(Write), "pops a value and prints it";
    Wrtlns = "WRTLNS", stack(WriteLine), "pops a value, and prints it and a line end";
    Prts = "PRTS", operands(PrintStack), "prints the stack";
    Prtr = "PRTR", operands(PrintRegisters), "prints the registers";
}

/// What an instruction does, and where it finds and leaves its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form {
    pub operation: Operation,
    /// Where the inputs come from.
    pub from: Side,
    /// Where the result goes.
    pub to: Side,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Operands,
    Stack,
}

const fn operands(operation: Operation) -> Form {
    Form {
        operation,
        from: Side::Operands,
        to: Side::Operands,
    }
}

const fn stack(operation: Operation) -> Form {
    Form {
        operation,
        from: Side::Stack,
        to: Side::Stack,
    }
}

/// What is done to the inputs, wherever they come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Move,
    Negate(Number),
    Add(Number),
    Subtract(Number),
    Multiply(Number),
    Divide(Number),
    Modulo,
    /// To this type, from either.
    Cast(Number),
    And,
    Or,
    Not,
    Compare(Comparison, Number),
    BranchIf(Comparison, Number),
    /// Branches if the input is exactly this integer.
    BranchOn(i32),
    Branch,
    Call,
    Return,
    Halt,
    Read(Number),
    ReadLine,
    Write,
    WriteLine,
    PrintStack,
    PrintRegisters,
}

impl Operation {
    #[inline(always)]
    pub const fn input_count(self) -> usize {
        match self {
            Add(_) | Subtract(_) | Multiply(_) | Divide(_) | Modulo | And | Or | Compare(..)
            | BranchIf(..) => 2,
            Move | Negate(_) | Cast(_) | Not | BranchOn(_) | Return | Write | WriteLine => 1,
            Branch | Call | Halt | Read(_) | ReadLine | PrintStack | PrintRegisters => 0,
        }
    }

    /// The type that all inputs must have, if they must have one.
    #[inline(always)]
    pub const fn input_type(self) -> Option<Number> {
        match self {
            Negate(number) | Add(number) | Subtract(number) | Multiply(number) | Divide(number) => {
                Some(number)
            }
            Compare(_, number) | BranchIf(_, number) => Some(number),
            Modulo | Not | BranchOn(_) | Return => Some(Integer),
            _ => None,
        }
    }

    pub const fn has_result(self) -> bool {
        !matches!(
            self,
            BranchIf(..)
                | BranchOn(_)
                | Branch
                | Return
                | Halt
                | Write
                | WriteLine
                | PrintStack
                | PrintRegisters
        )
    }

    #[inline(always)]
    pub const fn has_label(self) -> bool {
        matches!(self, BranchIf(..) | BranchOn(_) | Branch | Call)
    }
}

/// What a written operand is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Source,
    Destination,
    Label,
}

impl Form {
    /// How many inputs are written as operands.
    #[inline(always)]
    pub const fn source_count(self) -> usize {
        if matches!(self.from, Side::Operands) {
            self.operation.input_count()
        } else {
            0
        }
    }

    /// The operands that are written, in order: the sources, and then perhaps one more.
    pub fn roles(self) -> impl Iterator<Item = Role> {
        let last = if self.operation.has_result() && self.to == Side::Operands {
            Some(Role::Destination)
        } else if self.operation.has_label() {
            Some(Role::Label)
        } else {
            None
        };
        std::iter::repeat_n(Role::Source, self.source_count()).chain(last)
    }
}

impl Opcode {
    /// The instruction with placeholders for its operands, as messages and the reference page show
    /// it.
    pub fn syntax(self) -> String {
        let mut syntax = self.mnemonic().to_owned();
        for (index, role) in self.form().roles().enumerate() {
            syntax += match role {
                Role::Source if index == 0 => " a",
                Role::Source => " b",
                Role::Destination => " d",
                Role::Label => " Ln",
            };
        }
        syntax
    }

    /// The opcode that does an operation on operands, if there is one.
    pub fn with_operands(operation: Operation) -> Option<Self> {
        Self::with_form(operands(operation))
    }

    /// The opcode that does an operation on the stack, if there is one.
    pub fn on_stack(operation: Operation) -> Option<Self> {
        Self::with_form(stack(operation))
    }

    fn with_form(form: Form) -> Option<Self> {
        let mut opcodes = Self::ALL.iter().copied();
        opcodes.find(|opcode| opcode.form() == form)
    }
}

/// The number of the stack pointer. D0 to D9 are 0 to 9.
pub const SP: u8 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Absent,
    /// `#5`, `#2.5` or `#"text"`
    Constant(Value),
    /// `D3` or `SP`
    Register(u8),
    /// `-2(D3)`: the cell at the register plus the offset.
    Cell(i32, u8),
    /// `@-2(D3)`: the cell whose address is in that cell.
    Indirect(i32, u8),
    /// `L7`, and its slot if it is defined.
    Label(u32, Option<u32>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub opcode: Opcode,
    pub operands: [Operand; 3],
    /// The slot after this one's own.
    pub next: u32,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reference_page_is_true() {
        let rows = Opcode::ALL
            .iter()
            .map(|opcode| (opcode.syntax(), opcode.meaning()));
        crate::machine::table::assert_documented(include_str!("../../../docs/umachine.md"), rows);
    }
}
