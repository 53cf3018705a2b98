//! Random While. Every variable is assigned before it is used, since some of the course's compilers insist on that.

use super::{Feature, Maker};
use crate::grade::tree::{ListStyle, Node, Sort};

const VALUE: Sort = Sort::Value(&["0", "1"]);
const CONDITION: Sort = Sort::Value(&["true", "false"]);
const DEEPEST: usize = 3;

static STATEMENTS: ListStyle = ListStyle::separated_by(";\n", "skip").probed_by("write(@)");

pub fn program(maker: &mut Maker<'_>) -> Node {
    let names = &["a", "b", "c", "d", "e"][..maker.random.usize(2..=5)];
    let mut generator = Generator { maker, variables: Vec::new(), counters: Vec::new(), depth: 0 };
    let mut statements = Vec::new();
    for &name in names {
        statements.push(match !generator.maker.one_in(4) && generator.maker.may_read() {
            true => Node::fixed(format!("read({name})"), []),
            false => Node::fixed(format!("{name} := @"), [generator.expression(1)]),
        });
        generator.variables.push(name);
    }
    statements.extend((0..generator.maker.random.usize(3..9)).flat_map(|_| generator.statement()));
    statements.extend(names.iter().map(|name| Node::fixed(format!("write({name}); writeln"), [])));
    Node::list(&STATEMENTS, statements)
}

struct Generator<'a, 'r> {
    maker: &'a mut Maker<'r>,
    variables: Vec<&'static str>,
    /// The counters of the loops around. Nothing else assigns them.
    counters: Vec<String>,
    depth: usize,
}

impl Generator<'_, '_> {
    fn block(&mut self) -> Node {
        self.depth += 1;
        let statements: Vec<Node> = (0..self.maker.random.usize(1..4)).flat_map(|_| self.statement()).collect();
        self.depth -= 1;
        Node::list(&STATEMENTS, statements)
    }

    fn statement(&mut self) -> Vec<Node> {
        let (variable, may_nest) = (self.maker.pick(&self.variables), self.depth < DEEPEST);
        vec![match self.maker.random.u8(..16) {
            0..=2 if may_nest && let Some(rounds) = self.maker.loop_rounds() => return self.counted_loop(rounds),
            3..=6 if may_nest && self.maker.has(Feature::Conditionals) => {
                Node::fixed("if @ then (\n  @\n) else (\n  @\n)", [self.condition(2), self.block(), self.block()])
            }
            7 if self.maker.may_read() => Node::fixed(format!("read({variable})"), []),
            8 if self.maker.has(Feature::Strings) => {
                Node::fixed(format!("write('{}')", self.maker.pick(&["yes", " ", "it''s", "a;{b}%d\\n", ""])), [])
            }
            9 if self.maker.has(Feature::Logic) => Node::fixed("write(@)", [self.condition(2)]),
            10 | 11 => Node::fixed("write(@); writeln", [self.expression(3)]),
            _ => Node::fixed(format!("{variable} := @"), [self.expression(3)]),
        }]
    }

    fn counted_loop(&mut self, rounds: u32) -> Vec<Node> {
        let (i, is_upward, has_logic) =
            (format!("i{}", self.depth), self.maker.one_in(2), self.maker.has(Feature::Logic));
        let test = match (is_upward, self.maker.random.u8(..4)) {
            (true, 0) if has_logic => Node::fixed(format!("{i} <= {rounds} & @"), [self.condition(1)]),
            (true, _) => Node::fixed(format!("{i} <= {rounds}"), []),
            (false, 0) if has_logic => Node::fixed(format!("!({i} = 0)"), []),
            (false, _) => Node::fixed(format!("1 <= {i}"), []),
        };
        self.counters.push(i.clone());
        self.maker.rounds *= rounds;
        let body = self.block();
        self.maker.rounds /= rounds;
        self.counters.pop();
        let (start, sign) = if is_upward { (1, '+') } else { (rounds, '-') };
        vec![
            Node::fixed(format!("{i} := {start}"), []),
            Node::fixed(format!("while @ do (\n  @;\n  {i} := {i} {sign} 1\n)"), [test, body]),
        ]
    }

    fn condition(&mut self, depth: u32) -> Node {
        let is_logical = depth > 0 && self.maker.has(Feature::Logic);
        match self.maker.random.u8(..12) {
            0 | 1 if is_logical => {
                Node::new(CONDITION, "(@ & @)", [self.condition(depth - 1), self.condition(depth - 1)])
            }
            2 | 3 if is_logical => Node::new(CONDITION, "(!@)", [self.condition(depth - 1)]),
            4 if self.maker.one_in(3) => Node::new(CONDITION, self.maker.pick(&["true", "false"]), []),
            _ => Node::new(
                CONDITION,
                self.maker.pick(&["@ <= @", "@ <= @", "@ = @"]),
                [self.expression(depth), self.maker.bound(VALUE).unwrap_or_else(|| self.expression(0))],
            ),
        }
    }

    fn expression(&mut self, depth: u32) -> Node {
        if depth > 0 && !self.maker.one_in(3) {
            let template = self.maker.pick(&["(@ + @)", "(@ - @)", "(@ * @)", "(@ - @ - @)", "(@ + @ * @)"]);
            return Node::new(VALUE, template, template.matches('@').map(|_| self.expression(depth - 1)));
        }
        let text = match self.maker.random.u8(..6) {
            0 if !self.counters.is_empty() => self.maker.pick(&self.counters),
            0..=3 if !self.variables.is_empty() => self.maker.pick(&self.variables).to_owned(),
            _ => super::unsigned_literal(self.maker.number()),
        };
        Node::new(VALUE, text, [])
    }
}
