import { escapeMarkup } from "../../../formats/xml/write.ts";
import { type Document, type Fields, List, pascalCase, type Value } from "./document.ts";

/** Only the door's own addresses have such names, so nobody's text becomes a link. */
const IS_LINK = /(Link|Page)$/;

function toHtml(name: string, value: Value): string {
  if (value instanceof List) return `<ol>${value.items.map((item) => `<li>${toTerms(item)}</li>`).join("")}</ol>`;
  if (value === null || value === undefined) return "";
  if (typeof value === "object") return toTerms(value);
  const text = escapeMarkup(String(value));
  return IS_LINK.test(name) ? `<a href="${text}">${text}</a>` : text;
}

function toTerms(fields: Fields): string {
  const terms = Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `<dt>${escapeMarkup(pascalCase(name))}</dt><dd>${toHtml(name, value)}</dd>`);
  return `<dl>${terms.join("")}</dl>`;
}

export function writeHtml({ name, fields }: Document): string {
  const title = escapeMarkup(pascalCase(name));
  const head = `<head><meta charset="utf-8"><title>${title}</title></head>`;
  return `<!DOCTYPE html><html lang="en">${head}<body><h1>${title}</h1>${toTerms(fields)}</body></html>`;
}
