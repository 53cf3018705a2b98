// What a key does to a text, and where lines go when a text changes. Nothing here touches the page.

/** @import { Edit } from "./types.js" */

/** A line that ends so is followed by a deeper one. */
const OPENER = /(?:[{(]|\b(?:begin|repeat|then|else|do)|^[\w.$]+:)\s*$/i;
/** After these only one statement is deeper. */
const HEAD = /\b(?:then|else|do)\s*$/i;

/**
 * One step of indentation, as the text has it.
 * @param {string} text
 */
function stepOf(text) {
  return /^(\t| {2,4})[ \t]*\S/m.exec(text)?.[1] ?? "    ";
}

/**
 * @param {string} text
 * @param {number} offset
 */
function lineStart(text, offset) {
  return offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
}

/**
 * @param {string} text
 * @param {number} offset
 */
export function lineAt(text, offset) {
  return text.slice(0, offset).split("\n").length;
}

/** @param {string} line */
function indentationOf(line) {
  return line.slice(0, line.length - line.trimStart().length);
}

/**
 * The last line with any text before the one that an offset is in.
 * @param {string} text
 * @param {number} offset
 */
function lineAbove(text, offset) {
  const above = text.slice(0, lineStart(text, offset)).trimEnd();
  return above.slice(lineStart(above, above.length));
}

/**
 * Enter starts a line that is as deep as the last, or deeper if that opened a block.
 * @param {string} text
 * @param {number} start The selection.
 * @param {number} end
 * @returns {Edit}
 */
export function newLine(text, start, end) {
  const first = lineStart(text, start);
  const typed = text.slice(first, start);
  const above = lineAbove(text, start);
  const line = linedUp(typed, above, stepOf(text));

  let indentation = indentationOf(line);
  if (OPENER.test(line)) indentation += stepOf(text);
  else if (HEAD.test(above) && line.trim()) indentation = indentationOf(above);
  if (line === typed) return { start, end, text: `\n${indentation}` };
  return { start: first, end, text: `${line}\n${indentation}` };
}

/**
 * A line that starts with `begin`, `end` or `until` goes back one step, unless it is there already.
 * @param {string} line
 * @param {string} above
 * @param {string} step
 */
function linedUp(line, above, step) {
  const depth = indentationOf(line).length;
  const depthAbove = indentationOf(above).length;
  const isDeepBegin = /^\s+begin\b/i.test(line) && HEAD.test(above) && depth > depthAbove;
  const isDeepEnd = /^\s+(end|until)\b/i.test(line) && depth >= depthAbove && !/\bbegin\s*$/i.test(above);
  return (isDeepBegin || isDeepEnd) && line.startsWith(step) ? line.slice(step.length) : line;
}

/**
 * A closing bracket at the start of a line goes back one step.
 * @param {string} text
 * @param {number} caret
 * @param {string} bracket
 * @returns {Edit | null}
 */
export function closingBracket(text, caret, bracket) {
  const step = stepOf(text);
  const before = text.slice(lineStart(text, caret), caret);
  if (before.trim() || !before.endsWith(step)) return null;
  return { start: caret - step.length, end: caret, text: bracket };
}

/**
 * Tab indents at the caret, or all the lines of a selection. With Shift it takes a step away.
 * @param {string} text
 * @param {number} start
 * @param {number} end
 * @param {boolean} isBackwards
 * @returns {Edit}
 */
export function tab(text, start, end, isBackwards) {
  const step = stepOf(text);
  if (start === end && !isBackwards) return { start, end, text: step };

  const first = lineStart(text, start);
  const lastEnd = text.indexOf("\n", Math.max(start, end - 1));
  const last = lastEnd < 0 ? text.length : lastEnd;
  const oneStep = new RegExp(`^(\t| {1,${step.length}})`);
  const lines = [];
  for (const line of text.slice(first, last).split("\n")) {
    lines.push(isBackwards ? line.replace(oneStep, "") : step + line);
  }
  return { start: first, end: last, text: lines.join("\n") };
}

/**
 * One edit that does what several do, so that one Undo takes them all back.
 * @param {string} text
 * @param {Edit[]} edits In the order of the text.
 * @returns {Edit}
 */
export function joined(text, edits) {
  const whole = { start: edits[0].start, end: edits[0].start, text: "" };
  for (const edit of edits) {
    whole.text += text.slice(whole.end, edit.start) + edit.text;
    whole.end = edit.end;
  }
  return whole;
}

/**
 * The numbers that some lines have after an edit. One that was deleted is left out.
 * @param {Iterable<number>} numbers
 * @param {string} before
 * @param {string} after
 * @param {number} caret Nothing after this has changed. It tells which of two like lines is the new one.
 */
export function movedLines(numbers, before, after, caret = 0) {
  const shorter = Math.min(before.length, after.length);
  let suffix = 0;
  while (suffix < Math.min(shorter, after.length - caret) && before.at(-1 - suffix) === after.at(-1 - suffix)) suffix++;
  let prefix = 0;
  while (prefix < shorter - suffix && before[prefix] === after[prefix]) prefix++;
  const endOfChange = before.length - suffix;

  const oldLines = before.split("\n");
  const moved = [];
  for (const number of numbers) {
    const line = oldLines[number - 1];
    if (line === undefined) continue;
    const end = oldLines.slice(0, number).join("\n").length;
    const firstWord = end - line.trimStart().length;
    if (firstWord < prefix) {
      moved.push(number);
    } else if (firstWord >= endOfChange || end >= endOfChange) {
      moved.push(lineAt(after, Math.max(firstWord, endOfChange) + after.length - before.length));
    } else {
      // All of it was replaced, but it may have been put back.
      const first = lineAt(after, prefix);
      const index = after.split("\n").findIndex((own, at) => at >= first - 1 && own.trim() === line.trim());
      if (index >= 0 && index < lineAt(after, after.length - suffix)) moved.push(index + 1);
    }
  }
  return moved;
}
