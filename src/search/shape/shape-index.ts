import type { Bytes } from "../../base/bytes.js";
import type { FieldIndex, Rejection } from "../field-index.js";
import { type Relation, relates } from "./relations.js";
import { InvalidShape, parseShape, type Shape } from "./shape.js";
import type { Surface } from "./surface.js";

/** One GEOSHAPE field. A search tests every shape. */
export class ShapeIndex implements FieldIndex {
  private readonly shapes = new Map<number, Shape>();

  constructor(private readonly surface: Surface) {}

  write(doc: number, value: Bytes, [text]: readonly Bytes[] = [value]): Rejection | undefined {
    const shape = parseShape(text ?? "", this.surface);
    if (shape instanceof InvalidShape) return "not-a-shape";
    this.shapes.set(doc, shape);
    return undefined;
  }

  remove(doc: number): void {
    this.shapes.delete(doc);
  }

  /** Gives a test for the documents whose shape stands in this relation to the one described. */
  testFor(relation: Relation, text: Bytes): (doc: number) => boolean {
    const other = parseShape(text, this.surface);
    if (other instanceof InvalidShape) throw other;
    return (doc) => {
      const shape = this.shapes.get(doc);
      return shape !== undefined && relates(shape, relation, other);
    };
  }
}
