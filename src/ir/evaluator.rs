//! Runs IR directly. This is the definition of the IR, and the oracle against which every back end
//! is tested.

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
    /// The program faulted. Unlike a machine, the evaluator faults at every index outside its
    /// array.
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
        let mut registers = Vec::with_capacity(program.register_count);
        for register in (0..program.register_count).map(Register::new) {
            registers.push(symbols.initial_value(register));
        }
        let mut arrays = Vec::with_capacity(symbols.array_count());
        for array in (0..symbols.array_count()).map(Array::new) {
            arrays.push(vec![0; symbols.array_size(array) as usize]);
        }
        Self {
            program,
            registers,
            arrays,
        }
    }

    /// Runs a block at a time. It gives `Ok` only when the budget is too small for the next block.
    fn run(
        &mut self,
        onlooker: &mut dyn Onlooker,
        console: &mut Console<'_>,
        mut budget: u64,
    ) -> Result<(), Stop> {
        let mut here = BlockId::new(0);
        loop {
            let block = &self.program.blocks[here];
            // The terminator is a step too.
            let steps = block.instructions.len() as u64 + 1;
            if steps > budget {
                return Ok(());
            }
            budget -= steps;

            for instruction in &block.instructions {
                onlooker.instruction(instruction, &|operand| self.value(operand), console);
                self.perform(instruction.action, console)?;
            }
            let next = self.follow(block.terminator, onlooker)?;
            self.perform_phis(here, next);
            here = next;
        }
    }

    /// The block that a terminator leads to.
    fn follow(&self, terminator: Terminator, onlooker: &mut dyn Onlooker) -> Result<BlockId, Stop> {
        match terminator {
            Terminator::Jump(target) => Ok(target),
            Terminator::Branch {
                comparison,
                left,
                right,
                then,
                otherwise,
            } => {
                onlooker.branch(comparison, [left, right], &|operand| self.value(operand));
                let holds = comparison.holds(self.value(left), self.value(right));
                Ok(if holds { then } else { otherwise })
            }
            Terminator::Halt => Err(Stop::Halt(0)),
            Terminator::Trap => Err(Fault::division_by_zero().into()),
        }
    }

    /// The phis of a block happen at once, so all their sources are read before any is assigned.
    fn perform_phis(&mut self, from: BlockId, to: BlockId) {
        let phis = &self.program.blocks[to].phis;
        let mut values = Vec::new();
        for phi in phis {
            if let Some(source) = phi.source(from) {
                values.push(self.value(source));
            }
        }
        for (phi, value) in phis.iter().zip(values) {
            self.registers[phi.to] = value;
        }
    }

    fn perform(&mut self, action: Action, console: &mut Console<'_>) -> Result<(), Stop> {
        match action {
            Action::Copy { to, from } => self.registers[to] = self.value(from),
            Action::ShowSubscript { to, index, .. } => self.registers[to] = self.value(index),
            Action::Binary {
                to,
                operator,
                left,
                right,
            } => {
                let result = operator.apply(self.value(left), self.value(right));
                self.registers[to] = result.ok_or_else(Fault::division_by_zero)?;
            }
            Action::Load { to, element } => self.registers[to] = *self.element(element)?,
            Action::Store { element, value } => *self.element(element)? = self.value(value),
            Action::Address { to, array } => {
                let stride = self.program.stride.unwrap_or(1);
                self.registers[to] = self.program.symbols.array_start(array) * stride;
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

    fn element(&mut self, element: Element) -> Result<&mut i32, Fault> {
        let symbols = &self.program.symbols;
        let place = self.value(element.base).wrapping_add(element.offset);
        let index = match self.program.stride {
            // The place is an address, so work back to the subscript.
            Some(stride) => (place / stride).wrapping_sub(symbols.array_start(element.array)),
            None => place,
        };

        // As an unsigned number, a negative index is too large for any array.
        match self.arrays[element.array].get_mut(index as u32 as usize) {
            Some(found) => Ok(found),
            None => {
                let name = &symbols.of_array(element.array).name;
                let message = format!("index {index} is outside `{name}`");
                Err(Fault::new(FaultKind::BadAddress, message))
            }
        }
    }
}
