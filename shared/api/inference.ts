export { compileModel, ImpossibleEvidence, type CompiledModel } from '../models/inference/compile.js';
