//! The one way in which an instruction set is written down.

/// Declares a machine's `Opcode` from rows of `Variant = "MNEMONIC", form, "meaning";`.
///
/// The assembler, the decoder, the printer and the reference page all draw on these rows.
macro_rules! instruction_table {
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

            /// Calls `work` with the opcode at a place in the table. There is a call for each opcode, so the optimiser
            /// makes a copy of `work` for each, and an interpreter needs only one jump to reach the right code.
            #[cfg_attr(not(debug_assertions), inline(always))]
            #[allow(dead_code, reason = "pseudo-instructions are never interpreted")]
            pub fn specialise<T>(place: usize, work: impl FnOnce(Self) -> T) -> T {
                match place {
                    $(_ if place == Self::$variant as usize => work(Self::$variant),)*
                    _ => unreachable!("the table has no such place"),
                }
            }

            /// What the instruction does, in a few words.
            pub const fn meaning(self) -> &'static str {
                [$($meaning,)*][self as usize]
            }
        }
    };
}

pub(super) use instruction_table;

/// Fails unless a page of the manual holds this table of instructions. The failure shows the table to paste in.
#[cfg(test)]
pub fn assert_documented(page: &str, rows: impl Iterator<Item = (String, &'static str)>) {
    let rows: String = rows
        .map(|(syntax, meaning)| format!("| `{syntax}` | {} |\n", meaning.replace('*', "\\*")))
        .collect();
    let table = format!("| Instruction | Meaning |\n| --- | --- |\n{rows}\n");
    assert!(
        page.contains(&table),
        "the page should have this table:\n\n{table}"
    );
}
