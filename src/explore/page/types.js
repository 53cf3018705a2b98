// The JSON that the page and the server exchange. Only the type checker reads this file.

/** @typedef {{name: string, text: string, input: string}} Original An example, or the file that is followed. */
/** @typedef {{name: string, text: string, target: string, level: number, keep: boolean}} Draft */
/** @typedef {{pieces: [string | null, string][], line: number | null, change: string | null}} Row */
/** @typedef {{rows: Row[], taken: number | null, next: number | null}} Block */

/**
 * @typedef {object} Diagnostic
 * @property {string} severity
 * @property {number} line
 * @property {string} before The text of the line up to the mistake.
 * @property {string} marked
 * @property {string} message
 * @property {string | null} help
 */

/**
 * @typedef {object} LiveRange
 * @property {string} register
 * @property {string} variable
 * @property {number} from
 * @property {number} to
 * @property {string} place
 * @property {boolean} isSpilled
 * @property {number | null} line
 */

/**
 * @typedef {object} Build
 * @property {boolean} isSource
 * @property {boolean} hasErrors
 * @property {Row[]} source
 * @property {Diagnostic[]} diagnostics
 * @property {Row[] | null} tokens
 * @property {Row[] | null} tree
 * @property {Row[] | null} ir
 * @property {Row[] | null} passes
 * @property {Row[] | null} assembly
 * @property {Block[] | null} graph
 * @property {LiveRange[] | null} ranges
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
 * @property {string | null} instruction
 * @property {string} output
 * @property {number} hiddenBytes
 * @property {Cells} variables
 * @property {Cells} registers
 * @property {{Ok?: Cells, Err?: string}} memory
 * @property {{Ok?: Cause, Err?: string} | null} why
 * @property {Record<number, number>} heat
 */

export {};
