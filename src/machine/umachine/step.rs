//! The definition of the uMachine: what one instruction does.
//!
//! Each fetches its inputs, checks their types, works out a result, and delivers it. `ADD D1 #2 D3`
//! and `ADDS` differ only in the first step and the last, so one function runs them all. SP moves
//! in a local copy until nothing more can go wrong, so an instruction that faults changes nothing.
//!
//! This is also the interpreter's inner loop. It is inlined and compiled once for each opcode, so
//! the many tests of an instruction's form are all made while Lancet is compiled.

use super::Operation::*;
use super::{
    Instruction, LONGEST_STRING, Number, Opcode, Operand, Operation, SP, Side, State, Tag, Value,
    faults, printer,
};
use crate::machine::real::{self, RealOp};
use crate::machine::{Comparison, Console, Fault, Stop};

/// The bit that makes a float negative.
const SIGN_BIT: i32 = i32::MIN;

impl State {
    /// Runs the instruction in slot `pc`, and gives the slot of the next.
    #[inline(always)]
    pub fn step(
        &mut self,
        code: &[Instruction],
        pc: u32,
        console: &mut Console<'_>,
    ) -> Result<u32, Stop> {
        let Some(instruction) = code.get(pc as usize) else {
            return Err(faults::ran_off_the_end());
        };

        // This only calls `execute`, in a way that has it compiled once for each opcode.
        Opcode::specialise(
            instruction.opcode as usize,
            #[cfg_attr(not(debug_assertions), inline(always))]
            |opcode| self.execute(opcode, instruction, code.len(), console),
        )
    }

    #[inline(always)]
    fn execute(
        &mut self,
        opcode: Opcode,
        instruction: &Instruction,
        slots: usize,
        console: &mut Console<'_>,
    ) -> Result<u32, Stop> {
        let form = opcode.form();
        let operation = form.operation;
        let mut sp = self.sp();
        // After the sources comes the destination or the label, if there is one.
        let last_operand = &instruction.operands[form.source_count()];

        // Fetch the inputs.
        let mut inputs = [Value::EMPTY; 2];
        for (index, input) in inputs[..form.source_count()].iter_mut().enumerate() {
            *input = self.read(&instruction.operands[index], sp)?;
        }
        let target = target(operation, last_operand, instruction.next)?;
        if form.from == Side::Stack {
            // The last input is on top.
            for input in inputs[..operation.input_count()].iter_mut().rev() {
                *input = self.pop(opcode, &mut sp)?;
            }
        }

        // Check their types.
        if !accepts(operation, &inputs[..operation.input_count()]) {
            return Err(faults::wrong_types(opcode, inputs));
        }
        let [a, b] = inputs;

        // Decide where to go next.
        let next = match operation {
            BranchIf(comparison, _) if !holds(comparison, a, b) => instruction.next,
            BranchOn(wanted) if a.bits != wanted => instruction.next,
            Return => a.bits as u32,
            _ => target,
        };
        if next != instruction.next && next as usize >= slots {
            return Err(faults::outside_program(opcode, next as i32, slots));
        }

        // Work out the result, and deliver it.
        if let Some(result) = self.perform(operation, a, b, instruction.next, console)? {
            match form.to {
                Side::Stack => self.push(result, &mut sp)?,
                Side::Operands => self.write(last_operand, result, &mut sp)?,
            }
        }
        self.registers[usize::from(SP)].bits = sp;
        Ok(next)
    }

