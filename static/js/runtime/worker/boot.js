// Starts Pyodide from bytes in memory: in Node to take the snapshot, in the worker to resume it.
{
  // The snapshot holds pointers into these libraries. Linking them first, in this order and before
  // the C runtime starts, puts them at the same addresses every time.
  const LINKED_FIRST = ["numpy/_core/_multiarray_umath", "numpy/linalg/_umath_linalg"];
  const LIBRARY_SUFFIX = ".cpython-314-wasm32-emscripten.so";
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

  /**
   * `wasm` is a body for a Response; `packs` and `snapshot` are Uint8Arrays. Each may be a promise.
   * Without `snapshot`, Python starts afresh and is ready to have one taken. Node reads the binary
   * from the folder `indexURL` instead.
   */
  FractalEcg.bootPython = ({ wasm, packs, snapshot, indexURL = INDEX_URL }) => {
    // Pyodide fetches its binary and its standard library, which here comes in a pack.
    globalThis.fetch = async (url) =>
      new Response(String(url).endsWith(".wasm") ? await wasm : EMPTY_ZIP, {
        headers: { "Content-Type": "application/wasm" },
      });
    let module;
    const prepareFiles = async (FS) => {
      if (snapshot) module.growMemory((await snapshot).length);
      for (const pack of packs) install(FS, await pack);
      for (const name of LINKED_FIRST) {
        const path = `/lib/python3.14/site-packages/${name}${LIBRARY_SUFFIX}`;
        const binary = FS.readFile(path);
        const flags = { loadAsync: true, nodelete: true };
        module.preloadedWasm[path] = await module.loadWebAssemblyModule(binary, flags, path, {});
      }
    };
    return new Promise((resolve, reject) => {
      // Left alone, Pyodide would wait for ever on a refused binary, and go on without its files.
      const orHalt = (promise) => promise.catch((error) => new Promise(() => reject(error)));
      const { instantiateStreaming } = WebAssembly;
      WebAssembly.instantiateStreaming = (...values) => orHalt(instantiateStreaming(...values));
      const settings = {
        indexURL,
        stdLibURL: `${INDEX_URL}python_stdlib.zip`,
        lockFileContents: { info: { abi_version: "2026_0" }, packages: {} },
        createPyodideModule: (options) => globalThis.createPyodideModule((module = options)),
        fsInit: (FS) => orHalt(prepareFiles(FS)),
        _sysExecutable: "/bin/python",
        _makeSnapshot: !snapshot,
        _loadSnapshot: snapshot,
      };
      globalThis.loadPyodide(settings).then(resolve, reject);
    });
  };
}
