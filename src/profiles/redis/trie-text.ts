import { type Bytes, encodeUtf8, isAscii, upToNul } from "../../base/bytes.js";

const widthOf = (lead: number): number => (lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4);

/**
 * The characters that Redis makes of a suggestion or a dictionary's word. It reads UTF-8 without checking it, and keeps
 * 16 bits of each character, so an emoji comes back as something else.
 */
export function trieCharactersOf(text: Bytes): string {
  if (isAscii(text)) return upToNul(text);
  let characters = "";
  for (let at = 0; at < text.length;) {
    const width = widthOf(text.charCodeAt(at));
    let code = text.charCodeAt(at++) & (width === 1 ? 0x7f : 0x7f >> width);
    for (let more = 1; more < width; more++) code = (code << 6) | (text.charCodeAt(at++) & 0x3f);
    if (code === 0) break;
    characters += String.fromCharCode(code);
  }
  return characters;
}

export const trieTextOf = (text: Bytes): Bytes => encodeUtf8(trieCharactersOf(text));
