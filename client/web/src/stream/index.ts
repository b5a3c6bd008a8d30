// The connection and the cache. Nothing in this folder uses the DOM or three.js.
export {
  Api,
  ApiError,
  type ApiOptions,
  type Attributes,
  type Edit,
  type EditResult,
  type Feature,
  type Placing,
  type ServedScene,
} from "./api";
export type { Block } from "./blocks";
export type { Holdings } from "./cache";
export { Client, type ClientOptions } from "./client";
export { decodeBlocks, decodeMesh, type Mesh } from "./geometry";
export type { IdSet } from "./id-set";
export { type Peer } from "./peers";
export { fitName, type Pose, type Profile, type Room } from "./room";
export type * from "./types";
