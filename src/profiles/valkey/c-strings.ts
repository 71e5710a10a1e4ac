// The module hands names and messages to the server as C strings, which end at their first zero byte.
import type { Bytes } from "../../base/bytes.js";
import { type Reply, status } from "../../protocol/reply.js";

export const upToZero = (text: Bytes): Bytes => text.split("\0", 1)[0];

export const nameReply = (name: Bytes): Reply => status(upToZero(name));
