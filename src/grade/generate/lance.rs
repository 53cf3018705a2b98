//! Random LanCE. Without [`Feature::Hazards`], a program is also C, and means the same there.

use std::ops::RangeInclusive;

use super::{Feature, Maker, unsigned_literal};
use crate::grade::tree::{ListStyle, Node, Sort};
use crate::lang::lance::Dialect;

const VALUE: Sort = Sort::Value(&["0", "1"]);
const DEEPEST: usize = 4;
const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];

static STATEMENTS: ListStyle = ListStyle::separated_by("\n", ";").probed_by("write(@);");
static DECLARATIONS: ListStyle = ListStyle { open: "int ", separator: ", ", close: ";", empty: "", probe: None };

pub fn program(maker: &mut Maker<'_>) -> Node {
    let count = if maker.has(Feature::Pressure) && maker.one_in(6) {
        maker.random.usize(33..45)
    } else {
        maker.random.usize(2..7)
    };
    let variables: Vec<String> = (0..count).map(|number| format!("x{number}")).collect();
    let arrays = ["v", "w"][..if maker.has(Feature::Arrays) { maker.random.usize(..=2) } else { 0 }].to_vec();
    let mut generator = Generator { maker, variables, arrays, counters: Vec::new(), depth: 0, may_continue: false };
    let (declarations, mut statements) = (generator.declarations(), generator.opening());
    statements.extend((0..generator.maker.random.usize(2..9)).flat_map(|_| generator.statement()));
    statements.extend(generator.closing());
    Node::fixed("@\n@", [declarations, Node::list(&STATEMENTS, statements)])
}

struct Generator<'a, 'r> {
    maker: &'a mut Maker<'r>,
    variables: Vec<String>,
    /// Each has 32 elements.
    arrays: Vec<&'static str>,
    /// The counters of the loops around, and the values that they take. Nothing else assigns them.
    counters: Vec<(String, RangeInclusive<i32>)>,
    depth: usize,
    may_continue: bool,
}

impl Generator<'_, '_> {
    fn declarations(&mut self) -> Node {
        let mut items: Vec<String> = (0..DEEPEST).map(|depth| format!("i{depth}")).collect();
        for name in &self.variables {
            let has_value = self.dialect() != Dialect::Acse2 && self.maker.one_in(3);
            items.push(if has_value { format!("{name} = {}", self.maker.number() & i32::MAX) } else { name.clone() });
        }
        items.extend(self.arrays.iter().map(|name| format!("{name}[32]")));
        Node::list(&DECLARATIONS, items.into_iter().map(|item| Node::fixed(item, [])))
    }

    /// Gives most variables a value that the compiler cannot know.
    fn opening(&mut self) -> Vec<Node> {
        let unknown: Vec<String> = self.variables.clone().into_iter().filter(|_| !self.maker.one_in(4)).collect();
        unknown
            .into_iter()
            .filter(|_| self.maker.may_read())
            .map(|name| Node::fixed(format!("read({name});"), []))
            .collect()
    }

    /// Shows all that the program has computed.
    fn closing(&mut self) -> Vec<Node> {
        let mut lines: Vec<String> = self.variables.iter().map(|name| format!("write({name});")).collect();
        lines.extend(self.arrays.iter().map(|name| match self.maker.has(Feature::Loops) {
            true => format!("i0 = 0;\nwhile (i0 < 32) {{ x0 = x0 * 31 + {name}[i0]; i0 = i0 + 1; }}\nwrite(x0);"),
            false => format!("write({name}[0] + {name}[1] + {name}[2]);"),
        }));
        lines.into_iter().map(|line| Node::fixed(line, [])).collect()
    }

    fn block(&mut self) -> Node {
        self.depth += 1;
        let statements: Vec<Node> = (0..self.maker.random.usize(1..4)).flat_map(|_| self.statement()).collect();
        self.depth -= 1;
        Node::list(&STATEMENTS, statements)
    }

