import type { TargetedKeyboardEvent, VNode } from 'preact';

import { attempt } from './notices.tsx';

interface Props {
  label: string;
  placeholder?: string;
  /** The field is emptied at once, and gets its text back if this fails. */
  onEnter: (text: string) => Promise<unknown> | void;
}

/** A field that acts on Enter. */
export function LineInput({ label, placeholder = label, onEnter }: Props): VNode {
  function onKeyDown(event: TargetedKeyboardEvent<HTMLInputElement>): void {
    if (event.key !== 'Enter' || event.ctrlKey || event.metaKey || event.isComposing) return;
    const field = event.currentTarget;
    const text = field.value;
    field.value = '';
    attempt(async () => {
      try {
        await onEnter(text);
      } catch (error) {
        field.value ||= text;
        throw error;
      }
    });
  }

  return (
    <input
      type="text"
      class="line-input"
      aria-label={label}
      placeholder={placeholder}
      spellcheck={false}
      autocapitalize="off"
      onKeyDown={onKeyDown}
    />
  );
}
