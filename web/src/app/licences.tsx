// The notices of the libraries in the bundle, which the build collects.
import type { VNode } from 'preact';

import { explain } from '../ui/notices.tsx';
import { useQuery } from '../ui/query.ts';

export interface Licence {
  name: string;
  text: string;
}

export function Licences(): VNode {
  const load = async (): Promise<Licence[]> =>
    (await fetch('licences.json')).json() as Promise<Licence[]>;
  const { value: licences = [], error } = useQuery(load, []);
  return (
    <div>
      {error ? <p class="problem">{explain(error)} Reload the page.</p> : null}
      {licences.map(({ name, text }) => (
        <details>
          <summary>{name}</summary>
          <pre class="log">{text}</pre>
        </details>
      ))}
    </div>
  );
}
