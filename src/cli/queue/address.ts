// Where the queue is. No message here repeats the URL, since it may hold a password.
import { UsageError } from '../exit.js';

export interface Address {
  readonly host: string;
  readonly port: number;
  readonly tls: boolean;
  readonly db: number;
  readonly username?: string;
  readonly password?: string;
  /** The URL without its user and password. */
  readonly shown: string;
}

const example = 'redis://[user:password@]host[:port][/database], or rediss:// for TLS';
const escaping = 'In a password, write / as %2F, ? as %3F, # as %23 and % as %25.';

function parseUrl(text: string, origin: string): Address {
  const mayBeBare = origin === '--queue' && !/:\/|@/.test(text);
  const advice = mayBeBare ? 'To use LANEWORK_QUEUE, put a bare --queue last.' : escaping;
  const invalid = new UsageError(`${origin} takes a URL of the form ${example}. ${advice}`);
  if (!URL.canParse(text)) throw invalid;
  const url = new URL(text);
  const isPlain = url.hostname && /^(\/\d{0,9})?$/.test(url.pathname) && !url.search && !url.hash;
  if (!/^(redis|valkey)s?:$/.test(url.protocol) || !isPlain) throw invalid;

  const decode = (part: string): string | undefined => {
    try {
      return decodeURIComponent(part) || undefined;
    } catch {
      throw invalid;
    }
  };
  const port = Number(url.port || 6379);
  const db = Number(url.pathname.slice(1));
  return {
    host: url.hostname.replace(/^\[(.*)\]$/, '$1'),
    port,
    tls: url.protocol === 'rediss:' || url.protocol === 'valkeys:',
    db,
    username: decode(url.username),
    password: decode(url.password),
    shown: `${url.protocol}//${url.hostname}:${port}${db ? `/${db}` : ''}`,
  };
}

/** `true` is `--queue` with no URL. A password in the URL wins over the environment's. */
export function addressOf(url: string | true, env = process.env): Address {
  const text = url === true ? env.LANEWORK_QUEUE : url;
  if (!text) {
    throw new UsageError(
      '--queue needs a URL such as redis://host:6379, or one in LANEWORK_QUEUE.',
    );
  }
  const address = parseUrl(text, url === true ? 'LANEWORK_QUEUE' : '--queue');
  return { ...address, password: address.password ?? (env.LANEWORK_QUEUE_PASSWORD || undefined) };
}

/** Hides the credentials of any URL among `words`, which a usage error may quote. */
export function hideCredentials(text: string, words: readonly string[]): string {
  const secrets = words.flatMap((word) => [
    /(?:redis|valkey)s?:\/*(.+@)/is.exec(word)?.[1] ?? /:\/\/(.+@)/s.exec(word)?.[1],
    /[?&](password=.+)/is.exec(word)?.[1],
  ]);
  return secrets.reduce<string>((rest, secret) => {
    return secret ? rest.replaceAll(secret, secret.endsWith('@') ? '***@' : '***') : rest;
  }, text);
}
