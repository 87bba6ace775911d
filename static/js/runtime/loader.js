// `FractalEcg.runtime`: starts the worker, sends it actions, and passes on what Python posts.
{
  const { assets, bokehDocument, build, packs } = FractalEcg;
  const PYTHON_LAYERS = [
    "wasm",
    "libraries",
    "application",
    "libraries-memory",
    "application-memory",
  ];
  // The copy for offline use is made once the visitor is not waiting for anything.
  const IDLE_MS = 1500;
  const DOWNLOAD_SHARE = 0.7;
  const DOWNLOAD_URL_LIFE_MS = 60_000;

  const listeners = new Map();
  const pending = new Map();
  let requestCount = 0;
  let idleTimer;
  let failure;
  let permitUrl;
  let started = false;
  let provideWorker;
  const worker = new Promise((resolve) => (provideWorker = resolve));

  const emit = (kind, fields) => {
    for (const listener of listeners.get(kind) ?? []) {
      try {
        listener(fields);
      } catch (error) {
        reportError(error);
      }
    }
  };

  const fail = (reason) => {
    if (failure) return;
    failure = new Error(reason.message);
    worker.then((running) => running.terminate());
    emit("failed", { message: failure.message });
    for (const { reject } of pending.values()) reject(failure);
    pending.clear();
  };

  const reportStart = (fraction, stage) => {
    if (!failure) emit("progress", { fraction, stage });
  };

  const save = ({ name, mime }, buffers) => {
    const href = URL.createObjectURL(new Blob([buffers.get("data")], { type: mime }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_URL_LIFE_MS);
  };

  const receivePython = ({ text, buffers }) => {
    const { kind, ...fields } = JSON.parse(text);
    if (kind === "patch") return bokehDocument.patch(fields, buffers);
    if (kind === "download") return save(fields, buffers);
    return emit(kind, fields);
  };

  const settle = ({ id, value, error }) => {
    const request = pending.get(id);
    pending.delete(id);
    if (error) request?.reject(new Error(error.message, { cause: error.traceback }));
    else request?.resolve(value);
    clearTimeout(idleTimer);
    idleTimer = setTimeout(() => pending.size || FractalEcg.offline.prepare(), IDLE_MS);
  };

  const receivers = {
    python: receivePython,
    reply: settle,
    failed: fail,
    booted: () => reportStart(0.9, "Starting the analyser"),
  };

  const startDownloads = () => {
    const names = ["worker", "bokeh", "document", ...PYTHON_LAYERS];
    const total = names.reduce((sum, name) => sum + build.assets[name].size, 0);
    let received = 0;
    let shownPercent = -1;
    const onBytes = (count) => {
      received += count;
      const percent = Math.floor((100 * received) / total);
      if (percent === shownPercent) return;
      shownPercent = percent;
      const stage = percent < 100 ? "Downloading Python" : "Starting Python";
      reportStart((DOWNLOAD_SHARE * received) / total, stage);
    };
    const downloads = Object.fromEntries(
      names.map((name) => [name, assets.download(name, onBytes)]),
    );
    Promise.all(Object.values(downloads)).catch(fail);
    return downloads;
  };

  // The empty views were serialised at build time, so they are set up while Python starts.
  const embedViews = async (downloads) => {
    await assets.runScript(await assets.scriptUrl(await downloads.bokeh));
    await bokehDocument.embed(await packs.inflate(await downloads.document).json());
  };

  const wanted = () =>
    new Promise((resolve) => {
      if (window.parent === window) return resolve();
      const observer = new IntersectionObserver((entries) => {
        if (entries.some((entry) => entry.isIntersecting)) resolve(observer.disconnect());
      });
      observer.observe(document.documentElement);
      addEventListener("pointerdown", resolve, { once: true });
      addEventListener("focusin", resolve, { once: true });
    });

  const launch = async () => {
    const missing = ["WebAssembly", "Worker", "DecompressionStream"].find((name) => !self[name]);
    if (missing) throw new Error(`This browser lacks ${missing}. Use a current browser.`);
    const downloads = startDownloads();
    // Messages are handled one at a time and in order, once there are views for them to change.
    let inbox = embedViews(downloads).catch(fail);
    const running = new Worker(await assets.scriptUrl(await downloads.worker), { name: "Python" });
    running.onerror = (event) => fail({ message: event.message ?? "Python could not start." });
    running.onmessage = ({ data }) => {
      inbox = inbox.then(() => failure || receivers[data.type](data)).catch(fail);
    };
    provideWorker(running);
    for (const name of PYTHON_LAYERS) {
      downloads[name].then((blob) => running.postMessage({ type: "layer", name, blob }), fail);
    }
  };

  const request = (message) =>
    new Promise((resolve, reject) => {
      if (failure) throw failure;
      const id = ++requestCount;
      pending.set(id, { resolve, reject });
      worker
        .then((running) => running.postMessage({ ...message, id }))
        .catch((error) => settle({ id, error }));
    });

  FractalEcg.runtime = {
    examples: build.examples,

    /** Download and start Python, once. A frame waits until it is scrolled to or used. */
    start() {
      if (started) return;
      started = true;
      wanted().then(launch).catch(fail);
    },

    /**
     * Run an action after those sent before it. `files` are {path, file} pairs, which Python finds
     * at `payload.paths`. Resolves once the page shows the result.
     */
    send(action, payload = {}, files = undefined) {
      permitUrl ??= URL.createObjectURL(new Blob(["go"]));
      const result = request({ type: "action", action, payload, files, permitUrl });
      emit("sent", { action, payload, files, result });
      return result;
    },

    /** Listen to what Python posts, and to "progress", "sent" and "failed". */
    on(kind, listener) {
      listeners.set(kind, [...(listeners.get(kind) ?? []), listener]);
    },

    /** Stop the actions sent so far, each at its next report of progress. */
    cancel() {
      if (permitUrl) URL.revokeObjectURL(permitUrl);
      permitUrl = undefined;
    },

    /** The files of a bundled example, for `send`. */
    async fetchExample(name) {
      const names = build.examples.map((example) => example.name);
      if (!names.includes(name)) {
        throw new Error(`There is no example "${name}"; choose from ${names.join(", ")}.`);
      }
      const bytes = await packs.inflate(await assets.download(`example/${name}`)).arrayBuffer();
      const entries = [...packs.entries(new Uint8Array(bytes))];
      return entries.map(([path, content]) => ({ path, file: new File([content], path) }));
    },

    /** The size of WebAssembly's memory, which never shrinks. */
    memoryBytes: () => request({ type: "memory" }),
  };
}
