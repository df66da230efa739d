import { escapeControls, preview } from '../errors/preview.js';

/** The language in which errors suggest a fix: the caller's own. */
export type Advice = 'code' | 'flags' | 'python';

interface Phrases {
  constant(param: string): string;
  /** One column, or several as a list. */
  columns(param: string, names: readonly string[]): string;
}

const isWord = (text: string) => /^[\p{L}_][\p{L}\d_=,]*$/u.test(text);
const key = (name: string) => (isWord(name) ? name : preview(name));
const literal = (name: string) => (/^[\p{L}\d_ -]*$/u.test(name) ? `'${name}'` : preview(name));
const shellWord = (text: string) =>
  isWord(text) ? text : `'${escapeControls(text).replaceAll("'", "'\\''")}'`;

export const PASS: Record<Advice, Phrases> = {
  code: {
    constant: (param) => `{ ${key(param)}: value }`,
    columns: (param, names) =>
      `{ ${key(param)}: ${names.length > 1 ? 'cols' : 'col'}(${names.map(literal).join(', ')}) }`,
  },
  flags: {
    constant: (param) => `--arg ${shellWord(`${param}=VALUE`)}`,
    columns: (param, names) => `--col ${shellWord(`${param}=${names.join(',')}`)}`,
  },
  python: {
    constant: (param) => `args={${preview(param)}: value}`,
    columns(param, names) {
      const quoted = names.map((name) => preview(name)).join(', ');
      return `cols={${preview(param)}: ${names.length > 1 ? `[${quoted}]` : quoted}}`;
    },
  },
};

/** An option whose value is a list of names. */
export const OPTION: Record<Advice, (option: string, names: readonly string[]) => string> = {
  code: (option, names) => `{ ${option}: [${names.map(literal).join(', ')}] }`,
  flags: (option, names) => `--${option} ${shellWord(names.join(','))}`,
  python: (option, names) => `${option}=[${names.map((name) => preview(name)).join(', ')}]`,
};
