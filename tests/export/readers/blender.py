"""Run inside Blender: import a file, and write down its pose at some times.

blender -b --factory-startup -P blender.py -- FILE '[SECONDS, ...]' OUT.json
"""

import json
import sys
from pathlib import Path

import bpy

source, times_s, output = sys.argv[sys.argv.index("--") + 1 :]
bpy.ops.wm.read_factory_settings(use_empty=True)
scene, start = bpy.context.scene, 0
scene.render.fps = 50
if source.endswith(".bvh"):
    # Blender 3.4's BVH importer opens its file in a mode that Python 3.11 has dropped.
    import io_anim_bvh.import_bvh

    io_anim_bvh.import_bvh.open = lambda path, mode: Path(path).open()  # noqa: SIM115
    start = 1
    bpy.ops.import_anim.bvh(filepath=source, use_fps_scale=True, frame_start=start)
else:
    # With the default shading, Blender 3.4 asks for a name that Debian 12's NumPy has dropped.
    bpy.ops.import_scene.gltf(filepath=source, import_shading="SMOOTH")

(armature,) = (thing for thing in scene.objects if thing.type == "ARMATURE")
frames = []
for time_s in json.loads(times_s):
    scene.frame_set(start + round(time_s * scene.render.fps))
    turns = {
        bone.name: armature.matrix_world @ bone.matrix @ bone.bone.matrix_local.inverted()
        for bone in armature.pose.bones
    }
    frames.append(
        {
            "turns": {name: [list(row) for row in turn.to_3x3()] for name, turn in turns.items()},
            "weights": {k.name: k.value for keys in bpy.data.shape_keys for k in keys.key_blocks},
        }
    )
Path(output).write_text(json.dumps(frames))
