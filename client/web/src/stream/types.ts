import type { IdSet } from "./id-set";

/** Metres, Z up, about the scene's origin. */
export interface Vec3 {
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

/** A box that is square to the axes. */
export interface Box {
  readonly min: Vec3;
  readonly max: Vec3;
}

/** What the server says of its whole scene. */
export interface SceneInfo {
  readonly id: string;
  /** From the data, like `credit`, and possibly empty. Show both as text, never as markup. */
  readonly name: string;
  readonly credit: string;
  readonly bounds: Box;
  readonly startEye: Vec3;
  readonly startLook: Vec3;
  /** Most of the scene is under ceilings. */
  readonly indoors: boolean;
  /** How many edits the server has told of. The sizes follow them. */
  readonly revision: number;
  readonly objectCount: number;
  readonly featureCount: number;
  readonly geometryBytes: number;
  readonly textureBytes: number;
  /** The server samples, so a complete cell may lack objects that can be seen from it. */
  readonly approximate: boolean;
}

/** What an object is. Treat one that a later version adds as "other". */
export type Kind = "other" | "building" | "ground";

/** The objects that a stand-in stands for: those from `first` up to `end`. */
export interface Members {
  readonly first: number;
  readonly end: number;
  /** How many of the ids that follow its own are finer stand-ins for some of them. */
  readonly finerCount: number;
}

/** An object, or a stand-in for a run of far ones. */
export interface SceneObject {
  readonly id: number;
  /** The feature that it is part of, if any. */
  readonly feature: number | undefined;
  readonly kind: Kind;
  /** Present if it is a stand-in. */
  readonly members?: Members;
  /** For `decodeMesh`. */
  readonly geometry: Uint8Array;
}

/** What a texture shows outside 0 to 1. */
export type Wrap = "repeat" | "clamp" | "mirror";

/** How a material shows its texture, on triangles that have texture coordinates. */
export interface Texturing {
  readonly texture: number;
  /** sRGB, as 0xRRGGBBAA. It multiplies the texture, in linear light. */
  readonly tint: number;
  /** A mask is absent where alpha is below `cutoff`, and solid elsewhere. */
  readonly alpha: "opaque" | "mask" | "blend";
  readonly cutoff: number;
  /** Along u and v. */
  readonly wrap: readonly [Wrap, Wrap];
}

/** An image, as its file. */
export interface Texture {
  readonly id: number;
  readonly width: number;
  readonly height: number;
  /** A PNG or JPEG: sRGB with straight alpha, whatever colour profile it has. */
  readonly file: Blob;
}

/**
 * A flat shape that no eye in a cell sees any of, so that none sees what lies behind it. Corners
 * run counter-clockwise as seen from the cell. Where it has no end, a coordinate is 1e9 or -1e9.
 */
export type Occluder = readonly [Vec3, Vec3, Vec3, Vec3];

/** The order in which the objects of the eye's set cover each other, all round. */
export interface Order {
  /** The position that it holds for. */
  readonly eye: Vec3;
  /** Front to back, each with its object ids. Those that cover each other share a layer. */
  readonly layers: readonly (readonly number[])[];
  /** How many objects of the set it lacks, because of the server's limit. */
  readonly leftOut: number;
}

/** A viewcell: a box of eye positions, and its set. */
export interface Cell {
  /** Holds its lower faces and not its upper ones. */
  readonly bounds: Box;
  /** What may be seen from anywhere in the cell. */
  readonly objects: IdSet;
  /**
   * The most effective first. They come once the eye is in the cell, and only after
   * `watchOccluders`. Cells high above the street have none.
   */
  readonly occluders: readonly Occluder[];
  /** More of the set is to come, so nothing should be drawn from it yet. */
  readonly partial: boolean;
  /** No stand-in of the set strays by more than this many radians. Zero if it has none. */
  readonly errorAngle: number;
  /** If the budget made the set coarser than was asked: one that would not have, in bytes. */
  readonly wantedBytes?: number;
  /** Only a complete cell's objects are all known and all held. */
  readonly state: "loading" | "complete" | "over-budget";
  /** The revision of the scene that it shows: how many edits had been made. */
  readonly revision: number;
  /** An edit has affected it. It stands in for its successor until that is whole. */
  readonly outdated: boolean;
}

/** How coarse far objects may be. */
export interface Detail {
  /** Ask for no stand-ins. */
  readonly full?: boolean;
  /** How far a stand-in may stray in the picture. Absent means 2. */
  readonly errorPixels?: number;
  /**
   * Half the picture's height over the tangent of half its field of view. Absent means 935, as for
   * 1,080 pixels and 60 degrees.
   */
  readonly focalPixels?: number;
}

/** Where the client looks from. */
export interface Eye {
  readonly position: Vec3;
  /** Metres a second. Absent means at rest. */
  readonly velocity?: Vec3;
  /** What lies this way is sent first. */
  readonly look?: Vec3;
  /** How fast the eye may set off without notice, in metres a second. It sizes the prefetch. */
  readonly topSpeed?: number;
}

/** A lost connection is tried again by itself, and resumes with what is held. */
export type ConnectionState =
  | { readonly name: "connecting" | "connected" | "reconnecting" | "closed" }
  /** No retry follows these. `reason` is one line for a person. "refused" is of the token. */
  | { readonly name: "incompatible" | "refused" | "failed"; readonly reason: string };
