// Downloads the site's compressed assets, which `FractalEcg.build.assets` lists by name.
{
  const { assets } = FractalEcg.build;
  const wrapped = new Map();

  const fetchBlob = async (url, onBytes) => {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    const counter = new TransformStream({
      transform(chunk, controller) {
        onBytes(chunk.length);
        controller.enqueue(chunk);
      },
    });
    return new Response(response.body.pipeThrough(counter)).blob();
  };

  const runScript = (src) =>
    new Promise((resolve, reject) => {
      const script = Object.assign(document.createElement("script"), { src });
      script.onload = () => resolve(script.remove());
      script.onerror = () => reject(new Error("the request failed"));
      document.head.append(script);
    });

  const decodeBase64 = (text) => {
    if (Uint8Array.fromBase64) return Uint8Array.fromBase64(text);
    const binary = atob(text);
    const bytes = new Uint8Array(binary.length);
    for (let i = 0; i < binary.length; i++) bytes[i] = binary.charCodeAt(i);
    return bytes;
  };

  // A sandboxed frame has no origin, so it may not fetch from a host that sends no CORS header.
  // It may still run a script, and each asset has a copy wrapped in one.
  const unwrapBlob = async (url, onBytes) => {
    await runScript(`${url}.js`);
    const blob = wrapped.get(url);
    if (!blob) throw new Error("the file is damaged");
    onBytes(blob.size);
    return blob;
  };

  FractalEcg.assets = {
    runScript,

    /** Called by a wrapped copy. */
    deliver: (url, base64) => wrapped.set(url, new Blob([decodeBase64(base64)])),

    /** The asset as a gzip blob. `onBytes` hears of each part as it arrives. */
    async download(name, onBytes = () => {}) {
      const { url, size } = assets[name];
      try {
        const blob = await (self.origin === "null" ? unwrapBlob : fetchBlob)(url, onBytes);
        if (blob.size !== size) throw new Error("the file is damaged");
        return blob;
      } catch (cause) {
        const message = `Could not download ${url}: ${cause.message}.`;
        throw new Error(`${message} Check the connection and reload the page.`, { cause });
      }
    },

    /** A URL from which the page or a worker can run a downloaded script. */
    async scriptUrl(blob) {
      return URL.createObjectURL(await FractalEcg.packs.inflate(blob, "text/javascript").blob());
    },
  };
}
