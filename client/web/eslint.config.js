// Paths are from the top of the project, where `npm run lint` runs it, so as to reach the tests.
import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

export default defineConfig(
  {
    files: ["client/web/src/**/*.ts", "tests/browser/**/*.ts"],
    extends: [js.configs.recommended, typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      eqeqeq: "error",
      "max-len": ["error", { code: 100 }],
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "A scene's text must stay text: use textContent.",
        })),
      ],
      "@typescript-eslint/no-confusing-void-expression": [
        "error",
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      "@typescript-eslint/no-floating-promises": [
        "error",
        { allowForKnownSafeCalls: [{ from: "package", package: "node:test", name: "test" }] },
      ],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
    },
  },
  {
    // The connection and the cache must run without a page.
    files: ["client/web/src/stream/**/*.ts"],
    rules: {
      "no-restricted-globals": ["error", "window", "document", "location", "navigator"],
      "no-restricted-imports": ["error", { patterns: ["three", "three/*", "../*"] }],
    },
  },
  {
    // The adapter is built apart, and shares the client with the page that uses it.
    files: ["client/web/src/three/**/*.ts"],
    rules: { "no-restricted-imports": ["error", { patterns: ["../*"] }] },
  },
);
