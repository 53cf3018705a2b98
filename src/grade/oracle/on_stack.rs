//! Watches a program of uPascal, which has no IR, as Lancet's unoptimised uCode for it runs.
//!
//! That code is regular enough to read the source off it. Every operator works on the stack,
//! variables get their room by `ADD` to SP, and only a `for` uses a branch that has operands.

use rustc_hash::FxHashSet;

use super::{FAULTS, READS_UNSET, RUNS_TOO_LONG, Truth};
use crate::debug::{Observer, observe};
use crate::grade::syntax::Syntax;
use crate::ir::Operator;
use crate::machine::umachine::{self, Number, Operation, SP, Side};
use crate::machine::{Console, Machine, Place, Places, Stop};
use crate::pipeline::{Program, RunOptions, Status};

const STACK_POINTER: Place = Place::Register(SP as u32);

pub fn run(
    program: &Program,
    input: &str,
    most_steps: u64,
    truth: &mut Truth,
) -> Result<(), &'static str> {
    let Some(image) = program.image::<umachine::Image>() else {
        return Err(FAULTS);
    };
    let mut input = input.as_bytes();
    let mut output = Vec::new();
    let mut watch = Watch {
        program,
        code: &image.code,
        truth,
        unset: FxHashSet::default(),
        running: None,
        printed: 0,
    };
    let console = &mut Console::new(&mut input, &mut output);
    let outcome = program.drive(
        &RunOptions::default().max_steps(most_steps),
        console,
        |machine, console, budget| observe(machine, console, budget, &mut [&mut watch]),
    );
    let outcome = outcome.map_err(|_| FAULTS)?;
    truth.output = output;
    truth.steps = outcome.executed;
    match outcome.status {
        Status::Halted(_) => Ok(()),
        Status::LimitReached(_) => Err(RUNS_TOO_LONG),
        Status::Faulted(..) => Err(truth.hazards.undefined.unwrap_or(FAULTS)),
    }
}

/// Compilers differ in whether they set the counter before they work out the limit.
pub fn doubt_about_loops(syntax: &Syntax<'_>) -> Option<&'static str> {
    for piece in syntax.root.all() {
        let child_in = |role: &str| piece.children.iter().find(|child| child.role == role);
        if let Some(counter) = child_in("counter")
            && let Some(limit) = child_in("last")
        {
            let name = syntax.slice(&counter.span).to_lowercase();
            if syntax
                .tokens_in(&limit.span)
                .iter()
                .any(|token| syntax.word(token) == name)
            {
                return Some("the limit of a `for` depends on its counter");
            }
        }
    }
    None
}

struct Watch<'a> {
    program: &'a Program,
    code: &'a [umachine::Instruction],
    truth: &'a mut Truth,
    /// The cells of variables that have no value, whatever is left in them.
    unset: FxHashSet<Place>,
    running: Option<Running>,
    printed: usize,
}

struct Running {
    address: u32,
    instruction: umachine::Instruction,
    /// The cells that it reads, in the order of its operands.
    cells: Places,
    writes: Places,
    stack_pointer: u32,
}

impl Observer for Watch<'_> {
    fn before(&mut self, machine: &dyn Machine) -> Result<(), Stop> {
        let address = machine.pc();
        let Some(&instruction) = self.code.get(address as usize) else {
            return Ok(());
        };
        let accesses = machine.accesses();
        let cells: Places = accesses
            .reads
            .into_iter()
            .filter(|place| matches!(place, Place::Memory(_)))
            .collect();
        if cells.iter().any(|cell| self.unset.contains(cell)) {
            self.truth.hazards.undefined = Some(READS_UNSET);
        }
        let form = instruction.opcode.form();
        if form.from == Side::Stack || matches!(form.operation, Operation::BranchIf(..)) {
            let number = |cell: Option<&Place>| {
                cell.and_then(|&cell| machine.place_number(cell))
                    .unwrap_or(0.0)
            };
            self.note_operation(form.operation, number(cells.first()), number(cells.last()));
        }
        let stack_pointer = machine.place_number(STACK_POINTER).unwrap_or(0.0) as u32;
        self.running = Some(Running {
            address,
            instruction,
            cells,
            writes: accesses.writes,
            stack_pointer,
        });
        Ok(())
    }

    fn after(
        &mut self,
        machine: &dyn Machine,
        console: &mut Console<'_>,
        _: &Result<(), Stop>,
    ) -> Result<(), Stop> {
        let Some(running) = self.running.take() else {
            return Ok(());
        };
        for &place in &running.writes {
            self.unset.remove(&place);
            if machine
                .place_number(place)
                .is_some_and(|number| !number.is_finite())
            {
                self.truth.hazards.undefined = Some("a float becomes infinite");
            }
        }
        let form = running.instruction.opcode.form();
        match form.operation {
            Operation::Add(_) if running.writes[..] == [STACK_POINTER] => {
                let raised = machine.place_number(STACK_POINTER).unwrap_or(0.0) as u32;
                self.unset
                    .extend((running.stack_pointer..raised).map(Place::Memory));
            }
            // It leaves a `for`. The counter is the last cell but one, since a `var` parameter's
            // address comes first.
            Operation::BranchIf(..) if machine.pc() != running.instruction.next => {
                if let [.., counter, _] = running.cells[..] {
                    self.unset.insert(counter);
                }
            }
            Operation::Write | Operation::WriteLine => {
                let span = self
                    .program
                    .lines()
                    .span_at(machine.own_address(running.address))
                    .unwrap_or_default();
                self.truth.printers.push((self.printed, span.range()));
                self.printed = console.printed();
            }
            _ => {}
        }
        Ok(())
    }
}

impl Watch<'_> {
    fn note_operation(&mut self, operation: Operation, first: f64, last: f64) {
        use Number::Integer;
        let hazards = &mut self.truth.hazards;
        let left = first as i32;
        let right = last as i32;
        match operation {
            Operation::Add(Integer) => hazards.note(Operator::Add, left, right),
            Operation::Subtract(Integer) => hazards.note(Operator::Subtract, left, right),
            Operation::Multiply(Integer) => hazards.note(Operator::Multiply, left, right),
            Operation::Divide(Integer) | Operation::Modulo => {
                hazards.note(Operator::Divide, left, right)
            }
            Operation::Negate(Integer) => hazards.note(Operator::Subtract, 0, right),
            Operation::Negate(Number::Float) if last == 0.0 => {
                hazards.undefined = Some("a float zero gets a sign")
            }
            Operation::Compare(comparison, Integer) => {
                hazards.note(Operator::Compare(comparison), left, right)
            }
            Operation::Cast(Integer) if last.abs() >= f64::from(i32::MAX) => {
                hazards.undefined = Some("a float is too large for an integer");
            }
            // A compiler may step the counter once more, and that would wrap.
            Operation::BranchIf(..) if right == i32::MAX || right == i32::MIN => {
                hazards.undefined = Some("a `for` runs to the largest or the least integer");
            }
            _ => {}
        }
    }
}
