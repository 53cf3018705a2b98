//! Looks on while the stages run. It makes the listings that were asked for, has independent code
//! check the hard stages, and takes the notes that the debugger and `--check` need.
//!
//! There is a method for each stage, in the order in which they come.

use std::ops::Range;
use std::sync::Arc;

use super::stages::Stop;
use super::{BuildOptions, Stage, Subscript};
use crate::codegen::allocate::{self, Allocation, Rewritten};
use crate::codegen::assembly::Printer;
use crate::codegen::select::Backend;
use crate::codegen::whereabouts::Whereabouts;
use crate::codegen::{Code, dumps, graph};
use crate::ir::analysis::Liveness;
use crate::ir::{self, Pass};
use crate::lang::description::{Description as Language, OwnBackEnd, Tree};
use crate::machine::LineTable;
use crate::source::{Declarations, Diagnostics, Listing, Source};

pub struct Watcher<'a> {
    source: &'a Source,
    options: &'a BuildOptions,
    pub notes: Notes,
    /// The IR after each pass so far, with the name of that pass.
    steps: Vec<(String, Listing)>,
    /// For the debugger, the IR before it was optimised.
    lowered: Option<ir::Program>,
    /// For the checker, the code before its registers were allocated.
    unallocated: Option<Code>,
    /// The place of each subscript among the instructions that are printed.
    subscript_numbers: Vec<usize>,
    /// The line in the listing of liveness of each instruction that is printed.
    liveness_lines: Vec<usize>,
}

/// What is kept of a build, besides its program and its diagnostics.
#[derive(Default)]
pub struct Notes {
    pub listings: Vec<(Stage, Listing)>,
    pub declarations: Arc<Declarations>,
    pub is_optimised: bool,
    pub subscripts: Vec<Subscript>,
    pub whereabouts: Option<Whereabouts>,
}

/// Code over virtual registers, with all that it takes to print it.
#[derive(Clone, Copy)]
pub struct Selected<'a> {
    pub program: &'a ir::Program,
    pub code: &'a Code,
    pub backend: &'a dyn Backend,
}

impl<'a> Selected<'a> {
    fn printer(self) -> Printer<'a> {
        Printer::new(self.code, self.program, self.backend.syntax())
    }
}

impl<'a> Watcher<'a> {
    pub fn new(source: &'a Source, options: &'a BuildOptions) -> Self {
        Self {
            source,
            options,
            notes: Notes::default(),
            steps: Vec::new(),
            lowered: None,
            unallocated: None,
            subscript_numbers: Vec::new(),
            liveness_lines: Vec::new(),
        }
    }

    pub fn tokens(
        &mut self,
        language: &Language,
        diagnostics: &mut Diagnostics,
    ) -> Result<(), Stop> {
        self.show(Stage::Tokens, |source| {
            (language.lexicon.print_tokens)(source, diagnostics)
        })
    }

    pub fn parsed(&mut self, tree: &dyn Tree) -> Result<(), Stop> {
        self.show(Stage::Ast, |source| tree.outline(source))
    }

    /// An editor wants the names even of a program with errors, and any fault may have to name one.
    pub fn declared(&mut self, program: &dyn OwnBackEnd) {
        self.notes.declarations = Arc::new(program.declarations(self.source));
    }

    pub fn checked(&mut self, program: &dyn OwnBackEnd) -> Result<(), Stop> {
        self.show(Stage::Symbols, |source| program.symbol_table(source))
    }

    pub fn lowered(&mut self, program: &ir::Program) {
        if self.options.describes_names {
            self.notes.declarations = Arc::new(program.symbols.declarations(|_| None));
        }
    }

    /// This alone changes the program: for `--check`, it adds a copy of each subscript.
    pub fn before_passes(
        &mut self,
        program: &mut ir::Program,
        is_optimised: bool,
    ) -> Result<(), Stop> {
        self.notes.is_optimised = is_optimised;
        if self.options.shows_subscripts {
            program.show_subscripts();
        }
        if self.options.keeps_variables && is_optimised {
            self.lowered = Some(program.clone());
            program.before_coalescing = Some(Vec::new());
        }
        self.after_step("lowering".to_owned(), program)
    }

    pub fn after_pass(&mut self, pass: Pass, program: &ir::Program) -> Result<(), Stop> {
        self.after_step(pass.to_string(), program)
    }

    fn after_step(&mut self, name: String, program: &ir::Program) -> Result<(), Stop> {
        if self.options.verify {
            trust(&format!("the IR after {name}"), ir::verify(program))?;
        }
        if self.options.shown.contains(&Stage::Passes) {
            self.steps.push((name, ir::printer::print(program)));
        }
        Ok(())
    }

    pub fn optimised(&mut self, program: &ir::Program) -> Result<(), Stop> {
        let steps = std::mem::take(&mut self.steps);
        self.show(Stage::Passes, |_| ir::printer::print_steps(&steps))?;
        self.show(Stage::Ir, |_| ir::printer::print(program))
    }

    pub fn selected(&mut self, selected: Selected<'_>) -> Result<(), Stop> {
        self.show(Stage::Symbols, |source| {
            dumps::symbols(selected.program, &selected.printer(), source)
        })?;
        self.show(Stage::Vasm, |source| selected.printer().assembly(source))?;
        self.show(Stage::Cfg, |_| graph::graphviz(&selected.printer()))
    }

