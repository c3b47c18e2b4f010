import js from "@eslint/js";
import globals from "globals";

// A model's names must stay text, so no string may ever be parsed as markup.
const markupSinks = ["innerHTML", "outerHTML", "insertAdjacentHTML", "setHTMLUnsafe", "createContextualFragment", "parseFromString"];

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: "error",
      "no-console": "error",
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-new-func": "error",
      "no-restricted-properties": [
        "error",
        ...markupSinks.map((property) => ({ property, message: "Build elements with dom.js." })),
        { object: "document", property: "write" },
      ],
      "no-var": "error",
      "prefer-const": "error",
    },
  },
];
