// The connection and the cache. Nothing in this folder uses the DOM or three.js. The viewer gets a
// little more than the package exports.
export type { Block } from "./blocks";
export { decodeBlocks } from "./geometry";
export * from "./public";
export { fitName } from "./room";
