// The page's place is its address's fragment, such as `#boards` or `#vm=ID`.
import { Store } from '../ui/store.ts';
import { SERVER } from './session.ts';

export interface Route {
  /** Empty for the user's own debugger. */
  page: string;
  argument: string;
}

function fields(): URLSearchParams {
  return new URLSearchParams(location.hash.slice(1));
}

function current(): Route {
  const [page = '', argument = ''] = [...fields()][0] ?? [];
  return { page, argument };
}

export const route = new Store(current());

export function followRoute(): void {
  route.value = current();
}

/** Gives a secret field of the address, and takes it out of the address bar and its history. */
export function takeSecret(name: string): string | undefined {
  const rest = fields();
  const secret = rest.get(name);
  if (secret === null) return undefined;
  rest.delete(name);
  const fragment = rest.toString();
  history.replaceState(
    null,
    '',
    location.pathname + location.search + (fragment && `#${fragment}`),
  );
  return secret;
}

export function href(page = '', argument = ''): string {
  return argument ? `#${page}=${encodeURIComponent(argument)}` : `#${page}`;
}

/** A whole address, to pass on. */
export function linkTo(page: string, argument: string): string {
  return SERVER.href + href(page, argument);
}

export function go(page = '', argument = ''): void {
  location.hash = href(page, argument);
}
