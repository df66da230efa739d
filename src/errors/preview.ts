const MAX_ITEMS = 8;
const MAX_TEXT = 120;
const MAX_DEPTH = 3;
const MAX_OBJECT_TEXT = 200;

const CONTROL = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Keeps text from moving the cursor, or reordering a line, in a terminal. */
export function escapeControls(text: string): string {
  return text.replace(
    CONTROL,
    (c) => SHORT_ESCAPES[c] ?? `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Any value as short, safe text for a message. */
export function preview(value: unknown, depth = 0): string {
  switch (typeof value) {
    case 'string':
      return escapeControls(JSON.stringify(value.length > MAX_TEXT ? `${value.slice(0, MAX_TEXT)}…` : value));
    case 'bigint':
      return `${value}n`;
    case 'function':
      return 'a function';
    case 'object': {
      if (value === null) return 'null';
      const text = previewObject(value, depth);
      // A large object shows fewer of its levels.
      return text.length > MAX_OBJECT_TEXT && depth < MAX_DEPTH - 1 ? preview(value, depth + 1) : text;
    }
    default:
      return Object.is(value, -0) ? '-0' : String(value);
  }
}

function previewObject(value: object, depth: number): string {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'an invalid Date' : value.toISOString();
  if ('toFixed' in value && typeof value.toFixed === 'function') return String(value);
  if (depth >= MAX_DEPTH) return '…';
  const inner = (item: unknown) => preview(item, depth + 1);
  if (Array.isArray(value) || value instanceof Uint8Array) return `[${some<unknown>(value, inner)}]`;
  if (value instanceof Map) return `Map {${some(value, ([key, item]) => `${inner(key)} => ${inner(item)}`)}}`;
  if (!isPlainObject(value)) return `an instance of ${value.constructor?.name || 'a class'}`;
  return `{${some(Object.entries(value), ([key, item]) => `${escapeControls(key)}: ${inner(item)}`)}}`;
}

function some<T>(items: Iterable<T>, show: (item: T) => string): string {
  const shown: string[] = [];
  for (const item of items) {
    if (shown.length === MAX_ITEMS) return `${shown.join(', ')}, …`;
    shown.push(show(item));
  }
  return shown.join(', ');
}

/** Tests the depth of the prototype chain, so that objects from another realm pass too. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Names for a message, cut short for a wide table. */
export function listNames(names: readonly string[], most = 30): string {
  const shown = names.slice(0, most).map(escapeControls).join(', ');
  return names.length > most ? `${shown}, and ${names.length - most} more` : shown || '(none)';
}
