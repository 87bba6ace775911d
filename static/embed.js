// The <fractal-ecg> element, which frames the site that this script came from. See docs/embedding.md.
if (!customElements.get("fractal-ecg")) {
  const PROTOCOL = 1;
  const SITE = new URL(".", document.currentScript.src);
  const SETTINGS = ["example", "record", "method", "view", "t", "theme"];
  const EVENTS = ["ready", "shown", "error"];
  const STYLE = `
    :host { display: block; height: 600px; border: 1px solid #8886; border-radius: 8px; overflow: hidden }
    :host([hidden]) { display: none }
    iframe, button { display: block; width: 100%; height: 100%; border: 0 }
    button { font: inherit; color: inherit; background: #8881; cursor: pointer; outline-offset: -3px }`;

  class FractalEcgElement extends HTMLElement {
    static observedAttributes = [...SETTINGS, "height"];

    #frame;
    #observer = new IntersectionObserver((entries) => {
      if (entries.some((entry) => entry.isIntersecting)) this.start();
    });
    #ready = false;
    #unsent = {};

    constructor() {
      super();
      const sheet = new CSSStyleSheet();
      sheet.replaceSync(STYLE);
      this.attachShadow({ mode: "open" }).adoptedStyleSheets = [sheet];
    }

    connectedCallback() {
      addEventListener("message", this.#receive);
      const button = document.createElement("button");
      button.textContent = `Start ${this.#title}`;
      button.onclick = () => {
        this.start();
        this.#frame.focus();
      };
      this.shadowRoot.replaceChildren(button);
      if (this.getAttribute("start") !== "click") this.#observer.observe(this);
    }

    disconnectedCallback() {
      removeEventListener("message", this.#receive);
      this.#observer.disconnect();
      this.shadowRoot.replaceChildren();
      this.#frame = undefined;
      this.#ready = false;
    }

    attributeChangedCallback(name, previous, value) {
      if (name === "height") this.style.height = /^\d+$/.test(value) ? `${value}px` : (value ?? "");
      else if (this.#frame && value !== null && value !== previous) this.show({ [name]: value });
    }

    /** Load the frame now. */
    start() {
      if (this.#frame || !this.isConnected) return;
      this.#observer.disconnect();
      const url = new URL("index.html", SITE);
      for (const name of SETTINGS.filter((key) => this.hasAttribute(key))) {
        url.searchParams.set(name, this.getAttribute(name));
      }
      if (!this.hasAttribute("full")) url.searchParams.set("embed", "1");
      this.#frame = Object.assign(document.createElement("iframe"), {
        title: this.#title,
        src: url,
      });
      if (this.hasAttribute("sandbox")) {
        this.#frame.sandbox = this.getAttribute("sandbox") || "allow-scripts allow-downloads";
      }
      this.shadowRoot.replaceChildren(this.#frame);
    }

    /** Change any of example, record, method, view, t and theme, once the frame has loaded. */
    show(settings) {
      Object.assign(this.#unsent, settings);
      queueMicrotask(() => this.#flush());
    }

    get #title() {
      return this.getAttribute("label") ?? "Fractal ECG";
    }

    #flush() {
      if (!this.#ready || !Object.keys(this.#unsent).length) return;
      // A sandboxed frame has no origin to address.
      const message = { ...this.#unsent, fractalEcg: PROTOCOL, type: "show" };
      this.#frame.contentWindow.postMessage(message, "*");
      this.#unsent = {};
    }

    #receive = ({ source, data }) => {
      if (!this.#frame || source !== this.#frame.contentWindow) return;
      const { fractalEcg, type, ...detail } = data ?? {};
      if (fractalEcg !== PROTOCOL || !EVENTS.includes(type)) return;
      this.#ready = true;
      this.#flush();
      this.dispatchEvent(new CustomEvent(`ecg-${type}`, { detail, bubbles: true }));
    };
  }

  customElements.define("fractal-ecg", FractalEcgElement);
}
