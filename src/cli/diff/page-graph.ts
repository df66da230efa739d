import { stepName } from '../../bind/plan.js';
import type { FormulaDiff } from '../../frame/diff/diff-report.js';
import type { ExplainedSource } from '../../frame/explain/explanation.js';
import { markup, type Markup } from './markup.js';

const [BOX_HEIGHT, PILL_HEIGHT, LANE_HEIGHT, ROW_GAP, COLUMN_GAP, MARGIN] = [44, 26, 2, 12, 64, 4];
const [LETTER_WIDTH, MOST_LETTERS] = [7.9, 26];

/** More cannot be read in one picture, whose lines grow with the square of their number. */
const MOST_BOXES = 200;

/** A column, a formula, or a lane: the place where a line passes a layer that it does not stop at. */
interface Node {
  readonly label?: string;
  readonly formula?: number;
  readonly feeds: Node[];
  readonly height: number;
  layer?: number;
  y: number;
}

interface Edge {
  readonly from: Node;
  readonly to: Node;
  before?: boolean;
  after?: boolean;
}

export const MARKS = {
  added: 'Added',
  removed: 'Removed',
  changed: 'Changed',
  affected: 'Knock-on change',
  same: 'Same',
} as const;

export const markOf = ({ status, itself }: FormulaDiff): keyof typeof MARKS =>
  status === 'changed' && !itself ? 'affected' : status;

/** Both versions in one graph. */
function graphOf(
  formulas: readonly FormulaDiff[],
  drawn: readonly number[],
): { nodes: Node[]; edges: Edge[] } {
  const nodes = new Map<string, Node>(
    drawn.map((formula) => [
      `formula ${formulas[formula].name}`,
      { label: formulas[formula].name, formula, feeds: [], height: BOX_HEIGHT, y: 0 },
    ]),
  );
  const edges: Edge[] = [];
  const nodesOf = (source: ExplainedSource | undefined): Node[] => {
    if (source?.kind === 'list') return source.items.flatMap(nodesOf);
    if (!source || !('name' in source)) return [];
    const label = stepName(source);
    const key = `${source.kind} ${label}`;
    if (!nodes.has(key)) nodes.set(key, { label, feeds: [], height: PILL_HEIGHT, y: 0 });
    return [nodes.get(key)!];
  };
  for (const { name, parameters } of drawn.map((index) => formulas[index])) {
    const to = nodes.get(`formula ${name}`)!;
    const own = new Map<Node, Edge>();
    for (const side of ['after', 'before'] as const) {
      for (const from of parameters.flatMap((parameter) => nodesOf(parameter[side])))
        own.set(from, { ...own.get(from), from, to, [side]: true });
    }
    to.feeds.push(...own.keys());
    edges.push(...own.values());
  }
  return { nodes: [...nodes.values()], edges };
}

/** Two formulas can swap places between versions, which makes a circle. It is cut where it is met. */
function layerOf(node: Node): number {
  if (node.layer === undefined) {
    node.layer = 0;
    if (node.formula !== undefined) node.layer = 1 + Math.max(0, ...node.feeds.map(layerOf));
  }
  return node.layer;
}

/** Gives each edge the lanes that keep it clear of boxes, and sets each node level with its feeds. */
function layOut(nodes: readonly Node[], edges: readonly Edge[]): { layers: Node[][]; routes: Node[][] } {
  const layers: Node[][] = [];
  // From the last formula, so that a circle is cut at an old link.
  nodes.toReversed().forEach(layerOf);
  for (const node of nodes) (layers[layerOf(node)] ??= []).push(node);
  const lanes = new Map<Node, Node>();
  const routes = edges.map(({ from, to }) => {
    const route = [from];
    for (let last = from; last.layer! + 1 < to.layer!; route.push((last = lanes.get(last)!))) {
      if (lanes.has(last)) continue;
      lanes.set(last, { feeds: [last], height: LANE_HEIGHT, layer: last.layer! + 1, y: 0 });
      (layers[last.layer! + 1] ??= []).push(lanes.get(last)!);
    }
    to.feeds[to.feeds.indexOf(from)] = route.at(-1)!;
    return [...route, to];
  });
  const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / (values.length || 1);
  layers.forEach((layer, depth) => {
    for (const node of layer) node.y = mean(node.feeds.map(({ y }) => y));
    layer.sort((a, b) => a.y - b.y);
    const wanted = mean(layer.map(({ y }) => y));
    let bottom = -Infinity;
    for (const node of layer) {
      node.y = Math.max(node.y, bottom + node.height / 2);
      bottom = node.y + node.height / 2 + ROW_GAP;
    }
    const drift = depth === 0 ? 0 : mean(layer.map(({ y }) => y)) - wanted;
    for (const node of layer) node.y -= drift;
  });
  return { layers: Array.from(layers, (layer) => layer ?? []), routes };
}

