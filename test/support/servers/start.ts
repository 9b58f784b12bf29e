// Starts each real server on loopback, with printed settings pasted where their comments say.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { launch, type RunningServer } from './process.ts';

/** What the operator's configuration already had. */
export interface Existing {
  readonly server?: string;
  readonly location?: string;
}

function write(folder: string, name: string, text: string): string {
  writeFileSync(join(folder, name), `${text}\n`);
  return join(folder, name);
}

export function startNginx(settings: string, originPort: number, existing: Existing = {}): Promise<RunningServer> {
  return launch('nginx', (folder, port) => {
    const [http, location] = settings
      .replace(/(?<=proxy_cache_path )\S+/, join(folder, 'cache'))
      .replaceAll('http://YOUR_UPSTREAM', 'http://origin')
      .split(/^\s*# In the "location \/" block.*$/m);
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path ${use};`);
    const config = `
      daemon off; pid nginx.pid; error_log stderr; events {}
      http {
        access_log off; keepalive_requests 1000000; ${temporary.join(' ')}
        upstream origin { server 127.0.0.1:${originPort}; keepalive 4; }
        ${http}
        server {
          listen 127.0.0.1:${port};
          proxy_http_version 1.1; proxy_set_header Connection ""; proxy_set_header Host $host;
          ${existing.server ?? ''}
          location / {
            proxy_pass http://origin;
            ${existing.location ?? ''}
            ${location}
          }
        }
      }`;
    return ['-p', folder, '-e', 'stderr', '-c', write(folder, 'nginx.conf', config)];
  });
}

export function startVarnish(settings: string, originPort: number): Promise<RunningServer> {
  const flags = /# Start varnishd with: (.*)/.exec(settings)?.[1].split(' ');
  if (!flags) throw new Error('These settings do not say how to start varnishd.');
  return launch('varnish', (folder, port) => {
    const vcl = `vcl 4.1;\nbackend origin { .host = "127.0.0.1"; .port = "${originPort}"; }\n${settings}`;
    const small = ['-p', 'thread_pools=1', '-p', 'thread_pool_min=10', '-p', 'vsl_space=1m'];
    const places = ['-a', `127.0.0.1:${port}`, '-T', 'none', '-n', join(folder, 'work')];
    return ['-F', '-j', 'none', ...places, ...small, '-f', write(folder, 'default.vcl', vcl), ...flags];
  });
}

export function startRedisWith(settings: string): Promise<RunningServer> {
  return launch('redis', (folder, port) => [
    write(folder, 'redis.conf', `bind 127.0.0.1\nport ${port}\nsave ""\n${settings}`),
  ]);
}
