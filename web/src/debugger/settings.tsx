// How a project is built and started.
import type { Desk } from '../bench/desk.ts';
import { ask } from '../ui/dialog.tsx';
import { Field, Tick } from '../ui/form.tsx';

const MAX_LINE = 1024;

function words(line: string): string[] | undefined {
  return line ? line.split(/\s+/) : undefined;
}

export function askForSettings(desk: Desk): void {
  const { isa, build, arguments: given, machineOptions } = desk.project.value;
  const { options } = desk.session.machine(isa);
  const line = { optional: true, maxLength: MAX_LINE };
  ask({
    title: 'Settings for this program',
    verb: 'Apply',
    body: (
      <>
        <Field
          {...line}
          name="arguments"
          label="Command line"
          hint="For a program that takes one"
          initial={given?.join(' ')}
        />
        <Field
          {...line}
          name="defines"
          label="Macros"
          hint="For example: DEBUG SIZE=10"
          initial={build?.defines?.join(' ')}
        />
        <Tick name="optimise" label="Optimise compiled code" initial={build?.optimise ?? true} />
        <Tick
          name="signed"
          label="Signed division and right shift, as in ISO C"
          initial={build?.signed_division ?? false}
        />
        {options.map(({ name, min, max, help, default: usual }) => (
          <Field
            name={`option ${name}`}
            label={name}
            hint={help}
            range={{ min, max }}
            initial={machineOptions?.[name] ?? usual}
          />
        ))}
      </>
    ),
    async act(field) {
      const chosen = options
        .filter((option) => Number(field(`option ${option.name}`)) !== option.default)
        .map(({ name }) => [name, Number(field(`option ${name}`))] as const);
      desk.change({
        arguments: words(field('arguments')),
        build: {
          optimise: !!field('optimise'),
          signed_division: !!field('signed'),
          defines: words(field('defines')),
        },
        machineOptions: chosen.length > 0 ? Object.fromEntries(chosen) : undefined,
      });
      await desk.inTurn(() => desk.ready());
    },
  });
}
