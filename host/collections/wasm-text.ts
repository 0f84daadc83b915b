// The form in which the bundle holds its Wasm. A byte always becomes the same one or two characters, so gzip finds
// the binary's repeats in the text too. Base64 hides them, and is a third larger after gzip.
// The text lists all 256 bytes, commonest first, and then gives each byte by its rank, so that most take one character.

/** The characters from "(" to "}" are the digits. */
const FIRST_DIGIT = 40;
const DIGITS = 86;
/** What comes before the digit of a byte in the first, second and last third of the range. */
const PREFIXES = ["", "!", " "];

export function binaryToText(binary: Uint8Array): string {
  const spell = (byte: number): string =>
    PREFIXES[Math.floor(byte / DIGITS)] + String.fromCharCode(FIRST_DIGIT + (byte % DIGITS));
  const counts = new Array<number>(256).fill(0);
  for (const byte of binary) counts[byte] = (counts[byte] as number) + 1;
  const alphabet = [...counts.keys()].sort((a, b) => (counts[b] as number) - (counts[a] as number));
  return [...alphabet, ...binary.map((byte) => alphabet.indexOf(byte))].map(spell).join("");
}

export function textToBinary(text: string): Uint8Array<ArrayBuffer> {
  const binary = new Uint8Array(text.length);
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const third = text.charCodeAt(at) < FIRST_DIGIT ? PREFIXES.indexOf(text.charAt(at++)) : 0;
    binary[length++] = third * DIGITS + text.charCodeAt(at) - FIRST_DIGIT;
  }
  return binary.subarray(256, length).map((rank) => binary[rank] as number);
}
