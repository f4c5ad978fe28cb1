// Light or dark: as the system has it, until the user chooses.
import { recall, remember } from './storage.ts';
import { Store } from './store.ts';

type Theme = 'light' | 'dark';

const systemIsDark = matchMedia('(prefers-color-scheme: dark)');

export const theme = new Store<Theme>('light');

function show(next: Theme): void {
  document.documentElement.dataset.theme = next;
  theme.value = next;
}

export function startTheme(): void {
  const follow = (): void => show(recall('theme') ?? (systemIsDark.matches ? 'dark' : 'light'));
  systemIsDark.addEventListener('change', follow);
  follow();
}

export function toggleTheme(): void {
  show(theme.value === 'dark' ? 'light' : 'dark');
  remember('theme', theme.value);
}
