export { revenue, title } from './compute.js';
