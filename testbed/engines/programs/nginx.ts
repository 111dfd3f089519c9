import { nginxDirectives } from './own-config.js';
import { ACCESS_LOG, CACHE_FOLDER, type Site, type Software } from './software.js';

/** A megabyte of the zone holds about 8,000 keys, so this is room for segments of 16 kB. */
const CAPACITY_BYTES_PER_ZONE_MB = 8000 * 16_000;
const ZONE_MB = { least: 8, most: 1024 };
const TEMPORARY_PATHS = ['client_body', 'proxy', 'fastcgi', 'scgi', 'uwsgi'];

/** Paths are relative to the prefix. The user's directives come a level down, so they may repeat any. */
function configText({ port, upstreamPort, capacityBytes }: Site, own: string): string {
  const wantedMb = Math.ceil(capacityBytes / CAPACITY_BYTES_PER_ZONE_MB);
  const zoneMb = Math.min(ZONE_MB.most, Math.max(ZONE_MB.least, wantedMb));
  return `daemon off;
worker_processes 2;
pid nginx.pid;
lock_file nginx.lock;
error_log stderr warn;
events { worker_connections 16384; }
http {
  log_format streambed '$msec $request_method $uri $status $body_bytes_sent '
                       '$upstream_cache_status $request_time $http_x_request_id';
  access_log ${ACCESS_LOG} streambed;
  sendfile on;
${TEMPORARY_PATHS.map((kind) => `  ${kind}_temp_path ${kind}_temp;`).join('\n')}
  proxy_cache_path ${CACHE_FOLDER} keys_zone=streambed:${zoneMb}m max_size=${Math.round(capacityBytes)} inactive=1y;
  proxy_cache streambed;
  proxy_http_version 1.1;
  proxy_set_header Connection "";
  upstream parent {
    server 127.0.0.1:${upstreamPort};
    keepalive 64;
  }
  server {
    listen 127.0.0.1:${port} backlog=4096;
${nginxDirectives(own)}
  }
}
`;
}

const options = ({ folder }: Site): string[] => ['-p', `${folder}/`, '-c', 'nginx.conf'];

export const nginx: Software = {
  packageName: 'nginx',
  programs: ['nginx'],
  image: 'nginx:stable',
  keepsIn: 'disk',
  configName: 'nginx.conf',
  configText,
  testCommand: (site) => ['nginx', '-t', '-q', ...options(site)],
  commands: (site) => [['nginx', ...options(site)]],
};
