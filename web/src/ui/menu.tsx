import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

import { Icon } from './icon.tsx';
import { moveFocus } from './keys.ts';

export interface MenuItem {
  label: string;
  keys?: string;
  disabled?: boolean;
  act: () => void;
}

/** A button that drops a list of actions, with a rule between its groups. */
export function Menu({ label, groups }: { label: string; groups: MenuItem[][] }): VNode {
  const [open, setOpen] = useState(false);
  const root = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    root.current?.querySelector<HTMLElement>('[role=menuitem]')?.focus();
  }, [open]);

  function close(): void {
    root.current?.querySelector('button')?.focus();
    setOpen(false);
  }

  function choose(item: MenuItem): void {
    if (item.disabled) return;
    close();
    item.act();
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === 'Escape') close();
    else moveFocus(event, '[role=menuitem]', { ArrowDown: 1, ArrowUp: -1 });
  }

  function onFocusOut(event: FocusEvent): void {
    if (!root.current?.contains(event.relatedTarget as Node | null)) setOpen(false);
  }

  return (
    <div class="menu" ref={root} onKeyDown={onKeyDown} onFocusOut={onFocusOut}>
      <button
        type="button"
        class="button quiet"
        aria-haspopup="menu"
        aria-expanded={open}
        onClick={() => setOpen(!open)}
      >
        <span class="clipped">{label}</span>
        <Icon name="down" />
      </button>
      {open && (
        <div role="menu" aria-label={label}>
          {groups.map((items) => (
            <div role="group">
              {items.map((item) => (
                <button
                  type="button"
                  role="menuitem"
                  tabIndex={-1}
                  aria-disabled={item.disabled}
                  onClick={() => choose(item)}
                >
                  {item.label}
                  {item.keys && <kbd aria-hidden="true">{item.keys}</kbd>}
                </button>
              ))}
            </div>
          ))}
        </div>
      )}
    </div>
  );
}
