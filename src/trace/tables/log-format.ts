// The user's own nginx `log_format` or Apache `LogFormat`, pasted as it stands in the configuration.
import { InputError } from '../../base/errors.ts';
import { named } from '../../base/spelling.ts';
import { nginxPieces, type Piece, type Template, templateOf } from './template.ts';
import { KEY_VARIABLES } from './template-parser.ts';

const STRING = /'((?:\\.|[^'\\])*)'|"((?:\\.|[^"\\])*)"/gs;
const STRING_OR_COMMENT = new RegExp(`${STRING.source}|(?<!\\S)#[^\\n]*`, 'gs');
const DIRECTIVE = /^\s*(log_format\s+\S+(\s+escape=\w+)?|LogFormat|CustomLog\s+("[^"]*"|\S+))\s+/;
const APACHE_FIELD = /%[<>]?!?[\d,]*[<>]?(?:\{([^}]*)\})?[<>]?(\^t[io]|[a-zA-Z%])/g;

/** Apache's and varnishncsa's letters, by nginx's names. */
const APACHE_NAMES: Readonly<Record<string, string>> = {
  a: 'remote_addr',
  h: 'remote_host',
  u: 'remote_user',
  r: 'request',
  s: 'status',
  b: 'body_bytes_sent',
  B: 'body_bytes_sent',
  O: 'bytes_sent',
  m: 'request_method',
  U: 'uri',
  q: 'args',
  v: 'server_name',
  V: 'vhost',
};

function unescaped(text: string): string {
  return text.replace(/\\(["'\\tn])/g, (_, letter) => (letter === 't' ? '\t' : letter === 'n' ? '' : letter));
}

/** Without the directive's name, its comments, the quotes around its strings, and whatever follows them. */
function bare(pasted: string): string {
  const text = pasted.replace(/^(\s*#.*\n)+(?=\s*\S)/, '');
  const isConfiguration = DIRECTIVE.test(text) || /^\s*'/.test(text);
  const body = text
    .replace(STRING_OR_COMMENT, (found) => (isConfiguration && found[0] === '#' ? '' : found))
    .replace(DIRECTIVE, '')
    .replace(/\\\r?\n/g, '')
    .trim();
  const strings = [...body.matchAll(STRING)];
  // A bare format may begin and end with a quoted field too, but then its quotes are not the only ones.
  const onlyStrings = /^[\s;]*[\w-]*(\s+env=\S+)?[\s;]*$/.test(body.replace(STRING, ''));
  const isQuoted = strings.length === 1 || isConfiguration;
  if (strings[0]?.index !== 0 || !onlyStrings || !isQuoted) return unescaped(body);
  return unescaped(strings.map(([, single, double]) => single ?? double).join(''));
}

function apacheField(letter: string, argument: string | undefined): Piece[] {
  const variable = argument?.toLowerCase().replace(/\W+/g, '_');
  if (letter === '%') return ['%'];
  if (letter === 't' && argument === undefined) return ['[', { name: 'time_local' }, ']'];
  if (letter === 't') {
    const isPart = /_frac$|^%z$/.test(argument ?? '');
    const name = isPart
      ? 'time_part'
      : /%[FDYy]/.test(argument ?? '') && !/%[TH]/.test(argument ?? '')
        ? 'date'
        : 'time';
    return [{ name, spaces: argument?.match(/ /g)?.length }];
  }
  if (letter === 'i') return [{ name: `http_${variable}` }];
  if (letter === 'o') return [{ name: `sent_http_${variable}` }];
  if (/^varnish_(handling|hitmiss)$/.test(variable ?? '')) return [{ name: 'cache_status' }];
  return [{ name: APACHE_NAMES[letter] ?? `%${letter}${variable ? `_${variable}` : ''}` }];
}

function apachePieces(format: string): Piece[] {
  const text = format.replaceAll('%U%q', '%{}U');
  const pieces: Piece[] = [];
  let done = 0;
  for (const { 0: whole, 1: argument, 2: letter, index } of text.matchAll(APACHE_FIELD)) {
    const field = whole === '%{}U' ? [{ name: 'request_uri' }] : apacheField(letter, argument);
    pieces.push(text.slice(done, index), ...field);
    done = index + whole.length;
  }
  return [...pieces, text.slice(done)];
}

export function parseLogFormat(pasted: string): Template {
  const text = bare(pasted);
  const template = templateOf(/\$[a-z{]/.test(text) ? nginxPieces(text) : apachePieces(text));
  if (template.fields.some(({ name }) => KEY_VARIABLES.includes(name))) return template;
  throw new InputError(
    `${named('logFormat')} has no URL in it; paste a format that has $request, $request_uri or $uri, or Apache's %r or %U.`,
  );
}
