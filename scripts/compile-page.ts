import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { build, type Metafile } from 'esbuild';
import { collectNotices } from './notices.js';

const SOURCE = 'shared/report/page';
const TARGET = 'shared/report/compiled/page.ts';

async function bundle(file: string, define = {}): Promise<{ text: string; metafile: Metafile }> {
  const { outputFiles, metafile } = await build({
    entryPoints: [`${SOURCE}/${file}`],
    bundle: true,
    minify: true,
    target: 'es2023',
    legalComments: 'none',
    logLevel: 'warning',
    metafile: true,
    write: false,
    define,
  });
  return { text: outputFiles[0].text, metafile };
}

/**
 * Bundles the report's script, worker and style into a module of strings, so that a single bundle can write
 * a report with no file beside it. A report travels alone, so its script carries the licences of what is in it.
 */
export async function compilePage(): Promise<Metafile[]> {
  const [worker, style] = await Promise.all([bundle('worker.ts'), bundle('style.css')]);
  const main = await bundle('main.ts', { WORKER_SCRIPT: JSON.stringify(worker.text) });
  const metafiles = [main.metafile, worker.metafile];
  const notices = collectNotices(metafiles).replaceAll('*/', '* /').replaceAll('\r', '');
  const script = `${main.text}/*\n${notices}*/`;
  if (/<\/script|<!--/i.test(script)) throw new Error("The report's script would end its own element.");

  const scriptHash = `sha256-${createHash('sha256').update(script).digest('base64')}`;
  const constants = Object.entries({ script, scriptHash, style: style.text }).map(
    ([name, text]) => `export const ${name}: string = ${JSON.stringify(text)};\n`,
  );
  const module = `// Compiled from ${SOURCE}.\n${constants.join('')}`;
  if (existsSync(TARGET) && readFileSync(TARGET, 'utf8') === module) return metafiles;
  mkdirSync(dirname(TARGET), { recursive: true });
  writeFileSync(TARGET, module);
  return metafiles;
}
