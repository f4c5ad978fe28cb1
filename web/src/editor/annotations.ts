// What the debugger draws on the text: breakpoints, the current line, heat and diagnostics.
import { setDiagnostics } from '@codemirror/lint';
import {
  type EditorState,
  type Extension,
  RangeSet,
  type RangeValue,
  StateEffect,
  StateField,
  type Text,
  type TransactionSpec,
} from '@codemirror/state';
import {
  type BlockInfo,
  Decoration,
  EditorView,
  gutter,
  GutterMarker,
  lineNumbers,
} from '@codemirror/view';

import type { Diagnostic } from '../../../clients/js/src/index.ts';
import type { Mark } from '../bench/project.ts';
import { classes, plural } from '../ui/format.ts';

export interface Pointer {
  line: number;
  /** The next line to run, the call in an outer frame, or where the program faulted. */
  look: 'current' | 'caller' | 'fault';
}

export interface Heat {
  line: number;
  runs: number;
}

export interface GutterActions {
  toggleMark: (line: number) => void;
  editMark: (line: number) => void;
}

const HEAT_LEVELS = 4;
/** No line is among the hottest until it has run about this often. */
const LEAST_PEAK = 100;
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact' });

class Dot extends GutterMarker {
  constructor(readonly mark: Mark) {
    super();
  }

  override toDOM(): Node {
    const { enabled, condition, hit_count, log } = this.mark;
    const special = !!(condition ?? hit_count ?? log);
    const className = classes('dot', !enabled && 'off', special && 'special');
    return Object.assign(document.createElement('span'), {
      className,
      title: condition ?? log ?? '',
    });
  }
}

class Runs extends GutterMarker {
  override elementClass: string;

  constructor(
    readonly runs: number,
    most: number,
  ) {
    super();
    this.elementClass = `heat-${Math.ceil((HEAT_LEVELS * Math.log1p(runs)) / Math.log1p(most))}`;
  }

  override toDOM(): Node {
    const [textContent, title] = [COMPACT.format(this.runs), `Ran ${plural(this.runs, 'time')}`];
    return Object.assign(document.createElement('span'), { textContent, title });
  }
}

/** A set of things on lines, which moves with edits until it is replaced. */
function lineField<T extends RangeValue>(): {
  field: StateField<RangeSet<T>>;
  set: (text: Text, entries: [number, T][]) => TransactionSpec;
} {
  const replace = StateEffect.define<RangeSet<T>>();
  return {
    field: StateField.define<RangeSet<T>>({
      create: () => RangeSet.of<T>([]),
      update: (set, { effects, changes }) =>
        effects.findLast((effect) => effect.is(replace))?.value ?? set.map(changes),
    }),
    set(text, entries) {
      const ranges = entries
        .filter(([line]) => line <= text.lines)
        .map(([line, value]) => value.range(text.line(line).from));
      return { effects: replace.of(RangeSet.of(ranges, true)) };
    },
  };
}

// A new line typed at the start of a line pushes its breakpoint down with its text.
Dot.prototype.startSide = Dot.prototype.endSide = 1;

const dots = lineField<Dot>();
const heat = lineField<Runs>();
const pointer = lineField<Decoration>();

export function showMarks({ doc }: EditorState, marks: Mark[]): TransactionSpec {
  return dots.set(
    doc,
    marks.map((mark) => [mark.line, new Dot(mark)]),
  );
}

/** The marks, on the lines that edits have moved them to. */
export function marksIn(state: EditorState): Mark[] {
  const byLine = new Map<number, Mark>();
  state.field(dots.field).between(0, state.doc.length, (from, _to, { mark }) => {
    const line = state.doc.lineAt(from).number;
    byLine.set(line, { ...mark, line });
  });
  return [...byLine.values()];
}

export function showHeat({ doc }: EditorState, lines: Heat[]): TransactionSpec {
  const most = lines.reduce((high, { runs }) => Math.max(high, runs), LEAST_PEAK);
  return heat.set(
    doc,
    lines.map(({ line, runs }) => [line, new Runs(runs, most)]),
  );
}

export function showPointer({ doc }: EditorState, at: Pointer | undefined): TransactionSpec {
  return pointer.set(doc, at ? [[at.line, Decoration.line({ class: `line-${at.look}` })]] : []);
}

/** The nearest position in the text. Both count from 1, and the column is in characters. */
export function positionOf(text: Text, line: number, column: number): number {
  const { from, text: characters } = text.line(Math.min(Math.max(line, 1), text.lines));
  return from + [...characters].slice(0, Math.max(column - 1, 0)).join('').length;
}

export function showDiagnostics(state: EditorState, diagnostics: Diagnostic[]): TransactionSpec {
  const placed = diagnostics.map(({ severity, line, column, message }) => {
    const from = positionOf(state.doc, line, column);
    const to = state.wordAt(from)?.to ?? Math.min(from + 1, state.doc.lineAt(from).to);
    return { from, to, message, severity: severity === 'note' ? ('info' as const) : severity };
  });
  return setDiagnostics(state, placed);
}

export function annotations({ toggleMark, editMark }: GutterActions): Extension {
  const onLine =
    (act: (line: number) => void) =>
    (view: EditorView, block: BlockInfo): boolean => {
      act(view.state.doc.lineAt(block.from).number);
      return true;
    };
  const domEventHandlers = { click: onLine(toggleMark), contextmenu: onLine(editMark) };
  return [
    [dots.field, heat.field, pointer.field],
    gutter({
      class: 'mark-gutter',
      markers: (view) => view.state.field(dots.field),
      renderEmptyElements: true,
      domEventHandlers,
    }),
    lineNumbers({ domEventHandlers }),
    gutter({ class: 'heat-gutter', markers: (view) => view.state.field(heat.field) }),
    EditorView.decorations.from(pointer.field),
  ];
}
