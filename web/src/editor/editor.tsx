// CodeMirror as a component. It knows nothing of VMs.
import { closeBrackets, closeBracketsKeymap } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap, indentWithTab } from '@codemirror/commands';
import { bracketMatching, indentUnit } from '@codemirror/language';
import { lintKeymap } from '@codemirror/lint';
import { searchKeymap } from '@codemirror/search';
import { Compartment, EditorState, type Extension, type TransactionSpec } from '@codemirror/state';
import { EditorView, keymap, type ViewUpdate } from '@codemirror/view';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

import type { Diagnostic, Language, Machine } from '../../../clients/js/src/index.ts';
import type { Mark } from '../bench/project.ts';
import type { Place } from '../bench/workbench.ts';
import { STYLE_NONCE } from '../ui/nonce.ts';
import {
  annotations,
  type GutterActions,
  type Heat,
  marksIn,
  type Pointer,
  positionOf,
  showDiagnostics,
  showHeat,
  showMarks,
  showPointer,
} from './annotations.ts';
import { type Evaluate, syntax } from './syntax.ts';

export interface EditorProps extends GutterActions {
  file: string;
  text: string;
  readOnly: boolean;
  language: Language | undefined;
  machine: Machine;
  marks: Mark[];
  diagnostics: Diagnostic[];
  heat: Heat[];
  pointer?: Pointer;
  /** Each new object scrolls to its line. */
  reveal?: Place;
  evaluate: Evaluate;
  onEdit: (text: string, marks: Mark[]) => void;
  onCursor: (line: number) => void;
}

const REVEAL_MARGIN_PX = 60;
const ASSEMBLY_TAB_SIZE = 8;

const settings = new Compartment();

// The debugger's own keys come first.
const editingKeys = defaultKeymap.filter(({ key }) => key !== 'Mod-Enter');

function settingsFor(latest: () => EditorProps): Extension {
  const { file, readOnly, language, machine } = latest();
  return [
    EditorState.readOnly.of(readOnly),
    EditorView.contentAttributes.of({ 'aria-label': `Source of ${file}`, tabindex: '0' }),
    language ? syntax(language, machine, (expression) => latest().evaluate(expression)) : [],
    language?.has_mnemonics
      ? [EditorState.tabSize.of(ASSEMBLY_TAB_SIZE), indentUnit.of(' '.repeat(ASSEMBLY_TAB_SIZE))]
      : indentUnit.of('    '),
  ];
}

function newState(latest: () => EditorProps): EditorState {
  function onUpdate({ state, docChanged, selectionSet }: ViewUpdate): void {
    if (docChanged) latest().onEdit(state.doc.toString(), marksIn(state));
    if (selectionSet) latest().onCursor(state.doc.lineAt(state.selection.main.head).number);
  }

  return EditorState.create({
    doc: latest().text,
    extensions: [
      EditorView.cspNonce.of(STYLE_NONCE),
      annotations({
        toggleMark: (line) => latest().toggleMark(line),
        editMark: (line) => latest().editMark(line),
      }),
      settings.of([]),
      history(),
      bracketMatching(),
      closeBrackets(),
      keymap.of([closeBracketsKeymap, editingKeys, historyKeymap, searchKeymap, lintKeymap].flat()),
      keymap.of([indentWithTab]),
      // Dropped files are opened, not pasted.
      EditorView.domEventHandlers({ drop: (event) => !!event.dataTransfer?.files.length }),
      EditorView.updateListener.of(onUpdate),
    ],
  });
}

function reveal(view: EditorView, { line, column }: Place): void {
  if (!line) return;
  const anchor = positionOf(view.state.doc, line, column ?? 1);
  view.dispatch({
    effects: EditorView.scrollIntoView(anchor, { yMargin: REVEAL_MARGIN_PX }),
    selection: column === undefined ? undefined : { anchor },
  });
  if (column !== undefined) view.focus();
}

export function Editor(props: EditorProps): VNode {
  const { file, text, pointer } = props;
  const host = useRef<HTMLDivElement>(null);
  const own = useRef({
    props,
    view: undefined as EditorView | undefined,
    /** Each file keeps its cursor and its undo history while another is in front. */
    states: new Map<string, EditorState>(),
    /** Rises when the view gets another state, which then needs all its annotations. */
    generation: 0,
    file,
  }).current;
  own.props = props;
  const latest = (): EditorProps => own.props;

  useLayoutEffect(() => {
    own.view = new EditorView({ state: newState(latest), parent: host.current ?? undefined });
    return () => own.view?.destroy();
  }, []);

  if (own.view && (own.file !== file || own.view.state.doc.toString() !== text)) {
    own.states.set(own.file, own.view.state);
    const kept = own.states.get(file);
    own.view.setState(kept?.doc.toString() === text ? kept : newState(latest));
    own.view.scrollDOM.scrollTop = 0;
    own.file = file;
    own.generation++;
  }

  function useAnnotation(make: (state: EditorState) => TransactionSpec, inputs: unknown[]): void {
    useLayoutEffect(() => own.view?.dispatch(make(own.view.state)), [own.generation, ...inputs]);
  }

  useAnnotation(
    () => ({ effects: settings.reconfigure(settingsFor(latest)) }),
    [props.readOnly, props.language, props.machine],
  );
  useAnnotation((state) => showMarks(state, props.marks), [JSON.stringify(props.marks)]);
  useAnnotation((state) => showHeat(state, props.heat), [JSON.stringify(props.heat)]);
  useAnnotation((state) => showPointer(state, pointer), [pointer?.line, pointer?.look]);
  useAnnotation(
    (state) => showDiagnostics(state, props.diagnostics),
    [JSON.stringify(props.diagnostics)],
  );
  useLayoutEffect(() => {
    if (own.view && props.reveal) reveal(own.view, props.reveal);
  }, [props.reveal]);

  return <div class="editor" ref={host} />;
}
