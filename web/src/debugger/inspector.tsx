// The panels beside the source: the program's view on the left, and the machine's on the right.
import type { VNode } from 'preact';

import type { Frame } from '../../../clients/js/src/index.ts';
import type { Controls } from '../bench/controls.ts';
import { Breakpoints } from '../panels/breakpoints.tsx';
import { CallStack } from '../panels/call-stack.tsx';
import { Disassembly } from '../panels/disassembly.tsx';
import type { PanelProps } from '../panels/inspect.ts';
import { Io } from '../panels/io.tsx';
import { Memory } from '../panels/memory.tsx';
import { hasRawStack, RawStack } from '../panels/raw-stack.tsx';
import { Registers } from '../panels/registers.tsx';
import { Variables } from '../panels/variables.tsx';
import { Empty, Panel, TabPanel } from '../ui/panel.tsx';
import { COMMANDS } from './commands.ts';
import { CommandButton } from './toolbar.tsx';

interface Props extends PanelProps {
  controls: Controls;
  frames: Frame[];
}

export function Inspector({ bench, debuggee, controls, frames }: Props): VNode {
  if (!debuggee.can('memory')) {
    return <Empty>This board can only load and run. Choose the simulator to look inside.</Empty>;
  }
  const shared = { bench, debuggee };
  const { machine, frame, state } = debuggee;
  const variables = { title: 'Variables', body: <Variables {...shared} /> };
  const io = (machine.scans || machine.latches.length > 0) && {
    title: 'I/O',
    body: <Io {...shared} />,
  };
  const pc = frames[frame.value]?.pc ?? state.value.registers.pc ?? 0;
  const stepButtons = [COMMANDS.instructionBack, COMMANDS.instruction].map((command) => (
    <CommandButton bench={bench} controls={controls} command={command} iconOnly />
  ));

  return (
    <>
      <div class="panels">
        <TabPanel
          label="Data"
          class="tall"
          tabs={machine.scans ? [io, variables] : [variables, io]}
        />
        <TabPanel
          label="Flow"
          tabs={[
            { title: 'Call stack', body: <CallStack {...shared} frames={frames} /> },
            debuggee.can('breakpoints') && {
              title: 'Breakpoints',
              body: <Breakpoints {...shared} />,
            },
          ]}
        />
      </div>
      <div class="panels">
        <Panel title="Registers" class="snug">
          <Registers {...shared} />
        </Panel>
        <TabPanel
          label="Machine code and memory"
          tools={stepButtons}
          tabs={[
            { title: 'Code', body: <Disassembly {...shared} pc={pc} /> },
            { title: 'Memory', body: <Memory {...shared} /> },
            hasRawStack(machine) && { title: 'Stack', body: <RawStack {...shared} /> },
          ]}
        />
      </div>
    </>
  );
}
