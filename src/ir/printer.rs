//! Prints IR for people to read. Variables appear under their names, their versions as `name.7`, and temporaries as `%7`.

use std::fmt;

use super::{Action, BlockId, Element, Operand, Program, SymbolKind, Terminator};
use crate::source::Listing;

impl fmt::Display for BlockId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "L{}", self.index())
    }
}

impl fmt::Display for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        print(self).fmt(formatter)
    }
}

pub fn print(program: &Program) -> Listing {
    let mut listing = Listing::default();
    for symbol in program.symbols.iter() {
        match symbol.kind {
            SymbolKind::Variable { initial, .. } => listing.line(
                symbol.span,
                format_args!("variable {} = {initial}", symbol.name),
            ),
            SymbolKind::Array { size, .. } => {
                listing.line(symbol.span, format_args!("array {}[{size}]", symbol.name))
            }
        }
    }
    let names = Names(program);
    for id in program.block_ids() {
        let block = &program.blocks[id];
        listing.line(None, format_args!("{id}:"));
        for phi in &block.phis {
            let source = |&(from, source): &(BlockId, Operand)| {
                format!("{} from {from}", names.operand(source))
            };
            let sources: Vec<String> = phi.sources.iter().map(source).collect();
            listing.line(
                None,
                format_args!(
                    "    {} = phi({})",
                    names.operand(phi.to),
                    sources.join(", ")
                ),
            );
        }
        for instruction in &block.instructions {
            listing.line(
                instruction.span,
                format_args!("    {}", names.action(instruction.action)),
            );
        }
        listing.line(
            block.terminator_span,
            format_args!("    {}", names.terminator(block.terminator)),
        );
    }
    listing
}

/// The IR after each of some named steps, one after another.
pub fn print_steps(steps: &[(String, Listing)]) -> Listing {
    let (mut all, mut previous) = (Listing::default(), "");
    for (name, listing) in steps {
        if std::mem::replace(&mut previous, listing.text()) == listing.text() {
            all.line(None, format_args!("==== after {name}: no change"));
        } else {
            all.line(None, format_args!("==== after {name}"));
            listing
                .lines()
                .for_each(|(line, origin)| all.line(origin, line));
        }
    }
    all
}

struct Names<'a>(&'a Program);

impl Names<'_> {
    fn action(&self, action: Action) -> String {
        match action {
            Action::Copy { to, from } => format!("{} = {}", self.operand(to), self.operand(from)),
            Action::Binary {
                to,
                operator,
                left,
                right,
            } => {
                format!(
                    "{} = {} {} {}",
                    self.operand(to),
                    self.operand(left),
                    operator.symbol(),
                    self.operand(right)
                )
            }
            Action::Load { to, element } => {
                format!("{} = {}", self.operand(to), self.element(element))
            }
            Action::Store { element, value } => {
                format!("{} = {}", self.element(element), self.operand(value))
            }
            Action::Address { to, array } => {
                format!(
                    "{} = address of {}",
                    self.operand(to),
                    self.0.symbols.of_array(array).name
                )
            }
            Action::ShowSubscript { array, index, .. } => {
                format!("check {}", self.element(Element::new(array, index)))
            }
            Action::Print { value } => format!("print {}", self.operand(value)),
            Action::PrintText { text } => format!("print {:?}", self.0.texts.get(text)),
            Action::Read { to } => format!("read {}", self.operand(to)),
            Action::Write { value } => format!("write {}", self.operand(value)),
        }
    }

    fn terminator(&self, terminator: Terminator) -> String {
        match terminator {
            Terminator::Jump(target) => format!("goto {target}"),
            Terminator::Branch {
                comparison,
                left,
                right,
                then,
                otherwise,
            } => {
                let (left, right) = (self.operand(left), self.operand(right));
                format!(
                    "if {left} {} {right} goto {then} else {otherwise}",
                    comparison.symbol()
                )
            }
            Terminator::Halt => "halt".to_owned(),
            Terminator::Trap => "fault: division by zero".to_owned(),
        }
    }

    /// `v[i + 1]`, or `v[at %5 + 4]` for an address.
    fn element(
        &self,
        Element {
            array,
            base,
            offset,
            ..
        }: Element,
    ) -> String {
        let place = match (base, offset) {
            (Operand::Constant(base), _) => base.wrapping_add(offset).to_string(),
            (_, 0) => self.operand(base),
            _ => format!(
                "{} {} {}",
                self.operand(base),
                if offset < 0 { '-' } else { '+' },
                offset.unsigned_abs()
            ),
        };
        format!(
            "{}[{}{place}]",
            self.0.symbols.of_array(array).name,
            if self.0.stride.is_some() { "at " } else { "" }
        )
    }

    fn operand(&self, operand: impl Into<Operand>) -> String {
        match operand.into() {
            Operand::Constant(value) => value.to_string(),
            Operand::Register(register) => {
                match self.0.symbols.of_register(self.0.original(register)) {
                    Some(symbol) if self.0.original(register) == register => symbol.name.clone(),
                    Some(symbol) => format!("{}.{}", symbol.name, register.index()),
                    None => format!("%{}", register.index()),
                }
            }
        }
    }
}
