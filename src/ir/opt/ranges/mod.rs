//! Uses the range of each value to drop tests, and to choose operators that the machine has in place of those it lacks.

mod walk;

use super::{order, ssa};
use crate::ir::Operand::{self, Constant};
use crate::ir::Operator::{self, *};
use crate::ir::analysis::Range;
use crate::ir::{Abilities, Action, BlockId, Comparison, Instruction, Program, Terminator};

pub fn run(program: &mut Program, machine: &dyn Abilities) {
    ssa::enter(program);
    let (mut actions, mut branches) = (Vec::new(), Vec::new());
    walk::find(program, |id, place, ranges| match place {
        Some(place) => {
            let cheaper = cheaper(
                program.blocks[id].instructions[place].action,
                ranges,
                machine,
            );
            actions.extend(cheaper.map(|cheaper| (id, place, cheaper)));
        }
        None => branches.push((id, ranges)),
    });
    actions
        .into_iter()
        .for_each(|(id, place, cheaper)| program.blocks[id].instructions[place].action = cheaper);
    branches
        .into_iter()
        .for_each(|(id, ranges)| improve_branch(program, id, ranges, machine));
    order::restore(program);
}

fn cheaper(
    action: Action,
    [left_range, right_range]: [Range; 2],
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
    let power_of_two = right
        .as_constant()
        .filter(|value| *value > 0 && value.count_ones() == 1 && left_range.low >= 0);
    let first_at_hand = |operators: &[Operator]| {
        operators
            .iter()
            .copied()
            .find(|&operator| machine.has(operator))
    };
    let (operator, right) = match (operator, power_of_two) {
        _ if action.is_pure()
            && let Some(value) = left_range.apply(operator, right_range).as_constant() =>
        {
            return Some(Action::Copy {
                to,
                from: value.into(),
            });
        }
        (And, _) if keeps_every_bit(right, left_range) => {
            return Some(Action::Copy { to, from: left });
        }
        (Divide | DivideTotal, Some(divisor))
            if let Some(shift) = first_at_hand(&[ShiftRight, ShiftRightModulo]) =>
        {
            (shift, Constant(divisor.ilog2() as i32))
        }
        (Remainder | RemainderTotal, Some(divisor)) if machine.has(And) => {
            (And, Constant(divisor - 1))
        }
        _ if machine.has(operator) => return None,
        _ => {
            let equals = equals(operator, left_range, right_range);
            // The first of the equals is the one whose expansion has the least to test.
            (first_at_hand(equals).or(equals.first().copied())?, right)
        }
    };
    Some(Action::Binary {
        to,
        operator,
        left,
        right,
    })
}

fn keeps_every_bit(mask: Operand, range: Range) -> bool {
    mask.as_constant()
        .is_some_and(|mask| range.is_within(0, (1 << mask.trailing_ones()) - 1))
}

/// The operators that give the same as this one for such operands.
fn equals(operator: Operator, left: Range, right: Range) -> &'static [Operator] {
    let (may_overflow, may_be_zero) = (
        left.contains(i32::MIN) && right.contains(-1),
        right.contains(0),
    );
    match operator {
        Divide | DivideTotal if !may_be_zero && !may_overflow => {
            &[Divide, DivideWithoutOverflow, DivideTotal]
        }
        Divide | DivideTotal if !may_be_zero => &[Divide, DivideTotal],
        Divide if !may_overflow => &[Divide, DivideWithoutOverflow],
        Remainder | RemainderTotal if !may_be_zero => &[Remainder, RemainderTotal],
        ShiftLeft | ShiftLeftModulo if right.is_within(0, 31) => &[ShiftLeft, ShiftLeftModulo],
        ShiftRight | ShiftRightModulo if right.is_within(0, 31) => &[ShiftRight, ShiftRightModulo],
        _ => &[],
    }
}

/// Drops a test whose outcome is known. On a machine that can only test a sign, it tests that of the difference where
/// that cannot overflow.
fn improve_branch(
    program: &mut Program,
    id: BlockId,
    [left_range, right_range]: [Range; 2],
    machine: &dyn Abilities,
) {
    let Terminator::Branch {
        comparison,
        left,
        right,
        then,
        otherwise,
    } = program.blocks[id].terminator
    else {
        return;
    };
    if let Some(holds) = left_range.compare(comparison, right_range) {
        return program.blocks[id].terminator.decide(holds);
    }
    let (comparison, (left, left_range), (right, right_range)) = match (comparison, right) {
        _ if machine.has_branch(comparison, right) => return,
        (Comparison::Less | Comparison::GreaterOrEqual, _) => {
            (comparison, (left, left_range), (right, right_range))
        }
        // The bound is below the maximum, or the outcome would have been known.
        (_, Constant(bound)) => {
            let against_next = if comparison == Comparison::Greater {
                Comparison::GreaterOrEqual
            } else {
                Comparison::Less
            };
            (
                against_next,
                (left, left_range),
                (Constant(bound + 1), Range::only(bound + 1)),
            )
        }
        _ => (
            comparison.mirrored(),
            (right, right_range),
            (left, left_range),
        ),
    };
    if left_range.difference_fits(right_range) {
        let (to, block) = (program.new_register(), &mut program.blocks[id]);
        let action = Action::Binary {
            to,
            operator: Subtract,
            left,
            right,
        };
        block.instructions.push(Instruction {
            action,
            span: block.terminator_span,
        });
        block.terminator = Terminator::Branch {
            comparison,
            left: to.into(),
            right: Constant(0),
            then,
            otherwise,
        };
    }
}
