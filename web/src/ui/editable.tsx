import type { TargetedKeyboardEvent, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

import { classes } from './format.ts';
import { attempt } from './notices.tsx';

interface Props {
  /** What the value is of. */
  label: string;
  text: string;
  /** What the field starts with, if not `text`. */
  initial?: string;
  changed?: boolean;
  tabIndex?: number;
  /** Without it, the value cannot be edited. If it fails, the field stays open. */
  onEdit?: (text: string) => Promise<unknown>;
}

/** A value that turns into a field on a click or Enter. */
export function Editable({ label, text, initial, changed, tabIndex, onEdit }: Props): VNode {
  const [editing, setEditing] = useState(false);
  const field = useRef<HTMLInputElement>(null);
  const button = useRef<HTMLButtonElement>(null);
  const leftByKey = useRef(false);

  useLayoutEffect(() => {
    field.current?.focus();
    field.current?.select();
    if (leftByKey.current) button.current?.focus();
    leftByKey.current = false;
  }, [editing]);

  function leave(): void {
    leftByKey.current = true;
    setEditing(false);
  }

  function onKeyDown(event: TargetedKeyboardEvent<HTMLInputElement>): void {
    if (event.key.startsWith('Arrow')) event.stopPropagation();
    if (event.key === 'Escape') leave();
    if (event.key !== 'Enter') return;
    event.preventDefault();
    attempt(onEdit?.(event.currentTarget.value.trim()).then(leave));
  }

  const look = classes('value', changed && 'changed');
  if (!onEdit) return <span class={look}>{text}</span>;
  if (editing) {
    return (
      <input
        type="text"
        ref={field}
        class="value"
        aria-label={label}
        defaultValue={initial ?? text}
        spellcheck={false}
        onKeyDown={onKeyDown}
        onBlur={() => setEditing(false)}
      />
    );
  }
  return (
    <button
      ref={button}
      type="button"
      class={look}
      tabIndex={tabIndex}
      aria-label={`${label}: ${text}`}
      onClick={() => setEditing(true)}
    >
      {text}
    </button>
  );
}
