export {
  createStream,
  deleteStream,
  listStreams,
  streamStatus,
  syncStream,
  type StreamControl,
  type StreamOptions,
  type StreamStatus,
} from '../client/streams.js';
export { learnAsRowsArrive, type PipeControl } from '../client/pipe.js';
export { generateSpectra, type SpectraOptions } from '../data/spectra.js';
