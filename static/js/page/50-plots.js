// What the Bokeh plots call: gestures become actions, and plots become images.
{
  const { send, sendNewest } = FractalEcg.status;
  const twoDigits = (value) => String(value).padStart(2, "0");
  const viewOf = (model) => Bokeh.index.get_one(model);
  const spanOf = (range) => Math.abs(range.end - range.start);

  FractalEcg.plots = {
    clock(seconds) {
      const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
      const start = hours ? `${hours}:${twoDigits(minutes)}` : minutes;
      return `${start}:${twoDigits(Math.round(seconds % 60))}`;
    },
    /** A drag tool would take every touch, and a phone's screen is mostly plots. */
    letFingersScroll(model) {
      const layer = Bokeh.index.find_one(model)?.canvas_view.events_el;
      if (layer) layer.style.touchAction = "pan-y pinch-zoom";
    },
    point: ({ x, y }, action) => send(action, { x, y }),
    scrub: ({ x }) => sendNewest("centre", { x }),
    dragStrip: ({ origin }) =>
      sendNewest("window", { start_s: origin.x_range.start, dragged: true }),
    followTags: (range) => range.setv({ start: range.tags[0], end: range.tags[1] }),
    box: ({ geometry: { x0, x1, y0, y1 }, final }, action) =>
      final && send(action, { x0, x1, y0, y1 }),
    lasso: ({ geometry: { x, y }, final }, plot) =>
      final && send("lasso", { plot, x: [...x], y: [...y] }),
    pick({ origin, x, y }, plot) {
      const { width, height } = viewOf(origin).frame.bbox;
      const scale = {
        x_per_px: spanOf(origin.x_range) / width,
        y_per_px: spanOf(origin.y_range) / height,
      };
      send("pick", { plot, x, y, ...scale });
    },
  };

  const KEY_HEIGHT_PX = 26;

  /** The plot with its key underneath, since the key on the page is not part of the canvas. */
  const picture = (plot, keyItems) => {
    const canvas = document.createElement("canvas");
    const scale = devicePixelRatio;
    const style = getComputedStyle(document.querySelector(".card"));
    canvas.width = plot.width;
    canvas.height = plot.height + keyItems.length * KEY_HEIGHT_PX * scale;
    const context = canvas.getContext("2d");
    context.fillStyle = style.backgroundColor;
    context.fillRect(0, 0, canvas.width, canvas.height);
    context.drawImage(plot, -scale, 0); // without the stale edge
    context.scale(scale, scale);
    context.font = "13px system-ui, sans-serif";
    keyItems.forEach(({ firstChild: symbol, lastChild: name }, row) => {
      const y = plot.height / scale + (row + 0.6) * KEY_HEIGHT_PX;
      context.fillStyle = getComputedStyle(symbol).color;
      context.fillText(symbol.textContent, 16, y);
      context.fillStyle = style.color;
      context.fillText(name.textContent, 36, y);
    });
    return canvas;
  };

  document.addEventListener("click", ({ target }) => {
    const name = target.dataset.picture;
    const model = name && globalThis.Bokeh?.documents[0]?.get_model_by_name(name);
    if (!model) return;
    const key =
      target.closest(".card").querySelector(".legend") ??
      target.closest(".view")?.querySelector(".legend");
    const keyItems = key && name !== "pattern" ? [...key.children] : [];
    const href = picture(viewOf(model).export("png", true).canvas, keyItems).toDataURL();
    const download = `${document.documentElement.dataset.record}-${name}.png`;
    Object.assign(document.createElement("a"), { href, download }).click();
  });
}
