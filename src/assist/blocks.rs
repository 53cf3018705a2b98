//! The control-flow graph of assembly. It is read from the text, so it is the same for written and
//! for compiled code.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::reference;
use super::rows::{Piece, Row};
use super::words::{self, Class};
use crate::pipeline::Kind;

/// After these, on one machine or another, the next instruction is never reached.
const NEVER_GOING_ON: [&str; 11] = [
    "B", "BT", "BR", "J", "TAIL", "JR", "JMP", "JUMP", "RET", "HALT", "HLT",
];
const CALLS: [&str; 3] = ["JSR", "JAL", "JALR"];
/// How the directives start that a C compiler puts between a label and its instruction.
const NOTES_ON_CODE: [&str; 6] = [".loc", ".file", ".cfi_", ".align", ".p2align", ".option"];

#[derive(Default, Serialize)]
pub struct Block {
    pub rows: Vec<Row>,
    /// The block that a branch at its end leads to.
    pub taken: Option<usize>,
    /// The block that it runs on into.
    pub next: Option<usize>,
    /// The labels at its start.
    #[serde(skip)]
    labels: Vec<String>,
    /// The label that the branch at its end names.
    #[serde(skip)]
    target: Option<String>,
}

impl Block {
    /// A block that shows its labels, and has no instructions yet. `row` has its first one.
    fn starting_at(row: &Row, labels: Vec<String>, index: usize) -> Self {
        let mut rows = Vec::new();
        for label in &labels {
            rows.push(Row {
                pieces: vec![Piece::new(Some(Class::Label), &format!("{label}:"))],
                line: row.line,
                ..Row::default()
            });
        }
        Self {
            rows,
            labels,
            next: Some(index + 1),
            ..Self::default()
        }
    }

    fn is_ended(&self) -> bool {
        self.target.is_some() || self.next.is_none()
    }
}

pub fn blocks(kind: Kind, rows: &[Row]) -> Vec<Block> {
    let mut blocks = split_into_blocks(kind, rows);
    // For each label, the blocks that have it, in order. Only a local label has several.
    let mut definitions: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    for (index, block) in blocks.iter().enumerate() {
        for label in &block.labels {
            definitions.entry(label.clone()).or_default().push(index);
        }
    }
    for (index, block) in blocks.iter_mut().enumerate() {
        if let Some(label) = &block.target {
            block.taken = find(kind, &definitions, index, label);
        }
    }
    if let Some(last) = blocks.last_mut() {
        last.next = None;
    }
    blocks
}

/// A label starts a block, and a branch ends one.
fn split_into_blocks(kind: Kind, rows: &[Row]) -> Vec<Block> {
    let mut blocks: Vec<Block> = Vec::new();
    // These are waiting for their instruction.
    let mut labels = Vec::new();
    for row in rows {
        let defined = labels_defined(kind, row);
        let operand = row.words(Class::Label).skip(defined.len()).last();
        labels.extend(defined);
        let Some(mnemonic) = row.words(Class::Instruction).next() else {
            // A label of data starts no block.
            if let Some(directive) = row.words(Class::Keyword).next()
                && !NOTES_ON_CODE
                    .iter()
                    .any(|start| directive.starts_with(start))
            {
                labels.clear();
            }
            continue;
        };

        if !labels.is_empty() || blocks.last().is_none_or(Block::is_ended) {
            blocks.push(Block::starting_at(row, labels, blocks.len()));
            labels = Vec::new();
        }
        let block = blocks
            .last_mut()
            .expect("the first instruction starts a block");
        block.rows.push(instruction_alone(row));

        let mnemonic = mnemonic.to_uppercase();
        let is_branch = mnemonic.starts_with(['B', 'J']) && !CALLS.contains(&mnemonic.as_str());
        if is_branch && let Some(label) = operand {
            block.target = Some(normalised(kind, label));
        }
        if NEVER_GOING_ON.contains(&mnemonic.as_str()) {
            block.next = None;
        }
    }
    blocks
}

