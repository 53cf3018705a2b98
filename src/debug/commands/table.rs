//! Every command of the debugger, with its help.

use super::{Error, Reply, looking, moving};
use crate::debug::session::{Motion, Session};

pub struct Command {
    /// The full name comes first.
    pub names: &'static [&'static str],
    pub arguments: &'static str,
    pub about: &'static str,
    /// What `help COMMAND` adds.
    pub detail: &'static str,
    pub example: &'static str,
    pub(super) action: Action,
}

pub(super) enum Action {
    Go(Motion),
    Other(fn(&mut Session, &str) -> Reply),
}

impl Command {
    /// `delete, d [N]`
    pub fn usage(&self) -> String {
        format!("{} {}", self.names.join(", "), self.arguments)
            .trim_end()
            .to_owned()
    }
}

pub const COMMANDS: &[Command] = &[
    Command {
        names: &["break", "b"],
        arguments: "[WHERE] [if X]",
        about: "Stop at a line, `FILE:LINE`, a routine, a label or `*ADDRESS`",
        detail: "A bare line is one of the file that was loaded. \
                 With no WHERE, it is the present instruction.",
        example: "break sum.src:7 if i == 3",
        action: Action::Other(moving::set_breakpoint),
    },
    Command {
        names: &["watch"],
        arguments: "X",
        about: "Stop when a register, cell or variable changes",
        detail: "It watches the place that X stands for now. \
                 For a data label, that is its word of memory.",
        example: "watch v[2]",
        action: Action::Other(moving::set_watch),
    },
    Command {
        names: &["delete", "d"],
        arguments: "[N]",
        about: "Remove a breakpoint or a watch, or all of them",
        detail: "`info breakpoints` gives their numbers.",
        example: "delete 2",
        action: Action::Other(moving::delete),
    },
    Command {
        names: &["run", "r"],
        arguments: "",
        about: "Go back to the start, and continue",
        detail: "The program gets the same input again.",
        example: "run",
        action: Action::Other(moving::run),
    },
    Command {
        names: &["check"],
        arguments: "",
        about: "Go back to the start, and run on to the first fault of `run --check`",
        detail: "Breakpoints are passed over. The subscripts of source are not checked here.",
        example: "check",
        action: Action::Other(moving::check),
    },
    Command {
        names: &["continue", "c"],
        arguments: "[N]",
        about: "Run on to a breakpoint, a fault or the end",
        detail: "With N, it stops at the Nth breakpoint that it meets. Ctrl-C stops it anywhere.",
        example: "continue 3",
        action: Action::Go(Motion::Continue),
    },
    Command {
        names: &["step", "s"],
        arguments: "[N]",
        about: "Run one source line, going into calls",
        detail: "In assembly whose source is not known, that is one line of the assembly.",
        example: "step 5",
        action: Action::Go(Motion::Line),
    },
    Command {
        names: &["next", "n"],
        arguments: "[N]",
        about: "Run one source line, with any calls in it",
        detail: "A breakpoint inside a call still stops it.",
        example: "next",
        action: Action::Go(Motion::LineOver),
    },
    Command {
        names: &["stepi", "si"],
        arguments: "[N]",
        about: "Run one instruction",
        detail: "A call is one instruction, and leads into the routine.",
        example: "stepi 10",
        action: Action::Go(Motion::Instruction),
    },
    Command {
        names: &["nexti", "ni"],
        arguments: "[N]",
        about: "Run one instruction, or a whole call",
        detail: "A breakpoint inside the call still stops it.",
        example: "nexti",
        action: Action::Go(Motion::InstructionOver),
    },
    Command {
        names: &["finish", "fin"],
        arguments: "",
        about: "Run until the present call returns",
        detail: "After `up`, that is the call of the chosen frame.",
        example: "finish",
        action: Action::Other(moving::finish),
    },
    Command {
        names: &["until", "u"],
        arguments: "[WHERE]",
        about: "Run to a place in this frame, or else out of the loop",
        detail: "It also stops if the frame returns. WHERE is as for `break`.",
        example: "until 14",
        action: Action::Other(moving::until),
    },
    Command {
        names: &["reverse-step", "rs"],
        arguments: "[N]",
        about: "Go back one source line",
        detail: "It goes back into calls too.",
        example: "reverse-step 2",
        action: Action::Go(Motion::BackLine),
    },
    Command {
        names: &["reverse-next", "rn"],
        arguments: "[N]",
        about: "Go back one source line, with any calls in it",
        detail: "A breakpoint inside a call still stops it.",
        example: "reverse-next",
        action: Action::Go(Motion::BackLineOver),
    },
    Command {
        names: &["reverse-stepi", "rsi"],
        arguments: "[N]",
        about: "Go back one instruction",
        detail: "Every register and cell is as it was then.",
        example: "reverse-stepi 4",
        action: Action::Go(Motion::BackInstruction),
    },
    Command {
        names: &["reverse-finish", "rf"],
        arguments: "",
        about: "Go back to the instruction that made the present call",
        detail: "After `up`, that is the call of the chosen frame.",
        example: "reverse-finish",
        action: Action::Other(moving::reverse_finish),
    },
    Command {
        names: &["reverse-continue", "rc"],
        arguments: "[N]",
        about: "Go back to a breakpoint, a change, or the start",
        detail: "A watch stops just before the instruction that made the change.",
        example: "reverse-continue",
        action: Action::Go(Motion::BackContinue),
    },
    Command {
        names: &["goto"],
        arguments: "STEP",
        about: "Go to any step of the run, earlier or later",
        detail: "Each stop, and each line of `why`, gives its step. Breakpoints are passed over.",
        example: "goto 1200",
        action: Action::Other(moving::go_to),
    },
    Command {
        names: &["print", "p"],
        arguments: "X",
        about: "Show a variable, a register, a cell or any expression",
        detail: "`print/x` shows it in hexadecimal, and `&n` is the address of `n`.",
        example: "print v[i + 1] * 2",
        action: Action::Other(looking::print),
    },
    Command {
        names: &["display"],
        arguments: "[X]",
        about: "Show X at every stop",
        detail: "With no X, it shows them all now.",
        example: "display total",
        action: Action::Other(looking::display),
    },
    Command {
        names: &["undisplay"],
        arguments: "[N]",
        about: "Stop showing one of those, or all of them",
        detail: "Each has its number before it.",
        example: "undisplay 1",
        action: Action::Other(looking::undisplay),
    },
    Command {
        names: &["why"],
        arguments: "X",
        about: "Show the instruction that last wrote X, and where its operands came from",
        detail: "`goto` takes you to any of the steps that it names.",
        example: "why R3",
        action: Action::Other(looking::why),
    },
    Command {
        names: &["x"],
        arguments: "ADDRESS [, N]",
        about: "Show N words of memory",
        detail: "A label stands for its address here. gdb's `x/4 ADDRESS` works too.",
        example: "x numbers, 4",
        action: Action::Other(looking::examine),
    },
    Command {
        names: &["info", "i"],
        arguments: "WHAT",
        about: "Show the `variables`, `registers`, `flags`, `stack` or `breakpoints`",
        detail: "`info stack` draws the frames, with the registers that point into them.",
        example: "info stack",
        action: Action::Other(looking::info),
    },
    Command {
        names: &["backtrace", "bt", "where"],
        arguments: "",
        about: "Show the calls in progress",
        detail: "The innermost comes first. \
                 Arguments in registers are shown as they were at the call.",
        example: "backtrace",
        action: Action::Other(looking::backtrace),
    },
    Command {
        names: &["up"],
        arguments: "[N]",
        about: "Look at the caller's frame",
        detail: "`print`, `list` and `info` then see what that frame sees, \
                 until the program moves.",
        example: "up 2",
        action: Action::Other(looking::up),
    },
    Command {
        names: &["down"],
        arguments: "[N]",
        about: "Look at the frame that this one called",
        detail: "It undoes `up`.",
        example: "down",
        action: Action::Other(looking::down),
    },
    Command {
        names: &["frame"],
        arguments: "[N]",
        about: "Look at a frame by its number, or say which is chosen",
        detail: "`backtrace` gives the numbers.",
        example: "frame 0",
        action: Action::Other(looking::frame),
    },
    Command {
        names: &["list", "l"],
        arguments: "[LINE]",
        about: "Show source lines, with their instructions beside them",
        detail: "LINE may be `FILE:LINE`. A bare line is one of the file that was loaded.",
        example: "list sum.src:12",
        action: Action::Other(looking::list),
    },
    Command {
        names: &["disassemble", "disas"],
        arguments: "[ADDRESS]",
        about: "Show the instructions around an address",
        detail: "A label stands for its address here.",
        example: "disassemble loop",
        action: Action::Other(looking::disassemble),
    },
    Command {
        names: &["help", "h"],
        arguments: "[COMMAND]",
        about: "Show this list, or more about one command",
        detail: "Tab finishes the name of a command, a variable or a label.",
        example: "help watch",
        action: Action::Other(looking::help),
    },
    Command {
        names: &["quit", "q", "exit"],
        arguments: "",
        about: "Leave the debugger",
        detail: "So does the end of the input.",
        example: "quit",
        action: Action::Other(|_, _| Err(Error::Quit)),
    },
];
