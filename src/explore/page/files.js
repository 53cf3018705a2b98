// Files that the user opens, drops on the page or saves. None of them leaves the computer.

/** @import { NamedText, Original } from "./types.js" */

const MOST_BYTES = 256 << 10;
const INPUT = /\.(in|txt)$/i;
const ASSEMBLY = /\.(asm|s|ass|uc|il|um)$/i;
const EXPECTATION = /\.(out|reject|fault|points)$/i;

/**
 * @param {File} file
 * @returns {Promise<NamedText>}
 */
export async function readText(file) {
  if (file.size > MOST_BYTES) throw new Error(`${file.name} is too large: the limit is ${MOST_BYTES >> 10} KiB.`);
  const text = decoded(new Uint8Array(await file.arrayBuffer()));
  if (text.includes("\0")) throw new Error(`${file.name} is not text. \`lancet disasm\` turns an object into text.`);
  return { name: file.name, text: text.replace(/\r*\n|\r/g, "\n") };
}

/** @param {Uint8Array} bytes */
function decoded(bytes) {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/**
 * Sorts some files into programs, each with its input and, if it is assembly, its source.
 * @param {NamedText[]} files
 * @param {Original} current The program that is shown, which may be the source of some assembly.
 * @returns {{programs: Original[], input: string | undefined}}
 */
export function sortOut(files, current) {
  const inputs = files.filter(({ name }) => INPUT.test(name));
  const assemblies = files.filter(({ name }) => ASSEMBLY.test(name));
  const sources = files.filter(({ name }) => ![INPUT, ASSEMBLY, EXPECTATION].some((kind) => kind.test(name)));

  /** @type {Original[]} */
  const programs = [];
  const origins = new Set();
  for (const assembly of assemblies) {
    const isOfCurrent = stemOf(current.name) === stemOf(assembly.name) && !ASSEMBLY.test(current.name);
    const source = partnerOf(assembly, sources) ?? (isOfCurrent ? current : undefined);
    const input = partnerOf(assembly, inputs)?.text ?? (source === current ? current.input : "");
    origins.add(source);
    programs.push({ ...assembly, input, origin: source && { name: source.name, text: source.text } });
  }
  for (const source of sources) {
    if (!origins.has(source)) programs.push({ ...source, input: partnerOf(source, inputs)?.text ?? "" });
  }
  return { programs, input: inputs[0]?.text };
}

/**
 * The one with the same name, or else the only one.
 * @param {NamedText} file
 * @param {NamedText[]} others
 */
function partnerOf(file, others) {
  const namesake = others.find(({ name }) => stemOf(name) === stemOf(file.name));
  return namesake ?? (others.length === 1 ? others[0] : undefined);
}

/** @param {string} name */
function stemOf(name) {
  return name.split(".")[0].toLowerCase();
}

/**
 * @param {string} name
 * @param {string} text
 * @param {string} type
 */
export function download(name, text, type) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
