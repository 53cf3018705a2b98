//! The symbol table: the variables and arrays that a program names.

use rustc_hash::FxHashMap;

use super::{Array, Register};
use crate::source::{Declaration, Declarations, Meaning, Span};

#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    /// Where it is declared.
    pub span: Span,
    pub kind: SymbolKind,
    pub is_used: bool,
}

impl Symbol {
    /// The symbol as the debugger and the editor see it.
    fn declaration(&self, home: Option<String>) -> Declaration {
        let signature = match self.kind {
            SymbolKind::Variable { .. } => format!("int {}", self.name),
            SymbolKind::Array { size, .. } => format!("int {}[{size}]", self.name),
        };
        let meaning = match self.kind {
            SymbolKind::Variable { .. } => Meaning::Variable { home, cell: None },
            SymbolKind::Array { size, .. } => Meaning::Array {
                start: home,
                length: size,
            },
        };
        Declaration {
            name: self.name.clone(),
            span: self.span,
            scope: None,
            signature,
            meaning,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum SymbolKind {
    Variable { register: Register, initial: i32 },
    Array { array: Array, size: u32 },
}

#[derive(Clone, Debug, Default)]
pub struct Symbols {
    /// In order of declaration.
    all: Vec<Symbol>,
    /// This and the next two give places in `all`.
    by_name: FxHashMap<String, usize>,
    by_register: FxHashMap<Register, usize>,
    by_array: Vec<usize>,
    /// With the arrays end to end, the word at which each ends.
    array_ends: Vec<i32>,
}

impl Symbols {
    pub fn add(&mut self, name: &str, span: Span, kind: SymbolKind) {
        let place = self.all.len();
        match kind {
            SymbolKind::Variable { register, .. } => {
                self.by_register.insert(register, place);
            }
            SymbolKind::Array { size, .. } => {
                self.by_array.push(place);
                self.array_ends.push(self.array_words() + size as i32);
            }
        }
        // A name that is declared twice keeps its first meaning.
        self.by_name.entry(name.to_owned()).or_insert(place);
        self.all.push(Symbol {
            name: name.to_owned(),
            span,
            kind,
            is_used: false,
        });
    }

    pub fn iter(&self) -> impl Iterator<Item = &Symbol> {
        self.all.iter()
    }

    pub fn named(&self, name: &str) -> Option<&Symbol> {
        self.by_name.get(name).map(|&index| &self.all[index])
    }

    /// Looks a name up on behalf of the program, which thereby uses it.
    pub fn mark_used(&mut self, name: &str) -> Option<&Symbol> {
        let symbol = &mut self.all[*self.by_name.get(name)?];
        symbol.is_used = true;
        Some(symbol)
    }

    /// The variable that a register holds, unless it is a temporary.
    pub fn of_register(&self, register: Register) -> Option<&Symbol> {
        let place = *self.by_register.get(&register)?;
        Some(&self.all[place])
    }

    pub fn of_array(&self, array: Array) -> &Symbol {
        &self.all[self.by_array[array]]
    }

    pub fn array_count(&self) -> usize {
        self.by_array.len()
    }

    pub fn array_size(&self, array: Array) -> u32 {
        (self.array_ends[array] - self.array_start(array)) as u32
    }

    /// With the arrays end to end, the word at which one starts.
    pub fn array_start(&self, array: Array) -> i32 {
        match array.index() {
            0 => 0,
            index => self.array_ends[index - 1],
        }
    }

    /// The elements of all the arrays together.
    pub fn array_words(&self) -> i32 {
        self.array_ends.last().copied().unwrap_or(0)
    }

    /// `home` says where a symbol is kept, if that is known.
    pub fn declarations(&self, mut home: impl FnMut(&Symbol) -> Option<String>) -> Declarations {
        let mut all = Vec::new();
        for symbol in self.iter() {
            if !symbol.name.is_empty() {
                all.push(symbol.declaration(home(symbol)));
            }
        }
        Declarations {
            all,
            ignores_case: false,
        }
    }

    /// What a register holds when the program starts.
    pub fn initial_value(&self, register: Register) -> i32 {
        match self.of_register(register).map(|symbol| symbol.kind) {
            Some(SymbolKind::Variable { initial, .. }) => initial,
            _ => 0,
        }
    }
}
