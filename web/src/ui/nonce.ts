/** The Content-Security-Policy admits a style element only with this. */
export const STYLE_NONCE =
  document.querySelector<HTMLMetaElement>('meta[name=style-nonce]')?.content ?? '';
