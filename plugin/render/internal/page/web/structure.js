/** @import { Arc, Net } from "./types.js" */

/** @typedef {{place: number, transition: number, arcs: Arc[]}} Pair A place and a transition, with all arcs between them. */

/**
 * @param {number} place
 * @param {number} transition
 */
export function pairKey(place, transition) {
  return `${place} ${transition}`;
}

/**
 * @param {Net} net
 * @param {Set<number>} shown
 * @returns {Pair[]} Those with both ends shown.
 */
export function pairsAmong(net, shown) {
  return [...shown].flatMap((transition) => {
    const arcs = (net.nodes[transition].arcs ?? []).filter((arc) => shown.has(arc.place));
    return [...Map.groupBy(arcs, (arc) => arc.place)].map(([place, arcs]) => ({ place, transition, arcs }));
  });
}

/**
 * @param {Net} net
 * @returns {number[][]} For each node, the nodes that share an arc with it.
 */
export function neighbourLists(net) {
  /** @type {number[][]} */
  const lists = net.nodes.map(() => []);
  for (const { place, transition } of pairsAmong(net, new Set(net.nodes.keys()))) {
    lists[place].push(transition);
    lists[transition].push(place);
  }
  return lists;
}
