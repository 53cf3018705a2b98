//! The checks on values: that they are set, have the right type, and point inside their arrays.

use super::shadow::{Content, Gap};
use super::{State, Verdict};
use crate::machine::real::Number;
use crate::machine::{Accesses, Fault, FaultKind, Machine, Place};
use crate::pipeline::Subscript;
use crate::pipeline::debug_info::data::Datum;
use crate::source::{Meaning, hints};

impl State<'_> {
    #[inline]
    pub fn check_use(
        &mut self,
        machine: &dyn Machine,
        accesses: &Accesses,
        place: Place,
    ) -> Verdict {
        match self.shadow.get(machine, place) {
            Content::Unset(gap) => self.unset(machine, place, gap),
            Content::CopyOfUnset {
                origin,
                gap,
                read_at,
            } => Err(self
                .copy_of_unset(machine, place, origin, gap, read_at)
                .into()),
            Content::Typed { number, made_at } if accesses.input_type != Some(number) => {
                self.wrong_type(machine, place, number, made_at)
            }
            Content::ReturnAddress { call_time, read_at } => {
                self.check_use_of_return_address(machine, place, call_time, read_at)
            }
            Content::Damaged(damage) => self.check_use_of_damaged(machine, place, damage),
            _ => Ok(()),
        }
    }

    #[inline]
    pub fn note_base(&mut self, base: Place) {
        if let Place::Register(number) = base {
            self.has_been_base[number as usize] = true;
        }
    }

    pub fn check_base(&mut self, machine: &dyn Machine, base: Place, address: u32) -> Verdict {
        self.note_base(base);
        if self.stack.misplacement.is_some() && self.convention.stack_pointer == Some(base) {
            return self.refuse_misplaced_stack_pointer(machine);
        }
        let Content::Pointer { datum, made_at } = self.shadow.get(machine, base) else {
            return Ok(());
        };
        let datum = &self.program.data()[datum as usize];
        if datum.can_be_accessed_at(address) {
            return Ok(());
        }
        let fault = self.stray_address(machine, datum, address);
        Err(fault.with_cause(made_at, "this made the address").into())
    }

    #[cold]
    fn stray_address(&self, machine: &dyn Machine, datum: &Datum, address: u32) -> Fault {
        let name = hints::quoted(&datum.name);
        let offset = address.wrapping_sub(datum.addresses.start) as i32;
        if datum.addresses.contains(&address) {
            let message = format!("byte {offset} of {name} is in the middle of an element");
            let help = format!("a subscript must be multiplied by {}", self.word_size);
            return Fault::new(FaultKind::OutOfBounds, message).with_help(help);
        }
        let size = datum.addresses.len() as u32;
        let mut fault =
            if size.is_multiple_of(self.word_size) && offset % self.word_size as i32 == 0 {
                outside(datum.index_of(address).into(), &datum.name, datum.length())
            } else {
                let message = format!(
                    "byte {offset} is outside {name}, which has {}",
                    hints::counted(size, "byte")
                );
                Fault::new(FaultKind::OutOfBounds, message)
                    .with_help(format!("its bytes are 0 to {}", size - 1))
            };
        let there = self
            .program
            .variable_at(machine, Place::Memory(address), self.facts.address);
        if let (Some(name), Some(help)) = (there, &mut fault.help) {
            *help += &format!("; that address is `{name}`");
        }
        fault
    }

    #[inline(always)]
    pub fn set_content(&mut self, machine: &dyn Machine, place: Place, content: Content) {
        self.shadow.set(machine, place, content, self.facts.address);
    }

    /// The short form of `record_writes`, for an instruction that read only plain values.
    #[inline]
    pub fn record_plain_writes(&mut self, machine: &dyn Machine, accesses: &Accesses) {
        for &place in &accesses.writes {
            self.note_write(accesses, place);
            match accesses.result_type {
                None => self.set_content(machine, place, Content::Set),
                Some(number) => {
                    let made_at = self.facts.address;
                    self.set_content(machine, place, Content::Typed { number, made_at });
                }
            }
        }
    }

    pub fn check_subscript(
        &self,
        machine: &dyn Machine,
        accesses: &Accesses,
        subscript: u32,
    ) -> Verdict {
        let Subscript { array, length, .. } = &self.program.subscripts[subscript as usize];
        if let Some(&result) = accesses.writes.first()
            && let Some(index) = machine.place_number(result)
            && (index < 0.0 || index >= f64::from(*length))
        {
            return Err(outside(index, array, *length).into());
        }
        Ok(())
    }

    /// Gives each place that the instruction wrote what is known of its new value.
    #[inline]
    pub fn record_writes(&mut self, machine: &dyn Machine, accesses: &Accesses) {
        // Two places may be swapped, so both are read before either is written.
        let mut copied = [Content::Set; 2];
        for (index, &(from, to)) in accesses.copies.iter().enumerate() {
            copied[index] = self.copy_of(machine, accesses, from, to);
        }
        for &place in &accesses.writes {
            let content = match accesses.copies.iter().position(|&(_, to)| to == place) {
                Some(index) => copied[index],
                None => self.computed(machine, accesses, place),
            };
            self.note_write(accesses, place);
            self.set_content(machine, place, content);
        }
    }

    #[inline]
    fn copy_of(
        &mut self,
        machine: &dyn Machine,
        accesses: &Accesses,
        from: Place,
        to: Place,
    ) -> Content {
        let here = self.facts.address;
        match self.shadow.get(machine, from) {
            Content::Unset(gap) => {
                self.note_pointer_to(from, accesses);
                Content::CopyOfUnset {
                    origin: from,
                    gap,
                    read_at: here,
                }
            }
            Content::ReturnAddress {
                call_time,
                mut read_at,
            } => {
                self.note_copy_of_return_address(machine, call_time, from, to);
                if read_at.is_none() && from.is_memory() {
                    read_at = Some(here);
                }
                Content::ReturnAddress { call_time, read_at }
            }
            content => content,
        }
    }

    /// If a cell is reached by way of another, as in `@2(D1)`, it may be the pointer that is wrong.
    fn note_pointer_to(&mut self, cell: Place, accesses: &Accesses) {
        for pair in accesses.reads.windows(2) {
            if let [Place::Memory(pointer), target] = *pair
                && target == cell
                && let Some(word) = self.shadow.word(pointer)
            {
                self.pointer_makers
                    .insert(self.facts.address, word.written_at);
            }
        }
    }

    #[inline]
    fn computed(&self, machine: &dyn Machine, accesses: &Accesses, result: Place) -> Content {
        if let Some(number) = accesses.result_type {
            return Content::Typed {
                number,
                made_at: self.facts.address,
            };
        }
        // A stack may be an array, and then its pointer is past the end when it is empty.
        if result == Place::Flags || self.convention.stack_pointer == Some(result) {
            return Content::Set;
        }
        if let Some(datum) = self.facts.datum
            && let Some(address) = machine.place_bits(result)
            && self.program.data()[datum as usize]
                .addresses
                .contains(&address)
        {
            return Content::Pointer {
                datum,
                made_at: self.facts.address,
            };
        }
        if accesses.adds {
            self.sum(machine, accesses)
        } else {
            Content::Set
        }
    }

    /// An address plus a number is an address in the same array. The difference of two is a number.
    #[inline]
    fn sum(&self, machine: &dyn Machine, accesses: &Accesses) -> Content {
        let mut sum = Content::Set;
        for &operand in &accesses.uses {
            let Content::Pointer { datum, .. } = self.shadow.get(machine, operand) else {
                continue;
            };
            if accesses.bases.iter().any(|&(base, _)| base == operand) {
                continue;
            }
            if sum != Content::Set {
                return Content::Set;
            }
            sum = Content::Pointer {
                datum,
                made_at: self.facts.address,
            };
        }
        sum
    }

    #[cold]
    fn unset(&self, machine: &dyn Machine, place: Place, gap: Gap) -> Verdict {
        // A place that does not exist gets the machine's own fault.
        if machine.place_text(place).is_none() {
            return Ok(());
        }
        let name = self.name(machine, place, self.facts.address);
        Err(self
            .unset_fault(machine, format!("{name} is used, but"), gap)
            .into())
    }

    #[cold]
    fn copy_of_unset(
        &self,
        machine: &dyn Machine,
        place: Place,
        origin: Place,
        gap: Gap,
        read_at: u32,
    ) -> Fault {
        let source = self.name(machine, origin, read_at);
        let start = match self.variable(machine, place, self.facts.address) {
            // A cell of the stack, or a register that the compiler chose, means nothing to a
            // reader.
            None if self.variable(machine, origin, read_at).is_some() => {
                format!("{source} is used, but")
            }
            _ => {
                let name = self.name(machine, place, self.facts.address);
                format!("{name} is used, but its value comes from {source}, which")
            }
        };
        let mut fault = self.unset_fault(machine, start, gap);
        if let Some(&maker) = self.pointer_makers.get(&read_at) {
            fault = fault.with_cause(maker, format!("this gave the address of {source}"));
        }
        if self.program.line_at(read_at) == self.program.line_at(self.facts.address)
            && self.program.kind().is_source()
        {
            return fault;
        }
        fault.with_cause(read_at, format!("{source} is read here"))
    }

    /// Finishes a sentence that has named the place.
    fn unset_fault(&self, machine: &dyn Machine, start: String, gap: Gap) -> Fault {
        let fault = |message: String| Fault::new(FaultKind::UnsetRead, message);
        match gap {
            Gap::Reserved(address) if !self.program.kind().is_source() => {
                fault(format!("{start} was never written"))
                    .with_cause(address, "this made room for it")
            }
            Gap::NeverWritten | Gap::Reserved(_) => fault(format!("{start} was never written")),
            Gap::GivenUp(address) => fault(format!("{start} is in a frame that has ended"))
                .with_cause(address, "this return gave it up"),
            Gap::NotPassed(site) => {
                let message = format!("{start} has not been written since the routine was called");
                Fault::new(FaultKind::CallingConvention, message)
                    .with_cause(site, "this is the call")
                    .with_help("a global routine is given only its arguments, in a0 to a7")
            }
            Gap::NotKept(site) => {
                let message = format!("{start} has not been written since a call");
                Fault::new(FaultKind::CallingConvention, message)
                    .with_cause(site, "this call was free to change it")
                    .with_help("keep the value in an s register or on the stack across the call")
            }
            Gap::NoResult(function) => {
                let name = hints::quoted(&self.program.routine_name(machine, function));
                fault(format!("{name} did not set its result, which is used here")).with_help(
                    format!("every way through the function must assign to {name}"),
                )
            }
        }
    }

    #[cold]
    fn wrong_type(
        &self,
        machine: &dyn Machine,
        place: Place,
        found: Number,
        made_at: u32,
    ) -> Verdict {
        // Zero has the same bits as either.
        if machine.place_number(place) == Some(0.0) {
            return Ok(());
        }
        let name = self.name(machine, place, self.facts.address);
        let message = match found {
            Number::Float => format!("type error: {name} is used as an integer, but holds a real"),
            Number::Integer => {
                format!("type error: {name} is used as a real, but holds an integer")
            }
        };
        let made_at = self.program.describe_address(machine, made_at);
        let help = format!("it was made at {made_at}; ITOR and RTOI convert");
        Err(Fault::new(FaultKind::TypeError, message)
            .with_help(help)
            .into())
    }

    /// A place that the instruction at an address reads, by the name of its variable if it has one.
    fn name(&self, machine: &dyn Machine, place: Place, address: u32) -> String {
        match self.variable(machine, place, address) {
            Some(name) => hints::quoted(&name),
            None if place == Place::Flags => "a flag".to_owned(),
            None => machine.place_name(place),
        }
    }

    fn variable(&self, machine: &dyn Machine, place: Place, address: u32) -> Option<String> {
        // The variable's frame may have ended since, but the text that read it still has its name.
        if address != self.facts.address
            && let Some(span) = self.program.lines().span_at(address)
            && let Some(declared) = self
                .program
                .declarations
                .resolve(self.program.source().slice(span), span)
            && matches!(declared.meaning, Meaning::Variable { .. })
        {
            return Some(declared.name.clone());
        }
        self.program.variable_at(machine, place, address)
    }
}

fn outside(index: f64, array: &str, length: u32) -> Fault {
    let elements = hints::counted(length, "element");
    let message = format!(
        "index {index} is outside {}, which has {elements}",
        hints::quoted(array)
    );
    Fault::new(FaultKind::OutOfBounds, message)
        .with_help(format!("its subscripts are 0 to {}", length - 1))
}
