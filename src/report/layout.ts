// Places a graph's nodes so that distances on the page follow distances in hops: Zheng, Pawar and Goodman, "Graph
// Drawing by Stochastic Gradient Descent". A large graph is held only to its links and to a few pivots.
import { Random } from '../base/random.ts';

const ROUNDS = 40;
const MOST_PAIRS = 300_000;

type Edges = readonly (readonly [number, number])[];
type Pair = readonly [a: number, b: number, hops: number];

function pairsFrom(pivot: number, neighbours: readonly number[][]): Pair[] {
  const hops = new Map([[pivot, 0]]);
  for (const [node, distance] of hops) {
    for (const next of neighbours[node]) if (!hops.has(next)) hops.set(next, distance + 1);
  }
  return [...hops].slice(1).map(([node, distance]) => [pivot, node, distance]);
}

/** Turns the places so that their longest axis is level, and fits them to a width of 1. */
function levelled(places: readonly { x: number; y: number }[]): { x: number; y: number }[] {
  const mean = (of: (place: { x: number; y: number }) => number): number =>
    places.reduce((sum, place) => sum + of(place), 0) / places.length;
  const [midX, midY] = [mean(({ x }) => x), mean(({ y }) => y)];
  const spread = mean(({ x, y }) => (x - midX) ** 2 - (y - midY) ** 2);
  const angle = Math.atan2(2 * mean(({ x, y }) => (x - midX) * (y - midY)), spread) / 2;
  const xs = places.map(({ x, y }) => x * Math.cos(angle) + y * Math.sin(angle));
  const ys = places.map(({ x, y }) => y * Math.cos(angle) - x * Math.sin(angle));
  const [left, top] = [Math.min(...xs), Math.min(...ys)];
  const side = Math.max(Math.max(...xs) - left, Math.max(...ys) - top) || 1;
  const fitted = (length: number): number => Number((length / side).toFixed(4));
  return xs.map((x, node) => ({ x: fitted(x - left), y: fitted(ys[node] - top) }));
}

export function placeNodes(count: number, edges: Edges): { x: number; y: number }[] {
  const random = new Random(1, 'layout');
  const neighbours = Array.from({ length: count }, (): number[] => []);
  for (const [a, b] of edges) {
    neighbours[a].push(b);
    neighbours[b].push(a);
  }
  const pivots = Math.min(count, Math.ceil(MOST_PAIRS / count));
  const pairs = [
    ...edges.map(([a, b]): Pair => [a, b, 1]),
    ...Array.from({ length: pivots }, (_, pivot) => pairsFrom(Math.floor((pivot * count) / pivots), neighbours)).flat(),
  ];
  const firstStep = pairs.reduce((most, [, , hops]) => Math.max(most, hops), 1) ** 2;
  const places = neighbours.map(() => ({ x: random.uniform(), y: random.uniform() }));
  for (let round = 0; round < ROUNDS; round++) {
    const step = firstStep * (0.01 / firstStep) ** (round / (ROUNDS - 1));
    for (let turn = 0; turn < pairs.length; turn++) {
      const [a, b, hops] = pairs[random.below(pairs.length)];
      const [dx, dy] = [places[a].x - places[b].x, places[a].y - places[b].y];
      const distance = Math.sqrt(dx * dx + dy * dy) || 1;
      const pull = (Math.min(1, step / hops ** 2) * (distance - hops)) / (2 * distance);
      places[a].x -= pull * dx;
      places[a].y -= pull * dy;
      places[b].x += pull * dx;
      places[b].y += pull * dy;
    }
  }
  return levelled(places);
}
