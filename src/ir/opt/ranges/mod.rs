//! Value-range propagation. Knowing the least and the greatest value of each operand, it drops
//! tests, and chooses operators that are cheaper, or that the machine has in place of those it
//! lacks.
//!
//! ```text
//! program: int a; read(a); a = a & 255; if (a < 300) write(a / 4);
//! first:   simplify, dead
//! pass:    ranges
//!
//! before                              after
//! L0:                                 L0:
//!     read a.4                            read a.4
//!     %1 = a.4 & 255                      %1 = a.4 & 255
//!     if %1 >= 300 goto L2 else L1        goto L1
//! L1:                                 L1:
//!     %3 = %1 / 4                         %3 = %1 >> 2
//!     write %3                            write %3
//!     goto L2                             goto L2
//! L2:                                 L2:
//!     halt                                halt
//! ```
//!
//! `%1` is from 0 to 255. So it is below 300, and it is not negative, which is when a shift would
//! round the wrong way. `walk.rs` finds the ranges, and this file uses them.

mod walk;

use self::walk::{OperandRanges, Place};
use super::algebra::Formula;
use super::{append, order, ssa};
use crate::ir::Operand::{self, Constant};
use crate::ir::Operator::{self, *};
use crate::ir::analysis::Range;
use crate::ir::{Abilities, Action, BlockId, Comparison, Program, Terminator};

pub fn run(program: &mut Program, machine: &dyn Abilities) {
    if !ssa::enter(program) {
        return;
    }

    // The program cannot change while it is being walked, so the changes are noted for later.
    let mut replacements = Vec::new();
    let mut branches = Vec::new();
    walk::find(program, |block, place, ranges| match place {
        Place::Instruction(index) => {
            let action = program.blocks[block].instructions[index].action;
            if let Some(action) = cheaper_action(action, ranges, machine) {
                replacements.push(Replacement {
                    block,
                    index,
                    action,
                });
            }
        }
        Place::Branch => branches.push((block, ranges)),
    });

    for Replacement {
        block,
        index,
        action,
    } in replacements
    {
        program.blocks[block].instructions[index].action = action;
    }
    for (block, ranges) in branches {
        improve_branch(program, block, ranges, machine);
    }
    order::restore(program);
}

/// A new action for one instruction of a block.
struct Replacement {
    block: BlockId,
    index: usize,
    action: Action,
}

/// Something better that gives the same as a binary instruction, for operands in these ranges.
fn cheaper_action(
    action: Action,
    ranges: OperandRanges,
    machine: &dyn Abilities,
) -> Option<Action> {
    let Action::Binary {
        to,
        operator,
        left,
        right,
    } = action
    else {
        return None;
    };

    // The result may have only one possible value.
    if action.is_pure()
        && let Some(value) = ranges.left.apply(operator, ranges.right).as_constant()
    {
        let from = Constant(value);
        return Some(Action::Copy { to, from });
    }
    if operator == And && keeps_every_bit(right, ranges.left) {
        return Some(Action::Copy { to, from: left });
    }
    if ranges.left.low >= 0
        && let Some(formula) = without_division(Formula(operator, left, right), machine)
    {
        return Some(formula.assigned_to(to));
    }
    if machine.has(operator) {
        return None;
    }

    // If the machine has none of them, the first is the one whose expansion has the least to test.
    let equivalents = equivalents(operator, ranges);
    let best = match first_at_hand(equivalents, machine) {
        Some(at_hand) => at_hand,
        None => *equivalents.first()?,
    };
    Some(Formula(best, left, right).assigned_to(to))
}

/// Whether `x & mask` is `x` for each `x` in a range, as `x & 255` is for those from 0 to 255.
fn keeps_every_bit(mask: Operand, range: Range) -> bool {
    let Constant(mask) = mask else {
        return false;
    };
    let low_bits = (1 << mask.trailing_ones()) - 1;
    range.is_within(0, low_bits)
}