function shortened(label: string): string {
  const letters = [...label];
  return letters.length > MOST_LETTERS ? `${letters.slice(0, MOST_LETTERS - 1).join('')}…` : label;
}

/** East Asian letters and emoji take the room of two. */
const widthOf = (label: string) =>
  [...shortened(label)].reduce((sum, letter) => sum + (letter > '\u2e7f' ? 2 : 1) * LETTER_WIDTH, 26);

/** Columns at the left, and each formula to the right of all that feeds it. */
function formulaGraph(formulas: readonly FormulaDiff[], drawn: readonly number[]): Markup {
  const { nodes, edges } = graphOf(formulas, drawn);
  const { layers, routes } = layOut(nodes, edges);
  const widths = layers.map((layer, depth) =>
    Math.round(Math.max(depth > 0 ? 140 : 0, ...layer.map(({ label = '' }) => widthOf(label)))),
  );
  const lefts = [MARGIN];
  for (const width of widths) lefts.push(lefts.at(-1)! + width + COLUMN_GAP);
  const all = layers.flat();
  const top = all.reduce((least, { y, height }) => Math.min(least, y - height / 2), Infinity) - MARGIN;
  const [leftOf, yOf] = [(node: Node) => lefts[node.layer!], (node: Node) => Math.round(node.y - top)];
  const rightOf = (node: Node) => leftOf(node) + widths[node.layer!];
  const width = lefts.at(-1)! - COLUMN_GAP + MARGIN;
  const height = all.reduce((most, node) => Math.max(most, yOf(node) + node.height / 2), 0) + MARGIN;

  const lines = edges.map(({ before, after }, i) => {
    const path = routes[i].slice(1).map((node, k) => {
      const [last, bend] = [routes[i][k], COLUMN_GAP / 2];
      const curve = `C${rightOf(last) + bend} ${yOf(last)} ${leftOf(node) - bend} ${yOf(node)} ${leftOf(node)} ${yOf(node)}`;
      return `${k === 0 ? 'M' : 'L'}${rightOf(last)} ${yOf(last)}${curve}`;
    });
    const mark = before && after ? 'same' : after ? 'added' : 'removed';
    return { mark, line: markup`<path class="${mark}" d="${path}"/>` };
  });
  const boxes = nodes.map((node) => {
    const [x, y, label] = [leftOf(node), yOf(node), shortened(node.label!)];
    const rect = (radius: number) =>
      markup`<title>${node.label}</title><rect x="${x}" y="${y - node.height / 2}" width="${widths[node.layer!]}" height="${node.height}" rx="${radius}"/>`;
    if (node.formula === undefined)
      return markup`<g class="column">${rect(13)}<text x="${x + 13}" y="${y + 4}">${label}</text></g>`;
    const mark = markOf(formulas[node.formula]);
    return markup`<a class="${mark}" href="#formula-${node.formula}">${rect(6)}<text x="${x + 13}" y="${y - 3}">${label}</text><text class="mark" x="${x + 13}" y="${y + 13}">${MARKS[mark]}</text></a>`;
  });
  const inOrder = ['same', 'added', 'removed'].map((wanted) =>
    lines.flatMap(({ mark, line }) => (mark === wanted ? line : [])),
  );
  return markup`<svg viewBox="0 0 ${width} ${height}" style="max-width:${width}px;min-width:${Math.round(width * 0.7)}px" aria-label="Which columns and formulas feed each formula">${inOrder}${boxes}</svg>`;
}

/** Of a large model, only the first formulas that differ are drawn. */
export function graphSection(formulas: readonly FormulaDiff[]): Markup | false {
  const isLarge = formulas.length > MOST_BOXES;
  const drawn = [...formulas.keys()]
    .filter((i) => !isLarge || formulas[i].status !== 'same')
    .slice(0, MOST_BOXES);
  const scope =
    isLarge &&
    ` The model is large, so only formulas that differ are drawn, up to ${MOST_BOXES}. Others that feed them are on the left too.`;
  return (
    drawn.length > 0 &&
    markup`<section class="card"><h2>What feeds what</h2><div class="scroll">${formulaGraph(formulas, drawn)}</div>
<p class="legend">Columns of the data are on the left, and feed the formulas to their right.${scope}<span class="key added"></span>new link<span class="key removed"></span>link that is gone</p></section>`
  );
}
