import type { Bytes } from "../../base/bytes.js";
import type { JsonArray, JsonNumber, JsonObject } from "../../json/value.js";
import { isArray, isBoolean, isNumber, isObject, isString } from "../../json/value.js";
import type { Kind } from "./matches.js";

export const ARRAY: Kind<JsonArray> = { is: isArray, otherwise: "not an array" };
export const OBJECT: Kind<JsonObject> = { is: isObject, otherwise: "not an object" };
export const STRING: Kind<Bytes> = { is: isString, otherwise: "not a string" };
export const NUMBER: Kind<JsonNumber> = { is: isNumber, otherwise: "not a number" };
export const BOOLEAN: Kind<boolean> = { is: isBoolean, otherwise: "not a boolean" };
