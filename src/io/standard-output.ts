type Write = (chunk: Uint8Array | string, done: (error?: Error | null) => void) => unknown;

let reserved: Write | undefined;

/** Keeps standard output for data: from now on, whatever else is written there goes to standard error. */
export function reserveStandardOutput(): void {
  reserved ??= process.stdout.write.bind(process.stdout);
  process.stdout.write = process.stderr.write.bind(process.stderr);
}

/** Settles once the system has taken the chunk, which is the back-pressure. */
export function writeStandardOutput(chunk: Uint8Array | string): Promise<void> {
  const write = reserved ?? process.stdout.write.bind(process.stdout);
  return new Promise((resolve, reject) => {
    write(chunk, (error) => {
      if (!error) return resolve();
      // The stream also emits the error, which with no listener would end the process.
      process.stdout.once('error', () => {});
      reject(error);
    });
  });
}
