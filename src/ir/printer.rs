//! Prints IR for people to read. Variables appear under their names, their versions as `name.7`,
//! and temporaries as `%7`.

use std::fmt;

use super::{Action, BlockId, Element, Operand, Phi, Program, Register, SymbolKind, Terminator};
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
        let name = &symbol.name;
        match symbol.kind {
            SymbolKind::Variable { initial, .. } => {
                listing.line(symbol.span, format_args!("variable {name} = {initial}"));
            }
            SymbolKind::Array { size, .. } => {
                listing.line(symbol.span, format_args!("array {name}[{size}]"));
            }
        }
    }

    let names = Names { program };
    for id in program.block_ids() {
        let block = &program.blocks[id];
        listing.line(None, format_args!("{id}:"));
        for phi in &block.phis {
            listing.line(None, format_args!("    {}", names.phi(phi)));
        }
        for instruction in &block.instructions {
            let action = names.action(instruction.action);
            listing.line(instruction.span, format_args!("    {action}"));
        }
        let terminator = names.terminator(block.terminator);
        listing.line(block.terminator_span, format_args!("    {terminator}"));
    }
    listing
}

/// The IR after each of some named steps, one after another.
pub fn print_steps(steps: &[(String, Listing)]) -> Listing {
    let mut all = Listing::default();
    let mut previous = "";
    for (name, listing) in steps {
        if listing.text() == previous {
            all.line(None, format_args!("==== after {name}: no change"));
            continue;
        }
        all.line(None, format_args!("==== after {name}"));
        for (line, origin) in listing.lines() {
            all.line(origin, line);
        }
        previous = listing.text();
    }
    all
}

/// Spells the parts of a program, with the names from its symbol table.
struct Names<'a> {
    program: &'a Program,
}

impl Names<'_> {
    fn phi(&self, phi: &Phi) -> String {
        let mut sources = Vec::new();
        for &(from, source) in &phi.sources {
            sources.push(format!("{} from {from}", self.operand(source)));
        }
        format!("{} = phi({})", self.register(phi.to), sources.join(", "))
    }

    fn action(&self, action: Action) -> String {
        match action {
            Action::Copy { to, from } => format!("{} = {}", self.register(to), self.operand(from)),
            Action::Binary {
                to,
                operator,
                left,
                right,
            } => {
                let to = self.register(to);
                let left = self.operand(left);
                let right = self.operand(right);
                format!("{to} = {left} {} {right}", operator.symbol())
            }
            Action::Load { to, element } => {
                format!("{} = {}", self.register(to), self.element(element))
            }
            Action::Store { element, value } => {
                format!("{} = {}", self.element(element), self.operand(value))
            }
            Action::Address { to, array } => {
                let name = &self.program.symbols.of_array(array).name;
                format!("{} = address of {name}", self.register(to))
            }
            Action::ShowSubscript { array, index, .. } => {
                format!("check {}", self.element(Element::new(array, index)))
            }
            Action::Print { value } => format!("print {}", self.operand(value)),
            Action::PrintText { text } => format!("print {:?}", self.program.texts.get(text)),
            Action::Read { to } => format!("read {}", self.register(to)),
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
                let left = self.operand(left);
                let right = self.operand(right);
                let symbol = comparison.symbol();
                format!("if {left} {symbol} {right} goto {then} else {otherwise}")
            }
            Terminator::Halt => "halt".to_owned(),
            Terminator::Trap => "fault: division by zero".to_owned(),
        }
    }

    /// `v[i + 1]`, or `v[at %5 + 4]` for an address.
    fn element(&self, element: Element) -> String {
        let Element { base, offset, .. } = element;
        let place = match base {
            Operand::Constant(base) => base.wrapping_add(offset).to_string(),
            _ if offset == 0 => self.operand(base),
            _ if offset < 0 => format!("{} - {}", self.operand(base), offset.unsigned_abs()),
            _ => format!("{} + {offset}", self.operand(base)),
        };
        let name = &self.program.symbols.of_array(element.array).name;
        match self.program.stride {
            Some(_) => format!("{name}[at {place}]"),
            None => format!("{name}[{place}]"),
        }
    }

    fn operand(&self, operand: Operand) -> String {
        match operand {
            Operand::Constant(value) => value.to_string(),
            Operand::Register(register) => self.register(register),
        }
    }

    fn register(&self, register: Register) -> String {
        let original = self.program.original(register);
        match self.program.symbols.of_register(original) {
            Some(symbol) if original == register => symbol.name.clone(),
            Some(symbol) => format!("{}.{}", symbol.name, register.index()),
            None => format!("%{}", register.index()),
        }
    }
}
