import { type InvalidError, invalid, quote } from "../../../../shared/model/errors.ts";

const MAX_LENGTH = 4_000;
const MAX_DEPTH = 32;

export const COMPARISONS = ["eq", "ne", "lt", "le", "gt", "ge"] as const;
export const SEARCHES = ["startswith", "endswith", "substringof"] as const;

/** A date is text. */
export type Literal = string | number | null;

export type Filter =
  | { operator: "and" | "or"; operands: Filter[] }
  | { operator: "not"; operand: Filter }
  | { operator: (typeof COMPARISONS)[number] | (typeof SEARCHES)[number] | "in"; field: string; values: Literal[] };

interface Token {
  text: string;
  at: number;
}

/** Quoted text with an optional type before it, a word, or any one other character. */
const TOKEN = /(?:datetime|date)?'(?:[^']|'')*'|[\w./:-]+|\S/giu;
const QUOTED = /^(?:datetime|date)?'(.*)'$/is;

/** Reads the part of OData's `$filter` that the vendor documents. Keywords may be in any letter case. */
export function parseFilter(source: string): Filter {
  if (source.length > MAX_LENGTH) throw invalid("$filter", "limit", `must have at most ${MAX_LENGTH} characters`);
  const tokens: Token[] = [...source.matchAll(TOKEN)].map((match) => ({ text: match[0], at: match.index + 1 }));
  let next = 0;

  function unexpected(wanted: string): InvalidError {
    const token = tokens[next];
    const found = token ? `${quote(token.text)} at character ${token.at}` : "the end";
    return invalid("$filter", "format", `expected ${wanted}, and found ${found}`);
  }

  function accept<Word extends string>(...words: readonly Word[]): Word | undefined {
    const word = words.find((each) => each === tokens[next]?.text.toLowerCase());
    if (word) next++;
    return word;
  }

  function expect<Word extends string>(...words: readonly Word[]): Word {
    const word = accept(...words);
    if (!word) throw unexpected(words.join(" or "));
    return word;
  }

  function field(): string {
    const text = tokens[next]?.text ?? "";
    if (!/^[a-z][\w./]*$/i.test(text)) throw unexpected("the name of a field");
    next++;
    return text;
  }

  function literal(): Literal {
    if (accept("null")) return null;
    const text = tokens[next]?.text ?? "";
    const value = /^-?\d{1,15}$/.test(text)
      ? Number(text)
      : /^\d{4}-\d\d-\d\d/.test(text)
        ? text
        : QUOTED.exec(text)?.[1]?.replaceAll("''", "'");
    if (value === undefined) throw unexpected("a whole number, a date, null, or text in single quotes");
    next++;
    return value;
  }

  function search(operator: (typeof SEARCHES)[number]): Filter {
    expect("(");
    // OData puts the text first in `substringof`, and nowhere else.
    const leading = operator === "substringof" && QUOTED.test(tokens[next]?.text ?? "");
    const values = leading ? [literal()] : [];
    if (leading) expect(",");
    const filter = { operator, field: field(), values };
    if (!leading && expect(",")) values.push(literal());
    expect(")");
    const comparison = accept("eq", "ne");
    const isNegated = comparison !== undefined && (comparison === "eq") !== (expect("true", "false") === "true");
    return isNegated ? { operator: "not", operand: filter } : filter;
  }

  function comparison(): Filter {
    const name = field();
    const operator = expect(...COMPARISONS, "in");
    if (operator !== "in") return { operator, field: name, values: [literal()] };
    expect("(");
    const values = [literal()];
    while (accept(",")) values.push(literal());
    expect(")");
    return { operator, field: name, values };
  }

  function term(depth: number): Filter {
    if (depth > MAX_DEPTH) throw invalid("$filter", "limit", `is nested more than ${MAX_DEPTH} levels deep`);
    if (accept("not")) return { operator: "not", operand: term(depth + 1) };
    if (accept("(")) {
      const inner = disjunction(depth + 1);
      expect(")");
      return inner;
    }
    const operator = accept(...SEARCHES);
    return operator ? search(operator) : comparison();
  }

  function chain(operator: "and" | "or", operand: () => Filter): Filter {
    const first = operand();
    const operands = [first];
    while (accept(operator)) operands.push(operand());
    return operands.length === 1 ? first : { operator, operands };
  }

  function disjunction(depth: number): Filter {
    return chain("or", () => chain("and", () => term(depth)));
  }

  const filter = disjunction(0);
  if (next < tokens.length) throw unexpected("and, or, or the end");
  return filter;
}
