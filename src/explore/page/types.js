// The JSON that the page and Lancet exchange. Only the type checker reads this file.

/** @typedef {{name: string, text: string}} NamedText */
/** @typedef {NamedText & {input: string, origin?: NamedText | null}} Original An example, or a file. */

/**
 * @typedef {object} Draft
 * @property {string} name
 * @property {string} text
 * @property {string} language Empty if the name and the text are to decide.
 * @property {string} target Empty for the language's own machine.
 * @property {number} level
 * @property {boolean} keep
 * @property {NamedText | null} origin For assembly, the source that it was compiled from.
 */

/**
 * What a row of a view, or a spot in a picture, was made from and has become.
 * @typedef {object} Place
 * @property {number | null} line
 * @property {number[]} [span]
 * @property {number[]} [addresses]
 */

/** @typedef {Place & {pieces: [string | null, string][], change: string | null}} Row */
/** @typedef {{start: number, end: number, text: string}} Edit */

/**
 * @typedef {object} Diagnostic
 * @property {string} severity
 * @property {number} line
 * @property {string} before The text of the line up to the mistake.
 * @property {string} marked
 * @property {string} message
 * @property {string | null} help
 * @property {Edit[] | null} fix
 */

/** @typedef {{size: number, registers: number, executed: number, ending: string}} Counts */

/**
 * It also has a field for each view that was asked for: rows, or a picture as SVG, or else null.
 * @typedef {object} Build
 * @property {string} language
 * @property {string | null} machine
 * @property {string | null} looksLike Another language, in which a text with errors would have none.
 * @property {boolean} isSource
 * @property {boolean} hasErrors
 * @property {boolean} hasOrigin Whether it is assembly that says which lines of its source it came from.
 * @property {Diagnostic[]} diagnostics
 * @property {Row[]} [source]
 * @property {Counts | null} [counts]
 */

/** @typedef {{instruction: string, lineName: string | null, origin: string | null, time: number, operands: Cause[]}} Writer */
/** @typedef {{place: string, value: string, writer: Writer | null, is_from_start: boolean}} Cause */
/** @typedef {[string, string][]} Cells Names, and what they hold. */

/**
 * @typedef {object} State
 * @property {"running" | "stopped" | "halted" | "fault" | "limit"} status
 * @property {string | null} message
 * @property {number} time
 * @property {number} end
 * @property {number | null} line
 * @property {string | null} origin
 * @property {number | null} originLine
 * @property {number} address
 * @property {number[] | null} span
 * @property {string | null} instruction
 * @property {string | null} [stack] A picture, if that was asked for.
 * @property {string} output
 * @property {number} hiddenBytes
 * @property {Cells} variables
 * @property {Cells} registers
 * @property {{Ok?: Cells, Err?: string}} memory
 * @property {{Ok?: Cause, Err?: string} | null} why
 * @property {Record<number, number>} heat
 */

export {};