/// For an `x` that is not negative, `x / 8` is `x >> 3` and `x % 8` is `x & 7`.
fn without_division(
    Formula(operator, left, right): Formula,
    machine: &dyn Abilities,
) -> Option<Formula> {
    let divisor = right.as_constant()?;
    let is_power_of_two = divisor > 0 && divisor.count_ones() == 1;
    if !is_power_of_two {
        return None;
    }
    match operator {
        Divide | DivideTotal => {
            let shift = first_at_hand(&[ShiftRight, ShiftRightModulo], machine)?;
            Some(Formula(shift, left, Constant(divisor.ilog2() as i32)))
        }
        Remainder | RemainderTotal if machine.has(And) => {
            Some(Formula(And, left, Constant(divisor - 1)))
        }
        _ => None,
    }
}

fn first_at_hand(operators: &[Operator], machine: &dyn Abilities) -> Option<Operator> {
    operators
        .iter()
        .copied()
        .find(|&operator| machine.has(operator))
}

/// The operators that give the same as this one, for operands in these ranges.
fn equivalents(operator: Operator, ranges: OperandRanges) -> &'static [Operator] {
    let may_overflow = ranges.left.contains(i32::MIN) && ranges.right.contains(-1);
    let may_be_zero = ranges.right.contains(0);
    let is_small_amount = ranges.right.is_within(0, 31);
    match operator {
        Divide | DivideTotal if !may_be_zero && !may_overflow => {
            &[Divide, DivideWithoutOverflow, DivideTotal]
        }
        Divide | DivideTotal if !may_be_zero => &[Divide, DivideTotal],
        Divide if !may_overflow => &[Divide, DivideWithoutOverflow],
        Remainder | RemainderTotal if !may_be_zero => &[Remainder, RemainderTotal],
        ShiftLeft | ShiftLeftModulo if is_small_amount => &[ShiftLeft, ShiftLeftModulo],
        ShiftRight | ShiftRightModulo if is_small_amount => &[ShiftRight, ShiftRightModulo],
        _ => &[],
    }
}

/// Drops a test whose outcome is known. On a machine that can only test a sign, `a < b` becomes
/// `a - b < 0`, where that cannot overflow.
fn improve_branch(
    program: &mut Program,
    block: BlockId,
    ranges: OperandRanges,
    machine: &dyn Abilities,
) {
    let terminator = &mut program.blocks[block].terminator;
    let Terminator::Branch {
        comparison,
        left,
        right,
        then,
        otherwise,
    } = *terminator
    else {
        return;
    };
    if let Some(holds) = ranges.left.compare(comparison, ranges.right) {
        terminator.decide(holds);
        return;
    }
    if machine.has_branch(comparison, right) {
        return;
    }

    let test = Test {
        comparison,
        left,
        right,
        ranges,
    }
    .for_a_sign();
    if test.ranges.left.difference_fits(test.ranges.right) {
        let difference = program.new_register();
        let subtraction = Formula(Subtract, test.left, test.right).assigned_to(difference);
        append(program, block, subtraction);
        program.blocks[block].terminator = Terminator::Branch {
            comparison: test.comparison,
            left: difference.into(),
            right: Constant(0),
            then,
            otherwise,
        };
    }
}

/// What a branch tests.
struct Test {
    comparison: Comparison,
    left: Operand,
    right: Operand,
    ranges: OperandRanges,
}

impl Test {
    /// Rewrites `>` and `<=` with `<` and `>=`, which are what the sign of a difference shows.
    fn for_a_sign(mut self) -> Self {
        if matches!(
            self.comparison,
            Comparison::Less | Comparison::GreaterOrEqual
        ) {
            return self;
        }
        if let Constant(bound) = self.right {
            // `a > 5` is `a >= 6`, and `a <= 5` is `a < 6`. The bound is below the maximum, or the
            // outcome would have been known.
            self.comparison = match self.comparison {
                Comparison::Greater => Comparison::GreaterOrEqual,
                _ => Comparison::Less,
            };
            self.right = Constant(bound + 1);
            self.ranges.right = Range::only(bound + 1);
        } else {
            // `a > b` is `b < a`.
            self.comparison = self.comparison.mirrored();
            std::mem::swap(&mut self.left, &mut self.right);
            std::mem::swap(&mut self.ranges.left, &mut self.ranges.right);
        }
        self
    }
}