    fn statement(&mut self) -> Vec<Node> {
        let (variable, may_nest) = (self.maker.pick(&self.variables), self.depth < DEEPEST);
        let (may_branch, is_extended) = (self.maker.has(Feature::Conditionals), self.dialect() == Dialect::Extended);
        vec![match self.maker.random.u8(..24) {
            0..=4 if may_nest && let Some(rounds) = self.maker.loop_rounds() => {
                return self.counted_loop(rounds as i32);
            }
            5 | 6 if may_nest && may_branch => Node::fixed("if (@) {\n  @\n}", [self.condition(2), self.block()]),
            7 | 8 if may_nest && may_branch => {
                Node::fixed("if (@) {\n  @\n} else {\n  @\n}", [self.condition(2), self.block(), self.block()])
            }
            9 if may_branch && self.maker.one_in(8) => Node::fixed("if (@) { return; }", [self.condition(1)]),
            10 if may_branch && is_extended && !self.counters.is_empty() => {
                let word = if self.may_continue && self.maker.one_in(2) { "continue" } else { "break" };
                Node::fixed(format!("if (@) {word};"), [self.condition(1)])
            }
            11 if self.maker.may_read() => Node::fixed(format!("read({variable});"), []),
            12..=14 => Node::fixed("write(@);", [self.expression(3)]),
            15..=17 if !self.arrays.is_empty() => Node::fixed("@ = @;", [self.element(1), self.expression(2)]),
            18 => Node::fixed(format!("{variable} = {variable} + @;"), [self.expression(2)]),
            19 => Node::fixed(format!("{variable} = @;"), [self.expression(0)]),
            _ => Node::fixed(format!("{variable} = @;"), [self.expression(3)]),
        }]
    }

    /// The start of a loop's counter, and the loop.
    fn counted_loop(&mut self, rounds: i32) -> Vec<Node> {
        let (counter, step) = (format!("i{}", self.depth), self.maker.pick(&[1, 1, 1, 2, 3, -1, -2]));
        let length = step * rounds;
        let start = match self.maker.has(Feature::Extremes) && self.maker.one_in(8) {
            true => (if step > 0 { i32::MAX } else { i32::MIN }) - length,
            false => self.maker.random.i32(0..3) - length.min(0),
        };
        let (end, last) = (start + length, start + length - step);
        let (short_of, up_to) = if step > 0 { ("<", "<=") } else { (">", ">=") };
        let test = match self.maker.random.u8(..6) {
            0 => Node::fixed(format!("{counter} != {}", unsigned_literal(end)), []),
            1 => Node::fixed(format!("{counter} {up_to} {}", unsigned_literal(last)), []),
            2 if self.maker.has(Feature::Logic) => {
                Node::fixed(format!("({counter} {short_of} {}) && @", unsigned_literal(end)), [self.condition(1)])
            }
            3 if (start, step) == (0, 1) && self.maker.has(Feature::Bits) => {
                Node::fixed(format!("{counter} < (@ & {rounds})"), [self.expression(1)])
            }
            _ => Node::fixed(format!("{counter} {short_of} {}", unsigned_literal(end)), []),
        };
        let form = self.maker.random.u8(..if self.dialect() == Dialect::Extended { 4 } else { 3 });
        self.counters.push((counter.clone(), start.min(last)..=start.max(last)));
        let outer = (self.maker.rounds, self.may_continue);
        (self.maker.rounds, self.may_continue) = (outer.0 * rounds as u32, form == 3);
        let body = self.block();
        (self.maker.rounds, self.may_continue) = outer;
        self.counters.pop();

        let first = format!("{counter} = {}", unsigned_literal(start));
        let next = format!("{counter} = {counter} {} {}", if step > 0 { '+' } else { '-' }, step.abs());
        let the_loop = match form {
            0 => Node::fixed(format!("do {{\n  @\n  {next};\n}} while (@);"), [body, test]),
            3 => return vec![Node::fixed(format!("for ({first}; @; {next}) {{\n  @\n}}"), [test, body])],
            _ => Node::fixed(format!("while (@) {{\n  @\n  {next};\n}}"), [test, body]),
        };
        vec![Node::fixed(first + ";", []), the_loop]
    }

