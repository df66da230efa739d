// Loaded into a measured command: writes its peak resident memory, in MB, to descriptor 3.
import { readFileSync, writeSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

/** On Linux, maxRSS starts from that of the parent process. */
const kibibytes = () =>
  process.platform === 'linux'
    ? Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1])
    : process.resourceUsage().maxRSS;

if (isMainThread) process.on('exit', () => writeSync(3, String((kibibytes() * 1024) / 1e6)));
