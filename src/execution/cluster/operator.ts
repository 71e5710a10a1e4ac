import { refusal } from "../../protocol/errors.js";
import { errorReply, push } from "../../protocol/reply.js";
import { SLOT_COUNT, slotOf } from "../../protocol/slots.js";
import type { BlockedClients } from "../blocked-clients.js";
import type { PubSub } from "../pubsub.js";
import type { Session } from "../session.js";
import type { Sessions } from "../sessions.js";
import type { Router } from "./router.js";
import type { Shard } from "./topology.js";

/** Does to a cluster what its operators and its failures do, and tells the clients that wait or listen. */
export class ClusterOperator {
  constructor(
    private readonly router: Router,
    private readonly sessions: Sessions,
    private readonly blocked: BlockedClients,
    private readonly pubsub: PubSub,
  ) {}

  ownerOf(slot: number): number {
    return this.router.topology.ownerOf(this.checked(slot)).index;
  }

  beginMove(slot: number, to: number): void {
    this.router.topology.beginMove(this.checked(slot), this.shardAt(to));
    this.redirectClients();
  }

  move(slot: number, to: number): void {
    this.router.topology.move(this.checked(slot), this.shardAt(to));
    this.redirectClients();
  }

  stop(index: number): void {
    const shard = this.shardAt(index);
    shard.isUp = false;
    for (const session of this.sessions) if (session.shard === shard) session.close();
    this.redirectClients();
  }

  start(index: number): void {
    this.shardAt(index).isUp = true;
  }

  reset(): void {
    this.router.topology.reset();
    this.redirectClients();
  }

  private checked(slot: number): number {
    if (Number.isInteger(slot) && slot >= 0 && slot < SLOT_COUNT) return slot;
    throw refusal(`a slot is a number from 0 to ${SLOT_COUNT - 1}`);
  }

  private shardAt(index: number): Shard {
    const { shards } = this.router.topology;
    if (Number.isInteger(index) && index >= 0 && index < shards.length) return shards[index];
    throw refusal(`a shard is a number from 0 to ${shards.length - 1}`);
  }

  private redirectClients(): void {
    for (const session of this.sessions) {
      const call = this.blocked.callOf(session);
      const objection = call && this.router.objectionTo(call, true);
      if (objection) this.blocked.release(session, errorReply(objection.wireText));
      this.dropMovedChannels(session);
    }
  }

  private dropMovedChannels(session: Session): void {
    const { pubsub } = this;
    for (const channel of pubsub.shardChannels.namesOf(session)) {
      if (this.router.topology.ownerOf(slotOf(channel)) === session.shard) continue;
      pubsub.shardChannels.remove(channel, session);
      session.link.push(push(["sunsubscribe", channel, pubsub.count(session, "shardChannels")]));
    }
  }
}
