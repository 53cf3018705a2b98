//! Draws a control-flow graph.
//!
//! ```text
//!        ┌───┐          1. Each block goes in a layer below every earlier block that leads to it.
//!    ┌──▶│ A │──┐       2. An edge to the next layer goes straight there.
//!    │   └─┬─┘  │       3. Any other goes round the blocks, in a lane: on the left if it leads
//!    │   ┌─▼─┐  │          back, and on the right if it leads on. Edges to one block share a lane,
//!    └───│ B │  │          so a long `else if` needs only one. Short lanes are placed first, and
//!        └───┘  │          so lie inside the long ones.
//!        ┌───┐  │
//!        │ C │◀─┘       Nothing is searched for or tried again, so the time is near linear.
//!        └───┘
//! ```

use std::collections::BTreeMap;

use super::canvas::{CHARACTER, Canvas, Ink, LINE, Point, width_of};
use crate::assist::blocks::Block;
use crate::assist::rows::Row;

const PADDING: i32 = 4;
const BETWEEN_BLOCKS: i32 = 16;
const BETWEEN_LAYERS: i32 = 34;
const BETWEEN_LANES: i32 = 10;

#[derive(Clone, Copy)]
struct Edge {
    from: usize,
    to: usize,
    is_taken: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Way {
    Back,
    Straight,
    On,
}

/// Where a block is. Until the end, `left` is counted from the middle of the picture.
#[derive(Clone, Copy, Default)]
struct Place {
    layer: usize,
    left: i32,
    width: i32,
    height: i32,
}

#[derive(Clone, Copy, Default)]
struct Layer {
    top: i32,
    height: i32,
    width: i32,
}

struct Layout {
    places: Vec<Place>,
    layers: Vec<Layer>,
    /// For a way and a block, how far from the middle the lane to that block is.
    lanes: BTreeMap<(Way, usize), i32>,
}

pub fn draw(blocks: &[Block]) -> String {
    let edges = edges_of(blocks);
    let mut layout = Layout::of(blocks, &edges);
    layout.place_lanes(&edges);

    let half_widths = layout.layers.iter().map(|layer| layer.width / 2);
    let left_lanes = layout
        .lanes
        .iter()
        .filter(|((way, _), _)| *way == Way::Back);
    let middle = half_widths
        .chain(left_lanes.map(|(_, &distance)| distance))
        .max();
    let middle = middle.unwrap_or(0);

    let mut canvas = Canvas::default();
    for &edge in &edges {
        let mut points = layout.route(edge);
        for point in &mut points {
            point.x += middle;
        }
        let ink = if edge.is_taken {
            Ink::Accent
        } else {
            Ink::Faint
        };
        canvas.arrow(&points, ink, !edge.is_taken);
    }
    for (block, place) in blocks.iter().zip(&layout.places) {
        let corner = Point::new(middle + place.left, layout.layers[place.layer].top);
        canvas.panel(corner, place.width, place.height);
        for (index, row) in block.rows.iter().enumerate() {
            let y = corner.y + PADDING + index as i32 * LINE;
            canvas.spot(Point::new(corner.x + 1, y), place.width - 2, row, "");
            canvas.code(Point::new(corner.x + CHARACTER, y), row);
        }
    }
    canvas.finish()
}

/// They are in the order of the blocks that they leave.
fn edges_of(blocks: &[Block]) -> Vec<Edge> {
    let mut edges = Vec::new();
    for (from, block) in blocks.iter().enumerate() {
        for (to, is_taken) in [(block.next, false), (block.taken, true)] {
            if let Some(to) = to {
                edges.push(Edge { from, to, is_taken });
            }
        }
    }
    edges
}

/// A block to which no earlier one leads, as at the start of a routine, goes below them all.
fn layer_numbers(block_count: usize, edges: &[Edge]) -> Vec<usize> {
    let mut wanted: Vec<Option<usize>> = vec![None; block_count];
    let mut numbers = Vec::new();
    let mut layer_count = 0;
    let mut edges = edges.iter().peekable();
    for block in 0..block_count {
        let number = wanted[block].unwrap_or(layer_count);
        numbers.push(number);
        layer_count = layer_count.max(number + 1);
        while let Some(edge) = edges.next_if(|edge| edge.from == block) {
            wanted[edge.to] = wanted[edge.to].max(Some(number + 1));
        }
    }
    numbers
}

fn width_of_row(row: &Row) -> i32 {
    row.pieces.iter().map(|piece| width_of(&piece.text)).sum()
}

impl Layout {
    fn of(blocks: &[Block], edges: &[Edge]) -> Self {
        let mut places = Vec::new();
        let mut layers = Vec::new();
        for (block, number) in blocks.iter().zip(layer_numbers(blocks.len(), edges)) {
            if number == layers.len() {
                layers.push(Layer::default());
            }
            let layer: &mut Layer = &mut layers[number];
            let gap = if layer.width > 0 { BETWEEN_BLOCKS } else { 0 };
            let place = Place {
                layer: number,
                left: layer.width + gap,
                width: block.rows.iter().map(width_of_row).max().unwrap_or(0) + 2 * CHARACTER,
                height: block.rows.len() as i32 * LINE + 2 * PADDING,
            };
            layer.width = place.left + place.width;
            layer.height = layer.height.max(place.height);
            places.push(place);
        }

        // An edge may come in above the first layer.
        let mut top = BETWEEN_LAYERS / 2;
        for layer in &mut layers {
            layer.top = top;
            top += layer.height + BETWEEN_LAYERS;
        }
        for place in &mut places {
            place.left -= layers[place.layer].width / 2;
        }
        Self {
            places,
            layers,
            lanes: BTreeMap::new(),
        }
    }

