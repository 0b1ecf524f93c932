export type { InspectedColumn, Inspection } from './algorithms/inspect/program.js';
export { learnerNames, programNames, type LearnerName, type ProgramName } from './algorithms/registry.js';
export { deploy, destroy, upload, type DeployOptions } from './client/deployment.js';
export { dryRun, type DryRun } from './client/dry-run.js';
export { infer, type InferOptions, type Inferred } from './client/infer.js';
export type { Data } from './client/inputs.js';
export { inspect } from './client/inspect.js';
export { JobFailure } from './client/job-failure.js';
export { cancelJob, downloadJob, jobStatus, listJobs, resumeJob, type JobRecord } from './client/jobs.js';
export { learn, type Learned } from './client/learn.js';
export { loadModel } from './client/load-model.js';
export { saveModel } from './client/outputs.js';
export { parentSets, type ParentSetsResult } from './client/parent-sets.js';
export { learnAsRowsArrive, type PipeControl } from './client/pipe.js';
export {
  impute,
  predict,
  sample,
  score,
  type ImputeResult,
  type PredictResult,
  type QueryOptions,
  type RowPrediction,
  type RowScore,
  type SampleResult,
  type ScoreResult,
} from './client/queries.js';
export { runJob, startJob, type JobOptions, type JobResult, type RunControl } from './client/run-job.js';
export { saveReport } from './client/save-report.js';
export {
  createStream,
  deleteStream,
  listStreams,
  streamStatus,
  syncStream,
  type StreamControl,
  type StreamOptions,
  type StreamStatus,
} from './client/streams.js';
export type { DataRecord } from './data/records.js';
export type { DataColumns } from './data/records.js';
export { generateSpectra, type SpectraOptions } from './data/spectra.js';
export type { Variable } from './data/variable.js';
export type { JobStatus, Progress } from './engine/status.js';
export { InputError } from './errors.js';
export type { BayesNet } from './models/bayes-net.js';
export type { HoeffdingTree } from './models/hoeffding-tree.js';
export { compileModel, ImpossibleEvidence, type CompiledModel } from './models/inference/compile.js';
export { Factor } from './models/inference/factor.js';
export type { MarkovNet } from './models/markov-net.js';
export type { Model } from './models/model.js';
export { resolveEvidence } from './models/questions/evidence.js';
export { generateFactorTree, generateGrid } from './models/random-graphs.js';
export { generateNetwork, type NetworkOptions } from './models/random-network.js';
export type { TreeMixture } from './models/tree-mixture.js';
export { renderModel, type RenderOptions, type ReportFormat } from './report/render.js';
export { summariseModel, type ModelSummary } from './report/summary.js';
export { describeModel, type TextOptions } from './report/text.js';
