import type { ComponentChildren, VNode } from 'preact';

import { type Controls, speed, SPEEDS } from '../bench/controls.ts';
import type { Workbench } from '../bench/workbench.ts';
import { Button } from '../ui/button.tsx';
import { attempt } from '../ui/notices.tsx';
import { useStore } from '../ui/store.ts';
import { type Command, COMMANDS, isAvailable, isMoving } from './commands.ts';

interface Props {
  bench: Workbench;
  controls: Controls;
}

export function CommandButton(props: Props & { command: Command; iconOnly?: boolean }): VNode {
  const { command, iconOnly } = props;
  return (
    <Button
      look="quiet"
      icon={command.icon}
      label={command.label}
      title={`${command.help} (${command.keys[0]})`}
      disabled={!isAvailable(command, props)}
      onClick={() => attempt(async () => command.act(props))}
    >
      {iconOnly ? undefined : <span class="caption">{command.label}</span>}
    </Button>
  );
}

/** The children say what runs, and where. */
export function Toolbar({ children, ...context }: Props & { children: ComponentChildren }): VNode {
  const { bench, controls } = context;
  const { run, step, over, out, scan, back, runBack, reset } = COMMANDS;
  const moving = isMoving(context);
  const scans = bench.session.machine(bench.project.value.isa).scans;
  const groups = [scans ? [scan, step] : [step, over, out], [back, runBack], [reset]];
  return (
    <div class="toolbar">
      <div class="row transport" role="group" aria-label="Run and step">
        <Button
          look="primary"
          icon={moving ? 'pause' : 'run'}
          title={`${run.help} (${run.keys.join(' or ')})`}
          disabled={!isAvailable(run, context)}
          onClick={() => attempt(run.act(context))}
        >
          {moving ? 'Pause' : 'Run'}
        </Button>
        {groups.map((commands) => (
          <div class="button-group">
            {commands.map((command) => (
              <CommandButton key={command.label} command={command} {...context} />
            ))}
          </div>
        ))}
        <select
          aria-label="Speed"
          title="Speed"
          value={useStore(speed)}
          onChange={(event) => attempt(controls.setSpeed(event.currentTarget.selectedIndex))}
        >
          {SPEEDS.map(({ label }, index) => (
            <option value={index}>{label}</option>
          ))}
        </select>
      </div>
      <div class="row choosers">{children}</div>
    </div>
  );
}
