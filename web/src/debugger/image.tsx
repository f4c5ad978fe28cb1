// What stands in the editor's place for a program that has no source.
import type { VNode } from 'preact';

import { languagesFor, wireFiles } from '../bench/project.ts';
import type { Workbench } from '../bench/workbench.ts';
import { Button } from '../ui/button.tsx';
import { attempt } from '../ui/notices.tsx';

export function Image({ bench }: { bench: Workbench }): VNode {
  const { client, languages } = bench.session;
  const { name, isa, files } = bench.project.value;
  const assembly = languagesFor(languages, isa).find((language) => language.has_mnemonics);

  async function disassemble(): Promise<void> {
    const { text } = await client.call('program.disassemble', { isa, files: wireFiles({ files }) });
    bench.change({ files: [{ name: name + assembly?.extensions[0], text }], unsaved: true });
    await bench.inTurn(() => bench.ready());
  }

  return (
    <div class="placeholder">
      <p>There is no source for this program. Follow it in the disassembly.</p>
      {files.length > 0 && assembly && (
        <Button icon="edit" onClick={() => attempt(disassemble)}>
          Turn it into assembly
        </Button>
      )}
    </div>
  );
}
