// How a triangle is drawn. style.ts has these too. Bit i of the lowest three is set if the side that
// faces corner i is a crease.
precision highp float;
precision highp int;

const int STYLE_GROUND = 1 << 3;
const int STYLE_BUILDING = 1 << 4;
const int STYLE_EXTRUSION = 1 << 5;
const int STYLE_BLOCKS = 1 << 6;
const int STYLE_FLOORS = 1 << 7;
const int STYLE_MAPPED = 1 << 8;
const int STYLE_RECOLORED = 1 << 9;
const int STYLE_GHOST = 1 << 10;
const int STYLE_NO_FRONTS = 1 << 11;
const int STYLE_NO_BACKS = 1 << 12;
const int STYLE_VARIANT_SHIFT = 13;
const int VARIANTS = 8;

