// Keeps the project's marks and the VM's line breakpoints alike.
import type { Breakpoint } from '../../../clients/js/src/index.ts';
import type { Debuggee } from './debuggee.ts';
import type { Mark } from './project.ts';

/** Gives nothing for a watchpoint, or for a breakpoint on code that has no line. */
export function markOf(breakpoint: Breakpoint): Mark | undefined {
  const { kind, temporary, file, line, enabled, condition, hit_count, log } = breakpoint;
  if (kind !== 'code' || temporary || breakpoint.symbol || !file || !line) return undefined;
  return { file, line, enabled, condition, hit_count, log };
}

export function marksOf(breakpoints: Breakpoint[]): Mark[] {
  return breakpoints.flatMap((breakpoint) => markOf(breakpoint) ?? []);
}

export function samePlace(one: Pick<Mark, 'file' | 'line'>, other: Partial<Mark>): boolean {
  return one.file === other.file && one.line === other.line;
}

function key({ file, line, enabled, condition, hit_count, log }: Mark): string {
  return JSON.stringify([file, line, enabled, condition, hit_count, log]);
}

/**
 * Gives the VM these line breakpoints and no others. New ones go first, so that a mistake in a
 * condition leaves the old breakpoint standing.
 */
export async function sendMarks(debuggee: Debuggee, marks: Mark[]): Promise<void> {
  const wanted = new Map(marks.map((mark) => [key(mark), mark]));
  const surplus = debuggee.breakpoints.value.filter((breakpoint) => {
    const mark = markOf(breakpoint);
    return mark && !wanted.delete(key(mark));
  });
  try {
    for (const mark of wanted.values()) await debuggee.call('break.set', mark);
    for (const { breakpoint } of surplus) await debuggee.call('break.clear', { breakpoint });
  } finally {
    await debuggee.readBreakpoints();
  }
}
