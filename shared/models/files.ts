import { collectBytes, findFile, readContent } from '../data/bytes.js';
import type { Files } from '../engine/contract.js';
import { formatArtifact, parseArtifact } from './artifact.js';
import type { Model } from './model.js';

/** Reads and validates a model in any supported format, gzipped or not. */
export async function readModel(files: Files, address: string): Promise<Model> {
  const bytes = await collectBytes(readContent(files, await findFile(files, address)));
  return parseArtifact(new TextDecoder().decode(bytes), address);
}

/** Whether a file of this name holds Belfry's own format, and not an interchange format. */
export function isArtifactName(name: string): boolean {
  return !/\.(bif|xmlbif|xml|uai)(\.gz)?$/i.test(name);
}

/** A model's text in the format that a file name asks for. */
export async function formatModel(model: Model, name: string): Promise<string> {
  if (!isArtifactName(name)) throw new Error(`No writer for ${name}.`);
  return formatArtifact(model);
}
