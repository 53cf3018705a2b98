//! The one way in which an instruction set is written down.
//!
//! A table starts with the type of its forms, and has a row for each opcode:
//!
//! ```text
//! instruction_table! {
//!     Form;
//!     Add = "ADD", Form::Ternary, "d = a + b";
//!     Halt = "HALT", Form::Bare, "stops the program";
//! }
//! ```
//!
//! That declares `enum Opcode { Add, Halt }`, with a method for each column. The assembler, the
//! decoder, the printer and the reference page all draw on these rows. In the macros, `$(...)*`
//! repeats what it holds for each row.

/// Declares an `Opcode` that can be read and printed. That is all that pseudo-instructions need.
macro_rules! mnemonic_table {
    ($form_type:ty; $($variant:ident = $mnemonic:literal, $form:expr, $meaning:literal;)*) => {
        /// An instruction without its operands.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Opcode {
            $(#[doc = $meaning] $variant,)*
        }

        impl Opcode {
            /// Every opcode, in the order of the table.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub const fn mnemonic(self) -> &'static str {
                const MNEMONICS: &[&str] = &[$($mnemonic,)*];
                MNEMONICS[self as usize]
            }

            /// The opcode whose mnemonic is exactly this.
            pub fn from_mnemonic(mnemonic: &str) -> Option<Self> {
                match mnemonic {
                    $($mnemonic => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// How the operands are written.
            #[inline(always)]
            pub const fn form(self) -> $form_type {
                match self {
                    $(Self::$variant => $form,)*
                }
            }

            /// What the instruction does, in a few words.
            pub const fn meaning(self) -> &'static str {
                const MEANINGS: &[&str] = &[$($meaning,)*];
                MEANINGS[self as usize]
            }
        }
    };
}

/// Declares a machine's `Opcode`: all that `mnemonic_table` does, and what an interpreter needs.
macro_rules! instruction_table {
    ($form_type:ty; $($variant:ident = $mnemonic:literal, $form:expr, $meaning:literal;)*) => {
        $crate::machine::table::mnemonic_table! {
            $form_type;
            $($variant = $mnemonic, $form, $meaning;)*
        }

        impl Opcode {
            /// Means the same as `work(Self::ALL[place])`, and is much faster.
            ///
            /// There is a call for each opcode, so the optimiser makes a copy of `work` for each,
            /// in which the opcode is a constant. An interpreter then needs only one jump to reach
            /// the right code.
            #[cfg_attr(not(debug_assertions), inline(always))]
            pub fn specialise<T>(place: usize, work: impl FnOnce(Self) -> T) -> T {
                match place {
                    $(_ if place == Self::$variant as usize => work(Self::$variant),)*
                    _ => unreachable!("the table has no such place"),
                }
            }
        }
    };
}

pub(super) use {instruction_table, mnemonic_table};

/// Fails unless a page of the manual holds this table of instructions. The failure shows the table
/// to paste in.
#[cfg(test)]
pub fn assert_documented(page: &str, rows: impl Iterator<Item = (String, &'static str)>) {
    let mut table = String::from("| Instruction | Meaning |\n| --- | --- |\n");
    for (syntax, meaning) in rows {
        let meaning = meaning.replace('*', "\\*");
        table += &format!("| `{syntax}` | {meaning} |\n");
    }
    table += "\n";
    assert!(
        page.contains(&table),
        "the page should have this table:\n\n{table}"
    );
}
