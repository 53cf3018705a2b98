//! Random programs that are shaped like a compiler's output: routines that call each other, with
//! loops and computed jumps. Some are very large, and some swap their own instructions about.
//!
//! The shape is the same on every machine. A [`Phrases`] says how one machine spells each part.

use fastrand::Rng;

use super::{one_in, pick};

/// In these, `{label}` and `{other}` stand for labels, and `{number}` for a small number.
pub struct Phrases {
    pub start: &'static str,
    /// Gives the label to the instruction that comes next.
    pub label: &'static str,
    /// Every call and every loop uses up fuel, so that the main loop always comes round again.
    pub refuel: &'static str,
    /// Goes to the label if there is no fuel left.
    pub use_fuel: &'static str,
    pub work: &'static [&'static str],
    pub jump: &'static str,
    /// Goes to the label or not, according to the data.
    pub branch: &'static str,
    /// Ways to call the label. `{other}` is a fresh label.
    pub calls: &'static [&'static str],
    pub enter_routine: &'static str,
    pub leave_routine: &'static str,
    /// Puts the address of a label in a register, and then jumps to the address in that register.
    pub computed_jump: Option<(&'static str, &'static str)>,
    /// Swaps the instructions at two labels.
    pub swap: Option<&'static str>,
    pub end: &'static str,
}

const MOST_NESTED: u32 = 2;

pub fn program(phrases: &Phrases, random: &mut Rng) -> String {
    let is_large = one_in(random, 40);
    let mut writer = Writer {
        phrases,
        routine_count: if is_large { 80 } else { random.usize(1..6) },
        may_swap: one_in(random, 3),
        random,
        text: String::new(),
        label_count: 0,
        work_labels: Vec::new(),
    };
    writer.write_program();
    writer.text
}

struct Writer<'a> {
    phrases: &'a Phrases,
    random: &'a mut Rng,
    text: String,
    /// The first labels are those of the routines.
    routine_count: usize,
    label_count: usize,
    may_swap: bool,
    /// The labels of instructions that can be swapped, and leave a program that still runs.
    work_labels: Vec<usize>,
}

impl Writer<'_> {
    fn write_program(&mut self) {
        self.label_count = self.routine_count;
        self.say(self.phrases.start, 0);
        let top = self.new_label();
        self.place(top);
        for routine in 0..self.routine_count {
            self.say(self.phrases.refuel, 0);
            self.call(routine);
        }
        self.say(self.phrases.jump, top);

        for routine in 0..self.routine_count {
            self.place(routine);
            self.say(self.phrases.enter_routine, 0);
            self.statements(0);
            self.say(self.phrases.leave_routine, 0);
        }
        self.say(self.phrases.end, 0);
    }

    fn statements(&mut self, depth: u32) {
        for _ in 0..self.random.usize(1..5) {
            let end = self.new_label();
            match self.random.u8(..8) {
                0 | 1 => {
                    self.say(self.phrases.use_fuel, end);
                    let routine = self.random.usize(..self.routine_count);
                    self.call(routine);
                }
                2 if depth < MOST_NESTED => {
                    self.say(self.phrases.branch, end);
                    self.statements(depth + 1);
                }
                3 if depth < MOST_NESTED => self.repeat(depth, end),
                4 => self.switch(end),
                5 if self.may_swap => self.swap(),
                _ => {}
            }
            self.place(end);
            self.work();
        }
    }

    fn call(&mut self, routine: usize) {
        let phrase = pick(self.random, self.phrases.calls);
        let landing = self.new_label();
        self.say(&phrase.replace("{other}", &format!("L{landing}")), routine);
    }

    fn repeat(&mut self, depth: u32, end: usize) {
        let top = self.new_label();
        self.place(top);
        self.say(self.phrases.use_fuel, end);
        self.statements(depth + 1);
        self.say(self.phrases.branch, top);
    }

    /// Chooses one of some arms by the data, and jumps there through a register.
    fn switch(&mut self, end: usize) {
        let Some((take_address, jump_to_address)) = self.phrases.computed_jump else {
            return;
        };
        let chosen = self.new_label();
        let mut arms = Vec::new();
        for _ in 0..self.random.usize(1..8) {
            let arm = self.new_label();
            self.say(take_address, arm);
            self.say(self.phrases.branch, chosen);
            arms.push(arm);
        }
        self.place(chosen);
        self.say(jump_to_address, 0);
        for arm in arms {
            self.place(arm);
            self.work();
            self.say(self.phrases.jump, end);
        }
    }

    /// One of the two comes straight after the swap, where compiled code is most likely to miss it.
    fn swap(&mut self) {
        let Some(phrase) = self.phrases.swap else {
            return;
        };
        let Some(&earlier) = self.work_labels.last() else {
            return;
        };
        let next = self.new_label();
        self.say(&phrase.replace("{other}", &format!("L{earlier}")), next);
        self.place(next);
        self.work();
    }

    fn work(&mut self) {
        let label = self.new_label();
        self.place(label);
        self.work_labels.push(label);
        let phrase = pick(self.random, self.phrases.work);
        self.say(phrase, 0);
    }

    fn new_label(&mut self) -> usize {
        self.label_count += 1;
        self.label_count - 1
    }

    /// Not every assembler takes two labels in a row, so a label comes with a jump to it.
    fn place(&mut self, label: usize) {
        if self.text.trim_end().ends_with(':') {
            self.say(self.phrases.jump, label);
        }
        self.say(self.phrases.label, label);
    }

    fn say(&mut self, phrase: &str, label: usize) {
        let number = self.random.u8(1..16).to_string();
        let phrase = phrase.replace("{label}", &format!("L{label}"));
        self.text += &phrase.replace("{number}", &number);
    }
}
