// Registers the service worker, and sets <html data-offline> to "ready" or "unavailable".
{
  const VERSION_TIMEOUT_MS = 5000;

  const versionOf = (worker) =>
    new Promise((resolve) => {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = ({ data }) => resolve(data);
      worker.postMessage("version", [port2]);
      setTimeout(resolve, VERSION_TIMEOUT_MS);
    });

  const settled = (worker) =>
    new Promise((resolve) => {
      const check = () => ["activated", "redundant"].includes(worker.state) && resolve();
      worker.addEventListener("statechange", check);
      check();
    });

  // A service worker becomes active only once its whole version is in the cache.
  const isCached = async (registration) => {
    const newest = registration.installing ?? registration.waiting ?? registration.active;
    if (newest) await settled(newest);
    const { active } = registration;
    return Boolean(active) && (await versionOf(active)) === FractalEcg.build.version;
  };

  const install = async () => {
    const registration = await navigator.serviceWorker.register("service-worker.js");
    if (await isCached(registration)) return true;
    await registration.update();
    return isCached(registration);
  };

  let begun = false;

  FractalEcg.offline = {
    async prepare() {
      if (begun) return;
      begun = true;
      // Sandboxed frames, private windows and plain HTTP refuse service workers.
      const ready = await install().catch(() => false);
      document.documentElement.dataset.offline = ready ? "ready" : "unavailable";
    },
  };
}
