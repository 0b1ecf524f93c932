import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const SOURCE = 'shared/kernels/assembly';
const TARGET = 'shared/kernels/compiled';
const FLAGS = '-O3 --noAssert --runtime stub --use abort= --enable simd'.split(' ');

/**
 * Compiles each AssemblyScript file to a module that exports its WebAssembly as base64. Embedding the
 * bytes lets one bundle run anywhere, with no file to find at run time.
 */
export async function compileKernels(): Promise<void> {
  mkdirSync(TARGET, { recursive: true });
  for (const name of readdirSync(SOURCE).filter((file) => file.endsWith('.ts'))) {
    const [source, target] = [join(SOURCE, name), join(TARGET, name)];
    const digest = createHash('sha256').update(readFileSync(source)).update(FLAGS.join()).digest('hex');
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
