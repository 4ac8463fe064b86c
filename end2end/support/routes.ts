// The app's routes, read from its source.

import { readFile } from "node:fs/promises";
import { join } from "node:path";

const SOURCE = join(import.meta.dirname, "../../app/src/routes.rs");

/** The whole path of each page, such as `/w/:ws/members`. */
export async function readRoutes() {
  const source = await readFile(SOURCE, "utf8");
  const [routes, parents]: [string[], string[]] = [[], []];
  for (const [tag, closing, parent] of source.matchAll(/<(\/?)\w*?(Parent)?Route\b[^>]*>/g)) {
    if (closing) {
      if (parent) parents.pop();
      continue;
    }
    const path = /path!\("(.*?)"\)/.exec(tag)?.[1];
    if (path === undefined) throw new Error(`Cannot read the path of ${tag}`);
    if (parent) parents.push(path);
    else routes.push(`/${[...parents, path].filter(Boolean).join("/")}`);
  }
  return routes;
}
