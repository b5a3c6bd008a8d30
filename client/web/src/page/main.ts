import { element } from "./dom";
import { showNotice } from "./overlay";
import { Viewer } from "./viewer";

const canvas = element("picture", HTMLCanvasElement);
const context = canvas.getContext("webgl2", { alpha: false, powerPreference: "high-performance" });
if (context) {
  new Viewer(canvas, context);
} else {
  element("progress").hidden = true;
  showNotice("Sightline needs WebGL2. Turn on graphics acceleration, or try another browser.");
}
