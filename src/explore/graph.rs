//! The control-flow graph of assembly. It is read from the text, so it is the same for written and for compiled code.

use serde::Serialize;

use super::rows::Row;
use crate::assist::reference;
use crate::assist::words::{self, Class};
use crate::pipeline::Kind;

/// After these, on one machine or another, the next instruction is never reached.
const NEVER_GOING_ON: [&str; 9] = ["BT", "BR", "J", "JR", "JMP", "JUMP", "RET", "HALT", "HLT"];
const CALLS: [&str; 3] = ["JSR", "JAL", "JALR"];

#[derive(Default, Serialize)]
pub struct Block {
    rows: Vec<Row>,
    /// The block that a branch at its end leads to, and the one that it runs on into.
    taken: Option<usize>,
    next: Option<usize>,
    #[serde(skip)]
    labels: Vec<String>,
    #[serde(skip)]
    target: Option<String>,
}

pub fn blocks(kind: Kind, rows: &[Row]) -> Vec<Block> {
    let plain = |label: &str| {
        if reference::labels_ignore_case(kind) {
            label.to_uppercase()
        } else {
            label.to_owned()
        }
    };
    let (mut blocks, mut labels, mut is_ended) = (Vec::<Block>::new(), Vec::new(), true);
    for row in rows {
        let is_definition = |pair: &&[(Option<Class>, String)]| {
            pair[0].0 == Some(Class::Label) && pair[1].1.starts_with(':')
        };
        let defined = Vec::from_iter(
            row.pieces
                .windows(2)
                .filter(is_definition)
                .map(|pair| plain(&pair[0].1)),
        );
        let operand = row
            .words(Class::Label)
            .skip(defined.len())
            .last()
            .map(plain);
        labels.extend(defined);
        let Some(mnemonic) = row.words(Class::Instruction).next().map(str::to_uppercase) else {
            // A label of data starts no block.
            labels.retain(|_| row.words(Class::Keyword).next().is_none());
            continue;
        };
        if is_ended || !labels.is_empty() {
            blocks.push(Block {
                labels: std::mem::take(&mut labels),
                ..Block::default()
            });
            let (count, block) = (blocks.len(), blocks.last_mut().expect("one was just added"));
            block.next = Some(count);
            block.rows.extend(block.labels.iter().map(|label| Row {
                pieces: vec![(Some(Class::Label), format!("{label}:"))],
                ..row.clone()
            }));
        }
        let block = blocks
            .last_mut()
            .expect("the first instruction starts a block");
        let code = row
            .pieces
            .iter()
            .skip_while(|piece| piece.0 != Some(Class::Instruction));
        let mut pieces = Vec::from_iter(
            code.take_while(|piece| piece.0 != Some(Class::Comment))
                .cloned(),
        );
        pieces
            .last_mut()
            .into_iter()
            .for_each(|(_, last)| last.truncate(last.trim_end().len()));
        block.rows.push(Row {
            pieces,
            ..row.clone()
        });
        block.target =
            operand.filter(|_| mnemonic.starts_with(['B', 'J']) && !CALLS.contains(&&*mnemonic));
        block.next = block.next.filter(|_| !NEVER_GOING_ON.contains(&&*mnemonic));
        is_ended = block.target.is_some() || block.next.is_none();
    }
    for index in 0..blocks.len() {
        blocks[index].taken = blocks[index]
            .target
            .as_ref()
            .and_then(|label| find(kind, &blocks, index, label));
        blocks[index].next = blocks[index].next.filter(|&next| next < blocks.len());
    }
    blocks
}

fn find(kind: Kind, blocks: &[Block], from: usize, label: &str) -> Option<usize> {
    let (name, direction) = if words::is_local_label(kind, label) {
        label.split_at(label.len() - 1)
    } else {
        (label, "")
    };
    let mut defining =
        (0..blocks.len()).filter(|&index| blocks[index].labels.iter().any(|own| own == name));
    match direction {
        "b" => defining.rfind(|&index| index <= from),
        "f" => defining.find(|&index| index > from),
        _ => defining.next(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn branches_end_blocks_and_labels_start_them() {
        let text = ".data\nn: .word 1\n.text\nla a0, n\n1: beqz a0, end\njal f\nj 1b\nend:\necall\nf: ret\n";
        let found = blocks(
            Kind::Rv32,
            &crate::explore::rows::highlighted(Kind::Rv32, text),
        );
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
