// Snapshots of Python's memory. Each is a pack, compressed with zstd, whose memory is XORed with
// the one before it, so that it costs only what has changed. The first follows Pyodide's own data.
{
  const words = (bytes) => new Uint32Array(bytes.buffer, bytes.byteOffset, bytes.length >> 2);

  // Browsers inflate only gzip, but Python's binary holds a zstd decoder.
  const decompress = (module, bytes) => {
    const source = module._malloc(bytes.length);
    module.HEAPU8.set(bytes, source);
    const size = Number(module._ZSTD_getFrameContentSize(source, bytes.length));
    const target = size > 0 && module._malloc(size);
    if (!target || module._ZSTD_decompress(target, size, source, bytes.length) !== size) {
      throw new Error("Python's memory could not be restored. Close other tabs and reload.");
    }
    const content = module.HEAPU8.slice(target, target + size);
    module._free(source);
    module._free(target);
    return content;
  };

  FractalEcg.snapshots = {
    /** XOR `previous` into `memory`, which turns a whole memory into its changes, and back. */
    toggle(memory, previous) {
      const [target, source] = [words(memory), words(previous)];
      const count = Math.min(target.length, source.length);
      for (let i = 0; i < count; i++) target[i] ^= source[i];
    },

    /** The memory after the last of `snapshots`, and Pyodide's table of JavaScript references. */
    combine(module, initialMemory, snapshots) {
      let memory = initialMemory;
      let references;
      for (const snapshot of snapshots) {
        const parts = Object.fromEntries(FractalEcg.packs.entries(decompress(module, snapshot)));
        this.toggle(parts.memory, memory);
        memory = parts.memory;
        references = JSON.parse(new TextDecoder().decode(parts.references));
      }
      return { memory, references };
    },
  };
}