fn labels_defined(kind: Kind, row: &Row) -> Vec<String> {
    let mut labels = Vec::new();
    for pair in row.pieces.windows(2) {
        if pair[0].class == Some(Class::Label) && pair[1].text.starts_with(':') {
            labels.push(normalised(kind, &pair[0].text));
        }
    }
    labels
}

/// One spelling for all those that mean the same label.
fn normalised(kind: Kind, label: &str) -> String {
    if reference::labels_ignore_case(kind) {
        label.to_uppercase()
    } else {
        label.to_owned()
    }
}

/// A row without its labels and its comment.
fn instruction_alone(row: &Row) -> Row {
    let mut pieces: Vec<Piece> = row
        .pieces
        .iter()
        .skip_while(|piece| piece.class != Some(Class::Instruction))
        .take_while(|piece| piece.class != Some(Class::Comment))
        .cloned()
        .collect();
    if let Some(last) = pieces.last_mut() {
        last.text.truncate(last.text.trim_end().len());
    }
    Row {
        pieces,
        ..row.clone()
    }
}

/// The block that a label leads to, when the block at `from` names it.
fn find(
    kind: Kind,
    definitions: &FxHashMap<String, Vec<usize>>,
    from: usize,
    label: &str,
) -> Option<usize> {
    if !words::is_local_label(kind, label) {
        return definitions.get(label)?.first().copied();
    }

    // `1b` is the nearest `1:` backwards, and `1f` is the nearest forwards.
    let (name, direction) = label.split_at(label.len() - 1);
    let all = definitions.get(name)?;
    let (earlier, later) = all.split_at(all.partition_point(|&index| index <= from));
    if direction == "b" {
        earlier.last().copied()
    } else {
        later.first().copied()
    }
}

/// The graph as Graphviz text.
pub fn graphviz(blocks: &[Block]) -> String {
    let mut text = "digraph program {\n    node [shape=box, fontname=monospace];\n".to_owned();
    for (index, block) in blocks.iter().enumerate() {
        // In Graphviz, `\l` ends a line and aligns it to the left.
        let mut label = String::new();
        for row in &block.rows {
            label += &row.text().replace('\\', "\\\\").replace('"', "\\\"");
            label += "\\l";
        }
        text += &format!("    B{index} [label=\"{label}\"];\n");
        if let Some(taken) = block.taken {
            text += &format!("    B{index} -> B{taken} [label=\"taken\"];\n");
        }
        if let Some(next) = block.next {
            text += &format!("    B{index} -> B{next};\n");
        }
    }
    text + "}\n"
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assist::rows;

    #[test]
    fn the_labels_of_a_c_compiler_are_followed() {
        let text = ".L1:\n.loc 1 2 3\nbeqz a0, .L2\nj .L1\n.L2:\n.cfi_restore 1\ntail f\nf: ret\n";
        let found = blocks(Kind::Rv32, &rows::highlighted(Kind::Rv32, text));
        let edges = Vec::from_iter(found.iter().map(|block| (block.taken, block.next)));
        assert_eq!(
            edges,
            [
                (Some(2), Some(1)),
                (Some(0), None),
                (None, None),
                (None, None)
            ]
        );
    }

    #[test]
    fn branches_end_blocks_and_labels_start_them() {
        let text = ".data\nn: .word 1\n\
            .text\nla a0, n\n1: beqz a0, end\njal f\nj 1b\nend:\necall\nf: ret\n";
        let found = blocks(Kind::Rv32, &rows::highlighted(Kind::Rv32, text));
        let edges = Vec::from_iter(found.iter().map(|block| (block.taken, block.next)));
        assert_eq!(
            edges,
            [
                (None, Some(1)),
                (Some(3), Some(2)),
                (Some(1), None),
                (None, Some(4)),
                (None, None)
            ]
        );
    }
}