    /// The result of an operation whose inputs have the right types, if it has one.
    #[inline(always)]
    fn perform(
        &mut self,
        operation: Operation,
        a: Value,
        b: Value,
        next: u32,
        console: &mut Console<'_>,
    ) -> Result<Option<Value>, Stop> {
        let result = match operation {
            Move => a,

            Negate(Number::Integer) => Value::integer(a.bits.wrapping_neg()),
            Add(Number::Integer) => Value::integer(a.bits.wrapping_add(b.bits)),
            Subtract(Number::Integer) => Value::integer(a.bits.wrapping_sub(b.bits)),
            Multiply(Number::Integer) => Value::integer(a.bits.wrapping_mul(b.bits)),
            Divide(Number::Integer) => divided(a.bits.checked_div(b.bits), b)?,
            Modulo => divided(a.bits.checked_rem(b.bits), b)?,

            Negate(Number::Float) => Value {
                bits: a.bits ^ SIGN_BIT,
                ..a
            },
            Add(Number::Float) => float_result(RealOp::Add, a, b),
            Subtract(Number::Float) => float_result(RealOp::Subtract, a, b),
            Multiply(Number::Float) => float_result(RealOp::Multiply, a, b),
            Divide(Number::Float) if !is_true(b) => return Err(Fault::division_by_zero().into()),
            Divide(Number::Float) => float_result(RealOp::Divide, a, b),

            Cast(wanted) => cast(a, wanted)?,
            And => Value::integer(is_true(a) && is_true(b)),
            Or => Value::integer(is_true(a) || is_true(b)),
            Not => Value::integer(!is_true(a)),
            Compare(comparison, _) => Value::integer(holds(comparison, a, b)),

            Call => Value {
                tag: Tag::RETURN_SLOT,
                bits: next as i32,
            },
            BranchIf(..) | BranchOn(_) | Branch | Return => return Ok(None),
            Halt => return Err(Stop::Halt(0)),
            Read(_) | ReadLine | Write | WriteLine | PrintStack | PrintRegisters => {
                return self.communicate(operation, a, console);
            }
        };
        Ok(Some(result))
    }

    /// Input and output. They are slow anyway, so they are kept out of the inner loop.
    #[inline(never)]
    fn communicate(
        &mut self,
        operation: Operation,
        a: Value,
        console: &mut Console<'_>,
    ) -> Result<Option<Value>, Stop> {
        match operation {
            Read(Number::Integer) => return Ok(Some(Value::integer(console.read_word()?))),
            Read(Number::Float) => {
                let Some(number) = console.read_real()? else {
                    return Err(console.missing_value("a float").into());
                };
                return Ok(Some(Value::float(number)));
            }
            ReadLine => {
                let line = console.read_line(LONGEST_STRING)?;
                if line.is_empty() {
                    return Err(console.missing_value("a line of text").into());
                }
                let index = self.strings.len();
                self.strings.push(line.into());
                return Ok(Some(Value::string(index)));
            }
            PrintStack => console.write(&printer::stack_dump(self))?,
            PrintRegisters => console.write(&printer::register_dump(self))?,
            // `Write` and `WriteLine` are left. An integer is printed without making a string.
            _ if a.tag == Tag::INTEGER => console.write_integer(a.bits)?,
            _ => console.write(&printer::output(a, &self.strings))?,
        }
        if operation == WriteLine {
            console.write(b"\n")?;
        }
        Ok(None)
    }

    /// The address of the first free cell. The stack grows upwards.
    #[inline(always)]
    pub fn sp(&self) -> i32 {
        self.registers[usize::from(SP)].bits
    }

    #[inline(always)]
    fn pop(&self, opcode: Opcode, sp: &mut i32) -> Result<Value, Stop> {
        // As a `usize`, a negative address is too large, so one test finds both mistakes.
        let Some(&value) = self.cells.get(sp.wrapping_sub(1) as usize) else {
            return Err(faults::underflow(opcode, *sp, self.cells.len()));
        };
        *sp -= 1;
        Ok(value)
    }

    #[inline(always)]
    fn push(&mut self, value: Value, sp: &mut i32) -> Result<(), Stop> {
        let Some(cell) = self.cells.get_mut(*sp as usize) else {
            return Err(faults::overflow(*sp, self.cells.len()));
        };
        *cell = value;
        *sp += 1;
        Ok(())
    }

    #[inline(always)]
    fn read(&self, operand: &Operand, sp: i32) -> Result<Value, Stop> {
        Ok(match *operand {
            Operand::Constant(value) => value,
            Operand::Register(number) => self.registers[usize::from(number)],
            _ => self.cells[self.address(operand, sp)?],
        })
    }

