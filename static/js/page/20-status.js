// Sends actions, and keeps <html data-state>, the progress bar and the tabs true to their results.
{
  const { runtime } = FractalEcg;
  const root = document.documentElement;
  const byId = (id) => document.getElementById(id);
  let slowActions = 0;
  let broken = false;
  let shown = {};

  const painted = () =>
    new Promise((resolve) => {
      requestAnimationFrame(() => setTimeout(resolve));
      setTimeout(resolve, 200); // a frame that is out of sight paints nothing
    });

  const showProgress = ({ fraction, stage }) => {
    byId("progress-stage").textContent = stage;
    document.querySelector("#progress progress").value = fraction;
    if (root.dataset.state === "done") root.dataset.state = "busy";
  };

  const showFailure = ({ message }) => {
    broken = true;
    root.dataset.state = "error";
    byId("failure-reason").textContent = message;
    byId("failure").hidden = false;
  };

  const showTab = (name) => {
    root.dataset.view = name;
    for (const [index, tab] of document.querySelectorAll("[data-tab]").entries()) {
      const chosen = tab.dataset.tab === name;
      tab.setAttribute("aria-selected", chosen);
      tab.tabIndex = chosen || (name === "ecg" && index === 0) ? 0 : -1;
      byId(tab.getAttribute("aria-controls")).hidden = !chosen;
    }
  };

  const settle = () => {
    if (broken || slowActions || !("view" in shown)) return;
    if (shown.failed) root.dataset.state = "error";
    else if (shown.record !== undefined || root.dataset.state === "busy")
      root.dataset.state = "done";
  };

  const send = async (action, payload, files) => {
    try {
      await runtime.send(action, payload, files);
    } catch (error) {
      showFailure(error);
    }
    if (shown.record !== undefined) {
      for (const picture of document.querySelectorAll(".first-screen")) picture.remove();
      Object.assign(root.dataset, { record: shown.record, beats: shown.beats });
    }
    settle();
  };

  /** Show the page as busy until `work` is done and drawn. */
  const busyWith = async (work) => {
    slowActions += 1;
    if (!broken && root.dataset.state !== "loading") {
      showProgress({ fraction: 0, stage: "Working" });
      root.dataset.state = "busy";
    }
    try {
      return await work();
    } finally {
      await painted();
      slowActions -= 1;
      settle();
    }
  };

  // For drags and sliders: while one is on its way, only the newest of those that follow is kept.
  const newest = new Map();
  const sendNewest = async (action, payload) => {
    const running = newest.has(action);
    newest.set(action, payload);
    if (running) return;
    for (let sent; sent !== newest.get(action);) {
      sent = newest.get(action);
      await send(action, sent);
    }
    newest.delete(action);
  };

  runtime.on("progress", showProgress);
  runtime.on("failed", showFailure);
  runtime.on("shown", (outline) => {
    if (outline.view !== shown.view && "view" in shown) showTab(outline.view);
    shown = outline;
  });
  byId("cancel").addEventListener("click", () => runtime.cancel());
  byId("reload").addEventListener("click", () => location.reload());
  addEventListener("beforeunload", (event) => {
    if (shown.unsaved) event.preventDefault();
  });

  FractalEcg.status = { send, sendNewest, busyWith, showTab, shown: () => shown };
}
