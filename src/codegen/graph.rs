//! The control-flow graph as Graphviz text.

use super::assembly::Printer;
use super::code::Instruction;
use crate::ir::BlockId;
use crate::source::Listing;

pub fn graphviz(printer: &Printer<'_>) -> Listing {
    let mut listing = Listing::default();
    listing.line(None, "digraph program {");
    listing.line(None, "    node [shape=box, fontname=monospace];");
    for block in printer.code.block_ids() {
        write_node(&mut listing, block, printer);
        write_edges(&mut listing, block, printer);
    }
    listing.line(None, "}");
    listing
}

fn write_node(listing: &mut Listing, block: BlockId, printer: &Printer<'_>) {
    let instructions = printer.code.instructions_of(block);
    // In Graphviz, `\l` ends a line and aligns it to the left.
    let mut label = format!("{block}:\\l");
    for instruction in instructions {
        label.push_str(&printer.instruction_text(instruction));
        label.push_str("\\l");
    }
    let origin = instructions.first().map(|first| first.span);
    listing.line(origin, format_args!("    {block} [label=\"{label}\"];"));
}

fn write_edges(listing: &mut Listing, block: BlockId, printer: &Printer<'_>) {
    let successors = &printer.code.blocks[block].successors;
    let instructions = printer.code.instructions_of(block);
    let branched_to = instructions.iter().find_map(Instruction::target);
    for &successor in successors {
        let is_taken = successors.len() > 1 && branched_to == Some(successor);
        let label = if is_taken { " [label=\"taken\"]" } else { "" };
        listing.line(None, format_args!("    {block} -> {successor}{label};"));
    }
}
