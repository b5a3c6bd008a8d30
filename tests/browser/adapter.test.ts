// The three.js adapter against the real server, with no page: what it holds, and what rays meet.
import assert from "node:assert/strict";
import { test, type TestContext } from "node:test";

import { Api, decodeMesh, type Eye, type Vec3 } from "sightline";
import * as three from "three";
import WebSocket from "ws";

import { SightlineGroup, type SightlineGroupOptions } from "../../client/web/src/three";
import { Follower } from "../../client/web/src/three/follower";
import { generateCity, Server, until } from "./support/sightline";
import { importYard, WALL_Y } from "./support/yard";

class Stage {
  readonly camera = new three.PerspectiveCamera(60);
  readonly group: SightlineGroup;
  heightPixels = 300;

  constructor(t: TestContext, server: Server, options?: SightlineGroupOptions) {
    this.group = new SightlineGroup(`http://${server.host}`, { WebSocket, ...options });
    t.after(() => this.group.dispose());
  }

  get meshes(): three.Mesh[] {
    const meshes: three.Mesh[] = [];
    this.group.traverseVisible((each) => "geometry" in each && meshes.push(each as three.Mesh));
    return meshes;
  }

  update(): boolean {
    return this.group.update(this.camera, { getSize: (size) => size.set(400, this.heightPixels) });
  }

  async visit(eye: Vec3) {
    this.camera.position.copy(this.group.toWorld(eye));
    this.update();
    const cell = await this.group.client.whenLoaded();
    this.update();
    return cell;
  }

  hitsToward(target: Vec3): three.Intersection[] {
    const { position } = this.camera;
    const direction = this.group.toWorld(target).sub(position).normalize();
    return new three.Raycaster(position, direction).intersectObject(this.group);
  }

  /** Compares sums over the corners that would be drawn, and over those that should be. */
  assertDrawsWhatIsShown(): void {
    const { shown, objects } = this.group.client.holdings;
    const [drawn, wanted] = [new three.Vector4(0, 0, 0, 0), new three.Vector4(0, 0, 0, 0)];
    for (const { geometry } of this.meshes) {
      const { array } = geometry.attributes.position;
      for (const i of geometry.index?.array.subarray(0, geometry.drawRange.count) ?? []) {
        drawn.add(new three.Vector4(array[3 * i], array[3 * i + 1], array[3 * i + 2]));
      }
    }
    for (const id of shown) {
      const { vertices, indices } = decodeMesh(objects.get(id)?.geometry ?? new Uint8Array());
      const array = Float32Array.from(vertices);
      for (const i of indices) {
        wanted.add(new three.Vector4(array[3 * i], array[3 * i + 1], array[3 * i + 2]));
      }
    }
    assert(wanted.w > 0 && wanted.sub(drawn).length() < 1e-3);
  }
}

test("under any transform, rays meet what is there, through edits and a restart", async (t) => {
  const yard = importYard("yard");
  const server = await Server.start(t, yard, 0, "--edit");
  const stage = new Stage(t, server);
  const { group } = stage;
  assert.deepEqual(group.toWorld({ x: 1, y: 2, z: 3 }).toArray(), [1, 3, -2]);
  const parent = new three.Group().add(group).rotateX(0.3).translateX(500);
  parent.scale.set(2, 2, -2);
  group.rotateY(1).translateZ(-40);

  await stage.visit({ x: -14, y: 0, z: 2 });
  const ahead = { x: -14, y: WALL_Y, z: 2 };
  const api = new Api(`http://${server.host}`);
  const [pane, house] = stage.hitsToward(ahead);
  const featureOf = (hit: three.Intersection) => api.feature(group.objectOf(hit)?.feature ?? NaN);
  assert.deepEqual([(await featureOf(pane)).id, (await featureOf(house)).id], ["pane", "house"]);
  assert(Math.abs(house.distance - 2 * WALL_Y) < 1e-3 && house.normal?.z === 1);
  assert(group.toScene(house.point).distanceTo(ahead) < 1e-3);
  const blends = stage.meshes.map(({ material }) => (material as three.Material).transparent);
  assert.deepEqual(blends.sort(), [false, true]);

  await api.remove([(await featureOf(pane)).feature]);
  await until("the pane has gone", () => stage.update() && stage.meshes.length === 1);
  await server.stop("SIGKILL");
  await Server.start(t, yard, server.port, "--edit");
  await api.undo();
  await until("the pane is back", () => stage.update() && stage.meshes.length === 2);
  stage.assertDrawsWhatIsShown();

  let freed = 0;
  for (const { geometry } of stage.meshes) geometry.addEventListener("dispose", () => freed++);
  group.dispose();
  assert.deepEqual([freed, stage.update(), stage.meshes, parent.children], [2, false, [], []]);
  assert.throws(() => group.update(new three.OrthographicCamera(), { getSize: (v) => v }), /persp/);
});

test("one draw call follows a walk under a budget, and detail follows the picture", async (t) => {
  const server = await Server.start(t, generateCity(800));
  let dropped = 0;
  const onDropped = (objects: readonly unknown[]) => (dropped += objects.length);
  const stage = new Stage(t, server, { budgetBytes: 60_000, onDropped });
  const { startEye } = await stage.group.client.whenReady();
  for (const east of [0, 150, 300, -300, 0]) {
    await stage.visit({ ...startEye, x: startEye.x + east });
    stage.assertDrawsWhatIsShown();
    assert.equal(stage.meshes.length, 1);
  }
  assert(dropped > 0 && !stage.update());

  const flier = new Stage(t, server);
  const eye = { x: 0, y: 0, z: 3000 };
  const focalPixels = () => flier.heightPixels / 2 / Math.tan(Math.PI / 6);
  const { errorAngle } = await flier.visit(eye);
  assert(errorAngle > 0 && errorAngle <= 2.01 / focalPixels());
  flier.assertDrawsWhatIsShown();
  flier.heightPixels *= 8;
  await until("a finer set has come", () => {
    flier.update();
    const cell = flier.group.client.holdings.cellAt(eye);
    return cell?.state === "complete" && cell.errorAngle <= 2.01 / focalPixels();
  });
  assert(errorAngle > 2.01 / focalPixels());
  flier.assertDrawsWhatIsShown();
});

test("a steady move is a velocity, a jump is none, and rest is said once", () => {
  const eyes: Eye[] = [];
  const follower = new Follower((eye) => eyes.push(eye));
  [0, 0, 900, 900, 901, 902, 902, 902].forEach((x, frame) =>
    follower.follow(new three.Vector3(x, 0, 0), new three.Vector3(0, 1, 0), 100 * frame),
  );
  assert.deepEqual(eyes.map(({ velocity }) => velocity?.x), [0, 0, 0, 0, 10, 0]);
});
