import js from "@eslint/js";
import globals from "globals";

const script = (files, environment) => ({
  files,
  languageOptions: {
    sourceType: "script",
    parserOptions: { ecmaFeatures: { impliedStrict: true } },
    globals: { ...environment, FractalEcg: "readonly", Bokeh: "readonly" },
  },
});

export default [
  { ignores: [".venv/", "build/", "dist/", "site/"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  script(["static/embed.js", "static/js/*/*.js", "app/**/*.js"], globals.browser),
  script(["static/js/runtime/worker/*.js"], globals.worker),
  script(["static/service-worker.js"], globals.serviceworker),
  { files: ["**/*.mjs"], languageOptions: { globals: globals.node } },
];
