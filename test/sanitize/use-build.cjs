// Preloaded into each thread of a scenario, so that the product loads the sanitized addon in place of its own.
const { dlopen } = process;

process.dlopen = (module, path, ...flags) =>
  dlopen(module, path.endsWith('tipring.node') ? process.env.SANITIZED_ADDON : path, ...flags);
