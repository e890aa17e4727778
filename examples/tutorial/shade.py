"""Evaluates the coefficients that probe.c saved, in a compute shader."""

from pathlib import Path

import wgpu

SHADER = """
@group(0) @binding(0) var coefficients: texture_2d<f32>;
@group(0) @binding(1) var<storage, read_write> value: f32;

@compute @workgroup_size(1) fn main() {
  value = sharp_sample_nearest(coefficients, vec2f(15.25, 12.5));
}
"""

device = wgpu.gpu.request_adapter_sync().request_device_sync()
texture = device.create_texture(size=(32, 32, 1), format="r32float", usage="TEXTURE_BINDING|COPY_DST")
device.queue.write_texture({"texture": texture}, Path("wave.raw").read_bytes(), {"bytes_per_row": 32 * 4}, texture.size)
value = device.create_buffer(size=4, usage="STORAGE|COPY_SRC")

module = device.create_shader_module(code=Path("bazel-bin/examples/tutorial/sharp.wgsl").read_text() + SHADER)
pipeline = device.create_compute_pipeline(layout="auto", compute={"module": module})
entries = [{"binding": 0, "resource": texture.create_view()}, {"binding": 1, "resource": {"buffer": value}}]
encoder = device.create_command_encoder()
compute = encoder.begin_compute_pass()
compute.set_pipeline(pipeline)
compute.set_bind_group(0, device.create_bind_group(layout=pipeline.get_bind_group_layout(0), entries=entries))
compute.dispatch_workgroups(1)
compute.end()
device.queue.submit([encoder.finish()])
print(f"shader {device.queue.read_buffer(value).cast('f')[0]:.3f}")