    #[inline(always)]
    fn write(&mut self, operand: &Operand, value: Value, sp: &mut i32) -> Result<(), Stop> {
        match *operand {
            Operand::Register(SP) => match value.as_integer() {
                Some(address) => *sp = address,
                None => return Err(faults::not_for_sp(value)),
            },
            Operand::Register(number) => self.registers[usize::from(number)] = value,
            _ => {
                let address = self.address(operand, *sp)?;
                self.cells[address] = value;
            }
        }
        Ok(())
    }

    /// The cell that an operand in memory stands for.
    #[inline(always)]
    fn address(&self, operand: &Operand, sp: i32) -> Result<usize, Stop> {
        let (Operand::Cell(offset, base) | Operand::Indirect(offset, base)) = *operand else {
            unreachable!("the assembler allows no other operand here");
        };
        let pointer = if base == SP {
            Value::integer(sp)
        } else {
            self.registers[usize::from(base)]
        };
        let address = self.follow(pointer, offset, operand)?;
        if matches!(operand, Operand::Indirect(..)) {
            self.follow(self.cells[address], 0, operand)
        } else {
            Ok(address)
        }
    }

    /// The cell that is `offset` beyond where a value points. `operand` is for the message.
    #[inline(always)]
    fn follow(&self, pointer: Value, offset: i32, operand: &Operand) -> Result<usize, Stop> {
        let Some(base) = pointer.as_integer() else {
            return Err(faults::not_an_address(operand, pointer));
        };
        let address = base.wrapping_add(offset);
        if (address as usize) < self.cells.len() {
            Ok(address as usize)
        } else {
            Err(faults::outside_memory(operand, address, self.cells.len()))
        }
    }
}

/// The slot of an instruction's label, or `next` if it has none. An undefined label faults even
/// where the branch would not be taken.
#[inline(always)]
fn target(operation: Operation, last_operand: &Operand, next: u32) -> Result<u32, Stop> {
    if !operation.has_label() {
        return Ok(next);
    }
    match *last_operand {
        Operand::Label(_, Some(slot)) => Ok(slot),
        Operand::Label(number, None) => Err(faults::undefined_label(number)),
        _ => Ok(next),
    }
}

/// Whether the inputs have types that the operation works on.
#[inline(always)]
fn accepts(operation: Operation, inputs: &[Value]) -> bool {
    if let Some(wanted) = operation.input_type() {
        return inputs
            .iter()
            .all(|input| input.number_type() == Some(wanted));
    }
    match operation {
        Cast(_) | And | Or => inputs.iter().all(|input| input.number_type().is_some()),
        _ => true,
    }
}

/// The value of a quotient or a remainder, or the fault if there is none.
#[inline(always)]
fn divided(result: Option<i32>, divisor: Value) -> Result<Value, Stop> {
    match result {
        Some(integer) => Ok(Value::integer(integer)),
        None => Err(Fault::failed_division(divisor.bits).into()),
    }
}

#[inline(always)]
fn float_result(op: RealOp, a: Value, b: Value) -> Value {
    Value {
        tag: Tag::FLOAT,
        bits: op.apply(a.bits, b.bits),
    }
}

#[inline(always)]
fn cast(number: Value, wanted: Number) -> Result<Value, Stop> {
    if number.number_type() == Some(wanted) {
        // The tag is still set, so that a return slot becomes a plain integer.
        return Ok(Value {
            tag: Tag::of(wanted),
            ..number
        });
    }
    match wanted {
        Number::Float => Ok(Value::float(number.bits as f32)),
        Number::Integer => match real::to_integer(real::from_bits(number.bits)) {
            Some(integer) => Ok(Value::integer(integer)),
            None => Err(faults::uncastable(number)),
        },
    }
}

/// Compares as floats if `a` is one, and otherwise as integers.
#[inline(always)]
fn holds(comparison: Comparison, a: Value, b: Value) -> bool {
    if a.tag == Tag::FLOAT {
        comparison.holds(real::from_bits(a.bits), real::from_bits(b.bits))
    } else {
        comparison.holds(a.bits, b.bits)
    }
}

/// Whether a number is not zero. The float -0.0 is zero.
#[inline(always)]
fn is_true(number: Value) -> bool {
    // The bits of `EMPTY` are 0 as an integer and as a float.
    holds(Comparison::NotEqual, number, Value::EMPTY)
}
