// Draws a control-flow graph: blocks in layers from top to bottom, and edges that go round them, never through.

import { codeRow, make } from "./dom.js";

/** @import { Block } from "./types.js" */
/** @typedef {{from: number, to: number, isTaken: boolean}} Edge */

/** The distance between two edges that run side by side, in pixels. */
const LANE = 9;

/**
 * @param {string} tag
 * @param {Record<string, string>} attributes
 */
function shape(tag, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  return element;
}

/**
 * A block goes below every earlier block that leads to it. One that none leads to starts a new layer.
 * @param {Block[]} blocks
 * @param {Edge[]} edges
 */
function layersOf(blocks, edges) {
  /** @type {number[]} */
  const layers = [];
  blocks.forEach((_, index) => {
    const above = edges.filter(({ from, to }) => to === index && from < index).map(({ from }) => layers[from]);
    layers.push(1 + Math.max(-1, ...(above.length ? above : layers)));
  });
  return layers;
}

/**
 * Gives each long edge the innermost lane that is free for all of its length.
 * @param {Edge[]} edges
 * @param {number[]} layers
 */
function lanesOf(edges, layers) {
  const extent = (/** @type {Edge} */ { from, to }) => [layers[from], layers[to]].sort((a, b) => a - b);
  const length = (/** @type {Edge} */ edge) => extent(edge)[1] - extent(edge)[0];
  /** @type {Map<Edge, number>} */
  const lanes = new Map();
  for (const edge of edges.toSorted((a, b) => length(a) - length(b))) {
    const [top, bottom] = extent(edge);
    const beside = [...lanes].filter(([other]) => extent(other)[0] <= bottom && top <= extent(other)[1]);
    lanes.set(edge, 1 + Math.max(0, ...beside.map(([, lane]) => lane)));
  }
  return lanes;
}

/** @param {Block[]} blocks */
export function drawGraph(blocks) {
  const edges = blocks.flatMap(({ taken, next }, from) => [
    ...(next === null ? [] : [{ from, to: next, isTaken: false }]),
    ...(taken === null ? [] : [{ from, to: taken, isTaken: true }]),
  ]);
  const layers = layersOf(blocks, edges);
  const boxes = blocks.map(({ rows }) => make("div", "block", ...rows.map(codeRow)));
  const bands = Array.from({ length: Math.max(-1, ...layers) + 1 }, () => make("div", "layer"));
  boxes.forEach((box, index) => bands[layers[index]].append(box));

  const drop = (/** @type {Edge} */ { from, to }) => layers[to] - layers[from];
  const left = lanesOf(
    edges.filter((edge) => drop(edge) < 1),
    layers,
  );
  const right = lanesOf(
    edges.filter((edge) => drop(edge) > 1),
    layers,
  );
  const picture = shape("svg", { "aria-hidden": "true" });
  const graph = make("div", "graph", ...bands, picture);
  graph.style.paddingLeft = `${LANE * (2 + Math.max(0, ...left.values()))}px`;
  graph.style.paddingRight = `${LANE * (2 + Math.max(0, ...right.values()))}px`;

  const draw = (/** @type {Edge} */ edge) => {
    const [from, to, band] = [boxes[edge.from], boxes[edge.to], bands[layers[edge.from]]];
    const share = left.has(edge) ? 0.25 : right.has(edge) ? 0.75 : 0.5;
    const [startX, endX] = [from, to].map((box) => box.offsetLeft + share * box.offsetWidth);
    const [below, above] = [band.offsetTop + band.offsetHeight, to.offsetTop];
    const [leftLane, rightLane] = [left.get(edge) ?? 0, right.get(edge) ?? 0];
    const side = band.offsetLeft + (leftLane ? -LANE * leftLane : band.offsetWidth + LANE * rightLane);
    const middle = (below + above) / 2;
    const way =
      drop(edge) === 1
        ? `C ${startX} ${middle} ${endX} ${middle - 6} ${endX} ${above - 6}`
        : `V ${below + 9} H ${side} V ${above - 16} H ${endX} V ${above - 6}`;
    const group = shape("g", { class: edge.isTaken ? "taken" : "onward" });
    group.append(shape("path", { d: `M ${startX} ${from.offsetTop + from.offsetHeight} V ${below} ${way}` }));
    group.append(shape("polygon", { points: `${endX},${above} ${endX - 4},${above - 8} ${endX + 4},${above - 8}` }));
    return group;
  };
  // The boxes have places only once they are in the page, and new ones whenever the text changes size.
  new ResizeObserver(() => picture.replaceChildren(...edges.map(draw))).observe(graph);
  return graph;
}
