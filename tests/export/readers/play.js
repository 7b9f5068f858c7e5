// Usage: node play.js '[SECONDS, ...]' FILE...
// Prints, as JSON, what Khronos's validator says of each file and how three.js plays it.
import { readFileSync } from "node:fs";
import { extname } from "node:path";
import { VRMAnimationLoaderPlugin } from "@pixiv/three-vrm-animation";
import validator from "gltf-validator";
import { AnimationMixer, LoopOnce, Vector3 } from "three";
import { BVHLoader } from "three/addons/loaders/BVHLoader.js";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";

// three.js reports progress on data: URIs with this class, which only browsers have.
globalThis.ProgressEvent ??= class {};

const [timesText, ...paths] = process.argv.slice(2);
const times = JSON.parse(timesText);

function snapshot(root) {
  const state = { matrices: {}, weights: {}, vertices: [] };
  root.updateMatrixWorld(true);
  root.traverse((object) => {
    const name = object.userData.name ?? object.name;
    state.matrices[name] = object.matrixWorld.toArray();
    if (object.morphTargetInfluences) state.weights[name] = [...object.morphTargetInfluences];
    for (let i = 0; object.isSkinnedMesh && i < object.geometry.attributes.position.count; i += 7) {
      state.vertices.push(object.getVertexPosition(i, new Vector3()).toArray());
    }
  });
  return state;
}

function play(root, clip) {
  const rest = snapshot(root);
  const mixer = new AnimationMixer(root);
  const action = mixer.clipAction(clip).setLoop(LoopOnce);
  action.clampWhenFinished = true;
  action.play();
  const frames = times.map((time) => (mixer.setTime(time), snapshot(root)));
  return { duration: clip.duration, rest, frames };
}

function sample(...maps) {
  const tracks = maps.flatMap((map) => [...map]);
  const values = (track) => times.map((time) => [...track.createInterpolant().evaluate(time)]);
  return Object.fromEntries(tracks.map(([name, track]) => [name, values(track)]));
}

async function read(path) {
  const bytes = new Uint8Array(readFileSync(path));
  if (extname(path) === ".bvh") {
    const { skeleton, clip } = new BVHLoader().parse(new TextDecoder().decode(bytes));
    return play(skeleton.bones[0], clip);
  }
  const { issues } = await validator.validateBytes(bytes);
  const faults = issues.messages.filter((message) => message.severity < 2);
  const loader = new GLTFLoader().register((parser) => new VRMAnimationLoaderPlugin(parser));
  const gltf = await loader.parseAsync(bytes.buffer, "");
  if (extname(path) === ".glb") return { faults, ...play(gltf.scene, gltf.animations.at(-1)) };
  const [{ duration, humanoidTracks, expressionTracks }] = gltf.userData.vrmAnimations;
  const [preset, custom] = [sample(expressionTracks.preset), sample(expressionTracks.custom)];
  return { faults, duration, bones: sample(humanoidTracks.rotation), preset, custom };
}

console.log(JSON.stringify(await Promise.all(paths.map(read))));
