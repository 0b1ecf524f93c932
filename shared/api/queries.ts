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
} from '../client/queries.js';
