export { infer, type InferOptions, type Inferred } from '../client/infer.js';
export { compileModel, ImpossibleEvidence, type CompiledModel } from '../models/inference/compile.js';
export { Factor } from '../models/inference/factor.js';
export { resolveEvidence } from '../models/questions/evidence.js';
export { generateFactorTree, generateGrid } from '../models/random-graphs.js';
