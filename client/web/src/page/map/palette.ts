import { GUIDE_COLORS } from "../../draw/occluders";

function css(color: number): string {
  return `#${color.toString(16).padStart(6, "0")}`;
}

/** The map's colours. Each thing also has a shape of its own, which map.css repeats in the key. */
export const PALETTE = {
  beyond: "#0a0e14",
  scene: "#2d3d54",
  edge: "#8494a8",
  shadow: "#0c121b",
  visible: "#f4f7fb",
  visibleFloor: "rgb(170 200 240 / 6%)",
  seam: "#243143",
  held: "#8299b8",
  heldFloor: "rgb(170 200 240 / 2%)",
  standIn: "#c0aefc",
  betweenStripes: "#5a4c94",
  occluder: css(GUIDE_COLORS.occluder),
  cell: css(GUIDE_COLORS.cell),
  peer: "#ff6fa5",
};
