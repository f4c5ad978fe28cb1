import type { ComponentChildren, TargetedSubmitEvent, VNode } from 'preact';
import { useId, useState } from 'preact/hooks';

import { Button } from './button.tsx';
import { announce, explain } from './notices.tsx';

/** The API's limit for the name of anything. */
const MAX_NAME = 100;

interface FormProps {
  children: ComponentChildren;
  buttons: ComponentChildren;
  /** `field` gives the trimmed value of a named field, or '' for a box that is not ticked. */
  onSubmit: (field: (name: string) => string) => Promise<unknown>;
}

/** A form that shows why it could not be submitted, and keeps what was typed. */
export function Form({ children, buttons, onSubmit }: FormProps): VNode {
  const [busy, setBusy] = useState(false);
  const [problem, setProblem] = useState('');

  function submit(event: TargetedSubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    if (busy) return;
    const data = new FormData(event.currentTarget);
    setBusy(true);
    setProblem('');
    onSubmit((name) => ((data.get(name) as string | null) ?? '').trim())
      .catch((error: unknown) => setProblem(explain(error)))
      .finally(() => setBusy(false));
  }

  return (
    <form class="stack" onSubmit={submit} aria-busy={busy}>
      {children}
      {problem && (
        <p class="problem" role="alert">
          {problem}
        </p>
      )}
      <div class="buttons">{buttons}</div>
    </form>
  );
}

interface FieldProps {
  label: string;
  name: string;
  hint?: string;
  initial?: string | number;
  optional?: boolean;
  maxLength?: number;
  /** Makes it a number field. */
  range?: { min: number; max?: number };
  /** Makes it a list, of values and their labels. */
  choices?: [string, string][];
}

export function Field(props: FieldProps): VNode {
  const { label, name, hint, initial, range, choices } = props;
  const id = useId();
  const shared = { id, name, required: !props.optional, 'aria-describedby': hint && `${id}-hint` };
  const typed = { ...shared, defaultValue: initial?.toString(), autocomplete: 'off' };
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {choices && (
        <select {...shared}>
          {choices.map(([value, text]) => (
            <option value={value}>{text}</option>
          ))}
        </select>
      )}
      {range && <input type="number" {...typed} min={range.min} max={range.max} />}
      {!choices && !range && (
        <input type="text" {...typed} maxLength={props.maxLength ?? MAX_NAME} spellcheck={false} />
      )}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

export function Tick(props: { label: string; name: string; initial: boolean }): VNode {
  return (
    <label class="tick">
      <input type="checkbox" name={props.name} defaultChecked={props.initial} />
      {props.label}
    </label>
  );
}

/** A link to pass on. */
export function CopyField({ label, value }: { label: string; value: string }): VNode {
  const id = useId();

  async function copy(): Promise<void> {
    (document.getElementById(id) as HTMLInputElement).select();
    try {
      await navigator.clipboard.writeText(value);
      announce('Copied.');
    } catch {
      // Browsers offer no clipboard to a page that came over plain HTTP.
      announce('The link is selected: press Ctrl+C to copy it.');
    }
  }

  return (
    <div class="field">
      <label for={id}>{label}</label>
      <div class="row">
        <input type="text" id={id} class="mono grow" readOnly value={value} />
        <Button icon="copy" onClick={() => void copy()}>
          Copy
        </Button>
      </div>
    </div>
  );
}
