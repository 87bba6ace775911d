// Keeps one whole version of the site for offline use. The build puts `SITE` in front of this file:
// {version, files: {path: integrity}}. Records never pass through here into the cache.
/* global SITE */
const PREFIX = `fractal-ecg ${registration.scope} `;
const CACHE = PREFIX + SITE.version;
const NETWORK_PATIENCE_MS = 3000;

const download = async (path) => {
  // The name of an asset holds its hash, so the browser's own copy of it is as good as the host's.
  const cache = path.startsWith("assets/") ? "force-cache" : "no-cache";
  const integrity = SITE.files[path];
  const kept = cache === "force-cache" && (await caches.match(path));
  const response = kept || (await fetch(path, { cache, integrity }));
  if (!response.ok) throw new Error(`${path}: the server answered ${response.status}`);
  if (path.endsWith(".html") && !(await response.clone().text()).includes(SITE.version)) {
    throw new Error(`${path} belongs to another version`);
  }
  // A redirected response, as from index.html to ./, may not answer a navigation.
  return new Response(await response.blob(), { headers: response.headers });
};

const install = async () => {
  const paths = Object.keys(SITE.files);
  const responses = await Promise.all(paths.map(download));
  const cache = await caches.open(CACHE);
  await Promise.all(paths.map((path, i) => cache.put(path, responses[i])));
  await self.skipWaiting();
};

const activate = async () => {
  const others = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  // A tab that is still open may ask for an asset of the version before this one.
  await Promise.all(others.slice(0, -1).map((name) => caches.delete(name)));
  await clients.claim();
};

/** The host's answer if it comes soon, and otherwise this version's copy. */
const freshOrCached = async (request, path) => {
  const fresh = fetch(request);
  const patience = new Promise((resolve) => setTimeout(resolve, NETWORK_PATIENCE_MS));
  const response = await Promise.race([fresh.catch(() => undefined), patience]);
  if (response?.ok || response?.type === "opaqueredirect") return response;
  return (await caches.match(path, { cacheName: CACHE })) ?? fresh;
};

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(activate()));
self.addEventListener("message", ({ ports }) => ports[0]?.postMessage(SITE.version));

self.addEventListener("fetch", (event) => {
  const { request } = event;
  const [address] = request.url.split(/[?#]/);
  if (request.method !== "GET" || !address.startsWith(registration.scope)) return;
  const name = address.slice(registration.scope.length) || "index.html";
  const path = [name, `${name}.html`].find((candidate) => Object.hasOwn(SITE.files, candidate));
  if (name.startsWith("assets/")) {
    event.respondWith(caches.match(address).then((cached) => cached ?? fetch(request)));
  } else if (path) {
    event.respondWith(freshOrCached(request, path));
  }
});
