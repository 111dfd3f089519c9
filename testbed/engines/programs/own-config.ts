// A user's configuration names their own servers. In a run its requests must go to the node's parent.

interface Block {
  /** From its head's first character to just after its closing brace. */
  start: number;
  end: number;
  /** What stands before its opening brace. */
  head: string;
}

/** Comments, strings and VCL's long strings, in which a brace or a directive is only text. */
const TEXT = {
  nginx: /(?<=^|[\s;{}])#.*|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\$\{\w+\}/g,
  vcl: /#.*|\/\/.*|\/\*[^]*?\*\/|\{"[^]*?"\}|"[^"\n]*"/g,
};

const blanked = (config: string, text: RegExp): string =>
  config.replace(text, (found) => ' '.repeat(found.length));

function topBlocks(config: string, text: RegExp): Block[] {
  const code = blanked(config, text);
  const blocks: Block[] = [];
  let [depth, start, open] = [0, 0, 0];
  for (const { 0: sign, index } of code.matchAll(/[{};]/g)) {
    if (sign === '{' && depth++ === 0) open = index;
    if (sign === '}' && --depth === 0) {
      start += /^\s*/.exec(code.slice(start))![0].length;
      const head = config
        .slice(start, open)
        .replace(/#.*|["']/g, '')
        .trim();
      blocks.push({ start, end: index + 1, head });
    }
    if (depth === 0) start = index + 1;
  }
  return blocks;
}

function rewritten(config: string, blocks: Block[], rewrite: (block: string) => string): string {
  return blocks.reduceRight(
    (text, { start, end }) =>
      text.slice(0, start) + rewrite(text.slice(start, end)) + text.slice(end),
    config,
  );
}

/** The directives of nginx's server block, with exactly one `location /`. */
export function nginxDirectives(own: string): string {
  const pass = 'proxy_pass http://parent';
  const roots = topBlocks(own, TEXT.nginx).filter(({ head }) =>
    /^location\s+(\^~\s*)?\/$/.test(head),
  );
  if (roots.length === 0) return `    location / { ${pass}; }\n${own}`;
  return rewritten(own, roots, (block) => {
    const passes = /\bproxy_pass\s/.test(blanked(block, TEXT.nginx));
    return (passes ? block : block.replace('{', `{ ${pass};`))
      .replace(
        /\bproxy_pass\s+(["']?)(?:https?:\/\/)?[^\s/;"']+?(?=\$(?:request_)?uri|[\s/;"'])/g,
        'proxy_pass $1http://parent',
      )
      .replace(/\bproxy_cache\s+(?!off\b)[^\s;]+/g, 'proxy_cache streambed');
  });
}

/** Each backend keeps its name and its limits. Probes go, since the parent has no page for them. */
export function vclWithBackends(config: string, port: number): string {
  const address = `.host = "127.0.0.1"; .port = "${port}";`;
  const own = config.replace(/^\s*vcl\s+4\.\d\s*;/m, '');
  const blocks = topBlocks(own, TEXT.vcl).filter(({ head }) => /^(backend|probe)\s/.test(head));
  const text = rewritten(own, blocks, (block) =>
    block.startsWith('probe')
      ? ''
      : block
          .replace(
            /\.probe\s*=\s*(\{(?:"[^"]*"|[^}])*\};?|[\w-]+\s*;)|\.(host|port|path)\s*=\s*"[^"]*"\s*;/g,
            '',
          )
          .replace('{', `{ ${address}`),
  );
  const names = blocks.flatMap(({ head }) => /^backend\s+(\S+)/.exec(head)?.[1] ?? []);
  const isUsed = /(?<![\w.-])parent\b/.test(blanked(text, TEXT.vcl));
  // Varnish takes the first backend by default, and refuses another that nothing uses.
  const parent = `backend parent { ${address} }`;
  if (names.length === 0) return `${parent}\n${text}`;
  return isUsed && !names.includes('parent') ? `${text}\n${parent}` : text;
}
