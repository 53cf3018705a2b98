// Requests to Lancet, which is either the server that sent this page or WebAssembly in a worker.

/**
 * @param {string} route
 * @param {object} [body]
 * @returns {Promise<unknown>} The answer. It fails with a message for the user.
 */
export function ask(route, body) {
  const hasServer = document.documentElement.dataset.engine === "server";
  return hasServer ? askServer(route, body) : askWorker(route, body);
}

/**
 * @param {string} route
 * @param {object} [body]
 */
async function askServer(route, body) {
  const options = body && { method: "POST", body: toJson(body) };
  const response = await fetch(`api/${route}`, options).catch(() => {
    throw new Error("The server has stopped. Start `lancet explore` again; your text is kept.");
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** @type {Worker | undefined} */
let worker;

/**
 * @param {string} route
 * @param {object} [body]
 */
async function askWorker(route, body) {
  const channel = new MessageChannel();
  worker ??= new Worker("worker.js");
  worker.postMessage(`${route}\n${toJson(body ?? {})}`, [channel.port2]);
  /** @type {MessageEvent<{isAnswered: boolean, reply: string}>} */
  const { data } = await new Promise((resolve) => (channel.port1.onmessage = resolve));
  channel.port1.close();
  if (!data.isAnswered) throw new Error(data.reply);
  return JSON.parse(data.reply);
}

/**
 * Half of a surrogate pair cannot be in a Rust string, so it is replaced.
 * @param {object} body
 */
function toJson(body) {
  return JSON.stringify(body, (_, value) => (typeof value === "string" ? value.replace(/\p{Cs}/gu, "\ufffd") : value));
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/**
 * Makes a task run one at a time. However often it is asked for meanwhile, it runs once more afterwards.
 * @param {() => Promise<void>} task
 */
export function oneAtATime(task) {
  let isRunning = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isWanted) {
        isWanted = false;
        await task();
      }
    } finally {
      isRunning = false;
    }
  };
}
