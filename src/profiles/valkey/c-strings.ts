// The module hands names and messages to the server as C strings, which end at their first zero byte.
import { type Bytes, upToNul } from "../../base/bytes.js";
import { type Reply, status } from "../../protocol/reply.js";

export const nameReply = (name: Bytes): Reply => status(upToNul(name));
