import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';

const SOURCE = 'shared/kernels/assembly';
const TARGET = 'shared/kernels/compiled';
const FLAGS = '-O3 --noAssert --runtime stub --use abort= --enable simd'.split(' ');

/** A kernel is one file, or a folder of files whose index.ts has its exports. The entry comes first. */
function filesOf(name: string): string[] {
  if (name.endsWith('.ts')) return [join(SOURCE, name)];
  const parts = readdirSync(join(SOURCE, name)).filter((file) => file !== 'index.ts');
  return ['index.ts', ...parts.sort()].map((file) => join(SOURCE, name, file));
}

/**
 * Compiles each AssemblyScript kernel to a module that exports its WebAssembly as base64. Embedding the
 * bytes lets one bundle run anywhere, with no file to find at run time.
 */
export async function compileKernels(): Promise<void> {
  mkdirSync(TARGET, { recursive: true });
  for (const entry of readdirSync(SOURCE, { withFileTypes: true })) {
    if (!entry.isDirectory() && !entry.name.endsWith('.ts')) continue;
    const files = filesOf(entry.name);
    const [source, target] = [files[0], join(TARGET, `${basename(entry.name, '.ts')}.ts`)];
    const inputs = [...files.map((file) => readFileSync(file, 'utf8')), ...FLAGS];
    const digest = createHash('sha256').update(inputs.join()).digest('hex');
    const header = `// Compiled from ${source} (${digest}).\n`;
    if (existsSync(target) && readFileSync(target, 'utf8').startsWith(header)) continue;

    const { main } = await import('assemblyscript/asc');
    const { error, stderr } = await main([source, ...FLAGS, '--outFile', 'kernel.wasm'], {
      writeFile(_, wasm) {
        const text = Buffer.from(wasm).toString('base64');
        writeFileSync(target, `${header}export const wasm: string = '${text}';\n`);
      },
    });
    if (error) throw new Error(`${source} does not compile:\n${stderr.toString()}`);
  }
}
