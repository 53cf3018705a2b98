//! The control-flow graph as Graphviz text, and that text as a picture.

use layout::backends::svg::SVGWriter;
use layout::gv::{DotParser, GraphBuilder};

use super::assembly::Printer;
use super::code::Instruction;
use crate::ir::BlockId;
use crate::source::Listing;

/// Laying a graph out takes far more than linear time, and nobody could read a larger one.
const MOST_EDGES_DRAWN: usize = 400;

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

/// Draws what [`graphviz`] gave.
pub fn svg(graphviz: &str) -> Result<String, String> {
    let edges = graphviz.matches(" -> ").count();
    if edges > MOST_EDGES_DRAWN {
        return Err(format!(
            "the graph has {edges} edges, and at most {MOST_EDGES_DRAWN} can be drawn; \
             save it as Graphviz text"
        ));
    }
    let mut builder = GraphBuilder::new();
    builder.visit_graph(&DotParser::new(graphviz).process()?);
    let mut writer = SVGWriter::new();
    builder.get().do_it(false, false, false, &mut writer);
    Ok(writer.finalize())
}
