// Runs Lancet as WebAssembly, off the page's own thread. Only the static explorer has this file.

/**
 * The functions of `web/lib.rs`.
 * @typedef {object} Lancet
 * @property {WebAssembly.Memory} memory
 * @property {(length: number) => void} make_room
 * @property {() => number} buffer_start
 * @property {() => number} buffer_length
 * @property {() => number} answer
 */

async function compile() {
  const response = await fetch("lancet.wasm");
  // Not every host gives the media type that `compileStreaming` insists on.
  return WebAssembly.compile(await response.arrayBuffer());
}

async function start() {
  const instance = await WebAssembly.instantiate(await compiled);
  return /** @type {Lancet} */ (/** @type {unknown} */ (instance.exports));
}

const compiled = compile();
let started = start();

/**
 * The memory may have grown and moved, so the buffer is looked for each time.
 * @param {Lancet} lancet
 */
function bufferOf(lancet) {
  return new Uint8Array(lancet.memory.buffer, lancet.buffer_start() >>> 0, lancet.buffer_length());
}

/** @param {string} request */
async function answer(request) {
  const bytes = new TextEncoder().encode(request);
  try {
    const lancet = await started;
    lancet.make_room(bytes.length);
    bufferOf(lancet).set(bytes);
    const isAnswered = lancet.answer() !== 0;
    return { isAnswered, reply: new TextDecoder().decode(bufferOf(lancet)) };
  } catch (error) {
    // It may have run out of stack or of memory. Each request says all that is needed, so a new one can go on.
    started = start();
    return { isAnswered: false, reply: `Lancet cannot do that in this browser (${error}). \`lancet explore\` may.` };
  }
}

/** Requests are answered in turn, so that none is given to an instance that has failed. */
let queue = Promise.resolve();
self.addEventListener("message", (event) => {
  queue = queue.then(async () => event.ports[0].postMessage(await answer(event.data)));
});
