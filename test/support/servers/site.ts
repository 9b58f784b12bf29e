// An origin behind a real nginx or Varnish. The origin numbers its answers, which tells a hit from a miss.
import { once } from 'node:events';
import {
  Agent,
  createServer,
  type IncomingHttpHeaders,
  type IncomingMessage,
  type OutgoingHttpHeaders,
  request,
} from 'node:http';
import type { AddressInfo } from 'node:net';
import { type Existing, startNginx, startVarnish } from './start.ts';

export interface OriginAnswer {
  readonly status?: number;
  readonly headers?: OutgoingHttpHeaders;
  readonly body?: string | Uint8Array;
}

export interface Visit {
  readonly method?: string;
  readonly headers?: OutgoingHttpHeaders;
}

export interface Reply {
  /** Whether the origin gave this answer before the request was sent. */
  readonly hit: boolean;
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
}

export interface Site {
  readonly startedAt: number;
  /** Sends the URL as it is written, with nothing resolved or escaped. */
  get(url: string, visit?: Visit): Promise<Reply>;
  stop(): Promise<void>;
}

/** `settings` is the text that `plan` prints. By default the origin answers 200, and says nothing about caching. */
export async function startSite(
  name: 'nginx' | 'varnish',
  settings: string,
  answer: (request: IncomingMessage) => OriginAnswer = () => ({}),
  existing?: Existing,
): Promise<Site> {
  let answers = 0;
  const origin = createServer({ keepAliveTimeout: 0 }, (incoming, response) => {
    const { status = 200, headers, body = `${incoming.url}` } = answer(incoming);
    response.writeHead(status, { 'Content-Length': Buffer.byteLength(body), 'X-Answer': ++answers, ...headers });
    response.end(body);
  });
  await once(origin.listen(0, '127.0.0.1'), 'listening');
  const start = name === 'nginx' ? startNginx : startVarnish;
  const cache = await start(settings, (origin.address() as AddressInfo).port, existing).catch((error) => {
    origin.close();
    throw error;
  });
  const agent = new Agent({ keepAlive: true });
  return {
    startedAt: cache.startedAt,
    async get(path, visit = {}) {
      const before = answers;
      const headers = { Host: 'www.example.com', ...visit.headers };
      const sent = request({ host: '127.0.0.1', port: cache.port, agent, path, method: visit.method, headers }).end();
      const [response] = (await once(sent, 'response')) as [IncomingMessage];
      const body = Buffer.concat(await response.toArray());
      const hit = Number(response.headers['x-answer']) <= before;
      return { hit, status: response.statusCode as number, headers: response.headers, body };
    },
    async stop() {
      agent.destroy();
      await cache.stop();
      origin.close().closeAllConnections();
    },
  };
}
