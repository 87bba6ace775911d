// node snapshot.mjs FOLDER SCRIPT
// Starts the engine in FOLDER as the worker does, runs SCRIPT, and saves Python's memory there.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import "./report-errors.mjs";

const [folder, script] = process.argv.slice(2);
const read = (name) => new Uint8Array(readFileSync(join(folder, name)));

await import(pathToFileURL(join(folder, "engine.mjs")));
const pyodide = await globalThis.FractalEcg.bootPython({
  indexURL: folder,
  packs: [read("libraries.pack")],
});
pyodide.runPython(readFileSync(script, "utf8"));
writeFileSync(join(folder, "loaded.json"), pyodide.FS.readFile("/loaded.json"));
// Pyodide lists the installed distributions here, and takes a snapshot only if the list is empty.
for (const name of Object.keys(pyodide.loadedPackages)) delete pyodide.loadedPackages[name];
writeFileSync(join(folder, "snapshot"), pyodide.makeMemorySnapshot());
