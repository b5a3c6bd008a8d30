// Builds the package into dist/. `npm pack` runs it.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";

import { buildSync } from "esbuild";
import ts from "typescript";

const ENTRIES = { sightline: "src/stream/public.ts", three: "src/three/index.ts" };
const RELATIVE_IMPORT = /(?<=(?:from |import\()")\.[^"]*/g;

/** Each source's declarations, less what is tagged as internal, by its path with no extension. */
function declare() {
  const { config } = ts.readConfigFile("tsconfig.json", ts.sys.readFile);
  const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, resolve("."));
  const emit = { noEmit: false, declaration: true, emitDeclarationOnly: true, stripInternal: true };
  // Checking is for `npm run typecheck`. Without it, other packages need not even be read.
  const quickly = { noCheck: true, noResolve: true };
  const sources = fileNames.filter((path) => /^(stream|three)\//.test(relative("src", path)));
  const program = ts.createProgram(sources, { ...options, ...emit, ...quickly });
  const texts = new Map();
  program.emit(undefined, (path, text) => texts.set(resolve(path.replace(/\.d\.ts$/, "")), text));
  return texts;
}

/** Writes only the files that `roots` lead to. Node's way of resolving needs the extensions. */
function writeTypes(texts, roots) {
  const needed = new Set(roots);
  for (const path of needed) {
    const text = texts.get(path).replace(RELATIVE_IMPORT, (name) => {
      needed.add(resolve(dirname(path), name));
      return `${name}.js`;
    });
    const target = join("dist/types", `${relative("src", path)}.d.ts`);
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, text);
  }
}

rmSync("dist", { recursive: true, force: true });
buildSync({
  entryPoints: ENTRIES,
  outdir: "dist",
  bundle: true,
  format: "esm",
  target: "es2022",
  external: ["sightline", "three", "@bufbuild/protobuf"],
});
writeTypes(
  declare(),
  Object.values(ENTRIES).map((path) => resolve(path.replace(/\.ts$/, ""))),
);
