// The source panel: a tab for each file, and one for a ladder program's diagram.
import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';

import { languageOf, type ProjectFile } from '../bench/project.ts';
import type { Workbench } from '../bench/workbench.ts';
import { Editor } from '../editor/editor.tsx';
import { Diagram } from '../ladder/diagram.tsx';
import { askForCondition } from '../panels/breakpoints.tsx';
import { pointerLook } from '../panels/inspect.ts';
import type { Counts } from '../panels/profile.tsx';
import { attempt } from '../ui/notices.tsx';
import { TabPanel } from '../ui/panel.tsx';
import { useStore } from '../ui/store.ts';
import { Image } from './image.tsx';
import type { Stop } from './stop.ts';

const DIAGRAM = 'Diagram';

interface Props {
  bench: Workbench;
  /** Where the chosen frame is, if the VM is still and holds the editor's text. */
  stop: Stop | undefined;
  counts: Counts | undefined;
  tools: ComponentChildren;
}

function Text({ bench, stop, counts, file }: Omit<Props, 'tools'> & { file: ProjectFile }): VNode {
  const { isa, files, marks } = bench.project.value;
  const debuggee = bench.debuggee.value;
  const shown = bench.shown.value;
  const { name } = file;
  const inFile = <T extends { file?: string }>(rows: T[]): T[] =>
    rows.filter((row) => row.file === name);
  const locked = !!debuggee && !debuggee.controllable;

  async function evaluate(expression: string): Promise<string | undefined> {
    if (!stop || !debuggee?.can('memory')) return undefined;
    // Most words under the pointer are not variables.
    return debuggee.call('vm.evaluate', { expression, frame: debuggee.frame.value }).then(
      ({ text }) => `= ${text}`,
      () => undefined,
    );
  }

  useLayoutEffect(() => void (bench.cursor = { file: name, line: 1 }), [name]);
  return (
    <Editor
      file={name}
      text={file.text ?? ''}
      readOnly={locked || !files.includes(file)}
      language={languageOf(bench.session.languages, isa, name)}
      machine={bench.session.machine(isa)}
      marks={inFile(marks)}
      diagnostics={inFile(useStore(bench.diagnostics))}
      heat={inFile(counts?.lines ?? [])}
      pointer={
        stop?.file === name && stop.line
          ? { line: stop.line, look: pointerLook(debuggee) }
          : undefined
      }
      reveal={shown?.file === name ? shown : undefined}
      evaluate={evaluate}
      onEdit={(text, moved) => bench.edit(name, text, moved)}
      onCursor={(line) => (bench.cursor = { file: name, line })}
      toggleMark={(line) => !locked && attempt(bench.toggleMark({ file: name, line }))}
      editMark={(line) => !locked && askForCondition(bench, { file: name, line })}
    />
  );
}

export function Source({ bench, stop, counts, tools }: Props): VNode {
  const { files, isa } = bench.project.value;
  const debuggee = bench.debuggee.value;
  const program = useStore(debuggee?.program);
  const shown = useStore(bench.shown);
  const [wantsDiagram, setWantsDiagram] = useState(true);

  // A library's source has a tab only while the debugger is in it.
  const own = files.find(({ name }) => name === shown?.file);
  const borrowed = own ? undefined : program?.sources.find(({ name }) => name === shown?.file);
  const file = own ?? borrowed ?? files[0];
  const hasDiagram = debuggee?.machine.name === isa && !!program?.elements.length;
  const diagram = hasDiagram && wantsDiagram && bench.current;

  // A load leaves the reader where they were, and a program does not start in its library.
  const unmoved = stop?.steps === 0 && (stop.library || stop.reason === 'load');
  useLayoutEffect(() => {
    if (stop?.file && !unmoved) bench.shown.value = { file: stop.file, line: stop.line };
    else if (borrowed?.library && bench.current) bench.shown.value = undefined;
  }, [stop?.file, stop?.line, stop?.steps]);
  useLayoutEffect(() => {
    if (shown?.column !== undefined) setWantsDiagram(false);
  }, [shown]);

  function choose(title: string): void {
    setWantsDiagram(title === DIAGRAM);
    if (title !== DIAGRAM) bench.shown.value = { file: title };
    else attempt(bench.inTurn(() => bench.ready()));
  }

  const tabs = [...files, ...(borrowed ? [borrowed] : [])].map(({ name }) => ({ title: name }));
  return (
    <TabPanel
      label="Source"
      class="source"
      tabs={[
        hasDiagram && { title: DIAGRAM },
        ...tabs,
        !file && { title: program?.name || 'No program' },
      ]}
      chosen={diagram ? DIAGRAM : file?.name}
      onChoose={choose}
      tools={tools}
    >
      {diagram ? (
        <Diagram debuggee={debuggee} line={stop?.line} />
      ) : file?.text === undefined ? (
        <Image bench={bench} />
      ) : (
        <Text bench={bench} stop={stop} counts={counts} file={file} />
      )}
    </TabPanel>
  );
}
