import { jest } from "@jest/globals";
import { FolderQueue } from "../../infra/local/queue.ts";

const NEVER_SECONDS = 1e9;

/**
 * The local queues deliver a waiting command again by the wall clock, which would put its effect at a different step in
 * every run. Here a message stays hidden until the sequence asks for it. The workers themselves run as they are.
 */
export function useSteppedQueues() {
  const { send, receive, postpone, remove } = FolderQueue.prototype;
  let delivery;

  /** Settles when the worker is done with the message. If it stays, this gives the function that delivers it again. */
  const expectDelivery = () => {
    delivery = {};
    delivery.ended = new Promise((resolve) => {
      delivery.end = resolve;
    });
    return delivery;
  };

  function hide(queue, file) {
    postpone.call(queue, file, NEVER_SECONDS);
    delivery.end(() => {
      const { ended } = expectDelivery();
      postpone.call(queue, file, 0);
      queue.onMessage();
      return ended;
    });
  }

  beforeAll(() => {
    jest.spyOn(FolderQueue.prototype, "send").mockImplementation(function (body, attributes) {
      // Only dead letters have attributes, and nothing reads those.
      if (attributes) return;
      send.call(this, body);
      delivery.isQueued = true;
      if (delivery.isDelayed) hide(this, receive.call(this, 1, NEVER_SECONDS)[0].messageId);
    });
    jest.spyOn(FolderQueue.prototype, "postpone").mockImplementation(function (file) {
      hide(this, file);
    });
    jest.spyOn(FolderQueue.prototype, "remove").mockImplementation(function (file) {
      remove.call(this, file);
      delivery.end();
    });
  });
  afterAll(() => jest.restoreAllMocks());

  return {
    /** Makes a request that may queue one message, and waits for its first delivery, unless that `isDelayed`. */
    async through(request, isDelayed = false) {
      const own = Object.assign(expectDelivery(), { isDelayed });
      const reply = await request();
      return { reply, deliverAgain: own.isQueued ? await own.ended : undefined };
    },
  };
}
