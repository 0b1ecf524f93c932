/**
 * Node takes longer to start its loader of ES modules and fetch thirty chunks than Belfry takes to answer a small
 * query. So the command is built a second time, as one CommonJS file that holds just what such a query runs.
 */
import { basename, join, relative } from 'node:path';
import { build, type BuildOptions, type Metafile, type Plugin } from 'esbuild';

/** Of the modules that load on demand, those in that file. The others come from the package's chunks. */
const INCLUDED = [
  'cli/commands/infer.ts',
  'shared/models/artifact.ts',
  'shared/models/formats/bif-reader.ts',
  'shared/models/formats/uai.ts',
];

function borrowChunks({ outputs }: Metafile): Plugin {
  const chunks = new Map(
    Object.entries(outputs).map(([file, { entryPoint }]) => [entryPoint, basename(file)]),
  );
  return {
    name: 'borrow-chunks',
    setup({ onResolve }) {
      onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) => {
        const source = relative('.', join(resolveDir, path)).replaceAll('\\', '/').replace(/\.js$/, '.ts');
        const chunk = kind === 'dynamic-import' && !INCLUDED.includes(source) && chunks.get(source);
        return chunk ? { path: `./${chunk}`, external: true } : undefined;
      });
    },
  };
}

/** `chunks` describes the package's split bundle. */
export async function bundleCommand(common: BuildOptions, chunks: Metafile): Promise<void> {
  await build({
    ...common,
    entryPoints: { belfry: 'cli/bin.ts', query: 'cli/main.ts' },
    outdir: 'dist',
    outExtension: { '.js': '.cjs' },
    format: 'cjs',
    banner: { js: "'use strict';const __url=require('node:url').pathToFileURL(__filename).href;" },
    define: { 'import.meta.url': '__url' },
    plugins: [borrowChunks(chunks)],
  });
}
