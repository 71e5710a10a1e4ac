import type { Bytes } from "../../base/bytes.js";
import { InnerInput } from "../input.js";

const Wire = { varint: 0, fixed64: 1, delimited: 2, fixed32: 5 } as const;

function readVarint(input: InnerInput): number {
  let value = 0;
  for (let scale = 1; ; scale *= 0x80) {
    const byte = input.byte();
    value += (byte & 0x7f) * scale;
    if (byte < 0x80) return value;
    input.require(scale < 2 ** 63);
  }
}

function readField(input: InnerInput, wire: number): number | Buffer {
  if (wire === Wire.varint) return readVarint(input);
  if (wire === Wire.delimited) return input.raw(readVarint(input));
  if (wire === Wire.fixed64) return input.double();
  input.require(wire === Wire.fixed32);
  return input.raw(4).readFloatLE();
}

/** A protocol buffer's fields by number. Strings stay bytes, and the fixed-size fields are taken for floats. */
export class Message {
  private readonly fields: { readonly number: number; readonly value: number | Buffer }[] = [];

  constructor(bytes: Buffer) {
    for (const input = new InnerInput(bytes, "an index's definition"); !input.done;) {
      const key = readVarint(input);
      this.fields.push({ number: key >>> 3, value: readField(input, key & 7) });
    }
  }

  number(field: number): number | undefined {
    return this.all(field).findLast((value) => typeof value === "number");
  }

  flag(field: number): boolean {
    return Boolean(this.number(field));
  }

  strings(field: number): Bytes[] {
    return this.blobs(field).map((blob) => blob.toString("latin1"));
  }

  string(field: number): Bytes {
    return this.strings(field).at(-1) ?? "";
  }

  messages(field: number): Message[] {
    return this.blobs(field).map((blob) => new Message(blob));
  }

  message(field: number): Message | undefined {
    return this.messages(field).at(-1);
  }

  private blobs(field: number): Buffer[] {
    return this.all(field).filter((value) => typeof value !== "number");
  }

  private all(field: number): (number | Buffer)[] {
    return this.fields.filter(({ number }) => number === field).map(({ value }) => value);
  }
}
