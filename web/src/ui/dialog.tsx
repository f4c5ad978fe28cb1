// Modal dialogs. One is open at a time, and any code can open it.
import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

import { Button, IconButton } from './button.tsx';
import { Form } from './form.tsx';
import { Store, useStore } from './store.ts';

interface Shown {
  title: string;
  body: ComponentChildren;
}

const shown = new Store<Shown | undefined>(undefined);

export function openDialog(title: string, body: ComponentChildren): void {
  shown.value = { title, body };
}

export function closeDialog(): void {
  shown.value = undefined;
}

export function dialogIsOpen(): boolean {
  return shown.value !== undefined;
}

interface Question {
  title: string;
  body: ComponentChildren;
  verb: string;
  danger?: boolean;
  /** Gets the body's fields. If it fails, the dialog stays open and says why. */
  act: (field: (name: string) => string) => Promise<unknown> | void;
}

/** Opens a dialog that is a form. */
export function ask({ title, body, verb, danger, act }: Question): void {
  async function submit(field: (name: string) => string): Promise<void> {
    const asked = shown.value;
    await act(field);
    if (shown.value === asked) closeDialog();
  }

  const buttons = (
    <>
      <Button onClick={closeDialog}>Cancel</Button>
      <Button submit look={danger ? 'danger' : 'primary'}>
        {verb}
      </Button>
    </>
  );
  openDialog(
    title,
    <Form onSubmit={submit} buttons={buttons}>
      {body}
    </Form>,
  );
}

function Modal({ title, body }: Shown): VNode {
  const element = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const opener = document.activeElement as HTMLElement | null;
    const dialog = element.current;
    dialog?.showModal();
    dialog?.querySelector<HTMLElement>('input, select')?.focus();
    return () => {
      dialog?.close();
      opener?.focus();
    };
  }, []);

  return (
    <dialog ref={element} aria-label={title} onCancel={closeDialog}>
      <div class="dialog-head">
        <h2>{title}</h2>
        <IconButton icon="close" label="Close" onClick={closeDialog} />
      </div>
      <div class="stack">{body}</div>
    </dialog>
  );
}

export function Dialogs(): VNode | null {
  const dialog = useStore(shown);
  return dialog ? <Modal key={dialog.title} {...dialog} /> : null;
}
