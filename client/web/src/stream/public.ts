// All that the package exports as "sightline". Names here last for ever: add with care. What is
// tagged as internal in the other files is left out of its types.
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
export type { Holdings } from "./cache";
export { Client, type ClientOptions } from "./client";
export { decodeMesh, type Mesh } from "./geometry";
export type { IdSet } from "./id-set";
export type { WebSocketClass } from "./link";
export type { Peer } from "./peers";
export type { Pose, Profile, Room } from "./room";
export type {
  Box,
  Cell,
  ConnectionState,
  Detail,
  Eye,
  Kind,
  Members,
  Occluder,
  Order,
  SceneInfo,
  SceneObject,
  Texture,
  Texturing,
  Vec3,
  Wrap,
} from "./types";
