// Finds a fault in JSON or YAML text. It does not parse, so in odd text it only comes near.

function findKey(text, from, key) {
  const literal = key.replace(/[^\w ]/g, "\\$&");
  const pattern = new RegExp(`(?<![\\w-])["']?${literal}["']?\\s*:`, "g");
  pattern.lastIndex = from;
  return pattern.exec(text)?.index;
}

/** In a list such as [a, [b, c], d], whose bracket is at `from`. */
function findInBrackets(text, from, index) {
  const tokens = /"(?:[^"\\]|\\.)*"|[[{,]\s*|[\]}]/g;
  tokens.lastIndex = from;
  let depth = 0;
  let items = 0;
  for (const { 0: token, index: offset } of text.matchAll(tokens)) {
    depth += "[{".includes(token[0]) - "]}".includes(token[0]);
    if (depth === 0) {
      break;
    }
    if (depth === 1 && "[,".includes(token[0]) && items++ === index) {
      return offset + token.length;
    }
  }
  return undefined;
}

/** In a YAML list whose first dash is at `from`. */
function findAfterDash(text, from, index) {
  const indent = from - text.lastIndexOf("\n", from) - 1;
  const dashes = new RegExp(`(?<=^ {${indent}})- `, "gm");
  dashes.lastIndex = from;
  return [...text.matchAll(dashes)][index]?.index;
}

function findItem(text, from, index) {
  const opening = /\[|- /g;
  opening.lastIndex = from;
  const found = opening.exec(text);
  return found && (found[0] === "[" ? findInBrackets : findAfterDash)(text, found.index, index);
}

/**
 * @param {import("./types.js").Fault} fault
 * @returns {number} an offset into `text`
 */
export function locate(text, { pointer, place }) {
  if (place) {
    const earlier = text.split("\n", place.line - 1);
    return earlier.reduce((sum, line) => sum + line.length + 1, place.column - 1);
  }
  let offset = 0;
  for (const step of pointer.split("/").slice(1)) {
    const key = step.replaceAll("~1", "/").replaceAll("~0", "~");
    const found = /^\d+$/.test(key) ? findItem(text, offset, +key) : findKey(text, offset, key);
    offset = found ?? offset;
  }
  return offset;
}
