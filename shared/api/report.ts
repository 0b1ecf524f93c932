export { saveReport } from '../client/save-report.js';
export { renderModel, type RenderOptions, type ReportFormat } from '../report/render.js';
export { summariseModel, type ModelSummary } from '../report/summary.js';
export { describeModel, type TextOptions } from '../report/text.js';
