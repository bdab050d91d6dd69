import { find } from '../ui/dom.js';

export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);

/** Shows an error above the view; `null` clears it. */
export function showError(error: unknown): void {
  const banner = find('#error');
  banner.hidden = error === null;
  banner.textContent = error === null ? '' : messageOf(error);
}
