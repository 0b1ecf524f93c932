import { Executions } from '../shared/engine/aws/executions.js';
import { recordExecutionEnd, recordLoopFailure, recordTaskFailure } from '../shared/engine/aws/failures.js';
import { finishEvent } from './support/events.js';
import { createHandler } from './support/handler.js';

export const handler = createHandler('finish', finishEvent, (event, cloud) => {
  const arn = 'detail' in event ? event.detail.stateMachineArn : event.stateMachine;
  const controls = { ...cloud, executions: new Executions(arn) };
  if ('detail' in event) return recordExecutionEnd(controls, event.detail.name, event.detail.input);
  return 'step' in event ? recordTaskFailure(controls, event) : recordLoopFailure(controls, event);
});
