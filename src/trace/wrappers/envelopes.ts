// What collectors put around a program's lines.
import { mostly } from '../fields/names.ts';

/** A line of some program. */
export interface Message {
  text: string;
  /** When it was collected, and from which program, if the envelope says. */
  time?: string;
  source?: string;
  /** Whether the next line goes on with it. */
  isPartial?: boolean;
}

export interface Envelope {
  readonly name: string;
  /** Whether it is an envelope whatever it holds. The others count only around requests. */
  readonly isCertain: boolean;
  /** Undefined for a line that is not in this envelope. */
  open(line: string): Message | undefined;
}

const ISO = String.raw`\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-]\d\d:?\d\d)?`;
const BSD_TIME = String.raw`[A-Z][a-z]{2} [ \d]?\d \d\d:\d\d:\d\d(?:\.\d+)?`;
/** As Docker, kubectl and CloudWatch's exports stamp a line. A server's own ISO time mostly has no fraction. */
const FINE_ISO = String.raw`\d{4}-\d\d-\d\dT[\d:]+\.\d{3,9}(?:Z|[+-]\d\d:\d\d)`;
/** JSON, a line with a bracketed time of its own, logfmt or LTSV. */
const LOG_START = String.raw`\{|(?:\S+ ){0,4}\[\d\d|\w+=|\w+:[^\t]*\t\w+:`;
const MESSAGE_NAMES = ['log', 'message', '@message', 'textPayload', 'line'];

function prefix(name: string, isCertain: boolean, pattern: string): Envelope {
  const start = new RegExp(pattern);
  return {
    name,
    isCertain,
    open(line) {
      const found = start.exec(line);
      const { time, source, partial } = found?.groups ?? {};
      return found ? { text: line.slice(found[0].length), time, source, isPartial: partial === 'P' } : undefined;
    },
  };
}

function json(
  name: string,
  isCertain: boolean,
  read: (fields: Record<string, unknown>) => Message | undefined,
): Envelope {
  return {
    name,
    isCertain,
    open(line) {
      try {
        return line[0] === '{' ? read(JSON.parse(line)) : undefined;
      } catch {
        return undefined;
      }
    },
  };
}

const textOf = (value: unknown): string | undefined =>
  typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
const hasUrl = (value: unknown): boolean =>
  typeof value === 'object' && value !== null
    ? Object.entries(value).some(([name, inner]) => /^(url|.*uri|request|method)$/i.test(name) || hasUrl(inner))
    : false;

const ENVELOPES: readonly Envelope[] = [
  json('Docker', true, ({ log, stream, time }) =>
    typeof log === 'string' && stream !== undefined
      ? { text: log, time: textOf(time), isPartial: log.length > 8000 && !log.endsWith('\n') }
      : undefined,
  ),
  json('journald', true, ({ MESSAGE, __REALTIME_TIMESTAMP, SYSLOG_IDENTIFIER }) => {
    // It writes a message that has control codes as an array of bytes.
    const text = Array.isArray(MESSAGE) ? Buffer.from(MESSAGE).toString() : textOf(MESSAGE);
    return text === undefined ? text : { text, time: textOf(__REALTIME_TIMESTAMP), source: textOf(SYSLOG_IDENTIFIER) };
  }),
  json('JSON messages', false, (whole) => {
    const fields = (whole._source ?? whole) as Record<string, unknown>;
    const text = textOf(MESSAGE_NAMES.map((name) => fields[name]).find((value) => typeof value === 'string'));
    const time = textOf(fields['@timestamp'] ?? fields.timestamp ?? fields.time);
    return text === undefined || hasUrl(fields) ? undefined : { text, time };
  }),
  {
    name: 'CSV messages',
    isCertain: false,
    open(line) {
      const [, time, text] = /^"?(\d[\d:. TZ+-]{9,34}|\w{3} \d+, \d{4} @ [\d:.]+)"?,"((?:[^"]|"")*)"$/.exec(line) ?? [];
      return text?.includes('""') ? { text: text.replaceAll('""', '"'), time } : undefined;
    },
  },
  prefix('Kubernetes', true, `^(?<time>${ISO}) std(?:out|err) (?<partial>[FP]) `),
  prefix('Kubernetes', true, String.raw`^\[pod/[^\]/]+/(?<source>[^\]]+)\] `),
  prefix(
    'syslog',
    true,
    String.raw`^(?:\d+ )?<\d+>1 (?<time>\S+) \S+ (?<source>\S+) \S+ \S+ (?:- |(?:\[\S+@\d+ [^\]]*\])+ )?`,
  ),
  prefix(
    'syslog',
    false,
    String.raw`^(?:<\d+>)?(?<time>${BSD_TIME}|${ISO}) (?:\S+ )?(?<source>[\w./@-]+)(?:\[[\w.-]+\])?: `,
  ),
  prefix('Compose', false, String.raw`^(?<source>[a-zA-Z][\w.-]*?)(?:[-_]\d+)? +\| (?!.* \| .* \| )`),
  prefix('timestamps', false, `^(?<time>${FINE_ISO}) (?=${LOG_START})`),
];

/** The envelope that most of these lines are in, if any. */
export function envelopeOf(lines: readonly string[], holdsRequest: (text: string) => boolean): Envelope | undefined {
  const requests = lines.filter(holdsRequest);
  return ENVELOPES.find(({ isCertain, open }) =>
    isCertain ? mostly(lines, open, 0.5) : mostly(requests, (line) => holdsRequest(open(line)?.text ?? ''), 0.5),
  );
}
