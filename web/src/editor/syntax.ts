// Highlighting, completion and help for any language, from what the server says about it.
import {
  autocompletion,
  completeAnyWord,
  type CompletionContext,
  type CompletionResult,
} from '@codemirror/autocomplete';
import { StreamLanguage, type StringStream, syntaxHighlighting } from '@codemirror/language';
import type { Extension } from '@codemirror/state';
import { type EditorView, hoverTooltip, type Tooltip } from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';

import type { Language, Machine, Word } from '../../../clients/js/src/index.ts';

/** Gives an expression's value as text, or nothing if it has none now. */
export type Evaluate = (expression: string) => Promise<string | undefined>;

interface Scan {
  inComment: boolean;
}

const WORD = /[.#]?[A-Za-z_][\w.]*/;
const LEADING_WORD = new RegExp(`^${WORD.source}`);
/** A word may also be any signs between spaces, such as `1-` or `+!`. */
const SPACED = /(?<!\S)[^\s"']+(?!\S)/;
const LEADING_SPACED = new RegExp(SPACED, 'y');
const NAME = /^[A-Za-z_?$][\w?]*/;
const NUMBER = /^(\$[\da-f]+\b|\d[\w.]*)/i;
const STRING = /^("(\\.|[^"\\])*"?|'(\\.|[^'\\])*')/;
/** A variable with its members, such as `p->next.value`. */
const PATH = /[A-Za-z_]\w*((\.|->)[A-Za-z_]\w*)*$/;

class Vocabulary {
  readonly words: Word[];
  readonly #byName: Map<string, Word>;

  constructor(
    readonly language: Language,
    machine: Machine,
  ) {
    this.words = [...(language.has_mnemonics ? machine.mnemonics : []), ...language.keywords];
    this.#byName = new Map(this.words.map((word) => [this.#fold(word.name), word]));
  }

  find(name: string): Word | undefined {
    return this.#byName.get(this.#fold(name));
  }

  #fold(name: string): string {
    return this.language.ignores_case ? name.toLowerCase() : name;
  }
}

function wordAround(pattern: RegExp, line: string, column: number): string {
  const around = [...line.matchAll(new RegExp(pattern, 'g'))].find(
    ({ index, 0: text }) => index <= column && column <= index + text.length,
  );
  return around?.[0] ?? '';
}

/** The help as it reads after its word, which some of them start with. */
function helpAfter({ name, help }: Word): string {
  return [' ', ':'].some((end) => help.startsWith(name + end))
    ? help.slice(name.length)
    : ` ${help}`;
}

function isComment(stream: StringStream, scan: Scan, language: Language): boolean {
  const [opener, closer = ''] = language.block_comment ?? [];
  if (scan.inComment || (opener && stream.match(opener))) {
    scan.inComment = !(stream.skipTo(closer) && stream.match(closer));
    if (scan.inComment) stream.skipToEnd();
    return true;
  }
  const marker = language.line_comment;
  // A star is also an operator, so it opens a comment only at the start of a line.
  if (!marker || (marker === '*' && !stream.sol()) || !stream.match(marker)) return false;
  stream.skipToEnd();
  return true;
}

function token(stream: StringStream, scan: Scan, vocabulary: Vocabulary): string | null {
  if (isComment(stream, scan, vocabulary.language)) return 'comment';
  if (stream.eatSpace()) return null;
  LEADING_SPACED.lastIndex = stream.pos;
  const [spaced = ''] = LEADING_SPACED.exec(stream.string) ?? [];
  if (vocabulary.find(spaced) && stream.match(spaced)) return 'keyword';
  if (stream.match(STRING)) return 'string';
  if (stream.match(NUMBER)) return 'number';

  const atMargin = stream.sol();
  const [word = ''] = LEADING_WORD.exec(stream.string.slice(stream.pos)) ?? [];
  if (vocabulary.find(word) && stream.match(word)) return 'keyword';
  if (atMargin && word.startsWith('#') && stream.match(word)) return 'keyword';
  if (!stream.match(NAME)) {
    stream.next();
    return null;
  }
  if (vocabulary.find(stream.current())) return 'keyword';
  const isLabel = vocabulary.language.has_mnemonics && (atMargin || stream.peek() === ':');
  return isLabel || stream.peek() === '(' ? 'labelName' : null;
}

async function complete(
  context: CompletionContext,
  vocabulary: Vocabulary,
): Promise<CompletionResult | null> {
  const typed = context.matchBefore(WORD);
  if (!typed && !context.explicit) return null;
  const text = typed?.text ?? '';
  const lower = vocabulary.language.ignores_case && text !== text.toUpperCase();
  const known = vocabulary.words.map(({ name, help }) => ({
    label: lower && name === name.toUpperCase() ? name.toLowerCase() : name,
    detail: helpAfter({ name, help }).replace(/^:? /, ''),
  }));
  const others = (await completeAnyWord(context))?.options ?? [];
  const options = [...known, ...others.filter(({ label }) => !vocabulary.find(label))];
  return { from: typed?.from ?? context.pos, options };
}

async function hover(
  view: EditorView,
  position: number,
  vocabulary: Vocabulary,
  evaluate: Evaluate,
): Promise<Tooltip | null> {
  const range = view.state.wordAt(position);
  const line = view.state.doc.lineAt(position);
  const [word] = [SPACED, WORD].flatMap(
    (pattern) => vocabulary.find(wordAround(pattern, line.text, position - line.from)) ?? [],
  );
  const name = word?.name ?? (range && PATH.exec(view.state.sliceDoc(line.from, range.to))?.[0]);
  const value = !word && name && (await evaluate(name));
  const text = word ? helpAfter(word) : value && ` ${value}`;
  if (!text) return null;

  const dom = Object.assign(document.createElement('div'), { className: 'word-help' });
  dom.append(Object.assign(document.createElement('code'), { textContent: name }), text);
  return { pos: range?.from ?? position, end: range?.to, above: true, create: () => ({ dom }) };
}

export function syntax(language: Language, machine: Machine, evaluate: Evaluate): Extension {
  const vocabulary = new Vocabulary(language, machine);
  const [open, close] = language.block_comment ?? [];
  return [
    StreamLanguage.define<Scan>({
      startState: () => ({ inComment: false }),
      token: (stream, scan) => token(stream, scan, vocabulary),
      languageData: {
        commentTokens: { line: language.line_comment, block: open && { open, close } },
      },
    }),
    syntaxHighlighting(classHighlighter),
    // Enter must stay a new line unless the user has picked a completion.
    autocompletion({
      override: [(context) => complete(context, vocabulary)],
      selectOnOpen: false,
      icons: false,
    }),
    hoverTooltip((view, position) => hover(view, position, vocabulary, evaluate)),
  ];
}