    fn condition(&mut self, depth: u32) -> Node {
        let is_logical = depth > 0 && self.maker.has(Feature::Logic);
        match self.maker.random.u8(..10) {
            0 | 1 if is_logical => Node::new(VALUE, "(@ && @)", [self.condition(depth - 1), self.condition(depth - 1)]),
            2 if is_logical => Node::new(VALUE, "(@ || @)", [self.condition(depth - 1), self.condition(depth - 1)]),
            3 if is_logical && self.dialect() != Dialect::Acse1 => {
                Node::new(VALUE, "(!@)", [self.condition(depth - 1)])
            }
            3 if is_logical => Node::new(VALUE, format!("(!{})", self.maker.pick(&self.variables)), []),
            4 => self.expression(depth),
            _ => Node::new(
                VALUE,
                format!("(@ {} @)", self.maker.pick(&COMPARISONS)),
                [self.expression(depth), self.maker.bound(VALUE).unwrap_or_else(|| self.expression(0))],
            ),
        }
    }

    fn expression(&mut self, depth: u32) -> Node {
        if depth == 0 || self.maker.one_in(5) {
            return self.operand();
        }
        let (has_bits, has_more) = (self.maker.has(Feature::Bits), self.dialect() != Dialect::Acse1);
        let is_wild = self.maker.has(Feature::Hazards) && self.maker.one_in(3);
        let mut either = |usual: &'static str, further| if has_more && self.maker.one_in(2) { further } else { usual };
        let (division, bitwise) = (either("/", "%"), either("|", "^"));
        let template = match self.maker.random.u8(..20) {
            0 => return self.condition(depth - 1),
            1 | 2 if !self.arrays.is_empty() => return Node::new(VALUE, "@", [self.element(depth - 1)]),
            3 => "(-@)".to_owned(),
            4 | 5 if has_bits => format!("(@ {} @)", self.maker.pick(&["&", "&", bitwise])),
            6 if has_bits => format!(
                "(@ {} {})",
                self.maker.pick(&["<<", ">>"]),
                if is_wild { "@" } else { self.maker.pick(&["1", "5", "31", "(@ & 31)"]) }
            ),
            7 | 8 if self.maker.has(Feature::Division) => {
                let divisors = &["2", "3", "8", "(-4)", "10", "((@ & 15) + 1)"][..if has_bits { 6 } else { 5 }];
                format!("(@ {division} {})", if is_wild { "@" } else { self.maker.pick(divisors) })
            }
            9 => {
                self.maker.pick(&["(@ + @ * @)", "(@ - @ - @)", "(@ * @ * @)", "(@ + @ + @)", "(@ - @ + @)"]).to_owned()
            }
            _ => format!("(@ {} @)", self.maker.pick(&["+", "-", "*"])),
        };
        let operands: Vec<Node> = template.matches('@').map(|_| self.expression(depth - 1)).collect();
        Node::new(VALUE, template, operands)
    }

    fn operand(&mut self) -> Node {
        let text = match self.maker.random.u8(..10) {
            0..=2 => unsigned_literal(self.maker.number()),
            3 | 4 if !self.counters.is_empty() => self.maker.pick(&self.counters).0,
            5 if self.maker.one_in(4) => format!("i{}", self.maker.random.usize(..DEEPEST)),
            _ => self.maker.pick(&self.variables),
        };
        Node::new(VALUE, text, [])
    }

    /// An element whose subscript is sure to be inside its array.
    fn element(&mut self, depth: u32) -> Node {
        let (array, scale, offset) =
            (self.maker.pick(&self.arrays), self.maker.random.i32(1..4), self.maker.random.i32(0..3));
        let fits = |values: &RangeInclusive<i32>| *values.start() >= 0 && *values.end() <= (31 - offset) / scale;
        let counters: Vec<String> =
            self.counters.iter().filter(|(_, values)| fits(values)).map(|(name, _)| name.clone()).collect();
        match self.maker.random.u8(..6) {
            0 if !counters.is_empty() => {
                Node::fixed(format!("{array}[{} * {scale} + {offset}]", self.maker.pick(&counters)), [])
            }
            1..=3 if !counters.is_empty() => {
                Node::fixed(format!("{array}[{} + {offset}]", self.maker.pick(&counters)), [])
            }
            2..=4 if self.maker.has(Feature::Bits) => {
                Node::fixed(format!("{array}[@ & {}]", self.maker.pick(&[1, 3, 31])), [self.expression(depth)])
            }
            _ => Node::fixed(format!("{array}[{offset}]"), []),
        }
    }

    fn dialect(&self) -> Dialect {
        self.maker.recipe.dialect
    }
}
