const words = (text: string): ReadonlySet<string> => new Set(text.trim().split(/\s+/));

const PURE_GLOBALS = words(`
  undefined NaN Infinity Number String Boolean BigInt parseInt parseFloat isNaN isFinite
  encodeURI encodeURIComponent decodeURI decodeURIComponent Error RangeError TypeError Map Set RegExp Array
  JSON.parse JSON.stringify Object.keys Object.values Object.entries Object.fromEntries Object.hasOwn Object.is
  Array.isArray Array.from Array.of Date.UTC Date.parse`);

/** Whether a global gives the same for the same arguments, and changes nothing. `Date` alone reads the clock. */
export function isPureGlobal(path: string): boolean {
  return (
    PURE_GLOBALS.has(path) ||
    (/^(Math|Number|String|BigInt)\.\w+$/.test(path) && !/random|prototype/.test(path))
  );
}

/** Methods of the language's own types that leave the receiver as it was. */
export const READING_METHODS = words(`
  at charAt charCodeAt codePointAt concat endsWith includes indexOf lastIndexOf localeCompare match matchAll
  normalize padEnd padStart repeat replace replaceAll search slice split startsWith substr substring
  toLowerCase toUpperCase trim trimEnd trimStart toString valueOf toExponential toFixed toPrecision
  entries every filter find findIndex findLast findLastIndex flat flatMap forEach join keys map reduce reduceRight
  some toReversed toSorted toSpliced values with get has
  getTime getUTCFullYear getUTCMonth getUTCDate getUTCDay getUTCHours getUTCMinutes getUTCSeconds getUTCMilliseconds
  getFullYear getMonth getDate getDay getHours getMinutes getSeconds getMilliseconds toISOString toJSON`);

/** These change the receiver, or for a pattern its position, which is harmless if the call made it. */
export const WRITING_METHODS = words(`
  add clear delete fill pop push reverse set shift sort splice unshift test exec
  setTime setUTCFullYear setUTCMonth setUTCDate setUTCHours setUTCMinutes setUTCSeconds setUTCMilliseconds`);

/** Methods that give a new array. */
export const COPYING_METHODS = words('concat filter flat flatMap map slice split toReversed toSorted');

/** Methods of a table of constants that hand none of it to a callback, which could then change it. */
export const LOOKUP_METHODS = words('at get has includes indexOf join lastIndexOf');
