import { join } from 'node:path';
import { vclWithBackends } from './own-config.js';
import { ACCESS_LOG, REQUEST_ID_HEADER, type Site, type Software } from './software.js';

const CONFIG_NAME = 'varnish.vcl';
/** Varnish 6.0, which is the image `varnish:stable`, has `strftime`'s formats but no `%{sec}t`. */
const LOG_FORMAT = `%{%s}t %m %U %s %b %{Varnish:handling}x %D %{${REQUEST_ID_HEADER}}i`;

/** Varnish joins subroutines of one name in order, so the user's `vcl_recv` follows this one. */
function configText({ upstreamPort }: Site, own: string): string {
  return `vcl 4.1;
sub vcl_recv {
  if (req.method == "BAN") {
    ban("obj.status != 0");
    return (synth(200));
  }
}
${vclWithBackends(own, upstreamPort)}
`;
}

const workFolder = ({ folder }: Site): string => join(folder, 'varnish');

function options(site: Site): string[] {
  return ['-j', 'none', '-n', workFolder(site), '-f', join(site.folder, CONFIG_NAME)];
}

export const varnish: Software = {
  packageName: 'varnish',
  programs: ['varnishd', 'varnishncsa'],
  image: 'varnish:stable',
  keepsIn: 'memory',
  configName: CONFIG_NAME,
  configText,
  testCommand: (site) => ['varnishd', ...options(site), '-C'],
  commands: (site) => [
    [
      'varnishd',
      ...options(site),
      ...['-F', '-T', 'none', '-a', `127.0.0.1:${site.port}`],
      ...['-s', `malloc,${Math.round(site.capacityBytes)}`],
    ],
    [
      'varnishncsa',
      ...['-n', workFolder(site), '-t', 'off', '-F', LOG_FORMAT],
      ...['-w', join(site.folder, ACCESS_LOG)],
    ],
  ],
  flushMethod: 'BAN',
};
