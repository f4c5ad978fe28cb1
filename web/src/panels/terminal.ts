// An xterm.js terminal that shows a transcript, at a pace that leaves the page responsive.
import { FitAddon } from '@xterm/addon-fit';
import { type ITheme, Terminal } from '@xterm/xterm';

import type { Transcript } from '../bench/transcript.ts';
import { theme } from '../ui/theme.ts';

const SCROLLBACK_LINES = 2000;
const REST_MS = 40;
const MIN_CONTRAST = 4.5;
const FULL_RESET = '\x1bc';
const ITALIC = '\x1b[3m';
const UPRIGHT = '\x1b[23m';

function colours(style: CSSStyleDeclaration): ITheme {
  return {
    background: style.getPropertyValue('--surface'),
    foreground: style.getPropertyValue('--text'),
    cursor: style.getPropertyValue('--accent'),
    selectionBackground: style.getPropertyValue('--selection'),
  };
}

/** Keeps the terminal up with the transcript. Output that passes while it is busy is skipped. */
function feed(terminal: Terminal, { tail }: Transcript): () => void {
  let shown = { end: 0, era: tail.value.era };
  let busy = false;
  let stopped = false;

  function draw(): void {
    const { bytes, end, era } = tail.value;
    if (busy || stopped || (end === shown.end && era === shown.era)) return;
    const continues = era === shown.era && end - shown.end <= bytes.length;
    if (!continues) terminal.write(FULL_RESET);
    const fresh = continues ? bytes.subarray(shown.end - end) : bytes;
    shown = { end, era };
    busy = true;
    terminal.write(fresh, () => setTimeout(rested, REST_MS));
  }

  function rested(): void {
    busy = false;
    draw();
  }

  draw();
  const stop = tail.watch(draw);
  return () => {
    stop();
    stopped = true;
  };
}

export interface OpenTerminal {
  /** Shows a line that the user sent. It is no part of the transcript, and goes with a redraw. */
  echo: (line: string) => void;
  close: () => void;
}

/** `onKey` gets what the user types. */
export function openTerminal(
  host: HTMLElement,
  transcript: Transcript,
  onKey: (text: string) => void,
): OpenTerminal {
  const style = getComputedStyle(host);
  const terminal = new Terminal({
    convertEol: true,
    cursorInactiveStyle: 'none',
    fontFamily: style.fontFamily,
    fontSize: parseFloat(style.fontSize),
    lineHeight: 1.2,
    logLevel: 'off',
    minimumContrastRatio: MIN_CONTRAST,
    scrollback: SCROLLBACK_LINES,
    theme: colours(style),
    // A guest's text stays text: it cannot make a link.
    linkHandler: { activate: () => {} },
  });
  const fit = new FitAddon();
  terminal.loadAddon(fit);
  terminal.open(host);
  fit.fit();

  // Tab, the function keys and copying stay the page's.
  terminal.attachCustomKeyEventHandler(
    ({ key, ctrlKey }) => !/^(Tab|F\d+)$/.test(key) && !(ctrlKey && /^(c|s|o|Enter)$/.test(key)),
  );
  // Not onData: that also carries the terminal's answers to a guest's queries, on every redraw.
  terminal.onKey(({ key }) => onKey(key === '\r' ? '\n' : key));

  const resizing = new ResizeObserver(() => fit.fit());
  resizing.observe(host);
  const stopFeeding = feed(terminal, transcript);
  const stopTheming = theme.watch(() => (terminal.options.theme = colours(style)));
  return {
    echo: (line) => terminal.writeln(ITALIC + line + UPRIGHT),
    close() {
      stopFeeding();
      stopTheming();
      resizing.disconnect();
      terminal.dispose();
    },
  };
}
