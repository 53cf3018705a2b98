//! Runs IR directly. This is the definition of the IR, and the oracle against which every back end is tested.

use std::io::{self, Read, Write};

use super::{
    Action, Array, BlockId, Comparison, Element, Instruction, Operand, Program, Register,
    Terminator,
};
use crate::machine::{Console, Fault, FaultKind, Stop};

/// How an evaluation ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Evaluation {
    /// The program stopped normally.
    Halted,
    /// The program faulted. Unlike a machine, the evaluator faults at every index outside its array.
    Faulted(Fault),
    /// The steps ran out.
    LimitReached,
}

/// Is shown each step just before it is taken. `value` gives what an operand holds.
pub trait Onlooker {
    fn instruction(
        &mut self,
        _instruction: &Instruction,
        _value: &dyn Fn(Operand) -> i32,
        _console: &Console<'_>,
    ) {
    }

    fn branch(
        &mut self,
        _comparison: Comparison,
        _operands: [Operand; 2],
        _value: &dyn Fn(Operand) -> i32,
    ) {
    }
}

/// Nobody.
impl Onlooker for () {}

impl Program {
    /// Runs the program without compiling it, for at most about `max_steps` instructions.
    ///
    /// # Errors
    ///
    /// Fails if `input` or `output` does.
    pub fn evaluate(
        &self,
        input: &mut dyn Read,
        output: &mut dyn Write,
        max_steps: u64,
    ) -> io::Result<Evaluation> {
        self.evaluate_before(&mut (), &mut Console::new(input, output), max_steps)
    }

    /// The same, with someone looking on.
    pub(crate) fn evaluate_before(
        &self,
        onlooker: &mut dyn Onlooker,
        console: &mut Console<'_>,
        max_steps: u64,
    ) -> io::Result<Evaluation> {
        let result = Evaluator::new(self).run(onlooker, console, max_steps);
        console.flush()?;
        match result {
            Ok(()) => Ok(Evaluation::LimitReached),
            Err(Stop::Halt(_)) => Ok(Evaluation::Halted),
            Err(Stop::Fault(fault)) => Ok(Evaluation::Faulted(*fault)),
            Err(Stop::Io(error)) => Err(error),
        }
    }
}

struct Evaluator<'a> {
    program: &'a Program,
    registers: Vec<i32>,
    arrays: Vec<Vec<i32>>,
}

impl<'a> Evaluator<'a> {
    fn new(program: &'a Program) -> Self {
        let symbols = &program.symbols;
        let registers =
            (0..program.register_count).map(|index| symbols.initial_value(Register::new(index)));
        let arrays = (0..symbols.array_count())
            .map(|index| vec![0; symbols.array_size(Array::new(index)) as usize]);
        Self {
            program,
            registers: registers.collect(),
            arrays: arrays.collect(),
        }
    }

    fn run(
        &mut self,
        onlooker: &mut dyn Onlooker,
        console: &mut Console<'_>,
        mut budget: u64,
    ) -> Result<(), Stop> {
        let mut here = BlockId::new(0);
        while let Some(left) =
            budget.checked_sub(self.program.blocks[here].instructions.len() as u64 + 1)
        {
            budget = left;
            let block = &self.program.blocks[here];
            for instruction in &block.instructions {
                onlooker.instruction(instruction, &|operand| self.value(operand), console);
                self.perform(instruction.action, console)?;
            }
            let next = match block.terminator {
                Terminator::Jump(target) => target,
                Terminator::Branch {
                    comparison,
                    left,
                    right,
                    then,
                    otherwise,
                } => {
                    onlooker.branch(comparison, [left, right], &|operand| self.value(operand));
                    if comparison.holds(self.value(left), self.value(right)) {
                        then
                    } else {
                        otherwise
                    }
                }
                Terminator::Halt => return Err(Stop::Halt(0)),
                Terminator::Trap => return Err(Fault::division_by_zero().into()),
            };
            let phis = &self.program.blocks[next].phis;
            let values: Vec<i32> = phis
                .iter()
                .filter_map(|phi| Some(self.value(phi.source(here)?)))
                .collect();
            phis.iter()
                .zip(values)
                .for_each(|(phi, value)| self.registers[phi.to] = value);
            here = next;
        }
        Ok(())
    }

    fn perform(&mut self, action: Action, console: &mut Console<'_>) -> Result<(), Stop> {
        match action {
            Action::Copy { to, from }
            | Action::ShowSubscript {
                to, index: from, ..
            } => self.registers[to] = self.value(from),
            Action::Binary {
                to,
                operator,
                left,
                right,
            } => {
                self.registers[to] = operator
                    .apply(self.value(left), self.value(right))
                    .ok_or_else(Fault::division_by_zero)?;
            }
            Action::Load { to, element } => self.registers[to] = *self.element(element)?,
            Action::Store { element, value } => *self.element(element)? = self.value(value),
            Action::Address { to, array } => {
                self.registers[to] =
                    self.program.symbols.array_start(array) * self.program.stride.unwrap_or(1);
            }
            Action::Read { to } => self.registers[to] = console.read_word()?,
            Action::Write { value } => {
                console.write_integer(self.value(value))?;
                console.write(b"\n")?;
            }
            Action::Print { value } => console.write_integer(self.value(value))?,
            Action::PrintText { text } => console.write(&self.program.texts.bytes(text))?,
        }
        Ok(())
    }

    fn value(&self, operand: Operand) -> i32 {
        match operand {
            Operand::Register(register) => self.registers[register],
            Operand::Constant(value) => value,
        }
    }

    fn element(
        &mut self,
        Element {
            array,
            base,
            offset,
            ..
        }: Element,
    ) -> Result<&mut i32, Fault> {
        let (symbols, sum) = (&self.program.symbols, self.value(base).wrapping_add(offset));
        let index = self.program.stride.map_or(sum, |stride| {
            (sum / stride).wrapping_sub(symbols.array_start(array))
        });
        let name = &symbols.of_array(array).name;
        let outside = || {
            Fault::new(
                FaultKind::BadAddress,
                format!("index {index} is outside `{name}`"),
            )
        };
        self.arrays[array]
            .get_mut(index as u32 as usize)
            .ok_or_else(outside)
    }
}
