// Starts Pyodide from bytes in memory: in Node to take a snapshot, in the worker to resume it.
{
  // Snapshots hold pointers into these libraries. Linking them first, in this order and before the
  // C runtime starts, puts them at the same addresses every time. No other library may be imported
  // before a snapshot is taken.
  const LINKED_FIRST = [
    "numpy/_core/_multiarray_umath",
    "numpy/linalg/_umath_linalg",
    "numpy/fft/_pocketfft_umath",
  ].map((name) => `/lib/python3.14/site-packages/${name}.cpython-314-wasm32-emscripten.so`);
  const TABLE_BLOCK = 1024;
  const EMPTY_ZIP = Uint8Array.of(0x50, 0x4b, 5, 6, ...new Uint8Array(18));
  const INDEX_URL = "memory://pyodide/";

  const install = (FS, pack) => {
    const folders = new Set();
    for (const [path, bytes] of FractalEcg.packs.entries(pack)) {
      const folder = path.slice(0, path.lastIndexOf("/"));
      if (!folders.has(folder)) FS.mkdirTree(folder);
      folders.add(folder);
      FS.writeFile(path, bytes, { canOwn: true });
    }
  };

  const link = async (module) => {
    // On iOS Python puts one function fewer in the table. Rounding its length up hides that.
    module.wasmTable.grow(TABLE_BLOCK - (module.wasmTable.length % TABLE_BLOCK));
    for (const path of LINKED_FIRST) {
      const binary = module.FS.readFile(path);
      const flags = { loadAsync: true, nodelete: true };
      module.preloadedWasm[path] = await module.loadWebAssemblyModule(binary, flags, path, {});
    }
  };

  // Pyodide fetches its binary and its standard library, which here comes in a pack.
  const answerFetches = (wasm) => {
    const { fetch } = globalThis;
    globalThis.fetch = async (url, options) => {
      if (!String(url).startsWith(INDEX_URL)) return fetch(url, options);
      const body = String(url).endsWith(".wasm") ? await wasm : EMPTY_ZIP;
      return new Response(body, { headers: { "Content-Type": "application/wasm" } });
    };
  };

  /**
   * `wasm` is a body for a Response; `packs` and `snapshots` are lists of Uint8Arrays. Each of
   * those may be a promise. Node reads the binary from the folder `buildFolder` instead, and may
   * then take a snapshot. Resolves to Pyodide, and the memory from which it started.
   */
  FractalEcg.bootPython = ({ wasm, packs, snapshots, buildFolder }) => {
    let module;
    let memory;

    const prepareFiles = async (FS) => {
      for (const pack of packs) install(FS, await pack);
      await link(module);
      memory = module.HEAPU8.slice(0, module._sbrk(0));
    };

    const createPyodideModule = async (settings) => {
      await globalThis.createPyodideModule((module = settings));
      const restored = FractalEcg.snapshots.combine(module, memory, await Promise.all(snapshots));
      memory = restored.memory;
      module.API.restoreSnapshot = () => {
        module.HEAPU8.set(memory);
        if (buildFolder) module.HEAPU8.fill(0, memory.length);
        return restored.references;
      };
      return module;
    };

    return new Promise((resolve, reject) => {
      // Left alone, Pyodide would wait for ever on a refused binary, and go on without its files.
      const orHalt = (promise) => promise.catch((error) => new Promise(() => reject(error)));
      const { instantiateStreaming } = WebAssembly;
      WebAssembly.instantiateStreaming = (...values) => orHalt(instantiateStreaming(...values));
      answerFetches(wasm);
      const loading = globalThis.loadPyodide({
        indexURL: buildFolder ?? INDEX_URL,
        stdLibURL: `${INDEX_URL}python_stdlib.zip`,
        lockFileContents: { info: { abi_version: "2026_0" }, packages: {} },
        createPyodideModule,
        fsInit: (FS) => orHalt(prepareFiles(FS)),
        _sysExecutable: "/bin/python",
        _makeSnapshot: Boolean(buildFolder),
        _loadSnapshot: snapshots.length ? new Uint8Array() : undefined,
      });
      loading.then((pyodide) => {
        resolve({ pyodide, memory });
        memory = undefined; // Pyodide keeps these closures, and would keep this copy with them.
      }, reject);
    });
  };
}
