//! The definition of the uMachine: what one instruction does.
//!
//! Each fetches its inputs, checks their types, works out a result, and delivers it. SP moves in a local copy until
//! nothing more can go wrong, so an instruction that faults changes nothing.

use super::Operation::*;
use super::{
    Instruction, LONGEST_STRING, Number, Opcode, Operand, Operation, SP, Side, State, Tag, Value,
    faults, printer,
};
use crate::machine::real::{self, RealOp};
use crate::machine::{Comparison, Console, Fault, Stop};

impl State {
    #[inline(always)]
    pub fn step(
        &mut self,
        code: &[Instruction],
        pc: u32,
        console: &mut Console<'_>,
    ) -> Result<u32, Stop> {
        let instruction = code.get(pc as usize).ok_or_else(faults::ran_off_the_end)?;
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
        let (form, mut sp) = (opcode.form(), self.sp());
        let (operation, count) = (form.operation, form.operation.input_count());
        let last_operand = &instruction.operands[form.source_count()];
        let mut inputs = [Value::EMPTY; 2];
        for (input, operand) in inputs
            .iter_mut()
            .zip(&instruction.operands)
            .take(form.source_count())
        {
            *input = self.read(operand, sp)?;
        }
        // An undefined label faults even where the branch would not be taken.
        let label = match *last_operand {
            Operand::Label(number, slot) if operation.has_label() => {
                slot.ok_or_else(|| faults::undefined_label(number))?
            }
            _ => instruction.next,
        };
        if form.from == Side::Stack {
            for input in inputs[..count].iter_mut().rev() {
                *input = *self
                    .cells
                    .get(sp.wrapping_sub(1) as usize)
                    .ok_or_else(|| faults::underflow(opcode, sp, self.cells.len()))?;
                sp -= 1;
            }
        }
        if !accepts(operation, &inputs[..count]) {
            return Err(faults::wrong_types(opcode, inputs));
        }

        let [a, b] = inputs;
        let next = match operation {
            BranchIf(comparison, _) if !holds(comparison, a, b) => instruction.next,
            BranchOn(wanted) if a.bits != wanted => instruction.next,
            Return => a.bits as u32,
            _ => label,
        };
        if next != instruction.next && next as usize >= slots {
            return Err(faults::outside_program(opcode, next as i32, slots));
        }
        match self.perform(operation, a, b, instruction.next, console)? {
            Some(result) if form.to == Side::Stack => {
                let cell_count = self.cells.len();
                *self
                    .cells
                    .get_mut(sp as usize)
                    .ok_or_else(|| faults::overflow(sp, cell_count))? = result;
                sp += 1;
            }
            Some(result) => self.write(last_operand, result, &mut sp)?,
            None => {}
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
        let float = |op: RealOp| Value {
            tag: Tag::FLOAT,
            bits: op.apply(a.bits, b.bits),
        };
        Ok(Some(match operation {
            Move => a,
            Negate(Number::Integer) => Value::integer(a.bits.wrapping_neg()),
            Add(Number::Integer) => Value::integer(a.bits.wrapping_add(b.bits)),
            Subtract(Number::Integer) => Value::integer(a.bits.wrapping_sub(b.bits)),
            Multiply(Number::Integer) => Value::integer(a.bits.wrapping_mul(b.bits)),
            Divide(Number::Integer) => Value::integer(
                a.bits
                    .checked_div(b.bits)
                    .ok_or_else(|| Fault::failed_division(b.bits))?,
            ),
            Modulo => Value::integer(
                a.bits
                    .checked_rem(b.bits)
                    .ok_or_else(|| Fault::failed_division(b.bits))?,
            ),
            Negate(Number::Float) => Value {
                bits: a.bits ^ i32::MIN,
                ..a
            },
            Add(Number::Float) => float(RealOp::Add),
            Subtract(Number::Float) => float(RealOp::Subtract),
            Multiply(Number::Float) => float(RealOp::Multiply),
            Divide(Number::Float) if !is_true(b) => return Err(Fault::division_by_zero().into()),
            Divide(Number::Float) => float(RealOp::Divide),
            Cast(wanted) if a.number_type() == Some(wanted) => Value {
                tag: Tag::of(wanted),
                ..a
            },
            Cast(Number::Integer) => Value::integer(
                real::to_integer(real::from_bits(a.bits)).ok_or_else(|| faults::uncastable(a))?,
            ),
            Cast(Number::Float) => Value::float(a.bits as f32),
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
        }))
    }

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
                return Ok(Some(Value::float(
                    console
                        .read_real()?
                        .ok_or_else(|| console.missing_value("a float"))?,
                )));
            }
            ReadLine => {
                let line = Some(console.read_line(LONGEST_STRING)?).filter(|line| !line.is_empty());
                self.strings.push(
                    line.ok_or_else(|| console.missing_value("a line of text"))?
                        .into(),
                );
                return Ok(Some(Value {
                    tag: Tag::STRING,
                    bits: self.strings.len() as i32 - 1,
                }));
            }
            PrintStack => console.write(&printer::stack_dump(self))?,
            PrintRegisters => console.write(&printer::register_dump(self))?,
            _ if a.tag == Tag::INTEGER => console.write_integer(a.bits)?,
            _ => console.write(&printer::output(a, &self.strings))?,
        }
        if operation == WriteLine {
            console.write(b"\n")?;
        }
        Ok(None)
    }

    #[inline(always)]
    pub fn sp(&self) -> i32 {
        self.registers[usize::from(SP)].bits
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
            Operand::Register(SP) => {
                *sp = value
                    .as_integer()
                    .ok_or_else(|| faults::not_for_sp(value))?
            }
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

    #[inline(always)]
    fn follow(&self, pointer: Value, offset: i32, operand: &Operand) -> Result<usize, Stop> {
        let address = pointer
            .as_integer()
            .ok_or_else(|| faults::not_an_address(operand, pointer))?
            .wrapping_add(offset);
        if (address as usize) < self.cells.len() {
            Ok(address as usize)
        } else {
            Err(faults::outside_memory(operand, address, self.cells.len()))
        }
    }
}

#[inline(always)]
fn accepts(operation: Operation, inputs: &[Value]) -> bool {
    match (operation, operation.input_type()) {
        (_, Some(wanted)) => inputs
            .iter()
            .all(|input| input.number_type() == Some(wanted)),
        (Cast(_) | And | Or, _) => inputs.iter().all(|input| input.number_type().is_some()),
        _ => true,
    }
}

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
    holds(Comparison::NotEqual, number, Value::EMPTY)
}
