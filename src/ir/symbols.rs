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

#[derive(Clone, Copy, Debug)]
pub enum SymbolKind {
    Variable { register: Register, initial: i32 },
    Array { array: Array, size: u32 },
}

#[derive(Clone, Debug, Default)]
pub struct Symbols {
    /// In order of declaration.
    all: Vec<Symbol>,
    by_name: FxHashMap<String, usize>,
    by_register: FxHashMap<Register, usize>,
    by_array: Vec<usize>,
    /// With the arrays end to end, the word at which each ends.
    array_ends: Vec<i32>,
}

impl Symbols {
    pub fn add(&mut self, name: &str, span: Span, kind: SymbolKind) {
        match kind {
            SymbolKind::Variable { register, .. } => {
                drop(self.by_register.insert(register, self.all.len()))
            }
            SymbolKind::Array { size, .. } => {
                self.by_array.push(self.all.len());
                self.array_ends.push(self.array_words() + size as i32);
            }
        }
        self.by_name
            .entry(name.to_owned())
            .or_insert(self.all.len());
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
        self.by_register
            .get(&register)
            .map(|&index| &self.all[index])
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
        array
            .index()
            .checked_sub(1)
            .map_or(0, |previous| self.array_ends[previous])
    }

    /// The elements of all the arrays together.
    pub fn array_words(&self) -> i32 {
        self.array_ends.last().copied().unwrap_or(0)
    }

    /// `home` says where a symbol is kept, if that is known.
    pub fn declarations(&self, mut home: impl FnMut(&Symbol) -> Option<String>) -> Declarations {
        let declaration = |symbol: &Symbol| {
            let (signature, meaning) = match symbol.kind {
                SymbolKind::Variable { .. } => (
                    format!("int {}", symbol.name),
                    Meaning::Variable {
                        home: home(symbol),
                        cell: None,
                    },
                ),
                SymbolKind::Array { size, .. } => (
                    format!("int {}[{size}]", symbol.name),
                    Meaning::Array {
                        start: home(symbol),
                        length: size,
                    },
                ),
            };
            Declaration {
                name: symbol.name.clone(),
                span: symbol.span,
                scope: None,
                signature,
                meaning,
            }
        };
        Declarations {
            all: self
                .iter()
                .filter(|symbol| !symbol.name.is_empty())
                .map(declaration)
                .collect(),
            ignores_case: false,
        }
    }

    /// What a register holds when the program starts.
    pub fn initial_value(&self, register: Register) -> i32 {
        match self.of_register(register) {
            Some(Symbol {
                kind: SymbolKind::Variable { initial, .. },
                ..
            }) => *initial,
            _ => 0,
        }
    }
}
