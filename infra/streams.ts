import { ArnFormat, Stack } from 'aws-cdk-lib';
import * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import type { Parts } from './belfry.js';
import { BelfryFunction } from './function.js';
import { invoke } from './state-machine.js';

const { Condition, JsonPath } = sfn;

/** Calls the stream function until it has nothing left to do, and waits between calls while a job runs. */
function defineStreamLoop(scope: Construct, advancer: BelfryFunction): sfn.IChainable {
  const advance = (name: string, turn: number): sfn.TaskStateBase =>
    invoke(scope, name, advancer.function, {
      stream: JsonPath.stringAt('$.stream'),
      turn,
      execution: JsonPath.executionName,
      stateMachine: JsonPath.stateMachineId,
    });
  const wait = new sfn.Wait(scope, 'Wait', { time: sfn.WaitTime.secondsPath('$.waitSeconds') });
  const next = new sfn.Choice(scope, 'Anything left?')
    .when(Condition.booleanEquals('$.isDone', true), new sfn.Succeed(scope, 'Idle'))
    .otherwise(wait);
  wait.next(advance('Advance', JsonPath.numberAt('$.turn'))).next(next);
  return advance('Begin', 0).next(next);
}

/**
 * Adds what trains a stream's model on each object that lands in its folder. The loop is a state machine's, and
 * nothing that it writes matches the rule, so Lambda's recursion detection has no chain to cut.
 */
export function addStreams(scope: Construct, parts: Parts): void {
  const jobMachineArn = parts.stateMachine.stateMachineArn;
  const inStream = (...names: string[]): string[] => names.map((name) => `streams/*/${name}`);
  const advancer = new BelfryFunction(scope, 'Stream', {
    ...parts,
    entry: 'stream',
    // It holds one model, to copy it by a conditional write.
    memorySize: 1024,
    environment: { STATE_MACHINE_ARN: jobMachineArn },
  })
    .allowObjects(['Get'], 'streams/')
    .allowObjects(['Put'], ...inStream('state.json', 'model.json', 'learned/', 'rejected/'))
    .allowObjects(['Delete'], ...inStream('tickets/'))
    .allowObjects(['Get', 'Delete'], 'jobs/stream-', 'models/stream-')
    .allow(['states:StartExecution'], [jobMachineArn])
    .allow(['states:DescribeExecution'], [parts.executionsArn]);

  const { stateMachineArn, stateMachineName } = new sfn.StateMachine(scope, 'StreamMachine', {
    definitionBody: sfn.DefinitionBody.fromChainable(
      defineStreamLoop(new Construct(scope, 'StreamLoop'), advancer),
    ),
  });
  const executionsArn = Stack.of(scope).formatArn({
    service: 'states',
    resource: 'execution',
    resourceName: `${stateMachineName}:*`,
    arnFormat: ArnFormat.COLON_RESOURCE_NAME,
  });
  advancer
    .allowLater(['states:StartExecution'], [stateMachineArn])
    .allowLater(['states:DescribeExecution'], [executionsArn]);

  const trigger = new BelfryFunction(scope, 'StreamTrigger', {
    ...parts,
    entry: 'stream-trigger',
    memorySize: 512,
    isAsynchronous: true,
    environment: { STREAM_MACHINE_ARN: stateMachineArn },
  })
    .allowObjects(['Get'], ...inStream('state.json'))
    .allowObjects(['Put'], ...inStream('tickets/'))
    .allow(['states:StartExecution'], [stateMachineArn]);
  const detail = {
    bucket: { name: [parts.bucket.bucketName] },
    object: { key: [{ wildcard: 'streams/*/incoming/*' }] },
  };
  parts.route('StreamFed', { source: ['aws.s3'], detailType: ['Object Created'], detail }, trigger);
}
