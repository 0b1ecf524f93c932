import { S3Client } from '@aws-sdk/client-s3';

// The SDK is bundled at a version that runs on Node 20, so its notice about later versions is only noise.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

/** Settings for any SDK client. The SDK's own default is to wait for ever. */
export function clientSettings(): {
  maxAttempts: number;
  requestHandler: { connectionTimeout: number; socketTimeout: number };
} {
  return { maxAttempts: 6, requestHandler: { connectionTimeout: 10_000, socketTimeout: 60_000 } };
}

/** Requests in flight at once. A client has 50 sockets. */
export const PARALLEL_REQUESTS = 32;

const s3Clients: Partial<Record<'WHEN_SUPPORTED' | 'WHEN_REQUIRED', S3Client>> = {};

export function s3Client({ addsChecksums = true }: { addsChecksums?: boolean } = {}): S3Client {
  const isEmulated = Boolean(process.env.AWS_ENDPOINT_URL_S3 ?? process.env.AWS_ENDPOINT_URL);
  const checksums = addsChecksums && !isEmulated ? 'WHEN_SUPPORTED' : 'WHEN_REQUIRED';
  return (s3Clients[checksums] ??= new S3Client({
    ...clientSettings(),
    forcePathStyle: isEmulated,
    followRegionRedirects: true,
    requestChecksumCalculation: checksums,
    // Most reads are of ranges, which carry no checksum.
    responseChecksumValidation: 'WHEN_REQUIRED',
  }));
}

export function statusCodeOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } } | undefined)?.$metadata?.httpStatusCode;
}

export function isNamed(error: unknown, ...names: string[]): boolean {
  return error instanceof Error && names.includes(error.name);
}
