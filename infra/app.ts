// The CDK app. The construct's props come as context: npx cdk deploy -c concurrency=100 -c inputBuckets=a,b
import { App } from 'aws-cdk-lib';
import { BelfryStack } from './stack.js';

const app = new App();
const text = (key: string): string | undefined => app.node.tryGetContext(key)?.toString();
const number = (key: string): number | undefined => (text(key) === undefined ? undefined : Number(text(key)));

new BelfryStack(app, text('stack') ?? 'Belfry', {
  inputBuckets: text('inputBuckets')?.split(','),
  concurrency: number('concurrency'),
  memorySize: number('memorySize'),
  maxCost: number('maxCost'),
  scratchDays: number('scratchDays'),
  turnsPerExecution: number('turnsPerExecution'),
});
