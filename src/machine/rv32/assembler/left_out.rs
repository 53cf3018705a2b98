//! The parts of RISC-V that Lancet leaves out. They are refused by name, so that nobody looks for a
//! slip in their spelling.

use crate::source::{Diagnostic, Span, hints};

/// Without the `.s` or `.d` after them.
const FLOATING_POINT: [&str; 35] = [
    "flw", "fsw", "fld", "fsd", "fadd", "fsub", "fmul", "fdiv", "fsqrt", "fmin", "fmax", "fmadd",
    "fmsub", "fnmadd", "fnmsub", "fsgnj", "fsgnjn", "fsgnjx", "fcvt", "fmv", "fabs", "fneg", "feq",
    "flt", "fle", "fgt", "fge", "fclass", "frcsr", "fscsr", "frrm", "fsrm", "frflags", "fsflags",
    "fsflagsi",
];
const TRAPS: [&str; 10] = [
    "uret",
    "sret",
    "mret",
    "wfi",
    "rdcycle",
    "rdcycleh",
    "rdtime",
    "rdtimeh",
    "rdinstret",
    "rdinstreth",
];
const RV64: [&str; 18] = [
    "ld", "sd", "lwu", "addiw", "slliw", "srliw", "sraiw", "addw", "subw", "sllw", "srlw", "sraw",
    "mulw", "divw", "divuw", "remw", "remuw", "negw",
];

/// The error for a mnemonic in lower case, if it is one of those.
pub fn refusal(mnemonic: &str, span: Span) -> Option<Diagnostic> {
    let stem = mnemonic.split('.').next().unwrap_or_default();
    let part = if FLOATING_POINT.contains(&stem) {
        "floating point"
    } else if stem.starts_with("csr") || TRAPS.contains(&stem) {
        "for control registers and traps"
    } else if RV64.contains(&stem) || mnemonic == "sext.w" {
        "of 64-bit RISC-V"
    } else if stem.starts_with("amo") || ["lr.w", "sc.w"].contains(&mnemonic) {
        "an atomic instruction"
    } else if mnemonic.starts_with("c.") {
        "a compressed instruction"
    } else {
        return None;
    };
    let message = format!(
        "{} is {part}, which Lancet does not have",
        hints::quoted(mnemonic)
    );
    Some(Diagnostic::error(span, message).with_help("compile with `-march=rv32im -mabi=ilp32`"))
}
