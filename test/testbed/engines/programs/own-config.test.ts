import { expect, test } from 'vitest';
import {
  nginxDirectives,
  vclWithBackends,
} from '../../../../testbed/engines/programs/own-config.js';

const squeezed = (text: string) => text.replace(/\s+/g, ' ').trim();
const USUAL = 'location / { proxy_pass http://parent; }';

test.each([
  [USUAL, USUAL],
  ['location ^~ / { slice 1m; }', 'location ^~ / { proxy_pass http://parent; slice 1m; }'],
  [
    'location /{ proxy_pass https://o.example:8443/; proxy_cache mine; }',
    'location /{ proxy_pass http://parent/; proxy_cache streambed; }',
  ],
  [
    '# location / {\nlocation /a { expires 1h; }',
    `${USUAL} # location / { location /a { expires 1h; }`,
  ],
  ['add_header A "location / { }";', `${USUAL} add_header A "location / { }";`],
])('nginx has one location for all paths, given %j', (own, expected) => {
  expect(squeezed(nginxDirectives(own))).toBe(expected);
});

const ADDRESS = '.host = "127.0.0.1"; .port = "81";';

test.each([
  ['sub vcl_hit { }', `backend parent { ${ADDRESS} } sub vcl_hit { }`],
  [
    'vcl 4.0;\nprobe up { .url = "/"; }\nbackend default { .host = "o.example"; .probe = up; .max_connections = 9; }',
    `backend default { ${ADDRESS} .max_connections = 9; }`,
  ],
  ['backend a { .host = "o"; .probe = { .url = "/"; } }', `backend a { ${ADDRESS} }`],
])('every backend of Varnish is the parent, given %j', (own, expected) => {
  expect(squeezed(vclWithBackends(own, 81))).toBe(expected);
});
