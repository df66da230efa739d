import { preview } from './preview.js';
import type { ParamRecord, ValueType } from './record.js';

/** A recorded type, as TypeScript would write it. */
export function typeText(type: ValueType): string {
  if (type.kind === 'null' || type.kind === 'unknown') return type.kind;
  return shapeText(type) + (type.null ? ' | null' : '') + (type.undefined ? ' | undefined' : '');
}

function shapeText(type: ValueType): string {
  switch (type.kind) {
    case 'number':
    case 'string':
      return type.values?.map((value) => preview(value)).join(' | ') ?? type.kind;
    case 'date':
      return 'Date';
    case 'binary':
      return 'Uint8Array';
    case 'list': {
      const item = typeText(type.item);
      return item.includes(' | ') ? `(${item})[]` : `${item}[]`;
    }
    case 'tuple':
      return `[${type.items.map(typeText).join(', ')}]`;
    case 'struct':
      return `{ ${type.fields.map((field) => `${field.name}: ${typeText(field.type)}`).join('; ')} }`;
    case 'record':
      return `Record<string, ${typeText(type.value)}>`;
    case 'map':
      return `Map<${typeText(type.key)}, ${typeText(type.value)}>`;
    case 'union':
      return type.members.map(typeText).join(' | ');
    case 'series':
      return `Series<${typeText(type.item)}>`;
    case 'opaque':
      return type.text;
    default:
      return type.kind;
  }
}

/** `shipping: number = 0` */
export function paramText(param: ParamRecord): string {
  const name = `${param.rest ? '...' : ''}${param.name}${param.optional ? '?' : ''}`;
  const type = param.type.kind === 'unknown' ? '' : `: ${typeText(param.type)}`;
  return name + type + (param.default === undefined ? '' : ` = ${param.default.replace(/\s+/g, ' ')}`);
}
