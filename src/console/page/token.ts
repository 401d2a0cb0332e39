// The token of a gateway that has one. It is kept for as long as the tab is open.
import { html } from './dom.js';

const KEY = `tipring-token ${new URL('.', location.href).pathname}`;

let token = remembered();
let asking: Promise<void> | undefined;

/** A browser that blocks storage throws, and then the token is asked for at each load. */
function remembered(value?: string): string | undefined {
  try {
    if (value) sessionStorage.setItem(KEY, value);
    return sessionStorage.getItem(KEY) ?? undefined;
  } catch {
    return value;
  }
}

export const currentToken = (): string | undefined => token;

/** How a WebSocket shows it. */
export function tokenProtocols(): string[] {
  return token ? [`bearer.${btoa(token).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '')}`] : [];
}

/** Resolves once there is another to try than the one that was refused. */
export async function replaceToken(refused?: string): Promise<void> {
  if (refused !== token) return;
  asking ??= prompt(refused !== undefined).then((typed) => {
    token = remembered(typed);
    asking = undefined;
  });
  return asking;
}

function prompt(again: boolean): Promise<string> {
  const input = html('input', {
    id: 'token',
    type: 'password',
    required: '',
    pattern: ' *[!-~]+ *',
    autocomplete: 'off',
  });
  const form = html(
    'form',
    { method: 'dialog' },
    html('h2', { id: 'token-title' }, 'This gateway needs its token'),
    html(
      'p',
      {},
      'It is ',
      html('code', {}, 'http.token'),
      ' in the configuration. This tab keeps it until you close it.',
    ),
    html('label', { for: 'token' }, 'Token'),
    input,
    again && html('p', { class: 'bad', role: 'alert' }, 'That token was not accepted.'),
    html('button', { class: 'primary' }, 'Continue'),
  );
  const dialog = html('dialog', { 'aria-labelledby': 'token-title' }, form);
  document.body.append(dialog);
  dialog.showModal();
  // Nothing works without it, so Escape does not dismiss it.
  dialog.addEventListener('close', () => dialog.isConnected && dialog.showModal());
  return new Promise((resolve) =>
    form.addEventListener('submit', (event) => {
      event.preventDefault();
      dialog.remove();
      resolve(input.value.trim());
    }),
  );
}
