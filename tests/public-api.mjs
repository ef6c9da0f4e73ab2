// Lists the public API from the pages of `cargo doc`, and compares it with `public-api.txt`.
//
// `node tests/public-api.mjs target/doc` fails on any difference. With `--add` it pins the new lines.
// A line that has gone breaks users' programs, and always fails.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const PINNED = new URL("public-api.txt", import.meta.url);

/** Traits that the compiler adds, and that come and go with its version. */
const UNSTABLE = /\b(Freeze|\w*Unpin|\w*UnwindSafe|StructuralPartialEq|TrivialClone)\b|^impl[^!]* !/;

/** A signature as one line, without the names of its parameters. @param {string} html */
function signature(html) {
  const entities = /** @type {Record<string, string>} */ ({ lt: "<", gt: ">", amp: "&", "#39": "'" });
  return html
    .replace(/<div class="code-attribute">.*?<\/div>|<a href="#" class="tooltip".*?<\/a>/gs, "")
    .replace(/<div/g, " <div")
    .replace(/<[^>]*>/g, "")
    .replace(/&(lt|gt|amp|#39);/g, (_, name) => entities[name])
    .replace(/\s+/g, " ")
    .replace(/\( /g, "(")
    .replace(/,? \)/g, ")")
    .replace(/(\(|, )\w+: (?=.*\))/g, "$1")
    .replace(/^pub |,$/g, "")
    .trim();
}

/** The lines of one item. @param {string} file such as `units/struct.Seconds.html` @param {string} page */
function lines(file, page) {
  const [, folder, kind, name] = file.match(/^(.*?)(\w+)\.(\w+)\.html$/) ?? [];
  if (!name || page.includes('http-equiv="refresh"')) return [];
  const path = folder.replaceAll("/", "::") + name;
  const own = page.split('id="blanket-implementations"')[0].split('id="implementors"')[0];
  const [inherent, ...traits] = own.split(/id="(?:trait|synthetic)-implementations"/);
  const headers = /<h[34] class="code-header">(.*?)<\/h[34]>|id="structfield[^>]*>.*?<code>(.*?)<\/code>/gs;
  const members = [...inherent.matchAll(headers)].map((found) => signature(found[1] ?? found[2]));
  const implemented = [...traits.join("").matchAll(/<h3 class="code-header">(.*?)<\/h3>/gs)].map((found) => signature(found[1]));
  const declared = kind === "fn" ? signature(own.match(/item-decl"><code>(.*?)<\/code>/s)?.[1] ?? "") : kind;
  const required = [...own.matchAll(/id="tymethod\.(\w+)"/g)].map((found) => found[1]);
  const traitNames = implemented.filter((line) => !UNSTABLE.test(line)).map((line) => line.replace(new RegExp(` for ${name}\\b.*`), ""));
  const all = [declared, ...members.filter((line) => !line.startsWith("impl")), ...traitNames];
  return [...all, ...(kind === "trait" ? [`requires ${required.join(", ")}`] : [])].map((line) => `${path}: ${line}`);
}

const root = join(process.argv[2], "flotille");
const files = readdirSync(root, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".html"));
const present = new Set(files.flatMap((file) => lines(file, readFileSync(join(root, file), "utf8"))));
const pinned = new Set(readFileSync(PINNED, "utf8").split("\n").filter(Boolean));
const gone = [...pinned].filter((line) => !present.has(line));
const added = [...present].filter((line) => !pinned.has(line));
const adds = process.argv.includes("--add");
if (adds) writeFileSync(PINNED, [...pinned, ...added].sort().join("\n") + "\n");
gone.forEach((line) => console.error(`gone, so put it back: ${line}`));
if (!adds) added.forEach((line) => console.error(`new, so hide it or pin it with --add: ${line}`));
process.exitCode = gone.length || (added.length && !adds) ? 1 : 0;