    pub fn analysed(&mut self, selected: Selected<'_>, liveness: &Liveness) -> Result<(), Stop> {
        self.show(Stage::Liveness, |_| {
            dumps::liveness(liveness, &selected.printer())
        })
    }

    pub fn allocated(
        &mut self,
        selected: Selected<'_>,
        liveness: &Liveness,
        allocation: &Allocation,
        keeps_variables: bool,
    ) -> Result<(), Stop> {
        let Selected {
            program,
            code,
            backend,
        } = selected;
        self.show(Stage::Regalloc, |_| {
            let intervals = allocate::intervals(code, liveness);
            dumps::allocation(&intervals, allocation, program, &selected.printer())
        })?;
        if self.options.describes_names {
            let homes = if keeps_variables {
                Some(allocation)
            } else {
                None
            };
            let declarations =
                dumps::declarations(homes, &backend.addressing(), &selected.printer());
            self.notes.declarations = Arc::new(declarations);
        }
        if let Some(lowered) = self.lowered.take() {
            self.notes.whereabouts =
                Some(Whereabouts::new(lowered, &selected.printer(), allocation));
        }
        for instruction in program.instructions() {
            if let ir::Action::ShowSubscript { array, .. } = instruction.action {
                self.notes.subscripts.push(Subscript {
                    // These are known only once the code is assembled.
                    addresses: 0..0,
                    array: program.symbols.of_array(array).name.clone(),
                    length: program.symbols.array_size(array),
                });
            }
        }
        if self.options.verify {
            self.unallocated = Some(code.clone());
        }
        Ok(())
    }

    pub fn rewritten(&mut self, rewritten: &Rewritten) -> Result<(), Stop> {
        match self.unallocated.take() {
            Some(original) => trust(
                "the register allocation",
                allocate::check(&original, rewritten),
            ),
            None => Ok(()),
        }
    }

    pub fn finished(&mut self, printer: &Printer<'_>) {
        if let Some(whereabouts) = &mut self.notes.whereabouts {
            whereabouts.follow_rewriting(printer.code);
        }
        if !self.notes.subscripts.is_empty() {
            self.subscript_numbers = printer.subscripts();
        }
        let mut listings = self.notes.listings.iter();
        if let Some((_, liveness)) = listings.find(|(stage, _)| *stage == Stage::Liveness) {
            for (block, index, _) in printer.code.printed_instructions() {
                let heading = liveness.marked[block.index()];
                let next_heading = liveness.marked.get(block.index() + 1);
                let last = next_heading.map_or(liveness.cells.len(), |line| line - 1);
                self.liveness_lines.push(last.min(heading + 1 + index));
            }
        }
    }

    pub fn printed(&mut self, assembly: &Listing) -> Result<(), Stop> {
        self.show(Stage::Asm, |_| assembly.clone())
    }

    /// Tells the listings, the subscripts and the whereabouts where their instructions have been put.
    pub fn assembled(&mut self, assembly: &Listing, text: &Source, lines: &LineTable) {
        let notes = &mut self.notes;
        if notes.listings.is_empty() && notes.subscripts.is_empty() && notes.whereabouts.is_none() {
            return;
        }
        let addresses = addresses_of_instructions(assembly, text, lines);
        for (stage, listing) in &mut notes.listings {
            match stage {
                Stage::Asm => {
                    for (own, span) in lines.instructions() {
                        if let Some(span) = span {
                            listing.add_addresses(text.line_number(span), own);
                        }
                    }
                }
                Stage::Liveness => {
                    for (&line, own) in self.liveness_lines.iter().zip(&addresses) {
                        listing.add_addresses(line, own.clone());
                    }
                }
                _ => {}
            }
        }
        for (subscript, &number) in self
            .notes
            .subscripts
            .iter_mut()
            .zip(&self.subscript_numbers)
        {
            subscript.addresses = addresses[number].clone();
        }
        if let Some(whereabouts) = &mut self.notes.whereabouts {
            whereabouts.set_addresses(addresses);
        }
    }

    /// Prints a stage if that was asked for, and ends the build if it is the last that is wanted.
    fn show(&mut self, stage: Stage, print: impl FnOnce(&Source) -> Listing) -> Result<(), Stop> {
        if self.options.shown.contains(&stage) {
            self.notes.listings.push((stage, print(self.source)));
        }
        if self.options.last == Some(stage) {
            Err(Stop::FarEnough)
        } else {
            Ok(())
        }
    }
}

/// Ends the build if a check of the compiler's own work has failed, so that wrong code is never
/// handed out.
pub fn trust(what: &str, verdict: Result<(), String>) -> Result<(), Stop> {
    verdict.map_err(|problem| Stop::OwnMistake(format!("the compiler got {what} wrong: {problem}")))
}

/// For each instruction that the compiler printed, in order: what the assembler made of it.
fn addresses_of_instructions(
    assembly: &Listing,
    text: &Source,
    lines: &LineTable,
) -> Vec<Range<u32>> {
    let mut addresses = vec![0..0; assembly.marked.len()];
    for (own, span) in lines.instructions() {
        let line = text.line_number(span.unwrap_or_default());
        let Ok(number) = assembly.marked.binary_search(&line) else {
            continue;
        };
        if addresses[number].is_empty() {
            addresses[number] = own;
        } else {
            addresses[number].end = own.end;
        }
    }
    // A local label is printed like an instruction, but takes no room.
    for number in 1..addresses.len() {
        if addresses[number].is_empty() {
            let end = addresses[number - 1].end;
            addresses[number] = end..end;
        }
    }
    addresses
}
