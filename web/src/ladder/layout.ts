// Places a ladder program's elements on a grid. The unit is one cell: an element with its leads.
import type { Element } from '../../../clients/js/src/index.ts';

/** Each `power` names the variable that tells whether that spot is live, or is empty. */
export interface Wire {
  from: [x: number, y: number];
  to: [x: number, y: number];
  power: string;
}

export interface Part {
  element: Element;
  x: number;
  y: number;
  powerIn: string;
}

export interface Rung {
  element: Element;
  /** A rung is either a comment or a circuit. */
  comment?: string;
  height: number;
  parts: Part[];
  wires: Wire[];
}

interface Node {
  element: Element;
  members: Node[];
}

/** These stand against the right rail when they come last. */
const OUTPUT_KINDS =
  /^(COIL|RES|MOVE|ADD|SUB|MUL|DIV|MOD|CTC|MASTER_RELAY|READ_ADC|SET_PWM|PERSIST|LOOK_UP_TABLE|PIECEWISE_LINEAR|SHIFT_REGISTER)$/;

const MIN_COLUMNS = 4;

function tree(elements: Element[]): Node[] {
  const rungs: Node[] = [];
  const open: Node[][] = [rungs];
  for (const element of elements) {
    const node = { element, members: [] };
    open[element.depth]?.push(node);
    open[element.depth + 1] = node.members;
  }
  return rungs;
}

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const isParallel = (node: Node): boolean => node.element.kind === 'PARALLEL';

function width(node: Node): number {
  const widths = node.members.map(width);
  return Math.max(1, ...(isParallel(node) ? widths : [sum(widths)]));
}

function height(node: Node): number {
  const heights = node.members.map(height);
  return Math.max(1, ...(isParallel(node) ? [sum(heights)] : heights));
}

function endsInOutput(node: Node): boolean {
  const last = node.members.at(-1);
  if (!last) return OUTPUT_KINDS.test(node.element.kind);
  return isParallel(node) ? node.members.some(endsInOutput) : endsInOutput(last);
}

/** Draws `node` across `span` cells from (x, y), and gives the power that leaves it. */
function place(rung: Rung, node: Node, [x, y]: Wire['from'], span: number, power: string): string {
  const wire = (from: Wire['from'], to: Wire['to'], live: string): void => {
    if (from[0] !== to[0] || from[1] !== to[1]) rung.wires.push({ from, to, power: live });
  };
  const { element, members } = node;

  if (members.length === 0) {
    const at = endsInOutput(node) ? x + span - 1 : x;
    wire([x, y], [at, y], power);
    rung.parts.push({ element, x: at, y, powerIn: power });
    wire([at + 1, y], [x + span, y], element.power);
    return element.power;
  }

  if (isParallel(node)) {
    let row = y;
    for (const member of members) {
      place(rung, member, [x, row], span, power);
      if (member !== members.at(-1)) row += height(member);
    }
    // At the left, the rail joins the branches.
    if (x > 0) wire([x, y], [x, row], power);
    wire([x + span, y], [x + span, row], element.power);
    return element.power;
  }

  const slack = span - width(node);
  let [column, flowing] = [x, power];
  for (const member of members) {
    const last = member === members.at(-1);
    // A group of outputs moves to the rail as a whole; anything else stretches to reach it.
    const lead = last && isParallel(member) && endsInOutput(member) ? slack : 0;
    wire([column, y], [column + lead, y], flowing);
    const cells = width(member) + (last ? slack - lead : 0);
    flowing = place(rung, member, [column + lead, y], cells, flowing);
    column += cells;
  }
  return flowing;
}

export function layOut(elements: Element[]): { columns: number; rungs: Rung[] } {
  const nodes = tree(elements);
  const columns = Math.max(MIN_COLUMNS, ...nodes.map(width));
  const rungs = nodes.map((node) => {
    const rung: Rung = { element: node.element, height: height(node), parts: [], wires: [] };
    const first = node.members[0]?.element;
    if (first?.kind === 'COMMENT') rung.comment = first.label;
    else if (first) place(rung, node, [0, 0], columns, node.element.power);
    return rung;
  });
  return { columns, rungs };
}
