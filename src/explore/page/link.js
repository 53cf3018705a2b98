// A link that holds a program, its input and a layout. They are in its fragment, which a browser sends to no server.

import { checkedLayout, titleOf } from "./documents.js";

/** @import { Document } from "./documents.js" */

const PREFIX = "#v1=";
/** A short link could otherwise unpack to gigabytes. */
const MOST_BYTES = 4 << 20;

/**
 * @param {Document} program
 * @param {object} frame The sizes of the panes.
 */
export async function linkTo(program, frame) {
  const { title, text, input, language, layout } = program;
  // A folder's name is nobody else's business.
  const origin = program.origin && { name: titleOf(program.origin.name), text: program.origin.text };
  const content = { name: title, text, input, language, origin, layout, frame, breakpoints: [...program.breakpoints] };
  const packed = await through(new CompressionStream("deflate"), new Blob([JSON.stringify(content)]));

  let characters = "";
  for (const byte of new Uint8Array(await packed.arrayBuffer())) characters += String.fromCharCode(byte);
  const fragment = btoa(characters).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return location.href.split("#")[0] + PREFIX + fragment;
}

/**
 * Gives null if the fragment holds no program.
 * @param {string} fragment
 */
export async function contentOf(fragment) {
  if (!fragment.startsWith(PREFIX)) return null;
  try {
    const characters = atob(fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/"));
    const bytes = Uint8Array.from(characters, (character) => character.charCodeAt(0));
    const unpacked = await through(new DecompressionStream("deflate"), new Blob([bytes]));
    return checked(JSON.parse(await unpacked.text()));
  } catch {
    throw new Error("This link is damaged. It may have been cut short when it was copied.");
  }
}

/** @param {any} given */
function checked(given) {
  if (typeof given.text !== "string") throw new TypeError("there is no program");
  const nameOf = (/** @type {unknown} */ name) => titleOf(String(name ?? "")).slice(0, 80) || "untitled";
  const languages = ["lance", "while", "upascal", "mace", "rv32", "jouette", "ucode"];
  return {
    name: nameOf(given.name),
    text: given.text.replace(/\r\n?/g, "\n"),
    input: String(given.input ?? ""),
    language: languages.includes(given.language) ? String(given.language) : "",
    origin: given.origin ? { name: nameOf(given.origin.name), text: String(given.origin.text) } : null,
    breakpoints: /** @type {number[]} */ ([...(given.breakpoints ?? [])].filter(Number.isInteger).slice(0, 1000)),
    layout: checkedLayout(given.layout),
    frame: given.frame,
  };
}

/**
 * @param {CompressionStream | DecompressionStream} transformer
 * @param {Blob} blob
 */
async function through(transformer, blob) {
  const reader = blob.stream().pipeThrough(transformer).getReader();
  const chunks = [];
  let size = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    size += next.value.length;
    if (size > MOST_BYTES) throw new RangeError("This program is too large for a link.");
    chunks.push(next.value);
  }
  return new Blob(chunks);
}
