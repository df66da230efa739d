import { udf } from 'autoudf';

const COMMON_TITLES = ['Miss.', 'Mr.', 'Mrs.', 'Master.'];

export const title = udf((name: string) => name.split(', ').at(-1)!.split(' ')[0]);
export const isCommonTitle = udf((title: string) => (COMMON_TITLES.includes(title) ? 1 : 0));
export const isMale = udf((gender: string) => (gender === 'male' ? 1 : 0));
export const hasCabin = udf((cabin?: string) => (cabin === undefined ? 0 : 1));
export const age = udf((age: number | null, value: number) => age ?? value);
