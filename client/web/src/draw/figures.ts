// The shapes that stand for peers. Each faces +X and fits a cylinder of radius 1 and height 1.
import {
  type BufferGeometry,
  CapsuleGeometry,
  CircleGeometry,
  CylinderGeometry,
  Float32BufferAttribute,
  SphereGeometry,
} from "three";
import { RoundedBoxGeometry } from "three/addons/geometries/RoundedBoxGeometry.js";
import { mergeGeometries } from "three/addons/utils/BufferGeometryUtils.js";

/** avatar.vert.glsl chooses a colour for each. */
const PAINT = { coat: 0, trousers: 1, skin: 2, hair: 3, dark: 4 };
/** A person is modelled in metres, at this size. */
const PERSON = { radiusM: 0.3, heightM: 1.8, hipM: 0.9, shoulderM: 1.4 };

/** @param swing How far it swings with the stride, about the height `pivot`. */
function part(shape: BufferGeometry, paint: number, swing = 0, pivot = 0): BufferGeometry {
  const geometry = shape.index ? shape.toNonIndexed() : shape;
  const { count } = geometry.getAttribute("position");
  const joints = Array.from({ length: count }, () => [paint, swing, pivot]).flat();
  geometry.deleteAttribute("uv");
  return geometry.setAttribute("joint", new Float32BufferAttribute(joints, 3));
}

function capsule(radius: number, bottom: number, top: number): BufferGeometry {
  const upright = new CapsuleGeometry(radius, top - bottom - 2 * radius, 2, 8).rotateX(Math.PI / 2);
  return upright.translate(0, 0, (bottom + top) / 2);
}

function ball(radius: number, around = 6): BufferGeometry {
  return new SphereGeometry(radius, around, Math.ceil(0.6 * around)).rotateX(Math.PI / 2);
}

/** @param side 1 for the left, and -1 for the right. */
function personSide(side: number): BufferGeometry[] {
  const hip = PERSON.hipM / PERSON.heightM;
  const shoulder = PERSON.shoulderM / PERSON.heightM;
  const shoe = ball(0.065).scale(1.9, 1, 0.8);
  return [
    part(capsule(0.082, 0.04, 0.98).translate(0, 0.095 * side, 0), PAINT.trousers, side, hip),
    part(shoe.translate(0.04, 0.095 * side, 0.05), PAINT.dark, side, hip),
    part(capsule(0.056, 0.86, 1.45).translate(0, 0.238 * side, 0), PAINT.coat, -side, shoulder),
    part(ball(0.048).translate(0, 0.238 * side, 0.84), PAINT.skin, -side, shoulder),
    part(ball(0.016).translate(0.114, 0.045 * side, 1.66), PAINT.dark),
  ];
}

export function createPerson(): BufferGeometry {
  const trunk = new RoundedBoxGeometry(0.25, 0.4, 0.66, 2, 0.11).translate(0, 0, 1.16);
  const parts = [
    part(trunk, PAINT.coat),
    part(capsule(0.05, 1.42, 1.6), PAINT.skin),
    part(ball(0.125, 12).translate(0, 0, 1.645), PAINT.skin),
    part(ball(0.128, 12).translate(-0.024, 0, 1.672), PAINT.hair),
    ...personSide(1),
    ...personSide(-1),
  ];
  return mergeGeometries(parts).scale(1 / PERSON.radiusM, 1 / PERSON.radiusM, 1 / PERSON.heightM);
}

/** For what is too wide to be a person. */
export function createVehicle(): BufferGeometry {
  const wheel = (x: number, y: number) =>
    part(new CylinderGeometry(1, 1, 0.12, 12).scale(0.16, 1, 0.2).translate(x, y, 0.2), PAINT.dark);
  return mergeGeometries([
    part(new RoundedBoxGeometry(1.84, 0.76, 0.48, 2, 0.1).translate(0, 0, 0.39), PAINT.coat),
    part(new RoundedBoxGeometry(1, 0.66, 0.5, 2, 0.12).translate(-0.12, 0, 0.75), PAINT.dark),
    ...[-0.56, 0.56].flatMap((x) => [wheel(x, 0.34), wheel(x, -0.34)]),
  ]);
}

/** A patch of shade, which sets a figure on the ground. */
export function createShade(): BufferGeometry {
  return part(new CircleGeometry(1.4, 12).translate(0, 0, 0.012), PAINT.dark);
}
