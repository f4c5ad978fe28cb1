// Keyboard habits that several widgets share.

/** The key with its modifiers, such as `Ctrl+Shift+F5`. Apple's Command key counts as Ctrl. */
export function chord(event: KeyboardEvent): string {
  const key = event.key.length === 1 ? event.key.toUpperCase() : event.key;
  const held = [
    (event.ctrlKey || event.metaKey) && 'Ctrl',
    event.altKey && 'Alt',
    event.shiftKey && 'Shift',
  ];
  return [...held.filter(Boolean), key].join('+');
}

/**
 * Moves the focus among the `selector` elements of the event's listener, by as many places as
 * `moves` gives for the key, and around the ends. Gives the element that got it.
 */
export function moveFocus(
  event: KeyboardEvent,
  selector: string,
  moves: Record<string, number>,
): HTMLElement | undefined {
  const move = moves[event.key];
  if (!move) return undefined;
  event.preventDefault();
  const items = [...(event.currentTarget as HTMLElement).querySelectorAll<HTMLElement>(selector)];
  const next = items.at((items.indexOf(event.target as HTMLElement) + move) % items.length);
  next?.focus();
  return next;
}
