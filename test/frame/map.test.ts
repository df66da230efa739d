import { Series } from 'autoudf';
import { expect, test } from 'vitest';
import { thrown } from '../support/errors.js';

const codes = Series.from(['M', 'F', 'X', null]);
const names = { M: 'male', F: 'female' };

test.each([names, new Map(Object.entries(names))])('a missing key gives null or the default', (mapping) => {
  expect(codes.map(mapping).toArray()).toEqual(['male', 'female', null, null]);
  expect(codes.map(mapping, { default: 'other' }).toArray()).toEqual(['male', 'female', 'other', null]);
});

test('a null stays null, and a key that maps to null does not take the default', () => {
  expect(codes.map({ null: 1, M: null }, { default: 0 }).toArray()).toEqual([null, 0, 0, null]);
});

test('names that every object inherits are keys like any other', () => {
  const keys = Series.from(['constructor', '__proto__', 'toString']);
  expect(keys.map({ a: 1 }).toArray()).toEqual([null, null, null]);
  expect(keys.map(JSON.parse('{"constructor": 1, "__proto__": 2}')).toArray()).toEqual([1, 2, null]);
});

test('NaN is a key, not a null', () => {
  const values = Series.from([NaN, null, -0]);
  expect(
    values
      .map(
        new Map([
          [NaN, 'nan'],
          [0, 'zero'],
        ]),
      )
      .toArray(),
  ).toEqual(['nan', null, 'zero']);
  expect(values.map({ 0: 'zero' }, { default: 'other' }).toArray()).toEqual(['other', null, 'zero']);
});

test('integers, booleans and dates match by value', () => {
  const big = 2n ** 53n;
  const ids = Series.from([1n, big, big + 1n]);
  expect(
    ids
      .map(
        new Map([
          [1, 'a'],
          [2 ** 53, 'b'],
        ]),
      )
      .toArray(),
  ).toEqual(['a', 'b', null]);
  expect(ids.map({ 1: 'a', '9007199254740993': 'c' }).toArray()).toEqual(['a', null, 'c']);
  expect(
    Series.from([1])
      .map(new Map([[1n, 'a']]))
      .get(0),
  ).toBe('a');
  expect(Series.from([true, false]).map({ true: 'yes' }).toArray()).toEqual(['yes', null]);
  expect(
    Series.from([new Date(5)])
      .map(new Map([[new Date(5), 'then']]))
      .get(0),
  ).toBe('then');
});

test('the mapping settles the type', () => {
  expect(String(codes.map({ Z: 1 }).type)).toBe('Float64');
  expect(codes.map({ M: [1, 2] }).toArray()).toEqual([[1, 2], null, null, null]);
});

test('mistakes are refused', () => {
  const loose: any = codes;
  thrown('INVALID_USAGE', () => loose.map(String));
  thrown('INVALID_USAGE', () => loose.map(['a']));
  thrown('INVALID_USAGE', () => loose.map(names, { defualt: '' }));
  thrown('TYPE_MISMATCH', () => loose.map(names, { default: 0 }));
  thrown('TYPE_MISMATCH', () => Series.from([1]).map(new Map([['1', 'a']])));
});
