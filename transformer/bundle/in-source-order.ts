export interface Exports {
  /** The export names that the source shows, in its order. */
  readonly exports: readonly string[];
  /** The file sets `module.exports`, which arrives as the default export. */
  readonly commonjs: boolean;
}

/** A module namespace sorts its keys. This is also pasted into bundles, so it must use nothing outside itself. */
export function inSourceOrder(namespace: Record<string, unknown>, known: Exports): Record<string, unknown> {
  const all = known.commonjs ? namespace.default : namespace;
  if (typeof all !== 'object' || all === null) return { default: all };
  const values = all as Record<string, unknown>;
  const names = new Set([...known.exports.filter((name) => name in values), ...Object.keys(values)]);
  return Object.fromEntries([...names].map((name) => [name, values[name]]));
}
