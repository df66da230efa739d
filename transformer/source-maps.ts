import Module from 'node:module';

/** Makes stack traces point into the source. Where Node allows it, the maps of packages are not read. */
export function enableSourceMaps(): void {
  const { setSourceMapsSupport } = Module as { setSourceMapsSupport?: (enabled: boolean) => void };
  if (process.sourceMapsEnabled) return;
  if (setSourceMapsSupport) setSourceMapsSupport(true);
  else process.setSourceMapsEnabled(true);
}
