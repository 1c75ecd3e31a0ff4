import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const markdownIn = (folder, options) =>
  readdirSync(folder, options)
    .filter((name) => name.endsWith(".md"))
    .map((name) => join(folder, name));
const PAGES = [...markdownIn("."), ...markdownIn("docs", { recursive: true })];

/** A path from the root of the repository, as opposed to a route, a media type or a file in the data folder. */
const SOURCE_PATH = /^(\.ci|cli|console|docs|examples|functions|infra|shared|test)\/\S*$/;

const proseOf = (page) => readFileSync(page, "utf8").replace(/^ *```.*?^ *```$/gms, "");
const captures = (text, pattern) => [...text.matchAll(pattern)].map(([, captured]) => captured);

/** As GitHub makes them: a repeated heading gets `-1`, `-2` and so on. */
function anchorsOf(page) {
  const slugs = captures(proseOf(page), /^#+ (.*)$/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
  return slugs.map((slug, at) => {
    const earlier = slugs.slice(0, at).filter((each) => each === slug).length;
    return earlier === 0 ? slug : `${slug}-${earlier}`;
  });
}

function linksOf(page) {
  const targets = captures(proseOf(page).replace(/`[^`]*`/g, ""), /\]\(([^)\s]+)\)/g);
  return targets
    .filter((target) => !/^[a-z]+:/.test(target))
    .map((target) => {
      const [path, anchor] = target.split("#");
      return { target, anchor, file: path ? join(dirname(page), path) : page };
    });
}

describe.each(PAGES)("%s", (page) => {
  test("links only to files and headings that exist", () => {
    const resolves = ({ file, anchor }) => existsSync(file) && (!anchor || anchorsOf(file).includes(anchor));
    const broken = linksOf(page).filter((link) => !resolves(link));
    expect(broken.map(({ target }) => target)).toEqual([]);
  });

  test("names only source paths that exist", () => {
    const paths = captures(proseOf(page), /`([^`]*)`/g)
      .flatMap((code) => code.split(/\s+/))
      .filter((word) => SOURCE_PATH.test(word));
    // Of a pattern such as `functions/doors/<door>/operations.ts`, only the folder before the placeholder is known.
    const missing = paths.filter((path) => !existsSync(path.replace(/[^/]*([<*{…]|\b[A-Z]{3,}(\/|$)).*/, "")));
    expect(missing).toEqual([]);
  });
});

test("the index links to every page of the manual", () => {
  const listed = ["docs/README.md", ...linksOf("docs/README.md").map(({ file }) => file)];
  expect(PAGES.filter((page) => page.startsWith("docs/") && !listed.includes(page))).toEqual([]);
});