    fn way_of(&self, edge: Edge) -> Way {
        let from = self.places[edge.from].layer;
        match self.places[edge.to].layer {
            to if to <= from => Way::Back,
            to if to == from + 1 => Way::Straight,
            _ => Way::On,
        }
    }

    fn place_lanes(&mut self, edges: &[Edge]) {
        // The first and the last layer that each lane passes.
        let mut extents: BTreeMap<(Way, usize), (usize, usize)> = BTreeMap::new();
        for &edge in edges {
            let way = self.way_of(edge);
            let from = self.places[edge.from].layer;
            let to = self.places[edge.to].layer;
            let (first, last) = match way {
                Way::Straight => continue,
                Way::Back => (to, from),
                Way::On => (from + 1, to - 1),
            };
            let extent = extents.entry((way, edge.to)).or_insert((first, last));
            *extent = (extent.0.min(first), extent.1.max(last));
        }
        let mut extents = Vec::from_iter(extents);
        extents.sort_by_key(|(_, (first, last))| last - first);

        // How far each layer reaches from the middle, with the lanes that pass it so far.
        let mut on_left = Vec::from_iter(self.layers.iter().map(|layer| layer.width / 2));
        let mut on_right = on_left.clone();
        for (key, (first, last)) in extents {
            let reaches = if key.0 == Way::Back {
                &mut on_left
            } else {
                &mut on_right
            };
            let passed = &mut reaches[first..=last];
            let distance = passed.iter().max().unwrap_or(&0) + BETWEEN_LANES;
            passed.fill(distance);
            self.lanes.insert(key, distance);
        }
    }

    /// The corners of an edge.
    fn route(&self, edge: Edge) -> Vec<Point> {
        let way = self.way_of(edge);
        let from = self.places[edge.from];
        let to = self.places[edge.to];
        // Each way has its own quarter of a block's width, and its own level in a gap.
        let quarters = way as i32 + 1;
        let start_x = from.left + from.width * quarters / 4;
        let end_x = to.left + to.width * quarters / 4;
        let below = self.layers[from.layer].top + self.layers[from.layer].height;
        let above = self.layers[to.layer].top;

        let mut points = vec![Point::new(
            start_x,
            self.layers[from.layer].top + from.height,
        )];
        if way == Way::Straight {
            points.push(Point::new(start_x, below + 4));
            points.push(Point::new(end_x, above - 11));
        } else {
            let distance = self.lanes[&(way, edge.to)];
            let lane = if way == Way::Back {
                -distance
            } else {
                distance
            };
            let out = below + 4 + 2 * quarters;
            let back_in = above - 12 - 2 * quarters;
            points.push(Point::new(start_x, out));
            points.push(Point::new(lane, out));
            points.push(Point::new(lane, back_in));
            points.push(Point::new(end_x, back_in));
        }
        points.push(Point::new(end_x, above));
        points
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Kind;
    use crate::assist::{blocks, rows};

    #[test]
    fn no_lane_crosses_a_block_and_edges_to_one_block_share_theirs() {
        let mut text = "top:\n".to_owned();
        for arm in 0..50 {
            text += &format!("bnez a0, a{arm}\nli a1, {}\nj end\na{arm}:\n", 1_i64 << arm);
        }
        text += "end: bnez a1, top\nret\n";
        let blocks = blocks::blocks(Kind::Rv32, &rows::highlighted(Kind::Rv32, &text));
        let edges = edges_of(&blocks);
        let mut layout = Layout::of(&blocks, &edges);
        layout.place_lanes(&edges);
        assert_eq!(layout.lanes.len(), 2);

        for edge in edges
            .into_iter()
            .filter(|&edge| layout.way_of(edge) != Way::Straight)
        {
            let route = layout.route(edge);
            let heights = route[2].y.min(route[3].y)..route[2].y.max(route[3].y);
            for layer in layout
                .layers
                .iter()
                .filter(|layer| heights.contains(&layer.top))
            {
                assert!(route[2].x.abs() > layer.width / 2);
            }
        }
    }
}
