export { describeModel } from '../report/text.js';
