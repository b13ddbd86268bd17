import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** README.md and every page under docs/, as paths from `root`. */
export function pagesIn(root: string) {
  const docs = readdirSync(join(root, "docs"), { recursive: true, encoding: "utf8" });
  return ["README.md", ...docs.filter((name) => name.endsWith(".md")).map((name) => join("docs", name))];
}

/** The fenced `ts` blocks of a page. */
export function programsOf(page: string) {
  return [...readFileSync(page, "utf8").matchAll(/^```ts\n(.*?)^```/gms)].map((match) => match[1]);
}

const proseOf = (page: string) => readFileSync(page, "utf8").replace(/^```.*?^```/gms, "");

/** What a link can name after its #: the headings, as GitHub spells them, and the anchors. */
function anchorsOf(page: string) {
  const text = proseOf(page);
  const anchors = new Set([...text.matchAll(/<a id="([^"]+)"/g)].map((match) => match[1]));
  const seen = new Map();
  for (const [, title] of text.matchAll(/^#+ (.*)/gm)) {
    const slug = title
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, "")
      .replaceAll(" ", "-");
    anchors.add(seen.has(slug) ? `${slug}-${seen.get(slug)}` : slug);
    seen.set(slug, (seen.get(slug) ?? 0) + 1);
  }
  return anchors;
}

/** The links of these pages that lead to no heading, or to no file that `isThere`. Paths are from `root`. */
export function deadLinks(root: string, pages: string[], isThere = (_path: string) => true) {
  const anchors = new Map();
  return pages.flatMap((page) =>
    [...proseOf(join(root, page)).matchAll(/(?<!\\)\]\((?![a-z]+:)([^)#\s]*)(?:#([^)\s]*))?\)/g)]
      .filter(([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        if (!existsSync(join(root, target)) || !isThere(target)) return true;
        if (!anchor || !target.endsWith(".md")) return false;
        if (!anchors.has(target)) anchors.set(target, anchorsOf(join(root, target)));
        return !anchors.get(target).has(anchor);
      })
      .map(([link]) => `${page}: ${link}`),
  );
}
